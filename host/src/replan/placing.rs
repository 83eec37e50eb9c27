//! Finds where a truck is at the time of the snapshot, by the table in docs/replanning.md.

use greenhaul_core::{Point, SpeedProfile};

use super::call::{Call, Purpose};
use super::history::{Context, ROUNDED_S};
use super::legs::{NOISE_S, no_leg};
use super::spots::{reachable, spot};
use super::traffic;
use super::trip::{Heading, Trip};
use crate::domain::day::Spot;
use crate::domain::plan::Pause;
use crate::domain::state::RouteState;

/// A truck this near its next stop is there.
const AT_THE_DOOR_KM: f64 = 0.15;

/// A position that takes more than this to reach gets a warning.
const TOP_SPEED_KMH: f64 = 150.0;

/// What the other trips of its truck say about a trip.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    /// It left no earlier.
    pub floor_s: f64,
    /// If a later trip has left: it was back by then.
    pub back_by_s: Option<f64>,
}

impl Context<'_, '_> {
    /// `has_news` says whether the report has added visits to the trip.
    pub fn place(&mut self, trip: &mut Trip, report: &RouteState, has_news: bool, bounds: Bounds) {
        let now_s = self.now_s;
        if bounds.back_by_s.is_none() && self.is_in_yard(trip, report) {
            return self.hold_in_yard(trip, report.delay_s);
        }
        let was_stuck = trip.route.broken_down && !has_news;
        let is_back = trip.arrival().is_some_and(|end| {
            report.position.is_none()
                && report.ready_s.is_none_or(|ready_s| ready_s <= end.arrive_s)
        });
        (
            trip.route.broken_down,
            trip.route.transfer_s,
            trip.route.stranded,
        ) = (report.broken_down, report.transfer_s, false);
        if report.returned_s.is_some() || bounds.back_by_s.is_some() || is_back {
            self.bring_home(trip, report.returned_s);
        } else {
            trip.past.pop_if(|call| call.is_end());
            let set_off_s = set_off_s(trip, report);
            match report.position {
                Some(position) => self.seen_at(
                    trip,
                    position.point(),
                    set_off_s.filter(|&time_s| time_s < now_s),
                    bounds,
                ),
                None if was_stuck && (report.broken_down || report.on_schedule) => {}
                None => self.follow(trip, report, has_news, set_off_s, bounds),
            }
        }
        trip.put_in_order(bounds.floor_s, bounds.back_by_s.unwrap_or(now_s));
        self.take_breaks(trip, report);
        self.hold(trip, report, was_stuck);
        trip.put_in_order(bounds.floor_s, bounds.back_by_s.unwrap_or(now_s));
    }

    /// Without a position, the truck is at its last stop or has set off along its plan.
    fn follow(
        &mut self,
        trip: &mut Trip,
        report: &RouteState,
        has_news: bool,
        set_off_s: Option<f64>,
        bounds: Bounds,
    ) {
        let is_left = |id: &String| self.is_open(id) || self.cancelled.contains(id);
        let has_more = trip
            .planned
            .iter()
            .any(|call| call.transfer().is_some() || call.served().is_some_and(is_left));
        let may_retry = has_news
            && report
                .failed
                .iter()
                .any(|visit| self.is_open(&visit.client));
        let has_served_all = !has_more && !may_retry && (has_news || trip.had_left);
        let as_planned = if report.on_schedule {
            Some(last_leave_s(trip))
        } else {
            has_served_all.then(|| last_leave_s(trip).min(self.now_s))
        };
        let goes_on_s = set_off_s.or(as_planned);
        self.go_on_at(trip, goes_on_s.unwrap_or(self.now_s));
        trip.put_in_order(bounds.floor_s, self.now_s);
        if goes_on_s.is_some_and(|time_s| time_s < self.now_s - NOISE_S) {
            self.drive_on(trip);
        }
    }

    /// Sets when the truck left its last visit, or is to. Where it has been since stays on record if that agrees.
    fn go_on_at(&self, trip: &mut Trip, time_s: f64) {
        let since = trip
            .past
            .iter()
            .rposition(|call| call.served().or(call.failed()).is_some());
        let leaves = trip.past[since.unwrap_or(0)..]
            .iter()
            .map(|call| call.leave_s);
        let mut leaves = leaves.chain(since.is_none().then_some(trip.set_off_s));
        if leaves.any(|leave_s| {
            (leave_s - time_s).abs()
                <= if leave_s < self.now_s - ROUNDED_S {
                    ROUNDED_S
                } else {
                    NOISE_S
                }
        }) {
            return;
        }

        while trip.past.pop_if(|call| call.is_pass()).is_some() {}
        match trip.past.last_mut() {
            None => trip.set_off_s = time_s,
            Some(last)
                if last.leave_s < time_s
                    && (last.is_reported || last.leave_s < self.earlier_s - NOISE_S) =>
            {
                trip.stand_until(self.problem, time_s)
            }
            Some(last) => last.leave_s = time_s,
        }
    }

    /// The drive to the next call of the plan, or else home. `None` if it has no such drive.
    fn next_call(&mut self, trip: &Trip) -> Option<Call> {
        let (from, depart_s) = trip.here();
        let home = || Some((Purpose::End, spot(self.problem, trip.end?)));
        let (purpose, to) = trip
            .planned
            .first()
            .map(|call| (call.purpose.clone(), call.at.clone()))
            .or_else(home)?;
        let call = match Self::planned_way(trip, [from, &to]) {
            Some(call) => call,
            None => Call::new(
                purpose,
                [from, &to],
                self.roads.leg(trip.vehicle_type, [from, &to])?,
                f64::NAN,
            ),
        };
        Some(self.timed(trip, &call, depart_s))
    }

    /// Follows the plan until now, but serves nobody on the way.
    fn drive_on(&mut self, trip: &mut Trip) {
        while trip.here().1 <= self.now_s + NOISE_S {
            let Some(call) = self.next_call(trip) else {
                trip.is_finished = trip.planned.is_empty() && trip.end.is_none();
                return;
            };
            let is_wanted = match (call.served(), call.transfer()) {
                (Some(id), _) => self.is_open(id),
                (_, Some((from, _))) => self.wrecks.contains_key(from),
                _ => true,
            };
            // A transfer that no state reports is not taken to have begun before its planned time.
            let is_due = trip
                .planned
                .first()
                .map_or(call.start_s, |planned| planned.start_s.max(call.start_s))
                < self.now_s - NOISE_S;
            if call.is_end() && call.arrive_s <= self.now_s + NOISE_S {
                return trip.past.push(call);
            } else if is_wanted && call.transfer().is_some() && is_due {
                trip.past.push(call);
            } else if !is_wanted && call.leave_s < self.now_s - NOISE_S {
                let pass = self.cut_short(trip, &call, 1.0, call.leave_s, false);
                trip.pass(self.problem, pass);
            } else {
                let share = share_driven(self.roads.profile(), &call, self.now_s);
                return self.stop_on_the_way(trip, &call, share, is_wanted);
            }
            trip.planned.remove(0);
        }
        // An earlier snapshot found it in a break on the way, which is not over yet.
        let bound_for = trip
            .past
            .last()
            .filter(|call| call.is_pass())
            .and_then(|call| call.at.client.as_ref());
        let next = trip.planned.first().and_then(Call::served);
        trip.heading = next
            .filter(|&id| bound_for == Some(id) && self.is_open(id))
            .map(|id| Heading {
                client: self.problem.client_index[id],
                begun_s: None,
            });
    }

    /// The part of a call until `now_s`, in which the truck has driven a share of its leg.
    fn cut_short(
        &mut self,
        trip: &Trip,
        call: &Call,
        share: f64,
        now_s: f64,
        may_turn: bool,
    ) -> Call {
        let (mut leg, at) = self
            .roads
            .part_way(trip.vehicle_type, call, share, may_turn);
        leg.breaks = call
            .leg
            .breaks
            .iter()
            .copied()
            .filter(|pause| pause.start_s < now_s - NOISE_S)
            .collect();
        let (arrive_s, start_s) = if share >= 1.0 {
            (call.arrive_s.min(now_s), call.start_s.min(now_s))
        } else {
            (now_s, now_s)
        };
        let leave_s = leg.breaks.iter().map(Pause::end_s).fold(now_s, f64::max);
        Call {
            purpose: Purpose::Pass,
            at,
            leg,
            arrive_s,
            start_s,
            leave_s,
            ..call.clone()
        }
    }

    fn stop_on_the_way(&mut self, trip: &mut Trip, call: &Call, share: f64, is_wanted: bool) {
        let pass = self.cut_short(trip, call, share, self.now_s, !is_wanted);
        if share > 0.0 || pass.leave_s > pass.depart_s + NOISE_S {
            trip.pass(self.problem, pass);
        }
        let is_on_plan = (trip.planned.first())
            .is_some_and(|planned| (planned.start_s - call.start_s).abs() <= ROUNDED_S);
        let is_serving = is_on_plan
            && share >= 1.0
            && call.start_s < self.now_s - NOISE_S
            && self.now_s <= call.leave_s + NOISE_S;
        let client = call
            .served()
            .filter(|_| is_wanted)
            .map(|id| self.problem.client_index[id]);
        trip.heading = client.map(|client| Heading {
            client,
            begun_s: is_serving.then_some(call.start_s),
        });
    }

    fn seen_at(&mut self, trip: &mut Trip, point: Point, set_off_s: Option<f64>, bounds: Bounds) {
        let now_s = self.now_s;
        set_off_s
            .into_iter()
            .for_each(|time_s| self.go_on_at(trip, time_s));
        let km = |spot: &Spot| {
            spot.point
                .and_then(|other| self.problem.direct_km(point, other))
                .unwrap_or(0.0)
        };
        let behind_km = km(trip.here().0);
        if behind_km == 0.0 {
            return;
        }
        if behind_km > 1.0 + TOP_SPEED_KMH * (now_s - trip.route.depart_s) / 3600.0 {
            self.doubts.push(format!("the position of route {} is {behind_km:.0} km from where it was last, which it cannot have driven; check the numbers and their order", trip.route.id));
        }
        match trip.past.last_mut() {
            // It may be in the middle of a break.
            Some(last) if behind_km <= AT_THE_DOOR_KM && last.leave_s > now_s => return,
            Some(last) => last.leave_s = last.leave_s.min(now_s),
            None => trip.set_off_s = trip.set_off_s.min(now_s),
        }
        trip.put_in_order(bounds.floor_s, now_s);
        let (from, depart_s) = trip.here();
        let at = Spot {
            point: Some(point),
            ..Spot::default()
        };
        let Some(call) = self.next_call(trip) else {
            let at = reachable(self.problem, &at);
            let call = Call::new(
                Purpose::Pass,
                [from, &at],
                self.roads.driven(trip.vehicle_type, [from, &at]),
                depart_s,
            );
            return trip.pass(
                self.problem,
                Call {
                    arrive_s: now_s,
                    start_s: now_s,
                    leave_s: now_s,
                    ..call
                },
            );
        };
        let (ahead_km, is_wanted) = (
            km(&call.at),
            call.served().is_none_or(|id| self.is_open(id)),
        );
        if call.served().is_some() && ahead_km <= AT_THE_DOOR_KM.min(behind_km) {
            return self.stop_on_the_way(trip, &call, 1.0, is_wanted);
        }
        let mut pass = self.cut_short(
            trip,
            &call,
            (behind_km / (behind_km + ahead_km)).min(1.0 - 1e-9),
            now_s,
            !is_wanted,
        );
        // A truck that is on the line of its leg keeps what is left of that, which is not rounded again.
        let is_on_leg = pass.at.point.is_some_and(|on_leg| {
            self.problem
                .direct_km(point, on_leg)
                .is_some_and(|km| km < 1e-6)
        });
        if self.problem.has_matrix() || is_on_leg {
            pass.at.point = Some(point);
        } else {
            let breaks = std::mem::take(&mut pass.leg.breaks);
            (pass.leg, pass.load_kg, pass.at) = (
                self.roads.driven(trip.vehicle_type, [&call.from, &at]),
                0.0,
                at,
            );
            pass.leg.breaks = breaks;
        }
        trip.pass(self.problem, pass);
    }

    /// Ends a trip at its depot: then, or as soon as it could be there.
    fn bring_home(&mut self, trip: &mut Trip, returned_s: Option<f64>) {
        if trip.arrival().is_none() {
            let (from, depart_s) = trip.here();
            let call = self.way(
                trip,
                Purpose::End,
                [from, &spot(self.problem, trip.end.unwrap_or(trip.depot))],
            );
            let mut call = self.timed(trip, &call, depart_s);
            let short_s = call.arrive_s - returned_s.unwrap_or(self.now_s);
            call.leg
                .breaks
                .retain(|pause| short_s <= pause.duration_s / 2.0);
            trip.past.push(call);
        }
        if let Some((end, time_s)) = trip.past.last_mut().zip(returned_s) {
            end.is_reported = true;
            if (end.arrive_s - time_s).abs() > NOISE_S {
                (end.arrive_s, end.start_s, end.leave_s) = (time_s, time_s, time_s);
            }
        }
    }

    /// Puts the breaks that a report lists in place of those that the plan suggests.
    fn take_breaks(&self, trip: &mut Trip, report: &RouteState) {
        let Some(mut breaks) = report.breaks.clone() else {
            return;
        };
        breaks.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        trip.past
            .iter_mut()
            .for_each(|call| call.leg.breaks.clear());
        for pause in breaks {
            let index = trip
                .past
                .iter()
                .position(|call| pause.start_s < call.start_s || call.is_end());
            let index = index.unwrap_or_else(|| {
                let (at, free_s) = trip.here();
                if !trip.past.last().is_some_and(Call::is_pass) {
                    trip.past.push(Call::new(
                        Purpose::Pass,
                        [at; 2],
                        no_leg(self.problem, at),
                        free_s,
                    ));
                }
                trip.past.len() - 1
            });
            trip.past[index].leg.breaks.push(pause);
            if trip.arrival().is_none() {
                trip.stand_until(self.problem, pause.end_s());
            }
        }
    }

    /// Keeps the truck where it is until it can go on.
    fn hold(&mut self, trip: &mut Trip, report: &RouteState, was_stuck: bool) {
        let opens_s = self.problem.depots[trip.depot].window[0];
        let ready_s = report
            .ready_s
            .unwrap_or(0.0)
            .max(self.now_s)
            .max(opens_s)
            .max(trip.here().1)
            + report.delay_s;
        if trip.arrival().is_some() {
            trip.held_s = ready_s;
            return;
        }
        if let Some((last, before)) = trip.past.split_last_mut() {
            let (behind, depot) = (
                before.iter().rev().map(|call| &call.at),
                spot(self.problem, trip.depot),
            );
            self.roads.renew(
                behind
                    .chain([&depot])
                    .chain(trip.planned.iter().map(|call| &call.at)),
                &mut last.at,
            );
        }
        let (at, free_s) = trip.here();
        let known = reachable(self.problem, at);
        if known != *at {
            trip.past.push(Call::new(
                Purpose::Pass,
                [at, &known],
                no_leg(self.problem, at),
                free_s,
            ));
        }
        if !report.broken_down {
            if report.delay_s > 0.0 && trip.past.is_empty() && trip.route.depart_s >= self.now_s {
                trip.route.depart_s = ready_s;
            }
            if ready_s > self.now_s + NOISE_S {
                trip.heading
                    .iter_mut()
                    .for_each(|heading| heading.begun_s = None);
            }
            return trip.stand_until(self.problem, ready_s);
        }
        trip.heading = None;
        let has_moved = trip
            .past
            .iter()
            .any(|call| !call.is_pass() || call.leg.distance_km > 0.0);
        if !has_moved && report.transfer_s.is_none() {
            // Its goods are still in the yard, where any truck can load them.
            let (at, free_s) = trip.here();
            let end = Call::new(
                Purpose::End,
                [at, &spot(self.problem, trip.depot)],
                no_leg(self.problem, at),
                free_s.min(self.now_s),
            );
            trip.past.push(end);
        } else if !was_stuck {
            trip.stand_until(self.problem, self.now_s);
        }
    }
}

/// When the truck left its last visit or its depot, or is to, if the report says.
fn set_off_s(trip: &Trip, report: &RouteState) -> Option<f64> {
    let last = trip
        .past
        .iter()
        .rfind(|call| call.served().or(call.failed()).is_some());
    let left_s = last.map_or(report.departed_s, |call| {
        call.is_reported.then_some(call.leave_s)
    });
    // On schedule, `ready_at` only holds the truck up where the plan has it.
    report.ready_s.filter(|_| !report.on_schedule).or(left_s)
}

fn last_leave_s(trip: &Trip) -> f64 {
    trip.past
        .iter()
        .rfind(|call| !call.is_pass())
        .map_or(trip.set_off_s, |call| call.leave_s)
}

/// The share of a call's free seconds that is over by then.
fn share_driven(profile: SpeedProfile, call: &Call, now_s: f64) -> f64 {
    let [over_s, whole_s] =
        [now_s, f64::INFINITY].map(|time_s| traffic::free_s(profile, call, time_s));
    if now_s >= call.arrive_s - NOISE_S {
        1.0
    } else {
        (over_s / whole_s).clamp(0.0, 1.0).max(0.0)
    }
}
