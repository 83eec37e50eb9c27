//! The field's benchmark files, recognised by content.
//!
//! A unit of length becomes a km and a unit of time a second, so trucks drive at 3600 km/h and a
//! plan's cost is the figure that the literature reports.

pub(crate) mod barreto;
mod instance;
mod li_lim;
mod lines;
mod notes;
pub(crate) mod numbering;
mod pairs;
mod prodhon;
mod rounding;
mod schneider;
mod solomon;
mod vrplib;

use crate::domain::problem::ProblemFile;
use crate::error::{Error, Result};
pub(crate) use rounding::RoundingRule;

/// `None` if the text is JSON of another kind.
pub(crate) fn parse(text: &str, rounding: Option<RoundingRule>) -> Option<Result<ProblemFile>> {
    let read = match text.trim_start().chars().next()? {
        '{' if schneider::recognises(text) => schneider::parse(text),
        '{' | '[' => return None,
        _ if vrplib::recognises(text) => vrplib::parse(text),
        _ if solomon::recognises(text) => solomon::parse(text),
        _ if li_lim::recognises(text) => li_lim::parse(text),
        _ if prodhon::recognises(text) => prodhon::parse(text),
        _ if text.lines().any(|line| line.starts_with('{')) => return None,
        _ => Err(Error::input(
            "not a problem in JSON, nor a Prodhon, Schneider, Solomon, Li and Lim or VRPLIB file; for spreadsheets use --clients and --depots, and for Barreto's pairs `convert --barreto`",
        )),
    };
    Some(read.map(|(benchmark, own)| benchmark.into_file(own, rounding)))
}
