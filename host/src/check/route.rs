//! Walks one route, leg by leg.

use std::collections::{BTreeMap, HashMap};

use super::breaks::Driver;
use super::cargo::{self, Cargo};
use super::emissions::{self, Share};
use super::facts::{Facts, VehicleType};
use super::faults::{Faults, GRACE_S, Tolerance};
use super::leg::{Drive, When};
use super::outset::{Outset, Place};
use super::travel::Location;
use super::waypoints::{self, Day};
use crate::domain::day::Waypoint;
use crate::domain::plan::{Leg, Route, Stop};
use crate::words::{count, moment, quoted};

/// What a route adds to its truck's day.
#[derive(Default)]
pub(super) struct Walk {
    pub depot: usize,
    /// The depot where it ends, unless its end is open.
    pub end: Option<usize>,
    pub depart_s: f64,
    pub end_s: f64,
    /// Closing times and the day's limits bind it. A truck that is only going home is exempt, however late.
    pub held_to_hours: bool,
    pub has_left: bool,
    pub has_returned: bool,
    /// If it has left: until when nothing that it does could be planned any more.
    pub settled_s: f64,
    /// It has a pickup still to plan, which counts against its depot's capacity.
    pub collects_more: bool,
    pub stops: usize,
    pub sent_kg: f64,
    pub received_kg: f64,
    pub peak_kg: f64,
    pub km: f64,
    pub driving_s: f64,
    pub wait_s: f64,
    pub late_s: f64,
    /// Setup included.
    pub service_s: f64,
    pub tolls: f64,
    /// Or kWh.
    pub litres: f64,
}

pub(super) struct Walker<'w> {
    pub facts: &'w Facts<'w>,
    pub day: Option<&'w Day<'w>>,
    pub route: &'w Route,
    pub vehicle: &'w VehicleType<'w>,
    driver: &'w mut Driver,
    pub faults: &'w mut Faults,
    /// How many stops were served before the day was replanned.
    pub done: usize,
    /// Those, and the one that the truck was on its way to.
    pub settled: usize,
    /// If the truck has left: when it goes on after the served stops.
    ready_s: Option<f64>,
    /// Where the truck is, when, and with what on board.
    at: Location,
    pub now: f64,
    /// The `location` of its last site, which decides whether the next needs setup.
    pub location: Option<&'w String>,
    pub cargo: Cargo<'w>,
    /// If it has left, its load on the stretch before. Only a load that has grown can then be a fault.
    accepted: Cargo<'w>,
    /// It has left, and has driven no planned stretch yet. Its load is then a fact, and is not checked.
    is_resuming: bool,
    /// The route that it fetched goods from at the last waypoint.
    last_transfer: Option<&'w String>,
    pub shares: Vec<Share>,
    pub walk: Walk,
}

impl Walk {
    /// `None` if the route names a depot or vehicle type that does not exist.
    pub fn along(
        facts: &Facts,
        day: Option<&Day>,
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
            returned,
            broken_down,
            // A transfer reads it.
            transfer_s: _,
            stranded,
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
        let settled =
            done + usize::from(left && stops.get(done).is_some_and(|stop| stop.approached));
        let is_over = *returned || *broken_down || (*stranded && settled == done);
        if let Some(stop) = stops[done..].iter().find(|stop| stop.done || is_over) {
            let fault = if stop.done {
                "is marked done, but the truck has not got that far"
            } else if *broken_down {
                "is still to come, but the truck has broken down"
            } else {
                "is still to come, but the route is over"
            };
            faults.push(format!("client {} {fault}", quoted(&stop.client)));
        }
        if !left && (ready_s.is_some() || is_over || !undelivered.is_empty()) {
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
        let end = outset.check_depots(end_depot.flatten(), left && (is_over || *stranded), faults);
        // Unknown clients are reported with the plan's list of clients.
        let known = |(index, stop): (usize, &Stop)| {
            Some((index, *facts.names.client_index.get(&stop.client)?))
        };
        let (indexes, clients): (Vec<_>, Vec<_>) =
            stops.iter().enumerate().filter_map(known).unzip();
        let depart_s = if left && !depart_s.is_nan() {
            *depart_s
        } else {
            outset.check_departure(*depart_s, &clients, day.map(|day| day.record), faults)
        };
        let taken_over = cargo::check_shipments(facts, &clients, day.map(|_| settled), faults);
        let mut cargo = Cargo::default();
        let deliveries = clients.iter().map(|&client| facts.clients[client].delivery);
        let deliveries = deliveries.chain(
            undelivered
                .iter()
                .filter(|goods| !goods.shipment)
                .map(Into::into),
        );
        deliveries.for_each(|goods| cargo.load(goods));
        let fetched = legs
            .iter()
            .flat_map(Leg::waypoints)
            .flat_map(|waypoint| &waypoint.goods);
        // Shipments use no depot's capacity, and nor do goods that have come back.
        let back = undelivered.iter().filter(|_| *returned);
        let unsent = back
            .chain(fetched.clone())
            .filter(|goods| !goods.shipment)
            .map(|goods| (goods.key(), goods.kg));
        let sent_kg = cargo.kg - unsent.collect::<BTreeMap<_, _>>().values().sum::<f64>();
        let shipments = undelivered
            .iter()
            .filter(|goods| goods.shipment)
            .map(Into::into);
        shipments
            .chain(taken_over)
            .for_each(|goods| cargo.load(goods));
        fetched.for_each(|goods| cargo.unload(goods.into()));
        let walker = Walker {
            facts,
            day,
            route,
            vehicle,
            driver,
            faults,
            done,
            settled,
            ready_s: ready_s.filter(|_| left),
            at: facts.network.site(outset.depot),
            accepted: Cargo::default(),
            is_resuming: left,
            last_transfer: None,
            now: depart_s,
            location: facts.depots[outset.depot].location,
            shares: Vec::new(),
            walk: Self {
                depot: outset.depot,
                end,
                depart_s,
                held_to_hours: settled < stops.len()
                    || !(left || (day.is_some() && place.before.is_some())),
                has_left: left,
                has_returned: left && *returned,
                stops: stops.len(),
                sent_kg,
                ..Self::default()
            },
            cargo,
        };
        Some(walker.run(indexes.into_iter().zip(clients), *return_s))
    }
}

impl<'w> Walker<'w> {
    /// `stops` are each one's index in the route, and its client.
    fn run(mut self, stops: impl Iterator<Item = (usize, usize)>, stated_return_s: f64) -> Walk {
        let facts = self.facts;
        for (index, client) in stops {
            let (arrive_s, drive) = self.leg(index, Some(facts.depots.len() + client));
            self.visit(index, client, arrive_s, drive);
        }
        let (_, drive) = self.leg(self.route.stops.len(), self.walk.end);
        if self.walk.has_returned {
            waypoints::check_past_times(
                "its depot",
                self.now,
                [stated_return_s; 3],
                drive,
                self.faults,
            );
            self.now = stated_return_s;
        }
        self.walk.end_s = self.now;
        self.faults
            .compare("return_s", stated_return_s, self.now, Tolerance::SECONDS);
        if let Some(end) = self.walk.end.filter(|_| self.walk.held_to_hours) {
            self.check_closing(end);
        }
        let co2_kg = self.walk.litres * self.vehicle.fuel.co2_kg_per_l;
        let depots = [self.walk.depot, self.walk.end.unwrap_or(self.walk.depot)];
        emissions::compare(facts, depots, &self.shares, co2_kg, self.faults);
        self.walk
    }

    /// Drives the route's leg number `index` to the site `to`, or nowhere at an open end. Returns
    /// when driving ends, and the last stretch.
    fn leg(&mut self, index: usize, to: Option<usize>) -> (f64, Option<&'w Leg>) {
        let (route, stated) = (self.route, self.route.legs.get(index));
        self.walk.peak_kg = self.walk.peak_kg.max(self.cargo.kg);
        if let Some(ready_s) = self.ready_s.filter(|_| index == self.done) {
            self.resume(ready_s);
        }
        let parts = waypoints::parts(stated, self.faults);
        let past = match self.day {
            _ if parts.len() > 1 => When::PastPart,
            Some(day) if day.record.had_speed_profile || !self.facts.speed_profile.is_empty() => {
                When::PastPart
            }
            Some(day) if day.record.travel.is_some() => When::PastOtherTravel,
            _ => When::Past,
        };
        let (last, _) = parts[parts.len() - 1];
        for &(drive, waypoint) in &parts {
            waypoint
                .into_iter()
                .for_each(|waypoint| self.call(index, drive, waypoint));
        }
        if to.is_none() && last.is_some_and(Leg::has_path) {
            self.faults
                .push("has an open end, but its last leg has a path");
        }
        let stays =
            (route.broken_down || route.stranded) && !route.returned && index == route.stops.len();
        if stays && !route.broken_down && to.is_some_and(|to| self.has_way_home(to)) {
            self.faults
                .push("is marked stranded, but a road leads home");
        }
        let end = to
            .filter(|_| !stays)
            .map_or(self.at, |to| self.facts.network.site(to));
        let is_past = index < self.done || self.walk.has_returned;
        (
            self.drive(
                last,
                (
                    end,
                    route
                        .stops
                        .get(index)
                        .map_or(route.return_s, |stop| stop.arrive_s),
                ),
                if is_past { past } else { When::Ahead },
                to.is_some(),
            ),
            last,
        )
    }

    fn has_way_home(&self, depot: usize) -> bool {
        let network = &self.facts.network;
        !network.lacks_road([
            self.at,
            network.site(self.vehicle.end_depot.unwrap_or(depot)),
        ])
    }

    /// Goes to a waypoint of the leg number `index`.
    fn call(&mut self, index: usize, drive: Option<&Leg>, waypoint: &'w Waypoint) {
        let times = [waypoint.arrive_s, waypoint.start_s, waypoint.leave_s];
        let (from, to) = (self.at, self.facts.locate(&waypoint.at));
        if waypoint.done && self.walk.has_left && index <= self.done {
            self.drive(drive, (to, waypoint.arrive_s), When::PastPart, true);
            self.walk.wait_s +=
                waypoints::check_past_times("a waypoint", self.now, times, drive, self.faults);
            self.walk.settled_s = waypoint.leave_s;
        } else {
            let arrive_s = self.drive(drive, (to, waypoint.arrive_s), When::Ahead, true);
            let transfer_s = self
                .day
                .ok_or_else(|| "has a waypoint, which only a replanned day can".into())
                .and_then(|day| day.transfer_s(self.facts, waypoint));
            match transfer_s {
                // A break may cut a transfer in two, and its time is then spent in the first part.
                Ok(_)
                    if from == to
                        && waypoint.leave_s == waypoint.start_s
                        && self.last_transfer == waypoint.from.as_ref() => {}
                Ok(transfer_s) => {
                    _ = self.faults.compare(
                        "the end of a transfer",
                        times[2],
                        self.now + transfer_s,
                        Tolerance::SECONDS,
                    )
                }
                Err(fault) => self.faults.push(fault),
            }
            self.faults.compare(
                "the arrival for a transfer",
                times[0],
                arrive_s,
                Tolerance::SECONDS,
            );
            self.walk.held_to_hours = true;
        }
        self.last_transfer = waypoint.from.as_ref();
        self.now = waypoint.leave_s;
        waypoint
            .goods
            .iter()
            .for_each(|goods| self.cargo.load(goods.into()));
        if let Some(load_kg) = waypoint.load_kg {
            self.faults.compare(
                "load_kg after a transfer",
                load_kg,
                self.cargo.kg,
                Tolerance::LOAD,
            );
            self.walk.peak_kg = self.walk.peak_kg.max(self.cargo.kg);
        }
    }

    /// Drives one stretch, and takes its breaks. Returns when driving ends.
    fn drive(
        &mut self,
        stated: Option<&Leg>,
        (to, stated_arrive_s): (Location, f64),
        when: When,
        has_end: bool,
    ) -> f64 {
        let place = || match to.site {
            _ if !has_end => "after its last stop".into(),
            Some(to) => format!("on the way to {}", self.facts.names.site_name(to)),
            None => "on the way to a waypoint".into(),
        };
        if when == When::Ahead && !self.is_resuming {
            self.cargo
                .check_fit(self.vehicle.capacity, &self.accepted, place, self.faults);
        }
        self.is_resuming = when != When::Ahead;
        if self.walk.has_left {
            self.accepted = self.cargo.clone();
        }
        let drive = Drive {
            facts: self.facts,
            vehicle: self.vehicle,
            ends: [self.at, to],
            load_kg: self.cargo.kg,
            depart_s: self.now,
            when,
        };
        let driven = drive.check(stated, self.faults);
        self.walk.km += driven.km;
        self.walk.driving_s += driven.seconds;
        self.walk.litres += driven.litres;
        let toll = self
            .at
            .site
            .zip(to.site)
            .and_then(|sites| self.facts.toll(self.vehicle, sites.into()));
        self.walk.tolls += toll.unwrap_or(0.0);
        self.at = to;
        let breaks = stated.map_or(&[][..], |leg| &leg.breaks);
        for (pause, required) in breaks.iter().zip(
            self.vehicle
                .required_breaks
                .iter()
                .skip(self.driver.pauses()),
        ) {
            let place = || format!("during its break at {}", moment(pause.start_s));
            self.cargo
                .check_fit(required.max_load, &Cargo::default(), place, self.faults);
        }
        // What is done brings its own times.
        if when != When::Ahead {
            self.driver
                .record_past(stated_arrive_s, driven.seconds, breaks);
            return self.now;
        }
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
        (self.now, self.walk.settled_s) = (ready_s, ready_s);
    }

    fn check_closing(&mut self, depot: usize) {
        let closes = self.facts.depots[depot].window[1];
        if self.now > closes + self.day.map_or(0.0, |day| day.record.max_overtime_s) + GRACE_S {
            self.faults.push(format!(
                "is back at {}, after {} closes at {}",
                moment(self.now),
                self.facts.names.site_name(depot),
                moment(closes)
            ));
        }
    }
}
