//! Lowers a day under way to shifts and visits, which are priced like any others.
//!
//! A truck that has left becomes a shift that starts where it is, with its goods on board and a
//! vehicle that is paid for. Any other gets a shift that starts no earlier than now.

use super::shift::{NO_TRIP, Shift, Source};
use crate::error::{AMOUNT, Error, Subject, TIME, at_most};
use crate::limits;
use crate::model::day::{Order, OrderStatus, Trip, TripStatus};
use crate::model::problem::{Departure, Problem};
use crate::model::progress::{Place, Progress, Turnover};
use crate::travel::kind::Travel;

/// The shift of a truck that has yet to leave `depot`.
pub(crate) fn depot_shift(problem: &Problem, depot: usize, vehicle_type: usize) -> Shift {
    let [shift_starts, shift_ends] = problem.rules_of_type(vehicle_type).shift;
    let shift_ends = shift_ends + problem.max_overtime_s();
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
        idle_s: 0.0,
        start: depot as u32,
        depot: depot as u8,
        vehicle_type: vehicle_type as u8,
        trip: NO_TRIP,
    };
    if let Some(end) = shift.end(problem) {
        shift.end_by_s = shift_ends.min(problem.closing_s(end));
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
    match day.progress.get(index) {
        Some(progress) if trip.status == TripStatus::Home => {
            let reloaded_s = progress.since_s
                + problem
                    .rules_of_type(usize::from(trip.vehicle_type))
                    .reload_s;
            shift.departure = [trip.ready_s.max(reloaded_s); 2];
            shift.idle_s = shift.departure[0] - progress.since_s;
        }
        Some(progress) => {
            shift.start = progress.place.at_site().unwrap_or(problem.sites() + index) as u32;
            shift.on_board_kg = progress.load_kg;
        }
        None => follow_orders(problem, day.orders, trip.extra_kg, &mut shift),
    }
    Some(shift)
}

/// Puts a truck at its last served client, with the goods that its orders imply.
fn follow_orders(problem: &Problem, orders: &[Order], extra_kg: f64, shift: &mut Shift) {
    shift.on_board_kg = extra_kg;
    let mut furthest = None;
    let orders = orders.iter().zip(problem.clients);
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
}

/// What the trucks that have left have moved through a depot.
pub(crate) fn turnover(problem: &Problem, depot: usize) -> Turnover {
    let Some(day) = problem.day else {
        return Turnover::default();
    };
    if let Some(&given) = day.turnover.get(depot) {
        return given;
    }
    let has_left =
        |trip: &Trip| trip.status != TripStatus::AtDepot && usize::from(trip.depot) == depot;
    let mut turnover = Turnover::default();
    for trip in day.trips.iter().filter(|trip| has_left(trip)) {
        turnover.is_open = true;
        turnover.sent_kg += trip.extra_kg;
    }
    for (order, client) in day.orders.iter().zip(problem.clients) {
        if order
            .trip
            .is_some_and(|trip| has_left(&day.trips[usize::from(trip)]))
        {
            turnover.sent_kg += client.delivery_kg;
            if order.status == OrderStatus::Served {
                turnover.received_kg += client.pickup_kg;
            }
        }
    }
    turnover
}

/// The truck that is out, if the client belongs to the trip that it is on.
pub(crate) fn current_trip(problem: &Problem, client: usize) -> Option<u16> {
    let order = problem.day?.orders[client];
    let is_out = |&trip: &u16| {
        matches!(
            problem.trips()[usize::from(trip)].status,
            TripStatus::UnderWay | TripStatus::BrokenDown
        )
    };
    order.trip.filter(is_out).filter(|_| order.reloads == 0)
}

/// Where a client's delivery is.
pub(crate) fn source(problem: &Problem, client: usize) -> Source {
    if problem.clients[client].delivery_kg == 0.0
        && problem.rules_of_client(client).delivery == [0.0; limits::UNITS]
    {
        return Source::Nowhere;
    }
    match problem.day.and_then(|day| day.orders[client].depot) {
        Some(depot) => Source::ReturnedTo(depot),
        None => current_trip(problem, client).map_or(Source::Depot, Source::Truck),
    }
}

/// Whether a client is wanted, and its goods are not on a truck that has broken down.
pub(crate) fn can_be_visited(problem: &Problem, client: usize) -> bool {
    is_wanted(problem, client)
        && !matches!(source(problem, client), Source::Truck(trip) if !can_go_on(problem, usize::from(trip)))
}

/// Where the trucks are that are at no site.
pub(crate) fn places_off_site<'a>(
    problem: &Problem<'a>,
) -> impl Iterator<Item = &'a Place> + Clone + use<'a> {
    let progress = problem.day.map_or(&[][..], |day| day.progress);
    progress
        .iter()
        .map(|progress| &progress.place)
        .filter(|place| place.at_site().is_none())
}

/// Whether the day says enough about its trucks for the rules of a real fleet.
pub(crate) fn has_progress(problem: &Problem) -> bool {
    problem
        .day
        .is_none_or(|day| day.progress.len() == day.trips.len())
}

/// Whether a client is neither served nor cancelled.
pub(crate) fn is_wanted(problem: &Problem, client: usize) -> bool {
    problem
        .day
        .is_none_or(|day| day.orders[client].status == OrderStatus::Open)
}

/// Whether a trip's truck can drive on.
pub(crate) fn can_go_on(problem: &Problem, trip: usize) -> bool {
    problem.trips()[trip].status != TripStatus::BrokenDown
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
    Subject::Day.range("max_overtime_s", day.max_overtime_s, TIME)?;
    Subject::Day.require(
        [0, day.trips.len()].contains(&day.progress.len())
            && [0, problem.depots.len()].contains(&day.turnover.len()),
        "progress and turnover must be empty, or have an entry for each trip and each depot",
    )?;
    for (index, turnover) in day.turnover.iter().enumerate() {
        Subject::Depot(index).range("sent_kg", turnover.sent_kg, 0.0..=f64::MAX)?;
        Subject::Depot(index).range("received_kg", turnover.received_kg, 0.0..=f64::MAX)?;
    }
    for (index, trip) in day.trips.iter().enumerate() {
        let subject = Subject::Trip(index);
        match day.progress.get(index) {
            Some(progress) => validate_progress(problem, subject, progress)?,
            None => subject.require(
                trip.status != TripStatus::Home,
                "it is home, and so needs a progress",
            )?,
        }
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
            order
                .depot
                .is_none_or(|depot| usize::from(depot) < problem.depots.len()),
            "the depot with its goods does not exist",
        )?;
        subject.require(
            order.status != OrderStatus::Served
                || !day.progress.is_empty()
                || trip
                    .flatten()
                    .is_some_and(|trip| trip.status != TripStatus::AtDepot),
            "it is served, but not by a route that has left",
        )?;
    }
    for (index, shipment) in problem.shipments.iter().enumerate() {
        let is_open = |client| client < problem.clients.len() && can_be_visited(problem, client);
        Subject::Shipment(index).require(is_open(shipment.from) && is_open(shipment.to), "one of its ends can no longer be visited; leave it out, or give it as a delivery if it is on board")?;
    }
    Ok(())
}

fn validate_progress(
    problem: &Problem,
    subject: Subject,
    progress: &Progress,
) -> Result<(), Error> {
    problem.validate_place(subject, &progress.place)?;
    subject.range("since_s", progress.since_s, TIME)?;
    for amount in progress.load.into_iter().chain([
        progress.load_kg,
        progress.distance_km,
        progress.driving_s,
        progress.since_rest_s,
        progress.energy_kwh,
    ]) {
        subject.range("a load, or a length or time driven", amount, 0.0..=1e18)?;
    }
    Ok(())
}

impl Problem<'_> {
    pub(crate) fn validate_place(&self, subject: Subject, place: &Place) -> Result<(), Error> {
        let is_matrix = matches!(self.travel, Travel::Matrix { .. });
        subject.require(
            place.site.map_or(!is_matrix, |site| site < self.sites()),
            "its place is not on the way to a site of the problem",
        )?;
        subject.position(place.point, self.travel.is_geographic())?;
        let remaining = place.remaining.unwrap_or_default();
        subject.range("the length of its road", remaining.metres, 0.0..=1e18)?;
        subject.range("the duration of its road", remaining.seconds, 0.0..=1e18)?;
        subject.range("the drag of its road", remaining.drag, 0.0..=f64::MAX)
    }
}
