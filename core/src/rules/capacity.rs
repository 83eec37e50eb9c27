//! On every leg, the load is within the truck's capacity.
//!
//! With deliveries alone the load is greatest at the start, and [`Capacity`] needs only the route's
//! totals. With pickups it may peak anywhere, and [`PeakLoad`] keeps a summary for that.

use bytemuck::{Pod, Zeroable};

use super::rule::{Assessment, Definition, Figures, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::error::{AMOUNT, Error, Subject};
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::instance::demand::Demand;
use crate::model::problem::Problem;
use crate::model::tolerance::exceeds;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{Load, Node, ShiftId, UNLIMITED, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "capacity",
    validate,
    check,
    measure,
    ..Definition::BARE
};

/// Goods come on board after the start, or were on board before it.
pub(super) const PICKUPS: Definition = Definition {
    name: "pickups",
    is_used: |problem| {
        problem.day.is_some()
            || !problem.shipments.is_empty()
            || problem.clients.iter().any(|client| client.pickup_kg > 0.0)
    },
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, client) in problem.clients.iter().enumerate() {
        Subject::Client(index).range("delivery_kg", client.delivery_kg, AMOUNT)?;
        Subject::Client(index).range("pickup_kg", client.pickup_kg, AMOUNT)?;
    }
    for (index, vehicle) in problem.vehicle_types.iter().enumerate() {
        Subject::VehicleType(index).range("capacity_kg", vehicle.capacity_kg, AMOUNT)?;
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let capacity_kg = walk.truck.vehicle.capacity_kg;
    if let Some((leg, peak_kg)) = walk
        .peak(|passage| passage.load_kg)
        .filter(|&(_, kg)| exceeds(kg, capacity_kg))
    {
        report(Violation::new(
            "capacity",
            walk.client_before(leg),
            [peak_kg, capacity_kg],
            |f, found, limit| write!(f, "carries {found} kg, but may carry {limit} kg"),
        ));
    }
}

fn measure(walk: &Walk, figures: &mut Figures) {
    figures.peak_kg += walk
        .passages()
        .iter()
        .map(|passage| passage.load_kg)
        .fold(0.0, f64::max);
}

/// What a type can carry in all the trips of its day. The walk sees to each trip.
fn capacity_for_day(instance: &Instance, vehicle_type: usize) -> Load {
    let problem = &instance.problem;
    let trips = 1.0 + f64::from(problem.rules_of_type(vehicle_type).max_reloads);
    instance
        .load
        .limit(problem.vehicle_types[vehicle_type].capacity_kg * trips)
}

/// The capacity of the largest vehicle type.
pub(crate) fn largest(instance: &Instance) -> Load {
    instance.load.limit(instance.problem.largest_capacity_kg())
}

pub(crate) struct Capacity<'a> {
    capacities: Table<'a, VehicleId, Load>,
    largest: Load,
}

impl<'a> Rule<'a> for Capacity<'a> {
    type Summary = ();

    fn covers(name: &str) -> bool {
        name == DEFINITION.name
    }

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let (fleet, types) = (&instance.fleet, 0..instance.problem.vehicle_types.len());
        Self {
            capacities: Table::new(fleet.vehicle_count, arena, |vehicle| {
                capacity_for_day(instance, usize::from(fleet.types[vehicle]))
            }),
            largest: types
                .map(|vehicle_type| capacity_for_day(instance, vehicle_type))
                .max()
                .unwrap_or_default(),
        }
    }

    #[inline(always)]
    fn assess(&self, _: (), totals: &Totals, vehicle: VehicleId, assessment: &mut Assessment) {
        assessment.excess_load += totals.demand.delivery.above(self.capacities[vehicle]);
    }

    #[inline(always)]
    fn least_excess(&self, demand: Demand) -> Load {
        demand.delivery.above(self.largest)
    }
}

/// The load along a stretch, less what the route took from its depot (Vidal et al. 2014).
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LoadSummary {
    /// What it has gained by the end, and at most where it grows. A truck that has been overloaded
    /// against the plan may therefore still deliver.
    change: Load,
    peak: Load,
}

impl LoadSummary {
    #[inline(always)]
    fn of(change: Load) -> Self {
        Self {
            change,
            peak: if change > Load::ZERO {
                change
            } else {
                Load(-UNLIMITED)
            },
        }
    }
}

pub(crate) struct PeakLoad<'a> {
    capacity: Capacity<'a>,
    /// What each stop adds to the load.
    changes: Table<'a, Node, Load>,
    on_board: Table<'a, ShiftId, Load>,
}

impl<'a> Rule<'a> for PeakLoad<'a> {
    type Summary = LoadSummary;

    fn covers(name: &str) -> bool {
        name == DEFINITION.name || name == PICKUPS.name
    }

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let Instance {
            problem,
            nodes,
            fleet,
            load,
            ..
        } = instance;
        let changes = Table::new(nodes.len(), arena, |node| {
            let delivery_kg = nodes
                .client(node)
                .map_or(0.0, |client| problem.clients[client].delivery_kg);
            let shipped_kg = nodes.shipped_kg(problem, node);
            nodes.demand(node).pickup - load.amount(delivery_kg) + load.amount(shipped_kg.max(0.0))
                - load.amount((-shipped_kg).max(0.0))
        });
        let on_board = Table::new(fleet.shift_count, arena, |shift| {
            load.amount(fleet.exact[shift].on_board_kg)
        });
        Self {
            capacity: Capacity::new(instance, arena),
            changes,
            on_board,
        }
    }

    #[inline(always)]
    fn start(&self, shift: ShiftId) -> LoadSummary {
        LoadSummary {
            change: self.on_board[shift],
            peak: Load::ZERO,
        }
    }

    #[inline(always)]
    fn end(&self, _: ShiftId) -> LoadSummary {
        LoadSummary::of(Load::ZERO)
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> LoadSummary {
        LoadSummary::of(self.changes[stop])
    }

    #[inline(always)]
    fn join(&self, first: LoadSummary, _: Arc, second: LoadSummary) -> LoadSummary {
        LoadSummary {
            change: first.change + second.change,
            peak: first.peak.max(first.change + second.peak),
        }
    }

    #[inline(always)]
    fn assess(
        &self,
        route: LoadSummary,
        totals: &Totals,
        vehicle: VehicleId,
        assessment: &mut Assessment,
    ) {
        assessment.excess_load +=
            (totals.demand.delivery + route.peak).above(self.capacity.capacities[vehicle]);
    }

    #[inline(always)]
    fn least_excess(&self, demand: Demand) -> Load {
        demand.size().above(self.capacity.largest)
    }
}

/// What all trucks together can carry in a day, if the stops have more than that to deliver or to collect.
pub(crate) fn room_if_overbooked(instance: &Instance) -> Option<Load> {
    let Instance { problem, nodes, .. } = instance;
    let mut room = 0i64;
    for (index, vehicle) in problem.vehicle_types.iter().enumerate() {
        room = room.saturating_add(
            capacity_for_day(instance, index)
                .0
                .saturating_mul(i64::from(vehicle.count?)),
        );
    }
    let demand = nodes.total_demand(nodes.stops());
    Some(Load(room)).filter(|&room| demand.size() > room)
}

/// Whether the trucks of the largest capacity could carry all goods by themselves.
pub(crate) fn largest_type_suffices(problem: &Problem) -> bool {
    let largest_kg = problem.largest_capacity_kg();
    let largest = problem
        .vehicle_types
        .iter()
        .filter(|vehicle| vehicle.capacity_kg == largest_kg);
    let trucks: f64 = largest
        .map(|vehicle| vehicle.count.map_or(f64::INFINITY, f64::from))
        .sum();
    problem
        .clients
        .iter()
        .map(|client| client.delivery_kg.max(client.pickup_kg))
        .sum::<f64>()
        <= trucks * largest_kg
}

/// By how much a route's deliveries or pickups exceed what a vehicle carries in a day.
pub(crate) fn excess_on(instance: &Instance, vehicle: VehicleId, demand: Demand) -> Load {
    demand.size().above(capacity_for_day(
        instance,
        usize::from(instance.fleet.types[vehicle]),
    ))
}
