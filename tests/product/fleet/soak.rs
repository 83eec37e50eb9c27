//! Random problems over all rules. `SOAK_SEEDS` says how many, from `SOAK_FIRST_SEED` on.

use serde_json::{Value, json};

use super::mixtures::{Roads, mixture, with_energy, with_profiles};
use crate::support::*;

const ITERATIONS: u64 = 40;

fn draw(seed: u64) -> Value {
    let mut dice = Dice::new(seed);
    // Past twelve stops, the search takes the path that it takes on real problems.
    let clients = if dice.percent(85) {
        dice.roll(1, 8)
    } else {
        dice.roll(13, 20)
    };
    let roads = [
        Roads::Straight,
        Roads::Matrix,
        Roads::Zones,
        Roads::Straight,
        Roads::Matrix,
    ][dice.roll(0, 4)];
    let mut given = mixture(&mut dice, clients, roads);
    if dice.percent(25) {
        with_energy(&mut dice, &mut given);
    }
    if dice.percent(40) {
        with_profiles(&mut dice, &mut given);
    }
    // The quick walk stands in for the exact one only without these.
    if dice.percent(25) {
        for holder in ["vehicle_types", "clients"] {
            let items = given[holder]
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .filter_map(Value::as_object_mut);
            items.for_each(|item| {
                item.retain(|key, _| {
                    ![
                        "breaks",
                        "rest",
                        "reloads",
                        "max_duration_s",
                        "prices",
                        "release",
                        "max_late_s",
                    ]
                    .contains(&key.as_str())
                })
            });
        }
        given
            .as_object_mut()
            .unwrap()
            .retain(|key, _| !["buffer_s", "max_late_s"].contains(&key.as_str()));
        given["prices"]
            .as_object_mut()
            .unwrap()
            .retain(|key, _| !["wait_per_min", "duration_per_min"].contains(&key.as_str()));
    }
    given
}

fn fault(given: &Value) -> Result<(), String> {
    let solve = |given: &Value| {
        let problem = problem(given);
        greenhaul::solve(&problem, &counted(ITERATIONS))
            .map(|plan| (problem, plan))
            .map_err(|error| error.to_string())
    };
    let (problem, plan) = solve(given)?;
    // As it is written to a file, and so with its figures rounded.
    if let Some(fault) = faults(&problem, &as_json(&plan)).pop() {
        return Err(fault);
    }
    let proofs: Vec<_> = plan
        .unserved
        .iter()
        .filter(|entry| entry.reason == "proved impossible")
        .collect();
    if proofs.is_empty() {
        return Ok(());
    }
    // A second search serves those clients before all others, if it can.
    let mut keen = given.clone();
    for client in keen["clients"].as_array_mut().unwrap() {
        client["priority"] =
            json!(100 * u8::from(proofs.iter().any(|entry| client["id"] == entry.client)));
        client.as_object_mut().unwrap().shift_remove("skip_cost");
    }
    let (_, second) = solve(&keen)?;
    let refuted = proofs.iter().find(|proof| {
        second
            .unserved
            .iter()
            .all(|entry| entry.client != proof.client)
    });
    refuted.map_or(Ok(()), |proof| {
        Err(format!(
            "{} can be served, but: {}",
            proof.client, proof.detail
        ))
    })
}

#[test]
fn no_plan_breaks_a_rule_and_no_proof_is_false() {
    let first = seeds("SOAK_FIRST_SEED", 0);
    let failed = (first..first + seeds("SOAK_SEEDS", 300)).filter_map(|seed| {
        let given = draw(seed);
        let outcome = std::panic::catch_unwind(|| fault(&given)).unwrap_or(Err("a panic".into()));
        outcome
            .err()
            .map(|fault| format!("seed {seed}: {fault}\n{given}"))
    });
    let failed: Vec<String> = failed.take(20).collect();
    assert!(failed.is_empty(), "{}", failed.join("\n"));
}
