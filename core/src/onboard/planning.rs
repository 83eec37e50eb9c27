//! Times a truck's route, and searches for a better order.

use core::mem::MaybeUninit;

use super::loading::require;
use super::message::{Item, Load, Order, RELOAD};
use super::schedule::{NextLeg, Schedule};
use crate::arena::Arena;
use crate::model::day::OrderStatus;
use crate::model::problem::Problem;
use crate::model::progress::Place;
use crate::model::tolerance::GRACE_S;
use crate::protocol::lower::whole_s;
use crate::protocol::message::Refusal;
use crate::route::passage::Passage;
use crate::route::run::Run;
use crate::route::walk::{Walk, Walker};
use crate::search::driver::Search;
use crate::search::options::{Options, Status};
use crate::solution::outcome::Tour;
use crate::travel::leg::Leg;

/// Of the search after each event, unless the day says otherwise.
const ITERATIONS: u32 = 300;

/// One truck's day, in memory that the caller owns.
pub struct TruckDay<'m> {
    pub(super) schedule: Schedule<'m>,
    storage: &'m mut [u64],
    pub(super) is_committed: bool,
}

/// The route as the exact walk finds it, and the way to `site` at the travel's own speed.
fn walked<T>(
    problem: &Problem,
    route: &[u8],
    site: Option<usize>,
    storage: &mut [u64],
    read: impl FnOnce(Walk, Leg) -> T,
) -> Result<T, Refusal> {
    let mut arena = Arena::new(storage);
    let mut walker = Walker::new(problem, route.len(), &mut arena);
    arena.check()?;
    let here = problem.place(problem.sites());
    let free = site.and_then(|site| walker.fastest(problem, [here, Place::site(site)], |_, _| {}));
    let run = Run {
        trip: Some(0),
        ..Run::new(0, 0, &[])
    };
    let stops = route.iter().map(|&stop| {
        if stop == RELOAD {
            Run::RELOAD
        } else {
            u32::from(stop)
        }
    });
    Ok(read(
        walker.walk(problem, (run.shift(problem), 0), stops)?,
        free.unwrap_or_default(),
    ))
}

impl<'m> TruckDay<'m> {
    /// A day whose items are still to come.
    ///
    /// # Errors
    /// If it is past a limit, needs a rule that is missing, or does not fit in `memory`.
    #[inline(never)]
    pub fn new(load: &Load, memory: &'m mut [MaybeUninit<u64>]) -> Result<Self, Refusal> {
        let (schedule, storage) = Schedule::new(load, memory)?;
        Ok(Self {
            schedule,
            storage,
            is_committed: false,
        })
    }

    /// The stops in order, with their times.
    pub fn schedule(&self) -> &Schedule<'m> {
        &self.schedule
    }

    /// Takes an item that describes the morning, its commit, or a new pickup.
    ///
    /// # Errors
    /// If it is not valid, or comes out of turn. A new pickup that is refused must be described afresh.
    #[inline(never)]
    pub fn add(&mut self, item: &Item) -> Result<(), Refusal> {
        match item {
            Item::NewSite(_) | Item::NewRoads(_) => {
                require(self.is_committed, "the day has not been committed")?;
                self.schedule
                    .stage(item)
                    .inspect_err(|_| self.schedule.unstage())
            }
            Item::Load(_)
            | Item::Event(_)
            | Item::Order(_)
            | Item::Summary
            | Item::Show(_)
            | Item::Log(_) => Err(Refusal::invalid("that is no item of a day")),
            Item::Commit if self.is_committed => Ok(()),
            _ if self.is_committed => Err(Refusal::invalid(
                "the day is committed; only events and new pickups can change it",
            )),
            Item::Commit => {
                self.schedule.require_complete()?;
                self.require_room()?;
                self.retime().inspect(|()| self.is_committed = true)
            }
            _ => self.schedule.add(item),
        }
    }

    /// A day is refused in the morning, and not when an event needs a search that does not fit.
    #[inline(never)]
    fn require_room(&mut self) -> Result<(), Refusal> {
        let set_spare = |day: &mut Schedule, status| {
            day.orders[day.stops..]
                .iter_mut()
                .for_each(|order| order.status = status)
        };
        set_spare(&mut self.schedule, OrderStatus::Open);
        let words = Search::words(&self.schedule.problem(), &self.options(0));
        set_spare(&mut self.schedule, OrderStatus::Cancelled);
        Ok(crate::error::at_most(
            "words of storage",
            words?,
            self.storage.len(),
        )?)
    }

    #[inline(never)]
    pub(super) fn retime(&mut self) -> Result<(), Refusal> {
        let day = &mut self.schedule;
        day.rank();
        let (problem, site) = (day.problem(), day.next_site());
        let mut starts = heapless::Vec::<(u32, bool), { super::message::MOST_STOPS }>::new();
        let timed = walked(&problem, &day.route, site, self.storage, |walk, free| {
            let start = |(stop, _, passage): (usize, _, &Passage)| {
                (
                    whole_s(passage.start_s),
                    passage.late_s > 0.0
                        || passage.start_s > problem.latest_start_s(stop) + GRACE_S,
                )
            };
            starts.extend(walk.visits().map(start));
            let pauses = walk
                .pauses()
                .iter()
                .filter(|pause| pause.passage == 0)
                .map(|pause| [pause.start_s, pause.duration_s]);
            let mut next = NextLeg {
                passage: walk.passages()[0],
                site,
                free,
                ..NextLeg::default()
            };
            pauses.for_each(|pause| _ = next.pauses.push(pause));
            (
                next,
                walk.end_s(),
                day.route.is_empty() || walk.is_feasible(),
            )
        })?;
        (day.next, day.back_s, day.is_sound) = timed;
        if day.is_finished {
            day.back_s = day.progress.since_s;
        }
        for (&stop, start) in day.route.iter().filter(|&&stop| stop != RELOAD).zip(starts) {
            let card = &mut day.cards[day.depots.len() + usize::from(stop)];
            (card.start_s, card.is_late) = start;
        }
        Ok(())
    }

    fn options(&self, iterations: u32) -> Options<'static> {
        Options {
            seed: self.schedule.load.seed,
            iterations: Some(u64::from(iterations)),
            compact: true,
            ..Options::default()
        }
    }

    /// Searches for a better order for so many iterations, or the day's own number, and takes it.
    /// `goes_on` is asked after each, and may end the search early.
    ///
    /// # Errors
    /// If the day has not been committed, or its search does not fit in the memory.
    pub fn improve(
        &mut self,
        iterations: Option<u32>,
        goes_on: &mut dyn FnMut(&Schedule) -> bool,
    ) -> Result<(), Refusal> {
        let found = self.search(iterations, goes_on)?;
        found.map_or(Ok(()), |order| self.adopt(&order))
    }

    /// The best order found, which may be the present one. `None` if the search was ended before it had any.
    pub(crate) fn search(
        &mut self,
        iterations: Option<u32>,
        goes_on: &mut dyn FnMut(&Schedule) -> bool,
    ) -> Result<Option<Order>, Refusal> {
        require(self.is_committed, "the day has not been committed")?;
        let day = &self.schedule;
        if day.is_finished
            || day
                .orders
                .iter()
                .all(|order| order.status != OrderStatus::Open)
        {
            return Ok(Some(day.route.clone()));
        }
        let Some(found) = self.run_search(iterations, goes_on)? else {
            return Ok(None);
        };
        let day = &self.schedule;
        // The search rounds its times up, and so may lose a stop that lies exactly on a limit.
        let worth = |order: &Order| {
            let required = order
                .iter()
                .filter_map(|&stop| day.client_rules.get(usize::from(stop)))
                .filter(|rules| rules.skip_cost.is_none());
            required.fold((0, 0), |(priorities, count), rules| {
                (priorities + u32::from(rules.priority), count + 1)
            })
        };
        let is_sound = found.is_empty()
            || walked(&day.problem(), &found, None, self.storage, |walk, _| {
                walk.is_feasible()
            })?;
        let is_worse = !is_sound || (day.is_sound && worth(&found) < worth(&day.route));
        Ok(Some(if is_worse { day.route.clone() } else { found }))
    }

    #[inline(never)]
    fn run_search(
        &mut self,
        iterations: Option<u32>,
        goes_on: &mut dyn FnMut(&Schedule) -> bool,
    ) -> Result<Option<Order>, Refusal> {
        let options = self.options(
            iterations
                .or(self.schedule.load.iterations)
                .unwrap_or(ITERATIONS),
        );
        // Used where it lies, as moving it out would take its size again in stack.
        let mut started = Search::new(&self.schedule.problem(), &options, self.storage);
        let search = started.as_mut().map_err(|error| *error)?;
        let mut status = Status::Building;
        while status != Status::Done && goes_on(&self.schedule) {
            status = search.step(1, 0.0);
        }
        let stops = |tour: Tour| {
            tour.stops
                .wide()
                .take(Order::new().capacity())
                .map(|stop| u8::try_from(stop).unwrap_or(RELOAD))
                .collect()
        };
        Ok((status != Status::Building)
            .then(|| search.best().routes().next().map(stops).unwrap_or_default()))
    }

    pub(crate) fn adopt(&mut self, order: &Order) -> Result<(), Refusal> {
        let day = &mut self.schedule;
        let is_new = |(index, stop): (usize, &u8)| {
            *stop == RELOAD || (usize::from(*stop) < day.stops && !order[..index].contains(stop))
        };
        let reloads = order.iter().filter(|&&stop| stop == RELOAD).count();
        require(
            order.iter().enumerate().all(is_new) && reloads < super::message::MOST_TRIPS,
            "the order does not fit the day",
        )?;
        if day.route == *order {
            return Ok(());
        }
        day.route.clone_from(order);
        self.retime()
    }
}
