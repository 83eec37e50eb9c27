//! `check` refuses a plan that breaks a fleet's rule, and gives the numbers.

use std::collections::BTreeSet;

use greenhaul::{Plan, Verdict};
use serde_json::{Value, json};

use super::mixtures::{Roads, mixture};
use crate::checker::falsify_each_figure;
use crate::support::*;

/// A plan on a straight road, where a km takes a minute: depot D at km 0, clients a and b at km 10
/// and 20, and depot E at km 30.
#[derive(Clone)]
struct Case {
    problem: Value,
    plan: Value,
}

fn set(holder: &mut Value, keys: Value) {
    for (key, value) in keys.as_object().unwrap() {
        holder[key] = value.clone();
    }
}

impl Case {
    /// One van makes these trips from D, such as `["a", "b"]` or `["a b"]`.
    fn new(trips: &[&str]) -> Self {
        let mut problem =
            plane(json!([{"id": "a", "x": 10, "y": 0}, {"id": "b", "x": 20, "y": 0}]));
        problem["depots"] = json!([{"id": "D", "x": 0, "y": 0}, {"id": "E", "x": 30, "y": 0}]);
        let route = |trip: &&str| {
            let stops: Vec<Value> = trip.split(' ').map(|id| json!({"client": id})).collect();
            let legs = vec![json!({}); stops.len() + 1];
            json!({"depot": "D", "vehicle_type": "van", "vehicle": "Ann", "stops": stops, "legs": legs})
        };
        let plan = json!({"routes": trips.iter().map(route).collect::<Value>()});
        Self { problem, plan }
    }

    fn round() -> Self {
        Self::new(&["a b"])
    }

    /// To a and back by 1200 s, and to b and back from 1800 s to 4200 s.
    fn two_trips() -> Self {
        Self::new(&["a", "b"]).van(json!({"reloads": {"max": 1, "duration_s": 600}}))
    }

    fn given(&self, pointer: &str, keys: Value) -> Self {
        let mut case = self.clone();
        set(case.problem.pointer_mut(pointer).unwrap(), keys);
        case
    }

    fn van(&self, keys: Value) -> Self {
        self.given("/vehicle_types/0", keys)
    }

    fn client(&self, index: usize, keys: Value) -> Self {
        self.given(&format!("/clients/{index}"), keys)
    }

    fn stating(&self, pointer: &str, keys: Value) -> Self {
        let mut case = self.clone();
        set(case.plan.pointer_mut(pointer).unwrap(), keys);
        case
    }

    fn route(&self, index: usize, keys: Value) -> Self {
        self.stating(&format!("/routes/{index}"), keys)
    }

    /// Breaks on a leg of the first route, as their start and length.
    fn pausing(&self, leg: usize, breaks: &[[i32; 2]]) -> Self {
        let pause = |[start, length]: &[i32; 2]| json!({"start_s": start, "duration_s": length});
        let breaks: Value = breaks.iter().map(pause).collect();
        self.stating(&format!("/routes/0/legs/{leg}"), json!({"breaks": breaks}))
    }

    fn verdict(&self) -> Verdict {
        let plan = Plan::parse("plan", self.plan.to_string().as_bytes()).unwrap();
        greenhaul::check(&problem(&self.problem), &plan).unwrap()
    }

    #[track_caller]
    fn costs(&self, total: f64) {
        let verdict = self.verdict();
        assert_eq!((verdict.broken, verdict.cost.total), (vec![], total));
    }

    /// It has this fault and no other.
    #[track_caller]
    fn breaks(&self, fault: &str) {
        let found = self.verdict().broken;
        assert!(
            matches!(&found[..], [only] if only.contains(fault)),
            "{found:?}"
        );
    }
}

#[test]
fn a_truck_starts_and_ends_where_it_must() {
    let case = Case::round();
    case.van(json!({"depot": "E"}))
        .breaks("starts at depot \"D\", but its truck is based at depot \"E\"");
    case.route(0, json!({"end_depot": "E"}))
        .breaks("ends at depot \"E\", but its truck's day ends at depot \"D\"");
    let case = case.van(json!({"end_depot": "E"}));
    case.breaks("ends at depot \"D\", but its truck's day ends at depot \"E\"");
    let case = case.route(0, json!({"end_depot": "E"}));
    case.given("/depots/1", json!({"opening_cost": 7}))
        .costs(37.0);
    case.given("/depots/1", json!({"window": [0, 1799]}))
        .breaks("(1800 s), after depot \"E\" closes at 00:29:59");
    case.given("", json!({"max_open_depots": 2})).costs(30.0);
    case.given("", json!({"max_open_depots": 1}))
        .breaks("2 depots are open, but max_open_depots is 1");
    case.stating("", json!({"open_depots": ["D"]}))
        .breaks("start or end at [\"D\", \"E\"]");
    let case = case.client(0, json!({"pickup_kg": 5}));
    case.given("/depots/0", json!({"capacity_kg": 4}))
        .costs(30.0);
    case.given("/depots/1", json!({"capacity_kg": 4}))
        .breaks("depot \"E\" takes in 5 kg, over its capacity of 4 kg");
}

#[test]
fn an_open_day_ends_at_its_last_stop() {
    let case = Case::round()
        .van(json!({"open_end": true}))
        .client(1, json!({"pickup_kg": 5, "service_s": 60}));
    case.given("/depots/0", json!({"capacity_kg": 4, "window": [0, 1]}))
        .route(0, json!({"return_s": 1260}))
        .costs(20.0);
    case.route(0, json!({"end_depot": "E"}))
        .breaks("ends at depot \"E\", but its truck has an open end");
    case.stating("/routes/0/legs/2", json!({"distance_km": 20}))
        .breaks("as 20, but it is 0");
    case.client(0, json!({"pickup_kg": 6}))
        .breaks("carries 11 kg after its last stop");
    Case::two_trips().van(json!({"open_end": true})).costs(40.0);
}

#[test]
fn a_shift_and_a_release_bound_the_day() {
    let case = Case::round().van(json!({"shift": [600, 3000]}));
    case.costs(40.0);
    case.route(0, json!({"depart_s": 599}))
        .breaks("(599 s), before its shift starts at 00:10:00");
    case.route(0, json!({"depart_s": 601}))
        .breaks("(3001 s), after its shift ends at 00:50:00");
    let case = Case::round().client(1, json!({"release": 900}));
    case.route(0, json!({"depart_s": 899}))
        .breaks("before the release of client \"b\" at 00:15:00");
    case.route(0, json!({"depart_s": 901})).costs(40.0);
    let case = case.given("", json!({"departure": "fixed"}));
    case.route(0, json!({"depart_s": 900})).costs(40.0);
    case.route(0, json!({"depart_s": 901}))
        .breaks("departure is fixed at 00:15:00");
}

#[test]
fn every_unit_must_fit_on_every_leg() {
    let case = Case::round()
        .client(0, json!({"pickup": {"pallets": 5}}))
        .client(1, json!({"delivery": {"pallets": 4}}));
    case.van(json!({"capacity": {"pallets": 8}})).breaks(
        "carries 9 \"pallets\" on the way to client \"b\", over the capacity of 8 \"pallets\"",
    );
    let case = case.van(json!({"capacity": {"pallets": 9}}));
    case.stating("/routes/0/stops/1", json!({"load": {"pallets": 5}}))
        .costs(40.0);
    case.stating("/routes/0/stops/1", json!({"load": {"pallets": 4}}))
        .breaks("the load of \"pallets\" at \"b\" as 4, but it is 5");
}

#[test]
fn a_truck_needs_all_of_a_clients_skills() {
    let case = Case::round().van(json!({"skills": ["fridge"]}));
    case.client(0, json!({"skills": ["fridge"]})).costs(40.0);
    case.client(0, json!({"skills": ["fridge", "crane"]}))
        .breaks("client \"a\" needs the skill \"crane\", which vehicle type \"van\" lacks");
}

#[test]
fn limits_hold_for_all_trips_of_a_day_together() {
    for (key, most, fault) in [
        (
            "max_distance_km",
            60,
            "drives 60 km, longer than the max_distance_km of 59",
        ),
        (
            "max_driving_s",
            3600,
            "drives 3600 s, longer than the max_driving_s of 3599",
        ),
        (
            "max_duration_s",
            4200,
            "lasts 4200 s, longer than the max_duration_s of 4199",
        ),
        (
            "max_stops",
            2,
            "makes 2 stops, more than the max_stops of 1",
        ),
    ] {
        Case::two_trips().van(json!({key: most})).costs(60.0);
        Case::two_trips()
            .van(json!({key: most - 1}))
            .breaks(&format!("vehicle \"Ann\": {fault}"));
    }
}

#[test]
fn a_reloading_truck_is_paid_once_and_takes_its_time() {
    Case::new(&["a", "b"]).breaks("makes 2 trips, but its reloads.max is 0");
    let case = Case::two_trips().van(json!({"fixed_cost": 100, "count": 1}));
    // The time at the depot is duration, and is not waiting.
    case.given("/prices", json!({"wait_per_min": 9, "duration_per_min": 1}))
        .costs(230.0);
    case.route(1, json!({"vehicle": "Bob"}))
        .breaks("2 trucks use vehicle type \"van\", but its count is 1");
    case.route(1, json!({"depart_s": 1799}))
        .breaks("before its truck has reloaded at 00:30:00");
    case.given("", json!({"departure": "fixed"}))
        .route(1, json!({"depart_s": 5000}))
        .costs(160.0);
    case.route(0, json!({"depart_s": 3000}))
        .route(1, json!({"depart_s": 0}))
        .costs(160.0);
    case.route(1, json!({"depot": "E"}))
        .breaks("starts at depot \"E\", but its truck is based at depot \"D\"");
    case.route(0, json!({"end_depot": "E"}))
        .breaks("its truck's next trip starts at depot \"D\"");
}

#[test]
fn a_type_has_its_own_prices_and_speed() {
    let case = Case::round()
        .given("/prices", json!({"driving_per_min": 2}))
        .van(json!({"speed_factor": 0.5, "prices": {"distance_per_km": 3}}));
    case.costs(280.0);
    case.stating("", json!({"cost": {"driving": 80}}))
        .breaks("cost.driving as 80, but it is 160");
    case.client(0, json!({"window": [0, 1199]}))
        .breaks("(1200 s), 1 s late");
}

#[test]
fn service_starts_in_the_first_window_that_can_be_made_or_late_at_a_price() {
    let case = Case::round().given("/prices", json!({"wait_per_min": 1, "late_per_min": 2}));
    case.client(0, json!({"windows": [[0, 600], [900, 999]]}))
        .costs(40.0);
    case.client(0, json!({"windows": [[0, 599], [900, 999]]}))
        .costs(45.0);
    case.client(0, json!({"window": [0, 600]}))
        .given("", json!({"buffer_s": 300}))
        .costs(40.0);
    let case = case.client(0, json!({"windows": [[0, 60], [120, 300]]}));
    case.breaks("300 s late: its last window closes at 00:05:00");
    let case = case.given("", json!({"max_late_s": 300}));
    case.costs(50.0);
    case.client(0, json!({"max_late_s": 299}))
        .breaks("and its max_late_s is 299");
    case.stating("/routes/0/stops/0", json!({"late_s": 200}))
        .breaks("late_s at \"a\" as 200, but it is 300");
    case.stating("", json!({"cost": {"lateness": 5}}))
        .breaks("cost.lateness as 5, but it is 10");
}

#[test]
fn only_a_client_that_is_left_out_costs_its_skip_cost() {
    let case = Case::new(&["a"])
        .client(0, json!({"skip_cost": 100}))
        .client(1, json!({"skip_cost": 7}))
        .stating("", json!({"unserved": [{"client": "b"}]}));
    case.costs(27.0);
    case.stating("", json!({"cost": {"skipped": 0}}))
        .breaks("cost.skipped as 0, but it is 7");
}

#[test]
fn a_shipment_rides_on_one_trip_from_one_client_to_the_other() {
    let shipping = |case: Case, kg: u32| {
        case.given(
            "",
            json!({"shipments": [{"from": "a", "to": "b", "kg": kg}]}),
        )
    };
    shipping(Case::round(), 10)
        .given("/depots/0", json!({"capacity_kg": 1}))
        .costs(40.0);
    shipping(Case::round(), 11).breaks("carries 11 kg on the way to client \"b\"");
    shipping(Case::new(&["b a"]), 1)
        .breaks("the shipment from client \"a\" to client \"b\" is unloaded before it is loaded");
    for (served, left, fault) in [
        ("a", "b", "but not unloaded on it"),
        ("b", "a", "but not loaded on it"),
    ] {
        shipping(Case::new(&[served]), 1)
            .stating("", json!({"unserved": [{"client": left}]}))
            .breaks(fault);
    }
    assert_eq!(shipping(Case::two_trips(), 1).verdict().broken.len(), 2);
    Case::round()
        .van(json!({"capacity": {"m3": 2}}))
        .given(
            "",
            json!({"shipments": [{"from": "a", "to": "b", "amount": {"m3": 3}}]}),
        )
        .breaks("carries 3 \"m3\" on the way to client \"b\"");
}

#[test]
fn a_break_is_owed_by_a_day_that_spans_its_window() {
    let case = Case::round().van(json!({"breaks": [{"duration_s": 300, "window": [700, 900]}]}));
    let missed =
        "takes no break of 300 s that starts between 00:11:40 (700 s) and 00:15:00 (900 s)";
    case.breaks(missed);
    for pause in [[699, 300], [901, 300], [700, 299]] {
        case.pausing(1, &[pause]).breaks(missed);
    }
    case.pausing(1, &[[700, 300]]).costs(40.0);
    case.pausing(1, &[[900, 300]]).costs(40.0);
    case.route(0, json!({"depart_s": 700})).costs(40.0);
    case.van(json!({"breaks": [{"duration_s": 300, "window": [700, 2400]}]}))
        .costs(40.0);
    Case::two_trips()
        .van(json!({"breaks": [{"duration_s": 300, "window": [1200, 1500]}]}))
        .breaks("takes no break of 300 s");
}

#[test]
fn two_breaks_that_are_owed_need_two_that_are_taken() {
    let breaks = json!([{"duration_s": 60, "window": [100, 2000]}, {"duration_s": 60, "window": [200, 300]}]);
    let case = Case::round()
        .van(json!({"breaks": breaks}))
        .pausing(0, &[[200, 60]]);
    case.breaks("takes no break of 60 s");
    case.pausing(2, &[[1900, 60]]).costs(40.0);
}

#[test]
fn a_break_delays_the_truck_and_is_not_waiting() {
    let case = Case::round()
        .van(json!({"breaks": [{"duration_s": 300, "window": [60, 2300]}]}))
        .given("/prices", json!({"wait_per_min": 1}));
    let at_a = |case: &Case, arrive_s: u32, start_s: u32| {
        case.stating(
            "/routes/0/stops/0",
            json!({"arrive_s": arrive_s, "start_s": start_s}),
        )
    };
    at_a(&case.pausing(0, &[[300, 300]]), 900, 900).costs(40.0);
    at_a(&case.pausing(0, &[[600, 300]]), 600, 900).costs(40.0);
    at_a(&case.pausing(0, &[[660, 300]]), 600, 960).costs(41.0);
    at_a(&case.pausing(0, &[[660, 300]]), 600, 1200)
        .client(0, json!({"window": [1200, 1200]}))
        .costs(45.0);
    case.pausing(2, &[[2300, 300]])
        .route(0, json!({"return_s": 2700}))
        .costs(40.0);
    let case = case.pausing(0, &[[600, 300]]);
    case.client(0, json!({"window": [0, 899]}))
        .breaks("ends its break at client \"a\" at 00:15:00 (900 s), 1 s late");
    case.client(0, json!({"service_s": 60}))
        .pausing(1, &[[959, 300]])
        .breaks("starts a break at 00:15:59 (959 s), but is busy until 00:16:00");
    case.pausing(1, &[[1000, 300], [1299, 300]])
        .breaks("is busy until 00:21:40");
    case.pausing(1, &[[1000, -300]])
        .breaks("has a duration_s of -300");
}

#[test]
fn only_a_long_enough_break_is_a_rest() {
    let rest = json!({"rest": {"after_driving_s": 1200, "duration_s": 300}});
    let case = Case::round().van(rest);
    let tired = "without a rest of 300 s, which is owed after 1200 s";
    case.client(1, json!({"service_s": 900}))
        .breaks(&format!("has driven 2400 s by 00:55:00 (3300 s) {tired}"));
    case.pausing(2, &[[1201, 300]]).breaks("has driven 1201 s");
    case.pausing(1, &[[1199, 300]]).breaks("has driven 1201 s");
    case.pausing(2, &[[1200, 299]]).breaks(tired);
    let case = case.pausing(2, &[[1200, 300]]);
    case.costs(40.0);
    case.van(json!({"breaks": [{"duration_s": 120, "window": [1100, 1300]}]}))
        .costs(40.0);
    // Reloading is no rest.
    Case::two_trips()
        .van(json!({"rest": {"after_driving_s": 3599, "duration_s": 300}}))
        .breaks("has driven 3600 s");
}

#[test]
fn every_figure_of_a_fleets_plan_is_compared() {
    let mut tried = BTreeSet::new();
    let mixtures = (0..9).map(|seed| {
        let roads = [Roads::Straight, Roads::Zones, Roads::Matrix][seed % 3];
        mixture(&mut Dice::new(seed as u64), 6, roads)
    });
    let cases = ["a-little-late-saves-a-truck", "not-worth-the-detour"]
        .map(|name| read_json(&fixture(&format!("fleet/{name}.json"))));
    for given in mixtures.chain(cases) {
        let problem = problem(&given);
        let plan = greenhaul::solve(&problem, &counted(200)).unwrap();
        tried.extend(falsify_each_figure(&problem, &as_json(&plan)));
    }
    for key in ["driving", "lateness", "skipped", "late_s", "pallets", "m3"] {
        assert!(tried.contains(key), "no plan states {key}");
    }
}
