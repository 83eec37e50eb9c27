//! Excel's present format.

use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};

use super::{
    Archive, ERROR_VALUE, NO_VALUE, attribute, damaged, each_element, part, require_few_tabs,
};
use crate::error::Result;
use crate::formats::sheet::cells::{Cell, Quota, Tab};

type Workbook<'w> = Xlsx<Cursor<&'w [u8]>>;

pub(super) fn read(bytes: &[u8], archive: &mut Archive) -> Result<Vec<Tab>> {
    // calamine reserves room for as many strings as the file claims.
    let (strings, mut claimed) = (part(archive, "sharedStrings.xml")?, 0);
    each_element(&strings, "sst", |list| {
        claimed = claimed.max(
            attribute(list, "uniqueCount")
                .and_then(|count| count.parse().ok())
                .unwrap_or(0usize),
        )
    })?;
    if claimed > strings.len() {
        return Err(damaged("it claims more strings than it has"));
    }
    let (mut workbook, paths) = (
        Xlsx::new(Cursor::new(bytes)).map_err(damaged)?,
        paths(archive)?,
    );
    let (sheets, mut quota) = (workbook.sheets_metadata().to_vec(), Quota::default());
    require_few_tabs(sheets.len())?;
    let tab = |sheet: calamine::Sheet| {
        let mut tab = Tab {
            is_hidden: sheet.visible != SheetVisible::Visible,
            name: sheet.name,
            ..Tab::default()
        };
        let xml = paths
            .get(&tab.name)
            .map_or(Ok(String::new()), |path| part(archive, path));
        tab.fault = xml
            .and_then(|xml| fill(&mut tab, &mut workbook, &xml, &mut quota))
            .err();
        tab
    };

    Ok(sheets.into_iter().map(tab).collect())
}

/// By tab, how the path of its file ends.
fn paths(archive: &mut Archive) -> Result<HashMap<String, String>> {
    let (mut targets, mut paths) = (HashMap::new(), HashMap::new());
    each_element(
        &part(archive, "workbook.xml.rels")?,
        "Relationship",
        |link| _ = targets.insert(attribute(link, "Id"), attribute(link, "Target")),
    )?;
    each_element(&part(archive, "xl/workbook.xml")?, "sheet", |sheet| {
        let target = targets.get(&attribute(sheet, "id")).cloned().flatten();
        paths.extend(
            attribute(sheet, "name")
                .zip(target.map(|path| path.trim_start_matches('/').to_owned())),
        );
    })?;
    Ok(paths)
}

fn fill(tab: &mut Tab, workbook: &mut Workbook, xml: &str, quota: &mut Quota) -> Result<()> {
    let mut number = 0;
    each_element(xml, "row", |row| {
        number = attribute(row, "r")
            .and_then(|text| text.parse().ok())
            .unwrap_or(number + 1usize)
            .min(u32::MAX as usize);
        tab.hidden_rows.extend(
            attribute(row, "hidden")
                .filter(|flag| flag == "1" || flag == "true")
                .map(|_| number),
        );
    })?;
    let mut unsaved = if xml.contains("f>") || xml.contains("<f ") {
        formulas(tab, workbook)?
    } else {
        BTreeMap::new()
    };
    let mut cells = match workbook.worksheet_cells_reader(&tab.name) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(()),
        cells => cells.map_err(damaged)?,
    };
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let format = cells
            .styles()
            .get(style)
            .and_then(|style| style.number_format.as_ref())
            .map_or("", |format| &format.format_code);
        let value = match cell.get_value() {
            DataRef::Empty => None,
            &DataRef::Int(number) => Some(formatted(number as f64, format)),
            &DataRef::Float(number) => Some(formatted(number, format)),
            DataRef::DateTime(time) => Some(Cell::Days(time.as_f64())),
            DataRef::SharedString(text) => Cell::from_text(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                Cell::from_text(text)
            }
            DataRef::Bool(value) => Cell::from_text(&value.to_string()),
            DataRef::Error(_) => Some(Cell::Broken(ERROR_VALUE)),
        };
        let (row, column) = cell.get_position();
        if let Some(value) = unsaved.remove(&(row, column)).or(value) {
            tab.push(quota, (row as usize + 1, column as usize), value)?;
        }
    }
    drop(cells);
    let merged = if xml.contains("mergeCell ") {
        workbook
            .merge_cells_by_sheet_name(&tab.name)
            .map_err(damaged)?
    } else {
        Vec::new()
    };
    merged.into_iter().try_for_each(|range| {
        tab.merge(
            quota,
            [range.start.0, range.end.0].map(|row| row as usize + 1),
            range.start.1 as usize,
        )
    })
}

/// The formulas without a saved value. Some writers save 0 for each instead, which gets a warning.
fn formulas(tab: &mut Tab, workbook: &mut Workbook) -> Result<BTreeMap<(u32, u32), Cell>> {
    let (mut cells, mut unsaved, mut zeros, mut others) = (
        workbook
            .worksheet_cells_reader(&tab.name)
            .map_err(damaged)?,
        BTreeMap::new(),
        0,
        0,
    );
    while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
        match cell.value {
            _ if cell.formula.is_none() => {}
            DataRef::Empty => _ = unsaved.insert(cell.pos, Cell::Broken(NO_VALUE)),
            DataRef::Float(0.0) | DataRef::Int(0) => zeros += 1,
            _ => others += 1,
        }
    }
    if zeros > 0 && others == 0 {
        tab.warnings.push("every formula has the saved value 0, as if it had never been worked out; open the file in a spreadsheet program and save it again".into());
    }
    // If other formulas have values, the file was calculated, and a missing value is an empty string.
    Ok(if others > 0 { BTreeMap::new() } else { unsaved })
}

/// A number as its format shows it, where that adds to its meaning.
fn formatted(number: f64, format: &str) -> Cell {
    let format = format.split(';').next().unwrap_or_default();
    let plain: String = format
        .chars()
        .filter(|c| !matches!(c, '"' | '\\'))
        .collect();
    let is_whole = number >= 0.0 && number.fract() == 0.0;
    match plain
        .rsplit_once(['0', '#'])
        .map_or("", |(_, unit)| unit.trim())
    {
        _ if is_whole
            && (2..30).contains(&plain.len())
            && plain.bytes().all(|digit| digit == b'0') =>
        {
            Cell::Text(format!("{number:0width$}", width = plain.len()))
        }
        _ if is_whole && plain == "00:00" => Cell::Text(format!(
            "{}:{:02}",
            (number / 100.0).floor(),
            number % 100.0
        )),
        unit if unit.starts_with(char::is_alphabetic) && format.contains(['"', '\\']) => {
            Cell::Measure(number, unit.into())
        }
        _ => Cell::Number(number),
    }
}
