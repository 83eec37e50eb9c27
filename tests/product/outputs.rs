//! The summary, the stop list, GeoJSON, reasons, and each client's CO2.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn names_stay_text_in_the_stop_list() {
    let scratch = Scratch::new();
    let names = [
        "=1+1",
        "@cmd",
        "a;=2",
        "<script>alert(1)</script>",
        "-5, \"quoted\"",
    ];
    let problem = plane(
        names
            .iter()
            .zip(1..)
            .map(|(id, x)| json!({"id": id, "x": -x, "y": 0, "window": [0, 60 * x]}))
            .collect(),
    );
    quick(&[
        "solve",
        &scratch.json("p.json", &problem),
        "--stops",
        &scratch.path("stops.csv"),
    ])
    .exits(0);
    let rows: Vec<csv::StringRecord> = csv::Reader::from_path(scratch.path("stops.csv"))
        .unwrap()
        .records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(
        rows.iter().map(|row| &row[4]).collect::<Vec<_>>(),
        [
            "D",
            "'=1+1",
            "'@cmd",
            "a;'=2",
            names[3],
            "'-5, \"quoted\"",
            "D"
        ]
    );
    assert_eq!(
        [&rows[2][5], &rows[2][7], &rows[6][3]],
        ["-2", "00:02:00", "return"]
    );
}

#[test]
fn geojson_is_longitude_first_and_only_for_the_globe() {
    let (scratch, mut problem) = (
        Scratch::new(),
        read_json(&fixture("small/latitude-and-longitude.json")),
    );
    let features = |problem: &Value| {
        quick(&[
            "solve",
            &scratch.json("p.json", problem),
            "--geojson",
            &scratch.path("plan.geojson"),
        ])
        .exits(0);
        let text = read(&scratch.path("plan.geojson"));
        text.parse::<geojson::GeoJson>().unwrap();
        serde_json::from_str::<Value>(&text).unwrap()["features"].take()
    };
    let berlin = features(&problem);
    assert_eq!(
        berlin[0]["geometry"]["coordinates"],
        json!([
            [13.3, 52.45],
            [13.405, 52.52],
            [13.065, 52.39],
            [13.3, 52.45]
        ])
    );
    assert_eq!(
        items(&berlin)
            .iter()
            .map(|feature| &feature["properties"]["kind"])
            .collect::<Vec<_>>(),
        ["route", "stop", "stop", "depot"]
    );
    (
        problem["depots"][0]["lon"],
        problem["clients"][0]["lon"],
        problem["clients"][1]["lon"],
    ) = (json!(179.9), json!(-179.9), json!(179.8));
    assert_eq!(features(&problem)[0]["geometry"]["type"], "MultiLineString");
    quick(&[
        "solve",
        &fixture("city-25.json"),
        "--geojson",
        &scratch.path("no.geojson"),
    ])
    .exits(2)
    .says(&["lat and lon"]);
}

#[test]
fn co2_is_shared_by_mass_times_direct_distance() {
    let mut given = plane(
        json!([{"id": "a", "x": 3, "y": 4, "delivery_kg": 1000}, {"id": "b", "x": 6, "y": 8, "delivery_kg": 500, "pickup_kg": 1000}]),
    );
    given["vehicle_types"] = json!([{"id": "L1", "preset": "L1"}]);
    let plan = greenhaul::solve(&problem(&given), &counted(100)).unwrap();
    // 5 and 15 tonne-km.
    for (id, share) in [("a", 0.25), ("b", 0.75)] {
        let stop = plan.routes[0]
            .stops
            .iter()
            .find(|stop| stop.client == id)
            .unwrap();
        assert!(
            plan.totals.co2_kg > 1.0 && (stop.co2_kg - share * plan.totals.co2_kg).abs() < 1e-5
        );
        assert!((stop.co2_g_per_tkm.unwrap() - plan.totals.co2_kg * 1000.0 / 20.0).abs() < 1e-3);
    }
}

/// The problem of the manual's page on fleets.
pub fn fleet_example() -> Value {
    let page = read(&root().join("docs/fleet.md").display().to_string());
    let block = page.split("```").nth(1).unwrap();
    serde_json::from_str(block.trim_start_matches("json")).unwrap()
}

fn rows_of(path: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

#[test]
fn every_output_shows_trips_breaks_lateness_and_shipments() {
    let scratch = Scratch::new();
    let problem = scratch.json("p.json", &fleet_example());
    let [stops, page] = ["stops.csv", "plan.html"].map(|name| scratch.path(name));
    let outputs = ["--stops", &stops, "--report", &page];
    run(&[&["solve", &problem, "--iterations", "2000"], &outputs[..]].concat())
        .exits(0)
        .says(&["then reloads", "(30 min break)", "dairy (10 min late)"])
        .says(&[
            "2 routes of 1 truck",
            "farm: not worth it",
            "lateness",
            "skipped",
        ]);
    let rows = rows_of(&stops);
    let cell = |key: &str, value: &str, column: &str| {
        rows.iter().find(|row| row[key] == value).unwrap()[column].as_str()
    };
    assert_eq!(cell("id", "dairy", "late_s"), "600");
    assert_eq!(cell("id", "dairy", "delivery_pallets"), "6");
    assert_eq!(cell("id", "shop", "opens"), "11:00:00");
    assert_eq!(
        cell("id", "mill", "note"),
        "load 300 kg, 1 pallets for bakery"
    );
    assert_eq!(cell("kind", "break", "vehicle"), "van");
    assert!(cell("kind", "return", "note").starts_with("reload"));
    let page = read(&page);
    for phrase in [
        "Break from",
        "van reloads",
        "10 min late",
        "6 of 8 pallets",
        "Left out",
    ] {
        assert!(page.contains(phrase), "{phrase}");
    }
}

#[test]
fn names_of_units_and_trucks_stay_text() {
    let (scratch, name) = (Scratch::new(), "=1;=2<b>");
    let mut problem = plane(json!([
        {"id": name, "x": 1, "y": 0, "delivery": {name: 1}},
        {"id": "b", "x": 2, "y": 0},
        {"id": "c", "x": 3, "y": 0, "skills": [name]},
    ]));
    problem["vehicle_types"] = json!([{"id": name, "capacity_kg": 9, "capacity": {name: 2}}]);
    problem["shipments"] = json!([{"from": name, "to": "b", "kg": 1}]);
    let [stops, page] = ["stops.csv", "plan.html"].map(|name| scratch.path(name));
    let problem = scratch.json("p.json", &problem);
    quick(&["solve", &problem, "--stops", &stops, "--report", &page]).exits(3);
    assert!(!read(&page).contains("2<b>"));
    assert!(
        [",=", ";=", "\"=1;=", "\n="]
            .iter()
            .all(|start| !read(&stops).contains(start))
    );
}

#[test]
fn lines_end_where_the_day_ends() {
    let scratch = Scratch::new();
    let mut problem = plane(json!([{"id": "a", "lat": 50, "lon": 8.1}]));
    problem["depots"] =
        json!([{"id": "D", "lat": 50, "lon": 8}, {"id": "E", "lat": 50, "lon": 8.3}]);
    for (key, value, lon, last_row) in [
        ("end_depot", json!("E"), 8.3, "E"),
        ("open_end", json!(true), 8.1, "a"),
    ] {
        problem["vehicle_types"] =
            json!([{"id": "van", "capacity_kg": 1, "depot": "D", key: value}]);
        let [stops, map] = ["stops.csv", "plan.geojson"].map(|name| scratch.path(name));
        let problem = scratch.json("p.json", &problem);
        quick(&["solve", &problem, "--stops", &stops, "--geojson", &map]).exits(0);
        let line = &read_json(&map)["features"][0];
        assert_eq!(line["geometry"]["coordinates"][2][0], lon);
        assert_eq!(line["properties"][key], value);
        assert_eq!(line["properties"]["vehicle"], "van 1");
        assert_eq!(rows_of(&stops).last().unwrap()["id"], last_row);
    }
}

#[test]
fn the_clients_of_a_shipment_take_half_of_its_co2_each() {
    let mut given = plane(json!([
        {"id": "from", "x": 10, "y": 0},
        {"id": "to", "x": 30, "y": 0},
        {"id": "c", "x": 40, "y": 0, "delivery_kg": 100},
    ]));
    given["vehicle_types"] = json!([{"id": "van", "preset": "L1"}]);
    given["shipments"] = json!([{"from": "from", "to": "to", "kg": 200}]);
    let plan = greenhaul::solve(&problem(&given), &counted(200)).unwrap();
    for stop in &plan.routes[0].stops {
        let share = if stop.client == "c" { 0.5 } else { 0.25 };
        assert!((stop.co2_kg - share * plan.totals.co2_kg).abs() < 1e-5);
    }
}

/// The reason and detail for client `a`, 60 km out, with these keys on the problem, the van and itself.
fn reason(keys: [Value; 3]) -> String {
    let mut given = plane(json!([{"id": "a", "x": 60, "y": 0}]));
    for (place, keys) in ["", "/vehicle_types/0", "/clients/0"].into_iter().zip(keys) {
        let holder = given.pointer_mut(place).unwrap().as_object_mut().unwrap();
        holder.extend(keys.as_object().unwrap().clone());
    }
    let plan = greenhaul::solve(&problem(&given), &counted(200)).unwrap();
    let entry = plan.unserved.first().unwrap_or_else(|| panic!("{given}"));
    format!("{}: {}", entry.reason, entry.detail)
}

#[test]
fn a_reason_names_the_rule_and_its_numbers() {
    let (proved, not_found, none) = ("proved impossible", "no place found", || json!({}));
    let road = json!([[0, 3600], [3600, 0]]);
    let matrix = json!({"travel": {"kind": "matrix", "distances_m": road, "durations_s": road}});
    let lunch = json!({"breaks": [{"duration_s": 900, "window": [600, 900]}]});
    for (keys, phrases) in [
        (
            [none(), none(), json!({"skills": ["crane"]})],
            [proved, "lacks the skill \"crane\""],
        ),
        (
            [
                none(),
                json!({"capacity": {"m3": 2}}),
                json!({"pickup": {"m3": 3}}),
            ],
            [proved, "3 of \"m3\", but its capacity is 2"],
        ),
        (
            [none(), json!({"max_distance_km": 100}), none()],
            [proved, "max_distance_km"],
        ),
        (
            [none(), json!({"max_driving_s": 100}), none()],
            [proved, "max_driving_s"],
        ),
        (
            [none(), json!({"shift": [0, 7000]}), none()],
            [proved, "7000"],
        ),
        (
            [none(), none(), json!({"release": 900, "window": [0, 4000]})],
            [proved, "4500"],
        ),
        (
            [
                matrix,
                json!({"speed_factor": 2}),
                json!({"window": [0, 1000], "max_late_s": 60}),
            ],
            [proved, "max_late_s is 60; the earliest arrival is 00:30:00"],
        ),
        (
            [
                json!({"buffer_s": 600}),
                none(),
                json!({"window": [0, 4000]}),
            ],
            [not_found, "buffer_s (600 s)"],
        ),
        (
            [none(), lunch, json!({"window": [0, 3700]})],
            [not_found, "without breaks"],
        ),
        (
            [none(), none(), json!({"skip_cost": 7})],
            ["not worth it", "costs 7"],
        ),
        (
            [none(), none(), json!({"skip_cost": 7, "delivery_kg": 11})],
            [proved, "11 kg"],
        ),
    ] {
        let reason = reason(keys);
        assert!(
            phrases.iter().all(|phrase| reason.contains(phrase)),
            "{phrases:?}: {reason}"
        );
    }
}
