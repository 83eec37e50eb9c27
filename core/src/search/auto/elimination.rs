//! Takes a route away and lets its stops grow urgent, as in the fleet minimisation of Christiaens and
//! Vanden Berghe (2020). With windows, annealing alone seldom empties a route, however dear its truck.

use crate::parameters::service::DEAR_TRUCK;
use crate::rules::capacity;
use crate::solution::plan::Plan;
use crate::units::Load;

/// Whether a truck costs far more than driving it, and fewer trucks could hold the goods.
pub(super) fn may_pay(plan: &Plan) -> bool {
    let (instance, routes) = (&plan.instance, &plan.routes);
    if !instance.has_time_limits
        || instance.problem.day.is_some()
        || routes.totals.routes < 2
        || routes.totals.shortfall > 0
    {
        return false;
    }
    let (running, goods) = routes
        .with_stops()
        .map(|slot| plan.route(slot))
        .fold((0.0, Load::ZERO), |(cost, goods), route| {
            (cost + route.cost, goods + route.demand.delivery)
        });
    let count = routes.totals.routes as f32;
    routes.vehicles.least_fixed_cost > DEAR_TRUCK * running / count
        && goods.to_f32() <= (count - 1.0) * capacity::largest(instance).to_f32()
}

/// Empties the shortest route, and allows none in its place.
pub(super) fn remove_route(plan: &mut Plan) {
    if let Some(slot) = plan
        .routes
        .with_stops()
        .min_by_key(|&slot| plan.route(slot).len())
    {
        plan.vacate(slot);
        plan.policy.most_routes = Some(plan.routes.totals.routes);
        plan.keep_if_acceptable();
    }
}
