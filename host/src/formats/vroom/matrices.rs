//! Each profile's durations, distances and costs between the places of an input.

use std::collections::{BTreeMap, BTreeSet};

use greenhaul_core::{Point, limits};

use super::input::{DEFAULT_PER_HOUR, DEFAULT_PROFILE, Matrices, Rows};
use super::request::Request;
use crate::error::{Error, Result, refuse};
use crate::words::quoted;

/// Our matrices have a row for each task, even where tasks share a place. So many cells in all
/// take about 1.5 GB.
const MOST_CELLS: usize = 60_000_000;

/// Each has a row and a column for each place, by its number. One that is not known is empty.
#[derive(Default)]
pub(crate) struct Tables {
    pub durations: Rows,
    pub distances: Rows,
    pub costs: Rows,
}

impl Tables {
    pub(super) fn lacks_distances(&self) -> bool {
        !self.durations.is_empty() && self.distances.is_empty()
    }
}

/// The matrices that the input gives for the profiles in use.
pub(super) fn custom(
    request: &Request,
    matrices: Option<BTreeMap<String, Matrices>>,
    matrix: Option<Rows>,
) -> Result<BTreeMap<String, Tables>> {
    let old = matrix.map(|rows| {
        (
            DEFAULT_PROFILE.to_owned(),
            Matrices {
                durations: Some(rows),
                ..Matrices::default()
            },
        )
    });
    let mut given = matrices.unwrap_or_else(|| old.into_iter().collect());
    given
        .retain(|_, own| own.durations.is_some() || own.distances.is_some() || own.costs.is_some());
    match (given.is_empty(), request.places.all[0].index) {
        (true, Some(_)) => refuse!(
            "places are given by index, but there is no matrix; add matrices, or give only positions"
        ),
        (false, None) => refuse!(
            "there are matrices, but places have no index; give location_index, start_index and end_index"
        ),
        _ => {}
    }
    let (has_distances, mut tables) = (
        given.values().any(|own| own.distances.is_some()),
        BTreeMap::new(),
    );
    for profile in request.profiles() {
        let own = given.remove(profile).unwrap_or_default();
        let cut = cut_to_places(request, own, has_distances).map_err(|error| {
            error.within(format!("the matrices of profile {}", quoted(profile)))
        })?;
        tables.insert(profile.to_owned(), cut);
    }
    let mut with_costs = request
        .trucks
        .iter()
        .map(|truck| &truck.given)
        .filter(|vehicle| !tables[&vehicle.profile].costs.is_empty());
    if let Some(vehicle) = with_costs.find(|vehicle| vehicle.costs.per_hour != DEFAULT_PER_HOUR) {
        refuse!(
            "vehicle {}: it has a per_hour, but its profile has a matrix of costs; remove one",
            vehicle.id
        );
    }
    Ok(tables)
}

fn cut_to_places(request: &Request, given: Matrices, needs_distances: bool) -> Result<Tables> {
    let Matrices {
        durations,
        distances,
        costs,
    } = given;
    if distances.is_some() && durations.is_none() {
        refuse!("there are distances but no durations; add them");
    } else if distances.is_none() && needs_distances {
        refuse!("another profile has distances; give them for all profiles or for none");
    }
    let indexes: Vec<usize> = request
        .places
        .all
        .iter()
        .filter_map(|place| Some(place.index? as usize))
        .collect();
    let cut = |key: &str, rows: Option<Rows>| {
        let Some(rows) = rows else {
            return Ok(Rows::new());
        };
        if let Some(row) = rows.iter().position(|row| row.len() != rows.len()) {
            refuse!(
                "{key}[{row}] has {} entries, but there are {} rows; make it square",
                rows[row].len(),
                rows.len()
            );
        } else if let Some(index) = indexes.iter().find(|&&index| index >= rows.len()) {
            refuse!(
                "{key} has {} rows, and so none for the index {index}; indexes start at 0",
                rows.len()
            );
        }
        Ok(indexes
            .iter()
            .map(|&from| indexes.iter().map(|&to| rows[from][to]).collect())
            .collect())
    };
    Ok(Tables {
        durations: cut("durations", durations)?,
        distances: cut("distances", distances)?,
        costs: cut("costs", costs)?,
    })
}

impl Request {
    /// Those that vehicles use.
    pub(super) fn profiles(&self) -> BTreeSet<&str> {
        self.trucks
            .iter()
            .map(|truck| truck.given.profile.as_str())
            .collect()
    }

    /// Whether the output gives distances.
    pub(super) fn reports_distances(&self, has_geometry: bool) -> bool {
        has_geometry
            || self.trucks.iter().any(|truck| truck.given.costs.per_km > 0)
            || self.has_custom_distances
    }

    /// Refuses an input that would take too much memory as one of our problems.
    pub(super) fn require_room(&self) -> Result<()> {
        let profiles = self.tables.len();
        if profiles > limits::ROAD_PROFILES {
            refuse!(
                "the vehicles have {profiles} profiles, but the limit is {}; let similar vehicles share one",
                limits::ROAD_PROFILES
            );
        }
        let with_costs = self
            .tables
            .values()
            .filter(|tables| !tables.costs.is_empty())
            .count();
        let count = 2 * profiles + with_costs + if with_costs == profiles { 2 } else { 0 };
        let depots: BTreeSet<_> = self
            .trucks
            .iter()
            .flat_map(|truck| truck.ends)
            .map(|end| end.map(|place| place.number))
            .collect();
        let (sites, most) = (
            self.tasks.len() + depots.len(),
            (MOST_CELLS / count).isqrt(),
        );
        if sites > most {
            refuse!(
                "{sites} tasks, starts and ends, but with these profiles the limit is {most}; split the problem"
            );
        }
        Ok(())
    }

    /// Has `ask` give the durations and the distances of each profile that needs them, for these points.
    pub fn complete(
        &mut self,
        has_geometry: bool,
        mut ask: impl FnMut(&str, &[(String, Point)]) -> Result<Tables>,
    ) -> Result<()> {
        self.require_room()?;
        let names = self.places.all.iter().map(|place| place.name());
        let sites: Option<Vec<_>> = self
            .places
            .points_on_earth()
            .map(|points| names.zip(points).collect());
        for (profile, own) in &mut self.tables {
            let is_priced = self
                .trucks
                .iter()
                .any(|truck| truck.given.profile == *profile && truck.given.costs.per_km > 0);
            let missing = match own {
                Tables { durations, .. } if durations.is_empty() => "durations",
                Tables { distances, .. } if distances.is_empty() && (has_geometry || is_priced) => {
                    "distances"
                }
                _ => continue,
            };
            let sites = sites.as_ref().ok_or_else(|| {
                Error::input(format!("profile {} has no {missing}, and not every place has a [lon, lat] on Earth to find them from; add either", quoted(profile)))
            })?;
            let found = ask(profile, sites)?;
            own.distances = found.distances;
            if own.durations.is_empty() {
                own.durations = found.durations;
            }
        }
        Ok(())
    }
}
