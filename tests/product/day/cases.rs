//! Situations whose answers were worked out by hand: a problem, a plan, and states to apply in turn.

use serde_json::{Value, json};

use crate::support::*;

fn seconds(clock: &Value) -> f64 {
    let (hours, minutes) = clock.as_str().unwrap().split_once(':').unwrap();
    hours.parse::<f64>().unwrap() * 3600.0 + minutes.parse::<f64>().unwrap() * 60.0
}

fn answers(name: &str, case: &Value, command: &[&str]) {
    let scratch = Scratch::new();
    let (problem, plan) = (
        scratch.json("problem.json", &case["problem"]),
        scratch.json("plan.json", &case["plan"]),
    );
    let (expected, mut last) = (&case["expect"], None);
    for state in items(&case["states"]) {
        let state = scratch.json("state.json", state);
        last = Some(quick(
            &[command, &[&problem, &plan, &state, "-o", &plan]].concat(),
        ));
    }
    let last = last.unwrap();
    if let Some(word) = expected["refused"].as_str() {
        last.exits(2).says(&[word]);
        return;
    }
    let day = last
        .exits(if items(&expected["unserved"]).is_empty() {
            0
        } else {
            3
        })
        .json();
    run(&["check", &problem, &plan]).exits(0);
    let unserved: Vec<&Value> = items(&day["unserved"])
        .iter()
        .map(|entry| &entry["client"])
        .collect();
    assert_eq!(json!(unserved), expected["unserved"], "{name}");
    for (client, start) in expected["starts"].as_object().into_iter().flatten() {
        let mut stops = items(&day["routes"])
            .iter()
            .flat_map(|route| items(&route["stops"]));
        let stop = stops.find(|stop| stop["client"] == *client).unwrap();
        assert!(
            (number(&stop["start_s"]) - seconds(start)).abs() < 0.01,
            "{name}: {stop}"
        );
    }
}

fn cases() -> Vec<(String, Value)> {
    let files = std::fs::read_dir(fixture("day")).unwrap();
    let paths = files.map(|file| file.unwrap().path().display().to_string());
    let cases: Vec<_> = paths.map(|path| (path.clone(), read_json(&path))).collect();
    assert!(cases.len() >= 20);
    cases
}

#[test]
fn every_case_gets_its_answer() {
    for (name, case) in cases() {
        println!("{name}");
        answers(&name, &case, &["replan"]);
    }
}

#[test]
fn the_device_gives_the_same_answers_where_it_has_the_rules() {
    for (name, case) in cases() {
        let states = case["states"].to_string();
        if !states.contains("max_late_s") && !states.contains("transfer_s") {
            println!("{name}");
            answers(&name, &case, &["device", "replan", "--port", "local"]);
        }
    }
}
