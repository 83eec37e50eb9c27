//! Cuts a plan into regions of whole routes, which can be searched apart and put together again.

use crate::Outcome;
use crate::plan::Plan;
use crate::plan::pricing::segment::float;
use crate::plan::proximity::key;
use crate::random::Random;

/// Makes the plan one of `regions` slices of a recorded plan, with the rest set aside. The same
/// `random` gives the same slices. `keys` is scratch, one for each route.
pub(super) fn load_region(plan: &mut Plan, record: &[u64], [region, regions]: [usize; 2], keys: &mut [u64], random: &mut Random) {
    let (whole, clients) = (Outcome(record), plan.instance.clients());
    let site = |stop: u16| usize::from(stop) + clients.start;
    // Order the routes along the line between two random clients, which needs no coordinates.
    let poles = [(); 2].map(|()| clients.start + random.below(clients.len()));
    let mut count = 0;
    for (entry, tour) in keys.iter_mut().zip(whole.routes()) {
        let lean = |stop| plan.near.seconds(site(stop), poles[0]) / (1e-9 + poles.iter().map(|&pole| plan.near.seconds(site(stop), pole)).sum::<f32>());
        let len = tour.stops.clone().count();
        *entry = key(tour.stops.map(lean).sum::<f32>() / len as f32, tour.slot << 16 | len);
        count += 1;
    }
    let keys = &mut keys[..count];
    keys.sort_unstable();
    let (total, mut passed) = (whole.served(), 0);
    for entry in keys.iter_mut() {
        let (slot, len) = (*entry >> 16 & 0xffff, usize::from(*entry as u16));
        *entry = slot << 1 | u64::from((passed + len / 2) * regions / total == region);
        passed += len;
    }
    keys.sort_unstable();

    plan.clear();
    for (entry, tour) in keys.iter().zip(whole.routes()) {
        if entry & 1 == 1 {
            plan.lay_tour(tour);
            continue;
        }
        let depot = plan.routes.depots.edit(tour.depot);
        depot.routes += 1;
        for client in tour.stops.clone().map(site) {
            depot.room[0] -= plan.instance.sites[client].delivery;
            depot.room[1] -= plan.instance.sites[client].pickup;
        }
        let free = plan.routes.fleet.edit(tour.vehicle_type);
        *free = free.saturating_sub(1);
        tour.stops.for_each(|stop| plan.set_aside(site(stop)));
    }
    share_spare(plan, [region, regions]);
    plan.mend();
}

/// Spare trucks and depot room go to one region each, in turn, so that the regions fit together again.
fn share_spare(plan: &mut Plan, [region, regions]: [usize; 2]) {
    for client in plan.instance.clients() {
        if region > 0 && plan.is_unserved(client) {
            plan.set_aside(client);
        }
    }
    for vehicle in 0..plan.instance.vehicles.len() {
        let free = plan.routes.fleet.edit(vehicle);
        *free = (*free + region as u32) / regions as u32;
    }
    plan.routes.totals.overload = 0;
    for depot in 0..plan.instance.depots {
        let used_here = plan.routes.live().map(|slot| &plan.routes.routes[slot]).filter(|route| usize::from(route.depot) == depot);
        let mine = used_here.fold([0; 2], |sum, route| [sum[0] + route.delivery, sum[1] + route.pickup]);
        let usage = plan.routes.depots.edit(depot);
        for (way, room) in usage.room.iter_mut().enumerate() {
            // In proportion to use, and rounded down.
            let used = plan.instance.bases[depot].room[way] - *room;
            let share = if used > 0 { float(mine[way]) / float(used) } else { 1.0 / regions as f32 };
            *room = if mine[way] == used && used > 0 { *room } else { (*room as f64 * f64::from(share) * 0.999_99) as i64 };
        }
        plan.routes.totals.overload += usage.overload();
    }
}
