//! Service starts within the client's window, and a route ends within its shift and its vehicle's
//! longest duration. Waiting and duration have prices.

use bytemuck::{Pod, Zeroable};

use super::rule::{ArcRates, Assessment, Definition, Figures, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::error::{Error, PRICE, Subject, TIME};
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::model::problem::Problem;
use crate::route::walk::{GRACE_S, Walk};
use crate::table::Table;
use crate::units::{Node, ShiftId, Ticks, UNLIMITED, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "time",
    is_used: |problem| problem.has_time_limits() || problem.prices.duration_per_min > 0.0,
    validate,
    check,
    measure,
};

fn validate(problem: &Problem) -> Result<(), Error> {
    Subject::Prices.range("wait_per_min", problem.prices.wait_per_min, PRICE)?;
    Subject::Prices.range("duration_per_min", problem.prices.duration_per_min, PRICE)?;
    for (index, depot) in problem.depots.iter().enumerate() {
        Subject::Depot(index).window(depot.window)?;
    }
    for (index, client) in problem.clients.iter().enumerate() {
        Subject::Client(index).range("service_s", client.service_s, TIME)?;
        Subject::Client(index).window(client.window)?;
    }
    for (index, vehicle) in problem.vehicle_types.iter().enumerate() {
        Subject::VehicleType(index).limit("max_duration_s", vehicle.max_duration_s, TIME)?;
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let mut keep = |rule, client, found: f64, limit: f64, words| {
        if found > limit + GRACE_S {
            report(Violation::new(rule, client, [found, limit], words));
        }
    };
    for (index, client, passage) in walk.visits() {
        keep(
            "window",
            Some(index),
            passage.arrive_s,
            client.window[1],
            |f, found, limit| {
                write!(
                    f,
                    "arrives at {found} s, but the window closes at {limit} s"
                )
            },
        );
    }
    keep(
        "return",
        None,
        walk.end_s(),
        walk.shift.end_by_s,
        |f, found, limit| write!(f, "is back at {found} s, but must be back by {limit} s"),
    );
    keep(
        "duration",
        None,
        walk.shift.elapsed_s + walk.duration_s(),
        walk.shift.elapsed_s + walk.vehicle.max_duration_s,
        |f, found, limit| write!(f, "takes {found} s, but may take {limit} s"),
    );
}

fn measure(walk: &Walk, figures: &mut Figures) {
    let wait_s: f64 = walk
        .passages()
        .iter()
        .map(|passage| passage.start_s - passage.arrive_s)
        .sum();
    let prices = &walk.problem.prices;
    figures.wait_s += wait_s;
    figures.duration_s += walk.duration_s();
    figures.cost.waiting += wait_s / 60.0 * prices.wait_per_min;
    figures.cost.duration += walk.duration_s() / 60.0 * prices.duration_per_min;
}

/// A stretch that is begun at `t`, no later than `latest_start`, is over at the later of
/// `t + busy` and `earliest_end` (Kindervater and Savelsbergh 1997).
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct TimeSummary {
    /// Driving and service.
    busy: Ticks,
    earliest_end: Ticks,
    /// Negative if the stretch misses a window whenever it is begun.
    latest_start: Ticks,
}

const NEVER: Ticks = Ticks(-UNLIMITED);

pub(crate) struct Time<'a> {
    stops: Table<'a, Node, TimeSummary>,
    /// The earliest and latest departure, and the latest end.
    shifts: Table<'a, ShiftId, [Ticks; 3]>,
    max_durations: Table<'a, VehicleId, Ticks>,
    /// Prices of a tick. Waiting is part of the duration, and its price includes that.
    busy_price: f32,
    wait_price: f32,
}

impl<'a> Rule<'a> for Time<'a> {
    type Summary = TimeSummary;

    const ORDERS_STOPS: bool = true;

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
        let stops = Table::new(nodes.len(), arena, |node| {
            let Some(client) = nodes.client(node).map(|client| &problem.clients[client]) else {
                return TimeSummary::zeroed();
            };
            let (opens, busy) = (time.amount(client.window[0]), time.amount(client.service_s));
            TimeSummary {
                busy,
                earliest_end: opens + busy,
                latest_start: time.limit(client.window[1]).max(opens),
            }
        });
        let shifts = Table::new(fleet.shift_count, arena, |shift| {
            let shift = &fleet.exact[shift];
            let [earliest, latest] = shift.departure.map(|seconds| time.amount(seconds));
            [earliest, latest, time.limit(shift.end_by_s)]
        });
        let max_durations = Table::new(fleet.vehicle_count, arena, |vehicle| {
            time.limit(fleet.vehicle(problem, vehicle).max_duration_s)
        });
        let prices = &problem.prices;
        Self {
            stops,
            shifts,
            max_durations,
            busy_price: time.price(prices.duration_per_min / 60.0),
            wait_price: time.price((prices.duration_per_min + prices.wait_per_min) / 60.0),
        }
    }

    #[inline(always)]
    fn start(&self, shift: ShiftId) -> TimeSummary {
        let [earliest_end, latest_start, _] = self.shifts[shift];
        TimeSummary {
            busy: Ticks::ZERO,
            earliest_end,
            latest_start,
        }
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> TimeSummary {
        self.stops[stop]
    }

    #[inline(always)]
    fn end(&self, shift: ShiftId) -> TimeSummary {
        let [.., latest_start] = self.shifts[shift];
        TimeSummary {
            latest_start,
            ..TimeSummary::zeroed()
        }
    }

    #[inline(always)]
    fn join(first: TimeSummary, arc: Arc, second: TimeSummary) -> TimeSummary {
        let (lead, arrival) = (first.busy + arc.time(), first.earliest_end + arc.time());
        let latest_start = if arrival <= second.latest_start {
            second.latest_start - lead
        } else {
            NEVER
        };
        TimeSummary {
            busy: lead + second.busy,
            earliest_end: (arrival + second.busy).max(second.earliest_end),
            latest_start: latest_start.min(first.latest_start),
        }
    }

    #[inline(always)]
    fn assess(
        &self,
        route: TimeSummary,
        _: &Totals,
        vehicle: VehicleId,
        assessment: &mut Assessment,
    ) {
        let late = Self::is_broken(route);
        // Leaving as late as possible gives the least waiting.
        let duration = if late {
            route.busy
        } else {
            route.busy.max(route.earliest_end - route.latest_start)
        };
        let waiting = self.wait_price * (duration - route.busy).to_f32();
        assessment.cost += self.busy_price * route.busy.to_f32() + waiting;
        assessment.avoidable += waiting;
        assessment.broken |= late | (duration > self.max_durations[vehicle]);
    }

    #[inline(always)]
    fn is_broken(stretch: TimeSummary) -> bool {
        stretch.latest_start < Ticks::ZERO
    }

    #[inline(always)]
    fn may_follow(first: TimeSummary, arc: Arc, second: TimeSummary) -> bool {
        first.earliest_end + arc.time() <= second.latest_start
    }

    fn add_detour_rates(&self, _: VehicleId, rates: &mut ArcRates) {
        rates.per_tick += self.busy_price;
    }

    #[inline(always)]
    fn stop_cost(&self, stop: Node) -> f32 {
        self.busy_price * self.stops[stop].busy.to_f32()
    }
}
