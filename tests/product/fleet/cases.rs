//! Fleet problems with known answers, and problems that a search is apt to get wrong.

use serde_json::Value;

use crate::support::*;

#[test]
fn fleet_cases_get_their_cost_and_unserved_list() {
    let (scratch, cases) = (Scratch::new(), listed("fleet/expected.csv"));
    assert_eq!(cases.len(), 26);
    for case in cases {
        let (file, out) = (
            fixture(&format!("fleet/{}.json", case[0])),
            scratch.path("plan.json"),
        );
        let plan = quick(&["solve", &file, "-o", &out]).json();
        let cost: f64 = case[1].parse().unwrap();
        assert!(
            (total_cost(&plan) - cost).abs() < 1e-3,
            "{case:?}: {}",
            plan["cost"]
        );
        let mut unserved: Vec<&str> = (items(&plan["unserved"]).iter())
            .map(|entry| entry["client"].as_str().unwrap())
            .collect();
        unserved.sort_unstable();
        assert_eq!(unserved.join(" "), case[2], "{case:?}");
        run(&["check", &file, &out]).exits(0);
    }
}

/// The plan of a hard case, in which everyone is served.
#[track_caller]
fn served(name: &str, iterations: u64) -> Value {
    let given = read_json(&fixture(&format!("hard/{name}.json")));
    let plan = as_json(&greenhaul::solve(&problem(&given), &counted(iterations)).unwrap());
    assert!(
        items(&plan["unserved"]).is_empty(),
        "{name}: {}",
        plan["unserved"]
    );
    plan
}

fn km(plan: &Value) -> f64 {
    plan["totals"]["distance_km"].as_f64().unwrap()
}

#[test]
fn a_heavy_order_pushes_parcels_off_the_big_trucks() {
    served("heavy-order-dropped-27", 30_000);
    served("heavy-order-dropped-32", 30_000);
}

#[test]
fn everyone_is_served_over_few_roads() {
    served("few-roads-14", 30_000);
    served("sparse-roads", 30_000);
}

#[test]
fn a_fleet_with_no_room_to_spare_is_filled() {
    served("exact-fit-fleet", 30_000);
}

#[test]
fn windows_of_one_instant_are_met_at_the_date_line() {
    served("exact-windows-at-the-date-line", 2000);
}

#[test]
fn a_huge_opening_cost_does_not_hide_the_distance() {
    let km = km(&served("huge-opening-cost", 30_000));
    assert!(km < 73.15, "{km} km");
}

#[test]
fn a_huge_fixed_cost_does_not_hide_the_distance() {
    let plan = served("huge-fixed-cost", 60_000);
    assert_eq!(items(&plan["routes"]).len(), 9);
    assert!(km(&plan) < 475.0, "{} km", km(&plan));
}

#[test]
fn free_waiting_leaves_time_in_hand() {
    let plan = served("no-slack", 2000);
    assert_eq!(
        (total_cost(&plan), orders(&plan)),
        (90.0, vec!["a b".into()])
    );
    for (stop, closes) in items(&plan["routes"][0]["stops"]).iter().zip([11.0, 14.0]) {
        let in_hand = closes * 3600.0 - stop["start_s"].as_f64().unwrap();
        assert!(in_hand >= 1800.0, "{stop}");
    }
}

#[test]
fn orders_at_one_address_are_served_in_one_call() {
    let plan = served("same-address-twice", 2000);
    assert_eq!(total_cost(&plan), 68.0);
    // Three addresses, and the way home.
    let legs = items(&plan["routes"][0]["legs"]).iter();
    let drives = legs.filter(|leg| number(&leg["distance_km"]) > 0.0);
    assert_eq!(drives.count(), 4, "{:?}", orders(&plan));
}
