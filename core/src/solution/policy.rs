//! What the search allows itself at the moment.

use super::routes::Excess;
use crate::rules::depots::DepotSet;
use crate::units::Load;

/// So high that a unit of excess outweighs any cost, and yet no excess overflows.
const PROHIBITIVE: f32 = 1e20;

/// The price of a unit of load above the capacity of a depot, and of a truck.
#[derive(Clone, Copy)]
pub(crate) struct Penalties {
    pub depot: f32,
    pub vehicle: f32,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Policy {
    /// Depots whose opening cost counts as spent.
    pub depots: DepotSet,
    /// The cost of a typical short leg, which is the unit of temperatures and margins. A depot that
    /// costs no more to open is in every set, as annealing opens and closes it unaided.
    pub short_leg: f32,
    /// `None` if capacities must be kept.
    pub penalties: Option<Penalties>,
    /// A stop is not offered to a route that would then exceed even the largest truck by more.
    pub leeway: Load,
    /// The most that an insertion may leave a truck overloaded by.
    pub most_excess: Load,
    /// The chance of overlooking a place, which keeps greedy insertion from repeating itself.
    pub blink: f32,
    /// A depot of the set may be traded for another.
    pub may_relocate: bool,
}

impl Policy {
    #[inline(always)]
    pub fn allows_excess(&self) -> bool {
        self.penalties.is_some()
    }

    /// What excess adds to a plan's cost. Where it is forbidden that is nothing, as it can only
    /// occur in the middle of a move.
    #[inline(always)]
    pub fn price_of(&self, excess: Excess) -> f32 {
        self.penalties.map_or(0.0, |price| {
            price.depot * excess.depot.to_f32() + price.vehicle * excess.vehicle.to_f32()
        })
    }

    /// The price of adding to a depot's excess; infinite where that is forbidden.
    #[inline(always)]
    pub fn depot_penalty(&self, added: Load) -> f32 {
        match self.penalties {
            _ if added == Load::ZERO => 0.0,
            Some(price) => price.depot * added.to_f32(),
            None => f32::INFINITY,
        }
    }

    /// The weight of a unit of excess in the choice of a route's vehicle.
    #[inline(always)]
    pub fn vehicle_weight(&self) -> f32 {
        self.penalties.map_or(PROHIBITIVE, |price| price.vehicle)
    }
}
