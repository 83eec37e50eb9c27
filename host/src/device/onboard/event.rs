//! An event as a user writes it, and the items that carry it to the truck.

use greenhaul_core::onboard::message::{self, EventKind, Item, Summary};
use serde::Deserialize;

use super::encoding::{id, name, times, trimmed};
use super::queries::{log, pickups, summary};
use crate::device::session::Session;
use crate::device::upload::{road_lines, with};
use crate::domain::problem::Client;
use crate::domain::site::Position;
use crate::domain::time::{Time, require_valid};
use crate::error::{Result, refuse};
use crate::formats::json;
use crate::words::quoted;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Event {
    at: Time,
    #[serde(default)]
    left: bool,
    #[serde(default)]
    returned: bool,
    served: Option<String>,
    failed: Option<String>,
    cancelled: Option<String>,
    pickup: Option<Client>,
    /// With a matrix: from the pickup to each site, and from each site to it.
    row: Option<Line>,
    column: Option<Line>,
    /// The stop whose `window` changes.
    client: Option<String>,
    window: Option<[Time; 2]>,
    delay_s: Option<f64>,
    #[serde(default, with = "crate::domain::state::position")]
    position: Option<Position>,
    speed_factor: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    distances_m: Vec<Option<f64>>,
    durations_s: Vec<Option<f64>>,
}

pub(crate) fn send(session: &mut Session, text: &str) -> Result<()> {
    let items = json::parse::<Event>(text)
        .and_then(|event| event.items(session))
        .map_err(|error| error.within("the event"))?;
    session.tell(&items).map(drop)
}

fn point(position: Position, day: &Summary) -> Result<[f64; 2]> {
    match (position, day.globe) {
        (Position::Plane { .. }, true) => refuse!("give lat and lon, as the problem does"),
        (Position::Geographic { .. }, false) => refuse!("give x and y, as the problem does"),
        _ => Ok(position.point()),
    }
}

impl Event {
    fn items(&self, session: &mut Session) -> Result<Vec<Item>> {
        require_valid("at", self.at.seconds)?;
        self.window
            .map_or(Ok(()), |[opens, _]| require_valid("window", opens.seconds))?;
        if self.client.is_some() != self.window.is_some() {
            refuse!("a changed window needs both client and window");
        } else if self.pickup.is_none() && (self.row.is_some() || self.column.is_some()) {
            refuse!("row and column go with a pickup");
        }
        let position = self
            .position
            .map(|position| point(position, &summary(session)?))
            .transpose()?;
        let (none, plain) = (&String::new(), |kind, stop| (kind, stop, Vec::new()));
        let mut news = [
            self.left.then(|| plain(EventKind::Left, none)),
            self.returned.then(|| plain(EventKind::Returned, none)),
            self.served.as_ref().map(|id| plain(EventKind::Served, id)),
            self.failed.as_ref().map(|id| plain(EventKind::Failed, id)),
            self.cancelled
                .as_ref()
                .map(|id| plain(EventKind::Cancelled, id)),
            self.pickup
                .as_ref()
                .map(|client| plain(EventKind::Pickup, &client.id)),
            self.client.as_ref().zip(self.window).map(|(id, ends)| {
                (
                    EventKind::Window,
                    id,
                    times(&[ends.map(|end| end.seconds)]).collect(),
                )
            }),
            self.delay_s
                .map(|seconds| (EventKind::Delay, none, vec![seconds])),
            position.map(|point| (EventKind::Position, none, point.into())),
            self.speed_factor
                .map(|factor| (EventKind::Traffic, none, vec![factor])),
        ]
        .into_iter()
        .flatten();
        let (kind, stop, values) = news.next().unwrap_or(plain(EventKind::Clock, none));
        if news.next().is_some() {
            refuse!("it says more than one thing; send each as an event of its own");
        }
        let mut items = self
            .pickup
            .as_ref()
            .map(|client| self.describe(session, client))
            .transpose()?
            .unwrap_or_default();
        items.push(Item::Event(with!(Event {
            at: self.at.seconds,
            kind: kind,
            stop: name(stop)?,
            values: values.into_iter().collect()
        })));
        Ok(items)
    }

    /// The items that come before a new pickup's event. There are none if the truck has it already.
    fn describe(&self, session: &mut Session, client: &Client) -> Result<Vec<Item>> {
        let (day, log) = (summary(session)?, log(session)?);
        if client.delivery_kg > 0.0
            || !client.delivery.is_empty()
            || !client.skills.is_empty()
            || client.release.is_some()
        {
            refuse!(
                "pickup: a truck that is out can take no new delivery, skills or release; take them off"
            );
        }
        let shares_setup = client.setup_s > 0.0 && client.location.is_some();
        if shares_setup || !client.service_per_type.is_empty() || !client.setup_per_type.is_empty()
        {
            refuse!(
                "pickup: a truck knows no times by vehicle type, and no setup that stops share; give its whole time as service_s"
            );
        }
        let mut amounts = [0.0; greenhaul_core::limits::UNITS];
        for (unit, &amount) in &client.pickup {
            let known = log.iter().find_map(|item| match item {
                Item::Label(label) if label.unit && id(&label.name) == *unit => {
                    Some(usize::from(label.i))
                }
                _ => None,
            });
            let Some(entry) = known.and_then(|index| amounts.get_mut(index)) else {
                refuse!("pickup: no vehicle type has a capacity in {}", quoted(unit))
            };
            *entry = amount;
        }
        let windows: Vec<[f64; 2]> = client
            .windows()
            .map(|window| [window.opens_s, window.closes_s])
            .collect();
        if windows.len() > greenhaul_core::limits::WINDOWS || client.priority > 100 {
            refuse!("pickup: it may have 8 windows and a priority of 100 at most");
        }
        let site = with!(Site {
            name: name(&client.id)?,
            at: match client.position() {
                None if day.matrix => [0.0; 2],
                None => refuse!("pickup: it has no position; give x and y, or lat and lon"),
                Some(position) => point(position, &day)?,
            },
            windows: times(&windows).collect(),
            pickup: client.pickup_kg,
            pickup_units: trimmed(&amounts).collect(),
            service: client.setup_s + client.service_s,
            max_late: client.max_late_s.unwrap_or(day.max_late.into()),
            priority: client.priority as u8,
            skip_cost: client.skip_cost,
        });
        if pickups(&log).contains(&&site) {
            return Ok(Vec::new());
        }
        let mut items = vec![Item::NewSite(site)];
        items.extend(self.roads(&day)?);
        Ok(items)
    }

    fn roads(&self, day: &Summary) -> Result<Vec<Item>> {
        let sites = usize::from(day.depots) + usize::from(day.stops);
        let fits = |line: &Line| line.distances_m.len() == sites && line.durations_s.len() == sites;
        let (metres, seconds) = match (&self.row, &self.column) {
            (None, None) if !day.matrix => return Ok(Vec::new()),
            _ if !day.matrix => refuse!("the day has no matrix; take row and column off"),
            (Some(row), Some(column)) if fits(row) && fits(column) => (
                [&row.distances_m[..], &column.distances_m].concat(),
                [&row.durations_s[..], &column.durations_s].concat(),
            ),
            _ => refuse!(
                "with a matrix, a pickup needs a row and a column, each with {sites} distances_m and durations_s, in the order of `sites` in `device show --json`"
            ),
        };
        Ok(road_lines(&metres, &seconds).map(Item::NewRoads).collect())
    }
}
