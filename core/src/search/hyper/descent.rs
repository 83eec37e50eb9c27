//! Operators h9 to h16. Each makes improving moves of one kind until it finds no more.
//!
//! A move brings a stop next to one of its neighbours. An operator looks again only at stops
//! whose surroundings have changed, and prices only moves that a few leg costs make look promising.

use super::draft::Draft;
use crate::arena::Arena;
use crate::instance::demand::Demand;
use crate::solution::plan::Plan;
use crate::table::Table;
use crate::travel::kind::Travel;
use crate::units::{Id, Node, Slot};

#[derive(Clone, Copy)]
enum Kind {
    /// Exchanges two legs.
    Legs,
    /// Moves a stretch of stops of one of these lengths, and takes back a stretch of one of those.
    Stretches(&'static [usize], &'static [usize]),
}

/// Each operator's kind, and whether it stays within one route.
const OPERATORS: [(Kind, bool); 8] = [
    (Kind::Legs, true),
    (Kind::Legs, false),
    (Kind::Stretches(&[1], &[0]), true),
    (Kind::Stretches(&[1], &[0]), false),
    (Kind::Stretches(&[1], &[1]), true),
    (Kind::Stretches(&[1], &[1]), false),
    (Kind::Stretches(&[2, 3], &[0]), false),
    (Kind::Stretches(&[2, 3], &[1, 2, 3]), false),
];

/// On a route this short, any change wakes every stop, as it may have made room.
const SHORT_ROUTE: usize = 12;
const NEIGHBOURS: usize = 12;

pub(super) struct Descent<'a> {
    /// By node: a bit for each operator that has looked since the last change.
    seen: Table<'a, Node, u8>,
    /// By node: the two nodes beside it at that change.
    beside: Table<'a, Node, [Node; 2]>,
    cursor: usize,
    /// Nodes passed since the last one that was due.
    idle: usize,
    /// A move is priced if its new legs cost less than its old ones times this.
    tolerance: f32,
}

/// A stretch of stops and the nodes on either side. It may be empty.
#[derive(Clone, Copy)]
struct Stretch {
    nodes: [Node; 4],
    len: usize,
    demand: Demand,
}

impl Stretch {
    fn after(plan: &Plan, slot: Slot, prev: Node, len: usize) -> Option<Self> {
        let (first, mut last, mut demand) =
            (plan.routes.after(slot, prev), prev, Demand::default());
        for _ in 0..len {
            last = Some(plan.routes.after(slot, last)).filter(|&node| plan.routes.is_stop(node))?;
            demand = demand + plan.instance.nodes.demand(last);
        }
        Some(Self {
            nodes: [prev, first, last, plan.routes.after(slot, last)],
            len,
            demand,
        })
    }

    /// The legs that join this stretch, forwards or backwards, into the place of `other`.
    fn joints(&self, plan: &Plan, other: &Self, backwards: bool) -> f32 {
        let ([prev, _, _, next], [_, first, last, _]) = (other.nodes, self.nodes);
        let (first, last) = if backwards {
            (last, first)
        } else {
            (first, last)
        };
        if self.len == 0 {
            plan.instance.near.cost(prev, next)
        } else {
            plan.instance.near.cost(prev, first) + plan.instance.near.cost(last, next)
        }
    }
}

impl<'a> Descent<'a> {
    pub fn new(plan: &Plan, arena: &mut Arena<'a>) -> Self {
        let problem = &plan.instance.problem;
        let prices = &problem.prices;
        let distance_alone =
            prices.fuel_per_l + prices.co2_per_kg + prices.wait_per_min + prices.duration_per_min
                == 0.0
                && problem.vehicle_types.len() == 1
                && problem.day.is_none()
                && matches!(problem.travel, Travel::Straight(_));
        let tolerance = match (distance_alone, plan.instance.is_tiny()) {
            (_, true) => f32::MAX,
            (true, _) => 1.0 - 2e-5,
            (false, _) => 1.5,
        };
        Self {
            seen: Table::zeroed(plan.instance.nodes.len(), arena),
            beside: Table::zeroed(plan.instance.nodes.len(), arena),
            cursor: 0,
            idle: 0,
            tolerance,
        }
    }

    /// Commits the plan, and wakes the stops whose surroundings have changed.
    pub fn commit(&mut self, plan: &mut Plan) {
        for &slot in plan.routes.routes.changed() {
            let mut changed = false;
            for stop in plan.routes.stops(slot) {
                let link = &plan.routes.links[stop];
                let beside = [link.prev.min(link.next), link.prev.max(link.next)];
                if core::mem::replace(&mut self.beside[stop], beside) != beside {
                    (self.seen[stop], changed) = (0, true);
                }
            }
            if changed && plan.route(slot).len() <= SHORT_ROUTE {
                plan.routes.stops(slot).for_each(|stop| self.seen[stop] = 0);
            }
        }
        plan.commit();
    }

    pub fn begin(&mut self) {
        self.idle = 0;
    }

    /// Looks at the next stop that is due. Returns false instead if none is.
    pub fn advance(&mut self, operator: usize, plan: &mut Plan, buffer: &mut [Node]) -> bool {
        while self.idle < self.seen.len() {
            self.cursor = if self.cursor + 1 < self.seen.len() {
                self.cursor + 1
            } else {
                0
            };
            self.idle += 1;
            let stop = Node::new(self.cursor);
            if let (0, Some(slot)) = (self.seen[stop] >> operator & 1, plan.routes.slot_of(stop)) {
                self.seen[stop] |= 1 << operator;
                self.idle = 0;
                self.improve(operator, stop, slot, plan, buffer);
                return true;
            }
        }
        false
    }

    fn improve(
        &mut self,
        operator: usize,
        stop: Node,
        slot: Slot,
        plan: &mut Plan,
        buffer: &mut [Node],
    ) {
        let (kind, within) = OPERATORS[operator];
        for partner in plan.instance.near.stops(stop).take(NEIGHBOURS) {
            let Some(other) = plan
                .routes
                .slot_of(partner)
                .filter(|&other| (other == slot) == within)
            else {
                continue;
            };
            let pair = Pair {
                stops: [stop, partner],
                slots: [slot, other],
                tolerance: self.tolerance,
            };
            let improved = match kind {
                Kind::Legs => pair.exchange_legs(plan, buffer),
                Kind::Stretches(given, taken) => given.iter().any(|&given| {
                    taken
                        .iter()
                        .any(|&taken| pair.exchange_stretches([given, taken], plan, buffer))
                }),
            };
            if improved {
                return self.commit(plan);
            }
        }
    }
}

/// Two neighbouring stops and their routes.
struct Pair {
    stops: [Node; 2],
    slots: [Slot; 2],
    tolerance: f32,
}

impl Pair {
    fn promises(&self, new: f32, old: f32) -> bool {
        self.tolerance == f32::MAX || new < old * self.tolerance
    }

    /// Makes the change if it lowers the cost, and leaves it to be committed.
    fn attempt(
        &self,
        plan: &mut Plan,
        buffer: &mut [Node],
        change: impl FnOnce(&mut Draft),
    ) -> bool {
        let mut draft = Draft::of(plan, self.slots, buffer);
        change(&mut draft);
        if !draft.pays(plan) {
            return false;
        }
        let improved = draft.enact(plan)
            && plan.routes.totals.cost < plan.routes.committed.cost * (1.0 - 1e-7);
        if !improved {
            plan.rollback();
        }
        improved
    }

    /// 2-opt within a route, and 2-opt* between two: cuts a leg at each stop and joins the stops.
    fn exchange_legs(&self, plan: &mut Plan, buffer: &mut [Node]) -> bool {
        let ([a, b], within) = (self.stops, self.slots[0] == self.slots[1]);
        // Whether the cut is after each stop, or before it.
        [[true, true], [false, false], [true, false], [false, true]]
            .into_iter()
            .take(if within { 2 } else { 4 })
            .any(|after| {
                let loose = [0, 1].map(|side| {
                    let link = &plan.routes.links[self.stops[side]];
                    if after[side] { link.next } else { link.prev }
                });
                let old =
                    plan.instance.near.cost(a, loose[0]) + plan.instance.near.cost(b, loose[1]);
                let merges = !within && loose.iter().all(|&node| !plan.routes.is_stop(node));
                let apart = plan.routes.routes[self.slots[0]].depots.start
                    != plan.routes.routes[self.slots[1]].depots.start;
                let promising = self.promises(
                    plan.instance.near.cost(a, b) + plan.instance.near.cost(loose[0], loose[1]),
                    old,
                ) || merges
                    || (apart && loose.iter().any(|&node| !plan.routes.is_stop(node)));
                promising
                    && self.attempt(plan, buffer, |draft| {
                        let [i, j] = [0, 1]
                            .map(|side| draft.index(self.stops[side]) + usize::from(after[side]));
                        if after[0] == after[1] {
                            draft.stops[i.min(j)..i.max(j)].reverse();
                            draft.split = if within {
                                draft.split
                            } else {
                                i + j - draft.split
                            };
                        } else {
                            draft.swap([i, draft.split - i], [j, draft.stops.len() - j]);
                        }
                    })
            })
    }

    /// Puts a stretch that starts at the first stop just after the second, or just before it.
    fn exchange_stretches(
        &self,
        [given, taken]: [usize; 2],
        plan: &mut Plan,
        buffer: &mut [Node],
    ) -> bool {
        let ([a, b], [slot, other]) = (self.stops, self.slots);
        let Some(mine) = Stretch::after(plan, slot, plan.routes.before(slot, a), given) else {
            return false;
        };
        [b, plan.routes.before(other, b)].into_iter().any(|prev| {
            let Some(theirs) = Stretch::after(plan, other, prev, taken) else {
                return false;
            };
            let fits = |slot: Slot, out: &Stretch, into: &Stretch| {
                plan.could_carry(plan.route(slot).demand - out.demand + into.demand, 0.0)
            };
            if if slot == other {
                prev == a || prev == mine.nodes[0]
            } else {
                !(fits(other, &theirs, &mine) && fits(slot, &mine, &theirs))
            } {
                return false;
            }
            let backwards = given > 1 && prev != b;
            let new = mine.joints(plan, &theirs, backwards) + theirs.joints(plan, &mine, false);
            let empties = taken == 0 && plan.route(slot).len() == given;
            (self.promises(
                new,
                mine.joints(plan, &mine, false) + theirs.joints(plan, &theirs, false),
            ) || empties)
                && self.attempt(plan, buffer, |draft| {
                    let (from, to) = (draft.index(a), draft.index(b) + usize::from(prev == b));
                    if backwards {
                        draft.stops[from..from + given].reverse();
                    }
                    if from < to {
                        draft.swap([from, given], [to, taken])
                    } else {
                        draft.swap([to, taken], [from, given])
                    }
                })
        })
    }
}
