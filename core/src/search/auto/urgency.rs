//! Lets stops that are left out push others out, in the first part of a run.
//!
//! Where few are left out, each grows more urgent the longer it waits, as with the absence counters
//! of Christiaens and Vanden Berghe (2020). Where the fleet cannot carry all, the light ones
//! are the more urgent, as they leave room for more.

use crate::parameters::service::{FEW_UNSERVED, LIGHTNESS};
use crate::rules::capacity;
use crate::search::context::Context;
use crate::solution::plan::Plan;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Urgency {
    #[default]
    None,
    ByWaiting,
    ByLightness,
}

impl Urgency {
    /// Decides anew between moves, early in a run on the whole plan.
    pub fn review(&mut self, plan: &mut Plan) {
        let (stops, totals) = (plan.instance.nodes.stops(), &plan.routes.totals);
        if *self != Self::None || totals.shortfall == 0 {
            return;
        }
        let few = FEW_UNSERVED.0 + (FEW_UNSERVED.1 * stops.len() as f32) as usize;
        let mut left_out = stops
            .clone()
            .filter(|&stop| plan.routes.adds_to_shortfall(stop));
        if left_out.nth(few).is_none() {
            *self = Self::ByWaiting;
        } else if capacity::room_if_overbooked(&plan.instance).is_some() {
            let heaviest_kg = stops
                .clone()
                .map(|stop| plan.instance.size_kg(stop))
                .fold(f32::MIN_POSITIVE, f32::max);
            for stop in stops {
                plan.routes.urge(
                    stop,
                    (LIGHTNESS * (2.0 - plan.instance.size_kg(stop) / heaviest_kg)) as u16,
                );
            }
            *self = Self::ByLightness;
        }
    }

    /// Follows each iteration.
    #[inline]
    pub fn grow(
        self,
        Context {
            plan,
            random,
            seeds,
            ..
        }: &mut Context,
    ) {
        if self == Self::ByWaiting && plan.routes.totals.shortfall > 0 {
            seeds
                .draw_unserved(plan, random)
                .into_iter()
                .for_each(|stop| plan.routes.urge(stop, 1));
        }
    }

    /// Goes back to the best plan of the run, in which every stop is as urgent as any other.
    pub fn end(&mut self, plan: &mut Plan) {
        if core::mem::take(self) != Self::None && plan.routes.totals.shortfall > 0 {
            plan.restore();
        }
    }
}
