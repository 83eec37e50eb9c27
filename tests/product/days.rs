//! Random days with many snapshots, against a ledger of what is really on each truck.

use std::collections::{BTreeMap, BTreeSet};

use greenhaul::{Algorithm, Plan, State};
use serde_json::{Value, json};

use crate::support::*;

#[derive(Default)]
struct Truck {
    /// The deliveries that it left with.
    loaded: BTreeSet<String>,
    served: Vec<String>,
    broken_down: bool,
}

struct World {
    dice: Dice,
    problem: Value,
    clients: BTreeMap<String, Value>,
    trucks: BTreeMap<String, Truck>,
    cancelled: Vec<String>,
    new_clients: Vec<Value>,
}

impl World {
    fn kg(&self, client: &str, key: &str) -> f64 {
        number(&self.clients[client][key])
    }

    fn capacity(&self, id: &str) -> f64 {
        number(
            &items(&self.problem["vehicle_types"])
                .iter()
                .find(|vehicle| vehicle["id"] == id)
                .unwrap()["capacity_kg"],
        )
    }

    /// Drives the plan up to `now`, lets things happen, and reports them.
    fn snapshot(&mut self, plan: &Plan, now: f64) -> Value {
        let mut routes = Vec::new();
        for route in plan
            .routes
            .iter()
            .filter(|route| route.depart_s < now || route.ready_s.is_some())
        {
            let deliveries = route
                .stops
                .iter()
                .map(|stop| stop.client.clone())
                .filter(|client| self.kg(client, "delivery_kg") > 0.0)
                .collect();
            let mut spare = self.capacity(&route.vehicle_type)
                - route
                    .stops
                    .iter()
                    .map(|stop| stop.load_kg)
                    .fold(0.0, f64::max);
            let truck = self.trucks.entry(route.id.clone()).or_insert(Truck {
                loaded: deliveries,
                ..Truck::default()
            });
            for stop in route
                .stops
                .iter()
                .filter(|stop| !stop.done && stop.leave_s <= now)
            {
                // Now and then nobody is in, and the driver goes straight on if there is room to.
                let goods = number(&self.clients[&stop.client]["delivery_kg"]);
                if goods <= spare && self.dice.percent(10) {
                    spare -= goods;
                    self.cancelled.push(stop.client.clone());
                } else {
                    truck.served.push(stop.client.clone());
                }
            }
            truck.broken_down = if truck.broken_down {
                self.dice.percent(70)
            } else {
                self.dice.percent(5)
            };
            let mut entry =
                json!({"id": route.id, "served": truck.served, "broken_down": truck.broken_down});
            if self.dice.percent(40) {
                entry["ready_at"] = json!(now + self.dice.roll(0, 900) as f64);
            }
            routes.push(entry);
        }
        let open = |id: &&String| {
            !self.cancelled.contains(id)
                && self.trucks.values().all(|truck| !truck.served.contains(id))
        };
        let quitters: Vec<String> = self
            .clients
            .keys()
            .filter(open)
            .filter(|_| self.dice.percent(4))
            .cloned()
            .collect();
        self.cancelled.extend(quitters);
        let kind = self.problem["travel"]["kind"]
            .as_str()
            .map(|kind| {
                ["straight", "zones", "matrix"]
                    .iter()
                    .position(|known| *known == kind)
                    .unwrap()
            })
            .unwrap();
        let newcomers = self.dice.roll(0, 2);
        for _ in 0..newcomers {
            let id = format!("n{}", self.new_clients.len());
            let mut client = self.dice.client(&id);
            client.as_object_mut().unwrap().remove("window");
            self.new_clients.push(client.clone());
            self.clients.insert(id, client);
        }
        let mut state = json!({"now": now, "routes": routes, "cancelled": self.cancelled, "new_clients": self.new_clients});
        if self.dice.percent(20) || (kind == 2 && newcomers > 0) {
            state["travel"] = self.dice.travel(
                kind,
                items(&self.problem["depots"]).len() + self.clients.len(),
                0,
            );
        }
        state
    }

    fn audit(&self, plan: &Plan, now: f64) {
        let mut accounted: Vec<&String> = plan
            .unserved
            .iter()
            .map(|entry| &entry.client)
            .chain(&self.cancelled)
            .collect();
        assert!(
            self.trucks
                .keys()
                .all(|id| plan.routes.iter().any(|route| route.id == *id)),
            "a truck has vanished"
        );
        for route in &plan.routes {
            let stops: Vec<&String> = route.stops.iter().map(|stop| &stop.client).collect();
            let deliveries: BTreeSet<String> = stops
                .iter()
                .filter(|client| self.kg(client, "delivery_kg") > 0.0)
                .map(|&client| client.clone())
                .collect();
            let loaded = match self.trucks.get(&route.id) {
                Some(truck) => {
                    assert!(
                        route
                            .stops
                            .iter()
                            .filter(|stop| stop.done)
                            .map(|stop| &stop.client)
                            .eq(&truck.served)
                            && stops
                                .iter()
                                .copied()
                                .take(truck.served.len())
                                .eq(&truck.served)
                    );
                    assert!(
                        deliveries.is_subset(&truck.loaded),
                        "goods appear on {}",
                        route.id
                    );
                    assert!(!truck.broken_down || stops.len() == truck.served.len());
                    &truck.loaded
                }
                None => {
                    assert!(route.depart_s >= now);
                    assert!(
                        self.trucks
                            .values()
                            .all(|truck| truck.loaded.is_disjoint(&deliveries)),
                        "goods change trucks"
                    );
                    &deliveries
                }
            };
            let capacity = self.capacity(&route.vehicle_type);
            let mut load: f64 = loaded
                .iter()
                .map(|client| self.kg(client, "delivery_kg"))
                .sum();
            for stop in &route.stops {
                assert!(load <= capacity);
                load += self.kg(&stop.client, "pickup_kg") - self.kg(&stop.client, "delivery_kg");
                assert!(
                    load <= capacity && load == stop.load_kg,
                    "{} has {load} kg, not {}",
                    route.id,
                    stop.load_kg
                );
            }
            accounted.extend(stops);
        }
        accounted.sort();
        assert!(
            accounted.into_iter().eq(self.clients.keys()),
            "an order has vanished, or is there twice"
        );
    }
}

#[test]
fn no_goods_appear_vanish_or_change_trucks_and_no_truck_is_overloaded() {
    let mut rode_home = 0;
    for seed in 0..std::env::var("DAY_SEEDS").map_or(100, |seeds| seeds.parse().unwrap()) {
        println!("seed {seed}");
        let mut dice = Dice::new(seed);
        let given = dice.problem(14, 0);
        let (morning, mut settings) = (problem(&given), counted(400));
        settings.algorithm = if seed % 5 == 0 {
            Algorithm::Smaa
        } else {
            Algorithm::Auto
        };
        let clients = items(&given["clients"])
            .iter()
            .map(|client| (client["id"].as_str().unwrap().into(), client.clone()))
            .collect();
        let mut world = World {
            dice,
            problem: given,
            clients,
            trucks: BTreeMap::new(),
            cancelled: Vec::new(),
            new_clients: Vec::new(),
        };
        let mut plan = greenhaul::solve(&morning, &settings).unwrap();
        for now in (1..=10).map(|step| f64::from(step) * 600.0) {
            let state =
                State::parse("state", world.snapshot(&plan, now).to_string().as_bytes()).unwrap();
            settings.change_cost = [None, Some(0.0), Some(5.0)][world.dice.roll(0, 2)];
            let text = greenhaul::replan(&morning, &plan, &state, &settings)
                .unwrap()
                .to_json();
            rode_home += usize::from(text.contains("undelivered"));
            plan = Plan::parse("plan", text.as_bytes()).unwrap();
            world.audit(&plan, now);
            assert_eq!(greenhaul::check(&morning, &plan).unwrap().broken, [""; 0]);
        }
    }
    assert!(rode_home > 100);
}
