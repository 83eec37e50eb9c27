//! The problem as it stands in mid-day: the morning's, plus new clients and travel.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use super::indexed::Problem;
use crate::domain::plan::{DayRecord, Plan};
use crate::domain::problem::{Matrix, Travel};
use crate::error::Result;

/// The problem with the day's new clients and travel. `problem` is the morning's, or one that [`updated`] made.
pub(crate) fn with_day<'p>(
    problem: &'p Problem,
    day: Option<&DayRecord>,
) -> Result<Cow<'p, Problem>> {
    let Some(day) = day.filter(|day| day.travel.is_some() || !day.new_clients.is_empty()) else {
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
    // An updated problem has dropped cancelled clients, and holds the day's matrix without their rows.
    let kept: HashSet<&String> = file.clients().iter().map(|client| &client.id).collect();
    let dropped = cancelled.iter().filter(|id| !kept.contains(*id)).count();
    let already_cut = dropped > 0
        && rows(&file.travel).is_some()
        && rows(&day.travel).is_some_and(|rows| rows > file.depots.len() + kept.len());
    if day.travel.is_some() && !already_cut {
        file.travel.clone_from(&day.travel);
    }
    Problem::new("the day's new clients and travel", file).map(|merged| {
        Cow::Owned(Problem {
            name: problem.name.clone(),
            assumptions: problem.assumptions.clone(),
            ..merged
        })
    })
}

/// The problem that a replanned day answers: new clients in, cancelled ones out, travel replaced.
/// `merged` comes from [`with_day`].
pub(crate) fn updated(merged: &Problem, plan: &Plan) -> Result<Problem> {
    let cancelled: HashSet<&String> = plan.day.iter().flat_map(|day| &day.cancelled).collect();
    let kept: Vec<usize> = (0..merged.clients.len())
        .filter(|&client| !cancelled.contains(&merged.file.clients()[client].id))
        .collect();
    with_clients(merged, &kept)
}

/// The problem with only these clients.
pub(crate) fn with_clients(problem: &Problem, clients: &[usize]) -> Result<Problem> {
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
            ..Travel::matrix(cut(distances_m), cut(durations_s))
        }));
    }
    Problem::part_of(problem, file)
}
