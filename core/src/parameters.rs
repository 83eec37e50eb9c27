//! The tuned values of the default search, in one table. One set serves all problems.
//!
//! Costs and temperatures are in *short legs*: the cost of a typical leg between near neighbours in
//! the problem at hand. *Effort* is iterations for each client. *Progress* runs from 0 to 1 over
//! the whole budget. The paper's algorithms keep the paper's values beside their equations.

/// A value that differs between problems without time limits and those with them.
#[derive(Clone, Copy)]
pub(crate) struct ByTiming<T> {
    untimed: T,
    timed: T,
}

impl<T: Copy> ByTiming<T> {
    #[inline(always)]
    pub fn get(self, has_time_limits: bool) -> T {
        if has_time_limits {
            self.timed
        } else {
            self.untimed
        }
    }
}

/// So few stops leave few ways to ruin a plan, and variety must come from elsewhere.
pub(crate) const TINY_PROBLEM: usize = 12;

pub(crate) mod neighbours {
    /// The neighbours listed for each stop, as a rule and in compact storage.
    pub const KEPT: usize = 64;
    pub const KEPT_COMPACT: usize = 10;
}

/// The first plan with time limits.
pub(crate) mod sequential {
    /// The unserved neighbours that each stop of a route brings into its queue.
    pub const NEIGHBOURS: usize = 16;
    /// A route is full once it has refused so many stops in a row.
    pub const MOST_FAILURES: usize = 30;
}

/// The first plan without time limits.
pub(crate) mod savings {
    /// The stops that each is paired with at first, and the most in later rounds.
    pub const NEIGHBOURS: usize = 32;
    pub const LATER_NEIGHBOURS: usize = 96;
    /// The weight of the leg between a pair against the legs to their depots (Yellow 1970).
    pub const SHAPE: f32 = 1.3;
}

/// Which gaps are priced for a stop.
pub(crate) mod insertion {
    use super::ByTiming;

    /// A shipment or a new trip is offered to every route if there are no more than this, and otherwise
    /// to as many near it.
    pub const LIKELY_ROUTES: usize = 16;
    /// In a plan of few routes, those with room are counted first, and their end gaps are always priced.
    pub const FEW_ROUTES: usize = 16;
    /// Without time limits, capacity rules out most short routes. Up to so many routes (at most 255)
    /// of up to so many stops on average are then counted too.
    pub const MOST_ROUTES: usize = 192;
    pub const COUNTED_ROUTE: usize = 16;
    /// If the routes with room have no more stops than this, every gap is priced.
    pub const FEW_STOPS: usize = 100;
    /// Otherwise: every gap of the changed routes up to this long, and those beside up to so many
    /// neighbours.
    pub const SHORT_ROUTE: usize = 30;
    pub const NEIGHBOURS: usize = 48;
    /// Neighbours are looked at so many at a time. A batch is left out if this share of the leg to its
    /// nearest costs more than the best place so far.
    pub const BATCH: usize = 8;
    pub const REACH: f32 = 0.5;
    /// The open depots with room from which a new route is priced.
    pub const NEW_ROUTE_DEPOTS: ByTiming<u32> = ByTiming {
        untimed: 1,
        timed: 3,
    };
    /// The chance of overlooking a place, as a rule and in a tiny problem.
    pub const BLINK: f32 = 0.005;
    pub const TINY_BLINK: f32 = 0.1;
}

/// String removal.
pub(crate) mod ruin {
    use super::ByTiming;

    /// Each pair of values below goes from the first to the second over these mean lengths of routes.
    pub const ROUTE_LENGTHS: [f32; 2] = [8.0, 14.0];
    /// Stops removed in a move, on average and at most.
    pub const MEAN_REMOVED: ByTiming<[f32; 2]> = ByTiming {
        untimed: [7.5, 8.5],
        timed: [7.5, 10.0],
    };
    pub const MOST_REMOVED: usize = 64;
    /// The most from one route as a rule, and how often and how far a string may exceed that.
    pub const LONGEST_STRING: ByTiming<[f32; 2]> = ByTiming {
        untimed: [6.0, 5.0],
        timed: [3.5, 6.0],
    };
    pub const LONG_STRING_CHANCE: f32 = 0.2;
    pub const LONG_STRING: f32 = 20.0;
    /// The chance that a string spares stops in its middle, and that it spares no further one.
    pub const SPLIT_CHANCE: ByTiming<f32> = ByTiming {
        untimed: 0.6,
        timed: 0.25,
    };
    pub const SPLIT_END_CHANCE: f32 = 0.05;
    /// The stops among which a seed is drawn, and the seeds after which that window moves on by one.
    pub const SEED_WINDOW: usize = 16;
    pub const SEEDS_PER_STEP: usize = 4;
    /// While a truck is overloaded, the chance of working around one of its stops. Excess is then
    /// mended where it arises, however large the plan is.
    pub const OVERLOADED_SEED_CHANCE: f32 = 0.3;
    /// The chance of working around an unserved stop, and the most that one move tries again.
    pub const UNSERVED_SEED_CHANCE: f32 = 0.25;
    pub const UNSERVED_RETRIES: usize = 4;
    /// The chance that a string takes a reload with it, which joins two trips.
    pub const RELOAD_CHANCE: f32 = 0.25;
    /// The chance that a ruined route may not take a smaller vehicle until the move is over. One
    /// that did would not win its stops back.
    pub const KEEP_VEHICLE_CHANCE: f32 = 0.8;
}

/// Putting removed stops back.
pub(crate) mod recreate {
    /// How often each order is drawn: random, heaviest first, furthest from a depot first, and
    /// nearest first.
    pub const ORDER_WEIGHTS: [f32; 4] = [4.0, 4.0, 2.0, 1.0];
    /// With time limits also: narrowest window first, earliest opening first, latest closing first.
    pub const WINDOW_ORDER_WEIGHTS: [f32; 3] = [2.0, 1.0, 1.0];
    /// While stops are unserved, the chance that the lightest go first instead of the heaviest.
    pub const LIGHTEST_FIRST_CHANCE: f32 = 0.25;
    /// The share of a stop's insertions that cost less than its learned floor.
    pub const FLOOR_QUANTILE: f32 = 0.2;
    /// How far one insertion moves that floor, in short legs.
    pub const FLOOR_STEP: f32 = 0.02;
    /// Ruin and recreate seldom wins back more than so many short legs.
    pub const MOST_REGAINED: f32 = 4.0;
}

/// How often each operator is drawn, relative to plain string removal, and its own choices.
pub(crate) mod operators {
    use super::ByTiming;

    pub const NEW_ROUTE: f32 = 0.12;
    pub const REMOVE_ROUTE: f32 = 0.01;
    pub const EXCHANGE_TAILS: ByTiming<f32> = ByTiming {
        untimed: 0.2,
        timed: 0.35,
    };
    pub const CHANGE_DEPOT: f32 = 0.15;
    pub const CHANGE_VEHICLE: f32 = 0.08;
    pub const EVICT: f32 = 0.15;
    /// A squeeze takes as long as some hundreds of other moves.
    pub const SQUEEZE: f32 = 0.005;
    pub const TINY_SQUEEZE: f32 = 0.04;
    pub const BALANCE_DEPOTS: f32 = 0.2;
    pub const RELOCATE_DEPOT: f32 = 0.08;
    pub const REVERSE: ByTiming<f32> = ByTiming {
        untimed: 0.05,
        timed: 0.03,
    };
    /// Growing a path looks at every stop, so its weight is also at most the second over their number.
    pub const GROW_PATH: f32 = 0.1;
    pub const GROW_PATH_STOPS: f32 = 5.0;
    /// In a tiny problem, the weight of every operator that applies.
    pub const TINY: f32 = 0.3;

    /// Going outwards from a stop, the chance of taking each open depot for a route.
    pub const DEPOT_CHANCE: f32 = 0.6;
    /// Where depot sets are not raced, the chance that closed depots count too.
    pub const CLOSED_DEPOT_CHANCE: f32 = 0.3;
    /// The chance that each route of a full depot is considered for leaving it in exchange.
    pub const EXCHANGE_ROUTE_CHANCE: f32 = 0.7;
    /// The neighbours among which tails are exchanged, and the chance of taking each.
    pub const TAIL_NEIGHBOURS: usize = 20;
    pub const TAIL_CHANCE: f32 = 0.3;
    /// The share of a route's load that may be excess after that, as the ruin makes room.
    pub const TAIL_EXCESS: f32 = 0.11;
    /// The neighbours towards which a stretch is reversed, and the chance of taking each.
    pub const REVERSE_NEIGHBOURS: usize = 8;
    pub const REVERSE_CHANCE: f32 = 0.5;
    /// Where no stretch is worth reversing, the chance of reversing the route, times its stops.
    pub const REVERSE_ALL_CHANCE: f32 = 3.0;
    /// A relocated depot may cost so many short legs more to open; the chance of taking each such.
    pub const RELOCATE_DEARER: f32 = 15.0;
    pub const RELOCATE_CHANCE: f32 = 0.5;
    /// Stops drawn in search of one that would not mind changing depots, and the longest string
    /// that makes room for it.
    pub const BALANCE_DRAWS: usize = 48;
    pub const BALANCE_STRING: f32 = 3.0;
    /// The longest path grown as a rule, and how often and how far one may exceed that.
    pub const PATH_STOPS: usize = 8;
    pub const LONG_PATH_CHANCE: f32 = 0.1;
    pub const LONG_PATH_STOPS: usize = 200;
}

/// Temperatures, and how they fall.
pub(crate) mod annealing {
    use super::ByTiming;

    /// Iterations between looks at the clock, the temperature and the penalties.
    pub const INTERVAL: u32 = 32;
    /// The first and last temperature of a long run.
    pub const HOT: ByTiming<f32> = ByTiming {
        untimed: 1.6,
        timed: 3.5,
    };
    pub const COLD: f32 = 0.02;
    /// A run of less effort cannot afford to start so hot. It starts lower by this power of the
    /// ratio, down to this share.
    pub const FULL_EFFORT: f32 = 1_000.0;
    pub const EFFORT_POWER: f32 = 0.1;
    pub const LEAST_HEAT: f32 = 0.1;
    /// Little changes in the cold, so the last factor of this takes only that share of a run.
    pub const FINAL_FACTOR: f32 = 4.0;
    pub const FINAL_SHARE: f32 = 0.1;
    /// With time limits a plan freezes sooner. A run on so many clients ends twice as warm, and one
    /// on fewer warmer still, by at most this much more.
    pub const WARM_CLIENTS: f32 = 300.0;
    pub const MOST_WARMTH: f32 = 3.0;
    /// Long routes take their shape at higher temperatures. Over this range of mean lengths, a run
    /// starts hotter by this power of the length.
    pub const ROUTE_LENGTHS: [f32; 2] = [10.0, 100.0];
    pub const ROUTE_LENGTH_POWER: f32 = 0.55;
    /// Until this share of a cooling, a run's best plan does not matter.
    pub const STILL_HOT: f32 = 0.75;
    /// Where runs are repeated, the chance that one leans towards fewer routes, and the most that
    /// it then adds to the cost of a route, in temperatures.
    pub const ROUTE_BIAS_CHANCE: f32 = 0.5;
    pub const MOST_ROUTE_BIAS: f32 = 15.0;
    /// A run that has found no plan within the capacities may take so many times its length.
    pub const OVERTIME: f32 = 2.0;
    /// A short leg is the cost of reaching one of so many nearest neighbours, drawn towards the
    /// plan's mean leg by this power of their ratio, and kept within these multiples of it.
    pub const SHORT_LEG_NEIGHBOURS: usize = 4;
    pub const SHORT_LEG_PULL: f32 = 0.3;
    pub const SHORT_LEG_RANGE: [f32; 2] = [0.05, 2.0];
    /// Where driving is all but free, a leg counts as this share of its route's fixed cost.
    pub const LEAST_LEG_SHARE: f32 = 0.02;
    /// But as no more than so many times its own cost, or a huge fixed cost would keep the search hot.
    pub const MOST_LEG_FACTOR: f32 = 3.0;
}

/// The prices of excess load, in short legs for a typical stop's load.
pub(crate) mod penalties {
    /// The first prices, and the shares of plans that should keep each capacity.
    pub const FIRST_DEPOT: f32 = 1.5;
    pub const FIRST_VEHICLE: f32 = 4.0;
    pub const DEPOT_TARGET: f32 = 0.75;
    pub const VEHICLE_TARGET: f32 = 0.4;
    pub const RANGE: [f32; 2] = [0.1, 1e6];
    /// How fast a price follows its target, and how much faster for each interval in a row in which
    /// no plan kept the capacity.
    pub const STEP: f32 = 0.05;
    pub const STEP_GROWTH: f32 = 0.02;
    /// What the step gains by the end of a run that has found no plan within the capacities.
    pub const URGENCY: f32 = 0.3;
    /// Trucks may be overloaded only in runs on up to so many stops.
    pub const MOST_STOPS: usize = 600;
    /// A truck is not overloaded by more than costs so many short legs.
    pub const LEEWAY: f32 = 1.2;
    /// The excess at depots that at first counts as none, in typical loads for the square root of
    /// their number, and the share of the cooling by which that has shrunk to nothing. An exact fit
    /// from the start would freeze a tight plan before it has found its shape.
    pub const DEPOT_TOLERANCE: f32 = 0.3;
    pub const TOLERANCE_ENDS: f32 = 0.6;
}

/// The short runs that try out depot sets.
pub(crate) mod screening {
    /// Its share of the budget, in so many stages so that threads can pool their plans.
    pub const SHARE: f32 = 0.14;
    pub const STAGES: u32 = 3;
    /// With less effort in all, the share shrinks down to this part, as cooling can still relocate
    /// a depot.
    pub const FULL_EFFORT: f32 = 4_000.0;
    pub const LEAST_PART: f32 = 0.2;
    /// The least effort for any screening. Without sets to choose among it only gives fresh starts,
    /// which need much more to pay, and get this part of the share.
    pub const LEAST_EFFORT: f32 = 300.0;
    pub const LEAST_RESTART_EFFORT: f32 = 6_000.0;
    pub const RESTART_PART: f32 = 1.0 / 3.0;
    /// One run's effort, further iterations, and temperatures.
    pub const RUN_EFFORT: f32 = 25.0;
    pub const RUN_ITERATIONS: f32 = 100.0;
    pub const HEAT: [f32; 2] = [0.5, 0.025];
    /// The first run starts at this share of the heat, or from given routes at that one.
    pub const FIRST_RUN_HEAT: f32 = 0.2;
    pub const WARM_START: f32 = 0.1;
    /// The most of the budget that the first run takes, and by which a later one overruns its stage.
    pub const FIRST_RUN_SHARE: f32 = 0.02;
    pub const OVERRUN: f32 = 0.05;
    /// The share of the time after which the first set is taken as it is.
    pub const FIRST_SET_SHARE: f32 = 0.2;
    /// A set is worth a run if its estimate is within so many short legs a client of the leader's.
    pub const MARGIN: f32 = 0.3;
    /// The chance of looking near a good set instead of a random one, in the first stage and later.
    pub const NEAR_GOOD_CHANCE: [f32; 2] = [0.3, 0.8];
    /// Going down the ranking, the chance of taking each plan's set as that good one.
    pub const RANK_CHANCE: f32 = 0.4;
    /// The weight of travel in the estimate is not known, so it is drawn from this range each time.
    pub const TRAVEL_WEIGHT: [f32; 2] = [0.5, 1.5];
}

/// The local search that proposes depot sets.
pub(crate) mod location {
    /// A larger problem is estimated from an even sample of its clients.
    pub const MOST_CLIENTS: usize = 1_000;
    /// A random set has each depot with a chance from this range.
    pub const DENSITY: [f32; 2] = [0.3, 1.0];
    /// Sets rated for each depot when descending from a random set and when looking around a good
    /// one, and the most in all.
    pub const LOOKS_DESCENDING: usize = 30;
    pub const LOOKS_AROUND: usize = 20;
    pub const MOST_LOOKS: usize = 2_000;
    /// The depots that a step closes and opens, and how often each kind is drawn.
    pub const STEPS: [(usize, usize); 5] = [(1, 0), (0, 1), (1, 1), (2, 1), (2, 2)];
    pub const STEP_WEIGHTS: [f32; 5] = [2.0, 2.0, 5.0, 1.0, 1.0];
    /// The chance that a step also closes depots while there is room to spare, and each further one.
    pub const TRIM_CHANCE: f32 = 0.3;
    pub const TRIM_AGAIN_CHANCE: f32 = 0.9;
}

/// The race among the best plans, and what follows it.
pub(crate) mod stages {
    /// The plans kept and the depot sets remembered, as a rule and in compact storage.
    pub const POPULATION: (usize, usize) = (16, 1_024);
    pub const COMPACT_POPULATION: (usize, usize) = (4, 64);
    /// The most plans in each round, and a round's share of the budget.
    pub const ROUNDS: [usize; 3] = [16, 6, 3];
    pub const ROUND_SHARE: f32 = 0.09;
    /// A run of less effort would tell no more than screening did.
    pub const LEAST_ROUND_EFFORT: f32 = 100.0;
    /// A plan stays in the race if it is within so many short legs a client of the leader.
    pub const MARGIN: f32 = 0.1;
    /// A run of more effort gains less than two of half the length.
    pub const LONGEST_RUN: f32 = 5_000.0;
    /// Threads share a cooling if each gets so many routes and clients. The regions are cut anew so
    /// many times.
    pub const REGION_ROUTES: usize = 5;
    pub const REGION_CLIENTS: usize = 60;
    pub const EPOCHS: u32 = 48;
    /// Polishing's share of what the race leaves, its effort for a region, and its first temperature.
    pub const POLISHING_SHARE: f32 = 0.45;
    pub const POLISHING_EFFORT: f32 = 500.0;
    pub const POLISHING_HEAT: f32 = 0.8;
    /// The range of the share of the budget that one region gets.
    pub const POLISHING_RUN_SHARE: [f32; 2] = [1e-3, 0.02];
    /// A region to polish has at least so many routes and clients.
    pub const POLISHING_ROUTES: usize = 4;
    pub const POLISHING_CLIENTS: usize = 70;
    /// The least effort at which polishing beats a longer cooling: as a rule, where a region is most
    /// of the plan, and with a mixed fleet.
    pub const POLISHING_FROM: f32 = 1_500.0;
    pub const POLISHING_LARGE_REGIONS_FROM: f32 = 3_000.0;
    pub const POLISHING_MIXED_FLEET_FROM: f32 = 10_000.0;
}

/// Pricing routes by the exact walk.
pub(crate) mod walking {
    /// With zones and no more clients than this, every route is priced on its exact paths.
    pub const MOST_CLIENTS_FOR_PATHS: usize = 10;
    /// With a speed profile and no more clients than this, every route is priced by the time of day.
    pub const MOST_CLIENTS_FOR_TRAFFIC: usize = 200;
    /// The routes whose prices are remembered, as a rule and in a tiny problem.
    pub const MEMOS: usize = 1 << 16;
    pub const TINY_MEMOS: usize = 2_048;
    /// And in mid-day where storage is scarce.
    pub const TRUCK_MEMOS: usize = 64;
}

/// Choosing whom to serve.
pub(crate) mod service {
    /// The most unserved stops that a move tries again, where some are optional.
    pub const MOST_RETRIES: usize = 14;
    /// The chance that a move serves optional stops at more than their skip cost, and by what factor at
    /// most. A remote group pays only once several of it are served.
    pub const BOLD_CHANCE: f32 = 0.15;
    pub const MOST_BOLDNESS: f32 = 8.0;
    /// The chance that a move puts back the most important stops first.
    pub const IMPORTANT_FIRST_CHANCE: f32 = 0.7;
    /// The chance that an eviction empties a whole route.
    pub const WHOLE_ROUTE_CHANCE: f32 = 0.4;
    /// The part of a run in which unserved stops grow urgent. The rest lowers the cost.
    pub const URGENT_SHARE: f32 = 0.6;
    /// With no more left out than this number plus this share, all might yet be served.
    pub const FEW_UNSERVED: (usize, f32) = (20, 0.03);
    /// The iterations between two counts of them; a multiple of the annealing's interval.
    pub const REVIEW_INTERVAL: u64 = 512;
    /// Routes are taken away on trial if a truck costs so many times as much as a route's driving.
    pub const DEAR_TRUCK: f32 = 8.0;
    /// In an overbooked fleet, how much more urgent a stop without weight is than the heaviest.
    pub const LIGHTNESS: f32 = 1_000.0;
}

/// Forcing unserved stops into a plan.
pub(crate) mod squeeze {
    /// The exchanges that one squeeze tries, as a rule and where routes are walked.
    pub const TRIALS: usize = 12_000;
    pub const WALKED_TRIALS: usize = 300;
    /// What an exchange counts that is ruled out before it is made.
    pub const UNTRIED_SHARE: f32 = 0.2;
    /// In a small problem, no more than so many for each pair of stops.
    pub const TRIALS_PER_PAIR: usize = 14;
    /// Among missing roads, what an overloaded route counts however little it is over.
    pub const PER_OVERLOAD: f32 = 0.35;
    /// The chance of forcing in several stops at once, and how many at most.
    pub const ALL_CHANCE: f32 = 0.6;
    pub const MOST_FORCED: usize = 20;
    /// The chance that a stop starts a route if a truck is free, and that its route changes depots.
    pub const NEW_ROUTE_CHANCE: f32 = 0.5;
    pub const DEPOT_CHANCE: f32 = 0.25;
    /// The last and the first temperature for a plan that is only overloaded, in the forced stop's weight, and
    /// for one with other faults, in missing roads.
    pub const LOAD_HEAT: [f32; 2] = [0.001, 0.015];
    pub const ORDER_HEAT: [f32; 2] = [0.13, 0.3];
    /// In a plan that is only overloaded, the chance that an exchange is of single stops.
    pub const SWAP_CHANCE: f32 = 0.8;
    /// The neighbours drawn in search of one that may follow a stop.
    pub const NEIGHBOURS: usize = 12;
    /// Two routes with more stops are left as they are.
    pub const MOST_STOPS: usize = 100;
}
