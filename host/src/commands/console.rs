//! Standard output and standard error.

use std::io::Write;

use crate::error::{Error, Result};
use crate::words::printable;

/// Writes to standard output. A reader that has had enough is no failure.
pub(crate) fn say(text: &str) -> Result<()> {
    match std::io::stdout().lock().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(Error::environment(
            format!("cannot write to standard output: {error}"),
        )),
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if anyone is there.
pub(crate) fn remark(text: &str) {
    writeln!(std::io::stderr(), "{}", printable(text)).ok();
}
