//! Costs a plan afresh and lists every rule that it breaks.
//!
//! This walks each route plainly in `f64`. It trusts only the plan's decisions, and shares none of
//! the search's scaling, summaries or caches.

mod route;
mod zones;

use std::collections::HashSet;

use serde::Serialize;

use crate::error::Result;
use crate::words::{kg, number, quoted};
use crate::{Cost, Plan, Problem, Totals};
use route::Walk;

/// What [`check`] found.
#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether `broken` is empty.
    pub valid: bool,
    /// Every broken rule and misstated figure, with its numbers.
    pub broken: Vec<String>,
    /// The true cost.
    pub cost: Cost,
    /// The true totals.
    pub totals: Totals,
    /// How many clients the plan lists as unserved.
    pub unserved: usize,
}

/// Checks a plan, or a replanned day, against its problem.
///
/// # Errors
/// If a replanned day's new clients or travel do not make a valid problem.
pub fn check(problem: &Problem, plan: &Plan) -> Result<Verdict> {
    Ok(check_merged(
        &*crate::replan::merge::with_day(problem, plan.day.as_ref())?,
        plan,
    ))
}

pub(crate) fn exceeds(load_kg: f64, capacity_kg: f64) -> bool {
    load_kg > capacity_kg + 1e-6 + capacity_kg * 1e-12
}

/// `problem` already has the day's new clients and travel.
pub(crate) fn check_merged(problem: &Problem, plan: &Plan) -> Verdict {
    let mut broken = Vec::new();
    roll_call(problem, plan, &mut broken);
    let (mut totals, mut fixed, mut peak, mut capacity) = (Totals::default(), 0.0, 0.0, 0.0);
    let (mut flows, mut used) = (
        vec![None::<[f64; 2]>; problem.depots.len()],
        vec![0; problem.vehicle_types.len()],
    );
    let mut ids = HashSet::new();
    for (route, position) in plan.routes.iter().zip(1..) {
        let name = if route.id.is_empty() {
            format!("route {position}")
        } else {
            format!("route {}", route.id)
        };
        if !ids.insert(name.clone()) {
            broken.push(format!("{name}: two routes have this id"));
        }
        let mut faults = Vec::new();
        if let Some(walk) = Walk::along(problem, plan.day.as_ref(), route, &mut faults) {
            let flow = flows[walk.depot].get_or_insert_default();
            *flow = [flow[0] + walk.sent_kg, flow[1] + walk.received_kg];
            used[walk.vehicle_type] += 1;
            fixed += problem.vehicle_types[walk.vehicle_type].fixed_cost;
            capacity += problem.vehicle_types[walk.vehicle_type].capacity_kg;
            peak += walk.peak_kg;
            totals.distance_km += walk.km;
            totals.duration_s += walk.duration_s;
            totals.wait_s += walk.wait_s;
            totals.fuel_l += walk.litres;
        }
        broken.extend(faults.into_iter().map(|fault| format!("{name}: {fault}")));
    }
    let mut opening = 0.0;
    for (site, (depot, flow)) in problem.depots.iter().zip(flows).enumerate() {
        let Some(flow) = flow else { continue };
        opening += depot.opening_cost;
        for (load, verb) in flow
            .into_iter()
            .zip(["sends out", "takes in"])
            .filter(|&(load, _)| exceeds(load, depot.capacity_kg))
        {
            broken.push(format!(
                "{} {verb} {}, over its capacity of {}",
                problem.site_name(site),
                kg(load),
                kg(depot.capacity_kg)
            ));
        }
    }
    for (vehicle, used) in problem.file.vehicle_types.iter().zip(used) {
        if let Some(count) = vehicle.count.filter(|&count| used > count) {
            broken.push(format!(
                "{used} routes use vehicle type {}, but its count is {count}",
                quoted(&vehicle.id)
            ));
        }
    }
    let model = problem.core();
    totals.co2_kg = totals.fuel_l * model.fuel.co2_kg_per_l;
    totals.utilisation = if capacity > 0.0 { peak / capacity } else { 0.0 };
    let cost = Cost::from_parts([
        opening,
        fixed,
        model.prices.fuel_per_l * totals.fuel_l,
        model.prices.co2_per_kg * totals.co2_kg,
        model.prices.wait_per_min * totals.wait_s / 60.0,
        model.prices.distance_per_km * totals.distance_km,
        model.prices.duration_per_min * totals.duration_s / 60.0,
    ]);
    compare_costs(problem, plan, &cost, &mut broken);
    Verdict {
        valid: broken.is_empty(),
        broken,
        cost,
        totals,
        unserved: plan.unserved.len(),
    }
}

fn compare_costs(problem: &Problem, plan: &Plan, cost: &Cost, broken: &mut Vec<String>) {
    // Stated times and lengths are rounded to a millionth, and a high price magnifies that.
    let prices = problem.core().prices;
    let rounding = 1e-5
        * problem.sites() as f64
        * (prices.wait_per_min
            + prices.duration_per_min
            + prices.distance_per_km
            + prices.fuel_per_l
            + prices.co2_per_kg);
    let tolerance = (cost.total * 1e-6).max(0.006).max(rounding / 10.0);
    let parts = Cost::PARTS
        .into_iter()
        .zip(plan.cost.parts().into_iter().zip(cost.parts()));
    for (key, (stated, found)) in [("total", (plan.cost.total, cost.total))]
        .into_iter()
        .chain(parts)
    {
        if (stated - found).abs() > tolerance {
            broken.push(format!(
                "the plan states cost.{key} as {}, but it is {}",
                number(stated, 4),
                number(found, 4)
            ));
        }
    }
}

/// Each client is served, listed as unserved or cancelled, once; and no goods are on two trucks.
fn roll_call(problem: &Problem, plan: &Plan, broken: &mut Vec<String>) {
    let cancelled: HashSet<&str> = plan
        .day
        .iter()
        .flat_map(|day| &day.cancelled)
        .map(String::as_str)
        .collect();
    let mut mentions = vec![0usize; problem.clients.len()];
    let stops = plan
        .routes
        .iter()
        .flat_map(|route| &route.stops)
        .map(|stop| &stop.client);
    for id in stops.chain(plan.unserved.iter().map(|entry| &entry.client)) {
        match problem.client_index.get(id) {
            _ if cancelled.contains(id.as_str()) => broken.push(format!(
                "client {} has cancelled, but is still in the plan",
                quoted(id)
            )),
            Some(&client) => mentions[client] += 1,
            None => broken.push(format!("client {} is not in the problem", quoted(id))),
        }
    }
    for (client, &times) in mentions.iter().enumerate() {
        let id = problem.client_id(client);
        match times {
            0 if !cancelled.contains(id) => broken.push(format!(
                "client {} is on no route and is not listed as unserved",
                quoted(id)
            )),
            0 | 1 => {}
            _ => broken.push(format!(
                "client {} appears {times} times, but must be served or unserved once",
                quoted(id)
            )),
        }
    }
    let mut may_ride: HashSet<&str> = plan
        .unserved
        .iter()
        .map(|entry| entry.client.as_str())
        .chain(cancelled)
        .collect();
    for goods in plan.routes.iter().flat_map(|route| &route.undelivered) {
        let ordered = problem
            .client_index
            .get(&goods.client)
            .map_or(goods.kg.abs(), |&client| {
                problem.clients[client].delivery_kg
            });
        if !may_ride.remove(goods.client.as_str()) {
            broken.push(format!(
                "the goods of client {} ride home, but are also delivered or on another truck",
                quoted(&goods.client)
            ));
        } else if (goods.kg - ordered).abs() > 1e-6 {
            broken.push(format!(
                "{} of client {} ride home, but its delivery is {}",
                kg(goods.kg),
                quoted(&goods.client),
                kg(ordered)
            ));
        }
    }
}
