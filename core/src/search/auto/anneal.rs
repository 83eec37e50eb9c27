//! One run of simulated annealing: select an operator, apply it, accept or undo.

use super::moves::{Move, Operator};
use crate::OperatorUse;
use crate::knob::k;
use crate::plan::Plan;
use crate::search::Bench;
use crate::search::selection::roulette;

/// Iterations between looks at the clock, the temperature and the overload price.
const BEAT: u32 = 32;

/// How long a run lasts and how it cools. It ends with its iterations or its share of the whole.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub iterations: f32,
    /// The progress of the whole search by which it must end.
    pub until: f32,
    /// First and last temperature, in typical short legs.
    pub heat: [f32; 2],
}

pub(super) struct Annealer {
    schedule: Schedule,
    began: f32,
    done: u64,
    temperature: f32,
    /// The cost of a typical short leg.
    pub unit: f32,
    /// The overload price that a run starts from, and the last one used.
    base_price: f32,
    price: f32,
    feasible: u32,
    weights: [f32; Operator::ALL.len()],
    pub tally: [OperatorUse; Operator::ALL.len()],
}

impl Annealer {
    pub fn new() -> Self {
        Self {
            schedule: Schedule { iterations: 0.0, until: 0.0, heat: [0.0; 2] },
            began: 0.0,
            done: 0,
            temperature: 0.0,
            unit: 0.0,
            base_price: 0.0,
            price: 0.0,
            feasible: 0,
            weights: [0.0; Operator::ALL.len()],
            tally: Operator::ALL.map(|(_, name)| OperatorUse { name, uses: 0, gain: 0.0 }),
        }
    }

    /// Takes the scale of costs from the first plan.
    pub fn calibrate(&mut self, plan: &mut Plan) {
        let (mut near, mut load, mut count) = (0.0, 0.0, 0.0f32);
        let clients = plan.instance.clients();
        for client in clients.clone().step_by(1 + clients.len() / 512) {
            if plan.routes.route_of(client).is_some() {
                plan.near.learn(client);
                let nearest = plan.near.neighbours(client).iter().take(4).map(|&other| plan.rough_cost(client, usize::from(other)));
                near += nearest.sum::<f32>() / 4.0;
                load += plan.instance.sites[client].delivery_kg.max(plan.instance.sites[client].pickup_kg);
                count += 1.0;
            }
        }
        let (mut running, mut whole, mut legs) = (0.0, 0.0, 1.0);
        for route in plan.routes.live().map(|slot| &plan.routes.routes[slot]) {
            let fixed = plan.instance.vehicles.get(usize::from(route.vehicle)).map_or(0.0, |vehicle| vehicle.fixed_cost);
            running += (route.cost as f32 - fixed).max(0.0);
            whole += route.cost as f32;
            legs += f32::from(route.len + 1);
        }
        // Near neighbours alone understate clustered problems, and mean legs overstate ones with short routes.
        let leg = (running / legs).max(0.02 * whole / legs).max(1e-12);
        let near = (near / count.max(1.0)).clamp(0.05 * leg, 2.0 * leg);
        self.unit = near * libm::powf(leg / near, k(30, 0.5));
        self.base_price = self.unit / (load / count.max(1.0)).max(1e-9) * plan.instance.kg_per_unit;
        self.price = self.base_price;
    }

    /// Lets the plan exceed depot capacities at a price, or forbids that.
    pub fn allow_overload(&mut self, plan: &mut Plan, allowed: bool, afresh: bool) {
        if afresh {
            self.price = self.base_price * k(31, 2.0);
        }
        plan.rules.overload_price = if allowed { self.price } else { f32::INFINITY };
    }

    pub fn begin(&mut self, schedule: Schedule, bench: &mut Bench) {
        (self.schedule, self.began, self.done, self.feasible) = (schedule, bench.pace.progress(), 0, 0);
        bench.plan.rules.blink = if bench.plan.instance.clients().len() <= 12 { 0.1 } else { k(32, 0.01) };
    }

    /// One iteration. Returns false instead once the run is over.
    #[inline]
    pub fn advance(&mut self, bench: &mut Bench) -> bool {
        if bench.pace.is_over() || (self.done.is_multiple_of(u64::from(BEAT)) && !self.beat(bench)) {
            return false;
        }
        self.done += 1;
        bench.pace.done += 1;
        let Bench { plan, random, stops, .. } = bench;
        let choice = roulette(&self.weights, random.unit());
        // Drawing the threshold first lets a hopeless move stop early.
        let before = plan.penalised(&plan.routes.committed);
        let ceiling = before - f64::from(self.temperature * libm::logf(1.0 - random.unit()));
        let complete = Move::new(plan, random, stops).apply(Operator::ALL[choice].0, ceiling) && plan.settle();
        let (old, new) = (&plan.routes.committed, &plan.routes.totals);
        let after = plan.penalised(new);
        self.tally[choice].uses += 1;
        if complete && (new.unserved, after) < (old.unserved, ceiling) {
            self.tally[choice].gain += (before - after).max(0.0);
            plan.commit();
        } else {
            plan.rollback();
        }
        self.feasible += u32::from(plan.routes.totals.overload == 0);
        true
    }

    fn beat(&mut self, bench: &mut Bench) -> bool {
        let Schedule { iterations, until, heat: [hot, cold] } = self.schedule;
        let progress = bench.pace.progress();
        if progress >= until || self.done as f32 >= iterations {
            return false;
        }
        let spent = (self.done as f32 / iterations).max((progress - self.began) / (until - self.began));
        self.temperature = self.unit * hot * libm::powf(cold / hot, spent);
        let plan = &mut bench.plan;
        self.weights = Operator::ALL.map(|(operator, _)| operator.weight(plan));
        if plan.rules.overload_price.is_finite() && self.done > 0 {
            // Steer the price so that a fair share of the plans keep the depot capacities.
            let share = self.feasible as f32 / BEAT as f32;
            let speed = k(33, 0.05) + if plan.recorded().cost.is_infinite() { spent * 0.5 } else { 0.0 };
            self.price *= 1.0 + speed * (k(34, 0.3) - share);
            self.price = self.price.clamp(self.base_price * k(35, 0.1), self.base_price * 1e4);
            plan.rules.overload_price = self.price;
        }
        self.feasible = 0;
        true
    }
}
