//! What a change to a route costs, in constant time.

pub(crate) mod full;
pub(crate) mod legs;
pub(crate) mod segment;
pub(crate) mod simple;

use super::routes::Route;

/// The place between two consecutive sites of a route.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub prev: usize,
    pub next: usize,
    /// The stored cost of the leg between them.
    pub edge: f32,
}

/// Prices the places that one client could take. Infinity means that a rule forbids it.
pub(crate) trait Probe {
    /// A quick test that rules out most routes.
    fn has_room(&self, slot: usize, route: &Route) -> bool;
    /// Whether a truck leaves this stop too late for the client, as it then does every later one.
    fn is_past(&self, stop: usize) -> bool;
    /// The added cost in a gap. Above `most`, it may be given as infinite.
    fn detour(&self, slot: usize, route: &Route, gap: Gap, most: f32) -> f32;
    /// The cost of a route of its own.
    fn alone(&self, depot: usize) -> f32;
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box into")]
pub(crate) enum Pricing<'a> {
    Simple(simple::Simple<'a>),
    Full(full::Full<'a>),
}
