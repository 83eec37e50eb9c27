//! Cells out of a CSV or xlsx file, before anything is known about their meaning.

use super::cells::{Cell, HEADER_ROWS, Line, MOST_COLUMNS, MOST_ROWS, header};
use super::columns::Sheet;
use super::workbook;
use crate::error::{Error, Result, refuse};
use crate::formats::files;

pub(super) const MOST_BYTES: usize = 32 << 20;

pub(super) struct Grid {
    pub lines: Vec<Line>,
    /// `None` for a workbook.
    pub delimiter: Option<u8>,
}

pub(super) fn read(bytes: &[u8], sheet: Sheet) -> Result<Grid> {
    if bytes.len() > MOST_BYTES {
        refuse!(
            "a spreadsheet may have at most {} MiB; keep only the rows and columns that are needed",
            MOST_BYTES >> 20
        );
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return Ok(Grid {
            lines: workbook::read(bytes, sheet)?,
            delimiter: None,
        });
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        refuse!("this is an old .xls file, or one with a password; save it as .xlsx or CSV");
    }
    let text = files::decode(bytes)?;
    let text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    };
    let fit = |&delimiter: &u8| {
        split(&text, delimiter, HEADER_ROWS)
            .ok()
            .and_then(|lines| header(&lines, sheet))
            .map_or(0, |(_, known)| known)
    };
    let delimiter = b"|\t;,".iter().copied().max_by_key(fit).unwrap_or(b',');
    let lines = split(&text, delimiter, MOST_ROWS + 1)?;
    if lines.len() > MOST_ROWS {
        refuse!("more than the limit of {MOST_ROWS} rows; split the problem");
    }
    Ok(Grid {
        lines,
        delimiter: Some(delimiter),
    })
}

fn split(text: &str, delimiter: u8, most: usize) -> Result<Vec<Line>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut lines = Vec::new();
    for record in reader.records() {
        let record = record.map_err(Error::input)?;
        // The reader's position lies before any blank lines that it skipped.
        let skipped = |at: &csv::Position| {
            text.as_bytes()[at.byte() as usize..]
                .iter()
                .take_while(|&&byte| byte == b'\n')
                .count()
        };
        let number = record
            .position()
            .map_or(0, |at| at.line() as usize + skipped(at));
        // The csv crate leaves the quotes on a cell that starts with a space.
        let unquoted = |cell| {
            str::trim(cell)
                .strip_prefix('"')
                .and_then(|inner: &str| inner.strip_suffix('"'))
                .filter(|_| cell.starts_with(' '))
                .unwrap_or(cell)
        };
        let cells: Vec<_> = record
            .iter()
            .enumerate()
            .filter_map(|(column, cell)| Some((column, Cell::from_text(unquoted(cell))?)))
            .take(MOST_COLUMNS + 1)
            .collect();
        if cells.len() > MOST_COLUMNS {
            refuse!(
                "row {number} has more than the limit of {MOST_COLUMNS} columns; keep only those that are needed"
            );
        }
        if record.iter().any(|cell| {
            cell.lines()
                .filter(|line| line.bytes().filter(|&byte| byte == delimiter).count() >= 3)
                .count()
                > 1
        }) {
            refuse!(
                "row {number}: a quote is opened but not closed, and swallows the rows below; close it or remove it"
            );
        }
        if !cells.is_empty() {
            lines.push((number, cells));
        }
        if lines.len() == most {
            break;
        }
    }
    Ok(lines)
}
