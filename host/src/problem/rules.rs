//! What a real fleet's rules say about one client or truck, and which of them a problem uses.

use std::cmp::Reverse;

use greenhaul_core as core;

use super::indexed::Problem;
use crate::domain::plan::Plan;
use crate::error::{Result, refuse};
use crate::words::{kg, number, quoted};

/// Lower is better: the highest sum of priorities, then the most clients, then the least cost.
pub(crate) type Rank = (Reverse<(u64, usize)>, f64);

impl Problem {
    pub(crate) fn client_rules(&self, client: usize) -> core::ClientRules {
        (self.fleet.client_rules.get(client).copied()).unwrap_or_default()
    }

    pub(crate) fn vehicle_rules(&self, vehicle_type: usize) -> core::VehicleRules {
        (self.fleet.vehicle_rules.get(vehicle_type).copied()).unwrap_or_default()
    }

    /// Where the day of a truck that is based at `depot` ends, unless its end is open.
    pub(crate) fn end_of(&self, vehicle_type: usize, depot: usize) -> Option<usize> {
        match self.vehicle_rules(vehicle_type).end {
            core::End::Open => None,
            core::End::Depot(end) => Some(end),
            _ => Some(depot),
        }
    }

    /// The shipment that is loaded or unloaded at the client.
    pub(crate) fn shipment_at(&self, client: usize) -> Option<&core::Shipment> {
        let index = self.fleet.shipment_index.get(&client)?;
        Some(&self.fleet.shipments[*index])
    }

    /// In order; one that never closes if it has none.
    pub(crate) fn windows(&self, client: usize) -> Vec<core::Window> {
        let later = self.client_rules(client).later_windows;
        [&[self.clients[client].window], &later[..]].concat()
    }

    /// Such as "2 pallets", for each unit that there is any of.
    pub(crate) fn amounts_in_words(&self, amounts: &core::Amounts) -> Vec<String> {
        (self.fleet.units.iter().zip(amounts))
            .filter(|&(_, &amount)| amount > 0.0)
            .map(|(unit, &amount)| format!("{} {unit}", number(amount, 6)))
            .collect()
    }

    /// What the driver does for a shipment at this client, if anything.
    pub(crate) fn shipment_in_words(&self, client: usize) -> Option<String> {
        let shipment = self.shipment_at(client)?;
        let mut goods = vec![kg(shipment.kg)];
        goods.extend(self.amounts_in_words(&shipment.amount));
        let goods = goods.join(", ");
        Some(if shipment.from == client {
            format!("load {goods} for {}", self.client_id(shipment.to))
        } else {
            format!("unload {goods} from {}", self.client_id(shipment.from))
        })
    }

    /// How good a plan is. Optional clients count only in its cost. Every client must be the problem's.
    pub(crate) fn rank_plan(&self, plan: &Plan) -> Rank {
        let stops = plan.routes.iter().flat_map(|route| &route.stops);
        let worth = (stops.map(|stop| &self.file.clients()[self.client_index[&stop.client]]))
            .filter(|client| client.skip_cost.is_none())
            .fold((0, 0), |(priorities, count), client| {
                (priorities + u64::from(client.priority), count + 1)
            });
        (Reverse(worth), plan.cost.total)
    }

    /// Whether the plan leaves out a client that is not optional.
    pub(crate) fn is_short(&self, plan: &Plan) -> bool {
        (plan.unserved.iter().map(|entry| self.client(&entry.client)))
            .any(|client| client.is_none_or(|client| client.skip_cost.is_none()))
    }

    pub(crate) fn has_fleet_rules(&self) -> bool {
        self.first_fleet_rule().is_some()
    }

    /// For work that knows none of a real fleet's rules: `who` cannot do it, and `instead` is the way out.
    pub(crate) fn refuse_fleet_rules(&self, who: &str, instead: &str) -> Result<()> {
        if let Some((key, place)) = self.first_fleet_rule() {
            refuse!("{who} does not have the rule `{key}`, which {place} uses; {instead}");
        }
        Ok(())
    }

    /// For work on a day that is under way.
    pub(crate) fn require_replannable(&self) -> Result<()> {
        if let Some(key) = self.first_rule_not_replanned() {
            refuse!(
                "{}: a day with the rule `{key}` cannot be replanned; write the rest of the day as a problem, and solve that",
                self.name
            );
        }
        Ok(())
    }

    /// The key of a rule that only a day that has not begun can have.
    fn first_rule_not_replanned(&self) -> Option<&'static str> {
        let mut prices = (0..self.vehicle_types.len())
            .map(|index| self.vehicle_rules(index).prices.unwrap_or(self.prices));
        first_used([
            ("profiles", !self.travel().profiles.is_empty()),
            ("required_breaks", !self.fleet.required_breaks.is_empty()),
            (
                "service_per_type or setup_per_type",
                !self.fleet.visit_times.is_empty(),
            ),
            (
                "setup_s at a shared location",
                self.fleet
                    .client_rules
                    .iter()
                    .any(|rules| rules.setup_s > 0.0),
            ),
            (
                "service_per_min",
                prices.any(|prices| prices.service_per_min > 0.0),
            ),
        ])
    }

    /// Its key, and who uses it.
    fn first_fleet_rule(&self) -> Option<(&'static str, String)> {
        let own = first_used([
            ("shipments", !self.fleet.shipments.is_empty()),
            ("max_open_depots", self.file.max_open_depots.is_some()),
            ("buffer_s", self.file.buffer_s != 0.0),
            ("max_late_s", self.file.max_late_s != 0.0),
            ("driving_per_min", self.prices.driving_per_min != 0.0),
            ("late_per_min", self.prices.late_per_min != 0.0),
            ("speed_profile", !self.profile().is_flat()),
        ]);
        let mut types = (self.fleet.vehicle_rules.iter()).zip(&self.file.vehicle_types);
        let mut clients = self.fleet.client_rules.iter().zip(self.file.clients());
        own.or_else(|| self.first_rule_not_replanned())
            .map(|key| (key, "the problem".into()))
            .or_else(|| {
                clients.find_map(|(rules, given)| {
                    Some((client_key(rules)?, format!("client {}", quoted(&given.id))))
                })
            })
            .or_else(|| {
                types.find_map(|(rules, given)| {
                    let key = vehicle_key(rules)?;
                    Some((key, format!("vehicle type {}", quoted(&given.id))))
                })
            })
    }
}

fn first_used<const N: usize>(keys: [(&'static str, bool); N]) -> Option<&'static str> {
    keys.into_iter().find_map(|(key, used)| used.then_some(key))
}

fn vehicle_key(rules: &core::VehicleRules) -> Option<&'static str> {
    let none = core::VehicleRules::default();
    first_used([
        ("depot", rules.depot.is_some()),
        ("open_end", rules.end == core::End::Open),
        ("end_depot", rules.end != none.end),
        ("shift", rules.shift != none.shift),
        ("capacity", rules.capacity != none.capacity),
        ("skills", rules.skills != 0),
        ("prices", rules.prices.is_some()),
        ("max_distance_km", rules.max_distance_km.is_finite()),
        ("max_driving_s", rules.max_driving_s.is_finite()),
        ("max_stops", rules.max_stops.is_some()),
        ("speed_factor", rules.speed_factor != none.speed_factor),
        ("reloads", rules.max_reloads > 0 || rules.reload_s > 0.0),
        ("breaks", !rules.breaks.is_empty()),
        ("rest", rules.rest.is_some()),
        ("fuel", rules.fuel.is_some()),
        ("battery_kwh", rules.battery_kwh.is_some()),
    ])
}

fn client_key(rules: &core::ClientRules) -> Option<&'static str> {
    let none = core::ClientRules::default();
    first_used([
        ("delivery", rules.delivery != none.delivery),
        ("pickup", rules.pickup != none.pickup),
        ("windows", !rules.later_windows.is_empty()),
        ("skills", rules.skills != 0),
        ("release", rules.release_s != 0.0),
        ("max_late_s", rules.max_late_s != 0.0),
        ("priority", rules.priority != 0),
        ("skip_cost", rules.skip_cost.is_some()),
    ])
}
