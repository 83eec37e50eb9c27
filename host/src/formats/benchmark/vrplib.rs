//! VRPLIB files, as they are found in the wild: keys in any order, optional colons, no `EOF`.

use std::collections::BTreeMap;

use greenhaul_core::limits;

use super::instance::{Benchmark, RoundingRule, within_limits};
use super::lines::{Line, lines};
use crate::domain::problem::{Client, Depot};
use crate::domain::time::Time;
use crate::error::{Error, Result, refuse};
use crate::words::quoted;

/// Keys and sections that are read, and ones that say nothing about the problem.
const KNOWN: [&str; 21] = [
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "DISTANCE",
    "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "DISPLAY_DATA_SECTION",
    "NODE_COORD_SECTION",
    "DEMAND_SECTION",
    "BACKHAUL_SECTION",
    "LINEHAUL_SECTION",
    "TIME_WINDOW_SECTION",
    "SERVICE_TIME_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DEPOT_SECTION",
];

/// Each key with its value and the lines of numbers under it.
struct Parts<'a>(BTreeMap<String, (Line<'a>, Vec<Line<'a>>)>);

pub(super) fn recognises(text: &str) -> bool {
    lines(text).any(|line| {
        !line.is_numeric()
            && line
                .text
                .to_uppercase()
                .trim_end_matches([':', ' ', '\t'])
                .ends_with("_SECTION")
    })
}

impl<'a> Parts<'a> {
    fn split(text: &'a str) -> Result<Self> {
        let (mut parts, mut current) = (BTreeMap::new(), String::new());
        for line in lines(text)
            .filter(|line| !line.text.starts_with('#'))
            .take_while(|line| !line.text.eq_ignore_ascii_case("EOF"))
        {
            if line.is_numeric() {
                let (_, rows): &mut (Line, Vec<Line>) =
                    parts.get_mut(&current).ok_or_else(|| {
                        line.fault("numbers before any section; name the section first")
                    })?;
                rows.push(line);
                continue;
            }
            let (key, value) = line
                .text
                .split_once([':', ' ', '\t'])
                .unwrap_or((line.text, ""));
            current = key.to_uppercase();
            let value = Line {
                text: value.trim().trim_start_matches(':').trim(),
                ..line
            };
            // An unknown section or a limit on vehicles would change the problem; other keys are remarks.
            if !KNOWN.contains(&current.as_str())
                && (current.ends_with("_SECTION") || current.starts_with("VEHICLES_"))
            {
                return Err(line.fault(format!(
                    "{} is not supported; remove it, or write the problem as JSON",
                    quoted(key)
                )));
            }
            if parts.insert(current.clone(), (value, Vec::new())).is_some() && current != "COMMENT"
            {
                return Err(line.fault(format!("{} appears twice; remove one", quoted(key))));
            }
        }
        Ok(Self(parts))
    }

    fn word(&self, key: &str) -> Option<String> {
        self.0.get(key).map(|(value, _)| value.text.to_uppercase())
    }

    fn number(&self, key: &str) -> Result<Option<f64>> {
        self.0
            .get(key)
            .map(|(value, _)| Ok(value.first::<1>(key)?[0]))
            .transpose()
    }

    fn numbers(&self, key: &str) -> Result<Vec<f64>> {
        let rows = self.0.get(key).map_or(&[][..], |(_, rows)| rows);
        Ok(rows
            .iter()
            .map(|line| line.all(key))
            .collect::<Result<Vec<_>>>()?
            .concat())
    }

    /// A section's rows by node. `N` counts the node's number, which may start from 0 or 1.
    fn by_node<const N: usize>(&self, key: &str, nodes: usize) -> Result<Option<Vec<[f64; N]>>> {
        let Some((heading, lines)) = self.0.get(key) else {
            return Ok(None);
        };
        let mut rows = lines
            .iter()
            .map(|line| line.first::<N>(&format!("a row of {key}")))
            .collect::<Result<Vec<_>>>()?;
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if rows.len() != nodes || rows.windows(2).any(|pair| pair[1][0] != pair[0][0] + 1.0) {
            return Err(heading.fault(format!(
                "{key} has {} rows, but needs one for each of the {nodes} nodes, each number once",
                rows.len()
            )));
        }
        Ok(Some(rows))
    }

    fn lengths(&self, nodes: usize) -> Result<Vec<Vec<f64>>> {
        let format = self
            .word("EDGE_WEIGHT_FORMAT")
            .unwrap_or_else(|| "FULL_MATRIX".into());
        let columns: fn(usize, usize) -> std::ops::Range<usize> = match format.as_str() {
            "FULL_MATRIX" => |_, nodes| 0..nodes,
            "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
            "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
            "UPPER_ROW" | "LOWER_COL" => |row, nodes| row + 1..nodes,
            "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, nodes| row..nodes,
            _ => refuse!(
                "EDGE_WEIGHT_FORMAT {} is not supported; use FULL_MATRIX",
                quoted(&format)
            ),
        };
        let (weights, needed) = (
            self.numbers("EDGE_WEIGHT_SECTION")?,
            (0..nodes)
                .map(|row| columns(row, nodes).len())
                .sum::<usize>(),
        );
        if weights.len() != needed {
            refuse!(
                "EDGE_WEIGHT_SECTION has {} numbers, but {format} of {nodes} nodes needs {needed}",
                weights.len()
            );
        }
        let mut lengths = vec![vec![0.0; nodes]; nodes];
        for ((row, column), weight) in (0..nodes)
            .flat_map(|row| columns(row, nodes).map(move |column| (row, column)))
            .zip(weights)
        {
            lengths[row][column] = if row == column { 0.0 } else { weight };
            if format != "FULL_MATRIX" {
                lengths[column][row] = lengths[row][column];
            }
        }
        Ok(lengths)
    }
}

pub(super) fn parse(text: &str) -> Result<(Benchmark, RoundingRule)> {
    let parts = Parts::split(text)?;
    let listed = ["NODE_COORD_SECTION", "DEMAND_SECTION"]
        .iter()
        .find_map(|key| parts.0.get(*key))
        .map(|(_, rows)| rows.len());
    let nodes = parts
        .number("DIMENSION")?
        .map(|nodes| nodes as usize)
        .or(listed)
        .ok_or_else(|| Error::input("DIMENSION is missing; add it"))?;
    within_limits(nodes.saturating_sub(limits::DEPOTS), 0)?;
    let points = parts.by_node::<3>("NODE_COORD_SECTION", nodes)?;
    let demands = parts
        .by_node::<2>("DEMAND_SECTION", nodes)?
        .or(parts.by_node("LINEHAUL_SECTION", nodes)?);
    let pickups = parts.by_node::<2>("BACKHAUL_SECTION", nodes)?;
    let windows = parts.by_node::<3>("TIME_WINDOW_SECTION", nodes)?;
    let (services, service) = (
        parts.by_node::<2>("SERVICE_TIME_SECTION", nodes)?,
        parts.number("SERVICE_TIME")?.unwrap_or(0.0),
    );
    let capacity = match (parts.number("CAPACITY")?, &demands) {
        (Some(capacity), Some(_)) => capacity,
        (None, None) => 0.0,
        _ => refuse!(
            "CAPACITY and DEMAND_SECTION go together, but one is missing; check that the file is complete"
        ),
    };
    let explicit = parts.0.contains_key("EDGE_WEIGHT_SECTION");
    let rounding = match parts.word("EDGE_WEIGHT_TYPE").as_deref() {
        _ if explicit => RoundingRule::None,
        _ if points.is_none() => {
            refuse!("there is neither a NODE_COORD_SECTION nor an EDGE_WEIGHT_SECTION; add one")
        }
        // Files with windows say EUC_2D, but their published values cut to one decimal.
        Some("EUC_2D") | None if windows.is_some() => RoundingRule::Trunc1,
        Some("EUC_2D") | None => RoundingRule::Nearest,
        Some("CEIL_2D") => RoundingRule::Ceil,
        Some("EXACT_2D") => RoundingRule::None,
        Some(other) => refuse!(
            "EDGE_WEIGHT_TYPE {} is not supported; use EUC_2D, or EXPLICIT with an EDGE_WEIGHT_SECTION",
            quoted(other)
        ),
    };

    let first = points
        .as_ref()
        .and_then(|rows| rows.first())
        .map(|row| row[0])
        .or(demands
            .as_ref()
            .and_then(|rows| rows.first())
            .map(|row| row[0]))
        .unwrap_or(1.0);
    let mut homes: Vec<f64> = parts
        .numbers("DEPOT_SECTION")?
        .into_iter()
        .take_while(|&node| node >= 0.0)
        .map(|node| node - first)
        .collect();
    within_limits(0, homes.len())?;
    if homes.is_empty() {
        homes.push(0.0);
    }
    if let Some(node) = homes
        .iter()
        .find(|&&node| node.fract() != 0.0 || !(0.0..nodes as f64).contains(&node))
    {
        refuse!(
            "DEPOT_SECTION names node {}, which does not exist",
            node + first
        );
    }
    let (depots, clients): (Vec<usize>, Vec<usize>) =
        (0..nodes).partition(|&node| homes.contains(&(node as f64)));
    let at = |node: usize, column: usize| points.as_ref().map(|rows| rows[node][column]);
    let window = |node: usize| {
        windows
            .as_ref()
            .map(|rows| [rows[node][1], rows[node][2]].map(Time::seconds))
    };
    let value = |rows: &Option<Vec<[f64; 2]>>, node: usize| rows.as_ref().map(|rows| rows[node][1]);
    let order = [&depots[..], &clients[..]].concat();
    let lengths = explicit.then(|| parts.lengths(nodes)).transpose()?;
    let client = |&node: &usize| Client {
        x: at(node, 1),
        y: at(node, 2),
        delivery_kg: value(&demands, node).unwrap_or(0.0),
        pickup_kg: value(&pickups, node).unwrap_or(0.0),
        service_s: value(&services, node).unwrap_or(service),
        window: window(node),
        ..Client::default()
    };
    let benchmark = Benchmark {
        depots: depots
            .iter()
            .map(|&node| Depot {
                x: at(node, 1),
                y: at(node, 2),
                window: window(node),
                ..Depot::default()
            })
            .collect(),
        clients: clients.iter().map(client).collect(),
        capacity,
        route_cost: 0.0,
        vehicles: parts.number("VEHICLES")?.map(|count| count as u32),
        longest_route: parts.number("DISTANCE")?.filter(|&limit| limit > 0.0),
        lengths: lengths.map(|lengths| {
            order
                .iter()
                .map(|&from| order.iter().map(|&to| lengths[from][to]).collect())
                .collect()
        }),
    };
    Ok((benchmark, rounding))
}
