//! Prodhon's `.dat` files. Read by line, as some have extra columns of zeros.

use super::instance::{Benchmark, client_at, depot_at, one_type, within_limits};
use super::lines::{lines, next};
use super::rounding::RoundingRule;
use crate::error::Result;

pub(super) fn recognises(text: &str) -> bool {
    lines(text)
        .take(2)
        .filter(|line| line.text.parse::<f64>().is_ok())
        .count()
        == 2
}

pub(super) fn parse(text: &str) -> Result<(Benchmark, RoundingRule)> {
    let mut lines = lines(text);
    let mut count = |what| {
        next(&mut lines, what).and_then(|line| line.whole(line.exactly::<1>(what)?[0], what))
    };
    let (clients, depots) = (
        count("the number of clients")?,
        count("the number of depots")?,
    );
    within_limits(clients, depots)?;
    let mut point = |what| {
        let line = next(&mut lines, what)?;
        match line.all(what)?.iter().skip(2).all(|&extra| extra == 0.0) {
            true => line.first::<2>(what),
            false => line.exactly(what),
        }
    };
    let mut depots = (0..depots)
        .map(|_| point("a depot's x and y").map(|[x, y]| depot_at(x, y)))
        .collect::<Result<Vec<_>>>()?;
    let mut clients = (0..clients)
        .map(|_| point("a client's x and y").map(|[x, y]| client_at(x, y)))
        .collect::<Result<Vec<_>>>()?;
    let mut value = |what: &str| {
        let line = next(&mut lines, what)?;
        match line.all(what)?[..] {
            [value] => Ok(value),
            _ => Err(line.fault(format!(
                "expected {what} alone; check the counts on the first two lines"
            ))),
        }
    };
    let capacity = value("the vehicle capacity")?;
    for depot in &mut depots {
        depot.capacity_kg = Some(value("a depot's capacity")?);
    }
    for client in &mut clients {
        client.delivery_kg = value("a client's demand")?;
    }
    for depot in &mut depots {
        depot.opening_cost = value("a depot's opening cost")?;
    }
    let route_cost = value("the cost of a route")?;
    let rounding = match value("the rounding flag")? {
        0.0 => RoundingRule::Ceil100,
        1.0 => RoundingRule::None,
        flag => crate::error::refuse!(
            "the rounding flag at the end is {flag}, but must be 0 or 1; check the counts on the first two lines"
        ),
    };
    if let Some(line) = lines.next() {
        return Err(line.fault(
            "there is more after the rounding flag; check the counts on the first two lines",
        ));
    }
    Ok((
        Benchmark {
            depots,
            clients,
            fleet: one_type(capacity, route_cost, None),
            ..Benchmark::default()
        },
        rounding,
    ))
}
