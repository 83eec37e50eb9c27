//! VROOM's input as it is written. Times are seconds, and positions are `[lon, lat]`.

use std::collections::{BTreeMap, BTreeSet};

use greenhaul_core::limits;
use serde::{Deserialize, Deserializer};

use crate::domain::bounds::at_most;

pub(super) type Amount = Vec<u32>;
/// Both ends count as inside it.
pub(super) type Window = [u32; 2];
pub(super) type Rows = Vec<Vec<u32>>;

pub(super) const ALWAYS: Window = [0, u32::MAX];
pub(crate) const DEFAULT_PROFILE: &str = "car";
pub(super) const DEFAULT_PER_HOUR: u32 = 3600;

/// For a key that may be left out, but may not be null.
fn given<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

fn always() -> Vec<Window> {
    vec![ALWAYS]
}

/// An input, and the keys in it that VROOM does not know.
pub(super) struct Noted {
    pub input: Input,
    /// Such as `vehicles[].colour`.
    pub unknown: BTreeSet<String>,
}

impl<'de> Deserialize<'de> for Noted {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        const MOST_NAMED: usize = 100;
        let mut unknown = BTreeSet::new();
        let input = serde_ignored::deserialize(deserializer, |path| {
            if unknown.len() < MOST_NAMED {
                unknown.insert(key_name(&path));
            }
        })?;
        Ok(Self { input, unknown })
    }
}

fn key_name(path: &serde_ignored::Path) -> String {
    use serde_ignored::Path;
    match path {
        Path::Root => String::new(),
        Path::Seq { parent, .. } => key_name(parent) + "[]",
        Path::Map {
            parent: Path::Root,
            key,
        } => key.clone(),
        Path::Map { parent, key } => format!("{}.{key}", key_name(parent)),
        Path::Some { parent }
        | Path::NewtypeStruct { parent }
        | Path::NewtypeVariant { parent } => key_name(parent),
    }
}

#[derive(Deserialize)]
pub(super) struct Input {
    #[serde(deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub vehicles: Vec<Vehicle>,
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub jobs: Vec<Job>,
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub shipments: Vec<Shipment>,
    #[serde(default, deserialize_with = "given")]
    pub matrices: Option<BTreeMap<String, Matrices>>,
    /// The old way to give the durations of the default profile.
    #[serde(default, deserialize_with = "given")]
    pub matrix: Option<Rows>,
}

#[derive(Default, Deserialize)]
pub(super) struct Matrices {
    #[serde(default, deserialize_with = "given")]
    pub durations: Option<Rows>,
    #[serde(default, deserialize_with = "given")]
    pub distances: Option<Rows>,
    #[serde(default, deserialize_with = "given")]
    pub costs: Option<Rows>,
}

/// A job, or one end of a shipment.
#[derive(Deserialize)]
pub(super) struct Job {
    pub id: u64,
    #[serde(default)]
    pub description: String,
    #[serde(default, deserialize_with = "given")]
    pub location: Option<Vec<f64>>,
    #[serde(default, deserialize_with = "given")]
    pub location_index: Option<u32>,
    #[serde(default)]
    pub setup: u32,
    #[serde(default)]
    pub service: u32,
    #[serde(default)]
    pub setup_per_type: BTreeMap<String, u32>,
    #[serde(default)]
    pub service_per_type: BTreeMap<String, u32>,
    #[serde(default = "always")]
    pub time_windows: Vec<Window>,
    // An end of a shipment has the shipment's in place of these.
    #[serde(default, deserialize_with = "given")]
    pub delivery: Option<Amount>,
    #[serde(default, deserialize_with = "given")]
    pub pickup: Option<Amount>,
    /// The old name of `delivery`.
    #[serde(default, deserialize_with = "given")]
    pub amount: Option<Amount>,
    #[serde(default)]
    pub skills: BTreeSet<u32>,
    #[serde(default)]
    pub priority: u32,
}

#[derive(Deserialize)]
pub(super) struct Shipment {
    pub pickup: Job,
    pub delivery: Job,
    #[serde(default, deserialize_with = "given")]
    pub amount: Option<Amount>,
    #[serde(default)]
    pub skills: BTreeSet<u32>,
    #[serde(default)]
    pub priority: u32,
}

#[derive(Deserialize)]
pub(super) struct Vehicle {
    pub id: u64,
    #[serde(default)]
    pub profile: String,
    #[serde(default)]
    pub description: String,
    #[serde(default, rename = "type")]
    pub kind: String,
    #[serde(default, deserialize_with = "given")]
    pub start: Option<Vec<f64>>,
    #[serde(default, deserialize_with = "given")]
    pub start_index: Option<u32>,
    #[serde(default, deserialize_with = "given")]
    pub end: Option<Vec<f64>>,
    #[serde(default, deserialize_with = "given")]
    pub end_index: Option<u32>,
    #[serde(default, deserialize_with = "given")]
    pub capacity: Option<Amount>,
    #[serde(default)]
    pub skills: BTreeSet<u32>,
    #[serde(default, deserialize_with = "given")]
    pub time_window: Option<Window>,
    #[serde(
        default,
        deserialize_with = "at_most::<{ limits::REQUIRED_BREAKS }, _, _>"
    )]
    pub breaks: Vec<Break>,
    #[serde(default)]
    pub costs: Costs,
    #[serde(default, deserialize_with = "given")]
    pub speed_factor: Option<f64>,
    #[serde(default, deserialize_with = "given")]
    pub max_tasks: Option<u32>,
    #[serde(default, deserialize_with = "given")]
    pub max_travel_time: Option<u32>,
    #[serde(default, deserialize_with = "given")]
    pub max_distance: Option<u32>,
    #[serde(default)]
    pub steps: Vec<Step>,
}

impl Vehicle {
    pub fn window(&self) -> Window {
        self.time_window.unwrap_or(ALWAYS)
    }

    /// The hundredths of a second that it takes for each second of a matrix.
    pub fn pace(&self) -> u64 {
        self.exact_pace().round() as u64
    }

    /// What such a second costs it, in hundredths of a 3,600th. The pace is not rounded first.
    pub fn price_of_a_second(&self) -> u64 {
        (self.exact_pace() * f64::from(self.costs.per_hour)).round() as u64
    }

    fn exact_pace(&self) -> f64 {
        1.0 / self.speed_factor.unwrap_or(1.0) * 100.0
    }
}

#[derive(Deserialize)]
pub(super) struct Break {
    pub id: u64,
    #[serde(default)]
    pub description: String,
    #[serde(default = "always")]
    pub time_windows: Vec<Window>,
    #[serde(default)]
    pub service: u32,
    #[serde(default, deserialize_with = "given")]
    pub max_load: Option<Amount>,
}

#[derive(Deserialize)]
#[serde(default)]
pub(super) struct Costs {
    pub fixed: u32,
    /// Of driving.
    pub per_hour: u32,
    pub per_km: u32,
    /// Of setup and service.
    pub per_task_hour: u32,
}

impl Default for Costs {
    fn default() -> Self {
        Self {
            fixed: 0,
            per_hour: DEFAULT_PER_HOUR,
            per_km: 0,
            per_task_hour: 0,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Start,
    Job,
    Pickup,
    Delivery,
    Break,
    End,
}

impl Kind {
    /// Such as "pickup 7". A task's is the id of its client.
    pub fn name(self, id: u64) -> String {
        let noun = match self {
            Self::Start => "start",
            Self::Job => "job",
            Self::Pickup => "pickup",
            Self::Delivery => "delivery",
            Self::Break => "break",
            Self::End => "end",
        };
        format!("{noun} {id}")
    }

    pub fn is_task(self) -> bool {
        matches!(self, Self::Job | Self::Pickup | Self::Delivery)
    }
}

/// Of a vehicle's warm start, or of a route in VROOM's output.
#[derive(Deserialize)]
pub(super) struct Step {
    #[serde(rename = "type")]
    pub kind: Kind,
    #[serde(default, deserialize_with = "given")]
    pub id: Option<u64>,
}
