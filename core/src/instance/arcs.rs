//! The one leg that the search uses between two nodes.
//!
//! With zones there is a choice of paths. The search takes the cheapest where the time that it
//! loses cannot matter, and the fastest elsewhere, so it loses no feasible plan.

use bytemuck::{Pod, Zeroable};

use super::nodes::Nodes;
use super::scale::Scale;
use crate::arena::Arena;
use crate::model::fleet::{ALWAYS, Window};
use crate::model::problem::{Departure, Problem};
use crate::route::network::{Network, own_road, toll};
use crate::travel::kind::Travel;
use crate::travel::leg::Leg;
use crate::travel::streets::Objective;
use crate::units::{Id, Node, Ticks};

/// With up to so many zones, or so many nodes, every path is exact.
const EXACT_ZONES: usize = 6;
const EXACT_NODES: usize = 150;
/// `stopping_metres` as a share of a short leg: more than the rounding of a route's cost, and less
/// than anyone would notice.
const STOPPING_SHARE: f64 = 3e-5;
/// Keeps sums of drag finite, whatever speeds a matrix implies.
const MOST_DRAG: f32 = 1e20;

/// A leg in the search's units.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Arc {
    pub metres: f32,
    /// Σd·v², or the toll where [`has_tolls_for_drag`].
    pub drag: f32,
    pub ticks: i32,
}

impl Arc {
    pub const NO_ROAD: Self = Self {
        metres: 0.0,
        drag: 0.0,
        ticks: i32::MAX,
    };

    pub fn new(metres: f32, drag: f32, ticks: i32) -> Self {
        Self {
            metres,
            drag: drag.min(MOST_DRAG),
            ticks,
        }
    }

    #[inline(always)]
    pub fn is_missing(&self) -> bool {
        self.ticks == Self::NO_ROAD.ticks
    }

    #[inline(always)]
    pub fn time(&self) -> Ticks {
        Ticks(i64::from(self.ticks))
    }
}

/// Whether the search keeps each leg's toll in place of its drag, which only an engine needs.
/// Otherwise only the exact walk knows of tolls.
pub(crate) fn has_tolls_for_drag(problem: &Problem) -> bool {
    problem.toll_tables().len() > 0
        && problem
            .vehicle_types
            .iter()
            .all(|vehicle| vehicle.engine.is_none())
}

pub(super) struct ArcFinder<'a> {
    problem: Problem<'a>,
    network: Network<'a>,
    sites: &'a [u32],
    places: usize,
    time: Scale<Ticks>,
    /// The cheapest path for a typical truck.
    cheapest: Objective,
    /// There is a choice of paths, and a slow one could break a rule.
    may_hurry: bool,
    has_max_duration: bool,
    /// Breaks, buffers and the like make it too hard to tell when a slow path is harmless.
    has_fleet_rules: bool,
    /// There are so many zones and nodes that exact paths would take most of the time.
    is_rough: bool,
    /// Added to each leg that has a length, if clients share addresses. Of two plans that cost the
    /// same, the search then prefers the one that calls at an address once.
    stopping_metres: f32,
    has_tolls_for_drag: bool,
}

impl<'a> ArcFinder<'a> {
    pub fn new(
        problem: &Problem<'a>,
        nodes: &Nodes<'a>,
        time: Scale<Ticks>,
        arena: &mut Arena<'a>,
    ) -> Self {
        let (rates, load_kg) = problem.typical_truck();
        let has_fleet_rules = problem.client_rules.len() + problem.vehicle_rules.len() > 0
            || problem.buffer_s > 0.0
            || !problem.speed_profile.is_flat();
        let cheapest = Objective::cheapest(&rates, load_kg, 0.0);
        let is_rough = matches!(problem.travel, Travel::Zones { zones, .. } if zones.len() > EXACT_ZONES && nodes.len() > EXACT_NODES);
        Self {
            problem: *problem,
            network: Network::new(problem, arena),
            sites: nodes.sites,
            places: nodes.places(),
            time,
            cheapest: if is_rough {
                cheapest.roughly()
            } else {
                cheapest
            },
            is_rough,
            has_fleet_rules,
            stopping_metres: stopping_metres(problem, nodes),
            has_tolls_for_drag: has_tolls_for_drag(problem),
            may_hurry: problem.travel.zone_speeds().is_some()
                && (problem.has_time_limits() || has_fleet_rules),
            has_max_duration: problem.has_max_duration(),
        }
    }

    /// The leg between two nodes. If a vehicle type is given, it is on its roads and at its speed.
    pub fn find(&mut self, ends: [Node; 2], vehicle_type: Option<usize>) -> Arc {
        let sites = ends.map(|node| self.sites[node.index()] as usize);
        let leg = match vehicle_type {
            Some(vehicle_type) => self.own(vehicle_type, sites),
            None => self.common(ends, sites),
        };
        let scaled = |Leg {
                          metres,
                          seconds,
                          drag,
                      }| {
            let ticks = i32::try_from(self.time.amount(seconds).0).ok()?;
            let stopping = if metres > 0.0 {
                self.stopping_metres
            } else {
                0.0
            };

            Some(Arc::new(metres as f32 + stopping, drag as f32, ticks))
        };
        leg.and_then(scaled).unwrap_or(Arc::NO_ROAD)
    }

    fn own(&self, vehicle_type: usize, sites: [usize; 2]) -> Option<Leg> {
        let rules = self.problem.rules_of_type(vehicle_type);
        let leg = own_road(&self.problem, rules.road_profile, sites)?.at_speed(rules.speed_factor);
        let drag = if self.has_tolls_for_drag {
            toll(&self.problem, rules.tolls, sites)
        } else {
            leg.drag
        };
        Some(Leg { drag, ..leg })
    }

    fn common(&mut self, ends: [Node; 2], sites: [usize; 2]) -> Option<Leg> {
        let cheapest = if self.can_take(ends, 0.0) {
            self.network.leg(&self.problem, sites, self.cheapest)
        } else {
            None
        };
        match cheapest {
            Some(leg) if self.can_take(ends, leg.seconds) => Some(leg),
            _ => self.fastest(ends, sites),
        }
    }

    /// A rough path will do unless it is too slow for the two nodes to follow each other at all.
    fn fastest(&mut self, [a, b]: [Node; 2], sites: [usize; 2]) -> Option<Leg> {
        let rough = self
            .is_rough
            .then(|| {
                self.network
                    .leg(&self.problem, sites, Objective::FASTEST.roughly())
            })
            .flatten();
        let misses = |from, to, seconds: f64| {
            let (([opens, _], service_s), ([_, closes], _)) = (self.hours(from), self.hours(to));
            (0.5 * seconds..seconds).contains(&(closes - opens - service_s))
        };
        let rough = rough.filter(|leg| !misses(a, b, leg.seconds) && !misses(b, a, leg.seconds));
        rough.or_else(|| self.network.leg(&self.problem, sites, Objective::FASTEST))
    }

    /// A node's window, and its time of service.
    fn hours(&self, node: Node) -> (Window, f64) {
        let (problem, site) = (&self.problem, self.sites[node.index()] as usize);
        match site
            .checked_sub(problem.depots.len())
            .map(|client| problem.clients.get(client))
        {
            Some(Some(client)) => (client.window, client.service_s),
            Some(None) => (ALWAYS, 0.0),
            None => (problem.depots[site].window, 0.0),
        }
    }

    /// Whether a path that takes so long, either way, rules out no route that a faster one allows.
    #[inline]
    fn can_take(&self, [a, b]: [Node; 2], seconds: f64) -> bool {
        !self.may_hurry
            || (!self.has_fleet_rules
                && self.is_harmless(a, b, seconds)
                && self.is_harmless(b, a, seconds))
    }

    fn is_harmless(&self, from: Node, to: Node, seconds: f64) -> bool {
        let problem = &self.problem;
        let (([opens, closes], service_s), ([next_opens, next_closes], _)) =
            (self.hours(from), self.hours(to));
        if from.index() < self.places {
            // In mid-day, trucks set off later than the depot's hours say.
            let free_to_wait = problem.departure == Departure::Fixed || !self.has_max_duration;
            problem.day.is_none() && opens + seconds <= next_opens && free_to_wait
        } else if to.index() < self.places {
            !self.has_max_duration && closes + service_s + seconds <= next_closes
        } else {
            let never_follows = opens + service_s > next_closes + 1.0;
            never_follows || closes + service_s + seconds <= next_opens
        }
    }
}

/// A tiny share of the mean leg between stops, or 0 if no two of them are at one address. It
/// compares only neighbours in the spatial order, which such stops are as a rule.
fn stopping_metres(problem: &Problem, nodes: &Nodes) -> f32 {
    let sites = nodes
        .sites
        .get(nodes.places()..nodes.places() + nodes.stops().len())
        .unwrap_or_default();
    let (mut sum, mut shares_address) = (0.0, false);
    for pair in sites.windows(2) {
        let [from, to] = [pair[0] as usize, pair[1] as usize];
        let ([ax, ay], [bx, by]) = (problem.position(from), problem.position(to));
        let metres = match problem.travel {
            Travel::Matrix { distances_m, .. } => distances_m[from * problem.sites() + to],
            travel => {
                ((ax - bx).abs() + (ay - by).abs()) * if travel.is_geographic() { 1e5 } else { 1e3 }
            }
        };
        shares_address |= metres == 0.0;
        sum += metres.min(1e6);
    }
    if shares_address {
        (STOPPING_SHARE * sum / sites.len() as f64) as f32
    } else {
        0.0
    }
}
