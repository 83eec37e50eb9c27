//! Seeded random problems, and a plain judgement of a plan, for the unit tests.

extern crate std;

pub(crate) use std::vec;
pub(crate) use std::vec::Vec;

use crate::arena::Arena;
use crate::random::Random;
use crate::search::context::Context;
use crate::solution::plan::Plan;
use crate::units::Id;
use crate::{
    Client, Day, Departure, Depot, Options, Order, OrderStatus, Preset, Prices, Problem, Run,
    Search, Status, Straight, Timetable, Travel, Trip, TripStatus, VehicleType, Zone,
};

pub(crate) struct Sample {
    pub depots: Vec<Depot>,
    pub clients: Vec<Client>,
    pub vehicle_types: Vec<VehicleType>,
    pub zones: Vec<Zone>,
    pub matrix: [Vec<f64>; 2],
    prices: Prices,
    departure: Departure,
    trips: Vec<Trip>,
    orders: Vec<Order>,
}

impl Sample {
    /// Every third seed is a plain problem, with the shortest list of rules. Travel is straight or a matrix.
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
            ..Prices::default()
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
            trips: Vec::new(),
            orders: Vec::new(),
        }
    }

    /// With a slow centre and a slower one inside it.
    pub fn with_zones(mut self) -> Self {
        self.zones = vec![
            Zone::new([2.0; 2], [8.0; 2], 40.0),
            Zone::new([4.0; 2], [6.5; 2], 20.0),
        ];
        self
    }

    /// In mid-day: most trucks of a first plan are out, one has broken down, and some clients have
    /// cancelled or are new.
    pub fn under_way(mut self) -> Self {
        let (problem, options) = (
            self.problem(),
            Options {
                iterations: Some(0),
                ..Options::default()
            },
        );
        let (mut storage, mut more) = (
            vec![0; Search::words(&problem, &options).unwrap()],
            vec![0; 2_000],
        );
        let mut search = Search::new(&problem, &options, &mut storage).unwrap();
        while search.step(100, 0.0) != Status::Done {}
        let mut timetable = Timetable::new(&problem, &mut more).unwrap();
        let (mut trips, mut orders) = (Vec::new(), vec![Order::default(); self.clients.len()]);
        for (tour, index) in search.best().routes().zip(0..) {
            let stops: Vec<u16> = tour.stops.collect();
            let passages = timetable
                .time(&Run::new(tour.depot, tour.vehicle_type, &stops))
                .unwrap();
            let status = [
                TripStatus::UnderWay,
                TripStatus::UnderWay,
                TripStatus::AtDepot,
                TripStatus::BrokenDown,
            ][usize::from(index) % 4];
            let served = if status == TripStatus::AtDepot {
                0
            } else {
                stops.len() / 3
            };
            let (departed_s, ready_s) = (passages[0].depart_s, passages[served].depart_s);
            trips.push(Trip {
                depot: tour.depot as u16,
                vehicle_type: tour.vehicle_type as u16,
                status,
                departed_s,
                ready_s,
                extra_kg: 0.0,
            });
            for (&client, rank) in stops.iter().zip(0..) {
                let status = match client % 7 {
                    _ if usize::from(rank) < served => OrderStatus::Served,
                    0 => OrderStatus::Cancelled,
                    1 => continue,
                    _ => OrderStatus::Open,
                };
                orders[usize::from(client)] = Order {
                    status,
                    trip: Some(index),
                    rank: Some(rank),
                    ..Order::default()
                };
            }
        }
        (self.trips, self.orders) = (trips, orders);
        self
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
            day: (!self.orders.is_empty()).then(|| Day::new(100.0, &self.trips, &self.orders)),
            ..Problem::new(&self.depots, &self.clients, &self.vehicle_types, travel)
        }
    }
}

/// Lends a plan built by greedy insertion, and storage that is left over.
pub(crate) fn with_plan(
    problem: &Problem,
    compact: bool,
    test: impl for<'a> FnOnce(&mut Context<'a>, &mut Arena<'a>),
) {
    let mut storage = vec![0; 40_000];
    let mut arena = Arena::new(&mut storage);
    let mut context = Context::new(problem, compact, Random::new(7, 0), None, &mut arena);
    arena.check().unwrap();
    let Context {
        plan,
        random,
        seeds,
        ..
    } = &mut context;
    plan.clear();
    seeds.reset(plan, random);
    plan.forget();
    for stop in plan.instance.nodes.stops() {
        plan.serve(stop, random);
    }
    assert!(plan.settle());
    plan.commit();
    test(&mut context, &mut arena);
}

/// The plan's cost by the exact walk. Panics if it breaks a rule.
pub(crate) fn true_cost(plan: &Plan) -> f64 {
    let (problem, fleet) = (&plan.instance.problem, &plan.instance.fleet);
    let mut storage = vec![0; Timetable::words(problem).unwrap()];
    let mut timetable = Timetable::new(problem, &mut storage).unwrap();
    let (mut cost, mut flows, mut trucks, mut visited) = (
        0.0,
        vec![None::<[f64; 2]>; problem.depots.len()],
        [0; 3],
        Vec::new(),
    );
    for slot in plan
        .routes
        .slots()
        .filter(|&slot| plan.route(slot).is_driven())
    {
        let route = plan.route(slot);
        let stops: Vec<u16> = plan
            .routes
            .stops(slot)
            .map(|stop| plan.instance.nodes.client(stop).unwrap() as u16)
            .collect();
        let mut run = Run::new(
            route.depots.start.index(),
            usize::from(fleet.types[route.vehicle]),
            &stops,
        );
        run.trip = fleet
            .fixed_shift(slot)
            .map(|_| usize::from(fleet.trips[slot]));
        let walk = timetable.walk(&run).unwrap();
        walk.broken_rules(|violation| assert!(stops.is_empty(), "a truck {violation}"));
        cost += walk.figures().cost.total();
        let flow = flows[run.depot].get_or_insert_default();
        for (_, client, _) in walk.visits() {
            *flow = [flow[0] + client.delivery_kg, flow[1] + client.pickup_kg];
        }
        trucks[run.vehicle_type] += 1;
        assert!(
            problem.vehicle_types[run.vehicle_type]
                .count
                .is_none_or(|count| trucks[run.vehicle_type] <= count),
            "too many trucks"
        );
        visited.extend(stops);
    }
    for (depot, flow) in flows
        .into_iter()
        .enumerate()
        .filter_map(|(depot, flow)| Some((depot, flow?)))
    {
        assert!(
            flow[0].max(flow[1]) <= problem.depots[depot].capacity_kg + 1e-6,
            "a depot is overloaded"
        );
        cost += crate::rules::depots::opening_cost(problem, depot);
    }
    let visits = visited.len();
    visited.sort_unstable();
    visited.dedup();
    let stops = plan.instance.nodes.stops().len();
    let unserved = plan
        .instance
        .nodes
        .stops()
        .filter(|&stop| plan.routes.slot_of(stop).is_none())
        .count();
    assert_eq!(
        (visited.len(), visits + unserved),
        (visits, stops),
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
