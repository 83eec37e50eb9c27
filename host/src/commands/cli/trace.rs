//! A search's convergence, and each operator's use and gain so far, as CSV.

use greenhaul_core::Search;

use crate::formats::tabular::to_csv;
use crate::words::number;

#[derive(Default)]
pub(super) struct Trace {
    rows: Vec<Vec<String>>,
    /// The iteration of the last row, and of the next.
    written: Option<u64>,
    due: u64,
}

impl Trace {
    pub fn note(&mut self, search: &Search, last: bool) {
        if self.rows.is_empty() {
            let operators = search.operators().flat_map(|operator| {
                ["uses", "gain"].map(|figure| format!("{}_{figure}", operator.name))
            });
            self.rows.push(
                ["iteration", "current_cost", "best_cost"]
                    .map(String::from)
                    .into_iter()
                    .chain(operators)
                    .collect(),
            );
        }
        let iteration = search.iterations();
        if !last && (iteration == 0 || iteration < self.due) {
            return;
        }
        if self.written.replace(iteration) == Some(iteration) {
            self.rows.pop();
        }
        // Rows thin out by 1% each, so a run of any length makes a small file.
        self.due = iteration + 1 + iteration / 100;
        let operators = search
            .operators()
            .flat_map(|operator| [operator.uses.to_string(), number(operator.gain, 4)]);
        let costs = [search.current_cost(), search.best().cost()].map(|cost| number(cost, 4));
        self.rows.push(
            [iteration.to_string()]
                .into_iter()
                .chain(costs)
                .chain(operators)
                .collect(),
        );
    }

    pub fn to_csv(&self) -> String {
        to_csv(self.rows.iter().cloned())
    }
}
