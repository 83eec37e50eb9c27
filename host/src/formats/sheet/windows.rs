//! Times of day and windows in a row's cells.

use std::cell::Cell as Slot;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::cells::Cell;
use super::columns::{Field, bare};
use super::numbers;
use super::row::Row;
use super::table::Table;
use super::times::{DAY_S, Date, from_days, parse_clock, take_dates};
use super::vocabulary::has;
use crate::domain::time::{NEVER_S, Time};
use crate::words::{quoted, short_clock};

const HOUR_S: f64 = 3600.0;
/// In a workbook, a smaller number of days is a time without a date.
const FIRST_DATE: f64 = 60.0;
const ANY_TIME: &str = "any anytime allday flexible ganztags jederzeit";
const UNTIL: &str = "before by until till bis vor avant antes hasta entro voor tot do przed";
const FROM: &str = "after from ab nach apres desde dopo dalle na vanaf od po";

/// What a bare number among a table's times stands for.
#[derive(Clone, Copy, Default, PartialEq)]
enum Bare {
    #[default]
    Seconds,
    Minutes,
    Hhmm,
    DayFractions,
    /// It may be hours or seconds.
    Unclear,
}

/// What is known of a table's times as a whole.
#[derive(Default)]
pub(super) struct Clock {
    bare: Bare,
    /// The first date met, which is the day that is planned.
    day: Slot<Option<Date>>,
}

impl Clock {
    pub fn of(table: &Table) -> Self {
        let fields = [
            Field::Opens(0),
            Field::Closes(0),
            Field::Opens(1),
            Field::Closes(1),
            Field::Release,
        ];
        let columns = fields
            .into_iter()
            .filter_map(|field| table.column(field))
            .filter(|column| column.meaning.unit.is_none());
        let (mut times, mut has_leading_zero) = (Vec::new(), false);
        for column in columns {
            for cell in table
                .rows()
                .filter_map(|row| row.cell(column.meaning.field))
            {
                has_leading_zero |= matches!(cell, Cell::Text(text) if text.len() == 4 && text.starts_with('0') && text.parse::<u16>().is_ok());
                times.extend(
                    matches!(cell, Cell::Number(_) | Cell::Text(_))
                        .then(|| numbers::parse(&cell.text(), column.separators).ok())
                        .flatten(),
                );
            }
        }
        let largest = times.iter().copied().fold(0.0, f64::max);
        let is_hhmm = largest <= 3000.0
            && times
                .iter()
                .all(|time| time % 100.0 < 60.0 && time.fract() == 0.0);
        let are_multiples = |of: f64| times.iter().all(|time| time % of == 0.0);
        // A real day has no windows in its first 40 minutes alone, as a benchmark on a plane may.
        let is_real = !table.has(Field::X);
        let bare = match largest {
            0.0 => Bare::Seconds,
            ..=2.0 if times.iter().any(|time| time.fract() != 0.0) => Bare::DayFractions,
            _ if is_hhmm && has_leading_zero => Bare::Hhmm,
            ..=48.0 => Bare::Unclear,
            _ if is_hhmm
                && is_real
                && (largest > 1440.0 || are_multiples(100.0) || !are_multiples(30.0)) =>
            {
                Bare::Hhmm
            }
            ..=1440.0 if is_real => Bare::Minutes,
            _ => Bare::Seconds,
        };
        let words = match bare {
            Bare::Hhmm if has_leading_zero => None,
            Bare::Hhmm => Some("hours and minutes, so that 830 is 8:30"),
            Bare::Minutes => Some("minutes after midnight, so that 480 is 8:00"),
            Bare::Seconds if largest > 0.0 && (is_real || largest <= 3000.0) => Some("seconds"),
            _ => None,
        };
        if let Some(words) = words {
            table.warn(format!("times that are bare numbers are read as {words}; if they are not, write them like 8:30, or add (s) or (min) to the header"));
        }
        Self {
            bare,
            day: Slot::default(),
        }
    }
}

/// One end of a range, where `8` is an hour and `8.30` and `0830` are half past.
fn end_of_range(text: &str) -> Option<f64> {
    let text = text
        .trim()
        .trim_end_matches("uhr")
        .trim_end_matches("uur")
        .trim();
    let is_digits = text.bytes().all(|digit| digit.is_ascii_digit());
    match text
        .split_once('.')
        .filter(|(_, minutes)| minutes.len() == 2)
    {
        _ if is_digits && text.len() <= 2 => Time::parse_clock(&format!("{text}:00")),
        _ if is_digits && text.len() <= 4 => Time::parse_clock(&format!(
            "{}:{}",
            &text[..text.len() - 2],
            &text[text.len() - 2..]
        )),
        Some((hours, minutes)) if !text.ends_with('m') => {
            Time::parse_clock(&format!("{hours}:{minutes}"))
        }
        _ => parse_clock(text).or_else(|| parse_clock(text.strip_suffix('h')?)),
    }
}

/// `8:00-12:00`, `8-12`, `1-3 pm`, `before 10` or `after 14:00`.
fn range(text: &str) -> Option<[f64; 2]> {
    static DASH: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"–|—|\.\.|-| (?:to|until|till|bis|a|à|alle|tot|do) ").expect("a valid pattern")
    });
    let (word, rest) = text.split_once(' ').unwrap_or_default();
    let is_from = has(FROM, &bare(word)) || has("von de van", word);
    let Some(dash) = DASH.find(text) else {
        let time_s = end_of_range(rest)?;
        return if has(UNTIL, &bare(word)) {
            Some([0.0, time_s])
        } else {
            is_from.then_some([time_s, NEVER_S])
        };
    };
    let (first, second) = (
        text.get(if is_from { word.len() } else { 0 }..dash.start())?,
        &text[dash.end()..],
    );
    let [opens, closes] = [end_of_range(first)?, end_of_range(second)?];
    // One "pm" is for both ends, unless the first must then be the later.
    let shares_pm =
        second.contains('p') && !first.contains(['a', 'p']) && opens + DAY_S / 2.0 <= closes;
    Some([opens + if shares_pm { DAY_S / 2.0 } else { 0.0 }, closes])
}

/// Whether a text writes a time in the small hours with no leading zero and no "am", as people write the afternoon.
fn is_bare_hour(text: &str, time_s: f64) -> bool {
    let padded = format!("0{}", (time_s / HOUR_S).floor());
    (HOUR_S..=7.0 * HOUR_S).contains(&time_s)
        && !text.to_lowercase().contains('m')
        && !text
            .split(|c: char| !c.is_ascii_digit())
            .any(|digits| digits.starts_with(&padded))
}

impl Row<'_> {
    /// The seconds from the start of the planned day to that of a date. Only an end may be on a later day.
    fn days_later(&self, field: Field, date: Date, may_be_later: bool) -> Option<f64> {
        let day = self.table.clock.day.get().unwrap_or_else(|| {
            self.table.note("the dates in its times are passed over, and the times are taken as they are written".into());
            date
        });
        self.table.clock.day.set(Some(day));
        let days = [0, 1]
            .map(|reading| date[reading] - day[reading])
            .into_iter()
            .filter(|&days| days == 0 || (days == 1 && may_be_later))
            .min();
        days.map(|days| days as f64 * DAY_S).or_else(|| self.fault(field, "it is on another day than the rows above; keep one day's orders, or filter the others out"))
    }

    pub fn moment(&self, field: Field) -> Option<Time> {
        let (column, cell, is_end) = (
            self.table.column(field)?,
            self.cell(field)?,
            matches!(field, Field::Closes(_)),
        );
        let (number, date) = match cell {
            &Cell::Days(days) if days < FIRST_DATE => {
                return Some(Time::clock((days * DAY_S).round()));
            }
            &Cell::Days(days)
                if days.fract() == 0.0
                    && is_end
                    && self
                        .table
                        .clock
                        .day
                        .get()
                        .is_none_or(|day| day[0] == days as i64) =>
            {
                return self.fault(field, "it has a date and no time; give the time of day");
            }
            &Cell::Days(days) => (
                Err(Some((days.fract() * DAY_S).round())),
                Some([days as i64; 2]),
            ),
            &Cell::Number(number) | &Cell::Measure(number, _) => (Ok(number), None),
            Cell::Broken(why) => return self.fault(field, why),
            Cell::Text(text) => {
                let (rest, dates) = take_dates(text);
                let clock = parse_clock(&rest)
                    .or_else(|| rest.ends_with("uhr").then(|| end_of_range(&rest))?);
                (
                    numbers::parse(text, column.separators).map_err(|_| clock),
                    dates.first().copied(),
                )
            }
        };
        let time = match (number, column.meaning.unit, self.table.clock.bare) {
            (Err(None), ..) => Err(format!(
                "{} is not a time of day; write it like 8:00 or 8:00 AM",
                quoted(&cell.text())
            )),
            (Err(Some(seconds)), ..) => Ok(Time::clock(
                seconds + date.map_or(Some(0.0), |date| self.days_later(field, date, is_end))?,
            )),
            (Ok(hours), Some((_, HOUR_S)), _)
                if [15.0, 30.0, 45.0].contains(&(hours.fract() * 100.0).round()) =>
            {
                Err(format!(
                    "{hours} may be decimal hours, or hours and minutes; write it like 8:30"
                ))
            }
            (Ok(number), Some((_, size)), _) => Ok(Time::seconds(number * size)),
            (Ok(days), _, Bare::DayFractions) => Ok(Time::clock(from_days(days))),
            (Ok(number), _, Bare::Hhmm) => Ok(Time::clock(
                (number / 100.0).floor() * HOUR_S + number % 100.0 * 60.0,
            )),
            (Ok(minutes), _, Bare::Minutes) => Ok(Time::clock(minutes * 60.0)),
            (Ok(number), _, Bare::Unclear) if number > 0.0 => Err(format!(
                "{number} is ambiguous: it may be hours or seconds; write it like 8:00, or add (h) or (s) to the header"
            )),
            (Ok(number), ..)
                if number > 30_000.0
                    && number < 80_000.0
                    && number.fract() != 0.0
                    && (number.to_string().len() > 10 || !self.table.has(Field::X)) =>
            {
                Err(format!(
                    "{number} looks like a spreadsheet's date and time; give the time of day alone, like 8:00"
                ))
            }
            (Ok(seconds), ..) => Ok(Time::seconds(seconds)),
        };
        time.and_then(Time::checked)
            .map_or_else(|message| self.fault(field, message), Some)
    }

    /// The windows in one cell.
    pub fn ranges(&self, field: Field) -> Vec<[Time; 2]> {
        static AND: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"[/;,&+|]| (?:and|or|und|oder|et|ou|y|o|e|en|of|i|lub) ")
                .expect("a valid pattern")
        });
        static SPACE: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"(-\d[\d:.]*) (\d[\d:.]*-)").expect("a valid pattern"));
        let Some(written) = self.text(field).filter(|text| !has(ANY_TIME, &bare(text))) else {
            return Vec::new();
        };
        let (text, dates) = take_dates(&written);
        let later: Vec<_> = dates
            .iter()
            .zip(0..)
            .map(|(&date, index)| self.days_later(field, date, index > 0).unwrap_or(0.0))
            .collect();
        let size = self
            .table
            .column(field)
            .and_then(|column| column.meaning.unit)
            .map(|(_, size)| size);
        let in_unit = |text: &str| {
            let (opens, closes) = text.split_once(['-', '–'])?;
            // Under "(h)", 0800 and 8.30 are still clock readings.
            (size? != HOUR_S || range(text.trim()).is_none()).then_some(())?;
            Some([
                opens.trim().parse::<f64>().ok()? * size?,
                closes.trim().parse::<f64>().ok()? * size?,
            ])
        };
        let text = SPACE.replace_all(&text, "$1;$2");
        let ranges: Option<Vec<[f64; 2]>> = AND
            .split(&text)
            .map(|text| in_unit(text).or_else(|| range(text.trim())))
            .collect();
        let Some(mut ranges) = ranges else {
            return self
                .fault(
                    field,
                    format!(
                        "{} is not a window; write it like 8:00-12:00",
                        quoted(&written)
                    ),
                )
                .unwrap_or_default();
        };
        for index in 1..ranges.len() {
            let [opens, closes] = ranges[index];
            if closes <= ranges[index - 1][0] && is_bare_hour(&written, opens) {
                self.table.warn(format!(
                    "in {}, the second window is taken to be in the afternoon",
                    quoted(&written)
                ));
                ranges[index] = [opens, closes].map(|end| end + DAY_S / 2.0);
            }
        }
        ranges
            .last_mut()
            .into_iter()
            .for_each(|[_, closes]| *closes += later.last().unwrap_or(&0.0));
        ranges
            .into_iter()
            .filter_map(|ends| self.in_order(field, ends.map(Time::clock)))
            .collect()
    }

    fn in_order(&self, field: Field, window @ [opens, closes]: [Time; 2]) -> Option<[Time; 2]> {
        if closes.seconds < opens.seconds {
            let [opens, closes, next_day] =
                [opens.seconds, closes.seconds, closes.seconds + DAY_S].map(short_clock);
            return self.fault(field, format!("the window {opens}–{closes} closes before it opens; if it runs past midnight, write {next_day}"));
        }
        let is_plain = matches!(self.cell(field), Some(Cell::Text(text)) if is_bare_hour(text, closes.seconds));
        if is_plain && !self.table.has(Field::X) {
            self.table.warn("some windows close in the small hours; if the afternoon is meant, write it like 15:00 or 3 PM".into());
        }
        Some(window)
    }

    /// The first or the second window, from its one cell or its two.
    pub fn windows(&self, which: u8) -> Vec<[Time; 2]> {
        let [first, last] = [Field::Opens(which), Field::Closes(which)];
        let in_one = self.ranges(Field::Window(which));
        let ends = match (self.moment(first), self.moment(last)) {
            (None, None) => return in_one,
            (opens, closes) => [
                opens.unwrap_or(Time::clock(0.0)),
                closes.unwrap_or(Time::clock(NEVER_S)),
            ],
        };
        if !in_one.is_empty() && in_one != [ends] {
            self.fault::<()>(
                Field::Window(which),
                "other columns give this row another window; leave one of them empty",
            );
        }
        self.in_order(last, ends).into_iter().collect()
    }
}
