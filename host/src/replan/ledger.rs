//! Who has each client's goods, found by going through all that has happened in order of time.

use std::collections::HashMap;

use super::call::{Call, Purpose};
use super::trip::Trip;
use crate::domain::day::Goods;
use crate::error::{Error, Result, refuse};
use crate::problem::Problem;
use crate::words::quoted;

/// At one time, goods come back to a depot before others leave it.
const LOADING_S: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    /// A delivery that has not left, and can be had at any depot.
    Depots,
    /// A shipment that has not been loaded.
    Sender,
    /// The depot that they have come back to.
    Yard(usize),
    Trip(usize),
    Client,
}

/// By client, and whether the goods are its shipment.
#[derive(Default)]
pub(super) struct Ledger(HashMap<(String, bool), Holder>);

impl Ledger {
    /// Settles what each trip that has left took from its depot.
    ///
    /// # Errors
    /// If a truck has delivered goods that it cannot have had.
    pub fn new(problem: &Problem, trips: &mut [Trip]) -> Result<Self> {
        let mut events = Vec::new();
        for (index, trip) in trips.iter().enumerate().filter(|(_, trip)| trip.has_left) {
            let depart_s = trip.route.depart_s + LOADING_S;
            events.push((depart_s, index, None));
            events.extend(
                (trip.past.iter().zip(0..))
                    .map(|(call, rank)| (call.start_s.max(depart_s), index, Some(rank))),
            );
        }
        events.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut ledger = Self::default();
        for (_, trip, call) in events {
            let entered = match call {
                None => ledger.depart(trips, trip),
                Some(call) => ledger.enter(problem, trips, trip, call),
            };
            entered.map_err(|error| {
                error.within(format!("route {}", quoted(&trips[trip].route.id)))
            })?;
        }
        Ok(ledger)
    }

    pub fn holder(&self, goods: &Goods) -> Holder {
        let at_first = if goods.shipment {
            Holder::Sender
        } else {
            Holder::Depots
        };
        self.0
            .get(&(goods.client.clone(), goods.shipment))
            .copied()
            .unwrap_or(at_first)
    }

    fn hand(&mut self, goods: &Goods, to: Holder) {
        self.0.insert((goods.client.clone(), goods.shipment), to);
    }

    fn is_at(&self, goods: &Goods, depot: usize) -> bool {
        [Holder::Depots, Holder::Yard(depot)].contains(&self.holder(goods))
    }

    fn depart(&mut self, trips: &mut [Trip], index: usize) -> Result<()> {
        let mut loaded = std::mem::take(&mut trips[index].loaded);
        let trip = &trips[index];
        // The times are estimates, so a trip that brought the goods back may seem to end later.
        let is_to_be_had = |goods: &Goods| match self.holder(goods) {
            Holder::Trip(other) => {
                trips[other]
                    .arrival()
                    .is_some_and(|end| end.at.depot.as_ref() == Some(&trip.route.depot))
                    && trips[other]
                        .past
                        .iter()
                        .all(|call| call.served() != Some(&goods.client))
                    && trip.had_left
            }
            _ => self.is_at(goods, trip.depot),
        };
        if let Some(goods) = loaded
            .iter()
            .find(|goods| trip.had_left && !is_to_be_had(goods))
        {
            refuse!(
                "it had left with the goods of client {} when the plan was made, but the state has them elsewhere; check which route served that client, and which have returned",
                quoted(&goods.client)
            );
        }
        loaded.retain(is_to_be_had);
        loaded
            .iter()
            .for_each(|goods| self.hand(goods, Holder::Trip(index)));
        trips[index].loaded = loaded;
        Ok(())
    }

    /// Enters one call of a trip's past.
    pub fn enter(
        &mut self,
        problem: &Problem,
        trips: &mut [Trip],
        index: usize,
        rank: usize,
    ) -> Result<()> {
        let own = Holder::Trip(index);
        match &trips[index].past[rank].purpose {
            Purpose::Serve { .. } => return self.serve(problem, trips, index, rank),
            Purpose::Transfer { from, .. } => {
                let wreck = trips
                    .iter()
                    .position(|trip| trip.route.id == *from)
                    .map(Holder::Trip);
                if let Purpose::Transfer { goods, .. } = &mut trips[index].past[rank].purpose {
                    goods.retain(|goods| Some(self.holder(goods)) == wreck);
                    goods.iter().for_each(|goods| self.hand(goods, own));
                }
            }
            Purpose::End => {
                let yard = trips[index]
                    .home(problem)
                    .map_or(Holder::Depots, Holder::Yard);
                for goods in trips[index].cargo(problem) {
                    if self.holder(&goods) == own {
                        self.hand(&goods, yard);
                    }
                }
            }
            Purpose::Fail { .. } | Purpose::Pass => {}
        }
        Ok(())
    }

    fn serve(
        &mut self,
        problem: &Problem,
        trips: &mut [Trip],
        index: usize,
        rank: usize,
    ) -> Result<()> {
        let Some(client) =
            Call::served(&trips[index].past[rank]).map(|id| problem.client_index[id])
        else {
            return Ok(());
        };
        for goods in [false, true]
            .into_iter()
            .filter_map(|shipment| problem.goods(client, shipment))
        {
            match self.holder(&goods) {
                Holder::Trip(holder) if holder == index => {}
                // The driver has loaded more than the plan said.
                _ if self.is_at(&goods, trips[index].depot)
                    && had_room(problem, &trips[index], &goods) =>
                {
                    trips[index].loaded.push(goods.clone())
                }
                holder => return Err(never_had(problem, trips, client, holder)),
            }
            self.hand(&goods, Holder::Client);
        }
        let shipped = problem
            .shipment_at(client)
            .filter(|shipment| shipment.from == client);
        if let Some(goods) = shipped.and_then(|shipment| problem.goods(shipment.to, true)) {
            self.hand(&goods, Holder::Trip(index));
        }
        Ok(())
    }
}

/// Whether a trip may have left with these goods too.
fn had_room(problem: &Problem, trip: &Trip, goods: &Goods) -> bool {
    let capacity_kg = problem.vehicle_types[trip.vehicle_type].capacity_kg;
    !trip.had_left && problem.weigh(&trip.loaded).0 + goods.kg <= capacity_kg + 1e-6
}

fn never_had(problem: &Problem, trips: &[Trip], client: usize, holder: Holder) -> Error {
    let place = match holder {
        Holder::Trip(other) => format!("are on route {}", quoted(&trips[other].route.id)),
        Holder::Sender => "had not been collected from their sender".into(),
        Holder::Client => "had been delivered".into(),
        Holder::Depots | Holder::Yard(_) => "were not among those that it left with".into(),
    };
    Error::input(format!(
        "client {} is served here, but its goods {place}; check which route served it",
        quoted(problem.client_id(client))
    ))
}
