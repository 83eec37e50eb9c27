//! Planning through a router: the real ones on an invented town, and a stand-in that fails.

mod real;
mod stand_in;

use serde_json::{Value, json};

use crate::support::*;
pub use real::Router;

/// The longitude and latitude of a crossing in `tests/routers/grid.py`.
pub fn crossing(column: usize, row: usize) -> [f64; 2] {
    [
        (10_000 + 3 * column) as f64 / 1e3,
        (50_000 + 2 * row) as f64 / 1e3,
    ]
}

/// It has no travel of its own.
fn town(clients: usize) -> Value {
    let site = |id: String, [lon, lat]: [f64; 2]| json!({"id": id, "lon": lon, "lat": lat});
    let client = |index: usize| {
        site(
            format!("c{index}"),
            crossing((11 + 8 * index) % 21, index / 21),
        )
    };
    json!({
        "prices": {"distance_per_km": 1},
        "vehicle_types": [{"id": "van", "capacity_kg": 1000}],
        "depots": [site("yard".into(), crossing(10, 20))],
        "clients": (0..clients).map(client).collect::<Value>(),
    })
}

#[test]
fn a_saved_table_in_km_or_in_another_order_is_refused() {
    let (scratch, mut given) = (Scratch::new(), town(0));
    given["clients"] = json!([{"id": "near", "lon": 10.03, "lat": 50.05}, {"id": "far", "lon": 10.03, "lat": 50.14}]);
    let problem = scratch.json("day.json", &given);
    let solve = |table: Value| {
        quick(&[
            "solve",
            &problem,
            "--matrix",
            &scratch.json("table.json", &table),
        ])
    };
    let table = |along: [f64; 3]| {
        let rows = along.map(|from| along.map(|to| (from - to).abs()));
        json!({"distances": rows, "durations": rows})
    };
    let mut right = table([0.0, 1200.0, 12_000.0]);
    right["fallback_speed_cells"] = json!([[0, 1]]);
    solve(right)
        .exits(0)
        .says(&["guessed from a straight line"]);
    let mut in_minutes = table([0.0, 1200.0, 12_000.0]);
    in_minutes["durations"] = table([0.0, 2.0, 20.0])["durations"].take();
    solve(in_minutes).exits(2).says(&["in minutes"]);
    solve(table([0.0, 1.2, 12.0])).exits(2).says(&["in km"]);
    solve(table([0.0, 12_000.0, 1200.0]))
        .exits(2)
        .says(&["another order"]);
}
