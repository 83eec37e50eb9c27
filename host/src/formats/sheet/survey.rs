//! What a file and its columns seem to be, for someone to look over and correct.

use serde::Serialize;

use super::cells::Tab;
use super::columns::Sheet;
use super::header::{self, Mapping};

#[derive(Serialize)]
pub(crate) struct Survey {
    sheet: &'static str,
    /// Each header, and its field if it has one.
    columns: Vec<(String, Option<&'static str>)>,
    /// All that a column of this sheet can be.
    fields: Vec<&'static str>,
}

impl Survey {
    pub(super) fn of(tab: &Tab, sheet: Sheet, mappings: &[Mapping]) -> Self {
        let columns = match header::find(tab, sheet, mappings) {
            Some((mut headings, _)) => {
                // Two columns that mean the same are refused when the sheet is read. Here both show.
                header::settle(&mut headings, sheet, mappings).ok();
                headings
                    .into_iter()
                    .map(|it| (it.text, it.meaning.map(|meaning| sheet.key(meaning.field))))
                    .collect()
            }
            None => tab
                .lines
                .iter()
                .take(1)
                .flat_map(|line| &line.1)
                .map(|(_, cell)| (cell.text(), None))
                .collect(),
        };
        Self {
            sheet: sheet.noun(),
            columns,
            fields: sheet.keys().collect(),
        }
    }
}

/// Which sheet a file is: by its name, or else the one that knows the most of its columns.
#[cfg(feature = "serve")]
pub(crate) fn likely_sheet(name: &str, bytes: &[u8]) -> &'static str {
    let tabs = super::grid::read(bytes, None)
        .map(|book| book.tabs)
        .unwrap_or_default();
    let known = |sheet| {
        tabs.iter()
            .filter_map(|tab| header::best_row(&tab.lines, sheet, &[]))
            .map(|(_, known)| known)
            .max()
    };
    // Of equals the last wins, which is the clients.
    let best = Sheet::ALL
        .into_iter()
        .rev()
        .max_by_key(|&sheet| (sheet.is_named(name), known(sheet)));
    best.unwrap_or(Sheet::Clients).noun()
}
