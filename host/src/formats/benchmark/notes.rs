//! What the reader of a benchmark file tells the user. It is kept in `travel.meta`, so that a
//! converted file still says how its lengths and costs came about.

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::domain::problem::{Meta, ProblemFile};

const KEY: &str = "benchmark";

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Notes {
    pub assumptions: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

impl Notes {
    /// Empty unless the problem came from a benchmark file, or from VROOM's input.
    pub fn of(file: &ProblemFile) -> Self {
        let read = || {
            let meta = file.travel.as_ref()?.meta.as_ref()?;
            Self::deserialize(meta.get(KEY).or(meta.get("vroom"))?).ok()
        };
        read().unwrap_or_default()
    }

    pub(super) fn to_meta(&self) -> Meta {
        Some(json!({ KEY: self }))
    }
}
