//! The goods that a route brings to its clients, and what it leaves its depot with.

use std::collections::HashSet;

use greenhaul_core as core;

use super::indexed::Problem;
use crate::domain::day::Goods;
use crate::domain::fleet::Amounts;
use crate::domain::plan::{Leg, Route};

impl Problem {
    /// A client's delivery, or the shipment that is unloaded there. `None` if there is nothing.
    pub(crate) fn goods(&self, client: usize, shipment: bool) -> Option<Goods> {
        let (kg, amounts) = if shipment {
            let shipment = self.shipment_at(client).filter(|it| it.to == client)?;
            (shipment.kg, shipment.amount)
        } else {
            Some((
                self.clients[client].delivery_kg,
                self.client_rules(client).delivery,
            ))
            .filter(|&delivery| delivery != Default::default())?
        };
        let mut amount = self.named_amounts(amounts);
        amount.retain(|_, amount| *amount > 0.0);
        Some(Goods {
            client: self.client_id(client).into(),
            kg,
            amount,
            shipment,
        })
    }

    /// What a truck must bring to visit these clients in order: all but the shipments that it loads from them.
    pub(crate) fn goods_for(&self, clients: impl Iterator<Item = usize>) -> Vec<Goods> {
        let (mut goods, mut senders) = (Vec::new(), HashSet::new());
        for client in clients {
            goods.extend(self.goods(client, false));
            match self.shipment_at(client) {
                Some(shipment) if shipment.from == client => _ = senders.insert(client),
                Some(shipment) if !senders.contains(&shipment.from) => {
                    goods.extend(self.goods(client, true))
                }
                _ => {}
            }
        }
        goods
    }

    /// On board as a route leaves its depot.
    pub(crate) fn first_goods(&self, route: &Route) -> Vec<Goods> {
        let mut goods = self.goods_for(
            route
                .stops
                .iter()
                .map(|stop| self.client_index[&stop.client]),
        );
        goods.extend_from_slice(&route.undelivered);
        let transfers = route.legs.iter().flat_map(Leg::waypoints);
        let fetched: HashSet<_> = transfers.flat_map(|it| &it.goods).map(Goods::key).collect();
        goods.retain(|goods| !fetched.contains(&goods.key()));
        goods
    }

    /// The weight of [`Self::first_goods`].
    pub(crate) fn first_load(&self, route: &Route) -> f64 {
        self.weigh(&self.first_goods(route)).0
    }

    /// Their size in the units beside kg.
    pub(crate) fn first_amounts(&self, route: &Route) -> core::Amounts {
        self.weigh(&self.first_goods(route)).1
    }

    /// The sum of the goods, in kg and in the other units.
    pub(crate) fn weigh(&self, goods: &[Goods]) -> (f64, core::Amounts) {
        goods.iter().fold(Default::default(), |(kg, sum), goods| {
            let more = self.indexed_amounts(&goods.amount);
            (
                kg + goods.kg,
                std::array::from_fn(|unit| sum[unit] + more[unit]),
            )
        })
    }

    pub(crate) fn indexed_amounts(&self, amounts: &Amounts) -> core::Amounts {
        std::array::from_fn(|unit| {
            let amount = self
                .fleet
                .units
                .get(unit)
                .and_then(|name| amounts.get(name));
            amount.copied().unwrap_or(0.0)
        })
    }

    pub(crate) fn named_amounts(&self, amounts: core::Amounts) -> Amounts {
        self.fleet.units.iter().cloned().zip(amounts).collect()
    }
}
