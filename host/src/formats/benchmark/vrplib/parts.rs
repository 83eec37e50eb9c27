//! A VRPLIB file cut into its keys and sections. One that is not known is refused.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::formats::benchmark::lines::{Line, lines};
use crate::words::{count, nearest, quoted};

/// They say nothing about the problem.
const REMARKS: [&str; 14] = [
    "NAME",
    "COMMENT",
    "AUTHOR",
    "SOURCE",
    "DATE",
    "BEST_KNOWN",
    "BEST_SOLUTION",
    "BKS",
    "OPTIMAL",
    "OPTIMAL_VALUE",
    "OPTIMUM",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "DISPLAY_DATA_SECTION",
];

const OBEYED: [&str; 16] = [
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "DISTANCE",
    "SCALE",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_WEIGHT_SECTION",
    "NODE_COORD_SECTION",
    "DEMAND_SECTION",
    "LINEHAUL_SECTION",
    "BACKHAUL_SECTION",
    "TIME_WINDOW_SECTION",
    "PRIZE_SECTION",
    "PICKUP_AND_DELIVERY_SECTION",
    "DEPOT_SECTION",
];

/// Each is a key with one value for all, or a section with a row for each node.
const NODE_KEYS: [&str; 2] = ["SERVICE_TIME", "RELEASE_TIME"];

/// The same for vehicles. The fleet's reader relies on their order.
pub(super) const VEHICLE_KEYS: [&str; 9] = [
    "CAPACITY",
    "VEHICLES_DEPOT",
    "VEHICLES_FIXED_COST",
    "VEHICLES_UNIT_DISTANCE_COST",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_MAX_RELOADS",
    "VEHICLES_RELOAD_DEPOT",
    "VEHICLES_ALLOWED_CLIENTS",
];

/// Each key with its value and the lines of numbers under it.
pub(super) struct Parts<'a>(BTreeMap<String, (Line<'a>, Vec<Line<'a>>)>);

/// The values for one node or vehicle, without its number.
#[derive(Clone)]
pub(super) struct Row<'a> {
    pub key: &'static str,
    pub line: Line<'a>,
    pub values: Vec<f64>,
}

impl Row<'_> {
    pub fn exactly<const N: usize>(&self) -> Result<[f64; N]> {
        (self.values[..].try_into()).map_err(|_| self.wrong_width(N))
    }

    pub fn wrong_width(&self, width: usize) -> Error {
        self.line.fault(format!(
            "{} has {} here, but takes {width}; {}",
            self.key,
            count(self.values.len(), "value"),
            if self.values.len() > width {
                "remove the rest, or write the problem as JSON"
            } else {
                "add what is missing"
            }
        ))
    }
}

/// A row for each node or vehicle, or one that holds for all.
pub(super) enum Table<'a> {
    Absent,
    Shared(Row<'a>),
    Each(Vec<Row<'a>>),
}

impl<'a> Table<'a> {
    pub fn row(&self, index: usize) -> Option<&Row<'a>> {
        match self {
            Self::Absent => None,
            Self::Shared(row) => Some(row),
            Self::Each(rows) => rows.get(index),
        }
    }

    pub fn value(&self, index: usize) -> Result<Option<f64>> {
        (self.row(index).map(|row| Ok(row.exactly::<1>()?[0]))).transpose()
    }
}

fn unknown(line: Line, key: &str) -> Error {
    let known: Vec<String> = (OBEYED.iter().chain(&NODE_KEYS).chain(&VEHICLE_KEYS))
        .map(|key| key.to_lowercase())
        .collect();
    let like = nearest(key, known.iter().map(String::as_str)).unwrap_or_default();
    line.fault(format!(
        "{} is not supported (the nearest that is: {}); remove it, make it a COMMENT, or write the problem as JSON",
        quoted(key),
        like.to_uppercase()
    ))
}

impl<'a> Parts<'a> {
    pub fn split(text: &'a str) -> Result<Self> {
        let (mut parts, mut current) = (BTreeMap::new(), String::new());
        for line in lines(text)
            .filter(|line| !line.text.starts_with('#'))
            .take_while(|line| !line.text.eq_ignore_ascii_case("EOF"))
        {
            if line.is_numeric() {
                let takes_rows = current.ends_with("_SECTION") || current == "COMMENT";
                let (_, rows): &mut (Line, Vec<Line>) = (parts.get_mut(&current))
                    .filter(|_| takes_rows)
                    .ok_or_else(|| {
                        line.fault("numbers outside any section; name the section first")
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
            let (name, section) = (current.as_str(), current.strip_suffix("_SECTION"));
            let stem = section.unwrap_or(name);
            if !(REMARKS.contains(&name)
                || OBEYED.contains(&name)
                || NODE_KEYS.contains(&stem)
                || VEHICLE_KEYS.contains(&stem))
            {
                return Err(unknown(line, key));
            }
            // A section's first row may share the heading's line.
            let rows =
                Vec::from_iter((section.is_some() && !value.text.is_empty()).then_some(value));
            if parts.insert(current.clone(), (value, rows)).is_some() && current != "COMMENT" {
                return Err(line.fault(format!("{} appears twice; remove one", quoted(key))));
            }
        }
        Ok(Self(parts))
    }

    /// The line of a key or heading, with the value as its text.
    pub fn line(&self, key: &str) -> Option<Line<'a>> {
        self.0.get(key).map(|&(line, _)| line)
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    /// As a key or as a section.
    pub fn has_either(&self, key: &str) -> bool {
        self.has(key) || self.has(&format!("{key}_SECTION"))
    }

    /// Only PyVRP's dialect says more of vehicles than their number and one capacity.
    pub fn describes_vehicles(&self) -> bool {
        self.has("CAPACITY_SECTION") || self.0.keys().any(|key| key.starts_with("VEHICLES_"))
    }

    pub fn word(&self, key: &str) -> Option<String> {
        self.line(key).map(|value| value.text.to_uppercase())
    }

    pub fn number(&self, key: &str) -> Result<Option<f64>> {
        (self.line(key).map(|value| Ok(value.exactly::<1>(key)?[0]))).transpose()
    }

    pub fn whole(&self, key: &str) -> Result<Option<usize>> {
        let given = self.line(key).zip(self.number(key)?);
        given
            .map(|(line, value)| line.whole(value, key))
            .transpose()
    }

    pub fn lines(&self, section: &str) -> &[Line<'a>] {
        self.0.get(section).map_or(&[], |(_, rows)| rows)
    }

    /// All the numbers of a section, however they are laid out.
    pub fn numbers(&self, section: &str) -> Result<Vec<f64>> {
        let rows = self.lines(section).iter().map(|line| line.all(section));
        Ok(rows.collect::<Result<Vec<_>>>()?.concat())
    }

    /// `key` or its section, which needs a row for each of `size` nodes or vehicles, from 0 or 1.
    pub fn table(&self, key: &'static str, size: usize, noun: &str) -> Result<Table<'a>> {
        let section = format!("{key}_SECTION");
        let heading = match (self.line(key), self.line(&section)) {
            (None, None) => return Ok(Table::Absent),
            (Some(line), None) if line.text.is_empty() => {
                return Err(line.fault(format!("{key} has no value; add one, or remove it")));
            }
            (Some(line), None) => {
                let values = line.all(key)?;
                return Ok(Table::Shared(Row { key, line, values }));
            }
            (Some(line), Some(_)) => {
                return Err(line.fault(format!(
                    "{key} and {section} say the same thing; remove one"
                )));
            }
            (None, Some(heading)) => heading,
        };
        let what = format!("a row of {section}");
        let numbered = |&line: &Line<'a>| {
            let mut values = line.all(&what)?;
            Ok((values.remove(0), Row { key, line, values }))
        };
        let mut rows = (self.lines(&section).iter().map(numbered)).collect::<Result<Vec<_>>>()?;
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        if rows.len() != size || rows.windows(2).any(|pair| pair[1].0 != pair[0].0 + 1.0) {
            return Err(heading.fault(format!(
                "{section} has {} rows, but needs one for each of the {size} {noun}, each number once",
                rows.len()
            )));
        }
        Ok(Table::Each(rows.into_iter().map(|(_, row)| row).collect()))
    }
}
