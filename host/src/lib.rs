//! A low-carbon location-routing solver: which depots to open, which trucks to send, and in what order.
//!
//! ```
//! let problem = greenhaul::Problem::parse("example", br#"{
//!     "prices": {"distance_per_km": 1},
//!     "travel": {"kind": "straight", "speed_kmh": 60},
//!     "vehicle_types": [{"id": "van", "capacity_kg": 10}],
//!     "depots": [{"id": "D", "x": 0, "y": 0}],
//!     "clients": [{"id": "a", "x": 3, "y": 4, "delivery_kg": 2}]
//! }"#)?;
//! let mut settings = greenhaul::Settings::default();
//! settings.iterations = Some(100);
//! let plan = greenhaul::solve(&problem, &settings)?;
//! assert_eq!(plan.cost.total, 10.0);
//! assert!(greenhaul::check(&problem, &plan)?.broken.is_empty());
//! # Ok::<(), greenhaul::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod check;
mod commands;
mod device;
mod domain;
mod error;
mod formats;
mod generate;
mod jobs;
mod problem;
mod replan;
mod report;
mod solve;
mod statistics;
mod study;
mod words;

pub use check::{Verdict, check};
#[doc(hidden)]
pub use commands::cli::run_command_line;
pub use domain::plan::{Cost, Leg, Plan, Route, SearchRecord, Stop, Totals, Unserved};
pub use domain::state::State;
pub use error::{Error, ErrorKind};
pub use greenhaul_core::Algorithm;
pub use problem::Problem;
pub use replan::replan;
pub use solve::settings::Settings;
pub use solve::solve;
