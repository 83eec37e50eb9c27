//! Gathers routes into trucks' days, and checks what holds for a whole day.

use std::collections::{HashMap, HashSet};

use greenhaul_core::limits;

use super::breaks::Driver;
use super::facts::{Facts, VehicleType};
use super::faults::{Faults, GRACE_S};
use super::outset::Place;
use super::route::Walk;
use super::waypoints::Day;
use crate::domain::plan::Route;
use crate::words::{count, moment, number, quoted};

/// The past of a replanned day is added up as it is written, to a millionth a leg.
const GRACE_KWH: f64 = 1e-4;

/// One truck's day.
pub(super) struct Truck {
    pub vehicle_type: usize,
    /// In order. There is at least one.
    pub trips: Vec<Walk>,
}

impl Truck {
    pub fn sum(&self, figure: impl Fn(&Walk) -> f64) -> f64 {
        self.trips.iter().map(figure).sum()
    }

    fn last(&self) -> &Walk {
        &self.trips[self.trips.len() - 1]
    }

    /// From its first departure to its last end.
    pub fn duration_s(&self) -> f64 {
        self.last().end_s - self.trips[0].depart_s
    }

    fn check_day(
        &self,
        vehicle: &VehicleType,
        overtime_s: f64,
        driver: &Driver,
        faults: &mut Faults,
    ) {
        let left = self.trips.iter().take_while(|trip| trip.has_left).count();
        let is_home = self.trips[..left]
            .last()
            .is_some_and(|trip| trip.has_returned);
        let replanned_s = match self.trips.get(left) {
            Some(next) if is_home => next.depart_s,
            _ => self.trips[..left].last().map_or(0.0, |trip| trip.settled_s),
        };
        let hours = [self.trips[0].depart_s, self.last().end_s];
        driver.check_owed(&vehicle.breaks, hours, replanned_s, faults);
        driver.check_required(&vehicle.required_breaks, faults);
        if hours[1] > vehicle.shift[1] + overtime_s + GRACE_S {
            faults.push(format!(
                "ends at {}, after its shift ends at {}",
                moment(hours[1]),
                moment(vehicle.shift[1])
            ));
        }
        let (km, driving_s) = (self.sum(|trip| trip.km), self.sum(|trip| trip.driving_s));
        for (verb, found, unit, key, most) in [
            (
                "lasts",
                self.duration_s(),
                "s",
                "max_duration_s",
                vehicle.max_duration_s + overtime_s,
            ),
            (
                "drives",
                km,
                "km",
                "max_distance_km",
                vehicle.max_distance_km,
            ),
            (
                "drives",
                driving_s,
                "s",
                "max_driving_s",
                vehicle.max_driving_s,
            ),
        ] {
            // The same 0.001 of grace serves for km.
            if found > most + GRACE_S {
                faults.push(format!(
                    "{verb} {} {unit}, longer than the {key} of {most}",
                    number(found, 3)
                ));
            }
        }
        let kwh = self.sum(|trip| trip.litres);
        if let Some(battery_kwh) = vehicle
            .battery_kwh
            .filter(|battery_kwh| kwh > battery_kwh + GRACE_KWH)
        {
            faults.push(format!(
                "uses {} kWh, more than the battery_kwh of {battery_kwh}",
                number(kwh, 4)
            ));
        }
        let stops: usize = self.trips.iter().map(|trip| trip.stops).sum();
        // Each return to the depot between trips counts as a stop.
        if stops + self.trips.len() - 1 > limits::STOPS {
            faults.push(format!(
                "makes {}, more than the limit of {} in a truck's day",
                count(stops + self.trips.len() - 1, "stop"),
                limits::STOPS
            ));
        }
        if let Some(most) = vehicle.max_stops.filter(|&most| stops > most as usize) {
            faults.push(format!(
                "makes {}, more than the max_stops of {most}",
                count(stops, "stop")
            ));
        }
        // A truck that is home may leave again whatever its type says.
        if self.trips.len() > (vehicle.max_reloads as usize + 1).max(left + usize::from(is_home)) {
            faults.push(format!(
                "makes {} trips, but its reloads.max is {}",
                self.trips.len(),
                vehicle.max_reloads
            ));
        }
    }
}

/// A route, and what its faults call it.
type Named<'n> = (String, &'n Route);

/// Walks every route whose depots and vehicle type exist, and names the route or truck in each fault.
pub(super) fn walk_all(
    facts: &Facts,
    day: Option<&Day>,
    routes: &[Route],
    faults: &mut Faults,
) -> Vec<Truck> {
    let days = gather(routes, faults).into_iter();
    days.filter_map(|trips| walk_day(facts, day, &trips, faults))
        .collect()
}

/// Each truck's trips, by departure, or as they are listed if one states none.
fn gather<'r>(routes: &'r [Route], faults: &mut Faults) -> Vec<Vec<Named<'r>>> {
    let (mut days, mut known, mut names) =
        (Vec::<Vec<Named>>::new(), HashMap::new(), HashSet::new());
    for (route, position) in routes.iter().zip(1..) {
        let name = if route.id.is_empty() {
            format!("route {position}")
        } else {
            format!("route {}", route.id)
        };
        if !names.insert(name.clone()) {
            faults.push(format!("{name}: two routes have this id"));
        }
        let truck = route.vehicle.as_ref().map_or(days.len(), |vehicle| {
            *known
                .entry((&route.vehicle_type, vehicle))
                .or_insert(days.len())
        });
        days.resize_with(days.len().max(truck + 1), Vec::new);
        days[truck].push((name, route));
    }
    for trips in &mut days {
        if trips.iter().all(|(_, route)| !route.depart_s.is_nan()) {
            trips.sort_by(|(_, a), (_, b)| a.depart_s.total_cmp(&b.depart_s));
        }
    }
    days
}

fn walk_day(
    facts: &Facts,
    day: Option<&Day>,
    routes: &[Named],
    faults: &mut Faults,
) -> Option<Truck> {
    let (first_name, first) = &routes[0];
    let vehicle_type = facts.names.vehicle_index.get(&first.vehicle_type).copied();
    let mut driver = Driver::new(vehicle_type.and_then(|index| facts.vehicle_types[index].rest));
    let mut trips: Vec<Walk> = Vec::new();
    for (index, (name, route)) in routes.iter().enumerate() {
        let place = Place {
            before: trips.last().map(|trip| {
                (
                    trip.end.filter(|_| trip.has_returned).unwrap_or(trip.depot),
                    trip.end_s,
                )
            }),
            is_last: index + 1 == routes.len(),
        };
        let walk = faults.within(name, |own| {
            Walk::along(facts, day, route, place, &mut driver, own)
        });
        trips.extend(walk);
    }
    trips.last()?;
    let held_to_hours = trips.iter().any(|trip| trip.held_to_hours);
    let truck = Truck {
        vehicle_type: vehicle_type?,
        trips,
    };
    let name = match &first.vehicle {
        Some(vehicle) if routes.len() > 1 => &format!("vehicle {}", quoted(vehicle)),
        _ => first_name,
    };
    if held_to_hours {
        let vehicle = &facts.vehicle_types[truck.vehicle_type];
        let overtime_s = day.map_or(0.0, |day| day.record.max_overtime_s);
        faults.within(name, |own| {
            truck.check_day(vehicle, overtime_s, &driver, own)
        });
    }
    Some(truck)
}
