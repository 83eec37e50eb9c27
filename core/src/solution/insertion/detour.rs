//! What putting one stop in a gap costs at least in driving.

use crate::instance::arcs::Arc;
use crate::instance::chords::{Chords, Coordinates, chord};
use crate::instance::fleet::LegSet;
use crate::instance::legs::{Legs, Row};
use crate::rules::rule::ArcRates;
use crate::units::{Id, Node};

/// Measures the legs to and from one stop.
pub(super) trait Detour: Copy {
    /// What is known of a leg.
    type Leg: Copy;

    /// Measuring a leg takes less time than testing the order of stops.
    const IS_QUICK: bool;

    /// For a route that drives these legs.
    #[inline(always)]
    fn on(self, _set: LegSet) -> Self {
        self
    }

    fn reaching(&self, from: Node) -> Self::Leg;

    fn leaving(&self, to: Node) -> Self::Leg;

    /// As [`Self::reaching`], given the leg the other way.
    fn reversed(&self, leaving: Self::Leg, node: Node) -> Self::Leg;

    /// The leg from a stop, whose link has it.
    fn known(arc: Arc) -> Self::Leg;

    /// The leg from a place.
    fn between(&self, from: Node, to: Node) -> Self::Leg;

    fn cost(&self, rates: &ArcRates, there: Self::Leg, onward: Self::Leg, direct: Self::Leg)
    -> f32;

    /// False if no leg of up to so many metres to or from a node can take the stop for less than `limit`.
    #[inline(always)]
    fn may_cost_less(&self, _rates: &ArcRates, _node: Node, _metres: f32, _limit: f32) -> bool {
        true
    }
}

/// By the legs themselves.
#[derive(Clone, Copy)]
pub(super) struct ByLegs<'d, 'a> {
    legs: &'d Legs<'a>,
    set: LegSet,
    stop: Node,
    reaching: Row<'d, 'a>,
    leaving: Row<'d, 'a>,
}

impl<'d, 'a> ByLegs<'d, 'a> {
    #[inline(always)]
    pub fn new(legs: &'d Legs<'a>, set: LegSet, stop: Node) -> Self {
        Self {
            legs,
            set,
            stop,
            reaching: legs.reaching(set, stop),
            leaving: legs.leaving(set, stop),
        }
    }
}

impl Detour for ByLegs<'_, '_> {
    type Leg = Arc;

    const IS_QUICK: bool = false;

    #[inline(always)]
    fn on(self, set: LegSet) -> Self {
        if set == self.set {
            self
        } else {
            Self::new(self.legs, set, self.stop)
        }
    }

    #[inline(always)]
    fn reaching(&self, from: Node) -> Arc {
        self.reaching.get(from)
    }

    #[inline(always)]
    fn leaving(&self, to: Node) -> Arc {
        self.leaving.get(to)
    }

    #[inline(always)]
    fn reversed(&self, _: Arc, node: Node) -> Arc {
        self.reaching(node)
    }

    #[inline(always)]
    fn known(arc: Arc) -> Arc {
        arc
    }

    #[inline(always)]
    fn between(&self, from: Node, to: Node) -> Arc {
        self.legs.between(self.set, from, to)
    }

    #[inline(always)]
    fn cost(&self, rates: &ArcRates, there: Arc, onward: Arc, direct: Arc) -> f32 {
        rates.of(
            there.metres + onward.metres - direct.metres,
            there.drag + onward.drag - direct.drag,
            there.ticks as f32 + onward.ticks as f32 - direct.ticks as f32,
        )
    }
}

/// By metres as the crow flies. At one speed, the rate per metre includes the others.
#[derive(Clone, Copy)]
pub(super) struct ByChords<'d> {
    positions: &'d [Coordinates],
    stop: Coordinates,
    /// For both of the stop's legs.
    rounded_off: f32,
    rounded_on: f32,
}

impl<'d> ByChords<'d> {
    #[inline(always)]
    pub fn new(chords: &'d Chords, stop: Node) -> Self {
        Self {
            positions: &chords.positions,
            stop: chords.positions[stop],
            rounded_off: 2.0 * chords.rounded_off,
            rounded_on: chords.rounded_on,
        }
    }
}

impl Detour for ByChords<'_> {
    type Leg = f32;

    const IS_QUICK: bool = true;

    #[inline(always)]
    fn reaching(&self, from: Node) -> f32 {
        chord(self.positions[from.index()], self.stop)
    }

    #[inline(always)]
    fn leaving(&self, to: Node) -> f32 {
        self.reaching(to)
    }

    #[inline(always)]
    fn reversed(&self, leaving: f32, _: Node) -> f32 {
        leaving
    }

    #[inline(always)]
    fn known(arc: Arc) -> f32 {
        arc.metres
    }

    #[inline(always)]
    fn between(&self, from: Node, to: Node) -> f32 {
        chord(self.positions[from.index()], self.positions[to.index()]) + self.rounded_on
    }

    #[inline(always)]
    fn cost(&self, rates: &ArcRates, there: f32, onward: f32, direct: f32) -> f32 {
        rates.per_metre * (there + onward - (direct + self.rounded_off))
    }

    /// By the triangle inequality, the leg's other end is no nearer than the node less the leg.
    #[inline(always)]
    fn may_cost_less(&self, rates: &ArcRates, node: Node, metres: f32, limit: f32) -> bool {
        rates.per_metre * (self.reaching(node) - metres) * 2.0 <= limit
    }
}
