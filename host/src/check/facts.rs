//! The problem as the checker reads it: from the file's own keys, not from what the solver was given.
//!
//! Every file type is taken apart without `..`, so a new key does not compile until it is handled here.

use greenhaul_core::Point;

use super::fuel::{Cmem, Fuel};
use super::travel::Network;
use crate::domain::problem::{self as file, Departure, Prices, ProblemFile};
use crate::domain::time::Time;
use crate::problem::Problem;

pub(super) struct Facts<'p> {
    /// For ids and names only.
    pub names: &'p Problem,
    pub prices: Prices,
    pub fuel: Fuel,
    pub fixed_departure: bool,
    pub network: Network<'p>,
    pub depots: Vec<Depot>,
    pub clients: Vec<Client>,
    pub vehicle_types: Vec<VehicleType>,
}

pub(super) struct Depot {
    pub opening_cost: f64,
    pub capacity_kg: f64,
    pub window: [f64; 2],
}

pub(super) struct Client {
    pub delivery_kg: f64,
    pub pickup_kg: f64,
    pub service_s: f64,
    pub window: [f64; 2],
}

pub(super) struct VehicleType {
    pub capacity_kg: f64,
    pub fixed_cost: f64,
    pub count: Option<u32>,
    pub max_duration_s: f64,
    pub engine: Option<Cmem>,
}

/// `[x, y]` or `[lon, lat]`, if the site has a position.
type Located<T> = (T, Option<Point>);

impl<'p> Facts<'p> {
    pub fn of(problem: &'p Problem) -> Self {
        let ProblemFile {
            schema: _,
            version: _,
            meta: _,
            prices,
            fuel,
            departure,
            travel,
            vehicle_types,
            depots,
            clients,
        } = &problem.file;
        let geographic = depots.iter().any(|depot| depot.lat.is_some());
        let (depots, mut positions): (Vec<_>, Vec<_>) = depots.iter().map(depot).unzip();
        let (clients, more): (Vec<_>, Vec<_>) = clients.iter().flatten().map(client).unzip();
        positions.extend(more);
        let travel = travel.as_ref().expect("a valid problem has travel");
        Self {
            names: problem,
            prices: prices.clone().unwrap_or_default(),
            fuel: Fuel::of(fuel.as_ref()),
            fixed_departure: match departure {
                Some(Departure::Fixed) => true,
                Some(Departure::Flexible) | None => false,
            },
            network: Network::new(travel, positions, geographic),
            depots,
            clients,
            vehicle_types: vehicle_types.iter().map(vehicle_type).collect(),
        }
    }
}

fn seconds(window: Option<[Time; 2]>) -> [f64; 2] {
    window.map_or([0.0, f64::INFINITY], |ends| ends.map(|end| end.seconds))
}

fn position(east: Option<f64>, north: Option<f64>) -> Option<Point> {
    Some([east?, north?])
}

fn depot(given: &file::Depot) -> Located<Depot> {
    let &file::Depot {
        id: _,
        x,
        y,
        lat,
        lon,
        opening_cost,
        capacity_kg,
        window,
        meta: _,
    } = given;
    let depot = Depot {
        opening_cost,
        capacity_kg: capacity_kg.unwrap_or(f64::INFINITY),
        window: seconds(window),
    };
    (depot, position(x, y).or(position(lon, lat)))
}

fn client(given: &file::Client) -> Located<Client> {
    let &file::Client {
        id: _,
        x,
        y,
        lat,
        lon,
        delivery_kg,
        pickup_kg,
        service_s,
        window,
        meta: _,
    } = given;
    let client = Client {
        delivery_kg,
        pickup_kg,
        service_s,
        window: seconds(window),
    };
    (client, position(x, y).or(position(lon, lat)))
}

fn vehicle_type(given: &file::VehicleType) -> VehicleType {
    let &file::VehicleType {
        id: _,
        preset,
        capacity_kg,
        fixed_cost,
        count,
        max_duration_s,
        ref engine,
        meta: _,
    } = given;
    let preset = preset.map(file::Preset::values);
    VehicleType {
        capacity_kg: capacity_kg
            .or(preset.map(|preset| preset.capacity_kg))
            .expect("a valid vehicle type has a capacity"),
        fixed_cost,
        count,
        max_duration_s: max_duration_s.unwrap_or(f64::INFINITY),
        engine: Cmem::of(preset.and_then(|preset| preset.engine), engine.as_ref()),
    }
}
