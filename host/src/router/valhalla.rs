//! Valhalla's locate, matrix and route services: km and seconds.

use greenhaul_core::Point;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::http::Client;
use super::protocol::{Answer, Cell, Failure, Protocol, cells, decoded};
use crate::formats::osrm::direct_m;
use crate::problem::Problem;

/// By the most payload in kg: the gross tonnes, and the height and the length in metres, of a usual box truck.
const SIZES: [(f64, [f64; 3]); 5] = [
    (1_700.0, [3.5, 2.7, 6.0]),
    (4_000.0, [7.5, 3.4, 8.0]),
    (7_000.0, [12.0, 3.6, 9.0]),
    (11_000.0, [18.0, 3.9, 10.0]),
    (17_000.0, [26.0, 4.0, 11.0]),
];
const ARTICULATED: [f64; 3] = [40.0, 4.0, 16.5];

#[derive(Clone)]
pub(super) enum Vehicle {
    Car,
    /// One of Valhalla's costing models, with its defaults.
    Costing(String),
    /// Tonnes, height and length.
    Truck([f64; 3]),
}

impl Vehicle {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let number = |part: &str| {
            part.trim()
                .parse()
                .ok()
                .filter(|size| (0.1..=100.0).contains(size))
        };
        let size: Option<Vec<f64>> = text.split(',').map(number).collect();
        match size.as_deref() {
            Some(&[tonnes, height, length]) => Ok(Self::Truck([tonnes, height, length])),
            _ if text == "car" => Ok(Self::Car),
            _ => Err(
                "write the tonnes, and the height and length in metres, such as 7.5,3.4,8; or car",
            ),
        }
    }

    pub fn largest(problem: &Problem) -> Self {
        let payload_kg = problem
            .vehicle_types
            .iter()
            .map(|vehicle| vehicle.capacity_kg)
            .fold(0.0, f64::max);
        let class = SIZES
            .into_iter()
            .find(|&(most_kg, _)| payload_kg <= most_kg);
        Self::Truck(class.map_or(ARTICULATED, |(_, size)| size))
    }
}

pub(super) struct Valhalla(pub Client, pub Vehicle);

fn classify(reply: &Value) -> Option<Failure> {
    match reply["error_code"].as_u64()? {
        150 => Some(Failure::TooBig),
        // Too far apart; unconnected; no street near; no path.
        154 | 170 | 171 | 440..=443 => Some(Failure::NoRoad),
        _ => None,
    }
}

fn locations(points: &[Point]) -> Value {
    points
        .iter()
        .map(|[lon, lat]| json!({"lat": lat, "lon": lon}))
        .collect()
}

impl Valhalla {
    fn ask<T: DeserializeOwned>(&self, path: &str, mut body: Value) -> Answer<T> {
        body["costing"] = match &self.1 {
            Vehicle::Car => json!("auto"),
            Vehicle::Costing(name) => json!(name),
            Vehicle::Truck(_) => json!("truck"),
        };
        if let Vehicle::Truck([weight, height, length]) = self.1 {
            body["costing_options"] =
                json!({"truck": {"weight": weight, "height": height, "length": length}});
        }
        self.0.ask(path, Some(&body), classify)
    }
}

impl Protocol for Valhalla {
    fn description(&self) -> String {
        match &self.1 {
            Vehicle::Car => "by Valhalla, for a car".into(),
            Vehicle::Costing(name) => format!("by Valhalla, for the profile {name}"),
            Vehicle::Truck([tonnes, height, length]) => format!(
                "by Valhalla, for a truck of {tonnes} t, {height} m high and {length} m long; set with --truck"
            ),
        }
    }

    fn tile_side(&self) -> usize {
        50
    }

    fn locate(&self, points: &[Point]) -> Answer<Vec<Option<f64>>> {
        let found: Vec<Value> = self.ask("/locate", json!({"locations": locations(points)}))?;
        let metres = |(place, &point): (&Value, &Point)| {
            let edge = &place["edges"][0];
            let road = [
                edge["correlated_lon"].as_f64()?,
                edge["correlated_lat"].as_f64()?,
            ];
            Some(direct_m(point, road))
        };
        Ok(found.iter().zip(points).map(metres).collect())
    }

    fn table(&self, sources: &[Point], targets: &[Point]) -> Answer<Vec<Vec<Cell>>> {
        #[derive(Deserialize)]
        struct Reply {
            sources_to_targets: Table,
        }
        #[derive(Deserialize)]
        struct Table {
            distances: Vec<Vec<Option<f64>>>,
            durations: Vec<Vec<Option<f64>>>,
        }
        let body = json!({"sources": locations(sources), "targets": locations(targets), "units": "kilometers", "verbose": false});
        let table = self
            .ask::<Reply>("/sources_to_targets", body)?
            .sources_to_targets;
        Ok(cells(table.distances, 1000.0, table.durations))
    }

    fn line(&self, points: &[Point]) -> Answer<Vec<Point>> {
        let reply: Value = self.ask(
            "/route",
            json!({"locations": locations(points), "directions_type": "none"}),
        )?;
        let mut line = Vec::new();
        for index in 1..points.len() {
            let shape = reply["trip"]["legs"][index - 1]["shape"].as_str();
            // Each leg begins where the one before it has ended.
            line.pop();
            line.extend(
                shape
                    .and_then(|text| decoded(text, 6))
                    .ok_or(Failure::NoRoad)?,
            );
        }
        Ok(line)
    }
}
