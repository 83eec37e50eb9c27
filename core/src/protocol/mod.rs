//! The device's side of the wire: bytes in, bytes out. `docs/protocol.md` describes the messages.
//!
//! Every request names what it sets or asks for, so repeating one does no harm.
#![allow(clippy::result_large_err, reason = "there is no heap to box into")]

mod capabilities;
pub mod frame;
mod job;
mod keys;
pub(crate) mod lower;
pub mod message;
mod server;
#[cfg(test)]
mod tests;
mod truck;

pub use capabilities::{LIMITS, RULES, STORAGE_WORDS};
pub use message::VERSION;
pub use server::{Closed, Port, serve};
pub use truck::serve_truck;
