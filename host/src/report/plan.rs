//! The page for a plan.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::axis::Axis;
use super::scale::percent;
use super::template::render;
use super::{Tiles, map, route};
use crate::domain::plan::Plan;
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::trips::days;
use crate::words::number;

const COST_NAMES: [&str; 13] = [
    "Depots",
    "Vehicles",
    "Fuel",
    "CO₂ price",
    "Waiting",
    "Distance",
    "Driver time",
    "Driving time",
    "Lateness",
    "Left out",
    "Electricity",
    "Service",
    "Tolls",
];

fn bars<'n>(parts: impl Iterator<Item = (&'n str, f64)> + Clone, decimals: usize) -> Vec<Value> {
    let (largest, total) = parts
        .clone()
        .fold((0.0f64, 0.0), |(largest, total), (_, amount)| {
            (largest.max(amount), total + amount)
        });
    let bar = |(name, amount): (&str, f64)| json!({"name": name, "value": format!("{amount:.decimals$}"), "width": percent(amount, largest), "share": number(amount / total * 100.0, 0)});
    parts.filter(|&(_, amount)| amount > 0.0).map(bar).collect()
}

pub(crate) fn plan_page(
    problem: &Problem,
    plan: &Plan,
    defaults: &[String],
    tiles: Option<&Tiles>,
) -> Result<String> {
    let axis = Axis::over(&plan.routes);
    let mut emitted: BTreeMap<&str, f64> = BTreeMap::new();
    for route in &plan.routes {
        *emitted.entry(&route.vehicle_type).or_default() += problem.co2_kg(route);
    }
    let stops = || plan.routes.iter().flat_map(|route| &route.stops);
    let tonne_km: f64 = stops()
        .filter_map(|stop| {
            Some(stop.co2_kg * 1000.0 / stop.co2_g_per_tkm.filter(|&grams| grams > 0.0)?)
        })
        .sum();
    let (totals, trips) = (&plan.totals, problem.trips(&plan.routes));
    let content = json!({
        "title": format!("Plan for {}", problem.short_name()),
        "total": format!("{:.*}", if plan.cost.total < 1e5 { 2 } else { 0 }, plan.cost.total),
        "served": stops().count(), "clients": stops().count() + plan.unserved.len(),
        "open_depots": plan.open_depots.len(), "depots": problem.depots.len(),
        "km": format!("{:.1}", totals.distance_km), "hours": number(totals.duration_s / 3600.0, 1), "full": number(totals.utilisation * 100.0, 0),
        "kwh": totals.energy_kwh.map(|kwh| format!("{kwh:.1}")), "scopes": totals.co2_ttw_kg.zip(totals.co2_wtw_kg).map(|kg| <[f64; 2]>::from(kg).map(|kg| format!("{kg:.1}"))),
        "has_fuel": totals.fuel_l > 0.0 || totals.energy_kwh.is_some(), "litres": format!("{:.1}", totals.fuel_l), "co2": format!("{:.1}", totals.co2_kg),
        "intensity": (tonne_km > 0.0).then(|| number(totals.co2_kg * 1000.0 / tonne_km, 0)),
        "costs": bars(COST_NAMES.into_iter().zip(plan.cost.parts()), 2),
        "emissions": bars(emitted.iter().map(|(&name, &kg)| (name, kg)), 1),
        "map": map::view(problem, plan, tiles), "image_origin": tiles.map(Tiles::origin),
        "ticks": axis.ticks(),
        "routes": plan.routes.iter().zip(&trips).map(|(own, trip)| route::view(problem, own, trip, &axis)).collect::<Vec<_>>(),
        "trucks": days(&plan.routes).len(), "short": problem.is_short(plan),
        "has_breaks": plan.routes.iter().flat_map(|route| &route.legs).any(|leg| !leg.breaks.is_empty()),
        "has_lateness": stops().any(|stop| stop.late_s.is_some()), "has_shipments": !problem.shipments().is_empty(),
        "unserved": plan.unserved.iter().map(|entry| [&entry.client, &entry.reason, &entry.detail]).collect::<Vec<_>>(),
        "changes": plan.changes(), "defaults": defaults, "reading": problem.reading(),
    });
    render("plan.html", &content)
}
