//! The rules that cannot be replanned: profiles, tolls, setup, times for each type and required breaks.

use serde_json::{Value, json};

use crate::support::*;

/// Two clients and a van. Every leg is 1 km and 100 s, and each km costs 1.
fn day() -> Value {
    json!({
        "prices": {"distance_per_km": 1},
        "travel": {"kind": "matrix", "distances_m": table(1000), "durations_s": table(100)},
        "depots": [{"id": "yard"}],
        "vehicle_types": [{"id": "van", "count": 1, "capacity_kg": 10}],
        "clients": [{"id": "a", "delivery_kg": 6}, {"id": "b", "delivery_kg": 1}],
    })
}

fn table(cell: u32) -> Value {
    json!([[0, cell, cell], [cell, 0, cell], [cell, cell, 0]])
}

fn solved(given: &Value) -> Value {
    as_json(&greenhaul::solve(&problem(given), &counted(300)).unwrap())
}

#[track_caller]
fn assert_fault(given: &Value, plan: &Value, phrase: &str) {
    let found = faults(&problem(given), plan);
    assert!(
        found.iter().any(|fault| fault.contains(phrase)),
        "{found:?}"
    );
}

#[test]
fn each_type_drives_on_its_own_profile_and_pays_its_tolls() {
    let mut given = day();
    // A bike has a short cut one way round, and no road the other way.
    let bike = json!({"distances_m": [[0, 500, null], [null, 0, 500], [500, null, 0]], "durations_s": table(300)});
    given["travel"]["profiles"] = json!({"bike": bike});
    given["vehicle_types"] =
        json!([given["vehicle_types"][0], {"id": "bike", "capacity_kg": 10, "profile": "bike"}]);
    let plan = solved(&given);
    assert_eq!(
        (total_cost(&plan), orders(&plan)),
        (1.5, vec!["a b".to_owned()])
    );
    assert_eq!(plan["routes"][0]["return_s"], 900.0);

    given["travel"]["profiles"]["bike"]["tolls"] = json!([[0, 1, 0], [0, 0, 0.25], [null, 0, 0]]);
    assert_eq!(solved(&given)["cost"]["tolls"], 1.25);
    assert_fault(&given, &plan, "cost.total");
    given["travel"]["profiles"]["bike"]["tolls"][0][1] = json!(2);
    assert_eq!(solved(&given)["routes"][0]["vehicle_type"], "van");
}

#[test]
fn setup_is_skipped_at_the_same_location_and_a_type_has_its_own_times() {
    let mut given = day();
    given["prices"]["service_per_min"] = json!(6);
    given["clients"] = json!([
        {"id": "a", "setup_s": 50, "location": "mall", "service_s": 10, "service_per_type": {"van": 20}},
        {"id": "b", "setup_s": 70, "location": "mall", "setup_per_type": {"van": 30}},
    ]);
    let plan = solved(&given);
    assert_eq!(
        (orders(&plan), &plan["cost"]["service"]),
        (vec!["b a".to_owned()], &json!(5))
    );
    given["depots"][0]["location"] = json!("mall");
    assert_eq!(solved(&given)["cost"]["service"], 2.0);
    assert_fault(&given, &plan, "leave_s");
}

#[test]
fn a_required_break_is_taken_in_a_window_and_with_a_light_load_even_on_a_short_day() {
    let mut given = day();
    let without = solved(&given);
    given["departure"] = json!("fixed");
    given["vehicle_types"][0]["required_breaks"] = json!([
        {"duration_s": 60, "windows": [[0, 20], [120, 130]], "max_load_kg": 1},
        {"duration_s": 10, "windows": [[5000, 6000]]},
    ]);
    let plan = solved(&given);
    let route = &plan["routes"][0];
    assert_eq!(
        (orders(&plan), &route["return_s"]),
        (vec!["a b".to_owned()], &json!(5010))
    );
    assert_eq!(
        route["legs"][1]["breaks"],
        json!([{"start_s": 120, "duration_s": 60}])
    );
    assert_fault(&given, &without, "does not take required_breaks[0]");
    given["vehicle_types"][0]["required_breaks"][0]["max_load_kg"] = json!(0.5);
    assert_fault(&given, &plan, "carries 1 kg during its break");
}

#[test]
fn a_truck_leaves_in_time_for_a_later_window_of_its_break() {
    let mut given = plane(json!([{"id": "a", "x": 10, "y": 0, "window": ["14:00", "16:00"]}]));
    given["prices"] = json!({"duration_per_min": 1});
    given["vehicle_types"][0]["max_duration_s"] = json!(7200);
    given["vehicle_types"][0]["required_breaks"] =
        json!([{"duration_s": 1800, "windows": [["09:00", "09:30"], ["15:00", "15:30"]]}]);
    let plan = solved(&given);
    assert_eq!(
        (total_cost(&plan), orders(&plan)),
        (50.0, vec!["a".to_owned()])
    );
}

#[test]
fn no_proof_rests_on_a_break_or_on_setup_that_company_could_save() {
    let mut given = plane(
        json!([{"id": "a", "x": 1, "y": 0, "setup_s": 1000, "location": "mall"}, {"id": "b", "x": 1, "y": 0, "location": "mall", "priority": 5}]),
    );
    given["vehicle_types"][0] =
        json!({"id": "van", "capacity_kg": 1, "count": 1, "max_stops": 1, "max_duration_s": 900});
    let reason = |given: &Value| {
        let entry = &solved(given)["unserved"][0];
        format!("{} {}", entry["reason"], entry["detail"])
    };
    assert!(
        reason(&given).starts_with("\"no place found\"")
            && reason(&given).contains("without setup_s")
    );
    given["clients"][0]["setup_s"] = json!(0);
    given["vehicle_types"][0]["required_breaks"] = json!([{"duration_s": 1000}]);
    assert!(reason(&given).contains("it could be served without required_breaks"));
}

#[test]
fn mistakes_in_them_and_a_replan_with_them_are_refused_by_name() {
    let scratch = Scratch::new();
    let with = |pointer: &str, key: &str, value: Value| {
        let mut given = day();
        given.pointer_mut(pointer).unwrap()[key] = value;
        scratch.json("day.json", &given)
    };
    let small = json!({"bike": {"distances_m": [[0]], "durations_s": [[0]]}});
    for (pointer, key, value, phrase) in [
        (
            "/vehicle_types/0",
            "profile",
            json!("bike"),
            "no profile \"bike\"",
        ),
        (
            "/travel",
            "profiles",
            small,
            "profile \"bike\": distances_m has 1 rows",
        ),
        ("/clients/0", "setup_s", json!(-1), "setup_s is -1"),
        (
            "/clients/0",
            "service_per_type",
            json!({"vam": 1}),
            "such as \"van\"",
        ),
        (
            "/vehicle_types/0",
            "required_breaks",
            json!([{"duration_s": 1, "windows": [[5, 9], [0, 1]]}]),
            "out of order",
        ),
    ] {
        quick(&["solve", &with(pointer, key, value)])
            .exits(2)
            .says(&[phrase]);
    }
    let (day, plan) = (
        with(
            "/vehicle_types/0",
            "required_breaks",
            json!([{"duration_s": 60}]),
        ),
        scratch.path("plan.json"),
    );
    quick(&["solve", &day, "-o", &plan]).exits(0);
    quick(&["replan", &day, &plan, "--now", "0:01", "--on-schedule"])
        .exits(2)
        .says(&["`required_breaks` cannot be replanned"]);
    quick(&["device", "solve", &day, "--port", "local"])
        .exits(2)
        .says(&["`required_breaks`"]);
}
