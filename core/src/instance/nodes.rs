//! The places where shifts start and end, and the stops: the clients that are still to be visited.

use core::ops::{Add, Range, Sub};

use bytemuck::{Pod, Zeroable};

use super::fleet::Fleet;
use super::order;
use super::scale::Scale;
use crate::arena::Arena;
use crate::model::problem::Problem;
use crate::route::day;
use crate::route::shift::Source;
use crate::table::Table;
use crate::units::{Id, Load, Node};

/// Goods that leave a depot, and goods that go to one.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Demand {
    pub delivery: Load,
    pub pickup: Load,
}

impl Add for Demand {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            delivery: self.delivery + other.delivery,
            pickup: self.pickup + other.pickup,
        }
    }
}

impl Sub for Demand {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            delivery: self.delivery - other.delivery,
            pickup: self.pickup - other.pickup,
        }
    }
}

pub(crate) struct Nodes<'a> {
    /// Each node's site in the problem.
    pub sites: &'a [u32],
    /// Each client's node, or `NONE` if it is not a stop.
    pub of_client: &'a [Node],
    demands: Table<'a, Node, Demand>,
    stops: Range<usize>,
    depots: usize,
}

impl<'a> Nodes<'a> {
    pub fn new(
        problem: &Problem,
        fleet: &Fleet,
        scale: Scale<Load>,
        arena: &mut Arena<'a>,
    ) -> Self {
        let depots = problem.depots.len();
        let can_be_visited = |&client: &usize| {
            let stranded = matches!(day::source(problem, client), Source::Truck(trip) if !day::can_go_on(problem, usize::from(trip)));
            day::is_wanted(problem, client) && !stranded
        };
        let clients = (0..problem.clients.len()).filter(can_be_visited);
        let stops = fleet.places..fleet.places + clients.clone().count();

        let trucks = fleet
            .exact
            .iter()
            .map(|shift| shift.start as usize)
            .filter(|&site| site >= depots);
        let mut in_order = (0..depots)
            .chain(trucks)
            .chain(clients.map(|client| depots + client));
        let sites = arena.take_with(stops.end, |_| in_order.next().unwrap_or(0) as u32);
        order::arrange(problem, sites.get_mut(stops.clone()).unwrap_or_default(), 0);
        let of_client = arena.take_with(problem.clients.len(), |_| Node::NONE);
        let demands = Table::new(stops.end, arena, |node: Node| {
            if !stops.contains(&node.index()) {
                return Demand::default();
            }
            let client = sites[node.index()] as usize - depots;
            of_client[client] = node;
            let (given, loaded_at_depot) = (
                &problem.clients[client],
                day::source(problem, client) == Source::Depot,
            );
            Demand {
                delivery: scale.amount(if loaded_at_depot {
                    given.delivery_kg
                } else {
                    0.0
                }),
                pickup: scale.amount(given.pickup_kg),
            }
        });
        Self {
            sites,
            of_client,
            demands,
            stops,
            depots,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.stops.end
    }

    #[inline(always)]
    pub fn places(&self) -> usize {
        self.stops.start
    }

    #[inline(always)]
    pub fn stops(&self) -> impl ExactSizeIterator<Item = Node> + Clone + use<> {
        Node::range(self.stops.clone())
    }

    /// The stop that has so many others before it.
    #[inline(always)]
    pub fn stop(&self, rank: usize) -> Node {
        Node::new(self.stops.start + rank)
    }

    #[inline(always)]
    pub fn is_stop(&self, node: Node) -> bool {
        node.index() >= self.stops.start
    }

    /// A stop's index among the problem's clients, or `None` for a place.
    pub fn client(&self, node: Node) -> Option<usize> {
        self.is_stop(node)
            .then(|| self.sites[node.index()] as usize - self.depots)
    }

    /// A delivery that is on a truck already is no part of it.
    #[inline(always)]
    pub fn demand(&self, stop: Node) -> Demand {
        self.demands[stop]
    }
}
