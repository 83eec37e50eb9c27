//! Varies a problem, solves the variants, and costs their plans alike.

use std::time::Duration;

use crate::check::check;
use crate::domain::energy::{CustomFuel, Engine, Fuel};
use crate::domain::fleet::VehiclePrices;
use crate::domain::plan::Plan;
use crate::domain::problem::{Prices, ProblemFile};
use crate::error::Result;
use crate::jobs::{cores, run_all};
use crate::problem::Problem;
use crate::solve::settings::Settings;
use crate::solve::solve;

/// Solves each problem, on a thread each. A starting plan may come with it.
pub(super) fn solve_all(
    problems: &[(Problem, Option<&Plan>)],
    settings: &Settings,
    default_limit: Duration,
) -> Result<Vec<(Plan, f64)>> {
    let time_limit = settings
        .time_limit
        .or(settings.iterations.is_none().then_some(default_limit));
    run_all(problems, cores(), |(problem, initial)| {
        let began = std::time::Instant::now();
        let plan = solve(
            problem,
            &Settings {
                time_limit,
                threads: Some(1),
                initial: initial.cloned(),
                ..settings.clone()
            },
        )?;
        Ok((plan, began.elapsed().as_secs_f64()))
    })
}

pub(super) fn varied(problem: &Problem, change: impl FnOnce(&mut ProblemFile)) -> Result<Problem> {
    let mut file = problem.file.clone();
    change(&mut file);
    Problem::new(&problem.name, file)
}

/// The vehicle types' own prices, which would otherwise hide a change to the problem's.
pub(super) fn own_prices(file: &mut ProblemFile) -> impl Iterator<Item = &mut VehiclePrices> {
    (file.vehicle_types.iter_mut()).filter_map(|vehicle| vehicle.prices.as_mut())
}

/// Returns the problem's prices.
fn without_energy_prices(file: &mut ProblemFile) -> &mut Prices {
    own_prices(file).for_each(|own| {
        (own.fuel_per_l, own.co2_per_kg, own.electricity_per_kwh) = (None, None, None)
    });
    let prices = file.prices.get_or_insert_default();
    (
        prices.fuel_per_l,
        prices.co2_per_kg,
        prices.electricity_per_kwh,
    ) = (0.0, 0.0, 0.0);
    prices
}

/// What a plan pays for fuel, CO2 and electricity.
pub(super) fn energy_cost(plan: &Plan) -> f64 {
    plan.cost.fuel + plan.cost.co2 + plan.cost.electricity.unwrap_or(0.0)
}

/// The problem with driving time, and with distance, priced in place of fuel and CO2. Each price
/// makes the routing term of `plan` as large as its fuel term.
pub(super) fn rival_objectives(problem: &Problem, plan: &Plan) -> Result<[Problem; 2]> {
    let fuel_term = energy_cost(plan);
    let per = |amount: f64| {
        if amount > 0.0 {
            (fuel_term / amount).min(1e8)
        } else {
            0.0
        }
    };
    let driving_s = plan
        .routes
        .iter()
        .flat_map(|route| &route.legs)
        .map(|leg| leg.duration_s)
        .sum();
    let by_time = varied(problem, |file| {
        if problem.has_fleet_rules() {
            let per_min = 60.0 * per(driving_s);
            without_energy_prices(file).driving_per_min += per_min;
            own_prices(file)
                .filter_map(|own| own.driving_per_min.as_mut())
                .for_each(|price| *price += per_min);
            return;
        }
        // The paper's algorithms lack that price, and one on route duration would make driving free whenever the truck would wait anyway.
        // So each truck gets an engine that burns one unit a second of driving, and nothing else.
        let (zero, one) = (Some(0.0), Some(1.0));
        let clock = Engine {
            friction: one,
            speed_rps: one,
            displacement_l: one,
            curb_kg: zero,
            drag: zero,
            frontal_area_m2: zero,
            rolling_resistance: zero,
            accessory_kw: zero,
            braking_w_per_kg: zero,
            ..Engine::default()
        };
        file.vehicle_types.iter_mut().for_each(|vehicle| {
            (vehicle.engine, vehicle.consumption) = (Some(clock.clone()), None)
        });
        file.fuel = Some(Fuel::Custom(CustomFuel {
            heating_kj_per_g: 1.0,
            density_g_per_l: 1.0,
            co2_kg_per_l: 0.0,
            upstream_kg_per_l: None,
            meta: None,
        }));
        file.prices.get_or_insert_default().fuel_per_l = per(driving_s);
        own_prices(file).for_each(|own| own.fuel_per_l = None);
    });
    let by_distance = varied(problem, |file| {
        let per_km = per(plan.totals.distance_km);
        without_energy_prices(file).distance_per_km += per_km;
        for own in own_prices(file) {
            own.distance_per_km = own.distance_per_km.map(|price| price + per_km);
        }
    });
    Ok([by_time?, by_distance?])
}

/// A plan made at other prices, with what it really costs, on the paths that it chose.
pub(super) fn recosted(problem: &Problem, plan: &Plan) -> Result<Plan> {
    let verdict = check(problem, plan)?;
    Ok(Plan {
        cost: verdict.cost,
        totals: verdict.totals,
        ..plan.clone()
    })
}
