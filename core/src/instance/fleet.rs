//! The shifts that routes may be driven in, and the vehicles that may drive each.
//!
//! Types that agree on where and when they start and end, and on their legs, form a class. Each
//! depot has a shift for each class that may start there. Each truck that is out has a shift and a vehicle to itself,
//! and its route keeps one of the first slots for good.

use bytemuck::{Pod, Zeroable};

use super::demand::RouteDepots;
use crate::arena::Arena;
use crate::extras::{EXTRAS, only_with_extras};
use crate::model::day::TripStatus;
use crate::model::fleet::End;
use crate::model::problem::Problem;
use crate::route::day;
use crate::route::shift::Shift;
use crate::route::truck::Truck;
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

    pub fn contains(self, vehicle: VehicleId) -> bool {
        (self.first..=self.last).contains(&vehicle)
    }

    /// Those that are no smaller than `vehicle`, which must be one of them.
    pub fn at_least(self, vehicle: VehicleId) -> Self {
        Self {
            first: vehicle,
            ..self
        }
    }
}

/// Which legs a shift drives. The first is the only one in most problems.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LegSet(pub u8);

impl LegSet {
    /// Firmware has one set, and so no code for more.
    #[inline(always)]
    pub(super) fn index(self) -> usize {
        EXTRAS.map_or(0, |_| usize::from(self.0))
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
    pub depots: RouteDepots,
    /// 1 if it starts in the middle of a trip.
    on_road: u8,
    pub legs: LegSet,
    padding: u8,
}

impl ShiftNodes {
    #[inline(always)]
    pub fn is_on_road(&self) -> bool {
        self.on_road != 0
    }
}

pub(crate) struct Fleet<'a> {
    pub shifts: Table<'a, ShiftId, ShiftNodes>,
    /// The same shifts in the caller's units.
    pub exact: Table<'a, ShiftId, Shift>,
    /// Each vehicle's index among the problem's types.
    pub types: Table<'a, VehicleId, u16>,
    /// The trip that each of the first slots continues: trucks that are out, then those that are not.
    pub trips: Table<'a, Slot, u16>,
    /// Where each depot's shifts begin, and where the last one's end.
    first_shifts: &'a [u16],
    /// The first type that drives each set of legs.
    pub leg_sets: &'a [u8],
    pub shift_count: usize,
    pub vehicle_count: usize,
    pub trucks_out: usize,
    pub old_routes: usize,
    /// The depots, a place for each truck that stands elsewhere, and `open_end`.
    pub places: usize,
    /// The place where routes with an open end finish, which every stop is at; or `NONE`.
    pub open_end: Node,
}

/// What a type's legs depend on; `None` if all types have the same.
fn legs_of(problem: &Problem, vehicle_type: usize) -> Option<(Option<u8>, Option<u8>, f64)> {
    let rules = problem.rules_of_type(vehicle_type);
    problem
        .has_own_legs()
        .then_some((rules.road_profile, rules.tolls, rules.speed_factor))
}

/// The first type that drives each set of legs.
fn leg_sets(problem: &Problem) -> impl Iterator<Item = usize> + Clone {
    let types = 0..if problem.has_own_legs() {
        problem.vehicle_types.len()
    } else {
        0
    };
    types.filter(move |&index| {
        (0..index).all(|other| legs_of(problem, other) != legs_of(problem, index))
    })
}

/// The first type that agrees with this one on where and when it starts and ends, and on its legs.
fn class_of(problem: &Problem, vehicle_type: usize) -> usize {
    let key = |index: usize| {
        let rules = problem.rules_of_type(index);
        (
            rules.depot,
            rules.end,
            rules.shift,
            rules.end != End::Home && rules.max_reloads > 0,
            legs_of(problem, index),
        )
    };
    (0..vehicle_type)
        .find(|&other| key(other) == key(vehicle_type))
        .unwrap_or(vehicle_type)
}

/// Each depot with each class that may start there, in order.
pub(crate) fn depot_shifts<'p>(
    problem: &'p Problem,
) -> impl Iterator<Item = (usize, usize)> + Clone + 'p {
    let mut is_class = [false; crate::limits::VEHICLE_TYPES];
    (0..problem.vehicle_types.len()).for_each(|index| is_class[class_of(problem, index)] = true);
    let pairs = (0..problem.depots.len())
        .flat_map(|depot| (0..problem.vehicle_types.len()).map(move |class| (depot, class)));
    pairs.filter(move |&(depot, class)| {
        is_class[class]
            && problem
                .rules_of_type(class)
                .depot
                .is_none_or(|home| home == depot)
    })
}

impl<'a> Fleet<'a> {
    pub fn new(problem: &Problem, arena: &mut Arena<'a>) -> Self {
        let (depots, type_count, old) = (
            problem.depots.len(),
            problem.vehicle_types.len(),
            problem.trips(),
        );
        let having = |statuses: [TripStatus; 2]| {
            (0..old.len()).filter(move |&trip| statuses.contains(&old[trip].status))
        };
        let (out, waiting) = (
            having([TripStatus::UnderWay, TripStatus::Home]),
            having([TripStatus::AtDepot; 2]),
        );
        let (trucks_out, old_routes) = (
            out.clone().count(),
            out.clone().count() + waiting.clone().count(),
        );
        let (shift_count, vehicle_count) = (
            depot_shifts(problem).count() + trucks_out,
            type_count + trucks_out,
        );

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
            types.sort_unstable_by_key(|&index| {
                (
                    class_of(problem, usize::from(index)),
                    capacity(index),
                    index,
                )
            });
        }

        let under_way = out.filter_map(|trip| day::trip_shift(problem, trip));
        let standing = depots
            ..depots
                + under_way
                    .clone()
                    .filter(|shift| shift.start as usize >= depots)
                    .count();
        let has_open_end = problem
            .vehicle_rules
            .iter()
            .any(|rules| rules.end == End::Open);
        let (places, open_end) = if has_open_end {
            (standing.end + 1, Node::new(standing.end))
        } else {
            (standing.end, Node::NONE)
        };
        let mut all = depot_shifts(problem)
            .map(|(depot, class)| day::depot_shift(problem, depot, class))
            .chain(under_way);
        let exact = Table::new(shift_count, arena, |_| {
            all.next().unwrap_or(Shift::zeroed())
        });
        let classes: &[u16] = arena.take_with(type_count, |vehicle| {
            class_of(problem, usize::from(types[VehicleId::new(vehicle)])) as u16
        });
        let mut firsts = leg_sets(problem);
        let leg_sets: &[u8] = arena.take_with(Self::leg_set_count(problem), |_| {
            firsts.next().unwrap_or(0) as u8
        });
        let leg_set_of = |vehicle_type: usize| {
            let is_own = |&first: &u8| {
                legs_of(problem, usize::from(first)) == legs_of(problem, vehicle_type)
            };
            LegSet(leg_sets.iter().position(is_own).unwrap_or(0) as u8)
        };
        let mut standing = standing;
        let shifts = Table::new(shift_count, arena, |id: ShiftId| {
            let shift = &exact[id];
            let (start, class, end) = (
                shift.start as usize,
                u16::from(shift.vehicle_type),
                shift.end(problem).map(DepotId::new),
            );
            let resident = id
                .index()
                .checked_sub(shift_count - trucks_out)
                .map(|truck| VehicleId::new(type_count + truck));
            let of_class = || Vehicles {
                first: VehicleId::new(classes.partition_point(|&other| other < class)),
                last: VehicleId::new(classes.partition_point(|&other| other <= class) - 1),
            };
            ShiftNodes {
                start: Node::new(if start < depots {
                    start
                } else {
                    standing.next().unwrap_or(0)
                }),
                end: end.map_or(open_end, DepotId::node),
                vehicles: resident.map_or_else(of_class, Vehicles::only),
                resident: resident.unwrap_or(VehicleId::NONE),
                depots: RouteDepots::new(
                    DepotId::new(usize::from(shift.depot)),
                    end,
                    problem.rules_of_type(usize::from(class)).max_reloads > 0,
                ),
                on_road: u8::from(shift.is_on_road(problem)),
                legs: leg_set_of(usize::from(class)),
                padding: 0,
            }
        });
        let at_depots = || exact.len() - trucks_out;
        let first_shifts = arena.take_with(depots + 1, |depot| {
            exact
                .split_at(at_depots())
                .0
                .partition_point(|shift| usize::from(shift.depot) < depot) as u16
        });
        Self {
            shifts,
            exact,
            types,
            trips,
            first_shifts,
            leg_sets,
            shift_count,
            vehicle_count,
            trucks_out,
            old_routes,
            places,
            open_end,
        }
    }

    /// 0 if all types have the same legs.
    pub fn leg_set_count(problem: &Problem) -> usize {
        leg_sets(problem).count()
    }

    #[inline(always)]
    pub fn legs(&self, shift: ShiftId) -> LegSet {
        if only_with_extras(self.leg_sets).len() > 1 {
            self.shifts[shift].legs
        } else {
            LegSet::default()
        }
    }

    /// The shifts in which a new route may leave a depot.
    #[inline(always)]
    pub fn shifts_at(
        &self,
        depot: DepotId,
    ) -> impl ExactSizeIterator<Item = ShiftId> + Clone + use<> {
        ShiftId::range(
            usize::from(self.first_shifts[depot.index()])
                ..usize::from(self.first_shifts[depot.index() + 1]),
        )
    }

    /// The one such shift, in a problem whose types are all of one class and have no depot of their own.
    #[inline(always)]
    pub fn shift_at(&self, depot: DepotId) -> ShiftId {
        ShiftId::new(depot.index())
    }

    /// The shift in which a vehicle may leave a depot.
    pub fn shift_with(&self, depot: DepotId, vehicle: VehicleId) -> Option<ShiftId> {
        self.shifts_at(depot)
            .find(|&shift| self.shifts[shift].vehicles.contains(vehicle))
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
    pub fn old_shift(&self, problem: &Problem, slot: Slot) -> Option<ShiftId> {
        let trip = &problem.trips()[usize::from(self.trips[slot])];
        let at_depot = || {
            self.shifts_at(DepotId::new(usize::from(trip.depot)))
                .find(|&shift| {
                    self.vehicle_in(shift, usize::from(trip.vehicle_type))
                        .is_some()
                })
        };
        self.fixed_shift(slot).or_else(at_depot)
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

    /// The shift of a vehicle that has left. Any other gets the first shift, which stands for all that
    /// have not begun.
    pub fn shift_of(&self, problem: &Problem, vehicle: VehicleId) -> &Shift {
        let resident = vehicle.index().checked_sub(problem.vehicle_types.len());
        let shift = resident.and_then(|truck| self.fixed_shift(Slot::new(truck)));
        &self.exact[shift.unwrap_or(ShiftId::new(0))]
    }

    /// A vehicle in the caller's units.
    pub fn truck<'p>(&self, problem: &'p Problem, vehicle: VehicleId) -> Truck<'p> {
        self.shift_of(problem, vehicle)
            .truck(problem, usize::from(self.types[vehicle]))
    }
}
