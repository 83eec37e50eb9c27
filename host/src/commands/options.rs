//! Options that the command line, the service and the benchmark runner read alike.

use std::time::Duration;

use greenhaul_core::Algorithm;

use crate::solve::settings::ALGORITHMS;

pub(crate) fn parse_algorithm(name: &str) -> Result<Algorithm, String> {
    let found = ALGORITHMS
        .iter()
        .find(|(_, known)| *known == name)
        .map(|&(algorithm, _)| algorithm);
    found.ok_or_else(|| format!("use one of {}", ALGORITHMS.map(|(_, name)| name).join(", ")))
}

pub(crate) fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse()
        .ok()
        .filter(|seconds| (0.0..=1e7).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "give seconds, from 0 to 10000000".into())
}
