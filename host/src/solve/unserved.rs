//! Says why a client is on no route, and keeps proof apart from failure to find a place.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use greenhaul_core::{self as core, Timetable};

use super::lone::{self, Obstacle};
use super::miss::{Limit, Miss};
use super::order;
use super::proof::{MARGIN_KG, MOST_WALKS};
use crate::domain::plan::{Plan, Route};
use crate::problem::Problem;
use crate::problem::trips::days;
use crate::words::{count, kg, number, quoted};

pub(crate) const PROVED: &str = "proved impossible";
pub(crate) const NOT_FOUND: &str = "no place found";
pub(crate) const NOT_WORTH_IT: &str = "not worth it";
pub(crate) const STOPPED_EARLY: &str =
    "the search was stopped before the first plan was complete, so allow more time";
/// Past this many sites, shortest paths through a matrix take too long for a message.
const MOST_SITES: usize = 3_000;

/// A site, and when a truck can leave it.
type Start = (usize, f64);

struct Explainer<'e, 'a> {
    problem: &'e Problem,
    model: &'e core::Problem<'e>,
    timetable: &'e mut Timetable<'a>,
    routes: &'e [Route],
    /// Where a detour may be quicker: the earliest arrival, the least time from any
    /// depot, and the least time to one, for each site.
    shortest: OnceCell<[Vec<f64>; 3]>,
    walks_left: usize,
}

/// Gives each unserved client of a morning's plan its reason.
pub(super) fn explain(
    problem: &Problem,
    timetable: &mut Timetable,
    plan: &mut Plan,
    stopped_early: bool,
) {
    if plan.unserved.is_empty() {
        return;
    }
    let clients: Vec<usize> = (plan.unserved.iter())
        .map(|entry| problem.client_index[&entry.client])
        .collect();
    let mut explainer = Explainer {
        problem,
        model: &problem.core(),
        timetable,
        routes: &plan.routes,
        shortest: OnceCell::new(),
        walks_left: MOST_WALKS,
    };
    let context = explainer.shortages();
    let has_fleet_rules = problem.has_fleet_rules();
    let mut obstacles = match has_fleet_rules && !stopped_early {
        true => lone::obstacles(problem, explainer.timetable, &clients),
        false => HashMap::new(),
    };
    for (entry, index) in plan.unserved.iter_mut().zip(clients) {
        let (proof, hindrance) = match obstacles.remove(&index) {
            Some(Obstacle::Proof(words)) => (Some(words), None),
            Some(Obstacle::Hindrance(words)) => (None, Some(words)),
            None => (None, None),
        };
        let proof = proof
            .or_else(|| explainer.too_heavy(&problem.clients[index]))
            .or_else(|| match (stopped_early, has_fleet_rules) {
                (true, _) => None,
                (false, true) => explainer.order_out_of_reach(index),
                (false, false) => explainer.out_of_reach(index),
            });
        let needs = order::needs(problem, index);
        let (reason, detail) = match (proof, hindrance, order::skip_cost(problem, index)) {
            (Some(proof), ..) => (PROVED, proof),
            _ if stopped_early => (NOT_FOUND, format!("{needs}; {STOPPED_EARLY}")),
            (_, Some(words), _) => (NOT_FOUND, format!("{needs}; {words}")),
            (.., Some(cost)) => (NOT_WORTH_IT, format!("{needs}; {}", too_dear(cost))),
            _ => (NOT_FOUND, format!("{needs}; {context}")),
        };
        (entry.reason, entry.detail) = (reason.into(), detail);
    }
}

pub(crate) fn too_dear(skip_cost: f64) -> String {
    format!(
        "leaving it out costs {}, and no way was found to serve it for less",
        number(skip_cost, 6)
    )
}

impl<'e> Explainer<'e, '_> {
    fn has_open_ends(&self) -> bool {
        (self.model.vehicle_rules.iter()).any(|rules| rules.end == core::End::Open)
    }

    fn fleet(&self) -> impl Iterator<Item = &'e core::VehicleType> + use<'e> {
        self.problem
            .vehicle_types
            .iter()
            .filter(|vehicle| vehicle.count != Some(0))
    }

    fn too_heavy(&self, client: &core::Client) -> Option<String> {
        let needs = client.delivery_kg.max(client.pickup_kg);
        let Some(largest) = self
            .fleet()
            .map(|vehicle| vehicle.capacity_kg)
            .reduce(f64::max)
        else {
            return Some("every vehicle type has a count of 0".into());
        };
        let roomiest = self
            .problem
            .depots
            .iter()
            .map(|depot| depot.capacity_kg)
            .fold(0.0, f64::max);
        // With an open end, pickups go to no depot.
        let stored = if self.has_open_ends() {
            client.delivery_kg
        } else {
            needs
        };
        let (needs, limit, noun) = [(needs, largest, "vehicle"), (stored, roomiest, "depot")]
            .into_iter()
            .find(|&(needs, limit, _)| needs > limit + MARGIN_KG)?;
        Some(format!(
            "needs {}; the largest {noun} takes {}",
            kg(needs),
            kg(limit)
        ))
    }

    fn out_of_reach(&mut self, index: usize) -> Option<String> {
        if self.model.travel.is_metric() {
            self.missed_alone(index)
        } else {
            self.missed_by_any_road(index)
        }
    }

    /// With a real fleet's rules, what `lone` cannot prove as a detour may be quicker.
    fn order_out_of_reach(&mut self, index: usize) -> Option<String> {
        if self.model.travel.is_metric() {
            return None;
        }
        order::clients(self.problem, index)
            .into_iter()
            .find_map(|end| {
                let missed = self.missed_by_any_road(end as usize)?;
                Some(match end as usize {
                    end if end == index => missed,
                    end => format!(
                        "its shipment needs client {}: {missed}",
                        quoted(self.problem.client_id(end))
                    ),
                })
            })
    }

    /// Where no detour is a short cut, company never helps. It is proof, then, if the client is
    /// late even alone, from every depot and in every truck.
    fn missed_alone(&mut self, index: usize) -> Option<String> {
        let (problem, stops) = (self.problem, [index as u32]);
        let client = &problem.clients[index];
        let vehicle_type = self.longest_duration_type(client)?;
        let mut runs: Vec<_> = (0..problem.depots.len())
            .map(|depot| core::Run::wide(depot, vehicle_type, &stops))
            .collect();
        // Nearest first: once one run is on time, there is nothing to prove.
        let km = |site: usize| {
            problem
                .direct_km(problem.position(site), client.position)
                .unwrap_or(0.0)
        };
        // The bits of a length sort as the length does.
        runs.sort_by_cached_key(|run| km(run.depot).to_bits());
        let mut closest: Option<Miss> = None;
        for run in runs {
            self.walks_left = self.walks_left.checked_sub(1)?;
            let mut first = None;
            self.timetable
                .walk(&run)
                .ok()?
                .broken_rules(|violation| first = first.or(Miss::of(&violation)));
            let miss = first?;
            closest = Some(
                closest
                    .filter(|other| other.is_closer_than(&miss))
                    .unwrap_or(miss),
            );
        }
        closest.map(|miss| miss.to_string())
    }

    /// Of the types that can carry the client's goods, the one that may be out the longest.
    fn longest_duration_type(&self, client: &core::Client) -> Option<usize> {
        let types = self.problem.vehicle_types.iter().enumerate();
        let able = types.filter(|(_, vehicle)| {
            vehicle.count != Some(0)
                && vehicle.capacity_kg + MARGIN_KG >= client.delivery_kg.max(client.pickup_kg)
        });
        able.max_by(|a, b| a.1.max_duration_s.total_cmp(&b.1.max_duration_s))
            .map(|(index, _)| index)
    }

    /// Where a detour may be quicker, only the quickest way through any other sites is proof.
    fn missed_by_any_road(&mut self, index: usize) -> Option<String> {
        let problem = self.problem;
        let (client, site) = (problem.clients[index], problem.depots.len() + index);
        if self.shortest.get().is_none() && problem.sites() <= MOST_SITES {
            let depots: Vec<Start> = (0..problem.depots.len())
                .map(|depot| (depot, 0.0))
                .collect();
            let starts: Vec<Start> = (problem
                .depots
                .iter()
                .map(|depot| depot.window[0])
                .enumerate())
            .collect();
            let tables = [
                self.shortest_times(&starts, true),
                self.shortest_times(&depots, true),
                self.shortest_times(&depots, false),
            ];
            self.shortest.get_or_init(|| tables);
        }
        let [arrival, out, home] = self.shortest.get()?.each_ref().map(|table| table[site]);
        let home = if self.has_open_ends() { 0.0 } else { home };
        if arrival.is_infinite() {
            return Some("no road leads there from any depot".into());
        } else if home.is_infinite() {
            return Some("no road leads from there to any depot".into());
        }
        let closing = problem
            .depots
            .iter()
            .map(|depot| depot.window[1])
            .chain(self.has_open_ends().then_some(f64::INFINITY))
            .fold(0.0, f64::max);
        let longest = problem.vehicle_types[self.longest_duration_type(&client)?].max_duration_s;
        let (closes, max_late_s) = (
            problem.windows(index).last()?[1],
            problem.client_rules(index).max_late_s,
        );
        let bounds = [
            (Limit::Window { max_late_s }, arrival, closes + max_late_s),
            (
                Limit::Return,
                arrival.max(client.window[0]) + client.service_s + home,
                closing,
            ),
            (Limit::Duration, out + client.service_s + home, longest),
        ];
        bounds
            .into_iter()
            .find_map(|(limit, found, allowed)| Miss::new(limit, found, allowed))
            .map(|miss| miss.to_string())
    }

    /// Dijkstra's algorithm on the fastest type's driving times, from the starts or towards them.
    fn shortest_times(&mut self, starts: &[Start], outward: bool) -> Vec<f64> {
        let mut times = vec![f64::INFINITY; self.problem.sites()];
        for &(site, time) in starts {
            times[site] = times[site].min(time);
        }
        let factors = self
            .model
            .vehicle_rules
            .iter()
            .map(|rules| rules.speed_factor);
        let factor = factors.reduce(f64::max).unwrap_or(1.0) * self.problem.profile().fastest();
        let mut open: Vec<usize> = (0..times.len()).collect();
        while let Some(next) =
            (0..open.len()).min_by(|&a, &b| times[open[a]].total_cmp(&times[open[b]]))
        {
            let here = open.swap_remove(next);
            for &there in open
                .iter()
                .filter(|&&site| site >= self.problem.depots.len())
            {
                let leg = if outward {
                    self.timetable.fastest(here, there)
                } else {
                    self.timetable.fastest(there, here)
                };
                times[there] = times[there]
                    .min(leg.map_or(f64::INFINITY, |leg| times[here] + leg.seconds / factor));
            }
        }
        times
    }

    /// The limits that the plan has reached, in words: a likely reason why no place was found.
    fn shortages(&self) -> String {
        let problem = self.problem;
        let (mut facts, trucks) = (Vec::new(), days(self.routes));
        for (given, vehicle) in problem
            .file
            .vehicle_types
            .iter()
            .zip(&problem.vehicle_types)
        {
            let out = trucks
                .iter()
                .filter(|day| self.routes[day[0]].vehicle_type == given.id)
                .count();
            if out > 0 && vehicle.count.is_some_and(|count| out >= count as usize) {
                facts.push(format!("every {} is in use ({out})", quoted(&given.id)));
            }
        }
        let room: f64 = problem.depots.iter().map(|depot| depot.capacity_kg).sum();
        if room.is_finite() {
            let sent: f64 = self
                .routes
                .iter()
                .map(|route| problem.first_load(route))
                .sum();
            let stops = self.routes.iter().flat_map(|route| &route.stops);
            let received: f64 = stops
                .map(|stop| problem.clients[problem.client_index[&stop.client]].pickup_kg)
                .sum();
            facts.push(format!(
                "the depots have {} of {} left between them",
                kg(room - sent.max(received)),
                kg(room)
            ));
        }
        let open: HashSet<&String> = (self.routes.iter())
            .flat_map(|route| route.end_depot.iter().chain([&route.depot]))
            .collect();
        // A truck that ends at another depot may need two more.
        let ends_away = |rules: &core::VehicleRules| matches!(rules.end, core::End::Depot(_));
        let needed = 1 + usize::from(self.model.vehicle_rules.iter().any(ends_away));
        if let Some(most) = self.model.max_open_depots.map(|most| most as usize)
            && most < problem.depots.len().min(open.len() + needed)
        {
            facts.push(format!(
                "max_open_depots is {most}, with {} open",
                count(open.len(), "depot")
            ));
        }
        if self.model.buffer_s > 0.0 {
            facts.push(format!(
                "buffer_s closes every window {} s early",
                number(self.model.buffer_s, 3)
            ));
        }
        facts.insert(0, format!("no route has the room and the time ({} planned, of at most {} stops each), and no further one was possible", self.routes.len(), greenhaul_core::limits::STOPS));
        facts.join("; ")
    }
}
