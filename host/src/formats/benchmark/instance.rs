//! What every benchmark format is read into, and how that becomes a problem.

use greenhaul_core::limits;

use super::notes::Notes;
use super::numbering;
use super::rounding::RoundingRule;
use crate::domain::fleet::Shipment;
use crate::domain::problem::{Client, Depot, Matrix, Prices, ProblemFile, Travel, VehicleType};
use crate::domain::time::Time;
use crate::error::{Result, refuse};

/// What every benchmark comes down to. Sites get their ids here.
#[derive(Default)]
pub(super) struct Benchmark {
    pub depots: Vec<Depot>,
    pub clients: Vec<Client>,
    pub shipments: Vec<Shipment>,
    pub fleet: Vec<VehicleType>,
    /// Lengths between sites, in place of Euclidean ones.
    pub lengths: Option<Vec<Vec<f64>>>,
    /// It asks for whole lengths, but its published values are probably for unrounded ones.
    pub looks_unrounded: bool,
    pub notes: Notes,
}

pub(super) fn within_limits(clients: usize, depots: usize) -> Result<()> {
    for (found, limit, noun) in [
        (clients, limits::CLIENTS, "clients"),
        (depots, limits::DEPOTS, "depots"),
    ] {
        if found > limit {
            refuse!("{found} {noun}, but the limit is {limit}; split the problem");
        }
    }
    Ok(())
}

impl Benchmark {
    pub(super) fn assumed(&mut self, note: impl Into<String>) {
        self.notes.assumptions.push(note.into());
    }

    /// The vehicle types' own prices for a unit of length.
    fn own_prices(&mut self) -> impl Iterator<Item = &mut f64> {
        (self.fleet.iter_mut())
            .filter_map(|vehicle| vehicle.prices.as_mut()?.distance_per_km.as_mut())
    }

    /// For a fleet in which every type has its own price.
    pub(super) fn divide_costs(&mut self, divisor: f64) {
        self.own_prices().for_each(|price| *price /= divisor);
        let fixed = self.fleet.iter_mut().map(|vehicle| &mut vehicle.fixed_cost);
        let prizes = (self.clients.iter_mut()).filter_map(|client| client.skip_cost.as_mut());
        fixed.chain(prizes).for_each(|cost| *cost /= divisor);
    }

    /// Rounds as the user chose, or else by the format's own rule.
    pub(super) fn into_file(
        mut self,
        own: RoundingRule,
        chosen: Option<RoundingRule>,
    ) -> ProblemFile {
        for (index, depot) in self.depots.iter_mut().enumerate() {
            depot.id = depot_id(index);
        }
        for (index, client) in self.clients.iter_mut().enumerate() {
            client.id = client_id(index);
        }
        if self.looks_unrounded && chosen.is_none() {
            self.notes.warnings.push("it looks like a file of CMT, Golden, Li or Taillard, whose published values are for unrounded lengths; to compare with them, read it with --rounding none".into());
        }
        let rule = chosen.unwrap_or(own);
        let (mut travel, distance_per_km, note) = match self.lengths.take() {
            Some(lengths) => {
                if rule != RoundingRule::None {
                    self.notes.warnings.push("--rounding does not change the lengths of an EDGE_WEIGHT_SECTION; leave it out".into());
                }
                let note = "lengths: the file's matrix, not rounded".into();
                (matrix(&lengths), 1.0, note)
            }
            None => {
                let travel = Travel {
                    rounding: rule.rounding(),
                    ..Travel::straight(3600.0)
                };
                (travel, rule.price(), rule.describe())
            }
        };
        self.own_prices()
            .for_each(|price| *price *= distance_per_km);
        self.notes.assumptions.insert(0, note);
        travel.meta = self.notes.to_meta();
        ProblemFile {
            prices: Some(Prices {
                distance_per_km,
                ..Prices::default()
            }),
            travel: Some(travel.into()),
            vehicle_types: self.fleet,
            depots: self.depots,
            clients: Some(self.clients),
            shipments: self.shipments,
            ..ProblemFile::new()
        }
    }
}

fn matrix(lengths: &[Vec<f64>]) -> Travel {
    let scaled = |factor: f64| -> Matrix {
        lengths
            .iter()
            .map(|row| row.iter().map(|length| Some(length * factor)).collect())
            .collect()
    };
    Travel::matrix(scaled(1000.0), scaled(1.0))
}

/// A fleet whose vehicles are all alike.
pub(super) fn one_type(capacity: f64, fixed_cost: f64, count: Option<u32>) -> Vec<VehicleType> {
    vec![VehicleType {
        capacity_kg: Some(capacity),
        fixed_cost,
        count,
        ..VehicleType::new(numbering::ANY)
    }]
}

pub(super) fn depot_id(index: usize) -> String {
    format!("D{}", index + 1)
}

pub(super) fn client_id(index: usize) -> String {
    format!("c{}", index + 1)
}

pub(super) fn window([opens, closes]: [f64; 2]) -> [Time; 2] {
    [Time::seconds(opens), Time::end(closes)]
}

pub(super) fn depot_at(x: f64, y: f64) -> Depot {
    Depot {
        x: Some(x),
        y: Some(y),
        ..Depot::default()
    }
}

pub(super) fn client_at(x: f64, y: f64) -> Client {
    Client {
        x: Some(x),
        y: Some(y),
        ..Client::default()
    }
}
