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
use crate::instance::nodes::Demand;
use crate::model::problem::Problem;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::{Load, Node, ShiftId, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "capacity",
    is_used: |_| true,
    validate,
    check,
    measure,
};

/// Goods come on board after the start, or were on board before it.
pub(super) const PICKUPS: Definition = Definition {
    name: "pickups",
    is_used: |problem| {
        problem.day.is_some() || problem.clients.iter().any(|client| client.pickup_kg > 0.0)
    },
    validate: |_| Ok(()),
    check: |_, _| {},
    measure: |_, _| {},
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

/// Whether a load is above a limit by more than rounding.
pub(super) fn exceeds(kg: f64, limit_kg: f64) -> bool {
    kg > limit_kg * (1.0 + 1e-12) + 9e-7
}

fn peak_kg(walk: &Walk) -> f64 {
    walk.passages()
        .iter()
        .map(|passage| passage.load_kg)
        .fold(0.0, f64::max)
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let (peak_kg, capacity_kg) = (peak_kg(walk), walk.vehicle.capacity_kg);
    if exceeds(peak_kg, capacity_kg) {
        let leg = walk
            .passages()
            .iter()
            .position(|passage| passage.load_kg == peak_kg);
        let after = leg.and_then(|leg| walk.visits().nth(leg.checked_sub(1)?));
        report(Violation::new(
            "capacity",
            after.map(|(client, ..)| client),
            [peak_kg, capacity_kg],
            |f, found, limit| write!(f, "carries {found} kg, but may carry {limit} kg"),
        ));
    }
}

fn measure(walk: &Walk, figures: &mut Figures) {
    figures.peak_kg += peak_kg(walk);
}

fn capacities<'a>(instance: &Instance, arena: &mut Arena<'a>) -> Table<'a, VehicleId, Load> {
    let Instance {
        problem,
        fleet,
        load,
        ..
    } = instance;
    Table::new(fleet.vehicle_count, arena, |vehicle| {
        load.limit(fleet.vehicle(problem, vehicle).capacity_kg)
    })
}

/// The capacity of the largest vehicle type.
pub(crate) fn largest(instance: &Instance) -> Load {
    let capacities = instance
        .problem
        .vehicle_types
        .iter()
        .map(|vehicle| vehicle.capacity_kg);
    instance.load.limit(capacities.fold(0.0, f64::max))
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
        Self {
            capacities: capacities(instance, arena),
            largest: largest(instance),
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
    /// What it has gained by the end, and at most on the way.
    change: Load,
    peak: Load,
}

impl LoadSummary {
    #[inline(always)]
    fn of(change: Load) -> Self {
        Self {
            change,
            peak: change.max(Load::ZERO),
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
            nodes.demand(node).pickup - load.amount(delivery_kg)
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
        LoadSummary::of(self.on_board[shift])
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> LoadSummary {
        LoadSummary::of(self.changes[stop])
    }

    #[inline(always)]
    fn join(first: LoadSummary, _: Arc, second: LoadSummary) -> LoadSummary {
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
        demand
            .delivery
            .max(demand.pickup)
            .above(self.capacity.largest)
    }
}
