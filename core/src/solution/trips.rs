//! Keeps the reloads of a route in order: each is a free node of the route's own depot, and has a
//! stop on either side. Only a truck in the middle of a trip may go straight back to reload.

use super::plan::Plan;
use super::summaries::View;
use crate::units::{Node, Slot};

impl View<'_, '_> {
    /// A reload at a route's start depot that no route has.
    pub(super) fn free_reload(self, slot: Slot) -> Option<Node> {
        let mut pool = self
            .instance
            .nodes
            .reloads_at(self.routes.routes[slot].depots.start);
        pool.find(|&reload| self.routes.slot_of(reload).is_none())
    }
}

impl Plan<'_> {
    /// Adds an unserved stop to the end of a route. Any reload stands for one of the route's own.
    #[inline]
    pub(super) fn append(&mut self, slot: Slot, stop: Node) {
        let node = if self.instance.nodes.is_reload(stop) {
            self.view().free_reload(slot)
        } else {
            Some(stop)
        };
        if let Some(node) = node {
            self.attach(node, slot, self.route(slot).last);
        }
    }

    /// Makes an empty trip after a route's start or a trip's last stop, and returns where it begins.
    pub(super) fn start_trip(&mut self, slot: Slot, prev: Node) -> Option<Node> {
        let reload = self.view().free_reload(slot)?;
        self.attach(reload, slot, prev);
        Some(if self.routes.is_stop(prev) || self.is_on_road(slot) {
            reload
        } else {
            prev
        })
    }

    fn is_on_road(&self, slot: Slot) -> bool {
        self.instance.fleet.shifts[self.route(slot).shift].is_on_road()
    }

    #[inline(never)]
    pub(super) fn drop_empty_trips(&mut self, slot: Slot) {
        let mut next = self.route(slot).first;
        while self.routes.is_stop(next) {
            let (node, link, nodes) = (next, self.routes.links[next], &self.instance.nodes);
            next = link.next;
            let ends_trip = nodes.client(link.prev).is_some()
                || (self.is_on_road(slot) && !self.routes.is_stop(link.prev));
            if nodes.is_reload(node) && !(ends_trip && nodes.client(next).is_some()) {
                self.detach(node);
            }
        }
    }
}
