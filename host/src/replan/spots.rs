//! Where a truck is: at a site, at a point, or part of the way along a road.

use greenhaul_core as core;

use crate::domain::day::Spot;
use crate::problem::{Coordinates, Problem};

pub(super) fn spot(problem: &Problem, site: usize) -> Spot {
    let id = Some(problem.site_id(site).to_owned());
    let (depot, client) = if site < problem.depots.len() {
        (id, None)
    } else {
        (None, id)
    };
    Spot {
        depot,
        client,
        point: (problem.coordinates != Coordinates::Missing).then(|| problem.position(site)),
        remaining: None,
    }
}

/// The site that a spot names, if the problem has it.
pub(super) fn site(problem: &Problem, spot: &Spot) -> Option<usize> {
    let client = || Some(problem.depots.len() + problem.client_index.get(spot.client.as_ref()?)?);
    spot.depot
        .as_ref()
        .and_then(|id| problem.depot_index.get(id).copied())
        .or_else(client)
}

/// A spot that the problem's travel can start from. A matrix knows only its sites, so the nearest stands in.
pub(super) fn reachable(problem: &Problem, given: &Spot) -> Spot {
    if !problem.has_matrix() || site(problem, given).is_some() {
        return given.clone();
    }
    let km = |&site: &usize| {
        given
            .point
            .and_then(|point| problem.direct_km(point, problem.position(site)))
            .unwrap_or(0.0)
    };
    spot(
        problem,
        (0..problem.sites())
            .min_by(|a, b| km(a).total_cmp(&km(b)))
            .unwrap_or(0),
    )
}

/// The km and the seconds from one spot to another that is further along the same road.
pub(super) fn along_road(from: &Spot, to: &Spot) -> Option<[f64; 2]> {
    let ([from_km, from_s], [to_km, to_s]) = (from.remaining?, to.remaining?);
    ((&from.depot, &from.client) == (&to.depot, &to.client) && from_km >= to_km && from_s >= to_s)
        .then_some([from_km - to_km, from_s - to_s])
}

/// In the core's terms. A client that has moved since is no longer where the spot is.
pub(super) fn place(problem: &Problem, spot: &Spot) -> core::Place {
    let (site, point) = (
        site(problem, &reachable(problem, spot)),
        spot.point.unwrap_or_default(),
    );
    match (site, spot.remaining) {
        (Some(site), Some([km, seconds])) => {
            core::Place::before(site, core::Leg::steady(km * 1000.0, seconds), point)
        }
        (Some(site), None)
            if problem.has_matrix()
                || spot
                    .point
                    .is_none_or(|point| point == problem.position(site)) =>
        {
            core::Place::site(site)
        }
        _ => core::Place::point(point),
    }
}
