//! What the reader of a benchmark file tells the user. It is kept in `travel.meta`, so that a
//! converted file still says how its lengths and costs came about.

use serde::Serialize;
use serde_json::json;

use crate::domain::keys::Meta;

/// `Problem::import_notes` reads these back.
#[derive(Default, Serialize)]
pub(super) struct Notes {
    pub assumptions: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn to_meta(&self) -> Meta {
        Some(json!({ "benchmark": self }))
    }
}
