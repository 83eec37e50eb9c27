//! Greedy insertion of the removed stops, in one of several orders (Christiaens and Vanden Berghe 2020).

use super::ruin::Ruin;
use crate::parameters::recreate::{
    FLOOR_QUANTILE, FLOOR_STEP, LIGHTEST_FIRST_CHANCE, ORDER_WEIGHTS, WINDOW_ORDER_WEIGHTS,
};
use crate::parameters::ruin::MOST_REMOVED;
use crate::parameters::service::{BOLD_CHANCE, IMPORTANT_FIRST_CHANCE, MOST_BOLDNESS};
use crate::random::Random;
use crate::search::context::Context;
use crate::solution::plan::Plan;
use crate::solution::routes::Routes;
use crate::units::{Node, SortKey};

/// In the order of their weights.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    Random,
    Heaviest,
    Furthest,
    Nearest,
    NarrowestWindow,
    EarliestOpening,
    LatestClosing,
}

/// Returns false if it gave up, as the plan would cost more than `ceiling` or serve fewer.
pub(super) fn recreate(context: &mut Context, ruin: &mut Ruin, ceiling: f64) -> bool {
    let Context {
        plan,
        random,
        floors,
        ..
    } = context;
    sort(plan, random, &mut ruin.removed);
    if floors.is_empty() || plan.routes.committed.shortfall > 0 || plan.routes.losses.has_optional {
        return serve_those_worth_it(plan, random, &mut ruin.removed);
    }
    let stops = ruin.removed.iter().map(|key| key.id::<Node>());
    let mut to_come: f32 = stops.clone().map(|stop| floors[stop]).sum();
    for stop in stops {
        let floor = &mut floors[stop];
        to_come -= *floor;
        let allowed = (ceiling - plan.penalised(&plan.routes.totals)) as f32 - to_come;
        let insertion = plan.cheapest_insertion(stop, allowed.max(*floor).min(f32::MAX), random);
        // A stochastic approximation of the quantile (Robbins and Monro 1951).
        let is_below = insertion.is_some_and(|insertion| insertion.cost <= *floor);
        *floor += plan.policy.short_leg * FLOOR_STEP * (FLOOR_QUANTILE - f32::from(is_below));
        if insertion
            .filter(|insertion| insertion.cost <= allowed)
            .and_then(|insertion| plan.insert(stop, insertion.position))
            .is_none()
        {
            return false;
        }
    }
    true
}

/// Leaves out stops that have no place, and optional ones that cost more than they save. Returns
/// false once the plan must fall shorter than before.
fn serve_those_worth_it(plan: &mut Plan, random: &mut Random, removed: &mut [SortKey]) -> bool {
    let is_bold = plan.routes.losses.has_optional && random.chance(BOLD_CHANCE);
    let boldness = if is_bold {
        random.between(1.0, MOST_BOLDNESS)
    } else {
        1.0
    };
    let Routes {
        losses, committed, ..
    } = &plan.routes;
    if (losses.differ() || committed.pressure > committed.shortfall)
        && random.chance(IMPORTANT_FIRST_CHANCE)
    {
        sort_by_pressure(plan, removed);
    }
    let stops = removed.iter().map(|key| key.id::<Node>());
    // What the plan lacks if all that are still to come find a place.
    let mut at_best = plan.routes.totals;
    for stop in stops.clone() {
        at_best.shortfall -= u64::from(plan.loss(stop).shortfall);
        at_best.pressure -= plan.pressure(stop);
    }
    for stop in stops {
        let loss = plan.loss(stop);
        let limit = if loss.shortfall > 0 {
            f32::MAX
        } else {
            loss.cost * boldness
        };
        if plan
            .cheapest_insertion(stop, limit, random)
            .and_then(|insertion| plan.insert(stop, insertion.position))
            .is_none()
        {
            at_best.shortfall += u64::from(loss.shortfall);
            at_best.pressure += plan.pressure(stop);
            if at_best.falls_short_of(&plan.routes.committed) {
                return false;
            }
        }
    }
    true
}

/// Puts the most pressing first. Those within a factor of two keep their order.
fn sort_by_pressure(plan: &Plan, removed: &mut [SortKey]) {
    for (rank, key) in removed.iter_mut().enumerate() {
        let stop: Node = key.id();
        *key = SortKey::ascending(
            (plan.pressure(stop).leading_zeros() as usize * MOST_REMOVED + rank) as f32,
            stop,
        );
    }
    removed.sort_unstable();
}

fn draw_order(has_time_limits: bool, random: &mut Random) -> Order {
    let ([random_order, heaviest, furthest, nearest], [narrowest, earliest, latest]) =
        (ORDER_WEIGHTS, WINDOW_ORDER_WEIGHTS);
    let weights = [
        random_order,
        heaviest,
        furthest,
        nearest,
        narrowest,
        earliest,
        latest,
    ];
    let orders = [
        Order::Random,
        Order::Heaviest,
        Order::Furthest,
        Order::Nearest,
        Order::NarrowestWindow,
        Order::EarliestOpening,
        Order::LatestClosing,
    ];
    orders[random.weighted(
        &weights[..if has_time_limits {
            weights.len()
        } else {
            ORDER_WEIGHTS.len()
        }],
    )]
}

fn sort(plan: &Plan, random: &mut Random, removed: &mut [SortKey]) {
    let (instance, near) = (&plan.instance, &plan.instance.near);
    let order = draw_order(instance.has_time_limits, random);
    // Heavy stops first fill trucks best, but light ones first serve the most.
    let lightest_first =
        plan.routes.committed.shortfall > 0 && random.chance(LIGHTEST_FIRST_CHANCE);
    for key in removed.iter_mut() {
        let stop: Node = key.id();
        let from_depot = || {
            near.depots(stop)
                .find(|&depot| plan.is_used(depot))
                .map_or(0.0, |depot| near.seconds(stop, depot.node()))
        };
        let spot = &near.spots[stop];
        *key = match order {
            Order::Random => SortKey::ascending(random.unit(), stop),
            Order::Heaviest if lightest_first => SortKey::ascending(instance.size_kg(stop), stop),
            Order::Heaviest => SortKey::descending(instance.size_kg(stop), stop),
            Order::Furthest => SortKey::descending(from_depot(), stop),
            Order::Nearest => SortKey::ascending(from_depot(), stop),
            Order::NarrowestWindow => SortKey::ascending(spot.closes - spot.opens, stop),
            Order::EarliestOpening => SortKey::ascending(spot.opens, stop),
            Order::LatestClosing => SortKey::descending(spot.closes, stop),
        };
    }
    removed.sort_unstable();
}
