//! The state file, version 1: a snapshot of the day.

use std::fmt;
use std::sync::Arc;

use greenhaul_core::limits;
use schemars::JsonSchema;
use serde::de::{self, value::MapAccessDeserializer};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value, json};

use super::bounds::{at_most, current_version, version};
use super::keys::{Meta, is_default};
use super::plan::Pause;
use super::problem::{Client, Travel};
use super::site::{Position, window_keys};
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
    /// A route that is not listed has followed its plan until now.
    #[serde(default)]
    pub on_schedule: bool,
    /// Every route that has left its depot.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub routes: Vec<RouteState>,
    /// Ids of clients that no longer want a visit.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub cancelled: Vec<String>,
    /// Ids whose cancellation is taken back.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub restored: Vec<String>,
    /// Orders that have changed.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub changed_clients: Vec<ClientChange>,
    /// From here on, how late service may start at a client that has no `max_late_s` of its own.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub max_late_s: Option<f64>,
    /// From here on, the price of that lateness.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub late_per_min: Option<f64>,
    /// From here on, by how much a truck may overrun its shift, its longest duration and its depot's hours.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub max_overtime_s: Option<f64>,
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
            on_schedule: false,
            routes: Vec::new(),
            restored: Vec::new(),
            changed_clients: Vec::new(),
            max_late_s: None,
            late_per_min: None,
            max_overtime_s: None,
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

/// The keys of a client that change. `null` takes a key away.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ClientChange {
    /// The client's id.
    pub id: String,
    #[serde(flatten)]
    pub(crate) keys: Map<String, Value>,
}

impl ClientChange {
    /// The client with this id gets one new window. An infinite `closes_s` stands for 999:00.
    pub fn window(id: impl Into<String>, opens_s: f64, closes_s: f64) -> Self {
        let keys = Map::from_iter([("window".into(), json!(window_keys(opens_s, closes_s)))]);
        Self {
            id: id.into(),
            keys,
        }
    }
}

/// What is known of a route.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Progress")]
#[non_exhaustive]
pub struct RouteState {
    /// The route's id in the plan.
    pub id: String,
    /// It has followed its plan until now, apart from what the other keys say.
    #[serde(default, skip_serializing_if = "is_default")]
    pub on_schedule: bool,
    /// It has not left yet, even if its plan says so.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at_depot: bool,
    /// When it left the depot (as planned).
    #[serde(
        rename = "departed_at",
        default,
        deserialize_with = "optional_seconds",
        skip_serializing_if = "is_default"
    )]
    #[schemars(with = "Option<Time>")]
    pub departed_s: Option<f64>,
    /// Every client served so far, in the order in which it happened.
    #[serde(default, deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub served: Vec<Visit>,
    /// Every visit that was in vain, in order.
    #[serde(
        default,
        deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>",
        skip_serializing_if = "is_default"
    )]
    pub failed: Vec<Visit>,
    /// The routes that have broken down and whose goods it has taken over.
    #[serde(
        default,
        deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>",
        skip_serializing_if = "is_default"
    )]
    pub fetched: Vec<String>,
    /// Every break that it has begun (those of its plan that it has had time for).
    #[serde(
        default,
        deserialize_with = "breaks",
        skip_serializing_if = "is_default"
    )]
    #[schemars(with = "Option<Vec<BreakKeys>>")]
    pub breaks: Option<Vec<Pause>>,
    /// Where it is now.
    #[serde(default, with = "position", skip_serializing_if = "is_default")]
    #[schemars(with = "Option<PositionKeys>")]
    pub position: Option<Position>,
    /// When it can go on (now); or if that is past, when it set off.
    #[serde(
        rename = "ready_at",
        default,
        deserialize_with = "optional_seconds",
        skip_serializing_if = "is_default"
    )]
    #[schemars(with = "Option<Time>")]
    pub ready_s: Option<f64>,
    /// It is held up for so many seconds from when it could go on. At its depot, they count from now.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub delay_s: f64,
    /// When it came back to a depot.
    #[serde(
        rename = "returned_at",
        default,
        deserialize_with = "optional_seconds",
        skip_serializing_if = "is_default"
    )]
    #[schemars(with = "Option<Time>")]
    pub returned_s: Option<f64>,
    /// It goes no further.
    #[serde(default, skip_serializing_if = "is_default")]
    pub broken_down: bool,
    /// After a breakdown: another truck may fetch its goods where it stands, which takes this long.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(range(min = 0))]
    pub transfer_s: Option<f64>,
    #[serde(rename = "meta", default, skip_serializing_if = "is_default")]
    pub(crate) _meta: Meta,
}

impl RouteState {
    /// The plan's route `id` has left, and has served nobody yet.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            on_schedule: false,
            at_depot: false,
            departed_s: None,
            served: Vec::new(),
            failed: Vec::new(),
            fetched: Vec::new(),
            breaks: None,
            position: None,
            ready_s: None,
            delay_s: 0.0,
            returned_s: None,
            broken_down: false,
            transfer_s: None,
            _meta: None,
        }
    }
}

/// A visit that has been made. A file may give just the client's id.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schemars(transform = or_an_id)]
#[non_exhaustive]
pub struct Visit {
    /// The client's id.
    pub client: String,
    /// When the truck left there (as the plan suggests).
    #[serde(
        rename = "left_at",
        default,
        deserialize_with = "optional_seconds",
        skip_serializing_if = "is_default"
    )]
    #[schemars(with = "Option<Time>")]
    pub left_s: Option<f64>,
    /// After a failed visit: from when to try again (an hour later).
    #[serde(
        rename = "retry_at",
        default,
        deserialize_with = "optional_seconds",
        skip_serializing_if = "is_default"
    )]
    #[schemars(with = "Option<Time>")]
    pub retry_s: Option<f64>,
}

impl Visit {
    /// To the client with this id.
    pub fn new(client: impl Into<String>) -> Self {
        Self {
            client: client.into(),
            left_s: None,
            retry_s: None,
        }
    }
}

impl From<String> for Visit {
    fn from(client: String) -> Self {
        Self::new(client)
    }
}

fn or_an_id(schema: &mut schemars::Schema) {
    *schema = schemars::json_schema!({"anyOf": [{"type": "string"}, schema]});
}

impl Serialize for Visit {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Visit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(IdOrKeys)
    }
}

struct IdOrKeys;

impl<'de> de::Visitor<'de> for IdOrKeys {
    type Value = Visit;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a client's id in quotes, or an object with `client` and `left_at`")
    }

    fn visit_str<E: de::Error>(self, id: &str) -> Result<Visit, E> {
        Ok(Visit::new(id))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, keys: A) -> Result<Visit, A::Error> {
        Visit::deserialize(MapAccessDeserializer::new(keys))
    }
}

/// A break that has begun.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
struct BreakKeys {
    start_s: Time,
    duration_s: f64,
}

fn breaks<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Vec<Pause>>, D::Error> {
    let keys: Vec<BreakKeys> = at_most::<{ limits::PAUSES }, _, _>(deserializer)?;
    Ok(Some(
        keys.iter()
            .map(|keys| Pause::new(keys.start_s.seconds, keys.duration_s))
            .collect(),
    ))
}

/// Give x and y in km, or lat and lon.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
struct PositionKeys {
    #[serde(default, skip_serializing_if = "is_default")]
    x: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    y: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    lat: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    lon: Option<f64>,
}

pub(crate) mod position {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

    use super::{Position, PositionKeys};

    pub fn serialize<S: Serializer>(position: &Option<Position>, to: S) -> Result<S::Ok, S::Error> {
        let [x, y, lat, lon] = Position::keys(*position);
        PositionKeys { x, y, lat, lon }.serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Position>, D::Error> {
        let Some(PositionKeys { x, y, lat, lon }) = Option::deserialize(from)? else {
            return Ok(None);
        };
        let position = Position::from_keys([x, y, lat, lon]);
        if position.is_none() || Position::keys(position) != [x, y, lat, lon] {
            return Err(D::Error::custom("give both x and y, or both lat and lon"));
        }
        Ok(position)
    }
}

fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Time::deserialize(deserializer).map(|time| time.seconds)
}

fn optional_seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    Ok(Option::<Time>::deserialize(deserializer)?.map(|time| time.seconds))
}
