//! The paper's questions, asked of a user's problem.

use greenhaul_core::limits;

use super::runs::{energy_cost, own_prices, recosted, rival_objectives, solve_all, varied};
use super::tables::{Section, Study};
use crate::domain::fleet::Amounts;
use crate::domain::plan::Plan;
use crate::domain::problem::{ProblemFile, VehicleType};
use crate::domain::time::Time;
use crate::error::Result;
use crate::problem::Problem;
use crate::solve::settings::{Settings, default_time_limit};
use crate::statistics::percent_above;
use crate::words::number;

const COLUMNS: [&str; 9] = [
    "cost", "cost Δ%", "CO2 kg", "CO2 Δ%", "km", "km Δ%", "hours", "routes", "unserved",
];
const WIDENINGS_MIN: [f64; 3] = [15.0, 30.0, 60.0];
/// Carbon prices to try, as multiples of what the fuel behind a kg of CO2 costs.
const CARBON_STEPS: [f64; 7] = [0.0, 0.25, 0.5, 1.0, 2.0, 5.0, 20.0];

struct Experiments<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
}

fn best<'p>(
    problem: &Problem,
    first: &'p Plan,
    others: impl IntoIterator<Item = &'p Plan>,
) -> &'p Plan {
    others.into_iter().fold(first, |best, plan| {
        if problem.rank_plan(plan) < problem.rank_plan(best) {
            plan
        } else {
            best
        }
    })
}

/// Each window opens earlier and closes later by so much. Those that then meet become one.
fn widened(windows: &[[Time; 2]], by_s: f64) -> Vec<[Time; 2]> {
    let mut wider: Vec<[Time; 2]> = Vec::new();
    for [opens, closes] in windows {
        let [opens, closes] = [
            (opens.seconds - by_s).max(0.0),
            (closes.seconds + by_s).min(limits::SECONDS),
        ]
        .map(Time::seconds);
        match wider.last_mut() {
            Some([_, before]) if before.seconds >= opens.seconds => *before = closes,
            _ => wider.push([opens, closes]),
        }
    }
    wider
}

fn compared(title: &str, note: &str, base: &Plan, plans: &[(String, Plan)]) -> Section {
    let row = |(name, plan): &(String, Plan)| {
        let pairs = [
            (plan.cost.total, base.cost.total),
            (plan.totals.co2_kg, base.totals.co2_kg),
            (plan.totals.distance_km, base.totals.distance_km),
        ];
        let rest = [
            plan.totals.duration_s / 3600.0,
            plan.routes.len() as f64,
            plan.unserved.len() as f64,
        ];
        (
            name.clone(),
            pairs
                .into_iter()
                .flat_map(|(value, base)| [value, percent_above(value, base)])
                .chain(rest)
                .collect(),
        )
    };
    Section {
        bars: vec![1, 3],
        ..Section::new(title, note, COLUMNS, plans.iter().map(row).collect())
    }
}

impl Experiments<'_> {
    fn solve(
        &self,
        variants: Vec<(String, Problem)>,
        start: Option<&Plan>,
    ) -> Result<Vec<(String, Plan)>> {
        let (names, problems): (Vec<_>, Vec<_>) = variants
            .into_iter()
            .map(|(name, problem)| (name, (problem, start)))
            .unzip();
        let solved = solve_all(
            &problems,
            self.settings,
            default_time_limit(self.problem.clients.len()) / 2,
        )?;
        Ok(names
            .into_iter()
            .zip(solved)
            .map(|(name, (plan, _))| (name, plan))
            .collect())
    }

    fn at_own_prices(&self, plans: Vec<(String, Plan)>) -> Result<Vec<(String, Plan)>> {
        plans
            .into_iter()
            .map(|(name, plan)| Ok((name, recosted(self.problem, &plan)?)))
            .collect()
    }

    fn single_types(&self) -> Result<Vec<(String, Problem)>> {
        let types = &self.problem.file.vehicle_types;
        let alone = |vehicle: &VehicleType| {
            let unlimited = VehicleType {
                count: None,
                ..vehicle.clone()
            };
            Ok((
                format!("only {}", vehicle.id),
                varied(self.problem, |file| keep_only(file, unlimited))?,
            ))
        };
        types
            .iter()
            .filter(|_| types.len() > 1)
            .map(alone)
            .collect()
    }

    fn wider_windows(&self) -> Result<Vec<(String, Problem)>> {
        let variant = |minutes: Option<f64>| {
            let widen = |windows: &[[Time; 2]]| Some(widened(windows, minutes? * 60.0));
            let problem = varied(self.problem, |file| {
                for client in file.clients.iter_mut().flatten() {
                    client.window = client.window.and_then(|window| widen(&[window])?.pop());
                    client.windows = client.windows.as_deref().and_then(widen);
                }
            })?;
            Ok((
                minutes.map_or("no windows".into(), |minutes| format!("± {minutes} min")),
                problem,
            ))
        };
        let any = self
            .problem
            .file
            .clients()
            .iter()
            .any(|client| client.windows().next().is_some());
        WIDENINGS_MIN
            .map(Some)
            .into_iter()
            .chain([None])
            .filter(|_| any)
            .map(variant)
            .collect()
    }

    fn carbon_prices(&self) -> Result<Vec<(String, Problem)>> {
        let model = self.problem.core();
        let unit = if model.prices.fuel_per_l > 0.0 {
            model.prices.fuel_per_l / model.fuel.co2_kg_per_l.max(0.1)
        } else {
            1.0
        };
        let priced = |step: f64| {
            let price = ((step * unit * 100.0).round() / 100.0).min(1e9);
            Ok((
                format!("{} a kg", number(price, 2)),
                varied(self.problem, |file| {
                    file.prices.get_or_insert_default().co2_per_kg = price;
                    own_prices(file).for_each(|own| own.co2_per_kg = None);
                })?,
            ))
        };
        let has_engines = self
            .problem
            .vehicle_types
            .iter()
            .all(|vehicle| vehicle.engine.is_some());
        CARBON_STEPS
            .into_iter()
            .filter(|_| has_engines)
            .map(priced)
            .collect()
    }
}

pub(crate) fn of_problem(problem: &Problem, settings: &Settings) -> Result<Study> {
    let experiments = Experiments { problem, settings };
    let first = experiments
        .solve(vec![(String::new(), problem.clone())], None)?
        .remove(0)
        .1;
    let fuelled = energy_cost(&first) > 0.0;
    let rivals = ["time", "distance"]
        .map(String::from)
        .into_iter()
        .zip(rival_objectives(problem, &first)?)
        .filter(|_| fuelled);
    let mut objectives = experiments.at_own_prices(experiments.solve(rivals.collect(), None)?)?;
    let mut fleets = experiments.solve(experiments.single_types()?, None)?;
    let prices = experiments.carbon_prices()?;
    let carbon = experiments.at_own_prices(experiments.solve(prices.clone(), Some(&first))?)?;

    // A variant's plan becomes the base if it is valid and cheaper for the unchanged problem, so
    // that a lucky search is not reported as an effect of the variant.
    let unlimited = problem
        .vehicle_types
        .iter()
        .all(|vehicle| vehicle.count.is_none());
    let found: Vec<Plan> = objectives
        .iter()
        .chain(&carbon)
        .chain(fleets.iter().filter(|_| unlimited))
        .map(|(_, plan)| plan.clone())
        .collect();
    let base = best(problem, &first, &found).clone();
    let mut windows = experiments.solve(experiments.wider_windows()?, Some(&base))?;
    let best_at = |(name, priced): &(String, Problem)| {
        let others = found
            .iter()
            .map(|plan| recosted(priced, plan))
            .collect::<Result<Vec<_>>>()?;
        Ok((
            name.clone(),
            recosted(problem, best(problem, &recosted(priced, &base)?, &others))?,
        ))
    };
    let carbon = prices.iter().map(best_at).collect::<Result<Vec<_>>>()?;

    let section =
        |title: &str, note: &str, why_not: &str, own: &str, plans: &mut Vec<(String, Plan)>| {
            if plans.is_empty() {
                return Section::skipped(title, why_not);
            }
            plans.insert(0, (own.into(), base.clone()));
            compared(title, note, &base, plans)
        };
    let carbon_title = "How do cost and CO2 trade off as the carbon price rises?";
    let replaced = experiments.solve(super::carbon::replacements(problem, &base)?, None)?;
    let mut sections = vec![
        section(
            "What does planning for fuel save against planning for time or distance?",
            "Driving time and distance are each priced so that the routing term is as large as the fuel term; the plans are then costed at your prices.",
            "Fuel and CO2 have no price in this problem, so there is nothing to compare.",
            "fuel",
            &mut objectives,
        ),
        section(
            "What does each single vehicle type cost against the mix?",
            "With any number of that type. A row with unserved clients is not a fair comparison.",
            "There is only one vehicle type.",
            "the mix",
            &mut fleets,
        ),
        section(
            "What would wider windows save?",
            "Each client's window opens earlier and closes later by so much.",
            "No client has a window.",
            "as given",
            &mut windows,
        ),
        match carbon.is_empty() {
            true => Section::skipped(
                carbon_title,
                "A vehicle type has no engine, so CO2 cannot be worked out.",
            ),
            false => Section {
                curve: Some([2, 0]),
                bars: vec![3],
                ..compared(
                    carbon_title,
                    "The best plan found for each carbon price, costed at your prices.",
                    &base,
                    &carbon,
                )
            },
        },
    ];
    sections.extend(super::carbon::sections(
        problem,
        &base,
        [&carbon, &fleets, &replaced],
    ));
    let notes = vec!["Δ% is against the best plan found for the problem as it stands. Fuel and CO2 are modelled. Differences under about 0.5% may be the search's luck.".into()];
    Ok(Study {
        title: format!("What if: {}", problem.short_name()),
        notes,
        sections,
    })
}

/// Makes this the only type, and takes out what refers to the others.
fn keep_only(file: &mut ProblemFile, mut vehicle: VehicleType) {
    // It has no limit in the units that only other types name.
    let keep_units =
        |amounts: &mut Amounts| amounts.retain(|unit, _| vehicle.capacity.contains_key(unit));
    for client in file.clients.iter_mut().flatten() {
        keep_units(&mut client.delivery);
        keep_units(&mut client.pickup);
        client.service_per_type.retain(|id, _| *id == vehicle.id);
        client.setup_per_type.retain(|id, _| *id == vehicle.id);
    }
    file.shipments
        .iter_mut()
        .for_each(|goods| keep_units(&mut goods.amount));
    vehicle
        .required_breaks
        .iter_mut()
        .for_each(|pause| keep_units(&mut pause.max_load));
    file.vehicle_types = vec![vehicle];
}
