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
