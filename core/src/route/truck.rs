//! A vehicle type with everything that applies to it, and what is left of its allowances.

use crate::extras::only_with_extras;
use crate::limits;
use crate::model::day::{Trip, TripStatus};
use crate::model::fleet::{Break, List, RequiredBreak, VehicleRules};
use crate::model::prices::Prices;
use crate::model::problem::{Problem, VehicleType};
use crate::model::progress::Progress;
use crate::model::tolerance::GRACE_S;

#[derive(Clone, Copy)]
pub(crate) struct Truck<'t> {
    pub vehicle: VehicleType,
    pub vehicle_type: usize,
    /// For the whole day. What has been used of them is in `used`.
    pub rules: &'t VehicleRules,
    pub prices: &'t Prices,
    pub used: &'t Progress,
    pub reloads_left: u32,
    /// Those that it may still come to owe.
    pub breaks: List<Break, { limits::BREAKS }>,
    required_breaks: &'t [RequiredBreak],
}

impl<'t> Truck<'t> {
    /// One that has not left.
    pub fn new(problem: &'t Problem, vehicle_type: usize) -> Self {
        let (mut vehicle, rules) = (
            problem.vehicle_types[vehicle_type],
            problem.rules_of_type(vehicle_type),
        );
        vehicle.max_duration_s += problem.max_overtime_s();
        Self {
            vehicle,
            vehicle_type,
            rules,
            prices: problem.prices_of_type(vehicle_type),
            used: &Progress::NONE,
            reloads_left: rules.max_reloads,
            breaks: rules.breaks,
            required_breaks: problem.required_breaks_of(vehicle_type),
        }
    }

    /// The truck of a trip, from `ready_s` on. It is a single one that has been paid for.
    pub fn under_way(mut self, trip: &Trip, progress: Option<&'t Progress>, ready_s: f64) -> Self {
        (self.vehicle.fixed_cost, self.vehicle.count) = (0.0, Some(1));
        self.vehicle.max_duration_s -= ready_s - trip.departed_s;
        self.used = progress.unwrap_or(self.used);
        // A truck at home may leave again whatever its type says, and that counts as a reload.
        let reloads = self
            .used
            .trips
            .saturating_sub(u32::from(trip.status != TripStatus::Home));
        self.reloads_left = self.reloads_left.saturating_sub(reloads);
        // A break whose window has closed cannot be made up for.
        let mut bits = (0..).map(|bit| self.used.breaks_taken >> bit & 1);
        self.breaks.retain(|owed| {
            bits.next() == Some(0)
                && trip.departed_s + GRACE_S < owed.window[0]
                && ready_s <= owed.window[1] + GRACE_S
        });
        self
    }

    /// If there are any, it has no other breaks and no rest.
    #[inline]
    pub fn required_breaks(&self) -> &'t [RequiredBreak] {
        only_with_extras(self.required_breaks)
    }

    pub fn takes_pauses(&self) -> bool {
        !self.breaks.is_empty() || self.rules.rest.is_some() || !self.required_breaks().is_empty()
    }

    /// The driving since the last rest. If that is too much already, a rest is due at once.
    pub fn since_rest_s(&self) -> f64 {
        self.rules
            .rest
            .map_or(0.0, |rest| self.used.since_rest_s.min(rest.after_driving_s))
    }
}
