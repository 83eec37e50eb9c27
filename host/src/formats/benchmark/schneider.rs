//! The JSON files of Schneider and Löffler.

use greenhaul_core::limits;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::instance::{Benchmark, client_at, depot_at, one_type};
use super::rounding::RoundingRule;
use crate::domain::bounds::at_most;
use crate::domain::problem::{Client, Depot};
use crate::error::Result;
use crate::formats::json;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default, rename = "name")]
    _name: IgnoredAny,
    #[serde(default, rename = "type")]
    _type: IgnoredAny,
    #[serde(deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    customers: Vec<Customer>,
    #[serde(deserialize_with = "at_most::<{ limits::DEPOTS }, _, _>")]
    depots: Vec<Facility>,
    vehicle_capacity: f64,
    vehicle_costs: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Customer {
    #[serde(default, rename = "index")]
    _index: IgnoredAny,
    x: f64,
    y: f64,
    demand: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Facility {
    #[serde(default, rename = "index")]
    _index: IgnoredAny,
    x: f64,
    y: f64,
    capacity: f64,
    costs: f64,
}

pub(super) fn recognises(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Marks {
        #[serde(rename = "customers")]
        _customers: IgnoredAny,
        #[serde(rename = "vehicle_capacity")]
        _capacity: IgnoredAny,
    }
    text.contains("\"vehicle_capacity\"") && serde_json::from_str::<Marks>(text).is_ok()
}

pub(super) fn parse(text: &str) -> Result<(Benchmark, RoundingRule)> {
    let file: File = json::parse(text)?;
    let depot = |given: &Facility| Depot {
        capacity_kg: Some(given.capacity),
        opening_cost: given.costs,
        ..depot_at(given.x, given.y)
    };
    let benchmark = Benchmark {
        depots: file.depots.iter().map(depot).collect(),
        clients: file
            .customers
            .iter()
            .map(|given| Client {
                delivery_kg: given.demand,
                ..client_at(given.x, given.y)
            })
            .collect(),
        fleet: one_type(file.vehicle_capacity, file.vehicle_costs, None),
        ..Benchmark::default()
    };
    Ok((benchmark, RoundingRule::Ceil100))
}
