//! Compares each stop's share of its route's CO2, which goes by mass × direct distance from the depot.

use super::faults::{Faults, Tolerance};
use crate::words::quoted;

/// What a stop states, and what its share rests on.
pub(super) struct Share<'s> {
    pub client: &'s str,
    pub tonne_km: f64,
    pub co2_kg: f64,
    pub co2_g_per_tkm: Option<f64>,
}

pub(super) fn compare(shares: &[Share], route_co2_kg: f64, faults: &mut Faults) {
    let all_tonne_km: f64 = shares.iter().map(|share| share.tonne_km).sum();
    for share in shares {
        let co2_kg = if all_tonne_km > 0.0 {
            route_co2_kg * (share.tonne_km / all_tonne_km)
        } else {
            route_co2_kg / shares.len() as f64
        };
        let name = quoted(share.client);
        let by = Tolerance::MEASURE;
        faults.compare(format_args!("co2_kg at {name}"), share.co2_kg, co2_kg, by);
        match share.co2_g_per_tkm {
            None => {}
            Some(stated) if share.tonne_km > 0.0 => {
                let grams = route_co2_kg * 1000.0 / all_tonne_km;
                faults.compare(format_args!("co2_g_per_tkm at {name}"), stated, grams, by);
            }
            Some(_) => faults.push(format!(
                "the plan states co2_g_per_tkm at {name}, which has no tonne-km"
            )),
        }
    }
}
