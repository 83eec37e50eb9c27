//! The common news given by flags, and the rules of a real fleet in mid-day.

use serde_json::{Value, json};

use crate::support::*;

/// One van leaves at 08:00 for a, b and c along the x axis, and is there at 08:10, 08:25 and 08:40.
fn line() -> Value {
    let client =
        |id: &str, x: u32| json!({"id": id, "x": x, "y": 0, "delivery_kg": 1, "service_s": 300});
    let mut given = plane(json!([client("a", 10), client("b", 20), client("c", 30)]));
    given["depots"][0]["window"] = json!(["08:00", "22:00"]);
    given["vehicle_types"][0]["fixed_cost"] = json!(50);
    given
}

struct Day {
    scratch: Scratch,
    problem: String,
    plan: String,
}

impl Day {
    /// Each route is the clients of one trip of the one van.
    fn new(given: &Value, routes: &[&[&str]]) -> Self {
        let scratch = Scratch::new();
        let route = |stops: &&[&str]| json!({"depot": "D", "vehicle_type": "van", "vehicle": "van 1", "stops": stops.iter().map(|id| json!({"client": id})).collect::<Value>()});
        let plan = scratch.json(
            "plan.json",
            &json!({"routes": routes.iter().map(route).collect::<Value>()}),
        );
        Self {
            problem: scratch.json("problem.json", given),
            plan,
            scratch,
        }
    }

    /// The answer replaces the plan.
    fn replan(&self, options: &str) -> Ran {
        let options: Vec<&str> = options.split(' ').collect();
        let ran = quick(
            &[
                &["replan", &self.problem, &self.plan, "-o", &self.plan],
                &options[..],
            ]
            .concat(),
        );
        if ran.code != Some(2) {
            run(&["check", &self.problem, &self.plan]).exits(0);
        }
        ran
    }

    fn state(&self, state: Value) -> Ran {
        self.replan(&self.scratch.json("state.json", &state))
    }
}

fn clock(seconds: &Value) -> String {
    let minutes = (number(seconds) / 60.0).round() as u32;
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

/// The stops and the breaks that are still to come, as `b 08:25`.
fn ahead(ran: Ran) -> Vec<String> {
    let (plan, mut events) = (ran.json(), Vec::new());
    for route in items(&plan["routes"]) {
        for (index, leg) in items(&route["legs"]).iter().enumerate() {
            let breaks = items(&leg["breaks"])
                .iter()
                .filter(|pause| number(&pause["start_s"]) >= number(&plan["day"]["now_s"]));
            events.extend(breaks.map(|pause| format!("break {}", clock(&pause["start_s"]))));
            let stop = items(&route["stops"])
                .get(index)
                .filter(|stop| stop["done"] != true);
            events.extend(stop.map(|stop| {
                format!(
                    "{} {}",
                    stop["client"].as_str().unwrap(),
                    clock(&stop["start_s"])
                )
            }));
        }
    }
    events
}

#[test]
fn a_delay_a_failure_and_a_cancellation_need_no_state() {
    let day = Day::new(&line(), &[&["a", "b", "c"]]);
    let delayed = "--now 08:20 --on-schedule --delay R1=20";
    assert_eq!(ahead(day.replan(delayed).exits(0)), ["b 08:45", "c 09:00"]);
    assert_eq!(ahead(day.replan(delayed).exits(0)), ["b 08:45", "c 09:00"]);
    assert_eq!(
        ahead(day.replan("--now 08:46 --failed b").exits(0)),
        ["c 08:55", "b 09:45"]
    );
    assert_eq!(
        ahead(day.replan("--now 08:50 --on-schedule --cancel b")),
        ["c 08:55"]
    );
    assert_eq!(
        ahead(day.replan("--now 08:51 --on-schedule --restore b")),
        ["c 08:55", "b 09:45"]
    );
    day.replan("--on-schedule").exits(2).says(&["--now"]);
    day.replan("--now 09:00 --delay R9=5")
        .exits(2)
        .says(&["\"R9\" is not in the plan"]);
}

#[test]
fn a_route_that_should_have_left_and_is_not_listed_gets_a_warning() {
    let ran = Day::new(&line(), &[&["a", "b", "c"]]).replan("--now 09:00");
    assert_eq!(
        ahead(ran.says(&["warning", "R1 (08:00)", "on_schedule"]))[0],
        "a 09:10"
    );
}

#[test]
fn another_truck_fetches_the_goods_once_or_loads_them_in_the_yard() {
    let mut given = line();
    given["clients"][1]["window"] = json!(["08:00", "08:55"]);
    let day = Day::new(&given, &[&["a", "b", "c"]]);
    day.replan("--now 08:20 --broken-down R1")
        .exits(3)
        .says(&["transfer_s", "loses 2 promised stops"]);
    let ran = day
        .replan("--now 08:20 --broken-down R1 --transfer 10")
        .exits(0);
    assert_eq!(
        ahead(ran.says(&["R2 is to fetch goods from R1 at 08:35"])),
        ["b 08:50", "c 09:05"]
    );
    assert_eq!(
        ahead(day.replan("--now 08:56 --on-schedule").exits(0)),
        ["c 09:05"]
    );
    let ran = Day::new(&line(), &[&["a", "b", "c"]]).replan("--now 08:00 --broken-down R1");
    assert_eq!(ahead(ran.exits(0)).len(), 3);
}

#[test]
fn a_lost_stop_is_no_saving_and_its_reason_names_the_option() {
    let mut given = line();
    given["clients"][2]["window"] = json!(["08:00", "08:45"]);
    given["vehicle_types"][0]["max_duration_s"] = json!(80 * 60);
    let day = Day::new(&given, &[&["a", "b", "c"]]);
    let ran = day.replan("--now 08:28 --delay R1=9").exits(3);
    let ran = ran.says(&[
        "4 min late",
        "--max-late 240s",
        "--max-overtime 240s",
        "loses 1 promised stop",
    ]);
    assert!(!ran.out.contains(" less"));
    assert_eq!(
        ahead(
            day.replan("--now 08:28 --on-schedule --max-late 4 --max-overtime 240s")
                .exits(0)
        ),
        ["c 08:49"]
    );
}

#[test]
fn sheets_give_the_problem_and_new_orders() {
    let scratch = Scratch::new();
    let sheets = [
        fixture("dispatch/clients.csv"),
        fixture("dispatch/depots.csv"),
    ];
    let (sheets, plan) = (
        ["--clients", &sheets[0], "--depots", &sheets[1]],
        scratch.path("plan.json"),
    );
    quick(&[&["solve", "-o", &plan], &sheets[..]].concat()).exits(0);
    let depot = &quick(&[&["solve"], &sheets[..]].concat()).json()["routes"][0]["depot"];
    let problem = run(&[&["convert"], &sheets[..]].concat()).json();
    let depot = items(&problem["depots"])
        .iter()
        .find(|given| given["id"] == *depot)
        .unwrap();
    let new = scratch.file(
        "new.csv",
        format!(
            "name,lat,lon,pickup kg\nreturns,{},{},20\n",
            number(&depot["lat"]) + 0.01,
            depot["lon"]
        ),
    );
    let news = [
        "replan",
        &plan,
        "-o",
        &plan,
        "--now",
        "09:00",
        "--on-schedule",
        "--add",
        &new,
    ];
    quick(&[&news[..], &sheets].concat())
        .exits(0)
        .says(&["returns is new"]);
    run(&[&["check", &plan], &sheets[..]].concat()).exits(0);
}

#[test]
fn a_break_is_taken_once_and_one_that_is_still_owed_is_planned() {
    let mut given = line();
    given["departure"] = json!("fixed");
    given["vehicle_types"][0]["breaks"] =
        json!([{"duration_s": 1800, "window": ["08:15", "08:20"]}]);
    let day = || Day::new(&given, &[&["a", "b", "c"]]);
    assert_eq!(
        ahead(day().replan("--now 09:01 --on-schedule")),
        ["c 09:10"]
    );
    let at_a = json!({"now": "08:18", "routes": [{"id": "R1", "served": ["a"]}]});
    assert_eq!(
        ahead(day().state(at_a)),
        ["break 08:20", "b 08:58", "c 09:13"]
    );
    let taken = json!({"now": "08:18", "routes": [{"id": "R1", "served": ["a"], "breaks": [{"start_s": "08:15", "duration_s": 1800}]}]});
    assert_eq!(ahead(day().state(taken)), ["b 08:55", "c 09:10"]);
}

#[test]
fn driving_since_the_last_rest_and_the_days_distance_count() {
    let mut given = line();
    given["vehicle_types"][0]["rest"] = json!({"after_driving_s": 35 * 60, "duration_s": 600});
    given["vehicle_types"][0]["max_distance_km"] = json!(65);
    given["vehicle_types"][0]["count"] = json!(1);
    let pickup = |id: &str, x: u32| json!({"id": id, "x": x, "y": 0, "pickup_kg": 1});
    let state = json!({"now": "08:45", "routes": [{"id": "R1", "served": ["a", "b", "c"], "ready_at": "08:45"}], "new_clients": [pickup("near", 32), pickup("far", 40)]});
    let ran = Day::new(&given, &[&["a", "b", "c"]]).state(state).exits(3);
    let events = ahead(ran.says(&["drives 80 km, but may drive 65 km"]));
    assert!(
        events[0] == "near 08:47"
            && events[1].starts_with("break")
            && events[1].as_str() <= "break 08:50",
        "{events:?}"
    );
}

#[test]
fn a_shipment_on_board_stays_there_and_a_later_trip_takes_a_new_delivery() {
    let mut given = line();
    given["shipments"] = json!([{"from": "a", "to": "b", "kg": 5}]);
    given["vehicle_types"][0]["reloads"] = json!({"max": 1, "duration_s": 600});
    given["vehicle_types"][0]["count"] = json!(1);
    let day = Day::new(&given, &[&["a", "b"], &["c"]]);
    let state = json!({"now": "08:15", "routes": [{"id": "R1", "served": ["a"]}], "new_clients": [{"id": "n", "x": 15, "y": 0, "delivery_kg": 2}]});
    let plan = day.state(state).exits(0).json();
    assert!(
        orders(&plan) == ["a b", "n c"] || orders(&plan) == ["a b", "c n"],
        "{plan}"
    );
    assert_eq!(
        [
            clock(&plan["routes"][1]["depart_s"]),
            plan["routes"][0]["stops"][0]["load_kg"].to_string()
        ],
        ["09:00", "6"]
    );
}

#[test]
fn a_promise_outweighs_several_new_orders_but_not_a_higher_priority() {
    let mut given = line();
    given["clients"][1]["window"] = json!(["08:00", "08:26"]);
    given["vehicle_types"][0]["count"] = json!(1);
    let unserved = |priority: u32| {
        let pickup = |id: &str| json!({"id": id, "x": 9, "y": 0, "pickup_kg": 1, "window": ["08:00", "08:17"], "priority": priority});
        let state = json!({"now": "08:15", "routes": [{"id": "R1", "served": ["a"]}], "new_clients": [pickup("p"), pickup("q")]});
        let plan = Day::new(&given, &[&["a", "b", "c"]])
            .state(state)
            .exits(3)
            .json();
        items(&plan["unserved"])
            .iter()
            .map(|entry| entry["client"].clone())
            .collect::<Value>()
    };
    assert_eq!(
        [unserved(0), unserved(1)],
        [json!(["p", "q"]), json!(["b"])]
    );
}

#[test]
fn service_that_is_under_way_loses_no_stop() {
    let mut given = line();
    given["clients"][1]["window"] = json!(["08:00", "08:26"]);
    given["clients"][2]["window"] = json!(["08:00", "08:40"]);
    let state = json!({"now": "08:29", "routes": [{"id": "R1", "served": [{"client": "a", "left_at": "08:15"}]}]});
    assert_eq!(
        ahead(Day::new(&given, &[&["a", "b", "c"]]).state(state).exits(0)),
        ["b 08:29", "c 08:40"]
    );
}

#[test]
fn a_time_that_cannot_be_true_is_refused() {
    let day = Day::new(&line(), &[&["a", "b", "c"]]);
    let visit = |id: &str, left_at: &str| json!({"client": id, "left_at": left_at});
    for (news, message) in [
        (json!({"departed_at": "07:00"}), "departed_at is 07:00:00"),
        (json!({"returned_at": "09:30"}), "but now is 09:00:00"),
        (
            json!({"served": [visit("a", "08:30"), visit("b", "08:20")]}),
            "left_at of client \"b\"",
        ),
        (json!({"position": {"lat": 1, "lon": 2}}), "give x and y"),
        (json!({"transfer_s": 5}), "has not broken down"),
    ] {
        let mut route = json!({"id": "R1"});
        route
            .as_object_mut()
            .unwrap()
            .extend(news.as_object().unwrap().clone());
        day.state(json!({"now": "09:00", "routes": [route]}))
            .exits(2)
            .says(&["state.json", "\"R1\"", message]);
    }
    let heavier = json!({"now": "08:05", "on_schedule": true, "changed_clients": [{"id": "c", "delivery_kg": 5}]});
    day.state(heavier)
        .exits(2)
        .says(&["has its goods on route \"R1\" already"]);
}

#[test]
fn a_later_state_corrects_what_was_only_assumed() {
    for correction in ["--on-schedule --cancel a", "--failed a"] {
        let day = Day::new(&line(), &[&["a", "b", "c"]]);
        let assumed = day.replan("--now 08:20 --on-schedule").exits(0).json();
        assert_eq!(assumed["routes"][0]["stops"][0]["assumed"], true);
        let corrected = day
            .replan(&format!("--now 08:21 {correction}"))
            .exits(0)
            .json();
        assert_eq!(corrected["routes"][0]["stops"][0]["client"], "b");
    }
    let day = Day::new(&line(), &[&["a", "b", "c"]]);
    day.replan("--now 08:20 --on-schedule").exits(0);
    let left_out = json!({"now": "08:31", "routes": [{"id": "R1", "served": ["b"]}]});
    assert_eq!(ahead(day.state(left_out).exits(0)).len(), 2);
    day.replan("--now 08:32 --on-schedule --cancel b")
        .exits(2)
        .says(&["both served and cancelled"]);
}

#[test]
fn a_truck_on_schedule_has_not_served_a_moved_client_or_a_shipment_that_it_lacks() {
    let day = Day::new(&line(), &[&["a", "b", "c"]]);
    let moved =
        json!({"now": "08:31", "on_schedule": true, "changed_clients": [{"id": "b", "x": 35}]});
    assert_eq!(ahead(day.state(moved).exits(0)), ["c 08:35", "b 08:45"]);

    let mut given = line();
    given["shipments"] = json!([{"from": "a", "to": "b", "kg": 1}]);
    let day = Day::new(&given, &[&["a", "b", "c"]]);
    let failed = day.replan("--now 08:31 --failed a").json();
    assert!(
        items(&failed["routes"][0]["stops"])
            .iter()
            .all(|stop| stop["done"] != true)
    );
}

#[test]
fn flags_keep_a_breakdown_and_a_failure_as_they_are_on_record() {
    let day = Day::new(&line(), &[&["a", "b", "c"]]);
    day.replan("--now 08:20 --broken-down R1").exits(3);
    day.replan("--now 08:25 --delay R1=5").exits(3);
    assert_eq!(
        ahead(day.replan("--now 08:30 --repaired R1").exits(0)).len(),
        2
    );
    for now in ["08:36", "08:37"] {
        let ran = day.replan(&format!("--now {now} --failed b")).exits(0);
        assert_eq!(ahead(ran), ["c 08:45", "b 09:35"]);
    }
}

#[test]
fn news_of_a_trip_that_is_over_names_the_next() {
    let mut given = line();
    given["vehicle_types"][0]["reloads"] = json!({"max": 1});
    let day = Day::new(&given, &[&["a"], &["b", "c"]]);
    day.replan("--now 08:40 --on-schedule --delay R1=10")
        .exits(2)
        .says(&["gone on to route \"R2\""]);
}

#[test]
fn what_no_truck_can_have_done_gets_a_warning() {
    for (route, warning) in [
        (
            json!({"id": "R1", "served": ["a", "b", "c"]}),
            "less than half the time",
        ),
        (
            json!({"id": "R1", "position": {"x": 0, "y": 90}}),
            "90 km from where it was last",
        ),
    ] {
        let day = Day::new(&line(), &[&["a", "b", "c"]]);
        day.state(json!({"now": "08:05", "routes": [route]}))
            .says(&["warning", warning]);
    }
}

#[test]
fn a_delay_at_the_depot_counts_from_now_and_leaves_missed_goods_for_another_truck() {
    let mut given = line();
    given["clients"][0]["window"] = json!(["08:00", "08:15"]);
    let day = Day::new(&given, &[&["a", "b", "c"]]);
    let early = day
        .replan("--now 07:00 --on-schedule --delay R1=20")
        .exits(0)
        .says(&["does not hold it up"]);
    assert_eq!(ahead(early), ["a 08:10", "b 08:25", "c 08:40"]);
    for now_and_minutes in ["07:10 --delay R1=80", "07:20 --delay R1=70"] {
        let held = day
            .replan(&format!("--on-schedule --now {now_and_minutes}"))
            .exits(0);
        assert_eq!(ahead(held), ["b 08:50", "c 09:05", "a 08:10"]);
    }
}

#[test]
fn a_route_at_its_depot_has_not_left_on_a_day_that_is_on_schedule() {
    let state = |route: Value| json!({"now": "08:20", "on_schedule": true, "routes": [route]});
    let replan = |route| Day::new(&line(), &[&["a", "b", "c"]]).state(state(route));
    let waiting = replan(json!({"id": "R1", "at_depot": true})).exits(0);
    assert_eq!(ahead(waiting), ["a 08:30", "b 08:45", "c 09:00"]);
    let held = replan(json!({"id": "R1", "at_depot": true, "delay_s": 600})).exits(0);
    assert_eq!(ahead(held), ["a 08:40", "b 08:55", "c 09:10"]);
    replan(json!({"id": "R1", "at_depot": true, "served": ["a"]}))
        .exits(2)
        .says(&["take at_depot off"]);
}

#[test]
fn a_state_may_come_again_after_its_waiting_route_was_given_up() {
    let day = Day::new(&line(), &[&["a", "b", "c"]]);
    let state = json!({"now": "08:20", "cancelled": ["a", "b", "c"], "routes": [{"id": "R1", "at_depot": true}]});
    let state = day.scratch.json("state.json", &state);
    for change_cost in [1, 2] {
        let ran = day.replan(&format!("{state} --change-cost {change_cost}"));
        assert_eq!(ran.exits(0).json()["routes"], json!([]));
    }
    day.replan(&format!("{state} --now 08:30"))
        .exits(2)
        .says(&["not in the plan"]);
}
