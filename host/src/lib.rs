//! A low-carbon location-routing solver: which depots to open, which trucks to send, and in what order.
//!
//! ```
//! use greenhaul::{Client, Depot, Position, ProblemBuilder, Travel, VehicleType};
//!
//! let mut van = VehicleType::new("van");
//! van.capacity_kg = Some(10.0);
//! let mut client = Client::new("a", Position::xy(3.0, 4.0));
//! client.delivery_kg = 2.0;
//! let mut builder = ProblemBuilder::new(Travel::straight(60.0));
//! builder.prices.distance_per_km = 1.0;
//! builder.vehicle_types.push(van);
//! builder.depots.push(Depot::new("D", Position::xy(0.0, 0.0)));
//! builder.clients.push(client);
//! let problem = builder.build("example")?;
//!
//! let mut settings = greenhaul::Settings::default();
//! settings.iterations = Some(100);
//! let plan = greenhaul::solve(&problem, &settings)?;
//! assert_eq!(plan.cost.total, 10.0);
//! assert!(greenhaul::check(&problem, &plan)?.broken.is_empty());
//! # Ok::<(), greenhaul::Error>(())
//! ```
//!
//! [`Problem::read`] and [`Spreadsheets`] read a problem from files, [`replan`] plans the rest of a
//! day from a [`State`], and [`Plan::to_html`] writes the report.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod check;
mod commands;
mod device;
mod domain;
mod error;
mod export;
mod formats;
mod generate;
mod jobs;
mod problem;
mod replan;
mod report;
mod router;
mod solve;
mod statistics;
mod study;
mod words;

pub use check::{Verdict, check};
#[doc(hidden)]
pub use commands::cli::{run_arguments, run_command_line};
pub use domain::energy::{Consumption, Engine, Preset};
pub use domain::fleet::{Amounts, Break, Reloads, RequiredBreak, Rest, Shipment, VehiclePrices};
pub use domain::plan::{Cost, Leg, Pause, Plan, Route, SearchRecord, Stop, Totals, Unserved};
pub use domain::problem::{
    Client, Departure, Depot, Period, Prices, RoadProfile, Travel, TravelKind, VehicleType, Zone,
};
pub use domain::site::{Position, Window};
pub use domain::state::{ClientChange, RouteState, State, Visit};
pub use error::{Error, ErrorKind};
pub use formats::spreadsheets::Spreadsheets;
pub use greenhaul_core::{Algorithm, Fuel};
pub use problem::{Problem, ProblemBuilder};
pub use replan::{replan, replan_with_progress};
pub use solve::progress::Progress;
pub use solve::settings::Settings;
pub use solve::{solve, solve_with_progress};
