//! What a truck's display would show.

use greenhaul_core::onboard::message::{Item, Standing, Whereabouts};
use greenhaul_core::protocol::message::{Reply, ResetCause};
use serde::Serialize;

use super::encoding::id;
use super::queries::final_summary;
use crate::device::session::Session;
use crate::error::Result;
use crate::words::{clock, short_clock};

/// The open stops in order, with their times.
#[derive(Serialize)]
pub(crate) struct Shown {
    now_s: u32,
    truck: Whereabouts,
    stops: Vec<Stop>,
    return_s: u32,
    /// The route breaks no rule.
    sound: bool,
    unserved: Vec<String>,
    served: Vec<String>,
    cancelled: Vec<String>,
    /// The order of a new pickup's row and column.
    sites: Vec<String>,
    last_reset: ResetCause,
    event_micros: u32,
    search_micros: u32,
}

#[derive(Serialize)]
struct Stop {
    client: String,
    start_s: u32,
    /// So many reloads come before it.
    reloads: u8,
    late: bool,
}

impl Shown {
    pub fn read(session: &mut Session) -> Result<Self> {
        let (summary, mut entries) = (final_summary(session)?, Vec::new());
        for site in 0..u16::from(summary.depots) + u16::from(summary.stops) {
            let Reply::Entry(entry) = session.tell(&[Item::Show(site)])? else {
                return Err(session.fault("it does not answer with the stop that was asked for"));
            };
            entries.push(entry);
        }
        let sites = entries.iter().map(|entry| id(&entry.name)).collect();
        entries.sort_by_key(|entry| entry.rank);
        let having = |status| entries.iter().filter(move |entry| entry.status == status);
        let ids = |status| having(status).map(|entry| id(&entry.name)).collect();
        Ok(Self {
            now_s: summary.now,
            truck: summary.truck,
            return_s: summary.back,
            sound: summary.sound,
            stops: having(Standing::Planned)
                .map(|entry| Stop {
                    client: id(&entry.name),
                    start_s: entry.start,
                    reloads: entry.trip,
                    late: entry.late,
                })
                .collect(),
            unserved: ids(Standing::Unserved),
            served: ids(Standing::Served),
            cancelled: ids(Standing::Cancelled),
            sites,
            last_reset: session.limits.reset,
            event_micros: summary.event_micros,
            search_micros: summary.search_micros,
        })
    }

    /// Whether every stop that is wanted has a place on a sound route.
    pub fn is_whole(&self) -> bool {
        self.sound && self.unserved.is_empty()
    }

    pub fn text(&self) -> String {
        let truck = match self.truck {
            Whereabouts::AtDepot => "has not left",
            Whereabouts::UnderWay => "is under way",
            Whereabouts::Reloading => "is reloading",
            _ => "has ended its day",
        };
        let (mut text, mut reloads) = (
            format!(
                "At {} the truck {truck}, with {} served.\n",
                clock(self.now_s.into()),
                self.served.len()
            ),
            0,
        );
        for stop in &self.stops {
            if std::mem::replace(&mut reloads, stop.reloads) != stop.reloads {
                text += "         reload\n";
            }
            text += &format!(
                "  {}  {}{}\n",
                short_clock(stop.start_s.into()),
                stop.client,
                if stop.late { " (late)" } else { "" }
            );
        }
        text += &format!("  {}  end of the day\n", short_clock(self.return_s.into()));
        for (title, ids) in [
            ("Cannot be served", &self.unserved),
            ("Cancelled", &self.cancelled),
        ] {
            if !ids.is_empty() {
                text += &format!("{title}: {}\n", ids.join(", "));
            }
        }
        if !self.sound {
            text += "This route breaks a rule, and no better one was found.\n";
        }
        text
    }
}
