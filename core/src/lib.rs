//! Low-carbon location-routing without a heap.
//!
//! Describe a [`Problem`], hand a [`Search`] its storage, and call [`Search::step`] until it is
//! done or you are out of time. [`Timetable`] then gives each route its paths, clock times,
//! fuel and broken rules, and the plan its exact cost.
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
mod energy;
mod error;
mod extras;
mod instance;
mod journal;
pub mod limits;
mod model;
pub mod onboard;
mod parameters;
pub mod protocol;
mod random;
mod route;
mod rules;
mod search;
mod solution;
mod table;
#[cfg(test)]
mod testing;
mod timetable;
mod travel;
mod units;

pub use energy::{Engine, Fuel};
pub use error::{Error, Subject};
pub use model::day::{Day, Order, OrderStatus, Trip, TripStatus};
pub use model::fleet::{
    Amounts, Break, ClientRules, End, List, RequiredBreak, Rest, Shipment, VehicleRules, VisitTime,
    Window,
};
pub use model::presets::Preset;
pub use model::prices::{Cost, Prices};
pub use model::problem::{Client, Departure, Depot, Problem, VehicleType};
pub use model::progress::{Place, Progress, Turnover};
pub use route::passage::{Passage, Pause};
pub use route::run::Run;
pub use route::walk::Walk;
pub use rules::rule::{Figures, Violation};
pub use search::driver::Search;
pub use search::options::{Algorithm, OperatorUse, Options, Status};
pub use solution::outcome::{Outcome, Stops, Tour};
pub use timetable::Timetable;
pub use travel::kind::{RoadProfiles, Travel};
pub use travel::leg::{Leg, Point};
pub use travel::profile::{Period, SpeedProfile};
pub use travel::straight::{Rounding, Straight};
pub use travel::zone::Zone;
