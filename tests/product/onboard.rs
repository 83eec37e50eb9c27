//! A truck that keeps its own day.

mod board;
mod cuts;
mod days;
mod events;

use serde_json::{Value, json};

use crate::support::*;

/// A truck behind a port: the options that reach it.
#[derive(Clone)]
struct Truck(Vec<String>);

impl Truck {
    fn local(flash: &str) -> Self {
        Self(
            ["--port", "local", "--flash", flash]
                .map(String::from)
                .into(),
        )
    }

    fn device(&self, words: &[&str]) -> Ran {
        let options = self.0.iter().map(String::as_str);
        run(&["device"]
            .into_iter()
            .chain(words.iter().copied())
            .chain(options)
            .collect::<Vec<_>>())
    }

    /// Loads the truck of the plan's first route, and returns the files of the problem and the plan.
    fn load(&self, scratch: &Scratch, given: &Value, plan: &Value) -> [String; 2] {
        let files = [
            scratch.json("problem.json", given),
            scratch.json("plan.json", plan),
        ];
        self.device(&[
            "load",
            &files[0],
            &files[1],
            "--route",
            "R1",
            "--iterations",
            "30",
        ])
        .exits(0);
        files
    }

    fn tell(&self, event: &Value) -> Ran {
        self.device(&["event", &event.to_string(), "--json"])
    }

    fn show(&self) -> Value {
        day_of(self.device(&["show", "--json"]))
    }
}

/// Without what differs from device to device.
fn day_of(ran: Ran) -> Value {
    let mut day = ran.json();
    day.as_object_mut()
        .unwrap()
        .retain(|key, _| !key.ends_with("_micros") && key != "last_reset");
    day
}

/// One truck with so many stops, a break, two capacities and a rush hour.
fn busy_day(stops: usize, has_matrix: bool) -> Value {
    let mut dice = Dice::new(stops as u64);
    let mut client = |index: usize| json!({"id": format!("c{index}"), "x": dice.roll(0, 100) as f64 / 10.0, "y": dice.roll(0, 100) as f64 / 10.0, "delivery_kg": 10, "delivery": {"m3": 0.1}, "service_s": 240});
    let mut given = plane((0..stops).map(&mut client).collect());
    given["vehicle_types"] = json!([{"id": "van", "preset": "van", "count": 1, "capacity": {"m3": 8}, "breaks": [{"duration_s": 1800, "window": ["10:00", "12:00"]}]}]);
    (given["depots"][0]["window"], given["departure"]) =
        (json!(["08:00", "22:00"]), json!("fixed"));
    given["prices"] = json!({"fuel_per_l": 1.7, "duration_per_min": 0.4});
    if has_matrix {
        given["travel"] = dice.travel(2, stops + 1, 0);
    }
    given["travel"]["speed_profile"] =
        json!([{"from": "07:00", "factor": 0.6}, {"from": "09:00", "factor": 1}]);
    given
}

fn solved(given: &Value) -> Value {
    as_json(&greenhaul::solve(&problem(given), &counted(200)).unwrap())
}
