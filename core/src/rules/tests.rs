extern crate std;

use std::string::{String, ToString};

use super::{All, KeptBy, Rule, definitions};
use crate::testing::{Sample, Vec, assert_near, vec};
use crate::{
    Client, Day, Depot, Options, Order, OrderStatus, Problem, Run, Search, Status, Timetable,
    Travel, Trip, TripStatus, VehicleType,
};

#[test]
fn the_search_has_every_rule() {
    for rule in definitions() {
        assert!(
            rule.kept_by != KeptBy::Summaries || All::covers(rule.name),
            "`All` lacks {}",
            rule.name
        );
    }
}

fn broken_rules(problem: &Problem, run: &Run) -> Vec<(&'static str, Option<usize>, String)> {
    let (mut storage, mut broken) = (vec![0; Timetable::words(problem).unwrap()], Vec::new());
    let mut timetable = Timetable::new(problem, &mut storage).unwrap();
    timetable
        .walk(run)
        .unwrap()
        .broken_rules(|it| broken.push((it.rule, it.client, it.to_string())));
    broken
}

#[test]
fn a_route_is_told_each_rule_that_it_breaks() {
    const NO: f64 = f64::INFINITY;
    let depots = [Depot {
        capacity_kg: 11.0,
        window: [0.0, 150.0],
        ..Depot::at([0.0; 2])
    }];
    let clients = [
        Client {
            pickup_kg: 8.0,
            window: [0.0, 90.0],
            ..Client::at([0.0; 2])
        },
        Client {
            pickup_kg: 4.0,
            delivery_kg: 1.0,
            window: [0.0, 100.0],
            ..Client::at([0.0; 2])
        },
    ];
    let vans = [VehicleType {
        max_duration_s: 170.0,
        ..VehicleType::carrying(10.0)
    }];
    let roads = [0.0, 60.0, 60.0, 60.0, 0.0, 60.0, 60.0, NO, 0.0];
    let mut problem = Problem::new(
        &depots,
        &clients,
        &vans,
        Travel::Matrix {
            distances_m: &roads,
            durations_s: &roads,
        },
    );
    assert_eq!(broken_rules(&problem, &Run::new(0, 0, &[0])), []);
    let expected = [
        (
            "depot capacity",
            None,
            "moves 12 kg through a depot that takes 11 kg",
        ),
        ("capacity", Some(1), "carries 12 kg, but may carry 10 kg"),
        (
            "window",
            Some(1),
            "arrives at 120 s, but the window closes at 100 s",
        ),
        (
            "return",
            None,
            "is back at 180 s, but must be back by 150 s",
        ),
        ("duration", None, "takes 180 s, but may take 170 s"),
    ];
    assert_eq!(
        broken_rules(&problem, &Run::new(0, 0, &[0, 1])),
        expected.map(|(rule, client, words)| (rule, client, words.to_string()))
    );
    assert_eq!(
        broken_rules(&problem, &Run::new(0, 0, &[1, 0]))[0],
        ("road", Some(0), "has no road to get there".to_string())
    );

    let trips = [Trip {
        status: TripStatus::UnderWay,
        ..Trip::default()
    }];
    let orders = [
        Order {
            status: OrderStatus::Cancelled,
            ..Order::default()
        },
        Order {
            trip: Some(0),
            ..Order::default()
        },
    ];
    problem.day = Some(Day::new(0.0, &trips, &orders));
    assert_eq!(
        broken_rules(
            &problem,
            &Run {
                trip: Some(0),
                ..Run::new(0, 0, &[1])
            }
        ),
        []
    );
    assert_eq!(
        broken_rules(&problem, &Run::new(0, 0, &[1])),
        [(
            "cargo",
            Some(1),
            "does not have the goods on board".to_string()
        )]
    );
    assert_eq!(
        broken_rules(&problem, &Run::new(0, 0, &[0])),
        [(
            "cargo",
            Some(0),
            "visits a client that is served or cancelled".to_string()
        )]
    );
}

#[test]
fn a_plan_has_its_exact_cost_and_names_whom_it_leaves_out() {
    for seed in 0..20 {
        let mut sample = Sample::new(2 * seed + 1, 20, 3);
        sample.clients[5].delivery_kg = 1e5;
        let sample = if seed % 2 == 0 {
            sample.under_way()
        } else {
            sample
        };
        let (problem, options) = (
            sample.problem(),
            Options {
                iterations: Some(300),
                ..Options::default()
            },
        );
        let (mut storage, mut more) = (
            vec![0; Search::words(&problem, &options).unwrap()],
            vec![0; Timetable::words(&problem).unwrap()],
        );
        let mut search = Search::new(&problem, &options, &mut storage).unwrap();
        while search.step(100, 0.0) != Status::Done {}
        let best = search.best();
        let figures = Timetable::new(&problem, &mut more)
            .unwrap()
            .figures(&best)
            .unwrap();
        assert_near(figures.cost.total(), best.cost(), best.cost());

        let is_wanted = |&client: &usize| {
            problem
                .day
                .is_none_or(|day| day.orders[client].status == OrderStatus::Open)
        };
        let is_visited = |client: usize| {
            best.routes()
                .any(|mut tour| tour.stops.any(|stop| usize::from(stop) == client))
        };
        let left_out: Vec<usize> = (0..20)
            .filter(is_wanted)
            .filter(|&client| !is_visited(client))
            .collect();
        assert!(left_out.contains(&5));
        assert_eq!(best.unserved().collect::<Vec<_>>(), left_out);
    }
}

#[test]
#[cfg(feature = "extras")]
fn a_day_with_a_price_on_service_is_not_replayed() {
    let sample = Sample::new(1, 3, 1);
    let is_replayed = |service_per_min| {
        let mut problem = sample.problem();
        problem.prices.service_per_min = service_per_min;
        let mut storage = vec![0; Timetable::words(&problem).unwrap()];
        let timetable = Timetable::new(&problem, &mut storage).unwrap();
        timetable
            .replay(&Run::new(0, 0, &[]), &[], &mut crate::Figures::default())
            .is_ok()
    };
    assert!(is_replayed(0.0) && !is_replayed(1.0));
}

#[test]
fn lanes_do_not_stand_in_for_the_walk_where_a_visit_is_tried_again() {
    let (sample, periods) = (Sample::new(3, 201, 1), [crate::Period::new(3600.0, 0.7)]);
    let mut rules = vec![crate::ClientRules::default(); sample.clients.len()];
    let has_lanes = |client_rules: &[crate::ClientRules]| {
        let speed_profile = crate::SpeedProfile::new(&periods);
        super::traffic::has_lanes(&Problem {
            speed_profile,
            client_rules,
            ..sample.problem()
        })
    };
    assert!(has_lanes(&rules));
    rules[0].retry_s = 5000.0;
    assert!(!has_lanes(&rules));
}
