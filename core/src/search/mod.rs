//! The resumable search. Every algorithm is a loop of select, apply and accept on the same plan.

mod auto;
mod budget;
mod construction;
pub(crate) mod context;
pub(crate) mod driver;
mod hyper;
pub(crate) mod operators;
pub(crate) mod options;
mod savings;
mod seeds;
mod sequential;
