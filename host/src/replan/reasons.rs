//! Says why an order is left out in mid-day: how late it would be, and which option would allow that.

use greenhaul_core::{self as core, Timetable, TripStatus, Violation};

use super::replanning::Replanning;
use crate::domain::plan::Plan;
use crate::solve::assignment::Assignment;
use crate::solve::unserved::{NOT_FOUND, NOT_WORTH_IT, PROVED, STOPPED_EARLY, too_dear};
use crate::solve::{lone, order};
use crate::words::{moment, quoted, span};

/// No more stops than this are walked for one plan's reasons.
const MOST_STEPS: usize = 400_000;

/// How a route does that has the order on it.
#[derive(Clone, Copy)]
struct Trial {
    slot: usize,
    truck: [usize; 2],
    /// The window that it misses by most.
    late: Option<Violation>,
    overtime_s: f64,
    /// A rule that no tolerance eases.
    other: Option<Violation>,
}

impl Trial {
    fn excess(&self) -> (bool, f64) {
        (
            self.other.is_some(),
            self.late.map_or(0.0, |late| late.found - late.limit) + self.overtime_s,
        )
    }

    fn is_feasible(&self) -> bool {
        self.excess() == (false, 0.0)
    }
}

struct Explainer<'e, 'a> {
    day: &'e Replanning<'e>,
    timetable: &'e mut Timetable<'a>,
    found: &'e [Assignment],
    /// Each truck that could still be sent, without stops.
    trucks: Vec<Assignment>,
    steps_left: usize,
}

pub(super) fn explain(
    day: &Replanning,
    timetable: &mut Timetable,
    found: &[Assignment],
    plan: &mut Plan,
    stopped_early: bool,
) {
    if plan.unserved.is_empty() {
        return;
    }
    let mut explainer = Explainer {
        day,
        timetable,
        found,
        trucks: trucks(day),
        steps_left: MOST_STEPS,
    };
    let moving = plan
        .routes
        .iter()
        .filter(|route| !route.returned && !route.broken_down);
    let carriers: std::collections::HashMap<&String, &String> = moving
        .flat_map(|route| {
            route
                .undelivered
                .iter()
                .map(|goods| (&goods.client, &route.id))
        })
        .collect();
    for entry in &mut plan.unserved {
        let client = day.problem.client_index[&entry.client];
        let (reason, mut detail) = match day.snapshot.obstacles.get(&client) {
            Some(obstacle) => (PROVED, obstacle.clone()),
            None if stopped_early => (NOT_FOUND, STOPPED_EARLY.into()),
            None => explainer.reason(client),
        };
        if let Some(carrier) = carriers.get(&entry.client) {
            detail += &format!("; its goods ride home on {carrier}");
        }
        (entry.reason, entry.detail) = (reason.into(), detail);
    }
}

fn trucks(day: &Replanning) -> Vec<Assignment> {
    let (problem, trips) = (&*day.problem, &day.snapshot.trips);
    let mut trucks = day.snapshot.remainders();
    trucks.retain(|route| {
        matches!(
            trips[route.slot].status,
            TripStatus::UnderWay | TripStatus::Home
        )
    });
    trucks.iter_mut().for_each(|route| route.stops.clear());
    for (vehicle_type, vehicle) in problem.vehicle_types.iter().enumerate() {
        let left = trips.iter().filter(|trip| {
            trip.status != TripStatus::AtDepot && usize::from(trip.vehicle_type) == vehicle_type
        });
        if vehicle
            .count
            .is_none_or(|count| left.count() < count as usize)
        {
            let home = problem.vehicle_rules(vehicle_type).depot;
            let depots =
                (0..problem.depots.len()).filter(|&depot| home.is_none_or(|home| home == depot));
            trucks.extend(depots.map(|depot| Assignment {
                slot: usize::MAX,
                depot,
                vehicle_type,
                stops: Vec::new(),
            }));
        }
    }
    trucks
}

impl Explainer<'_, '_> {
    /// The truck that is out with the client's goods.
    fn carrier(&self, client: usize) -> Option<usize> {
        let (snapshot, order) = (&self.day.snapshot, self.day.snapshot.orders[client]);
        let slot = usize::from(
            order
                .trip
                .filter(|_| order.reloads == 0 && order.depot.is_none())?,
        );
        let model = snapshot.model(&self.day.problem);
        let has_goods = model.clients[client].delivery_kg > 0.0
            || model
                .client_rules
                .get(client)
                .is_some_and(|rules| rules.delivery.iter().any(|&amount| amount > 0.0));
        (has_goods && snapshot.trips[slot].status == TripStatus::UnderWay).then_some(slot)
    }

    fn name(&self, slot: usize) -> String {
        let trip = self
            .day
            .fleet
            .trucks
            .get(slot)
            .and_then(|truck| truck.left.last().or(truck.to_come.first()));
        trip.map_or("a new route".into(), |&trip| {
            self.day.fleet.trips[trip].route.id.clone()
        })
    }

    fn reason(&mut self, client: usize) -> (&'static str, String) {
        let (problem, stops) = (&*self.day.problem, self.day.snapshot.order_of(client));
        let needs = order::needs(problem, client);
        let Some(alone) = self.alone(client, &stops) else {
            return (
                NOT_FOUND,
                format!("{needs}; no route has the room and the time"),
            );
        };
        let Some(closest) = closest(&alone) else {
            return (
                NOT_FOUND,
                format!("{needs}; no truck that is left can load its goods in time"),
            );
        };
        if !closest.is_feasible() {
            let reason = if alone.iter().all(|trial| self.is_certain(trial)) {
                PROVED
            } else {
                NOT_FOUND
            };
            return (reason, self.words(client, &closest));
        }
        let promised = self.day.snapshot.orders[client].trip.map(usize::from);
        if let Some(cost) = order::skip_cost(problem, client).filter(|_| promised.is_none()) {
            return (NOT_WORTH_IT, format!("{needs}; {}", too_dear(cost)));
        }
        let slot = promised
            .filter(|slot| alone.iter().any(|trial| trial.slot == *slot))
            .unwrap_or(closest.slot);
        match self
            .among_others(slot, &stops)
            .filter(|trial| !trial.is_feasible())
        {
            Some(trial) => (
                NOT_FOUND,
                format!(
                    "{needs}; among the other stops of {}, {}",
                    self.name(slot),
                    self.words(client, &trial)
                ),
            ),
            None => (
                NOT_FOUND,
                format!("{needs}; no route has the room and the time"),
            ),
        }
    }

    /// The order by itself on each truck that can have its goods. `None` if that takes too long.
    fn alone(&mut self, client: usize, stops: &[u32]) -> Option<Vec<Trial>> {
        let (carrier, mut trials) = (self.carrier(client), Vec::new());
        for index in 0..self.trucks.len() {
            let truck = self.trucks[index].clone();
            let is_out = self
                .day
                .snapshot
                .trips
                .get(truck.slot)
                .is_some_and(|trip| trip.status == TripStatus::UnderWay);
            for reload in [&[][..], &[core::Run::RELOAD]]
                .into_iter()
                .take(1 + usize::from(is_out))
                .filter(|_| carrier.is_none_or(|slot| slot == truck.slot))
            {
                self.steps_left.checked_sub(1)?;
                trials.extend(self.trial(&Assignment {
                    stops: [reload, stops].concat(),
                    ..truck.clone()
                }));
            }
            if trials.last().is_some_and(Trial::is_feasible)
                && self.day.snapshot.orders[client].trip.is_none()
            {
                break;
            }
        }
        Some(trials)
    }

    /// The order in the place on a truck's new route where it does the least harm.
    fn among_others(&mut self, slot: usize, stops: &[u32]) -> Option<Trial> {
        let route = self.found.iter().find(|route| route.slot == slot)?;
        self.steps_left.checked_sub(route.stops.len().pow(2))?;
        let with_order = |gap: usize| Assignment {
            stops: [&route.stops[..gap], stops, &route.stops[gap..]].concat(),
            ..route.clone()
        };
        let trials: Vec<Trial> = (0..=route.stops.len())
            .filter_map(|gap| self.trial(&with_order(gap)))
            .collect();
        closest(&trials)
    }

    /// `None` if the truck cannot have the goods there.
    fn trial(&mut self, route: &Assignment) -> Option<Trial> {
        self.steps_left = self.steps_left.saturating_sub(route.stops.len());
        let mut trial = Trial {
            slot: route.slot,
            truck: [route.vehicle_type, route.depot],
            late: None,
            overtime_s: 0.0,
            other: None,
        };
        let mut has_goods = true;
        self.timetable
            .walk(&route.continuation())
            .ok()?
            .broken_rules(|violation| {
                let excess = violation.found - violation.limit;
                match violation.rule {
                    "cargo" | "reloads" | "release" => has_goods = false,
                    "window"
                        if trial
                            .late
                            .is_none_or(|late| late.found - late.limit < excess) =>
                    {
                        trial.late = Some(violation)
                    }
                    "window" => {}
                    "return" | "duration" => trial.overtime_s = trial.overtime_s.max(excess),
                    _ => trial.other = trial.other.or(Some(violation)),
                }
            });
        has_goods.then_some(trial)
    }

    /// Whether the truck would fail in any company too.
    fn is_certain(&self, trial: &Trial) -> bool {
        let (problem, rules) = (
            &*self.day.problem,
            self.day.problem.vehicle_rules(trial.truck[0]),
        );
        let is_plain = problem.core().travel.is_metric()
            && rules.breaks.is_empty()
            && rules.rest.is_none()
            && problem.file.buffer_s == 0.0;
        let is_new = trial.slot == usize::MAX;
        match trial.other.map(|other| other.rule) {
            Some("skills") => true,
            Some("capacity" | "units") if is_new => true,
            // With other stops, a truck that has not left may leave at another time.
            _ => is_plain && (trial.late.is_some() || (trial.overtime_s > 0.0 && !is_new)),
        }
    }

    fn words(&self, client: usize, trial: &Trial) -> String {
        let (problem, record) = (&*self.day.problem, &self.day.record);
        let truck = match trial.slot {
            usize::MAX => format!(
                "a new {}",
                quoted(&problem.file.vehicle_types[trial.truck[0]].id)
            ),
            slot => self.name(slot),
        };
        if let Some(mut other) = trial.other {
            other.client = other.client.filter(|&other| other < problem.clients.len());
            return format!(
                "{truck} {}",
                lone::fault(problem, client, trial.truck, &other)
            );
        }
        let (mut facts, mut options) = (Vec::new(), Vec::new());
        if let Some((late, other)) = trial.late.and_then(|late| Some((late, late.client?))) {
            let closes = problem
                .windows(other)
                .last()
                .map_or(late.limit, |window| window[1]);
            let subject = if other == client {
                String::new()
            } else {
                format!("client {} ", quoted(problem.client_id(other)))
            };
            let needed_s =
                (late.found - late.limit + problem.client_rules(other).max_late_s).ceil();
            facts.push(match late.found - closes {
                late_s if late_s > 0.0 => format!(
                    "{subject}closes at {}; the earliest arrival is {}, {} late",
                    moment(closes),
                    moment(late.found),
                    span(late_s)
                ),
                _ => format!(
                    "{subject}closes at {}; the earliest arrival is {}, within buffer_s of that",
                    moment(closes),
                    moment(late.found)
                ),
            });
            options.push(match problem.file.clients()[other].max_late_s {
                Some(_) => format!("a max_late_s of {needed_s} for that client in changed_clients"),
                None => format!("max_late_s {needed_s} (--max-late {needed_s}s)"),
            });
        }
        if trial.overtime_s > 0.0 {
            let needed_s = (trial.overtime_s + record.max_overtime_s).ceil();
            facts.push(format!("{truck} would end its day {} late", span(needed_s)));
            options.push(format!(
                "max_overtime_s {needed_s} (--max-overtime {needed_s}s)"
            ));
        }
        format!(
            "{}; {} would allow that",
            facts.join(", and "),
            options.join(" and ")
        )
    }
}

fn closest(trials: &[Trial]) -> Option<Trial> {
    trials.iter().copied().reduce(|best, other| {
        if other.excess() < best.excess() {
            other
        } else {
            best
        }
    })
}
