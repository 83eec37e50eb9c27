//! The ways to name a problem on the command line.

use std::path::PathBuf;

use clap::Args;

use crate::commands::console::remark;
use crate::error::{Result, refuse};
use crate::formats::benchmark::RoundingRule;
use crate::formats::sheet::Notes;
use crate::formats::spreadsheets::Spreadsheets;
use crate::formats::{files, osrm};
use crate::problem::Problem;

#[derive(Args)]
pub(super) struct Input {
    /// A problem file, or a Prodhon, Schneider, Solomon or VRPLIB file
    #[arg(conflicts_with_all = ["clients", "depots", "vehicles", "settings"])]
    problem: Option<PathBuf>,
    #[command(flatten)]
    pub options: InputOptions,
}

#[derive(Args, Clone)]
pub(super) struct InputOptions {
    /// Clients, as CSV or xlsx
    #[arg(
        long,
        value_name = "FILE",
        requires = "depots",
        help_heading = "Spreadsheets"
    )]
    clients: Option<PathBuf>,
    /// Depots, as CSV or xlsx
    #[arg(
        long,
        value_name = "FILE",
        requires = "clients",
        help_heading = "Spreadsheets"
    )]
    depots: Option<PathBuf>,
    /// Vehicle types, as CSV or xlsx
    #[arg(
        long,
        value_name = "FILE",
        requires = "clients",
        help_heading = "Spreadsheets"
    )]
    vehicles: Option<PathBuf>,
    /// A problem file without clients and depots
    #[arg(
        long,
        value_name = "JSON",
        requires = "clients",
        help_heading = "Spreadsheets"
    )]
    settings: Option<PathBuf>,
    /// A saved OSRM table response, for road distances and times
    #[arg(long, value_name = "JSON", help_heading = "Spreadsheets")]
    matrix: Option<PathBuf>,
    /// Override a benchmark file's rounding of lengths
    #[arg(long, value_enum, value_name = "RULE")]
    pub rounding: Option<RoundingRule>,
}

pub(super) fn warn(warnings: &[String]) {
    warnings
        .iter()
        .for_each(|warning| remark(&format!("warning: {warning}")));
}

pub(super) fn list_defaults(defaults: &[String]) {
    defaults
        .iter()
        .for_each(|default| remark(&format!("assumed by default: {default}")));
}

impl InputOptions {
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

    /// The problem, and the defaults that were assumed. Prints any warnings.
    pub fn read(&self) -> Result<(Problem, Vec<String>)> {
        let mut notes = Notes::default();
        let problem = self.read_noting(&mut notes);
        // They often explain an error, too.
        warn(&notes.warnings);
        let problem = problem?;
        warn(problem.warnings());
        Ok((problem, notes.defaults))
    }

    /// For commands whose standard output has no place for the defaults.
    pub fn read_listing_defaults(&self) -> Result<Problem> {
        let (problem, defaults) = self.read()?;
        list_defaults(&defaults);
        Ok(problem)
    }

    fn read_noting(&self, notes: &mut Notes) -> Result<Problem> {
        match (&self.problem, &self.options.clients) {
            (Some(path), _) => {
                let mut file = Problem::file_from(&files::read(path)?, self.options.rounding)
                    .map_err(|error| error.within(path.display()))?;
                if let Some(path) = &self.options.matrix {
                    file.travel = Some(osrm::read(path, &file, &mut notes.warnings)?.into());
                }
                Problem::new(&files::joint_name(self.files()), file)
            }
            _ if self.options.rounding.is_some() => {
                refuse!("--rounding is for benchmark files; name one, or leave it out")
            }
            (_, Some(clients)) => {
                let mut sheets = Spreadsheets::new(clients);
                sheets.depots.clone_from(&self.options.depots);
                sheets.vehicles.clone_from(&self.options.vehicles);
                sheets.settings.clone_from(&self.options.settings);
                sheets.matrix.clone_from(&self.options.matrix);
                sheets.read_noting(notes)
            }
            _ => refuse!("name a problem file, or spreadsheets with --clients and --depots"),
        }
    }
}
