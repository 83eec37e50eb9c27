//! Finds a tab's header, which may take two rows, and gives each column its meaning.

use std::cell::Cell as Flag;

use super::cells::{Cell, HEADER_ROWS, Line, Tab, cell_at, letters};
use super::columns::{Field, Meaning, Sheet, bare, by_key, meaning, unit, words};
use super::vocabulary::{MASS, SUFFIXES, TIME, has};
use crate::error::{Result, refuse};
use crate::words::{nearest, quoted};

/// In a mapping, in place of a field: the column is not to be used.
const IGNORE: &str = "ignore";

/// What the user has said that a column means.
pub(crate) struct Mapping {
    sheet: Option<Sheet>,
    key: String,
    header: String,
    is_used: Flag<bool>,
}

impl Mapping {
    /// `field` may begin with `clients.`, `depots.` or `vehicles.`.
    pub(super) fn new(field: &str, header: &str) -> Result<Self> {
        let prefixed = Sheet::ALL
            .into_iter()
            .find_map(|sheet| Some((sheet, field.strip_prefix(sheet.noun())?.strip_prefix('.')?)));
        let (sheet, key) = prefixed.map_or((None, field), |(sheet, key)| (Some(sheet), key));
        if key != IGNORE
            && Sheet::ALL
                .into_iter()
                .all(|sheet| by_key(key, sheet).is_none())
        {
            let hint = nearest(key, Sheet::ALL.into_iter().flat_map(Sheet::keys))
                .map_or("see docs/spreadsheets.md".into(), |near| {
                    format!("did you mean {near}?")
                });
            refuse!("--column {}: there is no such field; {hint}", quoted(key));
        }
        Ok(Self {
            sheet,
            key: key.into(),
            header: header.into(),
            is_used: Flag::new(false),
        })
    }

    /// `Some(None)` if it says that the column is not to be used.
    fn meaning(&self, header: &str, sheet: Sheet) -> Option<Option<Meaning>> {
        let is_same = header == self.header
            || (bare(header) == bare(&self.header) && !bare(header).is_empty());
        if !is_same || self.sheet.is_some_and(|own| own != sheet) {
            return None;
        } else if self.key == IGNORE {
            return Some(None);
        }
        let mut meaning = by_key(&self.key, sheet)?;
        let words = words(header);
        // A letter at the start, as in "S weight", is no unit.
        let may_be_units = words
            .iter()
            .enumerate()
            .filter(|(index, word)| *index > 0 || word.len() > 1);
        let named = may_be_units
            .rev()
            .find_map(|(_, word)| unit(meaning.units, word));
        // The key's own `_s` does not say that the column is in seconds.
        let of_key = meaning.unit.filter(|&(name, _)| name != "s");
        (meaning.unit, meaning.rank) = (named.or(of_key), 0);
        Some(Some(meaning))
    }

    pub(super) fn require_used(&self) -> Result<()> {
        if !self.is_used.get() {
            refuse!(
                "--column {}={}: no sheet with that field has such a column; check its spelling",
                self.key,
                quoted(&self.header)
            );
        }
        Ok(())
    }
}

pub(super) struct Heading {
    pub index: usize,
    pub text: String,
    pub meaning: Option<Meaning>,
    /// The user has said what it is, or that it is not to be used.
    pub is_mapped: bool,
}

fn heading(index: usize, text: String, sheet: Sheet, mappings: &[Mapping]) -> Heading {
    let mapped = mappings
        .iter()
        .find_map(|mapping| mapping.meaning(&text, sheet));
    Heading {
        index,
        meaning: mapped.unwrap_or_else(|| meaning(&text, sheet)),
        is_mapped: mapped.is_some(),
        text,
    }
}

fn headings(line: &Line, sheet: Sheet, mappings: &[Mapping]) -> Vec<Heading> {
    line.1
        .iter()
        .map(|(index, cell)| heading(*index, cell.text(), sheet, mappings))
        .collect()
}

/// How many different fields they name.
fn known(headings: &[Heading]) -> usize {
    let mut fields: Vec<Field> = Vec::new();
    for meaning in headings.iter().filter_map(|heading| heading.meaning) {
        if !fields.contains(&meaning.field) {
            fields.push(meaning.field);
        }
    }
    fields.len()
}

/// The line most like a header, and how many fields it names.
pub(super) fn best_row(
    lines: &[Line],
    sheet: Sheet,
    mappings: &[Mapping],
) -> Option<(usize, usize)> {
    // A row of data may have words that are names too, but it has numbers.
    let score = |line: &Line| {
        2 * known(&headings(line, sheet, mappings)) / if is_words(line) { 2 } else { 3 }
    };
    lines
        .iter()
        .take(HEADER_ROWS)
        .map(score)
        .enumerate()
        .rev()
        .max_by_key(|&(_, known)| known)
        .filter(|&(_, known)| known > 0)
}

fn is_words(line: &Line) -> bool {
    line.1.iter().all(|(_, cell)| matches!(cell, Cell::Text(text) if !text.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())))
}

fn is_unit(text: &str) -> bool {
    let is_one = |word: &String| {
        unit(MASS, word).or(unit(TIME, word)).is_some()
            || has(SUFFIXES, word)
            || has("m3 km m l kwh pcs text pallets", word)
    };
    words(text).iter().all(is_one)
}

/// Two rows as one. A name in the upper row stands for the empty cells after it too.
fn joined(
    tab: &Tab,
    [upper, lower]: [&Line; 2],
    sheet: Sheet,
    mappings: &[Mapping],
) -> Vec<Heading> {
    let mut indexes: Vec<usize> = upper
        .1
        .iter()
        .chain(&lower.1)
        .map(|&(index, _)| index)
        .collect();
    indexes.sort_unstable();
    indexes.dedup();
    let join = |index: usize| {
        let parent = upper
            .1
            .iter()
            .rfind(|(own, _)| *own <= index)
            .map(|(_, cell)| cell.text())
            .unwrap_or_default();
        let child = cell_at(lower, index)
            .filter(|_| !tab.copies.contains(&(lower.0, index)))
            .map(Cell::text)
            .unwrap_or_default();
        let mut both = heading(
            index,
            format!("{parent} {child}").trim().into(),
            sheet,
            mappings,
        );
        // A pickup's weight must not pass for a delivery's.
        let is_pickup = meaning(&parent, sheet).is_some_and(|it| it.field == Field::Pickup);
        if both.meaning.is_none() && !both.is_mapped && !is_pickup && !is_unit(&child) {
            both.meaning = heading(index, child, sheet, mappings).meaning;
        }
        both
    };
    indexes.into_iter().map(join).collect()
}

/// The headings, and the indexes of the lines that they take.
pub(super) fn find(
    tab: &Tab,
    sheet: Sheet,
    mappings: &[Mapping],
) -> Option<(Vec<Heading>, [usize; 2])> {
    let (at, _) = best_row(&tab.lines, sheet, mappings)?;
    let (line, alone) = (&tab.lines[at], headings(&tab.lines[at], sheet, mappings));
    let below = tab
        .lines
        .get(at + 1)
        .filter(|next| is_words(next))
        .and_then(|next| {
            let both = joined(tab, [line, next], sheet, mappings);
            let own = next
                .1
                .iter()
                .filter(|(index, _)| !tab.copies.contains(&(next.0, *index)));
            let is_units = own.clone().all(|(_, cell)| is_unit(&cell.text()));
            (is_units || (known(&both) > known(&alone) && own.count() < both.len()))
                .then_some((both, [at, at + 1]))
        });
    let above = || {
        let before = tab
            .lines
            .get(at.checked_sub(1)?)
            .filter(|before| is_words(before) && before.0 + 1 == line.0)?;
        Some((joined(tab, [before, line], sheet, mappings), [at - 1, at]))
            .filter(|(both, _)| known(both) > known(&alone))
    };
    below.or_else(above).or(Some((alone, [at; 2])))
}

/// Leaves each field with one column.
pub(super) fn settle(headings: &mut [Heading], sheet: Sheet, mappings: &[Mapping]) -> Result<()> {
    for mapping in mappings.iter().filter(|mapping| {
        headings
            .iter()
            .any(|it| mapping.meaning(&it.text, sheet).is_some())
    }) {
        mapping.is_used.set(true);
    }
    for later in 1..headings.len() {
        let (earlier, [own, ..]) = headings.split_at_mut(later) else {
            continue;
        };
        let Some(meaning) = own.meaning else { continue };
        let Some((rival, other)) = earlier.iter_mut().find_map(|it| {
            it.meaning
                .filter(|other| other.field == meaning.field)
                .map(|other| (it, other))
        }) else {
            continue;
        };
        // What the user has said wins, and then the JSON key's own name. For words, the better name always does.
        let is_words = matches!(
            meaning.field,
            Field::Id
                | Field::Name
                | Field::Serial
                | Field::Kind
                | Field::Address(_)
                | Field::Phone
                | Field::Notes
                | Field::Quantity
                | Field::Date
        );
        // A bare "Delivery" may be its number, so a weight with a unit goes before it.
        let rank = |it: Meaning| match it.field {
            Field::Delivery if it.unit.is_none() => it.rank + 1,
            Field::Delivery if other.unit.and(meaning.unit).is_none() => 0,
            _ => it.rank,
        };
        let ranks = [
            (!rival.is_mapped, rank(other)),
            (!own.is_mapped, rank(meaning)),
        ];
        if ranks[0].0 == ranks[1].0
            && (ranks[0] == ranks[1] || ranks[0].1.min(ranks[1].1) > 0)
            && (!is_words || (ranks[0] == ranks[1] && meaning.field == Field::Id))
        {
            refuse!(
                "columns {} ({}) and {} ({}) mean the same; choose one with --column {}={}",
                letters(rival.index),
                quoted(&rival.text),
                letters(own.index),
                quoted(&own.text),
                sheet.key(meaning.field),
                quoted(&rival.text)
            );
        }
        let loser = if ranks[1] < ranks[0] { rival } else { own };
        (loser.meaning, loser.is_mapped) = (None, true);
    }
    Ok(())
}
