//! Follows each client's goods from route to route: they are never on two trucks, and change
//! trucks only at a depot or in a transfer.

use std::collections::{BTreeMap, HashSet};

use super::facts::Facts;
use super::faults::{Faults, GRACE_S};
use crate::domain::day::Goods;
use crate::domain::plan::{Leg, Route};
use crate::words::{kg, quoted};

/// A route that has some goods on board.
struct Carrier<'r> {
    route: &'r Route,
    delivers: bool,
    /// It loads them from their sender.
    collects: bool,
}

/// By client, and whether they are its shipment.
type Carriers<'r> = BTreeMap<(&'r str, bool), Vec<Carrier<'r>>>;

pub(super) fn check_handovers(facts: &Facts, routes: &[Route], faults: &mut Faults) {
    let mut carriers = Carriers::new();
    for route in routes {
        add_stops(facts, route, &mut carriers);
        let mut listed = HashSet::new();
        for goods in &route.undelivered {
            check_weight(facts, goods, faults);
            let others = carriers.entry(goods.key()).or_default();
            if !listed.insert(goods.key()) || others.iter().any(|it| std::ptr::eq(it.route, route))
            {
                faults.push(on_two_trucks(&goods.client));
            } else {
                others.push(Carrier {
                    route,
                    delivers: false,
                    collects: false,
                });
            }
        }
        for goods in route
            .legs
            .iter()
            .flat_map(Leg::waypoints)
            .flat_map(|it| &it.goods)
        {
            check_weight(facts, goods, faults);
            let mut own = carriers.get(&goods.key()).into_iter().flatten();
            if !own.any(|it| std::ptr::eq(it.route, route)) {
                faults.push(format!("route {} fetches the goods of client {}, but neither delivers them nor lists them as undelivered", route.id, quoted(&goods.client)));
            }
        }
    }
    for (&key, carriers) in &carriers {
        let mut sources = carriers.iter().filter(|carrier| {
            !carriers
                .iter()
                .any(|earlier| hands_over(key, earlier, carrier))
        });
        let first = sources.next();
        // A client that is served twice is reported with the plan's list of clients.
        if sources.next().is_some() && carriers.iter().any(|it| !it.delivers) {
            faults.push(on_two_trucks(key.0));
        } else if let Some(first) = first.filter(|first| !first.collects) {
            let mut transfers = first.route.legs.iter().flat_map(Leg::waypoints);
            if key.1 || transfers.any(|it| it.goods.iter().any(|goods| goods.key() == key)) {
                faults.push(format!(
                    "route {} has the goods of client {}, but no truck hands them over",
                    first.route.id,
                    quoted(key.0)
                ));
            }
        }
    }
}

fn on_two_trucks(client: &str) -> String {
    format!(
        "the goods of client {} ride home, but are also delivered or on another truck",
        quoted(client)
    )
}

fn add_stops<'r>(facts: &'r Facts, route: &'r Route, carriers: &mut Carriers<'r>) {
    for stop in &route.stops {
        let Some(&index) = facts.names.client_index.get(&stop.client) else {
            continue;
        };
        let carrier = |delivers| Carrier {
            route,
            delivers,
            collects: !delivers,
        };
        if !facts.clients[index].delivery.is_nothing() {
            carriers
                .entry((&stop.client, false))
                .or_default()
                .push(carrier(true));
        }
        if let Some(shipment) = facts.clients[index].shipment {
            let others = carriers
                .entry((facts.names.client_id(shipment.to), true))
                .or_default();
            match others.iter_mut().find(|it| std::ptr::eq(it.route, route)) {
                Some(own) => own.delivers = true,
                None => others.push(carrier(index == shipment.to)),
            }
        }
    }
}

fn hands_over(key: (&str, bool), earlier: &Carrier, later: &Carrier) -> bool {
    let (from, to) = (earlier.route, later.route);
    let mut transfers = to.legs.iter().flat_map(Leg::waypoints);
    let is_fetched = transfers.any(|it| {
        it.from.as_ref() == Some(&from.id) && it.goods.iter().any(|goods| goods.key() == key)
    });
    // The times of routes that have left may be estimates.
    let is_reloaded = from.returned
        && *from.end_depot.as_ref().unwrap_or(&from.depot) == to.depot
        && (to.ready_s.is_some() || from.return_s <= to.depart_s + GRACE_S);
    !earlier.delivers && !later.collects && !std::ptr::eq(from, to) && (is_fetched || is_reloaded)
}

fn check_weight(facts: &Facts, goods: &Goods, faults: &mut Faults) {
    let &Goods {
        ref client,
        kg: stated_kg,
        amount: _,
        shipment,
    } = goods;
    // An updated problem no longer has its cancelled clients.
    let ordered = (facts.names.client_index.get(client)).map_or(stated_kg.abs(), |&index| {
        let client = &facts.clients[index];
        match client.shipment {
            Some(given) if shipment => given.goods.kg,
            _ => client.delivery.kg,
        }
    });
    if (stated_kg - ordered).abs() > 1e-6 {
        faults.push(format!(
            "{} of client {} ride home, but its delivery is {}",
            kg(stated_kg),
            quoted(client),
            kg(ordered)
        ));
    }
}
