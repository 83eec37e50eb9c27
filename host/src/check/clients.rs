//! Accounts for every client and its goods.

use std::collections::HashSet;

use super::facts::Facts;
use super::faults::Faults;
use crate::domain::plan::{Route, Undelivered, Unserved};
use crate::words::{kg, quoted};

/// Each client is served, listed as unserved or cancelled, once; and no goods are on two trucks.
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
    check_mentions(facts, served.chain(unserved.clone()), &cancelled, faults);
    check_undelivered(facts, routes, unserved.chain(cancelled).collect(), faults);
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

/// Only the goods of a client that is `not_visited` may return to a depot, and on one truck.
fn check_undelivered(
    facts: &Facts,
    routes: &[Route],
    mut not_visited: HashSet<&String>,
    faults: &mut Faults,
) {
    for goods in routes.iter().flat_map(|route| &route.undelivered) {
        let &Undelivered {
            ref client,
            kg: stated_kg,
        } = goods;
        // An updated problem no longer has its cancelled clients.
        let ordered = (facts.names.client_index.get(client))
            .map_or(stated_kg.abs(), |&index| facts.clients[index].delivery.kg);
        if !not_visited.remove(client) {
            faults.push(format!(
                "the goods of client {} ride home, but are also delivered or on another truck",
                quoted(client)
            ));
        } else if (stated_kg - ordered).abs() > 1e-6 {
            faults.push(format!(
                "{} of client {} ride home, but its delivery is {}",
                kg(stated_kg),
                quoted(client),
                kg(ordered)
            ));
        }
    }
}
