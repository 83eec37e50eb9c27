//! The rest of the day as a problem for the core.
//!
//! A shipment that is on board becomes a delivery. Goods that can be fetched from a truck that has
//! broken down become a shipment from a stand-in client, which comes after the problem's own.

use std::collections::HashMap;

use greenhaul_core::{self as core, Order, OrderStatus, Progress, TripStatus, Turnover};

use super::call::Call;
use super::ledger::{Holder, Ledger};
use super::spots::{along_road, place};
use super::trip::Trip;
use super::trucks::{Fleet, Truck};
use crate::domain::day::{DayRecord, Goods, Spot};
use crate::error::Result;
use crate::problem::Problem;
use crate::solve::assignment::Assignment;
use crate::solve::timetable::with_timetable;
use crate::words::{kg, quoted};

/// One client's goods on a truck that has broken down.
pub(super) struct Fetch {
    pub trip: usize,
    pub at: Spot,
    pub goods: Vec<Goods>,
}

pub(crate) struct Snapshot {
    now_s: f64,
    max_overtime_s: f64,
    pub change_cost: f64,
    /// One for each truck of the old plan.
    pub trips: Vec<core::Trip>,
    pub progress: Vec<Progress>,
    turnover: Vec<Turnover>,
    pub orders: Vec<Order>,
    clients: Vec<core::Client>,
    rules: Vec<core::ClientRules>,
    shipments: Vec<core::Shipment>,
    /// With rows for the stand-ins.
    matrix: Option<[Vec<f64>; 2]>,
    /// One for each stand-in.
    pub(super) fetches: Vec<Fetch>,
    /// By client, why no truck can serve it although it is wanted.
    pub(super) obstacles: HashMap<usize, String>,
}

impl Snapshot {
    pub(super) fn new(
        problem: &Problem,
        fleet: &Fleet,
        ledger: &Ledger,
        record: &DayRecord,
        change_cost: f64,
    ) -> Result<Self> {
        let (trips, progress) = fleet
            .trucks
            .iter()
            .map(|truck| lower_truck(problem, fleet, truck))
            .unzip();
        let mut snapshot = Self {
            now_s: record.now_s,
            max_overtime_s: record.max_overtime_s,
            change_cost,
            trips,
            progress,
            turnover: turnover(problem, fleet),
            orders: vec![Order::default(); problem.clients.len()],
            clients: problem.clients.clone(),
            rules: (0..problem.clients.len())
                .map(|client| problem.client_rules(client))
                .collect(),
            shipments: Vec::new(),
            matrix: None,
            fetches: Vec::new(),
            obstacles: HashMap::new(),
        };
        let mut truck_of = vec![0; fleet.trips.len()];
        for (truck, index) in fleet.trucks.iter().zip(0..) {
            truck
                .left
                .iter()
                .chain(&truck.to_come)
                .for_each(|&trip| truck_of[trip] = index);
        }
        let planned_fetches = snapshot.add_old_plan(problem, fleet);
        for client in record
            .cancelled
            .iter()
            .filter_map(|id| problem.client_index.get(id))
        {
            snapshot.orders[*client].status = OrderStatus::Cancelled;
        }
        for client in 0..problem.clients.len() {
            if snapshot.is_open(client) {
                snapshot.add_goods(
                    problem,
                    (fleet, ledger, &truck_of),
                    client,
                    planned_fetches.get(problem.client_id(client)),
                );
            }
        }
        snapshot.add_shipments(problem);
        for &client in snapshot.obstacles.keys() {
            snapshot.orders[client].status = OrderStatus::Cancelled;
        }
        if snapshot
            .rules
            .iter()
            .all(|rules| *rules == core::ClientRules::default())
        {
            snapshot.rules = Vec::new();
        }
        if problem.has_matrix() && !snapshot.fetches.is_empty() {
            snapshot.matrix = Some(with_stand_ins(problem, &snapshot.fetches)?);
            snapshot.head_for_stand_ins(problem, fleet);
        }
        Ok(snapshot)
    }

    fn is_open(&self, client: usize) -> bool {
        self.orders[client].status == OrderStatus::Open && !self.obstacles.contains_key(&client)
    }

    /// Gives each order its status and its place. Returns the place of each planned fetch, by client.
    fn add_old_plan<'f>(&mut self, problem: &Problem, fleet: &'f Fleet) -> HashMap<&'f str, Order> {
        let (mut fetches, mut failures) = (HashMap::new(), Vec::new());
        for (truck, index) in fleet.trucks.iter().zip(0..) {
            let (mut order, mut ranks) = (Order::default(), 0..=u16::MAX);
            (order.trip, order.waives_buffer) = (Some(index), true);
            for (position, &trip) in truck.left.iter().chain(&truck.to_come).enumerate() {
                let trip = &fleet.trips[trip];
                let is_over =
                    trip.has_left && (trip.arrival().is_some() || position + 1 < truck.left.len());
                for call in &trip.planned {
                    if let Some(client) = call.served().and_then(|id| problem.client_index.get(id))
                    {
                        order.rank = ranks.next().filter(|_| !is_over);
                        self.orders[*client] = order;
                    }
                    for goods in call
                        .transfer()
                        .into_iter()
                        .flat_map(|(_, goods)| goods)
                        .filter(|_| !is_over)
                    {
                        order.rank = ranks.next();
                        fetches.insert(goods.client.as_str(), order);
                    }
                }
                order.reloads = order.reloads.saturating_add(u16::from(!is_over));
                failures.extend(trip.past.iter().filter_map(|call| {
                    Some((
                        call.leave_s,
                        *problem.client_index.get(call.failed()?)?,
                        call.retry_s()?,
                        index,
                    ))
                }));
            }
        }
        failures.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, client, retry_s, truck) in failures {
            self.rules[client].retry_s = retry_s;
            self.orders[client].trip.get_or_insert(truck);
            self.orders[client].waives_buffer = true;
        }
        for id in fleet
            .trips
            .iter()
            .flat_map(|trip| &trip.past)
            .filter_map(Call::served)
        {
            self.orders[problem.client_index[id]].status = OrderStatus::Served;
            self.rules[problem.client_index[id]].retry_s = 0.0;
        }
        fetches
    }

    /// Says where the goods of an open order are.
    fn add_goods(
        &mut self,
        problem: &Problem,
        (fleet, ledger, truck_of): (&Fleet, &Ledger, &[u16]),
        client: usize,
        fetch: Option<&Order>,
    ) {
        let lots = [false, true]
            .into_iter()
            .filter_map(|shipment| problem.goods(client, shipment));
        let goods: Vec<Goods> = lots
            .filter(|goods| ledger.holder(goods) != Holder::Sender)
            .collect();
        let holder = match goods
            .iter()
            .map(|goods| ledger.holder(goods))
            .collect::<Vec<_>>()[..]
        {
            [] => return,
            [holder] | [Holder::Depots, holder @ Holder::Yard(_)] => holder,
            [holder, other] if holder == other => holder,
            _ => {
                return self.obstruct(
                    client,
                    "its delivery and its shipment are in two places".into(),
                );
            }
        };
        (
            self.clients[client].delivery_kg,
            self.rules[client].delivery,
        ) = problem.weigh(&goods);
        let order = &mut self.orders[client];
        match holder {
            Holder::Trip(trip) if fleet.trips[trip].route.broken_down => {
                order.trip.get_or_insert(truck_of[trip]);
                self.add_fetch(problem, (trip, &fleet.trips[trip]), client, goods, fetch);
            }
            Holder::Trip(trip) if (order.trip, order.reloads) != (Some(truck_of[trip]), 0) => {
                (order.trip, order.rank, order.reloads, order.waives_buffer) =
                    (Some(truck_of[trip]), None, 0, true);
            }
            Holder::Trip(_) => {}
            _ => {
                order.depot = if let Holder::Yard(depot) = holder {
                    Some(depot as u8)
                } else {
                    None
                };
                let status = order
                    .trip
                    .map(|truck| self.trips[usize::from(truck)].status);
                if order.reloads == 0
                    && matches!(status, Some(TripStatus::UnderWay | TripStatus::BrokenDown))
                {
                    (order.rank, order.reloads) = (None, 1);
                }
            }
        }
    }

    fn add_fetch(
        &mut self,
        problem: &Problem,
        (index, wreck): (usize, &Trip),
        client: usize,
        goods: Vec<Goods>,
        planned: Option<&Order>,
    ) {
        let (weight_kg, amount) = problem.weigh(&goods);
        let stuck = format!(
            "its {} are on {}, which has broken down",
            kg(weight_kg),
            wreck.route.id
        );
        let Some(transfer_s) = wreck.route.transfer_s else {
            return self.obstruct(
                client,
                format!("{stuck}; with a transfer_s, another truck could fetch them"),
            );
        };
        if problem.shipment_at(client).is_some() && goods.iter().all(|goods| !goods.shipment) {
            return self.obstruct(
                client,
                format!("{stuck}, and cannot be fetched for a client that is in a shipment too"),
            );
        }
        let (here, _) = wreck.here();
        let at = if problem.has_matrix() {
            here.clone()
        } else {
            Spot {
                point: here.point,
                ..Spot::default()
            }
        };
        let mut rules = core::ClientRules::default();
        (rules.skip_cost, rules.setup_s, rules.location) =
            (Some(0.0), transfer_s, Some(index as u32));
        let mut shipment = core::Shipment::new(self.clients.len(), client, weight_kg);
        shipment.amount = amount;
        (
            self.clients[client].delivery_kg,
            self.rules[client].delivery,
            self.rules[client].release_s,
        ) = Default::default();
        self.clients
            .push(core::Client::at(at.point.unwrap_or_default()));
        self.rules.push(rules);
        self.orders.push(planned.copied().unwrap_or_default());
        self.shipments.push(shipment);
        self.fetches.push(Fetch {
            trip: index,
            at,
            goods,
        });
    }

    /// Those that have not been loaded. One whose other end cannot be visited is not made.
    fn add_shipments(&mut self, problem: &Problem) {
        for &shipment in &problem.fleet.shipments {
            let ends = [shipment.from, shipment.to];
            if self.orders[shipment.from].status == OrderStatus::Served {
                continue;
            } else if ends.iter().all(|&end| self.is_open(end)) {
                self.shipments.push(shipment);
                continue;
            }
            for [own, other] in [ends, [shipment.to, shipment.from]] {
                let fate = if self.orders[other].status == OrderStatus::Cancelled {
                    "has cancelled"
                } else {
                    "cannot be served"
                };
                if self.is_open(own) {
                    self.obstruct(
                        own,
                        format!(
                            "its shipment needs client {}, which {fate}",
                            quoted(problem.client_id(other))
                        ),
                    );
                }
            }
        }
    }

    /// A truck on the same road as one that has broken down gets there without going to the road's end.
    fn head_for_stand_ins(&mut self, problem: &Problem, fleet: &Fleet) {
        for (truck, progress) in fleet.trucks.iter().zip(&mut self.progress) {
            let Some((at, _)) = truck.left.last().map(|&trip| fleet.trips[trip].here()) else {
                continue;
            };
            let ahead = (self.fetches.iter().zip(problem.sites()..))
                .filter_map(|(fetch, site)| Some((site, along_road(at, &fetch.at)?)));
            if let Some((site, [km, seconds])) = ahead.min_by(|a, b| a.1[1].total_cmp(&b.1[1])) {
                progress.place = core::Place::before(
                    site,
                    core::Leg::steady(km * 1000.0, seconds),
                    at.point.unwrap_or_default(),
                );
            }
        }
    }

    fn obstruct(&mut self, client: usize, why: String) {
        self.obstacles.insert(client, why);
    }

    pub fn model<'s>(&'s self, problem: &'s Problem) -> core::Problem<'s> {
        let mut day = core::Day::new(self.now_s, &self.trips, &self.orders);
        (day.change_cost, day.max_overtime_s) = (self.change_cost, self.max_overtime_s);
        (day.progress, day.turnover) = (&self.progress, &self.turnover);
        let mut model = problem.core();
        (
            model.day,
            model.clients,
            model.client_rules,
            model.shipments,
        ) = (Some(day), &self.clients, &self.rules, &self.shipments);
        if let Some([distances_m, durations_s]) = &self.matrix {
            model.travel = core::Travel::Matrix {
                distances_m,
                durations_s,
            };
        }
        model
    }

    /// The stops that are served together with a client, in order.
    pub(super) fn order_of(&self, client: usize) -> Vec<u32> {
        let shipment = self
            .shipments
            .iter()
            .find(|it| [it.from, it.to].contains(&client));
        shipment.map_or(vec![client as u32], |it| vec![it.from as u32, it.to as u32])
    }

    /// What is left of the old plan, for each of its trucks.
    pub fn remainders(&self) -> Vec<Assignment> {
        let is_planned =
            |&client: &usize| self.is_open(client) && self.orders[client].rank.is_some();
        let mut planned: Vec<usize> = (0..self.orders.len()).filter(is_planned).collect();
        planned.sort_by_key(|&client| self.orders[client].rank);
        let assignment = |(slot, trip): (usize, &core::Trip)| Assignment {
            slot,
            depot: usize::from(trip.depot),
            vehicle_type: usize::from(trip.vehicle_type),
            stops: Vec::new(),
        };
        let mut routes: Vec<Assignment> = self.trips.iter().enumerate().map(assignment).collect();
        let mut reloads = vec![0; routes.len()];
        for client in planned {
            let order = self.orders[client];
            let slot = usize::from(order.trip.unwrap_or(0));
            let follows_trip =
                !routes[slot].stops.is_empty() || self.trips[slot].status == TripStatus::UnderWay;
            if std::mem::replace(&mut reloads[slot], order.reloads) != order.reloads && follows_trip
            {
                routes[slot].stops.push(core::Run::RELOAD);
            }
            routes[slot].stops.push(client as u32);
        }
        routes
    }
}

fn lower_truck(problem: &Problem, fleet: &Fleet, truck: &Truck) -> (core::Trip, Progress) {
    let first = &fleet.trips[*truck.left.iter().chain(&truck.to_come).next().unwrap_or(&0)];
    let last = truck.left.last().map_or(first, |&trip| &fleet.trips[trip]);
    let (mut trip, (at, free_s)) = (core::Trip::default(), last.here());
    let mut progress = Progress::new(place(problem, at), last.route.depart_s);
    (trip.depot, trip.vehicle_type) = (
        last.home(problem).unwrap_or(last.depot) as u16,
        last.vehicle_type as u16,
    );
    if truck.left.is_empty() {
        return (trip, progress);
    }
    (trip.departed_s, trip.ready_s, progress.trips) = (
        first.route.depart_s,
        free_s.max(last.held_s),
        truck.left.len() as u32,
    );
    truck
        .left
        .iter()
        .for_each(|&own| fleet.trips[own].add_to(problem, &mut progress));
    trip.status = match last.arrival() {
        _ if last.route.broken_down => TripStatus::BrokenDown,
        Some(end) => {
            progress.since_s = end.arrive_s;
            TripStatus::Home
        }
        None => {
            (progress.load_kg, progress.load) = last.load(problem);
            TripStatus::UnderWay
        }
    };
    (trip, progress)
}

fn turnover(problem: &Problem, fleet: &Fleet) -> Vec<Turnover> {
    let mut depots = vec![Turnover::default(); problem.depots.len()];
    for truck in &fleet.trucks {
        for (position, trip) in truck
            .left
            .iter()
            .map(|&trip| &fleet.trips[trip])
            .enumerate()
        {
            let home = trip.home(problem);
            let back = if home.is_some() {
                trip.undelivered(trip.past.iter())
            } else {
                Vec::new()
            };
            let sent = trip
                .loaded
                .iter()
                .filter(|goods| !goods.shipment && !back.contains(goods));
            depots[trip.depot].sent_kg += sent.map(|goods| goods.kg).sum::<f64>();
            depots[trip.depot].is_open = true;
            let served = trip.past.iter().filter_map(Call::served);
            let collected_kg: f64 = served
                .map(|id| problem.clients[problem.client_index[id]].pickup_kg)
                .sum();
            // A trip that is out may end at its truck's last depot, or at its first to reload.
            let is_moving = !trip.route.broken_down && position + 1 == truck.left.len();
            let last = problem
                .end_of(trip.vehicle_type, home.unwrap_or(trip.depot))
                .filter(|_| is_moving);
            let may_reload = problem.vehicle_rules(trip.vehicle_type).max_reloads > 0;
            let first =
                Some(trip.depot).filter(|&first| last != Some(first) && (!is_moving || may_reload));
            for end in home
                .map_or([first, last], |home| [Some(home), None])
                .into_iter()
                .flatten()
            {
                depots[end].received_kg += collected_kg;
            }
            home.into_iter()
                .chain(last)
                .for_each(|end| depots[end].is_open = true);
        }
    }
    depots
}

/// The problem's matrix, with a row and a column for each stand-in.
fn with_stand_ins(problem: &Problem, fetches: &[Fetch]) -> Result<[Vec<f64>; 2]> {
    let model = problem.core();
    let sites = (0..problem.sites()).map(core::Place::site);
    let places: Vec<core::Place> = sites
        .chain(fetches.iter().map(|fetch| place(problem, &fetch.at)))
        .collect();
    let mut tables = [(); 2].map(|()| Vec::with_capacity(places.len().pow(2)));
    with_timetable(problem, &model, |timetable| {
        for (row, &from) in places.iter().enumerate() {
            let mut known = 0;
            if let core::Travel::Matrix {
                distances_m,
                durations_s,
            } = model.travel
                && row < problem.sites()
            {
                known = problem.sites();
                tables[0].extend(&distances_m[row * known..][..known]);
                tables[1].extend(&durations_s[row * known..][..known]);
            }
            for &to in &places[known..] {
                let leg = timetable.fastest_between(from, to, |_, _| {});
                tables[0].push(leg.map_or(f64::INFINITY, |leg| leg.metres));
                tables[1].push(leg.map_or(f64::INFINITY, |leg| leg.seconds));
            }
        }
        Ok(())
    })?;
    Ok(tables)
}
