//! Where a trip may start and end, and when it may leave.

use super::facts::{Facts, VehicleType};
use super::faults::{Faults, GRACE_S};
use crate::domain::day::DayRecord;
use crate::words::moment;

/// The precision to which a departure is written.
const WRITTEN_S: f64 = 1e-6;

/// A trip's place in its truck's day.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The depot that its truck is based at after the trip before it, and when that trip ended.
    pub before: Option<(usize, f64)>,
    pub is_last: bool,
}

pub(super) struct Outset<'o> {
    pub facts: &'o Facts<'o>,
    pub vehicle: &'o VehicleType<'o>,
    pub depot: usize,
    pub place: Place,
}

impl Outset<'_> {
    /// Returns the depot where the trip ends, unless its end is open. One that `is_over` ended where it did.
    pub fn check_depots(
        &self,
        stated_end: Option<usize>,
        is_over: bool,
        faults: &mut Faults,
    ) -> Option<usize> {
        let (vehicle, name) = (self.vehicle, |depot| self.facts.names.site_name(depot));
        let home = self.place.before.map(|(depot, _)| depot).or(vehicle.depot);
        if let Some(home) = home.filter(|&home| home != self.depot) {
            faults.push(format!(
                "starts at {}, but its truck is based at {}",
                name(self.depot),
                name(home)
            ));
        }
        if is_over {
            return Some(stated_end.unwrap_or(self.depot));
        }
        if self.place.is_last && vehicle.open_end {
            if let Some(end) = stated_end {
                faults.push(format!(
                    "ends at {}, but its truck has an open end",
                    name(end)
                ));
            }
            return None;
        }
        let end = stated_end.unwrap_or(self.depot);
        let (due, why) = if self.place.is_last {
            (vehicle.end_depot.unwrap_or(self.depot), "day ends")
        } else {
            (self.depot, "next trip starts")
        };
        if end != due {
            faults.push(format!(
                "ends at {}, but its truck's {why} at {}",
                name(end),
                name(due)
            ));
        }
        Some(end)
    }

    /// Returns when the trip leaves: as stated, or else as early as it may.
    pub fn check_departure(
        &self,
        stated_s: f64,
        clients: &[usize],
        day: Option<&DayRecord>,
        faults: &mut Faults,
    ) -> f64 {
        let (earliest, bound) = self.earliest(clients, day);
        let is_first = self.place.before.is_none();
        // A later trip's earliest time is worked out, not given, so it has the noise of a sum.
        let grace_s = if is_first { WRITTEN_S } else { GRACE_S };
        if stated_s.is_nan() {
            return earliest;
        } else if stated_s < earliest - grace_s {
            faults.push(format!(
                "leaves at {}, before {bound} {}",
                moment(stated_s),
                moment(earliest)
            ));
        } else if self.facts.fixed_departure && is_first && stated_s > earliest + grace_s {
            faults.push(format!(
                "leaves at {}, but departure is fixed at {}",
                moment(stated_s),
                moment(earliest)
            ));
        }
        stated_s
    }

    /// The earliest departure, and words for what sets it.
    fn earliest(&self, clients: &[usize], day: Option<&DayRecord>) -> (f64, String) {
        let mut earliest = (
            self.facts.depots[self.depot].window[0],
            "its depot opens at".to_owned(),
        );
        let mut not_before = |time_s: f64, words: &dyn Fn() -> String| {
            if time_s > earliest.0 {
                earliest = (time_s, words());
            }
        };
        if let Some(day) = day {
            not_before(day.now_s, &|| "the time of the snapshot,".into());
        }
        not_before(self.vehicle.shift[0], &|| "its shift starts at".into());
        for &client in clients {
            not_before(self.facts.clients[client].release_s, &|| {
                format!("the release of {} at", self.facts.client_name(client))
            });
        }
        if let Some((_, back_s)) = self.place.before {
            not_before(back_s + self.vehicle.reload_s, &|| {
                "its truck has reloaded at".into()
            });
        }
        earliest
    }
}
