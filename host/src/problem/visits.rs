//! How long each visit takes: setup, and times that depend on the vehicle type.
//!
//! What every truck spends at a client goes into its service, which the search prices fastest.
//! Only the rest becomes a rule.

use std::collections::{BTreeMap, HashMap};

use greenhaul_core::{VisitTime, limits};

use super::fleet::find;
use super::indexed::Problem;
use crate::domain::problem::Client;
use crate::error::{Result, refuse};
use crate::words::quoted;

/// Clients times vehicle types, where times depend on the type.
const MOST_VISIT_TIMES: usize = 5_000_000;

pub(super) fn lower(problem: &mut Problem) -> Result<()> {
    let (clients, types) = (problem.file.clients(), problem.vehicle_types.len());
    let is_plain = |client: &Client| client.setup_s == 0.0 && !differs_by_type(client);
    if types == 0 || clients.iter().all(is_plain) {
        return Ok(());
    }
    let rows = if clients.iter().any(differs_by_type) {
        types
    } else {
        1
    };
    if rows * clients.len() > MOST_VISIT_TIMES {
        refuse!(
            "times per type for {} clients and {types} vehicle types are past the limit of {MOST_VISIT_TIMES} in all; join types that are alike",
            clients.len()
        );
    }
    let depots = problem.file.depots.iter().map(|depot| &depot.location);
    let locations = shared(depots.chain(clients.iter().map(|client| &client.location)));
    let (of_depots, of_clients) = locations.split_at(problem.depots.len());
    let mut times = vec![VisitTime::default(); rows * clients.len()];
    for (index, given) in clients.iter().enumerate() {
        let own = by_type(
            given,
            &problem.vehicle_index,
            rows,
            of_clients[index].is_some(),
        )
        .map_err(|error| error.within(format!("client {}", quoted(&given.id))))?;
        let least_s = own
            .iter()
            .map(|&[service_s, _]| service_s)
            .fold(f64::INFINITY, f64::min);
        problem.clients[index].service_s = least_s;
        for (row, [service_s, setup_s]) in own.into_iter().enumerate() {
            times[row * clients.len() + index] = VisitTime::new(service_s - least_s, setup_s);
        }
    }
    if times.iter().any(|time| time.setup_s > 0.0) {
        let rules = &mut problem.fleet.client_rules;
        rules.resize(clients.len(), Default::default());
        for ((rules, &location), time) in rules.iter_mut().zip(of_clients).zip(&times) {
            (rules.location, rules.setup_s) = (location, time.setup_s);
        }
        for (depot, &location) in problem.depots.iter_mut().zip(of_depots) {
            depot.location = location;
        }
    }
    if times
        .chunks(clients.len())
        .any(|row| row != &times[..clients.len()])
    {
        problem.fleet.visit_times = times;
    }
    Ok(())
}

fn differs_by_type(client: &Client) -> bool {
    client.service_per_type.len() + client.setup_per_type.len() > 0
}

/// For each site, a number for its location if another site has that too.
fn shared<'n>(names: impl Iterator<Item = &'n Option<String>> + Clone) -> Vec<Option<u32>> {
    let mut known: HashMap<&String, (u32, usize)> = HashMap::new();
    for (name, number) in names.clone().flatten().zip(0..) {
        known.entry(name).or_insert((number, 0)).1 += 1;
    }
    let number = |name: &String| {
        Some(known[name])
            .filter(|&(_, sites)| sites > 1)
            .map(|(number, _)| number)
    };
    names.map(|name| name.as_ref().and_then(number)).collect()
}

/// The service and the setup of the first so many types. Setup that cannot be skipped counts as service.
fn by_type(
    given: &Client,
    types: &HashMap<String, usize>,
    rows: usize,
    may_skip_setup: bool,
) -> Result<Vec<[f64; 2]>> {
    let column = |[key, per_type_key]: [&str; 2], usual_s: f64, own: &BTreeMap<String, f64>| {
        let mut column = vec![require_duration(key, usual_s)?; rows];
        for (id, &seconds) in own {
            column[find(types, per_type_key, "vehicle type", id)?] =
                require_duration(per_type_key, seconds)?;
        }
        Ok(column)
    };
    let service: Vec<f64> = column(
        ["service_s", "service_per_type"],
        given.service_s,
        &given.service_per_type,
    )?;
    let setup = column(
        ["setup_s", "setup_per_type"],
        given.setup_s,
        &given.setup_per_type,
    )?;
    let joined = |(service_s, setup_s)| {
        if may_skip_setup {
            [service_s, setup_s]
        } else {
            [service_s + setup_s, 0.0]
        }
    };
    Ok(service.into_iter().zip(setup).map(joined).collect())
}

fn require_duration(key: &str, seconds: f64) -> Result<f64> {
    if !(0.0..=limits::SECONDS).contains(&seconds) {
        refuse!(
            "{key} is {seconds}; it must be between 0 and {}",
            limits::SECONDS
        );
    }
    Ok(seconds)
}
