//! `solve` as a user meets it.

use std::process::Stdio;

use serde_json::json;

use crate::support::*;

#[test]
fn the_same_seed_threads_and_iterations_give_the_same_bytes() {
    let scratch = Scratch::new();
    // Large enough for threads to share the plan by regions.
    let city = scratch.file(
        "city.json",
        run(&["generate", "--clients", "160", "--depots", "4"]).out,
    );
    for options in [
        ["--threads", "1"],
        ["--threads", "3"],
        ["--algorithm", "smaa"],
    ] {
        let iterations = if options[1] == "smaa" {
            "1500"
        } else {
            "50000"
        };
        let solve = |seed| {
            run(&[
                &[
                    "solve",
                    &city,
                    "--json",
                    "--iterations",
                    iterations,
                    "--seed",
                    seed,
                ],
                &options[..],
            ]
            .concat())
            .exits(0)
        };
        let (first, other) = (solve("4"), solve("5"));
        assert_eq!(first.out, solve("4").out);
        assert_ne!(orders(&first.json()), orders(&other.json()));
        assert_eq!(first.json()["search"]["iterations"].to_string(), iterations);
    }
}

#[test]
fn the_summary_has_depots_times_costs_litres_and_co2() {
    let ran = run(&[
        "solve",
        &fixture("small/leave-late-instead-of-waiting.json"),
    ])
    .exits(0);
    assert_eq!(
        ran.says(&[
            "L1 from D, 08:50:00 to 09:10:00",
            "09:00 a",
            "Open depots (1 of 1): D",
            "litres",
            "kg CO2",
            "fuel",
            "76.05"
        ])
        .err,
        ""
    );
}

#[test]
fn an_initial_plan_is_never_made_worse_and_a_faulty_one_is_mended() {
    let (scratch, city) = (Scratch::new(), fixture("city-50.json"));
    let mut start = run(&["solve", &city, "--iterations", "30000", "--json"]).json();
    let from = |start: &serde_json::Value| {
        run(&[
            "solve",
            &city,
            "--initial",
            &scratch.json("start.json", start),
            "--iterations",
            "10",
            "--json",
        ])
    };
    assert!(total_cost(&from(&start).exits(0).json()) <= total_cost(&start));
    start["routes"][0]["stops"]
        .as_array_mut()
        .unwrap()
        .reverse();
    start["routes"].as_array_mut().unwrap().pop();
    from(&start).exits(0);
    start["routes"][0]["stops"][0]["client"] = json!("stranger");
    from(&start).exits(2).says(&["initial plan", "stranger"]);
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_gives_the_best_plan_so_far() {
    let child = command(&[
        "solve",
        &fixture("city-50.json"),
        "--time-limit",
        "9999",
        "--threads",
        "2",
        "--json",
    ])
    .stdout(Stdio::piped())
    .stderr(Stdio::piped())
    .spawn()
    .unwrap();
    // Its tenth tick of processor time comes long after the first plan.
    eventually(|| {
        read(&format!("/proc/{}/stat", child.id()))
            .split(' ')
            .nth(13)
            .unwrap()
            .parse::<u32>()
            .unwrap()
            > 30
    });
    signal(&child, "INT");
    assert!(
        !orders(
            &Ran::from(child.wait_with_output().unwrap())
                .exits(0)
                .says(&["interrupted"])
                .json()
        )
        .is_empty()
    );
}

#[test]
fn meta_is_passed_through() {
    let mut given = plane(
        json!([{"id": "a", "x": 1, "y": 0, "meta": {"floor": 3}}, {"id": "b", "x": 1, "y": 0, "pickup_kg": 99, "meta": [1]}]),
    );
    (
        given["meta"],
        given["depots"][0]["meta"],
        given["travel"]["meta"],
    ) = (json!("Monday"), json!(7), json!(true));
    let plan = as_json(&greenhaul::solve(&problem(&given), &counted(10)).unwrap());
    let found = [
        &plan["meta"],
        &plan["routes"][0]["depot_meta"],
        &plan["routes"][0]["stops"][0]["meta"],
        &plan["unserved"][0]["meta"],
    ];
    assert_eq!(json!(found), json!(["Monday", 7, {"floor": 3}, [1]]));
    assert!(problem(&given).to_json().contains("\"meta\": true"));
}

#[test]
fn failures_have_their_exit_status_and_lose_nothing() {
    let (scratch, good) = (Scratch::new(), fixture("small/heavy-drop-first.json"));
    run(&["solve", &scratch.path("absent.json")])
        .exits(1)
        .says(&["absent.json"]);
    run(&[
        "solve",
        &good,
        "--time-limit",
        "9999",
        "-o",
        &scratch.path("no/folder.json"),
    ])
    .exits(1)
    .says(&["cannot write"]);
    for usage in [
        ["--time-limit", "nan"],
        ["--time-limit", "-1"],
        ["--threads", "0"],
        ["--algorithm", "best"],
    ] {
        run(&[&["solve", &good], &usage[..]].concat())
            .exits(2)
            .says(&[&usage[0][2..]]);
    }
    let (old, copy) = (
        scratch.file("plan.json", "yesterday"),
        scratch.file("copy.json", read(&good)),
    );
    run(&["solve", &fixture("refused/zero-speed.json"), "-o", &old]).exits(2);
    run(&["solve", &copy, "-o", &copy])
        .exits(2)
        .says(&["named twice"]);
    assert_eq!([read(&old), read(&copy)], ["yesterday".into(), read(&good)]);
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    let file = Scratch::new();
    let ran = run(&[
        "solve",
        &file.json(
            "p.json",
            &plane(json!([{"id": "a\u{1b}[2Jb", "x": 1, "y": 0}])),
        ),
        "--iterations",
        "1",
    ])
    .exits(0);
    assert!(ran.out.contains("[2Jb") && !ran.out.contains('\u{1b}'));
}

#[test]
fn no_command_writes_over_what_it_reads() {
    let (scratch, given) = (Scratch::new(), read(&fixture("city-25.json")));
    let (problem, plan, other) = (
        scratch.file("city.json", &given),
        scratch.path("plan"),
        scratch.path("other"),
    );
    let listing = scratch.file("best-known.csv", "instance,value\ncity,900\n");
    quick(&["solve", &problem, "-o", &plan]).exits(0);
    let before = read(&plan);
    for line in [
        &["study", &problem, "--report", &problem][..],
        &["solve", &problem, "--initial", &plan, "--report", &plan],
        &[
            "replan", &problem, &plan, "--now", "0:00", "-o", &other, "--stops", &plan,
        ],
        &["bench", &scratch.path(""), "--csv", &listing],
        &["bench", &scratch.path(""), "--csv", &problem],
    ] {
        run(line).exits(2).says(&["named twice"]);
    }
    assert_eq!([read(&problem), read(&plan)], [given, before]);
    quick(&["solve", &problem, "--initial", &plan, "-o", &plan]).exits(0);
}

#[test]
fn a_file_that_goes_to_standard_output_has_it_to_itself() {
    let solve = |flags: [&str; 2]| {
        run(&[
            &["solve", &fixture("city-25.json"), "--iterations", "20"],
            &flags[..],
        ]
        .concat())
    };
    assert_eq!(solve(["-o", "/dev/stdout"]).json()["version"], 1);
    let trace = solve(["--trace", "-"]).exits(0);
    assert!(trace.out.contains("best_cost") && !trace.out.contains("Total cost"));
}
