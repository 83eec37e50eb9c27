//! What a route is before it has any visits.

use bytemuck::{Pod, Zeroable};

use super::truck::Truck;
use crate::model::day::TripStatus;
use crate::model::fleet::End;
use crate::model::fleet::Window;
use crate::model::problem::Problem;

/// In place of a trip, in a shift that has not begun.
pub(crate) const NO_TRIP: u16 = u16::MAX;

/// Where and when a truck starts and ends, and what it has on board at the start.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Shift {
    /// When it may set off.
    pub departure: Window,
    pub end_by_s: f64,
    pub on_board_kg: f64,
    /// How long a truck that is home has stood there when it may set off. That is paid for if it does.
    pub idle_s: f64,
    /// Where it starts, as [`Problem::place`] numbers it.
    pub start: u32,
    /// The depot that it belongs to.
    pub depot: u8,
    /// One of the vehicle types that drive it. They agree on where and when it starts and ends.
    pub vehicle_type: u8,
    /// The trip of the old plan that it continues, or [`NO_TRIP`].
    pub trip: u16,
}

/// Where a delivery is when a shift starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// There is nothing to deliver.
    Nowhere,
    /// At whichever depot the route leaves from.
    Depot,
    /// At this depot, to which it has come back.
    ReturnedTo(u8),
    /// On the truck of this trip.
    Truck(u16),
}

impl Source {
    pub fn is_loaded_at_depot(self) -> bool {
        matches!(self, Self::Depot | Self::ReturnedTo(_))
    }
}

impl Shift {
    pub fn has_begun(&self) -> bool {
        self.trip != NO_TRIP
    }

    /// Whether it starts in the middle of a trip, and so loads nothing until it has been back.
    pub fn is_on_road(&self, problem: &Problem) -> bool {
        problem
            .trips()
            .get(usize::from(self.trip))
            .is_some_and(|trip| trip.status != TripStatus::Home)
    }

    /// From when its duration counts if it sets off then.
    pub fn counted_from_s(&self, depart_s: f64) -> f64 {
        if self.has_begun() {
            self.departure[0]
        } else {
            depart_s
        }
    }

    /// The depot where it ends, or `None` for an open end.
    pub fn end(&self, problem: &Problem) -> Option<usize> {
        match problem.rules_of_type(usize::from(self.vehicle_type)).end {
            End::Home => Some(usize::from(self.depot)),
            End::Depot(depot) => Some(depot),
            End::Open => None,
        }
    }

    /// A vehicle type as this shift has it.
    pub fn truck<'p>(&self, problem: &'p Problem, vehicle_type: usize) -> Truck<'p> {
        let (truck, index) = (Truck::new(problem, vehicle_type), usize::from(self.trip));
        match problem.day.filter(|_| self.has_begun()) {
            Some(day) => truck.under_way(
                &day.trips[index],
                day.progress.get(index),
                self.departure[0],
            ),
            None => truck,
        }
    }
}
