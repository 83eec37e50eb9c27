//! What both routers can be asked.

use greenhaul_core::Point;

use crate::error::Error;

/// The way from one point to another.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// Metres and seconds, or `None` for no road.
    pub way: Option<[f64; 2]>,
    /// The router has found no road, and has taken a straight line.
    pub is_guess: bool,
}

pub(super) enum Failure {
    /// A smaller request may pass.
    TooBig,
    /// Some pair of the points has no road, or is further apart than the router goes.
    NoRoad,
    Fatal(Error),
}

pub(super) type Answer<T> = Result<T, Failure>;

pub(super) trait Protocol {
    /// The router and its vehicle, in words.
    fn description(&self) -> String;

    /// The sources and the targets of one request, by the router's default limit.
    fn tile_side(&self) -> usize;

    /// The metres from each point to its road, if it has one.
    fn locate(&self, points: &[Point]) -> Answer<Vec<Option<f64>>>;

    /// A row for each source.
    fn table(&self, sources: &[Point], targets: &[Point]) -> Answer<Vec<Vec<Cell>>>;

    /// The streets through two points or more.
    fn line(&self, points: &[Point]) -> Answer<Vec<Point>>;
}

type Rows = Vec<Vec<Option<f64>>>;

/// Joins distances, in units of `unit_m`, and durations.
pub(super) fn cells(distances: Rows, unit_m: f64, durations_s: Rows) -> Vec<Vec<Cell>> {
    let cell = |(distance, seconds): (Option<f64>, Option<f64>)| Cell {
        way: distance
            .zip(seconds)
            .map(|(distance, seconds)| [distance * unit_m, seconds]),
        is_guess: false,
    };
    let row = |(distances, durations_s): (Vec<_>, Vec<_>)| {
        distances.into_iter().zip(durations_s).map(cell).collect()
    };
    distances.into_iter().zip(durations_s).map(row).collect()
}

/// An encoded polyline as longitudes and latitudes.
pub(super) fn decoded(text: &str, digits: u32) -> Option<Vec<Point>> {
    let line = polyline::decode_polyline(text, digits).ok()?;
    Some(line.coords().map(|at| [at.x, at.y]).collect())
}
