//! An electric truck's day may use no more than its battery holds.
//!
//! The search rules out what even the empty truck could not drive, and the walk decides.

use bytemuck::{Pod, Zeroable};

use super::rule::{ArcRates, Assessment, Definition, KeptBy, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::error::{AMOUNT, Error, Subject};
use crate::instance::Instance;
use crate::model::problem::Problem;
use crate::model::tolerance::{F32_MARGIN, GRACE_KWH};
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::VehicleId;

pub(super) const DEFINITION: Definition = Definition {
    name: "battery_kwh",
    is_used: |problem| {
        problem
            .vehicle_rules
            .iter()
            .any(|rules| rules.battery_kwh.is_some())
    },
    kept_by: KeptBy::Walking,
    validate,
    check,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    Subject::Options.range(
        "grid_co2_kg_per_kwh",
        problem.grid_co2_kg_per_kwh,
        0.0..=1e3,
    )?;
    for (index, rules) in problem.vehicle_rules.iter().enumerate() {
        let subject = Subject::VehicleType(index);
        subject.require(
            rules.battery_kwh.is_none() || problem.vehicle_types[index].engine.is_some(),
            "it has a battery but no engine; give it one",
        )?;
        subject.range("battery_kwh", rules.battery_kwh.unwrap_or(0.0), AMOUNT)?;
        subject.require(
            rules.battery_kwh.is_none() || rules.fuel.is_none(),
            "it is electric, and so burns no fuel; take `fuel` off",
        )?;
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let Some(battery_kwh) = walk.truck.rules.battery_kwh else {
        return;
    };
    let kwh = walk
        .passages()
        .iter()
        .fold(walk.truck.used.energy_kwh, |kwh, passage| {
            kwh + passage.energy_kwh
        });
    if kwh > battery_kwh + GRACE_KWH {
        report(Violation::new(
            "battery",
            None,
            [kwh, battery_kwh],
            |f, found, limit| write!(f, "uses {found} kWh, but its battery holds {limit} kWh"),
        ));
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Charge {
    /// The least that the empty truck uses, in kWh.
    rates: ArcRates,
    left_kwh: f32,
}

pub(crate) struct Battery<'a>(Table<'a, VehicleId, Charge>);

impl<'a> Rule<'a> for Battery<'a> {
    type Summary = ();

    fn covers(name: &str) -> bool {
        name == DEFINITION.name
    }

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let Instance {
            problem,
            fleet,
            time,
            ..
        } = instance;
        // With zones the walk may find a better path than the search's.
        let has_paths = problem.travel.zone_speeds().is_some();
        let profile = problem.speed_profile;
        Self(Table::new(fleet.vehicle_count, arena, |vehicle| {
            let truck = fleet.truck(problem, vehicle);
            let (burn, speed) = (
                problem.burn(truck.vehicle_type),
                problem.speed_on_arcs(truck.vehicle_type),
            );
            let left_kwh = truck
                .rules
                .battery_kwh
                .filter(|_| !has_paths)
                .map(|kwh| (kwh - truck.used.energy_kwh) * F32_MARGIN + 1e-3);
            Charge {
                rates: ArcRates {
                    per_metre: burn.per_metre as f32,
                    per_drag: if profile.is_flat() {
                        (burn.per_drag * speed * speed) as f32
                    } else {
                        0.0
                    },
                    per_tick: time.price(burn.per_second / (speed * profile.fastest())),
                },
                left_kwh: left_kwh.unwrap_or(f64::INFINITY) as f32,
            }
        }))
    }

    #[inline(always)]
    fn assess(&self, _: (), totals: &Totals, vehicle: VehicleId, assessment: &mut Assessment) {
        let Charge { rates, left_kwh } = self.0[vehicle];
        assessment.broken |= rates.of(totals.metres, totals.drag, totals.driving) > left_kwh;
    }
}
