//! Fleet problems with known answers, and problems that a search is apt to get wrong.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn fleet_cases_get_their_cost_and_unserved_list() {
    let (scratch, cases) = (Scratch::new(), listed("fleet/expected.csv"));
    assert_eq!(cases.len(), 30);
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
    assert!(km(&plan) < 480.0, "{} km", km(&plan));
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

fn left_out(given: &Value) -> Vec<String> {
    let plan = greenhaul::solve(&problem(given), &counted(200)).unwrap();
    plan.unserved
        .into_iter()
        .map(|entry| entry.client)
        .collect()
}

#[test]
fn many_small_orders_outweigh_one_of_higher_priority() {
    let small = (0..12)
        .map(|n| json!({"id": format!("c{n}"), "x": n, "y": 1, "delivery_kg": 2, "priority": 9}));
    let clients: Vec<Value> = small
        .chain([json!({"id": "big", "x": 1, "y": 0, "delivery_kg": 100, "priority": 100})])
        .collect();
    let given = json!({
        "prices": {"distance_per_km": 1}, "travel": {"kind": "straight", "speed_kmh": 60},
        "vehicle_types": [{"id": "van", "capacity_kg": 100, "count": 1}],
        "depots": [{"id": "D", "x": 0, "y": 0}], "clients": clients,
    });
    assert_eq!(left_out(&given), ["big"]);
}

#[test]
fn depots_that_no_truck_uses_take_no_reloads_away() {
    let clients: Value = (0..60)
        .map(|n| json!({"id": format!("c{n}"), "x": n, "y": 1, "delivery_kg": 100}))
        .collect();
    let depots: Value = (0..20)
        .map(|n| json!({"id": format!("D{n}"), "x": n, "y": 0}))
        .collect();
    let given = json!({
        "prices": {"distance_per_km": 1}, "travel": {"kind": "straight", "speed_kmh": 60},
        "vehicle_types": [{
            "id": "van", "capacity_kg": 100, "count": 8, "depot": "D0",
            "reloads": {"max": 9, "duration_s": 0},
        }],
        "depots": depots, "clients": clients,
    });
    assert_eq!(left_out(&given), [""; 0]);
}

#[test]
fn one_large_truck_does_not_spoil_the_first_plan() {
    let place = |n: u32| json!({"id": format!("c{n}"), "x": n * 37 % 101, "y": n * 59 % 103, "delivery_kg": 50});
    let cost = |types: Value| {
        let given = json!({
            "prices": {"distance_per_km": 1}, "travel": {"kind": "straight", "speed_kmh": 60},
            "vehicle_types": types, "depots": [{"id": "D", "x": 50, "y": 50}],
            "clients": (0..1000).map(place).collect::<Value>(),
        });
        greenhaul::solve(&problem(&given), &counted(1))
            .unwrap()
            .cost
            .total
    };
    let van = json!({"id": "van", "capacity_kg": 1000});
    let mixed = cost(json!([van, {"id": "lorry", "capacity_kg": 3000, "count": 1}]));
    assert!(mixed < 1.3 * cost(json!([van])), "{mixed}");
}
