//! Cuts regions of whole routes out of a plan, to be searched apart and put back.

use crate::Outcome;
use crate::plan::Plan;
use crate::plan::proximity::key;
use crate::random::Random;

/// In a route's entry: the region that it is in, or none.
const NO_REGION: u64 = u16::MAX as u64;

/// How a plan is cut. Every thread makes the same cut, and takes another region of it.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub regions: usize,
    /// Clients in each region, roughly. The last takes all the rest if that is less than half as many again.
    pub clients: usize,
    /// Cut across the plan instead of around a centre: a shorter border, where regions are large.
    pub slices: bool,
    pub seed: u64,
}

/// A route's place among the plan's routes, its stops, and its region, below a sort key.
fn entry(index: usize, region: u64) -> u64 {
    (index as u64) << 16 | region
}

fn index_of(entry: u64) -> usize {
    usize::from((entry >> 16) as u16)
}

impl Cut {
    /// Gives each route an entry in `keys`, in order, with its region.
    fn assign<'k>(&self, plan: &Plan, whole: Outcome, keys: &'k mut [u64]) -> &'k [u64] {
        let (mut random, clients) = (Random::new(self.seed, u64::MAX), plan.instance.clients());
        let count = keys
            .iter_mut()
            .zip(whole.routes())
            .enumerate()
            .map(|(index, (key, _))| *key = entry(index, NO_REGION))
            .count();
        let (keys, mut left) = (&mut keys[..count], whole.served());
        for region in 0..self.regions as u64 {
            let centre = clients.start + random.below(clients.len());
            let pole = self
                .slices
                .then(|| clients.start + random.below(clients.len()));
            let distance = |site| {
                let seconds = |from, to| plan.near.seconds(from, to);
                let shift = pole.map_or(0.0, |pole| seconds(centre, pole) - seconds(site, pole));
                seconds(site, centre) + shift
            };
            for (slot, tour) in keys.iter_mut().zip(whole.routes()) {
                let seconds = tour
                    .stops
                    .map(|stop| distance(usize::from(stop) + clients.start));
                let (sum, least, len) = seconds.fold((0.0, f32::MAX, 0), |(sum, least, len), s| {
                    (sum + s, least.min(s), len + 1)
                });
                // The low bits of the distance give way to the route's length.
                *slot = (key(least + sum / len as f32, 0) & u64::MAX << 44)
                    | (len as u64) << 32
                    | (*slot & u64::from(u32::MAX));
            }
            keys.sort_unstable();
            let quota = if 2 * left < 3 * self.clients {
                left
            } else {
                self.clients
            };
            let mut taken = 0;
            for slot in keys
                .iter_mut()
                .filter(|slot| **slot & NO_REGION == NO_REGION)
            {
                if taken >= quota {
                    break;
                }
                taken += (*slot >> 32 & 0xfff) as usize;
                *slot = entry(index_of(*slot), region);
            }
            left -= taken;
            keys.iter_mut()
                .for_each(|slot| *slot &= u64::from(u32::MAX));
            keys.sort_unstable();
        }
        keys
    }

    /// Makes the plan one region of a recorded plan, with the rest set aside. `keys` is scratch, one for each route.
    pub fn load(&self, plan: &mut Plan, record: &[u64], region: usize, keys: &mut [u64]) {
        let (whole, first_client) = (Outcome(record), plan.instance.depots);
        let keys = self.assign(plan, whole, keys);
        plan.clear();
        for (slot, tour) in keys.iter().zip(whole.routes()) {
            if slot & NO_REGION == region as u64 {
                plan.lay_tour(tour);
                continue;
            }
            let depot = plan.routes.depots.edit(tour.depot);
            depot.routes += 1;
            for site in tour
                .stops
                .clone()
                .map(|stop| &plan.instance.sites[usize::from(stop) + first_client])
            {
                depot.room = [depot.room[0] - site.delivery, depot.room[1] - site.pickup];
            }
            let free = plan.routes.fleet.edit(tour.vehicle_type);
            *free = free.saturating_sub(1);
            tour.stops
                .for_each(|stop| plan.set_aside(usize::from(stop) + first_client));
        }
        self.share_spare(plan, region, || {
            keys.iter()
                .zip(whole.routes())
                .filter(|(slot, _)| *slot & NO_REGION != NO_REGION)
                .map(|(slot, tour)| ((slot & NO_REGION) as usize, tour))
        });
        plan.mend();
    }

    /// Divides unserved clients, spare trucks and depot room among the regions, so that they fit together again.
    fn share_spare<'t, T: Iterator<Item = (usize, crate::Tour<'t>)>>(
        &self,
        plan: &mut Plan,
        region: usize,
        in_regions: impl Fn() -> T,
    ) {
        for client in plan.instance.clients() {
            if region > 0 && plan.is_unserved(client) {
                plan.set_aside(client);
            }
        }
        for vehicle in 0..plan.instance.vehicles.len() {
            let free = plan.routes.fleet.edit(vehicle);
            *free = (*free + region as u32) / self.regions as u32;
        }
        plan.routes.totals.overload[0] = 0;
        for depot in 0..plan.instance.depots {
            let all = in_regions().filter(|(_, tour)| tour.depot == depot).count() as i64;
            let mine = plan
                .routes
                .live()
                .filter(|&slot| usize::from(plan.routes.routes[slot].depot) == depot)
                .count() as i64;
            let (part, whole) = if all > 0 {
                (mine, all)
            } else {
                // A closed depot is of use only whole, so it goes to the region nearest to it.
                let distances = in_regions()
                    .map(|(region, tour)| key(plan.near.seconds(depot, tour.depot), region));
                (
                    i64::from(
                        distances
                            .min()
                            .is_none_or(|key| usize::from(key as u16) == region),
                    ),
                    1,
                )
            };
            let usage = plan.routes.depots.edit(depot);
            if part < whole {
                usage.room = usage.room.map(|room| room.div_euclid(whole) * part);
            }
            plan.routes.totals.overload[0] += usage.overload();
        }
    }
}

/// Makes the plan the regions' records, and the routes of `base` that were in none.
pub(super) fn reunite<'r>(plan: &mut Plan, regions: impl Iterator<Item = &'r [u64]>, base: &[u64]) {
    plan.clear();
    regions
        .flat_map(|record| Outcome(record).routes())
        .for_each(|tour| plan.lay_tour(tour));
    for tour in Outcome(base).routes() {
        if tour
            .stops
            .clone()
            .all(|stop| plan.is_unserved(usize::from(stop) + plan.instance.depots))
        {
            plan.lay_tour(tour);
        }
    }
    plan.mend();
}
