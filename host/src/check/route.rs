//! Walks one route, leg by leg.

use std::collections::HashMap;

use super::breaks::Driver;
use super::cargo::{self, Cargo};
use super::emissions::{self, Share};
use super::facts::{Client, Facts, VehicleType};
use super::faults::{Faults, GRACE_S, Tolerance};
use super::leg::{Drive, When};
use super::outset::{Outset, Place};
use crate::domain::plan::{DayRecord, Leg, Route, Stop};
use crate::words::{count, moment, number, quoted};

/// What a route adds to its truck's day.
#[derive(Default)]
pub(super) struct Walk {
    pub depot: usize,
    /// The depot where it ends, unless its end is open.
    pub end: Option<usize>,
    pub depart_s: f64,
    pub end_s: f64,
    /// A truck that has left and has nothing more to do is not: it goes home, however late.
    pub held_to_hours: bool,
    pub stops: usize,
    pub sent_kg: f64,
    pub received_kg: f64,
    pub peak_kg: f64,
    pub km: f64,
    pub driving_s: f64,
    pub wait_s: f64,
    pub late_s: f64,
    pub litres: f64,
}

struct Walker<'w> {
    facts: &'w Facts<'w>,
    day: Option<&'w DayRecord>,
    route: &'w Route,
    vehicle: &'w VehicleType<'w>,
    driver: &'w mut Driver,
    faults: &'w mut Faults,
    /// Stops served before the day was replanned.
    done: usize,
    /// If the truck has left: when it goes on after those stops.
    ready_s: Option<f64>,
    /// Where the truck is, when, and with what on board.
    site: usize,
    now: f64,
    cargo: Cargo<'w>,
    shares: Vec<Share>,
    walk: Walk,
}

impl Walk {
    /// `None` if the route names a depot or vehicle type that does not exist.
    pub fn along(
        facts: &Facts,
        day: Option<&DayRecord>,
        route: &Route,
        place: Place,
        driver: &mut Driver,
        faults: &mut Faults,
    ) -> Option<Self> {
        let Route {
            id: _,
            depot,
            end_depot,
            vehicle_type,
            // It has decided `place`.
            vehicle: _,
            depart_s,
            return_s,
            ready_s,
            broken_down,
            undelivered,
            depot_meta: _,
            vehicle_meta: _,
            stops,
            legs,
        } = route;
        let mut find = |index: &HashMap<String, usize>, noun: &str, id: &String| {
            if !index.contains_key(id) {
                faults.push(format!("{noun} {} is not in the problem", quoted(id)));
            }
            index.get(id).copied()
        };
        let depot = find(&facts.names.depot_index, "depot", depot);
        let end_depot = (end_depot.as_ref()).map(|id| find(&facts.names.depot_index, "depot", id));
        let vehicle_type = find(&facts.names.vehicle_index, "vehicle type", vehicle_type);
        let left = day.is_some() && ready_s.is_some();
        let done = stops.iter().take_while(|stop| left && stop.done).count();
        if let Some(stop) = stops[done..].iter().find(|stop| stop.done || *broken_down) {
            let fault = if stop.done {
                "is marked done, but the truck has not got that far"
            } else {
                "is still to come, but the truck has broken down"
            };
            faults.push(format!("client {} {fault}", quoted(&stop.client)));
        }
        if !left && (ready_s.is_some() || *broken_down || !undelivered.is_empty()) {
            faults.push("only a truck that has left, in a replanned day, can have ready_s, broken_down or undelivered goods");
        }
        if !legs.is_empty() && legs.len() != stops.len() + 1 {
            faults.push(format!(
                "has {} for {}, but needs one leg more than stops",
                count(legs.len(), "leg"),
                count(stops.len(), "stop")
            ));
        }
        let vehicle = &facts.vehicle_types[vehicle_type?];
        let outset = Outset {
            facts,
            vehicle,
            depot: depot?,
            place,
        };
        let end = outset.check_depots(end_depot.flatten(), faults);
        // Unknown clients are reported with the plan's list of clients.
        let known = |(index, stop): (usize, &Stop)| {
            Some((index, *facts.names.client_index.get(&stop.client)?))
        };
        let (indexes, clients): (Vec<_>, Vec<_>) =
            stops.iter().enumerate().filter_map(known).unzip();
        let depart_s = if left && !depart_s.is_nan() {
            *depart_s
        } else {
            outset.check_departure(*depart_s, &clients, day, faults)
        };
        cargo::check_shipments(facts, &clients, faults);
        let mut cargo = Cargo::default();
        cargo.kg = undelivered.iter().map(|goods| goods.kg).sum();
        for &client in &clients {
            cargo.load(facts.clients[client].delivery);
        }
        let walker = Walker {
            facts,
            day,
            route,
            vehicle,
            driver,
            faults,
            done,
            ready_s: ready_s.filter(|_| left),
            site: outset.depot,
            now: depart_s,
            shares: Vec::new(),
            walk: Self {
                depot: outset.depot,
                end,
                depart_s,
                held_to_hours: !left || done < stops.len(),
                stops: stops.len(),
                sent_kg: cargo.kg,
                ..Self::default()
            },
            cargo,
        };
        Some(walker.run(indexes.into_iter().zip(clients), *return_s))
    }
}

impl Walker<'_> {
    /// `stops` are each one's index in the route, and its client.
    fn run(mut self, stops: impl Iterator<Item = (usize, usize)>, stated_return_s: f64) -> Walk {
        let facts = self.facts;
        for (index, client) in stops {
            let arrive_s = self.drive(index, Some(facts.depots.len() + client));
            self.visit(index, client, arrive_s);
        }
        self.drive(self.route.stops.len(), self.walk.end);
        self.walk.end_s = self.now;
        self.faults
            .compare("return_s", stated_return_s, self.now, Tolerance::SECONDS);
        if let Some(end) = self.walk.end.filter(|_| self.walk.held_to_hours) {
            self.check_closing(end);
        }
        let co2_kg = self.walk.litres * facts.fuel.co2_kg_per_l;
        let depots = [self.walk.depot, self.walk.end.unwrap_or(self.walk.depot)];
        emissions::compare(facts, depots, &self.shares, co2_kg, self.faults);
        self.walk
    }

    /// Drives the route's leg number `index` to the site `to`, or nowhere at an open end, and takes
    /// its breaks. Returns when driving ends.
    fn drive(&mut self, index: usize, to: Option<usize>) -> f64 {
        let (names, stated) = (self.facts.names, self.route.legs.get(index));
        let place = || match to {
            Some(to) => format!("on the way to {}", names.site_name(to)),
            None => "after its last stop".into(),
        };
        self.cargo
            .check_fit(self.vehicle.capacity, place, self.faults);
        self.walk.peak_kg = self.walk.peak_kg.max(self.cargo.kg);
        if to.is_none() && stated.is_some_and(Leg::has_path) {
            self.faults
                .push("has an open end, but its last leg has a path");
        }
        if let Some(ready_s) = self.ready_s.filter(|_| index == self.done) {
            self.resume(ready_s);
        }
        let stranded = self.route.broken_down && index == self.route.stops.len();
        let to = to.filter(|_| !stranded).unwrap_or(self.site);
        let drive = Drive {
            facts: self.facts,
            vehicle: self.vehicle,
            sites: [self.site, to],
            load_kg: self.cargo.kg,
            when: match self.day {
                _ if index >= self.done => When::Ahead,
                Some(day) if day.travel.is_some() => When::PastOtherTravel,
                _ => When::Past,
            },
        };
        let driven = drive.check(stated, self.faults);
        self.walk.km += driven.km;
        self.walk.driving_s += driven.seconds;
        self.walk.litres += driven.litres;
        self.site = to;
        // Served stops bring their own times.
        if drive.when != When::Ahead {
            return self.now;
        }
        let breaks = stated.map_or(&[][..], |leg| &leg.breaks);
        let timed = self
            .driver
            .drive(self.now, driven.seconds, breaks, self.faults);
        self.walk.wait_s += timed.wait_s;
        self.now = timed.free_s;
        timed.arrive_s
    }

    /// Goes on from the last served stop, or from just outside the depot.
    fn resume(&mut self, ready_s: f64) {
        if ready_s < self.now - GRACE_S {
            self.faults.push(format!(
                "is ready at {}, before {}",
                moment(ready_s),
                moment(self.now)
            ));
        } else if let Some(last) = self.route.stops[..self.done].last() {
            let what = format!("leave_s at {}", quoted(&last.client));
            self.faults
                .compare(what, last.leave_s, ready_s, Tolerance::SECONDS);
        }
        self.now = ready_s;
    }

    fn visit(&mut self, index: usize, client_index: usize, arrived_s: f64) {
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
            // Counted in `self.done`.
            done: _,
            meta: _,
        } = &self.route.stops[index];
        let name = quoted(id);
        for skill in client
            .skills
            .iter()
            .filter(|skill| !self.vehicle.skills.contains(skill))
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
        self.cargo.compare(&name, load_kg, load, self.faults);
        self.shares.push(Share {
            client: client_index,
            driven_km: self.walk.km,
            co2_kg,
            co2_g_per_tkm,
        });
        let found_late_s = if index < self.done {
            self.recall(&name, index, [arrive_s, start_s, leave_s]);
            0.0
        } else {
            self.serve(&name, client, arrived_s, [arrive_s, start_s, leave_s])
        };
        self.walk.late_s += found_late_s;
        if let Some(late_s) = late_s {
            let what = format!("late_s at {name}");
            self.faults
                .compare(what, late_s, found_late_s, Tolerance::SECONDS);
        }
    }

    /// A served stop's times record what happened, so they need only be in order.
    fn recall(&mut self, name: &str, index: usize, [arrive_s, start_s, leave_s]: [f64; 3]) {
        if !(0.0 <= arrive_s && arrive_s <= start_s && start_s <= leave_s) {
            return self.faults.push(format!(
                "the served stop {name} needs arrive_s, start_s and leave_s, in that order"
            ));
        }
        let known = index > 0 || !self.route.depart_s.is_nan();
        if known && arrive_s < self.now - GRACE_S {
            self.faults.push(format!(
                "reached the served stop {name} at {}, before it set off there at {}",
                moment(arrive_s),
                moment(self.now)
            ));
        }
        self.walk.wait_s += start_s - arrive_s;
        self.now = leave_s;
    }

    /// Returns how late service starts.
    fn serve(&mut self, name: &str, client: &Client, arrive_s: f64, stated: [f64; 3]) -> f64 {
        let (ready_s, closes) = (self.now, client.windows[client.windows.len() - 1][1]);
        let made = client
            .windows
            .iter()
            .find(|window| ready_s <= window[1] + GRACE_S);
        let (start_s, late_s) = made.map_or((ready_s, ready_s - closes), |window| {
            (ready_s.max(window[0]), 0.0)
        });
        if late_s > client.max_late_s + GRACE_S {
            let verb = if ready_s > arrive_s {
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
        self.walk.wait_s += start_s - ready_s;
        self.now = start_s + client.service_s;
        let times = [
            ("arrive_s", arrive_s),
            ("start_s", start_s),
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

    fn check_closing(&mut self, depot: usize) {
        let closes = self.facts.depots[depot].window[1];
        if self.now > closes + GRACE_S {
            self.faults.push(format!(
                "is back at {}, after {} closes at {}",
                moment(self.now),
                self.facts.names.site_name(depot),
                moment(closes)
            ));
        }
    }
}
