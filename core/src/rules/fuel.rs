//! Fuel and CO2 have prices, and a heavier truck burns more.
//!
//! In the search, what the empty truck burns is part of the cost of driving. This rule adds what
//! the load burns, which is in proportion to its weight times the distance that it travels.

use bytemuck::{Pod, Zeroable};

use super::rule::{Assessment, Definition, Figures, KeptBy, Rule, Totals};
use crate::arena::Arena;
use crate::energy::{self, Engine};
use crate::error::{Error, Subject};
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::model::problem::Problem;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::travel::kind::Travel;
use crate::units::{Node, ShiftId, VehicleId};

pub(super) const DEFINITION: Definition = Definition {
    name: "fuel",
    is_used: |problem| problem.has_fuel_price(),
    validate,
    measure,
    ..Definition::BARE
};

pub(super) const OWN: Definition = Definition {
    name: "a type's own fuel",
    is_used: |problem| {
        problem
            .vehicle_rules
            .iter()
            .any(|rules| rules.fuel.is_some())
    },
    kept_by: KeptBy::Plan,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    validate_fuel(Subject::Fuel, &problem.fuel)?;
    for (index, vehicle) in problem.vehicle_types.iter().enumerate() {
        let (subject, prices, rules) = (
            Subject::VehicleType(index),
            problem.prices_of_type(index),
            problem.rules_of_type(index),
        );
        rules
            .fuel
            .map_or(Ok(()), |fuel| validate_fuel(subject, &fuel))?;
        match &vehicle.engine {
            Some(engine) => validate_engine(subject, engine)?,
            None => subject.require(
                prices.fuel_per_l == 0.0 && prices.co2_per_kg == 0.0,
                "fuel or CO2 has a price, but this type has no engine; give it a preset (such as van, 7.5t or 18t), a consumption or an engine",
            )?,
        }
    }
    Ok(())
}

fn validate_fuel(subject: Subject, fuel: &energy::Fuel) -> Result<(), Error> {
    subject.range("heating_kj_per_g", fuel.heating_kj_per_g, 0.1..=1e3)?;
    subject.range("density_g_per_l", fuel.density_g_per_l, 0.01..=1e5)?;
    subject.range("co2_kg_per_l", fuel.co2_kg_per_l, 0.0..=1e3)?;
    subject.range("upstream_kg_per_l", fuel.upstream_kg_per_l, 0.0..=1e3)
}

fn validate_engine(subject: Subject, engine: &Engine) -> Result<(), Error> {
    for (key, found) in [
        ("curb_kg", engine.curb_kg),
        ("friction", engine.friction),
        ("speed_rps", engine.speed_rps),
        ("displacement_l", engine.displacement_l),
        ("drag", engine.drag),
        ("frontal_area_m2", engine.frontal_area_m2),
        ("rolling_resistance", engine.rolling_resistance),
        ("accessory_kw", engine.accessory_kw),
        ("braking_w_per_kg", engine.braking_w_per_kg),
        ("the calibration of the empty truck", engine.calibration[0]),
        ("the calibration of its load", engine.calibration[1]),
    ] {
        subject.range(key, found, 0.0..=1e6)?;
    }
    subject.range(
        "drivetrain_efficiency",
        engine.drivetrain_efficiency,
        0.01..=1.0,
    )?;
    subject.range("engine_efficiency", engine.engine_efficiency, 0.01..=1.0)
}

fn measure(walk: &Walk, figures: &mut Figures) {
    let (prices, fuel) = (
        walk.truck.prices,
        walk.problem.fuel_of_type(walk.truck.vehicle_type),
    );
    let litres: f64 = walk.passages().iter().map(|passage| passage.fuel_l).sum();
    let kwh: f64 = walk
        .passages()
        .iter()
        .map(|passage| passage.energy_kwh)
        .sum();
    let co2_kg = (litres + kwh) * fuel.co2_kg_per_l;
    figures.fuel_l += litres;
    figures.energy_kwh += kwh;
    figures.co2_kg += co2_kg;
    figures.co2_ttw_kg += litres * fuel.co2_kg_per_l;
    figures.co2_wtw_kg += co2_kg + litres * fuel.upstream_kg_per_l;
    figures.cost.fuel += litres * prices.fuel_per_l;
    figures.cost.electricity += kwh * prices.electricity_per_kwh;
    figures.cost.co2 += co2_kg * prices.co2_per_kg;
}

/// The seconds that a metre takes, as a rule. The search prices a load's braking at this pace, which is exact on straight lines.
fn usual_pace(problem: &Problem) -> f64 {
    match problem.travel {
        Travel::Straight(line) => 3.6 / line.speed_kmh,
        Travel::Zones { speed_kmh, .. } => 3.6 / speed_kmh,
        Travel::Matrix {
            distances_m,
            durations_s,
        } => {
            let roads = distances_m
                .iter()
                .zip(durations_s)
                .take(problem.sites())
                .filter(|&(metres, seconds)| (metres + seconds).is_finite());
            let (metres, seconds) = roads.fold((1.0, 0.0), |sum, (metres, seconds)| {
                (sum.0 + metres, sum.1 + seconds)
            });
            seconds / metres
        }
    }
}

/// The weight hauled along a stretch, less what the route took from its depot.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Haulage {
    /// What the load has gained by the end.
    change_kg: f32,
    metres: f32,
    kg_metres: f32,
}

pub(crate) struct Fuel<'a> {
    /// What each stop adds to the load.
    changes_kg: Table<'a, Node, f32>,
    kg_per_unit: f32,
    on_board_kg: Table<'a, ShiftId, f32>,
    per_kg_metre: Table<'a, VehicleId, f32>,
    /// Some truck starts with goods on board, so that one more stop could lighten it.
    may_lighten: bool,
}

impl<'a> Rule<'a> for Fuel<'a> {
    type Summary = Haulage;

    fn covers(name: &str) -> bool {
        name == DEFINITION.name
    }

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let Instance {
            problem,
            nodes,
            fleet,
            load,
            ..
        } = instance;
        Self {
            changes_kg: Table::new(nodes.len(), arena, |node| {
                let client = nodes.client(node).map(|client| &problem.clients[client]);
                client.map_or(0.0, |client| {
                    (client.pickup_kg - client.delivery_kg + nodes.shipped_kg(problem, node)) as f32
                })
            }),
            kg_per_unit: load.unit,
            on_board_kg: Table::new(fleet.shift_count, arena, |shift| {
                fleet.exact[shift].on_board_kg as f32
            }),
            per_kg_metre: Table::new(fleet.vehicle_count, arena, |vehicle| {
                // The summary takes a day for one trip, so with reloads the load's fuel is left to the walk.
                let makes_one_trip = fleet.truck(problem, vehicle).rules.max_reloads == 0;
                if makes_one_trip {
                    let rates = problem.driving_rates(usize::from(fleet.types[vehicle]));
                    (rates.per_kg_metre + rates.per_kg_second * usual_pace(problem)) as f32
                } else {
                    0.0
                }
            }),
            may_lighten: fleet.trucks_out > 0,
        }
    }

    #[inline(always)]
    fn start(&self, shift: ShiftId) -> Haulage {
        Haulage {
            change_kg: self.on_board_kg[shift],
            ..Haulage::zeroed()
        }
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> Haulage {
        Haulage {
            change_kg: self.changes_kg[stop],
            ..Haulage::zeroed()
        }
    }

    #[inline(always)]
    fn join(&self, first: Haulage, arc: Arc, second: Haulage) -> Haulage {
        let onward = arc.metres + second.metres;
        Haulage {
            change_kg: first.change_kg + second.change_kg,
            metres: first.metres + onward,
            kg_metres: first.kg_metres + (second.kg_metres + first.change_kg * onward),
        }
    }

    #[inline(always)]
    fn assess(
        &self,
        route: Haulage,
        totals: &Totals,
        vehicle: VehicleId,
        assessment: &mut Assessment,
    ) {
        let loaded_kg = totals.demand.delivery.to_f32() * self.kg_per_unit;
        let cost = self.per_kg_metre[vehicle] * (route.kg_metres + loaded_kg * route.metres);
        assessment.cost += cost;
        assessment.avoidable += if self.may_lighten { cost } else { 0.0 };
    }
}
