//! The limits that routes share: a depot's capacity, and a vehicle type's count.

use super::facts::Facts;
use super::faults::{Faults, exceeds};
use super::route::Walk;
use crate::words::{kg, quoted};

pub(super) fn check_shared_limits(facts: &Facts, walks: &[Walk], faults: &mut Faults) {
    let mut flows = vec![[0.0; 2]; facts.depots.len()];
    let mut used = vec![0; facts.vehicle_types.len()];
    for walk in walks {
        flows[walk.depot][0] += walk.sent_kg;
        flows[walk.depot][1] += walk.received_kg;
        used[walk.vehicle_type] += 1;
    }
    for (site, (depot, flow)) in facts.depots.iter().zip(flows).enumerate() {
        for (load, verb) in flow.into_iter().zip(["sends out", "takes in"]) {
            if exceeds(load, depot.capacity_kg) {
                faults.push(format!(
                    "{} {verb} {}, over its capacity of {}",
                    facts.names.site_name(site),
                    kg(load),
                    kg(depot.capacity_kg)
                ));
            }
        }
    }
    for (index, (vehicle, used)) in facts.vehicle_types.iter().zip(used).enumerate() {
        if let Some(count) = vehicle.count.filter(|&count| used > count) {
            faults.push(format!(
                "{used} routes use vehicle type {}, but its count is {count}",
                quoted(&facts.names.file.vehicle_types[index].id)
            ));
        }
    }
}
