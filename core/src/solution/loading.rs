//! Puts routes from elsewhere into the plan: a record, the caller's start, or the old day.
//!
//! Routes are added unchecked, and [`Plan::repair`] then drops the stops that break a rule.

use super::plan::Plan;
use super::record::{Record, StoredRoute};
use crate::instance::Instance;
use crate::instance::fleet::Vehicles;
use crate::limits;
use crate::route::run::Run;
use crate::units::{DepotId, Id, Load, Node, ShiftId, Slot, VehicleId};

impl Plan<'_> {
    /// Skips stops that have a place already, and the whole route if its vehicle is not free.
    fn add_route(
        &mut self,
        slot: Slot,
        shift: ShiftId,
        vehicle: VehicleId,
        stops: impl Iterator<Item = Node>,
    ) {
        if !self
            .routes
            .vehicles
            .can_exchange(self.route(slot).vehicle, vehicle)
        {
            return;
        }
        self.routes.set_shift(&self.instance, slot, shift);
        self.routes.assign(slot, vehicle);
        for stop in stops.take(limits::STOPS) {
            if self.routes.is_unserved(stop) || self.instance.nodes.is_reload(stop) {
                self.append(slot, stop);
            }
        }
    }

    /// A slot after all that are in use.
    fn next_slot(&self) -> Option<Slot> {
        Some(self.routes.totals.slots_used)
            .filter(|&slot| slot < self.routes.routes.len())
            .map(Slot::new)
    }

    /// Adds a recorded route. It keeps its slot if slots stand for the routes of an old plan.
    pub fn add_stored(&mut self, route: StoredRoute) {
        let slot = if self.instance.fleet.old_routes > 0 {
            Some(route.slot)
        } else {
            self.next_slot()
        };
        if let Some(slot) = slot {
            self.add_route(slot, route.shift, route.vehicle, route.stops);
        }
    }

    /// Replaces the plan by a recorded one.
    pub fn load(&mut self, record: Record) {
        self.clear();
        record.routes().for_each(|route| self.add_stored(route));
        self.repair();
    }

    /// Adds a route of the caller's.
    pub fn add_run(&mut self, run: &Run) {
        let Instance { fleet, nodes, .. } = &self.instance;
        let depot = DepotId::new(run.depot);
        let truck = fleet
            .shifts_at(depot)
            .find_map(|shift| Some((shift, fleet.vehicle_in(shift, run.vehicle_type)?)));
        let (of_client, reload) = (nodes.of_client, nodes.reloads_at(depot).next());
        if let Some((slot, (shift, vehicle))) = self.next_slot().zip(truck) {
            self.add_route(
                slot,
                shift,
                vehicle,
                run.all_stops().filter_map(|stop| {
                    if stop == Run::RELOAD {
                        reload
                    } else {
                        of_client[stop as usize].some()
                    }
                }),
            );
        }
    }

    /// Adds the open stops of the old plan in their old order. `buffer` holds every stop.
    pub fn add_old_plan(&mut self, buffer: &mut [Node]) {
        let (problem, sites) = (self.instance.problem, self.instance.nodes.sites);
        let order = |stop: Node| {
            Some(problem.day?.orders[sites[stop.index()] as usize - problem.depots.len()])
        };
        let old_place = |stop: Node| order(stop).and_then(|order| order.trip.zip(order.rank));
        let planned = self
            .instance
            .nodes
            .stops()
            .filter(|&stop| old_place(stop).is_some());
        let count = buffer
            .iter_mut()
            .zip(planned)
            .map(|(entry, stop)| *entry = stop)
            .count();
        buffer[..count].sort_unstable_by_key(|&stop| (old_place(stop), stop));
        let trip_of = |stop| old_place(stop).map_or(0, |(trip, _)| trip);
        for stops in buffer[..count].chunk_by(|&a, &b| trip_of(a) == trip_of(b)) {
            let (fleet, index) = (&self.instance.fleet, trip_of(stops[0]));
            let trip = problem.trips()[usize::from(index)];
            let place = fleet.slot_of(index).and_then(|slot| {
                let shift = fleet.old_shift(&problem, slot)?;
                Some((
                    slot,
                    shift,
                    fleet.vehicle_in(shift, usize::from(trip.vehicle_type))?,
                ))
            });
            let Some((slot, shift, vehicle)) = place else {
                continue;
            };
            let (reload, mut before) = (
                self.instance
                    .nodes
                    .reloads_at(fleet.shifts[shift].depots.start)
                    .next(),
                0,
            );
            let with_reloads = stops.iter().flat_map(|&stop| {
                let reloads = order(stop).map_or(0, |order| order.reloads);
                let is_new_trip = core::mem::replace(&mut before, reloads) != reloads;
                reload.filter(|_| is_new_trip).into_iter().chain([stop])
            });
            self.add_route(slot, shift, vehicle, with_reloads);
        }
    }

    /// Prices the routes that were added, and drops stops until the plan is acceptable.
    pub fn repair(&mut self) {
        for slot in self.routes.slots() {
            self.reprice_with_own_vehicle(slot);
            while let Some(stop) = self.stop_to_drop(slot) {
                for stop in self.instance.nodes.order_stops(stop) {
                    if self.routes.slot_of(stop) == Some(slot) {
                        self.detach(stop);
                    }
                }
                self.reprice(slot);
            }
        }
    }

    /// Where excess is allowed, another vehicle might be preferred although it is overloaded, and
    /// a plan that kept every rule would no longer do so.
    fn reprice_with_own_vehicle(&mut self, slot: Slot) {
        let (vehicle, allowed) = (self.route(slot).vehicle, self.route(slot).allowed);
        if self.policy.vehicle_price.is_some() && vehicle != VehicleId::NONE {
            self.allow_only(slot, Vehicles::only(vehicle));
            self.reprice(slot);
            self.allow_only(slot, allowed);
            if self.is_sound(slot) {
                return;
            }
        }
        self.reprice(slot);
    }

    /// The first stop that breaks a rule, or else the last one of a route that must shrink.
    fn stop_to_drop(&self, slot: Slot) -> Option<Node> {
        let route = self.route(slot);
        if !self.has_whole_shipments(slot) {
            return self
                .routes
                .stops(slot)
                .find(|&stop| self.instance.nodes.order(stop).1.is_some());
        }
        let ledger = &self.routes.depots;
        let overloads_depot = !self.policy.allows_excess()
            && route
                .depots
                .iter()
                .any(|depot| ledger.uses[depot].excess() > Load::ZERO);
        let opens_too_many = self.routes.totals.open_depots > ledger.most_open;
        (route.len() > 0 && (overloads_depot || opens_too_many || !self.is_sound(slot)))
            .then(|| self.first_fault(slot).unwrap_or(route.last))
    }
}
