//! Two rules as one. Nested pairs make a list that the compiler flattens, so an evaluator spends
//! neither time nor storage on a rule that is not in its list.

use bytemuck::{Pod, Zeroable};

use super::rule::{ArcRates, Assessment, Rule, Totals};
use crate::arena::Arena;
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::instance::demand::Demand;
use crate::units::{Load, Node, ShiftId, Slot, VehicleId};

/// Packed, as only then is a pair of any two plain types known to have no padding.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(crate) struct Both<A, B>(A, B);

impl<'a, A: Rule<'a>, B: Rule<'a>> Rule<'a> for (A, B) {
    type Summary = Both<A::Summary, B::Summary>;

    const ORDERS_STOPS: bool = A::ORDERS_STOPS || B::ORDERS_STOPS;

    fn covers(name: &str) -> bool {
        A::covers(name) || B::covers(name)
    }

    #[inline(always)]
    fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        (A::new(instance, arena), B::new(instance, arena))
    }

    #[inline(always)]
    fn start(&self, shift: ShiftId) -> Self::Summary {
        Both(self.0.start(shift), self.1.start(shift))
    }

    #[inline(always)]
    fn visit(&self, stop: Node) -> Self::Summary {
        Both(self.0.visit(stop), self.1.visit(stop))
    }

    #[inline(always)]
    fn end(&self, shift: ShiftId) -> Self::Summary {
        Both(self.0.end(shift), self.1.end(shift))
    }

    #[inline(always)]
    fn join(&self, first: Self::Summary, arc: Arc, second: Self::Summary) -> Self::Summary {
        Both(
            self.0.join(first.0, arc, second.0),
            self.1.join(first.1, arc, second.1),
        )
    }

    #[inline(always)]
    fn assess(
        &self,
        route: Self::Summary,
        totals: &Totals,
        vehicle: VehicleId,
        assessment: &mut Assessment,
    ) {
        self.0.assess(route.0, totals, vehicle, assessment);
        self.1.assess(route.1, totals, vehicle, assessment);
    }

    #[inline(always)]
    fn is_broken(stretch: Self::Summary) -> bool {
        A::is_broken(stretch.0) | B::is_broken(stretch.1)
    }

    #[inline(always)]
    fn may_follow(first: Self::Summary, arc: Arc, second: Self::Summary) -> bool {
        A::may_follow(first.0, arc, second.0) & B::may_follow(first.1, arc, second.1)
    }

    #[inline(always)]
    fn admits(&self, shift: ShiftId, stop: Node) -> bool {
        self.0.admits(shift, stop) & self.1.admits(shift, stop)
    }

    #[inline(always)]
    fn least_excess(&self, demand: Demand) -> Load {
        self.0.least_excess(demand).max(self.1.least_excess(demand))
    }

    fn add_detour_rates(&self, vehicle: VehicleId, rates: &mut ArcRates) {
        self.0.add_detour_rates(vehicle, rates);
        self.1.add_detour_rates(vehicle, rates);
    }

    #[inline(always)]
    fn stop_cost(&self, stop: Node) -> f32 {
        self.0.stop_cost(stop) + self.1.stop_cost(stop)
    }

    #[inline(always)]
    fn has_surcharge(&self) -> bool {
        self.0.has_surcharge() || self.1.has_surcharge()
    }

    fn surcharge(
        &self,
        slot: Slot,
        shift: ShiftId,
        stops: impl Iterator<Item = Node> + Clone,
    ) -> f32 {
        self.0.surcharge(slot, shift, stops.clone()) + self.1.surcharge(slot, shift, stops)
    }

    #[inline(always)]
    fn insertion_surcharge(&self, stop: Node, slot: Slot, between: [Node; 2]) -> f32 {
        self.0.insertion_surcharge(stop, slot, between)
            + self.1.insertion_surcharge(stop, slot, between)
    }
}
