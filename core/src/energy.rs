//! The comprehensive modal emission model (CMEM), equation 5 of Leng et al. (2018), with a term for stop-and-go driving.

use crate::travel::leg::{Leg, Rates};

const GRAVITY: f64 = 9.81;
const AIR_DENSITY: f64 = 1.2041;

/// A fuel. Its numbers belong together: changing one alone misstates emissions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fuel {
    /// Heating value.
    pub heating_kj_per_g: f64,
    /// Density.
    pub density_g_per_l: f64,
    /// CO2 from burning a litre.
    pub co2_kg_per_l: f64,
    /// CO2e from making and delivering a litre: well to tank (0).
    pub upstream_kg_per_l: f64,
}

impl Fuel {
    /// Diesel. docs/energy.md has the source of each fuel's figures.
    pub const DIESEL: Self = Self::new(42.8, 832.0, 2.68).with_upstream(0.62409);
    /// Petrol.
    pub const PETROL: Self = Self::new(44.65, 742.0, 2.33984).with_upstream(0.60664);
    /// Hydrotreated vegetable oil. The CO2 that its plants took from the air is not counted.
    pub const HVO: Self = Self::new(44.0, 780.0, 0.03558).with_upstream(0.56439);
    /// Compressed natural gas. It is sold by weight, so each "litre" of it is a kg.
    pub const CNG: Self = Self::new(45.74, 1000.0, 2.57546).with_upstream(0.53078);
    /// The fuel of the paper.
    pub const PAPER: Self = Self::new(44.0, 737.0, 2.32);

    /// Any other fuel.
    pub const fn new(heating_kj_per_g: f64, density_g_per_l: f64, co2_kg_per_l: f64) -> Self {
        Self {
            heating_kj_per_g,
            density_g_per_l,
            co2_kg_per_l,
            upstream_kg_per_l: 0.0,
        }
    }

    /// Electricity as a fuel whose "litre" is a kWh.
    pub const fn electricity(grid_co2_kg_per_kwh: f64) -> Self {
        Self::new(3.6, 1000.0, grid_co2_kg_per_kwh)
    }

    const fn with_upstream(self, upstream_kg_per_l: f64) -> Self {
        Self {
            upstream_kg_per_l,
            ..self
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
    /// Power lost in braking, for each kg of the truck and its load (0). It counts by time, so the
    /// slower the traffic, the more each km and each tonne cost.
    pub braking_w_per_kg: f64,
    /// Factors on what the empty truck burns, and on what its load adds (1). [`Self::fitted`] sets them.
    pub calibration: [f64; 2],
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
            braking_w_per_kg: 0.0,
            calibration: [1.0; 2],
        }
    }

    /// Litres burnt over `leg` with `load_kg` on board.
    pub fn litres(&self, fuel: &Fuel, leg: &Leg, load_kg: f64) -> f64 {
        self.burn(fuel).of(leg, load_kg)
    }

    /// The engine that burns `empty` and `full` litres in 100 km at a steady `kmh`. Without `full`,
    /// the load's share changes as the empty truck's does.
    #[must_use]
    pub fn fitted(
        mut self,
        fuel: &Fuel,
        capacity_kg: f64,
        empty: f64,
        full: Option<f64>,
        kmh: f64,
    ) -> Self {
        self.calibration = [1.0; 2];
        let leg = Leg::steady(1e5, 3.6e5 / kmh);
        let [bare, laden] = [0.0, capacity_kg].map(|load_kg| self.litres(fuel, &leg, load_kg));
        let ratio = |wanted: f64, modelled: f64| {
            if wanted == 0.0 {
                0.0
            } else {
                wanted / modelled
            }
        };
        self.calibration = [
            ratio(empty, bare),
            full.map_or(ratio(empty, bare), |full| ratio(full - empty, laden - bare)),
        ];
        self
    }

    /// Litres for each unit of a leg.
    pub(crate) fn burn(&self, fuel: &Fuel) -> Rates {
        let per_kj = 1.0 / (fuel.heating_kj_per_g * fuel.density_g_per_l);
        let per_joule_at_wheel =
            per_kj / (1000.0 * self.drivetrain_efficiency * self.engine_efficiency);
        let idle_kw = self.friction * self.speed_rps * self.displacement_l
            + self.accessory_kw / self.engine_efficiency;
        let per_kg_metre = GRAVITY * self.rolling_resistance * per_joule_at_wheel;
        let per_kg_second = self.braking_w_per_kg * per_joule_at_wheel;
        let [empty, load] = self.calibration;
        Rates {
            per_second: empty * (idle_kw * per_kj + self.curb_kg * per_kg_second),
            per_metre: empty * (self.curb_kg * per_kg_metre),
            per_drag: empty
                * (0.5 * self.drag * AIR_DENSITY * self.frontal_area_m2 * per_joule_at_wheel),
            per_kg_metre: load * per_kg_metre,
            per_kg_second: load * per_kg_second,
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
