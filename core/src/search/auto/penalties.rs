//! The prices of excess load at depots and on trucks. Each is steered so that a set share of the
//! plans have none, as in Vidal et al. (2012).

use crate::parameters::annealing::INTERVAL;
use crate::parameters::penalties::{
    DEPOT_TARGET, DEPOT_TOLERANCE, FIRST_DEPOT, FIRST_VEHICLE, LEEWAY, MOST_STOPS, RANGE, STEP,
    STEP_GROWTH, TOLERANCE_ENDS, VEHICLE_TARGET,
};
use crate::rules::capacity;
use crate::solution::plan::Plan;

use crate::solution::routes::Excess;
use crate::units::Load;

#[derive(Clone, Copy, Default)]
struct Penalty {
    /// In short legs for a typical stop's load.
    level: f32,
    /// The plans of this interval that kept the capacity.
    kept: u32,
    /// The intervals in a row in which none did.
    failed_intervals: f32,
}

impl Penalty {
    fn steer(&mut self, target: f32, urgency: f32) {
        let share = core::mem::take(&mut self.kept) as f32 / INTERVAL as f32;
        self.failed_intervals = if share == 0.0 {
            self.failed_intervals + 1.0
        } else {
            0.0
        };
        let step = STEP * (1.0 + self.failed_intervals * STEP_GROWTH)
            + if share == 0.0 { urgency } else { 0.0 };
        self.level = (self.level * (1.0 + step * (target - share))).clamp(RANGE[0], RANGE[1]);
    }
}

#[derive(Default)]
pub(super) struct PenaltyControl {
    depot: Penalty,
    vehicle: Penalty,
    /// The excess at depots that counts as none.
    tolerance: Load,
    /// A typical stop's load, in the search's units.
    pub typical_load: f32,
    /// Half the largest capacity.
    most_excess: Load,
    may_overload_trucks: bool,
}

impl PenaltyControl {
    /// Goes back to the first prices.
    pub fn reset(&mut self, plan: &Plan) {
        *self = Self {
            depot: Penalty {
                level: FIRST_DEPOT,
                ..Penalty::default()
            },
            vehicle: Penalty {
                level: FIRST_VEHICLE,
                ..Penalty::default()
            },
            tolerance: Load::ZERO,
            most_excess: Load(capacity::largest(&plan.instance).0 / 2),
            ..*self
        };
    }

    /// Lets the plan exceed capacities at the present prices, or forbids that.
    pub fn allow_excess(&self, plan: &mut Plan, allowed: bool) {
        let policy = &mut plan.policy;
        let base = policy.short_leg / self.typical_load.max(1.0);
        let overloads_trucks = allowed && self.may_overload_trucks;
        policy.depot_price = allowed.then_some(self.depot.level * base);
        policy.vehicle_price = overloads_trucks.then_some(self.vehicle.level * base);
        policy.most_excess = if overloads_trucks {
            self.most_excess
        } else {
            Load::ZERO
        };
        policy.leeway =
            Load((LEEWAY * self.typical_load / self.vehicle.level) as i64).min(policy.most_excess);
    }

    /// Says how many stops the next run works on. With many, some truck is always overloaded, and a
    /// price that swings to change that only stirs the plan.
    pub fn set_size(&mut self, plan: &mut Plan, stops: usize) {
        self.may_overload_trucks = stops <= MOST_STOPS && !plan.walks_routes();
        self.allow_excess(plan, plan.policy.allows_excess());
    }

    /// Counts the plan that an iteration has left.
    #[inline]
    pub fn observe(&mut self, excess: Excess) {
        self.depot.kept += u32::from(excess.depot <= self.tolerance);
        self.vehicle.kept += u32::from(excess.vehicle == Load::ZERO);
    }

    /// Adapts the prices after an interval. `cooled` is how far the cooling has come, from 0 to 1.
    pub fn steer(&mut self, plan: &mut Plan, cooled: f32, urgency: f32) {
        let depots = libm::sqrtf(plan.policy.depots.len() as f32);
        self.tolerance = Load(
            (DEPOT_TOLERANCE
                * self.typical_load
                * depots
                * (1.0 - cooled / TOLERANCE_ENDS).max(0.0)) as i64,
        );
        self.depot.steer(DEPOT_TARGET, urgency);
        if self.may_overload_trucks {
            self.vehicle.steer(VEHICLE_TARGET, urgency);
        }
        self.allow_excess(plan, true);
    }
}

/// Whether capacities may be exceeded at a price. Not while stops are unserved, as the plan would
/// overload a depot to serve them and never come back.
pub(super) fn may_exceed(plan: &Plan, shortfall: u64) -> bool {
    shortfall == 0 && !plan.has_surcharges() && !plan.instance.is_tiny()
}
