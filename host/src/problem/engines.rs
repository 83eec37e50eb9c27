//! Each vehicle type's engine, from its preset, its overrides and its consumption; and what a route emits.

use greenhaul_core as core;

use super::indexed::Problem;
use crate::domain::energy::{Consumption, Engine, Fuel};
use crate::domain::plan::{Leg, Route};
use crate::domain::problem::{ProblemFile, VehicleType};
use crate::error::{Result, refuse};
use crate::words::quoted;

/// In litres or kWh for 100 km.
const MOST_CONSUMPTION: f64 = 1e4;

pub(super) fn of_type(
    given: &VehicleType,
    capacity_kg: f64,
    file: &ProblemFile,
) -> Result<Option<core::Engine>> {
    let preset = given.preset.or(given.assumed_preset());
    if let Some(preset) =
        preset.filter(|preset| given.battery_kwh.is_some() && preset.core().battery_kwh().is_none())
    {
        refuse!(
            "it has a battery_kwh, but the preset {} burns fuel; take the preset off, or name an electric one",
            preset.name()
        );
    }
    if given.battery().is_some() && file.grid_co2_kg_per_kwh.is_none() {
        refuse!(
            "it is electric, so the problem needs grid_co2_kg_per_kwh; add what a kWh from your grid emits, such as 0.3 (with spreadsheets, to the --settings file)"
        );
    }
    let mut engine = preset.and_then(|preset| preset.values().engine);
    if let Some(overrides) = &given.engine {
        engine = Some(overridden(engine, overrides)?);
    }
    let fuel = match given.battery() {
        Some(_) => core::Fuel::electricity(0.0),
        None => given
            .fuel
            .as_ref()
            .or(file.fuel.as_ref())
            .map_or(core::Fuel::DIESEL, Fuel::core),
    };
    match engine.zip(given.consumption.as_ref()) {
        Some((engine, consumption)) => fitted(engine, &fuel, capacity_kg, consumption).map(Some),
        None => Ok(engine),
    }
}

fn fitted(
    engine: core::Engine,
    fuel: &core::Fuel,
    capacity_kg: f64,
    given: &Consumption,
) -> Result<core::Engine> {
    let &Consumption {
        empty,
        full,
        at_kmh,
        meta: _,
    } = given;
    let kmh = at_kmh.unwrap_or(Consumption::USUAL_KMH);
    if !(0.0..=MOST_CONSUMPTION).contains(&empty) {
        refuse!(
            "consumption.empty is {empty}; it must be between 0 and {MOST_CONSUMPTION}, for 100 km"
        );
    } else if let Some(full) = full.filter(|full| !(empty..=MOST_CONSUMPTION).contains(full)) {
        refuse!(
            "consumption.full is {full}; it must be between consumption.empty, {empty}, and {MOST_CONSUMPTION}"
        );
    } else if !(1.0..=200.0).contains(&kmh) {
        refuse!("consumption.at_kmh is {kmh}; it must be between 1 and 200");
    }
    let engine = engine.fitted(fuel, capacity_kg, empty, full, kmh);
    // Any other fault is the engine's or the fuel's own, and gets its own message.
    if engine.calibration.contains(&f64::INFINITY) {
        refuse!(
            "consumption cannot be fitted, as this engine or its load uses nothing; check capacity_kg and engine"
        );
    }
    Ok(engine)
}

fn overridden(preset: Option<core::Engine>, overrides: &Engine) -> Result<core::Engine> {
    let &Engine {
        curb_kg,
        friction,
        speed_rps,
        displacement_l,
        drag,
        frontal_area_m2,
        drivetrain_efficiency,
        engine_efficiency,
        rolling_resistance,
        accessory_kw,
        braking_w_per_kg,
        meta: _,
    } = overrides;
    let unknown = f64::NAN;
    let mut engine = preset.unwrap_or(core::Engine::new(
        unknown, unknown, unknown, unknown, unknown, unknown,
    ));
    for (key, value, field) in [
        ("curb_kg", curb_kg, &mut engine.curb_kg),
        ("friction", friction, &mut engine.friction),
        ("speed_rps", speed_rps, &mut engine.speed_rps),
        ("displacement_l", displacement_l, &mut engine.displacement_l),
        ("drag", drag, &mut engine.drag),
        (
            "frontal_area_m2",
            frontal_area_m2,
            &mut engine.frontal_area_m2,
        ),
        (
            "drivetrain_efficiency",
            drivetrain_efficiency,
            &mut engine.drivetrain_efficiency,
        ),
        (
            "engine_efficiency",
            engine_efficiency,
            &mut engine.engine_efficiency,
        ),
        (
            "rolling_resistance",
            rolling_resistance,
            &mut engine.rolling_resistance,
        ),
        ("accessory_kw", accessory_kw, &mut engine.accessory_kw),
        (
            "braking_w_per_kg",
            braking_w_per_kg,
            &mut engine.braking_w_per_kg,
        ),
    ] {
        *field = value.unwrap_or(*field);
        if field.is_nan() {
            refuse!("engine.{key} is missing; add it, or start from a preset");
        }
    }
    Ok(engine)
}

impl Problem {
    pub(crate) fn is_electric(&self, vehicle_type: usize) -> bool {
        self.vehicle_rules(vehicle_type).battery_kwh.is_some()
    }

    /// The litres, or the kWh, of a drive.
    pub(crate) fn uses(&self, vehicle_type: usize, leg: &core::Leg, load_kg: f64) -> f64 {
        let (engine, fuel) = (
            self.vehicle_types[vehicle_type].engine,
            self.core().fuel_of_type(vehicle_type),
        );
        engine.map_or(0.0, |engine| engine.litres(&fuel, leg, load_kg))
    }

    /// The leg, with so many litres or kWh.
    pub(crate) fn using(&self, vehicle_type: usize, used: f64, leg: Leg) -> Leg {
        let energy_kwh = self.is_electric(vehicle_type).then_some(used);
        Leg {
            fuel_l: used - energy_kwh.unwrap_or(0.0),
            energy_kwh,
            ..leg
        }
    }

    /// The CO2 that a route pays for.
    pub(crate) fn co2_kg(&self, route: &Route) -> f64 {
        let fuel = self
            .core()
            .fuel_of_type(self.vehicle_index[&route.vehicle_type]);
        (route.fuel_l() + route.energy_kwh()) * fuel.co2_kg_per_l
    }

    /// Whether it is known what making a type's fuel emits.
    pub(crate) fn has_upstream(&self, vehicle_type: usize) -> bool {
        let fuel = self.file.vehicle_types[vehicle_type]
            .fuel
            .as_ref()
            .or(self.file.fuel.as_ref());
        self.is_electric(vehicle_type) || fuel.is_none_or(Fuel::has_upstream)
    }

    /// Says which preset each type has been given by its size.
    pub(crate) fn assumed_presets(&self) -> Vec<String> {
        let words = |given: &VehicleType| {
            let name = given.assumed_preset()?.name();
            let how = if given.consumption.is_some() {
                ", fitted to its consumption"
            } else {
                "; set with a preset or a consumption"
            };
            Some(format!(
                "engine of {}: that of preset {name}, by its capacity{how}",
                quoted(&given.id)
            ))
        };
        self.file.vehicle_types.iter().filter_map(words).collect()
    }
}
