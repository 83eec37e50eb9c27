//! Checks a state against the old plan, and translates both into the core's trips and orders.

use std::collections::{HashMap, HashSet};

use greenhaul_core::{self as core, Order, OrderStatus, Trip, TripStatus, limits};

use crate::check::exceeds;
use crate::domain::plan::{DayRecord, Plan, Route};
use crate::domain::state::{RouteState, State, Visit};
use crate::domain::time::require_valid;
use crate::error::{Result, refuse};
use crate::problem::Problem;
use crate::words::{kg, quoted};

#[derive(Clone)]
pub(crate) struct Snapshot {
    pub now_s: f64,
    pub change_cost: f64,
    /// One for each old route.
    pub trips: Vec<Trip>,
    pub orders: Vec<Order>,
    /// For each truck that has served all its stops: when it left for its depot. This replaces
    /// its ready time if the search gives it no new stop.
    pub homeward_s: Vec<Option<f64>>,
}

impl Snapshot {
    /// `problem` has the day's new clients, and `plan` has passed its check.
    pub(super) fn new(
        problem: &Problem,
        plan: &Plan,
        state: &State,
        day: &DayRecord,
    ) -> Result<Self> {
        // The core numbers trips, and the stops of each, in 16 bits.
        if plan.routes.len() > limits::TRIPS {
            refuse!(
                "the plan has {} routes, but the limit for replanning is {}; split the problem",
                plan.routes.len(),
                limits::TRIPS
            );
        }
        if let Some(route) = plan
            .routes
            .iter()
            .find(|route| route.stops.len() > limits::STOPS)
        {
            refuse!(
                "route {} has {} stops, but the limit is {}; split the route",
                quoted(&route.id),
                route.stops.len(),
                limits::STOPS
            );
        }
        let ids: HashSet<&String> = plan.routes.iter().map(|route| &route.id).collect();
        let mut listed = HashMap::new();
        for progress in &state.routes {
            if !ids.contains(&progress.id) {
                refuse!(
                    "route {} is not in the plan; check the id, and that this is the latest plan",
                    quoted(&progress.id)
                );
            }
            if listed.insert(&progress.id, progress).is_some() {
                refuse!(
                    "route {} is listed twice; list it once",
                    quoted(&progress.id)
                );
            }
        }
        let orders = vec![Order::default(); problem.clients.len()];
        let mut snapshot = Self {
            now_s: day.now_s,
            change_cost: 0.0,
            trips: Vec::new(),
            orders,
            homeward_s: Vec::new(),
        };
        for client in day
            .cancelled
            .iter()
            .filter_map(|id| problem.client_index.get(id))
        {
            snapshot.orders[*client].status = OrderStatus::Cancelled;
        }
        for route in &plan.routes {
            let progress = listed.get(&route.id).copied();
            snapshot
                .add(problem, plan, route, progress)
                .map_err(|error| error.within(format!("route {}", quoted(&route.id))))?;
        }
        Ok(snapshot)
    }

    fn add(
        &mut self,
        problem: &Problem,
        plan: &Plan,
        route: &Route,
        progress: Option<&RouteState>,
    ) -> Result<()> {
        let index = Some(self.trips.len() as u16);
        let mut trip = Trip::default();
        (trip.depot, trip.vehicle_type) = (
            problem.depot_index[&route.depot] as u16,
            problem.vehicle_index[&route.vehicle_type] as u16,
        );
        for (stop, rank) in route.stops.iter().zip(0..) {
            let Some(&client) = problem.client_index.get(&stop.client) else {
                refuse!(
                    "the matrix has no row for client {}; keep the rows of clients that have just cancelled",
                    quoted(&stop.client)
                );
            };
            let order = &mut self.orders[client];
            (order.trip, order.rank) = (index, Some(rank));
        }
        for goods in &route.undelivered {
            match problem.client_index.get(&goods.client) {
                Some(&client) => self.orders[client].trip = index,
                None => trip.extra_kg += goods.kg,
            }
        }
        let mut homeward_s = None;
        match progress {
            None if route.ready_s.is_some() => refuse!(
                "it had left when the plan was made, but is not listed; list every route that has left"
            ),
            None => {}
            Some(&RouteState {
                id: _,
                ref served,
                ready_s: stated,
                broken_down,
                _meta: _,
            }) => {
                let served: Vec<String> = served
                    .iter()
                    .map(|Visit { client }| client.clone())
                    .collect();
                self.serve(problem, plan, route, &served)?;
                trip.status = if broken_down {
                    TripStatus::BrokenDown
                } else {
                    TripStatus::UnderWay
                };
                stated.map_or(Ok(()), |ready_s| require_valid("ready_at", ready_s))?;
                trip.ready_s = stated.unwrap_or(self.now_s);
                if served.len() == route.stops.len() && !broken_down {
                    let planned = route
                        .stops
                        .last()
                        .map_or(route.ready_s.unwrap_or(route.depart_s), |stop| stop.leave_s);
                    homeward_s = Some(stated.unwrap_or(planned.min(self.now_s)));
                    trip.ready_s = trip.ready_s.max(self.now_s);
                }
                trip.departed_s = route
                    .depart_s
                    .min(self.now_s)
                    .min(homeward_s.unwrap_or(trip.ready_s));
            }
        }
        self.trips.push(trip);
        self.homeward_s.push(homeward_s);
        Ok(())
    }

    /// The served clients must be the route's first stops, less any that cancelled.
    fn serve(
        &mut self,
        problem: &Problem,
        plan: &Plan,
        route: &Route,
        served: &[String],
    ) -> Result<()> {
        let is_cancelled = |id: &String| {
            problem
                .client_index
                .get(id)
                .is_some_and(|&client| self.orders[client].status == OrderStatus::Cancelled)
        };
        if let Some(id) = served
            .iter()
            .chain(
                route
                    .stops
                    .iter()
                    .filter(|stop| stop.done)
                    .map(|stop| &stop.client),
            )
            .find(|id| is_cancelled(id))
        {
            refuse!(
                "client {} is both served and cancelled; take it off one list",
                quoted(id)
            );
        }
        let mut expected = route
            .stops
            .iter()
            .filter(|stop| !is_cancelled(&stop.client));
        for (position, id) in served.iter().enumerate() {
            let next = expected.next();
            if next.is_some_and(|stop| stop.client == *id) {
                continue;
            }
            let owner = plan
                .routes
                .iter()
                .find(|other| other.stops.iter().any(|stop| stop.client == *id));
            match (owner, next) {
                _ if served[..position].contains(id) => {
                    refuse!("client {} is served twice; list it once", quoted(id))
                }
                (Some(owner), Some(next)) if owner.id == route.id => refuse!(
                    "client {} is served before {}, against the plan's order; list served clients in order, and cancel one that was skipped",
                    quoted(id),
                    quoted(&next.client)
                ),
                (Some(owner), _) => refuse!(
                    "client {} is served here, but the plan has it on route {}",
                    quoted(id),
                    quoted(&owner.id)
                ),
                (None, _) => refuse!(
                    "client {} is served here, but is on no route of the plan",
                    quoted(id)
                ),
            }
        }
        if let Some(stop) = expected.next().filter(|stop| stop.done) {
            refuse!(
                "client {} was served before the plan was made, but is not listed; list every client served so far",
                quoted(&stop.client)
            );
        }
        // A skipped delivery stays on board, where the plan did not count on it.
        let (mut load_kg, capacity_kg) = (
            problem.first_load(route),
            problem.vehicle_types[problem.vehicle_index[&route.vehicle_type]].capacity_kg,
        );
        for id in served {
            let client = problem.client_index[id];
            self.orders[client].status = OrderStatus::Served;
            load_kg += problem.clients[client].pickup_kg - problem.clients[client].delivery_kg;
            if exceeds(load_kg, capacity_kg) {
                refuse!(
                    "with its cancelled goods on board it would have left {} with {}, over its capacity of {}; check what was served",
                    quoted(id),
                    kg(load_kg),
                    kg(capacity_kg)
                );
            }
        }
        Ok(())
    }

    /// The rest of the day, as a problem for the core.
    pub fn model<'s>(&'s self, problem: &'s Problem) -> core::Problem<'s> {
        let mut day = core::Day::new(self.now_s, &self.trips, &self.orders);
        day.change_cost = self.change_cost;
        let mut model = problem.core();
        model.day = Some(day);
        model
    }

    pub fn has_left(&self, slot: usize) -> bool {
        self.trips
            .get(slot)
            .is_some_and(|trip| trip.status != TripStatus::AtDepot)
    }
}
