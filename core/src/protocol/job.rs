//! The problem that a device has been sent, and its answer.

use heapless::{Vec, VecView};

use super::capabilities::LIMITS;
use super::lower::{self, is_next, unlimited};
use super::message::{self, Begin, Command, Fault, Progress, Refusal, State, TravelKind};
use crate::error::at_most;
use crate::model::day::{Day, Order, OrderStatus, Trip, TripStatus};
use crate::model::problem::{Client, Departure, Depot, Problem, VehicleType};
use crate::search::driver::Search;
use crate::travel::zone::Zone;

const CLIENTS: usize = LIMITS.clients as usize;

pub(super) struct Job {
    begin: Begin,
    prices: Option<message::Prices>,
    vehicle_types: Vec<VehicleType, { LIMITS.vehicle_types as usize }>,
    depots: Vec<Depot, { LIMITS.depots as usize }>,
    clients: Vec<Client, CLIENTS>,
    orders: Vec<Order, CLIENTS>,
    zones: Vec<Zone, { LIMITS.zones as usize }>,
    trips: Vec<Trip, { LIMITS.trips as usize }>,
    /// Matrix cells received. They are kept at the front of the storage.
    roads: usize,
}

/// Adds item `index` of `count`. One that is there already is a repeat.
fn put<T>(list: &mut VecView<T>, index: u16, count: u32, item: T) -> Result<(), Refusal> {
    if is_next(usize::from(index), list.len(), count as usize)? {
        list.push(item).ok();
    }
    Ok(())
}

impl Job {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            begin: Begin::default(),
            prices: None,
            vehicle_types: Vec::new(),
            depots: Vec::new(),
            clients: Vec::new(),
            orders: Vec::new(),
            zones: Vec::new(),
            trips: Vec::new(),
            roads: 0,
        }
    }

    #[inline(never)]
    pub fn begin(&mut self, begin: Begin, id: u32) -> Result<(), Refusal> {
        if id == 0 {
            return Err(Refusal::new(
                Fault::Invalid,
                format_args!("a job's number must not be 0"),
            ));
        }
        let matrix_sites = if begin.travel == TravelKind::Matrix {
            begin.depots.saturating_add(begin.clients)
        } else {
            0
        };
        for (what, found, limit) in [
            ("clients", begin.clients, LIMITS.clients),
            ("depots", begin.depots, LIMITS.depots),
            ("vehicle types", begin.vehicle_types, LIMITS.vehicle_types),
            ("zones", begin.zones, LIMITS.zones),
            ("trips", begin.trips, LIMITS.trips),
            ("matrix sites", matrix_sites, LIMITS.matrix_sites),
        ] {
            at_most(what, found as usize, usize::from(limit))?;
        }
        lower::require_rules(begin.needs, LIMITS.rules)?;
        // In place: a fresh job would take its size again in stack.
        (self.begin, self.prices, self.roads) = (begin, None, 0);
        self.vehicle_types.clear();
        self.depots.clear();
        self.clients.clear();
        self.orders.clear();
        self.zones.clear();
        self.trips.clear();
        Ok(())
    }

    fn cells(&self) -> usize {
        let sites = (self.begin.depots + self.begin.clients) as usize;
        if self.begin.travel == TravelKind::Matrix {
            sites * sites
        } else {
            0
        }
    }

    /// The two matrices, and the storage that is left.
    fn split<'s>(
        &self,
        storage: &'s mut [u64],
    ) -> Result<([&'s mut [f64]; 2], &'s mut [u64]), Refusal> {
        at_most("words of storage", 2 * self.cells(), storage.len())?;
        let (matrices, rest) = storage.split_at_mut(2 * self.cells());
        Ok((
            bytemuck::cast_slice_mut(matrices)
                .split_at_mut(self.cells())
                .into(),
            rest,
        ))
    }

    #[inline(never)]
    pub fn store(&mut self, item: Command, storage: &mut [u64]) -> Result<(), Refusal> {
        match item {
            Command::Prices(prices) => _ = self.prices.get_or_insert(prices),
            Command::Vehicle(given) => {
                let vehicle = lower::vehicle(&given);
                put(
                    &mut self.vehicle_types,
                    given.i,
                    self.begin.vehicle_types,
                    vehicle,
                )?;
            }
            Command::Depot(given) => {
                let depot = Depot {
                    location: None,
                    position: given.at,
                    opening_cost: given.cost,
                    capacity_kg: unlimited(given.kg),
                    window: [given.opens, unlimited(given.closes)],
                };
                put(&mut self.depots, given.i, self.begin.depots, depot)?;
            }
            Command::Client(given) => {
                let window = [given.opens, unlimited(given.closes)];
                let client = Client {
                    position: given.at,
                    delivery_kg: given.delivery,
                    pickup_kg: given.pickup,
                    service_s: given.service,
                    window,
                };
                let status = match (given.served, given.cancelled) {
                    (true, _) => OrderStatus::Served,
                    (_, true) => OrderStatus::Cancelled,
                    _ => OrderStatus::Open,
                };
                put(&mut self.clients, given.i, self.begin.clients, client)?;
                put(
                    &mut self.orders,
                    given.i,
                    self.begin.clients,
                    Order {
                        status,
                        trip: given.trip,
                        rank: given.rank,
                        ..Order::default()
                    },
                )?;
            }
            Command::Zone(given) => put(
                &mut self.zones,
                given.i,
                self.begin.zones,
                Zone::new(given.min, given.max, given.kmh),
            )?,
            Command::Trip(given) => {
                let status = match (given.broken_down, given.left) {
                    (true, _) => TripStatus::BrokenDown,
                    (_, true) => TripStatus::UnderWay,
                    _ => TripStatus::AtDepot,
                };
                let trip = Trip {
                    depot: given.depot,
                    vehicle_type: given.vehicle,
                    status,
                    departed_s: given.departed,
                    ready_s: given.ready,
                    extra_kg: given.extra,
                };
                put(&mut self.trips, given.i, self.begin.trips, trip)?;
            }
            Command::Roads(given) if is_next(usize::from(given.i), self.roads, self.cells())? => {
                let cells = self.roads..self.roads + given.m.len();
                lower::require_cells(&given, self.cells())?;
                for (table, values) in self.split(storage)?.0.into_iter().zip([given.m, given.s]) {
                    table[cells.clone()]
                        .iter_mut()
                        .zip(values)
                        .for_each(|(cell, value)| *cell = unlimited(value));
                }
                self.roads = cells.end;
            }
            _ => {}
        }
        Ok(())
    }

    /// The problem, if all of it has come, and the storage that is left.
    pub fn problem<'j>(
        &'j self,
        storage: &'j mut [u64],
    ) -> Result<(Problem<'j>, &'j mut [u64]), Refusal> {
        let begin = &self.begin;
        lower::require_all([
            ("prices", usize::from(self.prices.is_some()), 1),
            (
                "vehicle",
                self.vehicle_types.len(),
                begin.vehicle_types as usize,
            ),
            ("depot", self.depots.len(), begin.depots as usize),
            ("client", self.clients.len(), begin.clients as usize),
            ("zone", self.zones.len(), begin.zones as usize),
            ("trip", self.trips.len(), begin.trips as usize),
            ("roads", self.roads, self.cells()),
        ])?;
        let ([distances_m, durations_s], storage) = self.split(storage)?;
        let travel = lower::travel(
            begin.travel,
            (begin.kmh, begin.detour, begin.round),
            &self.zones,
            [distances_m, durations_s],
        );
        let (prices, fuel) = lower::prices(&self.prices.clone().unwrap_or_default());
        let problem = Problem {
            prices,
            fuel,
            departure: if begin.fixed_departure {
                Departure::Fixed
            } else {
                Departure::Flexible
            },
            day: begin.now.map(|now_s| Day {
                change_cost: begin.change_cost,
                ..Day::new(now_s, &self.trips, &self.orders)
            }),
            ..Problem::new(&self.depots, &self.clients, &self.vehicle_types, travel)
        };
        Ok((problem, storage))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Head {
    pub slot: u16,
    pub depot: u8,
    pub vehicle: u8,
    /// Where its stops end.
    end: u8,
}

/// The best plan, copied out so that the storage is free again.
pub(super) struct Answer {
    pub progress: Progress,
    heads: Vec<Head, CLIENTS>,
    stops: Vec<u16, CLIENTS>,
}

impl Answer {
    pub fn new() -> Self {
        Self {
            progress: Progress::default(),
            heads: Vec::new(),
            stops: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.progress = Progress::default();
        self.heads.clear();
        self.stops.clear();
    }

    pub fn take(&mut self, search: &Search, micros: u64, state: State) {
        self.clear();
        let best = search.best();
        for tour in best.routes() {
            tour.stops.for_each(|stop| _ = self.stops.push(stop));
            let head = Head {
                slot: tour.slot as u16,
                depot: tour.depot as u8,
                vehicle: tour.vehicle_type as u8,
                end: self.stops.len() as u8,
            };
            self.heads.push(head).ok();
        }
        let (routes, served) = (self.heads.len() as u16, self.stops.len() as u16);
        let cost_x100 = if served > 0 {
            (best.cost() * 100.0 + 0.5) as u64
        } else {
            0
        };
        self.progress = Progress {
            state,
            iterations: search.iterations(),
            micros,
            routes,
            served,
            cost_x100,
            peak_stack: None,
        };
    }

    pub fn route(&self, index: usize) -> Option<(Head, &[u16])> {
        let head = *self.heads.get(index)?;
        let start = index
            .checked_sub(1)
            .map_or(0, |previous| self.heads[previous].end);
        Some((head, &self.stops[usize::from(start)..usize::from(head.end)]))
    }
}
