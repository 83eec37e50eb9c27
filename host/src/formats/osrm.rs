//! A saved answer of OSRM's table service: seconds and metres, a row for each source, null for no route.

use std::path::Path;

use greenhaul_core::Straight;
use serde::Deserialize;

use super::{files, json};
use crate::domain::problem::{Matrix, ProblemFile, Travel};
use crate::error::{Error, Result, refuse};
use crate::words::{count, number, quoted, some_of};

/// A point moved further than this to reach a road is worth a warning.
pub(crate) const FAR_KM: f64 = 1.0;
/// A cell further below zero than this is no slip within one street.
const LOWEST_M: f64 = -1000.0;
const LOWEST_S: f64 = -120.0;
/// What the ways from two sites to their roads may take off a leg.
const SLACK_M: f64 = 1000.0;
const FASTEST_KMH: f64 = 400.0;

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
    #[serde(default)]
    destinations: Vec<Waypoint>,
    #[serde(default)]
    fallback_speed_cells: Vec<[usize; 2]>,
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
        let ids: Vec<&String> = sites(file).map(|(id, _)| id).collect();
        let mut doubts = Vec::from_iter(mend_negatives(&ids, [&mut distances, &mut durations])?);
        let far = far_from_roads(file, &table.sources, "row")?;
        far_from_roads(file, &table.destinations, "column")?;
        require_no_shortcuts(file, &distances, &table.sources)?;
        let [metres, seconds] =
            [&distances, &durations].map(|rows| rows.iter().flatten().flatten().sum::<f64>());
        if seconds > 0.0 && 3.6 * metres / seconds > FASTEST_KMH {
            refuse!(
                "its mean speed is {} km/h, so the durations seem to be in minutes or hours; give them in seconds",
                number(3.6 * metres / seconds, 0)
            );
        }
        doubts.extend((!far.is_empty()).then(|| {
            format!(
                "far from where OSRM found a road: {}; check the positions",
                some_of(&far)
            )
        }));
        let guesses = table.fallback_speed_cells.len();
        doubts.extend((guesses > 0).then(|| {
            format!(
                "OSRM found no road for {}, and guessed from a straight line",
                count(guesses, "leg")
            )
        }));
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
            doubts,
        ))
    };
    let (travel, doubts) = read().map_err(|error: Error| error.within(path.display()))?;
    warnings.extend(
        doubts
            .iter()
            .map(|doubt| format!("{}: {doubt}", path.display())),
    );
    Ok(travel)
}

/// Lifts the distances and durations that are a little below zero. Returns a warning if that is more than rounding.
pub(crate) fn mend_negatives(
    ids: &[&String],
    [distances_m, durations_s]: [&mut Matrix; 2],
) -> Result<Option<String>> {
    let mended = [
        mend(ids, distances_m, LOWEST_M, "m")?,
        mend(ids, durations_s, LOWEST_S, "s")?,
    ]
    .concat();
    Ok((!mended.is_empty()).then(|| {
        format!(
            "below zero, and read as 0: {}; OSRM can answer so for points on one street",
            some_of(&mended)
        )
    }))
}

fn mend(ids: &[&String], rows: &mut Matrix, lowest: f64, unit: &str) -> Result<Vec<String>> {
    let mut mended = Vec::new();
    for (row, from) in rows.iter_mut().zip(ids) {
        for (cell, to) in row.iter_mut().zip(ids) {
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

/// Between two `[lon, lat]`, as the crow flies.
pub(crate) fn direct_m(from: [f64; 2], to: [f64; 2]) -> f64 {
    let mut globe = Straight::at(1.0);
    globe.geographic = true;
    globe.leg(from, to).metres
}

/// No road is shorter than the straight line, so a table with many such is in km or in another order.
fn require_no_shortcuts(
    file: &ProblemFile,
    distances_m: &Matrix,
    sources: &[Waypoint],
) -> Result<()> {
    let on_road = |(index, (id, point)): (usize, (_, Option<_>))| {
        Some((
            id,
            sources
                .get(index)
                .and_then(|source| source.location)
                .or(point)?,
        ))
    };
    let Some(sites) = sites(file)
        .enumerate()
        .map(on_road)
        .collect::<Option<Vec<_>>>()
    else {
        return Ok(());
    };
    for (&(id, from), row) in sites.iter().zip(distances_m) {
        let legs = || {
            sites
                .iter()
                .zip(row)
                .filter_map(|(&(to_id, to), &metres)| Some((to_id, metres?, direct_m(from, to))))
        };
        let is_in_km = |&(_, metres, direct_m): &(_, f64, f64)| {
            metres > 0.0 && direct_m > 200.0 && metres < direct_m / 100.0
        };
        let is_short =
            |leg: &(_, f64, f64)| is_in_km(leg) || (leg.1 > 0.0 && leg.1 < 0.9 * leg.2 - SLACK_M);
        if let Some(leg @ (to_id, metres, direct_m)) = legs().find(is_short)
            && 10 * legs().filter(is_short).count() >= legs().count()
        {
            let fix = if is_in_km(&leg) {
                "the distances seem to be in km; give them in metres"
            } else {
                "the rows seem to be in another order; ask for depots first, then clients, as `greenhaul convert --coordinates` prints them"
            };
            refuse!(
                "{} to {} is {metres} m by road, but {} m in a straight line; {fix}",
                quoted(id),
                quoted(to_id),
                number(direct_m, 0)
            );
        }
    }
    Ok(())
}

/// Refuses a table whose rows or columns are plainly for other points.
fn far_from_roads(file: &ProblemFile, sources: &[Waypoint], kind: &str) -> Result<Vec<String>> {
    let mut far = Vec::new();
    for (row, ((id, point), source)) in sites(file).zip(sources).enumerate() {
        let Some(km) = point
            .zip(source.location)
            .map(|(point, road)| direct_m(point, road) / 1000.0)
        else {
            continue;
        };
        let is_anothers = |snapped_m: f64| {
            let fits = |point| {
                source
                    .location
                    .is_some_and(|road| (direct_m(point, road) - snapped_m).abs() < 10.0)
            };
            km * 1000.0 > snapped_m + 50.0 && sites(file).filter_map(|(_, point)| point).any(fits)
        };
        if source
            .distance
            .is_some_and(|snapped| km > snapped / 1000.0 + FAR_KM || is_anothers(snapped))
        {
            refuse!(
                "{kind} {row} is for a point {} km from {}; OSRM must be given lon,lat for depots first, then clients, as `greenhaul convert --coordinates` prints them",
                number(km, 1),
                quoted(id)
            );
        }
        far.extend((km > FAR_KM).then(|| format!("{} ({} km)", quoted(id), number(km, 1))));
    }
    Ok(far)
}
