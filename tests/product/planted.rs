//! Problems of 30 to 60 clients with a planted optimum, large enough for the search that real ones get.

mod trips;

use greenhaul::{Plan, Settings, State};
use serde_json::{Value, json};

use crate::support::*;
use trips::{Point, Trip, Way, day, km, named, shuffle, split, spokes, there_and_back, towards};

const ITERATIONS: u64 = 15_000;
/// A plan within this share of the optimum is the optimum, but for rounding.
const ROUNDING: f64 = 1e-5;
/// The share above the optimum that a run may end at, if few do.
const MARGIN: f64 = 0.01;

struct Planted {
    optimum: f64,
    search: Box<dyn Fn(&Settings) -> Plan>,
}

impl Planted {
    fn new(given: &Value, optimum: f64) -> Self {
        assert!((30..=60).contains(&items(&given["clients"]).len()));
        let problem = problem(given);
        Self {
            optimum,
            search: Box::new(move |settings| greenhaul::solve(&problem, settings).unwrap()),
        }
    }

    /// The share above the optimum. Infinite if a client is unserved.
    fn gap(&self, iterations: u64, seed: u64) -> f64 {
        let mut settings = counted(iterations);
        settings.seed = seed;
        let plan = (self.search)(&settings);
        if !plan.unserved.is_empty() {
            return f64::INFINITY;
        }
        let gap = plan.cost.total / self.optimum - 1.0;
        assert!(gap > -ROUNDING, "seed {seed} beats the optimum: {gap}");
        gap
    }
}

/// On seeded problems, the first plan mostly misses the optimum and the search mostly finds it.
#[track_caller]
fn is_found(plant: fn(&mut Dice) -> Planted) {
    let seeds = std::env::var("PLANTED_SEEDS").map_or(6, |seeds| seeds.parse().unwrap());
    let (first, last): (Vec<f64>, Vec<f64>) = (1..=seeds)
        .map(|seed| {
            let planted = plant(&mut Dice::new(seed));
            (planted.gap(0, seed), planted.gap(ITERATIONS, seed))
        })
        .unzip();
    println!("gaps of the first plans: {first:.4?}\ngaps after the search: {last:.4?}");
    let misses = |gaps: &[f64]| gaps.iter().filter(|&&gap| gap > ROUNDING).count();
    assert!(
        2 * misses(&first) > first.len(),
        "the problems are too easy"
    );
    assert!(3 * misses(&last) <= last.len(), "too few reach the optimum");
    assert!(last.iter().all(|&gap| gap < MARGIN), "one is far off");
}

/// A trip that fills a truck of 20 kg. Its far client takes more than half, so no two share one.
fn full_trip(way: &Way, drops: usize, home_kg: &[usize], dice: &mut Dice) -> Trip {
    let far_kg = dice.roll(11, 13);
    Trip::new(way, &split(20 - far_kg, drops, dice), far_kg, home_kg, dice)
}

fn route(id: &str, vehicle_type: &str, clients: &[Value]) -> Value {
    let stop = |client: &Value| json!({"client": client["id"]});
    let stops: Value = clients.iter().map(stop).collect();
    json!({"id": id, "depot": "D", "vehicle_type": vehicle_type, "stops": stops})
}

fn plan(routes: Vec<Value>) -> Plan {
    Plan::parse("plan", json!({"routes": routes}).to_string().as_bytes()).unwrap()
}

#[test]
fn trucks_are_filled_to_the_last_kg() {
    is_found(|dice| {
        let ways = spokes(4, 3, dice);
        let trips = ways.iter().map(|way| full_trip(way, 3, &[], dice));
        Planted::new(
            &day(&named(trips.collect(), dice), 20),
            there_and_back(&ways),
        )
    });
}

#[test]
fn trucks_leave_full_and_come_home_full_of_pickups() {
    is_found(|dice| {
        let ways = spokes(4, 2, dice);
        let trips = ways
            .iter()
            .map(|way| full_trip(way, 2, &split(20, 4, dice), dice));
        Planted::new(
            &day(&named(trips.collect(), dice), 20),
            there_and_back(&ways),
        )
    });
}

#[test]
fn windows_of_a_few_minutes_are_met_without_a_detour() {
    is_found(|dice| {
        let ways = spokes(3, 3, dice);
        let trips = ways
            .iter()
            .map(|way| Trip::new(way, &[1; 3], 1, &[1; 2], dice).timed(dice));
        Planted::new(
            &day(&named(trips.collect(), dice), 100),
            there_and_back(&ways),
        )
    });
}

/// Trying every set of depots for the far clients alone gives the bound, and the trips are laid on
/// the best set. Its depots hold just their trips' goods.
#[test]
fn the_best_of_a_thousand_depot_sets_is_opened() {
    is_found(|dice| {
        let mut place = |_| [(); 2].map(|()| dice.roll(0, 600) as f64 / 10.0);
        let sites: Vec<Point> = (0..10).map(&mut place).collect();
        let far: Vec<Point> = (0..14).map(&mut place).collect();
        let opening: Vec<f64> = sites.iter().map(|_| dice.roll(35, 50) as f64).collect();
        let open = |set: usize| (0..sites.len()).filter(move |depot| set >> depot & 1 == 1);
        let nearest = |set: usize, to: Point| {
            open(set)
                .min_by(|&a, &b| km(sites[a], to).total_cmp(&km(sites[b], to)))
                .unwrap()
        };
        let bound = |set: usize| {
            let drives = far.iter().map(|&to| 2.0 * km(sites[nearest(set, to)], to));
            drives.chain(open(set).map(|at| opening[at])).sum::<f64>()
        };
        let best = (1..1 << sites.len())
            .min_by(|&a, &b| bound(a).total_cmp(&bound(b)))
            .unwrap();

        let trips = far
            .iter()
            .map(|&to| full_trip(&Way(vec![sites[nearest(best, to)], to]), 2, &[], dice));
        let mut given = day(&named(trips.collect(), dice), 20);
        let depot = |at: usize| {
            let trucks = match far.iter().filter(|&&to| nearest(best, to) == at).count() {
                0 => dice.roll(3, 6),
                planted => planted,
            };
            let [x, y] = sites[at];
            json!({"id": format!("D{at}"), "x": x, "y": y, "opening_cost": opening[at], "capacity_kg": 20 * trucks})
        };
        given["depots"] = (0..sites.len()).map(depot).collect();
        Planted::new(&given, bound(best))
    });
}

/// A larger type costs more and burns more, and each trip has the smallest that its far client
/// allows. A kg burns the same on every type, and none rides further than its direct distance.
#[test]
fn a_mixed_fleet_burns_the_least_fuel() {
    // Preset, fixed cost, capacity, and a load too large for the type before; loads in 250 kg.
    const FLEET: [(&str, usize, usize, usize); 3] =
        [("L1", 40, 16, 6), ("L2", 50, 30, 17), ("M", 65, 50, 34)];
    is_found(|dice| {
        let ways = spokes(3, 3, dice);
        let trips = ways.iter().zip(FLEET.iter().cycle()).map(|(way, vehicle)| {
            let &(_, _, capacity, far) = vehicle;
            let [out, home] = [(capacity - far, 3), (capacity / 2, 1)].map(|(total, parts)| {
                let loads = split(total, parts, dice);
                loads.iter().map(|load| 250 * load).collect::<Vec<_>>()
            });
            Trip::new(way, &out, 250 * far, &home, dice).far_at_noon()
        });
        let routes = named(trips.collect(), dice);
        let mut given = day(&routes, 0);
        given["prices"] = json!({"fuel_per_l": 1.7, "co2_per_kg": 0.1});
        given["vehicle_types"] =
            json!(FLEET.map(|(id, cost, ..)| json!({"id": id, "preset": id, "fixed_cost": cost})));
        let planted = routes
            .iter()
            .enumerate()
            .map(|(at, clients)| route(&format!("R{at}"), FLEET[at % 3].0, clients));
        let verdict = greenhaul::check(&problem(&given), &plan(planted.collect())).unwrap();
        assert_eq!(verdict.broken, [""; 0]);
        Planted::new(&given, verdict.cost.total)
    });
}

/// Every plan leaves each client once, and the depot once for each of at least six full trucks.
/// The planted routes take the shortest road out of each client, and the six shortest out of the depot.
#[test]
fn one_way_roads_of_a_matrix_are_followed() {
    const ROUTES: usize = 6;
    const STOPS: usize = 7;
    is_found(|dice| {
        // The depot is site 0, and each route has a sector around it.
        let mut order: Vec<usize> = (1..=ROUTES * STOPS).collect();
        shuffle(&mut order, dice);
        let mut places = vec![[0.0; 2]; order.len() + 1];
        let (mut clients, mut planted) = (vec![Value::Null; order.len()], Vec::new());
        for (sector, stops) in order.chunks(STOPS).enumerate() {
            for (at, (&site, kg)) in stops.iter().zip(split(30, STOPS, dice)).enumerate() {
                places[site] = towards(60 * sector + 9 * at, dice.roll(8, 16));
                clients[site - 1] = json!({"id": format!("c{site}"), "delivery_kg": kg});
            }
            let tour = [&[0], stops, &[0]].concat();
            planted.extend(tour.windows(2).map(|leg| (leg[0], leg[1])));
        }
        let direct_m = |(from, to): (usize, usize)| (km(places[from], places[to]) * 1e3) as usize;
        let mut road = |from: usize, to: usize| {
            if from == to || planted.contains(&(from, to)) {
                return Some(direct_m((from, to)));
            }
            let out = planted.iter().filter(|leg| leg.0 == from);
            let least = out.map(|&leg| direct_m(leg)).max().unwrap();
            let missing = from != 0 && to != 0 && dice.percent(15);
            (!missing).then(|| direct_m((from, to)).max(least) + dice.roll(100, 2000))
        };
        let roads: Vec<Vec<_>> = (0..places.len())
            .map(|from| (0..places.len()).map(|to| road(from, to)).collect())
            .collect();
        let seconds: Vec<Vec<_>> = roads
            .iter()
            .map(|row| row.iter().map(|road| road.map(|m| m / 15)).collect())
            .collect();
        let mut given = plane(json!(clients));
        given["vehicle_types"][0]["capacity_kg"] = json!(30);
        given["depots"] = json!([{"id": "D"}]);
        given["travel"] = json!({"kind": "matrix", "distances_m": roads, "durations_s": seconds});
        let metres: usize = planted.iter().copied().map(direct_m).sum();
        Planted::new(&given, metres as f64 / 1e3)
    });
}

/// Only time has a price. Crossing the zone loses 20 minutes, and going round it at most 6.
#[test]
fn trucks_go_round_a_slow_zone() {
    is_found(|dice| {
        let way = |side: f64| {
            let (x, y) = (dice.roll(8, 25) as f64, side * dice.roll(1, 8) as f64);
            Way(vec![[0.0; 2], [0.0, 3.0 * side], [x, 3.0 * side], [x, y]])
        };
        let ways = [1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 1.0, -1.0].map(way);
        let trips = ways
            .iter()
            .map(|way| full_trip(way, 3, &[5], dice).timed(dice));
        let mut given = day(&named(trips.collect(), dice), 20);
        given["prices"] = json!({"duration_per_min": 1});
        given["travel"] = json!({"kind": "zones", "speed_kmh": 60, "zones": [{"min": [1, -3], "max": [5, 3], "speed_kmh": 10}]});
        let clients = items(&given["clients"]).iter();
        let service_s: f64 = clients.map(|client| number(&client["service_s"])).sum();
        Planted::new(&given, there_and_back(&ways) + service_s / 60.0)
    });
}

/// Every truck has served one stop and has its far client's goods on board, with its other stops in
/// any order. A stop off the road is cancelled, and new pickups come that fill every truck.
#[test]
fn a_replan_fits_new_pickups_into_the_trucks_on_the_road() {
    is_found(|dice| {
        let ways = spokes(4, 2, dice);
        let trips = ways
            .iter()
            .map(|way| full_trip(way, 3, &split(20, 3, dice), dice));
        let mut routes = named(trips.collect(), dice);
        let new_clients: Vec<Value> = routes
            .iter_mut()
            .flat_map(|stops| stops.split_off(4))
            .collect();
        routes[0].push(json!({"id": "cancelled", "x": -9, "y": -9}));
        let (mut morning, mut trucks) = (Vec::new(), Vec::new());
        for (at, stops) in routes.iter_mut().enumerate() {
            let id = format!("R{at}");
            shuffle(&mut stops[1..], dice);
            morning.push(route(&id, "van", stops));
            trucks.push(json!({"id": id, "served": [stops[0]["id"]]}));
        }
        let state = json!({"now": 3600, "routes": trucks, "cancelled": ["cancelled"], "new_clients": new_clients});
        let state = State::parse("state", state.to_string().as_bytes()).unwrap();
        let (problem, morning) = (problem(&day(&routes, 20)), plan(morning));
        Planted {
            optimum: there_and_back(&ways),
            search: Box::new(move |settings| {
                let mut settings = settings.clone();
                settings.change_cost = Some(0.0);
                greenhaul::replan(&problem, &morning, &state, &settings).unwrap()
            }),
        }
    });
}
