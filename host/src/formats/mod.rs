//! Files in and out.

pub(crate) mod benchmark;
pub(crate) mod files;
pub(crate) mod geojson;
pub(crate) mod json;
mod layout;
pub(crate) mod osrm;
pub(crate) mod plan;
pub(crate) mod problem;
pub(crate) mod schema;
pub(crate) mod sheet;
pub(crate) mod state;
pub(crate) mod tabular;
pub(crate) mod time;
