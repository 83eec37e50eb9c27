//! A plan as VROOM's output.

use std::collections::HashSet;

use greenhaul_core::Point;
use serde::Serialize;

use super::day::Day;
use super::output::{ComputingTimes, Route, Summary, Totals, Unassigned};
use super::request::{Request, Task};
use super::routes::Origin;
use crate::domain::plan::{self, Plan};
use crate::error::{Error, Result};
use crate::problem::Problem;

#[derive(Serialize)]
pub(crate) struct Answer<'a> {
    code: u8,
    summary: Summary,
    unassigned: Vec<Unassigned<'a>>,
    routes: Vec<Route<'a>>,
}

impl<'a> Answer<'a> {
    /// `problem` is the request's own, and `plan` has passed its check.
    pub fn new(
        request: &'a Request,
        problem: &Problem,
        plan: &Plan,
        has_geometry: bool,
    ) -> Result<Self> {
        let zeros = vec![0; request.dimensions];
        let nothing = Totals {
            delivery: zeros.clone(),
            amount: zeros.clone(),
            pickup: zeros,
            distance: request.reports_distances(has_geometry).then_some(0),
            ..Totals::default()
        };
        let task = |id: &String| &request.tasks[problem.client_index[id]];
        let route = |(truck, route): (usize, &plan::Route)| {
            let tasks: Vec<&Task> = route.stops.iter().map(|stop| task(&stop.client)).collect();
            let breaks: Vec<usize> = route.legs.iter().map(|leg| leg.breaks.len()).collect();
            let day = Day::new(request, &request.trucks[truck], &tasks, &breaks);
            day.route(nothing.clone()).ok_or_else(|| {
                Error::environment(
                    "a route cannot be timed by VROOM's rules, which is a fault in greenhaul",
                )
            })
        };
        let routes: Vec<Route> = share_out(problem, plan)
            .into_iter()
            .map(route)
            .collect::<Result<_>>()?;
        let mut totals = nothing;
        routes.iter().for_each(|route| totals.add(&route.totals));
        let left_out = |Task {
                            kind, given, place, ..
                        }: &'a Task| Unassigned {
            id: given.id,
            location: (*place).into(),
            kind: *kind,
            description: &given.description,
        };
        Ok(Self {
            code: 0,
            summary: Summary {
                cost: routes
                    .iter()
                    .fold(0, |sum, route| sum.saturating_add(route.cost)),
                routes: routes.len(),
                unassigned: plan.unserved.len(),
                totals,
                violations: [],
                computing_times: ComputingTimes::default(),
            },
            unassigned: plan
                .unserved
                .iter()
                .rev()
                .map(|entry| left_out(task(&entry.client)))
                .collect(),
            routes,
        })
    }

    /// Has `streets` give each route's line, for a profile and the points on its way.
    pub fn draw(
        &mut self,
        request: &Request,
        mut streets: impl FnMut(&str, &[Point]) -> Result<String>,
    ) -> Result<()> {
        let points = request.places.points_on_earth().ok_or_else(|| {
            Error::input("geometry needs a [lon, lat] for every place; add them, or leave -g out")
        })?;
        for route in &mut self.routes {
            let way: Vec<Point> = route.places.iter().map(|&place| points[place]).collect();
            route.geometry = Some(streets(route.profile, &way)?);
        }
        Ok(())
    }

    /// With the milliseconds of loading, solving and routing.
    pub fn into_text(mut self, [loading, solving, routing]: [u128; 3]) -> String {
        self.summary.computing_times = ComputingTimes {
            loading,
            solving,
            routing,
        };
        serde_json::to_string(&self).expect("plain data") + "\n"
    }
}

/// Gives each route one of the vehicles of its type, in the vehicles' order. A vehicle with `steps`
/// gets the route that has most of them.
fn share_out<'p>(problem: &Problem, plan: &'p Plan) -> Vec<(usize, &'p plan::Route)> {
    let vehicles = Origin::of(&problem.file).unwrap_or_default().vehicles;
    let (mut left, mut shared): (Vec<&plan::Route>, _) = (plan.routes.iter().collect(), Vec::new());
    let mut is_out = vec![false; vehicles.len()];
    for least_shared in [1, 0] {
        for (index, vehicle) in vehicles
            .iter()
            .enumerate()
            .filter(|(_, vehicle)| vehicle.steps.len() >= least_shared)
        {
            let steps: HashSet<&String> = vehicle.steps.iter().collect();
            let own =
                left.iter().enumerate().rev().filter(|(_, route)| {
                    !is_out[index] && route.vehicle_type == vehicle.vehicle_type
                });
            let counts = own.map(|(position, route)| {
                (
                    route
                        .stops
                        .iter()
                        .filter(|stop| steps.contains(&stop.client))
                        .count(),
                    position,
                )
            });
            if let Some((_, position)) = counts
                .filter(|&(count, _)| count >= least_shared)
                .max_by_key(|&(count, _)| count)
            {
                is_out[index] = true;
                shared.push((index, left.remove(position)));
            }
        }
    }
    shared.sort_by_key(|&(index, _)| index);
    shared
}
