//! Seeded random problems, and a plain judgement of a plan, for the unit tests.

extern crate std;

pub(crate) use std::vec;
pub(crate) use std::vec::Vec;

use crate::arena::Arena;
use crate::plan::{Plan, Shape};
use crate::random::Random;
use crate::{
    Client, Departure, Depot, Preset, Prices, Problem, Run, Straight, Timetable, Travel,
    VehicleType, Zone,
};

pub(crate) struct Sample {
    pub depots: Vec<Depot>,
    pub clients: Vec<Client>,
    pub vehicle_types: Vec<VehicleType>,
    pub zones: Vec<Zone>,
    pub matrix: [Vec<f64>; 2],
    prices: Prices,
    departure: Departure,
}

impl Sample {
    /// Every third seed is a plain problem, for the fast path. Travel is straight or a matrix.
    pub fn new(seed: u64, clients: usize, depots: usize) -> Self {
        let mut random = Random::new(seed, 0);
        let (plain, timed) = (seed.is_multiple_of(3), random.chance(0.6));
        let mut draw = |low: f32, high: f32| f64::from(random.between(low, high));
        let depot = |_| Depot {
            opening_cost: draw(0.0, 60.0),
            capacity_kg: draw(6e3, 2e4),
            window: [0.0, if timed { 2e4 } else { f64::INFINITY }],
            ..Depot::at([draw(0.0, 10.0), draw(0.0, 10.0)])
        };
        let depots: Vec<Depot> = (0..depots).map(depot).collect();
        let client = |_| {
            let opens = draw(0.0, 6e3);
            let window = if timed {
                [opens, opens + draw(900.0, 5e3)]
            } else {
                [0.0, f64::INFINITY]
            };
            let pickup_kg = if plain { 0.0 } else { draw(0.0, 1200.0) };
            Client {
                delivery_kg: draw(0.0, 1200.0),
                pickup_kg,
                service_s: draw(0.0, 300.0),
                window,
                ..Client::at([draw(0.0, 10.0), draw(0.0, 10.0)])
            }
        };
        let clients: Vec<Client> = (0..clients).map(client).collect();
        let mut vehicle_types: Vec<_> = [Preset::L1, Preset::L2, Preset::M]
            .map(|preset| VehicleType {
                fixed_cost: draw(0.0, 30.0),
                ..preset.vehicle_type()
            })
            .into();
        (vehicle_types[2].count, vehicle_types[1].max_duration_s) = (Some(1), 7e3);
        vehicle_types.truncate(if plain { 1 } else { 3 });
        let cells = if seed.is_multiple_of(2) {
            (depots.len() + clients.len()).pow(2)
        } else {
            0
        };
        let distances_m: Vec<f64> = (0..cells).map(|_| draw(200.0, 9e3)).collect();
        let durations_s = distances_m
            .iter()
            .map(|metres| {
                if !plain && draw(0.0, 1.0) < 0.1 {
                    f64::INFINITY
                } else {
                    metres / draw(6.0, 20.0)
                }
            })
            .collect();
        let full = Prices {
            fuel_per_l: 1.7,
            co2_per_kg: 0.1,
            wait_per_min: 0.3,
            distance_per_km: 0.2,
            duration_per_min: draw(-0.3, 0.3).max(0.0),
        };
        let prices = if plain {
            Prices {
                distance_per_km: 1.0,
                ..Prices::default()
            }
        } else {
            full
        };
        let departure = if draw(0.0, 1.0) < 0.5 {
            Departure::Fixed
        } else {
            Departure::Flexible
        };
        Self {
            depots,
            clients,
            vehicle_types,
            zones: Vec::new(),
            matrix: [distances_m, durations_s],
            prices,
            departure,
        }
    }

    pub fn problem(&self) -> Problem<'_> {
        let travel = match &self.matrix {
            _ if !self.zones.is_empty() => Travel::Zones {
                speed_kmh: 60.0,
                zones: &self.zones,
            },
            [distances_m, _] if distances_m.is_empty() => Travel::Straight(Straight::at(45.0)),
            [distances_m, durations_s] => Travel::Matrix {
                distances_m,
                durations_s,
            },
        };
        Problem {
            prices: self.prices,
            departure: self.departure,
            ..Problem::new(&self.depots, &self.clients, &self.vehicle_types, travel)
        }
    }
}

/// Lends a plan built by greedy insertion, and storage that is left over.
pub(crate) fn with_plan(
    problem: &Problem,
    simple: bool,
    test: impl for<'a> FnOnce(&mut Plan<'a>, &mut Random, &mut Arena<'a>),
) {
    let (mut storage, mut random) = (vec![0; 40_000], Random::new(7, 0));
    let mut arena = Arena::new(&mut storage);
    let mut plan = Plan::new(
        problem,
        Shape {
            neighbours: 20,
            simple,
        },
        &mut arena,
    );
    arena.check().unwrap();
    while plan.prepare() {}
    plan.clear();
    plan.forget();
    for client in plan.instance.clients() {
        plan.serve(client, &mut random);
    }
    assert!(plan.settle());
    plan.commit();
    test(&mut plan, &mut random, &mut arena);
}

/// The plan's cost from the problem's own `f64` figures. Panics if it breaks a rule.
pub(crate) fn true_cost(plan: &Plan) -> f64 {
    let problem = &plan.instance.problem;
    let mut storage = vec![0; Timetable::words(problem).unwrap()];
    let mut timetable = Timetable::new(problem, &mut storage).unwrap();
    let (mut cost, mut flows, mut trucks, mut visited) = (
        0.0,
        vec![None::<[f64; 2]>; problem.depots.len()],
        [0; 3],
        Vec::new(),
    );
    for slot in plan.routes.live() {
        let route = &plan.routes.routes[slot];
        let stops: Vec<u16> = plan
            .routes
            .stops(slot)
            .map(|site| (site - problem.depots.len()) as u16)
            .collect();
        let run = Run::new(usize::from(route.depot), usize::from(route.vehicle), &stops);
        let vehicle = &problem.vehicle_types[run.vehicle_type];
        cost += vehicle.fixed_cost
            + timetable
                .running_cost(&run)
                .expect("a route is late or has no road");
        let passages = timetable.time(&run).unwrap();
        assert!(
            passages
                .iter()
                .all(|passage| passage.load_kg <= vehicle.capacity_kg + 1e-6),
            "a truck is overloaded"
        );
        let flow = flows[run.depot].get_or_insert_default();
        *flow = [
            flow[0] + passages[0].load_kg,
            flow[1] + passages[stops.len()].load_kg,
        ];
        trucks[run.vehicle_type] += 1;
        assert!(
            vehicle
                .count
                .is_none_or(|count| trucks[run.vehicle_type] <= count),
            "too many trucks"
        );
        visited.extend(stops);
    }
    for (depot, flow) in problem
        .depots
        .iter()
        .zip(flows)
        .filter_map(|(depot, flow)| Some((depot, flow?)))
    {
        assert!(
            flow[0].max(flow[1]) <= depot.capacity_kg + 1e-6,
            "a depot is overloaded"
        );
        cost += depot.opening_cost;
    }
    let visits = visited.len();
    visited.sort_unstable();
    visited.dedup();
    assert_eq!(
        (visited.len(), visits + plan.score().unserved as usize),
        (visits, problem.clients.len()),
        "a client is lost or visited twice"
    );
    cost
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, scale: f64) {
    assert!(
        (found - expected).abs() <= 1e-5 * scale.max(1.0),
        "{found} is not {expected}"
    );
}
