//! What the search allows itself at the moment.

use super::routes::Excess;
use super::summaries::View;
use crate::rules::depots::DepotSet;
use crate::units::{DepotId, Load};

/// So high that a unit of excess outweighs any cost, and yet no excess overflows.
const PROHIBITIVE: f32 = 1e20;

#[derive(Clone, Copy, Default)]
pub(crate) struct Policy {
    /// Depots whose opening cost counts as spent.
    pub depots: DepotSet,
    /// The cost of a typical short leg, which is the unit of temperatures and margins. A depot that
    /// costs no more to open is in every set, as annealing opens and closes it unaided.
    pub short_leg: f32,
    /// The price of a unit of load above the capacity of a depot, and of a truck. `None` if that
    /// capacity must be kept.
    pub depot_price: Option<f32>,
    pub vehicle_price: Option<f32>,
    /// A stop is not offered to a route that would then exceed even the largest truck by more.
    pub leeway: Load,
    /// The most that an insertion may leave a truck overloaded by.
    pub most_excess: Load,
    /// The chance of overlooking a place, which keeps greedy insertion from repeating itself.
    pub blink: f32,
    /// A depot of the set may be traded for another.
    pub may_relocate: bool,
    /// So few stops are left out that forcing them in may work, and one long move does no harm.
    pub may_squeeze: bool,
    /// The routes that the plan must make do with, while one is taken away on trial.
    pub most_routes: Option<usize>,
}

impl Policy {
    /// Whether a new route from the depot may be started as a matter of course.
    #[inline]
    pub(super) fn is_open(&self, view: View, depot: DepotId) -> bool {
        self.depots.contains(depot)
            || view.routes.depots.uses[depot].is_used()
            || self.is_cheap(view, depot)
    }

    #[inline]
    pub(super) fn is_cheap(&self, view: View, depot: DepotId) -> bool {
        let ledger = &view.routes.depots;
        ledger.opening_costs[depot] <= f64::from(self.short_leg) && ledger.most_open == usize::MAX
    }

    #[inline(always)]
    pub fn allows_excess(&self) -> bool {
        self.depot_price.is_some()
    }

    /// Whether a settled plan may have so much excess.
    #[inline(always)]
    pub fn tolerates(&self, excess: Excess) -> bool {
        (self.depot_price.is_some() || excess.depot == Load::ZERO)
            && (self.vehicle_price.is_some() || excess.vehicle == Load::ZERO)
    }

    /// What excess adds to a plan's cost. Where it is forbidden that is nothing, as it can only
    /// occur in the middle of a move.
    #[inline(always)]
    pub fn price_of(&self, excess: Excess) -> f32 {
        self.depot_price.unwrap_or(0.0) * excess.depot.to_f32()
            + self.vehicle_price.unwrap_or(0.0) * excess.vehicle.to_f32()
    }

    /// The price of adding to a depot's excess; infinite where that is forbidden.
    #[inline(always)]
    pub fn depot_penalty(&self, added: Load) -> f32 {
        match self.depot_price {
            _ if added == Load::ZERO => 0.0,
            Some(price) => price * added.to_f32(),
            None => f32::INFINITY,
        }
    }

    /// The weight of a unit of excess in the choice of a route's vehicle.
    #[inline(always)]
    pub fn vehicle_weight(&self) -> f32 {
        self.vehicle_price.unwrap_or(PROHIBITIVE)
    }
}
