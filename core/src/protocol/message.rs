//! The messages. Units are the problem file's, and things are named by index. A key that is left
//! out is 0, or unlimited where it is a limit.
#![expect(
    missing_docs,
    reason = "docs/protocol.md describes each field for clients in any language"
)]

use core::fmt::{self, Write};

use heapless::{String, Vec};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Subject};
use crate::onboard::message::{Entry, Item, Summary};

/// The protocol's version.
pub const VERSION: u8 = 1;

pub const STOPS_PER_LINE: usize = 16;
pub const ROADS_PER_LINE: usize = 8;

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Request {
    pub v: u8,
    pub seq: u32,
    #[serde(default)]
    pub job: u32,
    pub cmd: Command,
}

impl Request {
    pub fn new(seq: u32, job: u32, cmd: Command) -> Self {
        Self {
            v: VERSION,
            seq,
            job,
            cmd,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "there is no heap to box into")]
pub enum Command {
    Hello,
    Begin(Begin),
    Prices(Prices),
    Vehicle(Vehicle),
    Depot(Depot),
    Client(Client),
    Zone(Zone),
    Roads(Roads),
    Trip(Trip),
    Start(Start),
    Status,
    Cancel,
    Day(Item),
    Route {
        #[serde(default)]
        i: u16,
        #[serde(default)]
        from: u16,
    },
}

/// Declares a message whose keys may each be left out. Unknown keys are ignored.
macro_rules! message {
    ($name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        #[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $name {
            $(pub $field: $type),*
        }
    };
}
pub(crate) use message;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TravelKind {
    #[default]
    Plane,
    Globe,
    Zones,
    Matrix,
}

message!(Begin {
    depots: u32,
    clients: u32,
    vehicle_types: u32,
    zones: u32,
    trips: u32,
    travel: TravelKind,
    kmh: f64,
    detour: Option<f64>,
    round: Option<(i8, f64)>,
    fixed_departure: bool,
    now: Option<f64>,
        change_cost: f64,
    needs: u64,
});
message!(Prices { per_l: f64, per_co2_kg: f64, per_wait_min: f64, per_km: f64, per_min: f64, fuel: Option<[f64; 3]> });
message!(Vehicle { i: u16, kg: f64, cost: f64, count: Option<u32>, longest: Option<f64>, engine: Option<[f64; 10]>, real: Option<[f64; 3]> });
message!(Depot { i: u16, at: [f64; 2], cost: f64, kg: Option<f64>, opens: f64, closes: Option<f64> });
message!(Client {
    i: u16,
    at: [f64; 2],
    delivery: f64,
    pickup: f64,
    service: f64,
    opens: f64,
    closes: Option<f64>,
    served: bool,
    cancelled: bool,
    trip: Option<u16>,
    rank: Option<u16>,
});
message!(Zone {
    i: u16,
    min: [f64; 2],
    max: [f64; 2],
    kmh: f64
});
message!(Roads { i: u16, m: Vec<Option<f64>, ROADS_PER_LINE>, s: Vec<Option<f64>, ROADS_PER_LINE> });
message!(Trip {
    i: u16,
    depot: u16,
    vehicle: u16,
    left: bool,
    broken_down: bool,
    departed: f64,
    ready: f64,
    extra: f64
});
message!(Start { seed: u64, iterations: Option<u64>, millis: Option<u32> });

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Response {
    pub v: u8,
    pub seq: u32,
    pub job: u32,
    pub reply: Reply,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "there is no heap to box into")]
pub enum Reply {
    Ok,
    Limits(Limits),
    Status(Progress),
    Route(RouteSlice),
    Error(Refusal),
    Summary(Summary),
    Entry(Entry),
    Logged(Item),
}

message!(Limits {
    clients: u16,
    depots: u16,
    vehicle_types: u16,
    zones: u16,
    trips: u16,
    matrix_sites: u16,
    line_bytes: u16,
    rules: u64,
    day_rules: u64,
    reset: ResetCause,
});

/// Why the device last started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ResetCause {
    #[default]
    Unknown,
    Power,
    BrownOut,
    Pin,
    Watchdog,
    /// After a panic or a fault.
    Software,
}

message!(RouteSlice {
    slot: u16,
    depot: u8,
    vehicle: u8,
    len: u16,
    depart: u32,
    back: u32,
    stops: Vec<u16, STOPS_PER_LINE>,
    starts: Vec<u32, STOPS_PER_LINE>,
});

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum State {
    #[default]
    Loading,
    Searching,
    Done,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Progress {
    pub state: State,
    pub iterations: u64,
    pub micros: u64,
    pub routes: u16,
    pub served: u16,
    /// In hundredths, which spares the firmware a float printer.
    pub cost_x100: u64,
    pub peak_stack: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fault {
    BadLine,
    Version,
    UnknownJob,
    Busy,
    Missing,
    Limit,
    Invalid,
    Unsupported,
    NoDay,
    Flash,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Refusal {
    pub code: Fault,
    pub text: String<160>,
}

impl Refusal {
    /// Text that does not fit is left off.
    pub(crate) fn new(code: Fault, text: fmt::Arguments) -> Self {
        let mut refusal = Self {
            code,
            text: String::new(),
        };
        refusal.text.write_fmt(text).ok();
        refusal
    }

    pub(crate) fn invalid(text: &str) -> Self {
        Self::new(Fault::Invalid, format_args!("{text}"))
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let (noun, index) = match error.subject() {
            None => return Self::new(Fault::Limit, format_args!("{error}")),
            Some(Subject::Zone(index)) => ("zone", index),
            Some(Subject::Road(index, _)) => ("road from site", index),
            Some(Subject::Depot(index)) => ("depot", index),
            Some(Subject::Client(index)) => ("client", index),
            Some(Subject::VehicleType(index)) => ("vehicle", index),
            Some(Subject::Trip(index)) => ("trip", index),
            Some(_) => return Self::new(Fault::Invalid, format_args!("{error}")),
        };
        Self::new(Fault::Invalid, format_args!("{noun} {index}: {error}"))
    }
}
