//! Cells out of an xlsx workbook.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};

use super::cells::{Cell, Line, MOST_COLUMNS, MOST_ROWS, header};
use super::columns::Sheet;
use crate::error::{Error, Result, refuse};

const MOST_UNPACKED: u64 = 128 << 20;

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "cannot be read as an .xlsx workbook ({error}); save it again as .xlsx or CSV"
    ))
}

/// The sheet named for what is wanted, or else the one whose header fits best.
pub(super) fn read(bytes: &[u8], sheet: Sheet) -> Result<Vec<Line>> {
    check_unpacked_size(bytes)?;
    // calamine may panic on an index in a damaged file.
    std::panic::catch_unwind(|| choose_sheet(bytes, sheet))
        .unwrap_or_else(|_| Err(damaged("its contents are inconsistent")))
}

fn choose_sheet(bytes: &[u8], sheet: Sheet) -> Result<Vec<Line>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    if let Some(name) = names.iter().find(|name| {
        name.to_lowercase()
            .contains(sheet.noun().trim_end_matches('s'))
    }) {
        return lines(&mut workbook, name);
    }
    let sheets = names
        .iter()
        .take(20)
        .rev()
        .map(|name| lines(&mut workbook, name))
        .collect::<Result<Vec<_>>>()?;
    Ok(sheets
        .into_iter()
        .max_by_key(|lines| header(lines, sheet).map(|(_, known)| known))
        .unwrap_or_default())
}

/// Refuses a zip bomb. It unpacks to measure, as the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let (mut archive, mut left) = (
        zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?,
        MOST_UNPACKED,
    );
    for index in 0..archive.len() {
        left -= io::copy(
            &mut archive.by_index(index).map_err(damaged)?.take(left),
            &mut io::sink(),
        )
        .map_err(damaged)?;
        if left == 0 {
            refuse!(
                "the workbook unpacks to more than the limit of {} MiB; save the sheet as CSV",
                MOST_UNPACKED >> 20
            );
        }
    }
    Ok(())
}

fn lines(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Vec<Line>> {
    let mut cells = match workbook.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Vec::new()),
        cells => cells.map_err(damaged)?,
    };
    let (mut lines, mut text_bytes): (Vec<Line>, usize) = (Vec::new(), 0);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let value = match cell.get_value() {
            DataRef::Empty => None,
            DataRef::Int(number) => Some(Cell::Number(*number as f64)),
            DataRef::Float(number) => Some(Cell::Number(*number)),
            DataRef::DateTime(time) => Some(Cell::Days(time.as_f64())),
            DataRef::SharedString(text) => Cell::from_text(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                Cell::from_text(text)
            }
            DataRef::Bool(value) => Cell::from_text(&value.to_string()),
            DataRef::Error(error) => Cell::from_text(&error.to_string()),
        };
        let (Some(value), (row, column)) = (value, cell.get_position()) else {
            continue;
        };
        // Cells can share one stored string, so a small file can still hold too much text.
        text_bytes += if let Cell::Text(text) = &value {
            text.len()
        } else {
            0
        };
        match lines.last_mut() {
            Some((number, cells)) if *number == row as usize + 1 => {
                cells.push((column as usize, value))
            }
            _ => lines.push((row as usize + 1, vec![(column as usize, value)])),
        }
        if lines.len() > MOST_ROWS
            || lines[lines.len() - 1].1.len() > MOST_COLUMNS
            || text_bytes as u64 > MOST_UNPACKED
        {
            refuse!(
                "sheet {name:?} is past the limit of {MOST_ROWS} rows, {MOST_COLUMNS} columns or {} MiB of text; keep only what is needed",
                MOST_UNPACKED >> 20
            );
        }
    }
    Ok(lines)
}
