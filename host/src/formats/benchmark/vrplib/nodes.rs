//! Which nodes a file has, and which of them are depots.

use greenhaul_core::limits;

use super::parts::{Parts, Table};
use crate::error::{Error, Result};
use crate::formats::benchmark::instance::within_limits;
use crate::formats::benchmark::lines::Line;

/// The first of these that a file has shows how it numbers its nodes.
const NUMBERED: [&str; 3] = [
    "NODE_COORD_SECTION",
    "DEMAND_SECTION",
    "PICKUP_AND_DELIVERY_SECTION",
];

/// Nodes are counted from 0 here, whatever their numbers in the file.
pub(super) struct Nodes {
    pub count: usize,
    /// The file's number for the first.
    pub first: f64,
    pub depots: Vec<usize>,
    pub clients: Vec<usize>,
}

impl Nodes {
    pub fn read(parts: &Parts) -> Result<Self> {
        let listed = (NUMBERED.iter().find(|key| parts.has(key))).map(|key| parts.lines(key));
        let count = (parts.whole("DIMENSION")?.or(listed.map(<[_]>::len)))
            .filter(|&count| count > 0)
            .ok_or_else(|| Error::input("DIMENSION is missing or 0; give the number of nodes"))?;
        within_limits(count.saturating_sub(limits::DEPOTS), 0)?;
        let number = |line: &Line| line.text.split_whitespace().next()?.parse().ok();
        let numbers = listed.unwrap_or_default().iter().filter_map(number);
        let mut nodes = Self {
            count,
            first: numbers.reduce(f64::min).unwrap_or(1.0),
            depots: Vec::new(),
            clients: Vec::new(),
        };
        let mut homes = Vec::new();
        if let Some(heading) = parts.line("DEPOT_SECTION") {
            let mut numbers = parts.numbers("DEPOT_SECTION")?;
            while numbers.pop_if(|number| *number < 0.0).is_some() {}
            within_limits(0, numbers.len())?;
            for number in numbers {
                homes.push(nodes.find(heading, "DEPOT_SECTION", number)?);
            }
        }
        if homes.is_empty() {
            homes.push(0);
        }
        (nodes.depots, nodes.clients) = (0..count).partition(|node| homes.contains(node));
        Ok(nodes)
    }

    /// The node that has this number in the file.
    pub fn find(&self, line: Line, key: &str, number: f64) -> Result<usize> {
        let node = number - self.first;
        if node.fract() != 0.0 || !(0.0..self.count as f64).contains(&node) {
            return Err(line.fault(format!(
                "{key} names node {number}, which does not exist; nodes run from {} to {}",
                self.first,
                self.first + self.count as f64 - 1.0
            )));
        }
        Ok(node as usize)
    }

    pub fn table<'a>(&self, parts: &Parts<'a>, key: &'static str) -> Result<Table<'a>> {
        parts.table(key, self.count, "nodes")
    }

    /// A table of what only clients can have.
    pub fn client_table<'a>(&self, parts: &Parts<'a>, key: &'static str) -> Result<Table<'a>> {
        let table = self.table(parts, key)?;
        if let Table::Each(rows) = &table {
            for row in self.depots.iter().map(|&depot| &rows[depot]) {
                row.line.nothing_at_depot(key, &row.values)?;
            }
        }
        Ok(table)
    }
}
