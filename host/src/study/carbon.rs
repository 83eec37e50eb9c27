//! What less CO2 costs: electric trucks in place of others, and the cheapest plan for a target.

use super::runs::varied;
use super::tables::Section;
use crate::domain::energy::Preset;
use crate::domain::plan::Plan;
use crate::domain::problem::{ProblemFile, VehicleType};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::trips::days;
use crate::statistics::percent_above;
use crate::words::{count, number};

const COLUMNS: [&str; 7] = [
    "cost",
    "cost Δ%",
    "CO2e kg",
    "CO2e Δ%",
    "cost per t saved",
    "electric trucks",
    "unserved",
];
/// The most numbers of trucks to replace that are tried.
const MOST_STEPS: usize = 8;
const TARGETS_PERCENT: [f64; 3] = [10.0, 20.0, 30.0];
/// For a problem that has none of its own.
const ELECTRICITY_PER_KWH: f64 = 0.25;
const GRID_CO2_KG_PER_KWH: f64 = 0.3;

/// Well to wheel, where that is known.
fn co2_kg(plan: &Plan) -> f64 {
    plan.totals.co2_wtw_kg.unwrap_or(plan.totals.co2_kg)
}

/// The price of a kWh, and what it emits.
fn electricity(problem: &Problem) -> [f64; 2] {
    let price = Some(problem.prices.electricity_per_kwh).filter(|&price| price > 0.0);
    [
        price.unwrap_or(ELECTRICITY_PER_KWH),
        problem
            .file
            .grid_co2_kg_per_kwh
            .unwrap_or(GRID_CO2_KG_PER_KWH),
    ]
}

/// The problem with one, two and so on of the plan's trucks electric. Those with the shortest days go first.
pub(super) fn replacements(problem: &Problem, base: &Plan) -> Result<Vec<(String, Problem)>> {
    let truck = |day: &Vec<usize>| {
        (
            day.iter()
                .map(|&route| base.routes[route].distance_km())
                .sum::<f64>(),
            problem.vehicle_index[&base.routes[day[0]].vehicle_type],
        )
    };
    let mut trucks: Vec<(f64, usize)> = days(&base.routes)
        .iter()
        .map(truck)
        .filter(|&(_, index)| !problem.is_electric(index))
        .collect();
    trucks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let has_room = 2 * problem.vehicle_types.len() <= greenhaul_core::limits::VEHICLE_TYPES;
    let steps = if base.cost.fuel > 0.0 && has_room {
        trucks.len().min(MOST_STEPS)
    } else {
        0
    };
    let variant = |step: usize| {
        let replaced = (step * trucks.len()).div_ceil(steps);
        let variant = varied(problem, |file| {
            let [price, grid] = electricity(problem);
            (
                file.prices.get_or_insert_default().electricity_per_kwh,
                file.grid_co2_kg_per_kwh,
            ) = (price, Some(grid));
            for index in
                (0..problem.vehicle_types.len()).filter(|&index| !problem.is_electric(index))
            {
                let among = |trucks: &[(f64, usize)]| {
                    trucks.iter().filter(|truck| truck.1 == index).count() as u32
                };
                let (own, gone) = (&mut file.vehicle_types[index], among(&trucks[..replaced]));
                own.count = Some(own.count.unwrap_or(among(&trucks)).saturating_sub(gone));
                let twin = electric_twin(problem, index, gone);
                if gone > 0 {
                    copy_visit_times(file, index, &twin.id);
                    file.vehicle_types.push(twin);
                }
            }
        })?;
        Ok((format!("{} replaced", count(replaced, "truck")), variant))
    };
    (1..=steps).map(variant).collect()
}

/// Gives a new type the times that clients have for the type of this index.
fn copy_visit_times(file: &mut ProblemFile, index: usize, id: &str) {
    for client in file.clients.iter_mut().flatten() {
        for own in [&mut client.service_per_type, &mut client.setup_per_type] {
            let seconds = own.get(&file.vehicle_types[index].id).copied();
            own.extend(seconds.map(|seconds| (id.to_owned(), seconds)));
        }
    }
}

/// So many trucks with a type's payload, fixed cost and rules, and the electric preset of its size.
fn electric_twin(problem: &Problem, index: usize, count: u32) -> VehicleType {
    let (given, capacity_kg) = (
        &problem.file.vehicle_types[index],
        problem.vehicle_types[index].capacity_kg,
    );
    let ids = (0..).map(|spare| format!("electric {}{}", index + 1, "'".repeat(spare)));
    let preset =
        Some(Preset::of_size(capacity_kg, true)).filter(|&preset| preset != Preset::CargoBike);
    VehicleType {
        id: ids
            .into_iter()
            .find(|id| !problem.vehicle_index.contains_key(id))
            .unwrap_or_default(),
        preset: preset.or(Some(Preset::ElectricVan)),
        capacity_kg: Some(capacity_kg),
        count: Some(count),
        engine: None,
        consumption: None,
        fuel: None,
        ..given.clone()
    }
}

fn section(title: &str, note: &str, base: &Plan, plans: &[(String, &Plan)]) -> Section {
    let row = |(name, plan): &(String, &Plan)| {
        let (cost, kg, saved_kg) = (plan.cost.total, co2_kg(plan), co2_kg(base) - co2_kg(plan));
        let per_tonne = if saved_kg > 0.0 {
            (cost - base.cost.total) / saved_kg * 1000.0
        } else {
            f64::NAN
        };
        let electric = days(&plan.routes)
            .iter()
            .filter(|day| plan.routes[day[0]].energy_kwh() > 0.0)
            .count();
        (
            name.clone(),
            vec![
                cost,
                percent_above(cost, base.cost.total),
                kg,
                percent_above(kg, co2_kg(base)),
                per_tonne,
                electric as f64,
                plan.unserved.len() as f64,
            ],
        )
    };
    let rows = [("as given".into(), base)]
        .iter()
        .chain(plans)
        .map(row)
        .collect();
    Section {
        bars: vec![3],
        curve: Some([2, 0]),
        ..Section::new(title, note, COLUMNS, rows)
    }
}

/// `repriced` are plans for the problem as it stands, by the carbon price that found them.
/// `fleets` have single types, and `replaced` are for the [`replacements`].
pub(super) fn sections(
    problem: &Problem,
    base: &Plan,
    [repriced, fleets, replaced]: [&[(String, Plan)]; 3],
) -> [Section; 2] {
    let titles = [
        "What would replacing trucks by electric ones cost and save?",
        "What is the cheapest plan for 10, 20 and 30% less CO2?",
    ];
    if co2_kg(base) == 0.0 {
        return titles.map(|title| {
            Section::skipped(
                title,
                "This problem's trucks emit nothing, or have no engines.",
            )
        });
    }
    let [price, grid] = electricity(problem).map(|figure| number(figure, 3));
    let note = format!(
        "Each electric truck has the payload, the fixed cost and the rules of the one that it replaces, and the electric preset of its size, which is not fitted to your consumption. Add what it would cost you more in a day. A kWh costs {price} and emits {grid} kg; set these with prices.electricity_per_kwh and grid_co2_kg_per_kwh. A row with unserved clients is not a fair comparison."
    );
    let rows: Vec<_> = replaced
        .iter()
        .map(|(name, plan)| (name.clone(), plan))
        .collect();
    let electric = match rows[..] {
        [] => Section::skipped(
            titles[0],
            "No truck of the plan burns fuel that has a price.",
        ),
        _ => section(titles[0], &note, base, &rows),
    };
    let found = repriced
        .iter()
        .map(|(price, plan)| (format!("planned at {price}"), plan))
        .chain(fleets.iter().map(|(name, plan)| (name.clone(), plan)))
        .chain(rows);
    let found: Vec<_> = found
        .filter(|(_, plan)| plan.unserved.len() <= base.unserved.len())
        .collect();
    let mut note = "The cheapest plan of the tables on single types, carbon prices and electric trucks that serves as many clients and emits that much less, well to wheel where that is known.".to_owned();
    let cheapest = |percent: f64| {
        let enough = found
            .iter()
            .filter(|(_, plan)| co2_kg(plan) <= co2_kg(base) * (1.0 - percent / 100.0));
        let best = enough.min_by(|a, b| a.1.cost.total.total_cmp(&b.1.cost.total));
        if best.is_none() {
            note += &format!(" None was found for {percent}%.");
        }
        best.map(|(how, plan)| (format!("{percent}% less: {how}"), *plan))
    };
    let rows: Vec<_> = TARGETS_PERCENT.into_iter().filter_map(cheapest).collect();
    [electric, section(titles[1], &note, base, &rows)]
}
