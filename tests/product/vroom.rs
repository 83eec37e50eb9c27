//! VROOM's format on the command line. `tests/python/test_vroom.py` holds the answers against VROOM's own.

use serde_json::{Value, json};

use crate::roads::{Router, crossing};
use crate::support::*;
use crate::tools::{Tool, lacks};

/// The way round 0, 1, 2 takes 520 s, and the other way 490 s.
pub fn input() -> Value {
    json!({
        "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, "capacity": [5]}],
        "jobs": [{"id": 1, "location_index": 1, "delivery": [2], "description": "bakery"}, {"id": 2, "location_index": 2}],
        "matrices": {"car": {"durations": [[0, 100, 250], [110, 0, 120], [300, 130, 0]]}},
    })
}

fn changed(pointer: &str, key: &str, value: Value) -> Value {
    let mut given = input();
    given.pointer_mut(pointer).unwrap()[key] = value;
    given
}

fn vroom(given: &Value, flags: &[&str]) -> Ran {
    run(&[&["vroom", &given.to_string()], flags].concat())
}

/// One key of each step of the first route.
fn steps(answer: &Value, key: &str) -> Value {
    items(&answer["routes"][0]["steps"])
        .iter()
        .map(|step| step[key].clone())
        .collect()
}

#[test]
fn it_reads_a_file_and_writes_one_and_names_unknown_keys() {
    let scratch = Scratch::new();
    let (path, output) = (
        scratch.json("in.json", &changed("/vehicles/0", "colour", json!("red"))),
        scratch.path("out.json"),
    );
    let ran = run(&[
        "vroom", "-i", &path, "-o", &output, "-t", "1", "-x", "9", "-r", "ors",
    ])
    .exits(0)
    .says(&["vehicles[].colour"]);
    let answer = read_json(&output);
    assert_eq!(
        (ran.out.as_str(), &answer["summary"]["cost"]),
        ("", &json!(490))
    );
    assert_eq!(steps(&answer, "arrival"), json!([0, 250, 380, 490]));
    assert_eq!(steps(&answer, "load"), json!([[2], [2], [0], [0]]));
    run(&["vroom", "-i", &path, "-o", &path])
        .exits(2)
        .says(&["named twice"]);
    assert_eq!(read_json(&path)["vehicles"][0]["id"], 7);
}

#[test]
fn epoch_times_come_back_as_they_were_given() {
    const NOON: u64 = 1_790_078_400;
    let mut given = changed("/jobs/0", "time_windows", json!([[NOON, NOON + 60]]));
    assert_eq!(
        steps(&vroom(&given, &[]).json(), "arrival"),
        json!([NOON - 380, NOON - 130, NOON, NOON + 110])
    );
    // A window in another age is out of reach, and no reason to refuse the rest.
    given["vehicles"][0]["time_window"] = json!([NOON - 100, NOON + 900]);
    given["jobs"][1]["time_windows"] = json!([[0, 5000]]);
    let answer = vroom(&given, &[]).exits(0).json();
    assert_eq!(
        steps(&answer, "arrival"),
        json!([NOON - 100, NOON, NOON + 110])
    );
    assert_eq!(
        answer["unassigned"],
        json!([{"id": 2, "location_index": 2, "type": "job"}])
    );
}

#[test]
fn steps_are_a_warm_start_and_must_keep_the_rules() {
    let mut given = changed(
        "/vehicles/0",
        "steps",
        json!([{"type": "job", "id": 1}, {"type": "job", "id": 2}]),
    );
    assert_eq!(vroom(&given, &["-l", "0"]).json()["summary"]["cost"], 520);
    assert_eq!(vroom(&given, &[]).json()["summary"]["cost"], 490);
    given["jobs"][1]["skills"] = json!([4]);
    vroom(&given, &[])
        .exits(2)
        .says(&["vehicle 7: its steps break a rule", "skill \"4\""]);
}

#[test]
fn bad_input_and_what_is_missing_here_get_code_2_and_a_name() {
    let windows: Value = (0..9)
        .map(|index| json!([10 * index, 10 * index + 5]))
        .collect();
    let crowd: Value = (0..6_000)
        .map(|id| json!({"id": id, "location_index": 1}))
        .collect();
    let scratch = Scratch::new();
    for (given, flags, phrase) in [
        (input(), &["-c"][..], "plan mode"),
        (input(), &["--zzz"], "--zzz"),
        (
            changed("/jobs/0", "service", json!(60.5)),
            &[],
            "jobs[0].service",
        ),
        (
            changed("/jobs/0", "id", json!(2)),
            &[],
            "job 2: another has the same id",
        ),
        (
            changed("/jobs/0", "delivery", json!([1, 1])),
            &[],
            "job 1: an amount has length 2",
        ),
        (
            changed("/jobs/0", "location_index", json!(3)),
            &[],
            "none for the index 3",
        ),
        (
            changed("/jobs/0", "time_windows", json!([[0, 9], [9, 20]])),
            &[],
            "overlap or touch",
        ),
        (
            changed("/jobs/0", "time_windows", json!([[0, 9, 20]])),
            &[],
            "too many entries",
        ),
        (
            changed("/jobs/0", "time_windows", windows),
            &[],
            "9 windows, but the limit is 8",
        ),
        (
            changed("/vehicles/0", "profile", json!("bike")),
            &[],
            "\"bike\" has no durations",
        ),
        (changed("", "jobs", crowd), &[], "the limit is 5477"),
    ] {
        let ran = run(&[&["vroom", "-i", &scratch.json("in.json", &given)], flags].concat())
            .exits(2)
            .says(&["[Error] ", phrase]);
        assert_eq!(ran.json()["code"], 2);
    }
}

#[test]
fn solve_check_and_convert_take_the_format() {
    let scratch = Scratch::new();
    let (path, converted, report) = (
        scratch.json("in.json", &input()),
        scratch.path("own.json"),
        scratch.path("plan.html"),
    );
    run(&["convert", &path, "-o", &converted]).exits(0);
    for problem in [&path, &converted] {
        let plan = quick(&["solve", problem, "--report", &report])
            .exits(0)
            .json();
        assert_eq!(
            (total_cost(&plan), orders(&plan)),
            (490.0, vec!["job 2 job 1".to_owned()])
        );
        assert!(read(&report).contains("bakery"));
    }
    let answer = scratch.json("out.json", &vroom(&input(), &[]).json());
    assert_eq!(
        total_cost(&run(&["check", &path, &answer, "--json"]).exits(0).json()),
        490.0
    );
    let tight = scratch.json(
        "tight.json",
        &changed("/jobs/0", "time_windows", json!([[0, 200]])),
    );
    run(&["check", &tight, &answer])
        .exits(3)
        .says(&["\"job 1\"", "180 s late"]);
}

#[test]
fn a_router_gives_what_the_matrices_lack() {
    if lacks(&[Tool::Routers]) {
        return;
    }
    let given = json!({
        "vehicles": [{"id": 1, "start": crossing(0, 0)}],
        "jobs": [{"id": 1, "location": crossing(6, 0)}, {"id": 2, "location": crossing(3, 0)}],
    });
    for kind in ["osrm", "valhalla"] {
        let router = Router::start(kind);
        let port = format!("car:{}", router.flag.rsplit(':').next().unwrap());
        let flags = ["-r", kind, "-a", "car:127.0.0.1", "-p", &port, "-g"];
        let answer = vroom(&given, &flags).exits(0).json();
        assert_eq!(steps(&answer, "id"), json!([null, 2, 1, null]));
        // Six blocks of 214 m.
        assert!(
            (number(&answer["summary"]["distance"]) - 1287.0).abs() < 10.0,
            "{answer}"
        );
        let line = polyline::decode_polyline(answer["routes"][0]["geometry"].as_str().unwrap(), 5)
            .unwrap();
        assert_eq!(
            [line.0[0], line.0[line.0.len() - 1]].map(<[f64; 2]>::from),
            [crossing(0, 0), crossing(6, 0)]
        );

        let mut far = given.clone();
        far["jobs"][0]["location"] = json!([2.35, 48.85]);
        assert_eq!(
            vroom(&far, &flags).exits(3).says(&["[2.35, 48.85]"]).json()["code"],
            3
        );
    }
}
