//! The instances in a folder, with their best-known values.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::error::{Error, Result, refuse};
use crate::formats::benchmark::barreto;
use crate::formats::files;
use crate::problem::Problem;

pub(super) const LISTING: &str = "best-known.csv";
const ENDINGS: [&str; 8] = [
    "json", "dat", "txt", "vrp", "vrpspd", "vrpspdtw", "vrpmpd", "pdptw",
];

pub(super) struct Instance {
    pub name: String,
    pub problem: Problem,
    /// What it was read from.
    pub files: Vec<PathBuf>,
    pub best_known: Option<f64>,
}

/// A row of `best-known.csv`. Barreto's pairs have no other place for their names and capacity.
#[derive(Deserialize)]
struct Listed {
    instance: String,
    value: Option<f64>,
    /// Where the fewest vehicles come first, `value` is only the distance.
    vehicles: Option<f64>,
    value_with_pickups: Option<f64>,
    clients_file: Option<PathBuf>,
    depots_file: Option<PathBuf>,
    vehicle_capacity: Option<f64>,
}

impl Listed {
    fn cost(&self, problem: &Problem) -> Option<f64> {
        let fleet = match (&problem.vehicle_types[..], self.vehicles) {
            ([only], Some(count)) if !problem.file.shipments.is_empty() => count * only.fixed_cost,
            _ => 0.0,
        };
        Some(self.value? + fleet)
    }
}

fn listing(path: &Path) -> Result<Vec<Listed>> {
    if !path.exists() {
        return Ok(Vec::new());
    }
    let bytes = files::read(path)?;
    let rows = |text: &str| {
        csv::ReaderBuilder::new()
            .trim(csv::Trim::All)
            .from_reader(text.as_bytes())
            .deserialize()
            .collect::<csv::Result<_>>()
    };
    let rows = files::decode(&bytes).and_then(|text| {
        rows(&text).map_err(|error| {
            Error::input(format!("{error}; it needs the columns instance and value"))
        })
    });
    rows.map_err(|error| error.within(path.display()))
}

pub(super) fn read(folder: &Path, only: &[String], pickups: bool) -> Result<Vec<Instance>> {
    let unreadable = |error| {
        Error::environment(format!(
            "cannot read the folder {}: {error}",
            folder.display()
        ))
    };
    let mut paths = std::fs::read_dir(folder)
        .map_err(unreadable)?
        .map(|entry| entry.map(|entry| entry.path()))
        .collect::<std::io::Result<Vec<_>>>()
        .map_err(unreadable)?;
    paths.sort();
    let listed = listing(&folder.join(LISTING))?;
    let wanted = |name: &str| only.is_empty() || only.iter().any(|part| name.contains(part));
    let mut instances = Vec::new();
    for row in listed.iter().filter(|row| wanted(&row.instance)) {
        if let (Some(clients), Some(depots), Some(capacity)) =
            (&row.clients_file, &row.depots_file, row.vehicle_capacity)
        {
            let problem = barreto::read(
                &folder.join(clients),
                &folder.join(depots),
                capacity,
                pickups,
                None,
            )?;
            instances.push(Instance {
                name: row.instance.clone(),
                files: vec![folder.join(clients), folder.join(depots)],
                problem,
                best_known: if pickups {
                    row.value_with_pickups
                } else {
                    row.value
                },
            });
        }
    }
    if listed.iter().all(|row| row.clients_file.is_none()) {
        if pickups {
            refuse!(
                "--pickups is for Barreto's pairs, and the best-known.csv in {} lists none",
                folder.display()
            );
        }
        for path in paths.iter().filter(|path| {
            path.extension()
                .is_some_and(|ending| ENDINGS.iter().any(|known| ending == *known))
        }) {
            let name = path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            if wanted(&name) {
                let problem = Problem::read(path)?;
                let best_known = (listed.iter().find(|row| row.instance == name))
                    .and_then(|row| row.cost(&problem));
                instances.push(Instance {
                    name,
                    files: vec![path.clone()],
                    problem,
                    best_known,
                });
            }
        }
    }
    if instances.is_empty() {
        refuse!(
            "{} has no instances to run; they end in one of .{}, and must pass any --only",
            folder.display(),
            ENDINGS.join(", .")
        );
    }
    Ok(instances)
}
