use super::plan::Plan;

use super::record::Record;
use crate::search::context::Context;
use crate::search::operators::operator::Operator;
use crate::testing::{Sample, Vec, assert_near, true_cost, vec, with_plan};
use crate::units::{Id, Load};
use crate::{
    Client, Day, Depot, Order, Problem, Run, Straight, Timetable, Travel, Trip, VehicleType,
};

/// Odd seeds have straight lines, where a truck that is out always has a road home.
fn days() -> impl Iterator<Item = Sample> {
    (0..40).map(|seed| Sample::new(2 * seed + 1, 30, 3).under_way())
}

/// Takes each stop off in turn, and compares the price of its best place with the exact walk.
fn price_every_stop(Context { plan, random, .. }: &mut Context) -> usize {
    let mut priced = 0;
    for stop in plan.instance.nodes.stops() {
        let Some(slot) = plan.routes.slot_of(stop) else {
            continue;
        };
        plan.detach(stop);
        plan.reprice(slot);
        if let (true, Some(insertion)) = (
            plan.settle(),
            plan.cheapest_insertion(stop, f32::MAX, random),
        ) {
            let before = true_cost(plan);
            plan.insert(stop, insertion.position);
            assert!(plan.settle());
            assert_near(f64::from(insertion.cost), true_cost(plan) - before, before);
            priced += 1;
        }
        plan.rollback();
    }
    priced
}

/// Applies every operator in turn, keeps half of the moves, and returns how many of each it kept.
fn shake(
    context: &mut Context,
    moves: usize,
    mut inspect: impl FnMut(&Plan),
) -> [usize; Operator::ALL.len()] {
    let mut kept = [0; Operator::ALL.len()];
    for (index, (operator, _)) in Operator::ALL.into_iter().enumerate().cycle().take(moves) {
        let before = context.plan.score();
        if operator.apply(context, f64::INFINITY)
            && context.plan.settle()
            && context.random.chance(0.5)
        {
            context.plan.commit();
            kept[index] += 1;
        } else {
            context.plan.rollback();
            assert!(context.plan.score() == before);
        }
        inspect(&context.plan);
    }
    kept
}

fn assert_exact(plan: &Plan) {
    assert_near(plan.score().cost, true_cost(plan), plan.score().cost);
}

#[test]
fn the_price_of_a_place_is_what_the_exact_walk_adds() {
    let mut priced = 0;
    for seed in 0..120 {
        with_plan(
            &Sample::new(seed, 24, 3).problem(),
            seed % 4 > 1,
            |context, _| priced += price_every_stop(context),
        );
    }
    assert!(priced > 2000, "only {priced} places were priced");
}

#[test]
fn in_mid_day_prices_are_exact_too() {
    let (mut priced, mut on_trucks) = (0, 0);
    for sample in days() {
        with_plan(&sample.problem(), false, |context, _| {
            priced += price_every_stop(context);
            shake(context, 100, assert_exact);
            on_trucks += context
                .plan
                .instance
                .fleet
                .trucks_out()
                .map(|(slot, _)| context.plan.route(slot).len())
                .sum::<usize>();
        });
    }
    assert!(
        priced > 400 && on_trucks > 200,
        "{priced} places, {on_trucks} stops on trucks that are out"
    );
}

#[test]
fn the_running_cost_survives_every_move_whether_kept_or_undone() {
    let mut kept = [0; Operator::ALL.len()];
    for seed in 0..60 {
        with_plan(&Sample::new(seed, 24, 3).problem(), false, |context, _| {
            for (sum, count) in kept.iter_mut().zip(shake(context, 210, assert_exact)) {
                *sum += count;
            }
        });
    }
    // Those need an overloaded depot or an unserved stop, which these plans may not have.
    let is_tested = |(&(operator, _), count): (&(Operator, _), usize)| {
        count > 20
            || matches!(
                operator,
                Operator::BalanceDepots | Operator::Evict | Operator::Squeeze
            )
    };
    assert!(
        Operator::ALL.iter().zip(kept).all(is_tested),
        "some move was hardly tested: {kept:?}"
    );
}

#[test]
fn long_routes_keep_their_summaries_right() {
    for seed in 0..12 {
        let mut sample = Sample::new(2 * seed + 1, 90, 1);
        sample.depots[0] = Depot::at([5.0; 2]);
        sample.vehicle_types.truncate(1);
        (
            sample.vehicle_types[0].capacity_kg,
            sample.vehicle_types[0].fixed_cost,
        ) = (35e3, 100.0);
        sample
            .clients
            .iter_mut()
            .for_each(|client| client.window[1] += 4e4);
        with_plan(&sample.problem(), false, |context, _| {
            assert!(
                context
                    .plan
                    .routes
                    .with_stops()
                    .any(|slot| context.plan.route(slot).len() > 40)
            );
            shake(context, 200, assert_exact);
        });
    }
}

#[test]
fn with_zones_a_very_small_problem_is_priced_on_exact_paths() {
    for seed in 0..30 {
        with_plan(
            &Sample::new(seed, 8, 2).with_zones().problem(),
            false,
            |context, _| _ = shake(context, 60, assert_exact),
        );
    }
}

/// The search has one path for each pair, where the walk may find a cheaper one for the truck at hand.
#[test]
fn with_zones_a_plan_keeps_every_rule_and_costs_no_more_than_the_search_thinks() {
    for seed in 0..24 {
        let (sample, compact) = (Sample::new(seed, 24, 3).with_zones(), seed % 2 == 1);
        let problem = sample.problem();
        let most_saved = if problem.has_time_limits() {
            0.12
        } else {
            0.005
        };
        with_plan(&problem, compact, |context, _| {
            shake(context, 40, |plan| {
                let saved = 1.0 - true_cost(plan) / plan.score().cost;
                assert!(
                    (-0.005..most_saved).contains(&saved),
                    "seed {seed}: {saved}"
                );
            });
        });
    }
}

#[test]
fn a_record_holds_the_best_plan_although_only_changes_are_copied() {
    for seed in 0..30 {
        with_plan(&Sample::new(seed, 24, 3).problem(), false, |context, _| {
            let mut best = context.plan.score();
            shake(context, 200, |plan| {
                best = if plan.score().beats(&best) {
                    plan.score()
                } else {
                    best
                }
            });
            let (plan, words) = (&mut context.plan, &mut Vec::new());
            words.extend(plan.record().0);
            let left_out = plan
                .instance
                .nodes
                .stops()
                .filter(|&stop| !Record(words).serves(stop))
                .count();
            plan.load(Record(words));
            assert_eq!(
                [plan.score().shortfall, left_out as u64],
                [best.shortfall; 2]
            );
            // Loading picks each vehicle again, and may find one that has come free.
            assert!(true_cost(plan) <= best.cost * (1.0 + 1e-5) && plan.record().score() == best);
        });
    }
}

#[test]
fn excess_load_is_counted_as_a_walk_finds_it_and_never_recorded() {
    let mut overloaded = 0;
    for seed in 0..40 {
        let sample = Sample::new(seed, 24, 3);
        let problem = sample.problem();
        let mut storage = vec![0; Timetable::words(&problem).unwrap()];
        let mut timetable = Timetable::new(&problem, &mut storage).unwrap();
        with_plan(&problem, false, |context, _| {
            let (price, half) = (
                1e-3 * context.plan.instance.load.unit,
                context.plan.instance.load.amount(2e3),
            );
            let policy = &mut context.plan.policy;
            (
                policy.depot_price,
                policy.vehicle_price,
                policy.leeway,
                policy.most_excess,
            ) = (Some(price), Some(price), half, half);
            shake(context, 200, |plan| {
                let mut walked_kg = 0.0;
                for slot in plan.routes.with_stops() {
                    let stops: Vec<u16> = plan
                        .routes
                        .stops(slot)
                        .map(|stop| plan.instance.nodes.client(stop).unwrap() as u16)
                        .collect();
                    let vehicle_type =
                        usize::from(plan.instance.fleet.types[plan.route(slot).vehicle]);
                    let peak_kg = timetable
                        .walk(&Run::new(
                            plan.route(slot).depots.start.index(),
                            vehicle_type,
                            &stops,
                        ))
                        .unwrap()
                        .figures()
                        .peak_kg;
                    walked_kg +=
                        (peak_kg - problem.vehicle_types[vehicle_type].capacity_kg).max(0.0);
                }
                let totals = &plan.routes.totals;
                assert_near(
                    f64::from(totals.excess.vehicle.to_f32() * plan.instance.load.unit),
                    walked_kg,
                    1e3,
                );
                assert_eq!(totals.routes, plan.routes.with_stops().count());
                overloaded += usize::from(totals.excess.vehicle > Load::ZERO);
            });
            let (words, best) = (
                context.plan.record().0.to_vec(),
                context.plan.record().score(),
            );
            context.plan.load(Record(&words));
            assert_eq!(context.plan.score().shortfall, best.shortfall);
            assert!(true_cost(&context.plan) <= best.cost * (1.0 + 1e-5));
        });
    }
    assert!(overloaded > 500, "only {overloaded} plans were overloaded");
}

#[test]
fn each_stop_that_moves_costs_the_price_of_a_change() {
    let (depots, vans) = ([Depot::at([0.0; 2])], [VehicleType::carrying(1.0)]);
    let clients = [Client::at([0.0; 2]); 5];
    let orders = [0, 1, 2, 3, 4].map(|rank| Order {
        trip: Some(0),
        rank: Some(rank),
        ..Order::default()
    });
    let trips = [Trip::default()];
    let day = Some(Day {
        change_cost: 10.0,
        ..Day::new(0.0, &trips, &orders)
    });
    let problem = Problem {
        day,
        ..Problem::new(
            &depots,
            &clients,
            &vans,
            Travel::Straight(Straight::at(60.0)),
        )
    };
    with_plan(&problem, false, |Context { plan, .. }, _| {
        let routes: [(&[&[usize]], f64); 4] = [
            (&[&[0, 1, 2, 3, 4]], 0.0),
            (&[&[1, 2, 3, 4, 0]], 10.0),
            (&[&[4, 3, 2, 1, 0]], 40.0),
            (&[&[0, 2, 4], &[1, 3]], 20.0),
        ];
        for (routes, cost) in routes {
            plan.clear();
            for (slot, clients) in routes.iter().enumerate() {
                let stops = plan.instance.nodes.of_client;
                plan.replace(
                    Id::new(slot),
                    Id::new(0),
                    clients.iter().map(|&client| stops[client]),
                );
            }
            assert!(plan.settle());
            assert_eq!(plan.score().cost, cost, "{routes:?}");
        }
    });
}
