//! A vehicle type may drive on a matrix of its own, and pay a toll for each leg.
//!
//! The search has a set of legs for each kind of type, so its summaries are exact for these too.

use super::rule::{Definition, Figures, KeptBy};
use crate::error::{AMOUNT, Error, Subject, at_most};
use crate::extras::only_with_extras;
use crate::limits;
use crate::model::problem::Problem;
use crate::route::network::toll;
use crate::route::walk::Walk;
use crate::travel::kind::{Travel, validate_matrix};

pub(super) const PROFILES: Definition = Definition {
    name: "profile",
    is_used: |problem| !problem.road_profiles.durations_s.is_empty(),
    kept_by: KeptBy::Walking,
    validate: validate_profiles,
    ..Definition::BARE
};

pub(super) const TOLLS: Definition = Definition {
    name: "tolls",
    is_used: |problem| !problem.tolls.is_empty(),
    kept_by: KeptBy::Walking,
    validate: validate_tolls,
    measure,
    ..Definition::BARE
};

fn validate_profiles(problem: &Problem) -> Result<(), Error> {
    let (given, count) = (problem.road_profiles, problem.profile_tables().count());
    for cells in [given.distances_m, given.durations_s] {
        validate_tables(problem, cells, count)?;
    }
    for [distances_m, durations_s] in problem.profile_tables() {
        validate_matrix(problem.sites(), distances_m, durations_s)?;
    }
    validate_indexes(
        problem.vehicle_rules.iter().map(|rules| rules.road_profile),
        count,
    )
}

fn validate_tolls(problem: &Problem) -> Result<(), Error> {
    let (sites, count) = (problem.sites(), problem.toll_tables().len());
    validate_tables(problem, problem.tolls, count)?;
    for (cell, &toll) in only_with_extras(problem.tolls).iter().enumerate() {
        Subject::Road(cell / sites % sites, cell % sites).range("tolls", toll, AMOUNT)?;
    }
    validate_indexes(problem.vehicle_rules.iter().map(|rules| rules.tolls), count)
}

fn validate_tables(problem: &Problem, cells: &[f64], count: usize) -> Result<(), Error> {
    if only_with_extras(cells).len() + count == 0 {
        return Ok(());
    }
    at_most("road profiles", count, limits::ROAD_PROFILES)?;
    Subject::Travel.require(
        matches!(problem.travel, Travel::Matrix { .. }) && cells.len() == count * problem.sites() * problem.sites(),
        "profiles and tolls need a matrix as the travel, and a row and a column for each depot and client",
    )
}

fn validate_indexes(
    mut of_types: impl Iterator<Item = Option<u8>>,
    count: usize,
) -> Result<(), Error> {
    let unknown = of_types.position(|index| index.is_some_and(|index| usize::from(index) >= count));
    Subject::VehicleType(unknown.unwrap_or(0))
        .require(unknown.is_none(), "its profile does not exist")
}

fn measure(walk: &Walk, figures: &mut Figures) {
    if let own @ Some(_) = walk.truck.rules.tolls {
        figures.cost.tolls += walk
            .leg_ends()
            .map(|sites| toll(walk.problem, own, sites))
            .sum::<f64>();
    }
}
