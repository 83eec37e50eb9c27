//! The host library without JSON: problems and states in code, progress, spreadsheets and reports.

use std::sync::atomic::Ordering;

use greenhaul::{
    Break, Client, Departure, Depot, Engine, ErrorKind, Fuel, Plan, Position, Preset, Problem,
    ProblemBuilder, Reloads, Rest, RouteState, Shipment, Spreadsheets, State, Travel, TravelKind,
    VehicleType, Visit, Zone,
};
use serde_json::{Value, json};

use crate::outputs::fleet_example;
use crate::support::*;

/// A van that costs 1 a km, and clients a, b and c in a row, whose windows force that order.
fn street() -> ProblemBuilder {
    let mut builder = ProblemBuilder::new(Travel::straight(60.0));
    builder.prices.distance_per_km = 1.0;
    let mut van = VehicleType::new("van");
    van.capacity_kg = Some(10.0);
    builder.vehicle_types.push(van);
    builder.depots.push(Depot::new("D", Position::xy(0.0, 0.0)));
    for (id, x) in [("a", 5.0), ("b", 10.0), ("c", 15.0)] {
        let mut client = Client::new(id, Position::xy(x, 0.0));
        client.delivery_kg = 3.0;
        client.set_window(0.0, 60.0 * x + 200.0);
        builder.clients.push(client);
    }
    builder
}

fn solved(problem: &Problem) -> Plan {
    greenhaul::solve(problem, &counted(300)).unwrap()
}

#[test]
fn a_problem_built_in_code_is_the_one_that_its_file_gives() {
    let mut builder = street();
    builder.travel = Travel::zones(60.0, vec![Zone::new([1.0, 1.0], [2.0, 2.0], 30.0)]);
    builder.fuel = Fuel::new(40.0, 800.0, 2.5);
    builder.departure = Departure::Fixed;
    builder.depots[0].set_window(60.0, f64::INFINITY);
    builder.clients.truncate(1);
    let mut engine = Engine::default();
    engine.drag = Some(0.5);
    builder.vehicle_types[0].preset = Some(Preset::L2);
    builder.vehicle_types[0].engine = Some(engine);
    let built = builder.build("street").unwrap();
    let read = problem(&json!({
        "prices": {"distance_per_km": 1}, "departure": "fixed",
        "fuel": {"heating_kj_per_g": 40, "density_g_per_l": 800, "co2_kg_per_l": 2.5},
        "travel": {"kind": "zones", "speed_kmh": 60, "zones": [{"min": [1, 1], "max": [2, 2], "speed_kmh": 30}]},
        "vehicle_types": [{"id": "van", "preset": "L2", "capacity_kg": 10, "engine": {"drag": 0.5}}],
        "depots": [{"id": "D", "x": 0, "y": 0, "window": [60, 999 * 3600]}],
        "clients": [{"id": "a", "x": 5, "y": 0, "delivery_kg": 3, "window": [0, 500]}],
    }));
    assert_eq!(built.to_json(), read.to_json());
    assert_eq!(solved(&built).cost.total, 10.0);
}

#[test]
fn sites_need_no_position_with_a_matrix() {
    let table = |out: f64| vec![vec![Some(0.0), Some(out)], vec![Some(2.0 * out), Some(0.0)]];
    let mut builder = street();
    builder.travel = Travel::matrix(table(1000.0), table(60.0));
    builder.depots = vec![Depot::new("D", None)];
    builder.clients = vec![Client::new("a", None)];
    let problem = builder.build("matrix").unwrap();
    assert_eq!(problem.clients()[0].position(), None);
    assert_eq!(solved(&problem).cost.total, 3.0);
}

#[test]
fn a_problems_parts_can_be_read_changed_and_built_again() {
    let mut given =
        plane(json!([{"id": "a", "x": 3, "y": 4, "window": ["08:00", "09:00"], "meta": 7}]));
    given["meta"] = json!("Monday");
    given["fuel"] = json!("paper");
    let read = problem(&given);
    let client = read.client("a").unwrap();
    assert_eq!(client.position(), Some(Position::xy(3.0, 4.0)));
    let windows: Vec<_> = client.windows().map(|w| (w.opens_s, w.closes_s)).collect();
    assert_eq!(windows, [(28_800.0, 32_400.0)]);
    assert_eq!((read.client("z"), read.depots()[0].window()), (None, None));
    assert_eq!(read.vehicle_types()[0].capacity_kg, Some(10.0));
    assert_eq!(read.travel().kind, TravelKind::Straight);

    let mut builder = read.to_builder();
    assert_eq!(builder.fuel, Fuel::PAPER);
    builder.prices.distance_per_km *= 3.0;
    let plan = as_json(&solved(&builder.build("dearer").unwrap()));
    assert_eq!(number(&plan["cost"]["total"]), 30.0);
    assert_eq!(plan["meta"], "Monday");
    assert_eq!(plan["routes"][0]["stops"][0]["meta"], 7);
}

#[test]
fn mistakes_in_code_are_refused_by_name() {
    type Mistake = fn(&mut ProblemBuilder);
    let mistakes: [(Mistake, &str); 9] = [
        (|b| b.clients[1].delivery_kg = f64::NAN, "client \"b\""),
        (|b| b.clients[1].set_window(9.0, 1.0), "client \"b\""),
        (|b| b.clients[1].set_window(0.0, f64::NAN), "client \"b\""),
        (|b| b.clients[1].set_window(0.0, 1.7e9), "client \"b\""),
        (|b| b.depots[0].set_window(-1.0, 9.0), "depot \"D\""),
        (|b| b.clients[1].id = "a".into(), "both have the id"),
        (|b| b.clients[1] = Client::new("b", None), "no position"),
        (|b| b.vehicle_types[0].capacity_kg = None, "capacity_kg"),
        (|b| b.travel.kind = TravelKind::Zones, "needs zones"),
    ];
    for (mistake, phrase) in mistakes {
        let mut builder = street();
        mistake(&mut builder);
        let error = builder.build("street").unwrap_err();
        let message = error.to_string();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(
            message.starts_with("street: ") && message.contains(phrase),
            "{message}"
        );
    }
}

/// The van has served a, b has cancelled, and p has something to collect.
fn after_the_first_stop() -> State {
    let mut truck = RouteState::new("R1");
    truck.served.push(Visit::new("a"));
    truck.ready_s = Some(360.0);
    let mut pickup = Client::new("p", Position::xy(12.0, 0.0));
    pickup.pickup_kg = 2.0;
    pickup.set_window(0.0, 800.0);
    let mut state = State::new(330.0);
    state.routes.push(truck);
    state.cancelled.push("b".into());
    state.new_clients.push(pickup);
    state
}

#[test]
fn a_state_built_in_code_replans_like_its_file() {
    let problem = street().build("street").unwrap();
    let (morning, settings) = (solved(&problem), counted(300));
    let file = json!({
        "now": "00:05:30", "cancelled": ["b"], "routes": [{"id": "R1", "served": ["a"], "ready_at": "00:06"}],
        "new_clients": [{"id": "p", "x": 12, "y": 0, "pickup_kg": 2, "window": [0, 800]}],
    });
    let read = State::parse("state", file.to_string().as_bytes()).unwrap();
    let mut reports = 0;
    let built = greenhaul::replan_with_progress(
        &problem,
        &morning,
        &after_the_first_stop(),
        &settings,
        |_| reports += 1,
    )
    .unwrap();
    assert!(reports > 0);
    assert_eq!(orders(&as_json(&built)), ["a p c"]);
    let from_file = greenhaul::replan(&problem, &morning, &read, &settings).unwrap();
    assert_eq!(built.to_json(), from_file.to_json());
    assert!(built.to_stop_list(&problem).unwrap().contains(",p,12,0,"));

    for time in [f64::NAN, -1.0, 1.7e9] {
        let [mut bad_now, mut bad_ready] = [read.clone(), read.clone()];
        (bad_now.now_s, bad_ready.routes[0].ready_s) = (time, Some(time));
        for (state, key) in [(bad_now, "now: "), (bad_ready, "ready_at: ")] {
            let error = greenhaul::replan(&problem, &morning, &state, &settings).unwrap_err();
            assert!(error.to_string().contains(key), "{error}");
        }
    }
}

#[test]
fn progress_rises_to_the_end_and_does_not_change_the_plan() {
    let (problem, settings) = (
        Problem::read(fixture("city-25.json")).unwrap(),
        counted(3000),
    );
    let mut seen = Vec::new();
    let plan = greenhaul::solve_with_progress(&problem, &settings, |now| seen.push(*now)).unwrap();
    assert_eq!(
        plan.to_json(),
        greenhaul::solve(&problem, &settings).unwrap().to_json()
    );
    assert!(seen.len() > 10 && seen.is_sorted_by_key(|progress| progress.spent));
    let last = seen[seen.len() - 1];
    assert_eq!((last.spent, last.iterations), (1.0, 3000));
    assert!((last.best_cost.unwrap() / plan.cost.total - 1.0).abs() < 0.02);
}

#[test]
fn a_cancelled_search_gives_its_best_plan_so_far() {
    let problem = Problem::read(fixture("city-25.json")).unwrap();
    let mut settings = counted(1_000_000_000);
    settings.threads = Some(2);
    let plan = greenhaul::solve_with_progress(&problem, &settings, |progress| {
        settings
            .stop
            .fetch_or(progress.iterations > 0, Ordering::Relaxed);
    })
    .unwrap();
    assert!(plan.search.iterations < 1_000_000_000 && plan.unserved.is_empty());
    assert!(greenhaul::check(&problem, &plan).unwrap().valid);
}

#[test]
fn spreadsheets_give_the_same_outputs_as_the_command() {
    let scratch = Scratch::new();
    let clients = scratch.file(
        "clients.csv",
        "name,lat,lon,delivery (kg),colour\na,52.52,13.4,800,red\nb,52.5,13.35,500,blue\n",
    );
    let depots = scratch.file("depots.csv", "name,lat,lon\nyard,52.45,13.3\n");
    let mut sheets = Spreadsheets::new(&clients);
    assert!(
        sheets
            .read()
            .unwrap_err()
            .to_string()
            .contains("no sheet of depots")
    );
    sheets.depots = Some(depots.clone().into());
    let problem = sheets.read().unwrap();
    assert!(problem.warnings()[0].contains("colour"));
    assert!(problem.assumptions()[0].starts_with("vehicles: "));

    let [page, stops, map] = ["page.html", "stops.csv", "map.json"].map(|name| scratch.path(name));
    run(&[
        "solve",
        "--clients",
        &clients,
        "--depots",
        &depots,
        "--iterations",
        "300",
        "--report",
        &page,
        "--stops",
        &stops,
        "--geojson",
        &map,
    ])
    .exits(0);
    let plan = solved(&problem);
    assert_eq!(plan.to_html(&problem).unwrap(), read(&page));
    assert_eq!(plan.to_stop_list(&problem).unwrap(), read(&stops));
    assert_eq!(plan.to_geojson(&problem).unwrap(), read(&map));
}

#[test]
fn only_a_whole_plan_for_the_problem_is_written_out() {
    let street = street().build("street").unwrap();
    let plan = solved(&street);
    let refusal = |written: Result<String, greenhaul::Error>| written.unwrap_err().to_string();
    let other = problem(&plane(json!([{"id": "z", "x": 1, "y": 1}])));
    assert!(refusal(plan.to_html(&other)).contains("does not fit"));
    assert!(refusal(plan.to_geojson(&street)).contains("latitude"));

    let stops: Value = ["a", "b", "c"]
        .iter()
        .map(|id| json!({"client": id}))
        .collect();
    let bare = json!({"routes": [{"depot": "D", "vehicle_type": "van", "stops": stops}]});
    let bare = Plan::parse("bare", bare.to_string().as_bytes()).unwrap();
    assert!(refusal(bare.to_stop_list(&street)).contains("leaves figures out"));
    let mut settings = counted(0);
    settings.initial = Some(bare);
    let filled = greenhaul::solve(&street, &settings).unwrap();
    assert_eq!(
        filled.to_stop_list(&street).unwrap(),
        plan.to_stop_list(&street).unwrap()
    );
}

#[test]
fn a_fleets_rules_can_be_set_in_code() {
    let mut builder = street();
    let van = &mut builder.vehicle_types[0];
    van.count = Some(1);
    van.capacity.insert("pallets".into(), 2.0);
    van.set_shift(60.0, 20_000.0);
    van.reloads = Some(Reloads::new(1, 600.0));
    van.breaks.push(Break::new(300.0, 3000.0, 4000.0));
    van.rest = Some(Rest::new(16_200.0, 2700.0));
    van.prices.get_or_insert_default().distance_per_km = Some(2.0);
    for client in &mut builder.clients {
        client.delivery.insert("pallets".into(), 1.0);
    }
    builder.clients[0].set_release(5000.0);
    builder.clients[0].add_window(6000.0, 7000.0);
    builder.shipments.push(Shipment::new("b", "c", 1.0));
    let problem = builder.build("fleet").unwrap();
    assert_eq!(problem.clients()[0].windows().count(), 2);
    let plan = greenhaul::solve(&problem, &counted(500)).unwrap();
    assert_eq!(orders(&as_json(&plan)), ["b c", "a"]);
    assert_eq!(plan.cost.total, 80.0);

    // Its trips are joined again, in whatever order they are listed.
    let mut settings = counted(0);
    settings.initial.insert(plan.clone()).routes.reverse();
    let again = greenhaul::solve(&problem, &settings).unwrap();
    assert_eq!(as_json(&again)["routes"], as_json(&plan)["routes"]);
}

#[test]
fn an_initial_plan_wins_neither_by_numbers_nor_by_ignoring_the_buffer() {
    let mut builder = street();
    builder.vehicle_types[0].count = Some(1);
    builder.clients[2].delivery_kg = 10.0;
    let mut settings = counted(500);
    let solve = |builder: &ProblemBuilder, settings: &greenhaul::Settings| {
        greenhaul::solve(&builder.clone().build("p").unwrap(), settings).unwrap()
    };
    settings.initial = Some(solve(&builder, &settings));
    builder.clients[2].priority = 1;
    assert_eq!(orders(&as_json(&solve(&builder, &settings))), ["c"]);
    builder.buffer_s = 300.0;
    assert!(solve(&builder, &settings).routes.is_empty());
}

#[test]
fn work_that_lacks_a_fleets_rules_refuses_them_by_name() {
    let scratch = Scratch::new();
    let file = scratch.json("p.json", &fleet_example());
    quick(&["device", "solve", "--port", "local", &file])
        .exits(2)
        .says(&["the device does not have the rule `shipments`"]);
    for algorithm in ["smaa", "frr-mab"] {
        quick(&["solve", &file, "--algorithm", algorithm])
            .exits(2)
            .says(&["uses the rule `depot", "algorithm auto"]);
    }
}

#[test]
fn a_study_varies_a_fleets_windows_units_and_prices() {
    let (scratch, mut given) = (Scratch::new(), fleet_example());
    given["prices"]["fuel_per_l"] = json!(1);
    given["vehicle_types"][0]["preset"] = json!("L1");
    let hired = json!({"id": "hired", "preset": "L2", "prices": {"co2_per_kg": 1}});
    given["vehicle_types"].as_array_mut().unwrap().push(hired);
    run(&[
        "study",
        &scratch.json("p.json", &given),
        "--iterations",
        "200",
    ])
    .exits(0)
    .says(&["only hired", "± 60 min", "no windows"]);
}
