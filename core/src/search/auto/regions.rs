//! Cuts regions of whole routes out of a plan, to be searched apart and put back: the route-based
//! decomposition of Taillard (1993).

use bytemuck::{Pod, Zeroable};

use crate::arena::Arena;
use crate::instance::Instance;
use crate::random::Random;
use crate::solution::plan::Plan;
use crate::solution::record::{Record, StoredRoute};
use crate::units::{DepotId, Id, Load, Slot, SortKey, VehicleId};

/// How a plan is cut. Every thread makes the same cut, and takes another region of it.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub regions: usize,
    /// Stops in each region, roughly. The last takes all the rest if that is less than half as many again.
    pub stops: usize,
    /// Cut across the plan instead of around a centre: a shorter border, where regions are large.
    pub slices: bool,
    pub seed: u64,
}

/// What the cut knows of a recorded route.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Member {
    len: u16,
    region: u16,
}

const NO_REGION: u16 = u16::MAX;

pub(super) struct Regions<'a> {
    /// By slot of the recorded plan.
    members: &'a mut [Member],
    keys: &'a mut [SortKey],
}

impl<'a> Regions<'a> {
    pub fn new(instance: &Instance, arena: &mut Arena<'a>) -> Self {
        let slots = if Self::suit(instance) {
            instance.slots()
        } else {
            0
        };
        Self {
            members: arena.take(slots),
            keys: arena.take(slots),
        }
    }

    /// Regions renumber their routes, so the routes of an old plan would lose their identity. Nor
    /// can regions share out a limit on open depots, or optional stops.
    pub fn suit(instance: &Instance) -> bool {
        let problem = &instance.problem;
        instance.fleet.old_routes == 0
            && problem.max_open_depots.is_none()
            && !problem.has_optional_clients()
    }

    fn region_of(&self, route: &StoredRoute) -> u16 {
        self.members[route.slot.index()].region
    }

    /// Gives each region in turn the free routes that are nearest to a random centre.
    fn assign(&mut self, instance: &Instance, whole: Record, cut: &Cut) {
        let (mut random, near, nodes) = (
            Random::new(cut.seed, u64::MAX),
            &instance.near,
            &instance.nodes,
        );
        let mut left = 0;
        for route in whole.routes() {
            let len = route.stops.count();
            self.members[route.slot.index()] = Member {
                len: len as u16,
                region: NO_REGION,
            };
            left += len;
        }
        for region in 0..cut.regions as u16 {
            let mut draw = || nodes.stop(random.below(nodes.stops().len()));
            let (centre, pole) = (draw(), cut.slices.then(draw));
            // Being far from a second stop counts as being near, which flattens the border.
            let distance = |stop| {
                near.seconds(stop, centre)
                    + pole.map_or(0.0, |pole| {
                        near.seconds(centre, pole) - near.seconds(stop, pole)
                    })
            };
            let mut count = 0;
            for route in whole
                .routes()
                .filter(|route| self.members[route.slot.index()].region == NO_REGION)
            {
                let (sum, least) = route
                    .stops
                    .map(distance)
                    .fold((0.0, f32::MAX), |(sum, least), seconds| {
                        (sum + seconds, least.min(seconds))
                    });
                self.keys[count] = SortKey::ascending(
                    least + sum / f32::from(self.members[route.slot.index()].len),
                    route.slot,
                );
                count += 1;
            }
            self.keys[..count].sort_unstable();
            let spared = if 2 * left < 3 * cut.stops {
                0
            } else {
                left - cut.stops
            };
            for key in &self.keys[..count] {
                if left <= spared {
                    break;
                }
                let member = &mut self.members[key.id::<Slot>().index()];
                member.region = region;
                left -= usize::from(member.len);
            }
        }
    }

    /// Makes the plan one region of a recorded plan, with the rest set aside.
    pub fn load(&mut self, plan: &mut Plan, whole: Record, cut: &Cut, region: usize) {
        self.assign(&plan.instance, whole, cut);
        plan.clear();
        for route in whole.routes() {
            if usize::from(self.region_of(&route)) == region {
                plan.add_stored(route);
                continue;
            }
            // What the route takes from its depot and the fleet is not the region's to use.
            let Plan {
                instance, routes, ..
            } = plan;
            let depots = instance.fleet.shifts[route.shift].depots;
            routes.depots.add_route(depots);
            routes
                .depots
                .add_demand(depots, instance.nodes.total_demand(route.stops.clone()));
            routes.vehicles.exchange(VehicleId::NONE, route.vehicle);
            route.stops.for_each(|stop| routes.set_aside(stop));
        }
        self.share_spare(plan, whole, cut, region);
        plan.repair();
    }

    /// Divides unserved stops, spare trucks and depot room among the regions, so that they fit
    /// together again.
    fn share_spare(&self, plan: &mut Plan, whole: Record, cut: &Cut, region: usize) {
        let Plan {
            instance, routes, ..
        } = plan;
        for stop in instance.nodes.stops() {
            if region > 0 && routes.is_unserved(stop) {
                routes.set_aside(stop);
            }
        }
        for vehicle in VehicleId::range(0..instance.fleet.vehicle_count) {
            let free = routes.vehicles.free.edit(vehicle);
            *free = (*free + region as u32) / cut.regions as u32;
        }
        let in_regions = whole
            .routes()
            .map(|route| {
                (
                    self.region_of(&route),
                    instance.fleet.shifts[route.shift].depots.start,
                )
            })
            .filter(|&(region, _)| region != NO_REGION);
        routes.totals.excess.depot = Load::ZERO;
        for depot in instance.depots() {
            let here = in_regions.clone().filter(|&(_, from)| from == depot);
            let (mine, all) = here.fold((0, 0), |(mine, all), (other, _)| {
                (mine + usize::from(usize::from(other) == region), all + 1)
            });
            if all > 0 {
                routes.depots.keep_share(depot, mine, all);
            } else if nearest_region(instance, depot, in_regions.clone())
                .is_some_and(|nearest| nearest != region)
            {
                // A closed depot is of use only whole, so it goes to the region nearest to it.
                routes.depots.keep_share(depot, 0, 1);
            }
            routes.totals.excess.depot += routes.depots.uses[depot].excess();
        }
    }
}

fn nearest_region(
    instance: &Instance,
    depot: DepotId,
    routes: impl Iterator<Item = (u16, DepotId)>,
) -> Option<usize> {
    let distances = routes.map(|(region, from)| {
        (
            instance.near.seconds(depot.node(), from.node()).to_bits(),
            region,
        )
    });
    distances.min().map(|(_, region)| usize::from(region))
}

/// Makes the plan the regions' records, and the routes of `base` that were in none.
pub(super) fn reunite<'r>(
    plan: &mut Plan,
    regions: impl Iterator<Item = Record<'r>>,
    base: Record,
) {
    plan.clear();
    regions
        .flat_map(Record::routes)
        .for_each(|route| plan.add_stored(route));
    for route in base.routes() {
        if route
            .stops
            .clone()
            .all(|stop| plan.routes.is_unserved(stop))
        {
            plan.add_stored(route);
        }
    }
    plan.repair();
}
