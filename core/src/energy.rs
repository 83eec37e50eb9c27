//! The comprehensive modal emission model (CMEM), equation 5 of Leng et al. (2018).

use crate::travel::leg::{Leg, Rates};

const GRAVITY: f64 = 9.81;
const AIR_DENSITY: f64 = 1.2041;

/// A fuel. Its three numbers belong together: changing one alone misstates emissions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fuel {
    /// Heating value.
    pub heating_kj_per_g: f64,
    /// Density.
    pub density_g_per_l: f64,
    /// CO2 from burning a litre.
    pub co2_kg_per_l: f64,
}

impl Fuel {
    /// Diesel, tank to wheel.
    pub const DIESEL: Self = Self::new(42.8, 832.0, 2.68);
    /// The fuel of the paper.
    pub const PAPER: Self = Self::new(44.0, 737.0, 2.32);

    /// Any other fuel.
    pub const fn new(heating_kj_per_g: f64, density_g_per_l: f64, co2_kg_per_l: f64) -> Self {
        Self {
            heating_kj_per_g,
            density_g_per_l,
            co2_kg_per_l,
        }
    }
}

/// What CMEM needs to know of a truck.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Engine {
    /// Empty weight.
    pub curb_kg: f64,
    /// Friction factor k, in kJ per revolution and litre.
    pub friction: f64,
    /// Engine speed N, in revolutions per second.
    pub speed_rps: f64,
    /// Displacement V.
    pub displacement_l: f64,
    /// Drag coefficient Cd.
    pub drag: f64,
    /// Frontal area A.
    pub frontal_area_m2: f64,
    /// η_tf (0.45).
    pub drivetrain_efficiency: f64,
    /// η (0.45).
    pub engine_efficiency: f64,
    /// Cr (0.01).
    pub rolling_resistance: f64,
    /// Power drawn by accessories while driving (0).
    pub accessory_kw: f64,
}

impl Engine {
    /// An engine with the default efficiencies, rolling resistance and accessories.
    pub const fn new(
        curb_kg: f64,
        friction: f64,
        speed_rps: f64,
        displacement_l: f64,
        drag: f64,
        frontal_area_m2: f64,
    ) -> Self {
        Self {
            curb_kg,
            friction,
            speed_rps,
            displacement_l,
            drag,
            frontal_area_m2,
            drivetrain_efficiency: 0.45,
            engine_efficiency: 0.45,
            rolling_resistance: 0.01,
            accessory_kw: 0.0,
        }
    }

    /// Litres burnt over `leg` with `load_kg` on board.
    pub fn litres(&self, fuel: &Fuel, leg: &Leg, load_kg: f64) -> f64 {
        self.burn(fuel).of(leg, load_kg)
    }

    /// Litres for each unit of a leg.
    pub(crate) fn burn(&self, fuel: &Fuel) -> Rates {
        let per_kj = 1.0 / (fuel.heating_kj_per_g * fuel.density_g_per_l);
        let per_joule_at_wheel =
            per_kj / (1000.0 * self.drivetrain_efficiency * self.engine_efficiency);
        let idle_kw = self.friction * self.speed_rps * self.displacement_l
            + self.accessory_kw / self.engine_efficiency;
        let per_kg_metre = GRAVITY * self.rolling_resistance * per_joule_at_wheel;
        Rates {
            per_second: idle_kw * per_kj,
            per_metre: self.curb_kg * per_kg_metre,
            per_drag: 0.5 * self.drag * AIR_DENSITY * self.frontal_area_m2 * per_joule_at_wheel,
            per_kg_metre,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn litres_per_100_km(kmh: f64, load_kg: f64) -> f64 {
        let mut engine = Engine::new(6350.0, 0.2, 33.0, 5.0, 0.7, 3.912);
        (engine.drivetrain_efficiency, engine.engine_efficiency) = (0.4, 0.9);
        engine.litres(&Fuel::PAPER, &Leg::steady(1e5, 3.6e5 / kmh), load_kg)
    }

    #[test]
    fn equation_5_gives_the_check_values() {
        assert!((litres_per_100_km(50.0, 0.0) - 15.3873).abs() < 1e-4);
        assert!((litres_per_100_km(50.0, 3650.0) - 18.4545).abs() < 1e-4);
        let least = litres_per_100_km(55.19, 0.0);
        assert!(least < litres_per_100_km(55.1, 0.0) && least < litres_per_100_km(55.3, 0.0));
    }
}
