//! A truck's log of events as a state, for the gateway's `replan`.

use greenhaul_core::onboard::message::{Event, EventKind, Item, Site, Summary};
use serde_json::{Map, Value, json};

use super::encoding::id;
use super::queries::{final_summary, log, pickups};
use crate::device::session::Session;
use crate::error::Result;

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

/// One that never closes has only its opening.
fn window(times: &[f64]) -> Value {
    json!([times.first(), times.get(1)])
}

fn client(site: &Site, units: &[String], day: &Summary) -> Value {
    let mut client = if day.matrix && site.at == [0.0; 2] {
        json!({})
    } else {
        position(site.at, day)
    };
    let windows: Vec<Value> = site.windows.chunks(2).map(window).collect();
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
        (
            "max_late_s",
            json!(site.max_late),
            site.max_late != f64::from(day.max_late),
        ),
        ("priority", json!(site.priority), site.priority > 0),
        ("skip_cost", json!(site.skip_cost), site.skip_cost.is_some()),
    ] {
        if is_given {
            client[key] = value;
        }
    }
    client
}

/// What the log says of one trip.
#[derive(Default)]
struct Trip<'e> {
    departed_s: Option<f64>,
    returned_s: Option<f64>,
    visits: Vec<&'e Event>,
    /// The latest, unless the truck has been to a stop since.
    position: Option<&'e Event>,
    /// The start and the end of each since the truck last set off, in order and apart.
    delays: Vec<[f64; 2]>,
}

impl Trip<'_> {
    fn route(&self, id: Option<&String>, now_s: f64, day: &Summary) -> Value {
        let left_s = |visit: &Event| visit.at.max(self.departed_s.unwrap_or(0.0));
        let visits = |kind| {
            self.visits
                .iter()
                .filter(|visit| visit.kind == kind)
                .map(|visit| json!({"client": super::encoding::id(&visit.stop), "left_at": left_s(visit)}))
                .collect::<Value>()
        };
        let mut route = json!({"id": id, "served": visits(EventKind::Served), "failed": visits(EventKind::Failed)});
        let held_s = |from_s: f64, to_s: f64| {
            self.delays
                .iter()
                .map(|[start_s, end_s]| (end_s.min(to_s) - start_s.max(from_s)).max(0.0))
                .sum::<f64>()
        };
        // A position holds now if the truck has stood still since.
        let position = self
            .position
            .filter(|seen| held_s(seen.at, now_s) >= now_s - seen.at);
        // Otherwise, the time that it has stood is as if it had set off later.
        let set_off_s = self
            .visits
            .last()
            .map(|visit| left_s(visit))
            .or(self.departed_s)
            .filter(|_| position.is_none());
        let ready_s = set_off_s
            .filter(|&time_s| held_s(time_s, now_s) > 0.0)
            .map(|time_s| time_s + held_s(time_s, now_s));
        let ahead_s = Some(held_s(now_s, f64::INFINITY)).filter(|&seconds| seconds > 0.0);
        let (ready_s, delay_s) = if position.is_some() {
            (ahead_s.map(|seconds| now_s + seconds), None)
        } else {
            (ready_s, ahead_s)
        };
        for (key, time_s) in [
            ("departed_at", self.departed_s),
            ("returned_at", self.returned_s),
            ("ready_at", ready_s),
            ("delay_s", delay_s),
        ] {
            if let Some(time_s) = time_s {
                route[key] = json!(time_s);
            }
        }
        if let Some(&[x, y]) = position.map(|seen| &seen.values[..]) {
            route["position"] = self::position([x, y], day);
        }
        route
    }
}

/// The trips that have left.
fn trips<'e>(events: impl Iterator<Item = &'e Event>) -> Vec<Trip<'e>> {
    use EventKind::{Delay, Failed, Left, Position, Returned, Served};
    let (mut trips, mut seen_s) = (Vec::<Trip>::new(), 0.0_f64);
    for event in events {
        let is_visit = matches!(event.kind, Served | Failed);
        let is_over = |trip: &Trip| {
            trip.returned_s
                .is_some_and(|time_s| !is_visit || time_s <= event.at)
        };
        let moves = is_visit || matches!(event.kind, Left | Returned | Position);
        if moves && trips.iter().all(is_over) {
            trips.push(Trip::default());
        }
        let Some(trip) = trips.iter_mut().find(|trip| !is_over(trip)) else {
            continue;
        };
        if moves && event.at >= seen_s {
            seen_s = event.at;
            trip.position = None;
            if event.kind != Position {
                trip.delays.clear();
            }
        }
        match (event.kind, &event.values[..]) {
            (Served | Failed, _) => trip.visits.insert(
                trip.visits.partition_point(|visit| visit.at <= event.at),
                event,
            ),
            (Left, _) => trip.departed_s = Some(seen_s),
            (Returned, _) => {
                (trip.returned_s, trip.position, trip.delays) = (Some(seen_s), None, Vec::new())
            }
            (Position, _) => {
                trip.position = Some(event);
                trip.delays
                    .iter_mut()
                    .for_each(|delay| *delay = delay.map(|time_s| time_s.min(event.at)));
            }
            (Delay, &[seconds]) => {
                let start_s = trip
                    .delays
                    .last()
                    .map_or(event.at, |delay| delay[1].max(event.at));
                trip.delays.push([start_s, start_s.max(event.at + seconds)]);
            }
            _ => {}
        }
    }
    trips
}

/// The state, and warnings about what a state cannot say.
pub(crate) fn state(session: &mut Session) -> Result<(Value, Vec<String>)> {
    let (day, log) = (final_summary(session)?, log(session)?);
    let events = || {
        log.iter().filter_map(|item| match item {
            Item::Event(event) => Some(event),
            _ => None,
        })
    };
    let of_kind = |kind| events().filter(move |event| event.kind == kind);
    let (now_s, ids, trips) = (
        events().map(|event| event.at).fold(0.0, f64::max),
        labels(&log, false),
        trips(events()),
    );
    let mut routes: Vec<Value> = trips
        .iter()
        .enumerate()
        .map(|(index, trip)| trip.route(ids.get(index), now_s, &day))
        .collect();
    // If its next trip were not listed, it would be taken to have left on schedule.
    if let Some(id) = ids
        .get(trips.len())
        .filter(|_| trips.iter().all(|trip| trip.returned_s.is_some()))
    {
        let back_s = trips.last().and_then(|trip| trip.returned_s).unwrap_or(0.0);
        let delays = of_kind(EventKind::Delay).filter(|delay| delay.at >= back_s);
        let ready_s = delays
            .map(|delay| delay.at + delay.values.iter().sum::<f64>())
            .fold(now_s, f64::max);
        routes.push(json!({"id": id, "at_depot": true, "delay_s": ready_s - now_s}));
    }
    let cancelled = of_kind(EventKind::Cancelled)
        .filter(|event| of_kind(EventKind::Served).all(|served| served.stop != event.stop));
    let state = json!({
        "version": 1,
        "now": now_s,
        "on_schedule": true,
        "routes": routes,
        "cancelled": cancelled.map(|event| id(&event.stop)).collect::<Value>(),
        "changed_clients": of_kind(EventKind::Window).map(|event| json!({"id": id(&event.stop), "window": window(&event.values)})).collect::<Value>(),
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
