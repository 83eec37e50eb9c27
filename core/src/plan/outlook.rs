//! Learns what putting each client back tends to cost at least, so that a move which is all but
//! sure to be refused can stop halfway.

use super::instance::Instance;
use crate::arena::Arena;

/// The share of a client's places that cost less than its floor.
const QUANTILE: f32 = 0.2;
/// How far one place moves a floor, in typical short legs.
const STEP: f32 = 0.02;

pub(crate) struct Outlook<'a> {
    /// By site; empty where no move should stop early.
    floors: &'a mut [f32],
}

impl<'a> Outlook<'a> {
    /// Tiny problems and replans have surcharges that a half-made move does not show.
    pub fn new(instance: &Instance, arena: &mut Arena<'a>) -> Self {
        let problem = &instance.problem;
        let wanted = problem.day.is_none() && !instance.is_tiny();
        Self {
            floors: arena.take(if wanted { problem.sites() } else { 0 }),
        }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        !self.floors.is_empty()
    }

    #[inline]
    pub fn floor(&self, client: usize) -> f32 {
        self.floors.get(client).copied().unwrap_or(0.0)
    }

    /// Notes what a client's cheapest place cost this time.
    #[inline]
    pub fn observe(&mut self, client: usize, cost: f32, short_leg: f32) {
        if let Some(floor) = self.floors.get_mut(client) {
            *floor += short_leg * STEP * (QUANTILE - f32::from(cost <= *floor));
        }
    }
}
