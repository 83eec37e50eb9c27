//! Self-contained HTML pages. The template engine escapes every value, so users' text stays text.

mod axis;
mod charts;
mod map;
mod plan;
mod route;
mod scale;
mod template;
mod tiles;

pub(crate) use charts::study_page;
pub(crate) use plan::plan_page;
pub(crate) use tiles::Tiles;
