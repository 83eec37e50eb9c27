//! The lengths of legs: a matrix, or the rounding that the file's published values use.

use super::kind::Kind;
use super::parts::Parts;
use crate::error::{Result, refuse};
use crate::formats::benchmark::rounding::RoundingRule;
use crate::words::quoted;

pub(super) fn matrix(parts: &Parts, nodes: usize) -> Result<Vec<Vec<f64>>> {
    let format = parts
        .word("EDGE_WEIGHT_FORMAT")
        .unwrap_or_else(|| "FULL_MATRIX".into());
    let columns: fn(usize, usize) -> std::ops::Range<usize> = match format.as_str() {
        "FULL_MATRIX" => |_, nodes| 0..nodes,
        "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
        "UPPER_ROW" | "LOWER_COL" => |row, nodes| row + 1..nodes,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, nodes| row..nodes,
        _ => refuse!(
            "EDGE_WEIGHT_FORMAT {} is not supported; use FULL_MATRIX",
            quoted(&format)
        ),
    };
    let (weights, needed) = (
        parts.numbers("EDGE_WEIGHT_SECTION")?,
        (0..nodes)
            .map(|row| columns(row, nodes).len())
            .sum::<usize>(),
    );
    if weights.len() != needed {
        refuse!(
            "EDGE_WEIGHT_SECTION has {} numbers, but {format} of {nodes} nodes needs {needed}",
            weights.len()
        );
    }
    let mut lengths = vec![vec![0.0; nodes]; nodes];
    for ((row, column), weight) in (0..nodes)
        .flat_map(|row| columns(row, nodes).map(move |column| (row, column)))
        .zip(weights)
    {
        lengths[row][column] = if row == column { 0.0 } else { weight };
        if format != "FULL_MATRIX" {
            lengths[column][row] = lengths[row][column];
        }
    }
    Ok(lengths)
}

pub(super) fn rounding(parts: &Parts, kind: Kind) -> Result<RoundingRule> {
    let explicit = parts.has("EDGE_WEIGHT_SECTION");
    let weights = parts.word("EDGE_WEIGHT_TYPE");
    let weights = weights.as_deref().unwrap_or("EUC_2D");
    // LKH multiplies lengths and times alike by this, to keep decimals in its integers.
    let scale = parts.number("SCALE")?.unwrap_or(1.0);
    let timed = parts.has("TIME_WINDOW_SECTION");
    let fleet = matches!(kind, Kind::MixedFleet | Kind::TiedFleet) && parts.describes_vehicles();
    Ok(match weights {
        _ if explicit => RoundingRule::None,
        _ if !parts.has("NODE_COORD_SECTION") => {
            refuse!("there is neither a NODE_COORD_SECTION nor an EDGE_WEIGHT_SECTION; add one")
        }
        "EXACT_2D" => RoundingRule::None,
        "EUC_2D" if scale == 1000.0 => RoundingRule::Round3,
        "EUC_2D" | "CEIL_2D" if scale != 1.0 => refuse!(
            "SCALE {scale} is not supported with {weights}; remove it, or use EXACT_2D for unrounded lengths"
        ),
        // These say EUC_2D too, but their published values are not for whole lengths.
        "EUC_2D" if fleet || kind == Kind::Pairs => RoundingRule::Round3,
        "EUC_2D" if timed => RoundingRule::Trunc1,
        "EUC_2D" => RoundingRule::Nearest,
        "CEIL_2D" => RoundingRule::Ceil,
        other => refuse!(
            "EDGE_WEIGHT_TYPE {} is not supported; use EUC_2D, or EXPLICIT with an EDGE_WEIGHT_SECTION",
            quoted(other)
        ),
    })
}

/// Some sets say EUC_2D, although their published values are for unrounded lengths. They are known
/// by their names, or by a value with decimals as their comment.
pub(super) fn looks_unrounded(parts: &Parts) -> bool {
    let name = parts.word("NAME").unwrap_or_default();
    let numbered = |rest: &str| {
        rest.trim_start_matches(['_', '-', ' '])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    let named = ["CMT", "VRPNC", "GOLDEN", "KELLY", "LI", "TAI"]
        .iter()
        .any(|set| name.strip_prefix(set).is_some_and(numbered));
    let value = parts.word("COMMENT").and_then(|text| text.parse().ok());
    named || value.is_some_and(|value: f64| value.fract() > 0.0)
}
