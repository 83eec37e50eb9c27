//! Ready-made vehicle types. docs/energy.md sets each real one beside the published figures that it is fitted to.

use super::problem::VehicleType;
use crate::energy::Engine;

/// A payload and an engine. Real trucks are named by their gross weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// The paper's light truck, 4,000 kg payload. The paper's engine values are recalled from
    /// Koç et al. (2016), and were not checked against it.
    L1,
    /// The paper's light truck, 7,500 kg payload.
    L2,
    /// The paper's medium truck, 12,500 kg payload.
    M,
    /// Up to 3.5 t.
    Van,
    /// A rigid truck of 7.5 t.
    Rigid7,
    /// A rigid truck of 12 t.
    Rigid12,
    /// A rigid truck of 18 t.
    Rigid18,
    /// A rigid truck of 26 t.
    Rigid26,
    /// An articulated truck of 40 t.
    Articulated40,
    /// Up to 3.5 t.
    ElectricVan,
    /// A rigid truck of 7.5 t.
    Electric7,
    /// A rigid truck of 12 t.
    Electric12,
    /// A rigid truck of 26 t.
    Electric26,
    /// An articulated truck of 40 t.
    Electric40,
    /// With electric assistance. Its empty weight includes the rider.
    CargoBike,
}

/// The empty weight in kg, Cd·A in m², the rolling resistance, and the braking in W per kg.
type Body = [f64; 4];

const fn real([curb_kg, drag_area_m2, rolling_resistance, braking_w_per_kg]: Body) -> Engine {
    const DRAG: f64 = 0.5;
    Engine {
        rolling_resistance,
        braking_w_per_kg,
        ..Engine::new(curb_kg, 0.0, 0.0, 0.0, DRAG, drag_area_m2 / DRAG)
    }
}

/// `idle_kw` is the fuel that the running engine takes whatever it drives.
const fn diesel(body: Body, displacement_l: f64, idle_kw: f64) -> Engine {
    const SPEED_RPS: f64 = 25.0;
    Engine {
        friction: idle_kw / (SPEED_RPS * displacement_l),
        speed_rps: SPEED_RPS,
        displacement_l,
        drivetrain_efficiency: 0.9,
        engine_efficiency: 0.405,
        ..real(body)
    }
}

const fn electric(body: Body, accessory_kw: f64) -> Engine {
    Engine {
        accessory_kw,
        drivetrain_efficiency: 0.97,
        engine_efficiency: 0.89,
        ..real(body)
    }
}

impl Preset {
    /// The payload in kg, the engine, and the battery in kWh.
    const fn parts(self) -> (f64, Engine, Option<f64>) {
        match self {
            Self::L1 => (
                4000.0,
                Engine::new(3500.0, 0.25, 38.34, 4.5, 0.60, 7.0),
                None,
            ),
            Self::L2 => (
                7500.0,
                Engine::new(4500.0, 0.23, 37.45, 4.5, 0.64, 7.4),
                None,
            ),
            Self::M => (
                12500.0,
                Engine::new(5500.0, 0.20, 36.67, 6.9, 0.70, 8.0),
                None,
            ),
            Self::Van => (1200.0, diesel([2100.0, 2.4, 0.009, 0.4], 2.0, 21.0), None),
            Self::Rigid7 => (3500.0, diesel([4000.0, 3.4, 0.0055, 0.25], 4.0, 25.0), None),
            Self::Rigid12 => (5650.0, diesel([6350.0, 3.8, 0.0055, 0.45], 6.0, 34.0), None),
            Self::Rigid18 => (8500.0, diesel([9500.0, 3.5, 0.005, 0.5], 8.0, 44.0), None),
            Self::Rigid26 => (
                13000.0,
                diesel([13000.0, 3.5, 0.005, 0.65], 11.0, 44.0),
                None,
            ),
            Self::Articulated40 => (
                25000.0,
                diesel([15000.0, 3.6, 0.0045, 0.55], 13.0, 54.0),
                None,
            ),
            Self::ElectricVan => (1000.0, electric([2500.0, 2.5, 0.01, 0.18], 3.0), Some(70.0)),
            Self::Electric7 => (
                2800.0,
                electric([4700.0, 3.4, 0.0065, 0.2], 4.0),
                Some(150.0),
            ),
            Self::Electric12 => (
                5000.0,
                electric([7000.0, 4.6, 0.007, 0.28], 6.0),
                Some(315.0),
            ),
            Self::Electric26 => (
                12000.0,
                electric([14000.0, 5.5, 0.006, 0.32], 6.0),
                Some(340.0),
            ),
            Self::Electric40 => (
                22000.0,
                electric([18000.0, 4.0, 0.0045, 0.2], 4.5),
                Some(578.0),
            ),
            Self::CargoBike => (100.0, electric([120.0, 0.89, 0.006, 0.15], 0.0), Some(0.5)),
        }
    }

    /// The preset's payload and engine, with no fixed cost. An electric one needs its
    /// [battery](Self::battery_kwh) in the type's [rules](crate::VehicleRules) too.
    pub const fn vehicle_type(self) -> VehicleType {
        let (capacity_kg, engine, _) = self.parts();
        let mut vehicle = VehicleType::carrying(capacity_kg);
        vehicle.engine = Some(engine);
        vehicle
    }

    /// What it may use in a day, if it is electric.
    pub const fn battery_kwh(self) -> Option<f64> {
        self.parts().2
    }
}
