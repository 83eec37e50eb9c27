//! VROOM's JSON: its input as one of our problems, and a plan as its output.

mod answer;
mod day;
mod fleet;
mod horizon;
mod input;
mod matrices;
mod output;
mod places;
mod request;
mod routes;
mod schedule;
mod translate;
mod units;

use serde::Deserialize;
use serde::de::IgnoredAny;

pub(crate) use answer::Answer;
pub(crate) use input::DEFAULT_PROFILE;
pub(crate) use matrices::Tables;
pub(crate) use request::Request;
pub(crate) use routes::{GivenRoute, given_routes, read_solution};

use crate::domain::problem::ProblemFile;
use crate::error::Result;

/// Whether a JSON object has the keys of VROOM's input, which no problem file has.
pub(crate) fn is_input(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Keys {
        vehicles: Option<IgnoredAny>,
        jobs: Option<IgnoredAny>,
        vehicle_types: Option<IgnoredAny>,
        clients: Option<IgnoredAny>,
    }
    serde_json::from_str(text).is_ok_and(|keys: Keys| {
        keys.vehicles.or(keys.jobs).is_some() && keys.vehicle_types.or(keys.clients).is_none()
    })
}

/// For `solve`, `check` and `convert`, which ask no router for the matrices that it lacks.
pub(crate) fn problem_file(text: &str) -> Result<ProblemFile> {
    Request::parse(text)?.into_file()
}
