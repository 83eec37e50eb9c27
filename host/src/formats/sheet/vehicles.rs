//! Vehicle types, or single trucks, from a table's rows.

use std::collections::HashSet;
use std::sync::LazyLock;

use regex_lite::Regex;
use serde_json::{Map, Value};

use super::columns::{Field, UNITS, bare};
use super::row::Row;
use super::sites::{named, require_unique};
use super::table::Table;
use super::vocabulary::has;
use crate::domain::energy::{Consumption, Engine, Fuel, FuelName, Preset};
use crate::domain::fleet::{Break, Reloads, Rest, VehiclePrices};
use crate::domain::problem::VehicleType;
use crate::words::{kg, quoted};

/// When a break starts if the sheet gives only its length.
const LUNCH: [f64; 2] = [11.5 * 3600.0, 13.5 * 3600.0];
/// The most pallets and m³ of each preset, for a truck whose payload is not given.
const SIZES: [([f64; 2], Preset); 4] = [
    ([5.0, 17.0], Preset::Van),
    ([15.0, 40.0], Preset::Rigid7),
    ([18.0, 50.0], Preset::Rigid18),
    ([22.0, 60.0], Preset::Rigid26),
];

/// Why the rows are taken for single trucks, if they are.
fn singles(table: &Table, ids: &[&str]) -> Option<&'static str> {
    static NUMBERED: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^(\D*?)[ _#-]*(\d{1,3}| [A-Z])$").expect("a valid pattern"));
    static PLATE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^[A-ZÄÖÜ0-9 -]{6,11}$").expect("a valid pattern"));
    let stems: Vec<String> = ids
        .iter()
        .filter(|id| Preset::parse(id).is_none())
        .filter_map(|id| Some(bare(&NUMBERED.captures(id)?[1])))
        .collect();
    let is_plate = |id: &&str| {
        PLATE.is_match(id)
            && id.matches(char::is_numeric).count() > 1
            && id.matches(char::is_alphabetic).count() > 1
    };
    if table.has_any(&[Field::Plate, Field::Driver]) {
        Some("it names plates or drivers")
    } else if table.has(Field::Count) || matches!(table.naming(), None | Some(Field::Kind)) {
        None
    } else if stems.len() == ids.len() || HashSet::<&String>::from_iter(&stems).len() < stems.len()
    {
        Some("its names are numbered")
    } else {
        ids.iter()
            .all(is_plate)
            .then_some("its names look like plates")
    }
}

pub(super) fn read(table: &Table) -> Vec<VehicleType> {
    let rows = named(table, table.rows(), "V");
    require_unique(&rows);
    let why_single = singles(
        table,
        &rows.iter().map(|(_, id)| id.as_str()).collect::<Vec<_>>(),
    );
    if table.naming().is_none_or(|field| field == Field::Kind)
        && table
            .column(Field::Count)
            .is_some_and(|column| bare(&column.header) == "number")
    {
        table.warn("column \"Number\" is read as how many trucks there are; if it names them, say so with --column vehicles.id=Number".into());
    }
    table.note(match (why_single, table.has(Field::Count)) {
        (_, true) => "each row is as many trucks as its count says".into(),
        (Some(why), _) => {
            format!("each row is one truck, as {why}; add a count column if it is not")
        }
        (None, _) => {
            "each row is a type with any number of trucks; add a count column to limit them".into()
        }
    });
    rows.into_iter()
        .map(|(row, id)| vehicle(&row, id, why_single.is_some()))
        .collect()
}

fn vehicle(row: &Row, id: String, is_single: bool) -> VehicleType {
    let preset = |name: String| {
        Preset::parse(&name).or_else(|| {
            row.fault(
                Field::Preset,
                format!("{} is not a preset; write {}", quoted(&name), Preset::NAMES),
            )
        })
    };
    let prices = VehiclePrices {
        distance_per_km: row.amount(Field::PerKm),
        duration_per_min: row.amount(Field::PerHour).map(|price| price / 60.0),
        ..VehiclePrices::default()
    };
    let details = [
        ("plate", Field::Plate),
        ("driver", Field::Driver),
        ("type", Field::Kind),
    ]
    .into_iter()
    .filter(|&(_, field)| row.table.naming() != Some(field));
    let details: Map<String, Value> = details
        .filter_map(|(key, field)| Some((key.into(), row.text(field)?.into())))
        .collect();
    let mut vehicle = VehicleType {
        id,
        preset: row.text(Field::Preset).and_then(preset),
        capacity_kg: row.amount(Field::Capacity),
        capacity: UNITS
            .iter()
            .zip(0..)
            .filter_map(|(&name, unit)| {
                Some((name.into(), row.limit(Field::Unit(unit), Row::amount)?))
            })
            .collect(),
        fixed_cost: row.amount(Field::FixedCost).unwrap_or(0.0),
        count: if row.cell(Field::Count).is_some() {
            row.limit(Field::Count, Row::whole)
        } else {
            is_single.then_some(1)
        },
        depot: row.text(Field::Depot),
        end_depot: row.text(Field::EndDepot),
        open_end: row.is_yes(Field::OpenEnd),
        skills: row.list(Field::Skills),
        prices: (prices != VehiclePrices::default()).then_some(prices),
        max_distance_km: row.limit(Field::MaxDistance, Row::amount),
        max_driving_s: row.limit(Field::MaxDriving, Row::duration),
        max_stops: row.limit(Field::MaxStops, Row::whole),
        speed_factor: row.amount(Field::SpeedFactor),
        meta: (!details.is_empty()).then_some(details.into()),
        ..VehicleType::default()
    };
    set_hours(row, &mut vehicle);
    set_usual_payload(row, &mut vehicle);
    set_energy(row, &mut vehicle);
    vehicle
}

fn set_usual_payload(row: &Row, vehicle: &mut VehicleType) {
    if vehicle.capacity_kg.is_none() && vehicle.preset.is_none() && !vehicle.capacity.is_empty() {
        let fits = |(most, _): &([f64; 2], Preset)| {
            UNITS.iter().zip(most).all(|(&name, most)| {
                vehicle
                    .capacity
                    .get(name)
                    .is_none_or(|amount| amount <= most)
            })
        };
        let capacity_kg = SIZES
            .into_iter()
            .find(fits)
            .map_or(Preset::Articulated40, |(_, preset)| preset)
            .values()
            .capacity_kg;
        row.table.warn(format!("{} has no payload, and gets the {} that is usual for its size; add a capacity_kg column", quoted(&vehicle.id), kg(capacity_kg)));
        vehicle.capacity_kg = Some(capacity_kg);
    }
}

fn is_range(row: &Row, field: Field) -> bool {
    row.cell(field).is_some_and(|cell| {
        cell.text().trim_start_matches('-').contains(['-', '–']) || cell.text().contains(" to ")
    })
}

fn set_hours(row: &Row, vehicle: &mut VehicleType) {
    let mut shifts = row.windows(0);
    match is_range(row, Field::MaxDuration) {
        true => shifts.extend(row.ranges(Field::MaxDuration)),
        false => vehicle.max_duration_s = row.limit(Field::MaxDuration, Row::duration),
    }
    if shifts.len() > 1 {
        row.fault::<()>(
            Field::MaxDuration,
            "a truck has one shift; give each shift a row of its own",
        );
    }
    vehicle.shift = shifts.pop();
    let reloads = row
        .whole(Field::Reloads)
        .or(row.whole(Field::Trips).map(|trips| trips.saturating_sub(1)));
    let reload_s = row.duration(Field::ReloadTime);
    if reloads.is_none() && reload_s.is_some() {
        row.fault::<()>(
            Field::ReloadTime,
            "it needs the number of reloads too; add a reloads column",
        );
    }
    vehicle.reloads = reloads.filter(|&most| most > 0).map(|max| Reloads {
        max,
        duration_s: reload_s.unwrap_or(0.0),
        meta: None,
    });
    let windows = row
        .windows(1)
        .into_iter()
        .map(|ends| ends.map(|end| end.seconds));
    // Without a length, a range is the break itself.
    let fixed = |[from_s, to_s]: [f64; 2]| Break::new(to_s - from_s, from_s, from_s);
    vehicle.breaks = match (!is_range(row, Field::Break)).then(|| row.duration(Field::Break)) {
        None => row
            .ranges(Field::Break)
            .into_iter()
            .map(|ends| fixed(ends.map(|end| end.seconds)))
            .collect(),
        Some(None) => windows.map(fixed).collect(),
        Some(Some(0.0)) => Vec::new(),
        Some(Some(duration_s)) if windows.len() > 0 => windows
            .map(|[opens, closes]| Break::new(duration_s, opens, closes))
            .collect(),
        Some(Some(duration_s)) => {
            row.table.warn("a break with no window is taken to start between 11:30 and 13:30; add a break_window column".into());
            vec![Break::new(duration_s, LUNCH[0], LUNCH[1])]
        }
    };
    vehicle.rest = match (row.duration(Field::RestAfter), row.duration(Field::Rest)) {
        (Some(after_driving_s), Some(duration_s)) => Some(Rest { after_driving_s, duration_s, meta: None }),
        (None, None) => None,
        _ => row.fault(Field::Rest, "a rest needs both its length and the driving after which it is owed; give rest and rest_after"),
    };
}

fn set_energy(row: &Row, vehicle: &mut VehicleType) {
    let part = |index| row.amount(Field::Engine(index));
    let engine = Engine {
        curb_kg: part(0),
        friction: part(1),
        speed_rps: part(2),
        displacement_l: part(3),
        drag: part(4),
        frontal_area_m2: part(5),
        drivetrain_efficiency: part(6),
        engine_efficiency: part(7),
        rolling_resistance: part(8),
        accessory_kw: part(9),
        ..Engine::default()
    };
    let [empty, full, at_kmh] = [0, 1, 2].map(|index| row.amount(Field::Consumption(index)));
    if empty.is_none() && full.is_some() {
        row.fault::<()>(
            Field::Consumption(1),
            "it needs the consumption when empty too",
        );
    }
    vehicle.consumption = empty.map(|empty| Consumption {
        empty,
        full,
        at_kmh,
        meta: None,
    });
    vehicle.battery_kwh = row.amount(Field::Battery).filter(|&kwh| kwh > 0.0);
    let is_in_kwh = empty.is_some()
        && row
            .table
            .column(Field::Consumption(0))
            .is_some_and(|column| {
                bare(&column.header).contains("kwh") && !bare(&column.header).contains("l100")
            });
    let fuels = [
        ("diesel gazole gasoil gasolio on", FuelName::Diesel),
        (
            "petrol gasoline benzin essence gasolina benzina benzine benzyna",
            FuelName::Petrol,
        ),
        ("hvo hvo100", FuelName::Hvo),
        ("cng erdgas gnv gnc metano", FuelName::Cng),
    ];
    match row.text(Field::Fuel).map(|text| bare(&text)) {
        None if is_in_kwh => make_electric(row, Field::Consumption(0), vehicle),
        None => {}
        Some(word) if word.starts_with("ele") || has("ev bev strom", &word) => {
            make_electric(row, Field::Fuel, vehicle)
        }
        Some(_) if is_in_kwh => {
            _ = row.fault::<()>(
                Field::Consumption(0),
                "it is in kWh, but the truck burns fuel; leave it empty",
            )
        }
        Some(word) => {
            vehicle.fuel = fuels
                .into_iter()
                .find_map(|(words, name)| has(words, &word).then_some(Fuel::Named(name)))
                .or_else(|| row.fault(Field::Fuel, "write diesel, petrol, HVO, CNG or electric"))
        }
    }
    // An empty weight alone is no engine, and changes that of the truck's size.
    if engine != Engine::default() && engine.friction.is_none() {
        vehicle.preset = vehicle.preset.or(vehicle.preset_of_size());
    }
    vehicle.engine = (engine != Engine::default()).then_some(engine);
}

/// `field` is the one that says so.
fn make_electric(row: &Row, field: Field, vehicle: &mut VehicleType) {
    if vehicle.battery_kwh.is_some() {
        return;
    }
    vehicle.preset = vehicle.preset.or(vehicle
        .capacity_kg
        .map(|capacity_kg| Preset::of_size(capacity_kg, true)));
    if vehicle
        .preset
        .is_some_and(|preset| preset != Preset::CargoBike && !preset.name().starts_with("electric"))
    {
        row.fault::<()>(field, "it says electric, and the preset burns fuel; give an electric preset, or a battery_kwh");
    }
}
