//! The simulator's own idea of where a truck is, and of how fast it can get elsewhere.

use serde_json::{Value, json};

use crate::support::*;

pub type Point = [f64; 2];

pub fn point(site: &Value) -> Point {
    [number(&site["x"]), number(&site["y"])]
}

pub fn crow_km(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Sites are numbered depots first, then clients.
#[derive(Clone, Debug)]
pub struct Location {
    pub point: Point,
    /// The sites that its road leads to, and the seconds to each without a jam. At a site that is the only one.
    pub exits: Vec<(usize, f64)>,
}

impl Location {
    pub fn site(&self) -> Option<usize> {
        self.exits
            .iter()
            .find(|exit| exit.1 == 0.0)
            .map(|exit| exit.0)
    }
}

#[derive(Clone)]
pub struct Map {
    /// Without a jam. A matrix has rows for clients that are still to come.
    travel: Value,
    pub points: Vec<Point>,
    /// How many times as long every drive takes.
    pub jam: f64,
}

impl Map {
    pub fn new(travel: Value, points: Vec<Point>) -> Self {
        Self {
            travel,
            points,
            jam: 1.0,
        }
    }

    pub fn is(&self, kind: &str) -> bool {
        self.travel["kind"] == kind
    }

    pub fn at(&self, site: usize) -> Location {
        Location {
            point: self.points[site],
            exits: vec![(site, 0.0)],
        }
    }

    /// As a problem or a state gives it, for so many sites.
    pub fn travel(&self, sites: usize) -> Value {
        let mut travel = self.travel.clone();
        if self.is("matrix") {
            for (key, factor) in [("distances_m", 1.0), ("durations_s", self.jam)] {
                let cell = |cell: &Value| json!(cell.as_f64().map(|cell| cell * factor));
                let row = |row: &Value| items(row)[..sites].iter().map(cell).collect::<Value>();
                travel[key] = items(&self.travel[key])[..sites].iter().map(row).collect();
            }
            return travel;
        }
        travel["speed_kmh"] = json!(number(&self.travel["speed_kmh"]) / self.jam);
        for zone in travel
            .get_mut("zones")
            .and_then(Value::as_array_mut)
            .into_iter()
            .flatten()
        {
            zone["speed_kmh"] = json!(number(&zone["speed_kmh"]) / self.jam);
        }
        travel
    }

    /// The km and the seconds between two sites without a jam. With zones, that is a slow way.
    pub fn road(&self, from: usize, to: usize) -> Option<[f64; 2]> {
        if from == to {
            return Some([0.0; 2]);
        } else if self.is("matrix") {
            return Some([
                self.travel["distances_m"][from][to].as_f64()? / 1000.0,
                self.travel["durations_s"][from][to].as_f64()?,
            ]);
        }
        let km = self.km(self.points[from], self.points[to]);
        Some([km, km * 3600.0 / self.speeds().fold(f64::MAX, f64::min)])
    }

    /// The start, the end and the speed of each period, with the jam.
    fn periods(&self) -> Vec<[f64; 3]> {
        let given = items(&self.travel["speed_profile"])
            .iter()
            .map(|period| [number(&period["from"]), number(&period["factor"])]);
        let starts: Vec<[f64; 2]> = [[0.0, 1.0]]
            .into_iter()
            .chain(given)
            .chain([[f64::MAX; 2]])
            .collect();
        starts
            .windows(2)
            .map(|pair| [pair[0][0], pair[1][0], pair[0][1] / self.jam])
            .collect()
    }

    /// How much driving without a jam or a rush fits between two times.
    pub fn room_s(&self, from_s: f64, until_s: f64) -> f64 {
        let overlap = |[starts, ends, speed]: [f64; 3]| {
            (ends.min(until_s) - starts.max(from_s)).max(0.0) * speed
        };
        self.periods().into_iter().map(overlap).sum()
    }

    /// When that much driving is over.
    pub fn after(&self, mut now_s: f64, mut seconds: f64) -> f64 {
        for [_, ends, speed] in self.periods() {
            let spell_s = (seconds / speed).min(ends - now_s).max(0.0);
            (now_s, seconds) = (now_s + spell_s, seconds - spell_s * speed);
        }
        now_s
    }

    fn speeds(&self) -> impl Iterator<Item = f64> {
        let zones = items(&self.travel["zones"]).iter();
        zones
            .chain([&self.travel])
            .map(|holder| number(&holder["speed_kmh"]))
    }

    fn km(&self, a: Point, b: Point) -> f64 {
        if self.is("zones") {
            return (a[0] - b[0]).abs() + (a[1] - b[1]).abs();
        }
        let step = number(&self.travel["rounding"]["step_km"]);
        (crow_km(a, b) / step - 1e-6).ceil() * step
    }

    /// No truck gets from one place to another sooner, without a jam.
    pub fn least_s(&self, from: &Location, to: &Location) -> f64 {
        let pairs = from
            .exits
            .iter()
            .flat_map(|a| to.exits.iter().map(move |b| (a, b)));
        let by_exits = pairs
            .filter(|(a, b)| self.is("matrix") || a.0 == b.0)
            .filter_map(|(a, b)| {
                Some(if a.0 == b.0 {
                    (a.1 - b.1).abs()
                } else {
                    a.1 + self.road(a.0, b.0)?[1] + b.1
                })
            });
        let direct = self.km(from.point, to.point) * 3600.0 / self.speeds().fold(0.0, f64::max);
        by_exits.fold(
            if self.is("matrix") {
                f64::INFINITY
            } else {
                direct
            },
            f64::min,
        )
    }
}

/// The point and the km after so many seconds along a path, which loses the corners that are passed.
pub fn along(path: &mut Vec<(Point, f64)>, mut from: Point, mut seconds: f64) -> (Point, f64) {
    let mut km = 0.0;
    while let Some(&(to, kmh)) = path.first() {
        let needs_s = crow_km(from, to) / kmh * 3600.0;
        km += needs_s.min(seconds) * kmh / 3600.0;
        if needs_s > seconds {
            return (between(from, to, seconds / needs_s), km);
        }
        (from, seconds) = (to, seconds - needs_s);
        path.remove(0);
    }
    (from, km)
}

pub fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}
