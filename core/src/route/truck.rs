//! A vehicle type with everything that applies to it.

use crate::model::fleet::VehicleRules;
use crate::model::prices::Prices;
use crate::model::problem::VehicleType;

#[derive(Clone, Copy)]
pub(crate) struct Truck<'t> {
    pub vehicle: VehicleType,
    pub rules: &'t VehicleRules,
    pub prices: &'t Prices,
}
