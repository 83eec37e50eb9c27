//! Which of a real fleet's rules keep an order off every truck, found by sending each there alone.

use std::collections::HashMap;

use greenhaul_core::{self as core, Timetable, Violation};

use super::order;
use super::proof::{MARGIN, MARGIN_KG, MOST_WALKS};
use super::timetable::with_timetable;
use crate::problem::Problem;
use crate::words::{number, quoted, some_of};

/// A reason gives the faults of so many vehicle types.
const MOST_FAULTS: usize = 4;

pub(super) enum Obstacle {
    /// No plan can serve it.
    Proof(String),
    /// No truck can serve it alone, but one might in company.
    Hindrance(String),
}

/// A vehicle type, the depot from which it comes closest, and what it does wrong.
type Failure = (usize, usize, Violation);

struct Trials<'p> {
    problem: &'p Problem,
    walks_left: usize,
}

/// By client, for those that have one. `timetable` is the problem's own.
pub(super) fn obstacles(
    problem: &Problem,
    timetable: &mut Timetable,
    clients: &[usize],
) -> HashMap<usize, Obstacle> {
    // A proof does without what company could change: breaks, setup, and a departure that a release puts off.
    let (mut client_rules, mut visit_times) = (
        problem.fleet.client_rules.clone(),
        problem.fleet.visit_times.clone(),
    );
    client_rules
        .iter_mut()
        .for_each(|rules| rules.setup_s = 0.0);
    visit_times.iter_mut().for_each(|time| time.setup_s = 0.0);
    let mut rules = problem.fleet.vehicle_rules.clone();
    for rules in &mut rules {
        (rules.breaks, rules.rest) = (core::List::default(), None);
    }
    let mut lenient = problem.core();
    (lenient.vehicle_rules, lenient.buffer_s) = (&rules, 0.0);
    (
        lenient.client_rules,
        lenient.visit_times,
        lenient.required_breaks,
    ) = (&client_rules, &visit_times, &[]);
    if (lenient.client_rules.iter()).any(|rules| rules.release_s > 0.0) {
        lenient.departure = core::Departure::Flexible;
    }
    let mut trials = Trials {
        problem,
        walks_left: MOST_WALKS,
    };
    let found = with_timetable(problem, &lenient, |lenient| {
        let entry = |&client: &usize| Some((client, trials.obstacle(timetable, lenient, client)?));
        Ok(clients.iter().filter_map(entry).collect())
    });
    // It is valid whenever the problem is.
    found.unwrap_or_default()
}

/// Whether the fault is the type's own, from whichever depot it starts.
fn is_of_type(violation: &Violation) -> bool {
    matches!(violation.rule, "skills" | "capacity" | "units" | "stops")
}

impl Trials<'_> {
    fn obstacle(
        &mut self,
        strict: &mut Timetable,
        lenient: &mut Timetable,
        client: usize,
    ) -> Option<Obstacle> {
        let problem = self.problem;
        let stops = order::clients(problem, client);
        let failures = self.failures(strict, &stops, |_, _| true)?;
        let certain = |vehicle_type: usize, violation: &Violation| {
            is_certain(problem, &stops, vehicle_type, violation)
        };
        if let Some(failures) = self.failures(lenient, &stops, certain) {
            let order = match stops[..] {
                [from, to] => format!(
                    "the shipment from {} to {}",
                    quoted(problem.client_id(from as usize)),
                    quoted(problem.client_id(to as usize))
                ),
                _ => "it".into(),
            };
            let faults = words(problem, client, &failures);
            return Some(Obstacle::Proof(format!(
                "no truck can serve {order}: {faults}"
            )));
        }
        let mut text = format!(
            "even with no other order, {}",
            words(problem, client, &failures)
        );
        if self.failures(lenient, &stops, |_, _| true).is_none() {
            text += &relaxed_rules(problem);
        }
        Some(Obstacle::Hindrance(text))
    }

    /// One for each type that has trucks. `None` if some truck breaks no rule that `counts`.
    fn failures(
        &mut self,
        timetable: &mut Timetable,
        stops: &[u32],
        counts: impl Fn(usize, &Violation) -> bool,
    ) -> Option<Vec<Failure>> {
        let (problem, mut failures) = (self.problem, Vec::new());
        for (index, vehicle) in problem.vehicle_types.iter().enumerate() {
            if vehicle.count == Some(0) {
                continue;
            }
            let depots = match problem.vehicle_rules(index).depot {
                Some(home) => home..home + 1,
                None => 0..problem.depots.len(),
            };
            let mut closest: Option<Failure> = None;
            for depot in depots {
                self.walks_left = self.walks_left.checked_sub(1)?;
                let mut faults = Vec::new();
                let walk = timetable.walk(&core::Run::wide(depot, index, stops)).ok()?;
                walk.broken_rules(|violation| faults.push(violation));
                faults.retain(|violation| counts(index, violation));
                if let Some(&own) = faults.iter().find(|violation| is_of_type(violation)) {
                    closest = Some((index, depot, own));
                    break;
                }
                let fault = *faults.first()?;
                let is_closer = |(_, _, other): Failure| {
                    other.rule == fault.rule
                        && fault.found - fault.limit < other.found - other.limit
                };
                if closest.is_none_or(is_closer) {
                    closest = Some((index, depot, fault));
                }
            }
            failures.extend(closest);
        }
        Some(failures).filter(|failures| !failures.is_empty())
    }
}

/// Whether a truck that breaks the rule alone would break it in any company.
fn is_certain(
    problem: &Problem,
    stops: &[u32],
    vehicle_type: usize,
    violation: &Violation,
) -> bool {
    let (travel, rules) = (problem.core().travel, problem.vehicle_rules(vehicle_type));
    let excess = violation.found - violation.limit;
    let clearly = travel.is_metric() && excess > MARGIN;
    let has_one_window = |&client: &u32| {
        problem
            .client_rules(client as usize)
            .later_windows
            .is_empty()
    };
    match violation.rule {
        "skills" | "stops" => true,
        "capacity" | "units" => excess > MARGIN_KG,
        // On an earlier trip, its pickup would go to another depot.
        "depot capacity" => {
            excess > MARGIN_KG && (rules.max_reloads == 0 || rules.end == core::End::Home)
        }
        "window" | "return" => clearly,
        // At another time of day, the same drive may be shorter or use less.
        "duration" | "driving" | "battery" if !problem.profile().is_flat() => false,
        "duration" => clearly && stops.iter().all(has_one_window),
        // With zones, another path than the walk's may be shorter.
        "distance" | "driving" | "battery" => {
            clearly && !matches!(travel, core::Travel::Zones { .. })
        }
        _ => false,
    }
}

/// The rules that a proof does without, for an order that could be served but for them.
fn relaxed_rules(problem: &Problem) -> String {
    let (model, mut names) = (problem.core(), Vec::new());
    if model.buffer_s > 0.0 {
        names.push(format!("buffer_s ({} s)", number(model.buffer_s, 3)));
    }
    if (model.vehicle_rules.iter()).any(|rules| !rules.breaks.is_empty()) {
        names.push("breaks".into());
    }
    if model.vehicle_rules.iter().any(|rules| rules.rest.is_some()) {
        names.push("rest".into());
    }
    if !model.required_breaks.is_empty() {
        names.push("required_breaks".into());
    }
    if model
        .client_rules
        .iter()
        .any(|rules| rules.location.is_some())
    {
        names.push("setup_s".into());
    }
    if model.departure == core::Departure::Fixed
        && (model.client_rules.iter()).any(|rules| rules.release_s > 0.0)
    {
        names.push("fixed departure".into());
    }
    if names.is_empty() {
        return String::new();
    }
    format!("; it could be served without {}", names.join(" and "))
}

/// Types that fail alike are named together.
fn words(problem: &Problem, client: usize, failures: &[Failure]) -> String {
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    for (vehicle_type, depot, violation) in failures {
        let name = quoted(&problem.file.vehicle_types[*vehicle_type].id);
        let fault = fault(problem, client, [*vehicle_type, *depot], violation);
        match groups.iter_mut().find(|(known, _)| *known == fault) {
            Some((_, names)) => names.push(name),
            None => groups.push((fault, vec![name])),
        }
    }
    let sentence = |(fault, names): &(String, Vec<String>)| {
        let each = if names.len() > 1 { "each of " } else { "" };
        format!("{each}{} {fault}", some_of(names))
    };
    let mut sentences: Vec<String> = groups.iter().take(MOST_FAULTS).map(sentence).collect();
    if groups.len() > MOST_FAULTS {
        sentences.push("the other types fail too".into());
    }
    sentences.join("; ")
}

/// What the truck does wrong, with names for the core's indexes and the key that sets the limit.
pub(crate) fn fault(
    problem: &Problem,
    client: usize,
    [vehicle_type, depot]: [usize; 2],
    violation: &Violation,
) -> String {
    let name = |names: &[String]| Some(quoted(names.get(violation.index?)?));
    let mut text = match violation.rule {
        "skills" => name(&problem.fleet.skills).map(|skill| format!("lacks the skill {skill}")),
        "units" => name(&problem.fleet.units).map(|unit| {
            let [found, limit] = [violation.found, violation.limit].map(|amount| number(amount, 6));
            format!("carries {found} of {unit}, but its capacity is {limit}")
        }),
        _ => None,
    }
    .unwrap_or_else(|| violation.to_string());
    if let Some(other) = violation.client.filter(|&other| other != client) {
        text += &format!(" (client {})", quoted(problem.client_id(other)));
    }
    let may_be_late = |client| problem.client_rules(client).max_late_s > 0.0;
    let key = match violation.rule {
        "window" if violation.client.is_some_and(may_be_late) => "with max_late_s",
        "return" if violation.limit == problem.vehicle_rules(vehicle_type).shift[1] => "shift",
        "distance" => "max_distance_km",
        "driving" => "max_driving_s",
        "duration" => "max_duration_s",
        "stops" => "max_stops",
        "battery" => "battery_kwh",
        _ => "",
    };
    if !key.is_empty() {
        text += &format!(" ({key})");
    }
    if is_of_type(violation) {
        text
    } else {
        format!("from {} {text}", problem.site_name(depot))
    }
}
