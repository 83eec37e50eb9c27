//! A truck may drive only so far and so long in a day, and visit only so many clients.
//!
//! The search's sums are rounded, so they only rule out what is clearly too much, and the walk decides.

use bytemuck::{Pod, Zeroable};

use super::rule::{Assessment, Definition, KeptBy, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::error::{AMOUNT, Error, Subject, TIME};
use crate::instance::Instance;
use crate::model::problem::Problem;
use crate::model::tolerance::{F32_MARGIN, GRACE_KM, GRACE_S};
use crate::route::truck::Truck;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::VehicleId;

pub(super) const DEFINITION: Definition = Definition {
    name: "max_distance_km, max_driving_s or max_stops",
    is_used: |problem| {
        problem.vehicle_rules.iter().any(|rules| {
            rules.max_distance_km.is_finite()
                || rules.max_driving_s.is_finite()
                || rules.max_stops.is_some()
        })
    },
    kept_by: KeptBy::Walking,
    validate,
    check,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    for (index, rules) in problem.vehicle_rules.iter().enumerate() {
        Subject::VehicleType(index).limit("max_distance_km", rules.max_distance_km, AMOUNT)?;
        Subject::VehicleType(index).limit("max_driving_s", rules.max_driving_s, TIME)?;
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    let (rules, used) = (walk.truck.rules, walk.truck.used);
    let legs = walk.passages().iter().map(|passage| passage.leg);
    let (km, seconds) = legs.fold((used.distance_km, used.driving_s), |(km, seconds), leg| {
        (km + leg.metres / 1000.0, seconds + leg.seconds)
    });
    let stops = used.stops as usize + walk.visits().count();
    if km > rules.max_distance_km + GRACE_KM {
        report(Violation::new(
            "distance",
            None,
            [km, rules.max_distance_km],
            |f, found, limit| write!(f, "drives {found} km, but may drive {limit} km"),
        ));
    }
    if seconds > rules.max_driving_s + GRACE_S {
        report(Violation::new(
            "driving",
            None,
            [seconds, rules.max_driving_s],
            |f, found, limit| write!(f, "drives for {found} s, but may drive for {limit} s"),
        ));
    }
    if let Some(most) = rules.max_stops.filter(|&most| stops > most as usize) {
        report(Violation::new(
            "stops",
            None,
            [stops as f64, f64::from(most)],
            |f, found, limit| write!(f, "has more stops ({found}) than it may have ({limit})"),
        ));
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Allowance {
    metres: f32,
    /// As the search's legs count them.
    ticks: f32,
    /// Reloads count as stops in the search.
    stops: u32,
}

pub(crate) struct Allowances<'a>(Table<'a, VehicleId, Allowance>);

impl<'a> Rule<'a> for Allowances<'a> {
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
        // With zones the search's paths are the fastest, and the walk may find shorter ones.
        let has_paths = problem.travel.zone_speeds().is_some();
        Self(Table::new(fleet.vehicle_count, arena, |vehicle| {
            let Truck {
                vehicle_type,
                rules,
                used,
                reloads_left,
                ..
            } = fleet.truck(problem, vehicle);
            Allowance {
                metres: if has_paths {
                    f32::INFINITY
                } else {
                    ((rules.max_distance_km - used.distance_km) * 1000.0 * F32_MARGIN + 1.0) as f32
                },
                ticks: time
                    .limit(
                        (rules.max_driving_s - used.driving_s).max(0.0)
                            * problem.speed_on_arcs(vehicle_type)
                            * problem.speed_profile.fastest()
                            * F32_MARGIN,
                    )
                    .to_f32(),
                stops: rules.max_stops.map_or(u32::MAX, |most| {
                    most.saturating_sub(used.stops).saturating_add(reloads_left)
                }),
            }
        }))
    }

    #[inline(always)]
    fn assess(&self, _: (), totals: &Totals, vehicle: VehicleId, assessment: &mut Assessment) {
        let most = &self.0[vehicle];
        assessment.broken |= (totals.metres > most.metres)
            | (totals.driving > most.ticks)
            | (totals.stops > most.stops as usize);
    }
}
