//! The exact walk along a route, in `f64`: the path of each leg, clock times, loads and fuel.
//!
//! Every schedule and figure that leaves the core comes from here. The walk judges nothing: each
//! rule reads its result.

use core::cell::Cell;

use super::clock::Clock;
use super::network::{Network, own_road};
use super::passage::{Passage, Pause};
use super::paths::{self, Paths};
use super::pauses::Trail;
use super::run::Run;
use super::shift::Shift;
use super::step::{Driven, Duty};
use super::truck::Truck;
use crate::arena::Arena;
use crate::error::{Error, at_most};
use crate::limits;
use crate::model::fleet::{Amounts, Shipment};
use crate::model::problem::{Client, Problem};
use crate::model::progress::Place;
use crate::travel::leg::{Leg, Point};
use crate::travel::streets::Objective;

/// A route that has been walked: its schedule, from which its figures and broken rules follow.
#[derive(Clone, Copy)]
pub struct Walk<'w> {
    pub(crate) problem: &'w Problem<'w>,
    pub(crate) shift: Shift,
    pub(crate) truck: Truck<'w>,
    /// Clients, and `Run::RELOAD` between trips.
    pub(crate) stops: &'w [u32],
    passages: &'w [Passage],
    pauses: &'w [Pause],
    shipment_of: &'w [u32],
    /// The sites at either end of the first leg that has no road. Such a leg has no length.
    pub(crate) missing_road: Option<[usize; 2]>,
}

impl<'w> Walk<'w> {
    /// One for each stop and each reload, and one more.
    pub fn passages(&self) -> &'w [Passage] {
        self.passages
    }

    /// The breaks and rests, in order.
    pub fn pauses(&self) -> &'w [Pause] {
        self.pauses
    }

    /// Whether its truck runs on a battery.
    pub fn is_electric(&self) -> bool {
        self.truck.rules.battery_kwh.is_some()
    }

    /// Each client's index and data, with the passage that leads there.
    pub(crate) fn visits(
        &self,
    ) -> impl Iterator<Item = (usize, &'w Client, &'w Passage)> + use<'w> {
        let clients = self.problem.clients;
        let stops = self
            .stops
            .iter()
            .zip(self.passages)
            .filter(|&(&stop, _)| stop != Run::RELOAD);
        stops.map(move |(&client, passage)| (client as usize, &clients[client as usize], passage))
    }

    /// The sites at either end of each leg.
    pub(crate) fn leg_ends(&self) -> impl Iterator<Item = [usize; 2]> {
        (0..=self.stops.len()).map(|leg| leg_ends(self.problem, &self.shift, self.stops, leg))
    }

    /// The clients of each trip.
    pub(crate) fn trips(&self) -> impl DoubleEndedIterator<Item = &'w [u32]> + Clone + use<'w> {
        self.stops.split(|&stop| stop == Run::RELOAD)
    }

    /// The client whom the truck leaves on the passage of this index.
    pub(crate) fn client_before(&self, passage: usize) -> Option<usize> {
        self.stops
            .get(passage.checked_sub(1)?)
            .filter(|&&stop| stop != Run::RELOAD)
            .map(|&client| client as usize)
    }

    pub(crate) fn shipment_of(&self, client: usize) -> Option<&'w Shipment> {
        shipment(self.problem, self.shipment_of, client)
    }

    /// The legs that it drives before it next loads at a depot, if it is in the middle of a trip.
    pub(crate) fn legs_on_road(&self) -> usize {
        let first_trip = self
            .trips()
            .next()
            .filter(|_| self.shift.is_on_road(self.problem));
        first_trip.map_or(0, |clients| clients.len() + 1)
    }

    /// The greatest load, and the leg that has it. A truck that is out is judged only where its load grows.
    pub(crate) fn peak(&self, load: impl Fn(&Passage) -> f64) -> Option<(usize, f64)> {
        let (loads, on_road) = (
            self.passages.iter().map(&load).enumerate(),
            self.legs_on_road(),
        );
        loads
            .filter(|&(leg, now)| {
                leg >= on_road || (leg > 0 && now > load(&self.passages[leg - 1]))
            })
            .reduce(|a, b| if b.1 > a.1 { b } else { a })
    }

    pub(crate) fn end_s(&self) -> f64 {
        self.passages[self.passages.len() - 1].arrive_s
    }

    /// For a truck that has left before, from when it may go on.
    pub(crate) fn duration_s(&self) -> f64 {
        self.end_s() - self.shift.counted_from_s(self.passages[0].depart_s)
    }

    /// A whole day whose passages are known. Only its figures mean anything.
    pub(crate) fn replay(problem: &'w Problem, run: &Run, passages: &'w [Passage]) -> Self {
        let shift = Run { trip: None, ..*run }.shift(problem);
        Self {
            problem,
            shift,
            truck: shift.truck(problem, run.vehicle_type),
            stops: &[],
            passages,
            pauses: &[],
            shipment_of: &[],
            missing_road: None,
        }
    }
}

fn shipment<'p>(problem: &Problem<'p>, shipment_of: &[u32], client: usize) -> Option<&'p Shipment> {
    problem.shipments.get(*shipment_of.get(client)? as usize)
}

/// The storage for walking one route at a time.
pub(crate) struct Walker<'a> {
    network: Network<'a>,
    stops: &'a mut [u32],
    passages: &'a mut [Passage],
    /// For each leg; empty without zones.
    paths: &'a mut [Paths],
    /// Each leg at the factor 1; empty without a speed profile.
    free_legs: &'a mut [Leg],
    /// Empty unless some type takes breaks or rests.
    trails: &'a mut [Trail],
    pauses: &'a mut [Pause],
    /// The index of each client's shipment; empty if there are none.
    shipment_of: &'a [u32],
    /// Only costs and broken rules are wanted, so any departure will do that is as good as the best.
    is_for_costs: bool,
}

impl<'a> Walker<'a> {
    /// For routes of up to so many stops and reloads.
    pub fn new(problem: &Problem, most_stops: usize, arena: &mut Arena<'a>) -> Self {
        let has_reloads = problem.has_reloads();
        let stops = most_stops.min(problem.clients.len() * (1 + usize::from(has_reloads)));
        let has_pauses = problem
            .vehicle_rules
            .iter()
            .any(|rules| !rules.breaks.is_empty() || rules.rest.is_some())
            || !problem.required_breaks.is_empty();
        let legs_if = |needed: bool| if needed { stops + 1 } else { 0 };
        let shipment_of = arena.take_with(
            if problem.shipments.is_empty() {
                0
            } else {
                problem.clients.len()
            },
            |_| u32::MAX,
        );
        for (shipment, index) in problem
            .shipments
            .iter()
            .zip(0..)
            .filter(|_| arena.has_sufficed())
        {
            (shipment_of[shipment.from], shipment_of[shipment.to]) = (index, index);
        }
        Self {
            network: Network::new(problem, arena),
            stops: arena.take(stops),
            passages: arena.take(stops + 1),
            paths: arena.take(legs_if(problem.travel.zone_speeds().is_some())),
            free_legs: arena.take(legs_if(!problem.speed_profile.is_flat())),
            trails: arena.take(legs_if(has_pauses)),
            pauses: arena.take(if has_pauses { limits::PAUSES } else { 0 }),
            shipment_of,
            is_for_costs: false,
        }
    }

    /// For the search, which wants no schedule.
    pub fn for_costs(problem: &Problem, arena: &mut Arena<'a>) -> Self {
        Self {
            is_for_costs: true,
            ..Self::new(problem, limits::STOPS, arena)
        }
    }

    /// The fastest leg between two places, with the stretches of its path if there are zones.
    pub fn fastest(
        &mut self,
        problem: &Problem,
        places: [Place; 2],
        stretch: impl FnMut(Point, f64),
    ) -> Option<Leg> {
        self.network
            .between(problem, places, Objective::FASTEST, stretch)
    }

    /// Returns how many there are.
    fn store(&mut self, stops: impl Iterator<Item = u32>) -> Result<usize, Error> {
        let mut count = 0;
        for stop in stops {
            if let Some(entry) = self.stops.get_mut(count) {
                *entry = stop;
            }
            count += 1;
        }
        at_most("stops on a route", count, self.stops.len()).map(|()| count)
    }

    /// Walks through `stops` in a shift. Every index must be valid. A route that cannot keep its
    /// limits is timed to be as little late as it can.
    pub fn walk<'w>(
        &'w mut self,
        problem: &'w Problem,
        (shift, vehicle_type): (Shift, usize),
        stops: impl Iterator<Item = u32>,
    ) -> Result<Walk<'w>, Error> {
        let count = self.store(stops)?;
        Ok(self.walk_stored(problem, shift, vehicle_type, count))
    }

    fn walk_stored<'w>(
        &'w mut self,
        problem: &'w Problem,
        shift: Shift,
        vehicle_type: usize,
        count: usize,
    ) -> Walk<'w> {
        let truck = shift.truck(problem, vehicle_type);
        let on_board = shift
            .is_on_road(problem)
            .then_some((shift.on_board_kg, truck.used.load));
        self.set_loads(problem, on_board, count);
        let missing_road = self.set_legs(problem, &shift, vehicle_type, count);
        let pauses = self.set_times(problem, &shift, &truck, count);
        if !self.paths.is_empty() && !self.free_legs.is_empty() {
            self.set_drag(problem, truck.rules.speed_factor, count, pauses);
        }
        let burn = problem.burn(vehicle_type);
        for passage in &mut self.passages[..=count] {
            let used = burn.of(&passage.leg, passage.load_kg);
            (passage.fuel_l, passage.energy_kwh) = if truck.rules.battery_kwh.is_some() {
                (0.0, used)
            } else {
                (used, 0.0)
            };
        }
        Walk {
            problem,
            shift,
            truck,
            stops: &self.stops[..count],
            passages: &self.passages[..=count],
            pauses: &self.pauses[..pauses],
            shipment_of: self.shipment_of,
            missing_road,
        }
    }

    /// Each trip leaves with its deliveries, unless it has begun with what is `on_board`, and
    /// unloads everything at its end.
    fn set_loads(&mut self, problem: &Problem, mut on_board: Option<(f64, Amounts)>, count: usize) {
        let add = |load: &mut (f64, Amounts), sign: f64, kg: f64, amounts: &Amounts| {
            load.0 += sign * kg;
            load.1
                .iter_mut()
                .zip(amounts)
                .for_each(|(sum, amount)| *sum += sign * amount);
        };
        let mut passages = self.passages.iter_mut();
        let mut set = |(kg, amounts): (f64, Amounts)| {
            if let Some(passage) = passages.next() {
                (passage.load_kg, passage.load) =
                    (kg.max(0.0), amounts.map(|amount| amount.max(0.0)));
            }
        };
        for trip in self.stops[..count].split(|&stop| stop == Run::RELOAD) {
            let clients = trip.iter().map(|&index| {
                (
                    index as usize,
                    &problem.clients[index as usize],
                    problem.rules_of_client(index as usize),
                )
            });
            let mut load = on_board.take().unwrap_or_else(|| {
                let mut load = (0.0, Amounts::default());
                clients.clone().for_each(|(_, client, rules)| {
                    add(&mut load, 1.0, client.delivery_kg, &rules.delivery)
                });
                load
            });
            set(load);
            for (index, client, rules) in clients {
                add(&mut load, -1.0, client.delivery_kg, &rules.delivery);
                add(&mut load, 1.0, client.pickup_kg, &rules.pickup);
                if let Some(shipment) = shipment(problem, self.shipment_of, index) {
                    add(
                        &mut load,
                        if shipment.from == index { 1.0 } else { -1.0 },
                        shipment.kg,
                        &shipment.amount,
                    );
                }
                set(load);
            }
        }
    }

    /// Gives each leg its cheapest path, and returns the first that has no road.
    fn set_legs(
        &mut self,
        problem: &Problem,
        shift: &Shift,
        vehicle_type: usize,
        count: usize,
    ) -> Option<[usize; 2]> {
        let (speed_factor, mut missing_road) =
            (problem.rules_of_type(vehicle_type).speed_factor, None);
        let is_electric = problem.rules_of_type(vehicle_type).battery_kwh.is_some();
        let (has_profiles, profile) = (
            problem.profile_tables().next().is_some(),
            problem.rules_of_type(vehicle_type).road_profile,
        );
        let rates = (!self.paths.is_empty()).then(|| problem.driving_rates(vehicle_type));
        for (index, passage) in self.passages[..=count].iter_mut().enumerate() {
            let sites = leg_ends(problem, shift, &self.stops[..count], index);
            // An electric truck starts from the path that uses least, as its battery may allow no other.
            let path_rates = rates.map(|rates| {
                if is_electric {
                    problem.burn(vehicle_type).at_speed(speed_factor)
                } else {
                    rates
                }
            });
            let objective = path_rates.map_or(Objective::FASTEST, |rates| {
                Objective::cheapest(&rates, passage.load_kg, 0.0)
            });
            let leg = if has_profiles {
                own_road(problem, profile, sites)
            } else {
                self.network.leg(problem, sites, objective)
            };
            missing_road = missing_road.or(leg.is_none().then_some(sites));
            passage.leg = leg.unwrap_or_default().at_speed(speed_factor);
            if let Some(free) = self.free_legs.get_mut(index) {
                *free = passage.leg;
            }
            if let Some(rates) = &rates {
                self.paths[index] = Paths::cheapest(
                    sites,
                    (leg.unwrap_or_default(), objective),
                    rates,
                    passage.load_kg,
                );
            }
        }
        missing_road
    }

    /// With zones, takes faster paths where the cheapest are late or time has a price. Returns the
    /// number of pauses.
    fn set_times(
        &mut self,
        problem: &Problem,
        shift: &Shift,
        truck: &Truck,
        count: usize,
    ) -> usize {
        let mut clock = Clock::new(
            Duty {
                problem,
                shift,
                truck,
                stops: &self.stops[..count],
                free_legs: Cell::from_mut(&mut *self.free_legs).as_slice_of_cells(),
            },
            self.pauses,
            self.trails,
        );
        clock.is_for_costs = self.is_for_costs;
        let passages = &mut self.passages[..=count];
        let is_late = clock.set(passages).excess_s > 0.0
            || passages.iter().any(|passage| passage.late_s > 0.0);
        if let Some(legs) = self.paths.get_mut(..=count).filter(|_| {
            is_late || truck.prices.duration_per_min > 0.0 || truck.rules.battery_kwh.is_some()
        }) {
            let rates = problem.driving_rates(truck.vehicle_type);
            for (paths, passage) in legs.iter_mut().zip(&*passages) {
                let sites = paths.sites();
                paths.add_faster(&rates, passage.load_kg, |objective| {
                    self.network
                        .leg(problem, sites, objective)
                        .unwrap_or_default()
                });
            }
            paths::pick(legs, passages, truck.rules.speed_factor, &mut clock);
        }
        clock.pause_count
    }

    /// A path through zones has several speeds, so it matters in which of its stretches the profile changes.
    fn set_drag(&mut self, problem: &Problem, speed_factor: f64, count: usize, pauses: usize) {
        let profile = problem.speed_profile;
        for (index, (passage, paths)) in self.passages[..=count]
            .iter_mut()
            .zip(&*self.paths)
            .enumerate()
        {
            if !profile
                .periods()
                .iter()
                .any(|period| passage.depart_s < period.from_s && period.from_s < passage.arrive_s)
            {
                continue;
            }
            let mut pauses = self.pauses[..pauses]
                .iter()
                .filter(|pause| pause.passage == index as u64)
                .peekable();
            let (mut at, mut now_s, mut drag) =
                (problem.position(paths.sites()[0]), passage.depart_s, 0.0);
            self.network
                .trace(problem, paths.sites(), paths.objective(), |corner, kmh| {
                    let (speed, mut driven) = (kmh * speed_factor / 3.6, Driven::default());
                    let mut left_s =
                        ((corner[0] - at[0]).abs() + (corner[1] - at[1]).abs()) * 1000.0 / speed;
                    while let Some(pause) =
                        pauses.next_if(|pause| pause.start_s < profile.arrival_s(now_s, left_s))
                    {
                        let free_s = profile.covered_s(now_s, pause.start_s).clamp(0.0, left_s);
                        driven.add(profile, now_s, free_s);
                        (now_s, left_s) = (pause.start_s + pause.duration_s, left_s - free_s);
                    }
                    (at, now_s) = (corner, driven.add(profile, now_s, left_s));
                    drag += driven.squares * speed * speed * speed;
                });
            passage.leg.drag = drag;
        }
    }

    /// With zones, reports the stretches of a leg of the last route, and returns where it starts.
    pub fn path(
        &mut self,
        problem: &Problem,
        leg: usize,
        stretch: impl FnMut(Point, f64),
    ) -> Option<Point> {
        let paths = self.paths.get(leg)?;
        self.network
            .trace(problem, paths.sites(), paths.objective(), stretch);
        Some(problem.position(paths.sites()[0]))
    }
}

/// The sites at either end of a route's leg. With an open end, the last leg goes nowhere.
fn leg_ends(problem: &Problem, shift: &Shift, stops: &[u32], leg: usize) -> [usize; 2] {
    let site = |&stop: &u32| {
        if stop == Run::RELOAD {
            usize::from(shift.depot)
        } else {
            problem.depots.len() + stop as usize
        }
    };
    let from = stops
        .get(leg.wrapping_sub(1))
        .map_or(shift.start as usize, site);
    [
        from,
        stops
            .get(leg)
            .map(site)
            .or_else(|| shift.end(problem))
            .unwrap_or(from),
    ]
}
