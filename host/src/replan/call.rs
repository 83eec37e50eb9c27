//! A route as a plain list of calls, in which stops and waypoints are alike, and the way back.

use greenhaul_core as core;

use super::legs::refuelled;
use super::spots::spot;
use crate::domain::day::{Goods, Part, Spot, Waypoint, WaypointKind};
use crate::domain::plan::{Leg, Route, Stop, tidy};
use crate::problem::Problem;
use crate::solve::assemble::tidy_leg;

/// Lateness this small is rounding.
const GRACE_S: f64 = 0.001;

#[derive(Clone)]
pub(super) enum Purpose {
    /// Without `late_s`, lateness follows from the times.
    Serve {
        late_s: Option<f64>,
        begun_s: Option<f64>,
    },
    Fail {
        retry_s: Option<f64>,
    },
    /// The truck is only known to have been here.
    Pass,
    Transfer {
        from: String,
        goods: Vec<Goods>,
    },
    End,
}

impl Purpose {
    pub const SERVE: Self = Self::Serve {
        late_s: None,
        begun_s: None,
    };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Done,
    /// The truck is on its way there, and goes on to it.
    Approached,
    Planned,
}

/// A drive, and what the truck does at its end.
#[derive(Clone)]
pub(super) struct Call {
    pub purpose: Purpose,
    pub stage: Stage,
    pub from: Spot,
    pub at: Spot,
    pub leg: Leg,
    /// The load for which the leg's fuel holds.
    pub load_kg: f64,
    pub depart_s: f64,
    pub arrive_s: f64,
    pub start_s: f64,
    pub leave_s: f64,
    /// As the exact walk found it. Otherwise it follows from the times.
    pub wait_s: Option<f64>,
    /// The state gives `leave_s`, which is otherwise an estimate.
    pub is_reported: bool,
}

/// A load in kg and in the other units.
pub(super) type Load = (f64, core::Amounts);

impl Call {
    /// One that is done, and takes no time as yet.
    pub fn new(purpose: Purpose, [from, at]: [&Spot; 2], leg: Leg, depart_s: f64) -> Self {
        Self {
            purpose,
            stage: Stage::Done,
            from: from.clone(),
            at: at.clone(),
            leg,
            load_kg: 0.0,
            depart_s,
            arrive_s: depart_s,
            start_s: depart_s,
            leave_s: depart_s,
            wait_s: None,
            is_reported: false,
        }
    }

    /// The client that it serves.
    pub fn served(&self) -> Option<&String> {
        self.at
            .client
            .as_ref()
            .filter(|_| matches!(self.purpose, Purpose::Serve { .. }))
    }

    /// The client that it finds nobody at.
    pub fn failed(&self) -> Option<&String> {
        self.at
            .client
            .as_ref()
            .filter(|_| matches!(self.purpose, Purpose::Fail { .. }))
    }

    /// The route that it takes goods from, and those goods.
    pub fn transfer(&self) -> Option<(&String, &[Goods])> {
        match &self.purpose {
            Purpose::Transfer { from, goods } => Some((from, goods)),
            _ => None,
        }
    }

    pub fn is_pass(&self) -> bool {
        matches!(self.purpose, Purpose::Pass)
    }

    pub fn is_end(&self) -> bool {
        matches!(self.purpose, Purpose::End)
    }

    /// From when a failed visit is tried again.
    pub fn retry_s(&self) -> Option<f64> {
        match self.purpose {
            Purpose::Fail { retry_s } => {
                Some(retry_s.unwrap_or(self.leave_s + core::Order::RETRY_AFTER_S))
            }
            _ => None,
        }
    }

    /// What is on board after it, given what was before.
    pub fn load_after(&self, problem: &Problem, (mut kg, mut amounts): Load) -> Load {
        let mut add = |sign: f64, (more_kg, more): Load| {
            kg = (kg + sign * more_kg).max(0.0);
            amounts = std::array::from_fn(|unit| (amounts[unit] + sign * more[unit]).max(0.0));
        };
        if let Some(client) = self.served().map(|id| problem.client_index[id]) {
            let (given, rules) = (&problem.clients[client], problem.client_rules(client));
            add(-1.0, (given.delivery_kg, rules.delivery));
            add(1.0, (given.pickup_kg, rules.pickup));
            if let Some(shipment) = problem.shipment_at(client) {
                add(
                    if shipment.from == client { 1.0 } else { -1.0 },
                    (shipment.kg, shipment.amount),
                );
            }
        } else if let Some((_, goods)) = self.transfer() {
            add(1.0, problem.weigh(goods));
        }
        (kg, amounts)
    }

    fn late_s(&self, problem: &Problem) -> f64 {
        let (Purpose::Serve { late_s, .. }, Some(id)) = (&self.purpose, self.served()) else {
            return 0.0;
        };
        late_s.unwrap_or_else(|| {
            let closes = problem
                .windows(problem.client_index[id])
                .last()
                .map_or(f64::INFINITY, |window| window[1]);
            Some(self.start_s - closes)
                .filter(|&late_s| late_s > GRACE_S)
                .unwrap_or(0.0)
        })
    }

    /// For the core to measure.
    fn passage(&self, problem: &Problem, leg: &Leg) -> core::Passage {
        let waits = || {
            leg.waits(self.arrive_s, self.start_s)
                .iter()
                .map(|[from, to]| to - from)
                .sum()
        };
        let mut passage = core::Passage::default();
        (passage.leg.metres, passage.leg.seconds, passage.fuel_l) =
            (leg.distance_km * 1000.0, leg.duration_s, leg.fuel_l);
        passage.energy_kwh = leg.energy_kwh.unwrap_or(0.0);
        (passage.depart_s, passage.arrive_s, passage.start_s) =
            (self.depart_s, self.arrive_s, self.start_s);
        (passage.wait_s, passage.late_s) =
            (self.wait_s.unwrap_or_else(waits), self.late_s(problem));
        passage
    }

    fn stop(&self, problem: &Problem, id: &String, (load_kg, load): Load, now_s: f64) -> Stop {
        let begun_s = match self.purpose {
            Purpose::Serve { begun_s, .. } if self.stage == Stage::Approached => begun_s,
            _ => None,
        };
        let shown_s = begun_s.map_or(0.0, |_| now_s);
        Stop {
            client: id.clone(),
            arrive_s: self.arrive_s.max(shown_s),
            start_s: self.start_s.max(shown_s),
            leave_s: self.leave_s,
            load_kg,
            load: problem.named_amounts(load.map(tidy)),
            late_s: Some(tidy(self.late_s(problem))).filter(|&late_s| late_s > 0.0),
            co2_kg: 0.0,
            co2_g_per_tkm: None,
            done: self.stage == Stage::Done,
            assumed: false,
            approached: self.stage == Stage::Approached,
            begun_s: begun_s.map(tidy),
            meta: problem.file.clients()[problem.client_index[id]]
                .meta
                .clone(),
        }
    }

    /// `None` for a stop, or for the end.
    fn waypoint(&self, load_kg: f64) -> Option<Waypoint> {
        let kind = match self.purpose {
            Purpose::Serve { .. } | Purpose::End => return None,
            Purpose::Fail { .. } => WaypointKind::Failed,
            Purpose::Pass => WaypointKind::Position,
            Purpose::Transfer { .. } => WaypointKind::Transfer,
        };
        let transfer = self.transfer();
        Some(Waypoint {
            kind,
            at: self.at.clone(),
            arrive_s: self.arrive_s,
            start_s: self.start_s,
            leave_s: self.leave_s,
            done: self.stage == Stage::Done,
            retry_s: self.retry_s().map(tidy),
            from: transfer.map(|(from, _)| from.clone()),
            goods: transfer.map_or(Vec::new(), |(_, goods)| goods.to_vec()),
            load_kg: transfer.map(|_| tidy(load_kg)),
        })
    }
}

/// A route's calls. It has none for its end unless that is the depot `end`. The route must fit `problem`.
pub(super) fn unfold(problem: &Problem, route: &Route, end: Option<usize>) -> Vec<Call> {
    let stage = |done| if done { Stage::Done } else { Stage::Planned };
    let mut calls: Vec<Call> = Vec::new();
    let mut load = problem.weigh(&problem.first_goods(route));
    let start = spot(problem, problem.depot_index[&route.depot]);
    let mut add = |purpose, done, at: &Spot, leg: &Leg, [arrive_s, start_s, leave_s]: [f64; 3]| {
        let (from, depart_s) = calls
            .last()
            .map_or((&start, set_off_s(route)), |call| (&call.at, call.leave_s));
        let call = Call {
            stage: stage(done),
            load_kg: load.0,
            arrive_s,
            start_s,
            leave_s,
            ..Call::new(purpose, [from, at], leg.clone(), depart_s)
        };
        load = call.load_after(problem, load);
        calls.push(call);
    };
    for (index, leg) in route.legs.iter().enumerate() {
        for (part, to) in leg
            .parts
            .iter()
            .filter_map(|part| Some((part, part.to.as_ref()?)))
        {
            let purpose = match to.kind {
                WaypointKind::Position => Purpose::Pass,
                WaypointKind::Failed => Purpose::Fail {
                    retry_s: to.retry_s,
                },
                WaypointKind::Transfer => Purpose::Transfer {
                    from: to.from.clone().unwrap_or_default(),
                    goods: to.goods.clone(),
                },
            };
            add(
                purpose,
                to.done,
                &to.at,
                &part.drive,
                [to.arrive_s, to.start_s, to.leave_s],
            );
        }
        let last = leg.parts.last().map_or(leg, |part| &part.drive);
        if let Some(stop) = route.stops.get(index) {
            let at = spot(
                problem,
                problem.depots.len() + problem.client_index[&stop.client],
            );
            let purpose = Purpose::Serve {
                late_s: stop.done.then(|| stop.late_s.unwrap_or(0.0)),
                begun_s: None,
            };
            let [arrive_s, start_s] =
                [stop.arrive_s, stop.start_s].map(|time| stop.begun_s.unwrap_or(time));
            add(
                purpose,
                stop.done,
                &at,
                last,
                [arrive_s, start_s, stop.leave_s],
            );
        } else if let Some(end) = end {
            add(
                Purpose::End,
                route.returned,
                &spot(problem, end),
                last,
                [route.return_s; 3],
            );
        }
    }
    calls
}

/// When a route goes on from its depot. That is after its departure if it has stood just outside.
pub(super) fn set_off_s(route: &Route) -> f64 {
    let has_served = route.stops.first().is_some_and(|stop| stop.done);
    route
        .ready_s
        .filter(|_| !has_served)
        .unwrap_or(route.depart_s)
}

/// Gives `route` its stops and legs, and returns its passages. The last call must be its end.
pub(super) fn fold<'c>(
    problem: &Problem,
    route: &mut Route,
    loaded: &[Goods],
    calls: impl Iterator<Item = &'c Call>,
    now_s: f64,
) -> Vec<core::Passage> {
    let vehicle_type = problem.vehicle_index[&route.vehicle_type];
    let (mut load, mut parts, mut passages) = (problem.weigh(loaded), Vec::new(), Vec::new());
    for call in calls {
        let mut drive = refuelled(problem, vehicle_type, &call.leg, [call.load_kg, load.0]);
        if call.stage == Stage::Done {
            // The past is added up as it is written.
            tidy_leg(&mut drive);
        }
        passages.push(call.passage(problem, &drive));
        load = call.load_after(problem, load);
        let to = call.waypoint(load.0);
        let ends_leg = to.is_none();
        parts.push(Part { drive, to });
        if ends_leg {
            route.legs.push(joined(std::mem::take(&mut parts)));
            route
                .stops
                .extend(call.served().map(|id| call.stop(problem, id, load, now_s)));
            route.return_s = call.arrive_s;
        }
    }
    if let Some(first) = passages.first_mut() {
        first.depart_s = route.depart_s;
    }
    passages
}

fn joined(mut parts: Vec<Part>) -> Leg {
    if parts.len() == 1 {
        return parts.remove(0).drive;
    }
    let mut leg = parts[0].drive.clone();
    parts[1..]
        .iter()
        .for_each(|part| extend(&mut leg, &part.drive));
    Leg { parts, ..leg }
}

/// Adds the drive that follows a leg to it.
pub(super) fn extend(leg: &mut Leg, more: &Leg) {
    leg.distance_km += more.distance_km;
    leg.duration_s += more.duration_s;
    leg.fuel_l += more.fuel_l;
    leg.energy_kwh = leg
        .energy_kwh
        .into_iter()
        .chain(more.energy_kwh)
        .reduce(|kwh, more| kwh + more);
    leg.breaks.extend(&more.breaks);
    match (
        leg.path.as_mut().zip(leg.speeds_kmh.as_mut()),
        more.path.as_ref().zip(more.speeds_kmh.as_ref()),
    ) {
        (Some((path, speeds)), Some((more_path, more_speeds))) => {
            path.extend(more_path.iter().skip(1));
            speeds.extend(more_speeds);
        }
        _ if more.distance_km == 0.0 => {}
        _ => (leg.path, leg.speeds_kmh) = (None, None),
    }
}
