//! OpenDocument spreadsheets. calamine's reader knows no hidden rows, and unfolds every repeated cell.

use std::collections::HashSet;

use quick_xml::events::{BytesStart, Event};

use super::{ERROR_VALUE, NO_VALUE, attribute, damaged, require_few_tabs};
use crate::error::Result;
use crate::formats::sheet::cells::{Cell, MOST_COLUMNS, MOST_ROWS, Quota, Tab};

/// Where the reader is.
#[derive(Default)]
struct Reading<'r> {
    tabs: Vec<Tab>,
    quota: Quota,
    style: Option<String>,
    hidden_styles: HashSet<String>,
    /// The rows before this one, and its own repeats.
    rows: [usize; 2],
    is_row_hidden: bool,
    column: usize,
    cells: Vec<(usize, Cell)>,
    cell: Option<BytesStart<'r>>,
    text: String,
    in_comment: bool,
    /// The first and the last row, and the column.
    merged: Vec<([usize; 2], usize)>,
}

fn count(element: &BytesStart, name: &str) -> usize {
    attribute(element, name)
        .and_then(|text| text.parse::<u32>().ok())
        .unwrap_or(1)
        .max(1) as usize
}

pub(super) fn read(xml: &str) -> Result<Vec<Tab>> {
    let (mut reader, mut reading) = (quick_xml::Reader::from_str(xml), Reading::default());
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(element) => reading.open(element)?,
            Event::End(element) => reading.close(element.local_name().as_ref())?,
            Event::Text(text) if !reading.in_comment => reading.text += &text.xml10_content(),
            Event::GeneralRef(name) if !reading.in_comment => {
                reading.text += &quick_xml::escape::unescape(&format!("&{};", name.xml10_content()))
                    .map_err(damaged)?
            }
            Event::Eof => return Ok(reading.tabs),
            _ => {}
        }
    }
}

impl<'r> Reading<'r> {
    fn open(&mut self, element: BytesStart<'r>) -> Result<()> {
        match element.local_name().as_ref() {
            "style" => self.style = attribute(&element, "name"),
            "table-properties"
                if attribute(&element, "display").is_some_and(|shown| shown == "false") =>
            {
                self.hidden_styles.extend(self.style.take())
            }
            "table" => {
                let is_hidden = attribute(&element, "style-name")
                    .is_some_and(|style| self.hidden_styles.contains(&style));
                self.tabs.push(Tab {
                    name: attribute(&element, "name").unwrap_or_default(),
                    is_hidden,
                    ..Tab::default()
                });
                self.rows = [0; 2];
                require_few_tabs(self.tabs.len())?;
            }
            "table-row" => {
                (self.rows, self.column) = (
                    [
                        self.rows[0].saturating_add(self.rows[1]),
                        count(&element, "number-rows-repeated"),
                    ],
                    0,
                );
                self.is_row_hidden = attribute(&element, "visibility")
                    .is_some_and(|visibility| visibility != "visible");
            }
            "table-cell" | "covered-table-cell" => {
                (self.cell, self.text) = (Some(element), String::new())
            }
            "annotation" => self.in_comment = true,
            "p" | "s" | "tab" | "line-break" => self.text.push(' '),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<()> {
        let (Some(tab), first) = (self.tabs.last_mut(), self.rows[0].saturating_add(1)) else {
            return Ok(());
        };
        match name {
            "annotation" => self.in_comment = false,
            "table-cell" | "covered-table-cell" => {
                let Some(element) = self.cell.take() else {
                    return Ok(());
                };
                let (repeats, spanned) = (
                    count(&element, "number-columns-repeated"),
                    count(&element, "number-rows-spanned"),
                );
                self.merged.extend(
                    (spanned > 1)
                        .then_some(([first, first.saturating_add(spanned - 1)], self.column)),
                );
                if let Some(cell) = value(&element, &self.text) {
                    let room = (MOST_COLUMNS + 1).saturating_sub(self.cells.len());
                    self.cells.extend(
                        (self.column..)
                            .take(repeats.min(room))
                            .map(|column| (column, cell.clone())),
                    );
                }
                self.column = self.column.saturating_add(repeats).min(u32::MAX as usize);
            }
            "table-row" => {
                let cells = std::mem::take(&mut self.cells);
                for row in (first..).take(if cells.is_empty() || tab.fault.is_some() {
                    0
                } else {
                    self.rows[1].min(MOST_ROWS + 1)
                }) {
                    tab.hidden_rows.extend(self.is_row_hidden.then_some(row));
                    tab.fault = cells
                        .iter()
                        .try_for_each(|(column, cell)| {
                            tab.push(&mut self.quota, (row, *column), cell.clone())
                        })
                        .err();
                    if tab.fault.is_some() {
                        break;
                    }
                }
            }
            "table" => self
                .merged
                .drain(..)
                .try_for_each(|(rows, column)| tab.merge(&mut self.quota, rows, column))?,
            _ => {}
        }
        Ok(())
    }
}

/// `text` is the cell as it is shown.
fn value(element: &BytesStart, text: &str) -> Option<Cell> {
    let (text, number) = (
        text.trim(),
        attribute(element, "value")
            .and_then(|number| number.parse::<f64>().ok())
            .filter(|number| number.is_finite()),
    );
    let has_formula = attribute(element, "formula").is_some();
    let unit = text.trim_start_matches(|c: char| !c.is_alphabetic());
    Some(
        match (attribute(element, "value-type").as_deref(), number) {
            _ if has_formula && (text.starts_with('#') || text.starts_with("Err:")) => {
                Cell::Broken(ERROR_VALUE)
            }
            (None, _) if has_formula && text.is_empty() => Cell::Broken(NO_VALUE),
            (Some("date"), _) => Cell::from_text(&attribute(element, "date-value")?)?,
            (Some("time"), _) => attribute(element, "time-value")
                .and_then(|period| days(&period))
                .map_or(Cell::from_text(text), |days| Some(Cell::Days(days)))?,
            (_, Some(_))
                if text.len() > 1
                    && text.starts_with('0')
                    && text.bytes().all(|digit| digit.is_ascii_digit()) =>
            {
                Cell::Text(text.into())
            }
            (Some("float"), Some(number)) if !unit.is_empty() && !unit.contains('+') => {
                Cell::Measure(number, unit.into())
            }
            (_, Some(number)) => Cell::Number(number),
            _ => Cell::from_text(text)?,
        },
    )
}

/// From `PT08H30M00S`.
fn days(period: &str) -> Option<f64> {
    let (hours, rest) = period.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    Some(
        (hours.parse::<f64>().ok()? * 3600.0
            + minutes.parse::<f64>().ok()? * 60.0
            + seconds.parse::<f64>().ok()?)
            / 86_400.0,
    )
}
