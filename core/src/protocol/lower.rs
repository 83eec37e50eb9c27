//! Between messages and the model, for a job and for a truck's day alike.

use super::message::{self, Fault, Refusal, Roads, TravelKind};
use crate::energy::{Engine, Fuel};
use crate::model::prices::Prices;
use crate::model::problem::VehicleType;
use crate::rules;
use crate::travel::kind::Travel;
use crate::travel::straight::{Rounding, Straight};
use crate::travel::zone::Zone;

/// Whether item `index` of `count` is the next. One that is there already is a repeat.
pub(crate) fn is_next(index: usize, held: usize, count: usize) -> Result<bool, Refusal> {
    if index >= count {
        return Err(Refusal::new(
            Fault::Invalid,
            format_args!("item {index}, but {count} were announced"),
        ));
    }
    if index > held {
        return Err(Refusal::new(
            Fault::Missing,
            format_args!("item {held} must come first"),
        ));
    }
    Ok(index == held)
}

/// A time as replies give it.
pub(crate) fn whole_s(time_s: f64) -> u32 {
    (time_s + 0.5) as u32
}

pub(crate) fn unlimited(limit: Option<f64>) -> f64 {
    limit.unwrap_or(f64::INFINITY)
}

/// Each list's name, and how many of its items have come and are due.
pub(crate) fn require_all<const N: usize>(lists: [(&str, usize, usize); N]) -> Result<(), Refusal> {
    match lists.into_iter().find(|(_, held, count)| held < count) {
        Some((what, held, _)) => Err(Refusal::new(
            Fault::Missing,
            format_args!("{what} {held} has not come"),
        )),
        None => Ok(()),
    }
}

pub(crate) fn require_cells(roads: &Roads, cells: usize) -> Result<(), Refusal> {
    if roads.m.len() == roads.s.len() && usize::from(roads.i) + roads.m.len() <= cells {
        return Ok(());
    }
    Err(Refusal::invalid(
        "m and s must be equally long, and end with the matrix",
    ))
}

/// Both have a bit for each rule.
pub(crate) fn require_rules(needs: u64, has: u64) -> Result<(), Refusal> {
    match (needs & !has).trailing_zeros() as usize {
        64 => Ok(()),
        bit => Err(Refusal::new(
            Fault::Unsupported,
            format_args!(
                "this needs rule {bit} ({}), which is missing here",
                rules::name(bit).unwrap_or("unknown")
            ),
        )),
    }
}

pub(crate) fn vehicle(given: &message::Vehicle) -> VehicleType {
    let [braking_w_per_kg, calibration @ ..] = given.real.unwrap_or([0.0, 1.0, 1.0]);
    let engine = |[curb, friction, rps, litres, drag, area, rest @ ..]: [f64; 10]| {
        let [
            drivetrain_efficiency,
            engine_efficiency,
            rolling_resistance,
            accessory_kw,
        ] = rest;
        Engine {
            drivetrain_efficiency,
            engine_efficiency,
            rolling_resistance,
            accessory_kw,
            braking_w_per_kg,
            calibration,
            ..Engine::new(curb, friction, rps, litres, drag, area)
        }
    };
    VehicleType {
        capacity_kg: given.kg,
        fixed_cost: given.cost,
        count: given.count,
        max_duration_s: unlimited(given.longest),
        engine: given.engine.map(engine),
    }
}

pub(crate) fn prices(given: &message::Prices) -> (Prices, Fuel) {
    let prices = Prices {
        fuel_per_l: given.per_l,
        co2_per_kg: given.per_co2_kg,
        wait_per_min: given.per_wait_min,
        distance_per_km: given.per_km,
        duration_per_min: given.per_min,
        ..Prices::default()
    };
    (
        prices,
        given.fuel.map_or(Fuel::DIESEL, |[heating, density, co2]| {
            Fuel::new(heating, density, co2)
        }),
    )
}

pub(crate) fn travel<'t>(
    kind: TravelKind,
    (speed_kmh, detour, round): (f64, Option<f64>, Option<(i8, f64)>),
    zones: &'t [Zone],
    [distances_m, durations_s]: [&'t [f64]; 2],
) -> Travel<'t> {
    match kind {
        TravelKind::Zones => Travel::Zones { speed_kmh, zones },
        TravelKind::Matrix => Travel::Matrix {
            distances_m,
            durations_s,
        },
        kind => Travel::Straight(Straight {
            speed_kmh,
            detour_factor: detour.unwrap_or(1.0),
            geographic: kind == TravelKind::Globe,
            rounding: match round {
                None => Rounding::None,
                Some((..0, step)) => Rounding::Down(step),
                Some((0, step)) => Rounding::Nearest(step),
                Some((_, step)) => Rounding::Up(step),
            },
        }),
    }
}
