//! Speeds change with the time of day.
//!
//! As a rule the exact walk judges each route. That is too slow for a large problem, where summaries
//! follow a route from a few fixed departures at once, called lanes. A route is sound if it is in
//! some lane. Its cost is then the search's estimate, which does not see the traffic.
//!
//! A summary's times are on the free clock, which counts free seconds. A leg is the same length on
//! that clock all day, so only a stop needs the real time.

use bytemuck::{Pod, Zeroable};

use super::rule::{Assessment, Definition, KeptBy, Rule, Totals};
use crate::arena::Arena;
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::instance::fleet::depot_shifts;
use crate::model::problem::Problem;
use crate::parameters::walking::MOST_CLIENTS_FOR_TRAFFIC;
use crate::route::day::depot_shift;
use crate::route::rush::{LANES, lanes};
use crate::table::Table;
use crate::units::{Node, ShiftId, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "speed_profile",
    is_used: |problem| !problem.speed_profile.is_flat(),
    kept_by: KeptBy::Walking,
    validate: |problem| problem.speed_profile.validate(),
    ..Definition::BARE
};

/// Up to this time and between these factors, `f32` is exact enough for the margins below.
const LATEST_S: f64 = 200_000.0;
const FACTORS: core::ops::RangeInclusive<f64> = 0.25..=2.0;
const MOST_PERIODS: usize = 48;
/// Added to each service for each change of speed, so that rounding never hides lateness.
const MARGIN_S: f32 = 0.04;
/// Lanes are no further apart than this share of the longest duration.
const WIDEST_LANE: f64 = 0.125;
/// Later than any time. A lane that has missed a window stays here.
const NEVER: f32 = 1e9;

/// Whether lanes are close enough to stand in for the walk.
pub(super) fn has_lanes(problem: &Problem) -> bool {
    let (periods, longest_s) = (
        problem.speed_profile.periods(),
        problem.vehicle_types[0].max_duration_s,
    );
    let is_near = |time_s: f64| time_s <= LATEST_S || time_s.is_infinite();
    let is_close = |(depot, class)| {
        let shift = depot_shift(problem, depot, class);
        let [first, second, ..] = lanes(problem, &shift, longest_s);
        // Without an end, a later departure than any lane's may be the only one that fits.
        let is_bounded =
            longest_s.is_infinite() || shift.end_by_s.is_finite() || shift.departure[1] == first;
        is_bounded
            && second - first <= WIDEST_LANE * longest_s
            && is_near(first)
            && is_near(shift.end_by_s)
    };
    (1..=MOST_PERIODS).contains(&periods.len())
        && problem.clients.len() > MOST_CLIENTS_FOR_TRAFFIC
        && problem.day.is_none()
        && !(super::windows::RETRY.is_used)(problem)
        && periods
            .iter()
            .all(|period| FACTORS.contains(&period.factor) && is_near(period.from_s))
        && problem
            .clients
            .iter()
            .all(|client| client.window.into_iter().all(is_near))
        && problem
            .vehicle_types
            .iter()
            .all(|vehicle| vehicle.max_duration_s == longest_s)
        && depot_shifts(problem).all(is_close)
}

type Lanes = [f32; LANES];

/// Which ends of its route a stretch has.
const HAS_START: u32 = 1;
const HAS_END: u32 = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Progression {
    /// With the start: when each lane leaves the stretch. With the end: by when it must reach it.
    /// With both: how late it is. With neither: the window and the service, in real time.
    lanes: Lanes,
    ends: u32,
}

impl Progression {
    fn stop([opens, closes, service]: [f32; 3]) -> Self {
        let mut lanes = [0.0; LANES];
        lanes[..3].copy_from_slice(&[opens, closes, service]);
        Self { lanes, ends: 0 }
    }
}

/// A function of time that is the identity until its first bend. Each bend is a time and what the slope gains there.
struct Bends<'a>(&'a [[f32; 2]]);

impl Bends<'_> {
    #[inline(always)]
    fn of(&self, times: Lanes) -> Lanes {
        let mut gains = [0.0; LANES];
        for &[from, slope] in self.0 {
            for (gain, time) in gains.iter_mut().zip(times) {
                *gain += slope * if time > from { time - from } else { 0.0 };
            }
        }
        core::array::from_fn(|lane| times[lane] + gains[lane])
    }
}

pub(crate) struct Traffic<'a> {
    to_free: Bends<'a>,
    to_real: Bends<'a>,
    seconds_per_tick: f32,
    stops: Table<'a, Node, [f32; 3]>,
    /// Each lane's departure, and its latest end.
    shifts: Table<'a, ShiftId, [Lanes; 2]>,
}

impl<'a> Rule<'a> for Traffic<'a> {
    type Summary = Progression;

    fn covers(name: &str) -> bool {
        name == DEFINITION.name
    }

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let Instance {
            problem,
            nodes,
            fleet,
            time,
            ..
        } = instance;
        let (profile, longest_s) = (
            problem.speed_profile,
            problem.vehicle_types[0].max_duration_s,
        );
        let periods = profile.periods();
        let factors = |index: usize| {
            [
                periods
                    .get(index.wrapping_sub(1))
                    .map_or(1.0, |period| period.factor),
                periods[index].factor,
            ]
        };
        let free = |time_s: f64| profile.covered_s(0.0, time_s).min(f64::from(NEVER) / 4.0) as f32;
        let margin_s = MARGIN_S * (periods.len() + 2) as f32;
        Self {
            to_free: Bends(arena.take_with(periods.len(), |index| {
                let [before, after] = factors(index);
                [periods[index].from_s as f32, (after - before) as f32]
            })),
            to_real: Bends(arena.take_with(periods.len(), |index| {
                let [before, after] = factors(index);
                [
                    free(periods[index].from_s),
                    (1.0 / after - 1.0 / before) as f32,
                ]
            })),
            seconds_per_tick: time.unit,
            stops: Table::new(nodes.len(), arena, |node| {
                nodes.client(node).map_or([0.0; 3], |index| {
                    let client = &problem.clients[index];
                    let closes = problem.latest_start_s(index) as f32 - margin_s;
                    [
                        client.window[0] as f32,
                        closes.min(NEVER / 64.0),
                        client.service_s as f32 + margin_s,
                    ]
                })
            }),
            shifts: Table::new(fleet.shift_count, arena, |shift| {
                let shift = &fleet.exact[shift];
                let departures = lanes(problem, shift, longest_s);
                [
                    departures.map(free),
                    departures
                        .map(|depart_s| free(shift.end_by_s.min(depart_s + longest_s)) - margin_s),
                ]
            }),
        }
    }

    #[inline(always)]
    fn start(&self, shift: ShiftId) -> Progression {
        Progression {
            lanes: self.shifts[shift][0],
            ends: HAS_START,
        }
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> Progression {
        Progression::stop(self.stops[stop])
    }

    #[inline(always)]
    fn end(&self, shift: ShiftId) -> Progression {
        Progression {
            lanes: self.shifts[shift][1],
            ends: HAS_END,
        }
    }

    #[inline(always)]
    fn join(&self, first: Progression, arc: Arc, second: Progression) -> Progression {
        let drive = arc.ticks as f32 * self.seconds_per_tick;
        let lanes = match (first.ends, second.ends) {
            (HAS_START, HAS_END) => {
                core::array::from_fn(|lane| first.lanes[lane] + drive - second.lanes[lane])
            }
            (HAS_START, _) => {
                let [opens, closes, service, ..] = second.lanes;
                let arrivals = self.to_real.of(first.lanes.map(|time| time + drive));
                let leaves = self
                    .to_free
                    .of(arrivals.map(|time| service + if time > opens { time } else { opens }));
                core::array::from_fn(|lane| {
                    if arrivals[lane] > closes {
                        NEVER
                    } else {
                        leaves[lane]
                    }
                })
            }
            (_, HAS_END) => {
                let [opens, closes, service, ..] = first.lanes;
                let starts = self
                    .to_real
                    .of(second.lanes.map(|time| time - drive))
                    .map(|time| time - service);
                let latest = self
                    .to_free
                    .of(starts.map(|time| if time < closes { time } else { closes }));
                core::array::from_fn(|lane| {
                    if starts[lane] < opens {
                        -NEVER
                    } else {
                        latest[lane]
                    }
                })
            }
            // Stops in the middle of a route are only estimated, and are judged once they are on it.
            _ => return Progression::stop([0.0, NEVER / 64.0, first.lanes[2] + second.lanes[2]]),
        };
        Progression {
            lanes,
            ends: first.ends | second.ends,
        }
    }

    #[inline(always)]
    fn assess(&self, route: Progression, _: &Totals, _: VehicleId, assessment: &mut Assessment) {
        assessment.broken |= Self::is_broken(route);
    }

    #[inline(always)]
    fn is_broken(stretch: Progression) -> bool {
        let all = |is_late: fn(f32) -> bool| {
            stretch
                .lanes
                .iter()
                .fold(true, |all, &lane| all & is_late(lane))
        };
        match stretch.ends {
            0 => false,
            HAS_START => all(|time| time >= NEVER),
            HAS_END => all(|time| time <= -NEVER),
            _ => all(|late| late > 0.0),
        }
    }
}
