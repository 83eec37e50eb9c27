//! Excel's old format.

use std::collections::BTreeSet;
use std::io::{Cursor, Read};

use calamine::{Data, Reader, SheetVisible, Xls};

use super::{ERROR_VALUE, damaged, require_few_tabs};
use crate::error::{Result, refuse};
use crate::formats::sheet::cells::{Cell, Quota, Tab};

/// calamine keeps each tab as a full rectangle. This is for all of them together.
const MOST_AREA: u64 = 8_000_000;
const BOUND_SHEET: u16 = 0x85;
const DIMENSIONS: u16 = 0x200;
const ROW: u16 = 0x208;
const END_OF_SHEET: u16 = 0x0a;
/// Records that begin with the row and the column of a cell.
const CELLS: [u16; 9] = [0x06, 0xbd, 0xd6, 0xfd, 0x203, 0x204, 0x205, 0x27e, 0x406];

/// Each record's kind and data, from an offset to the end of that sheet.
fn records(stream: &[u8], mut offset: usize) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let head = stream.get(offset..)?;
        let data = head.get(4..4 + number(head, 2, 2) as usize)?;
        offset += 4 + data.len();
        Some((number(head, 0, 2) as u16, data)).filter(|&(kind, _)| kind != END_OF_SHEET)
    })
}

fn number(data: &[u8], offset: usize, len: usize) -> u64 {
    data.iter()
        .skip(offset)
        .take(len)
        .rev()
        .fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Refuses sizes that the file does not have room for, and returns the hidden rows of each tab.
fn survey(bytes: &[u8]) -> Result<Vec<BTreeSet<usize>>> {
    let (mut file, mut stream) = (
        cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?,
        Vec::new(),
    );
    let name = if file.exists("Workbook") {
        "Workbook"
    } else {
        "Book"
    };
    file.open_stream(name)
        .map_err(damaged)?
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)
        .map_err(damaged)?;
    let offsets: Vec<u64> = records(&stream, 0)
        .filter(|&(kind, _)| kind == BOUND_SHEET)
        .map(|(_, data)| number(data, 0, 4))
        .collect();
    require_few_tabs(offsets.len())?;
    let (mut area, mut hidden) = (0, Vec::new());
    for offset in offsets {
        let (mut rows, mut columns, mut own) = (0, 0, BTreeSet::new());
        for (kind, data) in records(&stream, offset as usize) {
            let (height, width) = match kind {
                DIMENSIONS if data.len() > 10 => (
                    number(data, 0, 4).max(number(data, 4, 4)),
                    number(data, 8, 2).max(number(data, 10, 2)),
                ),
                DIMENSIONS => (
                    number(data, 0, 2).max(number(data, 2, 2)),
                    number(data, 4, 2).max(number(data, 6, 2)),
                ),
                _ if CELLS.contains(&kind) => (
                    number(data, 0, 2) + 1,
                    number(data, 2, 2)
                        + 1
                        + if kind == 0xbd {
                            data.len() as u64 / 6
                        } else {
                            0
                        },
                ),
                _ => (0, 0),
            };
            (rows, columns) = (height.max(rows), width.max(columns));
            own.extend(
                (kind == ROW && number(data, 12, 1) & 0x20 != 0)
                    .then(|| number(data, 0, 2) as usize + 1),
            );
        }
        area += rows * columns.max(1);
        hidden.push(own);
    }
    if area > MOST_AREA {
        refuse!("its tabs claim more than the limit of {MOST_AREA} cells; save it as .xlsx or CSV");
    }
    Ok(hidden)
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Tab>> {
    let (mut hidden, mut quota) = (survey(bytes)?.into_iter(), Quota::default());
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let tab = |sheet: calamine::Sheet| {
        let mut tab = Tab {
            is_hidden: sheet.visible != SheetVisible::Visible,
            name: sheet.name,
            hidden_rows: hidden.next().unwrap_or_default(),
            ..Tab::default()
        };
        tab.fault = fill(&mut tab, &mut workbook, &mut quota).err();
        tab
    };
    Ok(sheets.into_iter().map(tab).collect())
}

fn fill(tab: &mut Tab, workbook: &mut Xls<Cursor<&[u8]>>, quota: &mut Quota) -> Result<()> {
    let range = workbook.worksheet_range(&tab.name).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, data) in range.used_cells() {
        let cell = match data {
            &Data::Int(number) => Some(Cell::Number(number as f64)),
            &Data::Float(number) => Some(Cell::Number(number)),
            Data::DateTime(time) => Some(Cell::Days(time.as_f64())),
            Data::Error(_) => Some(Cell::Broken(ERROR_VALUE)),
            other => Cell::from_text(&other.to_string()),
        };
        cell.map_or(Ok(()), |cell| {
            tab.push(
                quota,
                (top as usize + row + 1, left as usize + column),
                cell,
            )
        })?;
    }
    let merged = workbook
        .merge_cells_by_sheet_name(&tab.name)
        .unwrap_or_default();
    merged.into_iter().try_for_each(|range| {
        tab.merge(
            quota,
            [range.start.0, range.end.0].map(|row| row as usize + 1),
            range.start.1 as usize,
        )
    })
}
