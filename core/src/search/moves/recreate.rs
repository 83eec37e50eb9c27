//! Greedy insertion of the removed clients, in one of several orders.

use super::Move;
use crate::plan::placing::Place;
use crate::plan::pricing::segment::float;
use crate::plan::proximity::key;

impl Move<'_, '_> {
    /// Returns false if it gave up.
    pub(super) fn recreate(&mut self, ceiling: f64) -> bool {
        self.order_removed();
        let plan = &mut *self.plan;
        let may_stop = plan.outlook.is_on() && plan.routes.committed.unserved == 0;
        let clients = self.removed.iter().map(|&entry| usize::from(entry as u16));
        let mut to_come: f32 = clients
            .clone()
            .map(|client| plan.outlook.floor(client))
            .sum();
        let mut failures_left = plan.routes.committed.unserved as usize + self.removed.len()
            - plan.routes.totals.unserved as usize;
        for client in clients {
            let place = plan.cheapest_place(client, self.random);
            to_come -= plan.outlook.floor(client);
            if let Some(Place { cost, .. }) = place.filter(|_| may_stop) {
                plan.outlook.observe(client, cost, plan.rules.cheap as f32);
                if plan.penalised(&plan.routes.totals) + f64::from(cost + to_come) > ceiling {
                    return false;
                }
            }
            if !plan.serve_at(client, place) {
                let Some(left) = failures_left.checked_sub(1) else {
                    return false;
                };
                failures_left = left;
            }
        }
        true
    }

    fn order_removed(&mut self) {
        let plan = &mut *self.plan;
        let order = self.random.below(if plan.instance.timed { 15 } else { 11 });
        if order < 4 {
            return self.random.shuffle(&mut self.removed);
        }
        // Heavy clients first fill trucks best, but light ones first serve the most.
        let lightest_first = plan.routes.committed.unserved > 0 && order == 4;
        for entry in &mut self.removed {
            let client = usize::from(*entry as u16);
            plan.near.learn(client);
            let site = &plan.instance.sites[client];
            let from_depot = || {
                let mut homes = plan
                    .near
                    .homes(client)
                    .iter()
                    .map(|&depot| usize::from(depot));
                homes
                    .find(|&depot| plan.routes.depots[depot].routes > 0)
                    .map_or(0.0, |depot| plan.rough_cost(client, depot))
            };
            let (value, descending) = match order {
                4..8 => (site.delivery_kg.max(site.pickup_kg), !lightest_first),
                8..11 => (from_depot(), order < 10),
                11 | 12 => (float(site.closes - site.opens), false),
                13 => (float(site.opens), false),
                _ => (float(site.closes), true),
            };
            *entry = key(value, client) ^ if descending { u64::MAX << 32 } else { 0 };
        }
        self.removed.sort_unstable();
    }
}
