//! An input that VROOM would accept, with its defaults filled in.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::input::{
    ALWAYS, Amount, Break, DEFAULT_PROFILE, Input, Job, Kind, Noted, Shipment, Vehicle, Window,
};
use super::matrices::{self, Tables};
use super::places::{Place, Places};
use crate::error::{Error, Result, refuse};
use crate::formats::json;
use crate::words::{quoted, some_of};

const HIGHEST_PRIORITY: u32 = 100;
/// VROOM takes any above 0.
const SPEED_FACTORS: std::ops::RangeInclusive<f64> = 0.01..=5.0;

pub(crate) struct Request {
    /// The jobs, and then each shipment's pickup and delivery.
    pub(super) tasks: Vec<Task>,
    pub(super) trucks: Vec<Truck>,
    pub(super) places: Places,
    /// For each profile in use.
    pub(super) tables: BTreeMap<String, Tables>,
    pub(super) has_custom_distances: bool,
    /// Something has a window or a break. VROOM then rounds its costs in another way.
    pub(super) is_timed: bool,
    /// The length of every amount.
    pub(super) dimensions: usize,
    /// The keys that VROOM does not know either.
    pub unknown: BTreeSet<String>,
}

pub(super) struct Task {
    pub kind: Kind,
    pub given: Job,
    pub place: Place,
    /// What leaves the truck here, and what comes on board. An empty one is all zeros.
    pub delivery: Amount,
    pub pickup: Amount,
}

pub(super) struct Truck {
    pub given: Vehicle,
    /// Either may be open.
    pub ends: [Option<Place>; 2],
}

impl Task {
    pub fn name(&self) -> String {
        self.kind.name(self.given.id)
    }

    /// Its setup and its service, for a vehicle.
    pub fn seconds(&self, vehicle: &Vehicle) -> [u32; 2] {
        let Job {
            setup,
            service,
            setup_per_type,
            service_per_type,
            ..
        } = &self.given;
        [(setup_per_type, setup), (service_per_type, service)]
            .map(|(own, usual)| *own.get(&vehicle.kind).unwrap_or(usual))
    }
}

impl Request {
    pub fn parse(text: &str) -> Result<Self> {
        let Noted { input, unknown } = json::parse(text)?;
        let Input {
            vehicles,
            jobs,
            shipments,
            matrices,
            matrix,
        } = input;
        if vehicles.is_empty() {
            refuse!("vehicles is empty; give at least one");
        } else if jobs.len() + shipments.len() == 0 {
            refuse!("there is no task; give at least one in jobs or in shipments");
        }
        let mut request = Self {
            tasks: Vec::new(),
            trucks: Vec::new(),
            places: Places::default(),
            tables: BTreeMap::new(),
            has_custom_distances: false,
            is_timed: false,
            dimensions: vehicles[0].capacity.as_ref().map_or(0, Vec::len),
            unknown,
        };
        for vehicle in vehicles {
            let name = format!("vehicle {}", vehicle.id);
            request
                .add_vehicle(vehicle)
                .map_err(|error| error.within(name))?;
        }
        for mut job in jobs {
            let (delivery, pickup, amount) =
                (job.delivery.take(), job.pickup.take(), job.amount.take());
            let delivery = delivery.or(amount.filter(|_| pickup.is_none()));
            request.add_task(Kind::Job, job, [delivery, pickup])?;
        }
        shipments
            .into_iter()
            .try_for_each(|shipment| request.add_shipment(shipment))?;
        request.require_sound_ids()?;
        request.tables = matrices::custom(&request, matrices, matrix)?;
        request.has_custom_distances = request
            .tables
            .values()
            .any(|tables| !tables.distances.is_empty());
        Ok(request)
    }

    pub fn task_count(&self) -> usize {
        self.tasks.len()
    }

    /// What the user should be told, although the input is accepted.
    pub fn warnings(&self) -> Vec<String> {
        let unknown: Vec<String> = self.unknown.iter().map(|key| quoted(key)).collect();
        let unmeasured = self.trucks.iter().find(|truck| {
            truck.given.max_distance.is_some()
                && self
                    .tables
                    .get(&truck.given.profile)
                    .is_some_and(Tables::lacks_distances)
        });
        let ignored =
            (!unknown.is_empty()).then(|| format!("these keys are ignored: {}", some_of(&unknown)));
        let unlimited = unmeasured.map(|truck| format!("vehicle {}: max_distance has no effect, as its profile has no distances; add them to its matrices", truck.given.id));
        ignored.into_iter().chain(unlimited).collect()
    }

    fn add_vehicle(&mut self, mut given: Vehicle) -> Result<()> {
        let ends = [
            self.places.add(
                ["start", "start_index"],
                given.start.as_deref(),
                given.start_index,
            )?,
            self.places
                .add(["end", "end_index"], given.end.as_deref(), given.end_index)?,
        ];
        if ends.iter().all(Option::is_none) {
            refuse!("it has no start and no end; give at least one");
        } else if let Some(factor) = given
            .speed_factor
            .filter(|factor| !SPEED_FACTORS.contains(factor))
        {
            refuse!("speed_factor is {factor}; it must be between 0.01 and 5");
        }
        if given.profile.is_empty() {
            given.profile = DEFAULT_PROFILE.into();
        }
        self.require_length(
            "capacity",
            &Some(given.capacity.clone().unwrap_or_default()),
        )?;
        sort_windows(given.time_window.as_mut_slice())?;
        for pause in &mut given.breaks {
            (self.require_length("max_load", &pause.max_load))
                .and_then(|()| require_some(&pause.time_windows))
                .and_then(|()| sort_windows(&mut pause.time_windows))
                .map_err(|error| error.within(Kind::Break.name(pause.id)))?;
        }
        given.breaks.sort_by_key(|pause| pause.time_windows[0]);
        require_possible_breaks(&given.breaks, given.window())?;
        self.is_timed |= given.window() != ALWAYS || !given.breaks.is_empty();
        self.trucks.push(Truck { given, ends });
        Ok(())
    }

    fn add_shipment(&mut self, shipment: Shipment) -> Result<()> {
        let Shipment {
            pickup,
            delivery,
            amount,
            skills,
            priority,
        } = shipment;
        for (kind, key, mut end, loads) in [
            (Kind::Pickup, "pickup", pickup, [None, amount.clone()]),
            (Kind::Delivery, "delivery", delivery, [amount, None]),
        ] {
            let misplaced = [
                ("delivery", end.delivery.is_some()),
                ("pickup", end.pickup.is_some()),
                ("amount", end.amount.is_some()),
                ("skills", !end.skills.is_empty()),
                ("priority", end.priority > 0),
            ];
            let misplaced = misplaced.into_iter().filter(|&(_, is_given)| is_given);
            self.unknown
                .extend(misplaced.map(|(own, _)| format!("shipments[].{key}.{own}")));
            (end.skills, end.priority) = (skills.clone(), priority);
            self.add_task(kind, end, loads)?;
        }
        Ok(())
    }

    fn add_task(&mut self, kind: Kind, mut given: Job, loads: [Option<Amount>; 2]) -> Result<()> {
        let place = self
            .check_task(&mut given, &loads)
            .map_err(|error| error.within(kind.name(given.id)))?;
        let [delivery, pickup] = loads.map(Option::unwrap_or_default);
        self.is_timed |= given.time_windows != [ALWAYS];
        self.tasks.push(Task {
            kind,
            given,
            place,
            delivery,
            pickup,
        });
        Ok(())
    }

    fn check_task(&mut self, given: &mut Job, loads: &[Option<Amount>; 2]) -> Result<Place> {
        loads
            .iter()
            .try_for_each(|amount| self.require_length("an amount", amount))?;
        require_some(&given.time_windows)?;
        sort_windows(&mut given.time_windows)?;
        if given.priority > HIGHEST_PRIORITY {
            refuse!(
                "priority is {}; it must be between 0 and {HIGHEST_PRIORITY}",
                given.priority
            );
        } else if given.setup_per_type.contains_key("") || given.service_per_type.contains_key("") {
            refuse!("setup_per_type or service_per_type has an empty key; name a vehicle's type");
        }
        let place = self.places.add(
            ["location", "location_index"],
            given.location.as_deref(),
            given.location_index,
        )?;
        place.ok_or_else(|| {
            Error::input("it has no place; give location, or location_index with a matrix")
        })
    }

    fn require_length(&self, key: &str, amount: &Option<Amount>) -> Result<()> {
        match amount.as_ref().map(Vec::len) {
            Some(length) if length != self.dimensions => refuse!(
                "{key} has length {length}, but the first vehicle's capacity has length {}; give all the same",
                self.dimensions
            ),
            _ => Ok(()),
        }
    }

    /// No two tasks of a kind share an id, and `steps` name each at most once.
    fn require_sound_ids(&self) -> Result<()> {
        let mut is_planned = HashMap::new();
        for task in &self.tasks {
            if is_planned
                .insert((task.kind, task.given.id), false)
                .is_some()
            {
                refuse!(
                    "{}: another has the same id; give each its own",
                    task.name()
                );
            }
        }
        for Truck { given, .. } in &self.trucks {
            for step in given
                .steps
                .iter()
                .filter(|step| step.kind.is_task() || step.kind == Kind::Break)
            {
                let Some(id) = step.id else {
                    refuse!("vehicle {}: a step has no id; add it", given.id);
                };
                let fault = match is_planned
                    .get_mut(&(step.kind, id))
                    .map(|seen| std::mem::replace(seen, true))
                {
                    Some(false) => continue,
                    None if step.kind == Kind::Break
                        && given.breaks.iter().any(|pause| pause.id == id) =>
                    {
                        continue;
                    }
                    Some(true) => "is in some steps already",
                    None => "does not exist",
                };
                refuse!(
                    "vehicle {}: steps: {} {fault}; remove that step",
                    given.id,
                    step.kind.name(id)
                );
            }
        }
        Ok(())
    }
}

fn require_some(windows: &[Window]) -> Result<()> {
    if windows.is_empty() {
        refuse!("time_windows is empty; give at least one, or leave it out");
    }
    Ok(())
}

fn sort_windows(windows: &mut [Window]) -> Result<()> {
    windows.sort_unstable();
    if let Some([opens, closes]) = windows.iter().find(|[opens, closes]| opens > closes) {
        refuse!("the time window [{opens}, {closes}] ends before it starts; swap the two");
    } else if let Some(pair) = windows.windows(2).find(|pair| pair[1][0] <= pair[0][1]) {
        refuse!(
            "the time windows {:?} and {:?} overlap or touch; join them",
            pair[0],
            pair[1]
        );
    }
    Ok(())
}

/// Even a vehicle that does nothing else must be able to take them all within its hours.
fn require_possible_breaks(breaks: &[Break], [starts, ends]: Window) -> Result<()> {
    let (mut now, mut ids) = (u64::from(starts), HashSet::new());
    for pause in breaks {
        if !ids.insert(pause.id) {
            refuse!("two breaks have the id {}; give each its own", pause.id);
        }
        let window = pause
            .time_windows
            .iter()
            .find(|window| now <= u64::from(window[1]));
        now = window.map_or(u64::MAX, |window| {
            now.max(window[0].into()) + u64::from(pause.service)
        });
        if now > u64::from(ends) {
            refuse!(
                "break {} does not fit into its time_window, after the breaks before it; move or remove that break",
                pause.id
            );
        }
    }
    Ok(())
}
