//! Each rule of replanning, on a day small enough to follow by hand.

use serde_json::{Value, json};

use crate::support::*;

/// R1 delivers to a, b and c along the x axis from time 0. R2 leaves at 3000 s for n, up the y axis.
struct Day {
    scratch: Scratch,
    problem: String,
    plan: String,
}

impl Day {
    fn new() -> Self {
        let scratch = Scratch::new();
        let problem = plane(json!([
            {"id": "a", "x": 5, "y": 0, "delivery_kg": 3, "window": [0, 300]}, {"id": "b", "x": 10, "y": 0, "delivery_kg": 3, "window": [0, 900]},
            {"id": "c", "x": 15, "y": 0, "delivery_kg": 3}, {"id": "n", "x": 0, "y": 10, "delivery_kg": 8, "window": [3600, 9000]},
        ]));
        let route = |stops: &[&str]| json!({"depot": "D", "vehicle_type": "van", "stops": stops.iter().map(|id| json!({"client": id})).collect::<Vec<_>>()});
        let plan = scratch.json(
            "plan.json",
            &json!({"routes": [route(&["a", "b", "c"]), route(&["n"])]}),
        );
        Self {
            problem: scratch.json("problem.json", &problem),
            plan,
            scratch,
        }
    }

    /// At 300 s, R1 has served a. `news` adds to that, or overrides it.
    fn replan(&self, news: Value, options: &[&str]) -> Ran {
        let mut state =
            json!({"version": 1, "now": "00:05", "routes": [{"id": "R1", "served": ["a"]}]});
        state
            .as_object_mut()
            .unwrap()
            .extend(news.as_object().unwrap().clone());
        let (state, out, updated) = (
            self.scratch.json("state.json", &state),
            self.scratch.path("new.json"),
            self.scratch.path("updated.json"),
        );
        let ran = quick(
            &[
                &[
                    "replan",
                    &self.problem,
                    &self.plan,
                    &state,
                    "-o",
                    &out,
                    "--updated-problem",
                    &updated,
                ],
                options,
            ]
            .concat(),
        );
        if ran.code != Some(2) {
            run(&["check", &self.problem, &out]).exits(0);
            run(&["check", &updated, &out]).exits(0);
            // Sending the snapshot twice does no harm.
            assert_eq!(
                quick(&["replan", &updated, &out, &state]).json()["routes"],
                ran.json()["routes"]
            );
        }
        ran
    }
}

#[test]
fn an_unchanged_day_gives_an_unchanged_plan() {
    let plan = Day::new()
        .replan(json!({}), &[])
        .exits(0)
        .says(&["Nothing changes", "costs the same: 50.00"])
        .json();
    assert_eq!(orders(&plan), ["a b c", "n"]);
    assert_eq!(
        [
            &plan["routes"][0]["stops"][0]["done"],
            &plan["routes"][0]["stops"][1]["done"]
        ],
        [&json!(true), &Value::Null]
    );
}

#[test]
fn a_stop_that_a_delay_puts_out_of_reach_is_unserved_and_its_goods_ride_home() {
    let ran = Day::new().replan(
        json!({"routes": [{"id": "R1", "served": ["a"], "ready_at": 700}]}),
        &[],
    );
    let plan = ran
        .exits(3)
        .says(&[
            "b can no longer be served",
            "earliest arrival is 00:16:40",
            "ride home on R1",
        ])
        .json();
    assert_eq!(
        json!([
            orders(&plan),
            plan["routes"][0]["stops"][1]["load_kg"],
            plan["unserved"][0]["reason"]
        ]),
        json!([["a c", "n"], 3, "proved impossible"])
    );
}

#[test]
fn slower_travel_counts_from_now_on() {
    let plan = Day::new()
        .replan(
            json!({"travel": {"kind": "straight", "speed_kmh": 30}}),
            &[],
        )
        .exits(0)
        .says(&["Travel has changed"])
        .json();
    assert_eq!(
        items(&plan["routes"][0]["stops"])
            .iter()
            .map(|stop| number(&stop["arrive_s"]))
            .collect::<Vec<_>>(),
        [300.0, 900.0, 1500.0]
    );
}

#[test]
fn a_cancelled_delivery_stays_on_board_and_takes_up_room() {
    let pickup = |kg: u32| json!({"cancelled": ["c"], "new_clients": [{"id": "p", "x": 9, "y": 0, "pickup_kg": kg}]});
    let plan = Day::new()
        .replan(pickup(7), &[])
        .exits(0)
        .says(&[
            "c has cancelled; its 3 kg stay on R1",
            "p is new, and joins R1",
            "10.00 less",
        ])
        .json();
    assert_eq!(orders(&plan), ["a b p", "n"]);
    assert_eq!(
        orders(&Day::new().replan(pickup(8), &[]).exits(0).json()),
        ["a b", "n p"]
    );
}

#[test]
fn a_new_delivery_needs_a_truck_that_has_not_left() {
    let plan = Day::new()
        .replan(
            json!({"new_clients": [{"id": "d", "x": 6, "y": 0, "delivery_kg": 3}]}),
            &[],
        )
        .exits(0)
        .says(&["R3 is a new route", "12.00 more"])
        .json();
    assert_eq!(
        json!([orders(&plan), plan["routes"][2]["depart_s"]]),
        json!([["a b c", "n", "d"], 300])
    );
}

#[test]
fn a_broken_down_truck_keeps_its_goods() {
    let plan = Day::new()
        .replan(
            json!({"routes": [{"id": "R1", "served": ["a"], "broken_down": true}]}),
            &[],
        )
        .exits(3)
        .says(&["R1 has broken down", "its 3 kg are on R1"])
        .json();
    assert_eq!(
        json!([
            orders(&plan),
            plan["cost"]["total"],
            items(&plan["unserved"]).len()
        ]),
        json!([["a", "n"], 25, 2])
    );
}

#[test]
fn a_change_must_save_more_than_the_change_cost_for_each_stop_that_it_moves() {
    let day = Day::new();
    // Going to c before b costs nothing more, but going out again for a costs 10.
    let mut problem = read_json(&day.problem);
    problem["clients"] = json!([{"id": "a", "x": 5, "y": 0}, {"id": "b", "x": 10, "y": 0}, {"id": "c", "x": 15, "y": 0, "delivery_kg": 1}, {"id": "n", "x": 5, "y": 0}]);
    day.scratch.json("problem.json", &problem);
    let routes = |change_cost| {
        orders(
            &day.replan(json!({}), &["--change-cost", change_cost])
                .exits(0)
                .json(),
        )
        .len()
    };
    assert_eq!([routes("10.1"), routes("9.9")], [2, 1]);
}

#[test]
fn a_state_that_contradicts_the_plan_is_refused_by_name() {
    let day = Day::new();
    let served = |clients: &[&str]| json!({"routes": [{"id": "R1", "served": clients}]});
    for (news, message) in [
        (
            json!({"routes": [{"id": "R9"}]}),
            "route \"R9\" is not in the plan",
        ),
        (
            json!({"routes": [{"id": "R1"}, {"id": "R1"}]}),
            "\"R1\" is listed twice",
        ),
        (
            served(&["a", "n"]),
            "client \"n\" is served here, but its goods were not among those that it left with",
        ),
        (served(&["a", "a"]), "client \"a\" is served twice"),
        (
            json!({"cancelled": ["a"]}),
            "client \"a\" is both served and cancelled",
        ),
        (
            json!({"cancelled": ["z"]}),
            "client \"z\" is not in the problem",
        ),
        (
            json!({"new_clients": [{"id": "b", "x": 1, "y": 1}]}),
            "\"b\" is already a client",
        ),
        (json!({"canceled": []}), "did you mean \"cancelled\""),
    ] {
        day.replan(news, &[])
            .exits(2)
            .says(&["state.json", message]);
    }
    day.scratch
        .file("plan.json", day.replan(json!({}), &[]).out);
    day.replan(json!({"now": 10}), &[])
        .exits(2)
        .says(&["send a later snapshot"]);
    day.replan(json!({"routes": []}), &[])
        .exits(2)
        .says(&["\"R1\"", "not listed"]);
    day.replan(served(&[]), &[])
        .exits(2)
        .says(&["\"a\" was served before"]);
}
