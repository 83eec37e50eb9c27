//! The options of a search, and what the user sees and can do while it runs.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use clap::Args;
use greenhaul_core::{Algorithm, Search};

use super::trace::Trace;
use crate::commands::console::{progress_bar, remark};
use crate::commands::options::{parse_algorithm, parse_seconds};
use crate::domain::plan::Plan;
use crate::error::Result;
use crate::formats::files;
use crate::solve::settings::Settings;
use crate::solve::threads::Watcher;

#[derive(Args)]
pub(super) struct Budget {
    /// Stop after this long [default: picked from the problem's size]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop after this many; the same input, seed and threads then give the same bytes
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// Another seed gives another search
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Budget {
    pub fn settings(&self) -> Settings {
        Settings {
            time_limit: self.time_limit,
            iterations: self.iterations,
            seed: self.seed,
            ..Settings::default()
        }
    }
}

/// What only the host's search offers.
#[derive(Args)]
pub(super) struct Method {
    /// [default: all cores; one with --iterations, smaa or frr-mab]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// auto, or the paper's smaa or frr-mab
    #[arg(long, default_value = "auto", value_parser = parse_algorithm)]
    algorithm: Algorithm,
    /// Write convergence, and each operator's use and gain
    #[arg(long, value_name = "FILE.csv")]
    pub trace: Option<PathBuf>,
}

/// The first Ctrl-C asks for the best plan so far, and a later one gives up.
pub(super) fn stop_on_interrupt(settings: &Settings) {
    let (stop, mut first) = (settings.stop.clone(), None);
    let handler = move || {
        stop.store(true, Ordering::Relaxed);
        // Wrappers such as `timeout` pass one Ctrl-C on twice.
        if first.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1) {
            std::process::exit(130);
        }
    };
    if let Err(error) = ctrlc::set_handler(handler) {
        remark(&format!(
            "warning: Ctrl-C will not keep the best plan: {error}"
        ));
    }
}

impl Method {
    /// Runs a search with a progress bar, Ctrl-C and the trace.
    pub fn run(
        &self,
        settings: Settings,
        began: Instant,
        search: impl FnOnce(&Settings, Watcher) -> Result<Plan>,
    ) -> Result<Plan> {
        let settings = Settings {
            threads: self.threads,
            algorithm: self.algorithm,
            began: Some(began),
            ..settings
        };
        stop_on_interrupt(&settings);
        let bar = progress_bar(1000);
        let (shown, mut drawn, mut trace) = (
            !bar.is_hidden(),
            began,
            self.trace.as_ref().map(|_| Trace::default()),
        );
        let plan = search(&settings, &mut |search: &Search, spent| {
            if let Some(trace) = &mut trace {
                trace.note(search, spent >= 1.0);
            }
            if shown && drawn.elapsed() > Duration::from_millis(80) {
                drawn = Instant::now();
                bar.set_message(format!(
                    "best about {:.2}; Ctrl-C keeps it",
                    search.best().cost()
                ));
                bar.set_position((spent * 1000.0) as u64);
            }
        });
        bar.finish_and_clear();
        if settings.stop.load(Ordering::Relaxed) {
            remark("interrupted: this is the best plan so far");
        }
        let plan = plan?;
        self.trace
            .iter()
            .zip(trace)
            .try_for_each(|(path, trace)| files::write(path, &trace.to_csv()))?;
        Ok(plan)
    }
}
