//! The legs that full pricing uses, worked out on first use and kept.
//!
//! With zones the search needs one path for a pair of sites. It takes the thrifty one where the
//! time that it loses cannot matter, and the fastest elsewhere, so it loses no feasible plan.

use core::cell::{Cell, RefCell};

use bytemuck::{Pod, Zeroable};

use crate::arena::Arena;
use crate::plan::instance::{ENDLESS, Instance};
use crate::travel::streets::Aim;
use crate::{Leg, Timetable, Travel};

const NO_ROAD: u32 = i32::MAX as u32;
const DRAG_BITS: u32 = 0x3ff;
/// The most pairs that get a place of their own; more share a hashed table.
const MOST_PAIRS: usize = 1 << 21;

/// A leg in the search's units.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hop {
    pub ticks: i64,
    pub metres: f32,
    pub seconds: f32,
    pub drag: f32,
    /// 1 where there is no road.
    pub faults: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// The bits of an `f32`. With zones the lowest ones hold the mean of v² instead, as a share of
    /// the greatest: that is what lets 100 clients fit a microcontroller, and paths are estimates here anyway.
    metres: u32,
    /// One more than the ticks, so that 0 means not yet known.
    ticks: u32,
}

pub(crate) struct Legs<'a> {
    entries: &'a [Cell<Entry>],
    /// When hashed, the pair that each entry holds.
    pairs: &'a [Cell<u32>],
    /// The row length, or 0 if both directions are alike and share an entry.
    row: usize,
    /// With zones, the v² that one step of an entry's share stands for.
    drag_unit: Option<f32>,
    seconds_per_tick: f32,
    thrifty: Aim,
    pub timetable: RefCell<Timetable<'a>>,
}

fn cells<'a, T: Pod>(arena: &mut Arena<'a>, len: usize) -> &'a [Cell<T>] {
    Cell::from_mut(arena.take(len)).as_slice_of_cells()
}

impl<'a> Legs<'a> {
    /// The timetable takes routes of up to `stops` stops.
    pub fn new(instance: &Instance<'a>, stops: usize, arena: &mut Arena<'a>) -> Self {
        let problem = &instance.problem;
        let sites = problem.sites();
        let row = if matches!(problem.travel, Travel::Matrix { .. }) {
            sites
        } else {
            0
        };
        let pairs = if row > 0 {
            sites * sites
        } else {
            sites * (sites + 1) / 2
        };
        let hashed = pairs > MOST_PAIRS;
        let len = if hashed {
            (sites * 256).next_power_of_two()
        } else {
            pairs
        };
        let top_speed = match problem.travel {
            Travel::Zones { speed_kmh, zones } => Some(
                zones
                    .iter()
                    .map(|zone| zone.speed_kmh)
                    .fold(speed_kmh, f64::max)
                    / 3.6,
            ),
            _ => None,
        };
        let (rates, load_kg) = Instance::reference(problem);
        Self {
            entries: cells(arena, len),
            pairs: cells(arena, if hashed { len } else { 0 }),
            row,
            drag_unit: top_speed.map(|speed| (speed * speed / f64::from(DRAG_BITS)) as f32),
            seconds_per_tick: instance.time.unscale(1) as f32,
            thrifty: Aim::cheapest(&rates, load_kg, 0.0),
            timetable: RefCell::new(Timetable::carve(problem, stops, arena)),
        }
    }

    #[inline(always)]
    pub fn get(&self, instance: &Instance, from: usize, to: usize) -> Hop {
        let (low, high) = (from.min(to), from.max(to));
        let pair = if self.row > 0 {
            from * self.row + to
        } else {
            high * (high + 1) / 2 + low
        };
        let (index, held) = if self.pairs.is_empty() {
            (pair, true)
        } else {
            let index = ((pair as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize
                & (self.pairs.len() - 1);
            (index, self.pairs[index].replace(pair as u32) == pair as u32)
        };
        let mut entry = self.entries[index].get();
        if entry.ticks == 0 || !held {
            entry = self.fill(
                instance,
                index,
                if self.row > 0 {
                    [from, to]
                } else {
                    [low, high]
                },
            );
        }
        let ticks = entry.ticks - 1;
        if ticks == NO_ROAD {
            return Hop {
                faults: 1,
                ..Hop::default()
            };
        }
        let seconds = ticks as f32 * self.seconds_per_tick;
        let metres = f32::from_bits(entry.metres);
        let speed_squared = match self.drag_unit {
            Some(unit) => (entry.metres & DRAG_BITS) as f32 * unit,
            None if ticks == 0 => 0.0,
            None => (metres / seconds) * (metres / seconds),
        };
        Hop {
            ticks: i64::from(ticks),
            metres,
            seconds,
            drag: metres * speed_squared,
            faults: 0,
        }
    }

    #[cold]
    #[inline(never)]
    fn fill(&self, instance: &Instance, index: usize, [from, to]: [usize; 2]) -> Entry {
        let mut timetable = self.timetable.borrow_mut();
        let mut find = |aim| timetable.leg(from, to, aim);
        let leg = if self.drag_unit.is_none() || !instance.timed {
            find(self.thrifty)
        } else {
            let harmless = |ticks| {
                unhurried(instance, from, to, ticks) && unhurried(instance, to, from, ticks)
            };
            let thrifty = if harmless(0) {
                find(self.thrifty)
            } else {
                None
            };
            thrifty
                .filter(|leg| harmless(instance.time.up(leg.seconds)))
                .or_else(|| find(Aim::FASTEST))
        };
        let ticks = leg.map_or(NO_ROAD, |leg| {
            instance.time.up(leg.seconds).min(i64::from(NO_ROAD)) as u32
        });
        let Leg { metres, drag, .. } = leg.unwrap_or_default();
        let (metres, drag) = (metres as f32, drag as f32);
        let share = |unit: f32| ((drag / (metres * unit) + 0.5) as u32).min(DRAG_BITS);
        let entry = Entry {
            metres: self.drag_unit.map_or(metres.to_bits(), |unit| {
                metres.to_bits() & !DRAG_BITS | share(unit)
            }),
            ticks: ticks + 1,
        };
        self.entries[index].set(entry);
        entry
    }
}

/// Whether taking `ticks` from one site to the other rules out no route that a faster path allows.
fn unhurried(instance: &Instance, from: usize, to: usize, ticks: i64) -> bool {
    let (a, b) = (&instance.sites[from], &instance.sites[to]);
    let shifts_limited = || {
        instance
            .vehicles
            .iter()
            .any(|vehicle| vehicle.longest < ENDLESS)
    };
    if a.opens + a.service > b.closes {
        true
    } else if from < instance.depots {
        instance.problem.day.is_none()
            && a.opens + ticks <= b.opens
            && (instance.fixed_departure || !shifts_limited())
    } else if to < instance.depots {
        !shifts_limited() && (b.closes == ENDLESS || a.closes + a.service + ticks <= b.closes)
    } else {
        a.closes + a.service + ticks <= b.opens
    }
}
