//! Seeded cities in the style of section 5.2 of the paper.
//!
//! Each aspect draws from its own stream, so two recipes that differ in one setting give cities
//! that differ in that alone.

use greenhaul_core::{Point, limits};
use rand_core::Rng;
use rand_pcg::Pcg32;

use crate::domain::energy::{Fuel, FuelName};
use crate::domain::problem::{
    Client, Departure, Depot, Prices, ProblemFile, Travel, Zone, paper_fleet,
};
use crate::domain::time::{NEVER_S, Time};
use crate::error::{Result, refuse};
use crate::problem::Problem;
use crate::solve::timetable::with_timetable;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Placement {
    /// The slow centre
    #[value(name = "1")]
    Centre,
    /// The ring around it
    #[value(name = "2")]
    Ring,
    /// The fast outskirts
    #[value(name = "3")]
    Outskirts,
    /// Anywhere
    #[value(name = "any", alias = "anywhere")]
    Anywhere,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Allowance {
    /// 3.7 to 8.9 minutes, as Solomon's C101 divided by ten
    C101,
    /// As long as the service
    #[value(name = "1")]
    Once,
    /// 1.5 times the service
    #[value(name = "1.5")]
    OnceAndAHalf,
    /// Twice the service
    #[value(name = "2")]
    Twice,
    /// Windows open but never close
    None,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Fleet {
    #[value(name = "L1")]
    L1,
    #[value(name = "L2")]
    L2,
    #[value(name = "M")]
    M,
    Mixed,
}

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Recipe {
    /// Number of clients
    #[arg(long, default_value_t = 50)]
    pub clients: usize,
    /// Number of candidate depots [default: a tenth of the clients, from 5 to 200]
    #[arg(long)]
    pub depots: Option<usize>,
    /// Where the clients are
    #[arg(long, value_enum, default_value_t = Placement::Anywhere)]
    pub client_zone: Placement,
    /// Where the depots are
    #[arg(long, value_enum, default_value_t = Placement::Anywhere)]
    pub depot_zone: Placement,
    /// How long windows stay open
    #[arg(long, value_enum, default_value_t = Allowance::C101)]
    pub allowance: Allowance,
    /// Vehicle types
    #[arg(long, value_enum, ignore_case = true, default_value_t = Fleet::Mixed)]
    pub fleet: Fleet,
    /// The same seed and options give the same file
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
}

const SIDE_KM: f64 = 10.0;

struct Stream(Pcg32);

impl Stream {
    /// To two decimals.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        cents(low + (high - low) * f64::from(self.0.next_u32()) / 2f64.powi(32))
    }

    fn whole(&mut self, low: f64, high: f64) -> f64 {
        self.between(low, high).round()
    }

    /// A rectangle of a random share of `outer`'s sides, somewhere well inside it.
    fn inside(&mut self, outer: [Point; 2], shares: [f64; 2], speed_kmh: f64) -> Zone {
        let [x, y] = [0, 1].map(|axis| {
            let side = outer[1][axis] - outer[0][axis];
            let length = side * self.between(shares[0], shares[1]);
            let low = outer[0][axis] + (side - length) * self.between(0.2, 0.8);
            [cents(low), cents(low + length)]
        });
        Zone {
            min: [x[0], y[0]],
            max: [x[1], y[1]],
            speed_kmh,
            meta: None,
        }
    }

    /// A point, and the zone that it is in.
    fn place(&mut self, zones: &[Zone], placement: Placement) -> (Point, Placement) {
        loop {
            let point = [(); 2].map(|()| self.between(0.0, SIDE_KM));
            let within = |zone: &Zone| {
                (0..2).all(|axis| zone.min[axis] < point[axis] && point[axis] < zone.max[axis])
            };
            let zone = [Placement::Outskirts, Placement::Ring, Placement::Centre]
                [zones.iter().filter(|zone| within(zone)).count()];
            if placement == zone || placement == Placement::Anywhere {
                return (point, zone);
            }
        }
    }
}

fn cents(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

impl Recipe {
    pub fn new(clients: usize, seed: u64) -> Self {
        let anywhere = Placement::Anywhere;
        Self {
            clients,
            depots: None,
            client_zone: anywhere,
            depot_zone: anywhere,
            allowance: Allowance::C101,
            fleet: Fleet::Mixed,
            seed,
        }
    }

    pub fn generate(&self) -> Result<Problem> {
        let depots = self.depots.unwrap_or((self.clients / 10).clamp(5, 200));
        if self.clients > limits::CLIENTS || !(1..=limits::DEPOTS).contains(&depots) {
            refuse!(
                "the limits are {} clients, and 1 to {} depots",
                limits::CLIENTS,
                limits::DEPOTS
            );
        }
        let [mut city, mut homes, mut sizes, mut doors, mut orders] =
            [0, 1, 2, 3, 4].map(|stream| Stream(Pcg32::new(self.seed, stream)));
        let speeds = [20.0, 40.0, 60.0].map(|low| city.whole(low, low + 20.0));
        let ring = city.inside([[0.0; 2], [SIDE_KM; 2]], [0.5, 0.7], speeds[1]);
        let zones = vec![
            city.inside([ring.min, ring.max], [0.4, 0.6], speeds[0]),
            ring,
        ];
        // The paper's capacities hold twice its demand; with many more clients for each depot they must grow.
        let growth = (self.clients as f64 / depots as f64 / 11.0).max(1.0);
        let depot = |number| {
            let ([x, y], zone) = homes.place(&zones, self.depot_zone);
            let opening_cost = [500.0, 350.0, 200.0][zone as usize];
            let capacity_kg = Some((sizes.whole(20_000.0, 25_000.0) * growth).round());
            Depot {
                id: format!("D{number}"),
                x: Some(x),
                y: Some(y),
                opening_cost,
                capacity_kg,
                ..Depot::default()
            }
        };
        let client = |number| {
            let ([x, y], _) = doors.place(&zones, self.client_zone);
            let [delivery_kg, pickup_kg] = [(); 2].map(|()| orders.whole(100.0, 2000.0));
            let service_s = (540.0 * (delivery_kg + pickup_kg) / 4000.0).round();
            let (opens, c101) = (orders.whole(60.0, 6300.0), orders.whole(222.0, 534.0));
            let closes = match self.allowance {
                Allowance::C101 => Time::seconds(opens + c101),
                Allowance::Once => Time::seconds(opens + service_s),
                Allowance::OnceAndAHalf => Time::seconds(opens + (1.5 * service_s).round()),
                Allowance::Twice => Time::seconds(opens + 2.0 * service_s),
                Allowance::None => Time::clock(NEVER_S),
            };
            let window = Some([Time::seconds(opens), closes]);
            Client {
                id: format!("c{number}"),
                x: Some(x),
                y: Some(y),
                delivery_kg,
                pickup_kg,
                service_s,
                window,
                ..Client::default()
            }
        };
        let mut vehicle_types = paper_fleet();
        if self.fleet != Fleet::Mixed {
            vehicle_types = vec![vehicle_types.swap_remove(self.fleet as usize)];
        }
        let file = ProblemFile {
            prices: Some(Prices {
                fuel_per_l: 7.65,
                co2_per_kg: 0.0393,
                wait_per_min: 0.3,
                ..Prices::default()
            }),
            fuel: Some(Fuel::Named(FuelName::Paper)),
            departure: Some(Departure::Fixed),
            vehicle_types,
            depots: (1..=depots).map(depot).collect(),
            clients: Some((1..=self.clients).map(client).collect()),
            travel: Some(Travel::zones(speeds[2], zones.clone()).into()),
            ..ProblemFile::new()
        };
        servable(Problem::new("the generated city", file)?)
    }
}

/// Gives each client a place in the furthest depot with room, and shifts its window until a truck
/// from there arrives as it opens. So some plan serves everyone, and most depots could serve anyone.
fn servable(problem: Problem) -> Result<Problem> {
    let mut file = problem.file.clone();
    let mut rooms: Vec<[f64; 2]> = problem
        .depots
        .iter()
        .map(|depot| [depot.capacity_kg; 2])
        .collect();
    with_timetable(&problem, &problem.core(), |timetable| {
        for (index, (given, client)) in file
            .clients
            .iter_mut()
            .flatten()
            .zip(&problem.clients)
            .enumerate()
        {
            let blocks = |&depot: &usize| {
                (0..2)
                    .map(|axis| (problem.position(depot)[axis] - client.position[axis]).abs())
                    .sum::<f64>()
            };
            let roomy = (0..rooms.len()).filter(|&depot| {
                rooms[depot][0] >= client.delivery_kg && rooms[depot][1] >= client.pickup_kg
            });
            let Some(depot) = roomy.max_by(|a, b| blocks(a).total_cmp(&blocks(b))) else {
                refuse!(
                    "this seed's depots cannot hold its orders; use another seed, or more depots"
                );
            };
            rooms[depot] = [
                rooms[depot][0] - client.delivery_kg,
                rooms[depot][1] - client.pickup_kg,
            ];
            let drive_s = timetable
                .fastest(depot, problem.depots.len() + index)
                .map_or(0.0, |leg| leg.seconds.ceil());
            let shift = (drive_s - client.window[0]).max(0.0);
            given
                .window
                .iter_mut()
                .flatten()
                .filter(|time| time.seconds < NEVER_S)
                .for_each(|time| time.seconds += shift);
        }
        Ok(())
    })?;
    Problem::new(&problem.name, file)
}
