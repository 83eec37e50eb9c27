//! Any input, written as a problem file.

use std::path::PathBuf;

use clap::Args;
use greenhaul_core::{self as core, Rounding};

use super::input::Input;
use super::outcome::{Outcome, write_or_say};
use crate::domain::plan::tidy;
use crate::domain::problem::Travel;
use crate::error::Result;
use crate::formats::benchmark::barreto;
use crate::formats::files;
use crate::formats::{json, osrm};
use crate::problem::Problem;

/// Past this many sites a matrix would be too large, and the rounding is written as a rule.
const MOST_SITES: usize = 1_500;

#[derive(Args)]
pub(super) struct Convert {
    #[command(flatten)]
    input: Input,
    /// Barreto's pair of files
    #[arg(long, num_args = 2, value_names = ["CLIENTS", "DEPOTS"], requires = "capacity", conflicts_with_all = ["problem", "clients", "matrix"])]
    barreto: Vec<PathBuf>,
    /// The vehicle capacity, which Barreto's files leave out
    #[arg(
        long,
        value_name = "KG",
        requires = "barreto",
        visible_alias = "vehicle-capacity"
    )]
    capacity: Option<f64>,
    /// Add the pickups and the route cost of the paper's Table 2
    #[arg(long, requires = "barreto")]
    pickups: bool,
    /// Print lon,lat;lon,lat;… in the order that an OSRM table request needs
    #[arg(long)]
    coordinates: bool,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Convert {
    pub fn run(&self) -> Result<Outcome> {
        let inputs: Vec<&PathBuf> = self
            .input
            .files()
            .into_iter()
            .chain(&self.barreto)
            .collect();
        files::probe(&self.output.iter().collect::<Vec<_>>(), &inputs)?;
        let problem = match (&self.barreto[..], self.capacity) {
            ([clients, depots], Some(capacity)) => barreto::read(
                clients,
                depots,
                capacity,
                self.pickups,
                self.input.options.rounding,
            )?,
            _ => self.input.read_listing_defaults(None)?,
        };
        let text = if self.coordinates {
            osrm::coordinates(&problem.file).map_err(|error| error.within(&problem.name))? + "\n"
        } else {
            portable(&problem)
        };
        write_or_say(self.output.as_ref(), &text)
    }
}

/// With rounded lengths as a matrix, which any reader of the format understands.
fn portable(problem: &Problem) -> String {
    match problem.core().travel {
        core::Travel::Straight(line)
            if line.rounding != Rounding::None && problem.sites() <= MOST_SITES =>
        {
            let table = |figure: fn(core::Leg) -> f64| {
                let row = |from| {
                    (0..problem.sites())
                        .map(|to| {
                            Some(tidy(figure(
                                line.leg(problem.position(from), problem.position(to)),
                            )))
                        })
                        .collect()
                };
                (0..problem.sites()).map(row).collect()
            };
            let mut file = problem.file.clone();
            let (meta, speed_profile) = (
                problem.travel().meta.clone(),
                problem.travel().speed_profile.clone(),
            );
            file.travel = Some(
                Travel {
                    meta,
                    speed_profile,
                    ..Travel::matrix(table(|leg| leg.metres), table(|leg| leg.seconds))
                }
                .into(),
            );
            json::to_text(&file)
        }
        _ => problem.to_json(),
    }
}
