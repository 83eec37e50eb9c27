//! The best plan of a tiny mixture, by enumeration. It shares only the fuel formula with the product.

use std::collections::BTreeMap;

use greenhaul_core::{Fuel, Leg, Preset};
use serde_json::Value;

use super::days::{self, Goal, Hours, NEVER, Ticks};
use super::mixtures::TICK_S;
use crate::support::*;

/// The priorities and the number of required clients that are left out, and the cost.
pub type Score = (usize, usize, f64);

/// Kg, pallets and m³.
type Load = [f64; 3];

fn load(holder: &Value, kg: &str, units: &str, absent: f64) -> Load {
    [&holder[kg], &holder[units]["pallets"], &holder[units]["m3"]]
        .map(|amount| amount.as_f64().unwrap_or(absent))
}

fn ticks(seconds: &Value, absent: Ticks) -> Ticks {
    seconds.as_u64().map_or(absent, |seconds| {
        assert_eq!(seconds as usize % TICK_S, 0);
        seconds as usize / TICK_S
    })
}

fn window(ends: &Value) -> [Ticks; 2] {
    [ticks(&ends[0], 0), ticks(&ends[1], NEVER)]
}

fn limit(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::INFINITY)
}

/// The number in an id such as `c3`.
pub fn index(id: &str) -> usize {
    id[1..].parse().unwrap()
}

fn named(id: &Value) -> Option<usize> {
    id.as_str().map(index)
}

struct Order<'o> {
    given: &'o Value,
    delivery: Load,
    pickup: Load,
    windows: Vec<[Ticks; 2]>,
    max_late: Ticks,
    service: Ticks,
    release: Ticks,
}

/// What one truck's day takes from the plan.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Day {
    /// A bit for each client.
    clients: usize,
    vehicle_type: usize,
    home: usize,
    end: Option<usize>,
    sent_kg: usize,
    /// Pickups that come home to reload, and those on board at the end.
    received_kg: [usize; 2],
}

pub struct Model<'m> {
    problem: &'m Value,
    depots: &'m [Value],
    orders: Vec<Order<'m>>,
    shipments: Vec<([usize; 2], Load)>,
    /// The least cost of every day that keeps the rules.
    days: BTreeMap<Day, f64>,
}

struct Truck<'t> {
    given: &'t Value,
    vehicle_type: usize,
    home: usize,
    end: Option<usize>,
    hours: Hours,
    per_litre: f64,
    per_km: f64,
    per_driving_s: f64,
}

impl<'m> Model<'m> {
    pub fn new(problem: &'m Value) -> Self {
        let buffer = ticks(&problem["buffer_s"], 0);
        let order = |given: &'m Value| Order {
            given,
            delivery: load(given, "delivery_kg", "delivery", 0.0),
            pickup: load(given, "pickup_kg", "pickup", 0.0),
            windows: (given["windows"].as_array())
                .map_or(std::slice::from_ref(&given["window"]), Vec::as_slice)
                .iter()
                .map(window)
                .map(|[opens, closes]| [opens, closes.saturating_sub(buffer).max(opens)])
                .collect(),
            max_late: ticks(&given["max_late_s"], ticks(&problem["max_late_s"], 0)),
            service: ticks(&given["service_s"], 0),
            release: ticks(&given["release"], 0),
        };
        let shipment = |given: &Value| {
            let ends = ["from", "to"].map(|end| named(&given[end]).unwrap());
            (ends, load(given, "kg", "amount", 0.0))
        };
        let mut model = Self {
            problem,
            depots: items(&problem["depots"]),
            orders: items(&problem["clients"]).iter().map(order).collect(),
            shipments: items(&problem["shipments"]).iter().map(shipment).collect(),
            days: BTreeMap::new(),
        };
        for (vehicle_type, given) in items(&problem["vehicle_types"]).iter().enumerate() {
            for home in 0..model.depots.len() {
                if named(&given["depot"]).is_none_or(|depot| depot == home) {
                    model.extend(&model.truck(vehicle_type, home), &mut vec![Vec::new()]);
                }
            }
        }
        model
    }

    fn truck(&self, vehicle_type: usize, home: usize) -> Truck<'m> {
        let given = &self.problem["vehicle_types"][vehicle_type];
        let price = |key: &str| {
            (given["prices"][key].as_f64()).unwrap_or(number(&self.problem["prices"][key]))
        };
        let per_tick = |key: &str| price(key) * TICK_S as f64 / 60.0;
        let owed = |owed: &Value| (ticks(&owed["duration_s"], 0), window(&owed["window"]));
        Truck {
            given,
            vehicle_type,
            home,
            end: (given["open_end"] != true).then(|| named(&given["end_depot"]).unwrap_or(home)),
            hours: Hours {
                fixed_departure: self.problem["departure"] == "fixed",
                longest: ticks(&given["max_duration_s"], NEVER),
                reload: ticks(&given["reloads"]["duration_s"], 0),
                breaks: items(&given["breaks"]).iter().map(owed).collect(),
                most_driving: ticks(&given["rest"]["after_driving_s"], NEVER),
                rest: given.get("rest").map(|rest| ticks(&rest["duration_s"], 0)),
                wait_price: per_tick("wait_per_min"),
                late_price: per_tick("late_per_min"),
                duration_price: per_tick("duration_per_min"),
            },
            per_litre: price("fuel_per_l") + price("co2_per_kg") * 2.68,
            per_km: price("distance_per_km"),
            per_driving_s: price("driving_per_min") / 60.0,
        }
    }

    /// Tries every day that begins with `trips`.
    fn extend(&mut self, truck: &Truck, trips: &mut Vec<Vec<usize>>) {
        let (served, last) = (trips.concat(), trips.len() - 1);
        if served.len() as f64 >= limit(&truck.given["max_stops"]) {
            return;
        }
        for client in (0..self.orders.len()).filter(|client| !served.contains(client)) {
            let skills = items(&self.orders[client].given["skills"]);
            if !skills
                .iter()
                .all(|skill| items(&truck.given["skills"]).contains(skill))
            {
                continue;
            }
            trips[last].push(client);
            self.extend(truck, trips);
            if self.weights(truck, &trips[last]).is_some() {
                if let Some((day, cost)) = self.cheaper_day(truck, trips) {
                    self.days.insert(day, cost);
                }
                if (last as f64) < number(&truck.given["reloads"]["max"]) {
                    trips.push(Vec::new());
                    self.extend(truck, trips);
                    trips.pop();
                }
            }
            trips[last].pop();
        }
    }

    /// The kg on each leg of a trip, unless the truck is overloaded or a shipment is torn.
    fn weights(&self, truck: &Truck, trip: &[usize]) -> Option<Vec<f64>> {
        let capacity = load(truck.given, "capacity_kg", "capacity", f64::INFINITY);
        let mut loads = vec![[0.0; 3]; trip.len() + 1];
        let carry = |legs: &mut [Load], goods: Load| {
            for load in legs {
                *load = [0, 1, 2].map(|unit| load[unit] + goods[unit]);
            }
        };
        for (place, &client) in trip.iter().enumerate() {
            carry(&mut loads[..=place], self.orders[client].delivery);
            carry(&mut loads[place + 1..], self.orders[client].pickup);
        }
        for &(ends, goods) in &self.shipments {
            match ends.map(|end| trip.iter().position(|&client| client == end)) {
                [None, None] => {}
                [Some(from), Some(to)] if from < to => carry(&mut loads[from + 1..=to], goods),
                _ => return None,
            }
        }
        let fits = |load: &Load| (0..3).all(|unit| load[unit] <= capacity[unit]);
        loads
            .iter()
            .map(|load| fits(load).then_some(load[0]))
            .collect()
    }

    /// Km and seconds at the travel's own speed. Sites are depots first.
    fn road(&self, from: usize, to: usize) -> Option<[f64; 2]> {
        let travel = &self.problem["travel"];
        if travel["kind"] == "matrix" {
            let metres = travel["distances_m"][from][to].as_f64()?;
            return Some([metres / 1000.0, number(&travel["durations_s"][from][to])]);
        }
        let site = |at: usize| {
            (self.depots.get(at)).unwrap_or_else(|| self.orders[at - self.depots.len()].given)
        };
        let [east, north] =
            ["x", "y"].map(|axis| number(&site(from)[axis]) - number(&site(to)[axis]));
        let km = ((east * east + north * north).sqrt() / 5.0).ceil() * 5.0;
        Some([km, km * 60.0])
    }

    /// The day of these trips, if it keeps the rules and is the cheapest of its kind so far.
    fn cheaper_day(&self, truck: &Truck, trips: &[Vec<usize>]) -> Option<(Day, f64)> {
        let engine = Preset::L1.vehicle_type().engine.unwrap();
        let hours = |depot: usize| window(&self.depots[depot]["window"]);
        let release = |trip: &[usize]| {
            trip.iter()
                .map(|&client| self.orders[client].release)
                .fold(0, Ticks::max)
        };
        let shift = window(&truck.given["shift"]);
        let mut day = Day {
            clients: 0,
            vehicle_type: truck.vehicle_type,
            home: truck.home,
            end: truck.end,
            sent_kg: 0,
            received_kg: [0; 2],
        };
        let (mut cost, mut all_km, mut legs) =
            (number(&truck.given["fixed_cost"]), 0.0, Vec::new());
        for (number, trip) in trips.iter().enumerate() {
            let (mut site, next) = (truck.home, trips.get(number + 1));
            for (place, kg) in self.weights(truck, trip)?.into_iter().enumerate() {
                let (to, goal) = match (trip.get(place), next) {
                    (Some(&client), _) => {
                        let order = &self.orders[client];
                        day.clients |= 1 << client;
                        day.sent_kg += order.delivery[0] as usize;
                        day.received_kg[usize::from(next.is_none())] += order.pickup[0] as usize;
                        let goal = Goal::Client {
                            windows: &order.windows,
                            max_late: order.max_late,
                            service: order.service,
                        };
                        (self.depots.len() + client, goal)
                    }
                    (None, Some(next)) => (
                        truck.home,
                        Goal::Reload {
                            closes: hours(truck.home)[1],
                            release: release(next),
                        },
                    ),
                    (None, None) => {
                        let closes = truck.end.map_or(NEVER, |end| hours(end)[1]).min(shift[1]);
                        (truck.end.unwrap_or(site), Goal::End { closes })
                    }
                };
                let [km, seconds] = self.road(site, to)?;
                let seconds = seconds / truck.given["speed_factor"].as_f64().unwrap_or(1.0);
                if km > 0.0 {
                    let litres =
                        engine.litres(&Fuel::DIESEL, &Leg::steady(km * 1000.0, seconds), kg);
                    cost += truck.per_litre * litres
                        + truck.per_km * km
                        + truck.per_driving_s * seconds;
                }
                legs.push((seconds as usize / TICK_S, goal));
                (site, all_km) = (to, all_km + km);
            }
        }
        let driving: Ticks = legs.iter().map(|leg| leg.0).sum();
        if all_km > limit(&truck.given["max_distance_km"]) + 1e-9
            || driving > ticks(&truck.given["max_driving_s"], NEVER)
        {
            return None;
        }
        let earliest = hours(truck.home)[0].max(shift[0]).max(release(&trips[0]));
        let bound = self
            .days
            .get(&day)
            .map_or(f64::INFINITY, |known| known - cost);
        Some((
            day,
            cost + days::cheapest(&truck.hours, earliest, &legs, bound)?,
        ))
    }

    /// What it scores to leave out these clients.
    pub fn left_out(&self, clients: impl Iterator<Item = usize>) -> Score {
        let mut score = (0, 0, 0.0);
        for given in clients.map(|client| self.orders[client].given) {
            match given["skip_cost"].as_f64() {
                Some(cost) => score.2 += cost,
                None => {
                    score.0 += number(&given["priority"]) as usize;
                    score.1 += 1;
                }
            }
        }
        score
    }

    /// `None` if the days together break a rule.
    fn score(&self, chosen: &[(Day, f64)]) -> Option<Score> {
        let mut flows: BTreeMap<usize, [usize; 2]> = BTreeMap::new();
        for (day, _) in chosen {
            let alike = chosen
                .iter()
                .filter(|other| other.0.vehicle_type == day.vehicle_type);
            if alike.count() as f64
                > limit(&self.problem["vehicle_types"][day.vehicle_type]["count"])
            {
                return None;
            }
            let home = flows.entry(day.home).or_default();
            *home = [home[0] + day.sent_kg, home[1] + day.received_kg[0]];
            if let Some(end) = day.end {
                flows.entry(end).or_default()[1] += day.received_kg[1];
            }
        }
        let served: usize = chosen.iter().map(|(day, _)| day.clients).sum();
        let mut score =
            self.left_out((0..self.orders.len()).filter(|client| served >> client & 1 == 0));
        score.2 += chosen.iter().map(|(_, cost)| cost).sum::<f64>();
        for (&depot, &[sent, received]) in &flows {
            if sent.max(received) as f64 > limit(&self.depots[depot]["capacity_kg"]) {
                return None;
            }
            score.2 += number(&self.depots[depot]["opening_cost"]);
        }
        (flows.len() as f64 <= limit(&self.problem["max_open_depots"])).then_some(score)
    }

    /// The best score of any plan.
    pub fn best(&self) -> Score {
        let days: Vec<(Day, f64)> = self.days.clone().into_iter().collect();
        self.best_with(&days, &mut Vec::new()).unwrap()
    }

    fn best_with(&self, days: &[(Day, f64)], chosen: &mut Vec<(Day, f64)>) -> Option<Score> {
        let mut best = self.score(chosen)?;
        let served: usize = chosen.iter().map(|(day, _)| day.clients).sum();
        for (index, day) in days.iter().enumerate() {
            if day.0.clients & served == 0 {
                chosen.push(*day);
                let found = self.best_with(&days[index + 1..], chosen);
                best = found.filter(|found| *found < best).unwrap_or(best);
                chosen.pop();
            }
        }
        Some(best)
    }

    /// Whether any plan serves this client.
    pub fn can_serve(&self, client: usize) -> bool {
        (self.days.iter()).any(|(&day, &cost)| {
            day.clients >> client & 1 == 1 && self.score(&[(day, cost)]).is_some()
        })
    }
}
