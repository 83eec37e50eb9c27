//! A problem from a dispatcher's spreadsheets, with its settings and road matrix.

use std::path::{Path, PathBuf};

use super::sheet::{self, Notes, Sources};
use super::{files, json, osrm};
use crate::domain::problem::ProblemFile;
use crate::error::{Result, refuse};
use crate::problem::Problem;

/// The files that make up a problem. Each sheet is CSV or xlsx.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spreadsheets {
    clients: PathBuf,
    /// The sheet of depots, which [`Self::read`] needs.
    pub depots: Option<PathBuf>,
    /// The sheet of vehicle types (the three presets).
    pub vehicles: Option<PathBuf>,
    /// A problem file without clients and depots (none).
    pub settings: Option<PathBuf>,
    /// A saved OSRM table response (none).
    pub matrix: Option<PathBuf>,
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
        }
    }

    /// Reads the files. Show the user the problem's [`warnings`](Problem::warnings) and
    /// [`assumptions`](Problem::assumptions), which say what was passed over or filled in.
    ///
    /// # Errors
    /// If a file cannot be read, or they do not make a valid problem.
    pub fn read(&self) -> Result<Problem> {
        let mut notes = Notes::default();
        let mut problem = self.read_noting(&mut notes)?;
        problem.warnings.splice(..0, notes.warnings);
        Ok(problem)
    }

    /// Leaves the sheets' warnings in `notes`, even on an error, which they often explain.
    pub(crate) fn read_noting(&self, notes: &mut Notes) -> Result<Problem> {
        let Some(depots) = &self.depots else {
            refuse!(
                "{}: there is no sheet of depots; name one",
                self.clients.display()
            );
        };
        let sources = Sources {
            clients: &self.clients,
            depots,
            vehicles: self.vehicles.as_deref(),
            has_matrix: self.matrix.is_some(),
        };
        let settings = self.settings.as_deref().map(read_settings).transpose()?;
        let mut file = sheet::read(&sources, settings.unwrap_or_else(ProblemFile::new), notes)?;
        if let Some(path) = &self.matrix {
            file.travel = Some(osrm::read(path, &file, &mut notes.warnings)?.into());
        }
        let others = [&self.depots, &self.vehicles, &self.settings, &self.matrix];
        let paths = [&self.clients]
            .into_iter()
            .chain(others.into_iter().flatten());
        let mut problem = Problem::new(&files::joint_name(paths), file)?;
        problem.assumptions.clone_from(&notes.defaults);
        Ok(problem)
    }
}

fn read_settings(path: &Path) -> Result<ProblemFile> {
    let file: ProblemFile = files::decode(&files::read(path)?)
        .and_then(|text| json::parse(&text))
        .map_err(|error| error.within(path.display()))?;
    if !file.depots.is_empty() || !file.clients().is_empty() {
        refuse!(
            "{}: settings may not have clients or depots, as those come from the spreadsheets; remove them",
            path.display()
        );
    }
    Ok(file)
}
