//! Stored plans: a few bytes for each stop and route, in one flat block that threads can swap.

use bytemuck::{Pod, Zeroable};

use super::routes::Routes;
use crate::arena::Arena;
use crate::instance::Instance;
use crate::journal::Marks;
use crate::rules::depots::DepotSet;
use crate::units::{Id, Node, ShiftId, Slot, VehicleId};

/// Serving more comes first, then cost.
#[derive(Clone, Copy, PartialEq, PartialOrd, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Score {
    pub shortfall: u64,
    pub cost: f64,
}

impl Score {
    /// Of a record that holds no plan.
    pub const NONE: Self = Self {
        shortfall: u64::MAX,
        cost: f64::INFINITY,
    };

    /// Better by more than rounding.
    #[inline]
    pub fn beats(&self, other: &Self) -> bool {
        (self.shortfall, self.cost + self.cost.abs() * 1e-12) < (other.shortfall, other.cost)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Header {
    pub score: Score,
    /// The depots that send out routes, and those that are cheap to open.
    pub depots: DepotSet,
    slots: u32,
    nodes: u32,
    places: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Head {
    first: Node,
    shift: ShiftId,
    vehicle: VehicleId,
}

const HEADER_WORDS: usize = size_of::<Header>() / 8;

fn words_for<T>(count: usize) -> usize {
    (count * size_of::<T>()).div_ceil(8)
}

/// A header, each node's successor (`NONE` if it is on no route), and each slot's head.
#[derive(Clone, Copy)]
pub(crate) struct Record<'r>(pub &'r [u64]);

/// A recorded route that has stops.
#[derive(Clone)]
pub(crate) struct StoredRoute<'r> {
    pub slot: Slot,
    pub shift: ShiftId,
    pub vehicle: VehicleId,
    pub stops: StoredStops<'r>,
}

#[derive(Clone)]
pub(crate) struct StoredStops<'r> {
    successors: &'r [Node],
    next: Node,
    places: usize,
}

impl Iterator for StoredStops<'_> {
    type Item = Node;

    fn next(&mut self) -> Option<Node> {
        let stop = Some(self.next).filter(|next| next.index() >= self.places)?;
        self.next = *self.successors.get(stop.index())?;
        Some(stop)
    }
}

impl<'r> Record<'r> {
    pub fn words(instance: &Instance) -> usize {
        HEADER_WORDS + words_for::<Node>(instance.nodes.len()) + words_for::<Head>(instance.slots())
    }

    /// Makes a block an empty plan that any other beats.
    pub fn erase(words: &mut [u64]) {
        *header_mut(words) = Header {
            score: Score::NONE,
            ..Header::zeroed()
        };
    }

    #[inline]
    pub fn header(self) -> &'r Header {
        bytemuck::from_bytes(bytemuck::cast_slice(&self.0[..HEADER_WORDS]))
    }

    #[inline]
    pub fn score(self) -> Score {
        self.header().score
    }

    fn parts(self) -> (&'r [Node], &'r [Head]) {
        let Header { nodes, slots, .. } = *self.header();
        let (successors, heads) =
            self.0[HEADER_WORDS..].split_at(words_for::<Node>(nodes as usize));
        let heads = &bytemuck::cast_slice::<u64, u8>(heads)[..slots as usize * size_of::<Head>()];
        (
            bytemuck::cast_slice(successors),
            bytemuck::cast_slice(heads),
        )
    }

    pub fn serves(self, stop: Node) -> bool {
        self.parts()
            .0
            .get(stop.index())
            .is_some_and(|&next| next != Node::NONE)
    }

    pub fn routes(self) -> impl Iterator<Item = StoredRoute<'r>> + Clone {
        let ((successors, heads), places) = (self.parts(), self.header().places as usize);
        let with_stops = heads
            .iter()
            .enumerate()
            .filter(move |(_, head)| head.first.index() >= places);
        with_stops.map(move |(slot, head)| StoredRoute {
            slot: Slot::new(slot),
            shift: head.shift,
            vehicle: head.vehicle,
            stops: StoredStops {
                successors,
                next: head.first,
                places,
            },
        })
    }
}

fn header_mut(words: &mut [u64]) -> &mut Header {
    bytemuck::from_bytes_mut(bytemuck::cast_slice_mut(&mut words[..HEADER_WORDS]))
}

/// A record that is brought up to date in only the parts that have changed since it last was.
pub(super) struct Recorder<'a> {
    pub words: &'a mut [u64],
    nodes: Marks<'a, Node>,
    slots: Marks<'a, Slot>,
}

impl<'a> Recorder<'a> {
    pub fn new(instance: &Instance, arena: &mut Arena<'a>) -> Self {
        Self {
            words: arena.take(Record::words(instance)),
            nodes: Marks::new(instance.nodes.len(), arena),
            slots: Marks::new(instance.slots(), arena),
        }
    }

    pub fn note_everything(&mut self, routes: &Routes) {
        Node::range(0..routes.links.len()).for_each(|node| _ = self.nodes.insert(node));
        Slot::range(0..routes.routes.len()).for_each(|slot| _ = self.slots.insert(slot));
    }

    /// Notes the changes that are about to be committed.
    #[inline]
    pub fn note_changes(&mut self, routes: &Routes) {
        routes
            .links
            .changed()
            .iter()
            .for_each(|&node| _ = self.nodes.insert(node));
        routes
            .routes
            .changed()
            .iter()
            .for_each(|&slot| _ = self.slots.insert(slot));
    }

    pub fn update(&mut self, routes: &Routes, places: usize, score: Score, depots: DepotSet) {
        let nodes = routes.links.len();
        *header_mut(self.words) = Header {
            score,
            depots,
            slots: routes.totals.slots_used as u32,
            nodes: nodes as u32,
            places: places as u64,
        };
        let (successors, heads) = self.words[HEADER_WORDS..].split_at_mut(words_for::<Node>(nodes));
        let successors: &mut [Node] = bytemuck::cast_slice_mut(successors);
        let heads = &mut bytemuck::cast_slice_mut::<u64, u8>(heads)
            [..routes.routes.len() * size_of::<Head>()];
        let heads: &mut [Head] = bytemuck::cast_slice_mut(heads);
        for &node in self.nodes.list() {
            successors[node.index()] = routes
                .slot_of(node)
                .map_or(Node::NONE, |_| routes.links[node].next);
        }
        for &slot in self.slots.list() {
            let route = &routes.routes[slot];
            heads[slot.index()] = Head {
                first: route.first,
                shift: route.shift,
                vehicle: route.vehicle,
            };
        }
        self.nodes.clear();
        self.slots.clear();
    }
}
