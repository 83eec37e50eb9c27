//! The comprehensive modal emission model (CMEM), written out from the formula in docs/model.md.
//!
//! Only the constants of the named fuels and the presets come from the core.

use greenhaul_core as core;

use super::travel::Stretch;
use crate::domain::problem::{self as file, CustomFuel, FuelName};

const GRAVITY: f64 = 9.81;
const AIR_DENSITY: f64 = 1.2041;

pub(super) struct Fuel {
    kj_per_l: f64,
    pub co2_kg_per_l: f64,
}

impl Fuel {
    pub fn of(given: Option<&file::Fuel>) -> Self {
        let named = |fuel: core::Fuel| Self {
            kj_per_l: fuel.heating_kj_per_g * fuel.density_g_per_l,
            co2_kg_per_l: fuel.co2_kg_per_l,
        };
        match given {
            None | Some(file::Fuel::Named(FuelName::Diesel)) => named(core::Fuel::DIESEL),
            Some(file::Fuel::Named(FuelName::Paper)) => named(core::Fuel::PAPER),
            Some(&file::Fuel::Custom(CustomFuel {
                heating_kj_per_g,
                density_g_per_l,
                co2_kg_per_l,
                meta: _,
            })) => Self {
                kj_per_l: heating_kj_per_g * density_g_per_l,
                co2_kg_per_l,
            },
        }
    }
}

/// The terms of the formula that depend on the truck alone.
pub(super) struct Cmem {
    /// k·N·V + P_acc/η
    idle_kw: f64,
    curb_kg: f64,
    rolling_resistance: f64,
    /// Cd·A
    drag_area_m2: f64,
    /// η_tf·η
    efficiency: f64,
}

impl Cmem {
    /// `None` for a vehicle type without an engine.
    pub fn of(preset: Option<core::Engine>, overrides: Option<&file::Engine>) -> Option<Self> {
        // Without a preset, a valid problem overrides each of the six zeros.
        let bare = core::Engine::new(0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
        let base = preset.or(overrides.map(|_| bare))?;
        let file::Engine {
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
            meta: _,
        } = *overrides.unwrap_or(&file::Engine::default());
        let engine_efficiency = engine_efficiency.unwrap_or(base.engine_efficiency);
        Some(Self {
            idle_kw: friction.unwrap_or(base.friction)
                * speed_rps.unwrap_or(base.speed_rps)
                * displacement_l.unwrap_or(base.displacement_l)
                + accessory_kw.unwrap_or(base.accessory_kw) / engine_efficiency,
            curb_kg: curb_kg.unwrap_or(base.curb_kg),
            rolling_resistance: rolling_resistance.unwrap_or(base.rolling_resistance),
            drag_area_m2: drag.unwrap_or(base.drag)
                * frontal_area_m2.unwrap_or(base.frontal_area_m2),
            efficiency: drivetrain_efficiency.unwrap_or(base.drivetrain_efficiency)
                * engine_efficiency,
        })
    }

    pub fn litres(&self, fuel: &Fuel, Stretch { km, seconds }: Stretch, load_kg: f64) -> f64 {
        let metres = km * 1000.0;
        let speed = if seconds > 0.0 { metres / seconds } else { 0.0 };
        let newtons = (self.curb_kg + load_kg) * GRAVITY * self.rolling_resistance
            + 0.5 * self.drag_area_m2 * AIR_DENSITY * speed * speed;
        (self.idle_kw * seconds + newtons * metres / (1000.0 * self.efficiency)) / fuel.kj_per_l
    }
}
