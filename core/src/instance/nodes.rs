//! The search's nodes: first the places where shifts start and end, then the stops, which are the
//! clients still to be visited, and then a pool of reloads for each depot.

use core::ops::Range;

use super::demand::Demand;
use super::fleet::Fleet;
use super::order;
use super::scale::Scale;
use crate::arena::Arena;
use crate::model::fleet::Shipment;
use crate::model::problem::Problem;
use crate::route::day;

use crate::table::Table;
use crate::units::{DepotId, Id, Load, Node};

/// With many depots, each gets reloads for this many times its even share of the stops.
const RELOAD_SHARES: usize = 4;
/// All depots together get at least so many, if the fleet could make them.
const LEAST_RELOADS: usize = 50_000;

pub(crate) struct Nodes<'a> {
    /// Each node's site in the problem.
    pub sites: &'a [u32],
    /// Each client's node, or `NONE` if it is not a stop.
    pub of_client: &'a [Node],
    demands: Table<'a, Node, Demand>,
    /// The index of each node's shipment; empty if there are none.
    shipments: &'a [u32],
    /// The two stops of each shipment.
    shipment_ends: &'a [[Node; 2]],
    stops: Range<usize>,
    reloads_per_depot: usize,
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
        let clients =
            (0..problem.clients.len()).filter(|&client| day::can_be_visited(problem, client));
        let stops = fleet.places..fleet.places + clients.clone().count();
        let reloads_per_depot = most_reloads(problem).min(
            stops.len().min(
                (RELOAD_SHARES * stops.len())
                    .max(LEAST_RELOADS)
                    .div_ceil(depots),
            ),
        );
        // Without `extras`, a node's number has only 16 bits.
        let reloads_per_depot = reloads_per_depot.min((Node::NONE.index() - stops.end) / depots);
        let len = stops.end + depots * reloads_per_depot;

        // An open end has no site, and takes the first depot's.
        let trucks = fleet
            .exact
            .iter()
            .map(|shift| shift.start as usize)
            .filter(|&site| site >= depots);
        let places = (0..depots)
            .chain(trucks)
            .chain(fleet.open_end.some().map(|_| 0));
        let reloads = (0..depots).flat_map(|depot| core::iter::repeat_n(depot, reloads_per_depot));
        let mut in_order = places
            .chain(clients.map(|client| depots + client))
            .chain(reloads);
        let sites = arena.take_with(len, |_| in_order.next().unwrap_or(0) as u32);
        order::arrange(problem, sites.get_mut(stops.clone()).unwrap_or_default(), 0);
        let of_client = arena.take_with(problem.clients.len(), |_| Node::NONE);
        let demands = Table::new(len, arena, |node: Node| {
            if !stops.contains(&node.index()) {
                return Demand::default();
            }
            let client = sites[node.index()] as usize - depots;
            of_client[client] = node;
            let (given, loaded_at_depot) = (
                &problem.clients[client],
                day::source(problem, client).is_loaded_at_depot(),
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
        let shipments = arena.take_with(if problem.shipments.is_empty() { 0 } else { len }, |_| {
            u32::MAX
        });
        let shipment_ends = arena.take_with(problem.shipments.len(), |index| {
            let ends = [problem.shipments[index].from, problem.shipments[index].to]
                .map(|client| of_client[client]);
            ends.into_iter()
                .for_each(|end| shipments[end.index()] = index as u32);
            ends
        });
        Self {
            sites,
            of_client,
            demands,
            shipments,
            shipment_ends,
            stops,
            reloads_per_depot,
            depots,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.stops.end + self.depots * self.reloads_per_depot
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
    pub fn is_reload(&self, node: Node) -> bool {
        node.index() >= self.stops.end
    }

    #[inline(always)]
    pub fn has_reloads(&self) -> bool {
        self.reloads_per_depot > 0
    }

    pub fn reloads_at(&self, depot: DepotId) -> impl Iterator<Item = Node> + use<> {
        let first = self.stops.end + depot.index() * self.reloads_per_depot;
        Node::range(first..first + self.reloads_per_depot)
    }

    /// A stop's index among the problem's clients, or `None` for a place or a reload.
    #[inline]
    pub fn client(&self, node: Node) -> Option<usize> {
        self.stops
            .contains(&node.index())
            .then(|| self.sites[node.index()] as usize - self.depots)
    }

    /// What a stop takes from a depot and sends to one. Deliveries on board and shipments do not count.
    #[inline(always)]
    pub fn demand(&self, stop: Node) -> Demand {
        self.demands[stop]
    }

    #[inline(always)]
    pub fn total_demand(&self, stops: impl Iterator<Item = Node>) -> Demand {
        stops.fold(Demand::default(), |sum, stop| sum + self.demand(stop))
    }

    #[inline(always)]
    pub fn has_shipments(&self) -> bool {
        !self.shipments.is_empty()
    }

    /// The order that a stop belongs to: itself alone, or both ends of its shipment.
    #[inline(always)]
    pub fn order(&self, stop: Node) -> (Node, Option<Node>) {
        let ends = self
            .shipments
            .get(stop.index())
            .and_then(|&index| self.shipment_ends.get(index as usize));
        ends.map_or((stop, None), |&[from, to]| (from, Some(to)))
    }

    /// The same as a list.
    #[inline(always)]
    pub fn order_stops(&self, stop: Node) -> impl Iterator<Item = Node> + Clone + use<> {
        let (first, second) = self.order(stop);
        core::iter::once(first).chain(second)
    }

    /// The shipment that is loaded or unloaded at a stop.
    pub fn shipment<'p>(&self, problem: &Problem<'p>, stop: Node) -> Option<&'p Shipment> {
        problem
            .shipments
            .get(*self.shipments.get(stop.index())? as usize)
    }

    /// The weight of a shipment that is loaded at a stop, or minus that of one that is unloaded.
    pub fn shipped_kg(&self, problem: &Problem, stop: Node) -> f64 {
        self.shipment(problem, stop).map_or(0.0, |shipment| {
            if self.order(stop).0 == stop {
                shipment.kg
            } else {
                -shipment.kg
            }
        })
    }
}

/// The reloads that the whole fleet could make.
fn most_reloads(problem: &Problem) -> usize {
    let of_types = problem.vehicle_types.iter().zip(problem.vehicle_rules);
    of_types
        .map(|(vehicle, rules)| {
            (vehicle.count.unwrap_or(u32::MAX) as usize).saturating_mul(rules.max_reloads as usize)
        })
        .fold(0, usize::saturating_add)
}
