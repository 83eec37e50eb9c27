//! A row's cells, read by what their columns mean. A bad cell is noted and reads as empty, so that one run finds them all.

use std::fmt::Display;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::cells::{Cell, Line, cell_at, letters};
use super::columns::{Field, bare, unit};
use super::numbers::{self, Separators};
use super::table::Table;
use super::times::DAY_S;
use super::vocabulary::{NO, YES, has};
use crate::domain::time::Time;
use crate::error::Error;
use crate::words::quoted;

/// The fields that may name a row, the best first.
const NAMING: [Field; 7] = [
    Field::Id,
    Field::Name,
    Field::Plate,
    Field::Serial,
    Field::Driver,
    Field::Kind,
    Field::Address(0),
];
const DEGREES: Separators = Separators {
    comma_is_decimal: true,
    point_may_group: false,
};

#[derive(Clone, Copy)]
pub(super) struct Row<'t> {
    pub table: &'t Table<'t>,
    pub line: &'t Line,
}

impl Table<'_> {
    /// The column that names the rows. A type does so only for vehicles.
    pub fn naming(&self) -> Option<Field> {
        NAMING.into_iter().find(|&field| {
            self.has(field)
                && (field != Field::Kind || self.sheet == super::columns::Sheet::Vehicles)
        })
    }
}

/// `51.35`, `51.35 N`, `S 12,4` or `51°21'00"N`. `sides` are the letters for plus and minus.
fn degrees(text: &str, sides: [char; 2]) -> Result<f64, String> {
    static SEXAGESIMAL: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"^(-?)(\d+) ?[°º] ?(\d+(?:[.,]\d+)?) ?['′’]? ?(?:(\d+(?:[.,]\d+)?) ?(?:"|″|”|'')?)?$"#).expect("a valid pattern")
    });
    let lettered = text
        .strip_suffix(sides)
        .or(text.strip_prefix(sides))
        .map(str::trim)
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let sign = if lettered.is_some() && text.contains(sides[1]) {
        -1.0
    } else {
        1.0
    };
    let Some(parts) = SEXAGESIMAL.captures(lettered.unwrap_or(text)) else {
        return Ok(sign * numbers::parse(lettered.unwrap_or(text), DEGREES)?);
    };
    let [whole, minutes, seconds] = [2, 3, 4].map(|part| {
        parts
            .get(part)
            .and_then(|part| part.as_str().replace(',', ".").parse().ok())
            .unwrap_or(0.0)
    });
    if minutes >= 60.0 || seconds >= 60.0 {
        return Err(format!(
            "{} has 60 or more minutes or seconds; use decimal degrees",
            quoted(text)
        ));
    }
    let degrees: f64 =
        (whole + minutes / 60.0 + seconds / 3600.0) * if parts[1].is_empty() { sign } else { -1.0 };
    Ok((degrees * 1e9).round() / 1e9)
}

impl<'t> Row<'t> {
    pub fn number(&self) -> usize {
        self.line.0
    }

    /// Notes an error that names the cell.
    pub fn fault<T>(&self, field: Field, message: impl Display) -> Option<T> {
        let row = self.number();
        let name = self
            .table
            .naming()
            .and_then(|naming| self.cell(naming))
            .map_or(String::new(), |id| format!(", {}", quoted(&id.text())));
        let place = match self.table.column(field) {
            Some(column) => format!(
                "cell {}{row} (row {row}{name}, column {})",
                letters(column.index),
                quoted(&column.header)
            ),
            None => format!("row {row}{name}"),
        };
        self.table
            .remarks
            .borrow_mut()
            .faults
            .push(Error::input(message).within(place));
        None
    }

    /// `None` if it is empty, or holds what people write for nothing.
    pub fn cell(&self, field: Field) -> Option<&'t Cell> {
        let is_nothing = |text: &str| {
            ["-", "–", "—", "n/a", "na", "null", "none"]
                .iter()
                .any(|word| text.eq_ignore_ascii_case(word))
        };
        cell_at(self.line, self.table.column(field)?.index).filter(|cell| {
            Some(field) == self.table.naming()
                || !matches!(cell, Cell::Text(text) if is_nothing(text))
        })
    }

    pub fn text(&self, field: Field) -> Option<String> {
        match self.cell(field)? {
            Cell::Broken(why) => self.fault(field, why),
            cell => Some(cell.text()),
        }
    }

    /// Words that are apart by commas or the like.
    pub fn list(&self, field: Field) -> Vec<String> {
        let text = self.text(field).unwrap_or_default().to_lowercase();
        text.split([',', ';', '|', '/', '+'])
            .map(str::trim)
            .filter(|word| !word.is_empty())
            .map(String::from)
            .collect()
    }

    pub fn is_yes(&self, field: Field) -> bool {
        self.text(field).is_some_and(|text| {
            if !has(YES, &bare(&text)) && !has(NO, &bare(&text)) {
                self.fault::<()>(field, "write yes or no");
            }
            has(YES, &bare(&text))
        })
    }

    /// The number, and the size of the unit that the cell or else its header names.
    fn measure(&self, field: Field) -> Option<(f64, Option<f64>)> {
        let (column, cell) = self.table.column(field).zip(self.cell(field))?;
        let size = |word: &str| unit(column.meaning.units, &bare(word)).map(|(_, size)| size);
        let read = match cell {
            Cell::Number(number) => Ok((*number, None)),
            Cell::Measure(number, word)
                if size(word).is_some() || column.meaning.units.is_empty() =>
            {
                Ok((*number, size(word)))
            }
            Cell::Measure(_, word) => Err(format!(
                "it is shown in {}, which is no unit for this column; format it as a number",
                quoted(word)
            )),
            Cell::Days(_) => Err("it is formatted as a date or time; format it as a number".into()),
            Cell::Broken(why) => Err(why.to_string()),
            Cell::Text(text) => {
                let (digits, word) =
                    text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
                numbers::parse(
                    if size(word).is_some() { digits } else { text },
                    column.separators,
                )
                .map(|number| (number, size(word)))
            }
        };
        read.map_or_else(
            |message| self.fault(field, message),
            |(number, own)| Some((number, own.or(column.meaning.unit.map(|(_, size)| size)))),
        )
    }

    /// In kg, seconds, km or m³.
    fn signed(&self, field: Field) -> Option<f64> {
        // 0.52 t are 520 kg, and not a hair more.
        self.measure(field).map(|(number, size)| {
            size.filter(|&size| size != 1.0)
                .map_or(number, |size| crate::domain::plan::tidy(number * size))
        })
    }

    pub fn amount(&self, field: Field) -> Option<f64> {
        match self.signed(field)? {
            amount if amount < 0.0 => {
                self.fault(field, format!("{amount} is negative; it must be 0 or more"))
            }
            amount => Some(amount),
        }
    }

    /// As [`Self::amount`], but a merged cell counts only in its first row.
    pub fn load(&self, field: Field) -> Option<f64> {
        let is_copy = self
            .table
            .tab
            .copies
            .contains(&(self.number(), self.table.column(field)?.index));
        if is_copy {
            Some(0.0)
        } else {
            self.amount(field)
        }
    }

    pub fn whole(&self, field: Field) -> Option<u32> {
        match self.amount(field)? {
            count if count.fract() != 0.0 => self.fault(field, "it must be a whole number"),
            count => Some(count as u32),
        }
    }

    /// As `read`, but the cell may say that there is no limit.
    pub fn limit<T>(&self, field: Field, read: fn(&Self, Field) -> Option<T>) -> Option<T> {
        let is_unlimited =
            ["unlimited", "any", "∞"].contains(&self.cell(field)?.text().to_lowercase().as_str());
        if is_unlimited {
            None
        } else {
            read(self, field)
        }
    }

    pub fn duration(&self, field: Field) -> Option<f64> {
        let is_long = matches!(
            field,
            Field::MaxDuration | Field::MaxDriving | Field::RestAfter
        );
        let header = quoted(&self.table.column(field)?.header);
        match self.cell(field)? {
            Cell::Days(days) => return Some((days * DAY_S).round()),
            Cell::Text(text)
                if text.matches(':').count() == 1 && header.to_lowercase().contains("(mm:ss") =>
            {
                return Time::parse_clock(text)
                    .map(|seconds| seconds / 60.0)
                    .or_else(|| self.fault(field, "write minutes and seconds, like 12:30"));
            }
            Cell::Text(text) if text.contains(':') => {
                let is_clear = |seconds: &f64| {
                    text.matches(':').count() == 2
                        || is_long
                        || *seconds < 3600.0
                        || field == Field::Break
                };
                return Time::parse_clock(text).filter(is_clear).or_else(|| self.fault(field, format!("{} may be hours and minutes, or minutes and seconds; write H:MM:SS, or a number", quoted(text))));
            }
            _ => {}
        }
        let (amount, has_unit) = (self.amount(field)?, self.measure(field)?.1.is_some());
        let (size, name) = match field {
            _ if has_unit || amount == 0.0 => return Some(amount),
            _ if is_long && amount <= 24.0 => (3600.0, "hours"),
            _ if is_long && amount <= 1440.0 => {
                return self.fault(
                    field,
                    format!("{amount} may be minutes or seconds; add (min) or (s) to the header"),
                );
            }
            Field::Break | Field::Rest | Field::ReloadTime if amount <= 180.0 => (60.0, "minutes"),
            _ => (1.0, "seconds"),
        };
        self.table.warn(format!("column {header} names no unit, and is read as {name}; add (s), (min) or (h) to the header if it is not"));
        Some(amount * size)
    }

    /// `[x, y, lat, lon]`.
    pub fn position(&self, is_needed: bool) -> [Option<f64>; 4] {
        for (field, order) in [(Field::LatLon, [0, 1]), (Field::LonLat, [1, 0])] {
            if !self.table.has_any(&[Field::Lat, Field::X])
                && (self.cell(field).is_some() || (is_needed && self.table.has(field)))
            {
                let both = self
                    .text(field)
                    .and_then(|text| pair(&text, order))
                    .or_else(|| {
                        self.fault(
                            field,
                            "write the position like 51.35, 12.40, in decimal degrees",
                        )
                    });
                return [
                    None,
                    None,
                    both.map(|[lat, _]| lat),
                    both.map(|[_, lon]| lon),
                ];
            }
        }
        let pairs = [[Field::Lat, Field::Lon], [Field::X, Field::Y]];
        let given = pairs
            .iter()
            .find(|pair| pair.iter().any(|&field| self.cell(field).is_some()));
        let Some(pair) = given.or_else(|| {
            pairs
                .iter()
                .find(|pair| is_needed && self.table.has(pair[0]))
        }) else {
            return [None; 4];
        };
        let read = |field: Field, sides| match (self.cell(field), field) {
            (None, _) => self.fault(
                field,
                "the position is missing; fill it in, or remove the row",
            ),
            (Some(Cell::Text(text)), Field::Lat | Field::Lon) => {
                degrees(text, sides).map_or_else(|message| self.fault(field, message), Some)
            }
            _ => self.signed(field),
        };
        let [first, second] = [read(pair[0], ['N', 'S']), read(pair[1], ['E', 'W'])];
        if pair[0] == Field::X {
            [first, second, None, None]
        } else {
            [None, None, first, second]
        }
    }
}

/// The latitude and the longitude in one cell. `order` says which part each is.
fn pair(text: &str, order: [usize; 2]) -> Option<[f64; 2]> {
    let text = text.trim_matches(['(', ')', '[', ']']);
    let halves = [";", ", ", ",", " "]
        .into_iter()
        .find_map(|mark| <[&str; 2]>::try_from(text.split(mark).collect::<Vec<_>>()).ok())?;
    // "51,35" is one number with a decimal comma.
    text.contains(['.', ';', ' ', '°']).then_some(())?;
    Some([
        degrees(halves[order[0]].trim(), ['N', 'S']).ok()?,
        degrees(halves[order[1]].trim(), ['E', 'W']).ok()?,
    ])
}
