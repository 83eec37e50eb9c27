//! A shipment is loaded at one client and unloaded at another, later on the same trip. Both are
//! served or neither.
//!
//! The search inserts and removes the two stops together. Their weight is part of the load rules.

use super::rule::{Definition, KeptBy, Violation};
use crate::error::{AMOUNT, Error, Subject};
use crate::instance::nodes::Nodes;
use crate::limits;
use crate::model::problem::Problem;
use crate::route::walk::Walk;
use crate::table::Cache;
use crate::units::Node;

pub(super) const DEFINITION: Definition = Definition {
    name: "shipments",
    is_used: |problem| !problem.shipments.is_empty(),
    kept_by: KeptBy::Plan,
    validate: |problem| {
        if problem.shipments.is_empty() {
            Ok(())
        } else {
            validate(problem)
        }
    },
    check,
    ..Definition::BARE
};

// Its set of clients must not take up a microcontroller's stack when there are no shipments.
#[inline(never)]
fn validate(problem: &Problem) -> Result<(), Error> {
    let mut taken = [0u8; limits::CLIENTS.div_ceil(8)];
    for (index, shipment) in problem.shipments.iter().enumerate() {
        let subject = Subject::Shipment(index);
        subject.range("kg", shipment.kg, AMOUNT)?;
        shipment
            .amount
            .into_iter()
            .try_for_each(|amount| subject.range("amount", amount, AMOUNT))?;
        for client in [shipment.from, shipment.to] {
            subject.require(
                client < problem.clients.len(),
                "it names a client that does not exist",
            )?;
            subject.require(taken[client / 8] >> (client % 8) & 1 == 0, "a client may be one end of one shipment; add a client at the same place for each further end")?;
            taken[client / 8] |= 1 << (client % 8);
        }
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    for trip in walk.trips().filter(|_| !walk.problem.shipments.is_empty()) {
        for (position, client) in trip.iter().map(|&client| client as usize).enumerate() {
            let is_whole = walk.shipment_of(client).is_none_or(|shipment| {
                if client == shipment.from {
                    trip[position..].contains(&(shipment.to as u32))
                } else {
                    trip[..position].contains(&(shipment.from as u32))
                }
            });
            if !is_whole {
                report(Violation::new(
                    "shipment",
                    Some(client),
                    [0.0; 2],
                    |f, _, _| f.write_str("does not load and then unload a shipment on one trip"),
                ));
            }
        }
    }
}

/// Whether each shipment on a route is loaded and then unloaded on one trip. `on_board` is all
/// zeros before and after.
pub(crate) fn are_whole(
    nodes: &Nodes,
    on_board: &Cache<Node, u8>,
    stops: impl Iterator<Item = Node> + Clone,
) -> bool {
    let mut carried = 0;
    let in_order = stops.clone().all(|stop| match nodes.order(stop) {
        (first, Some(_)) if first == stop => {
            on_board.set(stop, 1);
            carried += 1;
            true
        }
        (first, Some(_)) => {
            carried -= i32::from(on_board.get(first));
            on_board.get(first) == 1
        }
        (_, None) => carried == 0 || !nodes.is_reload(stop),
    });
    stops.for_each(|stop| on_board.set(stop, 0));
    in_order && carried == 0
}
