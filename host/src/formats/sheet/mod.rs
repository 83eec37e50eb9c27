//! A dispatcher's spreadsheets of clients, depots and vehicles.

mod cells;
mod columns;
mod grid;
mod numbers;
mod table;
mod times;
mod workbook;

use std::path::Path;

use greenhaul_core::limits;

use crate::domain::energy::{Engine, Preset};
use crate::domain::problem::{
    Client, Depot, Prices, ProblemFile, Travel, VehicleType, paper_fleet,
};
use crate::error::{Result, refuse};
use crate::words::quoted;
use columns::{Field, Sheet};
use table::{Row, Table};

/// What the user should be told: doubts about the sheets, and the defaults that were assumed.
#[derive(Default)]
pub(crate) struct Notes {
    pub warnings: Vec<String>,
    pub defaults: Vec<String>,
}

pub(crate) struct Sources<'s> {
    pub clients: &'s Path,
    pub depots: &'s Path,
    pub vehicles: Option<&'s Path>,
    /// Travel will come from a matrix.
    pub has_matrix: bool,
}

/// Fills `file`, a problem without sites, from the sheets, and then from the defaults.
pub(crate) fn read(
    sources: &Sources,
    mut file: ProblemFile,
    notes: &mut Notes,
) -> Result<ProblemFile> {
    let needs_position = !sources.has_matrix
        && file
            .travel
            .as_ref()
            .is_none_or(|travel| travel.distances_m.is_none());
    file.depots = rows(sources.depots, Sheet::Depots, needs_position, notes, depot)?;
    file.clients = Some(rows(
        sources.clients,
        Sheet::Clients,
        needs_position,
        notes,
        client,
    )?);
    if let Some(path) = sources.vehicles {
        file.vehicle_types = rows(path, Sheet::Vehicles, false, notes, vehicle)?;
    }
    assume(&mut file, sources, &mut notes.defaults);
    Ok(file)
}

/// A sheet of clients by itself.
pub(crate) fn read_clients(
    path: &Path,
    needs_position: bool,
    notes: &mut Notes,
) -> Result<Vec<Client>> {
    rows(path, Sheet::Clients, needs_position, notes, client)
}

fn rows<T>(
    path: &Path,
    sheet: Sheet,
    needs_position: bool,
    notes: &mut Notes,
    item: fn(&Row, String) -> Result<T>,
) -> Result<Vec<T>> {
    let bytes = super::files::read(path)?;
    let read = |warnings: &mut Vec<String>| {
        let table = Table::new(grid::read(&bytes, sheet)?, sheet, warnings)?;
        let has = |fields: [Field; 2]| fields.iter().all(|&field| table.has(field));
        if needs_position && !has([Field::Lat, Field::Lon]) && !has([Field::X, Field::Y]) {
            refuse!(
                "there are no columns for the position; name them lat and lon, or x and y (in km)"
            );
        }
        let (limit, prefix) = match sheet {
            Sheet::Clients => (limits::CLIENTS, "c"),
            Sheet::Depots => (limits::DEPOTS, "D"),
            Sheet::Vehicles => (limits::VEHICLE_TYPES, "V"),
        };
        if table.rows().count() > limit {
            refuse!(
                "{} rows, but the limit is {limit} {}; split the problem",
                table.rows().count(),
                sheet.noun()
            );
        }
        if table.rows().next().is_none() {
            warnings.push("there are no rows below the header".into());
        }
        if !table.has(Field::Id) {
            warnings.push(format!("there is no id or name column, so the rows are named {prefix}1, {prefix}2 and so on"));
        }
        let mut seen = std::collections::HashMap::new();
        let entry = |(row, number): (Row, usize)| {
            let id = if table.has(Field::Id) {
                row.text(Field::Id)
                    .ok_or_else(|| row.fault(Field::Id, "it is empty; give the row a name"))?
            } else {
                format!("{prefix}{number}")
            };
            if let Some(first) = seen.insert(id.clone(), row.number()) {
                return Err(row.fault(
                    Field::Id,
                    format!(
                        "row {first} has the id {} too; give each row its own",
                        quoted(&id)
                    ),
                ));
            }
            row.require_position(needs_position)?;
            item(&row, id)
        };
        table.rows().zip(1..).map(entry).collect::<Result<Vec<T>>>()
    };
    let mut warnings = Vec::new();
    let items = read(&mut warnings).map_err(|error| error.within(path.display()))?;
    notes.warnings.extend(
        warnings
            .into_iter()
            .map(|warning| format!("{}: {warning}", path.display())),
    );
    Ok(items)
}

fn client(row: &Row, id: String) -> Result<Client> {
    let [x, y, lat, lon] = row.position()?;
    Ok(Client {
        id,
        x,
        y,
        lat,
        lon,
        delivery_kg: row.amount(Field::Delivery)?.unwrap_or(0.0),
        pickup_kg: row.amount(Field::Pickup)?.unwrap_or(0.0),
        service_s: row.duration(Field::Service)?.unwrap_or(0.0),
        window: row.window()?,
        ..Client::default()
    })
}

fn depot(row: &Row, id: String) -> Result<Depot> {
    let [x, y, lat, lon] = row.position()?;
    let opening_cost = row.amount(Field::OpeningCost)?.unwrap_or(0.0);
    Ok(Depot {
        id,
        x,
        y,
        lat,
        lon,
        opening_cost,
        capacity_kg: row.limit(Field::Capacity, Row::amount)?,
        window: row.window()?,
        meta: None,
    })
}

fn vehicle(row: &Row, id: String) -> Result<VehicleType> {
    let preset = |name: String| {
        Preset::parse(&name).ok_or_else(|| {
            row.fault(
                Field::Preset,
                format!("{} is not a preset; write {}", quoted(&name), Preset::NAMES),
            )
        })
    };
    let preset = row.text(Field::Preset).map(preset).transpose()?;
    let count = row.limit(Field::Count, Row::amount)?;
    if count.is_some_and(|count| count.fract() != 0.0) {
        return Err(row.fault(Field::Count, "it must be a whole number"));
    }
    let part = |index| row.amount(Field::Engine(index));
    let engine = Engine {
        curb_kg: part(0)?,
        friction: part(1)?,
        speed_rps: part(2)?,
        displacement_l: part(3)?,
        drag: part(4)?,
        frontal_area_m2: part(5)?,
        drivetrain_efficiency: part(6)?,
        engine_efficiency: part(7)?,
        rolling_resistance: part(8)?,
        accessory_kw: part(9)?,
        ..Engine::default()
    };
    Ok(VehicleType {
        id,
        preset,
        capacity_kg: row.amount(Field::Capacity)?,
        fixed_cost: row.amount(Field::FixedCost)?.unwrap_or(0.0),
        count: count.map(|count| count as u32),
        max_duration_s: row.limit(Field::MaxDuration, Row::duration)?,
        engine: (engine != Engine::default()).then_some(engine),
        ..VehicleType::default()
    })
}

fn assume(file: &mut ProblemFile, sources: &Sources, defaults: &mut Vec<String>) {
    if file.vehicle_types.is_empty() && sources.vehicles.is_none() {
        file.vehicle_types = paper_fleet();
        defaults.push("vehicles: any number of L1 (4000 kg), L2 (7500 kg) and M (12500 kg), at 38, 44 and 54 a route; set with --vehicles".into());
    }
    if file.prices.is_none() {
        file.prices = Some(Prices {
            fuel_per_l: 1.7,
            co2_per_kg: 0.08,
            duration_per_min: 0.4,
            ..Prices::default()
        });
        defaults.push("prices: 1.70 a litre, 0.08 a kg of CO2, 0.40 a minute of driver time; set with --settings".into());
    }
    let prices = file.prices.clone().unwrap_or_default();
    for vehicle in file
        .vehicle_types
        .iter_mut()
        .filter(|_| prices.fuel_per_l + prices.co2_per_kg > 0.0 && sources.vehicles.is_some())
    {
        if let Some(preset) = vehicle.preset_of_size() {
            vehicle.preset = Some(preset);
            defaults.push(format!(
                "engine of {}: that of preset {}, by its capacity; set with a preset column",
                quoted(&vehicle.id),
                preset.name()
            ));
        }
    }
    if file.travel.is_none() && !sources.has_matrix {
        file.travel = Some(
            Travel {
                detour_factor: Some(1.3),
                ..Travel::straight(40.0)
            }
            .into(),
        );
        defaults.push(
            "travel: straight lines × 1.3 at 40 km/h; set with --matrix or --settings".into(),
        );
    }
    if file.fuel.is_none() {
        defaults.push("fuel: diesel, 2.68 kg of CO2 a litre; set with --settings".into());
    }
    if file.departure.is_none() {
        defaults.push("departure: flexible, so that trucks wait least; set with --settings".into());
    }
}
