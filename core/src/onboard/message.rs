//! The messages about a truck's day. They are also its stored form, so a released key keeps its meaning.
//!
//! Units are the problem file's. A key that is left out is 0, or unlimited where it is a limit. An
//! unknown key is refused, as it might be a rule.
#![expect(
    missing_docs,
    reason = "docs/onboard.md describes each field for clients in any language"
)]

use heapless::{String, Vec};
use serde::{Deserialize, Serialize};

use crate::limits::{BREAKS, UNITS, WINDOWS};
use crate::protocol::message::{Prices, Roads, TravelKind, Vehicle, Zone, message};

/// Stops in a day, new pickups included.
pub const MOST_STOPS: usize = 72;
/// Depots and stops of a day with a matrix.
pub const MOST_MATRIX_SITES: usize = 55;
pub const MOST_TRIPS: usize = 8;
pub const MOST_PERIODS: usize = 16;
/// In an [`Item::Order`].
pub(crate) const RELOAD: u8 = u8::MAX;

/// It has no quote, backslash or bracket.
pub type Name = String<40, u8>;
pub(crate) type Order = Vec<u8, { MOST_STOPS + MOST_TRIPS }, u8>;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

macro_rules! item {
    ($name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        #[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $(#[serde(skip_serializing_if = "is_default")] pub $field: $type),*
        }
    };
}

/// What a host may say about the day.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Item {
    Load(Load),
    Prices(Prices),
    Vehicle(Vehicle),
    Rules(Rules),
    Profile(Profile),
    Site(Site),
    Zone(Zone),
    Roads(Roads),
    Label(Label),
    Commit,
    NewSite(Site),
    NewRoads(Roads),
    Event(Event),
    Summary,
    Show(u16),
    Log(u16),
    /// What a search has found. Only the device writes it.
    #[doc(hidden)]
    Order(Order),
}

item!(Load {
    depots: u8,
    stops: u8,
    spare: u8,
    shipments: u8,
    zones: u8,
    travel: TravelKind,
    globe: bool,
    kmh: f64,
    detour: Option<f64>,
    round: Option<(i8, f64)>,
    depart: f64,
    buffer: f64,
    max_late: u32,
    change_cost: f64,
    seed: u64,
    iterations: Option<u32>,
    needs: u64,
});
item!(Rules {
    open_end: bool,
    ends: Option<f64>,
    units: Vec<Option<f64>, UNITS, u8>,
    skills: u64,
    km: Option<f64>,
    driving: Option<f64>,
    stops: Option<u32>,
    speed: Option<f64>,
    reloads: u32,
    reload: f64,
    breaks: Vec<f64, { 3 * BREAKS }, u8>,
    rest: Option<[f64; 2]>,
    battery: Option<f64>,
    grid_co2: f64,
    per_driving_min: f64,
    per_late_min: f64,
    per_kwh: f64,
});
item!(Profile { from: Vec<f64, MOST_PERIODS, u8>, factors: Vec<f64, MOST_PERIODS, u8> });
item!(Site {
    i: u8,
    name: Name,
    at: [f64; 2],
    windows: Vec<f64, { 2 * WINDOWS }, u8>,
    kg: Option<f64>,
    delivery: f64,
    pickup: f64,
    delivery_units: Vec<f64, UNITS, u8>,
    pickup_units: Vec<f64, UNITS, u8>,
    service: f64,
    skills: u64,
    release: f64,
    max_late: f64,
    priority: u8,
    skip_cost: Option<f64>,
    ships_to: Option<u8>,
    ships: Vec<f64, { 1 + UNITS }, u8>,
    trip: u8,
});
item!(Label {
    unit: bool,
    i: u8,
    name: Name
});
item!(Event { at: f64, kind: EventKind, stop: Name, values: Vec<f64, 2, u8> });

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EventKind {
    /// Only the time has moved on.
    #[default]
    Clock,
    Left,
    Returned,
    Served,
    Failed,
    Cancelled,
    Pickup,
    Window,
    Delay,
    Position,
    Traffic,
}

message!(Summary {
    searching: bool,
    truck: Whereabouts,
    depots: u8,
    stops: u8,
    matrix: bool,
    globe: bool,
    now: u32,
    depart: u32,
    back: u32,
    sound: bool,
    max_late: u32,
    event_micros: u32,
    search_micros: u32,
});
message!(Entry {
    name: Name,
    status: Standing,
    rank: u8,
    trip: u8,
    start: u32,
    late: bool
});

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Whereabouts {
    #[default]
    AtDepot,
    UnderWay,
    Reloading,
    Finished,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Standing {
    #[default]
    Depot,
    Planned,
    /// It is wanted, and has no place on the route.
    Unserved,
    Served,
    Cancelled,
}
