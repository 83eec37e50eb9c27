//! The one way to a valid problem, whatever it was read from.

use super::indexed::Problem;
use super::{lower, plausibility};
use crate::domain::problem::ProblemFile;
use crate::error::Result;

impl Problem {
    pub(crate) fn new(name: &str, file: ProblemFile) -> Result<Self> {
        let mut problem = lower::lower(name, file).map_err(|error| error.within(name))?;
        let checked = plausibility::before_validation(&problem)
            .and_then(|()| problem.validate())
            .and_then(|()| plausibility::warnings(&problem));
        problem.warnings = checked
            .map_err(|error| error.within(name))?
            .into_iter()
            .map(|warning| format!("{name}: {warning}"))
            .collect();
        Ok(problem)
    }

    /// For a format that has rules of its own on what is a mistake.
    pub(crate) fn unquestioned(name: &str, file: ProblemFile) -> Result<Self> {
        let problem = lower::lower(name, file)?;
        problem.validate()?;
        Ok(problem)
    }

    /// For a file cut from a valid problem, where a few sites alone might look implausible.
    pub(crate) fn part_of(whole: &Self, file: ProblemFile) -> Result<Self> {
        lower::lower(&whole.name, file)
    }

    fn validate(&self) -> Result<()> {
        self.core().validate().map_err(|error| self.explain(&error))
    }
}
