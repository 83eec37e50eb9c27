//! The list of operators, how often each is drawn, and the steps of a move.

use super::ruin::Ruin;
use super::{depots, evict, paths, recreate, reverse, squeeze, tails, vehicles};
use crate::parameters::operators as weights;
use crate::parameters::recreate::MOST_REGAINED;
use crate::parameters::ruin::KEEP_VEHICLE_CHANCE;
use crate::search::context::Context;
use crate::solution::plan::Plan;
use crate::travel::kind::Travel;
use crate::units::{Load, Node};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    /// Remove strings of neighbouring stops.
    Strings,
    /// As `Strings`, and start a new route whatever it costs.
    NewRoute,
    /// Remove a whole route.
    RemoveRoute,
    /// Exchange the ends of two routes (2-opt*).
    ExchangeTails,
    /// Move a route to another depot.
    ChangeDepot,
    /// Give a route another vehicle type.
    ChangeVehicle,
    /// Trade stops between an overloaded depot and one with room.
    BalanceDepots,
    /// Grow a route through stops that cannot be reached one at a time.
    GrowPath,
    /// Put another depot in the place of one.
    RelocateDepot,
    /// Turn a stretch of a route round (2-opt).
    Reverse,
    /// Push stops off a route to make room for an unserved one.
    Evict,
    /// Force unserved stops in, and mend what that breaks.
    Squeeze,
}

impl Operator {
    /// With the names under which they are reported. Those head columns of the trace file, and so
    /// keep their spelling and order.
    pub const ALL: [(Self, &'static str); 12] = [
        (Self::Strings, "strings"),
        (Self::NewRoute, "sprout"),
        (Self::RemoveRoute, "dissolve"),
        (Self::ExchangeTails, "tails"),
        (Self::ChangeDepot, "rehome"),
        (Self::ChangeVehicle, "retype"),
        (Self::BalanceDepots, "balance"),
        (Self::GrowPath, "graft"),
        (Self::RelocateDepot, "relocate"),
        (Self::Reverse, "reverse"),
        (Self::Evict, "evict"),
        (Self::Squeeze, "squeeze"),
    ];

    /// Whether its first change leaves a whole plan, which may need no ruin to follow.
    fn rearranges(self) -> bool {
        matches!(
            self,
            Self::ExchangeTails | Self::ChangeDepot | Self::RelocateDepot | Self::Reverse
        )
    }

    /// How often to apply it, relative to the others.
    pub fn weight(self, plan: &Plan) -> f32 {
        let (problem, totals, tiny) = (
            &plan.instance.problem,
            &plan.routes.totals,
            plan.instance.is_tiny(),
        );
        let has_depots = problem.depots.len() > 1;
        let weight = match self {
            Self::Strings => return 1.0,
            Self::NewRoute => weights::NEW_ROUTE,
            Self::RemoveRoute => weights::REMOVE_ROUTE,
            Self::ExchangeTails => weights::EXCHANGE_TAILS.get(plan.instance.has_time_limits),
            Self::ChangeDepot if has_depots => weights::CHANGE_DEPOT,
            // At the limit on open depots, no other move can open one.
            Self::RelocateDepot if plan.limits_depots() => weights::RELOCATE_DEPOT,
            Self::RelocateDepot
                if has_depots && plan.policy.allows_excess() && plan.policy.may_relocate =>
            {
                weights::RELOCATE_DEPOT
            }
            Self::Reverse => weights::REVERSE.get(plan.instance.has_time_limits),
            Self::ChangeVehicle if problem.vehicle_types.len() > 1 => weights::CHANGE_VEHICLE,
            Self::BalanceDepots if totals.excess.depot > Load::ZERO => weights::BALANCE_DEPOTS,
            Self::GrowPath if !problem.shipments.is_empty() => return 0.0,
            Self::GrowPath if !problem.travel.is_metric() && totals.shortfall > 0 => {
                weights::GROW_PATH.min(weights::GROW_PATH_STOPS / problem.clients.len() as f32)
            }
            Self::GrowPath if tiny && matches!(problem.travel, Travel::Matrix { .. }) => {
                weights::GROW_PATH
            }
            Self::Evict if totals.shortfall > 0 => weights::EVICT,
            Self::Squeeze if totals.shortfall > 0 && plan.policy.may_squeeze => {
                return if tiny {
                    weights::TINY_SQUEEZE
                } else {
                    weights::SQUEEZE
                };
            }
            _ => return 0.0,
        };
        if tiny { weights::TINY } else { weight }
    }

    /// Makes one move. Returns false if it gave up, which it may do once the plan must cost more
    /// than `ceiling`. The caller then settles the move, and commits it or rolls it back.
    pub fn apply(self, context: &mut Context, ceiling: f64) -> bool {
        let mut ruin = Ruin::default();
        let seed = match self {
            Self::BalanceDepots => depots::balance(context, &mut ruin),
            Self::Evict | Self::Squeeze => context
                .seeds
                .draw_unserved(&context.plan, &mut context.random),
            _ => context.seeds.draw(&context.plan, &mut context.random),
        };
        if self == Self::Squeeze {
            return seed.is_some_and(|seed| squeeze::squeeze(context, seed));
        }
        let Some(seed) = seed.filter(|&seed| self.prepare(context, &mut ruin, seed, ceiling))
        else {
            return false;
        };
        let Context {
            plan,
            random,
            floors,
            ..
        } = context;
        if self.rearranges() && !plan.keeps_shipments_whole() {
            return false;
        }
        if self.rearranges() && !floors.is_empty() {
            let totals = &plan.routes.totals;
            if plan.is_acceptable() && plan.penalised(totals) < ceiling {
                return true;
            }
            if totals.shortfall == 0
                && totals.cost > ceiling + f64::from(MOST_REGAINED * plan.policy.short_leg)
            {
                return false;
            }
        }
        ruin.keeps_vehicles =
            plan.instance.problem.vehicle_types.len() > 1 && random.chance(KEEP_VEHICLE_CHANCE);
        if !matches!(self, Self::GrowPath | Self::Evict) || random.chance(0.5) {
            // A route that got a larger vehicle is there to be filled.
            let spared = plan
                .routes
                .slot_of(seed)
                .filter(|&slot| self == Self::ChangeVehicle && plan.is_sound(slot));
            ruin.remove_strings(plan, random, seed, spared);
        }
        if self == Self::NewRoute {
            depots::start_route(context, &mut ruin);
        }
        recreate::recreate(context, &mut ruin, ceiling)
    }

    /// The change that comes before the ruin. Returns false if there is none to make here.
    fn prepare(self, context: &mut Context, ruin: &mut Ruin, seed: Node, ceiling: f64) -> bool {
        let plan = &context.plan;
        // Where a move must not stop early, neither is it judged by two of its legs.
        let regained = if context.floors.is_empty() {
            f32::INFINITY
        } else {
            MOST_REGAINED * plan.policy.short_leg
        };
        let most_added = (ceiling - plan.routes.totals.cost) as f32 + regained;
        match (self, context.plan.routes.slot_of(seed)) {
            (Self::Evict, _) => evict::evict(context, ruin, seed),
            (Self::GrowPath, _) => paths::grow_path(context, ruin, seed),
            (Self::RemoveRoute, Some(slot)) => ruin.remove_route(&mut context.plan, slot),
            (Self::ExchangeTails, Some(slot)) => {
                tails::exchange_tails(context, seed, slot, most_added)
            }
            (Self::ChangeDepot, Some(slot)) => depots::change_depot(context, seed, slot),
            (Self::RelocateDepot, Some(slot)) => depots::relocate(context, slot),
            (Self::Reverse, Some(slot)) => reverse::reverse(context, seed, slot, most_added),
            (Self::ChangeVehicle, Some(slot)) => vehicles::change_vehicle(context, ruin, slot),
            _ => true,
        }
    }
}
