//! Running the command, scratch files, and seeded random problems.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use greenhaul::{Plan, Problem, Settings};
use rand_core::Rng;
use rand_pcg::Pcg32;
use serde_json::{Value, json};

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

pub fn fixture(name: &str) -> String {
    root().join("fixtures").join(name).display().to_string()
}

/// What `tests/setup` has installed.
pub fn tool(name: &str) -> String {
    let path = root().join("target/tools").join(name);
    assert!(path.exists(), "{name} is missing; run tests/setup");
    path.display().to_string()
}

pub fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

pub fn read_json(path: &str) -> Value {
    serde_json::from_str(&read(path)).unwrap()
}

/// The rows of a fixture's CSV, without its header.
pub fn listed(name: &str) -> Vec<Vec<String>> {
    read(&fixture(name))
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(String::from).collect())
        .collect()
}

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            out: String::from_utf8_lossy(&output.stdout).into(),
            err: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    /// Either stream may say it.
    #[track_caller]
    pub fn says(self, phrases: &[&str]) -> Self {
        for phrase in phrases {
            assert!(
                self.out.contains(phrase) || self.err.contains(phrase),
                "{phrase:?} is not in:\n{}{}",
                self.out,
                self.err
            );
        }
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }
}

pub fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_greenhaul"));
    command.args(args).env_remove("GREENHAUL_TOKEN");
    command
}

pub fn run(args: &[&str]) -> Ran {
    command(args).output().unwrap().into()
}

/// A short, repeatable search that prints its plan.
pub fn quick(args: &[&str]) -> Ran {
    run(&[args, &["--iterations", "2000", "--json"]].concat())
}

pub fn signal(child: &std::process::Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

/// Waits for something that another process does. The bound only keeps a failure from hanging.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    assert!(
        (0..6000).any(|_| holds() || {
            std::thread::sleep(std::time::Duration::from_millis(10));
            false
        }),
        "it never happened"
    );
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn json(&self, name: &str, value: &Value) -> String {
        self.file(name, value.to_string())
    }
}

pub fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    text.encode_utf16()
        .flat_map(|unit| {
            if big_endian {
                unit.to_be_bytes()
            } else {
                unit.to_le_bytes()
            }
        })
        .collect()
}

pub fn problem(value: &Value) -> Problem {
    Problem::parse("problem", value.to_string().as_bytes())
        .unwrap_or_else(|error| panic!("{error}: {value}"))
}

pub fn counted(iterations: u64) -> Settings {
    let mut settings = Settings::default();
    settings.iterations = Some(iterations);
    settings
}

pub fn as_json(plan: &Plan) -> Value {
    serde_json::from_str(&plan.to_json()).unwrap()
}

/// What `check` finds wrong with a plan.
pub fn faults(problem: &Problem, plan: &Value) -> Vec<String> {
    let plan = Plan::parse("plan", plan.to_string().as_bytes()).unwrap();
    greenhaul::check(problem, &plan).unwrap().broken
}

/// How many seeds a seeded test tries: `default`, unless this environment variable is set.
pub fn seeds(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |seeds| seeds.parse().unwrap())
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(0.0)
}

/// A figure that must be there. `number` reads a missing one as 0, which passes any upper bound.
#[track_caller]
pub fn total_cost(plan: &Value) -> f64 {
    plan["cost"]["total"].as_f64().expect("no total cost")
}

/// Each route's clients, as `a b c`.
pub fn orders(plan: &Value) -> Vec<String> {
    let clients = |route: &Value| {
        items(&route["stops"])
            .iter()
            .map(|stop| stop["client"].as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    items(&plan["routes"]).iter().map(clients).collect()
}

/// One van on a plane at 60 km/h and 1 a km, with these clients.
pub fn plane(clients: Value) -> Value {
    json!({
        "version": 1, "prices": {"distance_per_km": 1}, "travel": {"kind": "straight", "speed_kmh": 60},
        "vehicle_types": [{"id": "van", "capacity_kg": 10}], "depots": [{"id": "D", "x": 0, "y": 0}], "clients": clients,
    })
}

pub struct Dice(Pcg32);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Pcg32::new(seed, 0))
    }

    /// A whole number from `low` to `high`.
    pub fn roll(&mut self, low: usize, high: usize) -> usize {
        low + self.0.next_u32() as usize % (high - low + 1)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.roll(1, 100) <= chance
    }

    pub fn client(&mut self, id: &str) -> Value {
        let mut client = json!({"id": id, "x": self.roll(0, 10), "y": self.roll(0, 10), "service_s": self.roll(0, 5) * 60});
        for (key, chance) in [("delivery_kg", 75), ("pickup_kg", 50)] {
            client[key] = json!(if self.percent(chance) {
                self.roll(1, 25) * 100
            } else {
                0
            });
        }
        if self.percent(60) {
            let opens = self.roll(0, 60) * 60;
            client["window"] = json!([opens, opens + self.roll(5, 50) * 60]);
        }
        client
    }

    /// Straight lines, zones, or a matrix with one-way and missing roads.
    pub fn travel(&mut self, kind: usize, sites: usize, missing_percent: usize) -> Value {
        match kind {
            0 => json!({"kind": "straight", "speed_kmh": self.roll(30, 80), "detour_factor": 1.25}),
            1 => {
                json!({"kind": "zones", "speed_kmh": self.roll(50, 95), "zones": [{"min": [2, 3], "max": [8, 7], "speed_kmh": self.roll(20, 48)}]})
            }
            _ => {
                let mut road = |cell: usize| {
                    if cell.is_multiple_of(sites + 1) {
                        Some([0, 0])
                    } else {
                        (!self.percent(missing_percent))
                            .then(|| [self.roll(5, 90) * 100, self.roll(2, 15) * 60])
                    }
                };
                let roads: Vec<Option<[usize; 2]>> = (0..sites * sites).map(&mut road).collect();
                let table = |part: usize| {
                    roads
                        .chunks(sites)
                        .map(|row| {
                            row.iter()
                                .map(|road| road.map(|road| road[part]))
                                .collect::<Vec<_>>()
                        })
                        .collect::<Vec<_>>()
                };
                json!({"kind": "matrix", "distances_m": table(0), "durations_s": table(1)})
            }
        }
    }

    /// A problem that draws on every option of the model.
    pub fn problem(&mut self, clients: usize, missing_percent: usize) -> Value {
        let depots: Vec<Value> = (0..self.roll(1, 3))
            .map(|index| {
                let mut depot = json!({"id": format!("D{index}"), "x": self.roll(0, 10), "y": self.roll(0, 10), "opening_cost": self.roll(0, 4) * 15});
                if self.percent(50) {
                    depot["capacity_kg"] = json!(self.roll(4, 16) * 100 * clients);
                }
                if self.percent(40) {
                    depot["window"] = json!([self.roll(0, 10) * 60, self.roll(60, 150) * 60]);
                }
                depot
            })
            .collect();
        let vehicle_types: Vec<Value> = (0..self.roll(1, 2))
            .map(|index| {
                let mut vehicle = json!({"id": format!("V{index}"), "preset": (["L1", "L2"][index]), "capacity_kg": self.roll(24, 45) * 100 * (index + 1), "fixed_cost": self.roll(0, 30)});
                if self.percent(40) {
                    vehicle["count"] = json!(self.roll(1, 1 + clients / 3));
                }
                if self.percent(30) {
                    vehicle["max_duration_s"] = json!(self.roll(30, 100) * 60);
                }
                vehicle
            })
            .collect();
        let mut prices = json!({"distance_per_km": 0.5});
        for (key, price) in [
            ("fuel_per_l", 2.0),
            ("co2_per_kg", 0.2),
            ("wait_per_min", 0.3),
            ("duration_per_min", 0.2),
        ] {
            prices[key] = json!(if self.percent(50) { price } else { 0.0 });
        }
        let kind = self.roll(0, 2);
        json!({
            "prices": prices, "departure": if self.percent(50) { "fixed" } else { "flexible" },
            "travel": self.travel(kind, depots.len() + clients, missing_percent), "vehicle_types": vehicle_types, "depots": depots,
            "clients": (0..clients).map(|index| self.client(&format!("c{index}"))).collect::<Vec<_>>(),
        })
    }
}
