//! The exact walk along a route, in `f64`: the path of each leg, clock times, loads and fuel.
//!
//! Every schedule and figure that leaves the core comes from here. The walk judges nothing: each
//! rule reads its result.

pub(crate) use super::clock::GRACE_S;
pub use super::clock::{Passage, Pause};

use super::clock::Clock;
use super::day;
use super::network::Network;
use super::paths::{self, Paths};
use super::run::Run;
use super::shift::Shift;
use crate::arena::Arena;
use crate::error::{Error, Subject, at_most};
use crate::model::problem::{Client, Problem, VehicleType};
use crate::travel::leg::{Leg, Point};
use crate::travel::streets::Objective;

/// A route that has been walked: its schedule, from which its figures and broken rules follow.
#[derive(Clone, Copy)]
pub struct Walk<'w> {
    pub(crate) problem: &'w Problem<'w>,
    pub(crate) shift: Shift,
    pub(crate) vehicle: VehicleType,
    clients: &'w [u32],
    passages: &'w [Passage],
    /// The sites at either end of the first leg that has no road. Such a leg has no length.
    pub(crate) missing_road: Option<[usize; 2]>,
}

impl<'w> Walk<'w> {
    /// One passage more than stops.
    pub fn passages(&self) -> &'w [Passage] {
        self.passages
    }

    /// The breaks and rests, in order.
    pub fn pauses(&self) -> &'w [Pause] {
        &[]
    }

    /// Each client's index and data, with the passage that leads there.
    pub(crate) fn visits(
        &self,
    ) -> impl Iterator<Item = (usize, &'w Client, &'w Passage)> + use<'w> {
        let clients = self.problem.clients;
        let indexes = self.clients.iter().map(|&client| client as usize);
        indexes
            .zip(self.passages)
            .map(move |(index, passage)| (index, &clients[index], passage))
    }

    pub(crate) fn end_s(&self) -> f64 {
        self.passages[self.clients.len()].arrive_s
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.end_s() - self.passages[0].depart_s
    }
}

/// The storage for walking one route at a time.
pub(crate) struct Walker<'a> {
    pub problem: Problem<'a>,
    network: Network<'a>,
    clients: &'a mut [u32],
    passages: &'a mut [Passage],
    /// For each leg; empty without zones.
    paths: &'a mut [Paths],
    /// The shift and the number of stops of the last route.
    last: Option<(Shift, usize)>,
}

impl<'a> Walker<'a> {
    /// For routes of up to `stops` stops.
    pub fn new(problem: &Problem<'a>, stops: usize, arena: &mut Arena<'a>) -> Self {
        let stops = stops.min(problem.clients.len());
        let zoned = problem.travel.zone_speeds().is_some();
        Self {
            problem: *problem,
            network: Network::new(problem, arena),
            clients: arena.take(stops),
            passages: arena.take(stops + 1),
            paths: arena.take(if zoned { stops + 1 } else { 0 }),
            last: None,
        }
    }

    /// The fastest leg between two sites, with the stretches of its path if there are zones.
    pub fn fastest(&mut self, sites: [usize; 2], stretch: impl FnMut(Point, f64)) -> Option<Leg> {
        self.network
            .trace(&self.problem, sites, Objective::FASTEST, stretch)
    }

    /// Walks through `clients` with the truck of `run`. Every index must be valid. A route that
    /// cannot keep its limits is timed to be as little late as it can.
    pub fn walk(
        &mut self,
        run: &Run,
        clients: impl Iterator<Item = usize> + Clone,
    ) -> Result<Walk<'_>, Error> {
        let stops = self.store(clients)?;
        let under_way = run
            .trip
            .and_then(|trip| day::trip_shift(&self.problem, trip));
        let shift = under_way.unwrap_or_else(|| day::depot_shift(&self.problem, run.depot));
        Ok(self.walk_stored(shift, run.vehicle_type, stops))
    }

    /// Takes a whole route's passages as they are given, one more than `clients`.
    pub fn replay(
        &mut self,
        run: &Run,
        clients: impl Iterator<Item = usize> + Clone,
        passages: &[Passage],
    ) -> Result<Walk<'_>, Error> {
        let stops = self.store(clients)?;
        Subject::Options.require(
            passages.len() == stops + 1,
            "a route needs one passage more than stops",
        )?;
        self.passages[..=stops].copy_from_slice(passages);
        Ok(Walk {
            problem: &self.problem,
            shift: day::depot_shift(&self.problem, run.depot),
            vehicle: self.problem.vehicle_types[run.vehicle_type],
            clients: &self.clients[..stops],
            passages: &self.passages[..=stops],
            missing_road: None,
        })
    }

    /// Returns how many there are.
    fn store(&mut self, clients: impl Iterator<Item = usize> + Clone) -> Result<usize, Error> {
        self.last = None;
        let stops = clients.clone().count();
        at_most("stops on a route", stops, self.clients.len())?;
        self.clients
            .iter_mut()
            .zip(clients)
            .for_each(|(entry, client)| *entry = client as u32);
        Ok(stops)
    }

    fn walk_stored(&mut self, shift: Shift, vehicle_type: usize, stops: usize) -> Walk<'_> {
        self.last = Some((shift, stops));
        let vehicle = shift.vehicle(&self.problem.vehicle_types[vehicle_type]);
        self.set_loads(&shift, stops);
        let missing_road = self.set_legs(&shift, &vehicle, stops);
        self.set_times(&shift, &vehicle, stops);
        for passage in &mut self.passages[..=stops] {
            let litres = vehicle
                .engine
                .map(|engine| engine.litres(&self.problem.fuel, &passage.leg, passage.load_kg));
            passage.fuel_l = litres.unwrap_or(0.0);
        }
        Walk {
            problem: &self.problem,
            shift,
            vehicle,
            clients: &self.clients[..stops],
            passages: &self.passages[..=stops],
            missing_road,
        }
    }

    fn set_loads(&mut self, shift: &Shift, stops: usize) {
        let clients = self.clients[..stops]
            .iter()
            .map(|&client| &self.problem.clients[client as usize]);
        let loaded = clients.clone().filter(|_| !shift.has_begun());
        let mut load_kg = loaded.fold(shift.on_board_kg, |kg, client| kg + client.delivery_kg);
        self.passages[0].load_kg = load_kg;
        for (passage, client) in self.passages[1..].iter_mut().zip(clients) {
            load_kg = (load_kg - client.delivery_kg + client.pickup_kg).max(0.0);
            passage.load_kg = load_kg;
        }
    }

    /// Gives each leg its cheapest path, and returns the first that has no road.
    fn set_legs(
        &mut self,
        shift: &Shift,
        vehicle: &VehicleType,
        stops: usize,
    ) -> Option<[usize; 2]> {
        let (rates, mut missing_road) = (self.problem.driving_rates(vehicle), None);
        for (index, passage) in self.passages[..=stops].iter_mut().enumerate() {
            let sites = leg_ends(&self.problem, shift, &self.clients[..stops], index);
            let objective = Objective::cheapest(&rates, passage.load_kg, 0.0);
            let leg = self.network.leg(&self.problem, sites, objective);
            missing_road = missing_road.or(leg.is_none().then_some(sites));
            passage.leg = leg.unwrap_or_default();
            if let Some(paths) = self.paths.get_mut(index) {
                *paths = Paths::cheapest(passage.leg, &rates, passage.load_kg);
            }
        }
        missing_road
    }

    /// With zones, takes faster paths where the cheapest are late or time has a price.
    fn set_times(&mut self, shift: &Shift, vehicle: &VehicleType, stops: usize) {
        let (problem, clients) = (&self.problem, &self.clients[..stops]);
        let clock = Clock {
            problem,
            shift,
            max_duration_s: vehicle.max_duration_s,
            clients,
        };
        let passages = &mut self.passages[..=stops];
        let hurries = clock.set(passages).late_s > 0.0 || problem.prices.duration_per_min > 0.0;
        let Some(legs) = self.paths.get_mut(..=stops).filter(|_| hurries) else {
            return;
        };
        let rates = problem.driving_rates(vehicle);
        for (index, (paths, passage)) in legs.iter_mut().zip(&*passages).enumerate() {
            let sites = leg_ends(problem, shift, clients, index);
            paths.add_faster(&rates, passage.load_kg, |objective| {
                self.network
                    .leg(problem, sites, objective)
                    .unwrap_or_default()
            });
        }
        paths::pick(legs, passages, &clock);
    }

    /// With zones, reports the stretches of a leg of the last route, and returns where it starts.
    pub fn path(&mut self, leg: usize, stretch: impl FnMut(Point, f64)) -> Option<Point> {
        let (shift, stops) = self.last.filter(|&(_, stops)| leg <= stops)?;
        let objective = self.paths.get(leg)?.objective();
        let sites = leg_ends(&self.problem, &shift, &self.clients[..stops], leg);
        self.network.trace(&self.problem, sites, objective, stretch);
        Some(self.problem.position(sites[0]))
    }
}

/// The sites at either end of a route's leg.
fn leg_ends(problem: &Problem, shift: &Shift, clients: &[u32], leg: usize) -> [usize; 2] {
    let site = |index: usize| {
        clients
            .get(index)
            .map(|&client| problem.depots.len() + client as usize)
    };
    [
        site(leg.wrapping_sub(1)).unwrap_or(shift.start as usize),
        site(leg).unwrap_or(usize::from(shift.depot)),
    ]
}
