//! A JSON layout for files that people read and diff.

use std::io::{self, Write};

use serde_json::ser::{CompactFormatter, Formatter};

/// Keys whose lists and objects get a line for each item. Everything else stays on one line.
const SPREAD: [&str; 14] = [
    "routes",
    "stops",
    "legs",
    "unserved",
    "day",
    "changes",
    "new_clients",
    "vehicle_types",
    "depots",
    "clients",
    "travel",
    "zones",
    "distances_m",
    "durations_s",
];

#[derive(Default)]
pub(super) struct Layout {
    /// For each open bracket: whether it is spread, whether its items are, and whether it has any.
    open: Vec<[bool; 3]>,
    key: String,
    in_key: bool,
}

impl Layout {
    fn begin<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        let spread = self.open.last().is_none_or(|&[spread, items, _]| {
            items || (spread && SPREAD.contains(&self.key.as_str()))
        });
        self.open
            .push([spread, spread && self.key == "routes", false]);
        self.key.clear();
        out.write_all(bracket)
    }

    fn item<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.key.clear();
        let Some([spread, _, filled]) = self.open.last_mut() else {
            return Ok(());
        };
        *filled = true;
        match (*spread, first) {
            (true, _) => self.new_line(out, if first { "\n" } else { ",\n" }),
            (false, true) => Ok(()),
            (false, false) => out.write_all(b", "),
        }
    }

    fn end<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if let Some([true, _, true]) = self.open.pop() {
            self.new_line(out, "\n")?;
        }
        out.write_all(bracket)
    }

    fn new_line<W: ?Sized + Write>(&self, out: &mut W, separator: &str) -> io::Result<()> {
        out.write_all(separator.as_bytes())?;
        self.open.iter().try_for_each(|_| out.write_all(b"  "))
    }
}

impl Formatter for Layout {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, b"[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"]")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, b"{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.in_key = true;
        self.item(out, first)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.in_key = false;
        out.write_all(b": ")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"}")
    }

    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if self.in_key {
            self.key.push_str(fragment);
        }
        out.write_all(fragment.as_bytes())
    }

    fn write_f64<W: ?Sized + Write>(&mut self, out: &mut W, value: f64) -> io::Result<()> {
        if value as i64 as f64 == value && value.abs() < 1e15 {
            CompactFormatter.write_i64(out, value as i64)
        } else {
            CompactFormatter.write_f64(out, value)
        }
    }
}
