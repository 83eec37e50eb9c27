//! `generate`, `bench`, `study` and `--trace`.

use serde_json::Value;

use crate::support::*;

#[test]
fn generated_cities_follow_their_recipe_and_are_always_servable() {
    for seed in 0..24 {
        let (zone, allowance, fleet) = (
            ["1", "2", "3", "any"][seed % 4],
            ["1", "1.5", "2", "none"][seed / 4 % 4],
            ["L1", "L2", "M", "mixed"][seed / 2 % 4],
        );
        let recipe = [
            "generate",
            "--clients",
            "30",
            "--seed",
            &seed.to_string(),
            "--client-zone",
            zone,
            "--depot-zone",
            "3",
            "--allowance",
            allowance,
            "--fleet",
            fleet,
        ];
        let city = run(&recipe).exits(0).json();
        assert_eq!(city, run(&recipe).json());
        assert!(items(&city["clients"]).len() == 30 && !items(&city["depots"]).is_empty());
        let zone_of = |site: &Value| {
            let holds = |zone: &&Value| {
                [("x", 0), ("y", 1)].iter().all(|&(key, axis)| {
                    number(&zone["min"][axis]) < number(&site[key])
                        && number(&site[key]) < number(&zone["max"][axis])
                })
            };
            (3 - items(&city["travel"]["zones"]).iter().filter(holds).count()).to_string()
        };
        assert!(
            items(&city["depots"])
                .iter()
                .all(|depot| zone_of(depot) == "3" && depot["opening_cost"] == 200)
        );
        for client in items(&city["clients"]) {
            let length = number(&client["window"][1]) - number(&client["window"][0]);
            assert!(
                allowance
                    .parse()
                    .map_or(client["window"][1] == "999:00", |times: f64| (length
                        - times * number(&client["service_s"]))
                    .abs()
                        <= 0.5)
            );
            assert!(zone == "any" || zone_of(client) == zone);
        }
        assert_eq!(
            items(&city["vehicle_types"]).len(),
            if fleet == "mixed" { 3 } else { 1 }
        );
        assert!(
            greenhaul::solve(&problem(&city), &counted(300))
                .unwrap()
                .unserved
                .is_empty(),
            "{recipe:?}"
        );
    }
}

#[test]
fn the_trace_has_convergence_and_every_operators_use() {
    let scratch = Scratch::new();
    for (algorithm, operators) in [("smaa", 16), ("frr-mab", 16), ("auto", 12)] {
        quick(&[
            "solve",
            &fixture("city-25.json"),
            "--algorithm",
            algorithm,
            "--trace",
            &scratch.path("trace.csv"),
        ])
        .exits(0);
        let rows: Vec<Vec<f64>> = read(&scratch.path("trace.csv"))
            .lines()
            .skip(1)
            .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
            .collect();
        assert!(
            rows.len() > 50
                && rows
                    .windows(2)
                    .all(|pair| pair[1][0] > pair[0][0] && pair[1][2] <= pair[0][2])
        );
        let last = &rows[rows.len() - 1];
        assert_eq!((last[0], last.len()), (2000.0, 3 + 2 * operators));
        assert!(
            algorithm == "auto"
                || (last[3..].iter().step_by(2).sum::<f64>() == 2000.0
                    && last[3..].iter().step_by(2).all(|&uses| uses > 0.0))
        );
    }
}

#[test]
fn the_papers_algorithms_stop_at_its_iteration_count() {
    // 10 × (1 depot + 2 clients + 1 truck)²
    assert_eq!(
        run(&[
            "solve",
            &fixture("small/heavy-drop-first.json"),
            "--algorithm",
            "smaa",
            "--json"
        ])
        .json()["search"]["iterations"],
        160
    );
}

#[test]
fn bench_gives_gaps_and_the_friedman_test() {
    let scratch = Scratch::new();
    for name in ["prodhon.dat", "solomon.txt"] {
        scratch.file(name, read(&fixture(&format!("formats/{name}"))));
    }
    scratch.file("best-known.csv", "instance,value\nsolomon,8\n");
    let args = [
        "bench",
        &scratch.path(""),
        "--seeds",
        "2",
        "--algorithms",
        "auto,smaa",
        "--iterations",
        "200",
        "--csv",
        &scratch.path("out.csv"),
    ];
    run(&args).exits(0).says(&[
        "average",
        "Friedman test on mean costs: mean ranks auto 1.50, smaa 1.50; N = 2",
    ]);
    let table = read(&scratch.path("out.csv"));
    assert!(
        table.contains("\nprodhon,auto,,2108.00,2108.00,0.000,0.000,0.00,")
            && table.contains("\nsolomon,smaa,8,10.00,10.00,25.000,25.000,0.00,"),
        "{table}"
    );
}

fn row(text: &str, section: &str, name: &str) -> Vec<f64> {
    let line = text
        .split(section)
        .nth(1)
        .unwrap()
        .lines()
        .find_map(|line| line.strip_prefix(name))
        .unwrap();
    line.split_whitespace()
        .map(|cell| cell.parse().unwrap_or(f64::NAN))
        .collect()
}

#[test]
fn the_papers_studies_give_tables_4_to_11() {
    let ran = run(&["study", "--sizes", "12", "--iterations", "600"])
        .exits(0)
        .says(&[
            "Table 4",
            "Table 5",
            "Table 6",
            "Table 7",
            "Table 8",
            "Table 10",
            "The paper's headline",
            "routing term",
        ]);
    let [total, depots, vehicles, fuel, waiting, ..] = row(&ran.out, "Table 6", "12DC1")[..] else {
        panic!()
    };
    assert!((total - depots - vehicles - fuel - waiting).abs() < 0.03 && depots % 500.0 == 0.0);
    assert!(depots > 0.0 && vehicles > 0.0 && fuel > 0.0);
    // Windows that never close save money, and small trucks alone cost more.
    assert!(
        row(&ran.out, "Table 9:", "Average")[10] < 0.0
            && row(&ran.out, "Table 11:", "Average")[0] > 0.0
    );
}

#[test]
fn a_users_study_answers_its_four_questions() {
    let text = run(&["study", &fixture("city-25.json"), "--iterations", "4000"])
        .exits(0)
        .out;
    // Planning for time or distance gives another plan, which emits clearly more CO2.
    for rival in ["time", "distance"] {
        assert!(row(&text, "against planning", rival)[3] > 1.0, "{text}");
    }
    assert!(
        row(&text, "single vehicle", "only L1")[1] > 5.0
            && row(&text, "wider windows", "no windows")[1] < -5.0
    );
    let [free, dear] =
        ["0 a kg", "65.95 a kg"].map(|price| row(&text, "carbon price rises", price));
    assert!(dear[0] > free[0] && dear[2] < free[2], "{text}");
    run(&[
        "study",
        &fixture("formats/vrplib.vrp"),
        "--iterations",
        "50",
    ])
    .exits(0)
    .says(&[
        "have no price",
        "only one vehicle type",
        "No client has a window",
        "no engine",
    ]);
}

#[test]
fn a_single_type_is_studied_without_what_refers_to_the_others() {
    let mut given = plane(
        serde_json::json!([{"id": "c", "x": 1, "y": 1, "service_per_type": {"a": 60}, "setup_per_type": {"b": 60}}]),
    );
    given["vehicle_types"] = serde_json::json!([
        {"id": "a", "capacity_kg": 10, "capacity": {"pallets": 5}},
        {"id": "b", "capacity_kg": 20, "required_breaks": [{"duration_s": 60, "max_load": {"pallets": 1}}]},
    ]);
    run(&[
        "study",
        &Scratch::new().json("problem.json", &given),
        "--iterations",
        "20",
    ])
    .exits(0)
    .says(&["only a", "only b"]);
}
