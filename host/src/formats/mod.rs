//! Files in and out.

pub(crate) mod benchmark;
pub(crate) mod files;
pub(crate) mod json;
mod layout;
pub(crate) mod plan;
pub(crate) mod problem;
pub(crate) mod state;
pub(crate) mod time;
