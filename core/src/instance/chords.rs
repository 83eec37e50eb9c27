//! Lower bounds on straight-line legs, from positions alone.
//!
//! Most gaps are ruled out by their detour. A square root tells that sooner than a table of legs
//! does, which seldom fits the processor's cache.

use super::nodes::Nodes;
use crate::arena::Arena;
use crate::model::problem::Problem;
use crate::table::Table;
use crate::travel::kind::Travel;
use crate::travel::straight::{EARTH_RADIUS_KM, Rounding};
use crate::units::{Id, Node};

/// In metres of road. On the globe it is in space, where a chord is never longer than its arc.
pub(crate) type Coordinates = [f32; 3];

pub(crate) struct Chords<'a> {
    pub positions: Table<'a, Node, Coordinates>,
    /// How many metres rounding may take off a leg, and add to it.
    pub rounded_off: f32,
    pub rounded_on: f32,
}

#[inline(always)]
pub(crate) fn chord([ax, ay, az]: Coordinates, [bx, by, bz]: Coordinates) -> f32 {
    libm::sqrtf((ax - bx) * (ax - bx) + (ay - by) * (ay - by) + (az - bz) * (az - bz))
}

impl<'a> Chords<'a> {
    /// `None` unless travel is on straight lines.
    pub fn new(problem: &Problem, nodes: &Nodes, arena: &mut Arena<'a>) -> Option<Self> {
        let Travel::Straight(line) = problem.travel else {
            return None;
        };
        let km = |site: usize| {
            let [x, y] = problem.position(site);
            if !line.geographic {
                return [x, y, 0.0];
            }
            let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
                (libm::sincos(x.to_radians()), libm::sincos(y.to_radians()));
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| part * EARTH_RADIUS_KM)
        };
        // From a site among the others, so that an `f32` is precise enough.
        let origin = km(problem.sites() - 1);
        let positions = Table::new(nodes.len(), arena, |node: Node| {
            let at = km(nodes.sites[node.index()] as usize);
            [0, 1, 2].map(|axis| ((at[axis] - origin[axis]) * 1000.0 * line.detour_factor) as f32)
        });
        let (off, on) = match line.rounding {
            Rounding::None => (0.0, 0.0),
            Rounding::Up(step) => (0.0, step),
            Rounding::Down(step) => (step, 0.0),
            Rounding::Nearest(step) => (step / 2.0, step / 2.0),
        };
        Some(Self {
            positions,
            rounded_off: off as f32 * 1000.0,
            rounded_on: on as f32 * 1000.0,
        })
    }
}
