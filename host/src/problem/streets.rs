//! What a plan keeps of a router's answers: the matrix, and each leg's streets.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use greenhaul_core::Point;

use super::indexed::{Coordinates, Problem};
use crate::domain::day::WaypointKind;
use crate::domain::plan::{Plan, RoadTable};
use crate::domain::problem::Travel;
use crate::error::{Result, refuse};

impl Problem {
    /// With a matrix as its travel. A matrix knows nothing of the time of day, so the speed profile stays.
    pub(crate) fn with_matrix(&self, matrix: Travel) -> Result<Self> {
        let (mut file, speed_profile) = (self.file.clone(), self.travel().speed_profile.clone());
        file.travel = Some(Arc::new(Travel {
            speed_profile,
            meta: self.travel().meta.clone(),
            ..matrix
        }));
        let assumptions = self
            .assumptions
            .iter()
            .filter(|words| !words.starts_with("travel: "));
        Ok(Self {
            assumptions: assumptions.cloned().collect(),
            reading: self.reading.clone(),
            ..Self::new(&self.name, file)?
        })
    }

    /// Its matrix, for a plan to carry.
    pub(crate) fn road_table(&self) -> Option<Arc<RoadTable>> {
        let (distances_m, durations_s) = (
            self.travel().distances_m.clone()?,
            self.travel().durations_s.clone()?,
        );
        Some(Arc::new(RoadTable {
            sites: self.positions(),
            distances_m,
            durations_s,
        }))
    }

    fn positions(&self) -> Vec<Point> {
        (0..self.sites()).map(|site| self.position(site)).collect()
    }

    /// With the roads that a plan was made on, unless the problem has a matrix of its own.
    pub(crate) fn on_roads_of(&self, plan: &Plan) -> Result<Cow<'_, Self>> {
        let Some(roads) = plan.roads.as_ref().filter(|_| !self.has_matrix()) else {
            return Ok(Cow::Borrowed(self));
        };
        if self.coordinates != Coordinates::Geographic || roads.sites != self.positions() {
            refuse!(
                "the plan's `roads` are for other sites than those of {}; use the problem that the plan was made for",
                self.name
            );
        }
        let mut routed = self.with_matrix(Travel::matrix(
            roads.distances_m.clone(),
            roads.durations_s.clone(),
        ))?;
        routed
            .assumptions
            .push("travel: the router's matrix that the plan carries".into());
        Ok(Cow::Owned(routed))
    }
}

/// Sets each leg's geometry from the streets that `find` has between two points.
pub(crate) fn draw(
    problem: &Problem,
    plan: &mut Plan,
    mut find: impl FnMut([Point; 2]) -> Option<Vec<Point>>,
) {
    let ends: Vec<Option<usize>> = problem
        .trips(&plan.routes)
        .iter()
        .map(|trip| trip.end)
        .collect();
    for (route, end) in plan.routes.iter_mut().zip(ends) {
        let mut here = problem.position(problem.depot_index[&route.depot]);
        let stops = route
            .stops
            .iter()
            .map(|stop| Some(problem.clients[problem.client_index[&stop.client]].position));
        for (leg, goal) in route
            .legs
            .iter_mut()
            .zip(stops.chain([end.map(|site| problem.position(site))]))
        {
            // A truck's position on the way is an estimate, and may be off the road.
            let calls = leg
                .waypoints()
                .filter(|waypoint| waypoint.kind != WaypointKind::Position || goal.is_none());
            let (mut line, mut has_streets) = (vec![here], false);
            for next in calls.filter_map(|waypoint| waypoint.at.point).chain(goal) {
                let streets = if next == here {
                    None
                } else {
                    find([here, next])
                };
                has_streets |= streets.is_some();
                line.extend(streets.into_iter().flatten().chain([next]));
                here = next;
            }
            line.dedup();
            leg.geometry = has_streets.then_some(line);
            leg.parts
                .iter_mut()
                .for_each(|part| part.drive.geometry = None);
        }
    }
}

/// Gives a replanned day the streets of the legs that it shares with the old plan.
pub(crate) fn keep(problem: &Problem, old: &Plan, plan: &mut Plan) {
    let key = |ends: [Point; 2]| ends.map(|end| end.map(f64::to_bits));
    let direct = old
        .routes
        .iter()
        .flat_map(|route| &route.legs)
        .filter(|leg| leg.calls().next().is_none());
    let lines: HashMap<_, _> = direct
        .filter_map(|leg| leg.geometry.as_ref())
        .filter_map(|line| Some((key([*line.first()?, *line.last()?]), line)))
        .collect();
    draw(problem, plan, |ends| {
        lines.get(&key(ends)).map(|&line| line.clone())
    });
}
