//! How the clock advances over one leg and the stop at its end.

use core::cell::Cell;

use super::passage::Passage;
use super::run::Run;
use super::shift::Shift;
use super::truck::Truck;
use crate::limits;
use crate::model::fleet::{Break, RequiredBreak, Rest};
use crate::model::problem::Problem;
use crate::model::tolerance::GRACE_S;
use crate::travel::leg::Leg;
use crate::travel::profile::SpeedProfile;

/// One driver's work: what the times of a route depend on, apart from its legs.
pub(super) struct Duty<'d> {
    pub problem: &'d Problem<'d>,
    pub shift: &'d Shift,
    pub truck: &'d Truck<'d>,
    /// Clients, and `Run::RELOAD` between trips.
    pub stops: &'d [u32],
    /// With a speed profile, each leg at the factor 1; otherwise empty.
    pub free_legs: &'d [Cell<Leg>],
}

/// A truck that is ready for its next leg.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    pub now_s: f64,
    pub since_rest_s: f64,
    /// The lateness that has a price, and the seconds by which rules have been broken.
    pub late_s: f64,
    pub excess_s: f64,
    pub wait_s: f64,
    /// The breaks that are taken or not owed, and all breaks and rests so far.
    pub breaks_done: usize,
    pub pauses: usize,
}

/// What the driver chooses to do on a leg. A rest that falls due is taken in any case.
#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    /// The next so many breaks in a window, or required ones.
    pub breaks: usize,
    /// Make them long enough to count as rests, or without any, rest on arrival.
    pub rests: bool,
}

/// The times of one passage.
#[derive(Clone, Copy, Default)]
pub(super) struct Times {
    pub arrive_s: f64,
    pub start_s: f64,
    pub wait_s: f64,
    pub late_s: f64,
    /// Time that a later departure would save: waiting, and standing at the depot for goods.
    pub idle_s: f64,
    /// How much later the passage could begin and be no later for its window or its breaks.
    pub slack_s: f64,
    pub driven: Driven,
}

/// What a speed profile makes of a leg.
#[derive(Clone, Copy, Default)]
pub(super) struct Driven {
    /// At the wheel.
    pub seconds: f64,
    /// The sum of each part's free seconds times the square of its factor, which drag grows with.
    pub squares: f64,
}

impl Driven {
    /// Adds a drive, and returns when it ends.
    #[inline]
    pub fn add(&mut self, profile: SpeedProfile, now_s: f64, free_s: f64) -> f64 {
        if profile.is_flat() {
            self.seconds += free_s;
            return now_s + free_s;
        }
        profile.drive(now_s, free_s, |free_s, factor| {
            self.seconds += free_s / factor;
            self.squares += free_s * factor * factor;
        })
    }

    /// The leg as it is driven. This is exact if it has one speed.
    pub fn of(self, free: Leg) -> Leg {
        if free.seconds == 0.0 {
            return free;
        }
        Leg {
            seconds: self.seconds,
            drag: free.drag * self.squares / free.seconds,
            ..free
        }
    }
}

pub(super) fn beyond(excess_s: f64) -> f64 {
    if excess_s > GRACE_S { excess_s } else { 0.0 }
}

/// A leg that is being driven.
struct Drive<'s, P> {
    state: &'s mut State,
    rest: Rest,
    profile: SpeedProfile<'s>,
    /// In free seconds.
    left_s: f64,
    driven: Driven,
    arrive_s: f64,
    paused_s: f64,
    report: P,
}

impl<P: FnMut(f64, f64)> Drive<'_, P> {
    /// Drives on until the leg ends, a rest falls due, or it is `until_s`.
    fn drive(&mut self, until_s: f64) {
        let allowed_s = (self.rest.after_driving_s - self.state.since_rest_s)
            .min(until_s - self.state.now_s)
            .max(0.0);
        let now_s = self.state.now_s;
        let covered_s = |seconds: f64| {
            if self.profile.is_flat() {
                seconds
            } else {
                self.profile.covered_s(now_s, now_s + seconds)
            }
        };
        let free_s = if self.left_s <= covered_s(allowed_s + GRACE_S / 2.0) {
            self.left_s
        } else {
            covered_s(allowed_s)
        };
        if free_s > 0.0 {
            self.state.now_s = self.driven.add(self.profile, now_s, free_s);
            self.state.since_rest_s += self.state.now_s - now_s;
            (self.left_s, self.arrive_s) = (self.left_s - free_s, self.state.now_s);
        }
    }

    fn pause(&mut self, start_s: f64, duration_s: f64) {
        (self.report)(start_s, duration_s);
        self.state.now_s = start_s + duration_s;
        self.state.pauses += 1;
        self.paused_s += duration_s;
        if duration_s >= self.rest.duration_s {
            self.state.since_rest_s = 0.0;
        }
    }

    /// Leaves room in the day's list of pauses for every break.
    fn may_rest(&self) -> bool {
        self.state.pauses + limits::BREAKS < limits::PAUSES
    }

    /// Takes a break as late on the leg as its window allows, which leaves the most driving after it.
    fn take_break(
        &mut self,
        Break {
            window: [opens, closes],
            ..
        }: Break,
        duration_s: f64,
    ) {
        loop {
            self.drive(closes);
            let rested_s = self.state.now_s + self.rest.duration_s;
            let serves_as_rest = duration_s >= self.rest.duration_s && rested_s > opens;
            if self.left_s == 0.0 || rested_s > closes || serves_as_rest || !self.may_rest() {
                break;
            }
            self.pause(self.state.now_s, self.rest.duration_s);
        }
        // A driver who may drive no further cannot just wait on the road, so that time is a break too.
        if self.left_s > 0.0 && self.state.now_s + GRACE_S < opens && self.may_rest() {
            self.pause(self.state.now_s, opens - self.state.now_s);
        }
        self.state.excess_s += beyond(self.state.now_s - closes);
        self.state.breaks_done += 1;
        self.pause(self.state.now_s.max(opens), duration_s);
    }

    /// Takes a required break as soon as it may, which leaves the most time for the next. Returns
    /// when its window closes.
    fn take_required(&mut self, required: &RequiredBreak) -> f64 {
        let [opens, closes] = required.window_at(self.state.now_s - GRACE_S);
        self.drive(opens);
        self.state.excess_s += beyond(self.state.now_s - closes);
        self.state.breaks_done += 1;
        self.pause(self.state.now_s.max(opens), required.duration_s);
        closes
    }

    fn finish(&mut self) {
        self.drive(f64::INFINITY);
        while self.left_s > 0.0 && self.may_rest() {
            self.pause(self.state.now_s, self.rest.duration_s);
            self.drive(f64::INFINITY);
        }
        if self.left_s > 0.0 {
            self.state.excess_s += self.left_s;
            self.rest.after_driving_s = f64::INFINITY;
            self.drive(f64::INFINITY);
        }
    }
}

impl Duty<'_> {
    /// How long the passage of this index takes at the factor 1.
    #[inline]
    pub fn free_s(&self, index: usize, passage: &Passage) -> f64 {
        self.free_legs
            .get(index)
            .map_or(passage.leg, Cell::get)
            .seconds
    }

    /// Gives the passage of this index its leg, as it is at the factor 1.
    pub fn set_leg(&self, index: usize, passage: &mut Passage, leg: Leg) {
        passage.leg = leg;
        self.free_legs
            .get(index)
            .into_iter()
            .for_each(|free| free.set(leg));
    }

    /// When the goods are ready for the trip that begins with the stop of this index.
    pub fn release_s(&self, first: usize) -> f64 {
        if self.problem.client_rules.is_empty()
            || (first == 0 && self.shift.is_on_road(self.problem))
        {
            return 0.0;
        }
        let trip = self
            .stops
            .iter()
            .skip(first)
            .take_while(|&&stop| stop != Run::RELOAD);
        trip.fold(0.0, |latest, &client| {
            latest.max(self.problem.client_rules[client as usize].release_s)
        })
    }

    /// A truck that sets off then. If that begins its day, it owes no break whose window has opened.
    pub fn set_off(&self, now_s: f64) -> State {
        let is_past = |owed: &&Break| !self.shift.has_begun() && owed.window[0] <= now_s + GRACE_S;
        State {
            now_s,
            breaks_done: self.truck.breaks.iter().take_while(is_past).count(),
            since_rest_s: self.truck.since_rest_s(),
            ..State::default()
        }
    }

    /// Advances over the passage of this index, and reports the start and length of each pause.
    #[inline]
    pub fn step(
        &self,
        state: &mut State,
        (index, seconds): (usize, f64),
        choice: Choice,
        report: impl FnMut(f64, f64),
    ) -> Times {
        let (rules, depart_s) = (self.truck.rules, state.now_s);
        let mut times = Times {
            slack_s: f64::INFINITY,
            ..Times::default()
        };
        let mut paused_s = 0.0;
        if rules.rest.is_none() && choice.breaks == 0 {
            state.now_s = times
                .driven
                .add(self.problem.speed_profile, depart_s, seconds);
            times.arrive_s = state.now_s;
        } else {
            let rest = rules
                .rest
                .unwrap_or(Rest::new(f64::INFINITY, f64::INFINITY));
            let next = state.breaks_done..state.breaks_done + choice.breaks;
            let (owed, required) = (
                self.truck.breaks.get(next.clone()).unwrap_or_default(),
                self.truck.required_breaks().get(next).unwrap_or_default(),
            );
            let mut drive = Drive {
                state,
                rest,
                profile: self.problem.speed_profile,
                left_s: seconds,
                driven: Driven::default(),
                arrive_s: depart_s,
                paused_s,
                report,
            };
            for required in required {
                let leaves_s = drive.state.now_s;
                times.slack_s = times.slack_s.min(drive.take_required(required) - leaves_s);
            }
            for &owed in owed {
                times.slack_s = times
                    .slack_s
                    .min(owed.window[1] - depart_s - drive.paused_s);
                drive.take_break(
                    owed,
                    if choice.rests {
                        owed.duration_s.max(rest.duration_s)
                    } else {
                        owed.duration_s
                    },
                );
            }
            drive.finish();
            if choice.rests && choice.breaks == 0 && drive.may_rest() {
                drive.pause(drive.state.now_s, rest.duration_s);
            }
            (times.arrive_s, times.driven, paused_s) =
                (drive.arrive_s, drive.driven, drive.paused_s);
        }
        times.wait_s = if paused_s > 0.0 || choice.breaks > 0 {
            (state.now_s - depart_s - times.driven.seconds - paused_s).max(0.0)
        } else {
            0.0
        };
        match self.stops.get(index) {
            Some(&client) if client != Run::RELOAD => {
                self.serve(state, client as usize, &mut times);
                state.now_s += self.added_s(index);
            }
            stop => self.reach_depot(state, stop.map(|_| index + 1), &mut times),
        }
        state.wait_s += times.wait_s;
        times.idle_s += times.wait_s;
        times
    }

    #[inline]
    fn serve(&self, state: &mut State, client: usize, times: &mut Times) {
        let (problem, there_s) = (self.problem, state.now_s);
        let ready_s = there_s.max(problem.not_before_s(client));
        let ([opens, closes], is_last) = problem.window_at(client, ready_s - GRACE_S);
        times.slack_s = times
            .slack_s
            .min(times.wait_s + problem.buffered(client, [opens, closes]) - there_s);
        times.start_s = ready_s.max(opens);
        times.wait_s += times.start_s - there_s;
        if is_last {
            times.late_s = beyond(ready_s - closes);
            state.late_s += times.late_s;
            state.excess_s += beyond(ready_s - problem.latest_start_s(client));
        }
        state.now_s = times.start_s + problem.clients[client].service_s;
    }

    /// What the stop of this index takes beyond its client's `service_s`.
    #[inline]
    pub fn added_s(&self, index: usize) -> f64 {
        let Some(&client) = self.stops.get(index).filter(|&&stop| stop != Run::RELOAD) else {
            return 0.0;
        };
        let time = self
            .problem
            .visit_time(self.truck.vehicle_type, client as usize);
        let is_set_up = || {
            let location = self.problem.rules_of_client(client as usize).location;
            location.is_some() && location == self.location_before(index)
        };
        time.extra_s
            + if time.setup_s == 0.0 || is_set_up() {
                0.0
            } else {
                time.setup_s
            }
    }

    /// Of the client or depot from which the truck comes to the stop of this index.
    fn location_before(&self, index: usize) -> Option<u32> {
        let depot = match self.stops.get(index.wrapping_sub(1)) {
            Some(&Run::RELOAD) => usize::from(self.shift.depot),
            Some(&client) => return self.problem.rules_of_client(client as usize).location,
            None => self.shift.start as usize,
        };
        self.problem.depots.get(depot)?.location
    }

    /// At the end of the day, or to reload for the trip that begins with the stop of index `next`.
    fn reach_depot(&self, state: &mut State, next: Option<usize>, times: &mut Times) {
        (times.arrive_s, times.start_s) = (state.now_s, state.now_s);
        let closes = next.map_or(self.shift.end_by_s, |_| {
            self.problem.closing_s(usize::from(self.shift.depot))
        });
        state.excess_s += beyond(state.now_s - closes);
        if let Some(next) = next {
            let reloaded_s = state.now_s + self.truck.rules.reload_s;
            times.slack_s = times.slack_s.min(times.wait_s + closes - state.now_s);
            state.now_s = reloaded_s.max(self.release_s(next));
            times.idle_s = state.now_s - reloaded_s;
        }
    }

    /// What time costs a truck that set off at `depart_s` and has come to the end of its day.
    pub fn time_cost(&self, state: &State, depart_s: f64) -> f64 {
        let prices = self.truck.prices;
        (prices.wait_per_min * state.wait_s
            + prices.late_per_min * state.late_s
            + prices.duration_per_min * (state.now_s - depart_s))
            / 60.0
    }
}
