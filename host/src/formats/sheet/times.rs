//! Clock readings as people and spreadsheets write them.

use crate::domain::time::Time;

pub(super) const DAY_S: f64 = 86_400.0;

/// `8:00`, `8:00:30`, `8:00 AM`, `8pm`, `8h30`, and a time on the day that Excel counts from.
pub(super) fn parse_clock(text: &str) -> Option<f64> {
    let text = text
        .trim_start_matches('\'')
        .to_lowercase()
        .replace(".m.", "m")
        .replace("uhr", "");
    let epoch = ["1899-12-30", "1899-12-31", "1900-01-00"]
        .iter()
        .find_map(|date| text.strip_prefix(date));
    let text = epoch
        .map_or(text.as_str(), |time| time.trim_start_matches('t'))
        .trim();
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

/// The two ends of `8:00-12:00`.
pub(super) fn split_window(text: &str) -> Option<(&str, &str)> {
    ["–", "—", " to ", "..", "-"]
        .iter()
        .find_map(|dash| text.split_once(dash))
        .map(|(opens, closes)| (opens.trim(), closes.trim()))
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
    fn a_cut_day_fraction_is_the_minute_that_was_meant() {
        assert_eq!(
            [0.333, 0.333_333_333, 0.5, 0.333_680_556].map(from_days),
            [28_800.0, 28_800.0, 43_200.0, 28_830.0]
        );
    }
}
