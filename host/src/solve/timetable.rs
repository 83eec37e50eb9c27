//! Storage for the core's `Timetable`, which does the exact walk.

use greenhaul_core::{self as core, Timetable};

use crate::error::Result;
use crate::problem::Problem;

/// Calls `work` with the core's exact scheduler. `model` is `problem` in the core's terms, in mid-day or not.
pub(crate) fn with_timetable<T>(
    problem: &Problem,
    model: &core::Problem,
    work: impl FnOnce(&mut Timetable) -> Result<T>,
) -> Result<T> {
    work(&mut new_timetable(problem, model, &mut Vec::new())?)
}

pub(crate) fn new_timetable<'a>(
    problem: &Problem,
    model: &core::Problem<'a>,
    storage: &'a mut Vec<u64>,
) -> Result<Timetable<'a>> {
    let explain = |error| problem.explain(&error);
    storage.resize(Timetable::words(model).map_err(explain)?, 0);
    Timetable::new(model, storage).map_err(explain)
}
