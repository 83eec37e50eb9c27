//! A plan as a VRPLIB solution. Line `Route #k:` is vehicle k, places are numbered from 0 with
//! depots first, and a depot within a route is a reload.

use std::path::Path;

use greenhaul_core::limits;

use super::benchmark::numbering::Runs;
use crate::domain::plan::{Plan, Route};
use crate::domain::problem::VehicleType;
use crate::error::{Result, refuse};
use crate::problem::Problem;
use crate::problem::trips::days;
use crate::words::{number, quoted};

const FIX: &str = "give the output a name that ends in .json";

pub(crate) fn is_named(path: &Path) -> bool {
    (path.extension()).is_some_and(|ending| ending.eq_ignore_ascii_case("sol"))
}

/// Refuses a problem whose plans the format cannot tell apart.
pub(crate) fn require_expressible(problem: &Problem) -> Result<()> {
    let types = &problem.file.vehicle_types;
    let roaming = types.iter().find(|vehicle| vehicle.depot.is_none());
    if let Some(vehicle) = roaming.filter(|_| problem.depots.len() > 1) {
        refuse!(
            "a .sol file cannot say where a route starts, and vehicle type {} may start at any depot; {FIX}",
            quoted(&vehicle.id)
        );
    }
    if types.len() > 1 {
        numbers(types)?;
    }
    Ok(())
}

/// The numbers of each type's vehicles: those that its id lists, or else the next that are free.
fn numbers(types: &[VehicleType]) -> Result<Vec<Vec<usize>>> {
    let counts = types.iter().map(|vehicle| Some(vehicle.count? as usize));
    let counts: Option<Vec<usize>> = counts.collect();
    let Some(counts) = counts.filter(|counts| counts.iter().sum::<usize>() <= limits::CLIENTS)
    else {
        refuse!(
            "a .sol file has a line for each vehicle, so every vehicle type needs a count, and at most {} in all; set the counts, or {FIX}",
            limits::CLIENTS
        );
    };
    let listed = |(vehicle, &count): (&VehicleType, &usize)| {
        let numbers: Vec<usize> = Runs::from_id(&vehicle.id)?
            .numbers()
            .take(count + 1)
            .collect();
        (numbers.len() == count).then_some(numbers)
    };
    let listed: Option<Vec<Vec<usize>>> = types.iter().zip(&counts).map(listed).collect();
    let each_once = |listed: &Vec<Vec<usize>>| {
        let mut all = listed.concat();
        all.sort_unstable();
        all.iter().copied().eq(1..=all.len())
    };
    let mut free = 1..;
    let in_order = || {
        (counts
            .iter()
            .map(|&count| free.by_ref().take(count).collect()))
        .collect()
    };
    Ok(listed.filter(each_once).unwrap_or_else(in_order))
}

fn places(problem: &Problem, day: &[&Route]) -> String {
    let mut text = String::new();
    for (index, trip) in day.iter().enumerate() {
        let reload = (index > 0).then(|| problem.depot_index[&trip.depot]);
        let clients = (trip.stops.iter())
            .map(|stop| problem.depots.len() + problem.client_index[&stop.client]);
        text.extend(
            reload
                .into_iter()
                .chain(clients)
                .map(|place| format!(" {place}")),
        );
    }
    text
}

pub(crate) fn write(problem: &Problem, plan: &Plan) -> Result<String> {
    require_expressible(problem)?;
    let (types, days) = (&problem.file.vehicle_types, days(&plan.routes));
    // Where all vehicles are alike, the unused ones need no lines.
    let numbers = match types.len() {
        1 => vec![(1..=days.len()).collect()],
        _ => numbers(types)?,
    };
    let mut lines = vec![String::new(); numbers.iter().map(Vec::len).sum()];
    let mut free: Vec<_> = numbers.into_iter().map(Vec::into_iter).collect();
    for day in &days {
        let day: Vec<&Route> = day.iter().map(|&trip| &plan.routes[trip]).collect();
        let id = &day[0].vehicle_type;
        let Some(vehicle) = free[problem.vehicle_index[id]].next() else {
            refuse!(
                "the plan has more trucks of type {} than its count; {FIX}",
                quoted(id)
            );
        };
        lines[vehicle - 1] = places(problem, &day);
    }
    let routes =
        (lines.iter().zip(1..)).map(|(places, vehicle)| format!("Route #{vehicle}:{places}\n"));
    Ok(routes.collect::<String>() + &format!("Cost: {}\n", number(plan.cost.total, 6)))
}
