//! VRPLIB files, as they are found in the wild: keys in any order, optional colons, no `EOF`.
//! PyVRP and LKH each add keys and sections of their own.

mod fleet;
mod kind;
mod lengths;
mod nodes;
mod orders;
mod parts;

use super::instance::Benchmark;
use super::lines::lines;
use super::rounding::RoundingRule;
use crate::error::{Result, refuse};
use kind::Kind;
use nodes::Nodes;
use parts::Parts;

pub(super) fn recognises(text: &str) -> bool {
    lines(text).any(|line| {
        !line.is_numeric()
            && line
                .text
                .to_uppercase()
                .trim_end_matches([':', ' ', '\t'])
                .ends_with("_SECTION")
    })
}

pub(super) fn parse(text: &str) -> Result<(Benchmark, RoundingRule)> {
    let parts = Parts::split(text)?;
    let kind = kind::read(&parts)?;
    let nodes = Nodes::read(&parts)?;
    let rounding = lengths::rounding(&parts, kind)?;
    let loaded = ["DEMAND", "LINEHAUL", "BACKHAUL", "PICKUP_AND_DELIVERY"]
        .iter()
        .any(|key| parts.has_either(key));
    if loaded != parts.has_either("CAPACITY") {
        refuse!(
            "CAPACITY and DEMAND_SECTION go together, but one is missing; check that the file is complete"
        );
    }
    let mut benchmark = Benchmark {
        looks_unrounded: rounding == RoundingRule::Nearest && lengths::looks_unrounded(&parts),
        ..Benchmark::default()
    };
    if parts.has("EDGE_WEIGHT_SECTION") {
        let lengths = lengths::matrix(&parts, nodes.count)?;
        let order = [&nodes.depots[..], &nodes.clients[..]].concat();
        let row = |&from: &usize| order.iter().map(|&to| lengths[from][to]).collect();
        benchmark.lengths = Some(order.iter().map(row).collect());
    }
    if rounding == RoundingRule::None && parts.has("SCALE") {
        benchmark
            .assumed("SCALE is the precision of LKH's integers; the cost is not multiplied by it");
    }
    let loads = orders::read(&parts, kind, &nodes, &mut benchmark)?;
    fleet::read(&parts, kind, &nodes, loads, &mut benchmark)?;
    if kind == Kind::MixedFleet {
        undo_hundredths(&mut benchmark);
    }
    Ok((benchmark, rounding))
}

/// PyVRP's mixed fleets give costs in hundredths, which shows in a vehicle that costs 100 for each
/// unit of length. The published values are in whole units.
fn undo_hundredths(benchmark: &mut Benchmark) {
    let mut prices = (benchmark.fleet.iter()).filter_map(|vehicle| vehicle.prices.as_ref());
    if prices.any(|prices| prices.distance_per_km == Some(100.0)) {
        benchmark.divide_costs(100.0);
        benchmark.assumed("costs: the file's are divided by 100, as in the published values");
    }
}
