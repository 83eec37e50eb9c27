//! What a file's `TYPE` asks for, beyond what its sections say.

use super::parts::Parts;
use crate::error::Result;
use crate::words::quoted;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The sections say it all.
    Plain,
    /// One vehicle, unless `VEHICLES` says otherwise.
    Tour,
    /// Routes end at their last stop.
    Open,
    /// Vehicles differ in size and cost.
    MixedFleet,
    /// Vehicles differ in their depot, or in the clients that they may visit.
    TiedFleet,
    /// The last columns of `PICKUP_AND_DELIVERY_SECTION` are amounts.
    Amounts,
    /// The last columns of `PICKUP_AND_DELIVERY_SECTION` pair the nodes.
    Pairs,
}

/// Each type, and the key or section without which it would be another problem.
const TYPES: [(&str, Kind, Option<&str>); 25] = [
    ("CVRP", Kind::Plain, None),
    ("VRP", Kind::Plain, None),
    ("ACVRP", Kind::Plain, None),
    ("DCVRP", Kind::Plain, None),
    ("ADCVRP", Kind::Plain, None),
    ("VRPTW", Kind::Plain, None),
    ("CVRPTW", Kind::Plain, None),
    ("TSP", Kind::Tour, None),
    ("ATSP", Kind::Tour, None),
    ("TSPTW", Kind::Tour, None),
    ("OVRP", Kind::Open, None),
    ("OVRPTW", Kind::Open, None),
    ("HFVRP", Kind::MixedFleet, None),
    ("MDVRP", Kind::TiedFleet, None),
    ("MDVRPTW", Kind::TiedFleet, None),
    ("SDVRPTW", Kind::TiedFleet, Some("VEHICLES_ALLOWED_CLIENTS")),
    ("MTVRP", Kind::Plain, Some("VEHICLES_RELOAD_DEPOT")),
    ("MTVRPTW", Kind::Plain, Some("VEHICLES_RELOAD_DEPOT")),
    ("MTVRPTWR", Kind::Plain, Some("VEHICLES_RELOAD_DEPOT")),
    ("PCVRP", Kind::Plain, Some("PRIZE")),
    ("PCVRPTW", Kind::Plain, Some("PRIZE")),
    ("VRPSPD", Kind::Amounts, None),
    ("VRPSPDTW", Kind::Amounts, None),
    ("VRPMPD", Kind::Amounts, None),
    ("PDPTW", Kind::Pairs, Some("PICKUP_AND_DELIVERY")),
];

pub(super) fn read(parts: &Parts) -> Result<Kind> {
    let Some(line) = parts.line("TYPE") else {
        return Ok(Kind::Plain);
    };
    // TSPLIB has files with an author's name after the type.
    let name = (line.text.split_whitespace().next())
        .unwrap_or("VRP")
        .to_uppercase();
    match TYPES.iter().find(|(known, ..)| *known == name) {
        Some(&(_, _, Some(key))) if !parts.has_either(key) => Err(line.fault(format!(
            "TYPE {name} needs a {key}_SECTION; add it, or change the type"
        ))),
        Some(&(_, kind, _)) => Ok(kind),
        None if name.starts_with("VRPB") => Err(line.fault(format!(
            "TYPE {} is not supported, as it puts all deliveries before any pickup; if they may be mixed, write TYPE : VRPMPD",
            quoted(&name)
        ))),
        None => Err(line.fault(format!(
            "TYPE {} is not supported; use one of {}, or write the problem as JSON",
            quoted(&name),
            TYPES.map(|(name, ..)| name).join(", ")
        ))),
    }
}
