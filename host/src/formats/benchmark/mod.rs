//! The field's benchmark files, recognised by content.
//!
//! A unit of length becomes a km and a unit of time a second, so trucks drive at 3600 km/h and a
//! plan's cost is the figure that the literature reports.

pub(crate) mod barreto;
mod lines;
mod prodhon;
mod schneider;
mod solomon;
mod vrplib;

use greenhaul_core::limits;

use super::problem::{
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
struct Benchmark {
    depots: Vec<Depot>,
    clients: Vec<Client>,
    capacity: f64,
    route_cost: f64,
    vehicles: Option<u32>,
    longest_route: Option<f64>,
    /// Lengths between sites, in place of Euclidean ones.
    lengths: Option<Vec<Vec<f64>>>,
}

/// `None` if the text is JSON of another kind.
pub(crate) fn parse(text: &str, rounding: Option<RoundingRule>) -> Option<Result<ProblemFile>> {
    let read = match text.trim_start().chars().next()? {
        '{' if schneider::recognises(text) => schneider::parse(text),
        '{' | '[' => return None,
        _ if vrplib::recognises(text) => vrplib::parse(text),
        _ if solomon::recognises(text) => solomon::parse(text),
        _ if prodhon::recognises(text) => prodhon::parse(text),
        _ if text.lines().any(|line| line.starts_with('{')) => return None,
        _ => Err(crate::Error::input(
            "not a problem in JSON, nor a Prodhon, Schneider, Solomon or VRPLIB file; for spreadsheets use --clients and --depots, and for Barreto's pairs `convert --barreto`",
        )),
    };
    Some(read.map(|(benchmark, own)| benchmark.into_file(rounding.unwrap_or(own))))
}

fn within_limits(clients: usize, depots: usize) -> Result<()> {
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
    fn into_file(mut self, rule: RoundingRule) -> ProblemFile {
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
            travel: Some(travel),
            vehicle_types: vec![vehicle],
            depots: self.depots,
            clients: Some(self.clients),
            ..ProblemFile::new()
        }
    }
}

fn depot_at(x: f64, y: f64) -> Depot {
    Depot {
        x: Some(x),
        y: Some(y),
        ..Depot::default()
    }
}

fn client_at(x: f64, y: f64) -> Client {
    Client {
        x: Some(x),
        y: Some(y),
        ..Client::default()
    }
}
