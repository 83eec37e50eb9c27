//! Walks one route, leg by leg.

use greenhaul_core::{self as core, Departure, Travel};

use super::{exceeds, zones};
use crate::formats::plan::DayRecord;
use crate::words::{kg, moment, number, quoted};
use crate::{Problem, Route, Stop};

/// Lateness this small is rounding.
const GRACE_S: f64 = 0.001;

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
    problem: &'w Problem,
    day: Option<&'w DayRecord>,
    route: &'w Route,
    faults: &'w mut Vec<String>,
    /// Stops served before the day was replanned.
    done: usize,
    walk: Walk,
}

impl Walk {
    /// `None` if the route names a depot or vehicle type that does not exist.
    pub fn along(
        problem: &Problem,
        day: Option<&DayRecord>,
        route: &Route,
        faults: &mut Vec<String>,
    ) -> Option<Self> {
        let (depot, vehicle_type) = (
            problem.depot_index.get(&route.depot),
            problem.vehicle_index.get(&route.vehicle_type),
        );
        for (found, noun, id) in [
            (depot, "depot", &route.depot),
            (vehicle_type, "vehicle type", &route.vehicle_type),
        ] {
            if found.is_none() {
                faults.push(format!("{noun} {} is not in the problem", quoted(id)));
            }
        }
        let left = day.is_some() && route.ready_s.is_some();
        let done = if left {
            route.stops.iter().take_while(|stop| stop.done).count()
        } else {
            0
        };
        if let Some(stop) = route.stops[done..]
            .iter()
            .find(|stop| stop.done || route.broken_down)
        {
            let fault = if stop.done {
                "is marked done, but the truck has not got that far"
            } else {
                "is still to come, but the truck has broken down"
            };
            faults.push(format!("client {} {fault}", quoted(&stop.client)));
        }
        if !left && (route.ready_s.is_some() || route.broken_down || !route.undelivered.is_empty())
        {
            faults.push("only a truck that has left, in a replanned day, can have ready_s, broken_down or undelivered goods".into());
        }
        let walk = Self {
            depot: *depot?,
            vehicle_type: *vehicle_type?,
            ..Self::default()
        };
        let mut walker = Walker {
            problem,
            day,
            route,
            faults,
            done,
            walk,
        };
        walker.drive(route.ready_s.filter(|_| left));
        Some(walker.walk)
    }
}

impl Walker<'_> {
    fn drive(&mut self, ready_s: Option<f64>) {
        let (problem, route) = (self.problem, self.route);
        let vehicle = problem.vehicle_types[self.walk.vehicle_type];
        // Unknown clients were reported in the roll call.
        let known =
            |(index, stop): (usize, &Stop)| Some((index, *problem.client_index.get(&stop.client)?));
        let stops: Vec<(usize, usize)> = route.stops.iter().enumerate().filter_map(known).collect();
        let deliveries = stops
            .iter()
            .map(|&(_, client)| problem.clients[client].delivery_kg);
        self.walk.sent_kg = deliveries
            .chain(route.undelivered.iter().map(|goods| goods.kg))
            .sum();
        let depart_s = self.departure(ready_s.is_some());
        let (mut load_kg, mut now, mut from) = (self.walk.sent_kg, depart_s, self.walk.depot);
        for visit in stops.into_iter().map(Some).chain([None]) {
            let index = visit.map_or(route.stops.len(), |(index, _)| index);
            let to = visit.map_or(self.walk.depot, |(_, client)| problem.depots.len() + client);
            if exceeds(load_kg, vehicle.capacity_kg) {
                let (load, capacity) = (kg(load_kg), kg(vehicle.capacity_kg));
                self.faults.push(format!(
                    "carries {load} on the way to {}, over the capacity of {capacity}",
                    problem.site_name(to)
                ));
            }
            self.walk.peak_kg = self.walk.peak_kg.max(load_kg);
            if let Some(ready_s) = ready_s.filter(|_| index == self.done) {
                if ready_s < now - GRACE_S {
                    self.faults.push(format!(
                        "is ready at {}, before {}",
                        moment(ready_s),
                        moment(now)
                    ));
                }
                now = ready_s;
            }
            if visit.is_some() || !route.broken_down {
                now += self.leg(index, from, to, load_kg);
            }
            if let Some((_, client)) = visit {
                let client = &problem.clients[client];
                load_kg += client.pickup_kg - client.delivery_kg;
                self.walk.received_kg += client.pickup_kg;
                now = self.visit(index, client, now, load_kg);
            }
            from = to;
        }
        self.walk.duration_s = now - depart_s;
        self.compare("return_s", route.return_s, now, 0.51);
        // A truck that has left and has nothing more to do goes home, however late.
        if ready_s.is_none() || self.done < route.stops.len() {
            let closes = problem.depots[self.walk.depot].window[1];
            if now > closes + GRACE_S {
                self.faults.push(format!(
                    "is back at {}, after depot {} closes at {}",
                    moment(now),
                    quoted(&route.depot),
                    moment(closes)
                ));
            }
            if now - depart_s > vehicle.max_duration_s + GRACE_S {
                self.faults.push(format!(
                    "lasts {} s, longer than the max_duration_s of {}",
                    number(now - depart_s, 3),
                    vehicle.max_duration_s
                ));
            }
        }
    }

    fn departure(&mut self, left: bool) -> f64 {
        let opens = self.problem.depots[self.walk.depot].window[0];
        let earliest = self.day.map_or(opens, |day| opens.max(day.now_s));
        let depart_s = if self.route.depart_s.is_nan() {
            earliest
        } else {
            self.route.depart_s
        };
        if left {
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
        } else if self.problem.core().departure == Departure::Fixed && depart_s > earliest + 1e-6 {
            self.faults.push(format!(
                "leaves at {}, but departure is fixed at {}",
                moment(depart_s),
                moment(earliest)
            ));
        }
        depart_s
    }

    /// Adds the leg's km and litres, and returns its seconds.
    fn leg(&mut self, index: usize, from: usize, to: usize, load_kg: f64) -> f64 {
        let (problem, model, stated) = (
            self.problem,
            self.problem.core(),
            self.route.legs.get(index),
        );
        if index < self.done && self.day.is_some_and(|day| day.travel.is_some()) {
            // It was driven at speeds that no longer hold, so only the record can tell.
            let stated = stated.cloned().unwrap_or_default();
            self.walk.km += stated.distance_km;
            self.walk.litres += stated.fuel_l;
            return stated.duration_s;
        }
        let ends = [from, to].map(|site| problem.position(site));
        let stretches = match model.travel {
            _ if from == to => Ok(Vec::new()),
            Travel::Straight(line) => Ok(vec![line.leg(ends[0], ends[1])]),
            Travel::Zones { speed_kmh, zones } => zones::stretches(speed_kmh, zones, ends, stated),
            Travel::Matrix {
                distances_m,
                durations_s,
            } => match [distances_m, durations_s].map(|table| table[from * problem.sites() + to]) {
                [metres, seconds] if metres.is_finite() && seconds.is_finite() => {
                    Ok(vec![core::Leg::steady(metres, seconds)])
                }
                _ => Err("there is no road".into()),
            },
            _ => Err("this kind of travel is unknown".into()),
        };
        let stretches = stretches.unwrap_or_else(|fault| {
            self.faults.push(format!(
                "from {} to {}, {fault}",
                problem.site_name(from),
                problem.site_name(to)
            ));
            Vec::new()
        });
        let engine = problem.vehicle_types[self.walk.vehicle_type].engine;
        for stretch in &stretches {
            self.walk.km += stretch.metres / 1000.0;
            self.walk.litres +=
                engine.map_or(0.0, |engine| engine.litres(&model.fuel, stretch, load_kg));
        }
        stretches.iter().map(|stretch| stretch.seconds).sum()
    }

    /// Returns when the truck leaves.
    fn visit(&mut self, index: usize, client: &core::Client, arrive_s: f64, load_kg: f64) -> f64 {
        let stop = &self.route.stops[index];
        let name = quoted(&stop.client);
        self.compare(
            &format!("load_kg at {name}"),
            stop.load_kg,
            load_kg,
            0.01 + load_kg.abs() * 1e-9,
        );
        if index < self.done {
            // The past is as it was recorded.
            if !(0.0 <= stop.arrive_s
                && stop.arrive_s <= stop.start_s
                && stop.start_s <= stop.leave_s)
            {
                self.faults.push(format!(
                    "the served stop {name} needs arrive_s, start_s and leave_s, in that order"
                ));
                return arrive_s;
            }
            self.walk.wait_s += stop.start_s - stop.arrive_s;
            return stop.leave_s;
        }
        let [opens, closes] = client.window;
        if arrive_s > closes + GRACE_S {
            let late = number(arrive_s - closes, 3);
            self.faults.push(format!(
                "arrives at client {name} at {}, {late} s late: its window closes at {}",
                moment(arrive_s),
                moment(closes)
            ));
        }
        let start_s = arrive_s.max(opens);
        self.walk.wait_s += start_s - arrive_s;
        let times = [
            ("arrive_s", stop.arrive_s, arrive_s),
            ("start_s", stop.start_s, start_s),
            ("leave_s", stop.leave_s, start_s + client.service_s),
        ];
        if let Some((key, stated, found)) = times
            .into_iter()
            .find(|(_, stated, found)| (stated - found).abs() > 0.51)
        {
            self.compare(&format!("{key} at {name}"), stated, found, 0.0);
        }
        start_s + client.service_s
    }

    /// A figure that the plan leaves out is NaN, and passes.
    fn compare(&mut self, what: &str, stated: f64, found: f64, tolerance: f64) {
        if (stated - found).abs() > tolerance {
            self.faults.push(format!(
                "the plan states {what} as {}, but it is {}",
                number(stated, 3),
                number(found, 3)
            ));
        }
    }
}
