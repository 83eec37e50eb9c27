//! Routes in VROOM's terms as decisions for the translated problem: a warm start, or an answer to check.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::input::Step;
use crate::domain::problem::ProblemFile;
use crate::error::{Error, Result, refuse};
use crate::formats::json;
use crate::problem::Problem;
use crate::words::quoted;

/// In `travel.meta`, so that a converted file still has it.
pub(super) const KEY: &str = "vroom";

/// What a problem keeps of the input that it was translated from.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(super) struct Origin {
    pub vehicles: Vec<Vehicle>,
    /// `Problem::import_notes` reads these two back.
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
}

impl Origin {
    pub fn of(file: &ProblemFile) -> Option<Self> {
        Self::deserialize(file.travel.as_ref()?.meta.as_ref()?.get(KEY)?).ok()
    }
}

#[derive(Deserialize, Serialize)]
pub(super) struct Vehicle {
    pub id: u64,
    pub vehicle_type: String,
    /// The ids of the clients in its `steps`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<String>,
}

impl Vehicle {
    pub fn new(id: u64, vehicle_type: &str, steps: &[Step]) -> Self {
        let tasks = steps.iter().filter(|step| step.kind.is_task());
        Self {
            id,
            vehicle_type: vehicle_type.into(),
            steps: tasks
                .map(|step| step.kind.name(step.id.unwrap_or_default()))
                .collect(),
        }
    }

    fn route(&self, problem: &Problem) -> Result<GivenRoute> {
        let unknown = |name: &str| {
            Error::input(format!(
                "vehicle {}: {} is not in the problem",
                self.id,
                quoted(name)
            ))
        };
        let &vehicle_type = problem
            .vehicle_index
            .get(&self.vehicle_type)
            .ok_or_else(|| unknown(&self.vehicle_type))?;
        let client = |id: &String| {
            problem
                .client_index
                .get(id)
                .map(|&index| index as u32)
                .ok_or_else(|| unknown(id))
        };
        Ok(GivenRoute {
            vehicle: self.id,
            vehicle_type,
            depot: problem.vehicle_rules(vehicle_type).depot.unwrap_or(0),
            stops: self.steps.iter().map(client).collect::<Result<_>>()?,
        })
    }
}

/// A vehicle's id, and its route by the problem's indexes.
pub(crate) struct GivenRoute {
    pub vehicle: u64,
    pub vehicle_type: usize,
    pub depot: usize,
    pub stops: Vec<u32>,
}

/// The `steps` of a problem that came from VROOM's input. A converted file may have been edited
/// since, so those that no longer fit are left out.
pub(crate) fn given_routes(problem: &Problem) -> Vec<GivenRoute> {
    let vehicles = Origin::of(&problem.file).unwrap_or_default().vehicles;
    vehicles
        .iter()
        .filter(|vehicle| !vehicle.steps.is_empty())
        .filter_map(|vehicle| vehicle.route(problem).ok())
        .collect()
}

/// The routes of VROOM's output, or `None` if the text is something else.
pub(crate) fn read_solution(problem: &Problem, text: &str) -> Option<Result<Vec<GivenRoute>>> {
    #[derive(Deserialize)]
    struct Coded {
        code: u32,
    }
    let Coded { code } = serde_json::from_str(text).ok()?;
    Some(if code == 0 {
        routes_of(problem, text)
    } else {
        Err(Error::input(format!(
            "this is VROOM's error {code}, and has no routes"
        )))
    })
}

fn routes_of(problem: &Problem, text: &str) -> Result<Vec<GivenRoute>> {
    #[derive(Deserialize)]
    struct Solution {
        routes: Vec<Route>,
    }
    #[derive(Deserialize)]
    struct Route {
        vehicle: u64,
        steps: Vec<Step>,
    }
    let Some(Origin { vehicles, .. }) = Origin::of(&problem.file) else {
        refuse!(
            "this is VROOM's output, but the problem is not from VROOM's input; name the input that it answers"
        );
    };
    let (Solution { routes }, mut used) = (json::parse(text)?, HashSet::new());
    let route = |route: &Route| {
        let free = (vehicles.iter().enumerate())
            .find(|(index, vehicle)| vehicle.id == route.vehicle && used.insert(*index));
        let Some((_, vehicle)) = free else {
            refuse!(
                "vehicle {} is not in the problem, or has two routes",
                route.vehicle
            );
        };
        Vehicle::new(vehicle.id, &vehicle.vehicle_type, &route.steps).route(problem)
    };
    routes.iter().map(route).collect()
}
