//! What a trip has on board: in kg and in the other units, from the depot and from client to client.

use std::collections::{BTreeMap, HashMap};

use super::facts::{Facts, Goods};
use super::faults::{Faults, Tolerance, exceeds};
use crate::domain::fleet::Amounts;
use crate::words::{kg, number, quoted};

#[derive(Default)]
pub(super) struct Cargo<'c> {
    pub kg: f64,
    units: BTreeMap<&'c str, f64>,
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

    /// `place` says where the truck is, for a fault.
    pub fn check_fit(&self, capacity: Goods, place: impl Fn() -> String, faults: &mut Faults) {
        let mut over = |load: String, most: String| {
            faults.push(format!(
                "carries {load} {}, over the capacity of {most}",
                place()
            ));
        };
        if exceeds(self.kg, capacity.kg) {
            over(kg(self.kg), kg(capacity.kg));
        }
        for (unit, &most) in capacity.units {
            let words = |amount| format!("{} {}", number(amount, 6), quoted(unit));
            if exceeds(self.amount(unit), most) {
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

/// A trip that calls at one end of a shipment calls at both, in order.
pub(super) fn check_shipments(facts: &Facts, clients: &[usize], faults: &mut Faults) {
    let places: HashMap<usize, usize> = clients.iter().copied().zip(0..).collect();
    for (place, &client) in clients.iter().enumerate() {
        let Some(shipment) = facts.clients[client].shipment else {
            continue;
        };
        let fault = match [shipment.from, shipment.to].map(|end| places.get(&end)) {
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
}
