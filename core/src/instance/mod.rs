//! The problem in the search's units and indexes. Nothing in it changes while the search runs,
//! apart from caches.

pub(crate) mod arcs;
pub(crate) mod chords;
pub(crate) mod demand;
pub(crate) mod fleet;
pub(crate) mod legs;
pub(crate) mod neighbours;
pub(crate) mod nodes;
mod order;
mod packed;
pub(crate) mod scale;

use crate::arena::Arena;
use crate::extras::{EXTRAS, Extras};
use crate::model::problem::Problem;
use crate::parameters::TINY_PROBLEM;
use crate::units::{DepotId, Id, Load, Node, ShiftId, Ticks};
use arcs::Arc;
use chords::Chords;
use fleet::Fleet;
use legs::Legs;
use neighbours::Neighbours;
use nodes::Nodes;
use scale::Scale;

pub(crate) struct Instance<'a> {
    pub problem: Problem<'a>,
    pub time: Scale<Ticks>,
    pub load: Scale<Load>,
    pub nodes: Nodes<'a>,
    pub fleet: Fleet<'a>,
    pub legs: Legs<'a>,
    /// Not in compact storage: a microcontroller takes square roots in software, and has no cache to miss.
    /// Nor with an open end, which has no position.
    pub chords: Option<(Extras, Chords<'a>)>,
    pub near: Neighbours<'a>,
    /// Some window, depot hour or longest duration could rule a route out.
    pub has_time_limits: bool,
    /// The time scale allows a little more than the rules do.
    pub has_loose_clock: bool,
}

impl<'a> Instance<'a> {
    /// `compact` trades speed for the least storage.
    #[inline(always)]
    pub fn new(problem: &Problem<'a>, compact: bool, arena: &mut Arena<'a>) -> Self {
        let (time, load) = (Scale::of_time(problem), Scale::of_load(problem));
        let loose = time
            .loosened()
            .filter(|_| problem.day.is_some() && !compact);
        let time = loose.unwrap_or(time);
        let fleet = Fleet::new(problem, arena);
        let nodes = Nodes::new(problem, &fleet, load, arena);
        Self {
            problem: *problem,
            time,
            load,
            legs: Legs::new(problem, &nodes, &fleet, time, compact, arena),
            chords: EXTRAS
                .filter(|_| !compact && fleet.open_end == Node::NONE)
                .and_then(|extras| Some((extras, Chords::new(problem, &nodes, arena)?))),
            near: Neighbours::new(problem, &nodes, compact, arena),
            nodes,
            fleet,
            has_time_limits: problem.has_time_limits(),
            has_loose_clock: loose.is_some(),
        }
    }

    /// The leg between two nodes, as a shift drives it.
    #[inline(always)]
    pub fn arc(&self, shift: ShiftId, from: Node, to: Node) -> Arc {
        self.legs.between(self.fleet.legs(shift), from, to)
    }

    #[inline]
    pub fn is_tiny(&self) -> bool {
        self.nodes.stops().len() <= TINY_PROBLEM
    }

    pub fn depots(&self) -> impl ExactSizeIterator<Item = DepotId> + Clone + use<> {
        DepotId::range(0..self.problem.depots.len())
    }

    /// The routes that a plan could need at once, and one more to work in.
    pub fn slots(&self) -> usize {
        let counts = self
            .problem
            .vehicle_types
            .iter()
            .map(|vehicle| vehicle.count.map_or(usize::MAX, |count| count as usize));
        let new_routes = counts
            .fold(0, usize::saturating_add)
            .min(self.nodes.stops().len());
        (new_routes + self.fleet.trucks_out).max(self.fleet.old_routes) + 1
    }

    /// The larger of a stop's delivery and pickup.
    #[inline]
    pub fn size_kg(&self, stop: Node) -> f32 {
        self.nodes.demand(stop).size().to_f32() * self.load.unit
    }
}
