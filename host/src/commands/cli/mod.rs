//! The command line.

mod convert;
mod device;
mod input;
mod outcome;
mod output;
mod plan_file;
mod planning;
mod roads;
mod search;
mod state_flags;
mod summary;
mod trace;
mod vroom;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{Args, Parser, Subcommand};

use crate::commands::console::{remark, say};
use crate::commands::schema::Document;
use crate::error::{ErrorKind, Result};
use crate::formats::files;
use crate::generate::Recipe;
use crate::words::printable;
use outcome::{Outcome, write_or_say};
use search::Budget;

/// Low-carbon location-routing: which depots to open, which trucks to send, and in what order.
#[derive(Parser)]
#[command(
    name = "greenhaul",
    version,
    after_help = "Exit status: 0 done; 1 a file or port failed; 2 bad input or usage; 3 clients are unserved, or check found a broken rule."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[expect(
    clippy::large_enum_variant,
    reason = "there is one, at the start of a run"
)]
enum Command {
    /// Plan a day from a problem file, a benchmark file or spreadsheets
    Solve(planning::Solve),
    /// Cost a plan afresh and list every rule that it breaks
    Check(planning::Check),
    /// Plan the rest of a day that is under way
    Replan(planning::Replan),
    /// Solve or replan on a microcontroller
    #[command(subcommand)]
    Device(device::Device),
    /// Answer solve, check and replan requests over HTTP
    #[cfg(feature = "serve")]
    Serve(crate::commands::serve::Config),
    /// Stand in for VROOM: its flags, input, output and exit statuses
    Vroom(vroom::Vroom),
    /// Write VROOM's input, a benchmark file or spreadsheets as a problem file
    Convert(convert::Convert),
    /// Write a seeded city in the style of the paper
    Generate(Generate),
    /// Repeat the paper's studies, or ask its questions of your own problem
    Study(Study),
    /// Run a folder of instances over seeds and algorithms
    Bench(crate::commands::bench::Bench),
    /// Print a JSON Schema, or the OpenAPI document
    Schema {
        #[arg(value_enum)]
        document: Document,
    },
}

#[derive(Args)]
struct Generate {
    #[command(flatten)]
    recipe: Recipe,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Args)]
struct Study {
    #[command(flatten)]
    input: input::Input,
    /// For each of the many searches
    #[command(flatten)]
    budget: Budget,
    /// The numbers of clients in the paper's studies
    #[arg(long, value_delimiter = ',', default_value = "25,50,75,100", conflicts_with_all = ["problem", "clients"])]
    sizes: Vec<usize>,
    /// Write a page with charts
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

fn study(args: &Study) -> Result<Outcome> {
    files::probe(&Vec::from_iter(&args.report), &args.input.files())?;
    let settings = args.budget.settings();
    let study = if args.input.is_given() {
        crate::study::of_problem(&args.input.read_listing_defaults(None)?, &settings)?
    } else {
        crate::study::of_paper(&args.sizes, &settings)?
    };
    say(&printable(&study.text()))?;
    args.report
        .iter()
        .try_for_each(|path| files::write(path, &crate::report::study_page(&study)?))
        .map(|()| Outcome::Done)
}

/// Runs the `greenhaul` command on the process's arguments.
pub fn run_command_line() -> ExitCode {
    run_arguments(std::env::args_os().collect()).into()
}

/// Runs the `greenhaul` command, whose own name comes first, and returns its exit status.
pub fn run_arguments(arguments: Vec<std::ffi::OsString>) -> u8 {
    let began = Instant::now();
    if let Some(own) = vroom::own_arguments(&arguments) {
        return vroom::run(own, began);
    }
    let outcome = match Cli::parse_from(arguments).command {
        Command::Vroom(args) => return args.run(began),
        Command::Solve(args) => args.run(began),
        Command::Check(args) => args.run(),
        Command::Replan(args) => args.run(began),
        Command::Device(args) => args.run(began),
        #[cfg(feature = "serve")]
        Command::Serve(config) => crate::commands::serve::run(config).map(|()| Outcome::Done),
        Command::Convert(args) => args.run(),
        Command::Generate(args) => args
            .recipe
            .generate()
            .and_then(|city| write_or_say(args.output.as_ref(), &city.to_json())),
        Command::Study(args) => study(&args),
        Command::Bench(args) => args.run().map(|()| Outcome::Done),
        Command::Schema { document } => write_or_say(None, &document.text()),
    };
    outcome.map_or_else(
        |error| {
            remark(&format!("error: {error}"));
            if error.kind() == ErrorKind::Input {
                2
            } else {
                1
            }
        },
        |outcome| outcome as u8,
    )
}
