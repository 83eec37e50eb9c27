//! The stop list, GeoJSON, and each client's CO2.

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
