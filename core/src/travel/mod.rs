//! Getting from one site to another: straight lines, speed zones or a road matrix.

mod frontier;
pub(crate) mod kind;
pub(crate) mod leg;
pub(crate) mod profile;
pub(crate) mod straight;
pub(crate) mod streets;
pub(crate) mod zone;
