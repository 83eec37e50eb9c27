//! A route on the page: its lane of the timeline, and its driver's stop list.

use greenhaul_core::Amounts;
use serde_json::{Value, json};

use super::axis::Axis;
use super::scale::percent;
use crate::domain::plan::{Leg, Route, Stop};
use crate::domain::time::NEVER_S;
use crate::problem::details::DETAILS;
use crate::problem::trips::Trip;
use crate::problem::{Coordinates, Problem};
use crate::words::{number, span};

pub(super) fn view(problem: &Problem, route: &Route, trip: &Trip, axis: &Axis) -> Value {
    let capacity = problem.vehicle_types[problem.vehicle_index[&route.vehicle_type]].capacity_kg;
    let loads: Vec<f64> = [problem.first_load(route)]
        .into_iter()
        .chain(route.stops.iter().map(|stop| stop.load_kg))
        .collect();
    let peak = loads.iter().copied().fold(0.0, f64::max);
    let stops = route.stops.iter().zip(&route.legs);
    json!({
        "id": route.id, "vehicle": route.truck(), "depot": route.depot, "broken_down": route.broken_down, "stranded": route.stranded,
        "end": trip.end.map(|depot| problem.site_id(depot)), "ends_away": route.end_depot.as_ref().is_some_and(|end| *end != route.depot),
        "reload": trip.next_depart_s.map(|next| json!({"bar": axis.bar(route.return_s, next), "until": axis.time(next)})),
        "depart": axis.time(route.depart_s), "back": axis.time(route.return_s), "bar": axis.bar(route.depart_s, route.return_s),
        "km": format!("{:.1}", route.distance_km()), "co2": format!("{:.1}", problem.co2_kg(route)),
        "capacity": number(capacity, 1), "peak": number(peak, 1), "first_load": number(loads[0], 1),
        "first_amounts": problem.amounts_in_words(&problem.first_amounts(route)), "units": units(problem, route),
        "loads": loads.iter().map(|&load| percent(load, capacity)).collect::<Vec<_>>(),
        "undelivered": route.undelivered.iter().map(|goods| format!("{} ({} kg)", goods.client, number(goods.kg, 1))).collect::<Vec<_>>(),
        "stops": stops.map(|(stop, leg)| stop_view(problem, stop, leg, axis)).collect::<Vec<_>>(),
        "last_breaks": route.legs.last().map_or(Vec::new(), |leg| breaks(leg, axis)),
    })
}

/// How full the truck gets in each unit beside kg that it has a limit in.
fn units(problem: &Problem, route: &Route) -> Vec<String> {
    let capacity = problem
        .vehicle_rules(problem.vehicle_index[&route.vehicle_type])
        .capacity;
    let loads: Vec<Amounts> = (route.stops.iter().map(|stop| problem.amounts_after(stop)))
        .chain([problem.first_amounts(route)])
        .collect();
    (problem.fleet.units.iter().enumerate())
        .filter(|&(unit, _)| capacity[unit].is_finite())
        .map(|(unit, name)| {
            let peak = loads.iter().map(|load| load[unit]).fold(0.0, f64::max);
            format!(
                "{} of {} {name}",
                number(peak, 3),
                number(capacity[unit], 3)
            )
        })
        .collect()
}

/// A leg's breaks, failed visits and transfers.
fn breaks(leg: &Leg, axis: &Axis) -> Vec<Value> {
    let breaks = leg
        .breaks
        .iter()
        .map(|pause| (pause.start_s, pause.end_s(), None));
    let mut all: Vec<_> = breaks
        .chain(
            leg.calls()
                .map(|(call, words)| (call.start_s, call.leave_s, Some(words))),
        )
        .collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let view = |(from_s, to_s, call): (f64, f64, Option<String>)| json!({"bar": axis.bar(from_s, to_s), "from": axis.time(from_s), "to": axis.time(to_s), "call": call});
    all.into_iter().map(view).collect()
}

fn stop_view(problem: &Problem, stop: &Stop, leg: &Leg, axis: &Axis) -> Value {
    let index = problem.client_index[&stop.client];
    let (client, rules) = (&problem.clients[index], problem.client_rules(index));
    let (windows, window_bars): (Vec<_>, Vec<_>) = (problem.windows(index).into_iter())
        .filter_map(|[opens, closes]| {
            let words = match closes < NEVER_S {
                true => format!("{}–{}", axis.time(opens), axis.time(closes)),
                false if opens > 0.0 => format!("from {}", axis.time(opens)),
                false => return None,
            };
            Some((words, axis.bar(opens, closes)))
        })
        .unzip();
    let amount = |kg: f64| {
        if kg > 0.0 {
            number(kg, 1)
        } else {
            String::new()
        }
    };
    let site = problem.depots.len() + index;
    let waits = leg.waits(stop.arrive_s, stop.start_s);
    let wait_s: f64 = waits.iter().map(|[from, to]| to - from).sum();
    json!({
        "id": stop.client, "done": stop.done, "arrive": axis.time(stop.arrive_s), "leave": axis.time(stop.leave_s),
        "wait": (wait_s >= 30.0).then(|| number(wait_s / 60.0, 0)),
        "wait_bars": waits.iter().map(|&[from, to]| axis.bar(from, to)).collect::<Vec<_>>(),
        "windows": windows, "window_bars": window_bars, "service_bar": axis.bar(stop.start_s, stop.leave_s),
        "late": stop.late_s.map(|late_s| json!({"by": span(late_s), "bar": axis.bar(stop.start_s - late_s, stop.start_s)})),
        "details": DETAILS.iter().filter_map(|key| problem.detail(site, key)).collect::<Vec<_>>(),
        "place": (problem.coordinates == Coordinates::Geographic).then(|| format!("{},{}", client.position[1], client.position[0])),
        "breaks": breaks(leg, axis), "shipment": problem.shipment_in_words(index),
        "delivery": amount(client.delivery_kg), "pickup": amount(client.pickup_kg), "load": number(stop.load_kg, 1),
        "delivered": problem.amounts_in_words(&rules.delivery), "collected": problem.amounts_in_words(&rules.pickup),
        "amounts": problem.amounts_in_words(&problem.amounts_after(stop)),
        "co2": format!("{:.2}", stop.co2_kg), "intensity": stop.co2_g_per_tkm.map_or(String::new(), |grams| number(grams, 0)),
    })
}
