//! What a driver is told about a site, from its `meta`.

use serde_json::Value;

use super::indexed::Problem;

pub(crate) const DETAILS: [&str; 4] = ["name", "address", "phone", "notes"];

impl Problem {
    /// A `meta` that is only a text is a note.
    pub(crate) fn detail(&self, site: usize, key: &str) -> Option<String> {
        let meta = match site.checked_sub(self.depots.len()) {
            Some(client) => &self.file.clients()[client].meta,
            None => &self.file.depots[site].meta,
        };
        let value = match meta.as_ref()? {
            Value::Object(keys) => {
                keys.iter()
                    .find(|(own, _)| own.eq_ignore_ascii_case(key))?
                    .1
            }
            note @ Value::String(_) if key == "notes" => note,
            _ => return None,
        };
        value
            .as_str()
            .map(String::from)
            .or_else(|| value.as_number().map(ToString::to_string))
    }

    pub(crate) fn has_details(&self) -> bool {
        (0..self.sites()).any(|site| DETAILS.iter().any(|key| self.detail(site, key).is_some()))
    }
}
