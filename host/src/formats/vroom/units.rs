//! VROOM's amounts and skills under our names. Those that decide nothing are left out, so that more fit our limits.

use std::collections::{BTreeMap, BTreeSet};

use greenhaul_core::limits;

use super::request::Request;
use crate::domain::fleet::Amounts;
use crate::error::{Result, refuse};

pub(super) struct Units {
    /// The dimensions after the first, which counts as kg.
    others: Vec<usize>,
    /// The skills that some task needs and some vehicle lacks. Those of the same vehicles share a name.
    skills: BTreeMap<u32, String>,
}

impl Units {
    pub fn of(request: &Request) -> Result<Self> {
        let mut totals = vec![0; request.dimensions];
        for amount in request
            .tasks
            .iter()
            .flat_map(|task| [&task.delivery, &task.pickup])
        {
            totals
                .iter_mut()
                .zip(amount)
                .for_each(|(total, &more)| *total += u64::from(more));
        }
        let vehicles = request.trucks.iter().map(|truck| &truck.given);
        let max_loads = vehicles
            .clone()
            .flat_map(|vehicle| &vehicle.breaks)
            .filter_map(|pause| pause.max_load.as_deref());
        let limits = vehicles
            .clone()
            .map(|vehicle| vehicle.capacity.as_deref().unwrap_or_default())
            .chain(max_loads);
        let may_bind = |&dimension: &usize| {
            totals[dimension] > 0
                && limits
                    .clone()
                    .any(|most| u64::from(at(most, dimension)) < totals[dimension])
        };
        let others: Vec<usize> = (1..request.dimensions).filter(may_bind).collect();
        if others.len() > limits::UNITS {
            refuse!(
                "capacities could be reached in {} dimensions, but the limit is {}; drop one that never decides",
                others.len() + 1,
                limits::UNITS + 1
            );
        }
        let needed = request.tasks.iter().flat_map(|task| &task.given.skills);
        let mut holders: BTreeMap<u32, Vec<usize>> =
            needed.map(|&skill| (skill, Vec::new())).collect();
        for (index, vehicle) in vehicles.enumerate() {
            for skill in &vehicle.skills {
                holders
                    .get_mut(skill)
                    .into_iter()
                    .for_each(|holders| holders.push(index));
            }
        }
        holders.retain(|_, holders| holders.len() < request.trucks.len());
        let mut firsts = BTreeMap::new();
        let skills = holders
            .iter()
            .map(|(&skill, holders)| (skill, firsts.entry(holders).or_insert(skill).to_string()));
        Ok(Self {
            others,
            skills: skills.collect(),
        })
    }

    /// Its kg, and the rest by name.
    pub fn amount(&self, given: &[u32]) -> (f64, Amounts) {
        let named = |&dimension: &usize| {
            (
                format!("amount[{dimension}]"),
                f64::from(at(given, dimension)),
            )
        };
        (at(given, 0).into(), self.others.iter().map(named).collect())
    }

    pub fn skills(&self, given: &BTreeSet<u32>) -> Vec<String> {
        let names: BTreeSet<&String> = given
            .iter()
            .filter_map(|skill| self.skills.get(skill))
            .collect();
        names.into_iter().cloned().collect()
    }
}

/// An amount that is left out is all zeros.
fn at(amount: &[u32], dimension: usize) -> u32 {
    amount.get(dimension).copied().unwrap_or(0)
}
