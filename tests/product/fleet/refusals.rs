//! What cannot keep a fleet's rule refuses it by name.

use serde_json::{Value, json};

use crate::support::*;

fn plain() -> Value {
    let client = |id: &str, x: u32| json!({"id": id, "x": x, "y": 0, "window": [0, 9000]});
    let mut given = plane(json!([client("a", 10), client("b", 20)]));
    given["depots"] = json!([{"id": "D", "x": 0, "y": 0}, {"id": "E", "x": 30, "y": 0}]);
    given
}

/// For each rule, its key, and a problem that uses it alone.
fn rules() -> Vec<(&'static str, Value)> {
    let (van, client) = ("/vehicle_types/0", "/clients/0");
    let rules = [
        (van, "depot", json!("E")),
        (van, "end_depot", json!("E")),
        (van, "open_end", json!(true)),
        (van, "shift", json!([60, 8000])),
        (van, "capacity", json!({"pallets": 1})),
        (van, "prices", json!({"distance_per_km": 2})),
        (van, "max_distance_km", json!(30)),
        (van, "max_driving_s", json!(1800)),
        (van, "max_stops", json!(1)),
        (van, "speed_factor", json!(0.5)),
        (van, "reloads", json!({"max": 1, "duration_s": 60})),
        (
            van,
            "breaks",
            json!([{"duration_s": 60, "window": [60, 120]}]),
        ),
        (
            van,
            "rest",
            json!({"after_driving_s": 600, "duration_s": 60}),
        ),
        (client, "windows", json!([[0, 60], [900, 1800]])),
        (client, "skills", json!(["fridge"])),
        (client, "release", json!(600)),
        (client, "max_late_s", json!(600)),
        (client, "priority", json!(5)),
        (client, "skip_cost", json!(5)),
        ("", "shipments", json!([{"from": "b", "to": "a", "kg": 1}])),
        ("", "max_open_depots", json!(1)),
        ("", "buffer_s", json!(60)),
        ("/prices", "driving_per_min", json!(1)),
    ];
    let with_rule = |(holder, key, value): (&str, &'static str, Value)| {
        let mut given = plain();
        given.pointer_mut(holder).unwrap()[key] = value;
        if key == "windows" {
            given["clients"][0]["window"] = Value::Null;
        }
        (key, given)
    };
    rules.map(with_rule).into()
}

/// `command` gets the path of a problem file.
#[track_caller]
fn refuses_each_rule(command: impl Fn(&Scratch, &str) -> Ran) {
    let scratch = Scratch::new();
    command(&scratch, &scratch.json("p.json", &plain())).exits(0);
    for (key, given) in rules() {
        let ran = command(&scratch, &scratch.json("p.json", &given));
        let named = ran
            .err
            .split("rule")
            .nth(1)
            .is_some_and(|rest| rest.contains(key));
        assert!(ran.code == Some(2) && named, "{key}: {}{given}", ran.err);
    }
}

#[test]
fn the_papers_algorithms_refuse_each_rule() {
    for algorithm in ["smaa", "frr-mab"] {
        refuses_each_rule(|_, file| quick(&["solve", file, "--algorithm", algorithm]));
    }
}

#[test]
fn the_device_refuses_each_rule() {
    refuses_each_rule(|_, file| quick(&["device", "solve", file, "--port", "local"]));
}
