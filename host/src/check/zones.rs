//! Checks that a stated path follows the streets at speeds that they allow.

use greenhaul_core::{self as core, Point, Zone};

use crate::Leg;

const CLOSE_KM: f64 = 1e-6;

pub(super) fn stretches(
    outside_kmh: f64,
    zones: &[Zone],
    ends: [Point; 2],
    leg: Option<&Leg>,
) -> Result<Vec<core::Leg>, String> {
    let Some((path, speeds)) = leg.and_then(|leg| leg.path.as_ref().zip(leg.speeds_kmh.as_ref()))
    else {
        return Err("the leg has no path and speeds_kmh; `solve --initial PLAN --iterations 0` fills them in".into());
    };
    if path.len() != speeds.len() + 1 {
        return Err(format!(
            "the path has {} points and {} speeds, but needs one speed for each stretch",
            path.len(),
            speeds.len()
        ));
    }
    for (point, end) in [path[0], path[path.len() - 1]].into_iter().zip(ends) {
        if (point[0] - end[0]).abs().max((point[1] - end[1]).abs()) > CLOSE_KM {
            return Err(format!(
                "the path has {point:?} where it should have {end:?}"
            ));
        }
    }
    let stretch = |(pair, &kmh): (&[Point], &f64)| {
        let (a, b) = (pair[0], pair[1]);
        let along = usize::from((a[1] - b[1]).abs() > (a[0] - b[0]).abs());
        if (a[1 - along] - b[1 - along]).abs() > CLOSE_KM {
            return Err(format!("the stretch from {a:?} to {b:?} is diagonal"));
        }
        let (low, high) = (a[along].min(b[along]), a[along].max(b[along]));
        let borders = zones
            .iter()
            .flat_map(|zone| [zone.min[along], zone.max[along]]);
        let mut cuts: Vec<f64> = borders
            .filter(|&at| low < at && at < high)
            .chain([low, high])
            .collect();
        cuts.sort_by(f64::total_cmp);
        for piece in cuts
            .windows(2)
            .filter(|piece| piece[1] - piece[0] > CLOSE_KM)
        {
            let beside = |side| {
                speed_beside(
                    outside_kmh,
                    zones,
                    along,
                    [(piece[0] + piece[1]) / 2.0, a[1 - along]],
                    side,
                )
            };
            let allowed = [beside(false), beside(true)];
            if allowed.iter().all(|speed| (speed - kmh).abs() > 1e-6) {
                return Err(format!(
                    "the stretch from {a:?} to {b:?} is driven at {kmh} km/h where the speed is {} km/h",
                    allowed[0]
                ));
            }
        }
        if kmh <= 0.0 {
            return Err(format!(
                "the stretch from {a:?} to {b:?} is driven at {kmh} km/h"
            ));
        }
        Ok(core::Leg::steady(
            (high - low) * 1000.0,
            (high - low) / kmh * 3600.0,
        ))
    };
    path.windows(2).zip(speeds).map(stretch).collect()
}

/// The speed just to one side of a street, at a point given along it and across it.
fn speed_beside(
    outside_kmh: f64,
    zones: &[Zone],
    along: usize,
    [at, across]: Point,
    upper_side: bool,
) -> f64 {
    let covers = |zone: &&Zone| {
        let (low, high) = (zone.min[1 - along], zone.max[1 - along]);
        zone.min[along] < at
            && at < zone.max[along]
            && if upper_side {
                low <= across && across < high
            } else {
                low < across && across <= high
            }
    };
    let area = |zone: &Zone| (zone.max[0] - zone.min[0]) * (zone.max[1] - zone.min[1]);
    zones
        .iter()
        .filter(covers)
        .min_by(|a, b| area(a).total_cmp(&area(b)))
        .map_or(outside_kmh, |zone| zone.speed_kmh)
}
