//! The problem as it stands in mid-day: the morning's, plus new clients and travel.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::error::{Result, refuse};
use crate::formats::plan::DayRecord;
use crate::formats::problem::{Matrix, Travel};
use crate::words::quoted;
use crate::{Plan, Problem, State};

/// Takes the morning's problem, or one that [`updated`] made.
pub(crate) fn with_day<'p>(
    problem: &'p Problem,
    day: Option<&DayRecord>,
) -> Result<Cow<'p, Problem>> {
    let Some(day) = day.filter(|day| day.travel.is_some() || !day.new_clients.is_empty()) else {
        return Ok(Cow::Borrowed(problem));
    };
    let mut file = problem.file.clone();
    let cancelled: HashSet<&String> = day.cancelled.iter().collect();
    let rows = |travel: &Option<Travel>| {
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
            ..merged
        })
    })
}

/// The old plan's record of the day, with the snapshot's new clients, cancellations and travel added.
pub(super) fn record(problem: &Problem, plan: &Plan, state: &State) -> Result<DayRecord> {
    // Without `..`, so that a new key of the state does not compile until it is handled.
    let State {
        _schema,
        _version,
        name: _,
        now,
        // `Snapshot` reads these.
        routes: _,
        cancelled: now_cancelled,
        new_clients,
        travel,
        meta,
    } = state;
    let mut day = plan.day.clone().unwrap_or_default();
    if now.seconds < day.now_s {
        refuse!(
            "now is {}, but the plan was made at {}; send a later snapshot",
            crate::words::moment(now.seconds),
            crate::words::moment(day.now_s)
        );
    }
    (day.now_s, day.meta, day.changes) = (now.seconds, meta.clone(), Vec::new());
    let mut known: std::collections::HashMap<_, _> = problem
        .file
        .clients()
        .iter()
        .chain(plan.day.iter().flat_map(|day| &day.new_clients))
        .map(|client| (&client.id, client))
        .collect();
    for client in new_clients {
        match known.insert(&client.id, client) {
            None => day.new_clients.push(client.clone()),
            Some(old) if old == client => {}
            Some(_) => refuse!(
                "new_clients: {} is already a client, with other details; cancel it and give the new order its own id",
                quoted(&client.id)
            ),
        }
    }
    let mut cancelled: HashSet<String> = day.cancelled.iter().cloned().collect();
    for id in now_cancelled {
        if !known.contains_key(id) && !cancelled.contains(id) {
            refuse!(
                "cancelled: client {} is not in the problem; check the id",
                quoted(id)
            );
        }
        if cancelled.insert(id.clone()) {
            day.cancelled.push(id.clone());
        }
    }
    if let Some(travel) = travel
        .as_ref()
        .filter(|&travel| day.travel.as_ref() != Some(travel))
    {
        let (rows, sites) = (
            travel.distances_m.as_ref().map(Vec::len),
            problem.depots.len() + known.len(),
        );
        let dropped = day
            .new_clients
            .iter()
            .filter(|client| {
                cancelled.contains(&client.id) && !problem.client_index.contains_key(&client.id)
            })
            .count();
        if let Some(rows) = rows.filter(|&rows| rows != sites && rows != sites - dropped) {
            refuse!(
                "travel: the matrix has {rows} rows, but needs {sites}: the depots, the problem's clients, then the new clients, cancelled or not"
            );
        }
        day.travel = Some(travel.clone());
    }
    Ok(day)
}

/// The problem that a replanned day answers: new clients in, cancelled ones out, travel replaced.
pub(crate) fn updated(problem: &Problem, plan: &Plan) -> Result<Problem> {
    let merged = with_day(problem, plan.day.as_ref())?;
    let cancelled: HashSet<&String> = plan.day.iter().flat_map(|day| &day.cancelled).collect();
    let kept: Vec<usize> = (0..merged.clients.len())
        .filter(|&client| !cancelled.contains(&merged.file.clients()[client].id))
        .collect();
    with_clients(&merged, &kept)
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
    if let Some(travel) = &mut file.travel {
        (travel.distances_m, travel.durations_s) = (
            travel.distances_m.as_ref().map(cut),
            travel.durations_s.as_ref().map(cut),
        );
    }
    Problem::part_of(problem, file)
}
