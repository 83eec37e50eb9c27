//! The problem as the checker reads it: from the file's own keys, not from what the solver was given.
//!
//! Every file type is taken apart without `..`, so a new key does not compile until it is handled here.

use std::collections::BTreeMap;

use greenhaul_core::Point;

use super::fuel::{Cmem, Fuel};
use super::travel::{Location, Network};
use crate::domain::day::Spot;
use crate::domain::fleet::{self, Amounts};
use crate::domain::problem::{self as file, Departure, Matrix, Prices, ProblemFile};
use crate::domain::time::Time;
use crate::problem::Problem;

pub(super) struct Facts<'p> {
    /// For ids and names only.
    pub names: &'p Problem,
    pub speed_profile: &'p [file::Period],
    pub fixed_departure: bool,
    pub max_open_depots: Option<u32>,
    pub network: Network<'p>,
    /// By name, each profile's roads and its tolls.
    pub profiles: BTreeMap<&'p str, (Network<'p>, Option<&'p Matrix>)>,
    pub depots: Vec<Depot<'p>>,
    pub clients: Vec<Client<'p>>,
    pub vehicle_types: Vec<VehicleType<'p>>,
}

pub(super) struct Depot<'p> {
    pub location: Option<&'p String>,
    pub opening_cost: f64,
    pub capacity_kg: f64,
    pub window: [f64; 2],
}

/// A load, or a limit on one.
#[derive(Clone, Copy)]
pub(super) struct Goods<'p> {
    pub kg: f64,
    pub units: &'p Amounts,
}

impl Goods<'_> {
    pub fn is_nothing(&self) -> bool {
        self.kg == 0.0 && self.units.values().all(|&amount| amount == 0.0)
    }
}

/// A length of time, and those of the vehicle types that have their own.
pub(super) struct Seconds<'p>(f64, &'p BTreeMap<String, f64>);

impl Seconds<'_> {
    pub fn of(&self, vehicle_type: &str) -> f64 {
        self.1.get(vehicle_type).copied().unwrap_or(self.0)
    }
}

pub(super) struct Client<'p> {
    pub delivery: Goods<'p>,
    pub pickup: Goods<'p>,
    /// The one that is loaded or unloaded here.
    pub shipment: Option<Shipment<'p>>,
    pub service: Seconds<'p>,
    pub setup: Seconds<'p>,
    pub location: Option<&'p String>,
    /// In order. There is at least one.
    pub windows: Vec<[f64; 2]>,
    pub max_late_s: f64,
    pub release_s: f64,
    pub skills: &'p [String],
    pub skip_cost: Option<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Shipment<'p> {
    pub from: usize,
    pub to: usize,
    pub goods: Goods<'p>,
}

pub(super) struct VehicleType<'p> {
    pub capacity: Goods<'p>,
    pub fixed_cost: f64,
    pub prices: Prices,
    pub count: Option<u32>,
    pub engine: Option<Cmem>,
    pub fuel: Fuel,
    pub battery_kwh: Option<f64>,
    pub speed_factor: f64,
    pub skills: &'p [String],
    pub depot: Option<usize>,
    pub end_depot: Option<usize>,
    pub open_end: bool,
    pub shift: [f64; 2],
    pub max_duration_s: f64,
    pub max_distance_km: f64,
    pub max_driving_s: f64,
    pub max_stops: Option<u32>,
    pub max_reloads: u32,
    pub reload_s: f64,
    pub breaks: Vec<Break>,
    pub rest: Option<Rest>,
    pub required_breaks: Vec<RequiredBreak<'p>>,
    pub profile: Option<&'p str>,
}

pub(super) struct RequiredBreak<'p> {
    pub duration_s: f64,
    /// There is at least one.
    pub windows: Vec<[f64; 2]>,
    pub max_load: Goods<'p>,
}

pub(super) struct Break {
    pub duration_s: f64,
    pub window: [f64; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub after_driving_s: f64,
    pub duration_s: f64,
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
            // `vehicle_type` reads these two.
            fuel: _,
            grid_co2_kg_per_kwh: _,
            departure,
            max_open_depots,
            // It guides the search, and binds no plan.
            buffer_s: _,
            max_late_s,
            travel,
            vehicle_types,
            depots,
            clients,
            shipments,
        } = &problem.file;
        let geographic = depots.iter().any(|depot| depot.lat.is_some());
        let (depots, mut positions): (Vec<_>, Vec<_>) = depots.iter().map(depot).unzip();
        let clients = clients
            .iter()
            .flatten()
            .map(|given| client(given, *max_late_s));
        let (mut clients, more): (Vec<_>, Vec<_>) = clients.unzip();
        positions.extend(more);
        for shipment in shipments.iter().map(|given| shipment(given, problem)) {
            clients[shipment.from].shipment = Some(shipment);
            clients[shipment.to].shipment = Some(shipment);
        }
        let prices = prices.clone().unwrap_or_default();
        let travel = travel.as_ref().expect("a valid problem has travel");
        let network = Network::new(travel, positions, geographic);
        let profiles = travel.profiles.iter().map(|(name, profile)| {
            let file::RoadProfile {
                distances_m,
                durations_s,
                tolls,
                meta: _,
            } = profile;
            (
                name.as_str(),
                (
                    network.with_matrix(distances_m, durations_s),
                    tolls.as_ref(),
                ),
            )
        });
        Self {
            names: problem,
            speed_profile: &travel.speed_profile,
            fixed_departure: match departure {
                Some(Departure::Fixed) => true,
                Some(Departure::Flexible) | None => false,
            },
            max_open_depots: *max_open_depots,
            profiles: profiles.collect(),
            network,
            depots,
            clients,
            vehicle_types: vehicle_types
                .iter()
                .map(|given| vehicle_type(given, &prices, problem))
                .collect(),
        }
    }

    /// The roads that a vehicle type drives on.
    pub fn network_of(&self, vehicle: &VehicleType) -> &Network<'p> {
        vehicle
            .profile
            .map_or(&self.network, |name| &self.profiles[name].0)
    }

    pub fn toll(&self, vehicle: &VehicleType, [from, to]: [usize; 2]) -> Option<f64> {
        self.profiles[vehicle.profile?].1.filter(|_| from != to)?[from][to]
    }

    pub fn locate(&self, spot: &Spot) -> Location {
        let depot = spot
            .depot
            .as_ref()
            .and_then(|id| self.names.depot_index.get(id));
        let client = spot
            .client
            .as_ref()
            .and_then(|id| self.names.client_index.get(id));
        self.network.locate(
            spot,
            depot
                .copied()
                .or(client.map(|client| self.depots.len() + client)),
        )
    }

    pub fn client_name(&self, client: usize) -> String {
        self.names.site_name(self.depots.len() + client)
    }
}

fn seconds(window: Option<[Time; 2]>) -> [f64; 2] {
    window.map_or([0.0, f64::INFINITY], |ends| ends.map(|end| end.seconds))
}

fn several(windows: &[[Time; 2]], otherwise: Option<[Time; 2]>) -> Vec<[f64; 2]> {
    match windows {
        [] => vec![seconds(otherwise)],
        _ => windows.iter().map(|&ends| seconds(Some(ends))).collect(),
    }
}

fn position(east: Option<f64>, north: Option<f64>) -> Option<Point> {
    Some([east?, north?])
}

fn depot(given: &file::Depot) -> Located<Depot<'_>> {
    let &file::Depot {
        id: _,
        x,
        y,
        lat,
        lon,
        opening_cost,
        capacity_kg,
        window,
        ref location,
        meta: _,
    } = given;
    let depot = Depot {
        location: location.as_ref(),
        opening_cost,
        capacity_kg: capacity_kg.unwrap_or(f64::INFINITY),
        window: seconds(window),
    };
    (depot, position(x, y).or(position(lon, lat)))
}

fn client(given: &file::Client, common_max_late_s: f64) -> Located<Client<'_>> {
    let &file::Client {
        id: _,
        x,
        y,
        lat,
        lon,
        delivery_kg,
        pickup_kg,
        service_s,
        setup_s,
        ref location,
        ref service_per_type,
        ref setup_per_type,
        window,
        ref windows,
        ref delivery,
        ref pickup,
        ref skills,
        release,
        max_late_s,
        // It ranks plans, and binds none.
        priority: _,
        skip_cost,
        meta: _,
    } = given;
    let client = Client {
        delivery: Goods {
            kg: delivery_kg,
            units: delivery,
        },
        pickup: Goods {
            kg: pickup_kg,
            units: pickup,
        },
        shipment: None,
        service: Seconds(service_s, service_per_type),
        setup: Seconds(setup_s, setup_per_type),
        location: location.as_ref(),
        windows: several(windows.as_deref().unwrap_or_default(), window),
        max_late_s: max_late_s.unwrap_or(common_max_late_s),
        release_s: release.map_or(0.0, |time| time.seconds),
        skills,
        skip_cost,
    };
    (client, position(x, y).or(position(lon, lat)))
}

fn shipment<'p>(given: &'p fleet::Shipment, names: &Problem) -> Shipment<'p> {
    let fleet::Shipment {
        from,
        to,
        kg,
        amount,
        meta: _,
    } = given;
    Shipment {
        from: names.client_index[from],
        to: names.client_index[to],
        goods: Goods {
            kg: *kg,
            units: amount,
        },
    }
}

fn vehicle_type<'p>(
    given: &'p file::VehicleType,
    common: &Prices,
    names: &Problem,
) -> VehicleType<'p> {
    let &file::VehicleType {
        id: _,
        preset,
        capacity_kg,
        fixed_cost,
        count,
        max_duration_s,
        ref engine,
        ref consumption,
        ref fuel,
        battery_kwh,
        ref depot,
        ref end_depot,
        open_end,
        shift,
        ref capacity,
        ref skills,
        ref prices,
        max_distance_km,
        max_driving_s,
        max_stops,
        speed_factor,
        ref reloads,
        ref breaks,
        ref rest,
        ref required_breaks,
        ref profile,
        meta: _,
    } = given;
    let preset = preset.or(given.assumed_preset());
    let battery_kwh = battery_kwh.or(preset.and_then(|preset| preset.core().battery_kwh()));
    let fuel = match battery_kwh.and(names.file.grid_co2_kg_per_kwh) {
        Some(grid) => Fuel::electricity(grid),
        None => Fuel::of(fuel.as_ref().or(names.file.fuel.as_ref())),
    };
    let preset = preset.map(|preset| preset.values());
    let kg = capacity_kg
        .or(preset.map(|preset| preset.capacity_kg))
        .expect("a valid vehicle type has a capacity");
    let engine = Cmem::of(preset.and_then(|preset| preset.engine), engine.as_ref());
    let (max_reloads, reload_s) = match *reloads {
        Some(fleet::Reloads {
            max,
            duration_s,
            meta: _,
        }) => (max, duration_s),
        None => (0, 0.0),
    };
    VehicleType {
        capacity: Goods {
            kg,
            units: capacity,
        },
        fixed_cost,
        prices: own_prices(&prices.clone().unwrap_or_default(), common),
        count,
        engine: engine.map(|engine| match consumption {
            Some(given) => engine.fitted(&fuel, kg, given),
            None => engine,
        }),
        fuel,
        battery_kwh,
        speed_factor: speed_factor.unwrap_or(1.0),
        skills,
        depot: depot.as_ref().map(|id| names.depot_index[id]),
        end_depot: end_depot.as_ref().map(|id| names.depot_index[id]),
        open_end,
        shift: seconds(shift),
        max_duration_s: max_duration_s.unwrap_or(f64::INFINITY),
        max_distance_km: max_distance_km.unwrap_or(f64::INFINITY),
        max_driving_s: max_driving_s.unwrap_or(f64::INFINITY),
        max_stops,
        max_reloads,
        reload_s,
        breaks: breaks.iter().map(owed_break).collect(),
        rest: rest.as_ref().map(owed_rest),
        required_breaks: required_breaks.iter().map(required_break).collect(),
        profile: profile.as_deref(),
    }
}

fn own_prices(own: &fleet::VehiclePrices, common: &Prices) -> Prices {
    let &fleet::VehiclePrices {
        fuel_per_l,
        co2_per_kg,
        wait_per_min,
        distance_per_km,
        duration_per_min,
        driving_per_min,
        late_per_min,
        electricity_per_kwh,
        service_per_min,
        meta: _,
    } = own;
    Prices {
        fuel_per_l: fuel_per_l.unwrap_or(common.fuel_per_l),
        co2_per_kg: co2_per_kg.unwrap_or(common.co2_per_kg),
        wait_per_min: wait_per_min.unwrap_or(common.wait_per_min),
        distance_per_km: distance_per_km.unwrap_or(common.distance_per_km),
        duration_per_min: duration_per_min.unwrap_or(common.duration_per_min),
        driving_per_min: driving_per_min.unwrap_or(common.driving_per_min),
        late_per_min: late_per_min.unwrap_or(common.late_per_min),
        electricity_per_kwh: electricity_per_kwh.unwrap_or(common.electricity_per_kwh),
        service_per_min: service_per_min.unwrap_or(common.service_per_min),
        meta: None,
    }
}

fn owed_break(given: &fleet::Break) -> Break {
    let &fleet::Break {
        duration_s,
        window,
        meta: _,
    } = given;
    Break {
        duration_s,
        window: seconds(Some(window)),
    }
}

fn required_break(given: &fleet::RequiredBreak) -> RequiredBreak<'_> {
    let fleet::RequiredBreak {
        duration_s,
        windows,
        max_load_kg,
        max_load,
        meta: _,
    } = given;
    RequiredBreak {
        duration_s: *duration_s,
        windows: several(windows, None),
        max_load: Goods {
            kg: max_load_kg.unwrap_or(f64::INFINITY),
            units: max_load,
        },
    }
}

fn owed_rest(given: &fleet::Rest) -> Rest {
    let &fleet::Rest {
        after_driving_s,
        duration_s,
        meta: _,
    } = given;
    Rest {
        after_driving_s,
        duration_s,
    }
}
