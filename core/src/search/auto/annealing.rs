//! One run of simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983): draw an operator, apply
//! it, and keep or undo the move.

use super::elimination;
use super::penalties::PenaltyControl;
use super::urgency::Urgency;
use crate::parameters::annealing::{
    COLD, EFFORT_POWER, FINAL_FACTOR, FINAL_SHARE, FULL_EFFORT, HOT, INTERVAL, LEAST_HEAT,
    LEAST_LEG_SHARE, MOST_LEG_FACTOR, MOST_ROUTE_BIAS, MOST_WARMTH, OVERTIME, ROUTE_BIAS_CHANCE,
    ROUTE_LENGTH_POWER, ROUTE_LENGTHS, SHORT_LEG_NEIGHBOURS, SHORT_LEG_PULL, SHORT_LEG_RANGE,
    STILL_HOT, WARM_CLIENTS,
};
use crate::parameters::insertion::{BLINK, TINY_BLINK};
use crate::parameters::penalties::URGENCY;
use crate::parameters::service::{REVIEW_INTERVAL, URGENT_SHARE};
use crate::search::context::Context;
use crate::search::operators::operator::Operator;
use crate::search::options::OperatorUse;
use crate::solution::plan::Plan;

/// The most stops from which the scale of costs is taken.
const SAMPLE: usize = 512;

/// How long a run lasts and how it cools. It ends with its iterations or its share of the whole.
#[derive(Clone, Copy, Default)]
pub(super) struct Schedule {
    pub iterations: f32,
    /// The progress of the whole search by which it must end.
    pub until: f32,
    /// The first and the last temperature, in short legs.
    pub heat: [f32; 2],
    /// The part of the cooling that this run does, from 0 to 1.
    pub part: [f32; 2],
}

impl Schedule {
    /// A whole cooling that lasts until the search has made so much progress.
    pub fn until(until: f32, heat: [f32; 2]) -> Self {
        Self {
            iterations: f32::INFINITY,
            until,
            heat,
            part: [0.0, 1.0],
        }
    }

    /// The temperatures for a run of so many iterations a client.
    pub fn heat_for(effort: f32, has_time_limits: bool) -> [f32; 2] {
        let share = libm::powf(effort / FULL_EFFORT, EFFORT_POWER).min(1.0);
        [HOT.get(has_time_limits) * share.max(LEAST_HEAT), COLD]
    }

    /// How far the whole cooling has come when this share of the run is spent.
    fn cooled(&self, spent: f32) -> f32 {
        self.part[0] + (self.part[1] - self.part[0]) * spent.min(1.0)
    }

    /// Whether the run ends too early in the cooling for its best plan to matter.
    pub fn stays_hot(&self) -> bool {
        self.part[1] <= STILL_HOT
    }

    /// Geometric, with a steeper fall at the end.
    fn temperature(&self, cooled: f32) -> f32 {
        let [hot, cold] = self.heat;
        let (knee, main_share) = (hot.min(FINAL_FACTOR * cold), 1.0 - FINAL_SHARE);
        if cooled < main_share {
            hot * libm::powf(knee / hot, cooled / main_share)
        } else {
            knee * libm::powf(cold / knee, (cooled - main_share) / FINAL_SHARE)
        }
    }
}

pub(super) struct Annealer {
    pub schedule: Schedule,
    /// The search's progress when the run began, and the run's iterations so far.
    began: f32,
    done: u64,
    temperature: f32,
    /// Other runs can make up for this one, so it may lean towards fewer routes. A tight packing
    /// has few neighbours, and plain annealing seldom finds it.
    pub is_repeated: bool,
    /// The run has only a region of the plan.
    pub has_region: bool,
    /// What the run adds to the cost of a route, in temperatures.
    route_bias: f32,
    pub penalties: PenaltyControl,
    urgency: Urgency,
    squeezes: bool,
    weights: [f32; Operator::ALL.len()],
    pub tally: [OperatorUse; Operator::ALL.len()],
}

impl Annealer {
    /// A microcontroller could not answer messages for as long as a squeeze takes.
    pub fn new(compact: bool) -> Self {
        Self {
            squeezes: !compact,
            schedule: Schedule::default(),
            began: 0.0,
            done: 0,
            temperature: 0.0,
            is_repeated: false,
            has_region: false,
            route_bias: 0.0,
            penalties: PenaltyControl::default(),
            urgency: Urgency::None,
            weights: [0.0; Operator::ALL.len()],
            tally: Operator::ALL.map(|(_, name)| OperatorUse {
                name,
                uses: 0,
                gain: 0.0,
            }),
        }
    }

    /// Takes the scales of cost and load from the first plan.
    pub fn calibrate(&mut self, plan: &mut Plan) {
        let (instance, routes) = (&plan.instance, &plan.routes);
        let (mut near, mut kg, mut count) = (0.0, 0.0, 0.0f32);
        let sample = instance
            .nodes
            .stops()
            .step_by(1 + instance.nodes.stops().len() / SAMPLE);
        for stop in sample.filter(|&stop| routes.slot_of(stop).is_some()) {
            let nearest = instance.near.stops(stop).take(SHORT_LEG_NEIGHBOURS);
            near += nearest
                .map(|other| instance.near.cost(stop, other))
                .sum::<f32>()
                / SHORT_LEG_NEIGHBOURS as f32;
            kg += instance.size_kg(stop);
            count += 1.0;
        }
        let (mut running, mut fixed, mut legs) = (0.0, 0.0, 1.0);
        for route in routes.with_stops().map(|slot| plan.route(slot)) {
            running += route.cost;
            fixed += routes.vehicles.fixed_cost(route.vehicle);
            legs += (route.len() + 1) as f32;
        }
        // Near neighbours alone understate clustered problems, and mean legs overstate ones with short routes.
        let most = if running > 0.0 {
            MOST_LEG_FACTOR * running
        } else {
            f32::MAX
        };
        let leg = ((LEAST_LEG_SHARE * (running + fixed)).min(most).max(running) / legs).max(1e-12);
        let near = (near / count.max(1.0))
            .max(SHORT_LEG_RANGE[0] * leg)
            .min(SHORT_LEG_RANGE[1] * leg);
        self.penalties.typical_load = kg / count.max(1.0) / instance.load.unit;
        plan.policy.short_leg = near * libm::powf(leg / near, SHORT_LEG_PULL);
    }

    pub fn begin(
        &mut self,
        schedule: Schedule,
        Context {
            plan,
            random,
            budget,
            seeds,
            ..
        }: &mut Context,
    ) {
        self.penalties.set_size(plan, seeds.len());
        (self.schedule, self.began, self.done) = (schedule, budget.progress(), 0);
        self.urgency = Urgency::None;
        let leans = self.is_repeated && random.chance(ROUTE_BIAS_CHANCE);
        self.route_bias = if leans {
            MOST_ROUTE_BIAS * random.unit()
        } else {
            0.0
        };
        plan.policy.blink = if plan.instance.is_tiny() {
            TINY_BLINK
        } else {
            BLINK
        };
    }

    /// One iteration. Returns false instead once the run is over.
    #[inline]
    pub fn advance(&mut self, context: &mut Context) -> bool {
        if context.budget.is_over()
            || (self.done.is_multiple_of(u64::from(INTERVAL)) && !self.adapt(context))
        {
            return false;
        }
        self.done += 1;
        context.budget.done += 1;
        let choice = context.random.weighted(&self.weights);
        let operator = Operator::ALL[choice].0;
        // Drawing the threshold first lets a hopeless move stop early.
        let before = context.plan.penalised(&context.plan.routes.committed);
        let ceiling =
            before - f64::from(self.temperature * libm::logf(1.0 - context.random.unit()));
        let complete = operator.apply(context, ceiling) && context.plan.settle();

        let plan = &mut context.plan;
        let (old, new) = (&plan.routes.committed, &plan.routes.totals);
        let after = plan.penalised(new);
        let bias = self.route_bias * self.temperature * (new.routes as f32 - old.routes as f32);
        self.tally[choice].uses += 1;
        let is_better = new.shortfall < old.shortfall
            || (new.pressure, after + f64::from(bias)) < (old.pressure, ceiling);
        if complete && is_better {
            self.tally[choice].gain += (before - after).max(0.0);
            if operator == Operator::RelocateDepot {
                plan.policy.depots = plan
                    .instance
                    .depots()
                    .filter(|&depot| plan.is_used(depot))
                    .collect();
            }
            plan.commit();
        } else {
            plan.rollback();
        }
        self.penalties.observe(plan.routes.totals.excess);
        self.urgency.grow(context);
        true
    }

    /// Goes on with one route fewer than the best plan has, if that may pay.
    fn eliminate_route(&mut self, plan: &mut Plan) {
        if plan.record().score().shortfall == 0 && elimination::may_pay(plan) {
            // Overloaded trucks would serve everyone, and prove nothing.
            self.penalties.allow_excess(plan, false);
            plan.policy.most_routes = None;
            plan.restore();
            elimination::remove_route(plan);
            self.urgency = Urgency::ByWaiting;
        }
    }

    /// Sets the temperature, the weights and the penalties for the next interval. Returns false
    /// instead if the run is over.
    fn adapt(
        &mut self,
        Context {
            plan,
            budget,
            seeds,
            ..
        }: &mut Context,
    ) -> bool {
        let (
            Schedule {
                iterations, until, ..
            },
            progress,
        ) = (self.schedule, budget.progress());
        let spent =
            (self.done as f32 / iterations).max((progress - self.began) / (until - self.began));
        // A depot set with hardly any room to spare may need longer to show a plan that fits.
        let lacks_plan = plan.record().score().shortfall > plan.score().shortfall;
        if progress >= until || spent >= if lacks_plan { OVERTIME } else { 1.0 } {
            return false;
        }
        if spent > URGENT_SHARE {
            plan.policy.most_routes = None;
            self.urgency.end(plan);
        } else if !self.has_region && self.done.is_multiple_of(REVIEW_INTERVAL) {
            self.eliminate_route(plan);
            self.urgency.review(plan);
        }
        let cooled = self.schedule.cooled(spent);
        self.temperature = plan.policy.short_leg * self.schedule.temperature(cooled);
        let mean_len = seeds.len() as f32 / plan.routes.totals.routes.max(1) as f32;
        self.temperature *= libm::powf(
            mean_len.clamp(ROUTE_LENGTHS[0], ROUTE_LENGTHS[1]) / ROUTE_LENGTHS[0],
            ROUTE_LENGTH_POWER * (1.0 - cooled),
        );
        if plan.instance.has_time_limits {
            let warmth = (WARM_CLIENTS / plan.instance.nodes.stops().len() as f32).min(MOST_WARMTH);
            self.temperature *= 1.0 + warmth * cooled * cooled;
        }
        plan.policy.may_squeeze = self.squeezes
            && self.urgency == Urgency::ByWaiting
            && plan.policy.most_routes.is_none();
        self.weights = Operator::ALL.map(|(operator, _)| operator.weight(plan));
        if plan.policy.allows_excess() && self.done > 0 {
            let urgency = if lacks_plan && !self.schedule.stays_hot() {
                spent * spent * URGENCY
            } else {
                0.0
            };
            self.penalties.steer(plan, cooled, urgency);
        }
        true
    }
}
