//! The tabs of a CSV file or a workbook.

use super::cells::{Cell, HEADER_ROWS, Line, MOST_COLUMNS, MOST_ROWS, Tab};
use super::columns::Sheet;
use super::{encoding, header, workbook};
use crate::error::{Error, Result, refuse};

const MOST_BYTES: usize = 32 << 20;

pub(super) struct Book {
    pub tabs: Vec<Tab>,
    /// How its text was decoded, if that was a choice.
    pub encoding: Option<String>,
}

/// `label` names the encoding of a text file.
pub(super) fn read(bytes: &[u8], label: Option<&str>) -> Result<Book> {
    if bytes.len() > MOST_BYTES {
        refuse!(
            "a spreadsheet may have at most {} MiB; keep only the rows and columns that are needed",
            MOST_BYTES >> 20
        );
    }
    if workbook::is_one(bytes) {
        return Ok(Book {
            tabs: workbook::read(bytes)?,
            encoding: None,
        });
    }
    let (text, encoding) = encoding::decode(bytes, label)?;
    let text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    };
    // Where no header is known, the delimiter that gives the most cells wins.
    let fit = |&delimiter: &u8| {
        let lines = split(&text, delimiter, HEADER_ROWS).unwrap_or_default();
        let known = [Sheet::Clients, Sheet::Vehicles]
            .map(|sheet| header::best_row(&lines, sheet, &[]).map_or(0, |(_, known)| known));
        (
            known[0].max(known[1]),
            lines.first().map_or(0, |line| line.1.len()),
        )
    };
    let delimiter = b"|\t;,".iter().copied().max_by_key(fit).unwrap_or(b',');
    let lines = split(&text, delimiter, MOST_ROWS + 1)?;
    if lines.len() > MOST_ROWS {
        refuse!("more than the limit of {MOST_ROWS} rows; split the problem");
    }
    Ok(Book {
        tabs: vec![Tab {
            lines,
            delimiter: Some(delimiter),
            ..Tab::default()
        }],
        encoding,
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
