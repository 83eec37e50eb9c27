//! Puts a problem together from its sheets.

use std::path::Path;

use greenhaul_core::limits;

use super::cells::Tab;
use super::columns::{Field, Sheet, UNITS, bare};
use super::grid::{self, Book};
use super::header::Mapping;
use super::survey::Survey;
use super::table::Table;
use super::tabs::Wanted;
use super::{defaults, sites, vehicles};
use crate::domain::problem::{Client, Depot, ProblemFile, TravelKind};
use crate::error::{Error, Result, refuse};
use crate::formats::files::{self, Preloaded};
use crate::words::{count, quoted, some_of};

/// So many bad cells are listed in one run.
const MOST_FAULTS: usize = 50;

/// What the user should be told: how the sheets were read, what is in doubt, and what was assumed.
#[derive(Default)]
pub(crate) struct Notes {
    pub reading: Vec<String>,
    pub warnings: Vec<String>,
    pub defaults: Vec<String>,
    /// Of each sheet, even one that is refused.
    pub columns: Vec<Survey>,
}

pub(crate) struct Sources<'s> {
    pub clients: &'s Path,
    pub depots: Option<&'s Path>,
    pub vehicles: Option<&'s Path>,
    /// `LAT,LON` or `X,Y`, in place of a sheet of depots.
    pub depot: Option<&'s str>,
    /// Travel will come from a matrix.
    pub has_matrix: bool,
}

pub(crate) struct Reader<'r> {
    mappings: Vec<Mapping>,
    /// By sheet.
    tab_names: [Option<&'r str>; 3],
    encoding: Option<&'r str>,
    notes: &'r mut Notes,
    faults: Vec<Error>,
    preloaded: &'r Preloaded,
}

impl<'r> Reader<'r> {
    /// `columns` are each a field and its header. A tab is `NAME` for the clients, `depots=NAME` or `vehicles=NAME`.
    pub fn new(
        columns: &[(String, String)],
        tabs: &'r [String],
        encoding: Option<&'r str>,
        preloaded: &'r Preloaded,
        notes: &'r mut Notes,
    ) -> Result<Self> {
        let mut tab_names = [None; 3];
        for tab in tabs {
            let prefixed = Sheet::ALL.into_iter().find_map(|sheet| {
                Some((sheet, tab.strip_prefix(sheet.noun())?.strip_prefix('=')?))
            });
            let (sheet, name) = prefixed.unwrap_or((Sheet::Clients, tab));
            tab_names[sheet as usize] = Some(name);
        }
        let mappings = columns
            .iter()
            .map(|(field, header)| Mapping::new(field, header))
            .collect::<Result<_>>()?;
        Ok(Self {
            mappings,
            tab_names,
            encoding,
            notes,
            faults: Vec::new(),
            preloaded,
        })
    }

    /// Fills `file`, a problem without sites, from the sheets, and then from the defaults.
    pub fn problem(mut self, sources: &Sources, mut file: ProblemFile) -> Result<ProblemFile> {
        let needs_position = !sources.has_matrix
            && file
                .travel
                .as_ref()
                .is_none_or(|travel| travel.distances_m.is_none());
        let book = self.open(sources.clients)?;
        let mut orders = self.orders(sources.clients, &book, needs_position)?;
        let depots_have_unit = self.depots(sources, &book, &orders, needs_position, &mut file)?;
        let has_unit = depots_have_unit || has_unit_of_length(&orders);
        let has_vehicles = self.vehicles(sources, &book, orders.tab, &mut file)?;
        pass_over_units(&mut orders, &file);
        file.clients = Some(sites::clients(&orders, needs_position));
        self.close(sources.clients, orders);
        self.finish()?;
        if !has_unit {
            self.find_degrees(&mut file);
        }
        spell_names_alike(&mut file);
        defaults::assume(
            &mut file,
            [has_vehicles, sources.has_matrix],
            &mut self.notes.defaults,
        );
        Ok(file)
    }

    /// Fills in the depots: from `--depot`, their own sheet or tab, or else rows among the orders.
    /// Returns whether their own sheet names a unit for x.
    fn depots(
        &mut self,
        sources: &Sources,
        book: &Book,
        orders: &Table,
        needs_position: bool,
        file: &mut ProblemFile,
    ) -> Result<bool> {
        let own = self.open_other(sources.depots, sources.clients)?;
        let (path, book, taken) = match &own {
            Some((path, book)) => (*path, book, None),
            None => (sources.clients, book, Some(orders.tab)),
        };
        let rows: Vec<_> = orders.rows().filter(sites::is_depot).collect();
        let table = if sources.depot.is_some() {
            None
        } else {
            self.table(path, book, Sheet::Depots, taken, needs_position)?
        };
        let mut has_unit = false;
        if let Some(mut table) = table.filter(|table| {
            rows.is_empty()
                || taken.is_none()
                || self.tab_names[Sheet::Depots as usize].is_some()
                || Sheet::Depots.is_named(&table.tab.name)
        }) {
            sites::prepare(&mut table);
            let is_mixed = table.rows().any(|row| sites::is_depot(&row));
            file.depots = sites::depots(
                &table,
                table.rows().filter(|row| !is_mixed || sites::is_depot(row)),
                needs_position,
            );
            has_unit = has_unit_of_length(&table);
            self.close(path, table);
        } else if let Some(position) = sources.depot {
            file.depots = vec![placed(position, orders.has(Field::X))?];
        }
        if !rows.is_empty() {
            let numbers: Vec<String> = rows.iter().map(|row| row.number().to_string()).collect();
            orders.note(format!(
                "taken for {}, and not for a client: row {}",
                if file.depots.is_empty() {
                    "the depot"
                } else {
                    "a depot that is given elsewhere"
                },
                some_of(&numbers)
            ));
        }
        if file.depots.is_empty() {
            file.depots = sites::depots(orders, rows.into_iter(), needs_position);
        }
        if file.depots.is_empty() {
            self.faults.push(Error::input("there is no sheet of depots, and no row is a depot; add a tab named Depots, a row named Depot, or --depot LAT,LON").within(path.display()));
        }
        Ok(has_unit)
    }

    /// Fills in the vehicle types from their own sheet or tab. Returns whether there is one.
    fn vehicles(
        &mut self,
        sources: &Sources,
        book: &Book,
        orders: &Tab,
        file: &mut ProblemFile,
    ) -> Result<bool> {
        if sources.vehicles.is_none() && !file.vehicle_types.is_empty() {
            return Ok(false);
        }
        let own = self.open_other(sources.vehicles, sources.clients)?;
        let (path, book, taken) = match &own {
            Some((path, book)) => (*path, book, None),
            None => (sources.clients, book, Some(orders)),
        };
        match self.table(path, book, Sheet::Vehicles, taken, false)? {
            Some(table) => {
                file.vehicle_types = vehicles::read(&table);
                self.close(path, table);
                Ok(true)
            }
            None if sources.vehicles.is_some() => refuse!(
                "{}: no tab has the vehicles; name one with --sheet vehicles=NAME",
                path.display()
            ),
            None => Ok(false),
        }
    }

    /// A sheet of clients by itself, as more orders for a problem.
    pub fn clients(
        mut self,
        path: &Path,
        problem: &ProblemFile,
        needs_position: bool,
    ) -> Result<Vec<Client>> {
        let book = self.open(path)?;
        let mut orders = self.orders(path, &book, needs_position)?;
        pass_over_units(&mut orders, problem);
        let mut clients = sites::clients(&orders, needs_position);
        let depots: Vec<String> = orders
            .rows()
            .filter(sites::is_depot)
            .map(|row| row.number().to_string())
            .collect();
        if !depots.is_empty() {
            orders.warn(format!(
                "taken for a depot, and not for a new order: row {}",
                some_of(&depots)
            ));
        }
        spell_skills_as(&skills_of(problem), &mut clients);
        self.close(path, orders);
        self.mappings.clear();
        for client in clients.iter_mut().filter(|client| {
            client.x.is_some() && problem.depots.iter().any(|depot| depot.lat.is_some())
        }) {
            (client.lon, client.lat) = (client.x.take(), client.y.take());
        }
        self.finish().map(|()| clients)
    }

    fn open(&mut self, path: &Path) -> Result<Book> {
        let bytes = files::read_preloaded(path, self.preloaded)?;
        let book =
            grid::read(&bytes, self.encoding).map_err(|error| error.within(path.display()))?;
        self.notes.reading.extend(
            book.encoding
                .iter()
                .map(|words| format!("{}: {words}", short_name(path))),
        );
        Ok(book)
    }

    /// `None` unless `path` names another file than the clients', which is open already.
    fn open_other<'p>(
        &mut self,
        path: Option<&'p Path>,
        clients: &Path,
    ) -> Result<Option<(&'p Path, Book)>> {
        path.filter(|&path| path != clients && files::identity(path) != files::identity(clients))
            .map(|path| Ok((path, self.open(path)?)))
            .transpose()
    }

    fn orders<'b>(
        &mut self,
        path: &Path,
        book: &'b Book,
        needs_position: bool,
    ) -> Result<Table<'b>> {
        let Some(mut table) = self.table(path, book, Sheet::Clients, None, needs_position)? else {
            refuse!(
                "{}: every tab is hidden; show one, or name it with --sheet",
                path.display()
            )
        };
        sites::prepare(&mut table);
        let others = |is_hidden| {
            book.tabs
                .iter()
                .filter(|tab| tab.is_hidden == is_hidden && !std::ptr::eq(*tab, table.tab))
                .map(|tab| quoted(&tab.name))
                .collect::<Vec<_>>()
        };
        for (names, words) in [
            (others(false), "its other tabs"),
            (others(true), "hidden tabs, which are passed over"),
        ] {
            if !names.is_empty() {
                table.note(format!("{words}: {}", some_of(&names)));
            }
        }
        Ok(table)
    }

    fn table<'b>(
        &mut self,
        path: &Path,
        book: &'b Book,
        sheet: Sheet,
        taken: Option<&Tab>,
        needs_position: bool,
    ) -> Result<Option<Table<'b>>> {
        let wanted = Wanted {
            sheet,
            name: self.tab_names[sheet as usize],
            mappings: &self.mappings,
            taken,
        };
        let Some(tab) = wanted
            .choose(book)
            .map_err(|error| error.within(path.display()))?
        else {
            return Ok(None);
        };
        self.notes
            .columns
            .push(Survey::of(tab, sheet, &self.mappings));
        let read = || {
            let table = Table::new(tab, sheet, &self.mappings)?;
            let (rows, limit) = (
                table.rows().count(),
                [usize::MAX, limits::DEPOTS, limits::VEHICLE_TYPES][sheet as usize],
            );
            if needs_position && !table.has_positions() {
                refuse!(
                    "there are no columns for the position; name them lat and lon, or x and y (in km), or say which they are with --column lat=HEADER --column lon=HEADER. Addresses are not looked up"
                );
            } else if rows > limit && !table.has_any(&[Field::IsDepot, Field::Kind]) {
                refuse!(
                    "{rows} rows, but the limit is {limit} {}; split the problem",
                    sheet.noun()
                );
            }
            Ok(Some(table))
        };
        read().map_err(|error| error.within(place(&path.display().to_string(), tab)))
    }

    /// Takes over what a table has to tell.
    fn close(&mut self, path: &Path, table: Table) {
        table.report_columns();
        let (short, long) = (
            place(&short_name(path), table.tab),
            place(&path.display().to_string(), table.tab),
        );
        let mut remarks = table.remarks.into_inner();
        remarks.reading[0].insert_str(0, &format!("{}, ", table.sheet.noun()));
        self.notes.reading.extend(
            remarks
                .reading
                .iter()
                .map(|words| format!("{short}: {words}")),
        );
        self.notes.warnings.extend(
            remarks
                .warnings
                .iter()
                .map(|words| format!("{short}: {words}")),
        );
        self.faults
            .extend(remarks.faults.into_iter().map(|fault| fault.within(&long)));
    }

    /// Fails with all the bad cells at once.
    fn finish(&mut self) -> Result<()> {
        self.mappings.iter().try_for_each(Mapping::require_used)?;
        let mut seen = std::collections::HashSet::new();
        let faults: Vec<String> = self
            .faults
            .iter()
            .map(Error::to_string)
            .filter(|fault| seen.insert(fault.clone()))
            .collect();
        match &faults[..] {
            [] => Ok(()),
            [only] => refuse!("{only}"),
            _ => refuse!(
                "{} in the sheets{}:\n  {}",
                count(faults.len(), "fault"),
                if faults.len() > MOST_FAULTS {
                    format!(", of which the first {MOST_FAULTS} are")
                } else {
                    String::new()
                },
                faults[..faults.len().min(MOST_FAULTS)].join("\n  ")
            ),
        }
    }

    /// Maps put longitude under X and latitude under Y.
    fn find_degrees(&mut self, file: &mut ProblemFile) {
        let has_zones = file
            .travel
            .as_ref()
            .is_some_and(|travel| travel.kind == TravelKind::Zones);
        let depots = file
            .depots
            .iter_mut()
            .map(|it| [&mut it.x, &mut it.y, &mut it.lon, &mut it.lat]);
        let mut sites: Vec<_> = depots
            .chain(
                file.clients
                    .iter_mut()
                    .flatten()
                    .map(|it| [&mut it.x, &mut it.y, &mut it.lon, &mut it.lat]),
            )
            .collect();
        let points: Vec<[f64; 2]> = sites
            .iter()
            .filter_map(|[x, y, lon, lat]| Some([x.or(**lon)?, y.or(**lat)?]))
            .collect();
        if sites.iter().all(|[x, ..]| x.is_none()) {
            return;
        }
        if sites::are_degrees(&points) && !has_zones {
            sites
                .iter_mut()
                .filter(|[x, ..]| x.is_some())
                .for_each(|[x, y, lon, lat]| (**lon, **lat) = (x.take(), y.take()));
            self.notes.warnings.push("x is read as longitude and y as latitude, as the whole day would otherwise fit into a few km; if they are km, add (km) to the headers".into());
        } else if points.iter().flatten().any(|value| value.abs() > 5_000.0) {
            self.notes.warnings.push("x and y are read as km, but are very large; if they are metres, add (m) to the headers".into());
        }
    }
}

/// If so, x and y are not degrees.
fn has_unit_of_length(table: &Table) -> bool {
    table
        .column(Field::X)
        .is_some_and(|column| column.meaning.unit.is_some())
}

/// Without folders, as a report may be passed on.
fn short_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}

fn place(file: &str, tab: &Tab) -> String {
    if tab.name.is_empty() {
        file.into()
    } else {
        format!("{file}, tab {}", quoted(&tab.name))
    }
}

fn placed(position: &str, is_plane: bool) -> Result<Depot> {
    let numbers: Option<Vec<f64>> = position
        .split(',')
        .map(|number| number.trim().parse().ok())
        .collect();
    let Some(&[first, second]) = numbers.as_deref() else {
        refuse!(
            "--depot {}: write it as LAT,LON, such as 51.34,12.37",
            quoted(position)
        )
    };
    let ([first, second], mut depot) = (
        [first, second].map(Some),
        Depot {
            id: "Depot".into(),
            ..Depot::default()
        },
    );
    if is_plane {
        (depot.x, depot.y) = (first, second);
    } else {
        (depot.lat, depot.lon) = (first, second);
    }
    Ok(depot)
}

/// Orders that have a weight can be planned without a unit in which no truck has a capacity.
fn pass_over_units(orders: &mut Table, file: &ProblemFile) {
    for (&name, unit) in UNITS.iter().zip(0..) {
        let fields = [Field::Unit(unit), Field::PickupUnit(unit)];
        if orders.has(Field::Delivery)
            && orders.has_any(&fields)
            && file
                .vehicle_types
                .iter()
                .all(|vehicle| !vehicle.capacity.contains_key(name))
        {
            orders.warn(format!("no vehicle has a capacity in {name}, so only the weight limits a load; add a {name} column to the vehicles"));
            fields.into_iter().for_each(|field| orders.discard(field));
        }
    }
}

/// People spell a depot or a skill one way on one sheet, and another way on the next.
fn spell_names_alike(file: &mut ProblemFile) {
    let skills = skills_of(file);
    let depots: Vec<String> = file.depots.iter().map(|depot| depot.id.clone()).collect();
    for vehicle in &mut file.vehicle_types {
        let homes = vehicle.depot.iter_mut().chain(&mut vehicle.end_depot);
        homes
            .filter(|name| !depots.contains(name))
            .for_each(|name| respell(name, &depots));
        vehicle
            .skills
            .iter_mut()
            .for_each(|name| respell(name, &skills));
    }
    spell_skills_as(&skills, file.clients.as_deref_mut().unwrap_or_default());
}

fn skills_of(file: &ProblemFile) -> Vec<String> {
    file.vehicle_types
        .iter()
        .flat_map(|vehicle| vehicle.skills.clone())
        .collect()
}

fn spell_skills_as(known: &[String], clients: &mut [Client]) {
    let skills = clients.iter_mut().flat_map(|client| &mut client.skills);
    skills.for_each(|name| respell(name, known));
}

fn respell(name: &mut String, known: &[String]) {
    let plain = bare(name);
    if let Some(own) = known
        .iter()
        .find(|own| !plain.is_empty() && bare(own) == plain)
    {
        name.clone_from(own);
    }
}
