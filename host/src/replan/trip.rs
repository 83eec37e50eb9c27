//! A route of the old plan while it is brought up to date: what has happened, and what was to follow.

use std::collections::HashSet;

use greenhaul_core as core;

use super::call::{self, Call, Load, Purpose, Stage};
use super::legs::{NOISE_S, no_leg, refuelled};
use super::spots::spot;
use crate::domain::day::{Goods, Spot};
use crate::domain::plan::Route;
use crate::problem::Problem;

/// The stop that a truck is on its way to.
#[derive(Clone, Copy)]
pub(super) struct Heading {
    pub client: usize,
    /// By its plan it has been serving it since then.
    pub begun_s: Option<f64>,
}

pub(super) struct Trip {
    /// Without stops and legs.
    pub route: Route,
    pub depot: usize,
    pub vehicle_type: usize,
    /// The depot that it was to end at.
    pub end: Option<usize>,
    pub has_left: bool,
    /// The old plan says so too, and so has its load for certain.
    pub had_left: bool,
    start: Spot,
    /// When it went on from just outside the depot.
    pub set_off_s: f64,
    /// What it took from the depot, or is to.
    pub loaded: Vec<Goods>,
    pub past: Vec<Call>,
    /// The clients that a state has listed as served. The others are only assumed to be.
    pub confirmed: HashSet<String>,
    pub planned: Vec<Call>,
    pub heading: Option<Heading>,
    /// If it has returned: its truck leaves again no earlier.
    pub held_s: f64,
    /// Its day ended at its last stop, unless it gets another.
    pub is_finished: bool,
}

impl Trip {
    /// `earlier` is the problem as the old plan had it, and `problem` as it is now.
    pub fn new([earlier, problem]: [&Problem; 2], route: &Route, end: Option<usize>) -> Self {
        let (mut past, mut planned): (Vec<_>, Vec<_>) = (call::unfold(earlier, route, end)
            .into_iter())
        .partition(|call| call.stage == Stage::Done);
        let (depot, mut loaded) = (
            earlier.depot_index[&route.depot],
            earlier.first_goods(route),
        );
        let transfers =
            past.iter_mut()
                .chain(&mut planned)
                .flat_map(|call| match &mut call.purpose {
                    Purpose::Transfer { goods, .. } => &mut goods[..],
                    _ => &mut [],
                });
        for goods in loaded.iter_mut().chain(transfers) {
            if let Some(&client) = problem.client_index.get(&goods.client) {
                let nothing = Goods {
                    kg: 0.0,
                    amount: Default::default(),
                    ..goods.clone()
                };
                *goods = problem.goods(client, goods.shipment).unwrap_or(nothing);
            }
        }
        Self {
            route: Route {
                stops: Vec::new(),
                legs: Vec::new(),
                ..route.clone()
            },
            depot,
            vehicle_type: earlier.vehicle_index[&route.vehicle_type],
            end,
            has_left: route.ready_s.is_some(),
            had_left: route.ready_s.is_some(),
            start: spot(problem, depot),
            set_off_s: call::set_off_s(route),
            loaded,
            past,
            confirmed: route
                .stops
                .iter()
                .filter(|stop| stop.done && !stop.assumed)
                .map(|stop| stop.client.clone())
                .collect(),
            planned,
            heading: None,
            held_s: 0.0,
            is_finished: false,
        }
    }

    /// Where the truck was last, and when it goes on from there.
    pub fn here(&self) -> (&Spot, f64) {
        self.past
            .last()
            .map_or((&self.start, self.set_off_s), |call| {
                (&call.at, call.leave_s)
            })
    }

    /// The call that brought it back to a depot.
    pub fn arrival(&self) -> Option<&Call> {
        self.past.last().filter(|call| call.is_end())
    }

    /// The depot where it ended, if it has.
    pub fn home(&self, problem: &Problem) -> Option<usize> {
        Some(problem.depot_index[self.arrival()?.at.depot.as_ref()?])
    }

    pub fn load(&self, problem: &Problem) -> Load {
        self.past
            .iter()
            .fold(problem.weigh(&self.loaded), |load, call| {
                call.load_after(problem, load)
            })
    }

    /// What it has taken from its depot or from another truck, and does not deliver in these calls.
    pub fn undelivered<'c>(&'c self, calls: impl Iterator<Item = &'c Call> + Clone) -> Vec<Goods> {
        let served: HashSet<&String> = calls.clone().filter_map(Call::served).collect();
        let fetched = calls
            .filter_map(Call::transfer)
            .flat_map(|(_, goods)| goods);
        self.loaded
            .iter()
            .chain(fetched)
            .filter(|goods| !served.contains(&goods.client))
            .cloned()
            .collect()
    }

    /// All the goods for clients that it has on board, shipments included.
    pub fn cargo(&self, problem: &Problem) -> Vec<Goods> {
        let served = || {
            self.past
                .iter()
                .filter_map(Call::served)
                .map(|id| problem.client_index[id])
        };
        let shipped = served()
            .filter_map(|client| problem.shipment_at(client).filter(|it| it.from == client));
        let on_board = shipped.filter(|it| served().all(|client| client != it.to));
        let mut goods = self.undelivered(self.past.iter());
        goods.extend(on_board.filter_map(|it| problem.goods(it.to, true)));
        goods
    }

    /// Adds a waypoint. It takes the place of one that the truck merely went past.
    pub fn pass(&mut self, problem: &Problem, call: Call) {
        match self
            .past
            .last_mut()
            .filter(|last| last.is_pass() && last.arrive_s == last.leave_s)
        {
            Some(last) => {
                let leg = refuelled(
                    problem,
                    self.vehicle_type,
                    &call.leg,
                    [call.load_kg, last.load_kg],
                );
                call::extend(&mut last.leg, &leg);
                (last.at, last.arrive_s, last.start_s, last.leave_s) =
                    (call.at, call.arrive_s, call.start_s, call.leave_s);
            }
            None => self.past.push(call),
        }
    }

    /// Keeps the truck where it is until then.
    pub fn stand_until(&mut self, problem: &Problem, until_s: f64) {
        let (at, free_s) = self.here();
        let call = Call::new(Purpose::Pass, [at; 2], no_leg(problem, at), free_s);
        match self.past.last_mut() {
            _ if until_s <= free_s + NOISE_S => {}
            None => self.set_off_s = until_s,
            Some(last) if last.is_pass() => last.leave_s = until_s,
            Some(_) => self.past.push(Call {
                leave_s: until_s,
                ..call
            }),
        }
    }

    /// Moves estimated times as little as will put all in order, none before `floor_s`, and no arrival after `cap_s`.
    pub fn put_in_order(&mut self, mut floor_s: f64, mut cap_s: f64) {
        self.route.depart_s = self.route.depart_s.max(floor_s);
        self.set_off_s = self.set_off_s.max(floor_s);
        for call in &mut self.past {
            for time in [&mut call.arrive_s, &mut call.start_s, &mut call.leave_s] {
                *time = time.max(floor_s);
            }
            if call.is_reported {
                floor_s = call.leave_s.min(cap_s);
            }
        }
        let mut leave_cap_s = if self.arrival().is_some() {
            cap_s
        } else {
            f64::INFINITY
        };
        for call in self.past.iter_mut().rev() {
            call.leave_s = call.leave_s.min(leave_cap_s);
            call.start_s = call.start_s.min(call.leave_s).min(cap_s);
            call.arrive_s = call.arrive_s.min(call.start_s);
            (cap_s, leave_cap_s) = (call.arrive_s, call.arrive_s);
        }
        self.set_off_s = self.set_off_s.min(leave_cap_s);
        self.route.depart_s = self.route.depart_s.min(self.set_off_s);
    }

    /// Adds its driving, its energy, its breaks and its stops to its truck's day.
    pub fn add_to(&self, problem: &Problem, progress: &mut core::Progress) {
        let (rules, mut load) = (
            &problem.vehicle_rules(self.vehicle_type),
            problem.weigh(&self.loaded),
        );
        for call in &self.past {
            let kwh = refuelled(
                problem,
                self.vehicle_type,
                &call.leg,
                [call.load_kg, load.0],
            )
            .energy_kwh;
            progress.energy_kwh += kwh.unwrap_or(0.0);
            load = call.load_after(problem, load);
            let leg = core::Leg::steady(call.leg.distance_km * 1000.0, call.leg.duration_s);
            let pauses = call
                .leg
                .breaks
                .iter()
                .map(|pause| [pause.start_s, pause.duration_s]);
            progress.drive(rules, &leg, call.arrive_s, pauses);
            progress.stops += u32::from(call.served().is_some());
        }
    }
}
