//! Keeps the plan's record of what has happened to the problem since the morning.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde_json::{Value, json};

use super::call::Call;
use super::trucks::Fleet;
use crate::domain::day::DayRecord;
use crate::domain::plan::Plan;
use crate::domain::problem::Client;
use crate::domain::state::{ClientChange, State};
use crate::domain::time::require_valid;
use crate::error::{Result, refuse};
use crate::formats::json;
use crate::problem::Problem;
use crate::words::{moment, quoted};

/// Keys of a client that stand in for each other.
const RIVALS: [&str; 2] = ["window", "windows"];

/// The old plan's record of the day, with the snapshot's news added.
pub(super) fn extended(
    problem: &Problem,
    plan: &Plan,
    state: &State,
    change_cost: Option<f64>,
) -> Result<DayRecord> {
    // Without `..`, so that a new key of the state does not compile until it is handled.
    let State {
        _schema,
        _version,
        name: _,
        now_s,
        // `Fleet` reads these two.
        on_schedule,
        routes,
        cancelled: now_cancelled,
        restored,
        changed_clients,
        max_late_s,
        late_per_min,
        max_overtime_s,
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
    day.had_speed_profile |= !day
        .travel
        .as_deref()
        .unwrap_or(problem.travel())
        .speed_profile
        .is_empty();
    let news = json!([
        now_s,
        on_schedule,
        routes,
        now_cancelled,
        restored,
        new_clients,
        changed_clients,
        change_cost
    ]);
    day.fingerprint = Some(fingerprint(&news.to_string()));
    require_valid("max_late_s", max_late_s.unwrap_or(0.0))?;
    require_valid("max_overtime_s", max_overtime_s.unwrap_or(0.0))?;
    day.max_late_s = max_late_s.or(day.max_late_s);
    day.late_per_min = late_per_min.or(day.late_per_min);
    day.max_overtime_s = max_overtime_s.unwrap_or(day.max_overtime_s);
    let mut known: HashMap<_, _> = problem
        .file
        .clients()
        .iter()
        .chain(plan.day.iter().flat_map(|day| &day.new_clients))
        .map(|client| (&client.id, client))
        .collect();
    for client in new_clients {
        match known.insert(&client.id, client) {
            None => day.new_clients.push(client.clone()),
            Some(old)
                if old == client || changed_clients.iter().any(|change| change.id == client.id) => {
            }
            Some(_) => refuse!(
                "new_clients: {} is already a client, with other details; put those in changed_clients, or give the new order its own id",
                quoted(&client.id)
            ),
        }
    }
    let mut cancelled: HashSet<String> = day.cancelled.iter().cloned().collect();
    let restored: HashSet<&String> = restored.iter().collect();
    if let Some(id) = restored.iter().filter(|&&id| !known.contains_key(id)).min() {
        refuse!(
            "restored: client {} is not in the problem; check the id, and use the morning's problem, which still has it",
            quoted(id)
        );
    }
    day.cancelled.retain(|id| !restored.contains(id));
    cancelled.retain(|id| !restored.contains(id));
    let mut changed: HashMap<String, usize> = day
        .changed_clients
        .iter()
        .map(|client| client.id.clone())
        .zip(0..)
        .collect();
    for change in changed_clients {
        let place = format!("changed_clients: client {}", quoted(&change.id));
        let index = *changed
            .entry(change.id.clone())
            .or_insert(day.changed_clients.len());
        match (
            day.changed_clients
                .get(index)
                .or(known.get(&change.id).copied()),
            cancelled.contains(&change.id),
        ) {
            (Some(old), _) => {
                let new = with_change(old, change).map_err(|error| error.within(&place))?;
                if plan.roads.is_some()
                    && (new.lat, new.lon) != (old.lat, old.lon)
                    && travel.is_none()
                    && shared_travel.is_none()
                {
                    refuse!(
                        "{place} has moved, and the plan's roads do not lead there; name a --router, or give new travel"
                    );
                }
                day.changed_clients
                    .splice(index..(index + 1).min(day.changed_clients.len()), [new]);
            }
            (None, true) => _ = changed.remove(&change.id),
            (None, false) => refuse!("{place} is not in the problem; check the id"),
        }
    }
    for id in now_cancelled.iter().filter(|id| !restored.contains(id)) {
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

/// The 64-bit FNV-1a hash.
fn fingerprint(text: &str) -> String {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, mix))
}

fn with_change(client: &Client, change: &ClientChange) -> Result<Client> {
    let Value::Object(mut keys) = json!(client) else {
        return Ok(client.clone());
    };
    if RIVALS.iter().any(|&key| change.keys.contains_key(key)) {
        keys.retain(|key, _| !RIVALS.contains(&key.as_str()));
    }
    keys.extend(change.keys.clone());
    keys.retain(|_, value| !value.is_null());
    json::parse(&Value::Object(keys).to_string())
}

/// Goods cannot change on board, and a client that has been served cannot move.
pub(super) fn require_possible_changes(
    [earlier, problem]: [&Problem; 2],
    record: &DayRecord,
    old: &Plan,
    fleet: &Fleet,
) -> Result<()> {
    let done: HashSet<&String> = old
        .routes
        .iter()
        .flat_map(|route| &route.stops)
        .filter(|stop| stop.done)
        .map(|stop| &stop.client)
        .collect();
    let out = fleet.trips.iter().filter(|trip| {
        trip.has_left && trip.arrival().is_none() && !record.changed_clients.is_empty()
    });
    let on_board: HashMap<String, &String> = out
        .flat_map(|trip| {
            trip.cargo(problem)
                .into_iter()
                .map(|goods| (goods.client, &trip.route.id))
        })
        .collect();
    let served: HashSet<&String> = fleet
        .trips
        .iter()
        .flat_map(|trip| &trip.past)
        .filter_map(Call::served)
        .collect();
    for Client { id, .. } in &record.changed_clients {
        let (Some(&before), Some(&now)) =
            (earlier.client_index.get(id), problem.client_index.get(id))
        else {
            continue;
        };
        let place = format!("changed_clients: client {}", quoted(id));
        if done.contains(id)
            && served.contains(id)
            && earlier.clients[before].position != problem.clients[now].position
        {
            refuse!(
                "{place} has been served where it was; take its new position off, or give it a new order"
            );
        }
        if let Some(route) = on_board
            .get(id)
            .filter(|_| earlier.goods(before, false) != problem.goods(now, false))
        {
            refuse!(
                "{place} has its goods on route {} already, so its delivery cannot change; give what it needs beyond them as a new client",
                quoted(route)
            );
        }
    }
    Ok(())
}
