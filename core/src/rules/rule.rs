//! What a rule's file provides: a [`Definition`] in the caller's units, and a [`Rule`] for the search.

use core::fmt;

use bytemuck::{Pod, Zeroable};

use crate::arena::Arena;
use crate::error::Error;
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::instance::demand::Demand;
use crate::model::prices::Cost;
use crate::model::problem::Problem;
use crate::route::walk::Walk;
use crate::units::{Load, Node, ShiftId, Slot, VehicleId};

/// A rule as it applies to a problem and to the exact walk of a route.
pub(crate) struct Definition {
    pub name: &'static str,
    /// Whether the search must heed it in this problem.
    pub is_used: fn(&Problem) -> bool,
    pub kept_by: KeptBy,
    /// Refuses values that could overflow or make no sense.
    pub validate: fn(&Problem) -> Result<(), Error>,
    /// Reports each way in which a route breaks it.
    pub check: fn(&Walk, &mut dyn FnMut(Violation)),
    /// Adds what it measures of a route, and what that costs.
    pub measure: fn(&Walk, &mut Figures),
}

impl Definition {
    /// For `..Definition::BARE`: a rule that is always in use, with nothing to validate, check or measure.
    pub const BARE: Self = Self {
        name: "",
        is_used: |_| true,
        kept_by: KeptBy::Summaries,
        validate: |_| Ok(()),
        check: |_, _| {},
        measure: |_, _| {},
    };
}

/// How the search keeps a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeptBy {
    /// By a [`Rule`], in constant time.
    Summaries,
    /// By the exact walk of each route that the summaries allow. A [`Rule`] may rule out more first.
    Walking,
    /// By the way in which shifts are made, or by a ledger across routes.
    Plan,
}

/// The exact figures of one route, or the sums over several.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// Money. Depots and skipped clients are counted only for a whole plan.
    pub cost: Cost,
    /// Driven.
    pub distance_km: f64,
    /// From departure to return.
    pub duration_s: f64,
    /// Spent waiting for windows to open.
    pub wait_s: f64,
    /// Burnt.
    pub fuel_l: f64,
    /// Emitted by that fuel, and by the grid for `energy_kwh`. The CO2 price applies to it.
    pub co2_kg: f64,
    /// Taken from batteries.
    pub energy_kwh: f64,
    /// CO2e from the exhaust alone: tank to wheel.
    pub co2_ttw_kg: f64,
    /// `co2_kg`, and what making and delivering the fuel emits: well to wheel.
    pub co2_wtw_kg: f64,
    /// The heaviest load of each route.
    pub peak_kg: f64,
}

/// A broken rule. It displays as what the truck does wrong, such as
/// "carries 12 kg, but may carry 10 kg".
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The rule, and which of its limits: `capacity`, `units`, `skills`, `window`, `return`,
    /// `duration`, `distance`, `driving`, `stops`, `reloads`, `break`, `rest`, `shipment`, `road`,
    /// `release`, `cargo`, `home depot`, `depot capacity`, `count` or `battery`. Later versions may add names.
    pub rule: &'static str,
    /// The client at which it is broken, if it is at one.
    pub client: Option<usize>,
    /// The unit, the skill or the break that it is about.
    pub index: Option<usize>,
    /// What the route has, in the limit's own unit; 0 for a rule without numbers.
    pub found: f64,
    /// What the rule allows.
    pub limit: f64,
    words: Words,
}

/// Puts what a route has and what is allowed into a sentence.
pub(crate) type Words = fn(&mut fmt::Formatter, f64, f64) -> fmt::Result;

impl Violation {
    pub(crate) fn new(
        rule: &'static str,
        client: Option<usize>,
        [found, limit]: [f64; 2],
        words: Words,
    ) -> Self {
        Self {
            rule,
            client,
            index: None,
            found,
            limit,
            words,
        }
    }

    pub(crate) fn about(self, index: usize) -> Self {
        Self {
            index: Some(index),
            ..self
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let thousandths = |value: f64| libm::round(value * 1e3) / 1e3;
        (self.words)(f, thousandths(self.found), thousandths(self.limit))
    }
}

/// The sums over a route that do not depend on the order in which they are taken.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub demand: Demand,
    pub metres: f32,
    pub drag: f32,
    /// Ticks of driving.
    pub driving: f32,
    pub stops: usize,
    pub missing_roads: usize,
}

/// What the rules make of a whole route with one vehicle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Assessment {
    /// All but the vehicle's fixed cost.
    pub cost: f32,
    /// The part of the cost that one more stop could save, such as the price of waiting.
    pub avoidable: f32,
    /// Load above the capacity, which the search may allow for a while at a price.
    pub excess_load: Load,
    /// It breaks a rule that has no such price.
    pub broken: bool,
}

/// Money as a linear function of an arc.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ArcRates {
    pub per_metre: f32,
    pub per_drag: f32,
    pub per_tick: f32,
}

impl ArcRates {
    #[inline(always)]
    pub fn of(&self, metres: f32, drag: f32, ticks: f32) -> f32 {
        self.per_metre * metres + self.per_drag * drag + self.per_tick * ticks
    }
}

/// A rule in the search's units.
///
/// Any stretch of a route has a summary, and two summaries join in constant time. A route made of
/// a few old stretches is therefore assessed without walking it (Vidal et al. 2014). A rule that
/// needs only the route's [`Totals`] has the summary `()`.
///
/// The methods after `assess` have safe defaults. All but `surcharge` only let the search skip work.
pub(crate) trait Rule<'a>: Sized {
    type Summary: Pod;

    /// Whether [`Self::may_follow`] ever says no.
    const ORDERS_STOPS: bool = false;

    /// Whether this is the search's side of the [`Definition`] of that name.
    fn covers(name: &str) -> bool;

    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self;

    #[inline(always)]
    fn start(&self, _shift: ShiftId) -> Self::Summary {
        Self::Summary::zeroed()
    }

    #[inline(always)]
    fn visit(&self, _stop: Node) -> Self::Summary {
        Self::Summary::zeroed()
    }

    #[inline(always)]
    fn end(&self, _shift: ShiftId) -> Self::Summary {
        Self::Summary::zeroed()
    }

    #[inline(always)]
    fn join(&self, first: Self::Summary, _arc: Arc, _second: Self::Summary) -> Self::Summary {
        first
    }

    /// Adds this rule's part to the assessment of a route.
    fn assess(
        &self,
        route: Self::Summary,
        totals: &Totals,
        vehicle: VehicleId,
        assessment: &mut Assessment,
    );

    /// Whether a stretch breaks the rule whatever surrounds it.
    #[inline(always)]
    fn is_broken(_stretch: Self::Summary) -> bool {
        false
    }

    /// False if joining the two would break the rule. With an arc of no length, it must then be
    /// false for any longer `first` too.
    #[inline(always)]
    fn may_follow(_first: Self::Summary, _arc: Arc, _second: Self::Summary) -> bool {
        true
    }

    /// False if no route of the shift can have the stop.
    #[inline(always)]
    fn admits(&self, _shift: ShiftId, _stop: Node) -> bool {
        true
    }

    /// The least excess load of a route with this demand, in any order and with any vehicle.
    #[inline(always)]
    fn least_excess(&self, _demand: Demand) -> Load {
        Load::ZERO
    }

    /// Adds the least that a detour costs, apart from what it saves of the avoidable cost.
    fn add_detour_rates(&self, _vehicle: VehicleId, _rates: &mut ArcRates) {}

    /// The least that a stop costs beyond its detour, in the same sense.
    #[inline(always)]
    fn stop_cost(&self, _stop: Node) -> f32 {
        0.0
    }

    /// Whether [`Self::surcharge`] is ever above 0.
    #[inline(always)]
    fn has_surcharge(&self) -> bool {
        false
    }

    /// A cost that has no summary. It is counted once a move is complete.
    fn surcharge(
        &self,
        _slot: Slot,
        _shift: ShiftId,
        _stops: impl Iterator<Item = Node> + Clone,
    ) -> f32 {
        0.0
    }

    /// A guess at what putting a stop between two nodes adds to the surcharge.
    #[inline(always)]
    fn insertion_surcharge(&self, _stop: Node, _slot: Slot, _between: [Node; 2]) -> f32 {
        0.0
    }
}
