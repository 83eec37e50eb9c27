//! The host's side of a truck that keeps its own day: load it, tell it events, and read it back.

mod encoding;
mod event;
mod morning;
mod queries;
mod show;
mod state;

pub(crate) use event::send;
pub(crate) use morning::{Morning, load};
pub(crate) use show::Shown;
pub(crate) use state::state;
