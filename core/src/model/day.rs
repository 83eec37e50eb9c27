//! A snapshot of the day, which turns a problem into what is left of it.
//!
//! Served stops never move. A delivery on board stays on its truck whether it is made or not, and
//! so does whatever was collected. Trucks that have not left are free, but leave no earlier than now.
//! A stop of the old plan is a promise, and is not dropped for new orders of its own priority.

use super::progress::{Progress, Turnover};

/// How far a route of the old plan has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TripStatus {
    /// Not left yet.
    #[default]
    AtDepot,
    /// Out on a trip. Without a [`Progress`] it stands at its last served client, or just outside the depot.
    UnderWay,
    /// Goes no further.
    BrokenDown,
    /// Back at its depot, empty, and free for another trip. It needs a [`Progress`].
    Home,
}

/// A truck of the old plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trip {
    /// Index of its depot.
    pub depot: u16,
    /// Index of its vehicle type.
    pub vehicle_type: u16,
    /// How far it has come. The fields below count once it has left.
    pub status: TripStatus,
    /// When it first left the depot.
    pub departed_s: f64,
    /// When it can go on.
    pub ready_s: f64,
    /// Goods on board that belong to no client of the problem. A [`Progress`] states the whole load instead.
    pub extra_kg: f64,
}

/// What has become of a client's order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrderStatus {
    /// Still wanted.
    #[default]
    Open,
    /// Done.
    Served,
    /// No longer wanted.
    Cancelled,
}

/// A client's place in the old plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Order {
    /// What has become of it.
    pub status: OrderStatus,
    /// The trip that visits it or carries its delivery.
    pub trip: Option<u16>,
    /// Its place among that trip's stops, if it is one of them.
    pub rank: Option<u16>,
    /// The old plan has the truck reload so often before it comes here. If that is not 0, the
    /// delivery is not on board.
    pub reloads: u16,
    /// The depot where its delivery waits, if that has been out and has come back.
    pub depot: Option<u8>,
    /// It may use up the problem's buffer, which is there to absorb delays.
    pub waives_buffer: bool,
}

impl Order {
    /// How long after a failed visit the next try comes, unless something else is known.
    pub const RETRY_AFTER_S: f64 = 3600.0;
}

/// The day so far.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Day<'a> {
    /// No truck leaves a depot before this.
    pub now_s: f64,
    /// The routes of the old plan.
    pub trips: &'a [Trip],
    /// One for each client.
    pub orders: &'a [Order],
    /// What a change must save for each stop that it moves (0).
    pub change_cost: f64,
    /// One for each trip, or none at all (none). A real fleet's rules need them. A shipment that has
    /// been loaded is then given as a delivery on board.
    pub progress: &'a [Progress],
    /// One for each depot, or none to have it worked out from the orders (none).
    pub turnover: &'a [Turnover],
    /// By how much a truck may overrun its shift, its longest duration and its depot's hours (0).
    pub max_overtime_s: f64,
}

impl<'a> Day<'a> {
    /// A day on which changes are free.
    pub fn new(now_s: f64, trips: &'a [Trip], orders: &'a [Order]) -> Self {
        Self {
            now_s,
            trips,
            orders,
            change_cost: 0.0,
            progress: &[],
            turnover: &[],
            max_overtime_s: 0.0,
        }
    }
}
