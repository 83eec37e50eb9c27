//! Seeded mixtures of all rules.

use serde_json::{Value, json};

use super::mixtures::{Roads, mixture};
use super::optimum::{Model, index};
use crate::support::*;

/// Fails with every seed that has a fault, and with the shortest problem among them.
#[track_caller]
fn none_fails(seeds: u64, draw: impl Fn(u64) -> Value, fault: impl Fn(&Value) -> Option<String>) {
    let faults: Vec<(String, String)> = (0..seeds)
        .filter_map(|seed| {
            let given = draw(seed);
            Some((
                format!("seed {seed}: {}", fault(&given)?),
                given.to_string(),
            ))
        })
        .collect();
    if let Some((fault, given)) = faults.iter().min_by_key(|(_, given)| given.len()) {
        let all: Vec<&str> = faults.iter().map(|(fault, _)| fault.as_str()).collect();
        panic!("{}\n\nThe shortest is {fault}: {given}", all.join("\n"));
    }
}

/// Takes out the two things for which the rules name no single optimum.
fn with_one_optimum(mut given: Value) -> Value {
    // A break is not waiting, so a driver who is free to choose breaks could pass waiting off as one.
    let fixed = given["departure"] == "fixed";
    for truck in given["vehicle_types"].as_array_mut().unwrap() {
        let has = |key: &str| truck.get(key).is_some();
        if has("rest") || has("breaks") && (has("reloads") || !fixed) {
            truck["prices"]["wait_per_min"] = json!(0);
        }
    }
    // A plan is chosen on the buffered windows, but its lateness and waiting are those of the true ones.
    let is_loose = |holder: &Value| holder.get("max_late_s").or(holder.get("windows")).is_some();
    if is_loose(&given) || items(&given["clients"]).iter().any(is_loose) {
        given.as_object_mut().unwrap().shift_remove("buffer_s");
    }
    given
}

fn misses_the_optimum(given: &Value) -> Option<String> {
    let plan = match greenhaul::solve(&problem(given), &counted(3000)) {
        Ok(plan) => plan,
        Err(error) => return Some(error.to_string()),
    };
    let model = Model::new(given);
    let (priority, count, _) =
        model.left_out(plan.unserved.iter().map(|entry| index(&entry.client)));
    let (found, best) = ((priority, count, plan.cost.total), model.best());
    if (found.0, found.1) != (best.0, best.1) || (found.2 - best.2).abs() > 1e-3 {
        return Some(format!("the optimum is {best:.3?}, not {found:.3?}"));
    }
    (plan.unserved.iter())
        .find(|entry| entry.reason == "proved impossible" && model.can_serve(index(&entry.client)))
        .map(|entry| format!("{} can be served, but: {}", entry.client, entry.detail))
}

#[test]
fn tiny_mixtures_reach_the_optimum() {
    let draw = |seed| {
        let mut dice = Dice::new(seed);
        let (clients, roads) = (
            dice.roll(1, 5),
            [Roads::Straight, Roads::Matrix][dice.roll(0, 1)],
        );
        with_one_optimum(mixture(&mut dice, clients, roads))
    };
    // Three limits that docs/fleet.md states: pickups on an open route with reloads, a shipment among
    // missing roads, and a departure that lines breaks up with rests.
    let known_misses = [62, 160, 193].map(draw);
    none_fails(seeds("MIXTURE_SEEDS", 200), draw, |given| {
        let miss = misses_the_optimum(given);
        if known_misses.contains(given) {
            miss.is_none()
                .then(|| "it is no longer a known miss".to_owned())
        } else {
            miss
        }
    });
}

#[test]
fn larger_mixtures_on_all_kinds_of_travel_pass_their_check() {
    let draw = |seed| {
        let mut dice = Dice::new(seed);
        let clients = if dice.percent(50) {
            dice.roll(2, 10)
        } else {
            dice.roll(11, 40)
        };
        let roads = [Roads::Zones, Roads::Straight, Roads::Zones, Roads::Matrix][dice.roll(0, 3)];
        mixture(&mut dice, clients, roads)
    };
    none_fails(seeds("MIXTURE_SEEDS", 200) / 3, draw, |given| {
        let problem = problem(given);
        match greenhaul::solve(&problem, &counted(1000)) {
            // As written to a file, so with its figures rounded.
            Ok(plan) => faults(&problem, &as_json(&plan)).into_iter().next(),
            Err(error) => Some(error.to_string()),
        }
    });
}
