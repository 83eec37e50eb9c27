//! The comprehensive modal emission model (CMEM), written out from the formula in docs/model.md.
//!
//! Only the constants of the named fuels and the presets come from the core.

use greenhaul_core as core;

use super::travel::Stretch;
use crate::domain::energy::{self as file, Consumption, CustomFuel};

const GRAVITY: f64 = 9.81;
const AIR_DENSITY: f64 = 1.2041;
const KJ_PER_KWH: f64 = 3600.0;

/// What a vehicle type runs on. For electricity, a litre is a kWh.
#[derive(Clone, Copy)]
pub(super) struct Fuel {
    kj_per_l: f64,
    pub co2_kg_per_l: f64,
    /// From making it, if that is known.
    pub upstream_kg_per_l: Option<f64>,
}

impl Fuel {
    pub fn of(given: Option<&file::Fuel>) -> Self {
        if let Some(&file::Fuel::Custom(CustomFuel {
            heating_kj_per_g,
            density_g_per_l,
            co2_kg_per_l,
            upstream_kg_per_l,
            meta: _,
        })) = given
        {
            return Self {
                kj_per_l: heating_kj_per_g * density_g_per_l,
                co2_kg_per_l,
                upstream_kg_per_l,
            };
        }
        let named = given.map_or(core::Fuel::DIESEL, file::Fuel::core);
        Self {
            kj_per_l: named.heating_kj_per_g * named.density_g_per_l,
            co2_kg_per_l: named.co2_kg_per_l,
            upstream_kg_per_l: Some(named.upstream_kg_per_l).filter(|&kg| kg > 0.0),
        }
    }

    pub fn electricity(grid_co2_kg_per_kwh: f64) -> Self {
        Self {
            kj_per_l: KJ_PER_KWH,
            co2_kg_per_l: grid_co2_kg_per_kwh,
            upstream_kg_per_l: Some(0.0),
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
    braking_w_per_kg: f64,
    /// On what the empty truck uses, and on what its load adds.
    scales: [f64; 2],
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
            braking_w_per_kg,
            meta: _,
        } = *overrides.unwrap_or(&file::Engine::default());
        let engine_efficiency = engine_efficiency.unwrap_or(base.engine_efficiency);
        Some(Self {
            idle_kw: friction.unwrap_or(base.friction)
                * speed_rps.unwrap_or(base.speed_rps)
                * displacement_l.unwrap_or(base.displacement_l)
                + accessory_kw.unwrap_or(base.accessory_kw) / engine_efficiency,
            curb_kg: curb_kg.unwrap_or(base.curb_kg),
            braking_w_per_kg: braking_w_per_kg.unwrap_or(base.braking_w_per_kg),
            scales: [1.0; 2],
            rolling_resistance: rolling_resistance.unwrap_or(base.rolling_resistance),
            drag_area_m2: drag.unwrap_or(base.drag)
                * frontal_area_m2.unwrap_or(base.frontal_area_m2),
            efficiency: drivetrain_efficiency.unwrap_or(base.drivetrain_efficiency)
                * engine_efficiency,
        })
    }

    pub fn fitted(self, fuel: &Fuel, capacity_kg: f64, given: &Consumption) -> Self {
        let &Consumption {
            empty,
            full,
            at_kmh,
            meta: _,
        } = given;
        let stretch = Stretch {
            km: 100.0,
            seconds: 100.0 / at_kmh.unwrap_or(Consumption::USUAL_KMH) * 3600.0,
        };
        let (bare, laden) = (
            self.litres(fuel, stretch, 0.0),
            self.litres(fuel, stretch, capacity_kg),
        );
        let scale = |wanted: f64, found: f64| if wanted > 0.0 { wanted / found } else { 0.0 };
        let of_load = full.map_or(scale(empty, bare), |full| scale(full - empty, laden - bare));
        Self {
            scales: [scale(empty, bare), of_load],
            ..self
        }
    }

    pub fn litres(&self, fuel: &Fuel, Stretch { km, seconds }: Stretch, load_kg: f64) -> f64 {
        let metres = km * 1000.0;
        let speed = if seconds > 0.0 { metres / seconds } else { 0.0 };
        let kj = |joules_at_wheel: f64| joules_at_wheel / (1000.0 * self.efficiency);
        let kj_per_kg =
            kj(GRAVITY * self.rolling_resistance * metres + self.braking_w_per_kg * seconds);
        let empty_kj = self.idle_kw * seconds
            + self.curb_kg * kj_per_kg
            + kj(0.5 * self.drag_area_m2 * AIR_DENSITY * speed * speed * metres);
        (self.scales[0] * empty_kj + self.scales[1] * load_kg * kj_per_kg) / fuel.kj_per_l
    }
}
