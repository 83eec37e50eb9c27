//! A router's answers on disk: a file for each point with the ways from it, and one for each leg's streets.
//!
//! Each file ends in a checksum. One that is damaged, or cannot be read, is asked for again.

use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;
use std::time::SystemTime;

use crc::{CRC_64_XZ, Crc};
use greenhaul_core::Point;

use super::protocol::Cell;

const CRC: Crc<u64> = Crc::<u64>::new(&CRC_64_XZ);
/// Maps change, so an answer is asked for again after this long.
const KEPT_DAYS: i32 = 30;
const NO_ROAD: i32 = i32::MIN;

/// Longitude and latitude in millionths of a degree.
pub(super) type Key = [i32; 2];
/// In a row, in place of a target: the way from the point to its road.
pub(super) const TO_ROAD: Key = [i32::MAX; 2];

pub(super) fn key(point: Point) -> Key {
    point.map(|degrees| (degrees * 1e6).round() as i32)
}

pub(super) fn point(key: Key) -> Point {
    key.map(|millionths| f64::from(millionths) / 1e6)
}

/// To a tenth, as it is stored, so that a rerun gives the same plan.
pub(super) fn rounded(cell: Cell) -> Cell {
    Cell {
        way: cell
            .way
            .map(|way| way.map(|figure| (figure * 10.0).round() / 10.0)),
        ..cell
    }
}

pub(super) struct Cache {
    folder: Option<PathBuf>,
    /// Days since 1970.
    today: i32,
    warning: Option<String>,
}

impl Cache {
    /// `router` tells one router and vehicle from all others.
    pub fn new(folder: Option<PathBuf>, router: &str) -> Self {
        let now = SystemTime::now()
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        Self {
            folder: folder.map(|folder| {
                folder.join(format!("roads-{:016x}", CRC.checksum(router.as_bytes())))
            }),
            today: (now.as_secs() / 86_400) as i32,
            warning: None,
        }
    }

    pub fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    /// A file's records of `N` numbers that are still fresh. The first number is the day.
    fn read<const N: usize>(&self, name: &str) -> Vec<[i32; N]> {
        let bytes = self
            .folder
            .as_ref()
            .and_then(|folder| std::fs::read(folder.join(name)).ok())
            .unwrap_or_default();
        let sound = bytes
            .split_last_chunk()
            .filter(|(body, sum)| CRC.checksum(body) == u64::from_le_bytes(**sum));
        let numbers: Vec<i32> = sound
            .iter()
            .flat_map(|(body, _)| body.as_chunks().0)
            .map(|&number| i32::from_le_bytes(number))
            .collect();
        let is_fresh =
            |record: &[i32; N]| (self.today - KEPT_DAYS..=self.today).contains(&record[0]);
        numbers
            .as_chunks()
            .0
            .iter()
            .copied()
            .filter(is_fresh)
            .collect()
    }

    fn write<const N: usize>(&mut self, name: &str, records: impl Iterator<Item = [i32; N]>) {
        let Some(folder) = &self.folder else { return };
        let mut bytes: Vec<u8> = records.flatten().flat_map(i32::to_le_bytes).collect();
        bytes.extend(CRC.checksum(&bytes).to_le_bytes());
        let written = std::fs::create_dir_all(folder).and_then(|()| {
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(&bytes)?;
            Ok(file.persist(folder.join(name))?)
        });
        if let Err(error) = written {
            self.warning = Some(format!(
                "the router's answers cannot be kept in {} ({}); name another folder with --router-cache",
                folder.display(),
                error.kind()
            ));
        }
    }

    pub fn row(&self, from: Key) -> HashMap<Key, Cell> {
        let entry = |[_, lon, lat, metres, seconds, is_guess]: [i32; 6]| {
            let way = (metres != NO_ROAD)
                .then(|| [metres, seconds].map(|tenths| f64::from(tenths) / 10.0));
            (
                [lon, lat],
                Cell {
                    way,
                    is_guess: is_guess != 0,
                },
            )
        };
        self.read(&name(&[from])).into_iter().map(entry).collect()
    }

    /// Adds to a row.
    pub fn keep_cells(&mut self, from: Key, cells: &[(Key, Cell)]) {
        let (old, today) = (self.read::<6>(&name(&[from])), self.today);
        let record = |&([lon, lat], cell): &(Key, Cell)| {
            let [metres, seconds] = cell.way.map_or([NO_ROAD; 2], |way| {
                way.map(|figure| (figure * 10.0).round() as i32)
            });
            [today, lon, lat, metres, seconds, cell.is_guess.into()]
        };
        self.write(
            &name(&[from]),
            old.into_iter().chain(cells.iter().map(record)),
        );
    }

    pub fn line(&self, ends: [Point; 2]) -> Option<Vec<Point>> {
        let line: Vec<Point> = self
            .read(&name(&ends.map(key)))
            .into_iter()
            .map(|[_, lon, lat]| point([lon, lat]))
            .collect();
        (!line.is_empty()).then_some(line)
    }

    pub fn keep_line(&mut self, ends: [Point; 2], line: &[Point]) {
        let today = self.today;
        self.write(
            &name(&ends.map(key)),
            line.iter()
                .map(|&at| key(at))
                .map(|[lon, lat]| [today, lon, lat]),
        );
    }
}

fn name(keys: &[Key]) -> String {
    keys.iter()
        .flatten()
        .map(|number| format!("{number:08x}"))
        .collect()
}
