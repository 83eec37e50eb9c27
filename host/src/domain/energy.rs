//! What a vehicle burns, as a problem file says it.

use greenhaul_core as core;
use schemars::JsonSchema;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::keys::{Meta, is_default};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Fuel {
    Named(FuelName),
    Custom(CustomFuel),
}

/// Tells the two forms apart first, so that an error is about the one that was meant.
pub(super) fn fuel<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Fuel>, D::Error> {
    let fuel = match Value::deserialize(deserializer)? {
        Value::Null => return Ok(None),
        Value::String(name) if name.to_lowercase().starts_with("electric") => {
            return Err(D::Error::custom(
                "electricity is no fuel; give the type a battery_kwh, or an electric preset",
            ));
        }
        name @ Value::String(_) => FuelName::deserialize(name).map(Fuel::Named),
        custom => CustomFuel::deserialize(custom).map(Fuel::Custom),
    };
    fuel.map(Some).map_err(D::Error::custom)
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FuelName {
    #[serde(alias = "Diesel")]
    Diesel,
    #[serde(alias = "Petrol")]
    Petrol,
    #[serde(alias = "HVO")]
    Hvo,
    #[serde(alias = "CNG")]
    Cng,
    Paper,
}

/// The numbers belong together.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "\"diesel\", \"petrol\", \"hvo\", \"cng\", \"paper\" or an object"
)]
pub(crate) struct CustomFuel {
    pub heating_kj_per_g: f64,
    pub density_g_per_l: f64,
    pub co2_kg_per_l: f64,
    /// CO2e from making and delivering a litre. Without it, a plan has no well-to-wheel figure.
    #[serde(default, skip_serializing_if = "is_default")]
    pub upstream_kg_per_l: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub meta: Meta,
}

/// Overrides the preset's engine. Without a preset, the first six are needed.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Engine {
    /// Empty weight.
    #[serde(skip_serializing_if = "is_default")]
    pub curb_kg: Option<f64>,
    /// In kJ per revolution and litre.
    #[serde(skip_serializing_if = "is_default")]
    pub friction: Option<f64>,
    /// Revolutions per second.
    #[serde(skip_serializing_if = "is_default")]
    pub speed_rps: Option<f64>,
    /// Engine displacement.
    #[serde(skip_serializing_if = "is_default")]
    pub displacement_l: Option<f64>,
    /// Drag coefficient.
    #[serde(skip_serializing_if = "is_default")]
    pub drag: Option<f64>,
    /// Frontal area.
    #[serde(skip_serializing_if = "is_default")]
    pub frontal_area_m2: Option<f64>,
    /// 0.45 unless given.
    #[serde(skip_serializing_if = "is_default")]
    pub drivetrain_efficiency: Option<f64>,
    /// 0.45 unless given.
    #[serde(skip_serializing_if = "is_default")]
    pub engine_efficiency: Option<f64>,
    /// 0.01 unless given.
    #[serde(skip_serializing_if = "is_default")]
    pub rolling_resistance: Option<f64>,
    /// Drawn while driving; 0 unless given.
    #[serde(skip_serializing_if = "is_default")]
    pub accessory_kw: Option<f64>,
    /// Lost in stop-and-go driving, for each kg of truck and load; 0 unless given.
    #[serde(skip_serializing_if = "is_default")]
    pub braking_w_per_kg: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

/// A payload and an engine. L1, L2 and M are the paper's trucks; real ones are named by their gross weight.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[non_exhaustive]
#[expect(missing_docs, reason = "they would split the schema's list of words")]
pub enum Preset {
    L1,
    L2,
    M,
    #[serde(rename = "van")]
    Van,
    #[serde(rename = "7.5t")]
    Rigid7,
    #[serde(rename = "12t")]
    Rigid12,
    #[serde(rename = "18t")]
    Rigid18,
    #[serde(rename = "26t")]
    Rigid26,
    #[serde(rename = "40t")]
    Articulated40,
    #[serde(rename = "electric-van")]
    ElectricVan,
    #[serde(rename = "electric-7.5t")]
    Electric7,
    #[serde(rename = "electric-12t")]
    Electric12,
    #[serde(rename = "electric-26t")]
    Electric26,
    #[serde(rename = "electric-40t")]
    Electric40,
    #[serde(rename = "cargo-bike")]
    CargoBike,
}

impl Preset {
    pub(crate) const NAMES: &str = "van, 7.5t, 12t, 18t, 26t, 40t, electric-van, electric-7.5t, electric-12t, electric-26t, electric-40t, cargo-bike, L1, L2 or M";

    pub(crate) fn core(self) -> core::Preset {
        match self {
            Self::L1 => core::Preset::L1,
            Self::L2 => core::Preset::L2,
            Self::M => core::Preset::M,
            Self::Van => core::Preset::Van,
            Self::Rigid7 => core::Preset::Rigid7,
            Self::Rigid12 => core::Preset::Rigid12,
            Self::Rigid18 => core::Preset::Rigid18,
            Self::Rigid26 => core::Preset::Rigid26,
            Self::Articulated40 => core::Preset::Articulated40,
            Self::ElectricVan => core::Preset::ElectricVan,
            Self::Electric7 => core::Preset::Electric7,
            Self::Electric12 => core::Preset::Electric12,
            Self::Electric26 => core::Preset::Electric26,
            Self::Electric40 => core::Preset::Electric40,
            Self::CargoBike => core::Preset::CargoBike,
        }
    }

    /// Its payload and engine.
    pub(crate) fn values(self) -> core::VehicleType {
        self.core().vehicle_type()
    }

    /// As a file writes it.
    pub(crate) fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().into()
    }

    /// In any case, and with spaces as people put them: `Electric 7,5 t`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let name = text
            .trim()
            .to_lowercase()
            .replace(',', ".")
            .replace(" t", "t")
            .replace([' ', '_'], "-");
        [name.to_uppercase(), name]
            .into_iter()
            .find_map(|name| Self::deserialize(Value::String(name)).ok())
    }

    /// The real vehicle that carries so much.
    pub(crate) fn of_size(capacity_kg: f64, is_electric: bool) -> Self {
        let classes = [
            (250.0, [Self::Van, Self::CargoBike]),
            (1_700.0, [Self::Van, Self::ElectricVan]),
            (4_000.0, [Self::Rigid7, Self::Electric7]),
            (7_000.0, [Self::Rigid12, Self::Electric12]),
            (11_000.0, [Self::Rigid18, Self::Electric26]),
            (17_000.0, [Self::Rigid26, Self::Electric26]),
        ];
        let class = classes
            .into_iter()
            .find(|&(most_kg, _)| capacity_kg <= most_kg);
        class.map_or([Self::Articulated40, Self::Electric40], |(_, presets)| {
            presets
        })[usize::from(is_electric)]
    }
}

/// What a type uses in 100 km at a steady speed: litres, or kWh if it is electric.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "an object such as {\"empty\": 12, \"full\": 15}"
)]
#[non_exhaustive]
pub struct Consumption {
    /// With no load.
    #[schemars(range(min = 0))]
    pub empty: f64,
    /// With its whole capacity on board. Unless given, the load adds the share that it does with the preset.
    #[serde(default, skip_serializing_if = "is_default")]
    pub full: Option<f64>,
    /// The speed that both figures are for; 50 unless given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at_kmh: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) meta: Meta,
}

impl Consumption {
    pub(crate) const USUAL_KMH: f64 = 50.0;

    /// So much in 100 km, empty and full, at that speed.
    pub fn new(empty: f64, full: f64, at_kmh: f64) -> Self {
        Self {
            empty,
            full: Some(full),
            at_kmh: Some(at_kmh),
            meta: None,
        }
    }
}

impl Fuel {
    pub(crate) fn core(&self) -> core::Fuel {
        match *self {
            Self::Named(FuelName::Diesel) => core::Fuel::DIESEL,
            Self::Named(FuelName::Petrol) => core::Fuel::PETROL,
            Self::Named(FuelName::Hvo) => core::Fuel::HVO,
            Self::Named(FuelName::Cng) => core::Fuel::CNG,
            Self::Named(FuelName::Paper) => core::Fuel::PAPER,
            Self::Custom(CustomFuel {
                heating_kj_per_g,
                density_g_per_l,
                co2_kg_per_l,
                upstream_kg_per_l,
                meta: _,
            }) => {
                let mut fuel = core::Fuel::new(heating_kj_per_g, density_g_per_l, co2_kg_per_l);
                fuel.upstream_kg_per_l = upstream_kg_per_l.unwrap_or(0.0);
                fuel
            }
        }
    }

    /// By name, if it has one.
    pub(crate) fn spelled(fuel: core::Fuel) -> Self {
        let names = [
            FuelName::Diesel,
            FuelName::Petrol,
            FuelName::Hvo,
            FuelName::Cng,
            FuelName::Paper,
        ];
        names
            .map(Self::Named)
            .into_iter()
            .find(|named| named.core() == fuel)
            .unwrap_or(Self::Custom(CustomFuel {
                heating_kj_per_g: fuel.heating_kj_per_g,
                density_g_per_l: fuel.density_g_per_l,
                co2_kg_per_l: fuel.co2_kg_per_l,
                upstream_kg_per_l: Some(fuel.upstream_kg_per_l).filter(|&kg| kg > 0.0),
                meta: None,
            }))
    }

    /// Whether it is known what making it emits.
    pub(crate) fn has_upstream(&self) -> bool {
        !matches!(
            self,
            Self::Named(FuelName::Paper)
                | Self::Custom(CustomFuel {
                    upstream_kg_per_l: None,
                    ..
                })
        )
    }
}
