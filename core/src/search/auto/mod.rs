//! The default search: ruin and recreate under simulated annealing, with a race among depot sets.

mod annealing;
mod elimination;
mod location;
mod penalties;
mod population;
pub(super) mod race;
mod regions;
mod screening;
mod stages;
mod twins;
mod urgency;
