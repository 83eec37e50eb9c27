//! Low-carbon location-routing without a heap.
//!
//! Describe a [`Problem`], hand a [`Search`] its storage, and call [`Search::step`] until it is
//! done or you are out of time. [`Timetable`] then gives each route its paths, clock times and fuel.
//!
//! ```
//! use greenhaul_core::{Client, Depot, Options, Problem, Search, Status, Straight, Travel, VehicleType};
//!
//! let depots = [Depot::at([0.0, 0.0])];
//! let clients = [Client::at([3.0, 4.0])];
//! let vehicles = [VehicleType::carrying(10.0)];
//! let travel = Travel::Straight(Straight::at(60.0));
//! let mut problem = Problem::new(&depots, &clients, &vehicles, travel);
//! problem.prices.distance_per_km = 1.0;
//!
//! let mut options = Options::default();
//! options.iterations = Some(100);
//! let mut storage = vec![0; Search::words(&problem, &options)?];
//! let mut search = Search::new(&problem, &options, &mut storage)?;
//! while search.step(10, 0.0) != Status::Done {}
//! assert!((search.best().cost() - 10.0).abs() < 1e-3);
//! # Ok::<(), greenhaul_core::Error>(())
//! ```
#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod arena;
mod extras;
mod fuel;
mod model;
mod plan;
pub mod protocol;
mod random;
mod replan;
mod search;
#[cfg(test)]
mod testing;
mod travel;

pub use fuel::{Engine, Fuel, Preset};
pub use model::validate::{Error, Subject, limits};
pub use model::{Client, Departure, Depot, Point, Prices, Problem, VehicleType, Window};
pub use plan::record::{Outcome, Stops, Tour};
pub use replan::{Day, Order, OrderStatus, Trip, TripStatus};
pub use search::{Algorithm, OperatorUse, Options, Search, Status};
pub use travel::timetable::{Passage, Run, Timetable};
pub use travel::{Leg, Rounding, Straight, Travel, Zone};
