//! Seeded days that are driven by events alone.

use serde_json::{Value, json};

use super::{Truck, day_of, solved};
use crate::fleet::mixtures::{Roads, mixture, with_energy};
use crate::support::*;

/// What a driver who follows the display reports next. With `trouble`, things go wrong.
pub fn next_event(dice: &mut Dice, given: &Value, day: &Value, trouble: bool) -> Option<Value> {
    let (now_s, next) = (number(&day["now_s"]), items(&day["stops"]).first());
    let later = items(&day["stops"])
        .last()
        .filter(|_| day["truck"] == "under_way");
    let client = |stop: &Value| {
        items(&given["clients"])
            .iter()
            .find(|client| client["id"] == stop["client"])
            .unwrap_or(&Value::Null)
    };
    Some(match (if trouble { dice.roll(0, 19) } else { 19 }, later) {
        (0, Some(stop)) => json!({"at": now_s + 30.0, "cancelled": stop["client"]}),
        (1, Some(_)) => json!({"at": now_s + 30.0, "delay_s": 600}),
        (2, Some(_)) => json!({"at": now_s + 30.0, "speed_factor": 0.8}),
        (3, Some(stop)) => {
            json!({"at": now_s + 30.0, "client": stop["client"], "window": [now_s + 900.0, now_s + 9000.0]})
        }
        (4, Some(_)) if given["travel"]["kind"] != "matrix" && items(&day["sites"]).len() < 8 => {
            json!({"at": now_s + 30.0, "pickup": {"id": format!("new {now_s}"), "x": 5, "y": 5, "pickup_kg": 1}})
        }
        (5, Some(stop)) => {
            json!({"at": now_s + 60.0, "position": {"x": number(&client(stop)["x"]) + 1.0, "y": 5}})
        }
        (roll, _) => {
            let stop = next?;
            if number(&stop["reloads"]) > 0.0 {
                return trouble.then(|| json!({"at": now_s + 600.0, "returned": true}));
            }
            json!({"at": number(&stop["start_s"]) + number(&client(stop)["service_s"]), (if roll == 6 { "failed" } else { "served" }): stop["client"]})
        }
    })
}

fn mixed(seed: u64) -> Option<(Dice, Value, Value)> {
    let mut dice = Dice::new(seed);
    let mut given = mixture(
        &mut dice,
        10,
        [Roads::Straight, Roads::Zones, Roads::Matrix][seed as usize % 3],
    );
    if seed % 2 == 1 {
        with_energy(&mut dice, &mut given);
    }
    let plan = solved(&given);
    (!items(&plan["routes"]).is_empty()).then_some((dice, given, plan))
}

#[test]
fn a_truck_has_the_times_of_its_plan_under_every_rule_and_loses_nothing_on_schedule() {
    for (mut dice, given, plan) in (0..seeds("TRUCK_SEEDS", 30)).filter_map(mixed) {
        let scratch = Scratch::new();
        let truck = Truck::local(&scratch.path("flash"));
        truck.load(&scratch, &given, &plan);
        let mut day = truck.show();
        for (planned, shown) in items(&plan["routes"][0]["stops"])
            .iter()
            .zip(items(&day["stops"]))
        {
            assert!(
                planned["client"] == shown["client"]
                    && (number(&planned["start_s"]) - number(&shown["start_s"])).abs() < 1.0,
                "{day} for {plan} of {given}"
            );
        }
        while let Some(event) = next_event(&mut dice, &given, &day, false) {
            day = day_of(truck.tell(&event));
            let is_optional = |id: &Value| {
                items(&given["clients"])
                    .iter()
                    .any(|client| client["id"] == *id && client["skip_cost"].is_number())
            };
            // The display's times are whole seconds, so a driver who follows them can be half a second late.
            let is_exact =
                given["travel"]["kind"] != "zones" && given["travel"]["speed_profile"].is_null();
            assert!(
                !is_exact || items(&day["unserved"]).iter().all(is_optional),
                "{day} after {event} for {plan} of {given}"
            );
        }
    }
}

#[test]
fn the_gateway_replans_from_the_state_of_a_troubled_day() {
    for (mut dice, given, plan) in (0..seeds("TRUCK_SEEDS", 30)).filter_map(mixed) {
        let scratch = Scratch::new();
        let truck = Truck::local(&scratch.path("flash"));
        let ([problem, plan], mut day) = (truck.load(&scratch, &given, &plan), truck.show());
        for _ in 0..8 {
            let Some(event) = next_event(&mut dice, &given, &day, true) else {
                break;
            };
            day = day_of(truck.tell(&event));
            assert!(day["sound"] == true, "{day} after {event} of {given}");
        }
        let state = scratch.file("state.json", truck.device(&["state"]).exits(0).out);
        let replanned = quick(&["replan", &problem, &plan, &state]).json();
        let done = items(&replanned["routes"])
            .iter()
            .flat_map(|route| items(&route["stops"]))
            .filter(|stop| stop["done"] == true && stop["assumed"] != true);
        assert_eq!(done.count(), items(&day["served"]).len());
    }
}
