//! Chooses a path through the speed zones for each leg of a route: the cheapest ones that keep it
//! on time.

use bytemuck::{Pod, Zeroable};

use super::clock::{Clock, Timing};
use super::passage::Passage;
use crate::travel::leg::{Leg, Rates};
use crate::travel::streets::Objective;

/// Paths kept for a leg, from the cheapest to the fastest.
const PATHS: usize = 6;
/// Up to this many combinations of paths, a route tries them all.
const COMBINATIONS: usize = 512;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Path {
    leg: Leg,
    cost: f64,
    objective: Objective,
}

/// The paths that one leg may take.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Paths {
    paths: [Path; PATHS],
    sites: [u32; 2],
    count: u32,
    picked: u32,
}

impl Paths {
    /// The cheapest path alone.
    pub fn cheapest(
        sites: [usize; 2],
        (leg, objective): (Leg, Objective),
        rates: &Rates,
        load_kg: f64,
    ) -> Self {
        let path = Path {
            leg,
            cost: rates.of(&leg, load_kg),
            objective,
        };
        Self {
            paths: [path; PATHS],
            sites: sites.map(|site| site as u32),
            count: 1,
            picked: 0,
        }
    }

    pub fn sites(&self) -> [usize; 2] {
        self.sites.map(|site| site as usize)
    }

    /// What the picked path is best for, by which it can be found again.
    pub fn objective(&self) -> Objective {
        self.paths[self.picked as usize].objective
    }

    /// Fills in the lower convex hull of cost against time, by pricing time at the slope of each
    /// of its edges in turn (Aneja and Nair 1979).
    pub fn add_faster(
        &mut self,
        rates: &Rates,
        load_kg: f64,
        mut drive: impl FnMut(Objective) -> Leg,
    ) {
        let mut find = |objective| {
            let leg = drive(objective);
            Path {
                leg,
                cost: rates.of(&leg, load_kg),
                objective,
            }
        };
        let faster = |a: &Path, b: &Path| a.leg.seconds < b.leg.seconds - 1e-5;
        self.paths[1] = find(Objective::FASTEST);
        let mut count = 1 + usize::from(faster(&self.paths[1], &self.paths[0]));
        let mut gap = 1;
        while gap < count && count < PATHS {
            let (slow, fast) = (self.paths[gap - 1], self.paths[gap]);
            let slope = (fast.cost - slow.cost).max(0.0) / (slow.leg.seconds - fast.leg.seconds);
            let between = find(Objective::cheapest(rates, load_kg, slope));
            if faster(&between, &slow) && faster(&fast, &between) {
                self.paths.copy_within(gap..count, gap + 1);
                self.paths[gap] = between;
                count += 1;
            } else {
                gap += 1;
            }
        }
        self.count = count as u32;
    }
}

/// Picks a path for each leg, and leaves the passages with those legs and their times.
pub(super) fn pick(
    legs: &mut [Paths],
    passages: &mut [Passage],
    speed_factor: f64,
    clock: &mut Clock,
) {
    let mut judge = |legs: &[Paths]| {
        let mut driving = 0.0;
        for (index, (passage, paths)) in passages.iter_mut().zip(legs).enumerate() {
            let path = &paths.paths[paths.picked as usize];
            clock
                .duty
                .set_leg(index, passage, path.leg.at_speed(speed_factor));
            driving += path.cost;
        }
        let timing = clock.set(passages);
        Timing {
            cost: timing.cost + driving,
            ..timing
        }
    };
    let combinations = legs
        .iter()
        .map(|paths| paths.count as usize)
        .fold(1, usize::saturating_mul);
    if combinations <= COMBINATIONS {
        try_all(legs, combinations, &mut judge);
    } else {
        slow_down(legs, &mut judge);
    }
    judge(legs);
}

fn try_all(legs: &mut [Paths], combinations: usize, mut judge: impl FnMut(&[Paths]) -> Timing) {
    let set = |legs: &mut [Paths], mut combination: usize| {
        for paths in legs {
            paths.picked = combination as u32 % paths.count;
            combination /= paths.count as usize;
        }
    };
    let mut best = None;
    for combination in 0..combinations {
        set(legs, combination);
        let timing = judge(legs);
        if best.is_none_or(|(least, _)| timing < least) {
            best = Some((timing, combination));
        }
    }
    set(legs, best.map_or(0, |(_, combination)| combination));
}

/// Starts with every leg at its fastest, and slows down one leg at a time while that pays.
fn slow_down(legs: &mut [Paths], mut judge: impl FnMut(&[Paths]) -> Timing) {
    for paths in legs.iter_mut() {
        paths.picked = paths.count - 1;
    }
    let mut best = judge(legs);
    for _ in 1..PATHS {
        let before = best;
        for index in 0..legs.len() {
            let Some(slower) = legs[index].picked.checked_sub(1) else {
                continue;
            };
            legs[index].picked = slower;
            let timing = judge(legs);
            if timing <= best {
                best = timing;
            } else {
                legs[index].picked += 1;
            }
        }
        if best == before {
            break;
        }
    }
}
