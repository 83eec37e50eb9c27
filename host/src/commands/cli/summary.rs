//! Plans and verdicts, for people.

use crate::check::Verdict;
use crate::domain::plan::{Cost, Plan, Route, Totals};
use crate::problem::Problem;
use crate::problem::trips::{Trip, days};
use crate::words::{clock, count, number, short_clock, span, table};

const WIDTH: usize = 100;

pub(super) fn plan(problem: &Problem, plan: &Plan, defaults: &[String]) -> String {
    let list = |title: &str, items: &[String]| {
        if items.is_empty() {
            String::new()
        } else {
            format!(
                "{title}\n{}\n",
                items
                    .iter()
                    .map(|item| format!("  {item}\n"))
                    .collect::<String>()
            )
        }
    };
    let unserved: Vec<String> = plan
        .unserved
        .iter()
        .map(|entry| format!("{}: {}: {}", entry.client, entry.reason, entry.detail))
        .collect();
    let served: usize = plan.routes.iter().map(|route| route.stops.len()).sum();
    let depots = if plan.open_depots.is_empty() {
        "none".into()
    } else {
        plan.open_depots.join(", ")
    };
    let trucks = match days(&plan.routes).len() {
        trucks if trucks < plan.routes.len() => format!(" of {}", count(trucks, "truck")),
        _ => String::new(),
    };
    [
        list("What was read", problem.reading()),
        list("Assumed by default", defaults),
        (plan.routes.iter().zip(problem.trips(&plan.routes)))
            .map(|(own, trip)| route(own, trip))
            .collect(),
        if plan.routes.is_empty() {
            String::new()
        } else {
            "\n".into()
        },
        list("Unserved", &unserved),
        list("Changes", plan.changes()),
        format!(
            "{served} of {} served by {}{trucks}\n",
            count(served + unserved.len(), "client"),
            count(plan.routes.len(), "route")
        ),
        format!(
            "Open depots ({} of {}): {depots}\n",
            plan.open_depots.len(),
            problem.depots.len()
        ),
        figures(&plan.cost, &plan.totals),
    ]
    .concat()
}

/// A route's stops, breaks and other calls, in order.
fn events(route: &Route) -> Vec<String> {
    let mut events = Vec::new();
    for (index, leg) in route.legs.iter().enumerate() {
        let breaks = leg
            .breaks
            .iter()
            .map(|pause| (pause.start_s, format!("{} break", span(pause.duration_s))));
        let mut others: Vec<_> = breaks
            .chain(leg.calls().map(|(call, words)| (call.start_s, words)))
            .collect();
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        events.extend(
            others
                .iter()
                .map(|(start_s, words)| format!("{} ({words})", short_clock(*start_s))),
        );
        events.extend(route.stops.get(index).map(|stop| {
            let note = match stop.late_s {
                _ if stop.done => " (done)".into(),
                Some(late_s) => format!(" ({} late)", span(late_s)),
                None => String::new(),
            };
            format!("{} {}{note}", short_clock(stop.start_s), stop.client)
        }));
    }
    events
}

fn route(route: &Route, trip: Trip) -> String {
    let away = match &route.end_depot {
        Some(depot) => format!(" to {depot}"),
        None if route.stranded => " to where its road ends".into(),
        None if trip.end.is_none() && !route.broken_down => " to its last stop".into(),
        None => String::new(),
    };
    let reload = if trip.next_depart_s.is_some() {
        ", then reloads"
    } else {
        ""
    };
    let end = if route.broken_down {
        "broken down".into()
    } else if route.returned {
        format!("{} (back)", clock(route.return_s))
    } else {
        clock(route.return_s)
    };
    let fuel = if route.fuel_l() > 0.0 {
        format!(", {:.1} L", route.fuel_l())
    } else if route.energy_kwh() > 0.0 {
        format!(", {:.1} kWh", route.energy_kwh())
    } else {
        String::new()
    };
    let mut text = format!(
        "{}  {} from {}{away}, {} to {end}, {:.1} km{fuel}{reload}",
        route.id,
        route.truck(),
        route.depot,
        clock(route.depart_s),
        route.distance_km()
    );
    let mut column = WIDTH;
    for entry in events(route) {
        let width = entry.chars().count() + 3;
        text += if column + width > WIDTH {
            "\n     "
        } else {
            " → "
        };
        column = if column + width > WIDTH {
            2 + width
        } else {
            column + width
        };
        text += &entry;
    }
    text + "\n"
}

fn figures(cost: &Cost, totals: &Totals) -> String {
    let parts = Cost::PARTS
        .into_iter()
        .zip(cost.parts())
        .filter(|&(_, amount)| amount != 0.0);
    let rows = parts
        .map(|(name, amount)| (format!("  {}", name.replace("co2", "CO2")), amount))
        .chain([("Total cost".into(), cost.total)]);
    let rows: Vec<Vec<String>> = rows
        .map(|(name, amount)| vec![name, format!("{amount:.2}")])
        .collect();
    let kwh = totals
        .energy_kwh
        .map_or(String::new(), |kwh| format!("{kwh:.1} kWh, "));
    let scopes =
        totals
            .co2_ttw_kg
            .zip(totals.co2_wtw_kg)
            .map_or(String::new(), |(exhaust, all)| {
                format!("CO2e: {exhaust:.1} kg tank to wheel, {all:.1} kg well to wheel\n")
            });
    format!(
        "{:.1} km, {:.1} litres, {kwh}{:.1} kg CO2 (modelled), {} min waiting, trucks {:.0}% full\n{scopes}{}",
        totals.distance_km,
        totals.fuel_l,
        totals.co2_kg,
        number(totals.wait_s / 60.0, 0),
        totals.utilisation * 100.0,
        table(&rows)
    )
}

pub(super) fn verdict(verdict: &Verdict) -> String {
    let head = match verdict.unserved {
        _ if !verdict.valid => {
            format!("The plan breaks {}:\n", count(verdict.broken.len(), "rule"))
        }
        0 => "The plan is valid: it keeps every rule.\n".into(),
        unserved => format!(
            "The plan is valid: it keeps every rule, and lists {} as unserved.\n",
            count(unserved, "client")
        ),
    };
    head + &verdict
        .broken
        .iter()
        .map(|rule| format!("  {rule}\n"))
        .collect::<String>()
        + &figures(&verdict.cost, &verdict.totals)
}
