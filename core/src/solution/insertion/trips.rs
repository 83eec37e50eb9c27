//! Tries a trip of its own for a stop, before, between or after the trips of a route.

use super::{Position, Scan, stops_with};
use crate::rules::rule::Rule;
use crate::units::Slot;

impl<'a, R: Rule<'a>> Scan<'_, 'a, R> {
    pub(super) fn try_new_trips(&mut self, slot: Slot) {
        let (instance, routes) = (self.view.instance, self.view.routes);
        let route = &routes.routes[slot];
        let Some(reload) = self.view.free_reload(slot).filter(|_| self.has_room(route)) else {
            return;
        };
        let last_stops = routes
            .stops(slot)
            .filter(|&stop| instance.nodes.client(routes.links[stop].next).is_none());
        let shift = &instance.fleet.shifts[route.shift];
        // A truck in the middle of a trip must end that first.
        let start = Some(shift.start)
            .filter(|_| !shift.is_on_road() || instance.nodes.client(route.first).is_none());
        for prev in start.into_iter().chain(last_stops) {
            let (before, after) = if routes.is_stop(prev) || shift.is_on_road() {
                (Some(reload), None)
            } else {
                (None, Some(reload))
            };
            let added = before.into_iter().chain(self.order()).chain(after);
            let estimate = self.cost_of_all(
                route,
                self.gap_between(route, prev, routes.after(slot, prev)),
                added.clone(),
            );
            self.offer(estimate, route, Position::NewTrip(slot, prev), || {
                stops_with(routes, slot, prev, added)
            });
        }
    }
}
