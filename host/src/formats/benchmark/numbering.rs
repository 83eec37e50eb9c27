//! A file's vehicle numbers, kept in the ids of their types: `V1-3+7` is vehicles 1, 2, 3 and 7.

use greenhaul_core::limits;

/// The id of a fleet's only type.
pub(super) const ANY: &str = "vehicle";

/// So many runs fit in an id.
const MOST_RUNS: usize = 50;

/// Runs of consecutive numbers, each as its first and last.
#[derive(Default)]
pub(crate) struct Runs(Vec<[usize; 2]>);

impl Runs {
    pub(super) fn has_room(&self) -> bool {
        self.0.len() < MOST_RUNS
    }

    pub(super) fn push(&mut self, number: usize) {
        match self.0.last_mut() {
            Some([_, last]) if *last + 1 == number => *last = number,
            _ => self.0.push([number; 2]),
        }
    }

    pub(super) fn id(&self) -> String {
        let run = |&[first, last]: &[usize; 2]| match first == last {
            true => first.to_string(),
            false => format!("{first}-{last}"),
        };
        format!("V{}", self.0.iter().map(run).collect::<Vec<_>>().join("+"))
    }

    /// `None` for an id of any other form.
    pub fn from_id(id: &str) -> Option<Self> {
        let number = |text: &str| {
            text.parse()
                .ok()
                .filter(|&number| number <= limits::CLIENTS)
        };
        let run = |text: &str| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            Some([number(first)?, number(last)?])
        };
        let runs = id.strip_prefix('V')?.split('+').map(run);
        runs.collect::<Option<_>>().map(Self)
    }

    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&[first, last]| first..=last)
    }
}
