//! A request as a problem file.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use greenhaul_core::{Point, limits};
use serde_json::json;

use super::fleet::{Fleet, Group, OPEN_START};
use super::horizon::Horizon;
use super::input::{ALWAYS, Kind, Rows};
use super::matrices::Tables;
use super::request::{Request, Task};
use super::routes::{KEY, Origin, Vehicle};
use super::units::Units;
use crate::domain::fleet::Shipment;
use crate::domain::problem::{
    Client, Departure, Depot, Matrix, Prices, ProblemFile, RoadProfile, Travel, VehicleType,
};
use crate::domain::site::Position;
use crate::error::Result;
use crate::formats::osrm::direct_m;
use crate::problem::Problem;

/// For legs that no matrix gives, where no router is asked.
const DETOUR_FACTOR: f64 = 1.3;
const SPEED_KMH: f64 = 40.0;

/// Of plans that cost the same, VROOM prefers that with the fewest vehicles, and then the least
/// driving. These prices do so too, and are too small to change a cost, which is a whole number.
const TIE_PER_VEHICLE: f64 = 1.0 / 64.0;
const TIE_PER_MIN: f64 = 1e-5;

impl Request {
    /// The problem whose best plan is VROOM's answer. The request must be [complete](Self::complete).
    pub fn to_problem(&self) -> Result<Problem> {
        let mut file = self.translate(Vec::new())?;
        // That ends each route as early as possible. The answer works out the latest departure.
        file.departure = Some(Departure::Fixed);
        for vehicle in &mut file.vehicle_types {
            vehicle.fixed_cost += TIE_PER_VEHICLE;
            let own = vehicle
                .prices
                .as_mut()
                .and_then(|prices| prices.driving_per_min.as_mut());
            own.into_iter()
                .for_each(|price| *price = price.max(TIE_PER_MIN));
        }
        file.prices
            .iter_mut()
            .for_each(|prices| prices.driving_per_min = prices.driving_per_min.max(TIE_PER_MIN));
        Problem::unquestioned("the input", file)
    }

    /// With straight lines for the matrices that it lacks.
    pub(super) fn into_file(mut self) -> Result<ProblemFile> {
        let straight = format!("straight lines × {DETOUR_FACTOR} at {SPEED_KMH} km/h");
        let mut assumptions = Vec::new();
        // Only a matrix can say that an open start is no distance from anywhere.
        if self.places.all[0].index.is_none()
            && self.trucks.iter().all(|truck| truck.ends[0].is_some())
        {
            assumptions.push(format!("travel, for every profile: the roads of --router if there is one, or else {straight}"));
        } else {
            self.complete(false, |profile, sites| {
                assumptions.push(format!("travel, where profile {profile} has no matrix: {straight}; `greenhaul vroom` asks a router"));
                Ok(straight_lines(sites))
            })?;
        }
        self.translate(assumptions)
    }

    fn translate(&self, mut assumptions: Vec<String>) -> Result<ProblemFile> {
        let (horizon, units) = (Horizon::of(self)?, Units::of(self)?);
        let main_profile = self
            .tables
            .iter()
            .find(|(_, tables)| tables.costs.is_empty())
            .map(|(name, _)| name.as_str());
        let groups = Fleet {
            request: self,
            horizon: &horizon,
            units: &units,
            main_profile,
        }
        .groups()?;
        let positions = self.positions();
        let has_setup = self
            .tasks
            .iter()
            .any(|task| task.given.setup > 0 || !task.given.setup_per_type.is_empty());
        let depots = self.depots(&positions, has_setup);
        let sites: Vec<Option<usize>> = depots
            .iter()
            .map(|&(place, _)| place)
            .chain(self.tasks.iter().map(|task| Some(task.place.number)))
            .collect();
        if self.dimensions > 0 {
            assumptions.push("amounts: the first number of each is shown as kg".into());
        }
        if horizon.origin > 0 {
            assumptions.push(format!("times: 00:00 is {} in the input", horizon.origin));
        }
        let origin = Origin {
            vehicles: self.vehicles(&groups),
            assumptions,
            warnings: self.warnings(),
        };
        let travel = Travel {
            meta: Some(json!({ KEY: origin })),
            ..self.travel(&sites, main_profile)
        };
        let client = |task: &Task| Client {
            window: Some(task.given.time_windows[0])
                .filter(|&window| window != ALWAYS && task.given.time_windows.len() == 1)
                .map(|window| horizon.window(window)),
            windows: (task.given.time_windows.len() > 1).then(|| {
                task.given
                    .time_windows
                    .iter()
                    .map(|&window| horizon.window(window))
                    .collect()
            }),
            location: has_setup.then(|| self.places.all[task.place.number].name()),
            ..self.client(task, positions[task.place.number], &units, &groups)
        };
        let clients = self.tasks.iter().map(client).collect();
        let mut vehicle_types: Vec<VehicleType> =
            groups.into_iter().map(|group| group.vehicle_type).collect();
        Ok(ProblemFile {
            prices: Some(share_prices(&mut vehicle_types)),
            travel: Some(Arc::new(travel)),
            vehicle_types,
            depots: depots.into_iter().map(|(_, depot)| depot).collect(),
            clients: Some(clients),
            shipments: self.shipments(&units),
            ..ProblemFile::new()
        })
    }

    /// By place. Unless all have one, none has.
    fn positions(&self) -> Vec<Option<Position>> {
        const FURTHEST: f64 = 1e7;
        let on_earth =
            self.places.points_on_earth().is_some() || self.places.all[0].index.is_none();
        let position = |[east, north]: Point| {
            Some(if on_earth {
                Position::lat_lon(north, east)
            } else {
                Position::xy(east, north)
            })
        };
        match self.places.points().filter(|points| {
            on_earth || points.iter().flatten().all(|value| value.abs() <= FURTHEST)
        }) {
            Some(points) => points.into_iter().map(position).collect(),
            None => vec![None; self.places.all.len()],
        }
    }

    /// Each with the number of its place, or `None` for the open start, which is drawn at its vehicle's end.
    fn depots(
        &self,
        positions: &[Option<Position>],
        has_setup: bool,
    ) -> Vec<(Option<usize>, Depot)> {
        let ends = self.trucks.iter().flat_map(|truck| truck.ends).flatten();
        let numbers: BTreeSet<usize> = ends.map(|place| place.number).collect();
        let depot = |number: usize| {
            let name = self.places.all[number].name();
            (
                Some(number),
                Depot {
                    location: has_setup.then(|| name.clone()),
                    ..Depot::new(name, positions[number])
                },
            )
        };
        let open = self
            .trucks
            .iter()
            .find_map(|truck| truck.ends[1].filter(|_| truck.ends[0].is_none()));
        let open = open.map(|end| (None, Depot::new(OPEN_START, positions[end.number])));
        numbers.into_iter().map(depot).chain(open).collect()
    }

    /// Without its windows and its location.
    fn client(
        &self,
        task: &Task,
        position: Option<Position>,
        units: &Units,
        groups: &[Group],
    ) -> Client {
        let given = &task.given;
        let load = |amount: &[u32]| {
            let (kg, mut others) = units.amount(if task.kind == Kind::Job { amount } else { &[] });
            others.retain(|_, amount| *amount > 0.0);
            (kg, others)
        };
        let per_type = |own: &BTreeMap<String, u32>| {
            let of_group = |group: &Group| {
                Some((
                    group.vehicle_type.id.clone(),
                    f64::from(*own.get(&self.trucks[group.trucks[0]].given.kind)?),
                ))
            };
            groups.iter().filter_map(of_group).collect()
        };
        let ((delivery_kg, delivery), (pickup_kg, pickup)) =
            (load(&task.delivery), load(&task.pickup));
        Client {
            delivery_kg,
            delivery,
            pickup_kg,
            pickup,
            service_s: given.service.into(),
            setup_s: given.setup.into(),
            service_per_type: per_type(&given.service_per_type),
            setup_per_type: per_type(&given.setup_per_type),
            skills: units.skills(&given.skills),
            priority: given.priority,
            meta: (!given.description.is_empty()).then(|| json!({"name": given.description})),
            ..Client::new(task.name(), position)
        }
    }

    fn shipments(&self, units: &Units) -> Vec<Shipment> {
        let pairs = self
            .tasks
            .windows(2)
            .filter(|pair| pair[0].kind == Kind::Pickup);
        let shipment = |pair: &[Task]| {
            let (kg, amount) = units.amount(&pair[0].pickup);
            Shipment {
                amount,
                ..Shipment::new(pair[0].name(), pair[1].name(), kg)
            }
        };
        pairs.map(shipment).collect()
    }

    /// In the request's order.
    fn vehicles(&self, groups: &[Group]) -> Vec<Vehicle> {
        let mut types = vec![""; self.trucks.len()];
        for group in groups {
            group
                .trucks
                .iter()
                .for_each(|&truck| types[truck] = &group.vehicle_type.id);
        }
        let trucks = self.trucks.iter().zip(types);
        trucks
            .map(|(truck, vehicle_type)| {
                Vehicle::new(truck.given.id, vehicle_type, &truck.given.steps)
            })
            .collect()
    }

    /// `sites` has the number of each one's place.
    fn travel(&self, sites: &[Option<usize>], main_profile: Option<&str>) -> Travel {
        let spread = |rows: &Rows, longest: f64| -> Matrix {
            let cell = |from: Option<usize>, to: Option<usize>| {
                rows.get(from?).and_then(|row| row.get(to?)).copied()
            };
            let row = |&from: &Option<usize>| {
                sites
                    .iter()
                    .map(|&to| {
                        Some(f64::from(cell(from, to).unwrap_or(0)))
                            .filter(|&value| value <= longest)
                    })
                    .collect()
            };
            sites.iter().map(row).collect()
        };
        // A leg that takes years stands for no road.
        let roads = |tables: &Tables| {
            [
                spread(&tables.distances, f64::INFINITY),
                spread(&tables.durations, limits::SECONDS),
            ]
        };
        let main = main_profile
            .or(self.tables.keys().next().map(String::as_str))
            .map(|name| &self.tables[name]);
        let Some(main) = main.filter(|main| !main.durations.is_empty()) else {
            return Travel {
                detour_factor: Some(DETOUR_FACTOR),
                ..Travel::straight(SPEED_KMH)
            };
        };
        let profile = |(name, tables): (&String, &Tables)| {
            let [distances_m, durations_s] = roads(tables);
            let tolls = (!tables.costs.is_empty()).then(|| spread(&tables.costs, f64::INFINITY));
            (
                name.clone(),
                RoadProfile {
                    tolls,
                    ..RoadProfile::new(distances_m, durations_s)
                },
            )
        };
        let [distances_m, durations_s] = roads(main);
        Travel {
            profiles: self
                .tables
                .iter()
                .filter(|(name, _)| Some(name.as_str()) != main_profile)
                .map(profile)
                .collect(),
            ..Travel::matrix(distances_m, durations_s)
        }
    }
}

/// Makes the first type's prices the problem's, and leaves own prices only to types that differ.
fn share_prices(types: &mut [VehicleType]) -> Prices {
    let first = types[0].prices.clone();
    types
        .iter_mut()
        .filter(|vehicle| vehicle.prices == first)
        .for_each(|vehicle| vehicle.prices = None);
    first.unwrap_or_default().over(&Prices::default())
}

fn straight_lines(sites: &[(String, Point)]) -> Tables {
    let table = |per_metre: f64| {
        let cell = |from: Point, to: Point| {
            (direct_m(from, to) * DETOUR_FACTOR * per_metre).round() as u32
        };
        sites
            .iter()
            .map(|&(_, from)| sites.iter().map(|&(_, to)| cell(from, to)).collect())
            .collect()
    };
    Tables {
        durations: table(3.6 / SPEED_KMH),
        distances: table(1.0),
        costs: Rows::new(),
    }
}
