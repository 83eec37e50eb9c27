//! Benchmark files, encodings, `convert`, and the schemas.

use serde_json::json;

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
            "PRIZE_SECTION",
            "\"PRIZE_SECTION\" is not supported",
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
