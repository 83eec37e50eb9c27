//! Which stop is on which route, and the sums that follow from that alone.
//!
//! Routes are doubly linked lists, so storage grows with the clients and not with routes times
//! stops, and a change costs the same on a route of any length. The first stop links back to its
//! shift's start, and the last one on to its shift's end.

use bytemuck::{Pod, Zeroable};

use crate::arena::Arena;
use crate::instance::Instance;
use crate::instance::arcs::Arc;
use crate::instance::demand::{Demand, RouteDepots};
use crate::instance::fleet::Vehicles;
use crate::journal::Journal;
use crate::rules::depots::DepotLedger;
use crate::rules::rule::{Assessment, Totals};
use crate::rules::service::Losses;
use crate::rules::vehicles::VehicleLedger;
use crate::units::{Count, Id, Load, Node, ShiftId, Slot, Ticks, VehicleId};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Link {
    /// The leg to `next`.
    pub arc: Arc,
    pub next: Node,
    pub prev: Node,
    /// `NONE` if it is on no route.
    pub slot: Slot,
    /// 1 if it is on no route but waits for a place. A place, or a stop that is set aside, has 0.
    waits: Count,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Route {
    pub demand: Demand,
    /// Sums of `f32` terms, which an `f64` holds without drift as terms come and go.
    metres: f64,
    drag: f64,
    driving: Ticks,
    /// From the last assessment that found the route sound.
    pub excess_load: Load,
    pub cost: f32,
    pub avoidable: f32,
    /// What the summaries do not show: the price of changes, or what the exact walk adds.
    pub surcharge: f32,
    /// The shift's end and start, if it has no stops.
    pub first: Node,
    pub last: Node,
    len: Count,
    missing_roads: Count,
    pub shift: ShiftId,
    /// `NONE` while the slot is vacant.
    pub vehicle: VehicleId,
    /// The vehicles that pricing may choose among: the shift's, or fewer during a move.
    pub allowed: Vehicles,
    pub depots: RouteDepots,
    broken: u8,
}

impl Route {
    /// A route without stops or a vehicle.
    #[inline]
    pub fn empty(instance: &Instance, id: ShiftId) -> Self {
        let shift = &instance.fleet.shifts[id];
        let mut route = Self {
            first: shift.end,
            last: shift.start,
            shift: id,
            vehicle: VehicleId::NONE,
            allowed: shift.vehicles,
            depots: shift.depots,
            ..Self::zeroed()
        };
        if shift.start != shift.end {
            route.add_arcs(&[instance.arc(id, shift.start, shift.end)], &[]);
        }
        route
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether a truck drives it, as one that is out does even without stops.
    #[inline(always)]
    pub fn is_driven(&self) -> bool {
        (self.len > 0) | (self.vehicle != VehicleId::NONE)
    }

    /// It breaks a rule, which only happens in the middle of a move.
    #[inline(always)]
    pub fn is_broken(&self) -> bool {
        self.broken != 0
    }

    #[inline(always)]
    pub fn totals(&self) -> Totals {
        Totals {
            demand: self.demand,
            metres: self.metres as f32,
            drag: self.drag as f32,
            driving: self.driving.to_f32(),
            stops: self.len(),
            missing_roads: self.missing_roads as usize,
        }
    }

    #[inline(always)]
    fn add_arcs(&mut self, added: &[Arc], removed: &[Arc]) {
        for arc in added {
            self.metres += f64::from(arc.metres);
            self.drag += f64::from(arc.drag);
            self.driving += arc.time();
            self.missing_roads += Count::from(arc.is_missing());
        }
        for arc in removed {
            self.metres -= f64::from(arc.metres);
            self.drag -= f64::from(arc.drag);
            self.driving -= arc.time();
            self.missing_roads -= Count::from(arc.is_missing());
        }
    }
}

/// Load above the capacities.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Excess {
    pub depot: Load,
    pub vehicle: Load,
}

impl Excess {
    #[inline(always)]
    pub fn is_none(self) -> bool {
        self == Self::default()
    }
}

/// The sums over all routes.
#[derive(Clone, Copy, Default)]
pub(crate) struct PlanTotals {
    /// It includes the skip cost of every stop that is on no route.
    pub cost: f64,
    pub excess: Excess,
    /// Stops that wait for a place.
    pub unserved: usize,
    /// The sum of their shortfalls, to which an optional stop adds nothing.
    pub shortfall: u64,
    /// The same sum, with each term weighted by how urgent its stop has become.
    pub pressure: u64,
    pub open_depots: usize,
    /// Routes that have stops, and those of them that are broken.
    pub routes: usize,
    pub broken: usize,
    /// No slot before the first is vacant, and every slot from the second on is.
    lowest_vacancy: usize,
    pub slots_used: usize,
}

impl PlanTotals {
    #[inline(always)]
    fn start_waiting(&mut self, losses: &Losses, stop: Node) {
        self.unserved += 1;
        self.shortfall += u64::from(losses.of(stop).shortfall);
        self.pressure += losses.pressure(stop);
    }

    #[inline(always)]
    fn stop_waiting(&mut self, losses: &Losses, stop: Node) {
        self.unserved -= 1;
        self.shortfall -= u64::from(losses.of(stop).shortfall);
        self.pressure -= losses.pressure(stop);
    }

    /// Whether a plan is worse than another in whom it leaves out, by both measures.
    #[inline]
    pub fn falls_short_of(&self, other: &Self) -> bool {
        self.shortfall >= other.shortfall && self.pressure > other.pressure
    }
}

pub(crate) struct Routes<'a> {
    pub links: Journal<'a, Node, Link>,
    pub routes: Journal<'a, Slot, Route>,
    pub depots: DepotLedger<'a>,
    pub vehicles: VehicleLedger<'a>,
    pub losses: Losses<'a>,
    pub totals: PlanTotals,
    pub committed: PlanTotals,
    places: usize,
}

impl<'a> Routes<'a> {
    pub fn new(instance: &Instance, arena: &mut Arena<'a>) -> Self {
        Self {
            links: Journal::new(instance.nodes.len(), arena),
            routes: Journal::new(instance.slots(), arena),
            depots: DepotLedger::new(instance, arena),
            vehicles: VehicleLedger::new(instance, arena),
            losses: Losses::new(instance, arena),
            totals: PlanTotals::default(),
            committed: PlanTotals::default(),
            places: instance.nodes.places(),
        }
    }

    /// Leaves no stop on a route. Those that `waits` picks are unserved, and the rest set aside.
    pub fn clear(&mut self, instance: &Instance, waits: impl Fn(Node) -> bool) {
        let (mut unserved, mut shortfall, mut cost) = (0, 0, 0.0);
        self.links.reset(|node| {
            let (waits, loss) = (
                instance.nodes.client(node).is_some() && waits(node),
                self.losses.of(node),
            );
            shortfall += u64::from(waits) * u64::from(loss.shortfall);
            cost += f64::from(loss.cost);
            unserved += usize::from(waits);
            Link {
                slot: Slot::NONE,
                waits: Count::from(waits),
                ..Link::zeroed()
            }
        });
        let vacant = Route::empty(instance, ShiftId::new(0));
        self.routes.reset(|slot| {
            instance
                .fleet
                .fixed_shift(slot)
                .map_or(vacant, |shift| Route::empty(instance, shift))
        });
        self.losses.relax();
        let open_depots = self.depots.clear();
        self.vehicles.clear();
        let trucks_out = instance.fleet.trucks_out;
        self.totals = PlanTotals {
            unserved,
            shortfall,
            pressure: shortfall,
            open_depots,
            cost,
            lowest_vacancy: trucks_out,
            slots_used: trucks_out,
            ..PlanTotals::default()
        };
        self.committed = self.totals;
    }

    #[inline(always)]
    pub fn is_stop(&self, node: Node) -> bool {
        node.index() >= self.places
    }

    #[inline(always)]
    pub fn slot_of(&self, stop: Node) -> Option<Slot> {
        self.links[stop].slot.some()
    }

    #[inline(always)]
    pub fn is_unserved(&self, stop: Node) -> bool {
        self.links[stop].waits != 0
    }

    /// Whether it waits for a place and is not optional.
    #[inline]
    pub fn adds_to_shortfall(&self, stop: Node) -> bool {
        self.is_unserved(stop) && self.losses.of(stop).shortfall > 0
    }

    /// Whether the search may move the stop: it is on a route, or waits for a place.
    #[inline]
    pub fn is_in_play(&self, stop: Node) -> bool {
        self.slot_of(stop).is_some() || self.is_unserved(stop)
    }

    /// Hides an unserved stop from the search until the routes are next cleared.
    pub fn set_aside(&mut self, stop: Node) {
        self.links.edit(stop).waits = 0;
        self.totals.stop_waiting(&self.losses, stop);
    }

    /// Makes a stop more urgent until the routes are next cleared. No move may be under way.
    pub fn urge(&mut self, stop: Node, more: u16) {
        let added = self.losses.urge(stop, more);
        if self.is_unserved(stop) {
            self.totals.pressure += added;
            self.committed.pressure += added;
        }
    }

    /// The node after a stop, or after the route's start.
    #[inline(always)]
    pub fn after(&self, slot: Slot, node: Node) -> Node {
        if self.is_stop(node) {
            self.links[node].next
        } else {
            self.routes[slot].first
        }
    }

    /// The node before a stop, or before the route's end.
    #[inline(always)]
    pub fn before(&self, slot: Slot, node: Node) -> Node {
        if self.is_stop(node) {
            self.links[node].prev
        } else {
            self.routes[slot].last
        }
    }

    /// The leg between two consecutive nodes of a route.
    #[inline(always)]
    pub fn arc(&self, instance: &Instance, shift: ShiftId, prev: Node, next: Node) -> Arc {
        if self.is_stop(prev) {
            self.links[prev].arc
        } else {
            instance.arc(shift, prev, next)
        }
    }

    /// The stops from `node` to the end of its route.
    #[inline]
    pub fn onward(&self, node: Node) -> impl Iterator<Item = Node> + Clone {
        let stop = |node: Node| self.is_stop(node).then_some(node);
        core::iter::successors(stop(node), move |&node| stop(self.links[node].next))
    }

    #[inline]
    pub fn stops(&self, slot: Slot) -> impl Iterator<Item = Node> + Clone {
        self.onward(self.routes[slot].first)
    }

    /// Every slot that is not vacant, and some that are.
    #[inline]
    pub fn slots(&self) -> impl ExactSizeIterator<Item = Slot> + Clone + use<> {
        Slot::range(0..self.totals.slots_used)
    }

    /// The slots that have stops.
    pub fn with_stops(&self) -> impl Iterator<Item = Slot> + Clone {
        self.slots().filter(|&slot| self.routes[slot].len > 0)
    }

    /// A slot for a new route.
    #[inline]
    pub fn vacancy(&self) -> Option<Slot> {
        Slot::range(self.totals.lowest_vacancy..self.routes.len())
            .find(|&slot| !self.routes[slot].is_driven())
    }

    /// Gives a route without stops a shift. It keeps its vehicle until it is next priced.
    pub fn set_shift(&mut self, instance: &Instance, slot: Slot, shift: ShiftId) {
        let route = self.routes.edit(slot);
        let Route {
            vehicle,
            cost,
            surcharge,
            excess_load,
            broken,
            ..
        } = *route;
        *route = Route {
            vehicle,
            cost,
            surcharge,
            excess_load,
            broken,
            ..Route::empty(instance, shift)
        };
        self.totals.slots_used = self.totals.slots_used.max(slot.index() + 1);
    }

    /// Puts an unserved stop after `prev`.
    #[inline]
    pub fn link(&mut self, instance: &Instance, stop: Node, slot: Slot, prev: Node) {
        let next = self.after(slot, prev);
        let shift = self.routes[slot].shift;
        let (old, legs) = (
            self.arc(instance, shift, prev, next),
            instance.fleet.legs(shift),
        );
        let (there, onward) = (
            instance.legs.reaching(legs, stop).get(prev),
            instance.legs.leaving(legs, stop).get(next),
        );
        *self.links.edit(stop) = Link {
            arc: onward,
            next,
            prev,
            slot,
            waits: 0,
        };
        self.set_next(slot, prev, stop, there);
        self.set_prev(slot, next, stop);
        let (route, demand) = (self.routes.edit(slot), instance.nodes.demand(stop));
        route.add_arcs(&[there, onward], &[old]);
        route.demand = route.demand + demand;
        route.len += 1;

        if !instance.nodes.is_reload(stop) {
            self.totals.stop_waiting(&self.losses, stop);
            self.totals.cost -= f64::from(self.losses.of(stop).cost);
        }
        self.totals.excess.depot += self.depots.add_demand(route.depots, demand);
        if route.len == 1 {
            let (opened, cost) = self.depots.add_route(route.depots);
            self.totals.routes += 1;
            self.totals.open_depots += opened;
            self.totals.cost += cost;
        }
    }

    /// Takes a stop off its route.
    #[inline]
    pub fn unlink(&mut self, instance: &Instance, stop: Node) {
        let link = self.links.edit(stop);
        let Link {
            prev,
            next,
            slot,
            arc: onward,
            ..
        } = *link;
        let waits = !instance.nodes.is_reload(stop);
        (link.slot, link.waits) = (Slot::NONE, Count::from(waits));
        let shift = self.routes[slot].shift;
        let (there, direct) = (
            self.arc(instance, shift, prev, stop),
            instance.arc(shift, prev, next),
        );
        self.set_next(slot, prev, next, direct);
        self.set_prev(slot, next, prev);
        let (route, demand) = (self.routes.edit(slot), instance.nodes.demand(stop));
        route.add_arcs(&[direct], &[there, onward]);
        route.demand = route.demand - demand;

        route.len -= 1;
        if waits {
            self.totals.start_waiting(&self.losses, stop);
            self.totals.cost += f64::from(self.losses.of(stop).cost);
        }
        self.totals.excess.depot += self
            .depots
            .add_demand(route.depots, Demand::default() - demand);
        if route.len == 0 {
            self.totals.routes -= 1;
            let (closed, cost) = self.depots.remove_route(route.depots);
            self.totals.open_depots -= closed;
            self.totals.cost -= cost;
            self.totals.lowest_vacancy = self.totals.lowest_vacancy.min(slot.index());
        }
    }

    #[inline(always)]
    fn set_next(&mut self, slot: Slot, node: Node, next: Node, arc: Arc) {
        if self.is_stop(node) {
            let link = self.links.edit(node);
            (link.next, link.arc) = (next, arc);
        } else {
            self.routes.edit(slot).first = next;
        }
    }

    #[inline(always)]
    fn set_prev(&mut self, slot: Slot, node: Node, prev: Node) {
        if self.is_stop(node) {
            self.links.edit(node).prev = prev;
        } else {
            self.routes.edit(slot).last = prev;
        }
    }

    /// Gives a route a vehicle that is free, or `NONE`.
    #[inline]
    pub fn assign(&mut self, slot: Slot, vehicle: VehicleId) {
        let held = self.routes[slot].vehicle;
        if held != vehicle {
            self.routes.edit(slot).vehicle = vehicle;
            self.totals.cost += self.vehicles.exchange(held, vehicle);
        }
    }

    /// Takes over an assessment. A broken route keeps its old cost, so that mending it looks cheap.
    #[inline]
    pub fn set_assessment(&mut self, slot: Slot, assessment: &Assessment) {
        let route = self.routes.edit(slot);
        self.totals.broken =
            self.totals.broken + usize::from(assessment.broken) - usize::from(route.broken);
        route.broken = u8::from(assessment.broken);
        if assessment.broken {
            // Its cost says nothing, so no lower bound may rule out a gap.
            route.avoidable = f32::INFINITY;
            return;
        }
        self.totals.cost += f64::from(assessment.cost) - f64::from(route.cost);
        self.totals.excess.vehicle += assessment.excess_load - route.excess_load;
        (route.cost, route.avoidable, route.excess_load) = (
            assessment.cost,
            assessment.avoidable,
            assessment.excess_load,
        );
    }

    pub fn set_surcharge(&mut self, slot: Slot, surcharge: f32) {
        let old = core::mem::replace(&mut self.routes.edit(slot).surcharge, surcharge);
        self.totals.cost += f64::from(surcharge) - f64::from(old);
    }

    #[inline]
    pub fn rollback(&mut self) {
        self.links.rollback();
        self.routes.rollback();
        self.depots.uses.rollback();
        self.vehicles.free.rollback();
        self.totals = self.committed;
    }

    #[inline]
    pub fn commit(&mut self) {
        self.links.commit();
        self.routes.commit();
        self.depots.uses.commit();
        self.vehicles.free.commit();
        self.totals.lowest_vacancy = self.vacancy().map_or(self.routes.len(), Slot::index);

        self.committed = self.totals;
    }
}
