//! Tests of the whole product: the library, the command, the service and the firmware.

mod browser;
mod brute_force;
mod cases;
mod checker;
mod command;
mod day;
mod device;
mod energy;
mod experiments;
mod exports;
mod extremes;
mod field_files;
mod firmware;
mod fleet;
mod formats;
mod library;
mod limits;
mod manual;
mod onboard;
mod outputs;
mod page;
mod planted;
mod roads;

#[cfg(feature = "serve")]
mod service;
mod spreadsheets;
mod support;
mod tools;
mod vroom;
