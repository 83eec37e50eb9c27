//! Li and Lim's pickup-and-delivery files: a line for the fleet, then the depot, then the clients.

use super::instance::{Benchmark, client_at, depot_at, one_type, window, within_limits};
use super::lines::{lines, next};
use super::pairs::{self, End};
use super::rounding::RoundingRule;
use crate::domain::problem::{Client, Depot};
use crate::error::Result;

const FLEET: &str = "the number, capacity and speed of vehicles";
const ROW: &str = "number, x, y, load, ready time, due date, service time, pickup and delivery";

pub(super) fn recognises(text: &str) -> bool {
    let widths = (lines(text).take(2)).map(|line| line.all(ROW).map_or(0, |row| row.len()));
    widths.eq([3, 9])
}

pub(super) fn parse(text: &str) -> Result<(Benchmark, RoundingRule)> {
    let mut lines = lines(text);
    let fleet = next(&mut lines, FLEET)?;
    let [vehicles, capacity, speed] = fleet.exactly(FLEET)?;
    // Some of the published files leave it at 0.
    if speed != 1.0 && speed != 0.0 {
        return Err(fleet.fault(format!(
            "a speed of {speed} is not supported; write 1, or write the problem as JSON"
        )));
    }
    let vehicles = fleet.vehicles(vehicles)?;
    let home = next(&mut lines, "the depot's row")?;
    let [
        _,
        home_x,
        home_y,
        load,
        opens,
        closes,
        service,
        pickup,
        delivery,
    ] = home.exactly(ROW)?;
    home.nothing_at_depot("the first row", &[load, service, pickup, delivery])?;
    let depot = Depot {
        window: Some(window([opens, closes])),
        ..depot_at(home_x, home_y)
    };
    within_limits(lines.clone().count(), 1)?;
    let (mut clients, mut ends, mut out_and_back) = (Vec::new(), Vec::new(), 0.0);
    for (line, expected) in lines.zip(1..) {
        let [
            number,
            x,
            y,
            load,
            opens,
            closes,
            service_s,
            pickup,
            delivery,
        ] = line.exactly(ROW)?;
        if number != f64::from(expected) {
            return Err(line.fault(format!(
                "this is client {expected}, but its number is {number}; number the rows in order from 0"
            )));
        }
        let [dx, dy] = [x - home_x, y - home_y];
        out_and_back += 2.0 * (dx * dx + dy * dy).sqrt();
        clients.push(Client {
            service_s,
            window: Some(window([opens, closes])),
            ..client_at(x, y)
        });
        ends.push(End {
            line,
            number,
            load,
            pickup,
            delivery,
        });
    }
    // No plan is longer than a trip for each client, so no saving in length pays for a vehicle.
    let mut fixed_cost = 1.0;
    while fixed_cost < out_and_back {
        fixed_cost *= 10.0;
    }
    let mut benchmark = Benchmark {
        depots: vec![depot],
        clients,
        shipments: pairs::shipments(&ends)?,
        fleet: one_type(capacity, fixed_cost, Some(vehicles)),
        ..Benchmark::default()
    };
    benchmark.assumed(format!(
        "vehicles: each costs {fixed_cost}, so that the fewest come first; compare the number of routes and the distance with published values"
    ));
    Ok((benchmark, RoundingRule::None))
}
