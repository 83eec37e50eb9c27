//! Depots, clients and trucks in code: their positions and times.
//!
//! These are behind methods so that the file's spelling of them can grow without breaking callers.

use super::fleet::{Break, RequiredBreak};
use super::problem::{Client, Depot, VehicleType};
use super::time::{NEVER_S, Time};

/// Where a depot or client is. A problem uses one kind throughout.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Position {
    /// On a plane.
    #[non_exhaustive]
    Plane {
        /// Km east.
        x: f64,
        /// Km north.
        y: f64,
    },
    /// On Earth.
    #[non_exhaustive]
    Geographic {
        /// Degrees north.
        lat: f64,
        /// Degrees east.
        lon: f64,
    },
}

impl Position {
    /// Km on a plane.
    pub const fn xy(x: f64, y: f64) -> Self {
        Self::Plane { x, y }
    }

    /// Degrees on Earth.
    pub const fn lat_lon(lat: f64, lon: f64) -> Self {
        Self::Geographic { lat, lon }
    }

    pub(super) fn from_keys(keys: [Option<f64>; 4]) -> Option<Self> {
        match keys {
            [Some(x), Some(y), _, _] => Some(Self::xy(x, y)),
            [_, _, Some(lat), Some(lon)] => Some(Self::lat_lon(lat, lon)),
            _ => None,
        }
    }

    /// `[x, y]` or `[lon, lat]`.
    pub(crate) fn point(self) -> [f64; 2] {
        match self {
            Self::Plane { x, y } => [x, y],
            Self::Geographic { lat, lon } => [lon, lat],
        }
    }

    /// The file's `[x, y, lat, lon]`.
    pub(super) fn keys(position: Option<Self>) -> [Option<f64>; 4] {
        match position {
            Some(Self::Plane { x, y }) => [Some(x), Some(y), None, None],
            Some(Self::Geographic { lat, lon }) => [None, None, Some(lat), Some(lon)],
            None => [None; 4],
        }
    }
}

/// A span of the planning day, in seconds from its start.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// Its first moment.
    pub opens_s: f64,
    /// Its last moment.
    pub closes_s: f64,
}

impl Window {
    fn from_keys([opens, closes]: [Time; 2]) -> Self {
        Self {
            opens_s: opens.seconds,
            closes_s: closes.seconds,
        }
    }
}

/// A file has no way to write infinity.
pub(super) fn window_keys(opens_s: f64, closes_s: f64) -> [Time; 2] {
    let closes_s = if closes_s == f64::INFINITY {
        NEVER_S
    } else {
        closes_s
    };
    [opens_s, closes_s].map(Time::seconds)
}

impl Depot {
    /// Free, unlimited and always open. With a matrix the position may be `None`.
    pub fn new(id: impl Into<String>, position: impl Into<Option<Position>>) -> Self {
        let [x, y, lat, lon] = Position::keys(position.into());
        Self {
            id: id.into(),
            x,
            y,
            lat,
            lon,
            ..Self::default()
        }
    }

    /// Where it is, if that was given.
    pub fn position(&self) -> Option<Position> {
        Position::from_keys([self.x, self.y, self.lat, self.lon])
    }

    /// The earliest departure and the latest return, unless it is always open.
    pub fn window(&self) -> Option<Window> {
        self.window.map(Window::from_keys)
    }

    /// Sets its hours. An infinite `closes_s` stands for 999:00.
    pub fn set_window(&mut self, opens_s: f64, closes_s: f64) {
        self.window = Some(window_keys(opens_s, closes_s));
    }
}

impl Client {
    /// With no load and no service time, and always open. With a matrix the position may be `None`.
    pub fn new(id: impl Into<String>, position: impl Into<Option<Position>>) -> Self {
        let [x, y, lat, lon] = Position::keys(position.into());
        Self {
            id: id.into(),
            x,
            y,
            lat,
            lon,
            ..Self::default()
        }
    }

    /// Where it is, if that was given.
    pub fn position(&self) -> Option<Position> {
        Position::from_keys([self.x, self.y, self.lat, self.lon])
    }

    /// When service may start, in order. There are none if it is always open.
    pub fn windows(&self) -> impl Iterator<Item = Window> + '_ {
        let several = self.windows.iter().flatten().copied();
        (self.window.into_iter().chain(several)).map(Window::from_keys)
    }

    /// Makes this the only time when service may start. An infinite `closes_s` stands for 999:00.
    pub fn set_window(&mut self, opens_s: f64, closes_s: f64) {
        self.window = Some(window_keys(opens_s, closes_s));
        self.windows = None;
    }

    /// Adds a time when service may start, after those that it has.
    pub fn add_window(&mut self, opens_s: f64, closes_s: f64) {
        if self.window.is_none() && self.windows.is_none() {
            return self.set_window(opens_s, closes_s);
        }
        let windows = self.windows.get_or_insert_default();
        windows.extend(self.window.take());
        windows.push(window_keys(opens_s, closes_s));
    }

    /// The trip that serves it leaves no earlier, if that was given.
    pub fn release_s(&self) -> Option<f64> {
        self.release.map(|time| time.seconds)
    }

    /// Says when its goods are ready at the depot.
    pub fn set_release(&mut self, release_s: f64) {
        self.release = Some(Time::seconds(release_s));
    }
}

impl VehicleType {
    /// The earliest departure and the latest end, unless it may work at any time.
    pub fn shift(&self) -> Option<Window> {
        self.shift.map(Window::from_keys)
    }

    /// Sets its working hours. An infinite `ends_s` stands for 999:00.
    pub fn set_shift(&mut self, starts_s: f64, ends_s: f64) {
        self.shift = Some(window_keys(starts_s, ends_s));
    }
}

impl Break {
    /// A break of `duration_s` that starts from `opens_s` to `closes_s`.
    pub fn new(duration_s: f64, opens_s: f64, closes_s: f64) -> Self {
        Self {
            duration_s,
            window: window_keys(opens_s, closes_s),
            meta: None,
        }
    }

    /// When it must start.
    pub fn window(&self) -> Window {
        Window::from_keys(self.window)
    }
}

impl RequiredBreak {
    /// A break of `duration_s`, at any time and with any load.
    pub fn new(duration_s: f64) -> Self {
        Self {
            duration_s,
            ..Self::default()
        }
    }

    /// Adds a time when it may start, after those that it has.
    pub fn add_window(&mut self, opens_s: f64, closes_s: f64) {
        self.windows.push(window_keys(opens_s, closes_s));
    }
}
