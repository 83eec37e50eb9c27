//! The clock times of a route whose legs are known, and the choice of its departure.

use super::passage::{Passage, Pause};
use super::pauses::{self, Trail};
use super::run::Run;
use super::rush;
use super::step::{Choice, Duty, beyond};
use crate::model::tolerance::GRACE_S;
use crate::travel::leg::Rates;

/// The stops whose windows a departure may be lined up with. Later ones seldom matter.
const ALIGNED_STOPS: usize = 6;
/// The steps of the search for the departure at which a battery just lasts.
const HALVINGS: usize = 16;
/// A later departure must save more than this.
const NOISE: f64 = 1e-9;

/// What a kWh beyond the battery counts as. It is so little that no lateness is traded for it.
const SECONDS_PER_KWH: f64 = 1e-9;

/// How a route does against the clock. Smaller is better, and broken rules count first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Timing {
    pub excess_s: f64,
    pub cost: f64,
}

impl Timing {
    fn beats(&self, other: &Self) -> bool {
        (self.excess_s, self.cost + NOISE * (1.0 + self.cost.abs())) < (other.excess_s, other.cost)
    }
}

/// A route as it goes from one departure.
#[derive(Clone, Copy)]
struct Trial {
    depart_s: f64,
    timing: Timing,
    /// The idle time, and how much of it a later departure saves without making anything later:
    /// the forward time slack of Savelsbergh (1992).
    idle_s: f64,
    slack_s: f64,
    /// By how much the day is too long.
    overrun_s: f64,
}

pub(super) struct Clock<'c> {
    pub duty: Duty<'c>,
    /// With a speed profile or a battery: what a leg costs as it is driven, and what it burns.
    rates: [Rates; 2],
    pauses: &'c mut [Pause],
    pub pause_count: usize,
    trails: &'c mut [Trail],
    /// The departure that the passages have at the moment.
    timed_for_s: f64,
    /// Any departure will do that is as good as the best.
    pub is_for_costs: bool,
}

impl<'c> Clock<'c> {
    pub fn new(duty: Duty<'c>, pauses: &'c mut [Pause], trails: &'c mut [Trail]) -> Self {
        Self {
            rates: match duty.free_legs {
                [] if duty.truck.rules.battery_kwh.is_none() => Default::default(),
                _ => [
                    duty.problem.rates(duty.truck.vehicle_type),
                    duty.problem.burn(duty.truck.vehicle_type),
                ],
            },
            duty,
            pauses,
            pause_count: 0,
            trails,
            timed_for_s: f64::NAN,
            is_for_costs: false,
        }
    }

    /// Sets the times. A truck that may choose leaves at the earliest moment that costs least.
    pub fn set(&mut self, passages: &mut [Passage]) -> Timing {
        let [earliest, latest] = self.duty.shift.departure;
        let mut best = self.try_departure(earliest.max(self.duty.release_s(0)), passages);
        if self.is_for_costs && self.cannot_be_bettered(best.timing) {
            return best.timing;
        }
        if latest > best.depart_s && best.idle_s + best.timing.cost + best.timing.excess_s > 0.0 {
            best = self.choose_departure(best, passages);
        }
        if latest > earliest && !self.duty.free_legs.is_empty() {
            best = self.avoid_rush(best, passages);
        }
        if self.timed_for_s != best.depart_s {
            self.try_departure(best.depart_s, passages);
        }
        best.timing
    }

    /// Whether no departure does better than the earliest, which has this timing. Leaving later mends
    /// only a day that is too long, or one that owes a pause.
    fn cannot_be_bettered(&self, earliest: Timing) -> bool {
        let truck = self.duty.truck;
        let may_mend = truck.vehicle.max_duration_s.is_finite()
            || !truck.breaks.is_empty()
            || truck.rules.rest.is_some();
        self.duty.free_legs.is_empty()
            && earliest.cost == 0.0
            && (earliest.excess_s == 0.0 || !may_mend)
    }

    fn choose_departure(&mut self, first: Trial, passages: &mut [Passage]) -> Trial {
        let mut best = first;
        let prices = self.duty.truck.prices;
        if prices.wait_per_min + prices.duration_per_min == 0.0 {
            // Waiting is free, so the truck keeps time in hand. It only skips the wait at its first
            // stop, and as much more as makes its day short enough.
            let delay_s = passages[0].wait_s.max(first.overrun_s).min(first.slack_s);
            if let Some(trial) = self
                .try_later(&first, delay_s, passages)
                .filter(|trial| !first.timing.beats(&trial.timing))
            {
                best = trial;
            }
            if best.timing.excess_s == 0.0 && best.timing.cost == 0.0 {
                return best;
            }
        }
        self.try_delays(first, &mut best, passages);
        // Leaving much later may pay too: to use other windows, to trade waiting for lateness, or
        // to owe no break.
        let (duty, mut busy_s) = (Duty { ..self.duty }, 0.0);
        let mut try_from = |depart_s: f64, passages: &mut [Passage]| {
            if let Some(trial) = self.try_later(&first, depart_s - first.depart_s, passages) {
                self.try_delays(trial, &mut best, passages);
            }
        };
        for owed in duty.truck.breaks.iter() {
            try_from(owed.window[0], passages);
        }
        // Just after one window of a required break, the truck heads for the next.
        for &[opens, closes] in duty
            .truck
            .required_breaks()
            .iter()
            .flat_map(|required| &*required.windows)
        {
            [opens, closes + 1.0]
                .into_iter()
                .for_each(|depart_s| try_from(depart_s, passages));
        }
        let has_choices = !duty.problem.client_rules.is_empty();
        for (index, &stop) in
            duty.stops
                .iter()
                .enumerate()
                .take(if has_choices { ALIGNED_STOPS } else { 0 })
        {
            busy_s += passages[index].leg.seconds;
            if stop == Run::RELOAD {
                busy_s += duty.truck.rules.reload_s;
                continue;
            }
            let (client, rules) = (
                &duty.problem.clients[stop as usize],
                &duty.problem.client_rules[stop as usize],
            );
            rules
                .later_windows
                .iter()
                .for_each(|&[opens, _]| try_from(opens - busy_s, passages));
            if rules.max_late_s > 0.0 && first.idle_s > 0.0 {
                let latest_s = duty.problem.latest_start_s(stop as usize);
                [latest_s - rules.max_late_s, latest_s]
                    .into_iter()
                    .for_each(|start_s| try_from(start_s - busy_s, passages));
            }
            busy_s += client.service_s;
        }
        best
    }

    /// Tries the departures at which a speed profile makes the cost bend.
    fn avoid_rush(&mut self, usual: Trial, passages: &mut [Passage]) -> Trial {
        let (duty, mut best) = (Duty { ..self.duty }, usual);
        let earliest = duty.shift.departure[0].max(duty.release_s(0));
        let paused_s = self.pauses[..self.pause_count]
            .iter()
            .map(|pause| pause.duration_s)
            .sum();
        let mut drained: Option<Trial> = None;
        rush::departures(&duty, paused_s, |depart_s| {
            if depart_s >= earliest && depart_s <= crate::limits::SECONDS {
                let trial = self.try_departure(depart_s, passages);
                if trial.timing.excess_s > 0.0
                    && trial.timing.excess_s < GRACE_S
                    && drained.is_none_or(|other| trial.timing.cost < other.timing.cost)
                {
                    drained = Some(trial);
                }
                let is_as_good_and_earlier = best.depart_s != usual.depart_s
                    && depart_s < best.depart_s
                    && !best.timing.beats(&trial.timing);
                if trial.timing.beats(&best.timing) || is_as_good_and_earlier {
                    best = trial;
                }
            }
        });
        // The battery may last only from some time between two of those on.
        if let Some(mut cheaper) = drained.filter(|_| best.timing.excess_s == 0.0) {
            for _ in 0..HALVINGS {
                if cheaper.timing.cost >= best.timing.cost {
                    break;
                }
                let trial =
                    self.try_departure(f64::midpoint(cheaper.depart_s, best.depart_s), passages);
                if trial.timing.beats(&best.timing) {
                    best = trial;
                } else {
                    cheaper = Trial {
                        depart_s: trial.depart_s,
                        ..cheaper
                    };
                }
            }
        }
        best
    }

    /// Offers a trial as the best, and then the same with its slack, or all its idle time, taken out.
    fn try_delays(&mut self, trial: Trial, best: &mut Trial, passages: &mut [Passage]) {
        let is_plain = self.duty.problem.client_rules.is_empty() && self.trails.is_empty();
        let all_idle_s = if is_plain || trial.idle_s <= trial.slack_s {
            0.0
        } else {
            trial.idle_s
        };
        let delayed =
            [trial.slack_s, all_idle_s].map(|delay_s| self.try_later(&trial, delay_s, passages));
        for trial in [trial].into_iter().chain(delayed.into_iter().flatten()) {
            if trial.timing.beats(&best.timing) {
                *best = trial;
            }
        }
    }

    fn try_later(
        &mut self,
        trial: &Trial,
        delay_s: f64,
        passages: &mut [Passage],
    ) -> Option<Trial> {
        (delay_s > 0.0 && delay_s.is_finite())
            .then(|| self.try_departure(trial.depart_s + delay_s, passages))
    }

    fn try_departure(&mut self, depart_s: f64, passages: &mut [Passage]) -> Trial {
        let (duty, rules) = (&self.duty, self.duty.truck.rules);
        let takes_pauses = duty.truck.takes_pauses();
        if takes_pauses {
            pauses::choose(duty, depart_s, passages, self.trails);
        }
        (self.pause_count, self.timed_for_s) = (0, depart_s);
        let (mut state, mut idle_s, mut slack_s, mut driving_s) =
            (duty.set_off(depart_s), 0.0, f64::INFINITY, 0.0);
        // What the time of day adds to the cost of driving, and all that is used in the day.
        let ([money, burn], mut traffic, mut kwh) = (self.rates, 0.0, duty.truck.used.energy_kwh);
        for (index, passage) in passages.iter_mut().enumerate() {
            passage.depart_s = state.now_s;
            let choice = if takes_pauses {
                pauses::chosen(&self.trails[index])
            } else {
                Choice::default()
            };
            let times = duty.step(
                &mut state,
                (index, duty.free_s(index, passage)),
                choice,
                |start_s, duration_s| {
                    self.pauses[self.pause_count] = Pause {
                        passage: index as u64,
                        start_s,
                        duration_s,
                    };
                    self.pause_count += 1;
                },
            );
            (
                passage.arrive_s,
                passage.start_s,
                passage.wait_s,
                passage.late_s,
            ) = (times.arrive_s, times.start_s, times.wait_s, times.late_s);
            if let Some(free) = duty.free_legs.get(index).map(|free| free.get()) {
                passage.leg = times.driven.of(free);
                traffic +=
                    money.of(&passage.leg, passage.load_kg) - money.of(&free, passage.load_kg);
            }
            if rules.battery_kwh.is_some() {
                kwh += burn.of(&passage.leg, passage.load_kg);
            }
            slack_s = slack_s.min(idle_s + times.slack_s.max(0.0));
            idle_s += times.idle_s;
            driving_s += passage.leg.seconds;
        }
        if (rules.max_reloads > 0 || duty.shift.has_begun()) && duty.free_legs.is_empty() {
            state.wait_s -= self.delay_later_trips(passages);
        }
        let overrun_s =
            state.now_s - duty.shift.counted_from_s(depart_s) - duty.truck.vehicle.max_duration_s;
        let excess_s = state.excess_s
            + beyond(overrun_s)
            + rules
                .battery_kwh
                .map_or(0.0, |most| (kwh - most).max(0.0) * SECONDS_PER_KWH)
            + beyond(duty.truck.used.driving_s + driving_s - rules.max_driving_s);
        Trial {
            depart_s,
            timing: Timing {
                excess_s,
                cost: duty.time_cost(&state, depart_s) + traffic,
            },
            idle_s,
            slack_s: slack_s.min(idle_s),
            overrun_s,
        }
    }

    /// Lets each trip after a truck's first stay at the depot instead of waiting on the way, unless it has
    /// a pause. Returns the waiting saved.
    fn delay_later_trips(&self, passages: &mut [Passage]) -> f64 {
        let (
            Duty {
                problem,
                stops,
                truck,
                shift,
                ..
            },
            mut saved_s,
            mut first,
        ) = (&self.duty, 0.0, 0);
        for trip in stops.split(|&stop| stop == Run::RELOAD) {
            let legs = first..first + trip.len() + 1;
            first = legs.end;
            if (legs.start == 0 && (!shift.has_begun() || shift.is_on_road(problem)))
                || self.pauses[..self.pause_count]
                    .iter()
                    .any(|pause| legs.contains(&(pause.passage as usize)))
            {
                continue;
            }
            let (passages, mut waited_s, mut slack_s) = (&mut passages[legs], 0.0, f64::INFINITY);
            for (&client, passage) in trip.iter().zip(&*passages) {
                let closes = problem.buffered(
                    client as usize,
                    problem.window_at(client as usize, passage.start_s - 1e-3).0,
                );
                slack_s = slack_s.min(waited_s + (closes - passage.arrive_s).max(0.0));
                waited_s += passage.wait_s;
            }
            let mut delay_s = slack_s.min(if truck.prices.wait_per_min > 0.0 {
                waited_s
            } else {
                passages[0].wait_s
            });
            saved_s += delay_s;
            for passage in passages {
                let absorbed_s = delay_s.min(passage.wait_s);
                passage.depart_s += delay_s;
                passage.arrive_s += delay_s;
                passage.wait_s -= absorbed_s;
                delay_s -= absorbed_s;
                passage.start_s += delay_s;
            }
        }
        saved_s
    }
}
