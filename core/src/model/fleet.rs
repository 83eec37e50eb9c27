//! What a real fleet adds to its trucks and orders. These are side tables of the problem, so that
//! a problem without them takes no storage for them.

use core::ops::Deref;

use super::prices::Prices;
use crate::energy::Fuel;
use crate::limits;

/// `[opens, closes]` in seconds from the start of the planning day. `closes` may be infinite.
pub type Window = [f64; 2];

pub(crate) const ALWAYS: Window = [0.0, f64::INFINITY];

/// Amounts in the units beside kg, such as pallets and m³. The caller says which is which.
pub type Amounts = [f64; limits::UNITS];

/// A few items, kept in place so that whatever holds them is `Copy`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct List<T, const N: usize> {
    items: [T; N],
    len: usize,
}

impl<T: Copy + Default, const N: usize> List<T, N> {
    /// `None` if there are more than `N` items.
    pub fn new(items: &[T]) -> Option<Self> {
        let mut list = Self {
            len: items.len(),
            ..Self::default()
        };
        list.items.get_mut(..items.len())?.copy_from_slice(items);
        Some(list)
    }

    /// The first `N`.
    pub(crate) fn gathered(items: impl Iterator<Item = T>) -> Self {
        let mut list = Self::default();
        for (place, item) in list.items.iter_mut().zip(items) {
            (*place, list.len) = (item, list.len + 1);
        }
        list
    }

    pub(crate) fn retain(&mut self, mut keeps: impl FnMut(&T) -> bool) {
        let (all, len) = (self.items, core::mem::take(&mut self.len));
        for item in all[..len].iter().filter(|item| keeps(item)) {
            self.items[self.len] = *item;
            self.len += 1;
        }
    }
}

impl<T: Copy + Default, const N: usize> Default for List<T, N> {
    fn default() -> Self {
        Self {
            items: [T::default(); N],
            len: 0,
        }
    }
}

impl<T, const N: usize> Deref for List<T, N> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

/// Where a truck's day ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// At the depot where it started.
    #[default]
    Home,
    /// At the depot of this index, which then counts as open.
    Depot(usize),
    /// At its last stop.
    Open,
}

/// A break that is owed if the truck leaves before its window opens and ends after it closes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Break {
    /// Its length.
    pub duration_s: f64,
    /// When it must start.
    pub window: Window,
}

impl Break {
    /// A break so long that starts within a window.
    pub const fn new(duration_s: f64, window: Window) -> Self {
        Self { duration_s, window }
    }
}

/// A break that every truck of a type takes, however short its day is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RequiredBreak {
    /// The index of the type.
    pub vehicle_type: usize,
    /// Its length.
    pub duration_s: f64,
    /// It starts in one of these, which are in order (at any time).
    pub windows: List<Window, { limits::WINDOWS }>,
    /// The most that the truck may have on board meanwhile (infinite).
    pub max_load_kg: f64,
    /// The same in the other units (infinite).
    pub max_load: Amounts,
}

impl RequiredBreak {
    /// A break so long, at any time and with any load.
    pub fn new(vehicle_type: usize, duration_s: f64) -> Self {
        Self {
            vehicle_type,
            duration_s,
            windows: List::gathered([ALWAYS].into_iter()),
            max_load_kg: f64::INFINITY,
            max_load: [f64::INFINITY; limits::UNITS],
        }
    }

    pub(crate) fn limits_load(&self) -> bool {
        self.max_load_kg.is_finite() || self.max_load.into_iter().any(f64::is_finite)
    }

    /// The first of its windows that has not closed by then, or else the last.
    pub(crate) fn window_at(&self, now_s: f64) -> Window {
        let open = self.windows.iter().find(|window| now_s <= window[1]);
        *open.or(self.windows.last()).unwrap_or(&ALWAYS)
    }
}

/// How long a visit to one client takes a truck of one type.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct VisitTime {
    /// Added to the client's `service_s`.
    pub extra_s: f64,
    /// In place of the client's `setup_s`.
    pub setup_s: f64,
}

impl VisitTime {
    /// So much more service, and so long to set up.
    pub const fn new(extra_s: f64, setup_s: f64) -> Self {
        Self { extra_s, setup_s }
    }
}

/// A limit on driving without a break.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rest {
    /// The most driving between two rests.
    pub after_driving_s: f64,
    /// The shortest break that counts as one.
    pub duration_s: f64,
}

impl Rest {
    /// A rest so long after so much driving.
    pub const fn new(after_driving_s: f64, duration_s: f64) -> Self {
        Self {
            after_driving_s,
            duration_s,
        }
    }
}

/// More rules for a vehicle type. Limits are for a truck's whole day.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VehicleRules {
    /// The index of the depot where it starts (any).
    pub depot: Option<usize>,
    /// Where its day ends (home).
    pub end: End,
    /// Its earliest departure and latest end (always).
    pub shift: Window,
    /// Its capacity in the other units (infinite).
    pub capacity: Amounts,
    /// A bit for each skill that it has (none).
    pub skills: u64,
    /// In place of all of the problem's prices (none).
    pub prices: Option<Prices>,
    /// (infinite).
    pub max_distance_km: f64,
    /// (infinite).
    pub max_driving_s: f64,
    /// Clients visited (unlimited).
    pub max_stops: Option<u32>,
    /// Its speed, as a share of the travel's (1).
    pub speed_factor: f64,
    /// How often it may come back to its start depot and leave again (0).
    pub max_reloads: u32,
    /// The least time that it then stays there (0).
    pub reload_s: f64,
    /// In the order of their windows (none).
    pub breaks: List<Break, { limits::BREAKS }>,
    /// (none).
    pub rest: Option<Rest>,
    /// In place of the problem's (none).
    pub fuel: Option<Fuel>,
    /// With one it is electric, and its day may use no more (none).
    pub battery_kwh: Option<f64>,
    /// Which of the problem's `road_profiles` it drives on (the travel's own matrix).
    pub road_profile: Option<u8>,
    /// Which table of the problem's `tolls` it pays (none).
    pub tolls: Option<u8>,
}

impl VehicleRules {
    pub(crate) const NONE: Self = Self {
        depot: None,
        end: End::Home,
        shift: ALWAYS,
        capacity: [f64::INFINITY; limits::UNITS],
        skills: 0,
        prices: None,
        max_distance_km: f64::INFINITY,
        max_driving_s: f64::INFINITY,
        max_stops: None,
        speed_factor: 1.0,
        max_reloads: 0,
        reload_s: 0.0,
        breaks: List {
            items: [Break::new(0.0, [0.0; 2]); limits::BREAKS],
            len: 0,
        },
        rest: None,
        fuel: None,
        battery_kwh: None,
        road_profile: None,
        tolls: None,
    };
}

impl Default for VehicleRules {
    fn default() -> Self {
        Self::NONE
    }
}

/// More rules for a client.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClientRules {
    /// Brought from the depot, in the other units (0).
    pub delivery: Amounts,
    /// Taken to the depot, in the other units (0).
    pub pickup: Amounts,
    /// Windows after the client's own, in order (none). Service starts in the first of them all
    /// that the truck can still make.
    pub later_windows: List<Window, { limits::WINDOWS - 1 }>,
    /// A bit for each skill that its truck must have (none).
    pub skills: u64,
    /// The trip that serves it leaves no earlier (0).
    pub release_s: f64,
    /// Service may start so long after its last window closes, at a price (0).
    pub max_late_s: f64,
    /// From 0 to 100. A plan serves the highest sum of priorities, and then the most clients (0).
    pub priority: u8,
    /// With a cost for leaving it out it is optional, and its priority does not count (none).
    pub skip_cost: Option<f64>,
    /// Service starts no earlier, as a visit has failed (0).
    pub retry_s: f64,
    /// Added to its service, unless the truck comes from a client or depot of the same `location` (0).
    pub setup_s: f64,
    /// A number that clients at one place share (none).
    pub location: Option<u32>,
}

impl ClientRules {
    pub(crate) const NONE: Self = Self {
        delivery: [0.0; limits::UNITS],
        pickup: [0.0; limits::UNITS],
        later_windows: List {
            items: [[0.0; 2]; limits::WINDOWS - 1],
            len: 0,
        },
        skills: 0,
        release_s: 0.0,
        max_late_s: 0.0,
        priority: 0,
        skip_cost: None,
        retry_s: 0.0,
        setup_s: 0.0,
        location: None,
    };
}

impl Default for ClientRules {
    fn default() -> Self {
        Self::NONE
    }
}

/// Goods that are loaded at one client and unloaded at another, later on the same trip. Both are
/// served or neither, and a client is in at most one shipment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shipment {
    /// The index of the client where it is loaded.
    pub from: usize,
    /// The index of the client where it is unloaded.
    pub to: usize,
    /// Its weight.
    pub kg: f64,
    /// Its size in the other units (0).
    pub amount: Amounts,
}

impl Shipment {
    /// So many kg from one client to another.
    pub const fn new(from: usize, to: usize, kg: f64) -> Self {
        Self {
            from,
            to,
            kg,
            amount: [0.0; limits::UNITS],
        }
    }
}
