//! Numbers the places of an input, which names them by a matrix index or else by their position.

use std::collections::HashMap;

use greenhaul_core::Point;

use crate::error::{Result, refuse};

/// Where a task is, or where a vehicle starts or ends.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Its number among the different places.
    pub number: usize,
    /// These two are as they were given.
    pub index: Option<u32>,
    pub point: Option<Point>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Index(u32),
    Point([u64; 2]),
}

#[derive(Default)]
pub(super) struct Places {
    /// The first mention of each.
    pub all: Vec<Place>,
    numbers: HashMap<Key, usize>,
}

impl Places {
    /// `None` if neither is given. `keys` are those of the position and of the index.
    pub fn add(
        &mut self,
        [point_key, index_key]: [&str; 2],
        point: Option<&[f64]>,
        index: Option<u32>,
    ) -> Result<Option<Place>> {
        let point = match point {
            Some(&[lon, lat, ..]) => Some([lon, lat]),
            Some(_) => refuse!("{point_key} needs two numbers; write [lon, lat]"),
            None => None,
        };
        let key = match (index, point) {
            (Some(index), _) => Key::Index(index),
            // Adding 0 makes -0 the same place as 0.
            (None, Some(point)) => Key::Point(point.map(|degrees| (degrees + 0.0).to_bits())),
            (None, None) => return Ok(None),
        };
        if self
            .all
            .first()
            .is_some_and(|first| first.index.is_some() != index.is_some())
        {
            refuse!(
                "an index such as {index_key} is given for some places and not for others; give it everywhere or nowhere"
            );
        }
        let number = *self.numbers.entry(key).or_insert(self.all.len());
        let place = Place {
            number,
            index,
            point,
        };
        match self.all.get_mut(number) {
            Some(first) => first.point = first.point.or(point),
            None => self.all.push(place),
        }
        Ok(Some(place))
    }

    /// Each place's position, if all have one.
    pub fn points(&self) -> Option<Vec<Point>> {
        self.all.iter().map(|place| place.point).collect()
    }

    /// The same, if all are on Earth too. Beside a matrix, positions may be anything.
    pub fn points_on_earth(&self) -> Option<Vec<Point>> {
        let is_on_earth = |[lon, lat]: &Point| lon.abs() <= 180.0 && lat.abs() <= 90.0;
        self.points()
            .filter(|points| points.iter().all(is_on_earth))
    }
}

impl Place {
    /// What messages and plans call it.
    pub fn name(&self) -> String {
        match (self.index, self.point) {
            (None, Some([lon, lat])) => format!("location [{lon}, {lat}]"),
            (index, _) => format!("location {}", index.unwrap_or_default()),
        }
    }
}
