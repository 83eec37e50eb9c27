//! CSV out: the stop list for drivers, and any other table.

use crate::domain::plan::Plan;
use crate::domain::time::NEVER_S;
use crate::problem::{Coordinates, Problem};
use crate::words::{clock, number};

/// A user's text, marked so that a spreadsheet shows it and does not run it.
pub(crate) fn inert(text: &str) -> String {
    let is_formula = text
        .trim_start()
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || text.starts_with(['\t', '\r']);
    if is_formula {
        format!("'{text}")
    } else {
        text.into()
    }
}

pub(crate) fn to_csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(Vec::new());
    for row in rows {
        // A spreadsheet that splits at semicolons or tabs would otherwise start a new cell inside a name.
        let guarded = |cell: &String| {
            cell.split_inclusive([';', '\t', '\n'])
                .enumerate()
                .map(|(index, part)| if index == 0 { part.into() } else { inert(part) })
                .collect::<String>()
        };
        writer
            .write_record(row.iter().map(guarded))
            .expect("written to memory");
    }
    String::from_utf8(writer.into_inner().expect("written to memory")).expect("made of strings")
}

/// A row for each departure, stop and return, then one for each unserved client.
pub(crate) fn stops(problem: &Problem, plan: &Plan) -> String {
    let axes = if problem.coordinates == Coordinates::Geographic {
        "lat,lon"
    } else {
        "x,y"
    };
    let header = format!(
        "route,vehicle_type,stop,kind,id,{axes},arrive,start,leave,opens,closes,delivery_kg,pickup_kg,load_kg,leg_km,modelled_co2_kg,modelled_co2_g_per_tkm,note"
    );
    let mut rows = vec![header.split(',').map(String::from).collect()];
    let blank = String::new;
    let place = |site: usize| match (problem.coordinates, problem.position(site)) {
        (Coordinates::Missing, _) => [inert(problem.site_id(site)), blank(), blank()],
        (Coordinates::Geographic, [lon, lat]) => [
            inert(problem.site_id(site)),
            lat.to_string(),
            lon.to_string(),
        ],
        (Coordinates::Plane, [x, y]) => {
            [inert(problem.site_id(site)), x.to_string(), y.to_string()]
        }
    };
    let order = |client: usize| {
        let client = &problem.clients[client];
        let [opens, closes] = client.window.map(|time| {
            if time > 0.0 && time < NEVER_S {
                clock(time)
            } else {
                blank()
            }
        });
        [
            opens,
            closes,
            number(client.delivery_kg, 3),
            number(client.pickup_kg, 3),
        ]
    };
    for route in &plan.routes {
        let lead = |stop: usize, kind: &str| {
            [
                inert(&route.id),
                inert(&route.vehicle_type),
                stop.to_string(),
                kind.into(),
            ]
        };
        let (depot, loaded) = (
            place(problem.depot_index[&route.depot]),
            problem.first_load(route),
        );
        let nothing: [String; 4] = Default::default();
        rows.push(
            [
                &lead(0, "depart")[..],
                &depot,
                &[blank(), blank(), clock(route.depart_s)],
                &nothing,
                &[number(loaded, 3)],
                &nothing,
            ]
            .concat(),
        );
        for ((stop, leg), position) in route.stops.iter().zip(&route.legs).zip(1..) {
            let client = problem.client_index[&stop.client];
            let intensity = stop.co2_g_per_tkm.map_or(blank(), |grams| number(grams, 1));
            let figures = [
                number(stop.load_kg, 3),
                number(leg.distance_km, 3),
                number(stop.co2_kg, 3),
                intensity,
                if stop.done { "done".into() } else { blank() },
            ];
            let times = [stop.arrive_s, stop.start_s, stop.leave_s].map(clock);
            rows.push(
                [
                    &lead(position, "client")[..],
                    &place(problem.depots.len() + client),
                    &times,
                    &order(client),
                    &figures,
                ]
                .concat(),
            );
        }
        if let (false, Some(leg)) = (route.broken_down, route.legs.last()) {
            let figures = [
                number(route.stops.last().map_or(loaded, |stop| stop.load_kg), 3),
                number(leg.distance_km, 3),
                blank(),
                blank(),
                blank(),
            ];
            rows.push(
                [
                    &lead(route.legs.len(), "return")[..],
                    &depot,
                    &[clock(route.return_s), blank(), blank()],
                    &nothing,
                    &figures,
                ]
                .concat(),
            );
        }
    }
    for entry in &plan.unserved {
        let client = problem.client_index[&entry.client];
        let (times, figures): ([String; 3], [String; 4]) = Default::default();
        let note = [format!("{}: {}", entry.reason, entry.detail)];
        rows.push(
            [
                &[blank(), blank(), blank(), "unserved".into()][..],
                &place(problem.depots.len() + client),
                &times,
                &order(client),
                &figures,
                &note,
            ]
            .concat(),
        );
    }
    let text = to_csv(rows);
    // Excel reads UTF-8 as such only behind a byte-order mark.
    if text.is_ascii() {
        text
    } else {
        format!("\u{feff}{text}")
    }
}
