//! Solomon's `.txt` files. The first row of the table is the depot.

use super::instance::{Benchmark, RoundingRule, client_at, depot_at, within_limits};
use super::lines::{Line, lines, next};
use crate::domain::problem::{Client, Depot};
use crate::domain::time::Time;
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
    let [vehicles, capacity] = fleet.first("the number and capacity of vehicles")?;
    let vehicles = Some(
        fleet
            .whole(vehicles, "the number of vehicles")?
            .min(u32::MAX as usize) as u32,
    );
    let mut rows = lines.skip_while(|line| !line.is_numeric());
    let [_, x, y, _, opens, closes, _] = next(&mut rows, "the depot's row")?.first(ROW)?;
    let depot = Depot {
        window: Some([opens, closes].map(Time::seconds)),
        ..depot_at(x, y)
    };
    within_limits(rows.clone().count(), 1)?;
    let client = |line: Line| {
        let [_, x, y, delivery_kg, opens, closes, service_s] = line.first(ROW)?;
        Ok(Client {
            delivery_kg,
            service_s,
            window: Some([opens, closes].map(Time::seconds)),
            ..client_at(x, y)
        })
    };
    let clients = rows.map(client).collect::<Result<_>>()?;
    Ok((
        Benchmark {
            depots: vec![depot],
            clients,
            capacity,
            vehicles,
            ..Benchmark::default()
        },
        RoundingRule::Trunc1,
    ))
}
