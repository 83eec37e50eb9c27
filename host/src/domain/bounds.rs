//! What is refused while a file is still being read: an unknown version, and a list that is too long.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// The version of the problem, plan and state formats.
pub(crate) const VERSION: u32 = 1;

pub(crate) fn current_version() -> u32 {
    VERSION
}

/// Reads a `version` key.
pub(crate) fn version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match f64::deserialize(deserializer)? {
        found if found == f64::from(VERSION) => Ok(VERSION),
        found => Err(de::Error::custom(format!(
            "this greenhaul reads version {VERSION}, not {found}; use a newer greenhaul"
        ))),
    }
}

/// Reads a list, and gives up as soon as it is too long.
pub(crate) fn at_most<'de, const LIMIT: usize, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    struct Bounded<T>(usize, PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for Bounded<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("a list")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<T>, A::Error> {
            let mut items = Vec::new();
            while let Some(item) = list.next_element()? {
                if items.len() == self.0 {
                    return Err(de::Error::custom(format!(
                        "more than the limit of {}; split the problem",
                        self.0
                    )));
                }
                items.push(item);
            }
            Ok(items)
        }
    }

    deserializer.deserialize_seq(Bounded(LIMIT, PhantomData))
}
