//! A simulated day: its orders, who really has their goods, and what goes wrong.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::map::{Map, point};
use crate::fleet::mixtures::{Roads, mixture, with_energy};
use crate::support::*;

/// The orders that may come in during a day.
const NEW_ORDERS: usize = 3;

/// A client, and whether they are its shipment.
pub type Goods = (String, bool);

#[derive(Clone, PartialEq)]
pub enum Holder {
    Depots,
    Sender,
    Yard(usize),
    Route(String),
    Client,
}

#[derive(Clone)]
pub struct World {
    seed: u64,
    /// As it is now, with the orders that are still to come.
    problem: Value,
    pub map: Map,
    /// How many of its clients have ordered.
    known: usize,
    /// Nothing goes wrong, although new orders come.
    pub is_calm: bool,
    holders: BTreeMap<Goods, Holder>,
    /// By client, whether it was served in time.
    pub served: BTreeMap<String, bool>,
    retries: BTreeMap<String, f64>,
    pub cancelled: BTreeSet<String>,
    restored: BTreeSet<String>,
    changed: Vec<Value>,
    pub overtime_s: f64,
}

impl World {
    /// The day, and its morning's problem.
    pub fn new(seed: u64) -> (Self, Value) {
        let mut dice = Dice::new(seed);
        let (known, roads) = (
            dice.roll(2, 7) * 2,
            [Roads::Straight, Roads::Zones, Roads::Matrix][dice.roll(0, 2)],
        );
        let mut problem = mixture(&mut dice, known + NEW_ORDERS, roads);
        if seed % 3 == 1 {
            with_energy(&mut dice, &mut problem);
        }
        let is_known = |id: &Value| id.as_str().unwrap()[1..].parse::<usize>().unwrap() < known;
        problem["shipments"]
            .as_array_mut()
            .unwrap()
            .retain(|shipment| is_known(&shipment["to"]));
        for client in &mut problem["clients"].as_array_mut().unwrap()[known..] {
            let keys = client.as_object_mut().unwrap();
            keys.retain(|key, _| {
                key != "priority"
                    && !(key.starts_with("window") && dice.percent(70))
                    && !(key.starts_with("delivery") && dice.percent(50))
            });
        }
        let sites = items(&problem["depots"])
            .iter()
            .chain(items(&problem["clients"]));
        let map = Map::new(problem["travel"].clone(), sites.map(point).collect());
        let mut morning = problem.clone();
        morning["clients"].as_array_mut().unwrap().truncate(known);
        morning["travel"] = map.travel(items(&problem["depots"]).len() + known);
        let world = Self {
            seed,
            problem,
            map,
            known,
            is_calm: seed.is_multiple_of(5),
            holders: BTreeMap::new(),
            served: BTreeMap::new(),
            retries: BTreeMap::new(),
            cancelled: BTreeSet::new(),
            restored: BTreeSet::new(),
            changed: Vec::new(),
            overtime_s: 0.0,
        };
        (world, morning)
    }

    /// The same for the same words, so that a day with replanning meets the same troubles as one without.
    pub fn draw(&self, what: &str, of: &str, low: usize, high: usize) -> usize {
        let hash = what
            .bytes()
            .chain(of.bytes())
            .fold(self.seed, |hash, byte| {
                (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
            });
        Dice::new(hash).roll(low, high)
    }

    /// Whether a trouble comes.
    pub fn happens(&self, what: &str, of: &str, percent: usize) -> bool {
        !self.is_calm && self.draw(what, of, 1, 100) <= percent
    }

    pub fn find(&self, list: &str, id: &Value) -> (usize, &Value) {
        items(&self.problem[list])
            .iter()
            .enumerate()
            .find(|(_, item)| item["id"] == *id)
            .unwrap()
    }

    pub fn client(&self, id: &str) -> &Value {
        self.find("clients", &json!(id)).1
    }

    pub fn site_of(&self, client: &Value) -> usize {
        items(&self.problem["depots"]).len() + self.find("clients", client).0
    }

    pub fn closes_s(&self, depot: usize) -> Option<f64> {
        self.problem["depots"][depot]["window"][1].as_f64()
    }

    pub fn ids(&self) -> Vec<String> {
        let known = &items(&self.problem["clients"])[..self.known];
        known
            .iter()
            .map(|client| client["id"].as_str().unwrap().into())
            .collect()
    }

    pub fn shipment(&self, id: &str) -> Option<&Value> {
        items(&self.problem["shipments"])
            .iter()
            .find(|shipment| shipment["from"] == id || shipment["to"] == id)
    }

    /// What a truck must bring.
    pub fn goods_for(&self, id: &str) -> Vec<Goods> {
        let delivery = (id.to_owned(), false);
        let has_delivery = self.size(&delivery).iter().any(|(_, amount)| *amount > 0.0);
        let shipment = self
            .shipment(id)
            .filter(|shipment| shipment["to"] == id)
            .map(|_| (id.to_owned(), true));
        has_delivery
            .then_some(delivery)
            .into_iter()
            .chain(shipment)
            .collect()
    }

    pub fn amounts(kg: &Value, others: &Value) -> Vec<(String, f64)> {
        let others = others
            .as_object()
            .into_iter()
            .flatten()
            .map(|(unit, amount)| (unit.clone(), number(amount)));
        others.chain([(String::new(), number(kg))]).collect()
    }

    pub fn size(&self, (id, is_shipment): &Goods) -> Vec<(String, f64)> {
        match self.shipment(id).filter(|_| *is_shipment) {
            Some(shipment) => Self::amounts(&shipment["kg"], &shipment["amount"]),
            None => Self::amounts(
                &self.client(id)["delivery_kg"],
                &self.client(id)["delivery"],
            ),
        }
    }

    pub fn holder(&self, goods: &Goods) -> Holder {
        self.holders.get(goods).cloned().unwrap_or(if goods.1 {
            Holder::Sender
        } else {
            Holder::Depots
        })
    }

    pub fn hand(&mut self, goods: &Goods, to: Holder) {
        self.holders.insert(goods.clone(), to);
    }

    pub fn unload(&mut self, route: &str, depot: usize) {
        for holder in self
            .holders
            .values_mut()
            .filter(|holder| **holder == Holder::Route(route.into()))
        {
            *holder = Holder::Yard(depot);
        }
    }

    pub fn is_due(&self, id: &str) -> bool {
        !self.served.contains_key(id) && !self.cancelled.contains(id)
    }

    pub fn is_first_try(&self, id: &str) -> bool {
        !self.retries.contains_key(id)
    }

    pub fn is_in_time(&self, id: &str, start_s: f64) -> bool {
        let (client, slack) = (self.client(id), super::driver::SLACK);
        let windows: Vec<&Value> = items(&client["windows"])
            .iter()
            .chain(client.get("window"))
            .collect();
        let late_s = client["max_late_s"]
            .as_f64()
            .unwrap_or(number(&self.problem["max_late_s"]));
        let fits = |window: &Value, late_s: f64| {
            (number(&window[0]) - slack..=number(&window[1]) + late_s + slack).contains(&start_s)
        };
        let not_before_s =
            number(&client["release"]).max(self.retries.get(id).copied().unwrap_or(0.0));
        start_s >= not_before_s - slack
            && (windows.iter().any(|window| fits(window, 0.0))
                || windows.last().is_none_or(|last| fits(last, late_s)))
    }

    pub fn serve(&mut self, id: &str, is_in_time: bool) {
        self.served.insert(id.into(), is_in_time);
    }

    /// Mixtures have short days, so the second try comes sooner than by default.
    pub const RETRY_AFTER_S: f64 = 900.0;

    pub fn fail(&mut self, id: &str, now_s: f64) {
        self.retries.insert(id.into(), now_s + Self::RETRY_AFTER_S);
    }

    /// Lets orders and the traffic change at the snapshot of this number. Returns a state without routes.
    pub fn news(&mut self, number: usize, now_s: f64, first_new: usize) -> Value {
        let when = number.to_string();
        for id in self
            .ids()
            .into_iter()
            .filter(|id| !self.served.contains_key(id))
            .collect::<Vec<_>>()
        {
            let occasion = format!("{id} {when}");
            if self.cancelled.contains(&id) {
                if self.happens("restore", &occasion, 15) {
                    self.cancelled.remove(&id);
                    self.restored.insert(id);
                }
            } else if self.happens("cancel", &occasion, 2) {
                self.restored.remove(&id);
                self.cancelled.insert(id);
            } else if self.happens("move", &occasion, 1) {
                let window = json!([now_s + 900.0, now_s + 3600.0]);
                let index = self.find("clients", &json!(id)).0;
                let client = self.problem["clients"][index].as_object_mut().unwrap();
                client.shift_remove("windows");
                client.insert("window".into(), window.clone());
                self.changed.push(json!({"id": id, "window": window}));
            }
        }
        let is_new = self.known < first_new + NEW_ORDERS && self.draw("order", &when, 1, 100) <= 40;
        self.known += usize::from(is_new);
        let mut state = json!({"now": now_s, "cancelled": self.cancelled, "restored": self.restored, "changed_clients": self.changed, "new_clients": items(&self.problem["clients"])[first_new..self.known]});
        let is_jam = self.happens("jam", &when, 10);
        if is_jam {
            self.map.jam = [1.0, 1.25, 1.5, 2.0][self.draw("density", &when, 0, 3)];
        }
        if is_jam || (is_new && self.map.is("matrix")) {
            state["travel"] = self
                .map
                .travel(items(&self.problem["depots"]).len() + self.known);
        }
        if self.happens("overtime", &when, 3) {
            self.overtime_s = 600.0;
            state["max_overtime_s"] = json!(self.overtime_s);
        }
        state
    }
}
