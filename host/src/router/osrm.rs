//! OSRM's table and route services: longitude first, metres and seconds.

use greenhaul_core::Point;
use serde::Deserialize;
use serde_json::Value;

use super::http::Client;
use super::protocol::{Answer, Cell, Failure, Protocol, cells, decoded};

pub(super) struct Osrm(pub Client);

#[derive(Deserialize)]
struct Table {
    distances: Vec<Vec<Option<f64>>>,
    durations: Vec<Vec<Option<f64>>>,
    #[serde(default)]
    sources: Vec<Value>,
    #[serde(default)]
    fallback_speed_cells: Vec<[usize; 2]>,
}

fn classify(reply: &Value) -> Option<Failure> {
    match reply["code"].as_str()? {
        "TooBig" => Some(Failure::TooBig),
        "NoSegment" | "NoRoute" | "NoTable" => Some(Failure::NoRoad),
        _ => None,
    }
}

fn joined<T>(items: impl IntoIterator<Item = T>, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(";")
}

fn coordinates<'p>(points: impl IntoIterator<Item = &'p Point>) -> String {
    joined(points, |[lon, lat]| format!("{lon:.6},{lat:.6}"))
}

impl Osrm {
    fn ask_table(&self, sources: &[Point], targets: &[Point]) -> Answer<Table> {
        let (rows, all) = (sources.len(), sources.len() + targets.len());
        let [from, to] =
            [0..rows, rows..all].map(|indexes| joined(indexes, |index| index.to_string()));
        let points = coordinates(sources.iter().chain(targets));
        self.0.ask(&format!("/table/v1/driving/{points}?annotations=duration,distance&sources={from}&destinations={to}"), None, classify)
    }
}

impl Protocol for Osrm {
    fn description(&self) -> String {
        "by OSRM, which routes a car unless its map was built for trucks".into()
    }

    fn tile_side(&self) -> usize {
        100
    }

    fn locate(&self, points: &[Point]) -> Answer<Vec<Option<f64>>> {
        let sources = self.ask_table(points, &points[..1])?.sources;
        let metres = |index| {
            sources
                .get(index)
                .and_then(|source: &Value| source["distance"].as_f64())
        };
        Ok((0..points.len())
            .map(|index| metres(index).or(Some(0.0)))
            .collect())
    }

    fn table(&self, sources: &[Point], targets: &[Point]) -> Answer<Vec<Vec<Cell>>> {
        let table = self.ask_table(sources, targets)?;
        let mut rows = cells(table.distances, 1.0, table.durations);
        for [row, column] in table.fallback_speed_cells {
            if let Some(cell) = rows.get_mut(row).and_then(|row| row.get_mut(column)) {
                cell.is_guess = true;
            }
        }
        Ok(rows)
    }

    fn line(&self, points: &[Point]) -> Answer<Vec<Point>> {
        let reply: Value = self.0.ask(
            &format!(
                "/route/v1/driving/{}?overview=full&continue_straight=false",
                coordinates(points)
            ),
            None,
            classify,
        )?;
        reply["routes"][0]["geometry"]
            .as_str()
            .and_then(|text| decoded(text, 5))
            .ok_or(Failure::NoRoad)
    }
}
