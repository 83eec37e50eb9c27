//! Compares each stop's share of its trip's CO2, which goes by mass × the direct distance that it must go.

use std::collections::HashMap;

use super::facts::Facts;
use super::faults::{Faults, Tolerance};
use crate::words::quoted;

/// What a stop states, and what its share rests on.
pub(super) struct Share {
    pub client: usize,
    /// From the start of the trip.
    pub driven_km: f64,
    pub co2_kg: f64,
    pub co2_g_per_tkm: Option<f64>,
}

/// A delivery counts from the first of the `depots`, and a pickup from the second. The two clients
/// of a shipment take half of it each. Where there is no direct distance, the way driven stands in.
fn tonne_km(facts: &Facts, depots: [usize; 2], shares: &[Share]) -> Vec<f64> {
    let site = |client: usize| facts.depots.len() + client;
    let driven_km: HashMap<usize, f64> = shares
        .iter()
        .map(|share| (share.client, share.driven_km))
        .collect();
    let own = |share: &Share| {
        let client = &facts.clients[share.client];
        let [out_km, back_km] = depots.map(|depot| {
            facts
                .network
                .direct_km([depot, site(share.client)])
                .unwrap_or(share.driven_km)
        });
        let shipped = client.shipment.and_then(|shipment| {
            let ends = [shipment.from, shipment.to];
            let carried_km = driven_km.get(&ends[1])? - driven_km.get(&ends[0])?;
            Some(
                shipment.goods.kg / 2.0
                    * facts
                        .network
                        .direct_km(ends.map(site))
                        .unwrap_or(carried_km),
            )
        });
        (client.delivery.kg * out_km + client.pickup.kg * back_km + shipped.unwrap_or(0.0)) / 1000.0
    };
    shares.iter().map(own).collect()
}

/// `depots` are where the trip starts and ends; with an open end, both are where it starts.
pub(super) fn compare(
    facts: &Facts,
    depots: [usize; 2],
    shares: &[Share],
    route_co2_kg: f64,
    faults: &mut Faults,
) {
    let tonne_km = tonne_km(facts, depots, shares);
    let all_tonne_km: f64 = tonne_km.iter().sum();
    for (share, tonne_km) in shares.iter().zip(tonne_km) {
        let co2_kg = if all_tonne_km > 0.0 {
            route_co2_kg * (tonne_km / all_tonne_km)
        } else {
            route_co2_kg / shares.len() as f64
        };
        let name = quoted(facts.names.client_id(share.client));
        let by = Tolerance::MEASURE;
        faults.compare(format_args!("co2_kg at {name}"), share.co2_kg, co2_kg, by);
        match share.co2_g_per_tkm {
            None => {}
            Some(stated) if tonne_km > 0.0 => {
                let grams = route_co2_kg * 1000.0 / all_tonne_km;
                faults.compare(format_args!("co2_g_per_tkm at {name}"), stated, grams, by);
            }
            Some(_) => faults.push(format!(
                "the plan states co2_g_per_tkm at {name}, which has no tonne-km"
            )),
        }
    }
}
