//! What all requests share.

use super::config::Config;
use super::gate::Gate;
use super::page::Watched;

pub(super) struct Service {
    pub config: Config,
    pub token: Option<String>,
    pub gate: Gate,
    pub watched: Watched,
}
