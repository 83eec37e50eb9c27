//! Solomon's `.txt` files. The first row of the table is the depot.

use super::instance::{Benchmark, client_at, depot_at, one_type, window, within_limits};
use super::lines::{Line, lines, next};
use super::rounding::RoundingRule;
use crate::domain::problem::{Client, Depot};
use crate::error::Result;

fn is_heading(line: &Line) -> bool {
    line.text.eq_ignore_ascii_case("VEHICLE")
}

pub(super) fn recognises(text: &str) -> bool {
    lines(text).take(5).any(|line| is_heading(&line))
}

pub(super) fn parse(text: &str) -> Result<(Benchmark, RoundingRule)> {
    const ROW: &str = "number, x, y, demand, ready time, due date and service time";
    let mut lines = lines(text)
        .skip_while(|line| !is_heading(line))
        .skip_while(|line| !line.is_numeric());
    let fleet = next(&mut lines, "the number and capacity of vehicles")?;
    let [vehicles, capacity] = fleet.exactly("the number and capacity of vehicles")?;
    let vehicles = fleet.vehicles(vehicles)?;
    let mut rows = lines.skip_while(|line| !line.is_numeric());
    let home = next(&mut rows, "the depot's row")?;
    let [_, x, y, demand, opens, closes, service] = home.exactly(ROW)?;
    home.nothing_at_depot("the first row", &[demand, service])?;
    let depot = Depot {
        window: Some(window([opens, closes])),
        ..depot_at(x, y)
    };
    within_limits(rows.clone().count(), 1)?;
    let client = |line: Line| {
        let [_, x, y, delivery_kg, opens, closes, service_s] = line.exactly(ROW)?;
        Ok(Client {
            delivery_kg,
            service_s,
            window: Some(window([opens, closes])),
            ..client_at(x, y)
        })
    };
    let clients = rows.map(client).collect::<Result<_>>()?;
    Ok((
        Benchmark {
            depots: vec![depot],
            clients,
            fleet: one_type(capacity, 0.0, Some(vehicles)),
            ..Benchmark::default()
        },
        RoundingRule::Trunc1,
    ))
}
