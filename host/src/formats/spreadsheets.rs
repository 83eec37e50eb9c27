//! A problem from a dispatcher's spreadsheets, with its settings and road matrix.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Map, Value};

use super::files::Preloaded;
use super::sheet::{Notes, Reader, Sources};
use super::{files, json, osrm};
use crate::domain::problem::ProblemFile;
use crate::error::{Result, refuse};
use crate::problem::Problem;

/// The files that make up a problem. Each sheet is CSV, .xlsx, .ods or .xls.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spreadsheets {
    clients: PathBuf,
    /// The sheet of depots (a tab or rows of the clients' file).
    pub depots: Option<PathBuf>,
    /// The sheet of vehicle types (a tab of the clients' file, or else the paper's three trucks).
    pub vehicles: Option<PathBuf>,
    /// A problem file without clients and depots (none).
    pub settings: Option<PathBuf>,
    /// A saved OSRM table response (none).
    pub matrix: Option<PathBuf>,
    /// The one depot's position as `LAT,LON` or `X,Y`, in place of a sheet (none).
    pub depot: Option<String>,
    /// The tabs to read: `NAME` for the clients, `depots=NAME` or `vehicles=NAME` (those that fit).
    pub tabs: Vec<String>,
    /// Each a field, such as `delivery_kg`, and the header of its column (none).
    pub columns: Vec<(String, String)>,
    /// Of CSV files, such as `windows-1250` (detected).
    pub encoding: Option<String>,
}

impl Spreadsheets {
    /// Starts from the sheet of clients.
    pub fn new(clients: impl Into<PathBuf>) -> Self {
        Self {
            clients: clients.into(),
            depots: None,
            vehicles: None,
            settings: None,
            matrix: None,
            depot: None,
            tabs: Vec::new(),
            columns: Vec::new(),
            encoding: None,
        }
    }

    /// Reads the files. Show the user the problem's [`reading`](Problem::reading), [`warnings`](Problem::warnings)
    /// and [`assumptions`](Problem::assumptions), which say what was read, passed over and filled in.
    ///
    /// # Errors
    /// If a file cannot be read, or they do not make a valid problem.
    pub fn read(&self) -> Result<Problem> {
        let mut notes = Notes::default();
        let mut problem = self.read_noting(&[], &mut notes)?;
        problem.warnings.splice(..0, notes.warnings);
        Ok(problem)
    }

    /// Leaves the sheets' warnings in `notes`, even on an error, which they often explain.
    pub(crate) fn read_noting(&self, preloaded: &Preloaded, notes: &mut Notes) -> Result<Problem> {
        let sources = Sources {
            clients: &self.clients,
            depots: self.depots.as_deref(),
            vehicles: self.vehicles.as_deref(),
            depot: self.depot.as_deref(),
            has_matrix: self.matrix.is_some(),
        };
        let (settings, options) = self.settings(preloaded)?;
        let mut file = options
            .reader(preloaded, notes)?
            .problem(&sources, settings)?;
        if let Some(path) = &self.matrix {
            file.travel = Some(osrm::read(path, &file, &mut notes.warnings)?.into());
        }
        let others = [&self.depots, &self.vehicles, &self.settings, &self.matrix];
        let paths = [&self.clients]
            .into_iter()
            .chain(others.into_iter().flatten());
        let mut problem = Problem::new(&files::joint_name(paths), file)?;
        problem.assumptions.clone_from(&notes.defaults);
        let doubts = notes
            .warnings
            .iter()
            .map(|warning| format!("warning: {warning}"));
        problem.reading = notes.reading.iter().cloned().chain(doubts).collect();
        Ok(problem)
    }

    /// More orders for a problem, from a sheet whose columns are named as the clients' are.
    pub(crate) fn read_more(
        &self,
        path: &Path,
        problem: &Problem,
        notes: &mut Notes,
    ) -> Result<Vec<crate::Client>> {
        let options = SheetOptions {
            sheets: Vec::new(),
            ..self.settings(&[])?.1
        };
        options
            .reader(&[], notes)?
            .clients(path, &problem.file, !problem.has_matrix())
    }

    /// The settings' problem, and how to read the sheets. This value's fields override the settings file.
    fn settings(&self, preloaded: &Preloaded) -> Result<(ProblemFile, SheetOptions)> {
        let (file, mut options) = match &self.settings {
            Some(path) => files::decode(&files::read_preloaded(path, preloaded)?)
                .and_then(|text| parse_settings(&text))
                .map_err(|error| error.within(path.display()))?,
            None => (ProblemFile::new(), SheetOptions::default()),
        };
        options.columns.retain(|(field, _)| {
            field == "ignore" || self.columns.iter().all(|(own, _)| own != field)
        });
        options.columns.splice(..0, self.columns.iter().cloned());
        options.sheets.extend_from_slice(&self.tabs);
        options.encoding = self.encoding.clone().or(options.encoding);
        Ok((file, options))
    }
}

/// The keys that settings have beside a problem's.
#[derive(Default, Deserialize)]
#[serde(default)]
struct SheetOptions {
    #[serde(deserialize_with = "columns")]
    columns: Vec<(String, String)>,
    sheets: Vec<String>,
    encoding: Option<String>,
}

impl SheetOptions {
    const KEYS: [&str; 3] = ["columns", "sheets", "encoding"];

    fn reader<'r>(&'r self, preloaded: &'r Preloaded, notes: &'r mut Notes) -> Result<Reader<'r>> {
        Reader::new(
            &self.columns,
            &self.sheets,
            self.encoding.as_deref(),
            preloaded,
            notes,
        )
    }
}

/// By field, a header or a list of them.
fn columns<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<Vec<(String, String)>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "a header in quotes, or a list of them")]
    enum Headers {
        One(String),
        Many(Vec<String>),
    }
    let pairs = |(field, headers): (String, Headers)| {
        let headers = match headers {
            Headers::One(header) => vec![header],
            Headers::Many(headers) => headers,
        };
        headers
            .into_iter()
            .map(move |header| (field.clone(), header))
    };
    Ok(std::collections::BTreeMap::deserialize(deserializer)?
        .into_iter()
        .flat_map(pairs)
        .collect())
}

fn parse_settings(text: &str) -> Result<(ProblemFile, SheetOptions)> {
    let (options, mut keys): (SheetOptions, Map<String, Value>) =
        (json::parse(text)?, json::parse(text)?);
    let all = keys.len();
    keys.retain(|key, _| !SheetOptions::KEYS.contains(&key.as_str()));
    // The text as it is, where it can be, so that an error names its line.
    let file: ProblemFile = if keys.len() == all {
        json::parse(text)?
    } else {
        json::parse(&Value::Object(keys).to_string())?
    };
    if !file.depots.is_empty() || !file.clients().is_empty() {
        refuse!(
            "settings may not have clients or depots, as those come from the spreadsheets; remove them"
        );
    }
    Ok((file, options))
}
