//! Proposes depot sets, by local search on an estimate that needs no routes: opening costs, plus
//! each client's share of a trip to the nearest depot with room.

use crate::arena::Arena;
use crate::plan::Plan;
use crate::plan::proximity::key;
use crate::plan::record::DepotSet;
use crate::random::Random;

/// A larger problem is estimated from an even sample of its clients.
const MOST_CLIENTS: usize = 1_000;
/// A set that cannot hold the demand rates from this to twice as much, by how far it falls short.
const SHORTAGE: f32 = 1e30;

#[derive(Clone, Copy)]
struct Rated {
    set: DepotSet,
    estimate: f32,
}

pub(super) struct Survey<'a> {
    keys: &'a mut [u64],
    rooms: &'a mut [[f32; 2]],
    stride: usize,
    /// Trips per kg and per client.
    trips: [f32; 2],
    demand_kg: [f32; 2],
    /// On the travel term; drawn anew each time, as the right value is not known.
    weight: f32,
    centre: Rated,
    /// Move the centre to better sets, rather than look around one.
    descends: bool,
    found: Option<Rated>,
    looks_left: u32,
}

impl<'a> Survey<'a> {
    pub fn new(plan: &Plan, arena: &mut Arena<'a>) -> Self {
        let problem = &plan.instance.problem;
        let stride = problem.clients.len().div_ceil(MOST_CLIENTS).max(1);
        Self {
            keys: arena.take(if problem.depots.len() > 1 {
                problem.clients.len().div_ceil(stride)
            } else {
                0
            }),
            rooms: arena.take(problem.depots.len()),
            stride,
            trips: [0.0; 2],
            demand_kg: [0.0; 2],
            weight: 1.0,
            centre: Rated {
                set: DepotSet::default(),
                estimate: 0.0,
            },
            descends: true,
            found: None,
            looks_left: 0,
        }
    }

    /// Shares out the trips: by weight, and evenly for those of `routes` that weight does not explain.
    pub fn calibrate(&mut self, plan: &Plan, routes: usize) {
        let clients = plan
            .instance
            .clients()
            .filter(|&client| in_play(plan, client))
            .map(|client| &plan.instance.sites[client]);
        self.demand_kg = clients.clone().fold([0.0; 2], |sum, site| {
            [sum[0] + site.delivery_kg, sum[1] + site.pickup_kg]
        });
        let per_kg =
            1.0 / (plan.instance.load.unscale(plan.instance.largest_capacity) as f32).max(1e-6);
        let by_weight = clients
            .clone()
            .map(|site| site.delivery_kg.max(site.pickup_kg))
            .sum::<f32>()
            * per_kg;
        self.trips = [
            per_kg,
            (routes as f32 - by_weight).max(0.0) / clients.count().max(1) as f32,
        ];
    }

    /// Starts to look near `parent`, or from a random set.
    pub fn begin(
        &mut self,
        plan: &mut Plan,
        parent: Option<DepotSet>,
        weight: f32,
        random: &mut Random,
    ) {
        let depots = plan.instance.depots;
        let density = random.between(0.3, 1.0);
        let set = parent.unwrap_or_else(|| {
            (0..depots)
                .filter(|&depot| plan.is_cheap(depot) || random.chance(density))
                .collect()
        });
        (self.weight, self.descends, self.found) = (weight, parent.is_none(), None);
        self.looks_left =
            (depots * depots.min(if self.descends { 30 } else { 20 })).min(2_000) as u32 + 4;
        self.centre = Rated {
            set,
            estimate: f32::INFINITY,
        };
    }

    /// Rates one more set. Returns false instead once it has seen enough.
    pub fn advance(
        &mut self,
        plan: &mut Plan,
        tried: impl Fn(&DepotSet) -> bool,
        random: &mut Random,
    ) -> bool {
        let Some(left) = self.looks_left.checked_sub(1) else {
            return false;
        };
        self.looks_left = left;
        let first = self.centre.estimate.is_infinite();
        let set = if first {
            self.centre.set
        } else {
            self.neighbour(plan, random)
        };
        let fresh = set.len() > 0 && !tried(&set);
        let to_beat = self.found.map_or(f32::INFINITY, |found| found.estimate);
        let cutoff = (if fresh { to_beat } else { 0.0 }).max(if self.descends || first {
            self.centre.estimate
        } else {
            0.0
        });
        let rated = Rated {
            set,
            estimate: self.estimate(plan, &set, cutoff),
        };
        if fresh && rated.estimate < to_beat {
            self.found = Some(rated);
        }
        if first || (self.descends && rated.estimate < self.centre.estimate) {
            self.centre = rated;
        }
        true
    }

    /// The best untried set that it saw, unless that looks worse than `rival` by more than `margin`.
    pub fn proposal(
        &mut self,
        plan: &mut Plan,
        rival: Option<(DepotSet, f32)>,
    ) -> Option<DepotSet> {
        let found = self.found?;
        let bar = rival.map_or(f32::INFINITY, |(set, margin)| {
            self.estimate(plan, &set, f32::INFINITY) + margin
        });
        (found.estimate <= bar).then_some(found.set)
    }

    /// Opens, closes or swaps depots. Where capacity is tight, one large depot may take the place
    /// of several small ones, or the other way round.
    fn neighbour(&self, plan: &Plan, random: &mut Random) -> DepotSet {
        let (depots, centre) = (plan.instance.depots, self.centre.set);
        let capacity =
            |depot: usize| (plan.instance.problem.depots[depot].capacity_kg as f32).min(1e18);
        let mut spare = (0..depots)
            .filter(|&depot| centre.has(depot))
            .map(capacity)
            .sum::<f32>()
            - self.demand_kg[0].max(self.demand_kg[1]);
        let (closes, opens) = [
            (1, 0),
            (1, 0),
            (0, 1),
            (0, 1),
            (1, 1),
            (1, 1),
            (1, 1),
            (1, 1),
            (1, 1),
            (2, 1),
            (2, 2),
        ][random.below(11)];
        let mut set = centre;
        // Changes a random depot that is as in the centre, if there is one that passes `allowed`.
        let mut toggle =
            |member: bool, spare: &mut f32, allowed: &dyn Fn(f32) -> bool, random: &mut Random| {
                let choices = (0..depots).filter(|&depot| {
                    centre.has(depot) == member
                        && set.has(depot) == member
                        && !plan.is_cheap(depot)
                        && allowed(capacity(depot))
                });
                let depot = choices.clone().nth(random.below(choices.count()));
                depot.inspect(|&depot| {
                    set.toggle(depot);
                    *spare += if member {
                        -capacity(depot)
                    } else {
                        capacity(depot)
                    };
                })
            };
        for member in core::iter::repeat_n(true, closes).chain(core::iter::repeat_n(false, opens)) {
            toggle(member, &mut spare, &|_| true, random);
        }
        let tight = spare < 0.0 || random.chance(0.3);
        while spare < 0.0 && toggle(false, &mut spare, &|_| true, random).is_some() {}
        while tight && random.chance(0.9) {
            let room = spare;
            if toggle(true, &mut spare, &|kg| kg <= room, random).is_none() {
                break;
            }
        }
        set
    }

    /// May stop short once the estimate must reach `cutoff`.
    fn estimate(&mut self, plan: &mut Plan, set: &DepotSet, cutoff: f32) -> f32 {
        let (mut opening, mut capacity) = (0.0, 0.0);
        for (depot, room) in self.rooms.iter_mut().enumerate() {
            let kg = (plan.instance.problem.depots[depot].capacity_kg as f32).min(1e18);
            *room = [kg / self.stride as f32; 2];
            if set.has(depot) {
                opening += plan.instance.bases[depot].opening_cost as f32;
                capacity += kg;
            }
        }
        let demand = self.demand_kg[0].max(self.demand_kg[1]);
        if capacity < demand * 0.999_99 || set.len() == 0 {
            return SHORTAGE * (2.0 - capacity / demand.max(1e-9));
        }
        if opening >= cutoff {
            return opening;
        }
        let per_second = self.weight * 2.0 * plan.near.rate * self.stride as f32;
        let (mut count, mut travel) = (0, 0.0);
        for client in plan
            .instance
            .clients()
            .step_by(self.stride)
            .take(self.keys.len())
        {
            plan.near.learn_depots(client);
            let mut members = plan
                .near
                .homes(client)
                .iter()
                .map(|&depot| usize::from(depot))
                .filter(|&depot| set.has(depot));
            let (true, Some(nearest)) = (in_play(plan, client), members.next()) else {
                continue;
            };
            let seconds = plan.near.seconds(client, nearest);
            travel += seconds * self.share(plan, client);
            self.keys[count] = key(
                members
                    .next()
                    .map_or(0.0, |second| plan.near.seconds(client, second) - seconds),
                client,
            );
            count += 1;
        }
        if opening + per_second * travel < cutoff {
            travel = self.assign(plan, set, count);
        }
        opening + per_second * travel
    }

    fn share(&self, plan: &Plan, client: usize) -> f32 {
        let site = &plan.instance.sites[client];
        site.delivery_kg.max(site.pickup_kg) * self.trips[0] + self.trips[1]
    }

    /// Seconds of travel when those who would lose most choose first. A client may be split.
    fn assign(&mut self, plan: &Plan, set: &DepotSet, count: usize) -> f32 {
        self.keys[..count].sort_unstable();
        let mut travel = 0.0;
        for client in self.keys[..count]
            .iter()
            .rev()
            .map(|&key| usize::from(key as u16))
        {
            let site = &plan.instance.sites[client];
            let (needs, share) = ([site.delivery_kg, site.pickup_kg], self.share(plan, client));
            let (mut left, mut seconds) = (1.0f32, 0.0);
            for depot in plan
                .near
                .homes(client)
                .iter()
                .map(|&depot| usize::from(depot))
                .filter(|&depot| set.has(depot))
            {
                let room = &mut self.rooms[depot];
                let fits = |way: usize| {
                    if needs[way] * left <= room[way] {
                        left
                    } else {
                        (room[way] / needs[way]).max(0.0)
                    }
                };
                let part = fits(0).min(fits(1));
                *room = [room[0] - part * needs[0], room[1] - part * needs[1]];
                seconds = plan.near.seconds(client, depot);
                travel += part * share * seconds;
                left -= part;
                if left <= 0.0 {
                    break;
                }
            }
            travel += left * share * seconds;
        }
        travel
    }
}

fn in_play(plan: &Plan, client: usize) -> bool {
    plan.routes.links[client].route != crate::plan::routes::ASIDE
}
