//! Random problems that mix every rule of a real fleet. All their times are whole ticks.

use serde_json::{Value, json};

use crate::support::*;

pub const TICK_S: usize = 300;
/// No window, shift, break or release opens after this tick.
pub const LAST_OPENING: usize = 20;

#[derive(Clone, Copy)]
pub enum Roads {
    Straight,
    Zones,
    Matrix,
}

struct Mixer<'d> {
    dice: &'d mut Dice,
    /// The chance of each rule, in percent.
    density: usize,
    clients: usize,
    depots: usize,
    fixed: bool,
}

/// A problem in which each rule has the same chance, which itself differs from seed to seed.
pub fn mixture(dice: &mut Dice, clients: usize, roads: Roads) -> Value {
    Mixer {
        density: dice.roll(10, 45),
        depots: dice.roll(1, 2 + clients / 20),
        fixed: dice.percent(40),
        clients,
        dice,
    }
    .problem(roads)
}

impl Mixer<'_> {
    fn draws(&mut self) -> bool {
        self.dice.percent(self.density)
    }

    fn maybe(&mut self, holder: &mut Value, key: &str, value: impl FnOnce(&mut Self) -> Value) {
        if self.draws() {
            holder[key] = value(self);
        }
    }

    fn ticks(&mut self, low: usize, high: usize) -> usize {
        self.dice.roll(low, high) * TICK_S
    }

    fn window(&mut self, opens: [usize; 2], lasts: [usize; 2]) -> [usize; 2] {
        let opens = self.ticks(opens[0], opens[1]);
        [opens, opens + self.ticks(lasts[0], lasts[1])]
    }

    fn site(&mut self, id: String) -> Value {
        json!({"id": id, "x": self.dice.roll(0, 10), "y": self.dice.roll(0, 10)})
    }

    fn some_depot(&mut self) -> Value {
        json!(format!("D{}", self.dice.roll(0, self.depots - 1)))
    }

    fn amount(&mut self) -> Value {
        json!({(["pallets", "m3"][self.dice.roll(0, 1)]): self.dice.roll(1, 4)})
    }

    fn depot(&mut self, index: usize) -> Value {
        let mut depot = self.site(format!("D{index}"));
        depot["opening_cost"] = json!(self.dice.roll(0, 3) * 7);
        self.maybe(&mut depot, "capacity_kg", |m| {
            json!(m.dice.roll(2, 6) * 100 * m.clients)
        });
        self.maybe(&mut depot, "window", |m| json!(m.window([0, 3], [14, 30])));
        depot
    }

    fn client(&mut self, index: usize) -> Value {
        let mut client = self.site(format!("c{index}"));
        client["service_s"] = json!(self.ticks(0, 2));
        client["delivery_kg"] = json!(self.dice.roll(0, 7) * 100);
        self.maybe(&mut client, "pickup_kg", |m| json!(m.dice.roll(1, 7) * 100));
        self.maybe(&mut client, "delivery", Self::amount);
        self.maybe(&mut client, "pickup", Self::amount);
        if self.draws() {
            let windows = [[0, 4], [8, 11], [15, LAST_OPENING]].map(|at| self.window(at, [0, 3]));
            client["windows"] = json!(windows[..self.dice.roll(2, 3)]);
        } else if self.dice.percent(50) {
            client["window"] = json!(self.window([0, 12], [1, 8]));
        }
        if self.draws() && self.dice.percent(50) {
            client["skills"] = json!([(["fridge", "tail lift"][self.dice.roll(0, 1)])]);
        }
        self.maybe(&mut client, "release", |m| json!(m.ticks(1, 8)));
        self.maybe(&mut client, "max_late_s", |m| json!(m.ticks(0, 4)));
        self.maybe(&mut client, "priority", |m| json!(m.dice.roll(1, 4) * 25));
        self.maybe(&mut client, "skip_cost", |m| json!(m.dice.roll(0, 60)));
        client
    }

    fn vehicle_type(&mut self, index: usize) -> Value {
        let mut truck = json!({
            "id": format!("V{index}"), "preset": "L1",
            "capacity_kg": self.dice.roll(7, 18) * 100, "fixed_cost": self.dice.roll(0, 30),
        });
        if self.dice.percent(60) {
            truck["count"] = json!(self.dice.roll(1, 1 + self.clients / 4));
        }
        // A unit that no type names is an error.
        if index == 0 || self.draws() {
            truck["capacity"] =
                json!({"pallets": self.dice.roll(3, 8), "m3": self.dice.roll(3, 8)});
        }
        truck["skills"] = json!(["fridge", "tail lift"][..self.dice.roll(0, 2)]);
        self.maybe(&mut truck, "depot", Self::some_depot);
        if self.draws() {
            truck["end_depot"] = self.some_depot();
        } else {
            self.maybe(&mut truck, "open_end", |_| json!(true));
        }
        self.maybe(&mut truck, "shift", |m| json!(m.window([0, 5], [10, 26])));
        self.maybe(&mut truck, "prices", |m| {
            let keys = [
                "distance_per_km",
                "driving_per_min",
                "duration_per_min",
                "late_per_min",
            ];
            json!({(keys[m.dice.roll(0, 3)]): m.dice.roll(0, 8) as f64 / 8.0})
        });
        self.maybe(&mut truck, "max_duration_s", |m| json!(m.ticks(8, 22)));
        self.maybe(&mut truck, "max_distance_km", |m| {
            json!(m.dice.roll(4, 10) * 5)
        });
        self.maybe(&mut truck, "max_driving_s", |m| json!(m.ticks(5, 12)));
        self.maybe(&mut truck, "max_stops", |m| json!(m.dice.roll(1, 4)));
        self.maybe(&mut truck, "speed_factor", |_| json!(0.5));
        self.maybe(
            &mut truck,
            "reloads",
            |m| json!({"max": m.dice.roll(1, 2), "duration_s": m.ticks(0, 2)}),
        );
        self.maybe(&mut truck, "breaks", |m| {
            let breaks = [[2, 6], [11, 14]]
                .map(|at| json!({"duration_s": m.ticks(1, 3), "window": m.window(at, [0, 3])}));
            json!(breaks[..m.dice.roll(1, 2)])
        });
        self.maybe(
            &mut truck,
            "rest",
            |m| json!({"after_driving_s": m.ticks(2, 6), "duration_s": m.ticks(1, 3)}),
        );
        truck
    }

    fn travel(&mut self, roads: Roads) -> Value {
        let sites = self.depots + self.clients;
        match roads {
            Roads::Straight => {
                json!({"kind": "straight", "speed_kmh": 60, "rounding": {"mode": "up", "step_km": 5}})
            }
            Roads::Zones => self.dice.travel(1, sites, 0),
            Roads::Matrix => {
                let mut travel = self.dice.travel(2, sites, 15);
                let rows = travel["durations_s"].as_array_mut().unwrap();
                for cell in rows.iter_mut().flat_map(|row| row.as_array_mut().unwrap()) {
                    if let Some(seconds) = cell.as_u64() {
                        *cell = json!(seconds.next_multiple_of(TICK_S as u64));
                    }
                }
                travel
            }
        }
    }

    fn problem(&mut self, roads: Roads) -> Value {
        let mut prices = json!({"distance_per_km": 0.5});
        for (key, price) in [
            ("fuel_per_l", 2.0),
            ("co2_per_kg", 0.2),
            ("wait_per_min", 0.3),
            ("duration_per_min", 0.2),
            ("driving_per_min", 0.15),
            ("late_per_min", 0.7),
        ] {
            prices[key] = json!(if self.dice.percent(50) { price } else { 0.0 });
        }
        let types = self.dice.roll(1, 2 + self.clients / 20);
        let mut problem = json!({
            "prices": prices, "departure": if self.fixed { "fixed" } else { "flexible" },
            "travel": self.travel(roads),
            "vehicle_types": (0..types).map(|index| self.vehicle_type(index)).collect::<Value>(),
            "depots": (0..self.depots).map(|index| self.depot(index)).collect::<Value>(),
            "clients": (0..self.clients).map(|index| self.client(index)).collect::<Value>(),
        });
        let mut shipments = Vec::new();
        for pair in 0..self.clients / 2 {
            if self.draws() {
                let [from, to] = [2 * pair, 2 * pair + 1].map(|index| format!("c{index}"));
                let mut shipment =
                    json!({"from": from, "to": to, "kg": self.dice.roll(1, 5) * 100});
                self.maybe(&mut shipment, "amount", Self::amount);
                shipments.push(shipment);
            }
        }
        problem["shipments"] = json!(shipments);
        self.maybe(&mut problem, "max_open_depots", |_| json!(1));
        self.maybe(&mut problem, "max_late_s", |m| json!(m.ticks(1, 3)));
        self.maybe(&mut problem, "buffer_s", |m| json!(m.ticks(1, 2)));
        problem
    }
}

/// What [`with_energy`]'s electric trucks use for each km and each kg of their weight, at any speed.
pub const KWH_PER_KG_KM: f64 = 9.81 * 0.01 / 3600.0;
pub const CURB_KG: f64 = 2000.0;

/// Gives a mixture rush hours, and makes some of its types electric or real.
pub fn with_energy(dice: &mut Dice, problem: &mut Value) {
    let mut period = |third: usize| json!({"from": third * 2000 + dice.roll(0, 1999), "factor": ([0.5, 0.8, 1.0, 1.25][dice.roll(0, 3)])});
    problem["travel"]["speed_profile"] = (0..3).map(&mut period).collect();
    (
        problem["grid_co2_kg_per_kwh"],
        problem["prices"]["electricity_per_kwh"],
    ) = (json!(0.3), json!(0.25));
    for truck in problem["vehicle_types"].as_array_mut().unwrap() {
        truck["preset"] = json!("van");
        if dice.percent(50) {
            (truck["preset"], truck["battery_kwh"]) = (
                json!("electric-van"),
                json!(dice.roll(10, 40) as f64 / 10.0),
            );
            truck["engine"] = json!({"curb_kg": CURB_KG, "drag": 0, "accessory_kw": 0, "braking_w_per_kg": 0, "drivetrain_efficiency": 1, "engine_efficiency": 1});
        }
    }
}

/// Gives a mixture the rules that cannot be replanned: setup, times for each type, required breaks
/// and, on a matrix, a profile with tolls.
pub fn with_profiles(dice: &mut Dice, problem: &mut Value) {
    problem["prices"]["service_per_min"] = json!(dice.roll(0, 2) as f64 / 4.0);
    problem["depots"][0]["location"] = json!("0");
    for client in problem["clients"].as_array_mut().unwrap() {
        client["location"] = json!(dice.roll(0, 3).to_string());
        client["setup_s"] = json!(dice.roll(0, 3) * TICK_S);
        for key in ["service_per_type", "setup_per_type"]
            .into_iter()
            .take(dice.roll(0, 2))
        {
            client[key] = json!({"V0": dice.roll(0, 3) * TICK_S});
        }
    }
    let sites = items(&problem["travel"]["durations_s"]).len();
    if sites > 0 {
        let (roads, tolls) = (dice.travel(2, sites, 15), dice.travel(2, sites, 0));
        let tolls: Value = items(&tolls["durations_s"])
            .iter()
            .map(|row| {
                items(row)
                    .iter()
                    .map(|cell| number(cell) / 100.0)
                    .collect::<Value>()
            })
            .collect();
        problem["travel"]["profiles"] = json!({"own": {"distances_m": roads["distances_m"], "durations_s": roads["durations_s"], "tolls": tolls}});
    }
    for truck in problem["vehicle_types"].as_array_mut().unwrap() {
        if sites > 0 && dice.percent(60) {
            truck["profile"] = json!("own");
        }
        if truck.get("breaks").or(truck.get("rest")).is_none() && dice.percent(60) {
            let mut required = || {
                let [first, second] = [dice.roll(2, 8), dice.roll(12, LAST_OPENING)]
                    .map(|tick| [tick * TICK_S, (tick + 2) * TICK_S]);
                json!({"duration_s": dice.roll(0, 2) * TICK_S, "windows": [first, second], "max_load_kg": dice.roll(0, 20) * 100})
            };
            truck["required_breaks"] = json!([required(), required()][..dice.roll(1, 2)]);
        }
    }
}
