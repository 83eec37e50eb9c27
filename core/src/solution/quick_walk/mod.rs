//! One pass along a route from its earliest departure, which stops at the first broken rule.
//!
//! It builds no schedule, and so is several times quicker than the exact walk. For the rules that
//! it [covers](crate::rules::suits_quick_walk) it gives the same verdict and cost. With others it
//! only rules routes out, and the exact walk judges the rest.

mod clock;
mod odometer;
#[cfg(all(test, feature = "extras"))]
mod tests;

use bytemuck::{Pod, Zeroable};

use crate::arena::Arena;
use crate::extras::EXTRAS;
use crate::instance::Instance;
use crate::limits::{STOPS, UNITS};
use crate::model::fleet::{Amounts, VisitTime};
use crate::model::problem::Problem;
use crate::model::tolerance::{GRACE_S, allowed_load};
use crate::rules;
use crate::table::Table;
use crate::travel::leg::Rates;
use crate::units::{Id, Node, ShiftId, VehicleId};
use clock::{Clock, Plain, WithBreaks};
use odometer::Odometer;

/// The kg, and then the other units.
type Goods = [f64; 1 + UNITS];

/// For a stop or a depot that has no location.
const NOWHERE: u32 = u32::MAX;

/// How many of a route's stops come before its first fault.
pub(super) type Reached = usize;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Stop {
    /// What is loaded for it at the depot, and how the load changes there.
    brought: Goods,
    change: Goods,
    /// Of its first window.
    opens_s: f64,
    closes_s: f64,
    latest_s: f64,
    service_s: f64,
    setup_s: f64,
    skills: u64,
    site: u32,
    location: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Vehicle {
    rates: Rates,
    capacity: Goods,
}

pub(super) struct QuickWalk<'a> {
    stops: Table<'a, Node, Stop>,
    vehicles: Table<'a, VehicleId, Vehicle>,
    /// The route that was set last, what it leaves its depot with, and the skills that it needs.
    route: &'a mut [Node],
    len: usize,
    first_load: Goods,
    skills: u64,
    /// By the first end of a shipment, the number of the last route that has loaded it.
    loaded_on: Table<'a, Node, u64>,
    number: u64,
    has_fuel_price: bool,
    /// No rule is left for the exact walk.
    pub is_exact: bool,
}

fn goods(kg: f64, amounts: Amounts) -> Goods {
    core::array::from_fn(|unit| if unit == 0 { kg } else { amounts[unit - 1] })
}

#[inline(always)]
fn plus(a: Goods, b: &Goods) -> Goods {
    core::array::from_fn(|unit| a[unit] + b[unit])
}

#[inline(always)]
fn fits(load: &Goods, most: &Goods) -> bool {
    load.iter()
        .zip(most)
        .fold(true, |fits, (load, most)| fits & (load <= most))
}

impl Stop {
    fn new(instance: &Instance, node: Node, index: usize) -> Self {
        let (problem, nodes) = (&instance.problem, &instance.nodes);
        let (client, rules) = (&problem.clients[index], problem.rules_of_client(index));
        let brought = goods(client.delivery_kg, rules.delivery);
        let mut change = plus(
            goods(client.pickup_kg, rules.pickup),
            &brought.map(|amount| -amount),
        );
        if let Some(shipment) = nodes.shipment(problem, node) {
            let sign = if shipment.from == index { 1.0 } else { -1.0 };
            change = plus(
                change,
                &goods(shipment.kg, shipment.amount).map(|amount| sign * amount),
            );
        }
        Self {
            brought,
            change,
            opens_s: client.window[0].max(problem.not_before_s(index)),
            closes_s: client.window[1],
            latest_s: problem.latest_start_s(index),
            service_s: client.service_s,
            setup_s: rules.setup_s,
            skills: rules.skills,
            site: nodes.sites[node.index()],
            location: rules.location.unwrap_or(NOWHERE),
        }
    }

    /// When service starts for a truck that is there by then; infinite if that is too late.
    #[inline(always)]
    fn start_s(&self, problem: &Problem, there_s: f64) -> f64 {
        let mut start_s = if there_s < self.opens_s {
            self.opens_s
        } else {
            there_s
        };
        if start_s - GRACE_S > self.closes_s {
            let ([opens, _], _) =
                problem.window_at(self.site as usize - problem.depots.len(), start_s - GRACE_S);
            start_s = start_s.max(opens);
        }
        if start_s > self.latest_s + GRACE_S {
            f64::INFINITY
        } else {
            start_s
        }
    }
}

impl<'a> QuickWalk<'a> {
    /// `None` unless each leg has one length and one time, and each route is one trip from a depot.
    pub fn new(instance: &Instance<'a>, compact: bool, arena: &mut Arena<'a>) -> Option<Self> {
        let Instance {
            problem,
            nodes,
            fleet,
            ..
        } = instance;
        let has_fixed_legs =
            problem.travel.zone_speeds().is_none() && problem.speed_profile.is_flat();
        EXTRAS.filter(|_| {
            !compact && has_fixed_legs && problem.day.is_none() && !nodes.has_reloads()
        })?;
        Some(Self {
            stops: Table::new(nodes.len(), arena, |node| {
                nodes
                    .client(node)
                    .map_or(Stop::zeroed(), |client| Stop::new(instance, node, client))
            }),
            vehicles: Table::new(fleet.vehicle_count, arena, |vehicle| {
                let truck = fleet.truck(problem, vehicle);
                Vehicle {
                    rates: problem.driving_rates(truck.vehicle_type),
                    capacity: goods(truck.vehicle.capacity_kg, truck.rules.capacity)
                        .map(allowed_load),
                }
            }),
            route: arena.take(nodes.stops().len().min(STOPS)),
            len: 0,
            first_load: Goods::default(),
            skills: 0,
            loaded_on: Table::zeroed(nodes.len(), arena),
            number: 0,
            has_fuel_price: problem.has_fuel_price(),
            is_exact: rules::suits_quick_walk(problem),
        })
    }

    /// Takes the route for [`Self::cost`]. Returns false if no vehicle could drive it.
    #[inline]
    pub fn set_route(&mut self, instance: &Instance, stops: impl Iterator<Item = Node>) -> bool {
        let (mut len, mut load, mut skills, mut on_board) = (0, Goods::default(), 0, 0);
        self.number += 1;
        let is_sound = stops.fold(true, |is_sound, node| {
            let (stop, (first, second)) = (&self.stops[node], instance.nodes.order(node));
            (load, skills) = (plus(load, &stop.brought), skills | stop.skills);
            let entry = self.route.get_mut(len).map(|entry| *entry = node);
            len += 1;
            if second.is_some() && first == node {
                (self.loaded_on[first], on_board) = (self.number, on_board + 1);
            } else if second.is_some() {
                on_board -= 1;
            }
            is_sound
                && entry.is_some()
                && (second.is_none() || self.loaded_on[first] == self.number)
        });
        (self.len, self.first_load, self.skills) = (len, load, skills);
        is_sound && on_board == 0
    }

    /// What that route costs with a vehicle, apart from the fixed cost.
    pub fn cost(
        &self,
        instance: &Instance,
        shift: ShiftId,
        vehicle: VehicleId,
    ) -> Result<f64, Reached> {
        let vehicle_type = usize::from(instance.fleet.types[vehicle]);
        let earliest_s = instance.fleet.exact[shift].departure[0];
        match instance.problem.required_breaks_of(vehicle_type) {
            [] => self.pass(instance, shift, vehicle, Plain(earliest_s)),
            breaks => self.pass(
                instance,
                shift,
                vehicle,
                WithBreaks::new(breaks, earliest_s),
            ),
        }
    }

    #[inline(always)]
    fn pass(
        &self,
        instance: &Instance,
        shift: ShiftId,
        vehicle: VehicleId,
        mut clock: impl Clock,
    ) -> Result<f64, Reached> {
        let (problem, shift) = (&instance.problem, &instance.fleet.exact[shift]);
        let (vehicle_type, Vehicle { rates, capacity }) = (
            usize::from(instance.fleet.types[vehicle]),
            &self.vehicles[vehicle],
        );
        let (rules, mut load) = (problem.rules_of_type(vehicle_type), self.first_load);
        if self.skills & !rules.skills != 0
            || rules.max_stops.is_some_and(|most| self.len > most as usize)
            || !fits(&load, capacity)
        {
            return Err(0);
        }
        let times: Option<&[VisitTime]> = problem
            .visit_times
            .get(vehicle_type * problem.clients.len()..)
            .filter(|times| !times.is_empty());
        let (mut odometer, mut service_s) = (
            Odometer::new(problem, rules, self.has_fuel_price.then_some(rates)),
            0.0,
        );
        let (mut here, mut location) = (
            shift.start as usize,
            problem.depots[shift.start as usize]
                .location
                .unwrap_or(NOWHERE),
        );
        for (index, &node) in self.route[..self.len].iter().enumerate() {
            let (stop, site) = (&self.stops[node], self.stops[node].site as usize);
            let own = times.map_or(VisitTime::new(0.0, stop.setup_s), |times| {
                times[site - problem.depots.len()]
            });
            let is_set_up = location != NOWHERE && location == stop.location;
            let visit_s = stop.service_s + own.extra_s + if is_set_up { 0.0 } else { own.setup_s };
            let seconds = odometer.drive([here, site], load[0]).ok_or(index)?;
            let is_in_time = clock.advance(seconds, &load, |there_s| {
                stop.start_s(problem, there_s) + visit_s
            });
            load = plus(load, &stop.change);
            if !(is_in_time && fits(&load, capacity)) {
                return Err(index);
            }
            (here, location, service_s) = (site, stop.location, service_s + visit_s);
        }
        let seconds = odometer
            .drive([here, shift.end(problem).unwrap_or(here)], load[0])
            .ok_or(self.len)?;
        if clock.end_s(seconds, &load) > (shift.end_by_s + GRACE_S).min(f64::MAX) {
            return Err(self.len);
        }
        let driving = if self.has_fuel_price {
            0.0
        } else {
            rates.of(&odometer.driven, 0.0)
        };
        Ok(odometer.money
            + driving
            + service_s / 60.0 * problem.prices_of_type(vehicle_type).service_per_min)
    }
}
