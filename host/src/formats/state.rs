//! The state file, version 1: a snapshot of the day.

use std::path::Path;

use greenhaul_core::limits;
use schemars::JsonSchema;
use serde::Deserialize;

use super::files;
use super::json::{self, at_most, current_version, version};
use super::problem::{Client, Meta, Travel};
use super::time::Time;
use crate::error::{Error, Result};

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

impl State {
    /// Reads a state file.
    ///
    /// # Errors
    /// If it cannot be read or is not a state.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(
            &path.as_ref().display().to_string(),
            &files::read(path.as_ref())?,
        )
    }

    /// Reads a state from memory. `name` is used in messages.
    ///
    /// # Errors
    /// If it is not a state.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self> {
        let state = files::decode(bytes)
            .and_then(|text| json::parse(&text))
            .map_err(|error: Error| error.within(name))?;
        Ok(Self {
            name: name.into(),
            ..state
        })
    }
}
