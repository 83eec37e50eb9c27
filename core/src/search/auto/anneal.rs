//! One run of simulated annealing: select an operator, apply it, accept or undo.

use crate::OperatorUse;
use crate::plan::Plan;
use crate::search::Bench;
use crate::search::moves::{Move, Operator};
use crate::search::selection::roulette;

/// Iterations between looks at the clock, the temperature and the overload price.
const BEAT: u32 = 32;
/// The share of plans that should keep the capacities of depots, and of trucks.
const KEPT: [f32; 2] = [0.75, 0.4];
/// With windows, a plan is all but frozen sooner. A run on so many clients ends twice as warm,
/// and one on fewer warmer still: only a large plan needs the cold to be at its best everywhere at once.
const WARM_CLIENTS: f32 = 300.0;
/// The most that a gambling run adds to the cost of a route, in temperatures.
const MOST_THRIFT: f32 = 15.0;

/// How long a run lasts and how it cools. It ends with its iterations or its share of the whole.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub iterations: f32,
    /// The progress of the whole search by which it must end.
    pub until: f32,
    /// First and last temperature, in typical short legs.
    pub heat: [f32; 2],
    /// The part of the cooling that this run does, from 0 to 1.
    pub part: [f32; 2],
}

impl Schedule {
    /// How far the whole cooling has come.
    fn cooled(&self, spent: f32) -> f32 {
        self.part[0] + (self.part[1] - self.part[0]) * spent.min(1.0)
    }

    /// Whether the run ends too early in the cooling for its best plan to matter.
    pub fn stays_hot(&self) -> bool {
        self.part[1] <= 0.75
    }

    /// Little changes in the cold, so the last factor of four takes only a tenth of the time.
    fn temperature(&self, spent: f32) -> f32 {
        let [hot, cold] = self.heat;
        let (spent, knee) = (self.cooled(spent), hot.min(4.0 * cold));
        if spent < 0.9 {
            hot * libm::powf(knee / hot, spent / 0.9)
        } else {
            knee * libm::powf(cold / knee, (spent - 0.9) / 0.1)
        }
    }
}

/// A price on overload, steered so that a fair share of the plans have none.
#[derive(Clone, Copy, Default)]
struct Penalty {
    /// In base prices.
    level: f32,
    /// The overload that counts as none. For depots it shrinks to 0 as the run cools: demanding an exact fit
    /// from the start would freeze a tight plan before it has found its shape.
    tolerance: i64,
    /// Plans within the tolerance in this beat, and beats in a row without any.
    kept: u32,
    drought: f32,
}

impl Penalty {
    fn steer(&mut self, target: f32, urgency: f32) {
        let share = core::mem::take(&mut self.kept) as f32 / BEAT as f32;
        self.drought = if share == 0.0 {
            self.drought + 1.0
        } else {
            0.0
        };
        let speed = 0.05 * (1.0 + self.drought * 0.02) + if share == 0.0 { urgency } else { 0.0 };
        self.level = (self.level * (1.0 + speed * (target - share))).clamp(0.1, 1e6);
    }
}

pub(super) struct Annealer {
    pub schedule: Schedule,
    began: f32,
    done: u64,
    temperature: f32,
    /// Whether other runs can make up for this one. Half of such runs lean towards fewer routes:
    /// a tight packing has few neighbours, so plain annealing seldom finds it.
    pub gambles: bool,
    thrift: f32,
    /// The cost of a typical short leg.
    pub unit: f32,
    /// A typical leg for a typical client's load.
    base_price: f32,
    /// For overloading depots, and trucks.
    penalties: [Penalty; 2],
    weights: [f32; Operator::ALL.len()],
    pub tally: [OperatorUse; Operator::ALL.len()],
}

impl Annealer {
    pub fn new() -> Self {
        Self {
            schedule: Schedule {
                iterations: 0.0,
                until: 0.0,
                heat: [0.0; 2],
                part: [0.0, 1.0],
            },
            began: 0.0,
            done: 0,
            temperature: 0.0,
            gambles: false,
            thrift: 0.0,
            unit: 0.0,
            base_price: 0.0,
            penalties: [Penalty::default(); 2],
            weights: [0.0; Operator::ALL.len()],
            tally: Operator::ALL.map(|(_, name)| OperatorUse {
                name,
                uses: 0,
                gain: 0.0,
            }),
        }
    }

    /// Takes the scale of costs from the first plan.
    pub fn calibrate(&mut self, plan: &mut Plan) {
        let (mut near, mut load, mut count) = (0.0, 0.0, 0.0f32);
        let clients = plan.instance.clients();
        for client in clients.clone().step_by(1 + clients.len() / 512) {
            if plan.routes.route_of(client).is_some() {
                plan.near.learn(client);
                let nearest = plan
                    .near
                    .neighbours(client)
                    .iter()
                    .take(4)
                    .map(|&other| plan.rough_cost(client, usize::from(other)));
                near += nearest.sum::<f32>() / 4.0;
                load += plan.instance.sites[client]
                    .delivery_kg
                    .max(plan.instance.sites[client].pickup_kg);
                count += 1.0;
            }
        }
        let (mut running, mut whole, mut legs) = (0.0, 0.0, 1.0);
        for route in plan.routes.live().map(|slot| &plan.routes.routes[slot]) {
            let fixed = plan
                .instance
                .vehicles
                .get(usize::from(route.vehicle))
                .map_or(0.0, |vehicle| vehicle.fixed_cost);
            running += (route.cost as f32 - fixed).max(0.0);
            whole += route.cost as f32;
            legs += f32::from(route.len + 1);
        }
        // Near neighbours alone understate clustered problems, and mean legs overstate ones with short routes.
        let leg = (running / legs).max(0.02 * whole / legs).max(1e-12);
        let near = (near / count.max(1.0)).clamp(0.05 * leg, 2.0 * leg);
        self.unit = near * libm::powf(leg / near, 0.3);
        plan.rules.cheap = f64::from(self.unit);
        self.base_price = self.unit / (load / count.max(1.0)).max(1e-9) * plan.instance.kg_per_unit;
    }

    /// Lets the plan exceed capacities at a price, or forbids that.
    pub fn allow_overload(&mut self, plan: &mut Plan, allowed: bool, afresh: bool) {
        if afresh {
            self.penalties = [1.5, 4.0].map(|level| Penalty {
                level,
                ..Penalty::default()
            });
        }
        let prices = self
            .penalties
            .map(|penalty| penalty.level * self.base_price);
        plan.price_overload(allowed.then_some(prices));
        // An overload that costs more than a leg or so is not worth looking at.
        plan.rules.leeway = if allowed {
            ((self.unit * 1.2 / prices[1]) as i64).min(plan.instance.largest_capacity / 2)
        } else {
            0
        };
    }

    pub fn begin(&mut self, schedule: Schedule, bench: &mut Bench) {
        (self.schedule, self.began, self.done) = (schedule, bench.pace.progress(), 0);
        self.thrift = if self.gambles && bench.random.chance(0.5) {
            MOST_THRIFT * bench.random.unit()
        } else {
            0.0
        };
        bench.plan.rules.blink = if bench.plan.instance.is_tiny() {
            0.1
        } else {
            0.005
        };
    }

    /// One iteration. Returns false instead once the run is over.
    #[inline]
    pub fn advance(&mut self, bench: &mut Bench) -> bool {
        if bench.pace.is_over() || (self.done.is_multiple_of(u64::from(BEAT)) && !self.beat(bench))
        {
            return false;
        }
        self.done += 1;
        bench.pace.done += 1;
        let Bench {
            plan,
            random,
            stops,
            ..
        } = bench;
        let choice = roulette(&self.weights, random.unit());
        // Drawing the threshold first lets a hopeless move stop early.
        let before = plan.penalised(&plan.routes.committed);
        let ceiling = before - f64::from(self.temperature * libm::logf(1.0 - random.unit()));
        let complete =
            Move::new(plan, random, stops).apply(Operator::ALL[choice].0, ceiling) && plan.settle();
        let (old, new) = (&plan.routes.committed, &plan.routes.totals);
        let after = plan.penalised(new);
        self.tally[choice].uses += 1;
        let more_routes = f32::from(new.routes) - f32::from(old.routes);
        let bias = f64::from(self.thrift * self.temperature * more_routes);
        if complete && (new.unserved, after + bias) < (old.unserved, ceiling) {
            self.tally[choice].gain += (before - after).max(0.0);
            if Operator::ALL[choice].0 == Operator::Relocate {
                let open = |&depot: &usize| plan.routes.depots[depot].routes > 0;
                plan.rules.depots = (0..plan.instance.depots).filter(open).collect();
            }
            plan.commit();
        } else {
            plan.rollback();
        }
        for (penalty, overload) in self.penalties.iter_mut().zip(plan.routes.totals.overload) {
            penalty.kept += u32::from(overload <= penalty.tolerance);
        }
        true
    }

    fn beat(&mut self, bench: &mut Bench) -> bool {
        let Schedule {
            iterations, until, ..
        } = self.schedule;
        let progress = bench.pace.progress();
        let plan = &mut bench.plan;
        let spent =
            (self.done as f32 / iterations).max((progress - self.began) / (until - self.began));
        // A set with hardly any room to spare may need longer to show a plan that fits.
        let empty_handed = plan.recorded().unserved > plan.score().unserved;
        if progress >= until || spent >= if empty_handed { 2.0 } else { 1.0 } {
            return false;
        }
        self.temperature = self.unit * self.schedule.temperature(spent);
        if plan.instance.timed {
            let warmth = (WARM_CLIENTS / plan.instance.clients().len() as f32).min(3.0);
            let cooled = self.schedule.cooled(spent);
            self.temperature *= 1.0 + warmth * cooled * cooled;
        }
        self.weights = Operator::ALL.map(|(operator, _)| operator.weight(plan));
        if plan.rules.is_soft() && self.done > 0 {
            let urgency = if empty_handed && !self.schedule.stays_hot() {
                spent * spent * 0.3
            } else {
                0.0
            };
            let typical_load = self.unit / self.base_price;
            let depots = libm::sqrtf(plan.rules.depots.len() as f32);
            self.penalties[0].tolerance =
                (0.3 * typical_load * depots * (1.0 - self.schedule.cooled(spent) / 0.6).max(0.0))
                    as i64;
            self.penalties[0].steer(KEPT[0], urgency);
            self.penalties[1].steer(KEPT[1], urgency);
            self.allow_overload(plan, true, false);
        }
        true
    }
}
