//! Adds up the routes, and compares the plan's `totals`, `cost` and `open_depots`.

use std::collections::BTreeSet;

use super::facts::Facts;
use super::faults::{Faults, Tolerance};
use super::route::Walk;
use crate::domain::plan::{Cost, Totals, tidy};
use crate::domain::problem::Prices;
use crate::words::{quoted, some_of};

fn sum(walks: &[Walk], figure: impl Fn(&Walk) -> f64) -> f64 {
    walks.iter().map(figure).fold(0.0, |sum, term| sum + term)
}

fn open_depots(walks: &[Walk]) -> BTreeSet<usize> {
    walks.iter().map(|walk| walk.depot).collect()
}

/// Returns the true totals.
pub(super) fn check_totals(
    facts: &Facts,
    walks: &[Walk],
    stated: &Totals,
    faults: &mut Faults,
) -> Totals {
    let &Totals {
        distance_km,
        duration_s,
        wait_s,
        fuel_l,
        co2_kg,
        utilisation,
    } = stated;
    let litres = sum(walks, |walk| walk.litres);
    let capacity = sum(walks, |walk| {
        facts.vehicle_types[walk.vehicle_type].capacity_kg
    });
    let peak = sum(walks, |walk| walk.peak_kg);
    let used = if capacity > 0.0 { peak / capacity } else { 0.0 };
    let mut found = |key: &str, stated, found, tolerance| {
        faults.compare(format_args!("totals.{key}"), stated, found, tolerance);
        found
    };
    let (measure, seconds) = (Tolerance::MEASURE, Tolerance::SECONDS);
    let (km, duration) = (
        sum(walks, |walk| walk.km),
        sum(walks, |walk| walk.duration_s),
    );
    Totals {
        distance_km: found("distance_km", distance_km, km, measure),
        duration_s: found("duration_s", duration_s, duration, seconds),
        wait_s: found("wait_s", wait_s, sum(walks, |walk| walk.wait_s), seconds),
        fuel_l: found("fuel_l", fuel_l, litres, measure),
        co2_kg: found("co2_kg", co2_kg, litres * facts.fuel.co2_kg_per_l, measure),
        utilisation: found("utilisation", utilisation, used, measure),
    }
}

/// Returns the true cost, given the true `totals`.
pub(super) fn check_cost(
    facts: &Facts,
    walks: &[Walk],
    totals: &Totals,
    stated: &Cost,
    faults: &mut Faults,
) -> Cost {
    let Prices {
        fuel_per_l,
        co2_per_kg,
        wait_per_min,
        distance_per_km,
        duration_per_min,
        meta: _,
    } = facts.prices;
    let &Cost {
        total,
        depots,
        vehicles,
        fuel,
        co2,
        waiting,
        distance,
        duration,
    } = stated;
    let opening = open_depots(walks)
        .into_iter()
        .map(|depot| facts.depots[depot].opening_cost);
    let fixed = sum(walks, |walk| {
        facts.vehicle_types[walk.vehicle_type].fixed_cost
    });
    let parts = [
        ("depots", depots, opening.sum()),
        ("vehicles", vehicles, fixed),
        ("fuel", fuel, fuel_per_l * totals.fuel_l),
        ("co2", co2, co2_per_kg * totals.co2_kg),
        ("waiting", waiting, wait_per_min * totals.wait_s / 60.0),
        ("distance", distance, distance_per_km * totals.distance_km),
        (
            "duration",
            duration,
            duration_per_min * totals.duration_s / 60.0,
        ),
    ];
    let true_total: f64 = parts.iter().map(|&(_, _, found)| found).sum();
    // Money may be rounded to cents. Times and lengths are written to a millionth, and a high price magnifies that.
    let prices = wait_per_min + duration_per_min + distance_per_km + fuel_per_l + co2_per_kg;
    let rounding = 1e-6 * facts.names.sites() as f64 * prices;
    let tolerance = Tolerance::new((true_total * 1e-6).max(0.006).max(rounding), 0.0);
    let mut found = |(key, stated, found): (&str, f64, f64)| {
        faults.compare(format_args!("cost.{key}"), stated, found, tolerance);
        tidy(found)
    };
    let total = found(("total", total, true_total));
    let [depots, vehicles, fuel, co2, waiting, distance, duration] = parts.map(found);
    Cost {
        total,
        depots,
        vehicles,
        fuel,
        co2,
        waiting,
        distance,
        duration,
    }
}

/// The stated depots may come in any order.
pub(super) fn check_open_depots(
    facts: &Facts,
    walks: &[Walk],
    stated: &[String],
    faults: &mut Faults,
) {
    let sorted = |mut ids: Vec<String>| {
        ids.sort();
        ids
    };
    let open = open_depots(walks).into_iter();
    let found = sorted(
        open.map(|depot| facts.names.site_id(depot).into())
            .collect(),
    );
    if sorted(stated.to_vec()) != found {
        let list = |ids: &[String]| some_of(&ids.iter().map(|id| quoted(id)).collect::<Vec<_>>());
        faults.push(format!(
            "the plan states open_depots as [{}], but its routes leave from [{}]",
            list(stated),
            list(&found)
        ));
    }
}
