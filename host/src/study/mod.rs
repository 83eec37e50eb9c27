//! What-if studies: the paper's, on generated cities, and the same questions on a user's problem.

mod carbon;
mod own;
mod paper;
mod runs;
mod tables;

pub(crate) use own::of_problem;
pub(crate) use paper::of_paper;

pub(crate) use tables::{Section, Study};
