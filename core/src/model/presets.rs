//! Ready-made vehicle types.

use super::problem::VehicleType;
use crate::energy::Engine;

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
