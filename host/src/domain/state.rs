//! The state file, version 1: a snapshot of the day.

use greenhaul_core::limits;
use schemars::JsonSchema;
use serde::Deserialize;

use super::bounds::{at_most, current_version, version};
use super::problem::{Client, Meta, Travel};
use super::time::Time;

/// A snapshot of the day. Sending it twice does no harm.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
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
    pub(crate) now: Time,
    /// Every route that has left its depot.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub(crate) routes: Vec<Progress>,
    /// Ids of clients that no longer want a visit.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub(crate) cancelled: Vec<String>,
    /// Orders that came in since the morning.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub(crate) new_clients: Vec<Client>,
    /// Replaces the problem's from here on. A matrix has rows for the new clients at its end.
    #[serde(default)]
    pub(crate) travel: Option<Travel>,
    #[serde(default)]
    pub(crate) meta: Meta,
    /// For messages.
    #[serde(skip)]
    pub(crate) name: String,
}

/// A route that has left. It stands at its last served client, or else just outside the depot.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Progress {
    pub id: String,
    /// Every client served so far, in order.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub served: Vec<String>,
    /// When it can go on (now).
    #[serde(default)]
    pub ready_at: Option<Time>,
    /// It goes no further.
    #[serde(default)]
    pub broken_down: bool,
    #[serde(rename = "meta", default)]
    pub _meta: Meta,
}
