//! A saved answer of OSRM's table service: seconds and metres, a row for each source, null for no route.

use std::path::Path;

use greenhaul_core::Straight;
use serde::Deserialize;

use super::{files, json};
use crate::domain::problem::{Matrix, ProblemFile, Travel};
use crate::error::{Error, Result, refuse};
use crate::words::{number, quoted, some_of};

/// A point moved further than this to reach a road is worth a warning.
const FAR_KM: f64 = 1.0;
/// A cell further below zero than this is no slip within one street.
const LOWEST_M: f64 = -1000.0;
const LOWEST_S: f64 = -120.0;

#[derive(Deserialize)]
struct Table {
    code: Option<String>,
    message: Option<String>,
    #[serde(alias = "durations_s")]
    durations: Option<Matrix>,
    #[serde(alias = "distances_m")]
    distances: Option<Matrix>,
    #[serde(default)]
    sources: Vec<Waypoint>,
}

#[derive(Deserialize)]
struct Waypoint {
    /// Longitude and latitude on the road.
    location: Option<[f64; 2]>,
    /// Metres from the point that was asked for.
    distance: Option<f64>,
}

/// Each site's id and `[lon, lat]`, in the order of a matrix.
fn sites(file: &ProblemFile) -> impl Iterator<Item = (&String, Option<[f64; 2]>)> {
    let depots = file
        .depots
        .iter()
        .map(|depot| (&depot.id, depot.lon.zip(depot.lat)));
    depots
        .chain(
            file.clients()
                .iter()
                .map(|client| (&client.id, client.lon.zip(client.lat))),
        )
        .map(|(id, point)| (id, point.map(Into::into)))
}

/// The coordinates for the request.
pub(crate) fn coordinates(file: &ProblemFile) -> Result<String> {
    let pair = |(id, point): (&String, Option<[f64; 2]>)| match point {
        Some([lon, lat]) => Ok(format!("{lon},{lat}")),
        None => refuse!("{} has no lat and lon, which OSRM needs", quoted(id)),
    };
    Ok(sites(file).map(pair).collect::<Result<Vec<_>>>()?.join(";"))
}

pub(crate) fn read(path: &Path, file: &ProblemFile, warnings: &mut Vec<String>) -> Result<Travel> {
    let bytes = files::read(path)?;
    let read = || {
        let table: Table = json::parse(&files::decode(&bytes)?)?;
        if let Some(code) = table.code.filter(|code| code != "Ok") {
            refuse!(
                "OSRM answered {} ({}); mend the request and save its answer again",
                quoted(&code),
                quoted(&table.message.unwrap_or_default())
            );
        }
        let size = sites(file).count();
        let checked = |key: &str, rows: Option<Matrix>| match rows {
            None => refuse!("it has no {key}; ask OSRM with ?annotations=duration,distance"),
            Some(rows) if rows.len() != size || rows.iter().any(|row| row.len() != size) => {
                refuse!(
                    "{key} has {} rows of {}, but there are {size} depots and clients; ask again with the list from `greenhaul convert --coordinates`",
                    rows.len(),
                    rows.iter()
                        .map(Vec::len)
                        .find(|&len| len != size)
                        .unwrap_or(size)
                )
            }
            Some(rows) => Ok(rows),
        };
        let mut distances = checked("distances", table.distances)?;
        let mut durations = checked("durations", table.durations)?;
        let mut mended = mend(file, &mut distances, LOWEST_M, "m")?;
        mended.extend(mend(file, &mut durations, LOWEST_S, "s")?);
        let far = far_from_roads(file, &table.sources)?;
        // A table knows nothing of the time of day, so the problem's profile stays.
        let speed_profile = file
            .travel
            .as_ref()
            .map(|travel| travel.speed_profile.clone())
            .unwrap_or_default();
        Ok((
            Travel {
                speed_profile,
                ..Travel::matrix(distances, durations)
            },
            mended,
            far,
        ))
    };
    let (travel, mended, far) = read().map_err(|error: Error| error.within(path.display()))?;
    warnings.extend((!mended.is_empty()).then(|| {
        format!(
            "{}: below zero, and read as 0: {}; OSRM can answer so for points on one street",
            path.display(),
            some_of(&mended)
        )
    }));
    warnings.extend((!far.is_empty()).then(|| {
        format!(
            "{}: far from where OSRM found a road: {}; check the positions",
            path.display(),
            some_of(&far)
        )
    }));
    Ok(travel)
}

/// Lifts cells that are a little below zero, and lists those that are more than rounding.
fn mend(file: &ProblemFile, rows: &mut Matrix, lowest: f64, unit: &str) -> Result<Vec<String>> {
    let ids: Vec<&String> = sites(file).map(|(id, _)| id).collect();
    let mut mended = Vec::new();
    for (row, from) in rows.iter_mut().zip(&ids) {
        for (cell, to) in row.iter_mut().zip(&ids) {
            let Some(value) = cell.filter(|&value| value < 0.0) else {
                continue;
            };
            let leg = || format!("{} to {} ({value} {unit})", quoted(from), quoted(to));
            if value < lowest {
                refuse!(
                    "{} is far below zero; ask OSRM again, or write null for no road",
                    leg()
                );
            }
            mended.extend((value <= -1.0).then(leg));
            *cell = Some(0.0);
        }
    }
    Ok(mended)
}

/// Refuses a table whose rows are plainly for other points.
fn far_from_roads(file: &ProblemFile, sources: &[Waypoint]) -> Result<Vec<String>> {
    let mut globe = Straight::at(1.0);
    globe.geographic = true;
    let mut far = Vec::new();
    for (row, ((id, point), source)) in sites(file).zip(sources).enumerate() {
        let Some(km) = point
            .zip(source.location)
            .map(|(point, road)| globe.leg(point, road).metres / 1000.0)
        else {
            continue;
        };
        if source
            .distance
            .is_some_and(|snapped| km > snapped / 1000.0 + FAR_KM)
        {
            refuse!(
                "row {row} is for a point {} km from {}; OSRM must be given lon,lat for depots first, then clients, as `greenhaul convert --coordinates` prints them",
                number(km, 1),
                quoted(id)
            );
        }
        far.extend((km > FAR_KM).then(|| format!("{} ({} km)", quoted(id), number(km, 1))));
    }
    Ok(far)
}
