//! Numbers the stops so that those near each other are mostly close in every table.
//!
//! The search spends its time waiting for memory unless they are. With positions the order is also
//! an implicit k-d tree (Bentley 1975): the middle stop of a range splits it, by x and y in turn.

use crate::model::problem::Problem;
use crate::travel::kind::Travel;

/// A site's position, relative to the first depot. On the globe it takes the short way across the
/// date line.
pub(super) fn offset(problem: &Problem, site: usize) -> [f64; 2] {
    let (origin, at) = (problem.depots[0].position, problem.position(site));
    let [east, north] = [at[0] - origin[0], at[1] - origin[1]];
    let wraps = problem.travel.is_geographic() && east.abs() > 180.0;
    [
        if wraps {
            east - 360.0 * east.signum()
        } else {
            east
        },
        north,
    ]
}

/// Sorts sites into the order, beginning with a split along `axis`.
pub(super) fn arrange(problem: &Problem, sites: &mut [u32], axis: usize) {
    if sites.len() < 2 {
        return;
    }
    let middle = sites.len() / 2;
    let coordinate = coordinate(problem, sites, axis);
    sites.select_nth_unstable_by(middle, |&a, &b| {
        coordinate(a).total_cmp(&coordinate(b)).then(a.cmp(&b))
    });
    arrange(problem, &mut sites[..middle], 1 - axis);
    arrange(problem, &mut sites[middle + 1..], 1 - axis);
}

/// What a range is split by. A matrix has no axes, so it takes the line between two sites that are
/// far apart (Faloutsos and Lin 1995).
fn coordinate<'p>(
    problem: &'p Problem,
    sites: &[u32],
    axis: usize,
) -> impl Fn(u32) -> f64 + use<'p> {
    let (durations_s, row_len) = match problem.travel {
        Travel::Matrix { durations_s, .. } => (durations_s, problem.sites()),
        _ => (&[][..], 0),
    };
    let seconds =
        move |from: u32, to: u32| durations_s[from as usize * row_len + to as usize].min(1e12);
    let furthest = |from: u32| {
        sites.iter().copied().max_by(|&a, &b| {
            seconds(from, a)
                .total_cmp(&seconds(from, b))
                .then(a.cmp(&b))
        })
    };
    let poles = sites
        .iter()
        .copied()
        .min()
        .filter(|_| row_len > 0)
        .and_then(furthest)
        .and_then(|pole| Some((pole, furthest(pole)?)));
    move |site| match poles {
        Some((one, other)) => seconds(one, site) - seconds(other, site),
        None => offset(problem, site as usize)[axis],
    }
}
