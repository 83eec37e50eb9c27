//! The comprehensive modal emission model (CMEM), equation 5 of Leng et al. (2018).

use crate::{Leg, Problem, VehicleType};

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

    fn burn(&self, fuel: &Fuel) -> Rates {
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

/// The three trucks of the paper. Their engine values are recalled from Koç et al. (2016) and
/// were not checked against it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// Light, 4,000 kg payload.
    L1,
    /// Light, 7,500 kg payload.
    L2,
    /// Medium, 12,500 kg payload.
    M,
}

impl Preset {
    /// The preset's payload and engine, with no fixed cost.
    pub const fn vehicle_type(self) -> VehicleType {
        let (capacity_kg, engine) = match self {
            Self::L1 => (4000.0, Engine::new(3500.0, 0.25, 38.34, 4.5, 0.60, 7.0)),
            Self::L2 => (7500.0, Engine::new(4500.0, 0.23, 37.45, 4.5, 0.64, 7.4)),
            Self::M => (12500.0, Engine::new(5500.0, 0.20, 36.67, 6.9, 0.70, 8.0)),
        };
        let mut vehicle = VehicleType::carrying(capacity_kg);
        vehicle.engine = Some(engine);
        vehicle
    }
}

/// Litres, or money, as a linear function of a leg and its load.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rates {
    pub per_second: f64,
    pub per_metre: f64,
    pub per_drag: f64,
    pub per_kg_metre: f64,
}

impl Rates {
    /// The money that driving costs `vehicle`: fuel, CO2 and distance.
    pub fn money(problem: &Problem, vehicle: &VehicleType) -> Self {
        let burn = vehicle
            .engine
            .map(|engine| engine.burn(&problem.fuel))
            .unwrap_or_default();
        let per_litre = problem.price_per_litre();
        Self {
            per_second: burn.per_second * per_litre,
            per_metre: burn.per_metre * per_litre + problem.prices.distance_per_km / 1000.0,
            per_drag: burn.per_drag * per_litre,
            per_kg_metre: burn.per_kg_metre * per_litre,
        }
    }

    pub fn of(&self, leg: &Leg, load_kg: f64) -> f64 {
        self.per_second * leg.seconds
            + self.per_drag * leg.drag
            + (self.per_metre + self.per_kg_metre * load_kg) * leg.metres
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
