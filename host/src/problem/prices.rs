//! From the file's prices to the core's.

use greenhaul_core as core;

use crate::domain::problem::Prices;

pub(super) fn lower(given: &Prices) -> core::Prices {
    let &Prices {
        fuel_per_l,
        co2_per_kg,
        wait_per_min,
        distance_per_km,
        duration_per_min,
        driving_per_min,
        late_per_min,
        electricity_per_kwh,
        service_per_min,
        meta: _,
    } = given;
    let mut prices = core::Prices::default();
    prices.fuel_per_l = fuel_per_l;
    prices.co2_per_kg = co2_per_kg;
    prices.wait_per_min = wait_per_min;
    prices.distance_per_km = distance_per_km;
    prices.duration_per_min = duration_per_min;
    prices.driving_per_min = driving_per_min;
    prices.late_per_min = late_per_min;
    prices.electricity_per_kwh = electricity_per_kwh;
    prices.service_per_min = service_per_min;
    prices
}
