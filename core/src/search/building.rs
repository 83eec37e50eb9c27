//! Set-up and construction, one client at a time so that a search can be stopped at any moment.

use crate::arena::Arena;
use crate::plan::Plan;
use crate::random::Random;
use crate::{Problem, Run};

pub(super) struct Builder<'a> {
    initial: &'a [Run<'a>],
    /// Clients not yet screened for a route of their own.
    unscreened: core::ops::Range<usize>,
    queue: &'a mut [u16],
    queued: usize,
    keys: &'a mut [u64],
}

impl<'a> Builder<'a> {
    pub fn new(problem: &Problem, initial: &'a [Run<'a>], arena: &mut Arena<'a>) -> Self {
        let screens = problem.travel.is_metric() && problem.day.is_none();
        Self {
            initial,
            unscreened: problem.depots.len()..if screens { problem.sites() } else { 0 },
            queue: arena.take(problem.clients.len()),
            queued: 0,
            keys: arena.take(problem.day.map_or(0, |day| day.orders.len())),
        }
    }

    /// Does a bounded part of the set-up. Returns false once none is left.
    #[inline]
    pub fn prepare(&mut self, plan: &mut Plan) -> bool {
        if plan.prepare() {
            return true;
        }
        let Some(client) = self.unscreened.next() else {
            return false;
        };
        // Without short cuts, company never helps a client that cannot be served alone.
        plan.near.learn_depots(client);
        let site = &plan.instance.sites[client];
        let serves = |depot: usize| {
            (plan.toll(depot, site.delivery, site.pickup) == 0.0)
                && plan.cost_alone(client, depot).is_finite()
        };
        if plan.is_unserved(client)
            && !plan
                .near
                .homes(client)
                .iter()
                .any(|&depot| serves(usize::from(depot)))
        {
            plan.abandon(client);
        }
        true
    }

    /// Whether there are routes to start from.
    pub fn has_start(&self, plan: &Plan) -> bool {
        !self.initial.is_empty() || plan.instance.problem.day.is_some()
    }

    /// Makes the plan the old day's, or the caller's start, or empty.
    pub fn lay_start(&mut self, plan: &mut Plan) {
        plan.clear();
        if plan.instance.problem.day.is_some() {
            plan.lay_old_day(self.keys);
        } else {
            let first_client = plan.instance.depots;
            for (slot, run) in self
                .initial
                .iter()
                .enumerate()
                .take(plan.routes.routes.len())
            {
                let stops = run
                    .stops
                    .iter()
                    .map(|&stop| usize::from(stop) + first_client);
                plan.lay_route(slot, run.depot, run.vehicle_type, stops);
            }
        }
        plan.mend();
    }

    /// Commits the plan as it stands and queues its unserved clients in random order.
    pub fn begin(&mut self, plan: &mut Plan, random: &mut Random) {
        plan.settle();
        plan.commit();
        self.queued = 0;
        for client in plan
            .instance
            .clients()
            .filter(|&client| plan.is_unserved(client))
        {
            self.queue[self.queued] = client as u16;
            self.queued += 1;
        }
        random.shuffle(&mut self.queue[..self.queued]);
    }

    /// Offers the next client in the queue to `serve`. Returns false if the queue is empty.
    pub fn advance(&mut self, plan: &mut Plan, serve: impl FnOnce(&mut Plan, usize)) -> bool {
        let Some(last) = self.queued.checked_sub(1) else {
            return false;
        };
        self.queued = last;
        let client = usize::from(self.queue[last]);
        plan.take_up(client);
        serve(plan, client);
        if plan.settle() {
            plan.commit();
        } else {
            plan.rollback();
        }
        true
    }
}
