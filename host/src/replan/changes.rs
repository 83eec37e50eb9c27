//! Says in words what replanning changed.

use std::collections::{HashMap, HashSet};

use super::replanning::Replanning;
use crate::domain::plan::{Leg, Plan, Route};
use crate::words::{clock, count, kg, number, some_of};

fn owners(plan: &Plan) -> HashMap<&str, &str> {
    plan.routes
        .iter()
        .flat_map(|route| {
            route
                .stops
                .iter()
                .map(|stop| (stop.client.as_str(), route.id.as_str()))
        })
        .collect()
}

pub(super) fn describe(day: &Replanning, new: &Plan) -> Vec<String> {
    let old = &day.old;
    let (was_on, now_on) = (owners(old), owners(new));
    let before = old.day.clone().unwrap_or_default();
    let mut changes = Vec::new();
    if !day.record.has_travel_of(&before) {
        changes.push("Travel has changed for the rest of the day.".into());
    }
    let undelivered: HashMap<&str, (&str, f64)> = new
        .routes
        .iter()
        .filter(|route| !route.returned)
        .flat_map(|route| {
            route
                .undelivered
                .iter()
                .map(|goods| (goods.client.as_str(), (route.id.as_str(), goods.kg)))
        })
        .collect();
    let goods = |id: &str| {
        undelivered.get(id).map_or(String::new(), |(route, load)| {
            let goods = if *load > 0.0 {
                kg(*load)
            } else {
                "goods".into()
            };
            format!("; its {goods} stay on {route}")
        })
    };
    let [was_cancelled, is_cancelled] =
        [&before, &day.record].map(|day| day.cancelled.iter().collect::<HashSet<_>>());
    for id in day
        .record
        .cancelled
        .iter()
        .filter(|id| !was_cancelled.contains(id))
    {
        changes.push(format!("{id} has cancelled{}.", goods(id)));
    }
    for id in before
        .cancelled
        .iter()
        .filter(|id| !is_cancelled.contains(id))
    {
        changes.push(format!("{id} has taken its cancellation back."));
    }
    for (index, client) in day.record.changed_clients.iter().enumerate() {
        if before.changed_clients.get(index) != Some(client) {
            changes.push(format!("{} has changed its order.", client.id));
        }
    }
    if before.tolerances() != day.record.tolerances() {
        changes.push("The tolerances have changed for the rest of the day.".into());
    }
    let was_unserved: HashSet<&str> = old
        .unserved
        .iter()
        .map(|entry| entry.client.as_str())
        .collect();
    for entry in new
        .unserved
        .iter()
        .filter(|entry| !was_unserved.contains(entry.client.as_str()))
    {
        let lead = if was_on.contains_key(entry.client.as_str()) {
            "can no longer be served"
        } else if was_cancelled.contains(&entry.client) {
            "cannot be served"
        } else {
            "is new, but cannot be served"
        };
        changes.push(format!("{} {lead}: {}.", entry.client, entry.detail));
    }
    let old_routes: HashMap<&str, &Route> = old
        .routes
        .iter()
        .map(|route| (route.id.as_str(), route))
        .collect();
    for route in &new.routes {
        let earlier = old_routes.get(route.id.as_str()).copied();
        route_changes(day, earlier, route, &now_on, &mut changes);
        calls(earlier, route, &mut changes);
        for stop in &route.stops {
            let (id, at) = (stop.client.as_str(), clock(stop.start_s));
            match was_on.get(id) {
                Some(&from) if from != route.id && stop.done => {
                    changes.push(format!("{id} was served by {}, not by {from}.", route.id))
                }
                None if stop.done => changes.push(format!(
                    "{id} was served by {}, against the plan.",
                    route.id
                )),
                Some(&from) if from != route.id => {
                    changes.push(format!("{id} moves from {from} to {}, at {at}.", route.id))
                }
                Some(_) => {}
                None if was_unserved.contains(id) || was_cancelled.contains(&stop.client) => {
                    changes.push(format!("{id} is now served, by {} at {at}.", route.id))
                }
                None => changes.push(format!("{id} is new, and joins {} at {at}.", route.id)),
            }
        }
    }
    let kept: HashSet<&String> = new.routes.iter().map(|route| &route.id).collect();
    changes.extend(
        old.routes
            .iter()
            .filter(|route| !kept.contains(&route.id))
            .map(|route| format!("{} is no longer needed.", route.id)),
    );
    if changes.is_empty() {
        changes.push("Nothing changes: every route keeps its stops and their order.".into());
    }
    let (was, now) = (old.cost.total, new.cost.total);
    let lost = new
        .unserved
        .iter()
        .filter(|entry| was_on.contains_key(entry.client.as_str()))
        .count();
    changes.push(match now - was {
        // That would make a broken promise look like a saving.
        _ if lost > 0 => format!(
            "The day loses {}, so its cost of {now:.2} does not compare with {was:.2}.",
            count(lost, "promised stop")
        ),
        more if more >= 0.005 => {
            format!("The day costs {more:.2} more: {now:.2} instead of {was:.2}.")
        }
        less if less <= -0.005 => format!(
            "The day costs {:.2} less: {now:.2} instead of {was:.2}.",
            -less
        ),
        _ => format!("The day costs the same: {now:.2}."),
    });
    changes
}

/// Failed visits and transfers that the old plan does not have.
fn calls(earlier: Option<&Route>, route: &Route, changes: &mut Vec<String>) {
    let listed = |route: &Route| -> Vec<_> {
        route
            .legs
            .iter()
            .flat_map(Leg::calls)
            .map(|(call, words)| (call.clone(), words))
            .collect()
    };
    let mut known: Vec<String> = earlier
        .map(listed)
        .into_iter()
        .flatten()
        .map(|(_, words)| words)
        .collect();
    for (call, words) in listed(route) {
        match (
            known.iter().position(|other| *other == words),
            call.at.client.as_ref().zip(call.retry_s),
        ) {
            (Some(index), _) => _ = known.swap_remove(index),
            (_, Some((id, retry_s))) => changes.push(format!(
                "{} found nobody at {id}, which may be tried again from {}.",
                route.id,
                clock(retry_s)
            )),
            _ => changes.push(format!(
                "{} {} {words} at {}.",
                route.id,
                if call.done { "went to" } else { "is to" },
                clock(call.start_s)
            )),
        }
    }
}

fn route_changes(
    day: &Replanning,
    earlier: Option<&Route>,
    route: &Route,
    now_on: &HashMap<&str, &str>,
    changes: &mut Vec<String>,
) {
    let id = &route.id;
    let sets_out = format!(
        "{} from {} at {}",
        route
            .vehicle
            .clone()
            .unwrap_or(format!("a {}", route.vehicle_type)),
        route.depot,
        clock(route.depart_s)
    );
    let Some(earlier) = earlier else {
        return changes.push(format!("{id} is a new route: {sets_out}."));
    };
    if route.broken_down != earlier.broken_down {
        changes.push(format!(
            "{id} {}.",
            if route.broken_down {
                "has broken down and goes no further"
            } else {
                "is moving again"
            }
        ));
    }
    if route.stranded && !earlier.stranded {
        changes.push(format!("{id} has no road home from where it ends, so its way back is neither planned nor costed."));
    }
    if (&route.depot, &route.vehicle_type) != (&earlier.depot, &earlier.vehicle_type) {
        changes.push(format!("{id} is now {sets_out}."));
    }
    let stayed: Vec<&str> = earlier
        .stops
        .iter()
        .map(|stop| stop.client.as_str())
        .filter(|client| now_on.get(client) == Some(&id.as_str()))
        .collect();
    let planned: HashSet<&str> = stayed.iter().copied().collect();
    if route
        .stops
        .iter()
        .map(|stop| stop.client.as_str())
        .filter(|client| planned.contains(client))
        .ne(stayed)
    {
        let rest: Vec<&str> = route
            .stops
            .iter()
            .filter(|stop| !stop.done)
            .map(|stop| stop.client.as_str())
            .collect();
        changes.push(match rest[..] {
            [] => format!("{id} took its stops in another order."),
            _ => format!("{id} takes its stops in a new order: {}.", some_of(&rest)),
        });
    }
    let shift = route.return_s - earlier.return_s;
    let goes_home = |route: &Route| !route.broken_down && !route.stranded;
    if shift.abs() >= 60.0 && goes_home(route) && goes_home(earlier) {
        let closes = day.problem.depots
            [day.problem.depot_index[route.end_depot.as_ref().unwrap_or(&route.depot)]]
        .window[1];
        let after_hours = if route.return_s > closes + 1.0 {
            ", after its depot closes"
        } else {
            ""
        };
        let way = if shift > 0.0 { "later" } else { "earlier" };
        changes.push(format!(
            "{id} is back at {}, {} min {way}{after_hours}.",
            clock(route.return_s),
            number(shift.abs() / 60.0, 0)
        ));
    }
}
