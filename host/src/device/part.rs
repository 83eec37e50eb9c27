//! Some trucks and orders of a day, in the terms of a version 1 job.
//!
//! Such a job knows no progress, so each truck stands at a served client that is made up for it.

use greenhaul_core::{self as core, Order, OrderStatus, Place, Travel, TripStatus};

use crate::error::Result;
use crate::replan::Replanning;
use crate::solve::assignment::Assignment;
use crate::solve::timetable::with_timetable;

pub(super) struct Part {
    /// For each of its own, the day's index.
    slots: Vec<usize>,
    depot_indexes: Vec<usize>,
    type_indexes: Vec<usize>,
    client_indexes: Vec<usize>,
    depots: Vec<core::Depot>,
    vehicle_types: Vec<core::VehicleType>,
    clients: Vec<core::Client>,
    trips: Vec<core::Trip>,
    orders: Vec<Order>,
    matrix: Option<[Vec<f64>; 2]>,
}

impl Part {
    /// The whole day, unless it has something that such a job cannot state.
    pub fn whole(day: &Replanning, most_sites: usize) -> Result<Option<Self>> {
        let (problem, snapshot) = (&*day.problem, &day.snapshot);
        let open: Vec<usize> = (0..snapshot.orders.len())
            .filter(|&client| snapshot.orders[client].status == OrderStatus::Open)
            .collect();
        let is_plain = |&client: &usize| {
            snapshot.orders[client].depot.is_none() && snapshot.orders[client].reloads == 0
        };
        if open.len() > most_sites
            || !open.iter().all(is_plain)
            || snapshot
                .trips
                .iter()
                .any(|trip| trip.status == TripStatus::Home)
        {
            return Ok(None);
        }
        let all = |count: usize| (0..count).collect();
        Self::new(
            day,
            [
                all(snapshot.trips.len()),
                all(problem.depots.len()),
                all(problem.vehicle_types.len()),
                open,
            ],
        )
        .map(Some)
    }

    /// One truck that is out, with the orders that `routes` give it and those that only it can serve.
    pub fn of_truck(day: &Replanning, slot: usize, routes: &[Assignment]) -> Result<Self> {
        let (problem, snapshot, trip) = (&*day.problem, &day.snapshot, day.snapshot.trips[slot]);
        let (mut placed, mut collected_kg) = (vec![None; snapshot.orders.len()], 0.0);
        for route in routes {
            for client in route.clients() {
                placed[client] = Some(route.slot);
                if route.slot != slot && route.depot == usize::from(trip.depot) {
                    collected_kg += problem.clients[client].pickup_kg;
                }
            }
        }
        let is_own = |&client: &usize| {
            let order = snapshot.orders[client];
            placed[client].map_or(
                order.status == OrderStatus::Open
                    && (order.trip, order.reloads, order.depot) == (Some(slot as u16), 0, None),
                |other| other == slot,
            )
        };
        let own = (0..snapshot.orders.len()).filter(is_own).collect();
        let mut part = Self::new(
            day,
            [
                vec![slot],
                vec![trip.depot.into()],
                vec![trip.vehicle_type.into()],
                own,
            ],
        )?;
        part.depots[0].capacity_kg = (part.depots[0].capacity_kg - collected_kg).max(0.0);
        part.vehicle_types[0].count = Some(1);
        Ok(part)
    }

    fn new(
        day: &Replanning,
        [slots, depot_indexes, type_indexes, client_indexes]: [Vec<usize>; 4],
    ) -> Result<Self> {
        let model = day.snapshot.model(&day.problem);
        let overtime_s = model.day.map_or(0.0, |day| day.max_overtime_s);
        let mut part = Self {
            depots: depot_indexes
                .iter()
                .map(|&depot| model.depots[depot])
                .collect(),
            vehicle_types: type_indexes
                .iter()
                .map(|&index| model.vehicle_types[index])
                .collect(),
            clients: Vec::new(),
            trips: Vec::new(),
            orders: Vec::new(),
            matrix: None,
            slots,
            depot_indexes,
            type_indexes,
            client_indexes,
        };
        part.depots
            .iter_mut()
            .for_each(|depot| depot.window[1] += overtime_s);
        part.vehicle_types
            .iter_mut()
            .for_each(|vehicle| vehicle.max_duration_s += overtime_s);
        let own_index = |indexes: &[usize], index: u16| {
            indexes
                .iter()
                .position(|&own| own == usize::from(index))
                .map(|own| own as u16)
        };
        let retry_s = |client: usize| {
            model
                .client_rules
                .get(client)
                .map_or(0.0, |rules| rules.retry_s)
        };
        part.client_indexes
            .retain(|&client| retry_s(client) <= model.clients[client].window[1]);
        for &index in &part.client_indexes {
            let (mut client, mut order) = (model.clients[index], day.snapshot.orders[index]);
            client.window[0] = client.window[0].max(retry_s(index));
            order.trip = order.trip.and_then(|trip| own_index(&part.slots, trip));
            order.rank = order.trip.and(order.rank);
            part.clients.push(client);
            part.orders.push(order);
        }
        let sites = part.depot_indexes.iter().copied().chain(
            part.client_indexes
                .iter()
                .map(|client| model.depots.len() + client),
        );
        let mut places: Vec<Place> = sites.map(Place::site).collect();
        for (slot, own) in part.slots.clone().into_iter().zip(0..) {
            let (mut trip, progress) = (day.snapshot.trips[slot], day.snapshot.progress[slot]);
            trip.depot = own_index(&part.depot_indexes, trip.depot).unwrap_or(0);
            trip.vehicle_type = own_index(&part.type_indexes, trip.vehicle_type).unwrap_or(0);
            if trip.status == TripStatus::UnderWay {
                let on_board = part
                    .orders
                    .iter()
                    .zip(&part.clients)
                    .filter(|(order, _)| order.trip == Some(own));
                trip.extra_kg = (progress.load_kg
                    - on_board.map(|(_, client)| client.delivery_kg).sum::<f64>())
                .max(0.0);
                let mut order = Order::default();
                (order.status, order.trip, order.rank) = (OrderStatus::Served, Some(own), Some(0));
                part.orders.push(order);
                part.clients.push(core::Client::at(day.point_of(slot)));
                places.push(progress.place);
            }
            part.trips.push(trip);
        }
        part.reserve_turnover(model.day.map_or(&[], |day| day.turnover));
        if day.problem.has_matrix() {
            part.matrix = Some(matrix(day, &places)?);
        }
        Ok(part)
    }

    /// Such a job has one capacity for both ways, and counts only what is on board as sent.
    fn reserve_turnover(&mut self, turnover: &[core::Turnover]) {
        for ((depot, &index), own) in self.depots.iter_mut().zip(&self.depot_indexes).zip(0..) {
            let has_left =
                |trip: &core::Trip| trip.depot == own && trip.status != TripStatus::AtDepot;
            let on_board = (self.orders.iter().zip(&self.clients)).filter(|(order, _)| {
                order
                    .trip
                    .is_some_and(|trip| has_left(&self.trips[usize::from(trip)]))
            });
            let extra_kg = self
                .trips
                .iter()
                .filter(|trip| has_left(trip))
                .map(|trip| trip.extra_kg);
            let counted_kg: f64 = on_board
                .map(|(_, client)| client.delivery_kg)
                .chain(extra_kg)
                .sum();
            let used_kg = turnover[index]
                .received_kg
                .max(turnover[index].sent_kg - counted_kg);
            depot.capacity_kg = (depot.capacity_kg - used_kg).max(0.0);
        }
    }

    pub fn model<'p>(&'p self, day: &'p Replanning) -> core::Problem<'p> {
        let mut model = day.problem.core();
        let now_s = day
            .snapshot
            .model(&day.problem)
            .day
            .map_or(0.0, |day| day.now_s);
        let mut rest = core::Day::new(now_s, &self.trips, &self.orders);
        rest.change_cost = day.snapshot.change_cost;
        (model.depots, model.clients, model.vehicle_types, model.day) =
            (&self.depots, &self.clients, &self.vehicle_types, Some(rest));
        if let Some([distances_m, durations_s]) = &self.matrix {
            model.travel = Travel::Matrix {
                distances_m,
                durations_s,
            };
        }
        model
    }

    /// A route of the device's answer, by the day's indexes. `None` if it visits a client that was made up.
    pub fn restored(&self, day: &Replanning, route: &Assignment) -> Option<Assignment> {
        let new_slot = || day.snapshot.trips.len() + route.slot - self.slots.len();
        let stops = route
            .clients()
            .map(|client| self.client_indexes.get(client).map(|&client| client as u32));
        Some(Assignment {
            slot: self.slots.get(route.slot).copied().unwrap_or_else(new_slot),
            depot: self.depot_indexes[route.depot],
            vehicle_type: self.type_indexes[route.vehicle_type],
            stops: stops.collect::<Option<_>>()?,
        })
    }
}

fn matrix(day: &Replanning, places: &[Place]) -> Result<[Vec<f64>; 2]> {
    with_timetable(&day.problem, &day.problem.core(), |timetable| {
        let pairs = places
            .iter()
            .flat_map(|&from| places.iter().map(move |&to| (from, to)));
        let legs = pairs.map(|(from, to)| timetable.fastest_between(from, to, |_, _| {}));
        let (metres, seconds) = legs
            .map(|leg| {
                leg.map_or((f64::INFINITY, f64::INFINITY), |leg| {
                    (leg.metres, leg.seconds)
                })
            })
            .unzip();
        Ok([metres, seconds])
    })
}
