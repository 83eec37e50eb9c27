//! The vehicles of a VRPLIB file. Those that are alike become one type.

use greenhaul_core::limits;

use super::kind::Kind;
use super::nodes::Nodes;
use super::orders::amounts;
use super::parts::{Parts, Row, Table, VEHICLE_KEYS};
use crate::domain::fleet::{Reloads, VehiclePrices};
use crate::domain::problem::VehicleType;
use crate::error::{Result, refuse};
use crate::formats::benchmark::instance::{Benchmark, depot_id};
use crate::formats::benchmark::numbering;

#[derive(PartialEq)]
struct Vehicle {
    rules: VehicleType,
    /// The indexes of the only clients that it may visit, in order.
    allowed: Option<Vec<usize>>,
}

struct Reader<'a> {
    parts: &'a Parts<'a>,
    kind: Kind,
    nodes: &'a Nodes,
    loads: usize,
    /// In the order of `VEHICLE_KEYS`.
    tables: [Table<'a>; VEHICLE_KEYS.len()],
}

/// Fills in the fleet, and the skills that keep vehicles from clients.
pub(super) fn read(
    parts: &Parts,
    kind: Kind,
    nodes: &Nodes,
    loads: usize,
    benchmark: &mut Benchmark,
) -> Result<()> {
    if parts.has_either("VEHICLES_MAX_RELOADS") && !parts.has_either("VEHICLES_RELOAD_DEPOT") {
        refuse!("VEHICLES_MAX_RELOADS needs a VEHICLES_RELOAD_DEPOT_SECTION; add it");
    }
    let sections = VEHICLE_KEYS.map(|key| format!("{key}_SECTION"));
    let listed = (sections.iter().find(|key| parts.has(key))).map(|key| parts.lines(key).len());
    let size = (parts.whole("VEHICLES")?.or(listed)).or((kind == Kind::Tour).then_some(1));
    let mut tables = VEHICLE_KEYS.map(|_| Table::Absent);
    for (table, key) in tables.iter_mut().zip(VEHICLE_KEYS) {
        *table = parts.table(key, size.unwrap_or(0), "vehicles")?;
    }
    let reader = Reader {
        parts,
        kind,
        nodes,
        loads,
        tables,
    };
    let mut types = reader.types(listed.unwrap_or(1).max(1))?;
    if let [only] = &mut types[..] {
        only.rules.id = numbering::ANY.into();
        only.rules.count = size.map(|size| u32::try_from(size).unwrap_or(u32::MAX));
    }
    keep_from_clients(&mut types, benchmark)?;
    benchmark.fleet = types.into_iter().map(|vehicle| vehicle.rules).collect();
    Ok(())
}

impl Reader<'_> {
    fn types(&self, vehicles: usize) -> Result<Vec<Vehicle>> {
        let mut groups: Vec<(Vehicle, numbering::Runs)> = Vec::new();
        for index in 0..vehicles {
            let vehicle = self.vehicle(index)?;
            let alike = (groups.iter().rposition(|(other, _)| *other == vehicle))
                .filter(|&group| groups[group].1.has_room());
            let group = alike.unwrap_or_else(|| {
                groups.push((vehicle, numbering::Runs::default()));
                groups.len() - 1
            });
            groups[group].1.push(index + 1);
            if groups.len() > limits::VEHICLE_TYPES {
                refuse!(
                    "the vehicles are of more than {} types, which is the limit; make more of them alike, and list those together",
                    limits::VEHICLE_TYPES
                );
            }
        }
        let named = |(mut vehicle, runs): (Vehicle, numbering::Runs)| {
            vehicle.rules.id = runs.id();
            vehicle.rules.count = u32::try_from(runs.numbers().count()).ok();
            vehicle
        };
        Ok(groups.into_iter().map(named).collect())
    }

    fn vehicle(&self, index: usize) -> Result<Vehicle> {
        let [
            capacity,
            depot,
            fixed_cost,
            unit_cost,
            max_distance,
            max_duration,
            max_reloads,
            reload_depots,
            allowed,
        ] = &self.tables;
        let (capacity_kg, capacity) = amounts(capacity.row(index), self.loads)?;
        let home = match depot.row(index) {
            Some(row) => Some(self.depot(row, row.exactly::<1>()?[0])?),
            // PyVRP starts them all at the first depot. In other files any depot will do.
            None => self.parts.describes_vehicles().then_some(0),
        };
        // DISTANCE counts service too, so it limits the duration.
        let longest = self.parts.number("DISTANCE")?.filter(|&limit| limit > 0.0);
        let rules = VehicleType {
            capacity_kg: Some(capacity_kg),
            capacity,
            depot: home.filter(|_| self.nodes.depots.len() > 1).map(depot_id),
            open_end: self.kind == Kind::Open,
            fixed_cost: fixed_cost.value(index)?.unwrap_or(0.0),
            prices: unit_cost.value(index)?.map(|price| VehiclePrices {
                distance_per_km: Some(price),
                ..VehiclePrices::default()
            }),
            max_distance_km: max_distance.value(index)?,
            max_duration_s: (max_duration.value(index)?.into_iter().chain(longest))
                .reduce(f64::min),
            reloads: self.reloads(home, reload_depots.row(index), max_reloads.row(index))?,
            ..VehicleType::default()
        };
        let allowed = allowed
            .row(index)
            .map(|row| self.clients(row))
            .transpose()?;
        Ok(Vehicle {
            rules,
            allowed: allowed.filter(|clients| clients.len() < self.nodes.clients.len()),
        })
    }

    /// The index among the depots.
    fn depot(&self, row: &Row, number: f64) -> Result<usize> {
        let node = self.nodes.find(row.line, row.key, number)?;
        self.nodes.depots.binary_search(&node).map_err(|_| {
            row.line.fault(format!(
                "{} names node {number}, which is no depot; name one from DEPOT_SECTION",
                row.key
            ))
        })
    }

    /// Indexes among the clients, in order. Every vehicle may visit depots.
    fn clients(&self, row: &Row) -> Result<Vec<usize>> {
        let mut clients = Vec::new();
        for &number in &row.values {
            let node = self.nodes.find(row.line, row.key, number)?;
            clients.extend(self.nodes.clients.binary_search(&node));
        }
        clients.sort_unstable();
        clients.dedup();
        Ok(clients)
    }

    fn reloads(
        &self,
        home: Option<usize>,
        depots: Option<&Row>,
        most: Option<&Row>,
    ) -> Result<Option<Reloads>> {
        let Some(row) = depots.filter(|row| !row.values.is_empty()) else {
            return Ok(None);
        };
        for &number in &row.values {
            if Some(self.depot(row, number)?) != home {
                return Err(row.line.fault(format!(
                    "{} names node {number}, but a vehicle can reload only where it starts; name that depot alone",
                    row.key
                )));
            }
        }
        let stated = most.map(|row| row.line.whole(row.exactly::<1>()?[0], row.key));
        // No day needs more trips than there are clients.
        let enough = self.nodes.clients.len().saturating_sub(1);
        let max = stated.transpose()?.unwrap_or(enough).min(enough);
        Ok((max > 0).then(|| Reloads::new(max as u32, 0.0)))
    }
}

/// Each list of allowed clients gives one skill, which only the types with that list lack. The
/// clients that are not on the list need it.
fn keep_from_clients(types: &mut [Vehicle], benchmark: &mut Benchmark) -> Result<()> {
    let mut lists: Vec<Vec<usize>> = Vec::new();
    for index in 0..types.len() {
        let Some(list) = (types[index].allowed.clone()).filter(|list| !lists.contains(list)) else {
            continue;
        };
        if lists.len() == limits::SKILLS {
            refuse!(
                "VEHICLES_ALLOWED_CLIENTS_SECTION has more than {} different lists, which is the limit; make more of them alike",
                limits::SKILLS
            );
        }
        let skill = format!("beyond list {}", lists.len() + 1);
        for other in (types.iter_mut()).filter(|other| other.allowed.as_ref() != Some(&list)) {
            other.rules.skills.push(skill.clone());
        }
        for (index, client) in benchmark.clients.iter_mut().enumerate() {
            if list.binary_search(&index).is_err() {
                client.skills.push(skill.clone());
            }
        }
        lists.push(list);
    }
    Ok(())
}
