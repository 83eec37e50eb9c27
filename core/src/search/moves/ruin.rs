//! Slack induction by string removal, after Christiaens and Vanden Berghe (2020).

use heapless::Vec;

use super::{MOST_REMOVED, Move};

/// Stops removed in a move, on average.
const MEAN_REMOVED: f32 = 7.5;
/// The most from one route as a rule, without windows and with them, and now and then.
const LONGEST_STRING: [f32; 2] = [6.0, 3.0];
const LONGEST_OF_ALL: f32 = 20.0;
/// The chance that a string spares stops in its middle, without windows and with them.
const SPLIT: [f32; 2] = [0.6, 0.15];

impl Move<'_, '_> {
    /// Takes a string off each of a few routes that pass near `seed`, and takes up unserved clients met on the way.
    pub(super) fn remove_strings(&mut self, seed: usize, spared: Option<usize>) {
        let routes = &self.plan.routes;
        let typical = routes
            .route_of(seed)
            .map_or(4.0, |slot| f32::from(routes.routes[slot].len));
        let mean = (self.plan.instance.clients().len() as f32
            / f32::from(routes.totals.high.max(1)))
        .min(typical * 2.0);
        let longest = mean.clamp(
            1.0,
            if self.random.chance(0.2) {
                LONGEST_OF_ALL
            } else {
                LONGEST_STRING[usize::from(self.plan.instance.timed)]
            },
        );
        let most_strings = 4.0 * MEAN_REMOVED / (1.0 + longest) - 1.0;
        let strings = 1 + (self.random.unit() * most_strings) as usize;

        let mut ruined: Vec<u16, 24> = Vec::new();
        let mut retries = 0;
        for rank in 0..=self.plan.near.neighbours(seed).len() {
            let client = rank.checked_sub(1).map_or(seed, |rank| {
                usize::from(self.plan.near.neighbours(seed)[rank])
            });
            match self.plan.routes.route_of(client) {
                Some(slot) if spared != Some(slot) && !ruined.contains(&(slot as u16)) => {
                    self.remove_string(slot, client, longest);
                    if ruined.push(slot as u16).is_err() || ruined.len() == strings {
                        break;
                    }
                }
                // The links of a client that this move has removed are marked as changed.
                None if retries < 4
                    && self.plan.is_unserved(client)
                    && !self.plan.routes.links.is_changed(client) =>
                {
                    if self.removed.push(client as u64).is_ok() {
                        self.plan.take_up(client);
                    }
                    retries += 1;
                }
                _ => {}
            }
        }
    }

    /// A string around `client`; often one with some stops in its middle spared.
    pub(super) fn remove_string(&mut self, slot: usize, client: usize, longest: f32) {
        let len = usize::from(self.plan.routes.routes[slot].len);
        let count = (1 + (self.random.unit() * longest.min(len as f32)) as usize)
            .min(len)
            .min(MOST_REMOVED - self.removed.len());
        let mut spared = 0;
        if count > 1
            && count < len
            && self
                .random
                .chance(SPLIT[usize::from(self.plan.instance.timed)])
        {
            spared = 1;
            while count + spared < len && !self.random.chance(0.05) {
                spared += 1;
            }
        }
        let (span, routes) = (count + spared, &self.plan.routes);
        // Walk forward a random part of the span, then back all of it, as far as the route allows.
        let mut first = routes
            .onward(client)
            .take(1 + self.random.below(span))
            .last()
            .unwrap_or(client);
        for _ in 1..span {
            let prev = usize::from(routes.links[first].prev);
            if routes.is_depot(prev) {
                break;
            }
            first = prev;
        }
        let prev = usize::from(routes.links[first].prev);
        let gap_at = if spared > 0 {
            1 + self.random.below(count - 1)
        } else {
            count
        };
        let mut next = first;
        for index in 0..span {
            let stop = next;
            next = usize::from(self.plan.routes.links[stop].next);
            if !(gap_at..gap_at + spared).contains(&index) {
                self.remove(stop);
            }
        }
        self.plan.reprice(slot, [prev, next]);
    }

    #[inline]
    fn remove(&mut self, client: usize) {
        if self.removed.push(client as u64).is_ok() {
            self.plan.detach(client);
        }
    }

    /// Empties a route, unless it is too long to put back in one move.
    pub(super) fn dissolve(&mut self, slot: usize) -> bool {
        let len = usize::from(self.plan.routes.routes[slot].len);
        if len + self.removed.len() > MOST_REMOVED / 2 {
            return false;
        }
        for _ in 0..len {
            self.remove(usize::from(self.plan.routes.routes[slot].first));
        }
        self.plan.reprice_all(slot);
        true
    }
}
