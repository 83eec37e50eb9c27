//! Barreto's pairs of files, which leave the vehicle capacity to the reader.

use std::path::Path;

use super::instance::{Benchmark, client_at, depot_at, one_type, within_limits};
use super::lines::lines;
use super::rounding::RoundingRule;
use crate::domain::problem::{Client, Depot};
use crate::error::Result;
use crate::formats::files;
use crate::problem::Problem;

/// What each route costs in the paper's Table 2.
const PICKUP_ROUTE_COST: f64 = 20.0;

/// `unused` more columns may follow, which no published value counts.
fn rows<const N: usize>(path: &Path, what: &str, unused: usize) -> Result<Vec<[f64; N]>> {
    let bytes = files::read(path)?;
    let read = || {
        let text = files::decode(&bytes)?;
        within_limits(lines(&text).count(), 0)?;
        lines(&text)
            .map(
                |line| match line.text.split_whitespace().count() <= N + unused {
                    true => line.first(what),
                    false => line.exactly(what),
                },
            )
            .collect::<Result<_>>()
    };
    read().map_err(|error| error.within(path.display()))
}

/// With `pickups`, by the rule that reproduces Table 2 of the paper.
pub(crate) fn read(
    clients: &Path,
    depots: &Path,
    capacity: f64,
    pickups: bool,
    rounding: Option<RoundingRule>,
) -> Result<Problem> {
    let client = |[id, x, y, demand]: [f64; 4]| {
        // In fifths, as 0.2 and 1.8 are not exact and would push a whole result up.
        let fifths = if id % 2.0 == 1.0 { 1.0 } else { 9.0 };
        let pickup_kg = if pickups {
            (demand * fifths / 5.0).ceil().min(capacity)
        } else {
            0.0
        };
        Client {
            delivery_kg: demand,
            pickup_kg,
            ..client_at(x, y)
        }
    };
    let depot = |[_, x, y, capacity, opening_cost]: [f64; 5]| Depot {
        capacity_kg: Some(capacity),
        opening_cost,
        ..depot_at(x, y)
    };
    let benchmark = Benchmark {
        clients: rows(clients, "a client's id, x, y and demand", 0)?
            .into_iter()
            .map(client)
            .collect(),
        depots: rows(depots, "a depot's id, x, y, capacity and opening cost", 1)?
            .into_iter()
            .map(depot)
            .collect(),
        fleet: one_type(
            capacity,
            if pickups { PICKUP_ROUTE_COST } else { 0.0 },
            None,
        ),
        ..Benchmark::default()
    };
    Problem::new(
        &format!("{} + {}", clients.display(), depots.display()),
        benchmark.into_file(RoundingRule::None, rounding),
    )
}
