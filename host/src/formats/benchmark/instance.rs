//! What every benchmark format is read into, and how that becomes a problem.

use greenhaul_core::limits;

use crate::domain::problem::{
    Client, Depot, Matrix, Prices, ProblemFile, Rounding, RoundingMode, Travel, VehicleType,
};
use crate::error::{Result, refuse};

/// What a leg costs, given its Euclidean length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum RoundingRule {
    /// The length itself (Barreto, Tuzun)
    #[value(alias = "exact")]
    None,
    /// Rounded to the nearest integer (VRPLIB)
    #[value(alias = "round")]
    Nearest,
    /// Cut to one decimal (Solomon, Homberger)
    #[value(alias = "dimacs")]
    Trunc1,
    /// Times 100, rounded up (Prins, Schneider)
    Ceil100,
    /// Times 100, rounded down
    Trunc100,
    /// Rounded up
    Ceil,
}

/// What every benchmark comes down to. Ids are given here.
#[derive(Default)]
pub(super) struct Benchmark {
    pub depots: Vec<Depot>,
    pub clients: Vec<Client>,
    pub capacity: f64,
    pub route_cost: f64,
    pub vehicles: Option<u32>,
    pub longest_route: Option<f64>,
    /// Lengths between sites, in place of Euclidean ones.
    pub lengths: Option<Vec<Vec<f64>>>,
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
    pub(super) fn into_file(mut self, rule: RoundingRule) -> ProblemFile {
        for (depot, number) in self.depots.iter_mut().zip(1..) {
            depot.id = format!("D{number}");
        }
        for (client, number) in self.clients.iter_mut().zip(1..) {
            client.id = format!("c{number}");
        }
        let (rounding, distance_per_km) = match rule {
            RoundingRule::None => (None, 1.0),
            RoundingRule::Nearest => (Some((RoundingMode::Nearest, 1.0)), 1.0),
            RoundingRule::Trunc1 => (Some((RoundingMode::Down, 0.1)), 1.0),
            RoundingRule::Ceil100 => (Some((RoundingMode::Up, 0.01)), 100.0),
            RoundingRule::Trunc100 => (Some((RoundingMode::Down, 0.01)), 100.0),
            RoundingRule::Ceil => (Some((RoundingMode::Up, 1.0)), 1.0),
        };
        let (travel, distance_per_km) = match self.lengths {
            Some(lengths) => {
                let scaled = |factor: f64| -> Matrix {
                    lengths
                        .iter()
                        .map(|row| row.iter().map(|length| Some(length * factor)).collect())
                        .collect()
                };
                (Travel::matrix(scaled(1000.0), scaled(1.0)), 1.0)
            }
            None => {
                let rounding = rounding.map(|(mode, step_km)| Rounding {
                    mode,
                    step_km,
                    meta: None,
                });
                (
                    Travel {
                        rounding,
                        ..Travel::straight(3600.0)
                    },
                    distance_per_km,
                )
            }
        };
        let vehicle = VehicleType {
            id: "vehicle".into(),
            capacity_kg: Some(self.capacity),
            fixed_cost: self.route_cost,
            count: self.vehicles,
            max_duration_s: self.longest_route,
            ..VehicleType::default()
        };
        ProblemFile {
            prices: Some(Prices {
                distance_per_km,
                ..Prices::default()
            }),
            travel: Some(travel.into()),
            vehicle_types: vec![vehicle],
            depots: self.depots,
            clients: Some(self.clients),
            ..ProblemFile::new()
        }
    }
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
