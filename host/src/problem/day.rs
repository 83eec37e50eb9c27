//! The problem as it stands in mid-day: the morning's, with the day's orders, travel and tolerances.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::indexed::Problem;
use crate::domain::day::DayRecord;
use crate::domain::plan::{Leg, Plan};
use crate::domain::problem::{Matrix, Travel};
use crate::error::Result;

/// The problem as the day has changed it. `problem` is the morning's, or one that [`updated`] made.
pub(crate) fn with_day<'p>(
    problem: &'p Problem,
    day: Option<&DayRecord>,
) -> Result<Cow<'p, Problem>> {
    let changes_it = |day: &&DayRecord| {
        day.travel.is_some()
            || day.new_clients.len() + day.changed_clients.len() > 0
            || day.max_late_s.or(day.late_per_min).is_some()
    };
    let Some(day) = day.filter(changes_it) else {
        return Ok(Cow::Borrowed(problem));
    };
    let mut file = problem.file.clone();
    let cancelled: HashSet<&String> = day.cancelled.iter().collect();
    let rows = |travel: &Option<Arc<Travel>>| {
        travel
            .as_ref()
            .and_then(|travel| travel.distances_m.as_ref())
            .map(Vec::len)
    };
    let missing: Vec<_> = day
        .new_clients
        .iter()
        .filter(|client| !problem.client_index.contains_key(&client.id))
        .collect();
    // Cancelled clients stay, unless the matrix has no rows for them.
    let all_fit = rows(if day.travel.is_some() {
        &day.travel
    } else {
        &file.travel
    })
    .is_none_or(|rows| rows == problem.sites() + missing.len());
    file.clients.get_or_insert_default().extend(
        missing
            .into_iter()
            .filter(|client| all_fit || !cancelled.contains(&client.id))
            .cloned(),
    );
    let changed: HashMap<&String, _> = day
        .changed_clients
        .iter()
        .map(|client| (&client.id, client))
        .collect();
    for client in file.clients.iter_mut().flatten() {
        if let Some(&new) = changed.get(&client.id) {
            client.clone_from(new);
        }
    }
    file.max_late_s = day.max_late_s.unwrap_or(file.max_late_s);
    if let Some(price) = day.late_per_min {
        file.prices.get_or_insert_default().late_per_min = price;
    }
    // An updated problem has dropped cancelled clients, and holds the day's matrix without their rows.
    let kept: HashSet<&String> = file.clients().iter().map(|client| &client.id).collect();
    let dropped = cancelled.iter().filter(|id| !kept.contains(*id)).count();
    let already_cut = dropped > 0
        && rows(&file.travel).is_some()
        && rows(&day.travel).is_some_and(|rows| rows > file.depots.len() + kept.len());
    if day.travel.is_some() && !already_cut {
        file.travel.clone_from(&day.travel);
    }
    Problem::new("the day's orders and travel", file).map(|merged| {
        Cow::Owned(Problem {
            name: problem.name.clone(),
            assumptions: problem.assumptions.clone(),
            reading: problem.reading.clone(),
            ..merged
        })
    })
}

/// The problem that a replanned day answers: new clients in, cancelled ones out, travel replaced.
/// `merged` comes from [`with_day`].
pub(crate) fn updated(merged: &Problem, plan: &Plan) -> Result<Problem> {
    let mut cancelled: HashSet<&String> = plan.day.iter().flat_map(|day| &day.cancelled).collect();
    // A shipment needs both its ends, and a waypoint needs its row of a matrix.
    for shipment in &merged.file.shipments {
        cancelled.remove(&shipment.from);
        cancelled.remove(&shipment.to);
    }
    if merged.has_matrix() {
        let waypoints = plan
            .routes
            .iter()
            .flat_map(|route| &route.legs)
            .flat_map(Leg::waypoints);
        waypoints
            .flat_map(|waypoint| &waypoint.at.client)
            .for_each(|id| _ = cancelled.remove(id));
    }
    let kept: Vec<usize> = (0..merged.clients.len())
        .filter(|&client| !cancelled.contains(&merged.file.clients()[client].id))
        .collect();
    with_clients(merged, &kept)
}

/// The problem with only these clients.
fn with_clients(problem: &Problem, clients: &[usize]) -> Result<Problem> {
    let mut file = problem.file.clone();
    file.clients = Some(
        clients
            .iter()
            .map(|&client| problem.file.clients()[client].clone())
            .collect(),
    );
    let sites: Vec<usize> = (0..problem.depots.len())
        .chain(clients.iter().map(|client| client + problem.depots.len()))
        .collect();
    let cut = |rows: &Matrix| {
        sites
            .iter()
            .map(|&from| sites.iter().map(|&to| rows[from][to]).collect())
            .collect()
    };
    if let Some(travel) = problem.file.travel.as_deref()
        && let (Some(distances_m), Some(durations_s)) = (&travel.distances_m, &travel.durations_s)
    {
        file.travel = Some(Arc::new(Travel {
            meta: travel.meta.clone(),
            speed_profile: travel.speed_profile.clone(),
            ..Travel::matrix(cut(distances_m), cut(durations_s))
        }));
    }
    Problem::part_of(problem, file)
}
