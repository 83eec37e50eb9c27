//! The problem in the search's units.
//!
//! Feasibility must be exact and the same everywhere, so loads and times are integers, scaled for
//! the problem and rounded to the safe side. Limits get a slack far below anything physical, so
//! that rounding loses no plan that lies exactly on one. Money is `f32`, which a Cortex-M4F has in hardware.

use bytemuck::{Pod, Zeroable};

use crate::arena::Arena;
use crate::fuel::Rates;
use crate::{Departure, Order, OrderStatus, Problem, Travel, TripStatus};

/// Stands for "no limit", with room left to add to it.
pub(crate) const ENDLESS: i64 = 1 << 60;
/// A leg's ticks must fit an `i32`, with room for the marks of the leg cache.
const MOST_TICKS: f64 = 2e9;
/// The sum of all loads stays exact in an `f64`.
const MOST_LOAD: f64 = 4e15;
/// So few clients leave few ways to ruin a plan, and variety must come from elsewhere.
pub(crate) const TINY: usize = 12;
const TIME_SLACK_S: f64 = 0.000_4;
const LOAD_SLACK_KG: f64 = 4e-7;

/// Integer units per second, or per kg.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    factor: f64,
    slack: i64,
}

impl Scale {
    /// The largest power of ten up to `finest` at which `largest` stays within `room`.
    fn fitting(largest: f64, room: f64, finest: f64, slack: f64) -> Self {
        let mut factor = finest;
        while largest * factor > room {
            factor /= 10.0;
        }
        Self {
            factor,
            slack: (slack * factor) as i64,
        }
    }

    /// For what is used up.
    #[inline]
    pub fn up(self, value: f64) -> i64 {
        let scaled = value * self.factor * (1.0 - 5e-16) - 1e-6;
        let whole = (scaled as i64).min(ENDLESS - 1);
        whole + i64::from((whole as f64) < scaled)
    }

    /// For what is allowed.
    pub fn limit(self, value: f64) -> i64 {
        ((value * self.factor * (1.0 + 5e-16) + 1e-6) as i64)
            .saturating_add(self.slack)
            .min(ENDLESS)
    }

    pub fn unscale(self, value: i64) -> f64 {
        value as f64 / self.factor
    }
}

/// A depot or a client.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Site {
    pub delivery: i64,
    pub pickup: i64,
    pub opens: i64,
    pub closes: i64,
    pub service: i64,
    pub delivery_kg: f32,
    pub pickup_kg: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vehicle {
    pub capacity: i64,
    pub longest: i64,
    pub fixed_cost: f32,
    pub per_metre: f32,
    pub per_second: f32,
    pub per_drag: f32,
    pub per_kg_metre: f32,
    /// Trucks that have not left.
    pub count: u32,
}

/// A depot, less what the trucks that have left have used of it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Base {
    /// For deliveries and for pickups.
    pub room: [i64; 2],
    pub opening_cost: f64,
}

/// A route of the old plan. Its index is its slot in the new one.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Truck {
    pub ready: i64,
    pub back_by: i64,
    /// Everything on board.
    pub load: i64,
    pub site: u16,
    pub depot: u16,
    pub vehicle: u16,
    pub left: u8,
    pub broken_down: u8,
}

pub(crate) struct Instance<'a> {
    pub problem: Problem<'a>,
    pub depots: usize,
    pub sites: &'a [Site],
    pub vehicles: &'a [Vehicle],
    pub bases: &'a [Base],
    pub trucks: &'a [Truck],
    pub time: Scale,
    pub load: Scale,
    /// Some window, depot hour or duration limit could bind.
    pub timed: bool,
    pub fixed_departure: bool,
    pub largest_capacity: i64,
    pub least_fixed_cost: f32,
    pub change_cost: f32,
    pub kg_per_unit: f32,
    /// Prices of a tick of waiting and of route duration.
    pub wait_price: f32,
    pub duration_price: f32,
}

impl<'a> Instance<'a> {
    pub fn new(problem: &Problem<'a>, arena: &mut Arena<'a>) -> Self {
        let time = Scale::fitting(longest_leg_s(problem), MOST_TICKS, 1e5, TIME_SLACK_S);
        let trips = problem.day.map_or(&[][..], |day| day.trips);
        let goods = problem
            .clients
            .iter()
            .map(|client| client.delivery_kg + client.pickup_kg);
        let total_kg = goods.chain(trips.iter().map(|trip| trip.extra_kg)).sum();
        let load = Scale::fitting(total_kg, MOST_LOAD, 1e9, LOAD_SLACK_KG);

        let sites = arena.take_with(problem.sites(), |site| {
            scaled_site(problem, site, time, load)
        });
        let vehicles = arena.take_with(problem.vehicle_types.len(), |index| {
            scaled_vehicle(problem, index, time, load)
        });
        let bases = arena.take_with(problem.depots.len(), |index| {
            let depot = &problem.depots[index];
            Base {
                room: [load.limit(depot.capacity_kg); 2],
                opening_cost: depot.opening_cost,
            }
        });
        let trucks = arena.take_with(trips.len(), |index| {
            let trip = &trips[index];
            let parked = Truck {
                site: trip.depot,
                depot: trip.depot,
                vehicle: trip.vehicle_type,
                ..Truck::default()
            };
            let Some(truck) = problem.day.and_then(|day| day.truck(problem, index)) else {
                return parked;
            };
            let (base, vehicle) = (
                &mut bases[usize::from(trip.depot)],
                &mut vehicles[usize::from(trip.vehicle_type)],
            );
            base.opening_cost = 0.0;
            base.room = [0, 1].map(|way| (base.room[way] - load.up(truck.depot_kg[way])).max(0));
            vehicle.count = vehicle.count.saturating_sub(1);
            let ready = time.up(truck.ready_s);
            if truck.site >= problem.depots.len() {
                sites[truck.site] = Site {
                    opens: ready,
                    closes: ready,
                    ..Site::default()
                };
            }
            Truck {
                ready,
                back_by: time.limit(truck.back_by_s),
                load: load.up(truck.carried_kg + truck.undelivered_kg),
                site: truck.site as u16,
                left: 1,
                broken_down: u8::from(trip.status == TripStatus::BrokenDown),
                ..parked
            }
        });
        let windows = problem.clients.iter().map(|client| client.window);
        let per_tick = |per_minute: f64| (per_minute * time.unscale(1) / 60.0) as f32;
        Self {
            problem: *problem,
            depots: problem.depots.len(),
            timed: windows
                .clone()
                .any(|[opens, closes]| opens > 0.0 || closes.is_finite())
                || problem
                    .depots
                    .iter()
                    .any(|depot| depot.window[1].is_finite())
                || problem
                    .vehicle_types
                    .iter()
                    .any(|vehicle| vehicle.max_duration_s.is_finite()),
            fixed_departure: problem.departure == Departure::Fixed,
            largest_capacity: vehicles
                .iter()
                .map(|vehicle| vehicle.capacity)
                .max()
                .unwrap_or(0),
            least_fixed_cost: vehicles
                .iter()
                .map(|vehicle| vehicle.fixed_cost)
                .fold(f32::MAX, f32::min),
            change_cost: problem.day.map_or(0.0, |day| day.change_cost as f32),
            kg_per_unit: load.unscale(1) as f32,
            wait_price: per_tick(problem.prices.wait_per_min),
            duration_price: per_tick(problem.prices.duration_per_min),
            sites,
            vehicles,
            bases,
            trucks,
            time,
            load,
        }
    }

    pub fn clients(&self) -> core::ops::Range<usize> {
        self.depots..self.problem.sites()
    }

    #[inline]
    pub fn is_tiny(&self) -> bool {
        self.problem.clients.len() <= TINY
    }

    /// Routes that a plan could need at once, and one to work in.
    pub fn slots(&self) -> usize {
        let fleet = self
            .problem
            .vehicle_types
            .iter()
            .map(|vehicle| vehicle.count.map_or(usize::MAX, |n| n as usize));
        let trips = self.problem.day.map_or(0, |day| day.trips.len());
        fleet
            .fold(0, usize::saturating_add)
            .min(self.problem.clients.len())
            + trips
            + 1
    }

    /// The truck in a route slot, if it has left its depot.
    #[inline]
    pub fn under_way(&self, slot: usize) -> Option<&Truck> {
        self.trucks.get(slot).filter(|truck| truck.left == 1)
    }

    #[inline]
    pub fn order(&self, client: usize) -> Option<&Order> {
        self.problem
            .day
            .as_ref()?
            .orders
            .get(client.wrapping_sub(self.depots))
    }

    /// The slot of the truck that has this client's delivery on board.
    #[inline]
    pub fn carrier(&self, client: usize) -> Option<usize> {
        let slot = usize::from(self.order(client)?.trip?);
        (self.sites[client].delivery > 0 && self.under_way(slot).is_some()).then_some(slot)
    }

    /// Whether the client still waits for a visit that could come.
    pub fn wanted(&self, client: usize) -> bool {
        let site = &self.sites[client];
        self.order(client)
            .is_none_or(|order| order.status == OrderStatus::Open)
            && self
                .carrier(client)
                .is_none_or(|slot| self.trucks[slot].broken_down == 0)
            && site.delivery.max(site.pickup) <= self.largest_capacity
    }

    /// A typical truck at half load, for choices made before vehicle and load are known.
    pub fn reference(problem: &Problem) -> (Rates, f64) {
        let vehicle = &problem.vehicle_types[problem.vehicle_types.len() / 2];
        let mut rates = Rates::money(problem, vehicle);
        rates.per_second += problem.prices.duration_per_min / 60.0;
        (rates, vehicle.capacity_kg / 2.0)
    }
}

fn scaled_site(problem: &Problem, site: usize, time: Scale, load: Scale) -> Site {
    let Some(client) = site
        .checked_sub(problem.depots.len())
        .map(|client| &problem.clients[client])
    else {
        let [opens, closes] = problem.depots[site].window;
        let opens = time.up(problem.day.map_or(opens, |day| opens.max(day.now_s)));
        return Site {
            opens,
            closes: time.limit(closes),
            ..Site::default()
        };
    };
    let opens = time.up(client.window[0]);
    Site {
        delivery: load.up(client.delivery_kg),
        pickup: load.up(client.pickup_kg),
        opens,
        closes: time.limit(client.window[1]).max(opens),
        service: time.up(client.service_s),
        delivery_kg: client.delivery_kg as f32,
        pickup_kg: client.pickup_kg as f32,
    }
}

fn scaled_vehicle(problem: &Problem, index: usize, time: Scale, load: Scale) -> Vehicle {
    let vehicle = &problem.vehicle_types[index];
    let rates = Rates::money(problem, vehicle);
    Vehicle {
        capacity: load.limit(vehicle.capacity_kg),
        longest: time.limit(vehicle.max_duration_s),
        fixed_cost: vehicle.fixed_cost as f32,
        per_metre: rates.per_metre as f32,
        per_second: rates.per_second as f32,
        per_drag: rates.per_drag as f32,
        per_kg_metre: rates.per_kg_metre as f32,
        count: vehicle.count.unwrap_or(u32::MAX).min(u32::MAX / 2),
    }
}

/// No leg that the search uses takes longer.
fn longest_leg_s(problem: &Problem) -> f64 {
    let span = |points: &mut dyn Iterator<Item = [f64; 2]>| {
        let [mut low, mut high] = [[f64::MAX; 2], [f64::MIN; 2]];
        for point in points {
            low = [low[0].min(point[0]), low[1].min(point[1])];
            high = [high[0].max(point[0]), high[1].max(point[1])];
        }
        high[0] - low[0] + high[1] - low[1]
    };
    let mut positions = (0..problem.sites()).map(|site| problem.position(site));
    match problem.travel {
        Travel::Straight(line) => {
            let km = span(&mut positions) * if line.geographic { 112.0 } else { 1.0 };
            let padded = crate::Straight {
                geographic: false,
                ..line
            };
            padded.leg([0.0; 2], [km, 0.0]).seconds
        }
        Travel::Zones { speed_kmh, zones } => {
            let slowest = zones
                .iter()
                .map(|zone| zone.speed_kmh)
                .fold(speed_kmh, f64::min);
            // A path may wind between the zones; one longer still is treated as no road.
            4.0 * span(&mut positions.chain(zones.iter().flat_map(|zone| [zone.min, zone.max])))
                * 3600.0
                / slowest
        }
        Travel::Matrix { durations_s, .. } => durations_s
            .iter()
            .copied()
            .filter(|s| s.is_finite())
            .fold(0.0, f64::max),
    }
}
