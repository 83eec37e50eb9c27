//! A snapshot of the day, which turns a problem into what is left of it.
//!
//! Served stops never move. A delivery on board stays on its truck whether it is made or not, and
//! so does whatever was collected. Trucks that have not left are free, but leave no earlier than now.

use crate::model::validate::{AMOUNT, TIME, at_most};
use crate::{Error, Problem, Subject, limits};

/// How far a route of the old plan has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TripStatus {
    /// Not left yet.
    #[default]
    AtDepot,
    /// Standing at its last served client, or just outside the depot.
    UnderWay,
    /// Goes no further.
    BrokenDown,
}

/// A route of the old plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trip {
    /// Index of its depot.
    pub depot: u16,
    /// Index of its vehicle type.
    pub vehicle_type: u16,
    /// How far it has come. The fields below count once it has left.
    pub status: TripStatus,
    /// When it left the depot.
    pub departed_s: f64,
    /// When it can go on.
    pub ready_s: f64,
    /// Goods on board that belong to no client of the problem.
    pub extra_kg: f64,
}

/// What has become of a client's order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrderStatus {
    /// Still wanted.
    #[default]
    Open,
    /// Done.
    Served,
    /// No longer wanted.
    Cancelled,
}

/// A client's place in the old plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Order {
    /// What has become of it.
    pub status: OrderStatus,
    /// The trip that visits it or carries its delivery.
    pub trip: Option<u16>,
    /// Its place among that trip's stops, if it is one of them.
    pub rank: Option<u16>,
}

/// The day so far.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Day<'a> {
    /// No truck leaves a depot before this.
    pub now_s: f64,
    /// The routes of the old plan.
    pub trips: &'a [Trip],
    /// One for each client.
    pub orders: &'a [Order],
    /// What a change must save for each stop that it moves (0).
    pub change_cost: f64,
}

/// A truck that has left, as the rest of the day sees it.
pub(crate) struct Truck {
    pub site: usize,
    pub ready_s: f64,
    pub back_by_s: f64,
    /// Rides home whatever happens: collected and cancelled goods.
    pub carried_kg: f64,
    /// Deliveries on board that are still wanted.
    pub undelivered_kg: f64,
    /// What it took from its depot, and what it has collected for it.
    pub depot_kg: [f64; 2],
}

impl<'a> Day<'a> {
    /// A day on which changes are free.
    pub fn new(now_s: f64, trips: &'a [Trip], orders: &'a [Order]) -> Self {
        Self {
            now_s,
            trips,
            orders,
            change_cost: 0.0,
        }
    }

    /// `None` unless the trip has left.
    pub(crate) fn truck(&self, problem: &Problem, index: usize) -> Option<Truck> {
        let trip = self
            .trips
            .get(index)
            .filter(|trip| trip.status != TripStatus::AtDepot)?;
        let depot = usize::from(trip.depot);
        let shift = problem.vehicle_types[usize::from(trip.vehicle_type)].max_duration_s;
        let mut truck = Truck {
            site: depot,
            ready_s: trip.ready_s,
            back_by_s: problem.depots[depot].window[1].min(trip.departed_s + shift),
            carried_kg: trip.extra_kg,
            undelivered_kg: 0.0,
            depot_kg: [trip.extra_kg, 0.0],
        };
        let mut furthest = None;
        for (site, (order, client)) in
            (problem.depots.len()..).zip(self.orders.iter().zip(problem.clients))
        {
            if order.trip != Some(index as u16) {
                continue;
            }
            truck.depot_kg[0] += client.delivery_kg;
            match order.status {
                OrderStatus::Open => truck.undelivered_kg += client.delivery_kg,
                OrderStatus::Cancelled => truck.carried_kg += client.delivery_kg,
                OrderStatus::Served => {
                    truck.carried_kg += client.pickup_kg;
                    truck.depot_kg[1] += client.pickup_kg;
                    if order.rank >= furthest {
                        (furthest, truck.site) = (order.rank, site);
                    }
                }
            }
        }
        Some(truck)
    }

    pub(crate) fn validate(&self, problem: &Problem) -> Result<(), Error> {
        at_most("routes", self.trips.len(), limits::CLIENTS)?;
        Subject::Day.range("now", self.now_s, TIME)?;
        Subject::Day.range("change cost", self.change_cost, AMOUNT)?;
        Subject::Day.require(
            self.orders.len() == problem.clients.len(),
            "each client needs one order",
        )?;
        for (index, trip) in self.trips.iter().enumerate() {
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
        for (index, order) in self.orders.iter().enumerate() {
            let trip = order.trip.map(|trip| self.trips.get(usize::from(trip)));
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
}
