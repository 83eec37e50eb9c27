//! Road distances, times and streets from a router that the user names. Nothing else in the program opens a connection.

mod cache;
pub(crate) mod http;
mod options;
mod osrm;
mod protocol;
mod table;
mod valhalla;

use std::collections::HashSet;
use std::sync::Arc;

use greenhaul_core::Point;

use crate::domain::plan::Plan;
use crate::domain::problem::Travel;
use crate::domain::state::State;
use crate::error::{Error, Result, refuse};
use crate::problem::{Coordinates, Problem, streets};
use cache::Cache;
pub(crate) use options::{Kind, RouterOptions};
use protocol::{Failure, Protocol};

/// Is told how much is done, and of how much. Returns false to give up.
pub(crate) type Watch<'w> = &'w mut dyn FnMut(usize, usize) -> bool;

pub(crate) struct Router {
    protocol: Box<dyn Protocol>,
    cache: Cache,
    /// What the user should be told of the answers so far.
    pub warnings: Vec<String>,
}

impl Router {
    /// The problem with this router's matrix as its travel.
    pub fn connect(&mut self, problem: &Problem, watch: Watch) -> Result<Problem> {
        let travel = self.travel(&sites(problem), watch)?;
        let mut routed = problem.with_matrix(travel)?;
        routed
            .assumptions
            .push(format!("travel: {}", self.protocol.description()));
        Ok(routed)
    }

    /// Gives a state that adds or moves orders a matrix with their rows, unless it has its own travel.
    pub fn extend(
        &mut self,
        problem: &Problem,
        plan: &Plan,
        state: &mut State,
        watch: Watch,
    ) -> Result<()> {
        let moves = |change: &crate::ClientChange| {
            ["lat", "lon"]
                .iter()
                .any(|key| change.keys.contains_key(*key))
        };
        if state.travel.is_some()
            || state.shared_travel.is_some()
            || (state.new_clients.is_empty() && !state.changed_clients.iter().any(moves))
        {
            return Ok(());
        }
        let (mut sites, day) = (sites(problem), plan.day.clone().unwrap_or_default());
        let mut known: HashSet<&String> = problem.client_index.keys().collect();
        for client in day
            .new_clients
            .iter()
            .chain(&state.new_clients)
            .filter(|client| known.insert(&client.id))
        {
            let Some((lon, lat)) = client
                .lon
                .zip(client.lat)
                .filter(|(lon, lat)| lon.abs() <= 180.0 && lat.abs() <= 90.0)
            else {
                refuse!(
                    "the new order {} needs a lat and a lon for the router",
                    crate::words::quoted(&client.id)
                );
            };
            sites.push((client.id.clone(), [lon, lat]));
        }
        let earlier = day
            .changed_clients
            .iter()
            .map(|client| (&client.id, [client.lon, client.lat]));
        let latest = state.changed_clients.iter().map(|change| {
            (
                &change.id,
                ["lon", "lat"].map(|key| change.keys.get(key)?.as_f64()),
            )
        });
        for (id, moved) in earlier.chain(latest) {
            for (_, point) in sites[problem.depots.len()..]
                .iter_mut()
                .filter(|(own, _)| own == id)
            {
                *point = [0, 1].map(|axis| moved[axis].unwrap_or(point[axis]));
            }
        }
        let speed_profile = day
            .travel
            .as_deref()
            .unwrap_or(problem.travel())
            .speed_profile
            .clone();
        state.shared_travel = Some(Arc::new(Travel {
            speed_profile,
            ..self.travel(&sites, watch)?
        }));
        Ok(())
    }

    /// The streets through two points or more, as an encoded polyline.
    pub fn polyline(&self, points: &[Point]) -> Result<String> {
        let line = self.line_through(points)?.into_iter().map(Into::into);
        polyline::encode_coordinates(line, 5)
            .map_err(|_| Error::environment("the router's streets are not on Earth"))
    }

    fn line_through(&self, points: &[Point]) -> Result<Vec<Point>> {
        match self.protocol.line(points) {
            Ok(line) => Ok(line),
            Err(Failure::Fatal(error)) => Err(error),
            // A router takes only so many points at once.
            Err(_) if points.len() > 2 => {
                let middle = points.len() / 2;
                let mut line = self.line_through(&points[..=middle])?;
                line.pop();
                line.extend(self.line_through(&points[middle..])?);
                Ok(line)
            }
            Err(_) => Err(Error::environment(format!(
                "the router has no streets through {points:?}"
            ))),
        }
    }

    /// Gives each leg its streets. The plan is good without them, so a failure is a warning.
    pub fn draw(&mut self, problem: &Problem, plan: &mut Plan, watch: Watch) {
        let legs = plan.routes.iter().map(|route| route.legs.len()).sum();
        let (mut done, mut missing, mut failure) = (0, 0, None);
        streets::draw(problem, plan, |ends| {
            done += 1;
            if let Some(line) = self.cache.line(ends) {
                return Some(line);
            }
            let answer =
                (failure.is_none() && watch(done, legs)).then(|| self.protocol.line(&ends));
            match answer {
                Some(Ok(line)) => {
                    self.cache.keep_line(ends, &line);
                    return Some(line);
                }
                Some(Err(Failure::Fatal(error))) => failure = Some(error),
                _ => {}
            }
            missing += 1;
            None
        });
        if missing > 0 {
            let why = failure.map_or(String::new(), |error| format!(": {error}"));
            self.warnings.push(format!(
                "no streets for {}, which are drawn straight{why}",
                crate::words::count(missing, "leg")
            ));
        }
        self.warnings.extend(self.cache.take_warning());
    }
}

/// Each site's id and position, in the order of a matrix.
fn sites(problem: &Problem) -> Vec<(String, Point)> {
    (0..problem.sites())
        .map(|site| (problem.site_id(site).into(), problem.position(site)))
        .collect()
}

fn require_geographic(problem: &Problem) -> Result<()> {
    if problem.coordinates != Coordinates::Geographic {
        refuse!(
            "{}: a router needs lat and lon for every site; give them, or leave --router out",
            problem.name
        );
    }
    Ok(())
}
