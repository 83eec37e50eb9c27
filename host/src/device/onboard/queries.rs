//! Asks a truck for the summary and the log of its day.

use std::time::{Duration, Instant};

use greenhaul_core::onboard::message::{EventKind, Item, Site, Summary};
use greenhaul_core::protocol::message::Reply;

use crate::device::session::{STALL_TIMEOUT, Session};
use crate::error::Result;

/// Between two questions about a search.
const PAUSE: Duration = Duration::from_millis(10);

/// As it stands, even in the middle of a search.
pub(super) fn summary(session: &mut Session) -> Result<Summary> {
    match session.tell(&[Item::Summary])? {
        Reply::Summary(summary) => Ok(summary),
        _ => Err(session.fault("it does not answer with its summary")),
    }
}

/// Once the device has finished its search.
pub(super) fn final_summary(session: &mut Session) -> Result<Summary> {
    let began = Instant::now();
    loop {
        match session.tell(&[Item::Summary])? {
            Reply::Summary(summary) if !summary.searching => return Ok(summary),
            Reply::Summary(_) if began.elapsed() < 5 * STALL_TIMEOUT => std::thread::sleep(PAUSE),
            _ => {
                return Err(session
                    .fault("it does not finish its search; load the day with fewer --iterations"));
            }
        }
    }
}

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

/// The new pickups in a log: those that were described and then opened by their event.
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
