//! Which tab of a workbook has the clients, the depots or the vehicles.

use super::cells::Tab;
use super::columns::{Field, Sheet, bare};
use super::grid::Book;
use super::header::Mapping;
use super::table::Table;
use crate::error::{Result, refuse};
use crate::words::{quoted, some_of};

/// What is looked for.
pub(super) struct Wanted<'w> {
    pub sheet: Sheet,
    /// The tab that the user has named.
    pub name: Option<&'w str>,
    pub mappings: &'w [Mapping],
    /// The clients' tab, if that is in the same file.
    pub taken: Option<&'w Tab>,
}

fn names<'t>(tabs: impl Iterator<Item = &'t Tab>) -> String {
    some_of(&tabs.map(|tab| quoted(&tab.name)).collect::<Vec<_>>())
}

impl Wanted<'_> {
    /// A tab that the user has named, or that is named for it, or else whose columns fit best. `None` if there is none beside the clients'.
    pub fn choose<'b>(&self, book: &'b Book) -> Result<Option<&'b Tab>> {
        let sheet = self.sheet;
        if let Some(name) = self.name {
            let found = book
                .tabs
                .iter()
                .find(|tab| tab.name == name)
                .or_else(|| book.tabs.iter().find(|tab| bare(&tab.name) == bare(name)));
            if found.is_none() && book.tabs.iter().all(|tab| tab.name.is_empty()) {
                refuse!(
                    "--sheet {}: this is not a workbook, and has no tabs; leave that out",
                    quoted(name)
                );
            }
            if found.is_none() {
                refuse!(
                    "--sheet {}: there is no such tab; it has {}",
                    quoted(name),
                    names(book.tabs.iter())
                );
            }
            return Ok(found);
        }
        let is_free = |tab: &&Tab| {
            !tab.is_hidden && self.taken.is_none_or(|taken| !std::ptr::eq(taken, *tab))
        };
        let is_for_other = |tab: &Tab| {
            !sheet.is_named(&tab.name) && Sheet::ALL.iter().any(|other| other.is_named(&tab.name))
        };
        let free: Vec<&Tab> = book.tabs.iter().filter(is_free).collect();
        let mut ranked: Vec<_> = free
            .iter()
            .filter(|tab| !is_for_other(tab))
            .filter_map(|&tab| Some((self.rank(tab)?, tab)))
            .collect();
        ranked.sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
        match ranked[..] {
            [(best, _), (second, _), ..] if best == second => {
                let rivals = ranked
                    .iter()
                    .filter(|(rank, _)| *rank == best)
                    .map(|&(_, tab)| tab);
                let prefix = if sheet == Sheet::Clients {
                    String::new()
                } else {
                    format!("{}=", sheet.noun())
                };
                refuse!(
                    "the tabs {} could each be the {}; choose one with --sheet {prefix}NAME",
                    names(rivals),
                    sheet.noun()
                )
            }
            [(_, tab), ..] => Ok(Some(tab)),
            [] if self.taken.is_some() => Ok(None),
            // Reading it then says what is wrong.
            [] => Ok(free.iter().max_by_key(|tab| tab.lines.len()).copied()),
        }
    }

    /// Higher is better. `None` if the tab cannot be it.
    fn rank(&self, tab: &Tab) -> Option<(bool, bool, usize)> {
        let is_named = self.sheet.is_named(&tab.name);
        let Ok(table) = Table::new(tab, self.sheet, self.mappings) else {
            return is_named.then_some((true, false, 0));
        };
        let fits = match self.sheet {
            Sheet::Clients => table.has_positions() || table.has_loads(),
            // Another day's orders must not become the depots.
            Sheet::Depots => {
                table.has_positions()
                    && !Table::new(tab, Sheet::Clients, self.mappings)
                        .is_ok_and(|orders| orders.has_loads() || orders.has(Field::Service))
            }
            Sheet::Vehicles => {
                table.has_any(&[Field::Plate, Field::Preset])
                    || (table.has(Field::Capacity)
                        && !Table::new(tab, Sheet::Depots, self.mappings)
                            .is_ok_and(|sites| sites.has_positions()))
            }
        };
        (fits || is_named).then(|| {
            (
                is_named && (fits || self.sheet != Sheet::Clients),
                fits,
                table.fit(),
            )
        })
    }
}
