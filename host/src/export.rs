//! A plan for people and other tools: the report, the stop list and GeoJSON.

use std::borrow::Cow;

use crate::check::check_merged;
use crate::domain::plan::Plan;
use crate::error::{Result, refuse};
use crate::formats::{geojson, stop_list};
use crate::problem::Problem;
use crate::problem::day::with_day;
use crate::report::plan_page;

impl Plan {
    /// A self-contained page with a map, timelines and stop lists.
    ///
    /// # Errors
    /// If the plan fails its check against `problem`, or leaves figures out.
    pub fn to_html(&self, problem: &Problem) -> Result<String> {
        plan_page(
            &*self.problem_of_the_day(problem)?,
            self,
            &problem.all_assumptions(),
            None,
        )
    }

    /// The stop list for drivers, as CSV.
    ///
    /// # Errors
    /// As [`Self::to_html`].
    pub fn to_stop_list(&self, problem: &Problem) -> Result<String> {
        Ok(stop_list::write(&*self.problem_of_the_day(problem)?, self))
    }

    /// Routes and sites for GIS tools.
    ///
    /// # Errors
    /// As [`Self::to_html`], or if a site has no latitude and longitude.
    pub fn to_geojson(&self, problem: &Problem) -> Result<String> {
        geojson::write(&*self.problem_of_the_day(problem)?, self)
    }

    /// `problem` with a replanned day's new clients. The writers rely on every id and figure, so both are checked here.
    pub(crate) fn problem_of_the_day<'p>(&self, problem: &'p Problem) -> Result<Cow<'p, Problem>> {
        let merged = match problem.on_roads_of(self)? {
            Cow::Borrowed(problem) => with_day(problem, self.day.as_ref())?,
            Cow::Owned(problem) => Cow::Owned(with_day(&problem, self.day.as_ref())?.into_owned()),
        };
        if let Some(fault) = check_merged(&merged, self).broken.first() {
            refuse!(
                "the plan does not fit {}: {fault}; `check` lists every fault",
                problem.name
            );
        }
        if !self.states_every_figure() {
            refuse!(
                "the plan leaves figures out; to fill them in, solve with it as the initial plan and 0 iterations"
            );
        }
        Ok(merged)
    }
}
