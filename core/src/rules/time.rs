//! Service starts within the client's window, and a route ends within its shift and its vehicle's
//! longest duration. Waiting and duration have prices.

use bytemuck::{Pod, Zeroable};

use super::rule::{ArcRates, Assessment, Definition, Figures, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::error::{Error, Subject, TIME};
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::limits;
use crate::model::problem::Problem;
use crate::model::tolerance::GRACE_S;
use crate::route::truck::Truck;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{Node, ShiftId, Ticks, UNLIMITED, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "time",
    is_used: |problem| {
        problem.has_time_limits()
            || problem
                .all_prices()
                .any(|prices| prices.duration_per_min > 0.0)
    },
    validate,
    check,
    measure,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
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
    for (index, _, passage) in walk.visits() {
        keep(
            "window",
            Some(index),
            passage.start_s,
            walk.problem.latest_start_s(index),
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
    let trip = walk.problem.trips().get(usize::from(walk.shift.trip));
    let elapsed_s = trip.map_or(0.0, |trip| walk.shift.departure[0] - trip.departed_s);
    keep(
        "duration",
        None,
        elapsed_s + walk.duration_s(),
        elapsed_s + walk.truck.vehicle.max_duration_s,
        |f, found, limit| write!(f, "takes {found} s, but may take {limit} s"),
    );
}

fn measure(walk: &Walk, figures: &mut Figures) {
    let wait_s: f64 = walk.passages().iter().map(|passage| passage.wait_s).sum();
    let prices = walk.truck.prices;
    figures.wait_s += wait_s;
    let duration_s = walk.duration_s()
        + if walk.stops.is_empty() {
            0.0
        } else {
            walk.shift.idle_s
        };
    figures.duration_s += duration_s;
    figures.cost.waiting += wait_s / 60.0 * prices.wait_per_min;
    figures.cost.duration += duration_s / 60.0 * prices.duration_per_min;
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
    vehicles: Table<'a, VehicleId, Terms>,
    /// The least price of a tick of driving or service.
    least_price: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Terms {
    max_duration: Ticks,
    /// Prices of a tick. Waiting is part of the duration, and its price includes that.
    busy_price: f32,
    wait_price: f32,
    /// What it costs to send a truck that is home out again, as its day then includes the time since.
    restart_cost: f32,
    padding: u32,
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
        // Most arcs are at the travel's own speed. Stretching the clock instead lets every truck be as
        // fast as the fastest in the lightest traffic, and the walk sees to the others.
        let stretch = (0..problem.vehicle_types.len())
            .map(|index| problem.speed_on_arcs(index))
            .fold(0.0, f64::max)
            * problem.speed_profile.fastest();
        let (amount, limit) = (
            |seconds: f64| time.amount(seconds * stretch),
            |seconds: f64| time.limit(seconds * stretch),
        );
        let price = |per_minute: f64| time.price(per_minute / 60.0 / stretch);
        let reload_s = problem
            .vehicle_rules
            .iter()
            .filter(|rules| rules.max_reloads > 0)
            .map(|rules| rules.reload_s)
            .fold(limits::SECONDS, f64::min);
        let stops = Table::new(nodes.len(), arena, |node| {
            // A client with several windows gets one that spans them, and a reload is a stop without one.
            let (opens, service_s, latest_s) =
                nodes
                    .client(node)
                    .map_or((0.0, reload_s, f64::INFINITY), |index| {
                        let client = &problem.clients[index];
                        (
                            client.window[0].max(problem.not_before_s(index)),
                            client.service_s,
                            problem.latest_start_s(index),
                        )
                    });
            let latest_start = if opens > latest_s + GRACE_S {
                NEVER
            } else {
                limit(latest_s).max(amount(opens))
            };
            TimeSummary {
                busy: amount(service_s),
                earliest_end: amount(opens) + amount(service_s),
                latest_start,
            }
        });
        // Goods that come late put off even a fixed departure.
        let may_be_held = problem.has_releases();
        let shifts = Table::new(fleet.shift_count, arena, |shift| {
            let shift = &fleet.exact[shift];
            let [earliest, latest] = shift.departure.map(amount);
            [
                earliest,
                if may_be_held {
                    Ticks(UNLIMITED)
                } else {
                    latest
                },
                limit(shift.end_by_s),
            ]
        });
        let vehicles = Table::new(fleet.vehicle_count, arena, |vehicle| {
            let idle_s = fleet.shift_of(problem, vehicle).idle_s;
            let Truck {
                vehicle, prices, ..
            } = fleet.truck(problem, vehicle);
            Terms {
                max_duration: limit(vehicle.max_duration_s),
                busy_price: price(prices.duration_per_min),
                wait_price: price(prices.duration_per_min + prices.wait_per_min),
                restart_cost: (prices.duration_per_min * idle_s / 60.0) as f32,
                padding: 0,
            }
        });
        let least_price = vehicles
            .iter()
            .map(|terms| terms.busy_price)
            .fold(f32::MAX, f32::min);
        Self {
            stops,
            shifts,
            vehicles,
            least_price,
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
    fn join(&self, first: TimeSummary, arc: Arc, second: TimeSummary) -> TimeSummary {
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
        totals: &Totals,
        vehicle: VehicleId,
        assessment: &mut Assessment,
    ) {
        let (late, terms) = (Self::is_broken(route), &self.vehicles[vehicle]);
        // Leaving as late as possible gives the least waiting.
        let duration = if late {
            route.busy
        } else {
            route.busy.max(route.earliest_end - route.latest_start)
        };
        let waiting = terms.wait_price * (duration - route.busy).to_f32();
        let restart = if totals.stops > 0 {
            terms.restart_cost
        } else {
            0.0
        };
        assessment.cost += terms.busy_price * route.busy.to_f32() + waiting + restart;
        assessment.avoidable += waiting;
        assessment.broken |= late | (duration > terms.max_duration);
    }

    #[inline(always)]
    fn is_broken(stretch: TimeSummary) -> bool {
        stretch.latest_start < Ticks::ZERO
    }

    #[inline(always)]
    fn may_follow(first: TimeSummary, arc: Arc, second: TimeSummary) -> bool {
        first.earliest_end + arc.time() <= second.latest_start
    }

    fn add_detour_rates(&self, vehicle: VehicleId, rates: &mut ArcRates) {
        rates.per_tick += self.vehicles[vehicle].busy_price;
    }

    #[inline(always)]
    fn stop_cost(&self, stop: Node) -> f32 {
        self.least_price * self.stops[stop].busy.to_f32()
    }
}
