//! The commands that make and check plans.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::input::{Input, InputOptions};
use super::outcome::Outcome;
use super::output::Output;
use super::plan_file::PlanFile;
use super::search::{Budget, Method};
use super::state_flags::StateFlags;
use super::{roads, summary};
use crate::check::check;
use crate::commands::console::{say, warn};
use crate::domain::plan::Plan;
use crate::error::{Result, refuse};
use crate::formats::{files, json};
use crate::problem::day::updated;
use crate::replan::Replanning;
use crate::solve::settings::Settings;
use crate::solve::solve_watched;
use crate::words::printable;

/// A time limit starts once a router has answered, or a slow one would leave the search nothing.
fn after_router(began: Instant, options: &InputOptions) -> Instant {
    if options.router.is_given() {
        Instant::now()
    } else {
        began
    }
}

#[derive(Args)]
pub(super) struct Solve {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    method: Method,
    /// Start from this plan; the answer is no worse
    #[arg(long, value_name = "PLAN")]
    initial: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl Solve {
    pub fn run(&self, began: Instant) -> Result<Outcome> {
        let problem = self.input.read(None)?;
        let mut inputs = self.input.files();
        // The new plan may replace the one that it started from.
        inputs.extend(
            self.initial
                .as_ref()
                .filter(|&old| !self.output.replaces(old)),
        );
        self.output
            .probe(&problem, &[&self.method.trace], &inputs)?;
        let settings = Settings {
            initial: self
                .initial
                .as_ref()
                .map(|path| PlanFile::read(path)?.for_problem(&problem))
                .transpose()?,
            ..self.budget.settings()
        };
        let plan = self.method.run(
            settings,
            after_router(began, &self.input.options),
            |settings, watch| solve_watched(&problem, settings, watch),
        )?;
        let plan = self.input.add_roads(&problem, plan)?;
        self.output.write(&problem, &plan, &[&self.method.trace])
    }
}

#[derive(Args)]
#[command(
    override_usage = "greenhaul check [OPTIONS] <PROBLEM> <PLAN>\n       greenhaul check [OPTIONS] --clients <FILE> --depots <FILE> <PLAN>"
)]
pub(super) struct Check {
    /// A problem file, VROOM's input or a benchmark file, unless there are spreadsheets; then a plan for it, a replanned day or VROOM's output
    #[arg(required = true, num_args = 1..=2)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: InputOptions,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

impl Check {
    pub fn run(&self) -> Result<Outcome> {
        let (input, [path]) = self.options.take_problem(&self.files) else {
            refuse!("name a problem and a plan; with spreadsheets, only the plan");
        };
        let file = PlanFile::read(path);
        let problem = input.read_listing_defaults(file.as_ref().ok().and_then(PlanFile::own))?;
        let plan = file?.for_problem(&problem)?;
        let verdict = check(&problem, &plan).map_err(|error| error.within(path.display()))?;
        say(&if self.json {
            json::to_text(&verdict)
        } else {
            printable(&summary::verdict(&verdict))
        })?;
        Ok(if verdict.valid {
            Outcome::Done
        } else {
            Outcome::Flawed
        })
    }
}

#[derive(Args)]
pub(super) struct ReplanArgs {
    /// A problem file or a benchmark file, unless there are spreadsheets; then its plan, or a replanned day; then a state, unless --now is given
    #[arg(required = true, num_args = 1..=3, value_name = "FILES")]
    files: Vec<PathBuf>,
    /// Write the problem with the new clients in, the cancelled ones out and the new travel
    #[arg(long, value_name = "FILE")]
    updated_problem: Option<PathBuf>,
    /// What a change must save for each stop that it moves [default: a tenth of the running cost per stop]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    change_cost: Option<f64>,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    options: InputOptions,
    #[command(flatten)]
    state_flags: StateFlags,
    #[command(flatten)]
    output: Output,
}

impl ReplanArgs {
    /// The new plan may replace the old one, and the updated problem the old problem.
    pub fn run(
        &self,
        trace: &Option<PathBuf>,
        began: Instant,
        replan: impl FnOnce(&Replanning, Settings, Instant) -> Result<Plan>,
    ) -> Result<Outcome> {
        let (input, plan_file, state_file) = match self.options.take_problem(&self.files) {
            (input, [plan]) => (input, plan, None),
            (input, [plan, state]) => (input, plan, Some(state)),
            _ => refuse!(
                "name a problem, a plan and perhaps a state; with spreadsheets, leave out the problem"
            ),
        };
        let old = Plan::read(plan_file);
        let (problem, old) = (input.read(old.as_ref().ok())?, old?);
        let mut state = self
            .state_flags
            .state(state_file, &self.options, &problem, &old)?;
        roads::ask(
            &self.options.router,
            &problem,
            "asking for new orders",
            |router, watch| router.extend(&problem, &old, &mut state, watch),
        )?;
        let mut inputs = input.files();
        inputs.retain(|&path| {
            Some(path)
                != input
                    .problem_file()
                    .filter(|_| self.updated_problem.as_ref() == Some(path))
        });
        inputs.extend(state_file.into_iter().chain(self.state_flags.files()));
        inputs.extend(Some(plan_file).filter(|&old| !self.output.replaces(old)));
        self.output
            .probe(&problem, &[trace, &self.updated_problem], &inputs)?;
        let day = Replanning::new(&problem, &old, &state, self.change_cost)?;
        let settings = Settings {
            change_cost: self.change_cost,
            // The updated problem's matrix counts twice: it is cut to size, and then written.
            matrices_to_write: 2 * u32::from(self.updated_problem.is_some()),
            ..self.budget.settings()
        };
        let plan = input.add_roads(
            &day.problem,
            replan(&day, settings, after_router(began, &self.options))?,
        )?;
        warn(plan.warnings());
        let outcome = self
            .output
            .write(&day.problem, &plan, &[trace, &self.updated_problem])?;
        self.updated_problem
            .iter()
            .try_for_each(|path| files::write(path, &updated(&day.problem, &plan)?.to_json()))?;
        Ok(outcome)
    }
}

#[derive(Args)]
#[command(
    override_usage = "greenhaul replan [OPTIONS] <PROBLEM> <PLAN> [STATE]\n       greenhaul replan [OPTIONS] --clients <FILE> --depots <FILE> <PLAN> [STATE]"
)]
pub(super) struct Replan {
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    args: ReplanArgs,
}

impl Replan {
    pub fn run(&self, began: Instant) -> Result<Outcome> {
        self.args
            .run(&self.method.trace, began, |day, settings, began| {
                self.method.run(settings, began, |settings, watch| {
                    day.search(settings, watch)
                })
            })
    }
}
