//! Clock readings as people and spreadsheets write them.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use super::cells::Cell;
use crate::domain::time::Time;

pub(super) const DAY_S: f64 = 86_400.0;

/// `8:00`, `8:00:30`, `8:00 AM`, `8pm`, `8h30`.
pub(super) fn parse_clock(text: &str) -> Option<f64> {
    let text = text
        .trim_start_matches('\'')
        .to_lowercase()
        .replace(".m.", "m")
        .replace("uhr", "");
    let text = text.trim();
    let half = [("am", 0.0), ("pm", DAY_S / 2.0)]
        .into_iter()
        .find_map(|(suffix, offset)| Some((text.strip_suffix(suffix)?.trim(), offset)));
    if let Some((time, offset)) = half {
        let time = time.replace('.', ":");
        let seconds =
            Time::parse_clock(&time).or_else(|| Time::parse_clock(&format!("{time}:00")))?;
        return (seconds < 13.0 * 3600.0).then_some(seconds % (DAY_S / 2.0) + offset);
    }
    match text.split_once('h') {
        Some((hours, minutes)) => {
            Time::parse_clock(&format!("{}:0{}", hours.trim(), minutes.trim()))
        }
        None => Time::parse_clock(text),
    }
}

/// A share of a day as seconds. A CSV export cuts its digits, so a near miss of a minute is that minute.
pub(super) fn from_days(days: f64) -> f64 {
    let decimals = days
        .to_string()
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len());
    let (seconds, error) = (days * DAY_S, DAY_S * 0.5 * 0.1f64.powi(decimals as i32));
    let minute = (seconds / 60.0).round() * 60.0;
    if (seconds - minute).abs() <= error {
        minute
    } else {
        seconds.round()
    }
}

/// A date as written. Day and month may be either way round in `01/02/2026`, so it has a day number for each reading.
pub(super) type Date = [i64; 2];

fn day_number(year: i64, month: i64, day: i64) -> i64 {
    let (year, month) = (
        if year < 100 { year + 2000 } else { year } - i64::from(month < 3),
        (month + 9) % 12,
    );
    // As in a workbook, 30 December 1899 is day 0.
    365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 693_900
}

/// Takes every date and any time zone out of a text, and returns the dates.
pub(super) fn take_dates(text: &str) -> (String, Vec<Date>) {
    static DATE: LazyLock<Regex> = LazyLock::new(|| {
        let month = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?";
        let forms = format!(
            r"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?)|(\d\d?)(?:/(\d\d?)/|\.(\d\d?)\.)(\d{{4}}|\d\d\b)|(\d\d?)-(\d\d?)-(\d{{4}})|(\d\d?)\.?[ -]{month}[ -](\d{{4}}|\d\d )|{month} (\d\d?),? (\d{{4}})"
        );
        Regex::new(&format!(
            r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?\b(?:{forms})(?:t|,)?"
        ))
        .expect("a valid pattern")
    });
    static ZONE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(:\d\d:\d\d)(?:\.\d+)?(?:z|\+\d\d:?\d\d)?").expect("a valid pattern")
    });
    let (text, mut dates) = (text.to_lowercase(), Vec::new());
    let rest = DATE.replace_all(&text, |found: &Captures| {
        let parts: Vec<&str> = found
            .iter()
            .skip(1)
            .flatten()
            .map(|part| part.as_str().trim())
            .collect();
        let number = |part: &str| {
            part.parse().unwrap_or_else(|_| {
                "janfebmaraprmayjunjulaugsepoctnovdec"
                    .find(part)
                    .map_or(0, |at| at as i64 / 3 + 1)
            })
        };
        let [first, second, third] = [0, 1, 2].map(|index| number(parts[index]));
        let (day_first, month_first) = (
            day_number(third, second, first),
            day_number(third, first, second),
        );
        dates.push(match parts[..] {
            [year, ..] if year.len() == 4 => [day_number(first, second, third); 2],
            [month, ..] if month.parse::<u8>().is_err() => [month_first; 2],
            [_, month, _] if month.parse::<u8>().is_err() => [day_first; 2],
            _ => [day_first, month_first],
        });
        " "
    });
    // A workbook writes a time without a date on the day that it counts from.
    dates.retain(|date| date[0] > 2);
    (ZONE.replace_all(&rest, "$1").trim().to_owned(), dates)
}

pub(super) fn looks_like_time(cell: &Cell) -> bool {
    static CLOCK: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^\d\d?(:\d\d|h\d\d| ?[ap]m\b)").expect("a valid pattern"));
    match cell {
        Cell::Days(days) => days.fract() != 0.0,
        Cell::Text(text) => CLOCK.is_match(&take_dates(text).0),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clock_forms() {
        for (text, hours) in [
            ("8:00", 8.0),
            ("08:30:00", 8.5),
            ("8:00 AM", 8.0),
            ("12:30 am", 0.5),
            ("12 PM", 12.0),
            ("2.30 p.m.", 14.5),
            ("8h30", 8.5),
            ("8h", 8.0),
            ("25:00", 25.0),
        ] {
            assert_eq!(parse_clock(text), Some(hours * 3600.0), "{text}");
        }
        for text in ["8", "8:61", "14:00 PM", "noon", "2026-01-05 08:00", "-1:00"] {
            assert_eq!(parse_clock(text), None, "{text}");
        }
    }

    #[test]
    fn date_forms() {
        for text in [
            "2026-12-21 8:00",
            "2026-12-21T8:00",
            "21.12.2026 8:00",
            "12/21/26 8:00",
            "21-12-2026 8:00",
            "Mon, 21 Dec 2026 8:00",
            "December 21, 2026 8:00",
            "21-Dec-26 8:00",
        ] {
            let (rest, dates) = take_dates(text);
            assert!(
                rest == "8:00" && dates[0].contains(&46_377),
                "{text}: {rest} {dates:?}"
            );
        }
        assert_eq!(
            take_dates("8.00-12.00 / 14-17"),
            ("8.00-12.00 / 14-17".into(), Vec::new())
        );
    }

    #[test]
    fn a_cut_day_fraction_is_the_minute_that_was_meant() {
        assert_eq!(
            [0.333, 0.333_333_333, 0.5, 0.333_680_556].map(from_days),
            [28_800.0, 28_800.0, 43_200.0, 28_830.0]
        );
    }
}
