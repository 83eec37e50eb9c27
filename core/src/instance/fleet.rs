//! The shifts that routes may be driven in, and the vehicles that may drive each.
//!
//! Each depot has a shift that any vehicle type may drive, any number of times. Each truck that is
//! out has a shift and a vehicle to itself, and its route keeps one of the first slots for good.

use bytemuck::{Pod, Zeroable};

use crate::arena::Arena;
use crate::model::day::TripStatus;
use crate::model::problem::{Problem, VehicleType};
use crate::route::day;
use crate::route::shift::Shift;
use crate::table::Table;
use crate::units::{DepotId, Id, Node, ShiftId, Slot, VehicleId};

/// Consecutive vehicles, from the smallest to the largest.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vehicles {
    first: VehicleId,
    last: VehicleId,
}

impl Vehicles {
    pub fn only(vehicle: VehicleId) -> Self {
        Self {
            first: vehicle,
            last: vehicle,
        }
    }

    #[inline(always)]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = VehicleId> + ExactSizeIterator + Clone {
        VehicleId::range(self.first.index()..self.last.index() + 1)
    }

    /// Those that are no smaller than `vehicle`, which must be one of them.
    pub fn at_least(self, vehicle: VehicleId) -> Self {
        Self {
            first: vehicle,
            ..self
        }
    }
}

/// A shift by the search's indexes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ShiftNodes {
    pub start: Node,
    pub end: Node,
    pub vehicles: Vehicles,
    /// The vehicle that drives the shift even if it has no stops, or `NONE`.
    pub resident: VehicleId,
    pub depot: DepotId,
    padding: u8,
}

pub(crate) struct Fleet<'a> {
    pub shifts: Table<'a, ShiftId, ShiftNodes>,
    /// The same shifts in the caller's units.
    pub exact: Table<'a, ShiftId, Shift>,
    /// Each vehicle's index among the problem's types.
    pub types: Table<'a, VehicleId, u16>,
    /// The trip that each of the first slots continues: trucks that are out, then those that are not.
    pub trips: Table<'a, Slot, u16>,
    pub shift_count: usize,
    pub vehicle_count: usize,
    pub trucks_out: usize,
    pub old_routes: usize,
    /// The depots, and a place for each truck that stands elsewhere.
    pub places: usize,
}

impl<'a> Fleet<'a> {
    pub fn new(problem: &Problem, arena: &mut Arena<'a>) -> Self {
        let (depots, type_count, old) = (
            problem.depots.len(),
            problem.vehicle_types.len(),
            day::trips(problem),
        );
        let having = |status| (0..old.len()).filter(move |&trip| old[trip].status == status);
        let (out, waiting) = (having(TripStatus::UnderWay), having(TripStatus::AtDepot));
        let (trucks_out, old_routes) = (
            out.clone().count(),
            out.clone().count() + waiting.clone().count(),
        );
        let (shift_count, vehicle_count) = (depots + trucks_out, type_count + trucks_out);

        let mut in_order = out.clone().chain(waiting);
        let trips = Table::new(old_routes, arena, |_| in_order.next().unwrap_or(0) as u16);
        let mut types = Table::new(vehicle_count, arena, |vehicle: VehicleId| {
            match vehicle.index().checked_sub(type_count) {
                Some(truck) => old[usize::from(trips[Slot::new(truck)])].vehicle_type,
                None => vehicle.index() as u16,
            }
        });
        if let Some(types) = types.get_mut(..type_count) {
            // Positive floats order as their bits do.
            let capacity = |index: u16| {
                problem.vehicle_types[usize::from(index)]
                    .capacity_kg
                    .abs()
                    .to_bits()
            };
            types.sort_unstable_by_key(|&index| (capacity(index), index));
        }

        let under_way = out.filter_map(|trip| day::trip_shift(problem, trip));
        let places = depots
            + under_way
                .clone()
                .filter(|shift| shift.start as usize >= depots)
                .count();
        let mut all = (0..depots)
            .map(|depot| day::depot_shift(problem, depot))
            .chain(under_way);
        let exact = Table::new(shift_count, arena, |_| {
            all.next().unwrap_or(Shift::zeroed())
        });
        let mut spare_places = depots..places;
        let shifts = Table::new(shift_count, arena, |id: ShiftId| {
            let (start, depot) = (
                exact[id].start as usize,
                DepotId::new(usize::from(exact[id].depot)),
            );
            let resident = id
                .index()
                .checked_sub(depots)
                .map(|truck| VehicleId::new(type_count + truck));
            let any_type = Vehicles {
                first: VehicleId::new(0),
                last: VehicleId::new(type_count - 1),
            };
            ShiftNodes {
                start: Node::new(if start < depots {
                    start
                } else {
                    spare_places.next().unwrap_or(0)
                }),
                end: depot.node(),
                vehicles: resident.map_or(any_type, Vehicles::only),
                resident: resident.unwrap_or(VehicleId::NONE),
                depot,
                padding: 0,
            }
        });
        Self {
            shifts,
            exact,
            types,
            trips,
            shift_count,
            vehicle_count,
            trucks_out,
            old_routes,
            places,
        }
    }

    /// The shift in which a new route leaves a depot.
    #[inline(always)]
    pub fn shift_at(&self, depot: DepotId) -> ShiftId {
        ShiftId::new(depot.index())
    }

    /// The slot and the shift of each truck that is out.
    #[inline]
    pub fn trucks_out(&self) -> impl Iterator<Item = (Slot, ShiftId)> + Clone + use<> {
        Slot::range(0..self.trucks_out).zip(ShiftId::range(
            self.shift_count - self.trucks_out..self.shift_count,
        ))
    }

    /// The shift of the truck in a slot, if it is out.
    pub fn fixed_shift(&self, slot: Slot) -> Option<ShiftId> {
        (slot.index() < self.trucks_out)
            .then(|| ShiftId::new(self.shift_count - self.trucks_out + slot.index()))
    }

    /// The shift of an old plan's route in the new one.
    pub fn old_shift(&self, problem: &Problem, slot: Slot) -> ShiftId {
        let depot = day::trips(problem)[usize::from(self.trips[slot])].depot;
        self.fixed_shift(slot)
            .unwrap_or(self.shift_at(DepotId::new(usize::from(depot))))
    }

    /// The slot that continues a trip, unless its truck has broken down.
    pub fn slot_of(&self, trip: u16) -> Option<Slot> {
        let (out, waiting) = self.trips.split_at(self.trucks_out);
        let waits = || Some(out.len() + waiting.binary_search(&trip).ok()?);
        out.binary_search(&trip).ok().or_else(waits).map(Slot::new)
    }

    /// The vehicle of a shift that is of one of the problem's types.
    pub fn vehicle_in(&self, shift: ShiftId, vehicle_type: usize) -> Option<VehicleId> {
        self.shifts[shift]
            .vehicles
            .iter()
            .find(|&vehicle| usize::from(self.types[vehicle]) == vehicle_type)
    }

    /// A vehicle in the caller's units.
    pub fn vehicle(&self, problem: &Problem, vehicle: VehicleId) -> VehicleType {
        let given = &problem.vehicle_types[usize::from(self.types[vehicle])];
        let truck = vehicle.index().checked_sub(problem.vehicle_types.len());
        let shift = truck.and_then(|truck| self.fixed_shift(Slot::new(truck)));
        shift.map_or(*given, |shift| self.exact[shift].vehicle(given))
    }
}
