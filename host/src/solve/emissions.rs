//! Shares a route's modelled CO2 among its clients, by mass × direct distance from the depot.
//!
//! Direct distance makes a client's share independent of where in the route it happens to fall.

use greenhaul_core::Travel;

use crate::domain::plan::Route;
use crate::problem::Problem;

pub(super) fn share_out(problem: &Problem, route: &mut Route) {
    let model = problem.core();
    let depot = problem.depot_index[&route.depot];
    let mut driven_km = 0.0;
    let tonne_km: Vec<f64> = (route.stops.iter().zip(&route.legs))
        .map(|(stop, leg)| {
            let index = problem.client_index[&stop.client];
            let (client, site) = (&problem.clients[index], problem.depots.len() + index);
            driven_km += leg.distance_km;
            // Without positions the direct road stands in, and without that the way the truck came.
            let by_road = match model.travel {
                Travel::Matrix { distances_m, .. } => {
                    Some(distances_m[depot * problem.sites() + site] / 1000.0)
                        .filter(|km| km.is_finite())
                }
                _ => None,
            };
            let km = problem
                .direct_km(problem.position(depot), client.position)
                .or(by_road)
                .unwrap_or(driven_km);
            (client.delivery_kg + client.pickup_kg) / 1000.0 * km
        })
        .collect();
    let total: f64 = tonne_km.iter().sum();
    let co2_kg = route.fuel_l() * model.fuel.co2_kg_per_l;
    let even = 1.0 / route.stops.len() as f64;
    for (stop, own) in route.stops.iter_mut().zip(tonne_km) {
        stop.co2_kg = co2_kg * if total > 0.0 { own / total } else { even };
        stop.co2_g_per_tkm = Some(co2_kg * 1000.0 / total)
            .filter(|grams| own > 0.0 && *grams > 0.0 && grams.is_finite());
    }
}
