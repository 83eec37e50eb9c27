//! Presets against published figures, consumption, fuels and batteries.

use serde_json::{Value, json};

use crate::support::*;

/// A truck of this type takes `kg` to a client 100 km away.
fn errand(vehicle: Value, kmh: f64, kg: f64) -> Value {
    let mut given = plane(json!([{"id": "a", "x": 100, "y": 0, "delivery_kg": kg}]));
    given["vehicle_types"] = json!([vehicle]);
    given["vehicle_types"][0]["id"] = json!("truck");
    (given["travel"]["speed_kmh"], given["grid_co2_kg_per_kwh"]) = (json!(kmh), json!(0.3));
    given["prices"] = json!({"fuel_per_l": 2, "electricity_per_kwh": 0.2, "co2_per_kg": 0.1});
    given
}

fn solved(given: &Value) -> Value {
    as_json(&greenhaul::solve(&problem(given), &counted(20)).unwrap())
}

/// Litres or kWh in 100 km, with the load and empty.
fn uses(vehicle: Value, kmh: f64, kg: f64) -> [f64; 2] {
    let plan = solved(&errand(vehicle, kmh, kg));
    [0, 1]
        .map(|leg| &plan["routes"][0]["legs"][leg])
        .map(|leg| number(&leg["fuel_l"]) + number(&leg["energy_kwh"]))
}

/// Each row of the tables in docs/energy.md: the preset, the load, the speeds, ours and the published figure.
#[test]
fn the_manual_has_each_presets_figures_and_they_are_within_15_percent_of_published_ones() {
    let manual = read(&root().join("docs/energy.md").to_string_lossy());
    let figure = |cell: &str| cell.replace(',', "").parse::<f64>().ok();
    let rows = manual
        .lines()
        .map(|line| line.split('|').map(str::trim).skip(1).collect::<Vec<_>>());
    let (mut presets, mut wrong) = (std::collections::BTreeSet::new(), Vec::new());
    for row in
        rows.filter(|row| row.len() > 5 && row[0].starts_with('`') && figure(row[4]).is_some())
    {
        let (preset, kg) = (row[0].trim_matches('`'), figure(row[1]).unwrap());
        let mut vehicle = json!({"preset": preset, "capacity_kg": kg});
        if preset.starts_with("electric") || preset == "cargo-bike" {
            vehicle["battery_kwh"] = json!(1000);
        }
        let speeds: Vec<f64> = row[2]
            .split(" and ")
            .map(|kmh| figure(kmh).unwrap())
            .collect();
        let ours = speeds
            .iter()
            .map(|&kmh| uses(vehicle.clone(), kmh, kg)[0])
            .sum::<f64>()
            / speeds.len() as f64;
        if format!("{ours:.1}") != row[3] || (ours / figure(row[4]).unwrap() - 1.0).abs() > 0.15 {
            wrong.push(format!("{row:?}: {ours:.1}"));
        }
        presets.insert(preset);
    }
    assert_eq!((presets.len(), wrong), (12, Vec::new()));
}

#[test]
fn consumption_is_exact_at_its_speed_and_follows_the_physics_at_others() {
    for mut vehicle in [
        json!({}),
        json!({"preset": "L1"}),
        json!({"fuel": "petrol"}),
        json!({"battery_kwh": 100}),
    ] {
        (vehicle["capacity_kg"], vehicle["consumption"]) =
            (json!(1000), json!({"empty": 12, "full": 15, "at_kmh": 50}));
        assert_eq!(uses(vehicle.clone(), 50.0, 1000.0), [15.0, 12.0]);
        assert_eq!(uses(vehicle.clone(), 50.0, 500.0), [13.5, 12.0]);
        assert!(uses(vehicle, 110.0, 0.0)[0] > 13.0);
    }
}

#[test]
fn each_fuel_has_its_own_exhaust_and_upstream_emissions() {
    let totals = |extra: Value| {
        let mut vehicle =
            json!({"capacity_kg": 1000, "consumption": {"empty": 10, "full": 10, "at_kmh": 60}});
        vehicle
            .as_object_mut()
            .unwrap()
            .extend(extra.as_object().unwrap().clone());
        let plan = solved(&errand(vehicle, 60.0, 0.0));
        ["co2_kg", "co2_ttw_kg", "co2_wtw_kg"].map(|key| plan["totals"][key].as_f64())
    };
    assert_eq!(totals(json!({})), [53.6, 53.6, 66.0818].map(Some));
    assert_eq!(
        totals(json!({"fuel": "petrol"})),
        [46.7968, 46.7968, 58.9296].map(Some)
    );
    assert_eq!(
        totals(json!({"fuel": "HVO"})),
        [0.7116, 0.7116, 11.9994].map(Some)
    );
    assert_eq!(
        totals(json!({"fuel": "cng"})),
        [51.5092, 51.5092, 62.1248].map(Some)
    );
    assert_eq!(
        totals(json!({"battery_kwh": 20})),
        [6.0, 0.0, 6.0].map(Some)
    );
    assert_eq!(
        totals(json!({"fuel": "paper"})),
        [Some(46.4), Some(46.4), None]
    );
}

#[test]
fn a_payload_alone_gets_the_real_preset_of_its_size_and_the_summary_says_which() {
    let scratch = Scratch::new();
    let (clients, depots) = (
        scratch.file("clients.csv", "id,x,y\na,10,0\n"),
        scratch.file("depots.csv", "id,x,y\nD,0,0\n"),
    );
    for (kg, preset) in [(1200, "van"), (3000, "7.5t"), (24_000, "40t")] {
        let vehicles = scratch.file("vehicles.csv", format!("id,capacity_kg\ntruck,{kg}\n"));
        let ran = run(&[
            "solve",
            "--clients",
            &clients,
            "--depots",
            &depots,
            "--vehicles",
            &vehicles,
            "--iterations",
            "10",
        ])
        .exits(0);
        assert!(
            ran.out.contains(&format!("that of preset {preset},"))
                && ran.out.contains("well to wheel")
        );
    }
}

#[test]
fn what_cannot_be_meant_is_refused_with_the_fix() {
    let scratch = Scratch::new();
    let van = |key: &str, value: Value| errand(json!({"preset": "van", key: value}), 60.0, 0.0);
    let mut gridless = errand(json!({"preset": "electric-van"}), 60.0, 0.0);
    gridless["grid_co2_kg_per_kwh"] = Value::Null;
    let mut unsorted = van("fixed_cost", json!(1));
    unsorted["travel"]["speed_profile"] =
        json!([{"from": "09:00", "factor": 1}, {"from": "07:00", "factor": 0.5}]);
    for (given, words) in [
        (gridless, "needs grid_co2_kg_per_kwh"),
        (unsorted, "not in order of time"),
        (van("battery_kwh", json!(50)), "the preset van burns fuel"),
        (
            van("consumption", json!({"empty": 12, "full": 9})),
            "consumption.full is 9",
        ),
        (
            errand(json!({"preset": "electric-van", "fuel": "hvo"}), 60.0, 0.0),
            "take `fuel` off",
        ),
    ] {
        quick(&["solve", &scratch.json("p.json", &given)])
            .exits(2)
            .says(&[words]);
    }
}

#[test]
fn check_refuses_a_day_that_the_battery_does_not_last() {
    let mut given = errand(json!({"preset": "electric-van"}), 60.0, 0.0);
    let plan = solved(&given);
    given["vehicle_types"][0]["battery_kwh"] = json!(30);
    assert!(faults(&problem(&given), &plan)[0].contains("more than the battery_kwh of 30"));
    assert!(
        solved(&given)["unserved"][0]["detail"]
            .as_str()
            .unwrap()
            .contains("its battery holds 30 kWh")
    );
}

#[test]
fn only_electric_trucks_enter_the_clean_air_zone() {
    let given = read_json(&fixture("clean-air-zone.json"));
    let plan = as_json(&greenhaul::solve(&problem(&given), &counted(500)).unwrap());
    assert!(items(&plan["unserved"]).is_empty());
    for route in items(&plan["routes"]) {
        let enters = items(&route["stops"])
            .iter()
            .any(|stop| stop["client"].as_str().unwrap().starts_with("centre"));
        assert_eq!(enters, route["vehicle_type"] == "electric van");
    }
}

#[test]
fn a_study_prices_electric_trucks_and_co2_targets() {
    let ran = run(&[
        "study",
        &fixture("clean-air-zone.json"),
        "--iterations",
        "200",
    ])
    .exits(0);
    ran.says(&[
        "1 truck replaced",
        "10% less: 1 truck replaced",
        "cost per t saved",
    ]);
}

#[test]
fn an_electric_truck_takes_the_slow_path_if_its_battery_allows_no_other() {
    let mut given = errand(
        json!({"preset": "electric-van", "battery_kwh": 55}),
        40.0,
        0.0,
    );
    given["travel"] = json!({"kind": "zones", "speed_kmh": 40, "zones": [{"min": [-5, 1], "max": [105, 3], "speed_kmh": 120}]});
    given["prices"]["driving_per_min"] = json!(1);
    assert_eq!(solved(&given)["unserved"], json!([]));
}
