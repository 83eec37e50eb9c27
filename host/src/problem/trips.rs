//! How a plan's routes, which are trips, make up the days of its trucks.

use std::collections::HashMap;

use greenhaul_core as core;

use super::indexed::Problem;
use crate::domain::plan::{Route, Stop};

/// A route's place in its truck's day.
#[derive(Clone, Copy, Default)]
pub(crate) struct Trip {
    /// The depot where it ends; none with an open end, or if it cannot get there.
    pub end: Option<usize>,
    /// When the truck leaves again, if it reloads.
    pub next_depart_s: Option<f64>,
}

/// For each truck, the indexes of its routes: by departure, or as listed if that is not stated.
pub(crate) fn days(routes: &[Route]) -> Vec<Vec<usize>> {
    let (mut days, mut named) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for (index, route) in routes.iter().enumerate() {
        let day = route.vehicle.as_ref().map_or(days.len(), |vehicle| {
            *named
                .entry((&route.vehicle_type, vehicle))
                .or_insert(days.len())
        });
        match days.get_mut(day) {
            Some(day) => day.push(index),
            None => days.push(vec![index]),
        }
    }
    for day in &mut days {
        if day.iter().all(|&trip| routes[trip].depart_s.is_finite()) {
            day.sort_by(|&a, &b| routes[a].depart_s.total_cmp(&routes[b].depart_s));
        }
    }
    days
}

impl Problem {
    /// One for each route. Their ids must be the problem's.
    pub(crate) fn trips(&self, routes: &[Route]) -> Vec<Trip> {
        let mut trips = vec![Trip::default(); routes.len()];
        for day in days(routes) {
            for (position, &index) in day.iter().enumerate() {
                let (route, next) = (&routes[index], day.get(position + 1));
                let rules = self.vehicle_rules(self.vehicle_index[&route.vehicle_type]);
                let is_open = next.is_none() && rules.end == core::End::Open;
                let stays_out = !route.returned && (route.broken_down || route.stranded || is_open);
                let end = route.end_depot.as_ref().unwrap_or(&route.depot);
                trips[index] = Trip {
                    end: (!stays_out).then(|| self.depot_index[end]),
                    next_depart_s: next.map(|&next| routes[next].depart_s),
                };
            }
        }
        trips
    }

    /// On board on leaving a stop, in the units beside kg.
    pub(crate) fn amounts_after(&self, stop: &Stop) -> core::Amounts {
        self.indexed_amounts(&stop.load)
    }
}
