//! Clients and depots from a table's rows.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Map, Value};

use super::cells::Cell;
use super::columns::{Field, Sheet, UNITS, bare};
use super::row::Row;
use super::table::Table;
use super::vocabulary::{
    FOR_CLIENTS, FOR_DELIVERIES, FOR_DEPOTS, FOR_PICKUPS, MAY_BE_A_NUMBER, has,
};
use crate::domain::fleet::Amounts;
use crate::domain::problem::{Client, Depot};
use crate::words::{count, quoted, some_of};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Depot,
    Delivery,
    Pickup,
}

/// What a column of types says, if its word is known.
fn stated_kind(row: &Row) -> Option<Kind> {
    let word = bare(&row.cell(Field::Kind)?.text());
    let lists = [
        (FOR_DEPOTS, Kind::Depot),
        (FOR_PICKUPS, Kind::Pickup),
        (FOR_DELIVERIES, Kind::Delivery),
        (FOR_CLIENTS, Kind::Delivery),
    ];
    lists
        .into_iter()
        .find_map(|(list, kind)| has(list, &word).then_some(kind))
}

/// A row is a depot if a column says so, or if it is called one and has no load.
pub(super) fn is_depot(row: &Row) -> bool {
    let is_empty = |field: &Field| {
        row.cell(*field)
            .is_none_or(|cell| cell.text().chars().all(|c| "0.,".contains(c)))
    };
    let is_called_one = [Field::Id, Field::Name]
        .iter()
        .filter_map(|&field| row.cell(field))
        .any(|name| {
            has(
                FOR_DEPOTS,
                bare(&name.text()).trim_end_matches(|c: char| c.is_ascii_digit()),
            )
        });
    let has_no_load = [
        Field::Delivery,
        Field::Pickup,
        Field::Quantity,
        Field::Unit(0),
        Field::Unit(1),
        Field::PickupUnit(0),
        Field::PickupUnit(1),
    ]
    .iter()
    .all(is_empty);
    stated_kind(row) == Some(Kind::Depot)
        || row.is_yes(Field::IsDepot)
        || (is_called_one && has_no_load && row.table.sheet == Sheet::Clients)
}

/// Each row with its id.
pub(super) fn named<'t>(
    table: &Table,
    rows: impl Iterator<Item = Row<'t>>,
    prefix: &str,
) -> Vec<(Row<'t>, String)> {
    let Some(field) = table.naming() else {
        table.warn(format!(
            "there is no id or name column, so the rows are named {prefix}1, {prefix}2 and so on"
        ));
        return rows
            .zip(1..)
            .map(|(row, number)| (row, format!("{prefix}{number}")))
            .collect();
    };
    let id = |row: Row<'t>| {
        Some((
            row,
            if row.cell(field).is_some() {
                row.text(field)
            } else {
                row.fault(field, "it is empty; give the row a name")
            }?,
        ))
    };
    rows.filter_map(id).collect()
}

pub(super) fn require_unique(rows: &[(Row, String)]) {
    let mut seen = HashMap::new();
    for (row, id) in rows {
        if let Some(first) = seen.insert(id, row.number()) {
            row.fault::<()>(
                row.table.naming().unwrap_or(Field::Id),
                format!(
                    "row {first} has the id {} too; give each row its own",
                    quoted(id)
                ),
            );
        }
    }
}

/// What the driver is told. It becomes the site's `meta`.
fn details(row: &Row) -> Option<Value> {
    let text = |field| row.cell(field).map(|cell| cell.text());
    let address: Vec<String> = (0..3)
        .filter_map(|part| text(Field::Address(part)))
        .collect();
    let known = [
        (
            "name",
            text(Field::Name).filter(|_| row.table.naming() != Some(Field::Name)),
        ),
        (
            "address",
            Some(address.join(", ")).filter(|address| !address.is_empty()),
        ),
        ("phone", text(Field::Phone)),
        ("notes", text(Field::Notes)),
    ];
    let keys: Map<String, Value> = known
        .into_iter()
        .filter_map(|(key, text)| Some((key.into(), text?.into())))
        .collect();
    (!keys.is_empty()).then_some(keys.into())
}

pub(super) fn depots<'t>(
    table: &Table,
    rows: impl Iterator<Item = Row<'t>>,
    needs_position: bool,
) -> Vec<Depot> {
    let rows = named(table, rows, "D");
    require_unique(&rows);
    let depot = |(row, id): (Row, String)| {
        let ([x, y, lat, lon], windows) = (row.position(needs_position), row.windows(0));
        if windows.len() > 1 {
            row.fault::<()>(
                Field::Window(0),
                "a depot has one window; give its first and its last hour",
            );
        }
        Depot {
            location: None,
            id,
            x,
            y,
            lat,
            lon,
            opening_cost: row.amount(Field::OpeningCost).unwrap_or(0.0),
            capacity_kg: row.limit(Field::Capacity, Row::amount),
            window: windows.first().copied(),
            meta: details(&row),
        }
    };
    rows.into_iter().map(depot).collect()
}

/// Settles the columns whose meaning depends on the others, or on their cells.
pub(super) fn prepare(table: &mut Table) {
    if table.rows().all(|row| stated_kind(&row).is_none()) {
        table.discard(Field::Kind);
    }
    if table.naming() != Some(Field::Serial) {
        table.discard(Field::Serial);
    }
    if table.has_any(&[Field::Lat, Field::X]) {
        [Field::LatLon, Field::LonLat]
            .into_iter()
            .for_each(|field| table.discard(field));
    }
    if table.has_any(&[Field::Delivery, Field::Unit(0), Field::Unit(1)])
        && table
            .column(Field::Quantity)
            .is_some_and(|column| column.meaning.unit.is_none() || table.has(Field::Delivery))
    {
        table.discard(Field::Quantity);
    } else if let Some(column) = table.column(Field::Quantity) {
        if column.meaning.unit.is_none() {
            table.warn(format!("column {} may be a count, and is read as kg; if it is not, say so, such as with --column pallets={0}", quoted(&column.header)));
        }
        table.rename(Field::Quantity, Field::Delivery);
    }
}

fn priority(row: &Row) -> Option<u32> {
    let word = bare(&row.cell(Field::Priority)?.text());
    let levels = [
        ("low niedrig basse baja bassa laag niski", 0),
        (
            "normal medium standard mittel normale moyenne media normaal normalny",
            10,
        ),
        ("high hoch haute alta hoog wysoki", 50),
        ("urgent critical dringend urgente pilny", 100),
    ];
    levels
        .into_iter()
        .find_map(|(words, level)| has(words, &word).then_some(level))
        .or_else(|| match row.whole(Field::Priority)? {
            101.. => row.fault(Field::Priority, "it must be between 0 and 100"),
            level => Some(level),
        })
}

fn client(row: &Row, id: String, needs_position: bool) -> Client {
    let [x, y, lat, lon] = row.position(needs_position);
    let amounts = |field: fn(u8) -> Field| -> Amounts {
        UNITS
            .iter()
            .zip(0..)
            .filter_map(|(&name, unit)| {
                Some((
                    name.into(),
                    row.load(field(unit)).filter(|&amount| amount > 0.0)?,
                ))
            })
            .collect()
    };
    let mut windows = [row.windows(0), row.windows(1)].concat();
    windows.sort_by(|a, b| a[0].seconds.total_cmp(&b[0].seconds));
    let mut client = Client {
        setup_s: 0.0,
        location: None,
        service_per_type: Default::default(),
        setup_per_type: Default::default(),
        id,
        x,
        y,
        lat,
        lon,
        delivery_kg: row.load(Field::Delivery).unwrap_or(0.0),
        pickup_kg: row.load(Field::Pickup).unwrap_or(0.0),
        delivery: amounts(Field::Unit),
        pickup: amounts(Field::PickupUnit),
        service_s: row.duration(Field::Service).unwrap_or(0.0),
        window: windows.first().copied().filter(|_| windows.len() == 1),
        windows: Some(windows).filter(|windows| windows.len() > 1),
        skills: row.list(Field::Skills),
        release: row.moment(Field::Release),
        max_late_s: row.duration(Field::MaxLate),
        priority: priority(row).unwrap_or(0),
        skip_cost: row.amount(Field::SkipCost),
        meta: details(row),
    };
    if stated_kind(row) == Some(Kind::Pickup) {
        client.pickup_kg += std::mem::take(&mut client.delivery_kg);
        add(&mut client.pickup, std::mem::take(&mut client.delivery));
    }
    client
}

fn add(sums: &mut Amounts, more: Amounts) {
    more.into_iter()
        .for_each(|(unit, amount)| *sums.entry(unit).or_default() += amount);
}

/// Adds a further order line to a stop. Returns false if it is for another place or time.
fn merge(stop: &mut Client, line: Client) -> bool {
    let hours = |client: &Client| (client.window, client.windows.clone());
    let has_hours = |client: &Client| client.windows().next().is_some();
    if stop.position() != line.position()
        || (has_hours(stop) && has_hours(&line) && hours(stop) != hours(&line))
    {
        return false;
    }
    if has_hours(&line) {
        (stop.window, stop.windows) = hours(&line);
    }
    (stop.delivery_kg, stop.pickup_kg) = (
        stop.delivery_kg + line.delivery_kg,
        stop.pickup_kg + line.pickup_kg,
    );
    (stop.service_s, stop.priority) = (
        stop.service_s.max(line.service_s),
        stop.priority.max(line.priority),
    );
    stop.release = stop
        .release
        .into_iter()
        .chain(line.release)
        .max_by(|a, b| a.seconds.total_cmp(&b.seconds));
    stop.max_late_s = stop
        .max_late_s
        .into_iter()
        .chain(line.max_late_s)
        .reduce(f64::min);
    stop.skip_cost = stop.skip_cost.zip(line.skip_cost).map(|(a, b)| a + b);
    add(&mut stop.delivery, line.delivery);
    add(&mut stop.pickup, line.pickup);
    stop.skills = BTreeSet::from_iter(stop.skills.drain(..).chain(line.skills))
        .into_iter()
        .collect();
    for (key, text) in line
        .meta
        .iter()
        .filter_map(Value::as_object)
        .flatten()
        .filter_map(|(key, text)| Some((key, text.as_str()?)))
    {
        let known = &mut stop.meta.get_or_insert_default()[key];
        *known = match known.as_str() {
            Some(old) if format!("; {old};").contains(&format!("; {text};")) => continue,
            Some(old) => format!("{old}; {text}"),
            None => text.into(),
        }
        .into();
    }
    true
}

pub(super) fn clients(table: &Table, needs_position: bool) -> Vec<Client> {
    let (mut clients, mut known, mut merged, mut weightless) =
        (Vec::<Client>::new(), HashMap::new(), 0, Vec::new());
    let rows = named(table, table.rows().filter(|row| !is_depot(row)), "c");
    for (row, id) in &rows {
        if table.has(Field::Delivery)
            && [Field::Delivery, Field::Pickup]
                .iter()
                .all(|&field| row.cell(field).is_none())
        {
            weightless.push(quoted(id));
        }
        let (line, &mut (index, first)) = (
            client(row, id.clone(), needs_position),
            known.entry(id).or_insert((clients.len(), row.number())),
        );
        match clients.get_mut(index) {
            None => clients.push(line),
            Some(stop) => match merge(stop, line) {
                true => merged += 1,
                false => _ = row.fault::<()>(table.naming().unwrap_or(Field::Id), format!("row {first} has the id {} too, with another position or window; give each stop its own", quoted(id))),
            },
        }
    }
    if merged > 0 {
        table.note(format!("{} added to an earlier row of the same id: the loads are summed, and the longest service counts", count(merged, "further row")));
    }
    if !weightless.is_empty() {
        table.warn(format!(
            "these have no weight, and count as 0 kg: {}",
            some_of(&weightless)
        ));
    }
    remark_on_columns(table, &rows);
    clients
}

fn remark_on_columns(table: &Table, rows: &[(Row, String)]) {
    let distinct = |texts: &mut dyn Iterator<Item = String>| {
        Vec::from_iter(texts.map(|text| quoted(&text)).collect::<BTreeSet<_>>())
    };
    let unknown = distinct(
        &mut rows
            .iter()
            .filter(|(row, _)| stated_kind(row).is_none())
            .filter_map(|(row, _)| row.text(Field::Kind)),
    );
    if !unknown.is_empty() {
        table.warn(format!(
            "these types are not known, and count as deliveries: {}",
            some_of(&unknown)
        ));
    }
    let day = |row: &Row| {
        row.text(Field::Date).map(|text| {
            super::times::take_dates(&text).1.first().map_or_else(
                || text.split('.').next().unwrap_or_default().to_lowercase(),
                |date| date[0].to_string(),
            )
        })
    };
    let mut days = rows.iter().filter_map(|(row, _)| Some((row, day(row)?)));
    if let Some((_, first)) = days.next()
        && let Some((row, _)) = days.find(|(_, day)| *day != first)
    {
        let header = quoted(
            table
                .column(Field::Date)
                .map_or("", |column| &column.header),
        );
        row.fault::<()>(Field::Date, format!("it is another day than the rows above; keep one day's orders, or plan them all as one day with --column ignore={header}"));
    }
    let is_timed = |row: &&Row| match row.cell(Field::Date) {
        Some(Cell::Days(days)) => days.fract() != 0.0,
        Some(Cell::Text(text)) => {
            super::times::take_dates(text).0.contains(':')
                && super::times::take_dates(text)
                    .0
                    .contains(|c| ('1'..='9').contains(&c))
        }
        _ => false,
    };
    if !table.has_any(&[Field::Window(0), Field::Opens(0), Field::Closes(0)])
        && let Some(row) = rows.iter().map(|(row, _)| row).find(is_timed)
    {
        row.fault::<()>(Field::Date, "it has a time, and no column gives a window; say what it is with --column window=HEADER or closes=HEADER, or pass it over with --column ignore=HEADER");
    }
    if let Some(column) = table
        .column(Field::Delivery)
        .filter(|it| it.meaning.unit.is_none() && has(MAY_BE_A_NUMBER, &bare(&it.header)))
    {
        let header = quoted(&column.header);
        table.warn(format!("column {header} is read as kg; if it is the delivery's number, say so with --column id={header}"));
    }
    if !table.has_loads() {
        table.warn("no column gives a load, so every order counts as 0 kg; name one with --column delivery_kg=HEADER".into());
    }
    if table.has(Field::Priority) {
        table.note("a higher priority counts for more".into());
    }
}

/// Whether what stands under x and y must be degrees: a whole fleet's day would otherwise fit into a few km, far from the origin.
pub(super) fn are_degrees(points: &[[f64; 2]]) -> bool {
    const MOST_SPAN: f64 = 3.0;
    let span = |axis: usize| {
        points
            .iter()
            .map(|point| point[axis])
            .fold(f64::MIN, f64::max)
            - points
                .iter()
                .map(|point| point[axis])
                .fold(f64::MAX, f64::min)
    };
    let is_fine = |value: &f64| (value * 10.0 - (value * 10.0).round()).abs() > 1e-6;
    points
        .iter()
        .all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0 && x.abs().max(y.abs()) > 2.0 * MOST_SPAN)
        && span(0).max(span(1)) < MOST_SPAN
        && points.iter().flatten().any(is_fine)
}
