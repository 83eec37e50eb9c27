//! What all requests share.

use super::config::Config;
use super::gate::Gate;

pub(super) struct Service {
    pub config: Config,
    pub token: Option<String>,
    pub gate: Gate,
}
