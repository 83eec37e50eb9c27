//! Every leg needs a road. Driving it costs the prices of distance and of time at the wheel, and the
//! fuel of the empty truck.

use super::rule::{ArcRates, Assessment, Definition, Figures, Rule, Totals, Violation};
use crate::arena::Arena;
use crate::error::{Error, Subject};
use crate::instance::Instance;
use crate::instance::arcs::has_tolls_for_drag;
use crate::limits;
use crate::model::problem::Problem;
use crate::route::walk::Walk;
use crate::table::Table;
use crate::units::VehicleId;

pub(super) const DEFINITION: Definition = Definition {
    name: "driving",
    validate,
    check,
    measure,
    ..Definition::BARE
};

fn validate(problem: &Problem) -> Result<(), Error> {
    problem.travel.validate(problem.sites())?;
    let geographic = problem.travel.is_geographic();
    for (index, depot) in problem.depots.iter().enumerate() {
        Subject::Depot(index).position(depot.position, geographic)?;
    }
    for (index, client) in problem.clients.iter().enumerate() {
        Subject::Client(index).position(client.position, geographic)?;
    }
    Ok(())
}

fn check(walk: &Walk, report: &mut dyn FnMut(Violation)) {
    if let Some([_, to]) = walk.missing_road {
        let client = to.checked_sub(walk.problem.depots.len());
        report(Violation::new("road", client, [0.0; 2], |f, _, _| {
            f.write_str("has no road to get there")
        }));
    }
}

fn measure(walk: &Walk, figures: &mut Figures) {
    let km = walk
        .passages()
        .iter()
        .map(|passage| passage.leg.metres)
        .sum::<f64>()
        / 1000.0;
    let seconds: f64 = walk
        .passages()
        .iter()
        .map(|passage| passage.leg.seconds)
        .sum();
    figures.cost.driving += seconds / 60.0 * walk.truck.prices.driving_per_min;
    figures.distance_km += km;
    figures.cost.distance += km * walk.truck.prices.distance_per_km;
}

pub(crate) struct Driving<'a> {
    rates: Table<'a, VehicleId, ArcRates>,
}

impl<'a> Rule<'a> for Driving<'a> {
    type Summary = ();

    fn covers(name: &str) -> bool {
        name == DEFINITION.name
    }

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        let Instance { problem, fleet, .. } = instance;
        let rates = Table::new(fleet.vehicle_count, arena, |vehicle| {
            let vehicle_type = usize::from(fleet.types[vehicle]);
            let rates = problem
                .rates(vehicle_type)
                .at_speed(problem.speed_on_arcs(vehicle_type));
            let pays_tolls =
                has_tolls_for_drag(problem) && problem.rules_of_type(vehicle_type).tolls.is_some();
            ArcRates {
                per_metre: rates.per_metre as f32,
                per_drag: if pays_tolls {
                    1.0
                } else {
                    rates.per_drag as f32
                },
                per_tick: instance.time.price(rates.per_second),
            }
        });
        Self { rates }
    }

    #[inline(always)]
    fn assess(&self, _: (), totals: &Totals, vehicle: VehicleId, assessment: &mut Assessment) {
        let rates = &self.rates[vehicle];
        assessment.cost += rates.of(totals.metres, totals.drag, totals.driving);
        assessment.broken |= (totals.missing_roads > 0) | (totals.stops > limits::STOPS);
    }

    fn add_detour_rates(&self, vehicle: VehicleId, rates: &mut ArcRates) {
        let own = &self.rates[vehicle];
        rates.per_metre += own.per_metre;
        rates.per_drag += own.per_drag;
        rates.per_tick += own.per_tick;
    }
}
