//! The stop list for drivers.

use greenhaul_core::{Amounts, Point, Window};

use super::tabular::{escape_formula, to_csv};
use crate::domain::plan::{Leg, Plan, Route, Stop, Unserved};
use crate::domain::time::NEVER_S;
use crate::problem::details::DETAILS;
use crate::problem::trips::Trip;
use crate::problem::{Coordinates, Problem};
use crate::words::{clock, number};

/// How far past its window's end a service may start and still be in it.
const GRACE_S: f64 = 0.001;

/// Opens the way to `LAT,LON` in a phone's navigation, or in a browser.
pub(super) const NAVIGATION: &str = "https://www.google.com/maps/dir/?api=1&destination=";

/// What is not set stays an empty cell.
#[derive(Default)]
struct Row<'r> {
    route: Option<&'r Route>,
    stop: Option<usize>,
    kind: &'static str,
    site: Option<usize>,
    /// In place of the site's.
    point: Option<Point>,
    /// Arrive, start and leave.
    times: [Option<f64>; 3],
    window: Window,
    load: Option<(f64, Amounts)>,
    leg: Option<&'r Leg>,
    visit: Option<&'r Stop>,
    note: String,
}

/// A row's cells, and its route if it has one.
type Line<'p> = (Option<&'p Route>, Vec<String>);

/// A row for each departure, stop, break and return, then one for each unserved client.
/// The header comes first, and each row with its route. Users' text has been through `guard`.
pub(super) fn rows<'p>(
    problem: &Problem,
    plan: &'p Plan,
    guard: fn(&str) -> String,
) -> (Vec<String>, Vec<Line<'p>>) {
    let driven = (plan.routes.iter().zip(problem.trips(&plan.routes)))
        .flat_map(|(route, trip)| route_rows(problem, route, trip));
    let left_out = plan.unserved.iter().map(|entry| unserved(problem, entry));
    let (has_fleet_rules, has_details) = (problem.has_fleet_rules(), problem.has_details());
    let rows = driven.chain(left_out).map(|row| {
        let mut cells = row.cells(problem, guard);
        if has_fleet_rules {
            cells.extend(row.fleet_cells(problem, guard));
        }
        let site = row.site.filter(|_| row.point.is_none());
        if has_details {
            cells.extend(DETAILS.map(|key| {
                site.and_then(|site| problem.detail(site, key))
                    .map_or(String::new(), |text| guard(&text))
            }));
        }
        if problem.coordinates == Coordinates::Geographic {
            let point = row.point.or(site.map(|site| problem.position(site)));
            cells.push(point.map_or(String::new(), |[lon, lat]| {
                format!("{NAVIGATION}{lat}%2C{lon}")
            }));
        }
        (row.route, cells)
    });
    (header(problem), rows.collect())
}

pub(crate) fn write(problem: &Problem, plan: &Plan) -> String {
    let (header, rows) = rows(problem, plan, escape_formula);
    let text = to_csv(
        [header]
            .into_iter()
            .chain(rows.into_iter().map(|(_, cells)| cells)),
    );
    // Excel reads UTF-8 as such only behind a byte-order mark.
    if text.is_ascii() {
        text
    } else {
        format!("\u{feff}{text}")
    }
}

fn header(problem: &Problem) -> Vec<String> {
    let axes = if problem.coordinates == Coordinates::Geographic {
        "lat,lon"
    } else {
        "x,y"
    };
    let names = format!(
        "route,vehicle_type,stop,kind,id,{axes},arrive,start,leave,opens,closes,delivery_kg,pickup_kg,load_kg,leg_km,modelled_co2_kg,modelled_co2_g_per_tkm,note"
    );
    let mut names: Vec<String> = names.split(',').map(String::from).collect();
    if problem.has_fleet_rules() {
        names.extend(["vehicle", "late_s"].map(String::from));
        for unit in &problem.fleet.units {
            names.extend(["delivery", "pickup", "load"].map(|what| format!("{what}_{unit}")));
        }
    }
    names.extend(
        DETAILS
            .into_iter()
            .filter(|_| problem.has_details())
            .map(String::from),
    );
    names.extend((problem.coordinates == Coordinates::Geographic).then(|| "navigation".into()));
    names
}

fn route_rows<'r>(problem: &Problem, route: &'r Route, trip: Trip) -> Vec<Row<'r>> {
    let mut load = Some((problem.first_load(route), problem.first_amounts(route)));
    let mut rows = vec![Row {
        stop: Some(0),
        kind: "depart",
        site: Some(problem.depot_index[&route.depot]),
        times: [None, None, Some(route.depart_s)],
        load,
        ..Row::default()
    }];
    for (index, leg) in route.legs.iter().enumerate() {
        let breaks = leg.breaks.iter().map(|pause| Row {
            kind: "break",
            times: [None, Some(pause.start_s), Some(pause.end_s())],
            ..Row::default()
        });
        let calls = leg.calls().map(|(call, note)| Row {
            kind: if call.from.is_some() {
                "transfer"
            } else {
                "failed"
            },
            site: (call
                .at
                .client
                .as_ref()
                .filter(|_| call.at.remaining.is_none()))
            .and_then(|id| Some(problem.depots.len() + problem.client_index.get(id)?)),
            point: call.at.point,
            times: [call.arrive_s, call.start_s, call.leave_s].map(Some),
            note,
            ..Row::default()
        });
        let first = rows.len();
        rows.extend(breaks.chain(calls));
        rows[first..].sort_by(|a, b| {
            a.times[1]
                .unwrap_or(0.0)
                .total_cmp(&b.times[1].unwrap_or(0.0))
        });
        let arrival = Row {
            stop: Some(index + 1),
            leg: Some(leg),
            ..Row::default()
        };
        if let Some(stop) = route.stops.get(index) {
            load = Some((stop.load_kg, problem.amounts_after(stop)));
            rows.push(visit(problem, stop, Row { load, ..arrival }));
        } else if trip.end.is_some() {
            rows.push(Row {
                kind: "return",
                site: trip.end,
                times: [Some(route.return_s), None, None],
                load,
                note: (trip.next_depart_s).map_or(String::new(), |next| {
                    format!("reload, and leave at {}", clock(next))
                }),
                ..arrival
            });
        }
    }
    rows.iter_mut().for_each(|row| row.route = Some(route));
    rows
}

fn visit<'r>(problem: &Problem, stop: &'r Stop, arrival: Row<'r>) -> Row<'r> {
    let client = problem.client_index[&stop.client];
    let windows = problem.windows(client);
    let used = windows
        .iter()
        .find(|window| stop.start_s <= window[1] + GRACE_S);
    Row {
        kind: "client",
        site: Some(problem.depots.len() + client),
        times: [stop.arrive_s, stop.start_s, stop.leave_s].map(Some),
        window: *used.unwrap_or(&windows[windows.len() - 1]),
        visit: Some(stop),
        note: match stop.done {
            true => "done".into(),
            false => problem.shipment_in_words(client).unwrap_or_default(),
        },
        ..arrival
    }
}

fn unserved<'r>(problem: &Problem, entry: &Unserved) -> Row<'r> {
    let client = problem.client_index[&entry.client];
    Row {
        kind: "unserved",
        site: Some(problem.depots.len() + client),
        window: problem.clients[client].window,
        note: format!("{}: {}", entry.reason, entry.detail),
        ..Row::default()
    }
}

fn figure(value: Option<f64>, decimals: usize) -> String {
    value.map_or(String::new(), |value| number(value, decimals))
}

impl Row<'_> {
    fn client(&self, problem: &Problem) -> Option<usize> {
        self.site
            .filter(|_| self.point.is_none())?
            .checked_sub(problem.depots.len())
    }

    fn cells(&self, problem: &Problem, guard: fn(&str) -> String) -> Vec<String> {
        let text = |text: Option<&str>| text.map_or(String::new(), guard);
        let time = |time: Option<f64>| time.map_or(String::new(), clock);
        let position = match (
            problem.coordinates,
            self.point.or(self.site.map(|site| problem.position(site))),
        ) {
            (Coordinates::Geographic, Some([lon, lat])) => [lat, lon].map(|axis| axis.to_string()),
            (Coordinates::Plane, Some(point)) => point.map(|axis| axis.to_string()),
            _ => Default::default(),
        };
        let client = self.client(problem).map(|client| &problem.clients[client]);
        let mut cells = vec![
            text(self.route.map(|route| route.id.as_str())),
            text(self.route.map(|route| route.vehicle_type.as_str())),
            self.stop.map_or(String::new(), |stop| stop.to_string()),
            self.kind.into(),
            text(self.site.map(|site| problem.site_id(site))),
        ];
        cells.extend(position);
        cells.extend(self.times.map(time));
        cells.extend((self.window).map(|end| time((end > 0.0 && end < NEVER_S).then_some(end))));
        cells.extend([
            figure(client.map(|client| client.delivery_kg), 3),
            figure(client.map(|client| client.pickup_kg), 3),
            figure(self.load.map(|(kg, _)| kg), 3),
            figure(self.leg.map(|leg| leg.distance_km), 3),
            figure(self.visit.map(|stop| stop.co2_kg), 3),
            figure(self.visit.and_then(|stop| stop.co2_g_per_tkm), 1),
            guard(&self.note),
        ]);
        cells
    }

    /// They come last, so that every other column keeps its place.
    fn fleet_cells(&self, problem: &Problem, guard: fn(&str) -> String) -> Vec<String> {
        let vehicle = self.route.and_then(|route| route.vehicle.as_deref());
        let mut cells = vec![
            vehicle.map_or(String::new(), guard),
            figure(self.visit.and_then(|stop| stop.late_s), 3),
        ];
        let rules = self
            .client(problem)
            .map(|client| problem.client_rules(client));
        for unit in 0..problem.fleet.units.len() {
            let amounts = [
                rules.map(|rules| rules.delivery),
                rules.map(|rules| rules.pickup),
                self.load.map(|(_, amounts)| amounts),
            ];
            cells.extend(amounts.map(|amounts| figure(amounts.map(|amounts| amounts[unit]), 3)));
        }
        cells
    }
}
