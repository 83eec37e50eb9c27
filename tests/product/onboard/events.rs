//! Each event, worked out by hand.

use serde_json::{Value, json};

use super::{Truck, day_of};
use crate::support::*;

/// One van leaves at 08:00 for a, b and c along the x axis, and is there at 08:10, 08:25 and 08:40. Its day ends there.
fn line() -> Value {
    let client =
        |id: &str, x: u32| json!({"id": id, "x": x, "y": 0, "delivery_kg": 1, "service_s": 300});
    let mut given = plane(json!([client("a", 10), client("b", 20), client("c", 30)]));
    (
        given["depots"][0]["window"],
        given["vehicle_types"][0]["open_end"],
    ) = (json!(["08:00", "22:00"]), json!(true));
    given["prices"]["duration_per_min"] = json!(2);
    given
}

fn loaded(scratch: &Scratch, given: &Value, trips: &[&[&str]]) -> (Truck, [String; 2]) {
    let route = |stops: &&[&str]| json!({"depot": "D", "vehicle_type": "van", "vehicle": "van 1", "stops": stops.iter().map(|id| json!({"client": id})).collect::<Value>()});
    let truck = Truck::local(&scratch.path("flash"));
    let files = truck.load(
        scratch,
        given,
        &json!({"routes": trips.iter().map(route).collect::<Value>()}),
    );
    (truck, files)
}

fn ahead(day: &Value) -> String {
    let words = |stop: &Value| {
        format!(
            "{} {:02}:{:02}",
            stop["client"].as_str().unwrap(),
            number(&stop["start_s"]) as u32 / 3600,
            number(&stop["start_s"]) as u32 / 60 % 60
        )
    };
    items(&day["stops"])
        .iter()
        .map(words)
        .collect::<Vec<_>>()
        .join(", ")
}

/// Sends each event twice, and all of them once more at the end.
#[track_caller]
fn follow(truck: &Truck, story: &[(Value, &str)]) {
    for (event, expected) in story {
        let day = day_of(truck.tell(event));
        assert_eq!(ahead(&day), *expected, "after {event}");
        assert_eq!(day_of(truck.tell(event)), day, "after {event} again");
    }
    let last = truck.show();
    story.iter().for_each(|(event, _)| {
        assert_eq!(day_of(truck.tell(event)), last, "after {event} at the end")
    });
}

#[test]
fn each_event_gives_new_times_and_does_no_harm_twice() {
    let scratch = Scratch::new();
    let (truck, [problem, plan]) = loaded(&scratch, &line(), &[&["a", "b", "c"]]);
    follow(
        &truck,
        &[
            (
                json!({"at": "08:05", "left": true}),
                "a 08:15, b 08:30, c 08:45",
            ),
            (
                json!({"at": "08:10", "delay_s": 600}),
                "a 08:25, b 08:40, c 08:55",
            ),
            (json!({"at": "08:30", "served": "a"}), "b 08:40, c 08:55"),
            (
                json!({"at": "08:38", "position": {"x": 15, "y": 0}}),
                "b 08:43, c 08:58",
            ),
            (
                json!({"at": "08:38", "speed_factor": 0.5}),
                "b 08:48, c 09:13",
            ),
            (
                json!({"at": "08:39", "speed_factor": 1}),
                "b 08:43, c 08:58",
            ),
            (json!({"at": "08:45", "failed": "b"}), "c 08:55, b 09:45"),
            (
                json!({"at": "08:46", "pickup": {"id": "é \"[1]\"", "x": 25, "y": 0, "pickup_kg": 1, "window": ["08:00", "08:55"]}}),
                "é \"[1]\" 08:50, c 08:55, b 09:45",
            ),
            (
                json!({"at": "08:47", "client": "b", "window": ["10:00", "11:00"]}),
                "é \"[1]\" 08:50, c 08:55, b 10:00",
            ),
            (
                json!({"at": "08:48", "cancelled": "c"}),
                "é \"[1]\" 08:50, b 10:00",
            ),
            (json!({"at": "08:50", "served": "é \"[1]\""}), "b 10:00"),
        ],
    );
    let state = scratch.file("state.json", truck.device(&["state"]).exits(0).out);
    let day = quick(&["replan", &problem, &plan, &state]).exits(0).json();
    assert_eq!(
        (orders(&day).len(), &day["routes"][0]["stops"][2]["start_s"]),
        (1, &json!(36_000))
    );
}

#[test]
fn a_truck_reloads_and_keeps_a_shipment_in_mind() {
    let (scratch, mut given) = (Scratch::new(), line());
    given["shipments"] = json!([{"from": "a", "to": "b", "kg": 1}]);
    given["vehicle_types"][0]["reloads"] = json!({"max": 1, "duration_s": 600});
    given["clients"][2]["release"] = json!("08:30");
    let (truck, _) = loaded(&scratch, &given, &[&["a", "b"], &["c"]]);
    truck.tell(&json!({"at": "08:00", "left": true})).exits(0);
    truck
        .tell(&json!({"at": "08:10", "served": "b"}))
        .exits(2)
        .says(&["has not been collected"]);
    truck
        .tell(&json!({"at": "08:10", "served": "c"}))
        .exits(2)
        .says(&["not on board"]);
    follow(
        &truck,
        &[
            (json!({"at": "08:15", "served": "a"}), "b 08:25, c 09:30"),
            (json!({"at": "08:30", "served": "b"}), "c 09:30"),
            (json!({"at": "08:55", "returned": true}), "c 09:35"),
            (json!({"at": "09:10", "left": true}), "c 09:40"),
        ],
    );
    assert_eq!(truck.device(&["state"]).json()["routes"][1]["id"], "R2");
}

#[test]
fn a_stop_that_can_no_longer_be_made_is_named_with_exit_3() {
    let (scratch, mut given) = (Scratch::new(), line());
    given["clients"][1]["window"] = json!(["08:00", "08:30"]);
    let (truck, _) = loaded(&scratch, &given, &[&["a", "b", "c"]]);
    truck.tell(&json!({"at": "08:15", "left": true})).exits(3);
    truck
        .device(&["show"])
        .exits(3)
        .says(&["08:25  a", "Cannot be served: b"]);
}

#[test]
fn with_a_matrix_a_pickup_brings_its_row_and_its_column() {
    let (scratch, mut given) = (Scratch::new(), line());
    let table = |unit: u32| {
        (0..4u32)
            .map(|from| (0..4).map(|to| from.abs_diff(to) * unit).collect::<Value>())
            .collect::<Value>()
    };
    given["travel"] =
        json!({"kind": "matrix", "distances_m": table(10_000), "durations_s": table(600)});
    let (truck, _) = loaded(&scratch, &given, &[&["a", "b", "c"]]);
    let mut event = json!({"at": "07:00", "pickup": {"id": "d", "pickup_kg": 1}});
    truck
        .tell(&event)
        .exits(2)
        .says(&["each with 4 distances_m"]);
    event["row"] =
        json!({"distances_m": [null, null, null, null], "durations_s": [null, null, null, null]});
    event["column"] =
        json!({"distances_m": [null, null, null, 2000], "durations_s": [null, null, null, 120]});
    follow(&truck, &[(event, "a 08:10, b 08:25, c 08:40, d 08:47")]);
}

#[test]
fn a_job_leaves_the_day_as_it_was_and_bad_input_is_refused() {
    let scratch = Scratch::new();
    Truck::local(&scratch.path("flash"))
        .device(&["show"])
        .exits(2)
        .says(&["has no day"]);
    let (truck, [problem, _]) = loaded(&scratch, &line(), &[&["a", "b", "c"]]);
    let day = truck.show();
    truck
        .device(&["solve", &fixture("city-25.json"), "--iterations", "10"])
        .exits(0);
    for (event, words) in [
        (
            json!({"at": "09:00", "served": "z"}),
            "no stop of that name",
        ),
        (
            json!({"at": "09:00", "served": "a", "failed": "b"}),
            "more than one thing",
        ),
        (json!({"at": "09:00", "returned": true}), "has not left"),
        (json!({"at": "09:00", "speed_factor": 0}), "the factor"),
        (
            json!({"at": "09:00", "pickup": {"id": "a", "x": 1, "y": 1}}),
            "a name of its own",
        ),
        (
            json!({"at": "09:00", "pickup": {"id": "n", "x": 1, "y": 1, "pickup_kg": -1}}),
            "pickup_kg",
        ),
    ] {
        truck.tell(&event).exits(2).says(&[words]);
    }
    assert_eq!(truck.show(), day);
    Truck::local(&problem)
        .device(&["show"])
        .exits(2)
        .says(&["holds something else"]);
}

/// The file is the flash after the first three events of the story above.
#[test]
fn a_stored_day_of_format_1_opens() {
    let scratch = Scratch::new();
    let flash = scratch.file(
        "flash",
        std::fs::read(fixture("released/day-1.flash")).unwrap(),
    );
    assert_eq!(ahead(&Truck::local(&flash).show()), "b 08:40, c 08:55");
}

#[test]
fn news_that_comes_late_counts_and_does_not_move_the_truck_back() {
    let scratch = Scratch::new();
    let (truck, [problem, plan]) = loaded(&scratch, &line(), &[&["a", "b", "c"]]);
    truck.tell(&json!({"at": "07:45", "left": true})).exits(2);
    let replanned = || {
        let state = scratch.file("state.json", truck.device(&["state"]).exits(0).out);
        quick(&["replan", &problem, &plan, &state]).exits(0).json()
    };
    follow(
        &truck,
        &[
            (
                json!({"at": "08:08", "position": {"x": 4, "y": 0}}),
                "a 08:14, b 08:29, c 08:44",
            ),
            (
                json!({"at": "08:07", "delay_s": 660}),
                "a 08:24, b 08:39, c 08:54",
            ),
        ],
    );
    assert_eq!(
        replanned()["routes"][0]["stops"][0]["start_s"],
        json!(30_240)
    );
    follow(
        &truck,
        &[
            (json!({"at": "08:44", "served": "b"}), "a 08:54, c 09:19"),
            (json!({"at": "08:29", "served": "a"}), "c 08:54"),
            (json!({"at": "08:50", "delay_s": 600}), "c 09:04"),
        ],
    );
    assert_eq!(
        replanned()["routes"][0]["stops"][2]["start_s"],
        json!(32_640)
    );
    truck.tell(&json!({"at": "10:00", "returned": true}));
    truck.tell(&json!({"at": "09:10", "served": "c"})).exits(0);
    assert_eq!(orders(&replanned()), ["a b c"]);
}

#[test]
fn goods_are_on_board_only_if_they_can_be() {
    let (scratch, mut given) = (Scratch::new(), line());
    given["vehicle_types"][0]["capacity_kg"] = json!(3);
    let (truck, _) = loaded(&scratch, &given, &[&["a", "b", "c"]]);
    // It never says that it has left, and b's goods stay on board.
    follow(
        &truck,
        &[
            (json!({"at": "08:05", "cancelled": "b"}), "a 08:15, c 08:40"),
            (json!({"at": "08:15", "served": "a"}), "c 08:35"),
            (
                json!({"at": "08:15", "pickup": {"id": "p", "x": 20, "y": 0, "pickup_kg": 2}}),
                "c 08:35, p 08:50",
            ),
        ],
    );

    let scratch = Scratch::new();
    given["vehicle_types"][0]["reloads"] = json!({"max": 1, "duration_s": 600});
    given["clients"][2]["release"] = json!("08:30");
    let (truck, _) = loaded(&scratch, &given, &[&["a", "b"], &["c"]]);
    truck.tell(&json!({"at": "08:00", "left": true})).exits(0);
    truck.tell(&json!({"at": "08:40", "failed": "c"})).exits(2);
}

#[test]
fn a_pickup_and_a_window_mean_the_same_to_the_truck_and_the_gateway() {
    let (scratch, mut given) = (Scratch::new(), line());
    given["max_late_s"] = json!(600);
    let (truck, [problem, plan]) = loaded(&scratch, &given, &[&["a", "b", "c"]]);
    let late = json!({"id": "late", "x": 5, "y": 0, "window": ["07:00", "08:00"], "setup_s": 120, "service_s": 60});
    let last = json!({"id": "last", "x": 40, "y": 0, "window": ["10:00", null], "max_late_s": 0});
    follow(
        &truck,
        &[
            (
                json!({"at": "08:00", "left": true}),
                "a 08:10, b 08:25, c 08:40",
            ),
            (
                json!({"at": "08:00", "pickup": late}),
                "late 08:05, a 08:13, b 08:28, c 08:43",
            ),
            (
                json!({"at": "08:00", "client": "c", "window": ["09:00", null]}),
                "late 08:05, a 08:13, b 08:28, c 09:00",
            ),
            (
                json!({"at": "08:00", "pickup": last}),
                "late 08:05, a 08:13, b 08:28, c 09:00, last 10:00",
            ),
        ],
    );
    let state = truck.device(&["state"]).exits(0).json();
    assert_eq!(state["new_clients"][1]["max_late_s"], 0.0);
    let day = quick(&[
        "replan",
        &problem,
        &plan,
        &scratch.json("state.json", &state),
    ])
    .exits(0)
    .json();
    let starts = items(&day["routes"][0]["stops"])
        .iter()
        .map(|stop| number(&stop["start_s"]) / 60.0);
    assert_eq!(Vec::from_iter(starts), [485.0, 493.0, 508.0, 540.0, 600.0]);
    let typed = json!({"id": "typed", "x": 1, "y": 0, "service_per_type": {"van": 60}});
    truck
        .tell(&json!({"at": "08:01", "pickup": typed}))
        .exits(2)
        .says(&["service_s"]);
}

#[test]
fn the_state_of_a_truck_that_has_not_left_keeps_the_others_on_schedule() {
    let scratch = Scratch::new();
    let route =
        |client: &str| json!({"depot": "D", "vehicle_type": "van", "stops": [{"client": client}]});
    let truck = Truck::local(&scratch.path("flash"));
    let [problem, plan] = truck.load(
        &scratch,
        &line(),
        &json!({"routes": [route("a"), route("b"), route("c")]}),
    );
    truck.tell(&json!({"at": "08:26", "delay_s": 240})).exits(0);
    let state = scratch.file("state.json", truck.device(&["state"]).exits(0).out);
    let day = quick(&["replan", &problem, &plan, &state]).exits(0).json();
    let starts: Vec<_> = items(&day["routes"])
        .iter()
        .map(|route| number(&route["stops"][0]["start_s"]) / 60.0 - 480.0)
        .collect();
    assert_eq!(starts, [40.0, 20.0, 30.0]);
}
