//! A truck that is held up before it has left. It counts as loaded, and leaves when the delay is over.

use super::call::Purpose;
use super::history::Context;
use super::legs::NOISE_S;
use super::spots::spot;
use super::trip::Trip;
use crate::domain::state::RouteState;
use crate::words::short_clock;

impl Context<'_, '_> {
    pub fn is_in_yard(&self, trip: &Trip, report: &RouteState) -> bool {
        let is_held_early =
            report.on_schedule && report.delay_s > 0.0 && trip.route.depart_s >= self.now_s;
        let says_more = report.broken_down
            || report.position.is_some()
            || report.ready_s.or(report.returned_s).is_some();
        (report.at_depot || is_held_early)
            && !says_more
            && trip.past.is_empty()
            && !trip.route.broken_down
    }

    pub fn hold_in_yard(&mut self, trip: &mut Trip, delay_s: f64) {
        let ready_s = self.now_s + delay_s;
        if delay_s > 0.0 && ready_s < trip.set_off_s - NOISE_S {
            self.doubts.push(format!("route {} is not due to leave until {}, so a delay until {} does not hold it up; a delay counts from now", trip.route.id, short_clock(trip.set_off_s), short_clock(ready_s)));
        }
        if ready_s > trip.set_off_s {
            self.unload_missed_orders(trip, ready_s);
            trip.set_off_s = ready_s;
        }
        trip.route.depart_s = trip.set_off_s;
    }

    /// Leaves for another truck the goods that this one can no longer deliver, in any order.
    fn unload_missed_orders(&mut self, trip: &mut Trip, depart_s: f64) {
        let problem = self.problem;
        let mut loaded = std::mem::take(&mut trip.loaded);
        loaded.retain(|goods| {
            let Some(&client) = problem.client_index.get(&goods.client) else {
                return true;
            };
            let closes_s = problem
                .windows(client)
                .last()
                .map_or(f64::INFINITY, |window| window[1]);
            let ends = [trip.depot, problem.depots.len() + client].map(|site| spot(problem, site));
            let way = self.way(trip, Purpose::Pass, [&ends[0], &ends[1]]);
            self.timed(trip, &way, depart_s).arrive_s
                <= closes_s + problem.client_rules(client).max_late_s + NOISE_S
        });
        trip.loaded = loaded;
    }
}
