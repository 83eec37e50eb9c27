use super::QuickWalk;
use crate::arena::Arena;
use crate::instance::Instance;
use crate::random::Random;
use crate::testing::{Sample, Vec, assert_near, vec};
use crate::units::{DepotId, Id, Node};
use crate::{
    ClientRules, End, List, Problem, RequiredBreak, RoadProfiles, Run, Shipment, Timetable,
    VehicleRules, VisitTime,
};

const CLIENTS: usize = 8;

/// The side tables of a problem with every rule that the quick walk takes.
struct Tables {
    clients: Vec<ClientRules>,
    vehicles: Vec<VehicleRules>,
    roads: [Vec<f64>; 3],
    times: Vec<VisitTime>,
    breaks: Vec<RequiredBreak>,
}

impl Tables {
    fn new(sample: &Sample, random: &mut Random) -> Self {
        let (types, cells) = (sample.vehicle_types.len(), sample.matrix[0].len());
        let mut draw = |low: f32, high: f32| f64::from(random.between(low, high));
        let clients = Vec::from_iter(sample.clients.iter().map(|client| {
            let later = [client.window[1] + 500.0, client.window[1] + 3e3];
            ClientRules {
                delivery: [draw(0.0, 2.0), 0.0, 0.0, 0.0],
                pickup: [draw(0.0, 2.0), 0.0, 0.0, 0.0],
                later_windows: List::gathered(
                    [later].into_iter().filter(|later| later[0].is_finite()),
                ),
                skills: u64::from(draw(0.0, 1.0) < 0.1),
                setup_s: 100.0,
                location: Some(draw(0.0, 3.0) as u32),
                ..ClientRules::NONE
            }
        }));
        let vehicle = |index: usize| VehicleRules {
            end: [End::Home, End::Open, End::Depot(1)][index],
            capacity: [draw(3.0, 9.0); 4],
            skills: index as u64 % 2,
            max_distance_km: draw(15.0, 60.0),
            max_driving_s: draw(1e3, 6e3),
            max_stops: Some(5),
            speed_factor: draw(0.7, 1.4),
            road_profile: Some(0).filter(|_| cells > 0 && index != 1),
            tolls: Some(0).filter(|_| cells > 0 && index != 2),
            ..VehicleRules::NONE
        };
        let vehicles = (0..types).map(vehicle).collect();
        let roads = [9e3, 700.0, 5.0].map(|most| (0..cells).map(|_| draw(1.0, most)).collect());
        let times = (0..types * CLIENTS)
            .map(|_| VisitTime::new(draw(0.0, 90.0), draw(0.0, 200.0)))
            .collect();
        let required = |index: usize| {
            let opens = draw(0.0, 3e3) + 2e3 * (index % 2) as f64;
            RequiredBreak {
                windows: List::gathered(
                    [[opens, opens + 300.0], [opens + 2e3, opens + 2.2e3]].into_iter(),
                ),
                max_load_kg: if draw(0.0, 1.0) < 0.5 {
                    draw(500.0, 3e3)
                } else {
                    f64::INFINITY
                },
                ..RequiredBreak::new(index / 2, draw(0.0, 900.0))
            }
        };
        Self {
            clients,
            vehicles,
            roads,
            times,
            breaks: (0..types).map(required).collect(),
        }
    }
}

#[test]
fn it_gives_the_exact_walks_verdict_and_cost() {
    let mut verdicts = [0; 2];
    for seed in 0..200 {
        let (mut sample, mut random) = (Sample::new(seed, CLIENTS, 2), Random::new(seed, 1));
        sample
            .vehicle_types
            .iter_mut()
            .for_each(|vehicle| vehicle.max_duration_s = f64::INFINITY);
        sample.depots[0].location = Some(0);
        let (tables, shipments) = (
            Tables::new(&sample, &mut random),
            [Shipment::new(0, 1, 900.0)],
        );
        let mut problem = Problem {
            client_rules: &tables.clients,
            vehicle_rules: &tables.vehicles,
            shipments: &shipments,
            road_profiles: RoadProfiles::new(&tables.roads[0], &tables.roads[1]),
            tolls: &tables.roads[2],
            visit_times: if seed % 5 < 3 { &tables.times } else { &[] },
            required_breaks: &tables.breaks,
            ..sample.problem()
        };
        (
            problem.prices.wait_per_min,
            problem.prices.duration_per_min,
            problem.prices.service_per_min,
        ) = (0.0, 0.0, 0.4);
        let (mut storage, mut more) = (
            vec![0; 20_000],
            vec![0; Timetable::words(&problem).unwrap()],
        );
        let (mut arena, mut timetable) = (
            Arena::new(&mut storage),
            Timetable::new(&problem, &mut more).unwrap(),
        );
        let instance = Instance::new(&problem, false, &mut arena);
        let mut quick = QuickWalk::new(&instance, false, &mut arena).unwrap();
        assert!(quick.is_exact);
        let mut stops: Vec<Node> = instance.nodes.stops().collect();
        for shift in (0..40).flat_map(|round| instance.fleet.shifts_at(DepotId::new(round % 2))) {
            random.shuffle(&mut stops);
            let (route, vehicle) = (
                &stops[..1 + random.below(6)],
                instance.fleet.shifts[shift].vehicles.iter().next().unwrap(),
            );
            let clients = Vec::from_iter(
                route
                    .iter()
                    .map(|&stop| instance.nodes.client(stop).unwrap() as u32),
            );
            let run = Run::wide(
                instance.fleet.exact[shift].depot.into(),
                instance.fleet.types[vehicle].into(),
                &clients,
            );
            let (walk, mut is_feasible) = (timetable.walk(&run).unwrap(), true);
            // The ledger of depots sees to their capacities.
            walk.broken_rules(|violation| is_feasible &= violation.rule == "depot capacity");
            let found = quick
                .set_route(&instance, route.iter().copied())
                .then(|| quick.cost(&instance, shift, vehicle).ok())
                .flatten();
            assert_eq!(found.is_some(), is_feasible, "seed {seed}: {clients:?}");
            let cost = walk.figures().cost;
            found
                .into_iter()
                .for_each(|found| assert_near(found, cost.total() - cost.vehicles, 1.0));
            verdicts[usize::from(is_feasible)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 3_000), "{verdicts:?}");
}
