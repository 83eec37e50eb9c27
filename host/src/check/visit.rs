//! What happens at a stop: its skills, its goods and its times.

use super::emissions::Share;
use super::facts::Client;
use super::faults::{GRACE_S, Tolerance};
use super::route::Walker;
use super::waypoints;
use crate::domain::plan::{Leg, Stop};
use crate::words::{moment, number, quoted};

impl<'w> Walker<'w> {
    /// `drive` is the last stretch of the way there.
    pub(super) fn visit(
        &mut self,
        index: usize,
        client_index: usize,
        arrived_s: f64,
        drive: Option<&Leg>,
    ) {
        let client = &self.facts.clients[client_index];
        let &Stop {
            client: ref id,
            arrive_s,
            start_s,
            leave_s,
            load_kg,
            ref load,
            late_s,
            co2_kg,
            co2_g_per_tkm,
            begun_s,
            // Counted in `self.done` and `self.settled`.
            done: _,
            assumed: _,
            approached: _,
            meta: _,
        } = &self.route.stops[index];
        let name = quoted(id);
        for skill in client
            .skills
            .iter()
            .filter(|skill| index >= self.done && !self.vehicle.skills.contains(skill))
        {
            self.faults.push(format!(
                "client {name} needs the skill {}, which vehicle type {} lacks",
                quoted(skill),
                quoted(&self.route.vehicle_type)
            ));
        }
        self.cargo.unload(client.delivery);
        self.cargo.load(client.pickup);
        match client.shipment {
            Some(shipment) if shipment.from == client_index => self.cargo.load(shipment.goods),
            Some(shipment) => self.cargo.unload(shipment.goods),
            None => {}
        }
        self.walk.received_kg += client.pickup.kg;
        self.walk.collects_more |= index >= self.settled && client.pickup.kg > 0.0;
        self.cargo.compare(&name, load_kg, load, self.faults);
        self.shares.push(Share {
            client: client_index,
            driven_km: self.walk.km,
            co2_kg,
            co2_g_per_tkm,
        });
        let times = [arrive_s, start_s, leave_s];
        let found_late_s = if index < self.done {
            let set_off_s = std::mem::replace(&mut self.now, leave_s);
            let set_off_s = if index > 0 || !self.route.depart_s.is_nan() {
                set_off_s
            } else {
                0.0
            };
            self.walk.wait_s += waypoints::check_past_times(
                &format!("the served stop {name}"),
                set_off_s,
                times,
                drive,
                self.faults,
            );
            late_s.unwrap_or(0.0).max(0.0)
        } else {
            self.check_not_past(&name, start_s);
            // Service that has begun is shown as starting at the time of the snapshot.
            let shown_s = self
                .day
                .filter(|_| begun_s.is_some() && index < self.settled)
                .map(|day| day.record.now_s);
            let retry_s = self.day.and_then(|day| day.retries.get(id.as_str()));
            self.serve(
                &name,
                client,
                [
                    arrived_s,
                    retry_s.copied().unwrap_or(0.0),
                    shown_s.unwrap_or(0.0),
                ],
                times,
            )
        };
        self.location = client.location;
        if index < self.settled {
            self.walk.settled_s = self.now;
        }
        self.walk.late_s += found_late_s;
        if let Some(late_s) = late_s {
            let what = format!("late_s at {name}");
            self.faults
                .compare(what, late_s, found_late_s, Tolerance::SECONDS);
        }
    }

    /// Release 0.1.0, which wrote no fingerprint, could put a stop before its snapshot. Its files stay valid.
    fn check_not_past(&mut self, name: &str, start_s: f64) {
        let record = self
            .day
            .map(|day| day.record)
            .filter(|record| record.fingerprint.is_some());
        if let Some(record) = record.filter(|record| start_s < record.now_s - GRACE_S) {
            self.faults.push(format!(
                "client {name} is still to be served at {}, but the time of the snapshot is {}",
                moment(start_s),
                moment(record.now_s)
            ));
        }
    }

    /// Returns how late service starts.
    fn serve(
        &mut self,
        name: &str,
        client: &Client<'w>,
        [arrive_s, retry_s, shown_s]: [f64; 3],
        stated: [f64; 3],
    ) -> f64 {
        // Only a trip that has left already can be there before the release.
        let release_s = if self.walk.has_left {
            client.release_s
        } else {
            0.0
        };
        let (ready_s, closes) = (
            self.now.max(retry_s).max(release_s),
            client.windows[client.windows.len() - 1][1],
        );
        let made = client
            .windows
            .iter()
            .find(|window| ready_s <= window[1] + GRACE_S);
        let (start_s, late_s) = made.map_or((ready_s, ready_s - closes), |window| {
            (ready_s.max(window[0]), 0.0)
        });
        if late_s > client.max_late_s + GRACE_S {
            let verb = if self.now > arrive_s {
                "ends its break"
            } else {
                "arrives"
            };
            let window = if client.windows.len() > 1 {
                "last window"
            } else {
                "window"
            };
            let allowed = match client.max_late_s {
                0.0 => String::new(),
                most => format!(", and its max_late_s is {most}"),
            };
            self.faults.push(format!(
                "{verb} at client {name} at {}, {} s late: its {window} closes at {}{allowed}",
                moment(ready_s),
                number(late_s, 3),
                moment(closes)
            ));
        }
        self.walk.wait_s += start_s - self.now;
        let is_set_up = client.location.is_some() && client.location == self.location;
        let vehicle_type = &self.route.vehicle_type;
        let service_s = client.service.of(vehicle_type)
            + if is_set_up {
                0.0
            } else {
                client.setup.of(vehicle_type)
            };
        self.walk.service_s += service_s;
        self.now = start_s + service_s;
        let times = [
            ("arrive_s", arrive_s.max(shown_s)),
            ("start_s", start_s.max(shown_s)),
            ("leave_s", self.now),
        ];
        for ((key, found), stated) in times.into_iter().zip(stated) {
            let by = Tolerance::SECONDS;
            // One wrong time makes the next ones wrong, so the first is enough.
            if !self
                .faults
                .compare(format_args!("{key} at {name}"), stated, found, by)
            {
                break;
            }
        }
        late_s
    }
}
