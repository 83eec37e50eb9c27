//! Mistakes that make a valid problem, and so a confident plan for the wrong one.

use greenhaul_core::{Point, Travel};
use serde::Deserialize;

use super::indexed::{Coordinates, Problem};
use crate::domain::time::{ONLY_AN_END, Time};
use crate::error::{Result, refuse};
use crate::statistics::median;
use crate::words::{number, quoted, some_of};

/// The largest 32-bit and 64-bit integers, which other tools write for "no road".
const SENTINELS: [f64; 4] = [
    2_147_483_647.0,
    4_294_967_295.0,
    i64::MAX as f64,
    u64::MAX as f64,
];

/// People write these for "no road", but a real leg could measure the same.
const NINES: [f64; 5] = [
    999_999.0,
    9_999_999.0,
    99_999_999.0,
    999_999_999.0,
    9_999_999_999.0,
];

/// What the reader of a benchmark file or of VROOM's input has left in `travel.meta`.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct ImportNotes {
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
}

impl Problem {
    /// What a summary and a report list: the defaults of sheets, of an import, and of engines.
    pub(crate) fn all_assumptions(&self) -> Vec<String> {
        [
            self.assumptions(),
            &self.import_notes().assumptions,
            &self.assumed_presets(),
        ]
        .concat()
    }

    pub(crate) fn import_notes(&self) -> ImportNotes {
        let read = || {
            let meta = self.file.travel.as_ref()?.meta.as_ref()?;
            ImportNotes::deserialize(meta.get("benchmark").or(meta.get("vroom"))?).ok()
        };
        read().unwrap_or_default()
    }
}

/// Faults that have a better message than "out of range".
pub(super) fn before_validation(problem: &Problem) -> Result<()> {
    let is_sentinel = |_, value| value >= SENTINELS[0] && SENTINELS.contains(&value);
    if let Some(cell) = find_cell(problem, is_sentinel) {
        refuse!("{cell}, which other tools write for no road; write null instead");
    }
    if let Some(place) = never_starting(problem) {
        refuse!("{place} never starts: {ONLY_AN_END}");
    }
    if problem.coordinates == Coordinates::Geographic {
        for site in 0..problem.sites() {
            let [lon, lat] = problem.position(site);
            if lat.abs() > 90.0 || lon.abs() > 180.0 {
                let hint = if lon.abs() <= 90.0 && lat.abs() <= 180.0 {
                    "they look swapped"
                } else {
                    "for km on a plane, use x and y"
                };
                refuse!(
                    "{}: lat {lat}, lon {lon} is not on Earth (lat runs to 90, lon to 180); {hint}",
                    problem.site_name(site)
                );
            }
        }
    }
    Ok(())
}

/// The first time that was read as "no limit", but is not the end of a window.
fn never_starting(problem: &Problem) -> Option<String> {
    let file = &problem.file;
    let never = |time: &Time| time.seconds == f64::INFINITY;
    let shut = |[opens, _]: &[Time; 2]| never(opens);
    let depots =
        (file.depots.iter()).map(|depot| (depot.window.iter().any(shut)).then_some("a window"));
    let clients = file.clients().iter().map(|client| {
        let mut windows = client.window.iter().chain(client.windows.iter().flatten());
        (windows.any(shut).then_some("a window"))
            .or(client.release.filter(never).map(|_| "its release"))
    });
    let site = (depots.chain(clients).enumerate())
        .find_map(|(site, key)| key.map(|key| format!("{}: {key}", problem.site_name(site))));
    site.or_else(|| {
        let vehicle = file.vehicle_types.iter().find(|vehicle| {
            let breaks = vehicle.breaks.iter().map(|pause| &pause.window);
            vehicle.shift.iter().chain(breaks).any(shut)
        })?;
        Some(format!(
            "vehicle type {}: its shift or a break",
            quoted(&vehicle.id)
        ))
    })
}

/// Refuses what is surely wrong, and lists what probably is.
pub(super) fn warnings(problem: &Problem) -> Result<Vec<String>> {
    let mut warnings = problem.import_notes().warnings;
    warnings.extend(rows_of_nines(problem));
    warnings.extend(zero_matrix(problem)?);
    warnings.extend(outliers(problem)?);
    for (index, given) in problem.file.vehicle_types.iter().enumerate() {
        let prices = problem
            .vehicle_rules(index)
            .prices
            .unwrap_or(problem.prices);
        if problem.is_electric(index)
            && prices.electricity_per_kwh == 0.0
            && prices.fuel_per_l > 0.0
        {
            warnings.push(format!("vehicle type {} is electric, and electricity has no price while fuel has; set prices.electricity_per_kwh", quoted(&given.id)));
        }
        if given.preset == Some(crate::Preset::CargoBike) && given.speed_factor.is_none() {
            warnings.push(format!("vehicle type {} is a cargo bike, and is planned at the speed of a truck; give it a speed_factor", quoted(&given.id)));
        }
    }
    if problem.core().prices == greenhaul_core::Prices::default()
        && !problem.clients.is_empty()
        && problem
            .fleet
            .vehicle_rules
            .iter()
            .all(|rules| rules.tolls.is_none() && rules.prices.is_none())
    {
        warnings.push("no price is set, so driving is free and the order of stops is arbitrary; set prices.fuel_per_l or prices.distance_per_km".into());
    }
    Ok(warnings)
}

/// Names the first cell of a matrix that is suspect by its index and value.
fn find_cell(problem: &Problem, is_suspect: impl Fn(usize, f64) -> bool) -> Option<String> {
    let Travel::Matrix {
        distances_m,
        durations_s,
    } = problem.core().travel
    else {
        return None;
    };
    let tables = [("distances_m", distances_m), ("durations_s", durations_s)];
    tables.into_iter().find_map(|(key, cells)| {
        let (cell, value) = cells
            .iter()
            .enumerate()
            .find(|&(cell, &value)| is_suspect(cell, value))?;
        let [from, to] =
            [cell / problem.sites(), cell % problem.sites()].map(|site| problem.site_name(site));
        Some(format!("travel: {key} from {from} to {to} is {value}"))
    })
}

fn rows_of_nines(problem: &Problem) -> Option<String> {
    let cell = find_cell(problem, |cell, value| {
        value >= NINES[0] && NINES.contains(&value) && cell % (problem.sites() + 1) != 0
    })?;
    Some(format!(
        "{cell}, which looks like a mark for no road, but a truck may be sent along it; write null for no road"
    ))
}

fn zero_matrix(problem: &Problem) -> Result<Option<String>> {
    let Travel::Matrix {
        distances_m,
        durations_s,
    } = problem.core().travel
    else {
        return Ok(None);
    };
    let all_zero = |cells: &[f64]| cells.len() > 1 && cells.iter().all(|&cell| cell == 0.0);
    let distinct = (1..problem.sites()).any(|site| problem.position(site) != problem.position(0));
    let located = problem.coordinates != Coordinates::Missing;
    let meta = problem
        .file
        .travel
        .as_ref()
        .and_then(|travel| travel.meta.as_ref());
    let is_from_vroom = meta.is_some_and(|meta| meta.get("vroom").is_some());
    let keys = match (all_zero(distances_m), all_zero(durations_s)) {
        _ if located && !distinct => return Ok(None),
        (true, true) if located => refuse!(
            "travel: the matrix is all zero although the points are distinct; a router answers so when they are off its map, so check the map and that it was given lon,lat in that order"
        ),
        (true, true) => "distances_m and durations_s are",
                // VROOM asks only for durations.
        (true, false) if is_from_vroom => return Ok(Some("the input has no distances, so every leg shows 0 km; add matrices.PROFILE.distances to see them".into())),
        (true, false) => "distances_m is",
        (false, true) => "durations_s is",
        (false, false) => return Ok(None),
    };
    Ok(Some(format!(
        "travel: {keys} all zero, as if every site were in one place; check the matrix"
    )))
}

fn outliers(problem: &Problem) -> Result<Option<String>> {
    if problem.coordinates != Coordinates::Geographic || problem.sites() < 2 {
        return Ok(None);
    }
    let points: Vec<Point> = (0..problem.sites())
        .map(|site| problem.position(site))
        .collect();
    let centre = if points.len() == 2 {
        points[0]
    } else {
        [0, 1].map(|axis| median(&points.iter().map(|point| point[axis]).collect::<Vec<_>>()))
    };
    let km = |point| problem.direct_km(centre, point).unwrap_or(0.0);
    let usual = if points.len() == 2 {
        0.0
    } else {
        median(&points.iter().map(|&point| km(point)).collect::<Vec<_>>())
    };
    let mut far = Vec::new();
    for (site, &[lon, lat]) in points
        .iter()
        .enumerate()
        .filter(|&(_, &point)| km(point) > (10.0 * usual).max(200.0))
    {
        let (away, if_swapped) = (km([lon, lat]), km([lat, lon]));
        if lon.abs() <= 90.0 && if_swapped < away / 5.0 {
            refuse!(
                "{}: it is {} km from the others, but {} km with lat and lon swapped; write lat {lon}, lon {lat}",
                problem.site_name(site),
                number(away, 0),
                number(if_swapped, 0)
            );
        }
        far.push(format!(
            "{} ({} km)",
            problem.site_name(site),
            number(away, 0)
        ));
    }
    Ok((!far.is_empty()).then(|| {
        format!(
            "far from all the others: {}; check the lat and lon",
            some_of(&far)
        )
    }))
}
