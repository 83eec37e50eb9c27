//! One truck's day as the truck itself keeps it: it takes short events, and needs no host.
//!
//! `docs/onboard.md` describes it. [`protocol::serve_truck`](crate::protocol::serve_truck) puts it
//! behind a serial line and keeps it in flash.
#![allow(clippy::result_large_err, reason = "there is no heap to box into")]

mod events;
mod loading;
pub mod message;
mod planning;
mod schedule;
pub(crate) mod store;

pub use planning::TruckDay;
pub use schedule::Schedule;
