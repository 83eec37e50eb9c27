//! Lets stops that are left out push others out, in the first part of a run.
//!
//! Where few are left out, each grows more urgent the longer it waits, as with the absence counters
//! of Christiaens and Vanden Berghe (2020). Where many are, not all can be served, and the light ones
//! are the more urgent, as they leave room for more.

use crate::parameters::service::{FEW_UNSERVED, LIGHTNESS};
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
    /// For a run on the whole of a plan that has been committed.
    pub fn begin(plan: &mut Plan) -> Self {
        if plan.routes.totals.shortfall == 0 {
            return Self::None;
        }
        let (stops, routes) = (plan.instance.nodes.stops(), &plan.routes);
        let left_out = stops
            .clone()
            .filter(|&stop| routes.is_unserved(stop) && routes.losses.of(stop).shortfall > 0);
        if left_out.count() <= FEW_UNSERVED.0 + (FEW_UNSERVED.1 * stops.len() as f32) as usize {
            return Self::ByWaiting;
        }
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
        Self::ByLightness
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
        if self != Self::None
            && plan.routes.totals.shortfall > 0
            && (self == Self::ByWaiting || plan.routes.totals.unserved <= FEW_UNSERVED.0)
        {
            let more = if self == Self::ByWaiting {
                1
            } else {
                LIGHTNESS as u16 / 8
            };
            seeds
                .draw_unserved(plan, random)
                .into_iter()
                .for_each(|stop| plan.routes.urge(stop, more));
        }
    }

    /// Goes back to the best plan of the run, in which every stop is as urgent as any other.
    pub fn end(&mut self, plan: &mut Plan) {
        if core::mem::take(self) != Self::None && plan.routes.totals.shortfall > 0 {
            plan.restore();
        }
    }
}
