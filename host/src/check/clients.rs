//! Accounts for every client.

use std::collections::HashSet;

use super::facts::Facts;
use super::faults::Faults;
use crate::domain::plan::{Route, Unserved};
use crate::words::quoted;

/// Each client is served, listed as unserved or cancelled, exactly once.
pub(super) fn check_coverage(
    facts: &Facts,
    routes: &[Route],
    unserved: &[Unserved],
    cancelled: &[String],
    faults: &mut Faults,
) {
    let cancelled: HashSet<&String> = cancelled.iter().collect();
    let unserved = unserved.iter().map(|entry| {
        let Unserved {
            client,
            reason: _,
            detail: _,
            meta: _,
        } = entry;
        client
    });
    let served = routes
        .iter()
        .flat_map(|route| &route.stops)
        .map(|stop| &stop.client);
    check_mentions(facts, served.chain(unserved), &cancelled, faults);
}

fn check_mentions<'p>(
    facts: &Facts,
    ids: impl Iterator<Item = &'p String>,
    cancelled: &HashSet<&String>,
    faults: &mut Faults,
) {
    let mut mentions = vec![0usize; facts.clients.len()];
    for id in ids {
        match facts.names.client_index.get(id) {
            _ if cancelled.contains(id) => faults.push(format!(
                "client {} has cancelled, but is still in the plan",
                quoted(id)
            )),
            Some(&client) => mentions[client] += 1,
            None => faults.push(format!("client {} is not in the problem", quoted(id))),
        }
    }
    for (client, times) in facts.names.file.clients().iter().zip(mentions) {
        match times {
            0 if !cancelled.contains(&client.id) => faults.push(format!(
                "client {} is on no route and is not listed as unserved",
                quoted(&client.id)
            )),
            0 | 1 => {}
            _ => faults.push(format!(
                "client {} appears {times} times, but must be served or unserved once",
                quoted(&client.id)
            )),
        }
    }
}
