//! What the keys of every file type share.

use serde_json::Value;

/// Free data, passed through.
pub(crate) type Meta = Option<Value>;

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
