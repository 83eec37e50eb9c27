//! Where a plan goes.

use std::path::{Path, PathBuf};

use clap::Args;

use super::input::list_defaults;
use super::outcome::Outcome;
use super::summary;
use crate::commands::console::{remark, say};
use crate::domain::plan::Plan;
use crate::error::Result;
use crate::formats::{files, geojson, sol, stop_book, stop_list};
use crate::problem::Problem;
use crate::report;
use crate::words::{count, printable};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// Write the plan here; as a VRPLIB solution if the name ends in .sol
    #[arg(short, long, value_name = "PLAN")]
    output: Option<PathBuf>,
    /// Print the plan instead of a summary
    #[arg(long)]
    json: bool,
    /// Write a page with a map, timelines and stop lists
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    tiles: Option<report::Tiles>,
    /// Write routes and sites for GIS tools; needs lat and lon
    #[arg(long, value_name = "FILE")]
    geojson: Option<PathBuf>,
    /// Write the stops for drivers; as a workbook with a tab for each truck if the name ends in .xlsx
    #[arg(long, value_name = "FILE.csv", visible_alias = "csv")]
    stops: Option<PathBuf>,
}

impl Output {
    pub fn probe(
        &self,
        problem: &Problem,
        more: &[&Option<PathBuf>],
        inputs: &[&PathBuf],
    ) -> Result<()> {
        self.geojson
            .iter()
            .try_for_each(|_| geojson::require_geographic(problem))?;
        if let Some(path) = self.output.as_ref().filter(|path| sol::is_named(path)) {
            sol::require_expressible(problem).map_err(|error| error.within(path.display()))?;
        }
        files::probe(&self.paths(more).collect::<Vec<_>>(), inputs)
    }

    /// Whether the plan is written to that file.
    pub fn replaces(&self, path: &Path) -> bool {
        self.output.as_deref().map(files::identity) == Some(files::identity(path))
    }

    fn paths<'p>(&'p self, more: &[&'p Option<PathBuf>]) -> impl Iterator<Item = &'p PathBuf> {
        let own = [&self.output, &self.report, &self.geojson, &self.stops];
        own.into_iter().chain(more.iter().copied()).flatten()
    }

    /// `problem` has any new clients of the day. `more` are the outputs that the caller writes.
    pub fn write(
        &self,
        problem: &Problem,
        plan: &Plan,
        more: &[&Option<PathBuf>],
    ) -> Result<Outcome> {
        let defaults = &problem.all_assumptions();
        let text = if self.json || self.output.is_some() {
            plan.to_json()
        } else {
            String::new()
        };
        // What goes to standard output has it to itself.
        let is_piped = self.paths(more).any(|path| files::is_standard_output(path));
        // Every output is tried, so that one full disk does not lose the plan.
        let written = [
            self.output
                .iter()
                .try_for_each(|path| match sol::is_named(path) {
                    true => files::write(path, &sol::write(problem, plan)?),
                    false => files::write(path, &text),
                }),
            if is_piped {
                remark(summary::plan(problem, plan, defaults).trim_end());
                Ok(())
            } else if self.json {
                say(&text)
            } else {
                say(&printable(&summary::plan(problem, plan, defaults)))
            },
            self.report.iter().try_for_each(|path| {
                files::write(
                    path,
                    &report::plan_page(problem, plan, defaults, self.tiles.as_ref())?,
                )
            }),
            self.geojson
                .iter()
                .try_for_each(|path| files::write(path, &geojson::write(problem, plan)?)),
            self.stops.iter().try_for_each(|path| {
                match path
                    .extension()
                    .is_some_and(|kind| kind.eq_ignore_ascii_case("xlsx"))
                {
                    true => files::write(path, &stop_book::write(problem, plan)?),
                    false => files::write(path, &stop_list::write(problem, plan)),
                }
            }),
        ];
        if self.json && !is_piped {
            list_defaults(problem, defaults);
            plan.changes().iter().for_each(|change| remark(change));
            if problem.is_short(plan) {
                remark(&format!(
                    "warning: {} unserved; the plan says why",
                    count(plan.unserved.len(), "client")
                ));
            }
        }
        written.into_iter().collect::<Result<()>>()?;
        // Leaving out optional clients is no flaw.
        Ok(if problem.is_short(plan) {
            Outcome::Flawed
        } else {
            Outcome::Done
        })
    }
}
