//! What a plan records of a day that is under way.

use std::sync::Arc;

use greenhaul_core::limits;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::bounds::at_most;
use super::fleet::Amounts;
use super::keys::{Meta, is_default};
use super::plan::Leg;
use super::problem::{Client, Travel};

/// What has happened to the problem since the morning, so that the plan can be checked and replanned on its own.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Day")]
pub(crate) struct DayRecord {
    /// The time of the snapshot.
    pub now_s: f64,
    /// Identifies the snapshot, so that it is known if it comes again.
    #[serde(skip_serializing_if = "is_default")]
    pub fingerprint: Option<String>,
    /// The snapshot's `meta`.
    #[serde(skip_serializing_if = "is_default")]
    pub meta: Meta,
    /// What the last replanning changed, in words.
    pub changes: Vec<String>,
    /// What the last snapshot may have left out.
    #[serde(skip_serializing_if = "is_default")]
    pub warnings: Vec<String>,
    pub cancelled: Vec<String>,
    /// As they were ordered.
    #[serde(deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>")]
    pub new_clients: Vec<Client>,
    /// As they now are, with all their keys.
    #[serde(
        deserialize_with = "at_most::<{ limits::CLIENTS }, _, _>",
        skip_serializing_if = "is_default"
    )]
    pub changed_clients: Vec<Client>,
    /// Replaces the problem's for legs not yet driven.
    #[serde(skip_serializing_if = "is_default")]
    pub travel: Option<Arc<Travel>>,
    /// Some of the past was driven under a speed profile, which may have been replaced since.
    #[serde(skip_serializing_if = "is_default")]
    pub had_speed_profile: bool,
    /// Replaces the problem's.

    #[serde(skip_serializing_if = "is_default")]
    pub max_late_s: Option<f64>,
    /// Replaces the problem's price.
    #[serde(skip_serializing_if = "is_default")]
    pub late_per_min: Option<f64>,
    /// By how much a truck may overrun its shift, its longest duration and its depot's hours.
    #[serde(skip_serializing_if = "is_default")]
    pub max_overtime_s: f64,
}

impl DayRecord {
    /// Travel that a state merely repeats stays shared, so no matrix needs to be compared.
    pub fn has_travel_of(&self, earlier: &Self) -> bool {
        self.travel.as_ref().map(Arc::as_ptr) == earlier.travel.as_ref().map(Arc::as_ptr)
    }

    pub fn tolerances(&self) -> [Option<f64>; 3] {
        [
            self.max_late_s,
            self.late_per_min,
            Some(self.max_overtime_s),
        ]
    }

    /// Whether the orders, the travel and the tolerances are the same in both.
    pub fn has_problem_of(&self, earlier: &Self) -> bool {
        self.cancelled == earlier.cancelled
            && self.new_clients.len() == earlier.new_clients.len()
            && self.changed_clients == earlier.changed_clients
            && self.tolerances() == earlier.tolerances()
            && self.has_travel_of(earlier)
    }
}

/// Goods for one client.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[schemars(rename = "Undelivered")]
pub(crate) struct Goods {
    pub client: String,
    pub kg: f64,
    /// In the other units.
    #[serde(default, skip_serializing_if = "is_default")]
    pub amount: Amounts,
    /// It is the client's shipment, and not its delivery.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shipment: bool,
}

impl Goods {
    /// Tells one lot of goods from all others.
    pub fn key(&self) -> (&str, bool) {
        (&self.client, self.shipment)
    }
}

/// A stretch of a leg, up to a waypoint or to the leg's end.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
pub(crate) struct Part {
    /// It has no parts of its own.
    pub drive: Leg,
    /// The last part has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<Waypoint>,
}

/// A place between two stops where a truck calls, or is known to have been.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
pub(crate) struct Waypoint {
    pub kind: WaypointKind,
    pub at: Spot,
    pub arrive_s: f64,
    /// The end of any waiting.
    pub start_s: f64,
    pub leave_s: f64,
    /// It was reached before the day was replanned. Only a transfer can be still to come.
    #[serde(default, skip_serializing_if = "is_default")]
    pub done: bool,
    /// After a failed visit: the next try starts no earlier.
    #[serde(default, skip_serializing_if = "is_default")]
    pub retry_s: Option<f64>,
    /// In a transfer: the route that has broken down.
    #[serde(default, skip_serializing_if = "is_default")]
    pub from: Option<String>,
    /// In a transfer: what is taken over.
    #[serde(default, skip_serializing_if = "is_default")]
    pub goods: Vec<Goods>,
    /// In a transfer: on board on leaving.
    #[serde(default, skip_serializing_if = "is_default")]
    pub load_kg: Option<f64>,
}

/// Where the truck was at the time of a snapshot, a visit in vain, or a transfer of goods.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum WaypointKind {
    Position,
    Failed,
    Transfer,
}

/// A depot, a client, a point, or a point on the road to a depot or client.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Spot {
    #[serde(skip_serializing_if = "is_default")]
    pub depot: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub client: Option<String>,
    /// `[x, y]` or `[lon, lat]`, if the problem has positions.
    #[serde(skip_serializing_if = "is_default")]
    pub point: Option<[f64; 2]>,
    /// On the road: the km and the seconds to that depot or client, at the travel's own speed.
    #[serde(skip_serializing_if = "is_default")]
    pub remaining: Option<[f64; 2]>,
}

impl Leg {
    pub(crate) fn waypoints(&self) -> impl Iterator<Item = &Waypoint> + Clone {
        self.parts.iter().filter_map(|part| part.to.as_ref())
    }

    /// The waypoints that a driver's list shows, with words for each.
    pub(crate) fn calls(&self) -> impl Iterator<Item = (&Waypoint, String)> {
        self.waypoints().filter_map(|waypoint| {
            let words = match waypoint.kind {
                WaypointKind::Position => return None,
                WaypointKind::Failed => format!("{} failed", waypoint.at.client.as_ref()?),
                WaypointKind::Transfer => format!("fetch goods from {}", waypoint.from.as_ref()?),
            };
            Some((waypoint, words))
        })
    }
}
