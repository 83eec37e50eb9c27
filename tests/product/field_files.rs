//! Other solvers' files: VRPLIB's dialects, Li and Lim's files, solutions, and marks for "no limit".

use serde_json::{Value, json};

use crate::support::*;

fn field(name: &str) -> String {
    fixture(&format!("formats/field/{name}"))
}

fn cost(file: &str) -> f64 {
    number(&quick(&["solve", file]).exits(0).json()["cost"]["total"])
}

/// A copy of a fixture with one change.
fn changed(scratch: &Scratch, name: &str, from: &str, to: &str) -> String {
    let text = read(&field(name));
    assert!(text.contains(from), "{from:?} is not in {name}");
    scratch.file(name, text.replacen(from, to, 1))
}

fn summary(args: &[&str]) -> Ran {
    run(&[&["solve", "--iterations", "2000"], args].concat())
}

fn solution(file: &str) -> String {
    let scratch = Scratch::new();
    summary(&[file, "-o", &scratch.path("plan.sol")]).exits(0);
    read(&scratch.path("plan.sol"))
}

#[test]
fn each_dialect_gets_its_cost_and_converts_to_the_same_problem() {
    let scratch = Scratch::new();
    for (name, expected) in [
        ("open-routes.vrp", 20.0 + 30.0),
        // The second load keeps the first two clients apart.
        ("two-loads.vrp", 20.0 + 40.0 + 60.0),
        ("mixed-fleet.vrp", (20.0 + 40.0) + (10.0 + 0.5 * 60.0)),
        // The near depot has only one vehicle.
        ("home-depots.vrp", 20.0 + 160.0 + 20.0),
        // The second client's goods are not ready in time for the first trip.
        ("trips.vrp", 20.0 + 40.0 + 60.0),
        ("prizes.vrp", 40.0 + 10.0),
        ("allowed-clients.vrp", 40.0 + (10.0 + 31.623 + 30.0)),
        ("amounts.vrpspd", 40.0 + 60.0),
        ("pairs.pdptw", 40.0 + 40.0),
        // The same clients, but one vehicle comes before a short way.
        ("li-lim.txt", 1000.0 + 120.0),
    ] {
        let converted = scratch.path("converted.json");
        run(&["convert", &field(name), "-o", &converted]).exits(0);
        for found in [cost(&field(name)), cost(&converted)] {
            assert!((found - expected).abs() < 1e-6, "{name}: {found}");
        }
    }
}

#[test]
fn limits_on_vehicles_are_obeyed() {
    let scratch = Scratch::new();
    for (name, from, to, unserved) in [
        (
            "unknown-key-max-distance.vrp",
            "MAX_DISTANCE",
            "VEHICLES_MAX_DISTANCE",
            1,
        ),
        ("home-depots.vrp", "DURATION : 170", "DURATION : 164", 1),
        (
            "trips.vrp",
            "CAPACITY",
            "VEHICLES_MAX_RELOADS : 1\nCAPACITY",
            1,
        ),
        // A shipment that does not fit loses both its ends.
        ("li-lim.txt", "2 10 1", "2 4 1", 2),
    ] {
        let plan = quick(&["solve", &changed(&scratch, name, from, to)])
            .exits(3)
            .json();
        assert_eq!(items(&plan["unserved"]).len(), unserved, "{name}");
    }
}

#[test]
fn vehicles_that_are_alike_become_one_type() {
    let problem = run(&["convert", &field("mixed-fleet.vrp")]).exits(0).json();
    let vehicle = |id, kg, fixed, price: Value| json!({"id": id, "capacity_kg": kg, "fixed_cost": fixed, "count": 2, "prices": {"distance_per_km": price}});
    assert_eq!(
        problem["vehicle_types"],
        json!([
            vehicle("V1+3", 5, 10, json!(0.5)),
            vehicle("V2+4", 10, 20, json!(1))
        ])
    );
}

#[test]
fn what_is_not_obeyed_is_refused_by_name() {
    let scratch = Scratch::new();
    for (name, phrase) in [
        ("backhauls.vrp", "line 2: TYPE \"VRPB\" is not supported"),
        (
            "unknown-key-max-distance.vrp",
            "line 5: \"MAX_DISTANCE\" is not supported",
        ),
    ] {
        summary(&[&field(name)]).exits(2).says(&[name, phrase]);
    }
    for (name, from, to, phrase) in [
        (
            "open-routes.vrp",
            "OVRP",
            "CCVRP",
            "TYPE \"CCVRP\" is not supported",
        ),
        (
            "open-routes.vrp",
            "OVRP",
            "PCVRPTW",
            "needs a PRIZE_SECTION",
        ),
        (
            "open-routes.vrp",
            "2 10 0",
            "2 10 0 7",
            "line 8: NODE_COORD has 3 values",
        ),
        (
            "open-routes.vrp",
            "2 5\n",
            "2 5 1\n",
            "line 13: DEMAND has 2 values",
        ),
        (
            "open-routes.vrp",
            "1 0\n2 5",
            "1 3\n2 5",
            "line 12: DEMAND gives a depot 3",
        ),
        (
            "open-routes.vrp",
            ": 10\n",
            ": 10\n12\n",
            "line 6: numbers outside any section",
        ),
        (
            "open-routes.vrp",
            "-1\n",
            "-1\n2\n",
            "DEPOT_SECTION names node -1",
        ),
        (
            "open-routes.vrp",
            "CAPACITY",
            "SCALE : 10\nCAPACITY",
            "SCALE 10 is not supported",
        ),
        ("two-loads.vrp", "10 4", "10 4 4 4 4 4", "the limit is 5"),
        (
            "prizes.vrp",
            "PRIZE_SECTION",
            "MUTUALLY_EXCLUSIVE_GROUP_SECTION",
            "GROUP_SECTION\" is not supported",
        ),
        (
            "mixed-fleet.vrp",
            "VEHICLES : 4",
            "VEHICLES : 5",
            "each of the 5 vehicles",
        ),
        (
            "mixed-fleet.vrp",
            "VEHICLES : 4",
            "VEHICLES : 4\nCAPACITY : 5",
            "remove one",
        ),
        (
            "home-depots.vrp",
            "4 1\n",
            "4 3\n",
            "node 3, which is no depot",
        ),
        (
            "home-depots.vrp",
            "CAPACITY",
            "VEHICLES_RELOAD_DEPOT : 1\nCAPACITY",
            "only where it starts",
        ),
        (
            "allowed-clients.vrp",
            "2 2 4",
            "2 2 9",
            "node 9, which does not exist",
        ),
        (
            "amounts.vrpspd",
            "VRPSPD",
            "CVRP",
            "what its last two columns are",
        ),
        ("pairs.pdptw", "0 0 3", "0 0 5", "names it back"),
        ("li-lim.txt", "2 10 1", "2 10 2", "line 1: a speed of 2"),
        (
            "li-lim.txt",
            "-4 60",
            "-3 60",
            "line 3: the load is 4 here and -3",
        ),
        ("li-lim.txt", "0 3 0", "0 3 0 1", "line 6: expected number"),
        (
            "../solomon.txt",
            "30    40",
            "30    40  7",
            "remove the extra columns",
        ),
        (
            "../prodhon.dat",
            "50\t50",
            "50\t50\t7",
            "remove the extra columns",
        ),
        (
            "../schneider.json",
            "\"demand\": 2",
            "\"demand\": 2, \"due\": 9",
            "due",
        ),
    ] {
        let file = scratch.file("faulty", read(&field(name)).replacen(from, to, 1));
        summary(&[&file]).exits(2).says(&["faulty", phrase]);
    }
}

#[test]
fn the_summary_says_how_lengths_and_costs_were_read() {
    for (name, phrase) in [
        ("../vrplib.vrp", "nearest integer (--rounding nearest)"),
        ("../solomon.txt", "one decimal (--rounding trunc1)"),
        ("../vrplib-explicit.vrp", "the file's matrix"),
        ("mixed-fleet.vrp", "divided by 100"),
        (
            "li-lim.txt",
            "each costs 1000, so that the fewest come first",
        ),
    ] {
        let ran = summary(&[&field(name)]).exits(0);
        assert!(
            ran.out.contains(phrase) && ran.err.is_empty(),
            "{}{}",
            ran.out,
            ran.err
        );
    }
}

#[test]
fn a_file_whose_published_value_is_unrounded_gets_a_warning() {
    let scratch = Scratch::new();
    let text = read(&fixture("formats/vrplib.vrp"));
    for (name, warned) in [
        ("CMT1", true),
        ("Golden_12", true),
        ("Li_21", true),
        ("tai75a", true),
        ("mine\nCOMMENT : 524.61", true),
        ("X-n101-k25", false),
        ("Lisbon1", false),
    ] {
        let file = scratch.file("set.vrp", text.replace("three", name));
        let warns = |args: &[&str]| summary(args).exits(0).err.contains("unrounded lengths");
        assert_eq!(
            [warns(&[&file]), warns(&[&file, "--rounding", "none"])],
            [warned, false],
            "{name}"
        );
    }
}

#[test]
fn a_solution_has_the_files_vehicle_numbers_and_its_reloads() {
    assert_eq!(
        solution(&field("trips.vrp")),
        "Route #1: 1 0 2 0 3\nCost: 120\n"
    );
    assert_eq!(
        solution(&field("mixed-fleet.vrp")).replace("2 1", "1 2"),
        "Route #1: 3\nRoute #2: 1 2\nRoute #3:\nRoute #4:\nCost: 100\n"
    );
    assert!(solution(&field("home-depots.vrp")).ends_with("Route #3:\nRoute #4: 2\nCost: 200\n"));
    // The larger delivery must be off the truck before the larger pickup goes on.
    assert!(solution(&field("amounts.vrpspd")).contains(": 2 1\n"));
}

#[test]
fn a_solution_that_could_not_name_its_depots_is_refused() {
    let scratch = Scratch::new();
    let kept = scratch.file("plan.sol", "kept");
    summary(&[&fixture("formats/prodhon.dat"), "-o", &kept])
        .exits(2)
        .says(&["plan.sol", "cannot say where a route starts"]);
    assert_eq!(read(&kept), "kept");
}

#[test]
fn other_tools_marks_for_no_limit_may_end_a_window_but_not_open_it() {
    let scratch = Scratch::new();
    let text = read(&field("unlimited-window.json"));
    for mark in [
        "2147483647",
        "4294967295",
        "9223372036854775807",
        "1e18",
        "999999999",
        "null",
    ] {
        let open_ended = text.replace("9223372036854775807", mark);
        let file = scratch.file("marked.json", &open_ended);
        let converted = scratch.file("converted.json", run(&["convert", &file]).exits(0).out);
        assert_eq!([cost(&file), cost(&converted)], [20.0; 2], "{mark}");
        let never = scratch.file("never.json", open_ended.replace("600", mark));
        summary(&[&never])
            .exits(2)
            .says(&["\"c2\"", "only the end of a window"]);
    }
    for (from, to, place) in [
        (
            "\"id\": \"c1\"",
            "\"id\": \"c1\", \"release\": 1e18",
            "its release",
        ),
        (
            "\"id\": \"v1\"",
            "\"id\": \"v1\", \"shift\": [null, null]",
            "its shift",
        ),
    ] {
        let never = scratch.file("never.json", text.replace(from, to));
        summary(&[&never]).exits(2).says(&[place, "never starts"]);
    }
    // No limit is not a limit that is merely far off.
    assert_eq!(
        cost(&scratch.file("late.json", text.replace("600", "5000000"))),
        20.0
    );
}

#[test]
fn a_row_of_nines_in_a_matrix_gets_a_warning() {
    quick(&["solve", &field("no-road-99999999.json")]).says(&[
        "warning",
        "from depot \"D1\" to client \"c2\" is 99999999",
        "write null",
    ]);
}

#[test]
fn an_osrm_cell_a_little_below_zero_is_mended() {
    let scratch = Scratch::new();
    let [clients, depots] =
        ["clients", "depots"].map(|name| fixture(&format!("formats/osrm-{name}.csv")));
    let convert = |table: &str| {
        run(&[
            "convert",
            "--clients",
            &clients,
            "--depots",
            &depots,
            "--matrix",
            table,
        ])
    };
    let name = "negative-cell.osrm.json";
    let ran = convert(&field(name))
        .exits(0)
        .says(&["warning", "\"a\" to \"b\" (-8.7 m)"]);
    assert_eq!(ran.json()["travel"]["distances_m"][1][2], 0);
    convert(&changed(&scratch, name, "-8.7", "-8700"))
        .exits(2)
        .says(&[name, "far below zero"]);
}

#[test]
fn bench_counts_listed_vehicles_at_their_fixed_cost() {
    let scratch = Scratch::new();
    scratch.file("pairs.txt", read(&field("li-lim.txt")));
    scratch.file("best-known.csv", "instance,vehicles,value\npairs,1,120\n");
    let table = scratch.path("table.csv");
    run(&[
        "bench",
        &scratch.path(""),
        "--seeds",
        "1",
        "--iterations",
        "2000",
        "--csv",
        &table,
    ])
    .exits(0);
    assert!(
        read(&table).contains("pairs,auto,1120,1120.00,1120.00,0.000"),
        "{}",
        read(&table)
    );
}
