//! Section 5.4 of the paper: Tables 4 to 11, on generated cities.

use std::time::Duration;

use super::runs::{recosted, rival_objectives, solve_all};
use super::tables::{Section, Study};
use crate::domain::plan::Plan;
use crate::error::{Result, refuse};
use crate::generate::{Allowance, Fleet, Placement, Recipe};
use crate::problem::Problem;
use crate::solve::settings::Settings;
use crate::statistics::{mean, percent_above};

const DEFAULT_LIMIT: Duration = Duration::from_millis(500);
const PLACEMENTS: [(Placement, &str); 4] = [
    (Placement::Centre, "C1"),
    (Placement::Ring, "C2"),
    (Placement::Outskirts, "C3"),
    (Placement::Anywhere, "R"),
];

/// A solved city.
struct Case {
    name: String,
    problem: Problem,
    plan: Plan,
    seconds: f64,
}

/// One of the paper's indicators.
fn indicator(plan: &Plan, name: &str) -> f64 {
    let (cost, totals) = (&plan.cost, &plan.totals);
    match name {
        "TC" => cost.total,
        "DC" => cost.depots,
        "VC" => cost.vehicles,
        "FEC" => cost.fuel + cost.co2,
        "PC" => cost.waiting,
        "VWT" => totals.wait_s / 60.0,
        "TD" => totals.distance_km,
        "TT" => totals.duration_s / 60.0,
        "CE" => totals.co2_kg,
        _ => totals.utilisation * 100.0,
    }
}

fn levels<'c>(
    title: &str,
    note: &str,
    names: &str,
    cases: impl Iterator<Item = &'c Case>,
) -> Section {
    let row = |case: &Case| {
        (
            case.name.clone(),
            names
                .split(' ')
                .map(|name| indicator(&case.plan, name))
                .chain([case.seconds])
                .collect(),
        )
    };
    let bars = names
        .split(' ')
        .enumerate()
        .filter(|(_, name)| ["TC", "CE"].contains(name))
        .map(|(index, _)| index)
        .collect();
    Section {
        summed: true,
        bars,
        ..Section::new(
            title,
            note,
            names.split(' ').chain(["MT"]),
            cases.map(row).collect(),
        )
    }
}

/// How each variant differs from the base, in percent.
fn changes<'c>(
    title: &str,
    note: &str,
    names: &str,
    variants: &[&str],
    rows: impl Iterator<Item = (&'c Case, Vec<&'c Plan>)>,
) -> Section {
    let columns: Vec<String> = variants
        .iter()
        .flat_map(|variant| {
            names
                .split(' ')
                .map(move |name| format!("{variant} Δ{name}"))
        })
        .collect();
    let row = |(base, plans): (&Case, Vec<&Plan>)| {
        let values = plans.iter().flat_map(|plan| {
            names
                .split(' ')
                .map(|name| percent_above(indicator(plan, name), indicator(&base.plan, name)))
        });
        (base.name.clone(), values.collect())
    };
    let bars = (0..columns.len())
        .filter(|&index| columns[index].ends_with("TC"))
        .collect();
    Section {
        summed: true,
        bars,
        ..Section::new(title, note, columns, rows.map(row).collect())
    }
}

fn solve_cities(
    recipes: impl Iterator<Item = (String, Recipe)>,
    settings: &Settings,
) -> Result<Vec<Case>> {
    let (names, problems): (Vec<_>, Vec<_>) = recipes
        .map(|(name, recipe)| Ok((name, (recipe.generate()?, None))))
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .unzip();
    let solved = solve_all(&problems, settings, DEFAULT_LIMIT)?;
    Ok(names
        .into_iter()
        .zip(problems)
        .zip(solved)
        .map(|((name, (problem, _)), (plan, seconds))| Case {
            name,
            problem,
            plan,
            seconds,
        })
        .collect())
}

/// Tables 4 and 5, or 6 and 7.
fn placement_study(
    first_table: usize,
    of_clients: bool,
    sizes: &[usize],
    settings: &Settings,
) -> Result<[Section; 2]> {
    let recipes = sizes.iter().flat_map(|&size| {
        PLACEMENTS.map(|(placement, label)| {
            let mut recipe = Recipe::new(
                size,
                settings
                    .seed
                    .wrapping_add((first_table * 100_000 + size) as u64),
            );
            *(if of_clients {
                &mut recipe.client_zone
            } else {
                &mut recipe.depot_zone
            }) = placement;
            (
                format!("{size}{}{label}", if of_clients { "C" } else { "D" }),
                recipe,
            )
        })
    });
    let cases = solve_cities(recipes, settings)?;
    let rivals = cases
        .iter()
        .map(|case| rival_objectives(&case.problem, &case.plan))
        .collect::<Result<Vec<_>>>()?;
    let solved = solve_all(
        &rivals
            .into_iter()
            .flatten()
            .map(|problem| (problem, None))
            .collect::<Vec<_>>(),
        settings,
        DEFAULT_LIMIT,
    )?;
    let owners = cases.iter().flat_map(|case| [case; 2]);
    let plans = owners
        .zip(&solved)
        .map(|(case, (plan, _))| recosted(&case.problem, plan))
        .collect::<Result<Vec<_>>>()?;
    let who = if of_clients { "clients" } else { "depots" };
    Ok([
        levels(
            &format!("Table {first_table}: where the {who} are"),
            "C1, C2 and C3: all in zone 1, 2 or 3. R: anywhere.",
            "TC DC VC FEC PC TD TT CE",
            cases.iter(),
        ),
        changes(
            &format!(
                "Table {}: planning for time or distance instead of fuel, on the cities of Table {first_table}",
                first_table + 1
            ),
            "Percent above the plan for fuel, at true prices.",
            "TC VC CE PC TD TT",
            &["time", "distance"],
            cases
                .iter()
                .zip(plans.chunks(2).map(|pair| pair.iter().collect())),
        ),
    ])
}

/// Cities in groups of four that differ in one setting; the first of each is the base.
fn groups(
    sizes: &[usize],
    each: u64,
    first_seed: u64,
    settings: &Settings,
    vary: impl Fn(Recipe) -> [Recipe; 4],
) -> Result<Vec<Case>> {
    let bases = sizes
        .iter()
        .flat_map(|&size| (1..=each).map(move |number| (size, number)));
    let group = |(size, number)| {
        vary(Recipe::new(
            size,
            settings
                .seed
                .wrapping_add(first_seed + 10 * size as u64 + number),
        ))
        .map(|recipe| (format!("L{size}-{number}"), recipe))
    };
    solve_cities(bases.flat_map(group), settings)
}

fn against_base(cases: &[Case]) -> impl Iterator<Item = (&Case, Vec<&Plan>)> {
    cases.chunks(4).map(|group| {
        (
            &group[0],
            group[1..].iter().map(|case| &case.plan).collect(),
        )
    })
}

pub(crate) fn of_paper(sizes: &[usize], settings: &Settings) -> Result<Study> {
    if sizes.is_empty() || sizes.len() > 20 || sizes.contains(&0) {
        refuse!("--sizes needs from 1 to 20 numbers of clients, each at least 1");
    }
    let mut sections = Vec::from(placement_study(4, true, sizes, settings)?);
    sections.extend(placement_study(6, false, sizes, settings)?);
    let average = |indicator: &str| {
        let tables = [&sections[1], &sections[3]].into_iter();
        let columns = tables.flat_map(|table| {
            (0..table.columns.len())
                .filter(|&index| table.columns[index].ends_with(indicator))
                .map(|index| table.column(index))
        });
        mean(&columns.flatten().collect::<Vec<_>>())
    };
    let rows = vec![
        ("the paper".into(), vec![2.6, 27.6, 13.6]),
        ("this run".into(), ["ΔTC", "ΔCE", "ΔTD"].map(average).into()),
    ];
    let note = "Percent by which plans for time or distance exceed plans for fuel: the average of Tables 5 and 7, which is how the paper's figures arise.";
    let headline = Section {
        bars: vec![0, 1, 2],
        ..Section::new(
            "The paper's headline",
            note,
            ["cost", "CO2", "distance"],
            rows,
        )
    };

    let allowances = [
        Allowance::Once,
        Allowance::OnceAndAHalf,
        Allowance::Twice,
        Allowance::None,
    ];
    let windows = groups(sizes, 3, 800_000, settings, |recipe| {
        allowances.map(|allowance| Recipe {
            allowance,
            ..recipe
        })
    })?;
    sections.push(levels(
        "Table 8: windows as long as the service (η = 1)",
        "The base for Table 9.",
        "TC DC VC FEC PC TD TT CE",
        windows.iter().step_by(4),
    ));
    sections.push(changes(
        "Table 9: wider windows",
        "Percent above η = 1; negative is a saving.",
        "TC PC CE TD TT",
        &["1.5", "2", "∞"],
        against_base(&windows),
    ));

    let fleets = [Fleet::Mixed, Fleet::L1, Fleet::L2, Fleet::M];
    let fleet = groups(
        &sizes[sizes.len().saturating_sub(2)..],
        6,
        1_000_000,
        settings,
        |recipe| fleets.map(|fleet| Recipe { fleet, ..recipe }),
    )?;
    sections.push(levels(
        "Table 10: the mixed fleet",
        "The base for Table 11.",
        "TC DC VC FEC PC VWT TD TT CE CUR",
        fleet.iter().step_by(4),
    ));
    sections.push(changes(
        "Table 11: one vehicle type",
        "Percent above the mixed fleet.",
        "TC VC CE VWT TD TT CUR",
        &["L1", "L2", "M"],
        against_base(&fleet),
    ));
    sections.push(headline);
    let notes = [
        "The paper's cities are not published, so its tables are repeated in kind, not in value. Fuel and CO2 are modelled.",
        "The paper gives no prices for driving time and distance. Here each is set so that the routing term of the plan for fuel is as large as its fuel term.",
        "Costs: TC total, DC depots, VC vehicles, FEC fuel and emissions, PC waiting. VWT waiting (min), TD distance (km), TT route time (min), CE CO2 (kg), CUR utilisation (%), MT search time (s).",
    ];
    Ok(Study {
        title: "The studies of Leng et al. (2018)".into(),
        notes: notes.map(String::from).into(),
        sections,
    })
}
