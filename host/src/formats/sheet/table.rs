//! A grid with its header found, and its cells read by what their column means.

use std::fmt::Display;

use super::cells::{Cell, Line, header};
use super::columns::{Field, Meaning, Sheet, likely, meaning};
use super::grid::Grid;
use super::numbers::{self, Separators, shows_decimal};
use super::times::{DAY_S, from_days, parse_clock, split_window};
use crate::domain::time::{NEVER_S, Time};
use crate::error::{Error, Result, refuse};
use crate::words::{quoted, short_clock, some_of};

struct Column {
    index: usize,
    header: String,
    meaning: Meaning,
    separators: Separators,
}

pub(super) struct Table {
    columns: Vec<Column>,
    lines: Vec<Line>,
    /// The largest bare number among the times, and whether any is a fraction below 2.
    largest_time: f64,
    day_fractions: bool,
}

fn letters(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    (column / 26)
        .checked_sub(1)
        .map_or(letter.into(), |rest| format!("{}{letter}", letters(rest)))
}

fn cell_at(line: &Line, column: usize) -> Option<&Cell> {
    line.1
        .iter()
        .find(|(index, _)| *index == column)
        .map(|(_, cell)| cell)
}

impl Table {
    pub fn new(
        Grid {
            mut lines,
            delimiter,
        }: Grid,
        sheet: Sheet,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Some((at, _)) = header(&lines, sheet) else {
            refuse!(
                "no header row was found; name the columns in a row of their own, for example id, {}",
                if sheet == Sheet::Vehicles {
                    "capacity_kg"
                } else {
                    "lat, lon"
                }
            );
        };
        let (_, headers) = lines.drain(..=at).next_back().unwrap_or_default();
        let mut is_remark = |(number, cells): &Line| {
            let first = cells[0].1.text().to_lowercase();
            let is_total = matches!(
                first.trim_end_matches(':'),
                "total" | "totals" | "sum" | "grand total"
            ) && cells.len() < headers.len();
            warnings.extend(
                is_total.then(|| format!("row {number} looks like a total, and is left out")),
            );
            is_total
                || *cells == headers
                || (cells.len() == 1 && headers.len() > 1 && first.starts_with('#'))
        };
        lines.retain(|line| !is_remark(line));
        let width = headers.last().map_or(0, |(index, _)| index + 1);
        if let Some((number, _)) = lines.iter().find(|(_, cells)| {
            delimiter == Some(b',') && cells.iter().any(|(index, _)| *index >= width)
        }) {
            refuse!(
                "row {number} has more cells than the header; put quotes around a name or number that has a comma in it"
            );
        }
        let mut columns = choose_columns(&headers, sheet, warnings)?;
        let shows = |column: &Column, mark: char| {
            column.meaning.field != Field::Id && lines.iter().any(|line| matches!(cell_at(line, column.index), Some(Cell::Text(text)) if shows_decimal(text, mark)))
        };
        let evidence: Vec<bool> = columns.iter().map(|column| shows(column, ',')).collect();
        let anywhere = evidence.contains(&true);
        // Semicolons are what spreadsheets use where the comma is the decimal mark.
        let point_may_group = anywhere
            || (delimiter == Some(b';') && !columns.iter().any(|column| shows(column, '.')));
        for (column, own) in columns.iter_mut().zip(evidence) {
            column.separators = match column.meaning.field {
                Field::Lat | Field::Lon => Separators {
                    comma_is_decimal: true,
                    point_may_group: false,
                },
                Field::X | Field::Y | Field::Opens | Field::Closes => Separators {
                    comma_is_decimal: anywhere,
                    point_may_group,
                },
                _ => Separators {
                    comma_is_decimal: own,
                    point_may_group,
                },
            };
        }
        let mut table = Self {
            columns,
            lines,
            largest_time: 0.0,
            day_fractions: false,
        };
        table.study_times(warnings);
        Ok(table)
    }

    /// Finds out what bare numbers in the time columns stand for.
    fn study_times(&mut self, warnings: &mut Vec<String>) {
        let bare = |field: Field| {
            let column = self
                .column(field)
                .filter(|column| column.meaning.unit.is_none());
            let cells = self
                .rows()
                .filter(move |_| column.is_some())
                .filter(move |row| !matches!(row.cell(field), Some(Cell::Days(_))));
            cells.filter_map(move |row| row.number_in(field).ok().flatten())
        };
        let times: Vec<f64> = bare(Field::Opens).chain(bare(Field::Closes)).collect();
        for column in [Field::Service, Field::MaxDuration]
            .into_iter()
            .filter(|&field| bare(field).next().is_some())
            .filter_map(|field| self.column(field))
        {
            warnings.push(format!("column {} names no unit, and is read as seconds; add (min) or (h) to the header if it is not", quoted(&column.header)));
        }
        let largest = times.iter().copied().fold(0.0, f64::max);
        if (49.0..=2400.0).contains(&largest) && times.iter().all(|time| time % 100.0 < 60.0) {
            warnings.push(
                "times such as 830 are read as seconds; if they are clock times, write 8:30".into(),
            );
        }
        (self.largest_time, self.day_fractions) = (
            largest,
            largest <= 2.0 && times.iter().any(|time| time.fract() != 0.0),
        );
    }

    fn column(&self, field: Field) -> Option<&Column> {
        self.columns
            .iter()
            .find(|column| column.meaning.field == field)
    }

    pub fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.lines.iter().map(|line| Row { table: self, line })
    }
}

fn choose_columns(
    headers: &[(usize, Cell)],
    sheet: Sheet,
    warnings: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let (mut columns, mut unused): (Vec<Column>, Vec<String>) = (Vec::new(), Vec::new());
    for (index, header) in headers.iter().map(|(index, cell)| (*index, cell.text())) {
        let Some(meaning) = meaning(&header, sheet) else {
            unused.push(format!(
                "{}{}",
                quoted(&header),
                likely(&header, sheet)
                    .map_or(String::new(), |name| format!(" (did you mean {name}?)"))
            ));
            continue;
        };
        let mut column = Column {
            index,
            header,
            meaning,
            separators: Separators {
                comma_is_decimal: false,
                point_may_group: false,
            },
        };
        let Some(rival) = columns
            .iter_mut()
            .find(|other| other.meaning.field == meaning.field)
        else {
            columns.push(column);
            continue;
        };
        // Of two columns for one field, the JSON key's own name wins over a synonym. For the id, the better name always wins.
        if rival.meaning.rank == meaning.rank
            || (meaning.field != Field::Id && rival.meaning.rank.min(meaning.rank) > 0)
        {
            refuse!(
                "columns {} ({}) and {} ({}) mean the same; remove or rename one",
                letters(rival.index),
                quoted(&rival.header),
                letters(index),
                quoted(&column.header)
            );
        }
        if meaning.rank < rival.meaning.rank {
            std::mem::swap(rival, &mut column);
        }
        unused.push(quoted(&column.header));
    }
    if !unused.is_empty() {
        warnings.push(format!(
            "columns not used: {}",
            unused
                .chunks(12)
                .map(some_of)
                .collect::<Vec<_>>()
                .join(", ")
        ));
    }
    Ok(columns)
}

pub(super) struct Row<'t> {
    table: &'t Table,
    line: &'t Line,
}

impl Row<'_> {
    pub fn number(&self) -> usize {
        self.line.0
    }

    /// An error that names the cell.
    pub fn fault(&self, field: Field, message: impl Display) -> Error {
        let row = self.number();
        let name = self
            .text(Field::Id)
            .map_or(String::new(), |id| format!(", {}", quoted(&id)));
        Error::input(message).within(match self.table.column(field) {
            Some(column) => format!(
                "cell {}{row} (row {row}{name}, column {})",
                letters(column.index),
                quoted(&column.header)
            ),
            None => format!("row {row}{name}"),
        })
    }

    /// `None` if it is empty, or holds what people write for nothing.
    fn cell(&self, field: Field) -> Option<&Cell> {
        let is_nothing = |text: &str| {
            ["-", "–", "—", "n/a", "na", "null", "none"]
                .iter()
                .any(|word| text.eq_ignore_ascii_case(word))
        };
        cell_at(self.line, self.table.column(field)?.index).filter(|cell| {
            field == Field::Id || !matches!(cell, Cell::Text(text) if is_nothing(text))
        })
    }

    pub fn text(&self, field: Field) -> Option<String> {
        self.cell(field).map(Cell::text)
    }

    /// In kg, seconds or km.
    fn number_in(&self, field: Field) -> Result<Option<f64>> {
        let Some((column, cell)) = self.table.column(field).zip(self.cell(field)) else {
            return Ok(None);
        };
        let unit = column.meaning.unit.unwrap_or(1.0);
        let value = match cell {
            Cell::Number(number) => Ok(*number),
            Cell::Days(_) => Err("it is formatted as a date or time; format it as a number".into()),
            Cell::Text(text) => {
                let weighs = unit == 1.0
                    && matches!(field, Field::Delivery | Field::Pickup | Field::Capacity);
                numbers::parse(
                    text.strip_suffix("kg").filter(|_| weighs).unwrap_or(text),
                    column.separators,
                )
            }
        };
        value
            .map(|value| Some(value * unit))
            .map_err(|message| self.fault(field, message))
    }

    pub fn amount(&self, field: Field) -> Result<Option<f64>> {
        match self.number_in(field)? {
            Some(amount) if amount < 0.0 => {
                Err(self.fault(field, format!("{amount} is negative; it must be 0 or more")))
            }
            amount => Ok(amount),
        }
    }

    /// As `read`, but the cell may say that there is no limit.
    pub fn limit(
        &self,
        field: Field,
        read: fn(&Self, Field) -> Result<Option<f64>>,
    ) -> Result<Option<f64>> {
        if self
            .text(field)
            .is_some_and(|text| ["unlimited", "any", "∞"].contains(&text.to_lowercase().as_str()))
        {
            Ok(None)
        } else {
            read(self, field)
        }
    }

    pub fn duration(&self, field: Field) -> Result<Option<f64>> {
        match self.cell(field) {
            Some(Cell::Days(days)) => Ok(Some((days * DAY_S).round())),
            Some(Cell::Text(text)) if text.contains(':') => match Time::parse_clock(text) {
                Some(seconds) if text.matches(':').count() == 2 || field == Field::MaxDuration || seconds < 3600.0 => Ok(Some(seconds)),
                _ => Err(self.fault(field, format!("{} may be hours and minutes, or minutes and seconds; write H:MM:SS, or a number", quoted(text)))),
            },
            _ => self.amount(field),
        }
    }

    /// `[x, y, lat, lon]`.
    pub fn position(&self) -> Result<[Option<f64>; 4]> {
        Ok([
            self.number_in(Field::X)?,
            self.number_in(Field::Y)?,
            self.degrees(Field::Lat, ['N', 'S'])?,
            self.degrees(Field::Lon, ['E', 'W'])?,
        ])
    }

    fn degrees(&self, field: Field, sides: [char; 2]) -> Result<Option<f64>> {
        let Some(text) = self
            .text(field)
            .filter(|text| text.ends_with(sides) && text.starts_with(|c: char| c.is_ascii_digit()))
        else {
            return self.number_in(field);
        };
        let degrees = numbers::parse(
            &text[..text.len() - 1],
            Separators {
                comma_is_decimal: true,
                point_may_group: false,
            },
        );
        degrees
            .map(|degrees| {
                Some(if text.ends_with(sides[1]) {
                    -degrees
                } else {
                    degrees
                })
            })
            .map_err(|message| self.fault(field, message))
    }

    pub fn require_position(&self, needed: bool) -> Result<()> {
        let pairs = [[Field::Lat, Field::Lon], [Field::X, Field::Y]];
        let given = |pair: &&[Field; 2]| pair.iter().any(|&field| self.cell(field).is_some());
        let pair = pairs
            .iter()
            .find(given)
            .or_else(|| pairs.iter().find(|pair| needed && self.table.has(pair[0])));
        match pair.and_then(|pair| pair.iter().find(|&&field| self.cell(field).is_none())) {
            Some(&field) => Err(self.fault(
                field,
                "the position is missing; fill it in, or remove the row",
            )),
            None => Ok(()),
        }
    }

    fn moment(&self, field: Field, cell: &Cell) -> Result<Time> {
        let column = self.table.column(field);
        let number =
            match cell {
                Cell::Days(days) if *days < 60.0 => return Ok(Time::clock((days * DAY_S).round())),
                Cell::Days(_) => return Err(self.fault(
                    field,
                    "it holds a date; give the time of day alone, and 25:00 for 1:00 the next day",
                )),
                Cell::Number(number) => Some(*number),
                Cell::Text(text) => match parse_clock(text) {
                    Some(seconds) => {
                        return Time::clock(seconds)
                            .checked()
                            .map_err(|message| self.fault(field, message));
                    }
                    None => column.and_then(|column| numbers::parse(text, column.separators).ok()),
                },
            };
        let time = match (number, column.and_then(|column| column.meaning.unit)) {
            (None, _) => Err(format!(
                "{} is not a time of day; write it like 8:00 or 8:00 AM, without a date",
                quoted(&cell.text())
            )),
            (Some(number), Some(unit)) => Ok(Time::seconds(number * unit)),
            (Some(days), None) if self.table.day_fractions => Ok(Time::clock(from_days(days))),
            (Some(number), None) if number > 0.0 && number.max(self.table.largest_time) <= 48.0 => {
                Err(format!(
                    "{number} is ambiguous: it may be hours or seconds; write it like 8:00, or add (h) or (s) to the header"
                ))
            }
            (Some(number), None)
                if number > 30_000.0 && number < 80_000.0 && number.to_string().len() > 10 =>
            {
                Err(format!(
                    "{number} looks like a spreadsheet's date and time; give the time of day alone, like 8:00"
                ))
            }
            (Some(seconds), None) => Ok(Time::seconds(seconds)),
        };
        time.and_then(Time::checked)
            .map_err(|message| self.fault(field, message))
    }

    pub fn window(&self) -> Result<Option<[Time; 2]>> {
        let mut ends =
            [Field::Opens, Field::Closes].map(|field| (field, self.cell(field).cloned()));
        if let Some(text) = self.text(Field::Window) {
            let both = split_window(&text).filter(|_| ends.iter().all(|(_, cell)| cell.is_none()));
            let (opens, closes) = both.ok_or_else(|| {
                self.fault(
                    Field::Window,
                    "write it like 8:00-12:00, or leave it empty and use opens and closes",
                )
            })?;
            ends = [opens, closes].map(|end| (Field::Window, Cell::from_text(end)));
        }
        let [opens, closes] = ends.each_ref().map(|(field, cell)| {
            cell.as_ref()
                .map(|cell| self.moment(*field, cell))
                .transpose()
        });
        let window = match (opens?, closes?) {
            (None, None) => return Ok(None),
            (opens, closes) => [
                opens.unwrap_or(Time::clock(0.0)),
                closes.unwrap_or(Time::clock(NEVER_S)),
            ],
        };
        if window[1].seconds < window[0].seconds {
            let [opens, closes, next_day] = [
                window[0].seconds,
                window[1].seconds,
                window[1].seconds + DAY_S,
            ]
            .map(short_clock);
            return Err(self.fault(ends[1].0, format!("the window {opens}–{closes} closes before it opens; if it runs past midnight, write {next_day}")));
        }
        Ok(Some(window))
    }
}
