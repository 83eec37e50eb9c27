//! Replanning in mid-day.

mod by_hand;
mod cases;
mod driver;
mod flags;
mod map;
mod simulated;
mod world;
