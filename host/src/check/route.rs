//! Walks one route, leg by leg.

use super::emissions::{self, Share};
use super::facts::{Client, Depot, Facts, VehicleType};
use super::faults::{Faults, Tolerance, exceeds};
use super::leg::{Drive, When};
use crate::domain::plan::{DayRecord, Route, Stop};
use crate::words::{count, kg, moment, number, quoted};

/// Lateness this small is rounding.
const GRACE_S: f64 = 0.001;

/// What a route adds to the plan.
#[derive(Default)]
pub(super) struct Walk {
    pub depot: usize,
    pub vehicle_type: usize,
    pub sent_kg: f64,
    pub received_kg: f64,
    pub peak_kg: f64,
    pub km: f64,
    pub duration_s: f64,
    pub wait_s: f64,
    pub litres: f64,
}

struct Walker<'w> {
    facts: &'w Facts<'w>,
    day: Option<&'w DayRecord>,
    route: &'w Route,
    depot: &'w Depot,
    vehicle: &'w VehicleType,
    faults: &'w mut Faults,
    /// Stops served before the day was replanned.
    done: usize,
    /// If the truck has left: when it goes on after those stops.
    ready_s: Option<f64>,
    /// Where the truck is, when, and with what on board.
    site: usize,
    now: f64,
    load_kg: f64,
    shares: Vec<Share<'w>>,
    walk: Walk,
}

impl Walk {
    /// `None` if the route names a depot or vehicle type that does not exist.
    pub fn along(
        facts: &Facts,
        day: Option<&DayRecord>,
        route: &Route,
        faults: &mut Faults,
    ) -> Option<Self> {
        let Route {
            id: _,
            depot,
            vehicle_type,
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
        let [depot, vehicle_type] = [
            (&facts.names.depot_index, "depot", depot),
            (&facts.names.vehicle_index, "vehicle type", vehicle_type),
        ]
        .map(|(index, noun, id)| {
            if !index.contains_key(id) {
                faults.push(format!("{noun} {} is not in the problem", quoted(id)));
            }
            index.get(id).copied()
        });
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
        let (depot, vehicle_type) = (depot?, vehicle_type?);
        let walker = Walker {
            facts,
            day,
            route,
            depot: &facts.depots[depot],
            vehicle: &facts.vehicle_types[vehicle_type],
            faults,
            done,
            ready_s: ready_s.filter(|_| left),
            site: depot,
            now: 0.0,
            load_kg: undelivered.iter().map(|goods| goods.kg).sum(),
            shares: Vec::new(),
            walk: Self {
                depot,
                vehicle_type,
                ..Self::default()
            },
        };
        Some(walker.run(*depart_s, *return_s))
    }
}

impl Walker<'_> {
    fn run(mut self, stated_depart_s: f64, stated_return_s: f64) -> Walk {
        let (facts, route) = (self.facts, self.route);
        // Unknown clients are reported with the plan's list of clients.
        let known = |(index, stop): (usize, &Stop)| {
            Some((index, *facts.names.client_index.get(&stop.client)?))
        };
        let stops: Vec<(usize, usize)> = route.stops.iter().enumerate().filter_map(known).collect();
        let delivery_kg = |&(_, client): &(usize, usize)| facts.clients[client].delivery_kg;
        self.load_kg += stops.iter().map(delivery_kg).sum::<f64>();
        self.walk.sent_kg = self.load_kg;
        let depart_s = self.departure(stated_depart_s);
        self.now = depart_s;
        for (index, client) in stops {
            self.drive(index, facts.depots.len() + client);
            self.visit(index, &facts.clients[client]);
        }
        self.drive(route.stops.len(), self.walk.depot);
        self.walk.duration_s = self.now - depart_s;
        self.faults
            .compare("return_s", stated_return_s, self.now, Tolerance::SECONDS);
        // A truck that has left and has nothing more to do goes home, however late.
        if self.ready_s.is_none() || self.done < route.stops.len() {
            self.check_hours();
        }
        let co2_kg = self.walk.litres * facts.fuel.co2_kg_per_l;
        emissions::compare(&self.shares, co2_kg, self.faults);
        self.walk
    }

    fn departure(&mut self, stated_s: f64) -> f64 {
        let opens = self.depot.window[0];
        let earliest = self.day.map_or(opens, |day| opens.max(day.now_s));
        let depart_s = if stated_s.is_nan() {
            earliest
        } else {
            stated_s
        };
        if self.ready_s.is_some() {
            return depart_s;
        }
        if depart_s < earliest - 1e-6 {
            let bound = if earliest > opens {
                "the time of the snapshot,"
            } else {
                "its depot opens at"
            };
            self.faults.push(format!(
                "leaves at {}, before {bound} {}",
                moment(depart_s),
                moment(earliest)
            ));
        } else if self.facts.fixed_departure && depart_s > earliest + 1e-6 {
            self.faults.push(format!(
                "leaves at {}, but departure is fixed at {}",
                moment(depart_s),
                moment(earliest)
            ));
        }
        depart_s
    }

    /// Drives the route's leg number `index`, which ends at the site `to`.
    fn drive(&mut self, index: usize, to: usize) {
        if exceeds(self.load_kg, self.vehicle.capacity_kg) {
            self.faults.push(format!(
                "carries {} on the way to {}, over the capacity of {}",
                kg(self.load_kg),
                self.facts.names.site_name(to),
                kg(self.vehicle.capacity_kg)
            ));
        }
        self.walk.peak_kg = self.walk.peak_kg.max(self.load_kg);
        if let Some(ready_s) = self.ready_s.filter(|_| index == self.done) {
            self.resume(ready_s);
        }
        let stranded = self.route.broken_down && index == self.route.stops.len();
        let to = if stranded { self.site } else { to };
        let drive = Drive {
            facts: self.facts,
            vehicle: self.vehicle,
            sites: [self.site, to],
            load_kg: self.load_kg,
            when: match self.day {
                _ if index >= self.done => When::Ahead,
                Some(day) if day.travel.is_some() => When::PastOtherTravel,
                _ => When::Past,
            },
        };
        let driven = drive.check(self.route.legs.get(index), self.faults);
        self.walk.km += driven.km;
        self.walk.litres += driven.litres;
        self.site = to;
        // Served stops bring their own times.
        if drive.when == When::Ahead {
            self.now += driven.seconds;
        }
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

    fn visit(&mut self, index: usize, client: &Client) {
        let &Stop {
            client: ref id,
            arrive_s,
            start_s,
            leave_s,
            load_kg,
            co2_kg,
            co2_g_per_tkm,
            // Counted in `self.done`.
            done: _,
            meta: _,
        } = &self.route.stops[index];
        let name = quoted(id);
        self.load_kg += client.pickup_kg - client.delivery_kg;
        self.walk.received_kg += client.pickup_kg;
        self.faults.compare(
            format_args!("load_kg at {name}"),
            load_kg,
            self.load_kg,
            Tolerance::LOAD,
        );
        // Where there is no direct distance, the way that the truck came stands in.
        let direct_km = self.facts.network.direct_km([self.walk.depot, self.site]);
        let tonnes = (client.delivery_kg + client.pickup_kg) / 1000.0;
        self.shares.push(Share {
            client: id,
            tonne_km: tonnes * direct_km.unwrap_or(self.walk.km),
            co2_kg,
            co2_g_per_tkm,
        });
        if index < self.done {
            self.recall(&name, index, [arrive_s, start_s, leave_s]);
        } else {
            self.serve(&name, client, [arrive_s, start_s, leave_s]);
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

    fn serve(&mut self, name: &str, client: &Client, stated: [f64; 3]) {
        let (arrive_s, [opens, closes]) = (self.now, client.window);
        if arrive_s > closes + GRACE_S {
            self.faults.push(format!(
                "arrives at client {name} at {}, {} s late: its window closes at {}",
                moment(arrive_s),
                number(arrive_s - closes, 3),
                moment(closes)
            ));
        }
        let start_s = arrive_s.max(opens);
        self.walk.wait_s += start_s - arrive_s;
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
    }

    fn check_hours(&mut self) {
        let closes = self.depot.window[1];
        if self.now > closes + GRACE_S {
            self.faults.push(format!(
                "is back at {}, after depot {} closes at {}",
                moment(self.now),
                quoted(&self.route.depot),
                moment(closes)
            ));
        }
        if self.walk.duration_s > self.vehicle.max_duration_s + GRACE_S {
            self.faults.push(format!(
                "lasts {} s, longer than the max_duration_s of {}",
                number(self.walk.duration_s, 3),
                self.vehicle.max_duration_s
            ));
        }
    }
}
