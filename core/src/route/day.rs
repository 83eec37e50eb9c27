//! Lowers a day under way to shifts and visits, which are priced like any others.
//!
//! A truck that is out becomes a shift that starts where it stands, with its goods on board and a
//! vehicle that is paid for. A truck at a depot gets a shift that starts no earlier than now.

use super::shift::{NO_TRIP, Shift, Source};
use crate::error::{AMOUNT, Error, Subject, TIME, at_most};
use crate::limits;
use crate::model::day::{OrderStatus, Trip, TripStatus};
use crate::model::problem::{Departure, Problem};

/// The routes of the old plan, if there is one.
pub(crate) fn trips<'a>(problem: &Problem<'a>) -> &'a [Trip] {
    problem.day.map_or(&[], |day| day.trips)
}

/// The shift of a truck that has yet to leave `depot`.
pub(crate) fn depot_shift(problem: &Problem, depot: usize, vehicle_type: usize) -> Shift {
    let [shift_starts, shift_ends] = problem.rules_of_type(vehicle_type).shift;
    let earliest = problem.depots[depot].window[0]
        .max(shift_starts)
        .max(problem.day.map_or(0.0, |day| day.now_s));
    let latest = match problem.departure {
        Departure::Fixed => earliest,
        Departure::Flexible => f64::INFINITY,
    };
    let mut shift = Shift {
        departure: [earliest, latest],
        end_by_s: shift_ends,
        on_board_kg: 0.0,
        elapsed_s: 0.0,
        start: depot as u32,
        depot: depot as u8,
        vehicle_type: vehicle_type as u8,
        trip: NO_TRIP,
    };
    if let Some(end) = shift.end(problem) {
        shift.end_by_s = shift_ends.min(problem.depots[end].window[1]);
    }
    shift
}

/// What is left of the shift of a trip's truck, or `None` unless the trip has left.
pub(crate) fn trip_shift(problem: &Problem, index: usize) -> Option<Shift> {
    let day = problem.day?;
    let trip = day
        .trips
        .get(index)
        .filter(|trip| trip.status != TripStatus::AtDepot)?;
    let mut shift = depot_shift(
        problem,
        usize::from(trip.depot),
        usize::from(trip.vehicle_type),
    );
    shift.trip = index as u16;
    shift.departure = [trip.ready_s; 2];
    (shift.elapsed_s, shift.on_board_kg) = (trip.ready_s - trip.departed_s, trip.extra_kg);
    let mut furthest = None;
    let orders = day.orders.iter().zip(problem.clients);
    for (site, (order, client)) in (problem.depots.len()..).zip(orders) {
        if order.trip != Some(shift.trip) {
            continue;
        }

        if order.status != OrderStatus::Served {
            shift.on_board_kg += client.delivery_kg;
            continue;
        }
        shift.on_board_kg += client.pickup_kg;

        if order.rank >= furthest {
            (furthest, shift.start) = (order.rank, site as u32);
        }
    }
    Some(shift)
}

/// The kg that the trucks which have left a depot took from it, and have collected for it.
pub(crate) fn used_of(problem: &Problem, depot: usize) -> [f64; 2] {
    let has_left =
        |trip: &&Trip| trip.status != TripStatus::AtDepot && usize::from(trip.depot) == depot;
    let mut kg = [
        trips(problem)
            .iter()
            .filter(has_left)
            .fold(0.0, |kg, trip| kg + trip.extra_kg),
        0.0,
    ];
    for (order, client) in problem
        .day
        .iter()
        .flat_map(|day| day.orders)
        .zip(problem.clients)
    {
        if order
            .trip
            .is_some_and(|trip| has_left(&&trips(problem)[usize::from(trip)]))
        {
            kg[0] += client.delivery_kg;
            kg[1] += if order.status == OrderStatus::Served {
                client.pickup_kg
            } else {
                0.0
            };
        }
    }
    kg
}

/// Where a client's delivery is.
pub(crate) fn source(problem: &Problem, client: usize) -> Source {
    if problem.clients[client].delivery_kg == 0.0 {
        return Source::Nowhere;
    }
    match problem.day.and_then(|day| day.orders[client].trip) {
        Some(trip) if trips(problem)[usize::from(trip)].status != TripStatus::AtDepot => {
            Source::Truck(trip)
        }
        _ => Source::Depot,
    }
}

/// Whether a client is neither served nor cancelled.
pub(crate) fn is_wanted(problem: &Problem, client: usize) -> bool {
    problem
        .day
        .is_none_or(|day| day.orders[client].status == OrderStatus::Open)
}

/// Whether a trip's truck can drive on.
pub(crate) fn can_go_on(problem: &Problem, trip: usize) -> bool {
    trips(problem)[trip].status != TripStatus::BrokenDown
}

pub(crate) fn validate(problem: &Problem) -> Result<(), Error> {
    let Some(day) = problem.day else {
        return Ok(());
    };
    at_most("routes", day.trips.len(), limits::TRIPS)?;
    Subject::Day.range("now", day.now_s, TIME)?;
    Subject::Day.require(
        day.orders.len() == problem.clients.len(),
        "each client needs one order",
    )?;
    for (index, trip) in day.trips.iter().enumerate() {
        let subject = Subject::Trip(index);
        subject.require(
            usize::from(trip.depot) < problem.depots.len(),
            "its depot does not exist",
        )?;
        subject.require(
            usize::from(trip.vehicle_type) < problem.vehicle_types.len(),
            "its vehicle type does not exist",
        )?;
        subject.range("depart_s", trip.departed_s, TIME)?;
        subject.range("ready_at", trip.ready_s, TIME)?;
        subject.range("extra_kg", trip.extra_kg, AMOUNT)?;
    }
    for (index, order) in day.orders.iter().enumerate() {
        let trip = order.trip.map(|trip| day.trips.get(usize::from(trip)));
        let subject = Subject::Client(index);
        subject.require(trip != Some(None), "its route does not exist")?;
        subject.require(
            order.status != OrderStatus::Served
                || trip
                    .flatten()
                    .is_some_and(|trip| trip.status != TripStatus::AtDepot),
            "it is served, but not by a route that has left",
        )?;
    }
    Ok(())
}
