//! Speed profiles on every kind of travel and with every other rule.

use serde_json::{Value, json};

use crate::checker::falsify_each_figure;
use crate::fleet::mixtures::{Roads, mixture, with_energy};
use crate::support::*;

fn mixed(seed: u64, clients: usize) -> (Dice, Value) {
    let mut dice = Dice::new(seed);
    let given = mixture(
        &mut dice,
        clients,
        [Roads::Straight, Roads::Zones, Roads::Matrix][seed as usize % 3],
    );
    (dice, given)
}

fn solved(given: &Value, iterations: u64) -> Value {
    as_json(
        &greenhaul::solve(&problem(given), &counted(iterations))
            .unwrap_or_else(|error| panic!("{error} in {given}")),
    )
}

#[test]
fn a_flat_profile_changes_nothing() {
    for seed in 0..12 {
        let (_, mut given) = mixed(seed, 8);
        let plain = solved(&given, 100);
        given["travel"]["speed_profile"] =
            json!([{"from": 0, "factor": 1}, {"from": 2000, "factor": 1}]);
        assert_eq!(solved(&given, 100), plain);
    }
}

#[test]
fn one_factor_all_day_is_a_slower_truck() {
    for seed in 0..9 {
        let (_, mut given) = mixed(seed, 6);
        let mut set_speed = |factor: f64| {
            given["vehicle_types"]
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .for_each(|truck| truck["speed_factor"] = json!(factor));
            given.clone()
        };
        let (slow, mut jammed) = (set_speed(0.5), set_speed(1.0));
        jammed["travel"]["speed_profile"] = json!([{"from": 0, "factor": 0.5}]);
        assert_eq!(faults(&problem(&jammed), &solved(&slow, 100)), [""; 0]);
        assert_eq!(faults(&problem(&slow), &solved(&jammed, 100)), [""; 0]);
    }
}

#[test]
fn the_checker_confirms_every_figure_of_mixtures_with_profiles_and_batteries() {
    for seed in 0..seeds("ENERGY_SEEDS", 90) {
        let (mut dice, mut given) = mixed(seed, 4 + seed as usize % 9);
        with_energy(&mut dice, &mut given);
        let plan = solved(&given, 100);
        assert_eq!(faults(&problem(&given), &plan), [""; 0]);
    }
    let given = read_json(&fixture("clean-air-zone.json"));
    let keys = falsify_each_figure(&problem(&given), &solved(&given, 100));
    assert!(
        ["energy_kwh", "electricity", "co2_ttw_kg", "co2_wtw_kg"]
            .iter()
            .all(|&key| keys.contains(key))
    );
}

/// So many clients are planned without walking each route.
#[test]
fn a_large_day_with_two_rushes_serves_everyone_within_its_hours() {
    for seed in 0..seeds("LANE_SEEDS", 4) {
        let mut dice = Dice::new(seed);
        let mut client = |index: usize| {
            let (opens, mut client) = (
                dice.roll(8, 15) * 3600,
                json!({"id": format!("c{index}"), "x": dice.roll(0, 300) as f64 / 10.0, "y": dice.roll(0, 300) as f64 / 10.0, "service_s": 300}),
            );
            if dice.percent(50) {
                client["window"] = json!([opens, opens + 3600 * dice.roll(0, 3)]);
            }
            client
        };
        let mut given = plane((0..220).map(&mut client).collect());
        given["depots"][0]["window"] = json!(["06:00", "19:00"]);
        given["vehicle_types"][0]["max_duration_s"] =
            json!([Some(28_800), None][seed as usize % 2]);
        given["travel"] = dice.travel(seed as usize / 2 % 2, 221, 0);
        given["travel"]["speed_profile"] = json!([{"from": "07:00", "factor": 0.5}, {"from": "09:00", "factor": 1.1}, {"from": "16:00", "factor": 0.6}, {"from": "18:00", "factor": 1}]);
        assert_eq!(solved(&given, 500)["unserved"], json!([]));
    }
}

#[test]
fn a_state_brings_a_new_profile_for_what_has_not_been_driven() {
    let mut given = plane(json!([{"id": "a", "x": 60, "y": 0, "delivery_kg": 1}]));
    given["travel"]["speed_profile"] = json!([{"from": 0, "factor": 0.5}]);
    let (scratch, mut travel) = (Scratch::new(), given["travel"].clone());
    travel["speed_profile"] = json!([{"from": 0, "factor": 2}, {"from": "01:10", "factor": 1}]);
    let state = json!({"now": "01:00", "on_schedule": true, "travel": travel});
    let files = [
        ("p.json", &given),
        ("plan.json", &solved(&given, 10)),
        ("state.json", &state),
    ]
    .map(|(name, value)| scratch.json(name, value));
    let day = quick(&["replan", &files[0], &files[1], &files[2], "-o", &files[1]])
        .exits(0)
        .json();
    // 30 km in the first hour, 20 in the next ten minutes, and 10 at the usual speed.
    assert_eq!(day["routes"][0]["stops"][0]["arrive_s"], 4800);
}

#[test]
fn a_first_profile_in_mid_day_leaves_a_path_that_was_driven_as_it_was() {
    let mut given = plane(
        json!([{"id": "a", "x": 10, "y": 0}, {"id": "b", "x": 20, "y": 0, "window": [5000, 9000]}]),
    );
    (given["travel"], given["departure"]) = (
        json!({"kind": "zones", "speed_kmh": 60, "zones": []}),
        json!("fixed"),
    );
    let (morning, mut travel) = (
        greenhaul::solve(&problem(&given), &counted(50)).unwrap(),
        given["travel"].clone(),
    );
    travel["speed_profile"] = json!([{"from": 0, "factor": 0.5}]);
    let state = json!({"now": 5001, "on_schedule": true, "travel": travel}).to_string();
    let state = greenhaul::State::parse("state", state.as_bytes()).unwrap();
    let day = greenhaul::replan(&problem(&given), &morning, &state, &counted(50)).unwrap();
    assert_eq!(
        day.routes[0].legs[0].duration_s,
        morning.routes[0].legs[0].duration_s
    );
}
