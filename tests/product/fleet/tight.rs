//! Problems with next to no room, built around a plan that serves everyone.

use serde_json::{Value, json};

use crate::support::*;

struct Planting {
    dice: Dice,
    has_windows: bool,
    /// How full the planted trucks are, in percent.
    fill: [usize; 2],
    /// The depot first.
    sites: Vec<Value>,
    /// The legs of the planted plan.
    driven: Vec<[usize; 2]>,
    routes: Vec<Value>,
}

impl Planting {
    /// Whole metres, and whole seconds at 60 km/h.
    fn road(&self, [from, to]: [usize; 2]) -> [usize; 2] {
        let [east, north] =
            ["x", "y"].map(|axis| number(&self.sites[from][axis]) - number(&self.sites[to][axis]));
        let km = east.hypot(north);
        [km * 1000.0, km * 60.0].map(|figure| figure.ceil() as usize)
    }

    /// Orders that fill a truck. A big truck's first is often too heavy for any other.
    fn orders(&mut self, stops: usize, capacity_kg: usize) -> Vec<usize> {
        let full = capacity_kg * self.dice.roll(self.fill[0], self.fill[1]) / 100;
        let heavy = if stops > 1 && self.dice.percent(60) {
            full * self.dice.roll(55, 85) / 100
        } else {
            0
        };
        let shares: Vec<usize> = (usize::from(heavy > 0)..stops)
            .map(|_| self.dice.roll(1, 10))
            .collect();
        let all: usize = shares.iter().sum();
        let mut orders: Vec<usize> = shares
            .iter()
            .map(|share| (full - heavy) * share / all)
            .collect();
        if heavy > 0 {
            orders.insert(self.dice.roll(0, stops - 1), heavy);
        }
        orders
    }

    fn route(&mut self, vehicle_type: &str, capacity_kg: usize, stops: usize) {
        let (mut at, mut now, mut visits) = (0, 0, Vec::new());
        for kg in self.orders(stops, capacity_kg) {
            let (site, service_s) = (self.sites.len(), self.dice.roll(1, 10) * 60);
            let id = format!("c{site}");
            self.sites.push(json!({"id": id, "x": self.dice.roll(0, 40), "y": self.dice.roll(0, 40), "delivery_kg": kg, "service_s": service_s}));
            now += self.road([at, site])[1];
            if self.has_windows && self.dice.percent(60) {
                let [before, after] = [0; 2].map(|_| self.dice.roll(5, 60) * 60);
                self.sites[site]["window"] = json!([now.saturating_sub(before), now + after]);
            }
            visits.push(json!({"client": id}));
            self.driven.push([at, site]);
            (at, now) = (site, now + service_s);
        }
        self.driven.push([at, 0]);
        self.routes
            .push(json!({"depot": "D", "vehicle_type": vehicle_type, "stops": visits}));
    }

    /// The planted plan's roads, and this share of the others.
    fn few_roads(&mut self, percent: usize) -> Value {
        let sites = self.sites.len();
        let mut tables = [0; 2].map(|_| vec![vec![None; sites]; sites]);
        for (from, to) in (0..sites * sites).map(|cell| (cell / sites, cell % sites)) {
            if from == to || self.driven.contains(&[from, to]) || self.dice.percent(percent) {
                for (table, figure) in tables.iter_mut().zip(self.road([from, to])) {
                    table[from][to] = Some(figure);
                }
            }
        }
        json!({"kind": "matrix", "distances_m": tables[0], "durations_s": tables[1]})
    }
}

/// A problem of 15 to 40 clients with no truck to spare, and its planted plan. It has full trucks or
/// few roads. With both, the search loses an order about every other time, as docs/benchmarks.md says.
fn planted(seed: u64) -> (Value, Value) {
    let has_few_roads = seed.is_multiple_of(3);
    let mut planting = Planting {
        dice: Dice::new(seed),
        has_windows: seed % 2 == 1,
        fill: if has_few_roads { [60, 75] } else { [92, 100] },
        sites: vec![json!({"id": "D", "x": 20, "y": 20})],
        driven: Vec::new(),
        routes: Vec::new(),
    };
    let mut fleet = [("van", 800, 0), ("truck", 2000, 0), ("lorry", 5000, 0)];
    let mut left = planting.dice.roll(15, 40);
    while left > 0 {
        let (id, capacity_kg, count) = &mut fleet[planting.dice.roll(0, 2)];
        let stops = planting.dice.roll(2, 7).min(left);
        planting.route(id, *capacity_kg, stops);
        (*count, left) = (*count + 1, left - stops);
    }
    let travel = if has_few_roads {
        let percent = planting.dice.roll(15, 50);
        planting.few_roads(percent)
    } else {
        json!({"kind": "straight", "speed_kmh": 60})
    };
    let vehicle_types: Value = (fleet.iter().filter(|(_, _, count)| *count > 0))
        .map(|(id, kg, count)| json!({"id": id, "capacity_kg": kg, "count": count, "fixed_cost": kg / 40}))
        .collect();
    // The order of the clients must not give the plan away.
    let mut given = json!({
        "prices": {"distance_per_km": 1}, "travel": travel, "vehicle_types": vehicle_types,
        "depots": planting.sites[..1], "clients": planting.sites[1..],
    });
    shuffle_clients(&mut given, &mut planting.dice);
    (given, json!({"routes": planting.routes}))
}

fn shuffle_clients(given: &mut Value, dice: &mut Dice) {
    for site in 2..=items(&given["clients"]).len() {
        let other = dice.roll(1, site);
        given["clients"]
            .as_array_mut()
            .unwrap()
            .swap(site - 1, other - 1);
        for key in ["distances_m", "durations_s"] {
            if let Some(Value::Array(rows)) = given["travel"].get_mut(key) {
                rows.swap(site, other);
                for row in rows {
                    row.as_array_mut().unwrap().swap(site, other);
                }
            }
        }
    }
}

#[test]
fn at_most_one_tight_problem_in_a_hundred_loses_an_order() {
    let seeds = seeds("TIGHT_SEEDS", 40);
    let loses_an_order = |&seed: &u64| {
        let (given, witness) = planted(seed);
        let problem = problem(&given);
        assert_eq!(faults(&problem, &witness), [""; 0], "seed {seed}");
        let plan = greenhaul::solve(&problem, &counted(30_000)).unwrap();
        !plan.unserved.is_empty()
    };
    let lost: Vec<u64> = (0..seeds).filter(loses_an_order).collect();
    assert!(
        lost.len() as u64 <= seeds.div_ceil(100),
        "seeds {lost:?} lose an order; the first is {}",
        planted(lost[0]).0
    );
}
