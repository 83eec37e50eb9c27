//! A study's results, as tables.

use crate::statistics::{mean, median};
use crate::words::table;

pub(crate) struct Study {
    pub title: String,
    /// What the reader needs before the tables.
    pub notes: Vec<String>,
    pub sections: Vec<Section>,
}

pub(crate) struct Section {
    pub title: String,
    pub note: String,
    pub columns: Vec<String>,
    pub rows: Vec<(String, Vec<f64>)>,
    /// Ends with the average and the median.
    pub summed: bool,
    /// Columns worth a bar chart, and the pair, if any, to plot against each other.
    pub bars: Vec<usize>,
    pub curve: Option<[usize; 2]>,
}

impl Section {
    pub(super) fn new(
        title: &str,
        note: &str,
        columns: impl IntoIterator<Item = impl ToString>,
        rows: Vec<(String, Vec<f64>)>,
    ) -> Self {
        let columns = columns
            .into_iter()
            .map(|column| column.to_string())
            .collect();
        Self {
            title: title.into(),
            note: note.into(),
            columns,
            rows,
            summed: false,
            bars: Vec::new(),
            curve: None,
        }
    }

    /// A question that the problem gives no ground for.
    pub(super) fn skipped(title: &str, why: &str) -> Self {
        Self::new(title, why, [""; 0], Vec::new())
    }

    /// Of a column, leaving out changes from 0, which have no percentage.
    pub(super) fn column(&self, index: usize) -> Vec<f64> {
        self.rows
            .iter()
            .map(|(_, values)| values[index])
            .filter(|value| value.is_finite())
            .collect()
    }

    /// The header, then every row, as text.
    pub fn cells(&self) -> Vec<Vec<String>> {
        let overall = |name: &str, of: fn(&[f64]) -> f64| {
            (
                name.to_owned(),
                (0..self.columns.len())
                    .map(|index| of(&self.column(index)))
                    .collect(),
            )
        };
        let sums = [overall("Average", mean), overall("Median", median)]
            .into_iter()
            .filter(|_| self.summed);
        let whole: Vec<bool> = (0..self.columns.len())
            .map(|index| {
                !self.summed && self.column(index).iter().all(|value| value.fract() == 0.0)
            })
            .collect();
        let figure = |(value, whole): (f64, &bool)| match format!(
            "{value:.*}",
            if *whole { 0 } else { 2 }
        ) {
            _ if !value.is_finite() => "–".into(),
            text if text == "-0.00" => "0.00".into(),
            text => text,
        };
        let body = self.rows.iter().cloned().chain(sums).map(|(name, values)| {
            [name]
                .into_iter()
                .chain(values.into_iter().zip(&whole).map(figure))
                .collect()
        });
        [[String::new()]
            .into_iter()
            .chain(self.columns.iter().cloned())
            .collect()]
        .into_iter()
        .chain(body)
        .collect()
    }
}

impl Study {
    pub fn text(&self) -> String {
        let section = |section: &Section| {
            format!(
                "\n{}\n{}\n{}",
                section.title,
                section.note,
                table(&section.cells())
            )
        };
        format!(
            "{}\n{}\n{}",
            self.title,
            self.notes.join("\n"),
            self.sections.iter().map(section).collect::<String>()
        )
    }
}
