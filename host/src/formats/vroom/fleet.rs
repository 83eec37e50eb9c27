//! VROOM's vehicles as vehicle types. Those that are alike share one, which the search prices once.

use greenhaul_core::limits;

use super::horizon::Horizon;
use super::input::{ALWAYS, Break};
use super::places::Place;
use super::request::{Request, Truck};
use super::units::Units;
use crate::domain::fleet::{RequiredBreak, VehiclePrices};
use crate::domain::problem::VehicleType;
use crate::error::{Result, refuse};

/// The depot of vehicles without a start. It is no distance from anywhere.
pub(super) const OPEN_START: &str = "open start";

pub(super) struct Group {
    pub vehicle_type: VehicleType,
    /// Indexes of the request's vehicles.
    pub trucks: Vec<usize>,
}

pub(super) struct Fleet<'f> {
    pub request: &'f Request,
    pub horizon: &'f Horizon,
    pub units: &'f Units,
    /// The profile whose matrices are the travel's own.
    pub main_profile: Option<&'f str>,
}

impl Fleet<'_> {
    pub fn groups(&self) -> Result<Vec<Group>> {
        let Request { trucks, tasks, .. } = self.request;
        let has_own_times = tasks
            .iter()
            .any(|task| task.given.setup_per_type.len() + task.given.service_per_type.len() > 0);
        let mut groups: Vec<Group> = Vec::new();
        for (index, truck) in trucks.iter().enumerate() {
            let vehicle_type = self.vehicle_type(truck);
            let is_alike = |group: &Group| {
                group.vehicle_type == vehicle_type
                    && (!has_own_times || trucks[group.trucks[0]].given.kind == truck.given.kind)
            };
            match groups.iter().position(is_alike) {
                Some(group) => groups[group].trucks.push(index),
                None if groups.len() < limits::VEHICLE_TYPES => groups.push(Group {
                    vehicle_type,
                    trucks: vec![index],
                }),
                None => refuse!(
                    "the vehicles are of more kinds than the limit of {}; make some alike, or split the problem",
                    limits::VEHICLE_TYPES
                ),
            }
        }
        for index in 0..groups.len() {
            let ids: Vec<u64> = groups[index]
                .trucks
                .iter()
                .map(|&truck| trucks[truck].given.id)
                .collect();
            let mut id = match ids[..] {
                [first, .., last] => format!("vehicles {first}..{last}"),
                _ => format!("vehicle {}", ids[0]),
            };
            // VROOM lets vehicles share an id.
            if groups.iter().any(|other| other.vehicle_type.id == id) {
                id += &format!(" (vehicles[{}])", groups[index].trucks[0]);
            }
            (
                groups[index].vehicle_type.id,
                groups[index].vehicle_type.count,
            ) = (id, Some(ids.len() as u32));
        }
        Ok(groups)
    }

    /// Without an id or a count.
    fn vehicle_type(
        &self,
        Truck {
            given,
            ends: [start, end],
        }: &Truck,
    ) -> VehicleType {
        let name = |place: &Place| self.request.places.all[place.number].name();
        let (capacity_kg, capacity) = self
            .units
            .amount(given.capacity.as_deref().unwrap_or_default());
        let (costs, tables) = (&given.costs, &self.request.tables[&given.profile]);
        let of_travel = |price: f64| Some(if tables.costs.is_empty() { price } else { 0.0 });
        let per_hour = if self.request.is_timed {
            costs.per_hour.into()
        } else {
            given.price_of_a_second() as f64 / given.pace() as f64
        };
        let breaks_s: f64 = given
            .breaks
            .iter()
            .map(|pause| f64::from(pause.service))
            .sum();
        let depot = start.as_ref().map_or(OPEN_START.into(), name);
        VehicleType {
            capacity_kg: Some(capacity_kg),
            capacity,
            // VROOM counts the time of breaks as that of tasks.
            fixed_cost: f64::from(costs.fixed) + f64::from(costs.per_task_hour) * breaks_s / 3600.0,
            prices: Some(VehiclePrices {
                driving_per_min: of_travel(per_hour / 60.0),
                distance_per_km: of_travel(costs.per_km.into()),
                service_per_min: Some(f64::from(costs.per_task_hour) / 60.0),
                ..VehiclePrices::default()
            }),
            end_depot: end.as_ref().map(name).filter(|end| *end != depot),
            open_end: end.is_none(),
            depot: Some(depot),
            shift: given
                .time_window
                .filter(|&window| window != ALWAYS)
                .map(|window| self.horizon.window(window)),
            skills: self.units.skills(&given.skills),
            max_distance_km: given.max_distance.map(|metres| f64::from(metres) / 1000.0),
            max_driving_s: given
                .max_travel_time
                .map(f64::from)
                .filter(|&seconds| seconds <= limits::SECONDS),
            max_stops: given.max_tasks,
            speed_factor: Some(100.0 / given.pace() as f64).filter(|&factor| factor != 1.0),
            required_breaks: given
                .breaks
                .iter()
                .map(|pause| self.required_break(pause))
                .collect(),
            profile: self
                .main_profile
                .is_none_or(|main| main != given.profile)
                .then(|| given.profile.clone())
                .filter(|_| !tables.durations.is_empty()),
            ..VehicleType::default()
        }
    }

    fn required_break(&self, given: &Break) -> RequiredBreak {
        let (max_load_kg, max_load) = given
            .max_load
            .as_ref()
            .map(|most| self.units.amount(most))
            .unzip();
        RequiredBreak {
            duration_s: given.service.into(),
            windows: given
                .time_windows
                .iter()
                .map(|&window| self.horizon.window(window))
                .collect(),
            max_load_kg,
            max_load: max_load.unwrap_or_default(),
            meta: None,
        }
    }
}
