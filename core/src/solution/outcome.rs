//! A recorded plan by the problem's own indexes.

use super::record::{Record, StoredStops};
use crate::instance::Instance;
use crate::instance::fleet::ShiftNodes;
use crate::model::day::{Order, OrderStatus};
use crate::route::run::Run;
use crate::units::{Id, Node};

/// A plan that the search has found.
#[derive(Clone, Copy)]
pub struct Outcome<'a> {
    record: Record<'a>,
    sites: &'a [u32],
    nodes: &'a [Node],
    shifts: &'a [ShiftNodes],
    vehicle_types: &'a [u16],
    /// The trip that each of the first slots continues.
    trips: &'a [u16],
    trip_count: usize,
    orders: &'a [Order],
    depots: usize,
}

impl<'a> Outcome<'a> {
    pub(crate) fn new(instance: &'a Instance, record: Record<'a>) -> Self {
        let Instance {
            problem,
            nodes,
            fleet,
            ..
        } = instance;
        Self {
            record,
            sites: nodes.sites,
            nodes: nodes.of_client,
            shifts: &fleet.shifts,
            vehicle_types: &fleet.types,
            trips: &fleet.trips,
            trip_count: problem.trips().len(),
            orders: problem.day.map_or(&[], |day| day.orders),
            depots: problem.depots.len(),
        }
    }

    /// The search's own figure, for comparing plans. It is close to the exact cost, which
    /// [`Timetable::figures`](crate::Timetable::figures) gives. When replanning it covers the rest
    /// of the day and the price of changes.
    pub fn cost(&self) -> f64 {
        self.record.score().cost
    }

    /// How far it is from serving every client that is not optional. Of two plans for a problem, the
    /// one with less is better whatever they cost.
    pub fn shortfall(&self) -> u64 {
        self.record.score().shortfall
    }

    /// How many clients it visits.
    pub fn served(&self) -> usize {
        self.routes()
            .map(|route| {
                route
                    .stops
                    .wide()
                    .filter(|&stop| stop != Run::RELOAD)
                    .count()
            })
            .sum()
    }

    /// The clients that it leaves out, apart from any that were served or cancelled before it.
    pub fn unserved(&self) -> impl Iterator<Item = usize> + Clone + use<'a> {
        let Self {
            record,
            nodes,
            orders,
            ..
        } = *self;
        (0..nodes.len()).filter(move |&client| {
            let wanted = orders
                .get(client)
                .is_none_or(|order| order.status == OrderStatus::Open);
            wanted && !nodes[client].some().is_some_and(|stop| record.serves(stop))
        })
    }

    /// The routes that have stops.
    pub fn routes(&self) -> impl Iterator<Item = Tour<'a>> + Clone + use<'a> {
        let this = *self;
        self.record.routes().map(move |route| {
            let slot = route.slot.index();
            let trip = this.trips.get(slot).map(|&trip| usize::from(trip));
            Tour {
                slot: trip.unwrap_or_else(|| this.trip_count + slot - this.trips.len()),
                depot: this.shifts[route.shift.index()].depots.start.index(),
                vehicle_type: usize::from(this.vehicle_types[route.vehicle.index()]),
                stops: Stops {
                    nodes: route.stops,
                    sites: this.sites,
                    depots: this.depots,
                },
            }
        })
    }
}

/// One route of an [`Outcome`].
#[derive(Clone)]
#[non_exhaustive]
pub struct Tour<'a> {
    /// When replanning, a slot below the number of trips continues that trip.
    pub slot: usize,
    /// Index of its depot.
    pub depot: usize,
    /// Index of its vehicle type.
    pub vehicle_type: usize,
    /// Indexes of its clients.
    pub stops: Stops<'a>,
}

/// The clients of a [`Tour`], in order. A truck that reloads has [`Run::RELOAD`] between its trips.
#[derive(Clone)]
pub struct Stops<'a> {
    nodes: StoredStops<'a>,
    sites: &'a [u32],
    depots: usize,
}

impl<'a> Stops<'a> {
    /// The same clients, with indexes that fit however many there are.
    pub fn wide(mut self) -> impl Iterator<Item = u32> + Clone + use<'a> {
        core::iter::from_fn(move || self.next_wide())
    }

    fn next_wide(&mut self) -> Option<u32> {
        Some(
            self.sites[self.nodes.next()?.index()]
                .checked_sub(self.depots as u32)
                .unwrap_or(Run::RELOAD),
        )
    }
}

impl Iterator for Stops<'_> {
    type Item = u16;

    fn next(&mut self) -> Option<u16> {
        self.next_wide().map(|client| client as u16)
    }
}
