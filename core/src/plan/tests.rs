use crate::search::moves::{Move, Operator};
use crate::testing::{Sample, assert_near, true_cost, with_plan};

#[test]
fn the_price_of_a_place_is_what_a_full_evaluation_adds() {
    let mut priced = 0;
    for seed in 0..60 {
        with_plan(
            &Sample::new(seed, 24, 3).problem(),
            true,
            |plan, random, _| {
                for client in plan.instance.clients() {
                    let Some(slot) = plan.routes.route_of(client) else {
                        continue;
                    };
                    plan.detach(client);
                    plan.reprice_all(slot);
                    if let (true, Some(place)) =
                        (plan.settle(), plan.cheapest_place(client, random))
                    {
                        let before = true_cost(plan);
                        plan.place(client, place);
                        assert!(plan.settle());
                        assert_near(f64::from(place.cost), true_cost(plan) - before, before);
                        priced += 1;
                    }
                    plan.rollback();
                }
            },
        );
    }
    assert!(priced > 1000, "only {priced} places were priced");
}

#[test]
fn the_running_cost_survives_every_move_whether_kept_or_undone() {
    let mut kept = [0; Operator::ALL.len()];
    for seed in 0..60 {
        with_plan(
            &Sample::new(seed, 24, 3).problem(),
            true,
            |plan, random, _| {
                for index in (0..kept.len()).cycle().take(210).filter(|&index| {
                    seed.is_multiple_of(2) || Operator::ALL[index].0 != Operator::Graft
                }) {
                    let before = plan.score();
                    if Move::new(plan, random, &mut [0; 24])
                        .apply(Operator::ALL[index].0, f64::INFINITY)
                        && plan.settle()
                        && random.chance(0.5)
                    {
                        plan.commit();
                        kept[index] += 1;
                    } else {
                        plan.rollback();
                        assert!(plan.score() == before);
                    }
                    assert_near(plan.score().cost, true_cost(plan), before.cost);
                }
            },
        );
    }
    assert!(
        Operator::ALL
            .iter()
            .zip(kept)
            .all(|(operator, count)| count > 20 || operator.0 == Operator::Balance),
        "some move was hardly tested: {kept:?}"
    );
}

#[test]
fn a_record_holds_the_best_plan_although_only_changed_routes_are_copied() {
    for seed in 0..30 {
        with_plan(
            &Sample::new(seed, 24, 3).problem(),
            true,
            |plan, random, _| {
                let mut best = plan.score();
                for _ in 0..200 {
                    if Move::new(plan, random, &mut [0; 24]).apply(Operator::Strings, f64::INFINITY)
                        && plan.settle()
                    {
                        plan.commit();
                        best = if plan.score().beats(&best) {
                            plan.score()
                        } else {
                            best
                        };
                    } else {
                        plan.rollback();
                    }
                }
                let record = plan.record.to_vec();
                plan.load(&record);
                assert_eq!(plan.score().unserved, best.unserved);
                // Loading picks each vehicle type again, and may find one that has come free.
                assert!(true_cost(plan) <= best.cost * (1.0 + 1e-5) && plan.recorded() == best);
            },
        );
    }
}

#[test]
fn overload_is_counted_as_a_walk_finds_it_and_never_recorded() {
    let mut overloaded = 0;
    for seed in 0..40 {
        with_plan(
            &Sample::new(seed, 24, 3).problem(),
            false,
            |plan, random, _| {
                plan.price_overload(Some([1e-3 * plan.instance.kg_per_unit; 2]));
                plan.rules.leeway = plan.instance.largest_capacity / 2;
                for (operator, _) in Operator::ALL.into_iter().cycle().take(200) {
                    let complete =
                        Move::new(plan, random, &mut [0; 24]).apply(operator, f64::INFINITY);
                    if complete && plan.settle() && random.chance(0.5) {
                        plan.commit();
                    } else {
                        plan.rollback();
                    }
                    let excess = |slot: usize| {
                        let route = &plan.routes.routes[slot];
                        let mut load = route.delivery;
                        let peak = plan.routes.stops(slot).fold(load, |peak, stop| {
                            load += plan.instance.sites[stop].pickup
                                - plan.instance.sites[stop].delivery;
                            peak.max(load)
                        });
                        (peak - plan.instance.vehicles[usize::from(route.vehicle)].capacity).max(0)
                    };
                    let (totals, walked) =
                        (plan.routes.totals, plan.routes.live().map(excess).sum());
                    assert_eq!(totals.overload[1], walked);
                    assert_eq!(usize::from(totals.routes), plan.routes.live().count());
                    overloaded += usize::from(walked > 0);
                }
                let (record, best) = (plan.record.to_vec(), plan.recorded());
                plan.load(&record);
                assert_eq!(plan.score().unserved, best.unserved);
                assert!(true_cost(plan) <= best.cost * (1.0 + 1e-5));
            },
        );
    }
    assert!(overloaded > 500, "only {overloaded} plans were overloaded");
}
