//! What is near what. It is rough, and only decides where the search looks.
//!
//! Stops are ranked by the driving between them plus the least waiting and lateness if one follows
//! the other (Vidal et al. 2013, equation 4). Each list is made when first asked for, so no step of
//! the search takes long.

use core::cell::{Cell, RefCell};
use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::nodes::Nodes;
use super::order;
use crate::arena::Arena;
use crate::model::problem::Problem;
use crate::parameters::neighbours::{KEPT, KEPT_COMPACT};
use crate::route::network::toll;
use crate::table::{Cache, Table};
use crate::travel::kind::Travel;
use crate::travel::leg::Leg;
use crate::units::{DepotId, Id, Node, SortKey};

/// The seconds that a missing road, or a window that never closes, counts as.
const FAR: f32 = 1e12;
/// A range of so few stops is not worth splitting.
const LEAF: usize = 15;
/// The bits that say which of a stop's lists have been made.
const STOPS_LISTED: u8 = 1;
const DEPOTS_LISTED: u8 = 2;

/// A node in seconds: of driving for its position, and of the day for its window.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Spot {
    position: [f32; 2],
    pub opens: f32,
    pub closes: f32,
    service: f32,
}

pub(crate) struct Neighbours<'a> {
    pub spots: Table<'a, Node, Spot>,
    /// A matrix of durations, and the length of its rows.
    matrix: Option<(&'a [f64], usize)>,
    sites: &'a [u32],
    places: usize,
    depots: usize,
    /// The length of a stop's list of other stops.
    width: usize,
    stops: &'a [Cell<Node>],
    nearest_depots: &'a [Cell<DepotId>],
    listed: Cache<'a, Node, u8>,
    keys: RefCell<&'a mut [SortKey]>,
    /// A second of waiting, in seconds of driving.
    wait_weight: f32,
    /// What a second of driving costs a typical truck.
    pub cost_per_second: f32,
}

impl<'a> Neighbours<'a> {
    pub fn new(
        problem: &Problem<'a>,
        nodes: &Nodes<'a>,
        compact: bool,
        arena: &mut Arena<'a>,
    ) -> Self {
        let (kmh, km_per_unit) = rough_travel(problem);
        let spots = Table::new(nodes.len(), arena, |node: Node| {
            let client = nodes.client(node).map(|client| &problem.clients[client]);
            let [opens, closes] = nodes.client(node).map_or([0.0, f64::INFINITY], |index| {
                [
                    problem.clients[index].window[0],
                    problem.latest_start_s(index),
                ]
            });
            let offset = order::offset(problem, nodes.sites[node.index()] as usize);
            Spot {
                position: [0, 1]
                    .map(|axis| (offset[axis] * km_per_unit[axis] * 3600.0 / kmh) as f32),
                opens: opens as f32,
                closes: (closes as f32).min(FAR),
                service: client.map_or(0.0, |client| client.service_s as f32),
            }
        });
        let (rates, load_kg) = problem.typical_truck();
        let cost_per_second =
            (rates.of(&Leg::steady(kmh / 3.6, 1.0), load_kg) + toll_per_second(problem)) as f32;
        let wait_price =
            ((problem.prices.wait_per_min + problem.prices.duration_per_min) / 60.0) as f32;
        let (stops, depots) = (nodes.stops().len(), problem.depots.len());
        let width = (if compact { KEPT_COMPACT } else { KEPT }).min(stops.saturating_sub(1));
        Self {
            spots,
            matrix: match problem.travel {
                Travel::Matrix { durations_s, .. } => Some((durations_s, problem.sites())),
                _ => None,
            },
            sites: nodes.sites,
            places: nodes.places(),
            depots,
            width,
            stops: arena.take_cells(stops * width),
            nearest_depots: arena.take_cells(stops * depots),
            listed: Cache::zeroed(nodes.len(), arena),
            keys: RefCell::new(arena.take((2 * width + 1).max(depots))),
            wait_weight: (wait_price / cost_per_second.max(1e-20)).min(1.0),
            cost_per_second,
        }
    }

    /// Roughly the seconds of driving between two nodes, either way.
    #[inline(always)]
    pub fn seconds(&self, a: Node, b: Node) -> f32 {
        if let Some((durations_s, row_len)) = self.matrix {
            // A truck between two sites has no row, and any will do for a rough answer.
            let [a, b] = [a, b].map(|node| (self.sites[node.index()] as usize).min(row_len - 1));
            return (durations_s[a * row_len + b] as f32)
                .min(durations_s[b * row_len + a] as f32)
                .min(FAR);
        }
        let ([ax, ay], [bx, by]) = (self.spots[a].position, self.spots[b].position);
        rough_sqrt((ax - bx) * (ax - bx) + (ay - by) * (ay - by))
    }

    /// Roughly what the leg between two nodes costs.
    #[inline]
    pub fn cost(&self, a: Node, b: Node) -> f32 {
        self.seconds(a, b) * self.cost_per_second
    }

    /// The stops that would best come just before or after `stop`, best first.
    #[inline]
    pub fn stops(&self, stop: Node) -> impl ExactSizeIterator<Item = Node> + Clone + use<'a> {
        self.list(stop).iter().map(Cell::get)
    }

    /// The one of that rank among them.
    #[inline]
    pub fn stop(&self, stop: Node, rank: usize) -> Option<Node> {
        self.list(stop).get(rank).map(Cell::get)
    }

    /// The same as a slice.
    #[inline]
    pub fn list(&self, stop: Node) -> &'a [Cell<Node>] {
        let list = &self.stops[(stop.index() - self.places) * self.width..][..self.width];
        if self.listed.get(stop) & STOPS_LISTED == 0 {
            self.list_stops(stop, list);
        }
        list
    }

    /// The seconds by which two stops are ranked as neighbours.
    #[inline]
    pub fn separation(&self, a: Node, b: Node) -> f32 {
        self.with_misfit(a, b, self.seconds(a, b))
    }

    #[inline(always)]
    fn with_misfit(&self, a: Node, b: Node, drive: f32) -> f32 {
        drive + self.misfit(a, b, drive).min(self.misfit(b, a, drive))
    }

    /// Every depot, nearest to `stop` first.
    #[inline]
    pub fn depots(&self, stop: Node) -> impl Iterator<Item = DepotId> + Clone + use<'a> {
        let list =
            &self.nearest_depots[(stop.index() - self.places) * self.depots..][..self.depots];
        if self.listed.get(stop) & DEPOTS_LISTED == 0 {
            self.list_depots(stop, list);
        }
        list.iter().map(Cell::get)
    }

    #[cold]
    fn list_stops(&self, stop: Node, list: &[Cell<Node>]) {
        let mut keys = self.keys.borrow_mut();
        let mut best = Best {
            keys: &mut keys,
            wanted: self.width,
            count: 0,
            cutoff: f32::INFINITY,
        };
        let stops = self.places..self.places + self.nearest_depots.len() / self.depots;
        match self.matrix {
            _ if self.width == 0 => {}
            Some(_) => Node::range(stops).for_each(|other| self.offer(stop, other, &mut best)),
            None => self.search_tree(stop, stops, 0, &mut best),
        }
        fill_sorted(list, &mut best.keys[..best.count]);
        self.listed.set(stop, self.listed.get(stop) | STOPS_LISTED);
    }

    /// Offers the stops of a range of the k-d tree, skipping the parts that are too far away.
    fn search_tree(&self, stop: Node, range: Range<usize>, axis: usize, best: &mut Best) {
        if range.len() <= LEAF {
            return Node::range(range).for_each(|other| self.offer(stop, other, best));
        }
        let middle = range.start + range.len() / 2;
        let (below, above) = (range.start..middle, middle + 1..range.end);
        let beyond = self.spots[stop].position[axis] - self.spots[Node::new(middle)].position[axis];
        let (near, far) = if (beyond, stop.index()) < (0.0, middle) {
            (below, above)
        } else {
            (above, below)
        };
        self.search_tree(stop, near, 1 - axis, best);
        if beyond.abs() < best.cutoff {
            self.offer(stop, Node::new(middle), best);
            self.search_tree(stop, far, 1 - axis, best);
        }
    }

    #[inline(always)]
    fn offer(&self, stop: Node, other: Node, best: &mut Best) {
        let drive = self.seconds(stop, other);
        if drive < best.cutoff && other != stop {
            best.offer(self.with_misfit(stop, other, drive), other);
        }
    }

    /// The least waiting and lateness if `second` follows `first`.
    #[inline]
    fn misfit(&self, first: Node, second: Node, drive: f32) -> f32 {
        let (a, b) = (&self.spots[first], &self.spots[second]);
        let wait = (b.opens - drive - a.service - a.closes).max(0.0);
        let late = (a.opens + a.service + drive - b.closes).max(0.0);
        self.wait_weight * wait + late
    }

    #[cold]
    fn list_depots(&self, stop: Node, list: &[Cell<DepotId>]) {
        let mut keys = self.keys.borrow_mut();
        for (key, depot) in keys.iter_mut().zip(DepotId::range(0..self.depots)) {
            *key = SortKey::ascending(self.seconds(stop, depot.node()), depot);
        }
        fill_sorted(list, &mut keys[..self.depots]);
        self.listed.set(stop, self.listed.get(stop) | DEPOTS_LISTED);
    }
}

/// The best few of the stops offered so far, among up to twice as many.
struct Best<'k> {
    keys: &'k mut [SortKey],
    wanted: usize,
    count: usize,
    /// No stop from this distance on is among them.
    cutoff: f32,
}

impl Best<'_> {
    #[inline(always)]
    fn offer(&mut self, distance: f32, stop: Node) {
        self.keys[self.count] = SortKey::ascending(distance, stop);
        self.count += usize::from(distance < self.cutoff);
        if self.count == 2 * self.wanted {
            let (_, worst, _) = self.keys[..self.count].select_nth_unstable(self.wanted - 1);
            (self.cutoff, self.count) = (worst.value(), self.wanted);
        }
    }
}

fn fill_sorted<I: Id>(list: &[Cell<I>], keys: &mut [SortKey]) {
    keys.sort_unstable();
    for (entry, key) in list.iter().zip(keys) {
        entry.set(key.id());
    }
}

/// A typical speed, and the km of road for a unit of each coordinate.
fn rough_travel(problem: &Problem) -> (f64, [f64; 2]) {
    match problem.travel {
        Travel::Straight(line) if line.geographic => {
            let degree = 111.2 * line.detour_factor;
            let latitude = problem.depots[0].position[1];
            (
                line.speed_kmh,
                [degree * libm::cos(latitude.to_radians()), degree],
            )
        }
        Travel::Straight(line) => (line.speed_kmh, [line.detour_factor; 2]),
        // A street grid is 4/π times as long as the straight line, on average.
        Travel::Zones { speed_kmh, zones } => {
            let sum = zones
                .iter()
                .fold(speed_kmh, |sum, zone| sum + zone.speed_kmh);
            (sum / (zones.len() + 1) as f64, [1.27; 2])
        }
        Travel::Matrix {
            distances_m,
            durations_s,
        } => (typical_kmh(distances_m, durations_s), [0.0; 2]),
    }
}

/// Roughly what a second of driving costs in tolls, judged by the legs from the last client.
fn toll_per_second(problem: &Problem) -> f64 {
    let (Travel::Matrix { durations_s, .. }, 1..) = (problem.travel, problem.toll_tables().len())
    else {
        return 0.0;
    };
    let from = problem.sites() - 1;
    let roads = durations_s[from * problem.sites()..]
        .iter()
        .enumerate()
        .filter(|(_, seconds)| seconds.is_finite());
    let (tolls, seconds) = roads.fold((0.0, 0.0), |(tolls, sum), (to, seconds)| {
        (tolls + toll(problem, Some(0), [from, to]), sum + seconds)
    });
    tolls / f64::max(seconds, 1.0)
}

/// A square root good to 0.001%, by two Newton steps. `libm`'s runs in software on a Cortex-M.
#[inline]
fn rough_sqrt(square: f32) -> f32 {
    let mut inverse = f32::from_bits(0x5f37_5a86 - (square.to_bits() >> 1));
    inverse *= 1.5 - 0.5 * square * inverse * inverse;
    inverse *= 1.5 - 0.5 * square * inverse * inverse;
    square * inverse
}

fn typical_kmh(distances_m: &[f64], durations_s: &[f64]) -> f64 {
    let roads = distances_m
        .iter()
        .zip(durations_s)
        .step_by((distances_m.len() / 4096) | 1);
    let (metres, seconds) = roads
        .filter(|(metres, seconds)| metres.is_finite() && seconds.is_finite())
        .fold((0.0, 0.0), |sum, road| (sum.0 + road.0, sum.1 + road.1));
    if metres > 0.0 && seconds > 0.0 {
        metres / seconds * 3.6
    } else {
        50.0
    }
}
