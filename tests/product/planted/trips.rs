//! Days of out-and-back trips, whose optimum is known.
//!
//! Each trip ends at a far client, and no two far clients can share a truck. So no plan drives less
//! than to each of them and back. The other clients stand on those ways and just fit the trucks, so
//! one plan drives exactly that. Several trips share a road, which makes the fit hard to find.

use serde_json::{Value, json};

use crate::support::*;

pub type Point = [f64; 2];

const NOON_S: f64 = 43_200.0;
const SERVICE_S: f64 = 300.0;
/// Trucks drive at 60 km/h.
const S_PER_KM: f64 = 60.0;

pub fn km(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub fn towards(degrees: usize, km: usize) -> Point {
    let (sin, cos) = (degrees as f64).to_radians().sin_cos();
    [km as f64 * cos, km as f64 * sin]
}

pub fn shuffle<T>(list: &mut [T], dice: &mut Dice) {
    for last in 1..list.len() {
        list.swap(last, dice.roll(0, last));
    }
}

/// Positive whole numbers that add up to `total`.
pub fn split(total: usize, parts: usize, dice: &mut Dice) -> Vec<usize> {
    let mut cuts: Vec<usize> = (1..total).collect();
    shuffle(&mut cuts, dice);
    cuts.truncate(parts - 1);
    cuts.extend([0, total]);
    cuts.sort_unstable();
    cuts.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// A cheapest path from a depot to a far client, by its corners.
pub struct Way(pub Vec<Point>);

impl Way {
    pub fn km(&self) -> f64 {
        self.0.windows(2).map(|leg| km(leg[0], leg[1])).sum()
    }

    fn at(&self, mut left_km: f64) -> Point {
        for leg in self.0.windows(2) {
            let length = km(leg[0], leg[1]);
            if left_km < length {
                let share = left_km / length;
                return [0, 1].map(|axis| leg[0][axis] + (leg[1][axis] - leg[0][axis]) * share);
            }
            left_km -= length;
        }
        self.0[self.0.len() - 1]
    }
}

/// Ways from the origin, `each` of them along every one of `roads` straight roads.
pub fn spokes(roads: usize, each: usize, dice: &mut Dice) -> Vec<Way> {
    let mut ways = Vec::new();
    for road in 0..roads {
        let degrees = 25 * road + dice.roll(0, 10);
        ways.extend((0..each).map(|_| Way(vec![[0.0; 2], towards(degrees, dice.roll(15, 40))])));
    }
    ways
}

/// One truck's clients in the planted order, each with the km driven on reaching it.
pub struct Trip {
    stops: Vec<(f64, Value)>,
    far: usize,
}

impl Trip {
    /// Delivers `out_kg` on the way out and `far_kg` at the end, and collects `home_kg` on the way back.
    pub fn new(
        way: &Way,
        out_kg: &[usize],
        far_kg: usize,
        home_kg: &[usize],
        dice: &mut Dice,
    ) -> Self {
        let length = way.km();
        let stop = |driven: f64, key: &str, kg: usize| {
            let [x, y] = way.at(driven.min(2.0 * length - driven));
            (driven, json!({"x": x, "y": y, key: kg}))
        };
        let mut stops = vec![stop(length, "delivery_kg", far_kg)];
        for (loads, key, hundredths) in [(out_kg, "delivery_kg", 0), (home_kg, "pickup_kg", 100)] {
            for &kg in loads {
                let share = (hundredths + dice.roll(10, 90)) as f64 / 100.0;
                stops.push(stop(length * share, key, kg));
            }
        }
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self {
            stops,
            far: out_kg.len(),
        }
    }

    /// Serving the far client takes longer than its window, which is the same on every trip.
    pub fn far_at_noon(mut self) -> Self {
        let far = &mut self.stops[self.far].1;
        far["window"] = json!([NOON_S, NOON_S + 60.0]);
        far["service_s"] = json!(SERVICE_S);
        self
    }

    /// Gives every client a window of a few minutes around a schedule without waiting.
    pub fn timed(mut self, dice: &mut Dice) -> Self {
        let (far, far_km) = (self.far as f64, self.stops[self.far].0);
        for (index, (driven, client)) in self.stops.iter_mut().enumerate() {
            let start = NOON_S + (*driven - far_km) * S_PER_KM + (index as f64 - far) * SERVICE_S;
            let [before, after] = [(); 2].map(|()| dice.roll(10, 600) as f64);
            client["window"] = json!([(start - before).floor(), (start + after).ceil()]);
            client["service_s"] = json!(SERVICE_S);
        }
        self.far_at_noon()
    }
}

/// Each trip's clients, named at random so that neither ids nor file order give the plan away.
pub fn named(trips: Vec<Trip>, dice: &mut Dice) -> Vec<Vec<Value>> {
    let mut numbers: Vec<usize> = (0..trips.iter().map(|trip| trip.stops.len()).sum()).collect();
    shuffle(&mut numbers, dice);
    let mut name = |(_, mut client): (f64, Value)| {
        client["id"] = json!(format!("c{:02}", numbers.pop().unwrap()));
        client
    };
    trips
        .into_iter()
        .map(|trip| trip.stops.into_iter().map(&mut name).collect())
        .collect()
}

/// The problem of these routes' clients, at 1 a km from a depot at the origin.
pub fn day(routes: &[Vec<Value>], capacity_kg: usize) -> Value {
    let mut clients = routes.concat();
    clients.sort_by_key(|client| client["id"].to_string());
    let mut given = plane(json!(clients));
    given["vehicle_types"][0]["capacity_kg"] = json!(capacity_kg);
    given
}

pub fn there_and_back(ways: &[Way]) -> f64 {
    ways.iter().map(|way| 2.0 * way.km()).sum()
}
