//! From the file's names and optional keys to the core's plain numbers.

use std::collections::HashMap;

use greenhaul_core as core;

use super::{Coordinates, Problem, Roads};
use crate::error::{Error, Result, refuse};
use crate::formats::problem::{
    self as file, Departure, Fuel, FuelName, Matrix, Preset, ProblemFile, RoundingMode, TravelKind,
};
use crate::formats::time::Time;
use crate::words::quoted;

/// A site's name in messages, and its `[x, y, lon, lat]`.
type Located<'a> = (&'static str, &'a str, [Option<f64>; 4]);

pub(super) fn lower(name: &str, file: ProblemFile) -> Result<Problem> {
    let Some(travel) = &file.travel else {
        refuse!(
            "the key `travel` is missing; add for example {{\"kind\": \"straight\", \"speed_kmh\": 40}}"
        );
    };
    let Some(clients) = &file.clients else {
        refuse!("the key `clients` is missing; add it")
    };
    let depot_sites = file
        .depots
        .iter()
        .map(|d| ("depot", d.id.as_str(), [d.x, d.y, d.lon, d.lat]));
    let sites: Vec<Located> = depot_sites
        .chain(
            clients
                .iter()
                .map(|c| ("client", c.id.as_str(), [c.x, c.y, c.lon, c.lat])),
        )
        .collect();
    let coordinates = coordinates(&sites, travel.kind)?;
    let position = |site: usize| {
        let [x, y, lon, lat] = sites[site].2;
        [x.or(lon).unwrap_or(0.0), y.or(lat).unwrap_or(0.0)]
    };
    let window = |given: Option<[Time; 2]>| {
        given.map_or([0.0, f64::INFINITY], |window| {
            window.map(|time| time.seconds)
        })
    };
    let depots = file.depots.iter().enumerate().map(|(site, given)| {
        let mut depot = core::Depot::at(position(site));
        (depot.opening_cost, depot.window) = (given.opening_cost, window(given.window));
        depot.capacity_kg = given.capacity_kg.unwrap_or(f64::INFINITY);
        depot
    });
    let lowered_clients = (file.depots.len()..).zip(clients).map(|(site, given)| {
        let mut client = core::Client::at(position(site));
        (client.delivery_kg, client.pickup_kg) = (given.delivery_kg, given.pickup_kg);
        (client.service_s, client.window) = (given.service_s, window(given.window));
        client
    });
    let vehicle = |given: &file::VehicleType| {
        vehicle_type(given)
            .map_err(|error| error.within(format!("vehicle type {}", quoted(&given.id))))
    };
    Ok(Problem {
        name: name.into(),
        coordinates,
        depots: depots.collect(),
        clients: lowered_clients.collect(),
        vehicle_types: file
            .vehicle_types
            .iter()
            .map(vehicle)
            .collect::<Result<_>>()?,
        roads: roads(travel, coordinates, &sites).map_err(|error| error.within("travel"))?,
        depot_index: index("depots", file.depots.iter().map(|depot| &depot.id))?,
        client_index: index("clients", clients.iter().map(|client| &client.id))?,
        vehicle_index: index(
            "vehicle_types",
            file.vehicle_types.iter().map(|vehicle| &vehicle.id),
        )?,
        warnings: Vec::new(),
        file,
    })
}

pub(super) fn settings(file: &ProblemFile, problem: &mut core::Problem) {
    if let Some(given) = &file.prices {
        let prices = &mut problem.prices;
        (prices.fuel_per_l, prices.co2_per_kg, prices.wait_per_min) =
            (given.fuel_per_l, given.co2_per_kg, given.wait_per_min);
        (prices.distance_per_km, prices.duration_per_min) =
            (given.distance_per_km, given.duration_per_min);
    }
    problem.fuel = match &file.fuel {
        None | Some(Fuel::Named(FuelName::Diesel)) => core::Fuel::DIESEL,
        Some(Fuel::Named(FuelName::Paper)) => core::Fuel::PAPER,
        Some(Fuel::Custom(fuel)) => core::Fuel::new(
            fuel.heating_kj_per_g,
            fuel.density_g_per_l,
            fuel.co2_kg_per_l,
        ),
    };
    if file.departure == Some(Departure::Fixed) {
        problem.departure = core::Departure::Fixed;
    }
}

fn index<'a>(list: &str, ids: impl Iterator<Item = &'a String>) -> Result<HashMap<String, usize>> {
    let mut index = HashMap::new();
    for (position, id) in ids.enumerate() {
        if id.trim().is_empty() || id.len() > 1_000 {
            refuse!("{list}[{position}]: an id must have from 1 to 1000 characters");
        }
        if let Some(first) = index.insert(id.clone(), position) {
            refuse!(
                "{list}[{first}] and {list}[{position}] both have the id {}; give each its own",
                quoted(id)
            );
        }
    }
    Ok(index)
}

fn coordinates(sites: &[Located], travel: TravelKind) -> Result<Coordinates> {
    let (mut first, mut missing): (Option<(Coordinates, String)>, bool) = (None, false);
    for &(noun, id, given) in sites {
        let name = || format!("{noun} {}", quoted(id));
        let kind = match given.map(|value| value.is_some()) {
            [true, true, false, false] => Coordinates::Plane,
            [false, false, true, true] if travel == TravelKind::Zones => {
                refuse!("{}: zones need x and y in km, not lat and lon", name())
            }
            [false, false, true, true] => Coordinates::Geographic,
            [false, false, false, false] if travel == TravelKind::Matrix => {
                missing = true;
                continue;
            }
            [false, false, false, false] => refuse!(
                "{}: it has no position; give x and y, or lat and lon",
                name()
            ),
            _ => refuse!(
                "{}: give both x and y, or both lat and lon, and no mix of them",
                name()
            ),
        };
        let (expected, example) = first.get_or_insert_with(|| (kind, name()));
        if *expected != kind {
            let [has, other] = if kind == Coordinates::Plane {
                ["x and y", "lat and lon"]
            } else {
                ["lat and lon", "x and y"]
            };
            refuse!(
                "{}: it has {has}, but {example} has {other}; use one kind of position throughout",
                name()
            );
        }
    }
    Ok(first
        .filter(|_| !missing)
        .map_or(Coordinates::Missing, |(kind, _)| kind))
}

fn vehicle_type(given: &file::VehicleType) -> Result<core::VehicleType> {
    let preset = given.preset.map(|preset| match preset {
        Preset::L1 => core::Preset::L1.vehicle_type(),
        Preset::L2 => core::Preset::L2.vehicle_type(),
        Preset::M => core::Preset::M.vehicle_type(),
    });
    let Some(capacity_kg) = given
        .capacity_kg
        .or(preset.map(|preset| preset.capacity_kg))
    else {
        refuse!("give it a capacity_kg, or a preset (L1, L2 or M)");
    };
    let mut vehicle = core::VehicleType::carrying(capacity_kg);
    (vehicle.fixed_cost, vehicle.count) = (given.fixed_cost, given.count);
    vehicle.max_duration_s = given.max_duration_s.unwrap_or(f64::INFINITY);
    vehicle.engine = preset.and_then(|preset| preset.engine);
    if let Some(overrides) = &given.engine {
        let unknown = f64::NAN;
        let engine = vehicle.engine.get_or_insert(core::Engine::new(
            unknown, unknown, unknown, unknown, unknown, unknown,
        ));
        for (key, value, field) in [
            ("curb_kg", overrides.curb_kg, &mut engine.curb_kg),
            ("friction", overrides.friction, &mut engine.friction),
            ("speed_rps", overrides.speed_rps, &mut engine.speed_rps),
            (
                "displacement_l",
                overrides.displacement_l,
                &mut engine.displacement_l,
            ),
            ("drag", overrides.drag, &mut engine.drag),
            (
                "frontal_area_m2",
                overrides.frontal_area_m2,
                &mut engine.frontal_area_m2,
            ),
            (
                "drivetrain_efficiency",
                overrides.drivetrain_efficiency,
                &mut engine.drivetrain_efficiency,
            ),
            (
                "engine_efficiency",
                overrides.engine_efficiency,
                &mut engine.engine_efficiency,
            ),
            (
                "rolling_resistance",
                overrides.rolling_resistance,
                &mut engine.rolling_resistance,
            ),
            (
                "accessory_kw",
                overrides.accessory_kw,
                &mut engine.accessory_kw,
            ),
        ] {
            *field = value.unwrap_or(*field);
            if field.is_nan() {
                refuse!("engine.{key} is missing; add it, or start from a preset (L1, L2 or M)");
            }
        }
    }
    Ok(vehicle)
}

fn roads(travel: &file::Travel, coordinates: Coordinates, sites: &[Located]) -> Result<Roads> {
    use TravelKind::{Matrix, Straight, Zones};
    let kind = format!("{:?}", travel.kind).to_lowercase();
    for (key, given, kinds) in [
        (
            "speed_kmh",
            travel.speed_kmh.is_some(),
            &[Straight, Zones][..],
        ),
        ("detour_factor", travel.detour_factor.is_some(), &[Straight]),
        ("rounding", travel.rounding.is_some(), &[Straight]),
        ("zones", travel.zones.is_some(), &[Zones]),
        ("distances_m", travel.distances_m.is_some(), &[Matrix]),
        ("durations_s", travel.durations_s.is_some(), &[Matrix]),
    ] {
        if given && !kinds.contains(&travel.kind) {
            refuse!("{key} does not go with kind \"{kind}\"; remove it, or change the kind");
        }
    }
    let needs = |key: &str| Error::input(format!("kind \"{kind}\" needs {key}; add it"));
    let speed = || travel.speed_kmh.ok_or_else(|| needs("speed_kmh"));
    let table = |key: &str, rows: &Option<file::Matrix>| {
        flatten(key, rows.as_ref().ok_or_else(|| needs(key))?, sites)
    };
    Ok(match travel.kind {
        Straight => {
            let mut line = core::Straight::at(speed()?);
            (line.detour_factor, line.geographic) = (
                travel.detour_factor.unwrap_or(1.0),
                coordinates == Coordinates::Geographic,
            );
            line.rounding = travel
                .rounding
                .as_ref()
                .map_or(core::Rounding::None, |rounding| match rounding.mode {
                    RoundingMode::Up => core::Rounding::Up(rounding.step_km),
                    RoundingMode::Down => core::Rounding::Down(rounding.step_km),
                    RoundingMode::Nearest => core::Rounding::Nearest(rounding.step_km),
                });
            Roads::Straight(line)
        }
        Zones => {
            let zones = travel.zones.as_ref().ok_or_else(|| needs("zones"))?;
            Roads::Zones(
                speed()?,
                zones
                    .iter()
                    .map(|zone| core::Zone::new(zone.min, zone.max, zone.speed_kmh))
                    .collect(),
            )
        }
        Matrix => Roads::Matrix(
            table("distances_m", &travel.distances_m)?,
            table("durations_s", &travel.durations_s)?,
        ),
    })
}

fn flatten(key: &str, rows: &Matrix, sites: &[Located]) -> Result<Vec<f64>> {
    let size = sites.len();
    if rows.len() != size {
        refuse!(
            "{key} has {} rows, but needs {size}: one for each depot, then one for each client",
            rows.len()
        );
    }
    if let Some(row) = rows.iter().position(|row| row.len() != size) {
        let (noun, id, _) = sites[row];
        refuse!(
            "{key}[{row}], the row of {noun} {}, has {} entries, but needs {size}; write null for no road",
            quoted(id),
            rows[row].len()
        );
    }
    Ok(rows
        .iter()
        .flatten()
        .map(|cell| cell.unwrap_or(f64::INFINITY))
        .collect())
}
