//! From the file's names and optional keys to the core's plain numbers.
//!
//! Every file type is taken apart without `..`, so a new key does not compile until it is handled here.

use std::collections::HashMap;
use std::sync::Arc;

use greenhaul_core as core;

use super::indexed::{Coordinates, Fleet, Problem, Profiles, Roads};
use super::matrix::{Located, flatten};
use super::{engines, fleet, prices, visits};
use crate::domain::energy::{Fuel, Preset};
use crate::domain::problem::{self as file, Departure, ProblemFile, RoundingMode, TravelKind};
use crate::domain::time::window_s;
use crate::error::{Error, Result, refuse};
use crate::words::quoted;

pub(super) fn lower(name: &str, file: ProblemFile) -> Result<Problem> {
    let ProblemFile {
        schema: _,
        version: _,
        meta: _,
        prices: given_prices,
        fuel: given_fuel,
        departure,
        // `Problem::core` passes these three on.
        grid_co2_kg_per_kwh: _,
        max_open_depots: _,
        buffer_s: _,
        // `fleet` lowers these two.
        max_late_s: _,
        shipments: _,
        travel,
        vehicle_types,
        depots,
        clients,
    } = &file;
    let Some(travel) = travel else {
        refuse!(
            "the key `travel` is missing; add for example {{\"kind\": \"straight\", \"speed_kmh\": 40}}"
        );
    };
    let Some(clients) = clients else {
        refuse!("the key `clients` is missing; add it")
    };
    let (core_depots, mut sites): (Vec<_>, Vec<_>) = depots.iter().map(depot).unzip();
    let (core_clients, client_sites): (Vec<_>, Vec<_>) = clients.iter().map(client).unzip();
    sites.extend(client_sites);
    let coordinates = coordinates(&sites, travel.kind)?;
    let vehicle = |given: &file::VehicleType| {
        vehicle_type(given, &file)
            .map_err(|error| error.within(format!("vehicle type {}", quoted(&given.id))))
    };
    let mut problem = Problem {
        name: name.into(),
        coordinates,
        prices: given_prices.as_ref().map(prices::lower).unwrap_or_default(),
        fuel: given_fuel.as_ref().map_or(core::Fuel::DIESEL, Fuel::core),
        speed_profile: travel
            .speed_profile
            .iter()
            .map(|period| core::Period::new(period.start_s(), period.factor))
            .collect(),
        departure: match departure {
            Some(Departure::Fixed) => core::Departure::Fixed,
            Some(Departure::Flexible) | None => core::Departure::Flexible,
        },
        depots: core_depots,
        clients: core_clients,
        vehicle_types: vehicle_types.iter().map(vehicle).collect::<Result<_>>()?,
        roads: roads(travel, coordinates, &sites).map_err(|error| error.within("travel"))?,
        profiles: Profiles::new(travel, &sites).map_err(|error| error.within("travel"))?,
        depot_index: index("depots", depots.iter().map(|depot| &depot.id))?,
        client_index: index("clients", clients.iter().map(|client| &client.id))?,
        vehicle_index: index(
            "vehicle_types",
            vehicle_types.iter().map(|vehicle| &vehicle.id),
        )?,
        fleet: Fleet::default(),
        warnings: Vec::new(),
        assumptions: Vec::new(),
        reading: Vec::new(),
        file,
    };
    problem.fleet = fleet::lower(&problem)?;
    visits::lower(&mut problem)?;
    Ok(problem)
}

/// A site without a position, which only a matrix allows, is put at the origin.
fn position([x, y, lon, lat]: [Option<f64>; 4]) -> core::Point {
    [x.or(lon).unwrap_or(0.0), y.or(lat).unwrap_or(0.0)]
}

fn depot(given: &file::Depot) -> (core::Depot, Located<'_>) {
    let &file::Depot {
        ref id,
        x,
        y,
        lat,
        lon,
        opening_cost,
        capacity_kg,
        window,
        // `visits` lowers it.
        location: _,
        meta: _,
    } = given;
    let mut depot = core::Depot::at(position([x, y, lon, lat]));
    depot.opening_cost = opening_cost;
    depot.capacity_kg = capacity_kg.unwrap_or(f64::INFINITY);
    depot.window = window_s(window);
    (depot, ("depot", id, [x, y, lon, lat]))
}

fn client(given: &file::Client) -> (core::Client, Located<'_>) {
    let &file::Client {
        ref id,
        x,
        y,
        lat,
        lon,
        delivery_kg,
        pickup_kg,
        service_s,
        window,
        ref windows,
        // `fleet` lowers these, and the windows after the first.
        delivery: _,
        pickup: _,
        skills: _,
        release: _,
        max_late_s: _,
        priority: _,
        skip_cost: _,
        // `visits` lowers these.
        setup_s: _,
        location: _,
        service_per_type: _,
        setup_per_type: _,
        meta: _,
    } = given;
    let mut client = core::Client::at(position([x, y, lon, lat]));
    client.delivery_kg = delivery_kg;
    client.pickup_kg = pickup_kg;
    client.service_s = service_s;
    client.window = window_s(window.or_else(|| windows.as_ref()?.first().copied()));
    (client, ("client", id, [x, y, lon, lat]))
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

fn vehicle_type(given: &file::VehicleType, file: &ProblemFile) -> Result<core::VehicleType> {
    let &file::VehicleType {
        id: _,
        preset,
        capacity_kg,
        fixed_cost,
        count,
        max_duration_s,
        // `engines` reads these.
        engine: _,
        consumption: _,
        // `fleet` lowers these.
        fuel: _,
        battery_kwh: _,
        depot: _,
        end_depot: _,
        open_end: _,
        shift: _,
        capacity: _,
        skills: _,
        prices: _,
        max_distance_km: _,
        max_driving_s: _,
        max_stops: _,
        speed_factor: _,
        reloads: _,
        breaks: _,
        rest: _,
        required_breaks: _,
        profile: _,
        meta: _,
    } = given;
    let preset = preset.map(Preset::values);
    let Some(capacity_kg) = capacity_kg.or(preset.map(|preset| preset.capacity_kg)) else {
        refuse!("give it a capacity_kg, or a preset ({})", Preset::NAMES);
    };
    let mut vehicle = core::VehicleType::carrying(capacity_kg);
    vehicle.fixed_cost = fixed_cost;
    vehicle.count = count;
    vehicle.max_duration_s = max_duration_s.unwrap_or(f64::INFINITY);
    vehicle.engine = engines::of_type(given, capacity_kg, file)?;
    Ok(vehicle)
}

fn roads(travel: &file::Travel, coordinates: Coordinates, sites: &[Located]) -> Result<Roads> {
    use TravelKind::{Matrix, Straight, Zones};
    let file::Travel {
        kind,
        speed_kmh,
        detour_factor,
        rounding: given_rounding,
        zones,
        distances_m,
        durations_s,
        profiles,
        // It goes with every kind.
        speed_profile: _,
        meta: _,
    } = travel;
    let name = format!("{kind:?}").to_lowercase();
    for (key, given, kinds) in [
        ("speed_kmh", speed_kmh.is_some(), &[Straight, Zones][..]),
        ("detour_factor", detour_factor.is_some(), &[Straight]),
        ("rounding", given_rounding.is_some(), &[Straight]),
        ("zones", zones.is_some(), &[Zones]),
        ("distances_m", distances_m.is_some(), &[Matrix]),
        ("durations_s", durations_s.is_some(), &[Matrix]),
        ("profiles", !profiles.is_empty(), &[Matrix]),
    ] {
        if given && !kinds.contains(kind) {
            refuse!("{key} does not go with kind \"{name}\"; remove it, or change the kind");
        }
    }
    let needs = |key: &str| Error::input(format!("kind \"{name}\" needs {key}; add it"));
    let speed = || speed_kmh.ok_or_else(|| needs("speed_kmh"));
    let table = |key: &str, rows: &Option<file::Matrix>| {
        flatten(key, rows.as_ref().ok_or_else(|| needs(key))?, sites).map(Arc::new)
    };
    Ok(match kind {
        Straight => {
            let mut line = core::Straight::at(speed()?);
            line.detour_factor = detour_factor.unwrap_or(1.0);
            line.geographic = coordinates == Coordinates::Geographic;
            line.rounding = given_rounding
                .as_ref()
                .map_or(core::Rounding::None, rounding);
            Roads::Straight(line)
        }
        Zones => {
            let zones = zones.as_ref().ok_or_else(|| needs("zones"))?;
            Roads::Zones(speed()?, zones.iter().map(zone).collect())
        }
        Matrix => Roads::Matrix(
            table("distances_m", distances_m)?,
            table("durations_s", durations_s)?,
        ),
    })
}

fn rounding(given: &file::Rounding) -> core::Rounding {
    let &file::Rounding {
        mode,
        step_km,
        meta: _,
    } = given;
    match mode {
        RoundingMode::Up => core::Rounding::Up(step_km),
        RoundingMode::Down => core::Rounding::Down(step_km),
        RoundingMode::Nearest => core::Rounding::Nearest(step_km),
    }
}

fn zone(given: &file::Zone) -> core::Zone {
    let &file::Zone {
        min,
        max,
        speed_kmh,
        meta: _,
    } = given;
    core::Zone::new(min, max, speed_kmh)
}
