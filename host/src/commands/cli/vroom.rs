//! `greenhaul vroom`, which has VROOM's flags, output and exit statuses.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{Args, Command, FromArgMatches, ValueEnum};

use crate::commands::console::{remark, say};
use crate::commands::options::parse_seconds;
use crate::commands::vroom::{Code, Failure, Job, PLAN_MODE};
use crate::error::{Error, Result, refuse};
use crate::formats::files;
use crate::formats::vroom::{DEFAULT_PROFILE, Request};
use crate::router::{Kind, Router, RouterOptions};
use crate::words::quoted;

/// The release of VROOM whose format this is.
const VERSION: &str = "1.15.0";

#[derive(Clone, Copy, ValueEnum)]
enum Engine {
    Osrm,
    Valhalla,
    #[value(hide = true)]
    Libosrm,
    #[value(hide = true)]
    Ors,
}

#[derive(Args)]
#[command(
    args_override_self = true,
    after_help = "Exit status: 0 done; 1 internal error; 2 bad input; 3 the router failed."
)]
pub(super) struct Vroom {
    /// The input itself, in place of a file or standard input
    json: Option<String>,
    /// Read the input from a file
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// At most so many, and no more than there are cores
    #[arg(short, long, value_name = "N", default_value_t = 4)]
    threads: usize,
    /// How hard to search, from 0 to 5
    #[arg(short = 'x', long, value_name = "LEVEL", default_value_t = 5)]
    explore: u64,
    /// Stop after this long
    #[arg(short, long, value_name = "SECONDS", value_parser = parse_seconds)]
    limit: Option<Duration>,
    /// Add each route's streets and distance, from the router
    #[arg(short, long)]
    geometry: bool,
    /// The kind of router that is asked for what the input's matrices lack
    #[arg(short, long, value_enum, default_value = "osrm")]
    router: Engine,
    /// A profile's router, with a path if it has one [default: car:0.0.0.0, which is this machine]
    #[arg(short = 'a', long, value_name = "PROFILE:HOST")]
    host: Vec<String>,
    /// The port of a profile's router; 443 means HTTPS [default: car:5000]
    #[arg(short, long, value_name = "PROFILE:PORT")]
    port: Vec<String>,
    /// VROOM's plan mode, which is refused
    #[arg(short, long)]
    choose_eta: bool,
    /// Print the version
    #[arg(short, long)]
    version: bool,
    // It changes only how VROOM searches.
    #[arg(short = 'f', long, hide = true)]
    apply_tsp_fix: bool,
}

/// The arguments from the word `vroom` on, if that is the command or the program's own name.
pub(super) fn own_arguments(arguments: &[OsString]) -> Option<&[OsString]> {
    let is_named_so = Path::new(arguments.first()?)
        .file_stem()
        .is_some_and(|name| name == "vroom");
    if is_named_so {
        Some(arguments)
    } else {
        Some(&arguments[1..]).filter(|rest| rest.first().is_some_and(|word| word == "vroom"))
    }
}

/// Even a fault in the arguments is answered in JSON. Returns the exit status.
pub(super) fn run(arguments: &[OsString], began: Instant) -> u8 {
    let command = Vroom::augment_args(Command::new("vroom").bin_name("greenhaul vroom"));
    match command
        .try_get_matches_from(arguments)
        .and_then(|matches| Vroom::from_arg_matches(&matches))
    {
        Ok(flags) => flags.run(began),
        Err(help) if !help.use_stderr() => finish(Ok(help.to_string()), None),
        Err(error) => {
            let words = error.to_string();
            let line = words
                .lines()
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: ");
            finish(
                Err(Failure(Code::Input, format!("{line}; see --help"))),
                None,
            )
        }
    }
}

fn finish(answer: std::result::Result<String, Failure>, output: Option<&PathBuf>) -> u8 {
    let (text, status) = answer.map_or_else(
        |failure| {
            remark(&format!("[Error] {}", failure.1));
            (failure.to_text(), failure.0 as u8)
        },
        |text| (text, 0),
    );
    match output.map_or_else(|| say(&text), |path| files::write(path, &text)) {
        Ok(()) => status,
        Err(error) if output.is_some() => finish(Err(error.into()), None),
        Err(_) => Code::Internal as u8,
    }
}

impl Vroom {
    pub fn run(&self, began: Instant) -> u8 {
        if self.version {
            return finish(
                Ok(format!(
                    "vroom {VERSION} (greenhaul {})\n",
                    env!("CARGO_PKG_VERSION")
                )),
                None,
            );
        } else if let Err(error) =
            files::probe(&Vec::from_iter(&self.output), &Vec::from_iter(&self.input))
        {
            return finish(Err(error.into()), None);
        }
        let job = Job {
            has_geometry: self.geometry,
            threads: self.threads,
            exploration: self.explore,
            limit: self.limit,
            longest: None,
            began,
            stop: Arc::default(),
            router: &|profile| self.router(profile),
            warn: &|warning| remark(&format!("[Warning] {warning}")),
        };
        finish(
            self.request()
                .map_err(Failure::from)
                .and_then(|request| job.run(request)),
            self.output.as_ref(),
        )
    }

    fn request(&self) -> Result<Request> {
        if self.choose_eta {
            refuse!("{PLAN_MODE}");
        }
        let path = match (&self.input, &self.json) {
            (None, Some(text)) => return Request::parse(text),
            (path, _) => path.as_deref().unwrap_or(Path::new("-")),
        };
        // To VROOM, a file that cannot be read is bad input.
        let bytes = files::read(path).map_err(Error::input)?;
        let request = files::decode(&bytes).and_then(|text| Request::parse(&text));
        request.map_err(|error| {
            if self.input.is_some() {
                error.within(path.display())
            } else {
                error
            }
        })
    }

    fn router(&self, profile: &str) -> Result<Router> {
        let kind = match self.router {
            Engine::Osrm => Kind::Osrm,
            Engine::Valhalla => Kind::Valhalla,
            Engine::Libosrm | Engine::Ors => refuse!(
                "the routers libosrm and ors are not supported; use osrm or valhalla, or give matrices"
            ),
        };
        let (host, port) = (setting(&self.host, profile), setting(&self.port, profile));
        if host.or(port).is_none() && profile != DEFAULT_PROFILE {
            refuse!(
                "profile {} has no matrices and no router; add its matrices, or -a and -p",
                quoted(profile)
            );
        }
        let (host, port) = (host.unwrap_or("0.0.0.0"), port.unwrap_or("5000"));
        let (host, path) = host.split_once('/').unwrap_or((host, ""));
        // To connect to 0.0.0.0 means this machine only on some systems.
        let host = if host == "0.0.0.0" { "127.0.0.1" } else { host };
        let url = format!(
            "http{}://{host}:{port}/{path}",
            if port == "443" { "s" } else { "" }
        );
        let url = url.parse().ok().filter(|_| port.parse::<u16>().is_ok());
        let router = url
            .map(|url| RouterOptions::at(kind, url).open_profile(profile))
            .transpose()?
            .flatten();
        router.ok_or_else(|| Error::input(format!("the address of the router for {} is not valid; write it like -a car:localhost -p car:5000", quoted(profile))))
    }
}

/// A profile's last value among those of a flag. One that names no profile is the default profile's.
fn setting<'v>(values: &'v [String], profile: &str) -> Option<&'v str> {
    let mut pairs = values
        .iter()
        .map(|value| value.split_once(':').unwrap_or((DEFAULT_PROFILE, value)));
    pairs
        .rfind(|&(name, _)| name == profile)
        .map(|(_, value)| value)
}
