//! The cells and rows of a sheet, and which row is its header.

use super::columns::{Sheet, meaning};

/// The most clients, with room for titles, a header and totals.
pub(super) const MOST_ROWS: usize = greenhaul_core::limits::CLIENTS + 1_000;
pub(super) const MOST_COLUMNS: usize = 500;
/// How far down the header may be.
pub(super) const HEADER_ROWS: usize = 30;

#[derive(Clone, PartialEq)]
pub(super) enum Cell {
    /// Trimmed, with runs of white space as one space. Never empty.
    Text(String),
    Number(f64),
    /// An xlsx time, in days.
    Days(f64),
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
        }
    }
}

/// A row that is not empty: its number in the file, and its cells with their columns.
pub(super) type Line = (usize, Vec<(usize, Cell)>);

/// The line most like a header, and how many of its cells are known names.
pub(super) fn header(lines: &[Line], sheet: Sheet) -> Option<(usize, usize)> {
    let known = |(_, cells): &Line| {
        cells
            .iter()
            .filter(|(_, cell)| matches!(cell, Cell::Text(text) if meaning(text, sheet).is_some()))
            .count()
    };
    lines
        .iter()
        .take(HEADER_ROWS)
        .map(known)
        .enumerate()
        .rev()
        .max_by_key(|&(_, known)| known)
        .filter(|&(_, known)| known > 0)
}
