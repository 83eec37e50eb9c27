//! Adds up the routes, and compares the plan's `totals`, `cost` and `open_depots`.

use super::facts::Facts;
use super::faults::{Faults, Tolerance};
use super::fleet::open_depots;
use super::fuel::Fuel;
use super::route::Walk;
use super::truck::Truck;
use crate::domain::plan::{Cost, Totals, Unserved, tidy};
use crate::domain::problem::Prices;
use crate::words::{quoted, some_of};

fn sum(figures: impl Iterator<Item = f64>) -> f64 {
    figures.fold(0.0, |sum, term| sum + term)
}

/// Returns the true totals.
pub(super) fn check_totals(
    facts: &Facts,
    trucks: &[Truck],
    stated: &Totals,
    faults: &mut Faults,
) -> Totals {
    let &Totals {
        distance_km,
        duration_s,
        wait_s,
        fuel_l,
        co2_kg,
        energy_kwh,
        co2_ttw_kg,
        co2_wtw_kg,
        utilisation,
    } = stated;
    let of_trips = |figure: fn(&Walk) -> f64| sum(trucks.iter().map(|truck| truck.sum(figure)));
    let of_use = |figure: &dyn Fn([f64; 2], Fuel) -> f64| {
        sum(trucks.iter().map(|truck| {
            figure(
                used(facts, truck),
                facts.vehicle_types[truck.vehicle_type].fuel,
            )
        }))
    };
    let (litres, kwh) = (of_use(&|[litres, _], _| litres), of_use(&|[_, kwh], _| kwh));
    let exhaust = of_use(&|[litres, _], fuel| litres * fuel.co2_kg_per_l);
    let emitted = exhaust + of_use(&|[_, kwh], fuel| kwh * fuel.co2_kg_per_l);
    let upstream = of_use(&|[litres, _], fuel| litres * fuel.upstream_kg_per_l.unwrap_or(f64::NAN));
    let stated = |figure: Option<f64>| figure.unwrap_or(f64::NAN);
    let capacity = sum(trucks.iter().map(|truck| {
        facts.vehicle_types[truck.vehicle_type].capacity.kg * truck.trips.len() as f64
    }));
    let peak = of_trips(|trip| trip.peak_kg);
    let fullness = if capacity > 0.0 { peak / capacity } else { 0.0 };
    let mut found = |key: &str, stated, found, tolerance| {
        faults.compare(format_args!("totals.{key}"), stated, found, tolerance);
        found
    };
    let (measure, seconds) = (Tolerance::MEASURE, Tolerance::SECONDS);
    let (km, duration) = (
        of_trips(|trip| trip.km),
        sum(trucks.iter().map(Truck::duration_s)),
    );
    Totals {
        distance_km: found("distance_km", distance_km, km, measure),
        duration_s: found("duration_s", duration_s, duration, seconds),
        wait_s: found("wait_s", wait_s, of_trips(|trip| trip.wait_s), seconds),
        fuel_l: found("fuel_l", fuel_l, litres, measure),
        co2_kg: found("co2_kg", co2_kg, emitted, measure),
        energy_kwh: Some(found("energy_kwh", stated(energy_kwh), kwh, measure))
            .filter(|&kwh| kwh > 0.0),
        co2_ttw_kg: Some(found("co2_ttw_kg", stated(co2_ttw_kg), exhaust, measure))
            .filter(|_| litres + kwh > 0.0),
        co2_wtw_kg: Some(found(
            "co2_wtw_kg",
            stated(co2_wtw_kg),
            emitted + upstream,
            measure,
        ))
        .filter(|kg| litres + kwh > 0.0 && !kg.is_nan()),
        utilisation: found("utilisation", utilisation, fullness, measure),
    }
}

/// A truck's litres and kWh.
fn used(facts: &Facts, truck: &Truck) -> [f64; 2] {
    let used = truck.sum(|trip| trip.litres);
    match facts.vehicle_types[truck.vehicle_type].battery_kwh {
        Some(_) => [0.0, used],
        None => [used, 0.0],
    }
}

/// Each price of a truck, and how much of it the truck uses.
fn priced(facts: &Facts, truck: &Truck) -> [[f64; 2]; 9] {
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
        meta: _,
    } = facts.vehicle_types[truck.vehicle_type].prices;
    let ([litres, kwh], fuel) = (
        used(facts, truck),
        facts.vehicle_types[truck.vehicle_type].fuel,
    );
    [
        [fuel_per_l, litres],
        [co2_per_kg, (litres + kwh) * fuel.co2_kg_per_l],
        [wait_per_min, truck.sum(|trip| trip.wait_s) / 60.0],
        [distance_per_km, truck.sum(|trip| trip.km)],
        [duration_per_min, truck.duration_s() / 60.0],
        [driving_per_min, truck.sum(|trip| trip.driving_s) / 60.0],
        [late_per_min, truck.sum(|trip| trip.late_s) / 60.0],
        [electricity_per_kwh, kwh],
        [service_per_min, truck.sum(|trip| trip.service_s) / 60.0],
    ]
}

/// Returns the true cost.
pub(super) fn check_cost(
    facts: &Facts,
    trucks: &[Truck],
    unserved: &[Unserved],
    stated: &Cost,
    faults: &mut Faults,
) -> Cost {
    let &Cost {
        total,
        depots,
        vehicles,
        fuel,
        co2,
        waiting,
        distance,
        duration,
        driving,
        lateness,
        skipped,
        electricity,
        service,
        tolls,
    } = stated;
    let opening = open_depots(trucks)
        .into_iter()
        .map(|depot| facts.depots[depot].opening_cost);
    let fixed = trucks
        .iter()
        .map(|truck| facts.vehicle_types[truck.vehicle_type].fixed_cost);
    let skip_costs = unserved
        .iter()
        .filter_map(|entry| facts.clients[*facts.names.client_index.get(&entry.client)?].skip_cost);
    let bills: Vec<_> = trucks.iter().map(|truck| priced(facts, truck)).collect();
    let paid = |item: usize| sum(bills.iter().map(|bill| bill[item][0] * bill[item][1]));
    let parts = [
        ("depots", depots, sum(opening)),
        ("vehicles", vehicles, sum(fixed)),
        ("fuel", fuel, paid(0)),
        ("co2", co2, paid(1)),
        ("waiting", waiting, paid(2)),
        ("distance", distance, paid(3)),
        ("duration", duration, paid(4)),
        ("driving", driving.unwrap_or(f64::NAN), paid(5)),
        ("lateness", lateness.unwrap_or(f64::NAN), paid(6)),
        ("skipped", skipped.unwrap_or(f64::NAN), sum(skip_costs)),
        ("electricity", electricity.unwrap_or(f64::NAN), paid(7)),
        ("service", service.unwrap_or(f64::NAN), paid(8)),
        (
            "tolls",
            tolls.unwrap_or(f64::NAN),
            sum(trucks.iter().map(|truck| truck.sum(|trip| trip.tolls))),
        ),
    ];
    let true_total: f64 = parts.iter().map(|&(_, _, found)| found).sum();
    // Money may be rounded to cents. Times and lengths are written to a millionth, and a high price magnifies that.
    let prices = bills
        .iter()
        .map(|bill| sum(bill.iter().map(|&[price, _]| price)));
    let rounding = 1e-6 * facts.names.sites() as f64 * prices.fold(0.0, f64::max);
    let tolerance = Tolerance::new((true_total * 1e-6).max(0.006).max(rounding), 0.0);
    let mut found = |(key, stated, found): (&str, f64, f64)| {
        faults.compare(format_args!("cost.{key}"), stated, found, tolerance);
        tidy(found)
    };
    let total = found(("total", total, true_total));
    let [
        depots,
        vehicles,
        fuel,
        co2,
        waiting,
        distance,
        duration,
        rare @ ..,
    ] = parts.map(found);
    let [driving, lateness, skipped, electricity, service, tolls] =
        rare.map(|part| (part > 0.0).then_some(part));
    Cost {
        total,
        depots,
        vehicles,
        fuel,
        co2,
        waiting,
        distance,
        duration,
        driving,
        lateness,
        skipped,
        electricity,
        service,
        tolls,
    }
}

/// The stated depots may come in any order.
pub(super) fn check_open_depots(
    facts: &Facts,
    trucks: &[Truck],
    stated: &[String],
    faults: &mut Faults,
) {
    let sorted = |mut ids: Vec<String>| {
        ids.sort();
        ids
    };
    let open = open_depots(trucks).into_iter();
    let found = sorted(
        open.map(|depot| facts.names.site_id(depot).into())
            .collect(),
    );
    if sorted(stated.to_vec()) != found {
        let list = |ids: &[String]| some_of(&ids.iter().map(|id| quoted(id)).collect::<Vec<_>>());
        let mut trips = trucks.iter().flat_map(|truck| &truck.trips);
        let elsewhere = trips.any(|trip| trip.end.is_some_and(|end| end != trip.depot));
        let verb = if elsewhere {
            "start or end at"
        } else {
            "leave from"
        };
        faults.push(format!(
            "the plan states open_depots as [{}], but its routes {verb} [{}]",
            list(stated),
            list(&found)
        ));
    }
}
