//! Reads and writes files: JSON, benchmark files, spreadsheets, VROOM's JSON, OSRM tables, CSV and GeoJSON.

pub(crate) mod benchmark;
mod documents;
pub(crate) mod files;
pub(crate) mod geojson;
pub(crate) mod json;
mod layout;
pub(crate) mod osrm;
pub(crate) mod sheet;
pub(crate) mod sol;
pub(crate) mod spreadsheets;
pub(crate) mod stop_book;
pub(crate) mod stop_list;
pub(crate) mod tabular;
pub(crate) mod vroom;
