//! What a trip has on board: in kg and in the other units, from the depot and from client to client.

use std::collections::{BTreeMap, HashMap};

use super::facts::{Facts, Goods};
use super::faults::{Faults, Tolerance, exceeds};
use crate::domain::day;
use crate::domain::fleet::Amounts;
use crate::words::{kg, number, quoted};

#[derive(Clone, Default)]
pub(super) struct Cargo<'c> {
    pub kg: f64,
    units: BTreeMap<&'c str, f64>,
}

impl<'c> From<&'c day::Goods> for Goods<'c> {
    fn from(listed: &'c day::Goods) -> Self {
        Self {
            kg: listed.kg,
            units: &listed.amount,
        }
    }
}

impl<'c> Cargo<'c> {
    pub fn load(&mut self, goods: Goods<'c>) {
        self.add(goods, 1.0);
    }

    pub fn unload(&mut self, goods: Goods<'c>) {
        self.add(goods, -1.0);
    }

    fn add(&mut self, goods: Goods<'c>, sign: f64) {
        self.kg += sign * goods.kg;
        for (unit, amount) in goods.units {
            *self.units.entry(unit).or_default() += sign * amount;
        }
    }

    fn amount(&self, unit: &str) -> f64 {
        self.units.get(unit).copied().unwrap_or(0.0)
    }

    /// A load that is no more than one that has been `accepted` passes. `place` says where the truck is.
    pub fn check_fit(
        &self,
        capacity: Goods,
        accepted: &Self,
        place: impl Fn() -> String,
        faults: &mut Faults,
    ) {
        let mut over = |load: String, most: String| {
            faults.push(format!(
                "carries {load} {}, over the capacity of {most}",
                place()
            ));
        };
        if exceeds(self.kg, capacity.kg.max(accepted.kg)) {
            over(kg(self.kg), kg(capacity.kg));
        }
        for (unit, &most) in capacity.units {
            let words = |amount| format!("{} {}", number(amount, 6), quoted(unit));
            if exceeds(self.amount(unit), most.max(accepted.amount(unit))) {
                over(words(self.amount(unit)), words(most));
            }
        }
    }

    /// Compares what the stop at the client `name` states.
    pub fn compare(&self, name: &str, load_kg: f64, load: &Amounts, faults: &mut Faults) {
        let by = Tolerance::LOAD;
        faults.compare(format_args!("load_kg at {name}"), load_kg, self.kg, by);
        for (unit, &stated) in load {
            let what = format!("the load of {} at {name}", quoted(unit));
            faults.compare(what, stated, self.amount(unit), by);
        }
    }
}

/// A trip that calls at one end of a shipment calls at both, in order. In a replanned day, the first
/// so many clients are `settled`, and a shipment that has been loaded may change trucks. Returns the
/// shipments that the trip unloads without loading them.
pub(super) fn check_shipments<'f>(
    facts: &Facts<'f>,
    clients: &[usize],
    settled: Option<usize>,
    faults: &mut Faults,
) -> Vec<Goods<'f>> {
    let mut taken_over = Vec::new();
    let places: HashMap<usize, usize> = clients.iter().copied().zip(0..).collect();
    for (place, &client) in clients.iter().enumerate() {
        let Some(shipment) = facts.clients[client].shipment else {
            continue;
        };
        let fault = match [shipment.from, shipment.to].map(|end| places.get(&end)) {
            [None, _] if settled.is_some() => {
                taken_over.push(shipment.goods);
                continue;
            }
            [_, None] if settled.is_some_and(|settled| place < settled) => continue,
            [None, _] => "is unloaded on this trip, but not loaded on it",
            [_, None] => "is loaded on this trip, but not unloaded on it",
            [Some(&from), _] if place < from && client == shipment.to => {
                "is unloaded before it is loaded"
            }
            _ => continue,
        };
        let [from, to] = [shipment.from, shipment.to].map(|end| facts.client_name(end));
        faults.push(format!("the shipment from {from} to {to} {fault}"));
    }
    taken_over
}
