//! For each stop, the summary of its route up to it (its prefix) and from it on (its suffix).
//!
//! They are brought up to date lazily. A route's valid prefixes are always its first few, and its
//! valid suffixes its last few. A change withdraws those beyond it, and a query extends them as
//! far as it needs. Work in one part of a long route therefore leaves the rest of it untouched.

use super::routes::{Route, Routes};
use crate::arena::Arena;
use crate::instance::Instance;
use crate::rules::rule::Rule;
use crate::table::Cache;
use crate::units::{Node, ShiftId, Slot};

/// Which summaries are up to date. Its tables are empty if the rules have no summaries.
pub(super) struct Validity<'a> {
    has_prefix: Cache<'a, Node, u8>,
    has_suffix: Cache<'a, Node, u8>,
    /// Each route's last stop with a prefix, and its first with a suffix; a place if there is none.
    last_prefix: Cache<'a, Slot, Node>,
    first_suffix: Cache<'a, Slot, Node>,
}

impl<'a> Validity<'a> {
    pub fn new(instance: &Instance, needed: bool, arena: &mut Arena<'a>) -> Self {
        let [nodes, slots] = if needed {
            [instance.nodes.len(), instance.slots()]
        } else {
            [0; 2]
        };
        Self {
            has_prefix: Cache::zeroed(nodes, arena),
            has_suffix: Cache::zeroed(nodes, arena),
            last_prefix: Cache::zeroed(slots, arena),
            first_suffix: Cache::zeroed(slots, arena),
        }
    }

    pub fn clear(&self) {
        self.has_prefix.clear();
        self.has_suffix.clear();
        self.last_prefix.clear();
        self.first_suffix.clear();
    }

    /// Withdraws the suffixes up to `prev` and the prefixes from `next` on, before what lies
    /// between them changes. Places have neither, which ends both loops.
    #[inline(always)]
    pub fn withdraw(&self, routes: &Routes, slot: Slot, [mut prev, mut next]: [Node; 2]) {
        if self.has_prefix.is_empty() {
            return;
        }
        if self.has_prefix.get(next) != 0 {
            self.last_prefix.set(slot, routes.links[next].prev);
            while self.has_prefix.get(next) != 0 {
                self.has_prefix.set(next, 0);
                next = routes.links[next].next;
            }
        }
        if self.has_suffix.get(prev) != 0 {
            self.first_suffix.set(slot, routes.links[prev].next);
            while self.has_suffix.get(prev) != 0 {
                self.has_suffix.set(prev, 0);
                prev = routes.links[prev].prev;
            }
        }
    }

    /// Withdraws what depends on the changes since the last commit, before they are undone.
    #[inline]
    pub fn withdraw_changes(&self, routes: &Routes) {
        if self.has_prefix.is_empty() {
            return;
        }
        for &stop in routes.links.changed() {
            if let Some(slot) = routes.slot_of(stop) {
                self.withdraw(routes, slot, [stop; 2]);
            }
        }
    }
}

pub(super) struct Summaries<'a, R: Rule<'a>> {
    pub rules: R,
    prefixes: Cache<'a, Node, R::Summary>,
    suffixes: Cache<'a, Node, R::Summary>,
}

/// What pricing reads of the plan.
#[derive(Clone, Copy)]
pub(super) struct View<'v, 'a> {
    pub instance: &'v Instance<'a>,
    pub routes: &'v Routes<'a>,
    pub validity: &'v Validity<'a>,
}

impl<'a, R: Rule<'a>> Summaries<'a, R> {
    pub const ARE_NEEDED: bool = size_of::<R::Summary>() > 0;

    #[inline(always)]
    pub fn new(instance: &Instance<'a>, arena: &mut Arena<'a>) -> Self {
        Self {
            rules: R::new(instance, arena),
            prefixes: Cache::zeroed(instance.nodes.len(), arena),
            suffixes: Cache::zeroed(instance.nodes.len(), arena),
        }
    }

    /// A route of `shift` from its start through `node`.
    #[inline(always)]
    pub fn prefix(&self, view: View, shift: ShiftId, node: Node) -> R::Summary {
        if !Self::ARE_NEEDED || !view.routes.is_stop(node) {
            return self.rules.start(shift);
        }
        if view.validity.has_prefix.get(node) == 0 {
            self.extend_prefixes(&view, node);
        }
        self.prefixes.get(node)
    }

    /// A route of `shift` from `node` to its end.
    #[inline(always)]
    pub fn suffix(&self, view: View, shift: ShiftId, node: Node) -> R::Summary {
        if !Self::ARE_NEEDED || !view.routes.is_stop(node) {
            return self.rules.end(shift);
        }
        if view.validity.has_suffix.get(node) == 0 {
            self.extend_suffixes(&view, node);
        }
        self.suffixes.get(node)
    }

    /// Brings all of a route's summaries up to date, for the two methods below.
    #[inline(always)]
    pub fn update_all(&self, view: View, route: &Route) {
        self.prefix(view, route.shift, route.last);
        self.suffix(view, route.shift, route.first);
    }

    #[inline(always)]
    pub fn updated_prefix(&self, stop: Node) -> R::Summary {
        self.prefixes.get(stop)
    }

    #[inline(always)]
    pub fn updated_suffix(&self, stop: Node) -> R::Summary {
        self.suffixes.get(stop)
    }

    /// A whole route, joined just after `near`, or else where its valid prefixes end.
    #[inline(always)]
    pub fn whole(&self, view: View, slot: Slot, near: Option<Node>) -> R::Summary {
        let View {
            instance,
            routes,
            validity,
        } = view;
        let shift = routes.routes[slot].shift;
        if !Self::ARE_NEEDED {
            return self.rules.start(shift);
        }
        let prev = Some(near.unwrap_or_else(|| validity.last_prefix.get(slot)))
            .filter(|&node| routes.is_stop(node));
        let prev = prev.unwrap_or_else(|| instance.fleet.shifts[shift].start);
        let next = routes.after(slot, prev);
        self.rules.join(
            self.prefix(view, shift, prev),
            routes.arc(instance, shift, prev, next),
            self.suffix(view, shift, next),
        )
    }

    #[inline(never)]
    fn extend_prefixes(&self, view: &View, target: Node) {
        let View {
            instance,
            routes,
            validity,
        } = *view;
        let slot = routes.links[target].slot;
        let (route, last) = (&routes.routes[slot], validity.last_prefix.get(slot));
        let (mut summary, mut arc, mut stop) = if routes.is_stop(last) {
            (
                self.prefixes.get(last),
                routes.links[last].arc,
                routes.links[last].next,
            )
        } else {
            let start = routes.links[route.first].prev;
            (
                self.rules.start(route.shift),
                instance.arc(route.shift, start, route.first),
                route.first,
            )
        };
        loop {
            summary = self.rules.join(summary, arc, self.rules.visit(stop));
            self.prefixes.set(stop, summary);
            validity.has_prefix.set(stop, 1);
            if stop == target {
                return validity.last_prefix.set(slot, target);
            }
            (arc, stop) = (routes.links[stop].arc, routes.links[stop].next);
        }
    }

    #[inline(never)]
    fn extend_suffixes(&self, view: &View, target: Node) {
        let View {
            routes, validity, ..
        } = *view;
        let slot = routes.links[target].slot;
        let (route, first) = (&routes.routes[slot], validity.first_suffix.get(slot));
        let (mut summary, mut stop) = if routes.is_stop(first) {
            (self.suffixes.get(first), routes.links[first].prev)
        } else {
            (self.rules.end(route.shift), route.last)
        };
        loop {
            let link = &routes.links[stop];
            summary = self.rules.join(self.rules.visit(stop), link.arc, summary);
            self.suffixes.set(stop, summary);
            validity.has_suffix.set(stop, 1);
            if stop == target {
                return validity.first_suffix.set(slot, target);
            }
            stop = link.prev;
        }
    }
}
