//! Grows a new route outwards from a client until both its ends reach a depot.
//!
//! With one-way or missing roads, two clients may each be reachable only through the other, and
//! no sequence of single insertions serves them.

use super::Move;
use crate::plan::Plan;
use crate::plan::pricing::legs::Hop;
use crate::plan::pricing::segment::Segment;
use crate::travel::direct_leg;

/// A run of stops, with its first and last site.
#[derive(Clone, Copy)]
struct Chain(Segment, [usize; 2]);

impl Chain {
    fn of(plan: &Plan, site: usize) -> Self {
        Self(Segment::visit(&plan.instance.sites[site]), [site; 2])
    }

    /// With `site` added at the front (end 0) or the back (end 1), if no rule forbids it.
    fn grown(&self, plan: &Plan, end: usize, site: usize) -> Option<Self> {
        let added = Self::of(plan, site);
        let (front, back) = if end == 0 {
            (&added, self)
        } else {
            (self, &added)
        };
        let leg = direct_leg(&plan.instance.problem, front.1[1], back.1[0])?;
        let whole = front.0.then(
            Hop {
                ticks: plan.instance.time.up(leg.seconds),
                ..Hop::default()
            },
            &back.0,
        );
        (whole.faults == 0 && whole.peak <= plan.instance.largest_capacity)
            .then_some(Self(whole, [front.1[0], back.1[1]]))
    }
}

impl Move<'_, '_> {
    pub(super) fn graft(&mut self, seed: usize) -> bool {
        let depot = self.random.below(self.plan.instance.depots);
        let Some((len, slot)) = self
            .grow(seed, depot)
            .zip(self.plan.routes.vacancy(&self.plan.instance))
        else {
            return false;
        };
        for &stop in &self.stops[..len] {
            if let Some(from) = self.plan.routes.route_of(usize::from(stop)) {
                self.plan.detach(usize::from(stop));
                self.plan.reprice_all(from);
            }
        }
        for index in 0..self.plan.routes.routes.changed().len() {
            let robbed = usize::from(self.plan.routes.routes.changed()[index]);
            if self.plan.routes.broken[robbed] == 1 {
                self.dissolve(robbed);
            }
        }
        self.plan.fill(
            slot,
            depot,
            self.stops[..len].iter().map(|&stop| usize::from(stop)),
        );
        true
    }

    /// Leaves the stops in `self.stops`, and returns how many there are.
    fn grow(&mut self, seed: usize, depot: usize) -> Option<usize> {
        let (plan, clients) = (&*self.plan, self.plan.instance.clients());
        let free = |client: usize| {
            plan.instance.carrier(client).is_none()
                && (plan.is_unserved(client) || plan.routes.route_of(client).is_some())
        };
        let mut chain = free(seed).then(|| Chain::of(plan, seed))?;
        self.stops[0] = seed as u16;
        let longest = if self.random.chance(0.1) { 200 } else { 8 };
        for len in 1..=longest {
            let leaves = chain.grown(plan, 0, depot);
            let complete = leaves
                .and_then(|chain| chain.grown(plan, 1, depot))
                .is_some();
            if complete && self.random.chance(0.5) {
                return Some(len);
            }
            let end = if complete {
                self.random.below(2)
            } else {
                usize::from(leaves.is_some())
            };
            let must_close = self.random.chance(0.5);
            let (taken, order) = (&self.stops[..len], self.random.rotation(clients.len()));
            let mut options = order
                .map(|index| clients.start + index)
                .filter(|&client| free(client))
                .filter_map(|client| chain.grown(plan, end, client))
                .filter(|longer| !taken.contains(&(longer.1[end] as u16)));
            let Some(first) = options.next() else {
                return complete.then_some(len);
            };
            let closes = |longer: &Chain| longer.grown(plan, end, depot).is_some();
            chain = if must_close && !closes(&first) {
                options.find(closes).unwrap_or(first)
            } else {
                first
            };
            self.stops[len] = chain.1[end] as u16;
            if end == 0 {
                self.stops[..=len].rotate_right(1);
            }
        }
        None
    }
}
