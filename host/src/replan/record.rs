//! Keeps the plan's record of what has happened to the problem since the morning.

use std::collections::HashSet;
use std::sync::Arc;

use crate::domain::plan::{DayRecord, Plan};
use crate::domain::state::State;
use crate::domain::time::require_valid;
use crate::error::{Result, refuse};
use crate::problem::Problem;
use crate::words::{moment, quoted};

/// The old plan's record of the day, with the snapshot's new clients, cancellations and travel added.
pub(super) fn extended(problem: &Problem, plan: &Plan, state: &State) -> Result<DayRecord> {
    // Without `..`, so that a new key of the state does not compile until it is handled.
    let State {
        _schema,
        _version,
        name: _,
        now_s,
        // `Snapshot` reads these.
        routes: _,
        cancelled: now_cancelled,
        new_clients,
        travel,
        shared_travel,
        meta,
    } = state;
    require_valid("now", *now_s)?;
    let mut day = plan.day.clone().unwrap_or_default();
    if *now_s < day.now_s {
        refuse!(
            "now is {}, but the plan was made at {}; send a later snapshot",
            moment(*now_s),
            moment(day.now_s)
        );
    }
    (day.now_s, day.meta, day.changes) = (*now_s, meta.clone(), Vec::new());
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
        .or(shared_travel.as_deref())
        .filter(|&travel| day.travel.as_deref() != Some(travel))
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
        day.travel = shared_travel
            .clone()
            .or_else(|| Some(Arc::new(travel.clone())));
    }
    Ok(day)
}
