//! `check` finds each broken rule and each false figure, with its numbers.

use std::collections::BTreeSet;

use greenhaul::{Plan, Problem, State};
use serde_json::{Value, json};

use crate::support::*;

fn route(depot: &str, stops: &[&str]) -> Value {
    json!({"depot": depot, "vehicle_type": "van", "stops": stops.iter().map(|id| json!({"client": id})).collect::<Vec<_>>()})
}

fn check(problem: &Value, plan: &Value) -> Ran {
    let scratch = Scratch::new();
    run(&[
        "check",
        &scratch.json("problem.json", problem),
        &scratch.json("plan.json", plan),
    ])
}

#[test]
fn every_broken_rule_is_listed_at_once() {
    let mut problem = plane(json!([
        {"id": "a", "x": 10, "y": 0, "delivery_kg": 8}, {"id": "b", "x": 20, "y": 0, "delivery_kg": 5, "window": [0, 900]},
        {"id": "c", "x": 1, "y": 0}, {"id": "d", "x": 2, "y": 0},
    ]));
    problem["depots"][0] =
        json!({"id": "D", "x": 0, "y": 0, "capacity_kg": 12, "window": [60, 2000]});
    problem["vehicle_types"][0] =
        json!({"id": "van", "capacity_kg": 10, "count": 1, "max_duration_s": 1000});
    let mut plan = json!({"cost": {"total": 1}, "routes": [route("D", &["a", "b"]), route("D", &["c", "c", "z"]), route("X", &[])]});
    plan["routes"][1]["depart_s"] = json!(0);
    check(&problem, &plan).exits(3).says(&[
        "carries 13 kg on the way to client \"a\", over the capacity of 10 kg",
        "360 s late",
        "is back at 00:41:00 (2460 s), after depot \"D\" closes",
        "lasts 2400 s, longer than the max_duration_s of 1000",
        "sends out 13 kg, over its capacity of 12 kg",
        "2 routes use vehicle type \"van\", but its count is 1",
        "client \"c\" appears 2 times",
        "client \"d\" is on no route",
        "client \"z\" is not in the problem",
        "depot \"X\" is not in the problem",
        "before its depot opens",
        "states cost.total as 1, but it is 42",
    ]);
}

#[test]
fn a_plan_needs_only_its_decisions() {
    check(
        &plane(json!([{"id": "a", "x": 3, "y": 4}])),
        &json!({"routes": [route("D", &["a"])]}),
    )
    .exits(0)
    .says(&["10.00"]);
}

#[test]
fn a_missing_road_and_a_late_fixed_departure_are_found() {
    let mut problem = read_json(&fixture("small/one-way-and-no-road.json"));
    problem["departure"] = json!("fixed");
    let mut plan = json!({"routes": [route("D", &["a", "b"])], "unserved": [{"client": "island"}]});
    plan["routes"][0]["depart_s"] = json!(5);
    check(&problem, &plan).exits(3).says(&[
        "from depot \"D\" to client \"a\", there is no road",
        "departure is fixed",
    ]);
}

#[test]
fn a_path_must_follow_the_streets_at_their_speeds() {
    let file = fixture("small/through-the-thrifty-zone.json");
    let (problem, good) = (read_json(&file), quick(&["solve", &file]).json());
    for (pointer, value, fault) in [
        (
            "/routes/0/legs/0/speeds_kmh/1",
            json!(90),
            "driven at 90 km/h where the speed is 45",
        ),
        ("/routes/0/legs/0/path/1", json!([1, 1]), "is diagonal"),
        (
            "/routes/0/legs/0/path/0",
            json!([0.5, 0]),
            "where it should have",
        ),
        ("/routes/0/legs", json!([]), "no path"),
        (
            "/routes/0/stops/0/arrive_s",
            json!(1),
            "states arrive_s at \"a\" as 1, but it is 720",
        ),
    ] {
        let mut plan = good.clone();
        *plan.pointer_mut(pointer).unwrap() = value;
        check(&problem, &plan).exits(3).says(&[fault]);
    }
}

/// The JSON pointer of every number in `value`.
fn numbers(value: &Value, at: String, found: &mut Vec<String>) {
    match value {
        Value::Number(_) => found.push(at),
        Value::Array(list) => (list.iter().enumerate())
            .for_each(|(index, item)| numbers(item, format!("{at}/{index}"), found)),
        Value::Object(keys) => {
            (keys.iter()).for_each(|(key, item)| numbers(item, format!("{at}/{key}"), found))
        }
        _ => {}
    }
}

/// Raises and lowers each figure in turn, and returns the keys that it tried.
pub fn falsify_each_figure(problem: &Problem, plan: &Value) -> BTreeSet<String> {
    assert_eq!(faults(problem, plan), [""; 0]);
    let (mut pointers, mut keys) = (Vec::new(), BTreeSet::new());
    for part in ["cost", "totals", "routes"] {
        numbers(&plan[part], format!("/{part}"), &mut pointers);
    }
    // When to take a break, and for how long, is a decision.
    pointers.retain(|pointer| !pointer.contains("/breaks/"));
    // A waypoint, and the way there, are a record of what a state said.
    let has_parts = |leg: &str| plan.pointer(&format!("{leg}/parts")).is_some();
    pointers.retain(|pointer| {
        !["/parts/", "/path/", "/speeds_kmh/"].iter().any(|key| {
            pointer
                .split_once(key)
                .is_some_and(|(leg, _)| has_parts(leg))
        })
    });
    for pointer in pointers {
        let (parent, last) = pointer.rsplit_once('/').unwrap();
        let key = pointer
            .rsplit('/')
            .find(|part| part.parse::<usize>().is_err());
        keys.insert(key.unwrap().to_owned());
        let step = match last {
            // When a truck left a served stop is a record, which only its neighbours can contradict.
            "leave_s" if plan.pointer(parent).unwrap()["done"] == true => 7200.0,
            "return_s" if plan.pointer(parent).unwrap()["returned"] == true => 7200.0,
            _ if parent.ends_with("speeds_kmh") => 5.0,
            _ if last.ends_with("_s") => 2.0,
            _ => 0.05,
        };
        for change in [step, -step] {
            let mut false_plan = plan.clone();
            let figure = false_plan.pointer_mut(&pointer).unwrap();
            *figure = json!(number(figure) + change);
            let passes = faults(problem, &false_plan).is_empty();
            assert!(!passes, "{pointer} may change by {change} in {plan}");
        }
    }
    keys
}

/// Each truck has served up to two stops, and the last client of each longer route cancels.
fn mid_day(plan: &Value) -> Value {
    let (mut routes, mut cancelled, mut now) = (Vec::new(), Vec::new(), 0.0f64);
    for route in items(&plan["routes"]) {
        let stops = items(&route["stops"]);
        let (served, rest) = stops.split_at(stops.len().min(2));
        let ready_at = number(&served[served.len() - 1]["leave_s"]) + 30.0;
        let served: Vec<&Value> = served.iter().map(|stop| &stop["client"]).collect();
        let broken_down = routes.len() == 1;
        routes.push(json!({"id": route["id"], "served": served, "ready_at": ready_at, "broken_down": broken_down}));
        cancelled.extend(rest.last().map(|stop| &stop["client"]));
        now = now.max(ready_at);
    }
    json!({"now": now, "routes": routes, "cancelled": cancelled})
}

#[test]
fn every_figure_of_a_solved_or_replanned_day_is_compared() {
    let mut tried = BTreeSet::new();
    // Straight lines, zones and a matrix; each is replaced in mid-day by each.
    for (kind, later_kind) in (0..9).map(|pair| (pair / 3, pair % 3)) {
        let mut dice = Dice::new((3 * kind + later_kind) as u64);
        let mut given = dice.problem(7, 0);
        let sites = items(&given["depots"]).len() + 7;
        given["travel"] = dice.travel(kind, sites, 0);
        let (problem, settings) = (problem(&given), counted(200));
        let morning = greenhaul::solve(&problem, &settings).unwrap();
        tried.extend(falsify_each_figure(&problem, &as_json(&morning)));
        let mut state = mid_day(&as_json(&morning));
        for travel in [Value::Null, dice.travel(later_kind, sites, 0)] {
            state["travel"] = travel;
            let state = State::parse("state", state.to_string().as_bytes()).unwrap();
            let noon = greenhaul::replan(&problem, &morning, &state, &settings).unwrap();
            tried.extend(falsify_each_figure(&problem, &as_json(&noon)));
        }
    }
    let expected = "arrive_s co2 co2_g_per_tkm co2_kg co2_ttw_kg co2_wtw_kg depart_s depots distance distance_km duration \
        duration_s fuel fuel_l kg leave_s load_kg path ready_s return_s speeds_kmh start_s total \
        utilisation vehicles wait_s waiting";
    assert_eq!(Vec::from_iter(tried).join(" "), expected);
}

#[test]
fn false_lists_of_depots_and_legs_are_refused() {
    let mut given = plane(json!([{"id": "a", "x": 3, "y": 4}]));
    given["depots"] = json!([{"id": "D", "x": 0, "y": 0}, {"id": "far", "x": 90, "y": 0}]);
    let problem = problem(&given);
    let good = as_json(&greenhaul::solve(&problem, &counted(50)).unwrap());
    let with_path = json!({"path": [[0, 0], [3, 0], [3, 4]], "speeds_kmh": [60, 60]});
    for (pointer, value, fault) in [
        ("/open_depots", json!([]), "open_depots as []"),
        ("/open_depots", json!(["far"]), "leave from [\"D\"]"),
        ("/open_depots", json!(["D", "far"]), "open_depots"),
        ("/open_depots", json!(["D", "D"]), "open_depots"),
        ("/routes/0/legs", json!([{}]), "has 1 leg for 1 stop"),
        ("/routes/0/legs/0", with_path, "only zones give"),
        (
            "/totals/distance_km",
            json!(0),
            "totals.distance_km as 0, but it is 10",
        ),
        (
            "/routes/0/stops/0",
            json!({"client": "a", "co2_g_per_tkm": 5}),
            "no tonne-km",
        ),
    ] {
        let mut plan = good.clone();
        *plan.pointer_mut(pointer).unwrap() = value;
        let found = faults(&problem, &plan);
        assert!(
            found.first().is_some_and(|first| first.contains(fault)),
            "{pointer}: {found:?}"
        );
    }
}

#[test]
fn figures_that_are_left_out_stay_out_when_the_plan_is_written_again() {
    let mut given = plane(json!([{"id": "a", "x": 3, "y": 4, "delivery_kg": 2}]));
    given["vehicle_types"][0]["preset"] = json!("L1");
    let mut plan = json!({"totals": {"distance_km": 10}, "routes": [route("D", &["a"])]});
    plan["routes"][0]["legs"] = json!([{"distance_km": 5}, {}]);
    let rewritten = as_json(&Plan::parse("plan", plan.to_string().as_bytes()).unwrap());
    for plan in [plan, rewritten] {
        assert_eq!(faults(&problem(&given), &plan), [""; 0]);
    }
}
