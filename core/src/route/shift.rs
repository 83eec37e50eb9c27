//! What a route is before it has any visits.

use bytemuck::{Pod, Zeroable};

use super::truck::Truck;
use crate::model::fleet::End;
use crate::model::fleet::Window;
use crate::model::problem::{Problem, VehicleType};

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
    /// How long the truck has been out when it sets off.
    pub elapsed_s: f64,
    /// The site where it starts.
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
    /// On the truck of this trip.
    Truck(u16),
}

impl Shift {
    pub fn has_begun(&self) -> bool {
        self.trip != NO_TRIP
    }

    /// Where the deliveries that it can make come from.
    pub fn source(&self) -> Source {
        if self.has_begun() {
            Source::Truck(self.trip)
        } else {
            Source::Depot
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

    /// A vehicle type as this shift has it. A truck that is out is a single one that has been paid
    /// for, and has what is left of each allowance.
    pub fn truck<'p>(&self, problem: &'p Problem, vehicle_type: usize) -> Truck<'p> {
        let VehicleType {
            capacity_kg,
            fixed_cost,
            count,
            max_duration_s,
            engine,
        } = problem.vehicle_types[vehicle_type];
        let (fixed_cost, count) = if self.has_begun() {
            (0.0, Some(1))
        } else {
            (fixed_cost, count)
        };
        Truck {
            vehicle: VehicleType {
                capacity_kg,
                fixed_cost,
                count,
                max_duration_s: max_duration_s - self.elapsed_s,
                engine,
            },
            rules: problem.rules_of_type(vehicle_type),
            prices: problem.prices_of_type(vehicle_type),
        }
    }
}
