//! The depots and clients of a VRPLIB file, with their goods and times.

use super::kind::Kind;
use super::nodes::Nodes;
use super::parts::{Parts, Row, Table};
use crate::domain::fleet::Amounts;
use crate::domain::problem::{Client, Depot};
use crate::domain::time::Time;
use crate::error::{Result, refuse};
use crate::formats::benchmark::instance::{Benchmark, window};
use crate::formats::benchmark::pairs::{self, End};
use greenhaul_core::limits;

/// A row of `loads` amounts: the first is the weight, and the others are units of their own.
pub(super) fn amounts(row: Option<&Row>, loads: usize) -> Result<(f64, Amounts)> {
    let Some(row) = row else {
        return Ok(Default::default());
    };
    match &row.values[..] {
        [kg, others @ ..] if row.values.len() == loads => {
            let named = |(&amount, load)| (format!("load {load}"), amount);
            Ok((*kg, others.iter().zip(2..).map(named).collect()))
        }
        _ => Err(row.line.fault(format!(
            "{} has {} values here, but CAPACITY has {loads}; give one for each kind of load",
            row.key,
            row.values.len()
        ))),
    }
}

/// How many kinds of load there are, going by the first capacity.
fn count_loads(parts: &Parts) -> Result<usize> {
    let (line, numbered) = match (parts.line("CAPACITY"), parts.lines("CAPACITY_SECTION")) {
        (Some(line), _) => (line, 0),
        (None, &[line, ..]) => (line, 1),
        (None, []) => return Ok(1),
    };
    let loads = (line.all("CAPACITY")?.len() - numbered).max(1);
    if loads > 1 + limits::UNITS {
        return Err(line.fault(format!(
            "CAPACITY has {loads} kinds of load, but the limit is {}; remove some",
            1 + limits::UNITS
        )));
    }
    Ok(loads)
}

/// Fills in the depots, clients and shipments, and says how many kinds of load they have.
pub(super) fn read(
    parts: &Parts,
    kind: Kind,
    nodes: &Nodes,
    benchmark: &mut Benchmark,
) -> Result<usize> {
    if parts.has("DEMAND_SECTION")
        && parts.has("LINEHAUL_SECTION")
        && parts.numbers("DEMAND_SECTION")? != parts.numbers("LINEHAUL_SECTION")?
    {
        refuse!("DEMAND_SECTION and LINEHAUL_SECTION give different deliveries; remove one");
    }
    let loads = count_loads(parts)?;
    let points = nodes.table(parts, "NODE_COORD")?;
    let windows = nodes.table(parts, "TIME_WINDOW")?;
    let deliveries = match nodes.client_table(parts, "DEMAND")? {
        Table::Absent => nodes.client_table(parts, "LINEHAUL")?,
        demands => demands,
    };
    let pickups = nodes.client_table(parts, "BACKHAUL")?;
    let services = nodes.client_table(parts, "SERVICE_TIME")?;
    let releases = nodes.client_table(parts, "RELEASE_TIME")?;
    let prizes = nodes.client_table(parts, "PRIZE")?;
    let pair = |table: &Table, node| table.row(node).map(Row::exactly::<2>).transpose();
    let site = |node| -> Result<_> {
        let (x, y) = pair(&points, node)?.map(<(f64, f64)>::from).unzip();
        Ok((x, y, pair(&windows, node)?.map(window)))
    };
    for &node in &nodes.depots {
        let (x, y, window) = site(node)?;
        benchmark.depots.push(Depot {
            x,
            y,
            window,
            ..Depot::default()
        });
    }
    for &node in &nodes.clients {
        let (x, y, window) = site(node)?;
        let (delivery_kg, delivery) = amounts(deliveries.row(node), loads)?;
        let (pickup_kg, pickup) = amounts(pickups.row(node), loads)?;
        let stated = |table: &Table| Ok(table.value(node)?.filter(|&value| value != 0.0));
        benchmark.clients.push(Client {
            x,
            y,
            window,
            delivery_kg,
            delivery,
            pickup_kg,
            pickup,
            service_s: stated(&services)?.unwrap_or(0.0),
            release: stated(&releases)?.map(Time::seconds),
            // A client without a prize must be served.
            skip_cost: stated(&prizes)?,
            ..Client::default()
        });
    }
    if let Table::Each(rows) = nodes.table(parts, "PICKUP_AND_DELIVERY")? {
        if loads > 1 {
            refuse!("PICKUP_AND_DELIVERY_SECTION has one kind of load; give one CAPACITY");
        }
        pickups_and_deliveries(parts, kind, nodes, &rows, benchmark)?;
    }
    Ok(loads)
}

/// LKH's section, whose rows are `demand opens closes service pickup delivery`.
fn pickups_and_deliveries(
    parts: &Parts,
    kind: Kind,
    nodes: &Nodes,
    rows: &[Row],
    benchmark: &mut Benchmark,
) -> Result<()> {
    const KEY: &str = "PICKUP_AND_DELIVERY_SECTION";
    if !matches!(kind, Kind::Amounts | Kind::Pairs) {
        refuse!(
            "{KEY} needs a TYPE that says what its last two columns are; write VRPSPD for amounts, or PDPTW for pairs of nodes"
        );
    }
    let repeated = ["DEMAND", "LINEHAUL", "BACKHAUL", "TIME_WINDOW"];
    if let Some(key) = repeated.iter().find(|key| parts.has_either(key)) {
        refuse!("{KEY} has a column for what {key}_SECTION says; remove that section");
    }
    for (depot, &node) in benchmark.depots.iter_mut().zip(&nodes.depots) {
        let [demand, opens, closes, service, pickup, delivery] = rows[node].exactly()?;
        (rows[node].line).nothing_at_depot(KEY, &[demand, service, pickup, delivery])?;
        depot.window = Some(window([opens, closes]));
    }
    let (mut ends, mut has_demands) = (Vec::new(), false);
    for (client, &node) in benchmark.clients.iter_mut().zip(&nodes.clients) {
        let line = rows[node].line;
        let [demand, opens, closes, service, pickup, delivery] = rows[node].exactly()?;
        if service != 0.0 && client.service_s != 0.0 && service != client.service_s {
            return Err(
                line.fault("this service time is not the SERVICE_TIME; remove that key or section")
            );
        }
        if service != 0.0 {
            client.service_s = service;
        }
        client.window = Some(window([opens, closes]));
        if kind == Kind::Pairs {
            ends.push(End {
                line,
                number: nodes.first + node as f64,
                load: demand,
                pickup,
                delivery,
            });
        } else {
            (client.pickup_kg, client.delivery_kg) = (pickup, delivery);
            has_demands |= demand != 0.0;
        }
    }
    if has_demands {
        benchmark.assumed(
            "goods: the pickup and delivery columns; as in LKH, the demand column adds nothing",
        );
    }
    benchmark.shipments = pairs::shipments(&ends)?;
    Ok(())
}
