//! A leg of the old plan under another load, or at another speed.

use greenhaul_core as core;

use crate::domain::day::Spot;
use crate::domain::plan::Leg;
use crate::problem::Problem;

/// Two times this close are the same.
pub(super) const NOISE_S: f64 = 1e-5;

/// The leg under the second load, given what it uses under the first. A load's share has no drag in it.
pub(super) fn refuelled(
    problem: &Problem,
    vehicle_type: usize,
    leg: &Leg,
    loads_kg: [f64; 2],
) -> Leg {
    let mut way = core::Leg::default();
    (way.metres, way.seconds) = (leg.distance_km * 1000.0, leg.duration_s);
    let [old, new] = loads_kg.map(|load_kg| problem.uses(vehicle_type, &way, load_kg));
    problem.using(
        vehicle_type,
        (leg.used() + (new - old)).max(0.0),
        leg.clone(),
    )
}

/// The leg if it takes so long, as traffic has changed. What it then uses is an estimate.
pub(super) fn retimed(
    problem: &Problem,
    vehicle_type: usize,
    leg: Leg,
    load_kg: f64,
    duration_s: f64,
) -> Leg {
    if (duration_s - leg.duration_s).abs() <= NOISE_S {
        return leg;
    }
    let uses = |seconds| {
        problem.uses(
            vehicle_type,
            &core::Leg::steady(leg.distance_km * 1000.0, seconds),
            load_kg,
        )
    };
    let used = (leg.used() + uses(duration_s) - uses(leg.duration_s)).max(0.0);
    problem.using(vehicle_type, used, Leg { duration_s, ..leg })
}

/// No drive at all.
pub(super) fn no_leg(problem: &Problem, at: &Spot) -> Leg {
    let point = at.point.filter(|_| problem.has_zones());
    Leg {
        path: point.map(|point| vec![point]),
        speeds_kmh: point.map(|_| Vec::new()),
        ..Leg::default()
    }
}
