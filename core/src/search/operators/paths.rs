//! Grows a route outwards from a stop until it reaches both ends of a shift.
//!
//! With one-way or missing roads, two stops may each be reachable only through the other, and no
//! sequence of single insertions serves them.

use super::ruin::Ruin;
use crate::parameters::operators::{LONG_PATH_CHANCE, LONG_PATH_STOPS, PATH_STOPS};
use crate::random::Random;
use crate::search::context::Context;
use crate::solution::plan::{Ends, Plan};
use crate::units::{Id, Node, ShiftId, Slot};

/// A path that is being grown for a new route.
struct Path<'p, 'a> {
    plan: &'p Plan<'a>,
    slot: Slot,
    shift: ShiftId,
    buffer: &'p mut [Node],
    len: usize,
}

pub(super) fn grow_path(context: &mut Context, ruin: &mut Ruin, seed: Node) -> bool {
    let Context {
        plan,
        random,
        buffer,
        ..
    } = context;
    let fleet = &plan.instance.fleet;
    let shift = ShiftId::new(random.below(fleet.shift_count));
    let resident = fleet
        .trucks_out()
        .find(|&(_, own)| own == shift)
        .map(|(slot, _)| slot);
    let Some(slot) = resident
        .or_else(|| plan.routes.vacancy())
        .filter(|&slot| ruin.remove_route(plan, slot))
    else {
        return false;
    };
    buffer[0] = seed;
    let Some(len) = (Path {
        plan,
        slot,
        shift,
        buffer,
        len: 1,
    })
    .grow(random) else {
        return false;
    };
    for &stop in &buffer[..len] {
        if let Some(from) = plan.routes.slot_of(stop) {
            plan.detach(stop);
            plan.reprice(from);
        }
    }
    for index in 0..plan.routes.routes.changed().len() {
        let robbed = plan.routes.routes.changed()[index];
        if !plan.is_sound(robbed) {
            ruin.remove_route(plan, robbed);
        }
    }
    plan.replace(slot, shift, buffer[..len].iter().copied());
    ruin.removed.retain(|key| plan.routes.is_unserved(key.id()));
    true
}

impl Path<'_, '_> {
    fn is_allowed(&self, ends: Ends) -> bool {
        self.plan
            .increase_with(self.slot, self.shift, &self.buffer[..self.len], ends)
            .is_some()
    }

    /// Returns the number of stops of a path that joins both ends of the shift.
    fn grow(mut self, random: &mut Random) -> Option<usize> {
        let longest = if random.chance(LONG_PATH_CHANCE) {
            LONG_PATH_STOPS
        } else {
            PATH_STOPS
        };
        for _ in 0..longest {
            let complete = self.is_allowed(Ends::BOTH);
            if complete && random.chance(0.5) {
                return Some(self.len);
            }
            let at_back = if complete {
                random.chance(0.5)
            } else {
                self.is_allowed(Ends {
                    start: true,
                    end: false,
                })
            };
            let reaches_depot = random.chance(0.5) && self.extend(at_back, true, random);
            if !reaches_depot && !self.extend(at_back, false, random) {
                return complete.then_some(self.len);
            }
        }
        None
    }

    /// Adds any stop that fits at one end, and with `to_depot` leads on to the depot.
    fn extend(&mut self, at_back: bool, to_depot: bool, random: &mut Random) -> bool {
        let (plan, nodes) = (self.plan, &self.plan.instance.nodes);
        let ends = Ends {
            start: to_depot && !at_back,
            end: to_depot && at_back,
        };
        let (first, last) = (self.buffer[0], self.buffer[self.len - 1]);
        for stop in random
            .rotation(nodes.stops().len())
            .map(|rank| nodes.stop(rank))
        {
            let fits = if at_back {
                plan.may_precede(last, stop)
            } else {
                plan.may_precede(stop, first)
            };
            if !fits || !plan.routes.is_in_play(stop) || self.buffer[..self.len].contains(&stop) {
                continue;
            }
            self.buffer[self.len] = stop;
            self.len += 1;
            self.buffer[..self.len].rotate_right(usize::from(!at_back));
            if self.is_allowed(ends) {
                return true;
            }
            self.buffer[..self.len].rotate_left(usize::from(!at_back));
            self.len -= 1;
        }
        false
    }
}
