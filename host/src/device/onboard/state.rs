//! A truck's log of events as a state, for the gateway's `replan`.

use greenhaul_core::onboard::message::{Event, EventKind, Item, Site, Summary};
use greenhaul_core::protocol::message::Reply;
use serde_json::{Map, Value, json};

use super::id;
use super::show::summary;
use crate::device::Session;
use crate::error::Result;

/// The day's labels, new pickups and events, in order.
pub(super) fn log(session: &mut Session) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for index in 0..u16::MAX {
        let Reply::Logged(item) = session.tell(&[Item::Log(index)])? else {
            break;
        };
        items.push(item);
    }
    Ok(items)
}

/// Those that were described and then opened by their event.
pub(super) fn pickups(log: &[Item]) -> Vec<&Site> {
    let (mut described, mut opened) = (None, Vec::new());
    for item in log {
        match item {
            Item::NewSite(site) => described = Some(site),
            Item::Event(event) if event.kind == EventKind::Pickup => {
                opened.extend(described.take())
            }
            _ => {}
        }
    }
    opened
}

fn labels(log: &[Item], of_units: bool) -> Vec<String> {
    let mut labels: Vec<_> = log
        .iter()
        .filter_map(|item| match item {
            Item::Label(label) if label.unit == of_units => Some((label.i, id(&label.name))),
            _ => None,
        })
        .collect();
    labels.dedup();
    labels.into_iter().map(|(_, id)| id).collect()
}

fn position([x, y]: [f64; 2], day: &Summary) -> Value {
    if day.globe {
        json!({"lat": y, "lon": x})
    } else {
        json!({"x": x, "y": y})
    }
}

fn client(site: &Site, units: &[String], day: &Summary) -> Value {
    let mut client = if day.matrix && site.at == [0.0; 2] {
        json!({})
    } else {
        position(site.at, day)
    };
    let windows: Vec<&[f64]> = site.windows.chunks_exact(2).collect();
    let amounts: Map<String, Value> = units
        .iter()
        .cloned()
        .zip(site.pickup_units.iter().map(|amount| json!(amount)))
        .collect();
    for (key, value, is_given) in [
        ("id", json!(id(&site.name)), true),
        ("pickup_kg", json!(site.pickup), true),
        ("pickup", json!(amounts), !amounts.is_empty()),
        ("service_s", json!(site.service), true),
        ("windows", json!(windows), !windows.is_empty()),
        ("max_late_s", json!(site.max_late), site.max_late > 0.0),
        ("priority", json!(site.priority), site.priority > 0),
        ("skip_cost", json!(site.skip_cost), site.skip_cost.is_some()),
    ] {
        if is_given {
            client[key] = value;
        }
    }
    client
}

/// The trips that have left. Like the truck, it takes what is reported late to have happened after what was known.
fn routes<'e>(
    events: impl Iterator<Item = &'e Event>,
    ids: &[String],
    day: &Summary,
) -> Vec<Value> {
    let (mut routes, mut seen_s, mut is_out) = (Vec::<Value>::new(), 0.0, false);
    for event in events {
        let moves = matches!(
            event.kind,
            EventKind::Left
                | EventKind::Served
                | EventKind::Failed
                | EventKind::Returned
                | EventKind::Position
        );
        if moves {
            seen_s = event.at.max(seen_s);
        }
        if moves && !std::mem::replace(&mut is_out, event.kind != EventKind::Returned) {
            routes.push(json!({"id": ids.get(routes.len()), "served": [], "failed": []}));
        }
        let Some(Value::Object(route)) = routes.last_mut() else {
            continue;
        };
        route.retain(|key, _| key != "position" && !(moves && key == "ready_at"));
        let mut visit = |list: &str| {
            route[list].as_array_mut().into_iter().for_each(|visits| {
                visits.push(json!({"client": id(&event.stop), "left_at": seen_s}))
            })
        };
        match (event.kind, &event.values[..]) {
            (EventKind::Served, _) => visit("served"),
            (EventKind::Failed, _) => visit("failed"),
            (EventKind::Left, _) => _ = route.insert("departed_at".into(), json!(seen_s)),
            (EventKind::Returned, _) => _ = route.insert("returned_at".into(), json!(seen_s)),
            (EventKind::Position, &[x, y]) => {
                _ = route.insert("position".into(), position([x, y], day))
            }
            (EventKind::Delay, &[seconds]) => {
                _ = route.insert("ready_at".into(), json!((event.at + seconds).max(seen_s)))
            }
            _ => {}
        }
    }
    routes
}

/// The state, and warnings about what a state cannot say.
pub(crate) fn state(session: &mut Session) -> Result<(Value, Vec<String>)> {
    let (day, log) = (summary(session)?, log(session)?);
    let events = || {
        log.iter().filter_map(|item| match item {
            Item::Event(event) => Some(event),
            _ => None,
        })
    };
    let of_kind = |kind| events().filter(move |event| event.kind == kind);
    let routes = routes(events(), &labels(&log, false), &day);
    let cancelled = of_kind(EventKind::Cancelled)
        .filter(|event| of_kind(EventKind::Served).all(|served| served.stop != event.stop));
    let state = json!({
        "version": 1,
        "now": events().map(|event| event.at).fold(0.0, f64::max),
        // That speaks for the other trucks, and must not speak for this one.
        "on_schedule": !routes.is_empty(),
        "routes": routes,
        "cancelled": cancelled.map(|event| id(&event.stop)).collect::<Value>(),
        "changed_clients": of_kind(EventKind::Window).map(|event| json!({"id": id(&event.stop), "window": event.values[..]})).collect::<Value>(),
        "new_clients": pickups(&log).into_iter().map(|site| client(site, &labels(&log, true), &day)).collect::<Value>(),
    });
    let traffic = of_kind(EventKind::Traffic)
        .next_back()
        .filter(|event| event.values[..] != [1.0]);
    let warnings = [
        traffic.map(|_| "the truck has reported other speeds; add them to the state as its travel"),
        (day.matrix && !pickups(&log).is_empty()).then_some(
            "the truck has new pickups; add a matrix with their rows to the state as its travel",
        ),
    ];
    Ok((
        state,
        warnings.into_iter().flatten().map(String::from).collect(),
    ))
}
