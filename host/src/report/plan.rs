//! The page for a plan.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::map;
use super::scale::{percent, round_step};
use super::template::render;
use crate::domain::plan::{Plan, Route, Stop};
use crate::domain::time::NEVER_S;
use crate::error::Result;
use crate::problem::Problem;
use crate::words::{clock, number, short_clock};

const COST_NAMES: [&str; 7] = [
    "Depots",
    "Vehicles",
    "Fuel",
    "CO₂ price",
    "Waiting",
    "Distance",
    "Driver time",
];

/// The stretch of the day that the timelines show.
struct Axis {
    from: f64,
    span: f64,
    step: f64,
}

impl Axis {
    fn over(routes: &[Route]) -> Self {
        let first = routes
            .iter()
            .map(|route| route.depart_s)
            .reduce(f64::min)
            .unwrap_or(0.0);
        let last = routes
            .iter()
            .map(|route| route.return_s)
            .fold(first + 1.0, f64::max);
        let rough = (last - first) / 6.0;
        let minutes = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0]
            .into_iter()
            .find(|minutes| minutes * 60.0 >= rough);
        let step = minutes.map_or_else(
            || round_step(rough / 3600.0) * 3600.0,
            |minutes| minutes * 60.0,
        );
        let from = (first / step).floor() * step;
        Self {
            from,
            span: (last - from) * 1.01,
            step,
        }
    }

    /// Left edge and width, in percent.
    fn bar(&self, from: f64, to: f64) -> [String; 2] {
        let (from, to) = (from.max(self.from), to.min(self.from + self.span));
        [
            percent(from - self.from, self.span),
            percent(to - from, self.span),
        ]
    }

    fn ticks(&self) -> Vec<Value> {
        let times =
            (0..=(self.span * 0.96 / self.step) as usize).map(|tick| tick as f64 * self.step);
        times.map(|time| json!({"left": percent(time, self.span), "label": short_clock(self.from + time)})).collect()
    }

    /// With seconds only where the whole day is short.
    fn time(&self, seconds: f64) -> String {
        if self.span < 1800.0 {
            clock(seconds)
        } else {
            short_clock(seconds)
        }
    }
}

fn route_view(problem: &Problem, route: &Route, axis: &Axis) -> Value {
    let capacity = problem.vehicle_types[problem.vehicle_index[&route.vehicle_type]].capacity_kg;
    let loads: Vec<f64> = [problem.first_load(route)]
        .into_iter()
        .chain(route.stops.iter().map(|stop| stop.load_kg))
        .collect();
    let stop = |stop: &Stop| {
        let client = &problem.clients[problem.client_index[&stop.client]];
        let [opens, closes] = client.window;
        let window = match closes < NEVER_S {
            true => format!("{}–{}", axis.time(opens), axis.time(closes)),
            false if opens > 0.0 => format!("from {}", axis.time(opens)),
            false => String::new(),
        };
        let amount = |kg: f64| {
            if kg > 0.0 {
                number(kg, 1)
            } else {
                String::new()
            }
        };
        json!({
            "id": stop.client, "done": stop.done, "arrive": axis.time(stop.arrive_s), "leave": axis.time(stop.leave_s),
            "wait": (stop.start_s - stop.arrive_s >= 30.0).then(|| number((stop.start_s - stop.arrive_s) / 60.0, 0)),
            "window_bar": (!window.is_empty()).then(|| axis.bar(opens, closes)), "window": window,
            "wait_bar": (stop.start_s > stop.arrive_s).then(|| axis.bar(stop.arrive_s, stop.start_s)),
            "service_bar": axis.bar(stop.start_s, stop.leave_s),
            "delivery": amount(client.delivery_kg), "pickup": amount(client.pickup_kg), "load": number(stop.load_kg, 1),
            "co2": format!("{:.2}", stop.co2_kg), "intensity": stop.co2_g_per_tkm.map_or(String::new(), |grams| number(grams, 0)),
        })
    };
    let peak = loads.iter().copied().fold(0.0, f64::max);
    json!({
        "id": route.id, "vehicle": route.vehicle_type, "depot": route.depot, "broken_down": route.broken_down,
        "depart": axis.time(route.depart_s), "back": axis.time(route.return_s), "bar": axis.bar(route.depart_s, route.return_s),
        "km": format!("{:.1}", route.distance_km()), "co2": format!("{:.1}", route.fuel_l() * problem.core().fuel.co2_kg_per_l),
        "capacity": number(capacity, 1), "peak": number(peak, 1), "first_load": number(loads[0], 1),
        "loads": loads.iter().map(|&load| percent(load, capacity)).collect::<Vec<_>>(),
        "undelivered": route.undelivered.iter().map(|goods| format!("{} ({} kg)", goods.client, number(goods.kg, 1))).collect::<Vec<_>>(),
        "stops": route.stops.iter().map(stop).collect::<Vec<_>>(),
    })
}

fn bars<'n>(parts: impl Iterator<Item = (&'n str, f64)> + Clone, decimals: usize) -> Vec<Value> {
    let (largest, total) = parts
        .clone()
        .fold((0.0f64, 0.0), |(largest, total), (_, amount)| {
            (largest.max(amount), total + amount)
        });
    let bar = |(name, amount): (&str, f64)| json!({"name": name, "value": format!("{amount:.decimals$}"), "width": percent(amount, largest), "share": number(amount / total * 100.0, 0)});
    parts.filter(|&(_, amount)| amount > 0.0).map(bar).collect()
}

pub(crate) fn plan_page(problem: &Problem, plan: &Plan, defaults: &[String]) -> Result<String> {
    let axis = Axis::over(&plan.routes);
    let mut emitted: BTreeMap<&str, f64> = BTreeMap::new();
    for route in &plan.routes {
        *emitted.entry(&route.vehicle_type).or_default() +=
            route.fuel_l() * problem.core().fuel.co2_kg_per_l;
    }
    let stops = || plan.routes.iter().flat_map(|route| &route.stops);
    let tonne_km: f64 = stops()
        .filter_map(|stop| {
            Some(stop.co2_kg * 1000.0 / stop.co2_g_per_tkm.filter(|&grams| grams > 0.0)?)
        })
        .sum();
    let totals = &plan.totals;
    let content = json!({
        "title": format!("Plan for {}", problem.short_name()),
        "total": format!("{:.*}", if plan.cost.total < 1e5 { 2 } else { 0 }, plan.cost.total),
        "served": stops().count(), "clients": stops().count() + plan.unserved.len(),
        "open_depots": plan.open_depots.len(), "depots": problem.depots.len(),
        "km": format!("{:.1}", totals.distance_km), "hours": number(totals.duration_s / 3600.0, 1), "full": number(totals.utilisation * 100.0, 0),
        "has_fuel": totals.fuel_l > 0.0, "litres": format!("{:.1}", totals.fuel_l), "co2": format!("{:.1}", totals.co2_kg),
        "intensity": (tonne_km > 0.0).then(|| number(totals.co2_kg * 1000.0 / tonne_km, 0)),
        "costs": bars(COST_NAMES.into_iter().zip(plan.cost.parts()), 2),
        "emissions": bars(emitted.iter().map(|(&name, &kg)| (name, kg)), 1),
        "map": map::view(problem, plan),
        "ticks": axis.ticks(),
        "routes": plan.routes.iter().map(|route| route_view(problem, route, &axis)).collect::<Vec<_>>(),
        "unserved": plan.unserved.iter().map(|entry| [&entry.client, &entry.reason, &entry.detail]).collect::<Vec<_>>(),
        "changes": plan.changes(), "defaults": defaults,
    });
    render("plan.html", &content)
}
