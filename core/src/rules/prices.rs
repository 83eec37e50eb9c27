//! Prices, which a vehicle type may have for itself. Other rules apply them.

use super::rule::{Definition, KeptBy};
use crate::error::{Error, PRICE, Subject};
use crate::model::prices::Prices;
use crate::model::problem::Problem;

pub(super) const DEFINITION: Definition = Definition {
    name: "driving_per_min, or a type's own prices",
    is_used: |problem| {
        problem.prices.driving_per_min > 0.0
            || problem
                .vehicle_rules
                .iter()
                .any(|rules| rules.prices.is_some())
    },
    kept_by: KeptBy::Plan,
    validate: |problem| {
        validate(Subject::Prices, &problem.prices)?;
        own_prices(problem)
            .try_for_each(|(index, prices)| validate(Subject::VehicleType(index), prices))
    },
    ..Definition::BARE
};

fn own_prices<'p>(problem: &Problem<'p>) -> impl Iterator<Item = (usize, &'p Prices)> {
    problem
        .vehicle_rules
        .iter()
        .enumerate()
        .filter_map(|(index, rules)| Some((index, rules.prices.as_ref()?)))
}

fn validate(subject: Subject, prices: &Prices) -> Result<(), Error> {
    let Prices {
        fuel_per_l,
        co2_per_kg,
        wait_per_min,
        distance_per_km,
        duration_per_min,
        driving_per_min,
        late_per_min,
        electricity_per_kwh,
        service_per_min,
    } = *prices;
    [
        ("fuel_per_l", fuel_per_l),
        ("co2_per_kg", co2_per_kg),
        ("wait_per_min", wait_per_min),
        ("distance_per_km", distance_per_km),
        ("duration_per_min", duration_per_min),
        ("driving_per_min", driving_per_min),
        ("late_per_min", late_per_min),
        ("electricity_per_kwh", electricity_per_kwh),
        ("service_per_min", service_per_min),
    ]
    .into_iter()
    .try_for_each(|(key, found)| subject.range(key, found, PRICE))
}
