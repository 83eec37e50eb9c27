//! What people and other programs call: the command line, the HTTP service and the benchmark runner.

mod bench;
pub(crate) mod cli;
mod console;
mod options;
mod schema;
#[cfg(feature = "serve")]
mod serve;
mod vroom;
