//! Each limit that the manual states takes its own value, and refuses the next.

use greenhaul::{Plan, Problem, State};
use serde_json::{Value, json};

use crate::support::*;

fn list(count: usize, item: impl Fn(usize) -> Value) -> Value {
    (0..count).map(item).collect()
}

fn keyed(count: usize, value: &Value) -> Value {
    (0..count)
        .map(|index| (format!("k{index}"), value.clone()))
        .collect()
}

fn sites(count: usize) -> Value {
    list(count, |id| json!({"id": id.to_string(), "x": 1, "y": 0}))
}

fn windows(count: usize) -> Value {
    list(count, |index| json!([100 * index, 100 * index + 90]))
}

/// The deepest of so many levels is that of a client's `meta`, which begins at the fourth.
fn nested(levels: usize) -> Value {
    (4..levels).fold(json!([]), |inner, _| Value::Array(vec![inner]))
}

/// The limit, a word of its refusal, and how to give a problem so much.
type Limit = (usize, &'static str, fn(&mut Value, usize));

const LIMITS: [Limit; 20] = [
    (256, "depots", |day, n| day["depots"] = sites(n)),
    (256, "vehicle_types", |day, n| {
        day["vehicle_types"] = list(n, |id| json!({"id": id.to_string(), "capacity_kg": 1}))
    }),
    (
        32,
        "zones",
        |day, n| day["travel"] = json!({"kind": "zones", "speed_kmh": 50, "zones": list(n, |x| json!({"min": [2 * x, 1], "max": [2 * x + 1, 2], "speed_kmh": 30}))}),
    ),
    (168, "speed_profile", |day, n| {
        day["travel"]["speed_profile"] = list(
            n,
            |hour| json!({"from": 3600 * hour, "factor": 1 + hour % 2}),
        )
    }),
    (16, "profiles", |day, n| {
        let roads = json!({"distances_m": [[0, 1], [1, 0]], "durations_s": [[0, 1], [1, 0]]});
        day["travel"] = roads.clone();
        (day["travel"]["kind"], day["travel"]["profiles"]) = (json!("matrix"), keyed(n, &roads));
    }),
    (4, "units", |day, n| {
        day["vehicle_types"][0]["capacity"] = keyed(n, &json!(1))
    }),
    (64, "skills", |day, n| {
        let skills = list(n, |index| json!(index.to_string()));
        day["vehicle_types"][0]["skills"] = skills.clone();
        day["clients"][0]["skills"] = skills;
    }),
    (8, "windows", |day, n| {
        day["clients"][0]["windows"] = windows(n)
    }),
    (4, "breaks", |day, n| {
        day["vehicle_types"][0]["breaks"] = list(
            n,
            |at| json!({"duration_s": 1, "window": [10 * at, 10 * at + 5]}),
        )
    }),
    (7, "required_breaks", |day, n| {
        day["vehicle_types"][0]["required_breaks"] = list(n, |_| json!({"duration_s": 1}))
    }),
    (8, "windows", |day, n| {
        day["vehicle_types"][0]["required_breaks"] =
            json!([{"duration_s": 1, "windows": windows(n)}])
    }),
    (100, "priority", |day, n| {
        day["clients"][0]["priority"] = json!(n)
    }),
    (1_000, "id", |day, n| {
        day["clients"][0]["id"] = json!("a".repeat(n))
    }),
    (100_000_000, "100000000", |day, n| {
        day["clients"][0]["window"] = json!([0, n])
    }),
    (100_000_000, "service_s", |day, n| {
        day["clients"][0]["service_s"] = json!(n)
    }),
    (1_000_000_000_000, "capacity_kg", |day, n| {
        day["vehicle_types"][0]["capacity_kg"] = json!(n)
    }),
    (1_000_000_000_000, "fixed_cost", |day, n| {
        day["vehicle_types"][0]["fixed_cost"] = json!(n)
    }),
    (1_000_000_000, "distance_per_km", |day, n| {
        day["prices"]["distance_per_km"] = json!(n)
    }),
    (128, "128 levels", |day, n| {
        day["clients"][0]["meta"] = nested(n)
    }),
    (2_000_000, "2000000 values", |day, n| {
        day["depots"][0]["meta"] = list(n, |_| json!(0))
    }),
];

fn read_with(set: fn(&mut Value, usize), amount: usize) -> Result<Problem, greenhaul::Error> {
    let mut day = plane(sites(1));
    set(&mut day, amount);
    Problem::parse("day", day.to_string().as_bytes())
}

#[track_caller]
fn assert_refused(set: fn(&mut Value, usize), amount: usize, words: &str) {
    let refusal = read_with(set, amount).expect_err(words).to_string();
    assert!(refusal.contains(words), "{refusal}");
}

#[test]
fn a_problem_at_a_limit_is_solved_and_one_past_it_is_refused() {
    for (limit, word, set) in LIMITS {
        let problem = read_with(set, limit).unwrap_or_else(|error| panic!("{word}: {error}"));
        let text = greenhaul::solve(&problem, &counted(5)).unwrap().to_json();
        let plan =
            Plan::parse("plan", text.as_bytes()).unwrap_or_else(|error| panic!("{word}: {error}"));
        assert!(
            plan.unserved.is_empty() && greenhaul::check(&problem, &plan).unwrap().valid,
            "{word}"
        );
        assert_refused(set, limit + 1, word);
    }
}

#[test]
fn the_most_clients_are_read() {
    let set = |day: &mut Value, count| day["clients"] = sites(count);
    assert_eq!(read_with(set, 100_000).unwrap().clients().len(), 100_000);
    assert_refused(set, 100_001, "limit of 100000");
}

#[test]
fn check_and_replan_agree_on_the_longest_route() {
    let state = State::parse("state", br#"{"now": 0}"#).unwrap();
    for (stops, is_taken) in [(5_000, true), (5_001, false)] {
        let problem = problem(&plane(sites(stops)));
        let route = json!({"depot": "D", "vehicle_type": "van", "stops": list(stops, |id| json!({"client": id.to_string()}))});
        let plan = Plan::parse("plan", json!({"routes": [route]}).to_string().as_bytes()).unwrap();
        let broken = greenhaul::check(&problem, &plan).unwrap().broken;
        assert_eq!(
            broken.iter().any(|fault| fault.contains("limit of 5000")),
            !is_taken
        );
        assert_eq!(
            greenhaul::replan(&problem, &plan, &state, &counted(0)).is_ok(),
            is_taken
        );
    }
}

#[test]
fn the_most_pairs_of_a_depot_and_a_shift_are_read() {
    let set = |day: &mut Value, pairs: usize| {
        let kind = |id: usize| json!({"id": id.to_string(), "capacity_kg": 1, "shift": [id, 9_000], "depot": (id >= 150).then_some("0")});
        (day["depots"], day["vehicle_types"]) = (sites(200), list(150 + pairs % 200, kind));
    };
    assert_eq!(read_with(set, 30_000).unwrap().vehicle_types().len(), 150);
    assert_refused(set, 30_001, "30001 pairs");
}

#[test]
fn the_most_routes_are_replanned() {
    let state = State::parse("state", br#"{"now": 0}"#).unwrap();
    let replan = |routes: usize| {
        let route = |id: usize| json!({"depot": "D", "vehicle_type": "van", "stops": [{"client": id.to_string()}]});
        let plan = Plan::parse(
            "plan",
            json!({"routes": list(routes, route)})
                .to_string()
                .as_bytes(),
        )?;
        greenhaul::replan(&problem(&plane(sites(routes))), &plan, &state, &counted(0))
    };
    assert!(replan(65_001).unwrap_err().to_string().contains("65000"));
    assert!(replan(65_000).unwrap().unserved.is_empty());
}
