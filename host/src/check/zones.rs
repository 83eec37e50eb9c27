//! Checks that a stated path follows the streets at speeds that they allow.

use greenhaul_core::Point;

use crate::domain::plan::Leg;
use crate::domain::problem::Zone;

const CLOSE_KM: f64 = 1e-6;

/// Joins a leg's two sites by stretches that are parallel to an axis.
pub(super) struct Path(Vec<Street>);

struct Street {
    ends: [Point; 2],
    /// The axis that it runs along.
    along: usize,
    kmh: f64,
}

impl Path {
    pub fn stated(ends: [Point; 2], leg: Option<&Leg>) -> Result<Self, String> {
        let Some((path, speeds)) =
            leg.and_then(|leg| leg.path.as_ref().zip(leg.speeds_kmh.as_ref()))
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
        let street = |(pair, &kmh): (&[Point], &f64)| {
            let (a, b) = (pair[0], pair[1]);
            let along = usize::from((a[1] - b[1]).abs() > (a[0] - b[0]).abs());
            if (a[1 - along] - b[1 - along]).abs() > CLOSE_KM {
                return Err(format!("the stretch from {a:?} to {b:?} is diagonal"));
            }
            if kmh <= 0.0 {
                return Err(format!(
                    "the stretch from {a:?} to {b:?} is driven at {kmh} km/h"
                ));
            }
            let ends = [a, b];
            Ok(Street { ends, along, kmh })
        };
        let streets = path.windows(2).zip(speeds).map(street);
        streets.collect::<Result<_, _>>().map(Self)
    }

    /// Each stretch's km and km/h.
    pub fn lengths_and_speeds(&self) -> impl Iterator<Item = (f64, f64)> {
        self.0.iter().map(|street| {
            let [a, b] = street.ends.map(|end| end[street.along]);
            ((a - b).abs(), street.kmh)
        })
    }

    /// A stretch on a zone's border may take the speed of either side.
    pub fn check_speeds(&self, outside_kmh: f64, zones: &[Zone]) -> Result<(), String> {
        for &Street { ends, along, kmh } in &self.0 {
            let [a, b] = ends;
            let (low, high) = (a[along].min(b[along]), a[along].max(b[along]));
            let mut cuts: Vec<f64> = zones
                .iter()
                .flat_map(|zone| [zone.min[along], zone.max[along]])
                .filter(|&at| low < at && at < high)
                .chain([low, high])
                .collect();
            cuts.sort_by(f64::total_cmp);
            for piece in cuts
                .windows(2)
                .filter(|piece| piece[1] - piece[0] > CLOSE_KM)
            {
                let middle = [(piece[0] + piece[1]) / 2.0, a[1 - along]];
                let allowed = [false, true]
                    .map(|side| speed_beside(zones, along, middle, side).unwrap_or(outside_kmh));
                if allowed.iter().all(|speed| (speed - kmh).abs() > 1e-6) {
                    return Err(format!(
                        "the stretch from {a:?} to {b:?} is driven at {kmh} km/h where the speed is {} km/h",
                        allowed[0]
                    ));
                }
            }
        }
        Ok(())
    }
}

/// The speed of the innermost zone just to one side of a street, at a point given along it and across it.
fn speed_beside(
    zones: &[Zone],
    along: usize,
    [at, across]: Point,
    upper_side: bool,
) -> Option<f64> {
    let area_and_speed = |zone: &Zone| {
        let &Zone {
            min,
            max,
            speed_kmh,
            meta: _,
        } = zone;
        let (low, high) = (min[1 - along], max[1 - along]);
        let beside = if upper_side {
            low <= across && across < high
        } else {
            low < across && across <= high
        };
        (beside && min[along] < at && at < max[along])
            .then_some(((max[0] - min[0]) * (max[1] - min[1]), speed_kmh))
    };
    zones
        .iter()
        .filter_map(area_and_speed)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, speed_kmh)| speed_kmh)
}
