//! Prices the places that one client could take, from the summaries on either side of each.

use super::{Driver, Full};
use crate::Travel;
use crate::plan::instance::{Instance, Vehicle};
use crate::plan::pricing::segment::Segment;
use crate::plan::pricing::{Gap, Probe};
use crate::plan::routes::{Route, Routes};

impl<'a> Full<'a> {
    pub fn probe<'p>(
        &'p self,
        instance: &'p Instance<'a>,
        plan: &'p Routes<'a>,
        client: usize,
        leeway: i64,
    ) -> impl Probe + use<'p, 'a> {
        let takes_off = instance.sites[client].delivery > 0 && instance.problem.day.is_some();
        FullProbe {
            full: self,
            instance,
            plan,
            client,
            visit: Segment::visit(&instance.sites[client]),
            takes_off,
            most_load: instance.largest_capacity + leeway,
        }
    }
}

pub(super) fn least_per_metre(instance: &Instance) -> f32 {
    match instance.problem.travel {
        Travel::Straight(line) if !instance.timed || instance.wait_price == 0.0 => {
            let speed = line.speed_kmh as f32 / 3.6;
            let empty = |vehicle: &Vehicle| {
                vehicle.per_metre + vehicle.per_second / speed + vehicle.per_drag * speed * speed
            };
            instance.vehicles.iter().map(empty).fold(f32::MAX, f32::min)
        }
        _ => 0.0,
    }
}

struct FullProbe<'p, 'a> {
    full: &'p Full<'a>,
    instance: &'p Instance<'a>,
    plan: &'p Routes<'a>,
    client: usize,
    visit: Segment,
    /// A delivery in mid-day, which a truck that has left has on board or cannot make.
    takes_off: bool,
    most_load: i64,
}

impl FullProbe<'_, '_> {
    #[inline(always)]
    fn cost(&self, driver: Driver, prev: usize, next: usize) -> Option<f32> {
        // Most gaps fail on the clock alone, before any leg is looked up.
        let too_early = self
            .full
            .suffixes
            .get(next.wrapping_sub(self.instance.depots))
            .is_some_and(|tail| self.visit.finish() > tail.latest);
        if too_early | self.is_past(prev) {
            None
        } else {
            self.joined_cost(driver, prev, next)
        }
    }

    #[inline(never)]
    fn joined_cost(&self, driver: Driver, prev: usize, next: usize) -> Option<f32> {
        let Self {
            full,
            instance,
            client,
            visit,
            ..
        } = self;
        // By reference, as copies of summaries would take longer than joining them.
        let (start, end);
        let (head, from) = match full.prefixes.get(prev.wrapping_sub(instance.depots)) {
            Some(head) => (head, prev),
            None => {
                start = full.prefix(instance, driver, prev);
                (&start.0, start.1)
            }
        };
        let tail = match full.suffixes.get(next.wrapping_sub(instance.depots)) {
            Some(tail) => tail,
            None => {
                end = full.suffix(instance, driver, next);
                &end
            }
        };
        let (there, onward) = (
            full.hop(instance, from, *client),
            full.hop(instance, *client, next),
        );
        let arrive = head.finish() + there.ticks;
        if (arrive > visit.latest)
            | (arrive.max(visit.earliest) + visit.duration + onward.ticks > tail.latest)
        {
            return None;
        }
        Some(
            full.price(
                instance,
                self.plan,
                driver,
                &head.then(there, visit).then(onward, tail),
            )?
            .cost,
        )
    }

    /// Whether the extra distance alone costs more than `most`.
    #[inline(always)]
    fn is_too_far(&self, slot: usize, gap: Gap, most: f32) -> bool {
        let Self {
            full,
            instance,
            client,
            ..
        } = *self;
        let metres = |from, to| full.hop(instance, from, to).metres;
        let extra =
            metres(gap.prev, client) + metres(client, gap.next) - metres(gap.prev, gap.next);
        // A broken route has a stale cost, and a truck that has left does not start at its depot.
        extra * full.least_per_metre > most
            && self.plan.broken[slot] == 0
            && instance.under_way(slot).is_none()
    }

    /// A guess at the churn, which [`crate::plan::surcharge`] counts exactly.
    fn churn(&self, slot: usize, gap: Gap) -> f32 {
        let place = |site| {
            self.instance
                .order(site)
                .and_then(|order| order.trip.zip(order.rank))
        };
        let Some((trip, rank)) = place(self.client) else {
            return 0.0;
        };
        let rank_here = |site| {
            place(site)
                .filter(|&(other, _)| other == trip)
                .map(|(_, rank)| rank)
        };
        let stays = usize::from(trip) == slot
            && rank_here(gap.prev).is_none_or(|other| other < rank)
            && rank_here(gap.next).is_none_or(|other| other > rank);
        if stays {
            0.0
        } else {
            self.instance.change_cost
        }
    }
}

impl Probe for FullProbe<'_, '_> {
    #[inline(always)]
    fn has_room(&self, slot: usize, route: &Route) -> bool {
        let open = match self.instance.under_way(slot) {
            Some(truck) => {
                truck.broken_down == 0
                    && (!self.takes_off || self.instance.carrier(self.client) == Some(slot))
            }
            None => route.len > 0,
        };
        open & ((route.delivery + self.visit.delivery).max(route.pickup + self.visit.pickup)
            <= self.most_load)
    }

    #[inline(always)]
    fn is_past(&self, stop: usize) -> bool {
        self.full
            .prefixes
            .get(stop.wrapping_sub(self.instance.depots))
            .is_some_and(|head| head.finish() > self.visit.latest)
    }

    #[inline(always)]
    fn detour(&self, slot: usize, route: &Route, gap: Gap, most: f32) -> f32 {
        if self.full.least_per_metre > 0.0 && self.is_too_far(slot, gap, most) {
            return f32::INFINITY;
        }
        let Some(cost) = self.cost(Driver::of(slot, route), gap.prev, gap.next) else {
            return f32::INFINITY;
        };
        let churn = if self.instance.change_cost > 0.0 {
            self.churn(slot, gap)
        } else {
            0.0
        };
        cost - route.cost as f32 - self.full.overload_cost(self.plan.overload(slot)) + churn
    }

    fn alone(&self, depot: usize) -> f32 {
        let churn = self.churn(
            usize::MAX,
            Gap {
                prev: depot,
                next: depot,
                edge: 0.0,
            },
        );
        self.cost(Driver::new_at(depot), depot, depot)
            .map_or(f32::INFINITY, |cost| cost + churn)
    }
}
