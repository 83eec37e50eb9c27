//! The page for a study.

use serde_json::{Value, json};

use super::scale::{percent, round_step};
use super::template::render;
use crate::error::Result;
use crate::study::{Section, Study};
use crate::words::number;

/// One bar for each row, on an axis that includes 0.
fn bar_chart(section: &Section, cells: &[Vec<String>], column: usize) -> Value {
    let values: Vec<f64> = section
        .rows
        .iter()
        .map(|(_, values)| {
            Some(values[column])
                .filter(|value| value.is_finite())
                .unwrap_or(0.0)
        })
        .collect();
    let (low, high) = values.iter().fold((0.0f64, 0.0f64), |(low, high), &value| {
        (low.min(value), high.max(value))
    });
    let bar = |(&value, row): (&f64, &Vec<String>)| json!({"name": row[0], "value": row[column + 1], "left": percent(value.min(0.0) - low, high - low), "width": percent(value.abs(), high - low), "below": value < 0.0});
    json!({"title": section.columns[column], "zero": percent(-low, high - low), "bars": values.iter().zip(&cells[1..]).map(bar).collect::<Vec<_>>()})
}

/// One column against another, in a box of 100 by 100. Rows that fall on one point share it.
fn curve(section: &Section, columns: [usize; 2]) -> Value {
    let [x, y] = columns.map(|column| {
        let (low, high) = section
            .rows
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), (_, values)| {
                (low.min(values[column]), high.max(values[column]))
            });
        let step = round_step(((high - low) / 3.0).max(high.abs() * 1e-3).max(0.01));
        let from = (low / step - 0.3).floor() * step;
        (from, (high / step + 0.3).ceil() * step - from, step)
    });
    let ticks = |(from, span, step): (f64, f64, f64)| -> Vec<Value> {
        (0..=(span / step).round() as usize)
            .map(|tick| tick as f64 * step)
            .map(|offset| json!({"at": percent(offset, span), "label": number(from + offset, 2)}))
            .collect()
    };
    let at = |values: &[f64]| {
        [
            percent(values[columns[0]] - x.0, x.1),
            percent(values[columns[1]] - y.0, y.1),
        ]
    };
    let points: Vec<Value> = section
        .rows
        .chunk_by(|a, b| at(&a.1) == at(&b.1))
        .map(|rows| json!({"at": at(&rows[0].1), "name": if rows.len() > 1 { format!("from {}", rows[0].0) } else { rows[0].0.clone() }}))
        .collect();
    json!({"x": section.columns[columns[0]], "y": section.columns[columns[1]], "x_ticks": ticks(x), "y_ticks": ticks(y), "points": points})
}

pub(crate) fn study_page(study: &Study) -> Result<String> {
    let section = |section: &Section| {
        let cells = section.cells();
        json!({
            "title": section.title, "note": section.note, "summed": section.summed,
            "charts": section.bars.iter().map(|&column| bar_chart(section, &cells, column)).collect::<Vec<_>>(),
            "curve": section.curve.map(|columns| curve(section, columns)),
            "header": cells[0], "rows": cells[1..],
        })
    };
    render(
        "study.html",
        &json!({"title": study.title, "notes": study.notes, "sections": study.sections.iter().map(section).collect::<Vec<_>>()}),
    )
}
