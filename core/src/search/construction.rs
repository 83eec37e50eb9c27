//! The first plan, built in small steps so that the caller keeps control.

use super::context::Context;
use super::options::{Algorithm, Options};
use super::savings::Savings;
use super::sequential::Sequential;
use crate::arena::Arena;
use crate::extras::{EXTRAS, Extras};
use crate::random::Random;
use crate::route::run::Run;
use crate::rules::capacity;
use crate::solution::plan::Plan;
use crate::units::{Load, Node};

pub(super) struct Construction<'a> {
    initial: &'a [Run<'a>],
    /// The stops that have yet to be tested for a route of their own.
    untested: usize,
    queue: &'a mut [Node],
    queued: usize,
    /// Compact storage has no room for one.
    heuristic: Option<(Extras, Heuristic<'a>)>,
    heuristic_runs: bool,
}

/// Builds far better plans than insertion in random order, which then places what is left.
enum Heuristic<'a> {
    Savings(Savings<'a>),
    Sequential(Sequential<'a>),
}

impl<'a> Construction<'a> {
    pub fn new(plan: &Plan, options: &Options<'a>, arena: &mut Arena<'a>) -> Self {
        let (initial, has_heuristic) = (
            options.initial,
            !options.compact
                && options.algorithm == Algorithm::Auto
                && plan.instance.problem.day.is_none()
                && plan.instance.problem.shipments.is_empty(),
        );
        let (instance, stops) = (&plan.instance, plan.instance.nodes.stops().len());
        let tests = instance.fleet.trucks_out == 0;
        // The savings heuristic knows one shift for each depot, does not walk its routes, and fills
        // the largest truck however few there are.
        let suits_savings = !instance.has_time_limits
            && instance.problem.vehicle_rules.is_empty()
            && !plan.walks_routes()
            && !plan.limits_depots()
            && capacity::largest_type_suffices(&instance.problem);
        Self {
            initial,
            untested: if tests { stops } else { 0 },
            queue: arena.take(stops),
            queued: 0,
            heuristic: EXTRAS.filter(|_| has_heuristic).map(|extras| {
                (
                    extras,
                    if suits_savings {
                        Heuristic::Savings(Savings::new(plan, arena))
                    } else {
                        Heuristic::Sequential(Sequential::new(plan, arena))
                    },
                )
            }),
            heuristic_runs: false,
        }
    }

    /// Tests one more stop, and gives it up if no route could serve it. Returns false once none is left.
    #[inline]
    pub fn prepare(&mut self, plan: &mut Plan) -> bool {
        let Some(rank) = self.untested.checked_sub(1) else {
            return false;
        };
        self.untested = rank;
        let (instance, stop) = (&plan.instance, plan.instance.nodes.stop(rank));
        // Where no detour is a short cut, company never helps a stop that cannot be served alone.
        let serves = |shift| {
            plan.may_serve(stop, shift)
                && (!instance.problem.travel.is_metric() || plan.can_serve_alone(stop, shift))
        };
        let mut shifts = instance
            .near
            .depots(stop)
            .flat_map(|depot| instance.fleet.shifts_at(depot));
        if plan.routes.is_unserved(stop) && !shifts.any(serves) {
            plan.abandon(stop);
        }
        true
    }

    /// Whether there are routes to start from.
    pub fn has_start(&self, plan: &Plan) -> bool {
        !self.initial.is_empty() || plan.instance.problem.day.is_some()
    }

    /// Makes the plan the old day's, or the caller's start, or empty.
    pub fn load_start(&mut self, plan: &mut Plan) {
        plan.clear();
        if plan.instance.problem.day.is_some() {
            plan.add_old_plan(self.queue);
        } else {
            self.initial.iter().for_each(|run| plan.add_run(run));
        }
        plan.repair();
    }

    /// As [`Self::begin`] for a plan without routes, but with the heuristic first if there is one.
    pub fn begin_with_heuristic(&mut self, context: &mut Context) {
        self.begin(context);
        // The heuristics do not choose whom to serve.
        if context.plan.routes.losses.differ()
            || capacity::room_if_overbooked(&context.plan.instance).is_some()
        {
            return;
        }
        match &mut self.heuristic {
            Some((_, Heuristic::Savings(savings))) => savings.begin(),
            Some((_, Heuristic::Sequential(sequential))) => sequential.begin(&context.plan),
            None => return,
        }
        self.heuristic_runs = true;
    }

    /// Commits the plan as it stands and queues its unserved stops in random order, but the
    /// most important first.
    pub fn begin(
        &mut self,
        Context {
            plan,
            random,
            seeds,
            ..
        }: &mut Context,
    ) {
        self.heuristic_runs = false;
        seeds.reset(plan, random);
        plan.settle();
        plan.commit();
        let unserved = plan.instance.nodes.stops().filter(|&stop| {
            plan.routes.is_unserved(stop) && plan.instance.nodes.order(stop).0 == stop
        });
        self.queued = self
            .queue
            .iter_mut()
            .zip(unserved)
            .map(|(entry, stop)| *entry = stop)
            .count();
        random.shuffle(&mut self.queue[..self.queued]);
        let queue = &mut self.queue[..self.queued];
        if let Some(room) = capacity::room_if_overbooked(&plan.instance) {
            choose_light_stops(plan, queue, room);
        } else if plan.routes.losses.differ() {
            queue.sort_unstable_by_key(|&stop| plan.loss(stop).shortfall);
        }
    }

    /// Offers the next stop in the queue to `serve`. Returns false if the queue is empty.
    pub fn advance(
        &mut self,
        context: &mut Context,
        serve: impl FnOnce(&mut Plan, Node, &mut Random),
    ) -> bool {
        if let Some((_, heuristic)) = self.heuristic.as_mut().filter(|_| self.heuristic_runs) {
            let goes_on = match heuristic {
                Heuristic::Savings(savings) => savings.advance(&mut context.plan, context.buffer),
                Heuristic::Sequential(sequential) => {
                    sequential.advance(&mut context.plan, &mut context.random)
                }
            };
            if !goes_on {
                self.begin(context);
            }
            return true;
        }
        let Context { plan, random, .. } = context;
        let Some(last) = self.queued.checked_sub(1) else {
            return false;
        };
        self.queued = last;
        serve(plan, self.queue[last], random);
        plan.keep_if_acceptable();
        true
    }
}

/// Orders a queue, which is served from its end, for a fleet that cannot carry everything. The stops
/// that count most for their weight and fit the room come first; among those the heavier, which packs best.
fn choose_light_stops(plan: &Plan, queue: &mut [Node], mut room: Load) {
    let size = |stop: Node| plan.instance.nodes.demand(stop).size();
    // Positive floats order as their bits do.
    queue.sort_unstable_by_key(|&stop| {
        (plan.loss(stop).shortfall as f32 / size(stop).to_f32().max(1.0)).to_bits()
    });
    let too_many = queue.iter().rposition(|&stop| {
        room -= size(stop);
        room < Load::ZERO
    });
    queue[too_many.map_or(0, |last| last + 1)..]
        .sort_unstable_by_key(|&stop| (plan.loss(stop).shortfall, size(stop)));
}
