//! The ways to name a problem on the command line.

use std::path::{Path, PathBuf};

use clap::Args;

use super::roads;
use crate::commands::console::{remark, warn};
use crate::domain::plan::Plan;
use crate::domain::problem::Travel;
use crate::error::{Result, refuse};
use crate::formats::benchmark::RoundingRule;
use crate::formats::sheet::{self, Notes};
use crate::formats::spreadsheets::Spreadsheets;
use crate::formats::{files, osrm};
use crate::problem::Problem;
use crate::router::RouterOptions;

#[derive(Args)]
pub(super) struct Input {
    /// A problem file, a spreadsheet of orders, VROOM's input, or a Prodhon, Schneider, Solomon or VRPLIB file; - for standard input
    #[arg(conflicts_with = "clients")]
    problem: Option<PathBuf>,
    #[command(flatten)]
    pub options: InputOptions,
}

#[derive(Args, Clone)]
pub(super) struct InputOptions {
    /// Clients, as CSV, .xlsx, .ods or .xls
    #[arg(long, value_name = "FILE", help_heading = "Spreadsheets")]
    clients: Option<PathBuf>,
    /// Depots, unless a tab or a row of the clients' file has them
    #[arg(long, value_name = "FILE", help_heading = "Spreadsheets")]
    depots: Option<PathBuf>,
    /// The one depot's position, in place of a sheet
    #[arg(
        long,
        value_name = "LAT,LON",
        conflicts_with = "depots",
        allow_hyphen_values = true,
        help_heading = "Spreadsheets"
    )]
    depot: Option<String>,
    /// Trucks or vehicle types, unless a tab of the clients' file has them
    #[arg(long, value_name = "FILE", help_heading = "Spreadsheets")]
    vehicles: Option<PathBuf>,
    /// The tab of the clients; or depots=NAME, or vehicles=NAME
    #[arg(long, value_name = "NAME", help_heading = "Spreadsheets")]
    sheet: Vec<String>,
    /// What a column means, such as delivery_kg=Masse; ignore=HEADER passes one over
    #[arg(long, value_name = "FIELD=HEADER", value_parser = parse_column, help_heading = "Spreadsheets")]
    column: Vec<(String, String)>,
    /// Of CSV files, such as windows-1250 [default: detected]
    #[arg(long, value_name = "NAME", help_heading = "Spreadsheets")]
    encoding: Option<String>,
    /// A problem file without clients and depots
    #[arg(long, value_name = "JSON", help_heading = "Spreadsheets")]
    settings: Option<PathBuf>,
    /// A saved OSRM table response, for road distances and times
    #[arg(long, value_name = "JSON", help_heading = "Spreadsheets")]
    matrix: Option<PathBuf>,
    /// Override a benchmark file's rounding of lengths
    #[arg(long, value_enum, value_name = "RULE")]
    pub rounding: Option<RoundingRule>,
    #[command(flatten)]
    pub router: RouterOptions,
}

fn parse_column(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (field, header) = text
        .split_once('=')
        .ok_or("give the field and the header, such as delivery_kg=Masse")?;
    Ok((field.trim().into(), header.into()))
}

/// For where there is no summary. The warnings have been given already.
pub(super) fn list_defaults(problem: &Problem, defaults: &[String]) {
    problem
        .reading()
        .iter()
        .filter(|line| !line.starts_with("warning: "))
        .for_each(|line| remark(&format!("read: {line}")));
    defaults
        .iter()
        .for_each(|default| remark(&format!("assumed by default: {default}")));
}

impl InputOptions {
    pub fn sheets(&self, clients: &Path) -> Spreadsheets {
        let mut sheets = Spreadsheets::new(clients);
        (
            sheets.depots,
            sheets.vehicles,
            sheets.settings,
            sheets.matrix,
        ) = (
            self.depots.clone(),
            self.vehicles.clone(),
            self.settings.clone(),
            self.matrix.clone(),
        );
        (sheets.depot, sheets.tabs, sheets.columns, sheets.encoding) = (
            self.depot.clone(),
            self.sheet.clone(),
            self.column.clone(),
            self.encoding.clone(),
        );
        sheets
    }

    /// The first option given that only spreadsheets take.
    fn for_sheets(&self) -> Option<&'static str> {
        let given = [
            ("depots", self.depots.is_some()),
            ("depot", self.depot.is_some()),
            ("vehicles", self.vehicles.is_some()),
            ("settings", self.settings.is_some()),
            ("sheet", !self.sheet.is_empty()),
        ];
        given
            .into_iter()
            .find_map(|(name, is_given)| is_given.then_some(name))
    }

    /// The problem, which is the first of the files unless it comes from spreadsheets; and the other files.
    pub fn take_problem<'f>(&self, files: &'f [PathBuf]) -> (Input, &'f [PathBuf]) {
        let first = files.split_first().filter(|_| self.clients.is_none());
        let input = Input {
            problem: first.map(|(problem, _)| problem.clone()),
            options: self.clone(),
        };
        (input, first.map_or(files, |(_, others)| others))
    }
}

impl Input {
    pub fn is_given(&self) -> bool {
        self.problem.is_some() || self.options.clients.is_some()
    }

    pub fn problem_file(&self) -> Option<&PathBuf> {
        self.problem.as_ref()
    }

    pub fn files(&self) -> Vec<&PathBuf> {
        [
            &self.problem,
            &self.options.clients,
            &self.options.depots,
            &self.options.vehicles,
            &self.options.settings,
            &self.options.matrix,
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The problem, on the roads that `plan` carries if it does. Prints any warnings.
    pub fn read(&self, plan: Option<&Plan>) -> Result<Problem> {
        let is_off_roads =
            plan.is_some_and(|plan| plan.roads.is_none() && plan.states_every_figure());
        let (mut notes, plan) = (Notes::default(), plan.filter(|plan| plan.roads.is_some()));
        let problem =
            self.read_noting(plan.is_some() || self.options.router.is_given(), &mut notes);
        // They often explain an error, too.
        warn(&notes.warnings);
        let mut problem = problem?;
        warn(problem.warnings());
        if let Some(plan) = plan {
            problem = problem.on_roads_of(plan)?.into_owned();
        } else if !problem.has_matrix() {
            let routed = roads::ask(
                &self.options.router,
                &problem,
                "asking for distances",
                |router, watch| router.connect(&problem, watch),
            )?;
            if is_off_roads && routed.is_some() {
                warn(&["the plan was made without a router, so its figures will not fit; leave --router out, or first time it on the roads with `solve --router … --initial PLAN`".into()]);
            }
            problem = routed.unwrap_or(problem);
        } else if self.options.router.is_given() {
            warn(&["the problem has a matrix, so the router gives only the streets and any new orders' rows".into()]);
        }
        Ok(problem)
    }

    /// For commands whose standard output has no place for the defaults.
    pub fn read_listing_defaults(&self, plan: Option<&Plan>) -> Result<Problem> {
        let problem = self.read(plan)?;
        list_defaults(&problem, problem.assumptions());
        Ok(problem)
    }

    /// With a router, gives a plan its streets, and a morning's plan its matrix.
    pub fn add_roads(&self, problem: &Problem, mut plan: Plan) -> Result<Plan> {
        roads::ask(
            &self.options.router,
            problem,
            "asking for streets",
            |router, watch| {
                router.draw(problem, &mut plan, watch);
                if plan.day.is_none() {
                    plan.roads = problem.road_table();
                }
                Ok(())
            },
        )?;
        Ok(plan)
    }

    /// If it `has_roads`, a matrix will replace its travel, so it needs none.
    fn read_noting(&self, has_roads: bool, notes: &mut Notes) -> Result<Problem> {
        let Some(path) = self.problem.as_ref().or(self.options.clients.as_ref()) else {
            refuse!(
                "name a problem file or a spreadsheet, or spreadsheets with --clients and --depots"
            );
        };
        let bytes = files::read(path)?;
        let file = self
            .problem
            .as_ref()
            .map(|_| Problem::file_from(&bytes, self.options.rounding));
        let mut file = match file.filter(|file| file.is_ok() || !sheet::is_one(path, &bytes)) {
            Some(file) => file.map_err(|error| error.within(path.display()))?,
            None if self.options.rounding.is_some() => {
                refuse!("--rounding is for benchmark files; name one, or leave it out")
            }
            None => {
                return self
                    .options
                    .sheets(path)
                    .read_noting(&[(path.clone(), bytes)], notes);
            }
        };
        drop(bytes);
        if let Some(option) = self.options.for_sheets() {
            refuse!(
                "--{option} is for spreadsheets, and {} is none; leave it out",
                path.display()
            );
        }
        if let Some(path) = &self.options.matrix {
            file.travel = Some(osrm::read(path, &file, &mut notes.warnings)?.into());
        }
        if has_roads {
            file.travel
                .get_or_insert_with(|| Travel::straight(40.0).into());
        }
        Problem::new(&files::joint_name(self.files()), file)
    }
}
