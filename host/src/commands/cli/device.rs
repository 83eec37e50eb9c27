//! The commands that talk to a device.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, Subcommand};

use super::input::{Input, InputOptions};
use super::outcome::Outcome;
use super::output::Output;
use super::planning::ReplanArgs;
use super::search::{Budget, stop_on_interrupt};
use crate::commands::console::{remark, say, warn};
use crate::device::onboard::{self, Morning, Shown};
use crate::device::{self, Session};
use crate::domain::plan::Plan;
use crate::error::{Result, refuse};
use crate::formats::json;
use crate::solve::settings::Settings;
use crate::words::printable;

#[derive(Args)]
pub(super) struct Port {
    /// A serial device, tcp:HOST:PORT, or local for the same handler in this process
    #[arg(long)]
    port: String,
    /// For a serial device
    #[arg(long, default_value_t = 115_200)]
    baud: u32,
    /// With --port local: the file that stands for the device's flash
    #[arg(long, value_name = "FILE")]
    flash: Option<PathBuf>,
}

impl Port {
    fn open(&self) -> Result<Session> {
        Session::open(&self.port, self.baud, self.flash.as_deref())
    }

    /// Does something to the truck's day, and then prints it.
    fn show(
        &self,
        as_json: bool,
        work: impl FnOnce(&mut Session) -> Result<()>,
    ) -> Result<Outcome> {
        let mut session = self.open()?;
        work(&mut session)?;
        let shown = Shown::read(&mut session)?;
        say(&if as_json {
            json::to_text(&shown)
        } else {
            printable(&shown.text())
        })?;
        Ok(if shown.is_whole() {
            Outcome::Done
        } else {
            Outcome::Flawed
        })
    }

    fn run(
        &self,
        settings: &Settings,
        work: impl FnOnce(&mut Session) -> Result<Plan>,
    ) -> Result<Plan> {
        let mut session = self.open()?;
        stop_on_interrupt(settings);
        let plan = work(&mut session);
        if session.resets > 0 {
            remark(&format!(
                "warning: the device reset, and the job was uploaded again ({} times)",
                session.resets
            ));
        }
        for run in &session.runs {
            let stack = run
                .peak_stack
                .map_or(String::new(), |bytes| format!(", peak stack {bytes} bytes"));
            remark(&format!(
                "device: {} iterations in {} ms of its clock{stack}",
                run.iterations,
                run.micros / 1000
            ));
        }
        plan
    }
}

#[derive(Subcommand)]
pub(super) enum Device {
    /// Plan a day on the device; --time-limit is the device's budget, upload apart
    Solve {
        #[command(flatten)]
        port: Port,
        #[command(flatten)]
        input: Box<Input>,
        #[command(flatten)]
        budget: Budget,
        #[command(flatten)]
        output: Box<Output>,
    },
    /// Replan on the device: the whole day if it fits, else each truck under way in turn; --time-limit is for the whole call
    Replan {
        #[command(flatten)]
        port: Port,
        /// Replan only this truck on the device
        #[arg(long, value_name = "ID")]
        route: Option<String>,
        #[command(flatten)]
        args: Box<ReplanArgs>,
    },
    /// Give a truck its part of the morning's plan, to keep for the day
    Load {
        #[command(flatten)]
        port: Port,
        /// A problem file, unless there are spreadsheets; then its plan
        #[arg(required = true, num_args = 1..=2)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        options: Box<InputOptions>,
        /// A route of the truck; its other trips go with it
        #[arg(long, value_name = "ID")]
        route: String,
        /// Of the search after each event [default: 300]
        #[arg(long, value_name = "N")]
        iterations: Option<u32>,
        /// Of that search
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// What a change must save for each stop that it moves [default: a tenth of the running cost per stop]
        #[arg(long, value_name = "X")]
        change_cost: Option<f64>,
        /// Print the day as JSON
        #[arg(long)]
        json: bool,
    },
    /// Tell the truck what has happened, and show its day
    Event {
        #[command(flatten)]
        port: Port,
        /// Such as '{"at": "10:15", "served": "c7"}'
        event: String,
        /// Print the day as JSON
        #[arg(long)]
        json: bool,
    },
    /// Show the truck's open stops in order, with their times
    Show {
        #[command(flatten)]
        port: Port,
        /// Print the day as JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the truck's day as a state, for `replan`
    State {
        #[command(flatten)]
        port: Port,
    },
}

impl Device {
    pub fn run(&self, began: Instant) -> Result<Outcome> {
        match self {
            Self::Load {
                port,
                files,
                options,
                route,
                iterations,
                seed,
                change_cost,
                json,
            } => {
                let (input, [plan]) = options.take_problem(files) else {
                    refuse!("name a problem and a plan; with spreadsheets, only the plan")
                };
                let plan = &Plan::read(plan)?;
                let problem = &input.read_listing_defaults(Some(plan))?;
                let morning = Morning {
                    problem,
                    plan,
                    route,
                    seed: *seed,
                    iterations: *iterations,
                    change_cost: *change_cost,
                };
                port.show(*json, |session| onboard::load(session, &morning))
            }
            Self::Event { port, event, json } => {
                port.show(*json, |session| onboard::send(session, event))
            }
            Self::Show { port, json } => port.show(*json, |_| Ok(())),
            Self::State { port } => {
                let (state, warnings) = onboard::state(&mut port.open()?)?;
                warn(&warnings);
                say(&json::to_text(&state)).map(|()| Outcome::Done)
            }
            Self::Solve {
                port,
                input,
                budget,
                output,
            } => {
                let (problem, settings) = (input.read(None)?, budget.settings());
                problem
                    .refuse_fleet_rules("the device", "solve it on the host")
                    .map_err(|error| error.within(&problem.name))?;
                output.probe(&problem, &[], &input.files())?;
                let plan = port.run(&settings, |session| {
                    device::solve(session, &problem, &settings)
                })?;
                output.write(&problem, &input.add_roads(&problem, plan)?, &[])
            }
            Self::Replan { port, route, args } => args.run(&None, began, |day, settings, began| {
                let settings = Settings {
                    began: Some(began),
                    ..settings
                };
                port.run(&settings, |session| {
                    device::replan(session, day, route.as_deref(), &settings)
                })
            }),
        }
    }
}
