//! Shares a trip's modelled CO2 among its clients, by mass × the direct distance that it must go.
//!
//! Direct distance makes a client's share independent of where in the trip it happens to fall.

use greenhaul_core::Travel;

use crate::domain::plan::Route;
use crate::problem::Problem;

/// Without positions the direct road stands in.
fn direct_km(problem: &Problem, from: usize, to: usize) -> Option<f64> {
    let by_road = match problem.core().travel {
        Travel::Matrix { distances_m, .. } => {
            Some(distances_m[from * problem.sites() + to] / 1000.0).filter(|km| km.is_finite())
        }
        _ => None,
    };
    problem
        .direct_km(problem.position(from), problem.position(to))
        .or(by_road)
}

/// For each stop. Where there is no direct distance, the way that the truck came stands in.
fn tonne_km(problem: &Problem, route: &Route) -> Vec<f64> {
    let start = problem.depot_index[&route.depot];
    let end = (route.end_depot.as_ref()).map_or(start, |id| problem.depot_index[id]);
    let site = |client: usize| problem.depots.len() + client;
    let (mut driven_km, mut shares, mut loaded) = (0.0, Vec::new(), Vec::new());
    for (stop, leg) in route.stops.iter().zip(&route.legs) {
        let index = problem.client_index[&stop.client];
        let client = &problem.clients[index];
        driven_km += leg.distance_km;
        let km = |depot| direct_km(problem, depot, site(index)).unwrap_or(driven_km);
        let mut own = (client.delivery_kg * km(start) + client.pickup_kg * km(end)) / 1000.0;
        // The two clients of a shipment take half of it each.
        if let Some(shipment) = problem.shipment_at(index) {
            match loaded.iter().find(|&&(from, _, _)| from == shipment.from) {
                None => loaded.push((index, shares.len(), driven_km)),
                Some(&(from, position, loaded_km)) => {
                    let km = direct_km(problem, site(from), site(index));
                    let half = shipment.kg / 2000.0 * km.unwrap_or(driven_km - loaded_km);
                    shares[position] += half;
                    own += half;
                }
            }
        }
        shares.push(own);
    }
    shares
}

pub(super) fn share_out(problem: &Problem, route: &mut Route) {
    let tonne_km = tonne_km(problem, route);
    let total: f64 = tonne_km.iter().sum();
    let co2_kg = problem.co2_kg(route);
    let even = 1.0 / route.stops.len() as f64;
    for (stop, own) in route.stops.iter_mut().zip(tonne_km) {
        stop.co2_kg = co2_kg * if total > 0.0 { own / total } else { even };
        stop.co2_g_per_tkm = Some(co2_kg * 1000.0 / total)
            .filter(|grams| own > 0.0 && *grams > 0.0 && grams.is_finite());
    }
}
