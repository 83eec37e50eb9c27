//! The plain data of a problem, a plan and a state. Their serde attributes name the files' keys.

pub(crate) mod bounds;
pub(crate) mod day;
pub(crate) mod energy;
pub(crate) mod fleet;
pub(crate) mod keys;
pub(crate) mod plan;
pub(crate) mod problem;
pub(crate) mod site;
pub(crate) mod state;
pub(crate) mod time;
