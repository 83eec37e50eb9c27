//! The limits that trucks share: a depot's capacity, the number of open depots, and a type's count.

use std::collections::BTreeSet;

use super::facts::Facts;
use super::faults::{Faults, exceeds};
use super::truck::Truck;
use crate::words::{kg, quoted};

/// The depots where a trip starts or ends.
pub(super) fn open_depots(trucks: &[Truck]) -> BTreeSet<usize> {
    let trips = trucks.iter().flat_map(|truck| &truck.trips);
    trips
        .flat_map(|trip| [Some(trip.depot), trip.end])
        .flatten()
        .collect()
}

pub(super) fn check_shared_limits(facts: &Facts, trucks: &[Truck], faults: &mut Faults) {
    check_flows(facts, trucks, faults);
    check_counts(facts, trucks, faults);
    let open = open_depots(trucks).len();
    if let Some(most) = facts.max_open_depots.filter(|&most| open > most as usize) {
        faults.push(format!(
            "{open} depots are open, but max_open_depots is {most}"
        ));
    }
}

fn check_flows(facts: &Facts, trucks: &[Truck], faults: &mut Faults) {
    // What has happened may be too much already, but only more of it is a fault.
    let mut flows = vec![[(0.0, false); 2]; facts.depots.len()];
    for trip in trucks.iter().flat_map(|truck| &truck.trips) {
        let ways = [
            (Some(trip.depot), trip.sent_kg, !trip.has_left),
            (trip.end, trip.received_kg, trip.collects_more),
        ];
        for (way, (depot, kg, is_planned)) in ways.into_iter().enumerate() {
            if let Some((sum, grows)) = depot.map(|depot| &mut flows[depot][way]) {
                (*sum, *grows) = (*sum + kg, *grows || (is_planned && kg > 0.0));
            }
        }
    }
    for (site, (depot, flow)) in facts.depots.iter().zip(flows).enumerate() {
        for ((load, grows), verb) in flow.into_iter().zip(["sends out", "takes in"]) {
            if grows && exceeds(load, depot.capacity_kg) {
                faults.push(format!(
                    "{} {verb} {}, over its capacity of {}",
                    facts.names.site_name(site),
                    kg(load),
                    kg(depot.capacity_kg)
                ));
            }
        }
    }
}

fn check_counts(facts: &Facts, trucks: &[Truck], faults: &mut Faults) {
    let mut used = vec![0; facts.vehicle_types.len()];
    for truck in trucks {
        used[truck.vehicle_type] += 1;
    }
    for (index, (vehicle, used)) in facts.vehicle_types.iter().zip(used).enumerate() {
        if let Some(count) = vehicle.count.filter(|&count| used > count) {
            let noun = if vehicle.max_reloads > 0 {
                "trucks"
            } else {
                "routes"
            };
            faults.push(format!(
                "{used} {noun} use vehicle type {}, but its count is {count}",
                quoted(&facts.names.file.vehicle_types[index].id)
            ));
        }
    }
}
