//! Problems with known answers.

use serde_json::json;

use crate::support::*;

#[test]
fn small_cases_get_their_cost_and_unserved_list_from_every_algorithm() {
    let (scratch, cases) = (Scratch::new(), listed("small/expected.csv"));
    assert_eq!(cases.len(), 20);
    for (case, algorithm) in cases
        .iter()
        .flat_map(|case| ["auto", "smaa", "frr-mab"].map(|algorithm| (case, algorithm)))
    {
        let (file, out) = (
            fixture(&format!("small/{}.json", case[0])),
            scratch.path("plan.json"),
        );
        let plan = quick(&["solve", &file, "--algorithm", algorithm, "-o", &out])
            .exits(if case[2].is_empty() { 0 } else { 3 })
            .json();
        assert!(
            (total_cost(&plan) - case[1].parse::<f64>().unwrap()).abs() < 1e-3,
            "{case:?}, {algorithm}: {}",
            plan["cost"]
        );
        let mut unserved: Vec<&str> = items(&plan["unserved"])
            .iter()
            .map(|entry| entry["client"].as_str().unwrap())
            .collect();
        unserved.sort_unstable();
        assert_eq!(unserved.join(" "), case[2]);
        run(&["check", &file, &out]).exits(0);
    }
}

#[test]
fn refused_cases_name_the_file_and_the_fault() {
    let cases = listed("refused/expected.csv");
    assert_eq!(cases.len(), 8);
    for case in cases {
        assert_eq!(
            run(&["solve", &fixture(&format!("refused/{}.json", case[0]))])
                .exits(2)
                .says(&[&case[0], &case[1]])
                .out,
            ""
        );
    }
    run(&["solve", &fixture("refused/misspelt-key.json")]).says(&[
        "did you mean \"window\"",
        "id \"b\"",
        "line 13",
    ]);
}

#[test]
fn cities_cost_less_than_planning_depots_and_routes_apart() {
    let cases = listed("city-two-step.csv");
    assert_eq!(cases.len(), 4);
    for case in cases {
        let plan = run(&[
            "solve",
            &fixture(&format!("{}.json", case[0])),
            "--iterations",
            "80000",
            "--json",
        ])
        .exits(0)
        .json();
        assert!(
            total_cost(&plan) < case[1].parse().unwrap(),
            "{case:?}: {}",
            plan["cost"]
        );
    }
}

#[test]
fn only_the_leg_that_needs_it_takes_the_dearer_path() {
    let plan = quick(&["solve", &fixture("small/dearer-path-meets-the-window.json")]).json();
    assert_eq!(
        items(&plan["routes"][0]["legs"])
            .iter()
            .map(|leg| number(&leg["distance_km"]))
            .collect::<Vec<_>>(),
        [11.0, 10.0]
    );
}

fn reasons(problem: &serde_json::Value) -> Vec<String> {
    let plan = greenhaul::solve(&crate::support::problem(problem), &counted(500)).unwrap();
    plan.unserved
        .iter()
        .map(|entry| format!("{}: {}", entry.reason, entry.detail))
        .collect()
}

#[test]
fn proof_is_kept_apart_from_finding_no_place() {
    assert_eq!(
        reasons(&plane(
            json!([{"id": "a", "x": 1, "y": 0, "delivery_kg": 11}])
        )),
        ["proved impossible: needs 11 kg; the largest vehicle takes 10 kg"]
    );
    let mut problem = plane(
        json!([{"id": "a", "x": 1, "y": 0, "delivery_kg": 6}, {"id": "b", "x": 30, "y": 0, "delivery_kg": 6}]),
    );
    problem["vehicle_types"][0]["count"] = json!(1);
    assert!(
        matches!(&reasons(&problem)[..], [reason] if reason.starts_with("no place found: needs 6 kg") && reason.contains("every \"van\" is in use"))
    );
    problem["vehicle_types"][0]["max_duration_s"] = json!(1800);
    assert_eq!(
        reasons(&problem),
        ["proved impossible: a route to it takes at least 3600 s; the longest allowed is 1800 s"]
    );
    problem["depots"][0]["window"] = json!([0, 3000]);
    assert_eq!(
        reasons(&problem),
        ["proved impossible: a truck that serves it is back at least 600 s after its depot closes"]
    );
}

#[test]
fn rounding_loses_no_plan_that_is_exactly_on_a_limit() {
    // Thirds of the capacity, and three legs of 100/3 s that end on the closing second.
    let stop = |index: u32| json!({"id": format!("c{index}"), "x": f64::from(index) * 5.0 / 9.0, "y": 0, "delivery_kg": 10.0 / 3.0, "window": [0, 100]});
    let mut problem = plane(json!([stop(1), stop(2), stop(3)]));
    problem["vehicle_types"][0]["count"] = json!(1);
    assert_eq!(reasons(&problem), [""; 0]);
    problem["clients"][2]["window"] = json!([0, 99.99]);
    assert_eq!(reasons(&problem).len(), 1);
}

#[test]
fn a_route_may_have_500_stops_and_a_ring_road_is_found() {
    let mut line = plane(
        (0..500)
            .map(|index| json!({"id": format!("c{index}"), "x": index, "y": 0}))
            .collect(),
    );
    line["vehicle_types"][0]["count"] = json!(1);
    assert_eq!(
        greenhaul::solve(&problem(&line), &counted(200))
            .unwrap()
            .routes[0]
            .stops
            .len(),
        500
    );

    let mut ring = plane(
        (1..20)
            .map(|index| json!({"id": format!("c{index}")}))
            .collect(),
    );
    let roads: Vec<Vec<_>> = (0..20)
        .map(|from| {
            (0..20)
                .map(|to| (to == (from + 1) % 20).then_some(1000))
                .collect()
        })
        .collect();
    (ring["travel"], ring["depots"]) = (
        json!({"kind": "matrix", "distances_m": roads, "durations_s": roads}),
        json!([{"id": "D"}]),
    );
    assert_eq!(
        greenhaul::solve(&problem(&ring), &counted(2000))
            .unwrap()
            .cost
            .total,
        20.0
    );
}
