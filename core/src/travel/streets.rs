//! Cheapest paths through speed zones.
//!
//! Some cheapest path lies on the grid made of the zone borders and the lines through both ends,
//! so A* (Hart, Nilsson and Raphael 1968) on that grid is exact.

use bytemuck::{Pod, Zeroable};

use super::frontier::Frontier;
use super::leg::{Leg, Point, Rates};
use super::zone::Zone;
use crate::arena::Arena;

/// The `inflation` of a rough path.
const ROUGH_INFLATION: f32 = 1.8;

/// What a path should minimise: money per metre as a function of speed.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Objective {
    per_metre: f32,
    per_second: f32,
    per_drag: f32,
    /// Above 1, the search overrates the way that is left by this factor. It then looks at far fewer
    /// streets, and the path may cost more by as much, though it seldom does (Pohl 1970).
    inflation: f32,
}

impl Objective {
    /// Time, with distance to break ties.
    pub const FASTEST: Self = Self {
        per_metre: 1e-6,
        per_second: 1.0,
        per_drag: 0.0,
        inflation: 1.0,
    };

    /// The same, found quickly but not exactly.
    pub fn roughly(self) -> Self {
        Self {
            inflation: ROUGH_INFLATION,
            ..self
        }
    }

    /// Driving costs, with `time_price` as a further price per second.
    pub fn cheapest(rates: &Rates, load_kg: f64, time_price: f64) -> Self {
        let per_metre = rates.per_metre + rates.per_kg_metre * load_kg;
        let per_second = rates.per_second + rates.per_kg_second * load_kg;
        let total = per_metre + per_second + time_price + rates.per_drag;
        if total <= 0.0 {
            return Self::FASTEST;
        }
        Self {
            per_metre: (per_metre / total) as f32,
            // Of two paths that cost the same, take the faster.
            per_second: ((per_second + time_price) / total) as f32 + 1e-5,
            per_drag: (rates.per_drag / total) as f32,
            inflation: 1.0,
        }
    }
}

/// A grid line, with the strips of the border grid on either side of it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Line {
    at: f64,
    /// From the path's start, so that `f32` is precise enough.
    offset: f32,
    strips: [u16; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Crossing {
    cost: f32,
    /// The next crossing on the way to the path's end, and the zone whose speed leads there.
    onward: u16,
    zone: u8,
    settled: u8,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Speed {
    kmh: f64,
    metres_per_second: f32,
    /// Per km, for the path being sought.
    weight: f32,
}

pub(crate) struct Streets<'a> {
    /// Sorted and distinct, for x and y.
    borders: [&'a [f64]; 2],
    /// The innermost zone of each cell of the border grid; the outside counts as the last zone.
    cells: &'a [u8],
    speeds: &'a mut [Speed],
    lines: [&'a mut [Line]; 2],
    crossings: &'a mut [Crossing],
    frontier: Frontier<'a>,
}

impl<'a> Streets<'a> {
    pub fn new(outside_kmh: f64, zones: &[Zone], arena: &mut Arena<'a>) -> Self {
        let side = 2 * zones.len() + 2;
        let borders = [0, 1].map(|axis| distinct_borders(zones, axis, arena));
        let columns = borders[0].len() + 1;
        let cells = arena.take_with((side - 1) * (side - 1), |cell| {
            innermost(zones, borders, [cell % columns, cell / columns]) as u8
        });
        let speeds = arena.take_with(zones.len() + 1, |zone| {
            let kmh = zones.get(zone).map_or(outside_kmh, |zone| zone.speed_kmh);
            Speed {
                kmh,
                metres_per_second: (kmh / 3.6) as f32,
                weight: 0.0,
            }
        });
        Self {
            borders,
            cells,
            speeds,
            lines: [arena.take(side), arena.take(side)],
            crossings: arena.take(side * side),
            frontier: Frontier::new(side * side, arena),
        }
    }

    /// The best path for `objective`. Reports the end and speed (km/h) of each stretch, in order.
    pub fn drive(
        &mut self,
        from: Point,
        to: Point,
        objective: Objective,
        mut stretch: impl FnMut(Point, f64),
    ) -> Leg {
        let least = self.weigh(objective) * objective.inflation;
        let reach = self.longest_useful_detour(from, to, least);
        let [(columns, [x_from, x_to]), (rows, [y_from, y_to])] =
            [0, 1].map(|axis| self.lay_lines(axis, from[axis], to[axis], reach));
        let (start, end) = (y_from * columns + x_from, y_to * columns + x_to);
        self.explore([columns, rows], end, start, least);

        let point = |crossing: usize| {
            [
                self.lines[0][crossing % columns].at,
                self.lines[1][crossing / columns].at,
            ]
        };
        let (mut leg, mut corner, mut here) = (Leg::default(), from, start);
        while here != end {
            let Crossing { onward, zone, .. } = self.crossings[here];
            let (next, kmh) = (usize::from(onward), self.speeds[usize::from(zone)].kmh);
            let beyond = self.crossings[next];
            let straight_on =
                next != end && usize::from(beyond.onward) + here == 2 * next && beyond.zone == zone;
            if !straight_on {
                let reached = point(next);
                let metres =
                    ((reached[0] - corner[0]).abs() + (reached[1] - corner[1]).abs()) * 1000.0;
                let speed = kmh / 3.6;
                leg.metres += metres;
                leg.seconds += metres / speed;
                leg.drag += metres * speed * speed;
                stretch(reached, kmh);
                corner = reached;
            }
            here = next;
        }
        leg
    }

    /// Prices a km in each zone, and returns the least price.
    fn weigh(&mut self, objective: Objective) -> f32 {
        let mut least = f32::MAX;
        for zone in self.speeds.iter_mut() {
            let speed = zone.metres_per_second;
            zone.weight = objective.per_metre
                + objective.per_second / speed
                + objective.per_drag * speed * speed;
            least = least.min(zone.weight);
        }
        least
    }

    /// How far outside the box around both ends a path could stray and still beat staying inside.
    fn longest_useful_detour(&self, from: Point, to: Point, least: f32) -> f64 {
        let [columns, rows] = [0, 1].map(|axis| {
            let strip = |at: f64| self.borders[axis].partition_point(|&border| border < at);
            let (a, b) = (strip(from[axis]), strip(to[axis]));
            a.min(b)..a.max(b) + 1
        });
        let mut most = least;
        for row in rows {
            for column in columns.clone() {
                most = most.max(self.speeds[self.zone_of([column, row])].weight);
            }
        }
        ((from[0] - to[0]).abs() + (from[1] - to[1]).abs()) * f64::from((most / least - 1.0) * 0.5)
    }

    /// Returns the number of lines, and which of them pass through `from` and `to`.
    fn lay_lines(&mut self, axis: usize, from: f64, to: f64, reach: f64) -> (usize, [usize; 2]) {
        let borders = self.borders[axis];
        let ends = if from <= to { [from, to] } else { [to, from] };
        let mut border = borders.partition_point(|&at| at < ends[0] - reach);
        let (mut count, mut end, mut through) = (0, 0, [0; 2]);
        let furthest = ends[1] + reach;
        loop {
            let next_border = borders.get(border).copied().filter(|&at| at <= furthest);
            let at = match (next_border, ends.get(end)) {
                (Some(a), Some(&b)) => a.min(b),
                (Some(at), None) | (None, Some(&at)) => at,
                (None, None) => break,
            };
            let before = border;
            border += usize::from(next_border == Some(at));
            while ends.get(end) == Some(&at) {
                through[end] = count;
                end += 1;
            }
            self.lines[axis][count] = Line {
                at,
                offset: (at - from) as f32,
                strips: [before as u16, border as u16],
            };
            count += 1;
        }
        (
            count,
            if from <= to {
                through
            } else {
                [through[1], through[0]]
            },
        )
    }

    fn zone_of(&self, [column, row]: [usize; 2]) -> usize {
        usize::from(self.cells[row * (self.borders[0].len() + 1) + column])
    }

    /// Searches backwards from `end`, so that following `onward` from `start` gives the path.
    fn explore(&mut self, size: [usize; 2], end: usize, start: usize, least: f32) {
        let Self {
            borders,
            cells,
            speeds,
            lines,
            crossings,
            frontier,
        } = self;
        let (crossings, [columns, rows]) = (&mut crossings[..size[0] * size[1]], size);
        let (across, up) = (&lines[0][..columns], &lines[1][..rows]);
        crossings.fill(Crossing {
            cost: f32::INFINITY,
            ..Crossing::zeroed()
        });
        crossings[end].cost = 0.0;
        frontier.clear();
        frontier.push(end, 0.0);
        let zone_at = |column: u16, row: u16| {
            cells[usize::from(row) * (borders[0].len() + 1) + usize::from(column)]
        };
        while let Some(here) = frontier.pop().filter(|&here| here != start) {
            crossings[here].settled = 1;
            let (column, row, cost) = (here % columns, here / columns, crossings[here].cost);
            let ([west, east], [south, north]) = (across[column].strips, up[row].strips);
            let (north_west, north_east) = (zone_at(west, north), zone_at(east, north));
            let (south_west, south_east) = (zone_at(west, south), zone_at(east, south));
            // A street may be driven at the speed of either side.
            for (next_column, next_row, one, other) in [
                (column.wrapping_sub(1), row, south_west, north_west),
                (column + 1, row, south_east, north_east),
                (column, row.wrapping_sub(1), south_west, south_east),
                (column, row + 1, north_west, north_east),
            ] {
                let (Some(x), Some(y)) = (across.get(next_column), up.get(next_row)) else {
                    continue;
                };
                let weight = |zone: u8| speeds[usize::from(zone)].weight;
                let zone = if weight(other) < weight(one) {
                    other
                } else {
                    one
                };
                let length =
                    (x.offset - across[column].offset).abs() + (y.offset - up[row].offset).abs();
                let (there, cost) = (
                    next_row * columns + next_column,
                    cost + length * weight(zone),
                );
                let crossing = &mut crossings[there];
                if crossing.settled == 0 && cost < crossing.cost {
                    let estimate = cost + (x.offset.abs() + y.offset.abs()) * least;
                    if crossing.cost.is_infinite() {
                        frontier.push(there, estimate)
                    } else {
                        frontier.lower(there, estimate)
                    }
                    *crossing = Crossing {
                        cost,
                        onward: here as u16,
                        zone,
                        settled: 0,
                    };
                }
            }
        }
    }
}

fn distinct_borders<'a>(zones: &[Zone], axis: usize, arena: &mut Arena<'a>) -> &'a [f64] {
    let borders = arena.take::<f64>(2 * zones.len());
    let mut count = 0;
    let mut last = f64::NEG_INFINITY;
    for slot in borders.iter_mut() {
        let all = zones
            .iter()
            .flat_map(|zone| [zone.min[axis], zone.max[axis]]);
        let Some(next) = all.filter(|&at| at > last).reduce(f64::min) else {
            break;
        };
        (*slot, last) = (next, next);
        count += 1;
    }
    &borders[..count]
}

/// The smallest zone around a cell of the border grid, or `zones.len()` for none.
fn innermost(zones: &[Zone], borders: [&[f64]; 2], cell: [usize; 2]) -> usize {
    let covers = |zone: &Zone| {
        (0..2).all(|axis| {
            let low = borders[axis].get(cell[axis].wrapping_sub(1));
            let high = borders[axis].get(cell[axis]);
            low.is_some_and(|&at| zone.min[axis] <= at)
                && high.is_some_and(|&at| at <= zone.max[axis])
        })
    };
    let mut found = zones.len();
    for (index, zone) in zones.iter().enumerate() {
        if covers(zone) && zones.get(found).is_none_or(|outer| !zone.holds(outer)) {
            found = index;
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    extern crate std;
    use std::{vec, vec::Vec};

    /// Relaxes every street of a unit grid until nothing changes.
    fn least_cost(
        zones: &[Zone],
        from: [usize; 2],
        to: [usize; 2],
        weight: impl Fn(f64) -> f64,
    ) -> f64 {
        const SIDE: usize = 13;
        let speed = |x: f64, y: f64| {
            zones
                .iter()
                .rfind(|zone| {
                    zone.min[0] < x && x < zone.max[0] && zone.min[1] < y && y < zone.max[1]
                })
                .map_or(60.0, |zone| zone.speed_kmh)
        };
        let mut costs = [[f64::INFINITY; SIDE]; SIDE];
        costs[from[0]][from[1]] = 0.0;
        loop {
            let before = costs;
            for (x, y, [dx, dy]) in (0..SIDE * SIDE)
                .flat_map(|cell| [[1, 0], [0, 1]].map(|step| (cell / SIDE, cell % SIDE, step)))
            {
                if x + dx < SIDE && y + dy < SIDE {
                    let beside = |side: f64| {
                        weight(speed(
                            x as f64 + 0.5 * dx as f64 + side * dy as f64,
                            y as f64 + 0.5 * dy as f64 + side * dx as f64,
                        ))
                    };
                    let street = beside(0.5).min(beside(-0.5));
                    costs[x + dx][y + dy] = costs[x + dx][y + dy].min(costs[x][y] + street);
                    costs[x][y] = costs[x][y].min(costs[x + dx][y + dy] + street);
                }
            }
            if costs == before {
                return costs[to[0]][to[1]];
            }
        }
    }

    #[test]
    fn no_path_on_a_fine_grid_is_cheaper() {
        let rates = Rates {
            per_second: 0.010_3,
            per_metre: 4e-4,
            per_drag: 3e-6,
            per_kg_second: 0.0,
            per_kg_metre: 1e-7,
        };
        let mut random = Random::new(3, 0);
        for _ in 0..300 {
            let corners = [
                [1.0, 1.0, 8.0, 11.0],
                [2.0, 3.0, 6.0, 11.0],
                [3.0, 4.0, 5.0, 6.0],
                [8.0, 2.0, 11.0, 7.0],
            ];
            let zones: Vec<Zone> = corners
                .iter()
                .map(|c| {
                    Zone::new(
                        [c[0], c[1]],
                        [c[2], c[3]],
                        f64::from(random.between(5.0, 110.0)),
                    )
                })
                .collect();
            let [from, to] = [(); 2].map(|()| [random.below(13), random.below(13)]);
            let mut storage = vec![0; 1000];
            let mut streets = Streets::new(60.0, &zones, &mut Arena::new(&mut storage));
            let leg = streets.drive(
                from.map(|at| at as f64),
                to.map(|at| at as f64),
                Objective::cheapest(&rates, 2000.0, 0.0),
                |_, _| {},
            );
            let least = least_cost(&zones, from, to, |kmh| {
                rates.of(&Leg::steady(1000.0, 3600.0 / kmh), 2000.0)
            });
            assert!(
                (rates.of(&leg, 2000.0) - least).abs() <= 1e-5 * least,
                "{from:?} to {to:?}: {leg:?} costs more than {least}"
            );
        }
    }
}
