//! Adds the visits that a state reports to a trip's past, with times from the plan where it gives none.

use std::collections::{HashMap, HashSet};

use super::call::{Call, Purpose, Stage};
use super::legs::retimed;
use super::roads::Roads;
use super::spots::spot;
use super::traffic;
use super::trip::Trip;
use crate::domain::day::{Goods, Spot};
use crate::domain::state::{RouteState, Visit};
use crate::error::{Result, refuse};
use crate::problem::Problem;
use crate::words::{quoted, short_clock};

/// An estimate this near the planned time is the planned time.
const SAME_S: f64 = 0.001;
/// A visit has to be too early by more than this to get a warning.
const DOUBT_S: f64 = 120.0;
/// A reported time this near the recorded one is the same, as a file may round it.
pub(super) const ROUNDED_S: f64 = 0.51;

/// A truck that has broken down.
pub(super) struct Wreck {
    pub at: Spot,
    pub transfer_s: f64,
    pub cargo: Vec<Goods>,
}

/// What bringing one trip up to date needs to know of the whole day.
pub(super) struct Context<'c, 'a> {
    pub problem: &'c Problem,
    pub roads: Roads<'c, 'a>,
    pub now_s: f64,
    /// The time of the old plan's snapshot.
    pub earlier_s: f64,
    /// The clients that have cancelled, or that some route of the state has served.
    pub closed: HashSet<String>,
    pub cancelled: HashSet<String>,
    /// By route.
    pub wrecks: HashMap<String, Wreck>,
    /// Warnings about what the state says and no truck could have done.
    pub doubts: Vec<String>,
}

/// A visit that is not on record yet.
struct Event {
    purpose: Purpose,
    at: Spot,
    left_s: Option<f64>,
    /// Its place among the trip's planned calls.
    rank: Option<usize>,
}

impl Context<'_, '_> {
    pub fn is_open(&self, id: &String) -> bool {
        !self.closed.contains(id)
    }

    /// Returns whether the report has visits that are not on record.
    pub fn catch_up(&mut self, trip: &mut Trip, report: &RouteState, cap_s: f64) -> Result<bool> {
        let served = keep_agreed(trip, report)?;
        let failed = self.match_failures(trip, report);
        let mut events: Vec<Event> = served
            .iter()
            .map(|visit| self.event(trip, visit, Purpose::SERVE))
            .collect();
        for visit in failed {
            let event = self.event(
                trip,
                visit,
                Purpose::Fail {
                    retry_s: visit.retry_s,
                },
            );
            let index = self.place_of_failure(trip, &events, &event, cap_s);
            events.insert(index, event);
        }
        self.add_transfers(trip, report, &mut events);
        let has_news = !events.is_empty();
        if has_news && trip.arrival().is_some() {
            trip.past.pop();
        }
        for stretch in events.split_inclusive(|event| event.left_s.is_some()) {
            self.estimate(trip, stretch, cap_s);
        }
        let made: HashSet<usize> = events.iter().filter_map(|event| event.rank).collect();
        let (mut ranks, last) = (0.., made.iter().max());
        // A truck does not turn back for a stop that it has passed over and that nobody waits at.
        trip.planned.retain(|call| {
            let is_closed = call.served().is_some_and(|id| !self.is_open(id));
            ranks
                .next()
                .is_some_and(|rank| !(made.contains(&rank) || is_closed && Some(&rank) < last))
        });
        Ok(has_news)
    }

    /// Brings the failures on record up to date, and returns the others.
    fn match_failures<'v>(&self, trip: &mut Trip, report: &'v RouteState) -> Vec<&'v Visit> {
        let (mut matched, mut new) = (HashSet::new(), Vec::new());
        for visit in &report.failed {
            let is_later = |call: &Call| {
                visit
                    .left_s
                    .is_some_and(|left_s| left_s > self.earlier_s.max(call.leave_s) + ROUNDED_S)
            };
            let is_served = trip
                .past
                .iter()
                .any(|call| call.served() == Some(&visit.client));
            let mut calls = trip.past.iter_mut().enumerate();
            match calls.find(|(index, call)| {
                call.failed() == Some(&visit.client) && !is_later(call) && matched.insert(*index)
            }) {
                Some((_, call)) => {
                    report_leaving(call, visit.left_s);
                    call.purpose = Purpose::Fail {
                        retry_s: visit.retry_s.or(call.retry_s()),
                    };
                }
                None if is_served => {}
                None => new.push(visit),
            }
        }
        new
    }

    fn event(&self, trip: &Trip, visit: &Visit, purpose: Purpose) -> Event {
        let rank = trip
            .planned
            .iter()
            .position(|call| call.served() == Some(&visit.client));
        let site = self.problem.depots.len() + self.problem.client_index[&visit.client];
        // A visit in vain went to the address of the plan, which may have been corrected since.
        let planned = rank
            .filter(|_| matches!(purpose, Purpose::Fail { .. }))
            .map(|rank| trip.planned[rank].at.clone());
        Event {
            purpose,
            at: planned.unwrap_or_else(|| spot(self.problem, site)),
            left_s: visit.left_s,
            rank,
        }
    }

    /// Served and failed visits come in two lists. Their times say how they interleave, or else the plan does.
    fn place_of_failure(
        &mut self,
        trip: &Trip,
        events: &[Event],
        failure: &Event,
        cap_s: f64,
    ) -> usize {
        let after = events
            .iter()
            .rposition(|event| match (event.left_s, failure.left_s) {
                _ if event.at.client == failure.at.client => {
                    matches!(event.purpose, Purpose::Fail { .. })
                }
                (Some(other_s), Some(left_s)) => other_s <= left_s,
                _ => matches!(event.purpose, Purpose::Fail { .. }),
            });
        let first = after.map_or(0, |index| index + 1);
        let comes_later = |event: &Event| match (event.left_s, failure.left_s) {
            _ if event.at.client == failure.at.client => true,
            (Some(_), Some(_)) => true,
            (_, left_s) => {
                let drive_s = self
                    .roads
                    .driven(trip.vehicle_type, [&failure.at, &event.at])
                    .duration_s;
                failure
                    .rank
                    .zip(event.rank)
                    .is_some_and(|(own, other)| own < other)
                    && left_s.is_none_or(|left_s| left_s + drive_s <= cap_s)
            }
        };
        events[first..]
            .iter()
            .position(comes_later)
            .map_or(events.len(), |index| first + index)
    }

    /// A truck has been to one that broke down if the state says so, or if it has delivered that one's goods.
    fn add_transfers(&self, trip: &Trip, report: &RouteState, events: &mut Vec<Event>) {
        let mut unrecorded: Vec<&String> = report.fetched.iter().collect();
        let mut strike = |from: &String| {
            unrecorded
                .iter()
                .position(|&other| other == from)
                .map(|index| unrecorded.remove(index))
                .is_some()
        };
        trip.past
            .iter()
            .filter_map(Call::transfer)
            .for_each(|(from, _)| _ = strike(from));
        let needs = |goods: &[Goods], event: &Event| {
            matches!(event.purpose, Purpose::Serve { .. })
                && goods
                    .iter()
                    .any(|goods| Some(&goods.client) == event.at.client.as_ref())
        };
        let mut taken: Vec<Goods> = trip.cargo(self.problem);
        for (rank, call) in trip.planned.iter().enumerate() {
            let Some((from, goods)) = call.transfer() else {
                continue;
            };
            if strike(from) || events.iter().any(|event| needs(goods, event)) {
                let index = events.iter().position(|event| {
                    needs(goods, event) || event.rank.is_some_and(|other| other > rank)
                });
                events.insert(
                    index.unwrap_or(events.len()),
                    Event {
                        purpose: call.purpose.clone(),
                        at: call.at.clone(),
                        left_s: None,
                        rank: Some(rank),
                    },
                );
                taken.extend_from_slice(goods);
            }
        }
        let mut wrecks: Vec<_> = self
            .wrecks
            .iter()
            .filter(|(from, _)| **from != trip.route.id)
            .collect();
        wrecks.sort_by_key(|(from, _)| *from);
        for (from, wreck) in wrecks {
            let takes_all = strike(from);
            let is_wanted = |goods: &&Goods| {
                takes_all
                    || events
                        .iter()
                        .any(|event| needs(std::slice::from_ref(goods), event))
            };
            let goods: Vec<Goods> = wreck
                .cargo
                .iter()
                .filter(|goods| !taken.contains(goods))
                .filter(is_wanted)
                .cloned()
                .collect();
            if !goods.is_empty() {
                let index = events
                    .iter()
                    .position(|event| needs(&goods, event))
                    .unwrap_or(events.len());
                events.insert(
                    index,
                    Event {
                        purpose: Purpose::Transfer {
                            from: from.clone(),
                            goods,
                        },
                        at: wreck.at.clone(),
                        left_s: None,
                        rank: None,
                    },
                );
            }
        }
    }

    /// Adds visits of which only the last may have a time. A planned break counts as taken, unless
    /// that time or `cap_s` leaves room for less than half of it.
    fn estimate(&mut self, trip: &mut Trip, events: &[Event], cap_s: f64) {
        let (mut from, depart_s) = trip.here();
        let mut calls = Vec::new();
        for event in events {
            calls.push(self.way(trip, event.purpose.clone(), [from, &event.at]));
            from = &event.at;
        }
        let left_s = events.last().and_then(|event| event.left_s);
        let mut timed = loop {
            let mut now_s = depart_s;
            let timed: Vec<Call> = (calls.iter())
                .map(|call| {
                    let call = self.timed(trip, call, now_s);
                    now_s = call.leave_s;
                    call
                })
                .collect();
            let short_s = timed.last().map_or(0.0, |last| {
                left_s.map_or(last.start_s - cap_s, |left_s| last.leave_s - left_s)
            });
            let breaks = calls
                .iter_mut()
                .map(|call| &mut call.leg.breaks)
                .rfind(|breaks| !breaks.is_empty());
            if breaks
                .and_then(|breaks| breaks.pop_if(|pause| short_s > pause.duration_s / 2.0))
                .is_none()
            {
                break timed;
            }
        };
        let driving_s: f64 = timed.iter().map(|call| call.leg.duration_s).sum();
        let there_s = left_s.unwrap_or(cap_s);
        if let Some(id) = timed.last().and_then(|last| last.at.client.as_ref())
            && there_s + DOUBT_S < trip.route.depart_s + driving_s / 2.0
        {
            self.doubts.push(format!("route {} is said to have been at {id} by {}, in less than half the time that the drive takes; check the state, or give its departed_at", trip.route.id, short_clock(there_s)));
        }
        if let Some((last, left_s)) = timed.last_mut().zip(left_s) {
            // A delay makes it arrive later, and is not counted as waiting.
            let shift_s = Some(left_s - last.leave_s)
                .filter(|shift_s| shift_s.abs() > SAME_S)
                .unwrap_or(0.0);
            last.arrive_s += shift_s.max(0.0);
            (last.start_s, last.leave_s, last.is_reported) =
                ((last.start_s + shift_s).max(last.depart_s), left_s, true);
        }
        trip.past.extend(timed);
    }

    /// The planned drive between two spots, if there is one.
    pub fn planned_way(trip: &Trip, [from, to]: [&Spot; 2]) -> Option<Call> {
        trip.planned
            .iter()
            .find(|call| call.from == *from && call.at == *to)
            .cloned()
    }

    /// A drive that has been made: as it was planned, or else the fastest way.
    pub fn way(&mut self, trip: &Trip, purpose: Purpose, ends: [&Spot; 2]) -> Call {
        match Self::planned_way(trip, ends) {
            Some(call) => Call { purpose, ..call },
            None => Call::new(
                purpose,
                ends,
                self.roads.driven(trip.vehicle_type, ends),
                f64::NAN,
            ),
        }
    }

    /// A call as it goes if the truck sets off then. Its breaks move with it, but not to before their windows.
    pub fn timed(&self, trip: &Trip, planned: &Call, depart_s: f64) -> Call {
        let (mut call, rules) = (
            Call {
                stage: Stage::Done,
                depart_s,
                ..planned.clone()
            },
            self.problem.vehicle_rules(trip.vehicle_type),
        );
        let shift_s = Some(depart_s - planned.depart_s)
            .filter(|shift_s| shift_s.abs() > SAME_S)
            .unwrap_or(0.0);
        let (profile, whole_s) = (
            self.roads.profile(),
            traffic::free_s(self.roads.profile(), planned, f64::INFINITY),
        );
        let (mut now_s, mut left_s, mut arrive_s) = (depart_s, whole_s, None);
        for pause in &mut call.leg.breaks {
            let owed = rules
                .breaks
                .iter()
                .rfind(|owed| (owed.window[0]..=owed.window[1]).contains(&pause.start_s));
            pause.start_s = (pause.start_s + shift_s)
                .max(owed.map_or(0.0, |owed| owed.window[0]))
                .max(now_s);
            let there_s = profile.arrival_s(now_s, left_s);
            if there_s <= pause.start_s + SAME_S {
                arrive_s.get_or_insert(there_s);
            }
            (left_s, now_s) = (
                (left_s - profile.covered_s(now_s, pause.start_s)).max(0.0),
                pause.end_s(),
            );
        }
        let free_s = profile.arrival_s(now_s, left_s);
        let duration_s = traffic::driving_s(profile, depart_s, whole_s, &call.leg.breaks);
        call.leg = retimed(
            self.problem,
            trip.vehicle_type,
            call.leg,
            call.load_kg,
            duration_s,
        );
        let client = call
            .at
            .client
            .as_ref()
            .and_then(|id| self.problem.client_index.get(id));
        let (start_s, service_s) = match (&call.purpose, client) {
            (Purpose::Serve { .. } | Purpose::Fail { .. }, Some(&client)) => {
                let windows = self.problem.windows(client);
                let opens_s = windows
                    .iter()
                    .find(|window| free_s <= window[1] + SAME_S)
                    .map_or(0.0, |window| window[0]);
                let has_waited = planned
                    .leg
                    .waits(planned.arrive_s, planned.start_s)
                    .iter()
                    .any(|[from, to]| to - from > SAME_S);
                let service_s = call
                    .served()
                    .map_or(0.0, |_| self.problem.clients[client].service_s);
                (
                    free_s.max(
                        if has_waited || shift_s == 0.0 && !planned.depart_s.is_nan() {
                            planned.start_s
                        } else {
                            opens_s
                        },
                    ),
                    service_s,
                )
            }
            (Purpose::Transfer { from, .. }, _) if planned.depart_s.is_nan() => (
                free_s,
                self.wrecks.get(from).map_or(0.0, |wreck| wreck.transfer_s),
            ),
            (Purpose::Transfer { .. }, _) => (free_s, planned.leave_s - planned.start_s),
            _ => (free_s, 0.0),
        };
        let arrive_s = arrive_s.filter(|_| !call.is_end()).unwrap_or(free_s);
        let as_planned = |time_s: f64, planned_s: f64| {
            if (time_s - planned_s).abs() <= SAME_S {
                planned_s
            } else {
                time_s
            }
        };
        (call.arrive_s, call.start_s, call.leave_s) = (
            as_planned(arrive_s, planned.arrive_s),
            as_planned(start_s, planned.start_s),
            as_planned(start_s + service_s, planned.leave_s),
        );
        call
    }
}

/// Keeps the past as far as the report agrees with it, and returns the served visits after that.
fn keep_agreed<'v>(trip: &mut Trip, report: &'v RouteState) -> Result<&'v [Visit]> {
    let mut visits = &report.served[..];
    for index in 0..trip.past.len() {
        match (trip.past[index].served(), visits.split_first()) {
            (None, _) => {}
            (Some(id), Some((visit, later))) if visit.client == *id => {
                report_leaving(&mut trip.past[index], visit.left_s);
                visits = later;
            }
            _ => {
                let mut undone = trip.past.split_off(index);
                let is_listed = |&id: &&String| {
                    visits
                        .iter()
                        .chain(&report.failed)
                        .any(|visit| visit.client == *id)
                };
                if let Some(id) = undone
                    .iter()
                    .filter_map(Call::served)
                    .find(|id| trip.confirmed.contains(*id) && !is_listed(id))
                {
                    refuse!(
                        "client {} was served before the plan was made, but is not listed; list every client served so far",
                        quoted(id)
                    );
                }
                undone.retain(|call| call.served().is_some() || call.transfer().is_some());
                trip.planned.splice(..0, undone);
                break;
            }
        }
    }
    Ok(visits)
}

fn report_leaving(call: &mut Call, left_s: Option<f64>) {
    if let Some(left_s) = left_s {
        call.is_reported = true;
        if (left_s - call.leave_s).abs() > ROUNDED_S {
            call.leave_s = left_s;
        }
    }
}
