//! Benchmark files, encodings, `convert`, and the schemas.

use serde_json::json;

use crate::outputs::fleet_example;
use crate::support::*;

fn cost(args: &[&str]) -> f64 {
    number(&quick(&[&["solve"], args].concat()).exits(0).json()["cost"]["total"])
}

/// Each has clients at (1, 1), (2, 2) and (3, 4): legs of √2, √2, √5 and 5.
const FILES: [(&str, f64); 5] = [
    (
        "prodhon.dat",
        100.0 + 1000.0 + 142.0 + 142.0 + 224.0 + 500.0,
    ),
    ("schneider.json", 2108.0),
    // The windows force the order 1, 3, 2: 1.4 + 3.6 + 2.2 + 2.8.
    ("solomon.txt", 10.0),
    ("vrplib.vrp", 1.0 + 1.0 + 2.0 + 5.0),
    // Its own lengths, with node 2 as the depot: 2 + 3 + 4 + 5.
    ("vrplib-explicit.vrp", 14.0),
];

#[test]
fn each_benchmark_format_has_its_rounding_and_converts_to_the_same_problem() {
    let scratch = Scratch::new();
    for (name, expected) in FILES {
        let (file, converted) = (
            fixture(&format!("formats/{name}")),
            scratch.path("converted.json"),
        );
        run(&["convert", &file, "-o", &converted]).exits(0);
        assert_eq!(
            [cost(&[&file]), cost(&[&converted])],
            [expected; 2],
            "{name}"
        );
        assert_eq!(
            [
                &read_json(&converted)["depots"][0]["id"],
                &read_json(&converted)["clients"][2]["id"]
            ],
            ["D1", "c3"]
        );
    }
    assert!(
        (cost(&[&fixture("formats/vrplib.vrp"), "--rounding", "none"])
            - (8f64.sqrt() + 5f64.sqrt() + 5.0))
            .abs()
            < 1e-5
    );
}

#[test]
fn barretos_pairs_convert_with_or_without_pickups() {
    let scratch = Scratch::new();
    let pair = [
        "convert",
        "--barreto",
        &fixture("formats/barreto-clients"),
        &fixture("formats/barreto-depots"),
        "--capacity",
        "10",
    ];
    assert_eq!(
        cost(&[&scratch.file("plain.json", run(&pair).exits(0).out)]),
        7.5 + 3.0 + 4.0 + 5.0
    );
    let problem = run(&[&pair[..], &["--pickups"]].concat()).json();
    assert_eq!(
        json!([
            problem["clients"][0]["pickup_kg"],
            problem["clients"][1]["pickup_kg"],
            problem["vehicle_types"][0]["fixed_cost"]
        ]),
        json!([1, 9, 20])
    );
}

#[test]
fn marks_utf_16_and_line_endings_make_no_difference() {
    let scratch = Scratch::new();
    for (name, expected) in FILES
        .map(|(name, cost)| (format!("formats/{name}"), cost))
        .into_iter()
        .chain([("small/past-midnight.json".into(), 120.0)])
    {
        let text = read(&fixture(&name));
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, false),
            utf16(&marked, true),
            utf16(&text, false),
            text.replace("\r\n", "\n").replace('\n', "\r").into_bytes(),
        ] {
            assert_eq!(
                cost(&[&scratch.file("any-name", bytes)]),
                expected,
                "{name}"
            );
        }
    }
}

#[test]
fn a_fault_in_a_benchmark_file_names_its_line() {
    let scratch = Scratch::new();
    for (name, from, to, message) in [
        ("solomon.txt", "30    40", "30    4O", "line 12"),
        (
            "prodhon.dat",
            "3\r\n2\r\n",
            "4\r\n2\r\n",
            "line 11: expected a client's x and y",
        ),
        (
            "prodhon.dat",
            "3\r\n2\r\n",
            "99999999999\r\n2\r\n",
            "the limit is 100000",
        ),
        ("schneider.json", "1000}", "1000,}", "not valid JSON"),
        (
            "schneider.json",
            "{",
            "// three clients\n{",
            "remove any comment",
        ),
        ("vrplib.vrp", "4 2\n", "", "DEMAND_SECTION has 3 rows"),
        (
            "vrplib.vrp",
            "DEPOT_SECTION",
            "COLOUR_SECTION",
            "\"COLOUR_SECTION\" is not supported",
        ),
    ] {
        run(&[
            "solve",
            &scratch.file(
                name,
                read(&fixture(&format!("formats/{name}"))).replacen(from, to, 1),
            ),
        ])
        .exits(2)
        .says(&[name, message]);
    }
}

#[test]
fn the_schemas_in_the_docs_are_current_and_fit_the_fixtures() {
    let [problem, plan, state, openapi] = ["problem", "plan", "state", "openapi"].map(|name| {
        let ran = run(&["schema", name]).exits(0);
        assert!(
            ran.out
                == read(
                    &root()
                        .join(format!("docs/schemas/{name}.json"))
                        .display()
                        .to_string()
                ),
            "run: greenhaul schema {name} > docs/schemas/{name}.json"
        );
        ran.json()
    });
    let [problem, plan, state] =
        [problem, plan, state].map(|schema| jsonschema::validator_for(&schema).unwrap());
    let small = listed("small/expected.csv")
        .into_iter()
        .map(|case| format!("small/{}", case[0]));
    for file in small
        .chain(
            listed("city-two-step.csv")
                .into_iter()
                .map(|case| case[0].clone()),
        )
        .map(|name| fixture(&format!("{name}.json")))
    {
        assert!(
            problem.is_valid(&read_json(&file)) && plan.is_valid(&quick(&["solve", &file]).json()),
            "{file}"
        );
    }
    assert!(
        state.is_valid(&read_json(&fixture("replan/state.json")))
            && !state.is_valid(&json!({"now": "noon"}))
    );
    assert!(
        ["plan", "replanned"]
            .iter()
            .all(|name| plan.is_valid(&read_json(&fixture(&format!("replan/{name}.json")))))
    );
    for name in [
        "misspelt-key",
        "negative-weight",
        "newer-version",
        "zero-speed",
    ] {
        assert!(
            !problem.is_valid(&read_json(&fixture(&format!("refused/{name}.json")))),
            "{name}"
        );
    }
    let body = json!({"$ref": "#/paths/~1v1~1solve/post/requestBody/content/application~1json/schema", "paths": openapi["paths"], "components": openapi["components"]});
    let body = jsonschema::validator_for(&body).unwrap();
    assert!(body.is_valid(&read_json(&fixture("city-25.json"))) && !body.is_valid(&json!({})));
}

#[test]
fn stored_version_1_plans_still_open_whole() {
    for name in ["replan/plan.json", "replan/replanned.json"] {
        run(&["check", &fixture("city-25.json"), &fixture(name)]).exits(0);
        assert_eq!(
            as_json(&greenhaul::Plan::read(fixture(name)).unwrap()),
            read_json(&fixture(name))
        );
    }
}

#[test]
fn a_fleets_keys_fit_the_schemas_and_survive_convert() {
    let (scratch, mut given) = (Scratch::new(), fleet_example());
    given["buffer_s"] = json!(1);
    given["max_late_s"] = json!(2);
    given["max_open_depots"] = json!(2);
    given["vehicle_types"][0]["prices"] = json!({"distance_per_km": 0, "driving_per_min": 1});
    let file = scratch.json("p.json", &given);
    let converted = scratch.file("q.json", run(&["convert", &file]).exits(0).out);
    let plan = quick(&["solve", &file]).exits(0);
    assert_eq!(plan.out, quick(&["solve", &converted]).out);
    let rebuilt = problem(&given).to_builder().build("p").unwrap().to_json();
    for key in [
        "buffer_s",
        "max_late_s",
        "max_open_depots",
        "shipments",
        "vehicle_types",
        "clients",
    ] {
        let kept = &read_json(&converted)[key];
        assert!(!kept.is_null(), "{key}");
        assert_eq!(
            kept,
            &serde_json::from_str::<serde_json::Value>(&rebuilt).unwrap()[key]
        );
    }
    for (name, document) in [("problem", given), ("plan", plan.json())] {
        let schema = run(&["schema", name]).json();
        assert!(
            jsonschema::validator_for(&schema)
                .unwrap()
                .is_valid(&document)
        );
    }
}

#[test]
fn a_fleets_faults_are_refused_with_their_place() {
    let (van, dairy) = ("/vehicle_types/0", "/clients/0");
    let lunch = json!({"duration_s": 1, "window": [0, 1]});
    let twice = json!([{"from": "mill", "to": "shop"}, {"from": "farm", "to": "shop"}]);
    let skills: Vec<String> = (0..65).map(|skill| skill.to_string()).collect();
    for (place, key, value, message) in [
        (
            van,
            "depot",
            json!("nort"),
            "\"van\": depot: there is no depot \"nort\"; give a depot's id, such as \"north\"",
        ),
        (
            van,
            "capacity",
            json!({"a": 1, "b": 1, "c": 1, "d": 1, "e": 1}),
            "name 5 units",
        ),
        (
            van,
            "capacity",
            json!({"kg": 1}),
            "give the weight as capacity_kg",
        ),
        (
            van,
            "breaks",
            json!(vec![lunch; 5]),
            "\"van\": it has 5 breaks",
        ),
        (van, "speed_factor", json!(0), "\"van\": speed_factor is 0"),
        (
            dairy,
            "pickup",
            json!({"pallet": 1}),
            "\"dairy\": pickup: no vehicle type has a capacity in \"pallet\"",
        ),
        (
            dairy,
            "windows",
            json!([[0, 1]]),
            "\"dairy\": it has both window and windows",
        ),
        (dairy, "priority", json!(256), "\"dairy\": priority is 256"),
        (dairy, "skills", json!(skills), "65 different skills"),
        (
            "/clients/1",
            "windows",
            json!([]),
            "\"shop\": windows is empty",
        ),
        (
            "/clients/1",
            "windows",
            json!(vec![[0, 1]; 9]),
            "\"shop\": it has 9 windows",
        ),
        (
            "/shipments/0",
            "to",
            json!("baker"),
            "shipments[0]: to: there is no client \"baker\"",
        ),
        ("/shipments/0", "kg", json!(-1), "shipments[0]: kg is -1"),
        (
            "",
            "shipments",
            twice,
            "shipments[1]: client \"shop\" is in shipments[0] too",
        ),
        ("", "max_late_s", json!(-1), "p: max_late_s is -1"),
        (
            "",
            "vehicle_types",
            json!([{"id": "v", "capacity_kg": 1, "end_depot": "south", "open_end": true}]),
            "both end_depot and open_end",
        ),
    ] {
        let mut given = fleet_example();
        given.pointer_mut(place).unwrap()[key] = value;
        let error = greenhaul::Problem::parse("p", given.to_string().as_bytes()).unwrap_err();
        assert!(error.to_string().contains(message), "{message}: {error}");
    }
}
