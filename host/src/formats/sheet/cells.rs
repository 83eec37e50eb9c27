//! The tabs, rows and cells of a file, before anything is known about their meaning.

use std::collections::{BTreeSet, HashSet};

use crate::error::{Error, Result, refuse};

/// The most clients, with room for titles, a header and totals.
pub(super) const MOST_ROWS: usize = greenhaul_core::limits::CLIENTS + 1_000;
pub(super) const MOST_COLUMNS: usize = 500;
/// How far down the header may be.
pub(super) const HEADER_ROWS: usize = 30;
/// In a whole workbook. Cells can share one stored string, so a small file can hold a great deal.
const MOST_CELLS: usize = 5_000_000;
const MOST_TEXT: usize = 128 << 20;

#[derive(Clone, PartialEq)]
pub(super) enum Cell {
    /// Trimmed, with runs of white space as one space. Never empty.
    Text(String),
    Number(f64),
    /// A number whose format shows it with a unit.
    Measure(f64, String),
    /// A workbook's time, in days.
    Days(f64),
    /// Why it has no value.
    Broken(&'static str),
}

impl Cell {
    pub fn from_text(text: &str) -> Option<Self> {
        // Spreadsheets protect text as ="007".
        let text = text
            .trim()
            .strip_prefix("=\"")
            .and_then(|text| text.strip_suffix('"'))
            .unwrap_or(text);
        let visible = text.replace(['\u{feff}', '\u{200b}', '\u{200e}', '\u{200f}'], "");
        Some(visible.split_whitespace().collect::<Vec<_>>().join(" "))
            .filter(|text| !text.is_empty())
            .map(Self::Text)
    }

    pub fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) | Self::Days(number) => number.to_string(),
            Self::Measure(number, unit) => format!("{number} {unit}"),
            Self::Broken(_) => "#".into(),
        }
    }
}

/// A row that is not empty: its number in the file, and its cells with their columns.
pub(super) type Line = (usize, Vec<(usize, Cell)>);

pub(super) fn cell_at(line: &Line, column: usize) -> Option<&Cell> {
    line.1
        .iter()
        .find(|(index, _)| *index == column)
        .map(|(_, cell)| cell)
}

pub(super) fn letters(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    (column / 26)
        .checked_sub(1)
        .map_or(letter.into(), |rest| format!("{}{letter}", letters(rest)))
}

/// A tab of a workbook, or a whole CSV file.
#[derive(Default)]
pub(super) struct Tab {
    /// Empty for CSV.
    pub name: String,
    pub is_hidden: bool,
    pub lines: Vec<Line>,
    pub hidden_rows: BTreeSet<usize>,
    /// The row and the column of each cell that only repeats the merged cell above it.
    pub copies: HashSet<(usize, usize)>,
    /// `None` for a workbook.
    pub delimiter: Option<u8>,
    pub warnings: Vec<String>,
    /// It does no harm unless the tab is used.
    pub fault: Option<Error>,
}

/// How much of a workbook has been read.
#[derive(Default)]
pub(super) struct Quota {
    cells: usize,
    text: usize,
}

impl Tab {
    /// Rows are numbered from 1, and must come in order.
    pub fn push(
        &mut self,
        quota: &mut Quota,
        (row, column): (usize, usize),
        cell: Cell,
    ) -> Result<()> {
        (quota.cells, quota.text) = (
            quota.cells + 1,
            quota.text
                + if let Cell::Text(text) = &cell {
                    text.len()
                } else {
                    0
                },
        );
        match self.lines.last_mut() {
            Some((number, cells)) if *number == row => cells.push((column, cell)),
            _ => self.lines.push((row, vec![(column, cell)])),
        }
        if self.lines.len() > MOST_ROWS
            || self.lines[self.lines.len() - 1].1.len() > MOST_COLUMNS
            || quota.cells > MOST_CELLS
            || quota.text > MOST_TEXT
        {
            refuse!(
                "it is past the limit of {MOST_ROWS} rows, {MOST_COLUMNS} columns, {MOST_CELLS} cells or {} MiB of text; keep only what is needed",
                MOST_TEXT >> 20
            );
        }
        Ok(())
    }

    /// Repeats a merged cell in the rows that it covers.
    pub fn merge(
        &mut self,
        quota: &mut Quota,
        [first, last]: [usize; 2],
        column: usize,
    ) -> Result<()> {
        let top = self.lines.partition_point(|line| line.0 < first);
        let Some(cell) = self
            .lines
            .get(top)
            .filter(|line| line.0 == first)
            .and_then(|line| cell_at(line, column))
            .cloned()
        else {
            return Ok(());
        };
        for line in self.lines[top + 1..]
            .iter_mut()
            .take_while(|line| line.0 <= last)
        {
            (quota.cells, quota.text) = (quota.cells + 1, quota.text + cell.text().len());
            if quota.cells > MOST_CELLS || quota.text > MOST_TEXT {
                refuse!("its merged cells are past the limit of {MOST_CELLS} cells; split them");
            }
            line.1.retain(|(index, _)| *index != column);
            line.1.insert(
                line.1.partition_point(|(index, _)| *index < column),
                (column, cell.clone()),
            );
            self.copies.insert((line.0, column));
        }
        Ok(())
    }
}
