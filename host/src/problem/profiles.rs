//! From the travel's named profiles to the core's tables of roads and tolls.

use greenhaul_core::limits;

use super::indexed::Profiles;
use super::matrix::{Located, flatten};
use crate::domain::problem::{RoadProfile, Travel};
use crate::error::{Result, refuse};
use crate::words::{quoted, some_of};

impl Profiles {
    pub(super) fn new(travel: &Travel, sites: &[Located]) -> Result<Self> {
        if travel.profiles.len() > limits::ROAD_PROFILES {
            refuse!(
                "it has {} profiles, but the limit is {}; let similar vehicles share one",
                travel.profiles.len(),
                limits::ROAD_PROFILES
            );
        }
        let (mut metres, mut seconds, mut money) = (Vec::new(), Vec::new(), Vec::new());
        for (name, profile) in &travel.profiles {
            let RoadProfile {
                distances_m,
                durations_s,
                tolls,
                meta: _,
            } = profile;
            let table = |key: &str, rows| {
                flatten(key, rows, sites)
                    .map_err(|error| error.within(format!("profile {}", quoted(name))))
            };
            metres.extend(table("distances_m", distances_m)?);
            seconds.extend(table("durations_s", durations_s)?);
            if let Some(tolls) = tolls {
                money.extend(
                    table("tolls", tolls)?
                        .into_iter()
                        .map(|toll| if toll == f64::INFINITY { 0.0 } else { toll }),
                );
            }
        }
        Ok(Self {
            distances_m: metres.into(),
            durations_s: seconds.into(),
            tolls: money.into(),
        })
    }
}

/// Where a profile's roads are among those tables, and where its tolls are.
pub(super) fn indexes(travel: &Travel, name: &str) -> Result<[Option<u8>; 2]> {
    let Some(own) = travel.profiles.get(name) else {
        let known: Vec<String> = travel.profiles.keys().map(|name| quoted(name)).collect();
        refuse!(
            "profile: the travel has no profile {}; add it to travel.profiles, which has [{}]",
            quoted(name),
            some_of(&known)
        );
    };
    let before = travel
        .profiles
        .iter()
        .take_while(|&(other, _)| other != name);
    let with_tolls = before.clone().filter(|(_, other)| other.tolls.is_some());
    Ok([
        Some(before.count() as u8),
        own.tolls.as_ref().map(|_| with_tolls.count() as u8),
    ])
}
