//! VROOM's output as it is written, with its keys in VROOM's order.

use greenhaul_core::Point;
use serde::Serialize;

use super::input::Kind;
use super::places::Place;

/// Only plan mode has any.
pub(super) type Violations = [(); 0];

#[derive(Serialize)]
pub(super) struct Summary {
    pub cost: u64,
    pub routes: usize,
    pub unassigned: usize,
    #[serde(flatten)]
    pub totals: Totals,
    pub violations: Violations,
    pub computing_times: ComputingTimes,
}

/// Milliseconds.
#[derive(Default, Serialize)]
pub(super) struct ComputingTimes {
    pub loading: u128,
    pub solving: u128,
    pub routing: u128,
}

#[derive(Clone, Default, Serialize)]
pub(super) struct Totals {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub delivery: Vec<u64>,
    /// The old name of `delivery`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub amount: Vec<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pickup: Vec<u64>,
    pub setup: u64,
    pub service: u64,
    /// Of driving.
    pub duration: u64,
    pub waiting_time: u64,
    pub priority: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<u64>,
}

pub(super) fn add<T: Copy + Into<u64>>(sums: &mut [u64], amount: &[T]) {
    sums.iter_mut()
        .zip(amount)
        .for_each(|(sum, &more)| *sum += more.into());
}

impl Totals {
    pub fn add(&mut self, other: &Self) {
        add(&mut self.delivery, &other.delivery);
        add(&mut self.amount, &other.amount);
        add(&mut self.pickup, &other.pickup);
        self.setup += other.setup;
        self.service += other.service;
        self.duration += other.duration;
        self.waiting_time += other.waiting_time;
        self.priority += other.priority;
        self.distance = self
            .distance
            .zip(other.distance)
            .map(|(own, more)| own + more);
    }
}

#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Location {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Point>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location_index: Option<u32>,
}

impl From<Place> for Location {
    fn from(place: Place) -> Self {
        Self {
            location: place.point,
            location_index: place.index,
        }
    }
}

#[derive(Serialize)]
pub(super) struct Unassigned<'a> {
    pub id: u64,
    #[serde(flatten)]
    pub location: Location,
    #[serde(rename = "type")]
    pub kind: Kind,
    #[serde(skip_serializing_if = "str::is_empty")]
    pub description: &'a str,
}

#[derive(Serialize)]
pub(super) struct Route<'a> {
    pub vehicle: u64,
    pub cost: u64,
    #[serde(skip_serializing_if = "str::is_empty")]
    pub description: &'a str,
    #[serde(flatten)]
    pub totals: Totals,
    pub steps: Vec<Step<'a>>,
    pub violations: Violations,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub geometry: Option<String>,
    #[serde(skip)]
    pub profile: &'a str,
    /// The numbers of the places on its way.
    #[serde(skip)]
    pub places: Vec<usize>,
}

#[derive(Serialize)]
pub(super) struct Step<'a> {
    #[serde(rename = "type")]
    pub kind: Kind,
    #[serde(skip_serializing_if = "str::is_empty")]
    pub description: &'a str,
    #[serde(flatten)]
    pub location: Location,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<u64>,
    pub setup: u64,
    pub service: u64,
    pub waiting_time: u64,
    /// The old name of a task's `id`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<u64>,
    /// After the step.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub load: Vec<u64>,
    pub arrival: u64,
    /// These two add up from the start.
    pub duration: u64,
    pub violations: Violations,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<u64>,
}
