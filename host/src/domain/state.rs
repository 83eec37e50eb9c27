//! The state file, version 1: a snapshot of the day.

use std::sync::Arc;

use greenhaul_core::limits;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use super::bounds::{at_most, current_version, version};
use super::problem::{Client, Meta, Travel};
use super::time::Time;

/// A snapshot of the day. Sending it twice does no harm.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct State {
    /// Where an editor finds the schema.
    #[serde(rename = "$schema", default)]
    pub(crate) _schema: Option<String>,
    /// The format's version.
    #[serde(
        rename = "version",
        default = "current_version",
        deserialize_with = "version"
    )]
    #[schemars(range(min = 1, max = 1))]
    pub(crate) _version: u32,
    /// The time of the snapshot.
    #[serde(rename = "now", deserialize_with = "seconds")]
    #[schemars(with = "Time")]
    pub now_s: f64,
    /// Every route that has left its depot.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub routes: Vec<RouteState>,
    /// Ids of clients that no longer want a visit.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub cancelled: Vec<String>,
    /// Orders that came in since the morning.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub new_clients: Vec<Client>,
    /// Replaces the problem's from here on. A matrix has rows for the new clients at its end.
    #[serde(default)]
    pub travel: Option<Travel>,
    #[serde(default)]
    pub(crate) meta: Meta,
    /// Stands in for `travel` after [`Self::shared`].
    #[serde(skip)]
    pub(crate) shared_travel: Option<Arc<Travel>>,
    /// For messages.
    #[serde(skip)]
    pub(crate) name: String,
}

impl State {
    /// At `now_s` seconds into the planning day, no truck has left and nothing has changed.
    pub fn new(now_s: f64) -> Self {
        Self {
            _schema: None,
            _version: current_version(),
            now_s,
            routes: Vec::new(),
            cancelled: Vec::new(),
            new_clients: Vec::new(),
            travel: None,
            meta: None,
            shared_travel: None,
            name: String::new(),
        }
    }

    /// Lets the new plan hold this state's matrix without a copy.
    pub(crate) fn shared(mut self) -> Self {
        self.shared_travel = self.travel.take().map(Arc::new);
        self
    }
}

/// A route that has left. It stands at its last served client, or else just outside the depot.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Progress")]
#[non_exhaustive]
pub struct RouteState {
    /// The route's id in the plan.
    pub id: String,
    /// Every client served so far, in order.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub served: Vec<Visit>,
    /// When it can go on (now).
    #[serde(rename = "ready_at", default, deserialize_with = "optional_seconds")]
    #[schemars(with = "Option<Time>", skip_serializing_if = "Option::is_none")]
    pub ready_s: Option<f64>,
    /// It goes no further.
    #[serde(default)]
    pub broken_down: bool,
    #[serde(rename = "meta", default)]
    pub(crate) _meta: Meta,
}

impl RouteState {
    /// The plan's route `id` has left, and has served nobody yet.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            served: Vec::new(),
            ready_s: None,
            broken_down: false,
            _meta: None,
        }
    }
}

/// A visit that has been made.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(from = "String")]
#[schemars(inline, description = "")]
#[non_exhaustive]
pub struct Visit {
    /// The client's id.
    pub client: String,
}

impl Visit {
    /// To the client with this id.
    pub fn new(client: impl Into<String>) -> Self {
        Self {
            client: client.into(),
        }
    }
}

impl From<String> for Visit {
    fn from(client: String) -> Self {
        Self::new(client)
    }
}

fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Time::deserialize(deserializer).map(|time| time.seconds)
}

fn optional_seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    Ok(Option::<Time>::deserialize(deserializer)?.map(|time| time.seconds))
}
