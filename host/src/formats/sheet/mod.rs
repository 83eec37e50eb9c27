//! A dispatcher's spreadsheets of clients, depots and vehicles. Nothing is guessed in silence.

mod cells;
mod columns;
mod defaults;
mod encoding;
mod grid;
mod header;
mod numbers;
mod reader;
mod row;
mod sites;
mod survey;
mod table;
mod tabs;
mod times;
mod vehicles;
mod vocabulary;
mod windows;
mod workbook;

pub(crate) use reader::{Notes, Reader, Sources};
#[cfg(feature = "serve")]
pub(crate) use survey::likely_sheet;

/// Whether a file is a sheet by its name or by what it holds. It is no problem file and no benchmark file.
pub(crate) fn is_one(path: &std::path::Path, bytes: &[u8]) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_json = crate::formats::files::decode(&bytes[..bytes.len().min(64)])
        .is_ok_and(|text| text.trim_start().starts_with('{'))
        || extension == "json";
    let has_sites = || {
        grid::read(bytes, None).is_ok_and(|book| {
            book.tabs.iter().any(|tab| {
                table::Table::new(tab, columns::Sheet::Clients, &[])
                    .is_ok_and(|table| table.has_positions())
            })
        })
    };
    workbook::is_one(bytes)
        || (!is_json && (["csv", "tsv"].iter().any(|known| extension == *known) || has_sites()))
}
