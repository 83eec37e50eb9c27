//! What-if studies: the paper's, on generated cities, and the same questions on a user's problem.

mod own;
mod paper;

use std::time::Duration;

use crate::error::Result;
use crate::formats::problem::{CustomFuel, Engine, Fuel, ProblemFile};
use crate::jobs::{cores, run_all};
use crate::statistics::{mean, median};
use crate::words::table;
use crate::{Plan, Problem, Settings, check, solve};
pub(crate) use own::of_problem;
pub(crate) use paper::of_paper;

pub(crate) struct Study {
    pub title: String,
    /// What the reader needs before the tables.
    pub notes: Vec<String>,
    pub sections: Vec<Section>,
}

pub(crate) struct Section {
    pub title: String,
    pub note: String,
    pub columns: Vec<String>,
    pub rows: Vec<(String, Vec<f64>)>,
    /// Ends with the average and the median.
    pub summed: bool,
    /// Columns worth a bar chart, and the pair, if any, to plot against each other.
    pub bars: Vec<usize>,
    pub curve: Option<[usize; 2]>,
}

impl Section {
    fn new(
        title: &str,
        note: &str,
        columns: impl IntoIterator<Item = impl ToString>,
        rows: Vec<(String, Vec<f64>)>,
    ) -> Self {
        let columns = columns
            .into_iter()
            .map(|column| column.to_string())
            .collect();
        Self {
            title: title.into(),
            note: note.into(),
            columns,
            rows,
            summed: false,
            bars: Vec::new(),
            curve: None,
        }
    }

    /// Of a column, leaving out changes from 0, which have no percentage.
    fn column(&self, index: usize) -> Vec<f64> {
        self.rows
            .iter()
            .map(|(_, values)| values[index])
            .filter(|value| value.is_finite())
            .collect()
    }

    /// The header, then every row, as text.
    pub fn cells(&self) -> Vec<Vec<String>> {
        let overall = |name: &str, of: fn(&[f64]) -> f64| {
            (
                name.to_owned(),
                (0..self.columns.len())
                    .map(|index| of(&self.column(index)))
                    .collect(),
            )
        };
        let sums = [overall("Average", mean), overall("Median", median)]
            .into_iter()
            .filter(|_| self.summed);
        let whole: Vec<bool> = (0..self.columns.len())
            .map(|index| {
                !self.summed && self.column(index).iter().all(|value| value.fract() == 0.0)
            })
            .collect();
        let figure = |(value, whole): (f64, &bool)| match format!(
            "{value:.*}",
            if *whole { 0 } else { 2 }
        ) {
            _ if !value.is_finite() => "–".into(),
            text if text == "-0.00" => "0.00".into(),
            text => text,
        };
        let body = self.rows.iter().cloned().chain(sums).map(|(name, values)| {
            [name]
                .into_iter()
                .chain(values.into_iter().zip(&whole).map(figure))
                .collect()
        });
        [[String::new()]
            .into_iter()
            .chain(self.columns.iter().cloned())
            .collect()]
        .into_iter()
        .chain(body)
        .collect()
    }
}

impl Study {
    pub fn text(&self) -> String {
        let section = |section: &Section| {
            format!(
                "\n{}\n{}\n{}",
                section.title,
                section.note,
                table(&section.cells())
            )
        };
        format!(
            "{}\n{}\n{}",
            self.title,
            self.notes.join("\n"),
            self.sections.iter().map(section).collect::<String>()
        )
    }
}

/// Solves each problem, on a thread each. A starting plan may come with it.
fn solve_all(
    problems: &[(Problem, Option<&Plan>)],
    settings: &Settings,
    default_limit: Duration,
) -> Result<Vec<(Plan, f64)>> {
    let time_limit = settings
        .time_limit
        .or(settings.iterations.is_none().then_some(default_limit));
    run_all(problems, cores(), |(problem, initial)| {
        let began = std::time::Instant::now();
        let plan = solve(
            problem,
            &Settings {
                time_limit,
                threads: Some(1),
                initial: initial.cloned(),
                ..settings.clone()
            },
        )?;
        Ok((plan, began.elapsed().as_secs_f64()))
    })
}

fn varied(problem: &Problem, change: impl FnOnce(&mut ProblemFile)) -> Result<Problem> {
    let mut file = problem.file.clone();
    change(&mut file);
    Problem::new(&problem.name, file)
}

/// The problem with driving time, and with distance, priced in place of fuel and CO2. Each price
/// makes the routing term of `plan` as large as its fuel term.
fn rival_objectives(problem: &Problem, plan: &Plan) -> Result<[Problem; 2]> {
    let fuel_term = plan.cost.fuel + plan.cost.co2;
    let per = |amount: f64| {
        if amount > 0.0 {
            (fuel_term / amount).min(1e8)
        } else {
            0.0
        }
    };
    let driving_s = plan
        .routes
        .iter()
        .flat_map(|route| &route.legs)
        .map(|leg| leg.duration_s)
        .sum();
    let by_time = varied(problem, |file| {
        // A price on route duration would make driving free whenever the truck would wait anyway.
        // So each truck gets an engine that burns one unit a second of driving, and nothing else.
        let (zero, one) = (Some(0.0), Some(1.0));
        let clock = Engine {
            friction: one,
            speed_rps: one,
            displacement_l: one,
            curb_kg: zero,
            drag: zero,
            frontal_area_m2: zero,
            rolling_resistance: zero,
            accessory_kw: zero,
            ..Engine::default()
        };
        file.vehicle_types
            .iter_mut()
            .for_each(|vehicle| vehicle.engine = Some(clock.clone()));
        file.fuel = Some(Fuel::Custom(CustomFuel {
            heating_kj_per_g: 1.0,
            density_g_per_l: 1.0,
            co2_kg_per_l: 0.0,
            meta: None,
        }));
        file.prices.get_or_insert_default().fuel_per_l = per(driving_s);
    });
    let by_distance = varied(problem, |file| {
        let prices = file.prices.get_or_insert_default();
        (prices.fuel_per_l, prices.co2_per_kg) = (0.0, 0.0);
        prices.distance_per_km += per(plan.totals.distance_km);
    });
    Ok([by_time?, by_distance?])
}

/// A plan made at other prices, with what it really costs, on the paths that it chose.
fn recosted(problem: &Problem, plan: &Plan) -> Result<Plan> {
    let verdict = check(problem, plan)?;
    Ok(Plan {
        cost: verdict.cost,
        totals: verdict.totals,
        ..plan.clone()
    })
}
