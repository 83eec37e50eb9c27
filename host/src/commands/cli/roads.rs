//! A router's part in a command: its progress bar and its warnings.

use crate::commands::console::{progress_bar, warn};
use crate::error::Result;
use crate::problem::Problem;
use crate::router::{Router, RouterOptions, Watch};

/// Runs `work` if a router is named. `what` stands beside the bar, which shows only on a terminal.
pub(super) fn ask<T>(
    options: &RouterOptions,
    problem: &Problem,
    what: &'static str,
    work: impl FnOnce(&mut Router, Watch) -> Result<T>,
) -> Result<Option<T>> {
    let Some(mut router) = options.open(problem)? else {
        return Ok(None);
    };
    let bar = progress_bar(1).with_message(what);
    let done = work(&mut router, &mut |done, wanted| {
        bar.set_length(wanted.max(1) as u64);
        bar.set_position(done as u64);
        true
    });
    bar.finish_and_clear();
    warn(&router.warnings);
    done.map(Some)
}
