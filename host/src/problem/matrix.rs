//! From a file's rows to the core's flat table.

use crate::domain::problem::Matrix;
use crate::error::{Result, refuse};
use crate::words::quoted;

/// "depot" or "client", the site's id, and its `[x, y, lon, lat]`.
pub(super) type Located<'a> = (&'static str, &'a str, [Option<f64>; 4]);

/// A missing road becomes infinity. `sites` give the size, and the names for messages.
pub(super) fn flatten(key: &str, rows: &Matrix, sites: &[Located]) -> Result<Vec<f64>> {
    let size = sites.len();
    if rows.len() != size {
        refuse!(
            "{key} has {} rows, but needs {size}: one for each depot, then one for each client",
            rows.len()
        );
    }
    if let Some(row) = rows.iter().position(|row| row.len() != size) {
        let (noun, id, _) = sites[row];
        refuse!(
            "{key}[{row}], the row of {noun} {}, has {} entries, but needs {size}; write null for no road",
            quoted(id),
            rows[row].len()
        );
    }
    let mut cells = Vec::with_capacity(size * size);
    for row in rows {
        cells.extend(row.iter().map(|cell| cell.unwrap_or(f64::INFINITY)));
    }
    Ok(cells)
}
