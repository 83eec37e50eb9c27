//! Operators h9 to h16. Each makes improving moves of one kind until it finds no more.
//!
//! A move brings a client next to one of its neighbours. An operator looks again only at clients
//! whose surroundings have changed, and prices only moves that a few leg costs make look promising.

use super::draft::Draft;
use crate::arena::Arena;
use crate::plan::Plan;
use crate::plan::instance::TINY;

#[derive(Clone, Copy)]
enum Kind {
    /// Exchanges two legs.
    Legs,
    /// Moves a run of stops of one of these lengths, and takes back a run of one of those.
    Runs(&'static [usize], &'static [usize]),
}

/// Each operator's kind, and whether it stays within one route.
const OPERATORS: [(Kind, bool); 8] = [
    (Kind::Legs, true),
    (Kind::Legs, false),
    (Kind::Runs(&[1], &[0]), true),
    (Kind::Runs(&[1], &[0]), false),
    (Kind::Runs(&[1], &[1]), true),
    (Kind::Runs(&[1], &[1]), false),
    (Kind::Runs(&[2, 3], &[0]), false),
    (Kind::Runs(&[2, 3], &[1, 2, 3]), false),
];

/// On a route this short, any change wakes every stop, as it may have made room.
const SHORT_ROUTE: u16 = 12;
const NEIGHBOURS: usize = 12;

pub(super) struct Descent<'a> {
    /// By site: a bit for each operator that has looked since the last change.
    seen: &'a mut [u8],
    /// By site: the two sites beside it at that change.
    beside: &'a mut [[u16; 2]],
    cursor: usize,
    /// Sites passed since the last one that was due.
    idle: usize,
    /// A move is priced if its new legs cost less than its old ones times this.
    tolerance: f32,
}

/// A run of stops and the sites on either side. It may be empty.
#[derive(Clone, Copy)]
struct Run {
    sites: [usize; 4],
    len: usize,
    delivery: i64,
}

impl Run {
    fn after(plan: &Plan, slot: usize, prev: usize, len: usize) -> Option<Self> {
        let (first, mut last, mut delivery) = (plan.routes.after(slot, prev), prev, 0);
        for _ in 0..len {
            last =
                Some(plan.routes.after(slot, last)).filter(|&site| !plan.routes.is_depot(site))?;
            delivery += plan.instance.sites[last].delivery;
        }
        Some(Self {
            sites: [prev, first, last, plan.routes.after(slot, last)],
            len,
            delivery,
        })
    }

    /// The legs that join this run, forwards or backwards, into the place of `other`.
    fn joints(&self, plan: &Plan, other: &Self, backwards: bool) -> f32 {
        let ([prev, _, _, next], [_, first, last, _]) = (other.sites, self.sites);
        let (first, last) = if backwards {
            (last, first)
        } else {
            (first, last)
        };
        if self.len == 0 {
            plan.rough_cost(prev, next)
        } else {
            plan.rough_cost(prev, first) + plan.rough_cost(last, next)
        }
    }
}

impl<'a> Descent<'a> {
    pub fn new(plan: &Plan, arena: &mut Arena<'a>) -> Self {
        let problem = &plan.instance.problem;
        let prices = &problem.prices;
        let distance_alone =
            problem.price_per_litre() + prices.wait_per_min + prices.duration_per_min == 0.0
                && problem.vehicle_types.len() == 1
                && problem.day.is_none()
                && matches!(problem.travel, crate::Travel::Straight(_));
        let tolerance = match (distance_alone, problem.clients.len()) {
            (_, 0..=TINY) => f32::MAX,
            (true, _) => 1.0 - 2e-5,
            (false, _) => 1.5,
        };
        Self {
            seen: arena.take(problem.sites()),
            beside: arena.take(problem.sites()),
            cursor: 0,
            idle: 0,
            tolerance,
        }
    }

    /// Commits the plan, and wakes the clients whose surroundings have changed.
    pub fn commit(&mut self, plan: &mut Plan) {
        for slot in plan
            .routes
            .routes
            .changed()
            .iter()
            .map(|&slot| usize::from(slot))
        {
            let mut changed = false;
            for client in plan.routes.stops(slot) {
                let link = &plan.routes.links[client];
                let beside = [link.prev.min(link.next), link.prev.max(link.next)];
                if core::mem::replace(&mut self.beside[client], beside) != beside {
                    (self.seen[client], changed) = (0, true);
                }
            }
            if changed && plan.routes.routes[slot].len <= SHORT_ROUTE {
                plan.routes
                    .stops(slot)
                    .for_each(|client| self.seen[client] = 0);
            }
        }
        plan.commit();
    }

    pub fn begin(&mut self) {
        self.idle = 0;
    }

    /// Looks at the next client that is due. Returns false instead if none is.
    pub fn advance(&mut self, operator: usize, plan: &mut Plan, buffer: &mut [u16]) -> bool {
        while self.idle < self.seen.len() {
            self.cursor = if self.cursor + 1 < self.seen.len() {
                self.cursor + 1
            } else {
                0
            };
            self.idle += 1;
            let client = self.cursor;
            if let (0, Some(slot)) = (
                self.seen[client] >> operator & 1,
                plan.routes.route_of(client),
            ) {
                self.seen[client] |= 1 << operator;
                self.idle = 0;
                self.improve(operator, client, slot, plan, buffer);
                return true;
            }
        }
        false
    }

    fn improve(
        &mut self,
        operator: usize,
        client: usize,
        slot: usize,
        plan: &mut Plan,
        buffer: &mut [u16],
    ) {
        let (kind, within) = OPERATORS[operator];
        plan.near.learn(client);
        for rank in 0..plan.near.neighbours(client).len().min(NEIGHBOURS) {
            let partner = usize::from(plan.near.neighbours(client)[rank]);
            let Some(other) = plan
                .routes
                .route_of(partner)
                .filter(|&other| (other == slot) == within)
            else {
                continue;
            };
            let pair = Pair {
                clients: [client, partner],
                slots: [slot, other],
                tolerance: self.tolerance,
            };
            let improved = match kind {
                Kind::Legs => pair.exchange_legs(plan, buffer),
                Kind::Runs(given, taken) => given.iter().any(|&given| {
                    taken
                        .iter()
                        .any(|&taken| pair.exchange_runs([given, taken], plan, buffer))
                }),
            };
            if improved {
                return self.commit(plan);
            }
        }
    }
}

/// Two neighbouring clients and their routes.
struct Pair {
    clients: [usize; 2],
    slots: [usize; 2],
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
        buffer: &mut [u16],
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

    /// 2-opt within a route, and 2-opt* between two: cuts a leg at each client and joins the clients.
    fn exchange_legs(&self, plan: &mut Plan, buffer: &mut [u16]) -> bool {
        let ([a, b], within) = (self.clients, self.slots[0] == self.slots[1]);
        // Whether the cut is after each client, or before it.
        [[true, true], [false, false], [true, false], [false, true]]
            .into_iter()
            .take(if within { 2 } else { 4 })
            .any(|after| {
                let loose = [0, 1].map(|side| {
                    let link = &plan.routes.links[self.clients[side]];
                    usize::from(if after[side] { link.next } else { link.prev })
                });
                let old = plan.rough_cost(a, loose[0]) + plan.rough_cost(b, loose[1]);
                let merges = !within && loose.iter().all(|&site| plan.routes.is_depot(site));
                let apart = plan.routes.routes[self.slots[0]].depot
                    != plan.routes.routes[self.slots[1]].depot;
                let promising = self.promises(
                    plan.rough_cost(a, b) + plan.rough_cost(loose[0], loose[1]),
                    old,
                ) || merges
                    || (apart && loose.iter().any(|&site| plan.routes.is_depot(site)));
                promising
                    && self.attempt(plan, buffer, |draft| {
                        let [i, j] = [0, 1]
                            .map(|side| draft.index(self.clients[side]) + usize::from(after[side]));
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

    /// Puts a run that starts at the first client just after the second, or just before it.
    fn exchange_runs(
        &self,
        [given, taken]: [usize; 2],
        plan: &mut Plan,
        buffer: &mut [u16],
    ) -> bool {
        let ([a, b], [slot, other]) = (self.clients, self.slots);
        let Some(mine) = Run::after(plan, slot, plan.routes.before(slot, a), given) else {
            return false;
        };
        [b, plan.routes.before(other, b)].into_iter().any(|prev| {
            let Some(theirs) = Run::after(plan, other, prev, taken) else {
                return false;
            };
            let shift = mine.delivery - theirs.delivery;
            let fits = |slot: usize, more: i64| {
                plan.routes.routes[slot].delivery + more <= plan.instance.largest_capacity
            };
            if if slot == other {
                prev == a || prev == mine.sites[0]
            } else {
                !(fits(other, shift) && fits(slot, -shift))
            } {
                return false;
            }
            let backwards = given > 1 && prev != b;
            let new = mine.joints(plan, &theirs, backwards) + theirs.joints(plan, &mine, false);
            let empties = taken == 0 && usize::from(plan.routes.routes[slot].len) == given;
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
