//! `check` finds each broken rule, with its numbers.

use serde_json::{Value, json};

use crate::support::*;

fn route(depot: &str, stops: &[&str]) -> Value {
    json!({"depot": depot, "vehicle_type": "van", "stops": stops.iter().map(|id| json!({"client": id})).collect::<Vec<_>>()})
}

fn check(problem: &Value, plan: &Value) -> Ran {
    let scratch = Scratch::new();
    run(&[
        "check",
        &scratch.json("problem.json", problem),
        &scratch.json("plan.json", plan),
    ])
}

#[test]
fn every_broken_rule_is_listed_at_once() {
    let mut problem = plane(json!([
        {"id": "a", "x": 10, "y": 0, "delivery_kg": 8}, {"id": "b", "x": 20, "y": 0, "delivery_kg": 5, "window": [0, 900]},
        {"id": "c", "x": 1, "y": 0}, {"id": "d", "x": 2, "y": 0},
    ]));
    problem["depots"][0] =
        json!({"id": "D", "x": 0, "y": 0, "capacity_kg": 12, "window": [60, 2000]});
    problem["vehicle_types"][0] =
        json!({"id": "van", "capacity_kg": 10, "count": 1, "max_duration_s": 1000});
    let mut plan = json!({"cost": {"total": 1}, "routes": [route("D", &["a", "b"]), route("D", &["c", "c", "z"]), route("X", &[])]});
    plan["routes"][1]["depart_s"] = json!(0);
    check(&problem, &plan).exits(3).says(&[
        "carries 13 kg on the way to client \"a\", over the capacity of 10 kg",
        "360 s late",
        "is back at 00:41:00 (2460 s), after depot \"D\" closes",
        "lasts 2400 s, longer than the max_duration_s of 1000",
        "sends out 13 kg, over its capacity of 12 kg",
        "2 routes use vehicle type \"van\", but its count is 1",
        "client \"c\" appears 2 times",
        "client \"d\" is on no route",
        "client \"z\" is not in the problem",
        "depot \"X\" is not in the problem",
        "before its depot opens",
        "states cost.total as 1, but it is 42",
    ]);
}

#[test]
fn a_plan_needs_only_its_decisions() {
    check(
        &plane(json!([{"id": "a", "x": 3, "y": 4}])),
        &json!({"routes": [route("D", &["a"])]}),
    )
    .exits(0)
    .says(&["10.00"]);
}

#[test]
fn a_missing_road_and_a_late_fixed_departure_are_found() {
    let mut problem = read_json(&fixture("small/one-way-and-no-road.json"));
    problem["departure"] = json!("fixed");
    let mut plan = json!({"routes": [route("D", &["a", "b"])], "unserved": [{"client": "island"}]});
    plan["routes"][0]["depart_s"] = json!(5);
    check(&problem, &plan).exits(3).says(&[
        "from depot \"D\" to client \"a\", there is no road",
        "departure is fixed",
    ]);
}

#[test]
fn a_path_must_follow_the_streets_at_their_speeds() {
    let file = fixture("small/through-the-thrifty-zone.json");
    let (problem, good) = (read_json(&file), quick(&["solve", &file]).json());
    for (pointer, value, fault) in [
        (
            "/routes/0/legs/0/speeds_kmh/1",
            json!(90),
            "driven at 90 km/h where the speed is 45",
        ),
        ("/routes/0/legs/0/path/1", json!([1, 1]), "is diagonal"),
        (
            "/routes/0/legs/0/path/0",
            json!([0.5, 0]),
            "where it should have",
        ),
        ("/routes/0/legs", json!([]), "no path"),
        (
            "/routes/0/stops/0/arrive_s",
            json!(1),
            "states arrive_s at \"a\" as 1, but it is 720",
        ),
    ] {
        let mut plan = good.clone();
        *plan.pointer_mut(pointer).unwrap() = value;
        check(&problem, &plan).exits(3).says(&[fault]);
    }
}
