//! Lines of numbers, with errors that name the line.

use crate::error::{Error, Result, refuse};
use crate::words::quoted;

/// A line that is not blank.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

/// Takes any line ending, old Macs' included.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let lines = text
        .split(if text.contains('\n') { '\n' } else { '\r' })
        .zip(1..);
    lines
        .map(|(text, number)| Line {
            number,
            text: text.trim(),
        })
        .filter(|line| !line.text.is_empty())
}

impl Line<'_> {
    pub fn fault(&self, message: impl std::fmt::Display) -> Error {
        Error::input(message).within(format!("line {}", self.number))
    }

    pub fn is_numeric(&self) -> bool {
        self.text
            .starts_with(|c: char| c.is_ascii_digit() || matches!(c, '-' | '+' | '.'))
    }

    pub fn all(&self, what: &str) -> Result<Vec<f64>> {
        let number = |word: &str| word.parse().ok().filter(|value: &f64| value.is_finite());
        let wrong = |word| {
            self.fault(format!(
                "expected {what}, but {} is not a number; write numbers like 12.5",
                quoted(word)
            ))
        };
        self.text
            .split_whitespace()
            .map(|word| number(word).ok_or_else(|| wrong(word)))
            .collect()
    }

    /// The first `N` numbers.
    pub fn first<const N: usize>(&self, what: &str) -> Result<[f64; N]> {
        let numbers = self.all(what)?;
        let short = || {
            self.fault(format!(
                "expected {what}: {N} numbers, but there are {}",
                numbers.len()
            ))
        };
        numbers.first_chunk().copied().ok_or_else(short)
    }

    /// `N` numbers, and no more.
    pub fn exactly<const N: usize>(&self, what: &str) -> Result<[f64; N]> {
        let numbers = self.first(what)?;
        match self.text.split_whitespace().nth(N) {
            None => Ok(numbers),
            Some(more) => Err(self.fault(format!(
                "expected {what}, but {} follows; remove the extra columns, or write the problem as JSON",
                quoted(more)
            ))),
        }
    }

    /// Refuses a depot's row with values that only a client can have.
    pub fn nothing_at_depot(&self, what: &str, values: &[f64]) -> Result<()> {
        match values.iter().find(|&&value| value != 0.0) {
            None => Ok(()),
            Some(value) => Err(self.fault(format!(
                "{what} gives a depot {value}, but only clients have goods, service times, release times and prizes; write 0"
            ))),
        }
    }

    pub fn vehicles(&self, value: f64) -> Result<u32> {
        let count = self.whole(value, "the number of vehicles")?;
        Ok(u32::try_from(count).unwrap_or(u32::MAX))
    }

    pub fn whole(&self, value: f64, what: &str) -> Result<usize> {
        if value < 0.0 || value.fract() != 0.0 {
            return Err(self.fault(format!("{what} must be a whole number, not {value}")));
        }
        Ok(value as usize)
    }
}

pub(super) fn next<'a>(lines: &mut impl Iterator<Item = Line<'a>>, what: &str) -> Result<Line<'a>> {
    match lines.next() {
        Some(line) => Ok(line),
        None => refuse!("the file ends where {what} should be; check that it is complete"),
    }
}
