//! The parts of a real fleet's rules: own prices, reloads, breaks, rest and shipments.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::keys::{Meta, is_default};
use super::time::Time;

/// Amounts in units beside kg, by the unit's name, such as `pallets` or `m3`.
pub type Amounts = BTreeMap<String, f64>;

/// A vehicle type's own prices. Each that is given replaces the problem's.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct VehiclePrices {
    /// For each litre burnt.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub fuel_per_l: Option<f64>,
    /// For each kg emitted.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub co2_per_kg: Option<f64>,
    /// For waiting until a window opens.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub wait_per_min: Option<f64>,
    /// For each km driven.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub distance_per_km: Option<f64>,
    /// From departure to return: wages.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub duration_per_min: Option<f64>,
    /// For time at the wheel.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub driving_per_min: Option<f64>,
    /// For starting service after a client's last window closes.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub late_per_min: Option<f64>,
    /// For each kWh used.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub electricity_per_kwh: Option<f64>,
    /// For setup and service at clients.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub service_per_min: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

/// A truck may come back to its start depot, unload, and leave again.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Reloads {
    /// How often in a day.
    pub max: u32,
    /// The least time that it then stays at the depot.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub duration_s: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl Reloads {
    /// At most `max` times, each for at least `duration_s`.
    pub fn new(max: u32, duration_s: f64) -> Self {
        Self {
            max,
            duration_s,
            meta: None,
        }
    }
}

/// A break that is owed if the truck leaves before its window opens and ends after it closes.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Break {
    /// Its length.
    #[schemars(range(min = 0))]
    pub duration_s: f64,
    /// When it must start.
    pub(crate) window: [Time; 2],
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

/// A break that a truck takes however short its day is.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RequiredBreak {
    /// Its length.
    #[schemars(range(min = 0))]
    pub duration_s: f64,
    /// It starts in one of these, which are in order; at any time unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) windows: Vec<[Time; 2]>,
    /// The most that the truck may have on board meanwhile; unlimited unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub max_load_kg: Option<f64>,
    /// The same in units beside kg.
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_load: Amounts,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

/// A limit on driving without a break.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Rest {
    /// The most driving between two rests.
    #[schemars(range(min = 0))]
    pub after_driving_s: f64,
    /// The shortest break that counts as a rest.
    #[schemars(range(min = 0))]
    pub duration_s: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl Rest {
    /// A rest of `duration_s` after at most `after_driving_s` at the wheel.
    pub fn new(after_driving_s: f64, duration_s: f64) -> Self {
        Self {
            after_driving_s,
            duration_s,
            meta: None,
        }
    }
}

/// Goods that are loaded at one client and unloaded at another, later on the same trip.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Shipment {
    /// The id of the client where it is loaded.
    pub from: String,
    /// The id of the client where it is unloaded.
    pub to: String,
    /// Its weight.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub kg: f64,
    /// Its size in the other units.
    #[serde(default, skip_serializing_if = "is_default")]
    pub amount: Amounts,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl Shipment {
    /// So many kg between the clients with these ids.
    pub fn new(from: impl Into<String>, to: impl Into<String>, kg: f64) -> Self {
        Self {
            from: from.into(),
            to: to.into(),
            kg,
            ..Self::default()
        }
    }
}
