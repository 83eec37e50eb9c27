//! Runs a folder of instances over seeds and algorithms. Best-known values are read only to work out gaps.

mod folder;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use greenhaul_core::Algorithm;

use crate::commands::console::say;
use crate::commands::options::{parse_algorithm, parse_seconds};
use crate::domain::plan::Plan;
use crate::error::Result;
use crate::formats::files;
use crate::formats::tabular::{escape_formula, to_csv};
use crate::jobs::run_all;
use crate::problem::Problem;
use crate::solve::settings::{Settings, algorithm_name};
use crate::solve::solve;
use crate::statistics::{deviation, friedman, mean, percent_above};
use crate::words::{printable, table};
use folder::Instance;

#[derive(clap::Args)]
pub(crate) struct Bench {
    /// Problem or benchmark files. A best-known.csv there (instance,value) gives the gaps
    folder: PathBuf,
    /// Run seeds 1 to N
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..=10_000))]
    seeds: u64,
    /// Any of auto, smaa and frr-mab, with commas
    #[arg(long, visible_alias = "algorithm", value_name = "LIST", default_value = "auto", value_delimiter = ',', value_parser = parse_algorithm)]
    algorithms: Vec<Algorithm>,
    /// For each run [default: as solve]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,
    /// For each run
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// For each run
    #[arg(long, value_name = "N", default_value_t = 1)]
    threads: usize,
    /// Runs at once
    #[arg(long, value_name = "N", default_value_t = 1)]
    jobs: usize,
    /// Only instances whose name contains one of these, with commas
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    only: Vec<String>,
    /// For Barreto's pairs: the pickups and values of the paper's Table 2
    #[arg(long)]
    pickups: bool,
    /// Write the table as CSV too
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
}

struct Run {
    cost: f64,
    unserved: usize,
    seconds: f64,
}

/// A missed prize is part of the cost, and no fault.
fn required_but_unserved(problem: &Problem, plan: &Plan) -> usize {
    let clients = plan
        .unserved
        .iter()
        .map(|entry| problem.client_index[&entry.client]);
    clients
        .filter(|&client| problem.file.clients()[client].skip_cost.is_none())
        .count()
}

/// One algorithm's runs on one instance.
struct Summary {
    /// Best, mean, gap of the best, gap of the mean, deviation, and mean time.
    figures: [f64; 6],
    unserved: usize,
}

impl Summary {
    fn of(runs: &[Run], reference: f64) -> Self {
        let costs: Vec<f64> = runs.iter().map(|run| run.cost).collect();
        let (best, average) = (
            costs.iter().copied().fold(f64::INFINITY, f64::min),
            mean(&costs),
        );
        let seconds = mean(&runs.iter().map(|run| run.seconds).collect::<Vec<_>>());
        let figures = [
            best,
            average,
            percent_above(best, reference),
            percent_above(average, reference),
            deviation(&costs),
            seconds,
        ];
        Self {
            figures,
            unserved: runs.iter().map(|run| run.unserved).max().unwrap_or(0),
        }
    }

    fn cells(&self) -> impl Iterator<Item = String> {
        let figures = self
            .figures
            .iter()
            .zip([2, 2, 3, 3, 2, 3])
            .map(|(figure, decimals)| format!("{figure:.decimals$}"));
        figures.chain([self.unserved.to_string()])
    }
}

impl Bench {
    pub fn run(mut self) -> Result<()> {
        let mut seen = Vec::new();
        self.algorithms.retain(|&algorithm| {
            !seen.contains(&algorithm) && {
                seen.push(algorithm);
                true
            }
        });
        let instances = folder::read(&self.folder, &self.only, self.pickups)?;
        let listing = self.folder.join(folder::LISTING);
        let inputs = instances
            .iter()
            .flat_map(|instance| &instance.files)
            .chain([&listing]);
        files::probe(&Vec::from_iter(&self.csv), &Vec::from_iter(inputs))?;
        let pairs = instances.iter().flat_map(|instance| {
            self.algorithms
                .iter()
                .map(move |&algorithm| (instance, algorithm))
        });
        let tasks: Vec<_> = pairs
            .flat_map(|pair| (1..=self.seeds).map(move |seed| (pair, seed)))
            .collect();
        let runs = run_all(&tasks, self.jobs, |&((instance, algorithm), seed)| {
            let settings = Settings {
                algorithm,
                seed,
                time_limit: self.time_limit,
                iterations: self.iterations,
                threads: Some(self.threads),
                ..Settings::default()
            };
            let began = Instant::now();
            let plan = solve(&instance.problem, &settings)?;
            Ok(Run {
                cost: plan.cost.total,
                unserved: required_but_unserved(&instance.problem, &plan),
                seconds: began.elapsed().as_secs_f64(),
            })
        })?;
        let summarise = |(instance, runs): (&Instance, &[Run])| {
            let reference = instance.best_known.unwrap_or_else(|| {
                runs.iter()
                    .map(|run| run.cost)
                    .fold(f64::INFINITY, f64::min)
            });
            runs.chunks(self.seeds as usize)
                .map(|runs| Summary::of(runs, reference))
                .collect()
        };
        self.report(
            &instances,
            &instances
                .iter()
                .zip(runs.chunks(self.algorithms.len() * self.seeds as usize))
                .map(summarise)
                .collect::<Vec<_>>(),
        )
    }

    fn report(&self, instances: &[Instance], summaries: &[Vec<Summary>]) -> Result<()> {
        let header = "instance algorithm best_known best mean best_gap_pct mean_gap_pct deviation time_s unserved";
        let mut rows: Vec<Vec<String>> = vec![header.split(' ').map(String::from).collect()];
        for (instance, row) in instances.iter().zip(summaries) {
            for (&algorithm, summary) in self.algorithms.iter().zip(row) {
                let lead = [
                    escape_formula(&instance.name),
                    algorithm_name(algorithm).into(),
                    instance
                        .best_known
                        .map_or(String::new(), |value| value.to_string()),
                ];
                rows.push(lead.into_iter().chain(summary.cells()).collect());
            }
        }
        let csv = to_csv(rows.clone());
        for (column, &algorithm) in self.algorithms.iter().enumerate() {
            let figures = std::array::from_fn(|figure| {
                mean(
                    &summaries
                        .iter()
                        .map(|row| row[column].figures[figure])
                        .collect::<Vec<_>>(),
                )
            });
            let average = Summary {
                figures,
                unserved: summaries.iter().map(|row| row[column].unserved).sum(),
            };
            rows.push(
                [
                    "average".into(),
                    algorithm_name(algorithm).into(),
                    String::new(),
                ]
                .into_iter()
                .chain(average.cells())
                .collect(),
            );
        }
        let mut text = table(&rows);
        if instances
            .iter()
            .any(|instance| instance.best_known.is_none())
        {
            text += "Where there is no best-known value, gaps are to the best cost of this run.\n";
        }
        for (figure, name) in ["best", "mean"].into_iter().enumerate() {
            let costs: Vec<Vec<f64>> = summaries
                .iter()
                .map(|row| row.iter().map(|summary| summary.figures[figure]).collect())
                .collect();
            if let Some(test) = friedman(&costs) {
                let ranks: Vec<String> = self
                    .algorithms
                    .iter()
                    .zip(test.mean_ranks)
                    .map(|(&algorithm, rank)| format!("{} {rank:.2}", algorithm_name(algorithm)))
                    .collect();
                let (instances, freedom) = (costs.len(), ranks.len() - 1);
                text += &format!(
                    "Friedman test on {name} costs: mean ranks {}; N = {instances}, chi-squared = {:.3}, df = {freedom}, p = {:.4}\n",
                    ranks.join(", "),
                    test.chi_squared,
                    test.p
                );
            }
        }
        say(&printable(&text))?;
        self.csv
            .iter()
            .try_for_each(|path| files::write(path, &csv))
    }
}
