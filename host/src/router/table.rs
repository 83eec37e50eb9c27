//! Fills a matrix from the cache, and asks for the rest in tiles that the router takes.

use std::collections::{BTreeMap, BTreeSet};

use greenhaul_core::Point;

use super::cache::{Key, TO_ROAD, key, point, rounded};
use super::protocol::{Answer, Cell, Failure};
use super::{Router, Watch};
use crate::domain::problem::Travel;
use crate::error::{Error, Result, refuse};
use crate::formats::osrm::{FAR_KM, mend_negatives};
use crate::words::{count, number, quoted, some_of};

/// A point further than this from any road is off the map, and no truck is sent to the map's edge for it.
const OFF_THE_MAP_KM: f64 = 5.0;

/// A replanned day with two such matrices still fits the limit on a file's size.
const MOST_SITES: usize = 2_500;

/// The points of one request, as indexes.
type Tile<'t> = [&'t [usize]; 2];

/// The cells between distinct points. The last column is each point's way to its road.
struct Filling<'f> {
    router: &'f mut Router,
    watch: Watch<'f>,
    keys: Vec<Key>,
    cells: Vec<Vec<Option<Cell>>>,
    /// The most sources, and the most targets, that the router is known to take.
    side: usize,
    /// Of the cells that are being asked for.
    done: usize,
    wanted: usize,
}

impl Router {
    /// The matrix between named points.
    pub fn travel(&mut self, sites: &[(String, Point)], watch: Watch) -> Result<Travel> {
        if sites.len() > MOST_SITES {
            refuse!(
                "{} sites, but a road matrix may have {}; split the problem, or leave --router out",
                sites.len(),
                MOST_SITES
            );
        }
        let mut keys = Vec::from_iter(
            sites
                .iter()
                .map(|&(_, at)| key(at))
                .collect::<BTreeSet<_>>(),
        );
        let indexes: Vec<usize> = sites
            .iter()
            .map(|&(_, at)| keys.partition_point(|&own| own < key(at)))
            .collect();
        let points = keys.len();
        keys.push(TO_ROAD);
        let known = |&from: &Key| {
            let row = self.cache.row(from);
            keys.iter().map(|to| row.get(to).copied()).collect()
        };
        let (cells, side) = (
            keys[..points].iter().map(known).collect(),
            self.protocol.tile_side(),
        );
        let mut filling = Filling {
            router: self,
            watch,
            keys,
            cells,
            side,
            done: 0,
            wanted: 0,
        };
        filling.fill()?;
        let road_km: Vec<Option<f64>> = indexes
            .iter()
            .map(|&index| filling.road_km(index))
            .collect();
        if road_km.iter().all(Option::is_none) {
            refuse!(
                "every site is off the router's map; check the map, and that lat and lon are not swapped"
            );
        }
        let cell = |from: usize, to: usize| match filling.cells[from][to] {
            _ if from == to && filling.road_km(from).is_some() => Cell {
                way: Some([0.0; 2]),
                is_guess: false,
            },
            cell => cell.unwrap_or_default(),
        };
        let [mut distances_m, mut durations_s] = [0, 1].map(|figure| {
            let value = |from: usize, to: usize| {
                if from == to {
                    Some(0.0)
                } else {
                    cell(indexes[from], indexes[to]).way.map(|way| way[figure])
                }
            };
            (0..sites.len())
                .map(|from| (0..sites.len()).map(|to| value(from, to)).collect())
                .collect()
        });
        let guesses = indexes
            .iter()
            .flat_map(|&from| indexes.iter().filter(move |&&to| cell(from, to).is_guess))
            .count();
        let ids: Vec<&String> = sites.iter().map(|(id, _)| id).collect();
        self.warnings.extend(
            mend_negatives(&ids, [&mut distances_m, &mut durations_s])
                .map_err(|error| error.within("the router's table"))?,
        );
        self.warn_of_points(&ids, &road_km);
        self.warnings.extend((guesses > 0).then(|| {
            format!(
                "the router found no road for {}, and guessed from a straight line",
                count(guesses, "leg")
            )
        }));
        self.warnings.extend(self.cache.take_warning());
        Ok(Travel::matrix(distances_m, durations_s))
    }

    fn warn_of_points(&mut self, ids: &[&String], road_km: &[Option<f64>]) {
        let (mut far, mut off) = (Vec::new(), Vec::new());
        for (id, km) in ids.iter().zip(road_km) {
            match *km {
                None => off.push(quoted(id)),
                Some(km) if km > FAR_KM => {
                    far.push(format!("{} ({} km)", quoted(id), number(km, 1)))
                }
                Some(_) => {}
            }
        }
        for (names, words) in [
            (off, "off the router's map, and so not reached"),
            (far, "far from the nearest road, where the truck is sent"),
        ] {
            if !names.is_empty() {
                self.warnings
                    .push(format!("{words}: {}; check the positions", some_of(&names)));
            }
        }
    }
}

impl Filling<'_> {
    /// `None` if the point is off the map.
    fn road_km(&self, index: usize) -> Option<f64> {
        let [metres, _] = self.cells[index][self.cells.len()]?.way?;
        Some(metres / 1000.0).filter(|&km| km <= OFF_THE_MAP_KM)
    }

    fn fill(&mut self) -> Result<()> {
        let to_road = self.cells.len();
        let unlocated: Vec<usize> = (0..to_road)
            .filter(|&index| self.cells[index][to_road].is_none())
            .collect();
        self.fill_block([&unlocated, &[to_road]])?;
        let on_map: Vec<usize> = (0..to_road)
            .filter(|&index| self.road_km(index).is_some())
            .collect();
        // Rows that lack the same columns make a block. One new order gives two: its row, and its column.
        let mut blocks: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for &from in &on_map {
            let missing = on_map
                .iter()
                .copied()
                .filter(|&to| self.cells[from][to].is_none());
            blocks.entry(missing.collect()).or_default().push(from);
        }
        (self.done, self.wanted) = (
            0,
            blocks
                .iter()
                .map(|(targets, sources)| targets.len() * sources.len())
                .sum(),
        );
        blocks
            .iter()
            .filter(|(targets, _)| !targets.is_empty())
            .try_for_each(|(targets, sources)| self.fill_block([sources, targets]))
    }

    /// What has come is kept even on a failure, so that the next run goes on from there.
    fn fill_block(&mut self, [sources, targets]: Tile) -> Result<()> {
        sources.chunks(self.side).try_for_each(|band| {
            let filled = self.fill_tile([band, targets]);
            for &from in band {
                let cells: Vec<_> = targets
                    .iter()
                    .filter_map(|&to| Some((self.keys[to], self.cells[from][to]?)))
                    .collect();
                if !cells.is_empty() {
                    self.router.cache.keep_cells(self.keys[from], &cells);
                }
            }
            filled
        })
    }

    fn fill_tile(&mut self, tile @ [sources, targets]: Tile) -> Result<()> {
        let longest = sources.len().max(targets.len());
        if longest > self.side {
            return self.fill_parts(tile, self.side);
        } else if !(self.watch)(self.done.min(self.wanted), self.wanted) {
            return Err(Error::input("stopped while the router was being asked"));
        }
        let rows = match self.ask(tile) {
            Ok(rows)
                if rows.len() == sources.len()
                    && rows.iter().all(|row| row.len() == targets.len()) =>
            {
                rows
            }
            Ok(_) => {
                return Err(Error::environment(
                    "the router's table has another size than was asked for; check the kind and the URL in --router",
                ));
            }
            Err(Failure::Fatal(error)) => return Err(error),
            Err(Failure::TooBig) if longest == 1 => {
                return Err(Error::environment(
                    "the router refuses a table of one cell as too big; raise its limit",
                ));
            }
            Err(Failure::TooBig) => {
                self.side = longest.div_ceil(2);
                return self.fill_tile(tile);
            }
            Err(Failure::NoRoad) if longest == 1 => vec![vec![Cell::default()]],
            // One bad point fails the whole request, so it is found by halving.
            Err(Failure::NoRoad) => return self.fill_parts(tile, longest.div_ceil(2)),
        };
        for (&from, row) in sources.iter().zip(rows) {
            targets
                .iter()
                .zip(row)
                .for_each(|(&to, cell)| self.cells[from][to] = Some(rounded(cell)));
        }
        self.done += sources.len() * targets.len();
        Ok(())
    }

    fn fill_parts(&mut self, [sources, targets]: Tile, side: usize) -> Result<()> {
        sources.chunks(side).try_for_each(|sources| {
            targets
                .chunks(side)
                .try_for_each(|targets| self.fill_tile([sources, targets]))
        })
    }

    fn ask(&self, tile: Tile) -> Answer<Vec<Vec<Cell>>> {
        let [sources, targets] = tile.map(|indexes| {
            indexes
                .iter()
                .map(|&index| point(self.keys[index]))
                .collect::<Vec<_>>()
        });
        if tile[1] != [self.cells.len()] {
            return self.router.protocol.table(&sources, &targets);
        }
        let row = |metres: Option<f64>| {
            vec![Cell {
                way: metres.map(|metres| [metres, 0.0]),
                is_guess: false,
            }]
        };
        Ok(self
            .router
            .protocol
            .locate(&sources)?
            .into_iter()
            .map(row)
            .collect())
    }
}
