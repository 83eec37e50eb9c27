//! A route as the caller names it.

use super::day;
use super::shift::Shift;
use crate::error::{Error, Subject, TIME};
use crate::model::problem::Problem;

/// A route to be timed, or to start a search from. Indexes are into the problem's lists.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Run<'a> {
    /// Where it starts unless it is under way, and ends unless its type ends elsewhere.
    pub depot: usize,
    /// Which type drives it.
    pub vehicle_type: usize,
    /// The clients still to visit, in order.
    pub stops: &'a [u16],
    /// When replanning, the trip of the day that it continues (none). If that trip has left, the route
    /// starts where its truck stands and ends at its depot. Any other number counts as none, so a
    /// [`Tour`](crate::Tour)'s slot can be given as it is.
    pub trip: Option<usize>,
    /// When it leaves, if it has not left and may leave then (when it is best).
    pub depart_s: Option<f64>,
    /// Further clients, after `stops`.
    pub(crate) wide_stops: &'a [u32],
}

impl<'a> Run<'a> {
    /// Among wide stops: the truck goes back to its start depot, and leaves on another trip. Among
    /// the others it is `u16::MAX`.
    pub const RELOAD: u32 = u32::MAX;

    /// A route that has not left.
    pub fn new(depot: usize, vehicle_type: usize, stops: &'a [u16]) -> Self {
        Self {
            depot,
            vehicle_type,
            stops,
            trip: None,
            depart_s: None,
            wide_stops: &[],
        }
    }

    /// As [`Self::new`], for clients whose indexes may not fit a `u16`. Its `stops` are empty.
    pub fn wide(depot: usize, vehicle_type: usize, stops: &'a [u32]) -> Self {
        Self {
            wide_stops: stops,
            ..Self::new(depot, vehicle_type, &[])
        }
    }

    /// Where and when it starts. Its indexes must be valid.
    pub(crate) fn shift(&self, problem: &Problem) -> Shift {
        let under_way = self.trip.and_then(|trip| day::trip_shift(problem, trip));
        under_way.unwrap_or_else(|| {
            let mut shift = day::depot_shift(problem, self.depot, self.vehicle_type);
            if let Some(depart_s) = self.depart_s {
                shift.departure = [depart_s.clamp(shift.departure[0], shift.departure[1]); 2];
            }
            shift
        })
    }

    /// Its clients and reloads.
    pub(crate) fn all_stops(&self) -> impl Iterator<Item = u32> + Clone + use<'a> {
        let narrow = self.stops.iter().map(|&stop| {
            if stop == u16::MAX {
                Self::RELOAD
            } else {
                u32::from(stop)
            }
        });
        narrow.chain(self.wide_stops.iter().copied())
    }

    pub(crate) fn validate(&self, problem: &Problem) -> Result<(), Error> {
        self.validate_with(problem, self.all_stops())
    }

    /// As [`Self::validate`], with other stops than its own.
    pub(crate) fn validate_with(
        &self,
        problem: &Problem,
        mut stops: impl Iterator<Item = u32>,
    ) -> Result<(), Error> {
        Subject::Options.range("depart_s", self.depart_s.unwrap_or(0.0), TIME)?;
        Subject::Options.require(
            self.depot < problem.depots.len()
                && self.vehicle_type < problem.vehicle_types.len()
                && stops
                    .all(|stop| stop == Self::RELOAD || (stop as usize) < problem.clients.len()),
            "a route names a depot, vehicle type or client that does not exist",
        )
    }
}
