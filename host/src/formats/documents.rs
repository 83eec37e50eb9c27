//! Reads and writes whole problems, plans and states.

use std::path::Path;

use super::benchmark::{self, RoundingRule};
use super::{files, json, vroom};
use crate::domain::plan::Plan;
use crate::domain::problem::ProblemFile;
use crate::domain::state::State;
use crate::error::{Error, Result};
use crate::problem::Problem;

impl Problem {
    /// Reads a problem file, VROOM's input, or a Prodhon, Schneider, Solomon or VRPLIB file.
    ///
    /// # Errors
    /// If it cannot be read or is not a valid problem.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(
            &path.as_ref().display().to_string(),
            &files::read(path.as_ref())?,
        )
    }

    /// As [`Self::read`], from memory. `name` is used in messages.
    ///
    /// # Errors
    /// If it is not a valid problem.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self> {
        let file = Self::file_from(bytes, None).map_err(|error| error.within(name))?;
        Self::new(name, file)
    }

    /// Not yet validated.
    pub(crate) fn file_from(bytes: &[u8], rounding: Option<RoundingRule>) -> Result<ProblemFile> {
        let text = files::decode(bytes)?;
        match benchmark::parse(&text, rounding) {
            Some(file) => file,
            None if rounding.is_some() => Err(Error::input(
                "--rounding is for benchmark files; in a problem file, set travel.rounding",
            )),
            None => json::parse(&text).or_else(|error| {
                if vroom::is_input(&text) {
                    vroom::problem_file(&text)
                } else {
                    Err(error)
                }
            }),
        }
    }

    /// The problem file's text.
    pub fn to_json(&self) -> String {
        json::to_text(&self.file)
    }
}

impl Plan {
    /// Reads a plan file.
    ///
    /// # Errors
    /// If it cannot be read or is not a plan.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(
            &path.as_ref().display().to_string(),
            &files::read(path.as_ref())?,
        )
    }

    /// Reads a plan from memory. `name` is used in messages.
    ///
    /// # Errors
    /// If it is not a plan.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self> {
        files::decode(bytes)
            .and_then(|text| json::parse_plan(&text))
            .map_err(|error: Error| error.within(name))
    }

    /// The plan file's text.
    pub fn to_json(&self) -> String {
        json::to_text(self)
    }
}

impl State {
    /// Reads a state file.
    ///
    /// # Errors
    /// If it cannot be read or is not a state.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(
            &path.as_ref().display().to_string(),
            &files::read(path.as_ref())?,
        )
    }

    /// Reads a state from memory. `name` is used in messages.
    ///
    /// # Errors
    /// If it is not a state.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self> {
        let state = json::parse_bytes(name, bytes)?;
        Ok(Self {
            name: name.into(),
            ..state
        })
    }
}
