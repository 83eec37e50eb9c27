//! How a command ends.

use std::path::PathBuf;

use crate::commands::console::say;
use crate::error::Result;
use crate::formats::files;

/// The exit status of a command that ran to its end.
#[derive(Clone, Copy)]
pub(super) enum Outcome {
    Done = 0,
    /// Clients are unserved, or `check` found a fault.
    Flawed = 3,
}

pub(super) fn write_or_say(path: Option<&PathBuf>, text: &str) -> Result<Outcome> {
    path.map_or_else(|| say(text), |path| files::write(path, text))
        .map(|()| Outcome::Done)
}
