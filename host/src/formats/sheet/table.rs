//! A tab with its header found: what each column means, which rows count, and what is in doubt.

use std::cell::RefCell;

use super::cells::{Cell, Line, Tab, cell_at, letters};
use super::columns::{Field, Meaning, Sheet, bare, likely, unit, words};
use super::header::{self, Heading, Mapping};
use super::numbers::{Separators, shows_decimal};
use super::row::Row;
use super::times::looks_like_time;
use super::vocabulary::{FOR_TOTALS, LIKE_A_DURATION, LIKE_A_LOAD, MASS, TIME, has};
use super::windows::Clock;
use crate::error::{Error, Result, refuse};
use crate::words::{count, quoted, some_of};

pub(super) struct Column {
    pub index: usize,
    pub header: String,
    pub meaning: Meaning,
    pub separators: Separators,
}

/// What reading a table has to tell the user.
#[derive(Default)]
pub(super) struct Remarks {
    /// Facts about how it was read.
    pub reading: Vec<String>,
    pub warnings: Vec<String>,
    pub faults: Vec<Error>,
}

pub(super) struct Table<'t> {
    pub tab: &'t Tab,
    pub sheet: Sheet,
    columns: Vec<Column>,
    /// Those that nothing is known of.
    unused: Vec<Heading>,
    lines: Vec<&'t Line>,
    pub clock: Clock,
    pub remarks: RefCell<Remarks>,
}

fn listed(rows: &[usize]) -> String {
    let numbers: Vec<String> = rows.iter().map(usize::to_string).collect();
    format!(
        "{} {}",
        if rows.len() == 1 { "row" } else { "rows" },
        some_of(&numbers)
    )
}

impl<'t> Table<'t> {
    pub fn new(tab: &'t Tab, sheet: Sheet, mappings: &[Mapping]) -> Result<Self> {
        if let Some(fault) = &tab.fault {
            refuse!("{fault}");
        }
        let Some((mut headings, [first, last])) = header::find(tab, sheet, mappings) else {
            let example = if sheet == Sheet::Vehicles {
                "capacity_kg"
            } else {
                "lat, lon"
            };
            refuse!(
                "no header row was found; name the columns in a row of their own, for example id, {example}, or say what they are with --column FIELD=HEADER"
            );
        };
        header::settle(&mut headings, sheet, mappings)?;
        let remarks = RefCell::new(Remarks {
            warnings: tab.warnings.clone(),
            ..Remarks::default()
        });
        let mut table = Self {
            tab,
            sheet,
            columns: Vec::new(),
            unused: Vec::new(),
            lines: Vec::new(),
            clock: Clock::default(),
            remarks,
        };
        if first < last {
            table.note(format!(
                "rows {} and {} are the header",
                tab.lines[first].0, tab.lines[last].0
            ));
        }
        table.keep_rows(&tab.lines[last], &tab.lines[last + 1..], &headings)?;
        table.set_columns(headings);
        table.clock = Clock::of(&table);
        Ok(table)
    }

    pub fn note(&self, words: String) {
        self.remarks.borrow_mut().reading.push(words);
    }

    pub fn warn(&self, words: String) {
        let warnings = &mut self.remarks.borrow_mut().warnings;
        if !warnings.contains(&words) {
            warnings.push(words);
        }
    }

    fn keep_rows(&mut self, header: &Line, lines: &'t [Line], headings: &[Heading]) -> Result<()> {
        let (mut hidden, mut totals, mut remarks) = (Vec::new(), Vec::new(), Vec::new());
        let width = headings.last().map_or(0, |heading| heading.index + 1);
        let is_position = |index: usize| {
            headings.iter().any(|it| {
                it.index == index
                    && it.meaning.is_some_and(|it| {
                        matches!(
                            it.field,
                            Field::Lat | Field::X | Field::LatLon | Field::LonLat
                        )
                    })
            })
        };
        for line @ (number, cells) in lines {
            let first = cells[0].1.text();
            if self.tab.hidden_rows.contains(number) {
                hidden.push(*number);
            } else if has(FOR_TOTALS, &bare(&first))
                && cells.len() < headings.len()
                && !cells.iter().any(|&(index, _)| is_position(index))
            {
                totals.push(*number);
            } else if *cells == header.1
                || (cells.len() == 1 && headings.len() > 1 && first.starts_with('#'))
            {
                remarks.push(*number);
            } else if self.tab.delimiter == Some(b',')
                && cells.iter().any(|(index, _)| *index >= width)
            {
                refuse!(
                    "row {number} has more cells than the header; put quotes around a name or number that has a comma in it"
                );
            } else {
                self.lines.push(line);
            }
        }
        for (rows, why) in [
            (hidden, "hidden or filtered out"),
            (totals, "a total"),
            (remarks, "a comment, or the header again"),
        ] {
            if !rows.is_empty() {
                self.warn(format!("left out as {why}: {}", listed(&rows)));
            }
        }
        if self.lines.is_empty() {
            self.warn("there are no rows below the header".into());
        }
        Ok(())
    }

    fn set_columns(&mut self, headings: Vec<Heading>) {
        let (used, unused): (Vec<_>, Vec<_>) = headings
            .into_iter()
            .partition(|heading| heading.meaning.is_some());
        let shows = |heading: &Heading, mark: char| {
            let is_number = heading.meaning.is_some_and(|it| {
                !matches!(
                    it.field,
                    Field::Id | Field::Name | Field::Serial | Field::Notes | Field::Phone
                )
            });
            is_number
                && self
                    .cells(heading.index)
                    .any(|cell| matches!(cell, Cell::Text(text) if shows_decimal(text, mark)))
        };
        let anywhere = used.iter().any(|heading| shows(heading, ','));
        // Coordinates are often pasted in with points, whatever the rest has.
        let is_in_degrees = |heading: &Heading| {
            heading.meaning.is_some_and(|it| {
                matches!(
                    it.field,
                    Field::Lat | Field::Lon | Field::LatLon | Field::LonLat
                )
            })
        };
        // Semicolons are what spreadsheets use where the comma is the decimal mark.
        let point_may_group = anywhere
            || (self.tab.delimiter == Some(b';')
                && !used
                    .iter()
                    .any(|heading| !is_in_degrees(heading) && shows(heading, '.')));
        let column = |heading: &Heading| {
            let meaning = heading.meaning?;
            let (comma_is_decimal, point_may_group) = match meaning.field {
                Field::Lat | Field::Lon => (true, false),
                Field::X | Field::Y | Field::Opens(_) | Field::Closes(_) => {
                    (anywhere, point_may_group)
                }
                _ => (shows(heading, ','), point_may_group),
            };
            Some(Column {
                index: heading.index,
                header: heading.text.clone(),
                meaning,
                separators: Separators {
                    comma_is_decimal,
                    point_may_group,
                },
            })
        };
        (self.columns, self.unused) = (used.iter().filter_map(column).collect(), unused);
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &'t Cell> {
        self.lines
            .iter()
            .filter_map(move |line| cell_at(line, column))
    }

    pub fn column(&self, field: Field) -> Option<&Column> {
        self.columns
            .iter()
            .find(|column| column.meaning.field == field)
    }

    pub fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
    }

    pub fn has_any(&self, fields: &[Field]) -> bool {
        fields.iter().any(|&field| self.has(field))
    }

    pub fn has_positions(&self) -> bool {
        self.has_any(&[Field::LatLon, Field::LonLat])
            || [[Field::Lat, Field::Lon], [Field::X, Field::Y]]
                .iter()
                .any(|pair| pair.iter().all(|&field| self.has(field)))
    }

    pub fn has_loads(&self) -> bool {
        self.has_any(&[
            Field::Delivery,
            Field::Pickup,
            Field::Quantity,
            Field::Unit(0),
            Field::Unit(1),
            Field::PickupUnit(0),
            Field::PickupUnit(1),
        ])
    }

    /// How many of its columns are understood.
    pub fn fit(&self) -> usize {
        self.columns.len()
    }

    /// Takes a column out of use after all.
    pub fn discard(&mut self, field: Field) {
        let gone = self
            .columns
            .extract_if(.., |column| column.meaning.field == field);
        self.unused.extend(gone.map(|column| Heading {
            index: column.index,
            text: column.header,
            meaning: None,
            is_mapped: true,
        }));
    }

    /// Gives a column another meaning.
    pub fn rename(&mut self, from: Field, to: Field) {
        self.columns
            .iter_mut()
            .filter(|column| column.meaning.field == from)
            .for_each(|column| column.meaning.field = to);
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.lines.iter().map(|line| Row { table: self, line })
    }

    /// The field that an unused column looks like, if no column has that.
    fn suspect(&self, heading: &Heading) -> Option<Field> {
        let (cells, words): (Vec<&Cell>, _) = (
            self.cells(heading.index).take(200).collect(),
            words(&heading.text),
        );
        let mostly = |is_so: &dyn Fn(&Cell) -> bool| {
            2 * cells.iter().filter(|cell| is_so(cell)).count() > cells.len()
        };
        let says = |stems: &str, units| {
            words.iter().any(|word| {
                stems.split(' ').any(|stem| word.contains(stem))
                    || (word.len() > 1 && unit(units, word).is_some())
            })
        };
        let is_numeric = mostly(&|cell| cell.text().starts_with(|c: char| c.is_ascii_digit()));
        let (load, is_like) = (
            if self.sheet == Sheet::Vehicles {
                Field::Capacity
            } else {
                Field::Delivery
            },
            likely(&heading.text, self.sheet),
        );
        let has_hours = self.has(Field::Window(0))
            || (self.has(Field::Opens(0)) && self.has(Field::Closes(0)))
            || self.has(Field::MaxDuration);
        let is_duration = self.sheet == Sheet::Clients
            && is_numeric
            && (says(LIKE_A_DURATION, TIME) || is_like == Some(Field::Service));
        if self.sheet != Sheet::Depots
            && is_numeric
            && (says(LIKE_A_LOAD, MASS) || is_like == Some(load))
        {
            Some(load).filter(|&load| !self.has(load))
        } else if is_duration {
            Some(Field::Service).filter(|&service| !self.has(service))
        } else if !has_hours && mostly(&looks_like_time) {
            let is_range = mostly(&|cell| {
                cell.text().matches(':').count() > 1 && cell.text().contains(['-', '–'])
            });
            Some(if is_range && self.sheet != Sheet::Vehicles {
                Field::Window(0)
            } else if self.has(Field::Opens(0)) {
                Field::Closes(0)
            } else {
                Field::Opens(0)
            })
        } else {
            None
        }
    }

    /// Says what each column was taken for, and finds fault with one that may be needed and is not used.
    pub fn report_columns(&self) {
        for heading in self.unused.iter().filter(|heading| !heading.is_mapped) {
            let Some(field) = self.suspect(heading) else {
                continue;
            };
            let (name, key) = (quoted(&heading.text), self.sheet.key(field));
            let message = format!(
                "column {} ({name}) is not understood, and no other gives {key}; say what it is, such as with --column {key}={name}, or pass it over with --column ignore={name}",
                letters(heading.index)
            );
            self.remarks.borrow_mut().faults.push(Error::input(message));
        }
        let meaning = |column: &Column| {
            let key = self.sheet.key(column.meaning.field);
            let unit = column
                .meaning
                .unit
                .filter(|(_, size)| *size != 1.0)
                .map_or(String::new(), |(unit, _)| format!(", given in {unit}"));
            format!("{} as {key}{unit}", quoted(&column.header))
        };
        let columns: Vec<String> = self.columns.iter().map(meaning).collect();
        self.remarks.borrow_mut().reading.insert(
            0,
            format!(
                "{}, with {}",
                count(self.lines.len(), "row"),
                columns.join("; ")
            ),
        );
        let unused = |heading: &Heading| {
            let hint = likely(&heading.text, self.sheet)
                .filter(|&field| !heading.is_mapped && !self.has(field));
            quoted(&heading.text)
                + &hint.map_or(String::new(), |field| {
                    format!(" (did you mean {}?)", self.sheet.key(field))
                })
        };
        let unused: Vec<String> = self.unused.iter().map(unused).collect();
        if !unused.is_empty() {
            self.warn(format!("columns not used: {}", unused.join(", ")));
        }
    }
}
