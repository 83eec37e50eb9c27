//! Brings every truck of the old plan up to the time of the snapshot, trip by trip.

use std::collections::{HashMap, HashSet};

use super::call::Call;
use super::history::{Context, Wreck};
use super::legs::NOISE_S;
use super::placing::Bounds;
use super::report;
use super::roads::{Network, Roads};
use super::trip::Trip;
use crate::domain::day::DayRecord;
use crate::domain::plan::Plan;
use crate::domain::state::{RouteState, State};
use crate::error::{Result, refuse};
use crate::problem::Problem;
use crate::problem::trips::days;
use crate::solve::timetable::new_timetable;
use crate::words::{moment, quoted, short_clock, some_of};

/// A truck's trips, by their place in the old plan.
pub(super) struct Truck {
    /// In the order in which they left.
    pub left: Vec<usize>,
    pub to_come: Vec<usize>,
}

/// The old plan's trips and trucks as they now stand.
pub(super) struct Fleet {
    pub trips: Vec<Trip>,
    pub trucks: Vec<Truck>,
}

impl Fleet {
    /// `earlier` is the problem that `old` has passed its check against. Adds any warnings to `record`.
    pub fn new(
        [earlier, problem]: [&Problem; 2],
        old: &Plan,
        state: &State,
        record: &mut DayRecord,
    ) -> Result<Self> {
        let ends = earlier.trips(&old.routes);
        let mut trips: Vec<Trip> = (old.routes.iter().zip(ends))
            .map(|(route, trip)| Trip::new([earlier, problem], route, trip.end))
            .collect();
        for trip in &mut trips {
            if let Some(id) =
                trip.past.iter().filter_map(Call::served).find(|&id| {
                    trip.confirmed.contains(id) && !problem.client_index.contains_key(id)
                })
            {
                refuse!(
                    "client {} is both served and cancelled; take it off one list",
                    quoted(id)
                );
            }
            if trip.route.broken_down || trip.route.stranded {
                trip.end = trip
                    .end
                    .or_else(|| problem.end_of(trip.vehicle_type, trip.depot));
            }
        }
        let is_repeated = old
            .day
            .as_ref()
            .is_some_and(|day| (day.now_s - record.now_s).abs() <= NOISE_S);
        let reports = report::listed(problem, state, &trips, is_repeated)?;
        let cancelled: HashSet<String> = record.cancelled.iter().cloned().collect();
        let served = state
            .routes
            .iter()
            .flat_map(|route| &route.served)
            .map(|visit| visit.client.clone());
        let before = old.day.clone().unwrap_or_default();
        let mut trucks = days(&old.routes);
        let models = [problem.core(), earlier.core()];
        let [mut storage, mut earlier_storage] = [Vec::new(), Vec::new()];
        let timetable = &mut new_timetable(problem, &models[0], &mut storage)?;
        let mut old_timetable = (!record.has_travel_of(&before))
            .then(|| new_timetable(earlier, &models[1], &mut earlier_storage))
            .transpose()?;
        let mut context = Context {
            problem,
            roads: Roads {
                problem,
                present: Network { problem, timetable },
                earlier: old_timetable.as_mut().map(|timetable| Network {
                    problem: earlier,
                    timetable,
                }),
            },
            now_s: record.now_s,
            earlier_s: before.now_s,
            closed: served.chain(cancelled.iter().cloned()).collect(),
            cancelled,
            wrecks: HashMap::new(),
            doubts: Vec::new(),
        };
        // Trucks that have broken down come first, as others may have been to them.
        let is_broken = |&trip: &usize| {
            reports[trip].map_or(trips[trip].route.broken_down, |report| report.broken_down)
        };
        let mut order: Vec<&Vec<usize>> = trucks.iter().collect();
        order.sort_by_key(|own| !own.iter().any(is_broken));
        order.into_iter().try_for_each(|own| {
            context.follow_truck(&mut trips, own, &reports, state.on_schedule)
        })?;

        let truck = |own: Vec<usize>| {
            let (left, to_come) = own.into_iter().partition(|&trip| trips[trip].has_left);
            Truck { left, to_come }
        };
        let fleet = Self {
            trucks: trucks.drain(..).map(truck).collect(),
            trips,
        };
        fleet.require_single_visits(record)?;
        record.warnings = context.doubts;
        record
            .warnings
            .extend(fleet.overdue(record.now_s).filter(|_| !state.on_schedule));
        Ok(fleet)
    }

    fn require_single_visits(&self, record: &DayRecord) -> Result<()> {
        let mut served = HashMap::new();
        for trip in &self.trips {
            for id in trip.past.iter().filter_map(Call::served) {
                if let Some(other) = served.insert(id, &trip.route.id) {
                    refuse!(
                        "client {} is served twice, by routes {} and {}; list it once",
                        quoted(id),
                        quoted(other),
                        quoted(&trip.route.id)
                    );
                }
            }
        }
        match record.cancelled.iter().find(|id| served.contains_key(id)) {
            Some(id) => refuse!(
                "client {} is both served and cancelled; take it off one list",
                quoted(id)
            ),
            None => Ok(()),
        }
    }

    /// A warning about the routes that should have left, and whose trucks are free to.
    fn overdue(&self, now_s: f64) -> Option<String> {
        let is_free = |truck: &&Truck| {
            truck.left.last().is_none_or(|&trip| {
                self.trips[trip].arrival().is_some() && !self.trips[trip].route.broken_down
            })
        };
        let next = self
            .trucks
            .iter()
            .filter(is_free)
            .filter_map(|truck| Some(&self.trips[*truck.to_come.first()?].route));
        let late: Vec<String> = next
            .filter(|route| route.depart_s < now_s - NOISE_S)
            .map(|route| format!("{} ({})", route.id, short_clock(route.depart_s)))
            .collect();
        (!late.is_empty()).then(|| format!("these routes should have left but are not listed, and so are taken to be at their depots: {}; list them, or set on_schedule", some_of(&late)))
    }
}

impl Context<'_, '_> {
    fn follow_truck(
        &mut self,
        trips: &mut [Trip],
        own: &[usize],
        reports: &[Option<&RouteState>],
        on_schedule: bool,
    ) -> Result<()> {
        // When a trip had left at the latest, if it is known to have.
        let left_by = |trip: &Trip, report: Option<&RouteState>| {
            let reported = report
                .filter(|report| !report.on_schedule && !report.at_depot)
                .map(|report| report::first_time_s(report).min(self.now_s));
            let recorded = trip.had_left.then(|| {
                report
                    .and_then(|report| report.departed_s)
                    .unwrap_or(trip.route.depart_s)
                    .min(self.now_s)
            });
            reported.into_iter().chain(recorded).reduce(f64::min)
        };
        let left_by: Vec<Option<f64>> = own
            .iter()
            .map(|&trip| left_by(&trips[trip], reports[trip]))
            .collect();
        let mut before: Option<usize> = None;
        for (position, &index) in own.iter().enumerate() {
            let back_by_s = left_by[position + 1..]
                .iter()
                .flatten()
                .copied()
                .reduce(f64::min);
            let previous = before.map(|before| &trips[before]);
            let within = |error: crate::Error| {
                error.within(format!("route {}", quoted(&trips[index].route.id)))
            };
            let Some(report) = self
                .report_of(&trips[index], previous, reports[index], on_schedule)
                .map_err(within)?
            else {
                continue;
            };
            let floor_s = previous
                .and_then(Trip::arrival)
                .map_or(0.0, |end| end.arrive_s);
            let name = format!("route {}", quoted(&trips[index].route.id));
            let was_broken = trips[index].route.broken_down;
            self.follow_trip(&mut trips[index], &report, Bounds { floor_s, back_by_s })
                .map_err(|error| error.within(&name))?;
            let listed = reports[index].iter().flat_map(|given| &given.served);
            trips[index]
                .confirmed
                .extend(listed.map(|visit| visit.client.clone()));
            let is_held_up = report.delay_s > 0.0 || (report.broken_down && !was_broken);
            if let Some(next) = own.get(position + 1).map(|&next| &trips[next].route)
                && report.on_schedule
                && is_held_up
                && trips[index].arrival().is_some()
                && (back_by_s.is_some() || (on_schedule && next.depart_s < self.now_s - NOISE_S))
            {
                refuse!(
                    "{name}: it is over, and its truck has gone on to route {}; name that one",
                    quoted(&next.id)
                );
            }
            before = Some(index);
        }
        Ok(())
    }

    /// What is known of a trip, or `None` if it has not left.
    fn report_of(
        &self,
        trip: &Trip,
        previous: Option<&Trip>,
        given: Option<&RouteState>,
        on_schedule: bool,
    ) -> Result<Option<RouteState>> {
        let is_free = previous.is_none_or(|previous| {
            !previous.route.broken_down
                && previous
                    .arrival()
                    .is_some_and(|end| end.arrive_s <= trip.route.depart_s + NOISE_S)
        });
        let is_due = trip.had_left || (is_free && trip.route.depart_s < self.now_s - NOISE_S);
        let has_left = |given: &RouteState| {
            if given.on_schedule {
                is_due
            } else {
                !given.at_depot || trip.had_left
            }
        };
        let given = match given {
            Some(given) if has_left(given) => given.clone(),
            Some(given)
                if given.served.is_empty()
                    && given.failed.is_empty()
                    && given.delay_s == 0.0
                    && !given.broken_down =>
            {
                return Ok(None);
            }
            Some(given) => match previous.filter(|previous| previous.arrival().is_none()) {
                Some(previous) => refuse!(
                    "its truck is still out on route {}; name that one",
                    quoted(&previous.route.id)
                ),
                None => given.clone(),
            },
            None if (on_schedule && is_due) || trip.arrival().is_some() => report::unlisted(trip),
            None if trip.had_left => refuse!(
                "it had left when the plan was made, but is not listed; list every route that has left, or set on_schedule"
            ),
            None => return Ok(None),
        };
        Ok(Some(if given.on_schedule {
            report::as_planned(self, trip, &given)
        } else {
            given
        }))
    }

    fn follow_trip(
        &mut self,
        trip: &mut Trip,
        report: &RouteState,
        mut bounds: Bounds,
    ) -> Result<()> {
        if let Some(back_by_s) = bounds.back_by_s.as_mut() {
            let left = report
                .served
                .iter()
                .chain(&report.failed)
                .filter(|_| !report.on_schedule)
                .map(|visit| visit.left_s);
            *back_by_s = left
                .chain([report.departed_s, report.returned_s])
                .flatten()
                .fold(*back_by_s, f64::max)
                .min(self.now_s)
                .max(bounds.floor_s);
        }
        if !report.on_schedule && report::first_time_s(report) < bounds.floor_s - NOISE_S {
            refuse!(
                "it has a time before {}, when its truck came back from its trip before; check the times",
                moment(bounds.floor_s)
            );
        }
        trip.has_left = true;
        if let Some(departed_s) = report.departed_s {
            if (departed_s - trip.route.depart_s).abs() > NOISE_S {
                (trip.route.depart_s, trip.set_off_s) = (departed_s, departed_s);
            }
            bounds.floor_s = trip.route.depart_s;
        } else if !(report.on_schedule || report.at_depot) || report.broken_down {
            trip.route.depart_s = trip.route.depart_s.min(self.now_s);
            trip.set_off_s = if report.broken_down {
                trip.set_off_s.min(self.now_s)
            } else {
                trip.set_off_s
            };
        }
        trip.set_off_s = trip.set_off_s.max(bounds.floor_s);
        let times = [report.ready_s, report.returned_s, bounds.back_by_s]
            .into_iter()
            .flatten();
        let has_news = self.catch_up(trip, report, times.fold(self.now_s, f64::min))?;
        self.place(trip, report, has_news, bounds);
        trip.route.broken_down &= bounds.back_by_s.is_none();
        if trip.route.broken_down && trip.arrival().is_none() {
            let wreck = Wreck {
                at: trip.here().0.clone(),
                transfer_s: report.transfer_s.unwrap_or(0.0),
                cargo: trip.cargo(self.problem),
            };
            self.wrecks.insert(trip.route.id.clone(), wreck);
        }
        Ok(())
    }
}
