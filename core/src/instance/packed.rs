//! The legs of a small problem in four to six bytes a pair, which lets 100 clients fit a
//! microcontroller.
//!
//! Times are kept exactly. Length and drag follow from the one speed, from the matrix, or with
//! zones from two rounded mean speeds, which is close enough for paths that are estimates anyway.

use core::cell::Cell;

use super::arcs::Arc;
use super::nodes::Nodes;
use super::scale::Scale;
use crate::arena::Arena;
use crate::model::problem::Problem;
use crate::route::day;
use crate::travel::kind::Travel;
use crate::units::{Id, Node, Ticks};

/// With more nodes, a cache of some pairs is smaller.
const MOST_NODES: usize = 160;
/// With zones, the steps in which the mean speed and the mean squared speed are kept.
const SPEED_STEPS: u16 = 512;
const SQUARE_STEPS: u16 = 128;

enum Lengths<'a> {
    /// Metres per second.
    Steady(f32),
    Matrix {
        distances_m: &'a [f64],
        sites: &'a [u32],
        row_len: usize,
    },
    /// By pair, and the lowest and highest speed in metres per second.
    Zones(&'a [Cell<u16>], [f32; 2]),
}

pub(super) struct PackedLegs<'a> {
    /// One more than the ticks, so that 0 means not yet known.
    ticks: &'a [Cell<u32>],
    lengths: Lengths<'a>,
    seconds_per_tick: f32,
}

impl<'a> PackedLegs<'a> {
    /// `None` if the problem is too large, or has a place that its matrix lacks.
    pub fn new(
        problem: &Problem<'a>,
        nodes: &Nodes<'a>,
        time: Scale<Ticks>,
        arena: &mut Arena<'a>,
    ) -> Option<Self> {
        let is_in_matrix = !matches!(problem.travel, Travel::Matrix { .. })
            || day::places_off_site(problem).next().is_none();
        let count = Some(nodes.len()).filter(|&count| count <= MOST_NODES && is_in_matrix)?;
        let (triangle, metres_per_second) = (count * count.saturating_sub(1) / 2, |kmh: f64| {
            (kmh / 3.6) as f32
        });
        let (pairs, lengths) = match problem.travel {
            Travel::Straight(line) => {
                (triangle, Lengths::Steady(metres_per_second(line.speed_kmh)))
            }
            Travel::Matrix { distances_m, .. } => (
                count * count,
                Lengths::Matrix {
                    distances_m,
                    sites: nodes.sites,
                    row_len: problem.sites(),
                },
            ),
            Travel::Zones { .. } => {
                let range = problem.travel.zone_speeds()?.map(metres_per_second);
                (triangle, Lengths::Zones(arena.take_cells(triangle), range))
            }
        };
        Some(Self {
            ticks: arena.take_cells(pairs),
            lengths,
            seconds_per_tick: time.unit,
        })
    }

    /// Unless there is a matrix, the lower node must come first.
    #[inline]
    pub fn get(&self, ends: [Node; 2], find: impl FnOnce() -> Arc) -> Arc {
        let [from, to] = ends.map(Node::index);
        if from == to {
            return Arc::default();
        }
        let pair = match self.lengths {
            Lengths::Matrix { sites, .. } => from * sites.len() + to,
            _ => to * (to - 1) / 2 + from,
        };
        if self.ticks[pair].get() == 0 {
            self.store(pair, find());
        }
        let ticks = (self.ticks[pair].get() - 1) as i32;
        let seconds = ticks as f32 * self.seconds_per_tick;
        let (metres, square) = match self.lengths {
            _ if ticks == Arc::NO_ROAD.ticks => return Arc::NO_ROAD,
            Lengths::Steady(speed) => (speed * seconds, speed * speed),
            Lengths::Matrix {
                distances_m,
                sites,
                row_len,
            } => {
                let metres =
                    distances_m[sites[from] as usize * row_len + sites[to] as usize] as f32;
                let speed = if ticks > 0 { metres / seconds } else { 0.0 };
                (metres, speed * speed)
            }
            Lengths::Zones(speeds, range) => {
                let code = speeds[pair].get();
                let speed = from_step(code / SQUARE_STEPS, SPEED_STEPS, range);
                (
                    speed * seconds,
                    from_step(code % SQUARE_STEPS, SQUARE_STEPS, squares(range)),
                )
            }
        };
        Arc::new(metres, metres * square, ticks)
    }

    fn store(&self, pair: usize, arc: Arc) {
        self.ticks[pair].set(arc.ticks as u32 + 1);
        if let Lengths::Zones(speeds, range) = self.lengths {
            let speed = arc.metres / (arc.ticks as f32 * self.seconds_per_tick);
            let square = to_step(arc.drag / arc.metres, SQUARE_STEPS, squares(range));
            speeds[pair].set(to_step(speed, SPEED_STEPS, range) * SQUARE_STEPS + square);
        }
    }
}

#[inline]
fn squares([low, high]: [f32; 2]) -> [f32; 2] {
    [low * low, high * high]
}

/// The nearest of so many even steps across a range; the first if the value is not a number.
fn to_step(value: f32, steps: u16, [low, high]: [f32; 2]) -> u16 {
    (((value - low) / (high - low) * f32::from(steps - 1) + 0.5) as u16).min(steps - 1)
}

#[inline]
fn from_step(step: u16, steps: u16, [low, high]: [f32; 2]) -> f32 {
    low + (high - low) * f32::from(step) * (1.0 / f32::from(steps - 1))
}
