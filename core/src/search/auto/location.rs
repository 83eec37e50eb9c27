//! Proposes depot sets, by local search on an estimate that needs no routes: opening costs, plus
//! each client's share of a trip to the nearest depot with room. That is a capacitated facility
//! location problem with the radial distance of Haimovich and Rinnooy Kan (1985).

use crate::arena::Arena;
use crate::parameters::location::{
    DENSITY, LOOKS_AROUND, LOOKS_DESCENDING, MOST_CLIENTS, MOST_LOOKS, STEP_WEIGHTS, STEPS,
    TRIM_AGAIN_CHANCE, TRIM_CHANCE,
};
use crate::random::Random;
use crate::rules::capacity;
use crate::rules::depots::DepotSet;
use crate::solution::plan::Plan;
use crate::table::Table;
use crate::units::{DepotId, Id, Node, SortKey};

/// A set that cannot hold the demand rates from this to twice as much, by how far it falls short.
const SHORTAGE: f32 = 1e30;

#[derive(Clone, Copy, Default)]
struct Rated {
    set: DepotSet,
    estimate: f32,
}

pub(super) struct Location<'a> {
    keys: &'a mut [SortKey],
    /// The kg that each depot has left for deliveries and for pickups.
    rooms: Table<'a, DepotId, [f32; 2]>,
    /// One stop in so many is in the sample.
    stride: usize,
    trips_per_kg: f32,
    trips_per_stop: f32,
    /// The larger of all deliveries and all pickups.
    demand_kg: f32,
    /// The weight of travel against opening costs.
    weight: f32,
    centre: Rated,
    /// Move the centre to better sets, rather than look around one.
    descends: bool,
    found: Option<Rated>,
    looks_left: usize,
}

fn capacity_kg(plan: &Plan, depot: DepotId) -> f32 {
    (plan.instance.problem.depots[depot.index()].capacity_kg as f32).min(1e18)
}

/// A stop's delivery and pickup.
fn needs_kg(plan: &Plan, stop: Node) -> [f32; 2] {
    let demand = plan.instance.nodes.demand(stop);
    [demand.delivery, demand.pickup].map(|load| load.to_f32() * plan.instance.load.unit)
}

impl<'a> Location<'a> {
    pub fn new(plan: &Plan, arena: &mut Arena<'a>) -> Self {
        let (stops, depots) = (
            plan.instance.nodes.stops().len(),
            plan.instance.depots().len(),
        );
        let stride = stops.div_ceil(MOST_CLIENTS).max(1);
        Self {
            keys: arena.take(if depots > 1 && plan.instance.problem.day.is_none() {
                stops.div_ceil(stride)
            } else {
                0
            }),
            rooms: Table::zeroed(depots, arena),
            stride,
            trips_per_kg: 0.0,
            trips_per_stop: 0.0,
            demand_kg: 0.0,
            weight: 1.0,
            centre: Rated::default(),
            descends: true,
            found: None,
            looks_left: 0,
        }
    }

    /// Shares out the trips: by weight, and evenly for those of `routes` that weight does not explain.
    pub fn calibrate(&mut self, plan: &Plan, routes: usize) {
        let instance = &plan.instance;
        let stops = instance
            .nodes
            .stops()
            .filter(|&stop| plan.routes.is_in_play(stop));
        let [deliveries, pickups] = [0, 1].map(|way| {
            stops
                .clone()
                .map(|stop| f64::from(needs_kg(plan, stop)[way]))
                .sum::<f64>()
        });
        self.demand_kg = deliveries.max(pickups) as f32;
        self.trips_per_kg =
            1.0 / (capacity::largest(instance).to_f32() * instance.load.unit).max(1e-6);
        let by_weight = stops
            .clone()
            .map(|stop| instance.size_kg(stop))
            .sum::<f32>()
            * self.trips_per_kg;
        self.trips_per_stop = (routes as f32 - by_weight).max(0.0) / stops.count().max(1) as f32;
    }

    /// Starts to look around `centre`, or to descend from a random set.
    pub fn begin(
        &mut self,
        plan: &Plan,
        centre: Option<DepotSet>,
        weight: f32,
        random: &mut Random,
    ) {
        let depots = plan.instance.depots();
        let density = random.between(DENSITY[0], DENSITY[1]);
        (self.weight, self.descends, self.found) = (weight, centre.is_none(), None);
        let looks = depots.len()
            * depots.len().min(if self.descends {
                LOOKS_DESCENDING
            } else {
                LOOKS_AROUND
            });
        self.looks_left = looks.min(MOST_LOOKS) + STEPS.len();
        let set = centre.unwrap_or_else(|| {
            depots
                .filter(|&depot| plan.is_cheap(depot) || random.chance(density))
                .collect()
        });
        self.centre = Rated {
            set,
            estimate: f32::INFINITY,
        };
    }

    /// Rates one more set. Returns false instead once it has seen enough.
    pub fn advance(
        &mut self,
        plan: &Plan,
        is_taken: impl Fn(&DepotSet) -> bool,
        random: &mut Random,
    ) -> bool {
        let Some(left) = self.looks_left.checked_sub(1) else {
            return false;
        };
        self.looks_left = left;
        let is_first = self.centre.estimate.is_infinite();
        let set = if is_first {
            self.centre.set
        } else {
            self.neighbour(plan, random)
        };
        // What the set must beat to be proposed, and to become the centre.
        let to_propose = if set.len() > 0 && !is_taken(&set) {
            self.found.map_or(f32::INFINITY, |found| found.estimate)
        } else {
            0.0
        };
        let to_centre = if self.descends || is_first {
            self.centre.estimate
        } else {
            0.0
        };
        let rated = Rated {
            set,
            estimate: self.estimate(plan, &set, to_propose.max(to_centre)),
        };
        if rated.estimate < to_propose {
            self.found = Some(rated);
        }
        if rated.estimate < to_centre {
            self.centre = rated;
        }
        true
    }

    /// The best untried set that it saw, unless that looks worse than a rival by more than a margin.
    pub fn proposal(&mut self, plan: &Plan, rival: Option<(DepotSet, f32)>) -> Option<DepotSet> {
        let found = self.found?;
        let bar = rival.map_or(f32::INFINITY, |(set, margin)| {
            self.estimate(plan, &set, f32::INFINITY) + margin
        });
        (found.estimate <= bar).then_some(found.set)
    }

    /// Opens, closes or swaps depots. Where capacity is tight, one large depot may take the place
    /// of several small ones, or the other way round.
    fn neighbour(&self, plan: &Plan, random: &mut Random) -> DepotSet {
        let (depots, centre) = (plan.instance.depots(), self.centre.set);
        let capacity: f32 = depots
            .clone()
            .filter(|&depot| centre.contains(depot))
            .map(|depot| capacity_kg(plan, depot))
            .sum();
        let (mut set, mut spare_kg) = (centre, capacity - self.demand_kg);
        // Closes or opens a random depot of up to so many kg that is still as in the centre.
        let mut toggle = |closes: bool, most_kg: f32, spare_kg: &mut f32, random: &mut Random| {
            let mut choices = depots.clone().filter(|&depot| {
                centre.contains(depot) == closes
                    && set.contains(depot) == closes
                    && !plan.is_cheap(depot)
                    && capacity_kg(plan, depot) <= most_kg
            });
            let Some(depot) = choices.nth(random.below(choices.clone().count())) else {
                return false;
            };
            set.toggle(depot);
            *spare_kg += capacity_kg(plan, depot) * if closes { -1.0 } else { 1.0 };
            true
        };
        let (closings, openings) = STEPS[random.weighted(&STEP_WEIGHTS)];
        for closes in
            core::iter::repeat_n(true, closings).chain(core::iter::repeat_n(false, openings))
        {
            toggle(closes, f32::MAX, &mut spare_kg, random);
        }
        let trims = spare_kg < 0.0 || random.chance(TRIM_CHANCE);
        while spare_kg < 0.0 && toggle(false, f32::MAX, &mut spare_kg, random) {}
        while trims
            && random.chance(TRIM_AGAIN_CHANCE)
            && toggle(true, spare_kg, &mut spare_kg, random)
        {}
        set
    }

    /// May stop short once the estimate must reach `cutoff`.
    fn estimate(&mut self, plan: &Plan, set: &DepotSet, cutoff: f32) -> f32 {
        let (near, mut opening, mut capacity) = (&plan.instance.near, 0.0, 0.0);
        for depot in plan.instance.depots().filter(|&depot| set.contains(depot)) {
            self.rooms[depot] = [capacity_kg(plan, depot) / self.stride as f32; 2];
            opening += plan.routes.depots.opening_costs[depot] as f32;
            capacity += capacity_kg(plan, depot);
        }
        let too_many = set.len().saturating_sub(plan.routes.depots.most_open);
        if too_many > 0 {
            return SHORTAGE * (2 + too_many) as f32;
        }
        if capacity < self.demand_kg * 0.999_99 || set.len() == 0 {
            return SHORTAGE * (2.0 - capacity / self.demand_kg.max(1e-9));
        }
        if opening >= cutoff {
            return opening;
        }
        let per_second = self.weight * 2.0 * near.cost_per_second * self.stride as f32;
        let (mut count, mut travel) = (0, 0.0);
        let sample = plan
            .instance
            .nodes
            .stops()
            .step_by(self.stride)
            .take(self.keys.len());
        for stop in sample.filter(|&stop| plan.routes.is_in_play(stop)) {
            let mut seconds = near
                .depots(stop)
                .filter(|&depot| set.contains(depot))
                .map(|depot| near.seconds(stop, depot.node()));
            let nearest = seconds.next().unwrap_or(0.0);
            travel += nearest * self.trips(plan, stop);
            self.keys[count] =
                SortKey::descending(seconds.next().map_or(0.0, |second| second - nearest), stop);
            count += 1;
        }
        if opening + per_second * travel < cutoff {
            travel = self.assign(plan, set, count);
        }
        opening + per_second * travel
    }

    /// A stop's share of a trip.
    fn trips(&self, plan: &Plan, stop: Node) -> f32 {
        plan.instance.size_kg(stop) * self.trips_per_kg + self.trips_per_stop
    }

    /// The seconds of travel when the stops choose depots in order of regret. A stop may be split.
    fn assign(&mut self, plan: &Plan, set: &DepotSet, count: usize) -> f32 {
        self.keys[..count].sort_unstable();
        let (near, mut travel) = (&plan.instance.near, 0.0);
        for stop in self.keys[..count].iter().map(|key| key.id()) {
            let (needs, trips) = (needs_kg(plan, stop), self.trips(plan, stop));
            let (mut left, mut last) = (1.0f32, None);
            for depot in near.depots(stop).filter(|&depot| set.contains(depot)) {
                let room = &mut self.rooms[depot];
                last = Some(depot);
                // In a tight set, the last stops pass many depots that are full.
                if (0..2).any(|way| room[way] <= 0.0 && needs[way] > 0.0) {
                    continue;
                }
                let fits = |way: usize| {
                    if needs[way] * left <= room[way] {
                        left
                    } else {
                        (room[way] / needs[way]).max(0.0)
                    }
                };
                let part = fits(0).min(fits(1));
                *room = [room[0] - part * needs[0], room[1] - part * needs[1]];
                travel += part * trips * near.seconds(stop, depot.node());
                left -= part;
                if left <= 0.0 {
                    break;
                }
            }
            if let Some(depot) = last.filter(|_| left > 0.0) {
                travel += left * trips * near.seconds(stop, depot.node());
            }
        }
        travel
    }
}
