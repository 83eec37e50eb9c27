//! Shipments from rows that name each other, as in Li and Lim's files and in LKH's.

use super::instance::client_id;
use super::lines::Line;
use crate::domain::fleet::Shipment;
use crate::error::Result;

/// A client's row: one end of a shipment.
pub(super) struct End<'a> {
    pub line: Line<'a>,
    pub number: f64,
    /// Negative where it is unloaded.
    pub load: f64,
    /// The number of the row where it is loaded, or 0 if that is this one.
    pub pickup: f64,
    /// The number of the row where it is unloaded, or 0 if that is this one.
    pub delivery: f64,
}

/// `ends` has every client, in the order of their numbers.
pub(super) fn shipments(ends: &[End]) -> Result<Vec<Shipment>> {
    let mut shipments = Vec::new();
    for (index, end) in ends.iter().enumerate() {
        let loads = end.pickup == 0.0;
        if loads == (end.delivery == 0.0) {
            return Err(end.line.fault(
                "a client is either a pickup or a delivery; name its other end in one of the last two columns, and write 0 in the other",
            ));
        }
        let (partner, answer) = match loads {
            true => (end.delivery, [end.number, 0.0]),
            false => (end.pickup, [0.0, end.number]),
        };
        let found = ends.binary_search_by(|other| other.number.total_cmp(&partner));
        let Some(other) = found
            .ok()
            .filter(|&other| [ends[other].pickup, ends[other].delivery] == answer)
        else {
            return Err(end.line.fault(format!(
                "node {} names {partner} as its other end, but no client of that number names it back; make the two rows agree",
                end.number
            )));
        };
        if !loads {
            continue;
        }
        if end.load < 0.0 || ends[other].load != -end.load {
            return Err(end.line.fault(format!(
                "the load is {} here and {} at its delivery, node {partner}; write the amount here and its negative there",
                end.load, ends[other].load
            )));
        }
        shipments.push(Shipment::new(client_id(index), client_id(other), end.load));
    }
    Ok(shipments)
}
