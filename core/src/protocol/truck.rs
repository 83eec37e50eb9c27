//! Answers requests about a truck's day, and keeps that day in flash.
//!
//! The day in memory is only a copy. A job or another load takes its place, and it is then read from the flash again.

use core::iter::repeat;
use core::mem::MaybeUninit;

use bump_into::BumpInto;
use embedded_storage::nor_flash::NorFlash;

use super::message::{Command, Fault, Progress, Refusal, Reply, Request};
use super::server::{Closed, Line, Port, jobs};
use crate::onboard::message::{Item, Load, Summary};
use crate::onboard::store::{Store, is_logged};
use crate::onboard::{Schedule, TruckDay};

/// As [`serve`](super::serve), and keeps a truck's day in the first four erase units of `flash`.
/// `memory` needs [`STORAGE_WORDS`](super::STORAGE_WORDS) for the largest job or day.
pub fn serve_truck(port: &mut impl Port, flash: impl NorFlash, memory: &mut [MaybeUninit<u64>]) {
    let mut unit = Unit::new(port, flash);
    while unit.turn(memory).is_ok() {}
}

struct Unit<'p, P, F: NorFlash> {
    line: Line<'p, P>,
    store: Store<F>,
    /// A request that has been read and not answered.
    pending: Option<Request>,
    /// What the last event took until it was stored, and the last search.
    micros: [u32; 2],
}

/// The answer to a question about the day.
fn shown(
    schedule: &Schedule,
    item: &Item,
    searching: bool,
    [event_micros, search_micros]: [u32; 2],
) -> Option<Reply> {
    Some(match *item {
        Item::Summary => Reply::Summary(Summary {
            searching,
            event_micros,
            search_micros,
            ..schedule.summary()
        }),
        Item::Show(site) => schedule.entry(usize::from(site)).map_or_else(
            || Reply::Error(Refusal::invalid("no such site; see summary")),
            Reply::Entry,
        ),
        _ => return None,
    })
}

fn is_of_morning(item: &Item) -> bool {
    matches!(
        item,
        Item::Prices(_)
            | Item::Vehicle(_)
            | Item::Rules(_)
            | Item::Profile(_)
            | Item::Site(_)
            | Item::Zone(_)
            | Item::Roads(_)
            | Item::Label(_)
            | Item::Commit
    )
}

fn unknown_load() -> Refusal {
    Refusal::new(
        Fault::UnknownJob,
        format_args!("no such load; send it again from its start"),
    )
}

impl<'p, P: Port, F: NorFlash> Unit<'p, P, F> {
    #[inline(never)]
    fn new(port: &'p mut P, flash: F) -> Self {
        Self {
            line: Line::open(port, true),
            store: Store::new(flash),
            pending: None,
            micros: [0; 2],
        }
    }

    /// Gives the memory to a job, to a load or to the stored day, until a request needs another of them.
    fn turn(&mut self, memory: &mut [MaybeUninit<u64>]) -> Result<(), Closed> {
        match &self.pending {
            Some(Request {
                cmd: Command::Day(Item::Load(_)),
                ..
            }) => self.load(memory),
            Some(Request {
                cmd: Command::Begin(_),
                ..
            }) => {
                let storage = BumpInto::from_slice(memory);
                let storage = storage
                    .alloc_n_with(storage.available_spaces_for::<u64>(), repeat(0))
                    .unwrap_or_default();
                jobs(&mut self.line, storage, &mut self.pending)?;
                self.line.job = 0;
                Ok(())
            }
            _ => self.keep_day(memory),
        }
    }

    /// Leaves a request in `pending`, and returns its two numbers.
    #[inline(never)]
    fn wait(&mut self) -> Result<[u32; 2], Closed> {
        loop {
            match &self.pending {
                Some(request) => return Ok([request.seq, request.job]),
                None => self.pending = self.line.next(true)?,
            }
        }
    }

    #[inline(never)]
    fn answer(&mut self, reply: Result<Reply, Refusal>) {
        let seq = self.pending.take().map_or(0, |request| request.seq);
        self.line.send(seq, reply.unwrap_or_else(Reply::Error));
    }

    /// Takes a morning's items until they are committed, or another request cuts in.
    #[inline(never)]
    fn load(&mut self, memory: &mut [MaybeUninit<u64>]) -> Result<(), Closed> {
        let Some(Request {
            job,
            cmd: Command::Day(item @ Item::Load(load)),
            ..
        }) = &self.pending
        else {
            return Ok(());
        };
        let (id, mut begun) = (*job, TruckDay::new(load, memory));
        let stored = begun
            .as_mut()
            .map_err(|refusal| refusal.clone())
            .and_then(|day| self.store.append(item).map(|()| day));
        self.line.job = if stored.is_ok() { id } else { 0 };
        self.answer(stored.as_ref().map(|_| Reply::Ok).map_err(Clone::clone));
        let Ok(day) = stored else { return Ok(()) };
        loop {
            let [_, job] = self.wait()?;
            let (stored, is_last) = match &self.pending {
                Some(Request {
                    cmd: Command::Day(Item::Load(_)),
                    ..
                }) if job == id && id != 0 => (Ok(()), false),
                Some(Request {
                    cmd: Command::Day(item),
                    ..
                }) if job == id && is_of_morning(item) => (
                    day.add(item).and_then(|()| self.store.append(item)),
                    *item == Item::Commit,
                ),
                _ => break,
            };
            // After a refusal the memory may hold what the flash does not, so the load is given up.
            let is_lost = stored
                .as_ref()
                .is_err_and(|refusal| refusal.code != Fault::Missing);
            let is_committed = is_last && stored.is_ok();
            self.answer(stored.map(|()| Reply::Ok));
            if is_committed {
                return Ok(());
            } else if is_lost {
                break;
            }
        }
        self.line.job = 0;
        Ok(())
    }

    /// The head of the stored day, and where that lies.
    #[inline(never)]
    fn find_day(&mut self) -> Result<(Load, [usize; 2]), Refusal> {
        let (place, mut load) = (self.store.find_day()?, None);
        if let Some(place) = place {
            self.store.read(place, |_| true, &mut |item| {
                if let Item::Load(found) = item {
                    load = Some(found);
                }
                Ok(false)
            })?;
        }
        load.zip(place).ok_or_else(|| {
            Refusal::new(
                Fault::NoDay,
                format_args!("the device has no day; load one"),
            )
        })
    }

    /// Goes through the stored items again. Returns whether the last event still lacks its search.
    #[inline(never)]
    fn replay(&mut self, day: &mut TruckDay, place: [usize; 2]) -> Result<bool, Refusal> {
        let (port, mut needs_search) = (&mut *self.line.port, false);
        self.store.read(place, |_| true, &mut |item| {
            port.keep_alive();
            match item {
                Item::Load(_) => {}
                Item::Event(event) => needs_search = day.apply(&event).map(|_| true)?,
                Item::Order(order) => needs_search = day.adopt(&order).map(|()| false)?,
                // A refusal is not stored, so a pickup may seem to go on after it was given up.
                item @ (Item::NewSite(_) | Item::NewRoads(_)) => _ = day.add(&item),
                item => day.add(&item)?,
            }
            Ok(true)
        })?;
        Ok(needs_search)
    }

    /// Serves the stored day until a request needs the memory, or the memory and the flash may differ.
    #[inline(never)]
    fn keep_day(&mut self, memory: &mut [MaybeUninit<u64>]) -> Result<(), Closed> {
        let found = self.find_day();
        let place = found.as_ref().map_or([0; 2], |&(_, place)| place);
        let mut restored = found.and_then(|(load, _)| TruckDay::new(&load, memory));
        let mut needs_search = false;
        if let Ok(day) = &mut restored {
            match self.replay(day, place) {
                Ok(lacks_search) => needs_search = lacks_search,
                Err(refusal) => restored = Err(refusal),
            }
        }
        loop {
            if let Ok(day) = restored.as_mut()
                && needs_search
                && self.pending.as_ref().is_none_or(|request| {
                    matches!(request.cmd, Command::Day(Item::Summary | Item::Show(_)))
                })
            {
                needs_search = !self.search(day)?;
            }
            let [_, job] = self.wait()?;
            let reply = match (
                self.pending.as_ref().map(|request| &request.cmd),
                restored.as_mut(),
            ) {
                (Some(Command::Begin(_) | Command::Day(Item::Load(_))), _) => return Ok(()),
                (Some(Command::Day(Item::Commit)), Ok(_)) if job == self.line.job && job != 0 => {
                    Ok(Reply::Ok)
                }
                (Some(Command::Day(item)), _) if is_of_morning(item) => Err(unknown_load()),
                (Some(Command::Day(_)), Err(refusal)) => Err(refusal.clone()),
                (Some(Command::Day(_)), Ok(day)) => self.take(day, &mut needs_search),
                (Some(Command::Status), _) => Ok(self.line.status(Progress::default())),
                _ => Err(unknown_load()),
            };
            let may_differ = restored.is_ok()
                && reply
                    .as_ref()
                    .is_err_and(|refusal| matches!(refusal.code, Fault::Flash | Fault::Limit));
            self.answer(reply);
            if may_differ {
                return Ok(());
            }
        }
    }

    /// Answers the pending request. What changes the day is in the flash before that.
    #[inline(never)]
    fn take(&mut self, day: &mut TruckDay, needs_search: &mut bool) -> Result<Reply, Refusal> {
        let Some(Request {
            cmd: Command::Day(item),
            ..
        }) = &self.pending
        else {
            return Err(unknown_load());
        };
        match item {
            Item::Event(event) => {
                let began = self.line.port.micros();
                if day.apply(event)? {
                    self.store.append(item)?;
                    (self.micros[0], *needs_search) =
                        (self.line.port.micros().saturating_sub(began) as u32, true);
                    #[cfg(feature = "defmt")]
                    defmt::info!("event at {=u32} s stored", event.at as u32);
                }
                Ok(Reply::Ok)
            }
            &Item::Log(mut skipped) => {
                let (mut logged, place) = (Reply::Ok, self.store.find_day()?.unwrap_or_default());
                self.store
                    .read(place, is_logged, &mut |item| match skipped.checked_sub(1) {
                        Some(fewer) => {
                            skipped = fewer;
                            Ok(true)
                        }
                        None => {
                            logged = Reply::Logged(item);
                            Ok(false)
                        }
                    })?;
                Ok(logged)
            }
            item => match shown(day.schedule(), item, *needs_search, self.micros) {
                Some(reply) => Ok(reply),
                None => day
                    .add(item)
                    .and_then(|()| self.store.append(item))
                    .map(|()| Reply::Ok),
            },
        }
    }

    /// Searches, and answers questions meanwhile. Any other request ends it. Returns whether it has settled the order.
    #[inline(never)]
    fn search(&mut self, day: &mut TruckDay) -> Result<bool, Closed> {
        let (began, mut outcome) = (self.line.port.micros(), Ok(()));
        let found = day.search(None, &mut |schedule| {
            outcome = self.listen(schedule);
            outcome.is_ok() && self.pending.is_none()
        });
        outcome?;
        self.micros[1] = self.line.port.micros().saturating_sub(began) as u32;
        Ok(match found {
            Ok(Some(order)) => {
                self.keep(day, order);
                true
            }
            Ok(None) => false,
            // The day keeps its order, and its summary says whether that is sound.
            Err(_) => true,
        })
    }

    #[inline(never)]
    fn keep(&mut self, day: &mut TruckDay, order: crate::onboard::message::Order) {
        if self.store.append(&Item::Order(order.clone())).is_ok() {
            day.adopt(&order).ok();
        }
    }

    #[inline(never)]
    fn listen(&mut self, schedule: &Schedule) -> Result<(), Closed> {
        if self.pending.is_none() {
            self.pending = self.line.next(false)?;
        }
        if let Some(Request {
            cmd: Command::Day(item),
            ..
        }) = &self.pending
            && let Some(reply) = shown(schedule, item, true, self.micros)
        {
            self.answer(Ok(reply));
        }
        Ok(())
    }
}
