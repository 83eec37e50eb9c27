//! From a real fleet's keys to the core's side tables: names become indexes and bits.

use std::collections::{BTreeSet, HashMap};

use greenhaul_core::{self as core, limits};

use super::indexed::{Fleet, Problem};
use super::{prices, profiles};
use crate::domain::fleet::{Amounts, Break, Reloads, RequiredBreak, Rest, Shipment};
use crate::domain::problem::{self as file, Prices};
use crate::domain::time::{Time, window_s};
use crate::error::{Error, Result, refuse};
use crate::words::{nearest, quoted, some_of};

const HIGHEST_PRIORITY: u32 = 100;

/// `problem` has everything but its fleet.
pub(super) fn lower(problem: &Problem) -> Result<Fleet> {
    let file = &problem.file;
    if !(0.0..=limits::SECONDS).contains(&file.max_late_s) {
        refuse!(
            "max_late_s is {}; it must be between 0 and {}",
            file.max_late_s,
            limits::SECONDS
        );
    }
    let mut fleet = Fleet {
        units: units(&file.vehicle_types)?,
        skills: skills(file.clients())?,
        ..Fleet::default()
    };
    let common = file.prices.clone().unwrap_or_default();
    fleet.vehicle_rules = table(&file.vehicle_types, |given| {
        (fleet.vehicle(problem, given, &common))
            .map_err(|error| error.within(format!("vehicle type {}", quoted(&given.id))))
    })?;
    for (index, vehicle) in file.vehicle_types.iter().enumerate() {
        for given in &vehicle.required_breaks {
            let required = (fleet.required_break(index, given)).map_err(|error| {
                error.within(format!(
                    "vehicle type {}: required_breaks",
                    quoted(&vehicle.id)
                ))
            })?;
            fleet.required_breaks.push(required);
        }
    }
    fleet.client_rules = table(file.clients(), |given| {
        (fleet.client(given, file.max_late_s))
            .map_err(|error| error.within(format!("client {}", quoted(&given.id))))
    })?;
    for (index, given) in file.shipments.iter().enumerate() {
        fleet
            .add_shipment(problem, given)
            .map_err(|error| error.within(format!("shipments[{index}]")))?;
    }
    Ok(fleet)
}

/// A row for each item, or none if all would be the default.
fn table<T, R: Default + PartialEq>(items: &[T], row: impl Fn(&T) -> Result<R>) -> Result<Vec<R>> {
    for item in items {
        if row(item)? != R::default() {
            return items.iter().map(row).collect();
        }
    }
    Ok(Vec::new())
}

fn units(types: &[file::VehicleType]) -> Result<Vec<String>> {
    let mut names = BTreeSet::new();
    for vehicle in types {
        for name in vehicle.capacity.keys() {
            let fault = match name.trim() {
                "" => "a unit needs a name, such as \"pallets\"",
                name if name.eq_ignore_ascii_case("kg") => {
                    "it is for units beside kg; give the weight as capacity_kg"
                }
                _ => {
                    names.insert(name.clone());
                    continue;
                }
            };
            refuse!("vehicle type {}: capacity: {fault}", quoted(&vehicle.id));
        }
    }
    if names.len() > limits::UNITS {
        refuse!(
            "vehicle_types: the capacities name {} units ({}), but the limit is {} beside kg; check their spelling, or drop one that never binds",
            names.len(),
            listed(&names),
            limits::UNITS
        );
    }
    Ok(names.into_iter().collect())
}

/// A skill that no client needs decides nothing, and so takes no bit.
fn skills(clients: &[file::Client]) -> Result<Vec<String>> {
    let mut names = BTreeSet::new();
    for client in clients {
        for name in &client.skills {
            if name.trim().is_empty() {
                refuse!(
                    "client {}: skills: a skill needs a name, such as \"fridge\"",
                    quoted(&client.id)
                );
            }
            names.insert(name);
        }
    }
    if names.len() > limits::SKILLS {
        refuse!(
            "clients: they need {} different skills, but the limit is {}; join skills that always go together",
            names.len(),
            limits::SKILLS
        );
    }
    Ok(names.into_iter().cloned().collect())
}

fn listed<'n>(names: impl IntoIterator<Item = &'n String>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| quoted(name)).collect();
    some_of(&names)
}

pub(super) fn find(
    index: &HashMap<String, usize>,
    key: &str,
    noun: &str,
    id: &str,
) -> Result<usize> {
    index.get(id).copied().ok_or_else(|| {
        // Sorted, so that a tie is always broken alike.
        let ids: BTreeSet<&str> = index.keys().map(String::as_str).collect();
        let hint = nearest(id, ids).map_or(String::new(), |id| format!(", such as {}", quoted(id)));
        Error::input(format!(
            "{key}: there is no {noun} {}; give a {noun}'s id{hint}",
            quoted(id)
        ))
    })
}

impl Fleet {
    fn amounts(&self, key: &str, given: &Amounts, otherwise: f64) -> Result<core::Amounts> {
        let mut amounts = [otherwise; limits::UNITS];
        for (name, &amount) in given {
            let Ok(unit) = self.units.binary_search(name) else {
                let known = match &self.units[..] {
                    [] => String::new(),
                    units => format!(", or use one of {}", listed(units)),
                };
                refuse!(
                    "{key}: no vehicle type has a capacity in {}; add it to a type's `capacity`{known}",
                    quoted(name)
                );
            };
            amounts[unit] = amount;
        }
        Ok(amounts)
    }

    fn bits(&self, names: &[String]) -> u64 {
        let bits = names
            .iter()
            .filter_map(|name| self.skills.binary_search(name).ok());
        bits.fold(0, |set, bit| set | 1 << bit)
    }

    fn vehicle(
        &self,
        problem: &Problem,
        given: &file::VehicleType,
        common: &Prices,
    ) -> Result<core::VehicleRules> {
        let depot = |key: &str, id: &Option<String>| {
            id.as_ref()
                .map(|id| find(&problem.depot_index, key, "depot", id))
                .transpose()
        };
        let mut rules = core::VehicleRules::default();
        rules.depot = depot("depot", &given.depot)?;
        rules.end = match (depot("end_depot", &given.end_depot)?, given.open_end) {
            (Some(_), true) => refuse!(
                "it has both end_depot and open_end, but its day ends at a depot or at its last stop; remove one"
            ),
            (Some(end), false) => core::End::Depot(end),
            (None, true) => core::End::Open,
            (None, false) => core::End::Home,
        };
        rules.shift = window_s(given.shift);
        rules.capacity = self.amounts("capacity", &given.capacity, f64::INFINITY)?;
        rules.skills = self.bits(&given.skills);
        rules.prices = (given.prices.as_ref()).map(|own| prices::lower(&own.over(common)));
        rules.max_distance_km = given.max_distance_km.unwrap_or(f64::INFINITY);
        rules.max_driving_s = given.max_driving_s.unwrap_or(f64::INFINITY);
        rules.max_stops = given.max_stops;
        rules.speed_factor = given.speed_factor.unwrap_or(1.0);
        if let Some(Reloads {
            max,
            duration_s,
            meta: _,
        }) = given.reloads
        {
            (rules.max_reloads, rules.reload_s) = (max, duration_s);
        }
        (rules.fuel, rules.battery_kwh) =
            (given.fuel.as_ref().map(|fuel| fuel.core()), given.battery());
        rules.breaks = breaks(&given.breaks)?;
        if let Some(name) = &given.profile {
            [rules.road_profile, rules.tolls] = profiles::indexes(problem.travel(), name)?;
        }
        if let Some(Rest {
            after_driving_s,
            duration_s,
            meta: _,
        }) = given.rest
        {
            rules.rest = Some(core::Rest::new(after_driving_s, duration_s));
        }
        Ok(rules)
    }

    fn required_break(
        &self,
        vehicle_type: usize,
        given: &RequiredBreak,
    ) -> Result<core::RequiredBreak> {
        let RequiredBreak {
            duration_s,
            windows,
            max_load_kg,
            max_load,
            meta: _,
        } = given;
        let mut required = core::RequiredBreak::new(vehicle_type, *duration_s);
        if !windows.is_empty() {
            required.windows = window_list(windows, 0)?;
        }
        required.max_load_kg = max_load_kg.unwrap_or(f64::INFINITY);
        required.max_load = self.amounts("max_load", max_load, f64::INFINITY)?;
        Ok(required)
    }

    fn client(&self, given: &file::Client, max_late_s: f64) -> Result<core::ClientRules> {
        let mut rules = core::ClientRules::default();
        rules.delivery = self.amounts("delivery", &given.delivery, 0.0)?;
        rules.pickup = self.amounts("pickup", &given.pickup, 0.0)?;
        rules.later_windows = later_windows(given)?;
        rules.skills = self.bits(&given.skills);
        rules.release_s = given.release_s().unwrap_or(0.0);
        rules.max_late_s = given.max_late_s.unwrap_or(max_late_s);
        if given.priority > HIGHEST_PRIORITY {
            refuse!(
                "priority is {}; it must be between 0 and {HIGHEST_PRIORITY}",
                given.priority
            );
        }
        rules.priority = given.priority as u8;
        rules.skip_cost = given.skip_cost;
        Ok(rules)
    }

    fn add_shipment(&mut self, problem: &Problem, given: &Shipment) -> Result<()> {
        let Shipment {
            from,
            to,
            kg,
            amount,
            meta: _,
        } = given;
        let client = |key: &str, id: &str| find(&problem.client_index, key, "client", id);
        let mut shipment = core::Shipment::new(client("from", from)?, client("to", to)?, *kg);
        shipment.amount = self.amounts("amount", amount, 0.0)?;
        if from == to {
            refuse!(
                "from and to are both {}; name two different clients",
                quoted(from)
            );
        }
        for (client, id) in [(shipment.from, from), (shipment.to, to)] {
            if let Some(first) = self.shipment_index.insert(client, self.shipments.len()) {
                refuse!(
                    "client {} is in shipments[{first}] too, but may be in only one; add a second client at the same place",
                    quoted(id)
                );
            }
        }
        self.shipments.push(shipment);
        Ok(())
    }
}

fn breaks(given: &[Break]) -> Result<core::List<core::Break, { limits::BREAKS }>> {
    let lowered =
        |&Break {
             duration_s,
             window,
             meta: _,
         }: &Break| core::Break::new(duration_s, window_s(Some(window)));
    let mut breaks: Vec<core::Break> = given.iter().map(lowered).collect();
    breaks.sort_by(|a, b| {
        (a.window[0].total_cmp(&b.window[0])).then(a.window[1].total_cmp(&b.window[1]))
    });
    core::List::new(&breaks).ok_or_else(|| {
        Error::input(format!(
            "it has {} breaks, but the limit is {}; for breaks after so much driving, use `rest`",
            breaks.len(),
            limits::BREAKS
        ))
    })
}

fn later_windows(
    given: &file::Client,
) -> Result<core::List<core::Window, { limits::WINDOWS - 1 }>> {
    let Some(windows) = &given.windows else {
        return Ok(core::List::default());
    };
    if given.window.is_some() {
        refuse!("it has both window and windows; put them all in windows");
    }
    if windows.is_empty() {
        refuse!("windows is empty; give at least one, or leave it out if it is always open");
    }
    window_list(windows, 1)
}

/// All but the first so many.
fn window_list<const N: usize>(
    windows: &[[Time; 2]],
    skipped: usize,
) -> Result<core::List<core::Window, N>> {
    let kept: Vec<core::Window> = windows[skipped..]
        .iter()
        .map(|&ends| window_s(Some(ends)))
        .collect();
    core::List::new(&kept).ok_or_else(|| {
        Error::input(format!(
            "it has {} windows, but the limit is {}; keep the widest",
            windows.len(),
            N + skipped
        ))
    })
}
