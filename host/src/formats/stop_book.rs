//! The stop list as a workbook, with a tab for each truck.

use std::collections::HashSet;

use rust_xlsxwriter::{Format, Url, Workbook, Worksheet, XlsxError};

use super::stop_list::{NAVIGATION, rows};
use crate::domain::plan::{Plan, Route};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::problem::details::DETAILS;

/// What Excel allows, less room for a number.
const NAME_LETTERS: usize = 25;
const CELL_LETTERS: usize = 32_767;
/// Columns that stay text whatever they look like.
const WORDS: [&str; 5] = ["route", "vehicle_type", "id", "vehicle", "note"];

pub(crate) fn write(problem: &Problem, plan: &Plan) -> Result<Vec<u8>> {
    let (header, rows) = rows(problem, plan, str::to_owned);
    let truck = |route: Option<&Route>| {
        route.map(|route| {
            route
                .vehicle
                .clone()
                .unwrap_or(format!("{} {}", route.id, route.vehicle_type))
        })
    };
    let (mut tabs, mut index) = (
        Vec::<(Option<String>, Vec<Vec<String>>)>::new(),
        std::collections::HashMap::new(),
    );
    for (route, cells) in rows {
        let own = *index.entry(truck(route)).or_insert(tabs.len());
        if own == tabs.len() {
            tabs.push((truck(route), Vec::new()));
        }
        tabs[own].1.push(cells);
    }
    let (mut book, mut names) = (Workbook::new(), HashSet::from(["history".to_owned()]));
    let mut save = || {
        for (truck, rows) in &tabs {
            let plain = truck
                .as_deref()
                .unwrap_or("Unserved")
                .replace(|c: char| c.is_control() || "[]:*?/\\'".contains(c), "_");
            let stem: String = plain.chars().take(NAME_LETTERS).collect();
            let mut candidates = (1..).map(|number| {
                if number == 1 && !stem.is_empty() {
                    stem.clone()
                } else {
                    format!("{stem} {number}")
                }
            });
            let name = candidates
                .find(|name| names.insert(name.to_lowercase()))
                .unwrap_or_default();
            fill(book.add_worksheet().set_name(name)?, &header, rows)?;
        }
        book.save_to_buffer()
    };
    save().map_err(|error| Error::environment(format!("cannot make the workbook: {error}")))
}

fn fill(
    sheet: &mut Worksheet,
    header: &[String],
    rows: &[Vec<String>],
) -> std::result::Result<(), XlsxError> {
    sheet
        .write_row_with_format(0, 0, header, &Format::new().set_bold())?
        .set_freeze_panes(1, 0)?
        .set_landscape();
    for (cells, row) in rows.iter().zip(1..) {
        for ((text, name), column) in cells
            .iter()
            .zip(header)
            .zip(0..)
            .filter(|((text, _), _)| !text.is_empty())
        {
            let is_words = WORDS.iter().chain(&DETAILS).any(|words| words == name);
            match text.parse::<f64>() {
                Ok(number) if !is_words => sheet.write_number(row, column, number),
                _ if !is_words && text.starts_with(NAVIGATION) => {
                    sheet.write_url(row, column, Url::new(text).set_text("Navigate"))
                }
                _ => sheet.write_string(
                    row,
                    column,
                    text.chars().take(CELL_LETTERS).collect::<String>(),
                ),
            }?;
        }
    }
    sheet.autofit();
    Ok(())
}
