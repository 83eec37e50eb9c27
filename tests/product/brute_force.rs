//! Tiny random problems against an enumeration that shares only the fuel formula with the product.

use greenhaul_core::{Fuel, Leg, Preset};
use serde_json::Value;

use crate::support::*;

struct Model<'m> {
    problem: &'m Value,
    sites: Vec<&'m Value>,
    depots: usize,
}

/// A feasible route: its clients as a bit set, its depot, its vehicle type and its cost.
type Column = (usize, usize, usize, f64);

fn window(site: &Value) -> [f64; 2] {
    [
        number(&site["window"][0]),
        site["window"][1].as_f64().unwrap_or(f64::INFINITY),
    ]
}

fn limit(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::INFINITY)
}

impl Model<'_> {
    /// Every sensible way to drive between two sites, as stretches.
    fn paths(&self, from: usize, to: usize) -> Vec<Vec<Leg>> {
        let travel = &self.problem["travel"];
        let [a, b] = [from, to].map(|site| {
            [
                number(&self.sites[site]["x"]),
                number(&self.sites[site]["y"]),
            ]
        });
        let at = |km: f64, kmh: f64| Leg::steady(km * 1000.0, km / kmh * 3600.0);
        match travel["kind"].as_str().unwrap() {
            "straight" => vec![vec![at(
                (a[0] - b[0]).hypot(a[1] - b[1]) * 1.25,
                number(&travel["speed_kmh"]),
            )]],
            "matrix" => Vec::from_iter(travel["distances_m"][from][to].as_f64().map(|metres| {
                vec![Leg::steady(
                    metres,
                    number(&travel["durations_s"][from][to]),
                )]
            })),
            _ => corner_paths(a, b)
                .into_iter()
                .map(|[slow, fast]| {
                    vec![
                        at(slow, number(&travel["zones"][0]["speed_kmh"])),
                        at(fast, number(&travel["speed_kmh"])),
                    ]
                })
                .collect(),
        }
    }

    /// The cheapest feasible choice of paths and departure, if there is one.
    fn cost(&self, depot: usize, vehicle: &Value, stops: &[usize]) -> Option<f64> {
        let price = |key: &str| number(&self.problem["prices"][key]);
        let engine = if vehicle["preset"] == "L1" {
            Preset::L1
        } else {
            Preset::L2
        }
        .vehicle_type()
        .engine
        .unwrap();
        let mut load: f64 = stops
            .iter()
            .map(|&stop| number(&self.sites[stop]["delivery_kg"]))
            .sum();
        let route = [&[depot], stops, &[depot]].concat();
        // Driving cost so far, and the seconds of each leg.
        let mut choices = vec![(0.0, Vec::new())];
        for pair in route.windows(2) {
            if load > number(&vehicle["capacity_kg"]) {
                return None;
            }
            let per_litre = price("fuel_per_l") + price("co2_per_kg") * 2.68;
            let stretch = |leg: &Leg| {
                per_litre * engine.litres(&Fuel::DIESEL, leg, load)
                    + price("distance_per_km") * leg.metres / 1000.0
            };
            let mut paths: Vec<(f64, f64)> = self
                .paths(pair[0], pair[1])
                .iter()
                .map(|path| {
                    (
                        path.iter().map(stretch).sum(),
                        path.iter().map(|leg| leg.seconds).sum(),
                    )
                })
                .collect();
            // A dearer path is allowed only for being faster.
            let all = paths.clone();
            paths.retain(|path| {
                !all.iter()
                    .any(|other| other.0 < path.0 + 1e-9 && other.1 < path.1 - 1e-9)
            });
            choices = choices
                .iter()
                .flat_map(|(cost, legs): &(f64, Vec<f64>)| {
                    paths
                        .iter()
                        .map(move |path| (cost + path.0, [&legs[..], &[path.1]].concat()))
                })
                .collect();
            load += number(&self.sites[pair[1]]["pickup_kg"])
                - number(&self.sites[pair[1]]["delivery_kg"]);
        }
        let timed = |(cost, legs): &(f64, Vec<f64>)| {
            self.clock(&route, legs, limit(&vehicle["max_duration_s"]))
                .map(|[wait, lasts]| {
                    cost + (wait * price("wait_per_min") + lasts * price("duration_per_min")) / 60.0
                })
        };
        choices
            .iter()
            .filter_map(timed)
            .reduce(f64::min)
            .map(|cost| cost + number(&vehicle["fixed_cost"]))
    }

    /// Waiting and duration. Leaving as late as the windows allow waits least.
    fn clock(&self, route: &[usize], legs: &[f64], longest: f64) -> Option<[f64; 2]> {
        let opens = window(self.sites[route[0]])[0];
        let mut latest = 1e6f64;
        for (index, leg) in legs.iter().enumerate().rev() {
            latest = latest.min(window(self.sites[route[index + 1]])[1])
                - leg
                - number(&self.sites[route[index]]["service_s"]);
        }
        let depart = if self.problem["departure"] == "fixed" {
            opens
        } else {
            latest.max(opens)
        };
        let (mut now, mut wait) = (depart, 0.0);
        for (leg, &site) in legs.iter().zip(&route[1..]) {
            let [opens, closes] = window(self.sites[site]);
            now += leg;
            if now > closes + 1e-6 {
                return None;
            }
            wait += (opens - now).max(0.0);
            now = now.max(opens) + number(&self.sites[site]["service_s"]);
        }
        (now - depart <= longest + 1e-6).then_some([wait, now - depart])
    }

    fn columns(&self, stops: &mut Vec<usize>, columns: &mut Vec<Column>) {
        for client in self.depots..self.sites.len() {
            if !stops.contains(&client) {
                stops.push(client);
                let set = stops.iter().map(|stop| 1 << (stop - self.depots)).sum();
                for (depot, (index, vehicle)) in (0..self.depots).flat_map(|depot| {
                    items(&self.problem["vehicle_types"])
                        .iter()
                        .enumerate()
                        .map(move |vehicle| (depot, vehicle))
                }) {
                    let Some(cost) = self.cost(depot, vehicle, stops) else {
                        continue;
                    };
                    match columns
                        .iter_mut()
                        .find(|column| (column.0, column.1, column.2) == (set, depot, index))
                    {
                        Some(column) => column.3 = column.3.min(cost),
                        None => columns.push((set, depot, index, cost)),
                    }
                }
                self.columns(stops, columns);
                stops.pop();
            }
        }
    }

    /// The fewest unserved and then the least cost, over every way to add to `chosen`.
    fn best(&self, columns: &[Column], chosen: &mut Vec<Column>) -> (usize, f64) {
        let covered: usize = chosen.iter().map(|column| column.0).sum();
        let mut cost: f64 = chosen.iter().map(|column| column.3).sum();
        for depot in 0..self.depots {
            let set: usize = chosen
                .iter()
                .filter(|column| column.1 == depot)
                .map(|column| column.0)
                .sum();
            let total = |key: &str| {
                self.sites[self.depots..]
                    .iter()
                    .enumerate()
                    .filter(|(bit, _)| set >> bit & 1 == 1)
                    .map(|(_, site)| number(&site[key]))
                    .sum::<f64>()
            };
            if total("delivery_kg").max(total("pickup_kg"))
                > limit(&self.sites[depot]["capacity_kg"])
            {
                return (usize::MAX, 0.0);
            }
            cost += if set > 0 {
                number(&self.sites[depot]["opening_cost"])
            } else {
                0.0
            };
        }
        let mut best = (
            self.sites.len() - self.depots - covered.count_ones() as usize,
            cost,
        );
        for (index, column) in columns
            .iter()
            .enumerate()
            .filter(|(_, column)| column.0 & covered == 0)
        {
            if (chosen.iter().filter(|other| other.2 == column.2).count() as f64)
                < limit(&self.problem["vehicle_types"][column.2]["count"])
            {
                chosen.push(*column);
                let found = self.best(&columns[index + 1..], chosen);
                best = if found < best { found } else { best };
                chosen.pop();
            }
        }
        best
    }
}

/// The km inside and outside the zone from (2, 3) to (8, 7) of the paths that some price of time makes cheapest.
fn corner_paths(from: [f64; 2], to: [f64; 2]) -> Vec<[f64; 2]> {
    thread_local!(static KNOWN: std::cell::RefCell<std::collections::HashMap<[usize; 4], Vec<[f64; 2]>>> = Default::default());
    let key = [from[0], from[1], to[0], to[1]].map(|at| at as usize);
    KNOWN.with_borrow_mut(|known| known.entry(key).or_insert_with(|| hull(key)).clone())
}

fn hull([x, y, to_x, to_y]: [usize; 4]) -> Vec<[f64; 2]> {
    let mut found: Vec<[f64; 2]> = Vec::new();
    for inside_weight in (-12..=24).map(|step| 1.06f64.powi(step) * 1.001) {
        let weigh = |km: [f64; 2]| km[0] * inside_weight + km[1];
        let mut best = [[[f64::INFINITY; 2]; 11]; 11];
        best[x][y] = [0.0; 2];
        let mut queue = std::collections::VecDeque::from([(x, y)]);
        while let Some((x, y)) = queue.pop_front() {
            for (next_x, next_y) in [
                (x + 1, y),
                (x.wrapping_sub(1), y),
                (x, y + 1),
                (x, y.wrapping_sub(1)),
            ]
            .into_iter()
            .filter(|&(x, y)| x < 11 && y < 11)
            {
                let (middle_x, middle_y) = (x + next_x, y + next_y);
                let (touches, within) = (
                    (4..=16).contains(&middle_x) && (6..=14).contains(&middle_y),
                    (5..16).contains(&middle_x) && (7..14).contains(&middle_y),
                );
                let mut km = best[x][y];
                km[usize::from(!(within || (touches && inside_weight < 1.0)))] += 1.0;
                if weigh(km) < weigh(best[next_x][next_y]) - 1e-9 {
                    best[next_x][next_y] = km;
                    queue.push_back((next_x, next_y));
                }
            }
        }
        if !found.contains(&best[to_x][to_y]) {
            found.push(best[to_x][to_y]);
        }
    }
    found
}

#[test]
fn tiny_problems_reach_the_optimum() {
    let mut with_unserved = 0;
    for seed in 0..std::env::var("BRUTE_FORCE_SEEDS").map_or(150, |seeds| seeds.parse().unwrap()) {
        let mut dice = Dice::new(seed);
        let clients = dice.roll(1, 5);
        let given = dice.problem(clients, 25);
        let model = Model {
            problem: &given,
            sites: items(&given["depots"])
                .iter()
                .chain(items(&given["clients"]))
                .collect(),
            depots: items(&given["depots"]).len(),
        };
        let mut columns = Vec::new();
        model.columns(&mut Vec::new(), &mut columns);
        let (unserved, cost) = model.best(&columns, &mut Vec::new());
        let plan = greenhaul::solve(&problem(&given), &counted(10_000)).unwrap();
        assert!(
            plan.unserved.len() == unserved && (plan.cost.total - cost).abs() < 1e-3,
            "seed {seed}: {unserved} unserved at {cost}, not {} at {}: {given}",
            plan.unserved.len(),
            plan.cost.total
        );
        for entry in plan
            .unserved
            .iter()
            .filter(|entry| entry.reason == "proved impossible")
        {
            let bit: usize = entry.client[1..].parse().unwrap();
            let alone = |column: &&Column| {
                column.0 >> bit & 1 == 1 && model.best(&[], &mut vec![**column]).0 < usize::MAX
            };
            assert_eq!(
                columns.iter().find(alone),
                None,
                "seed {seed}: {}",
                entry.detail
            );
        }
        with_unserved += usize::from(unserved > 0);
    }
    assert!(with_unserved > 10);
}
