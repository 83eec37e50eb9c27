use super::descent::Descent;
use super::heuristic::{MUTATIONS, paper_iterations};
use super::mutation;
use crate::search::context::Context;
use crate::solution::plan::Plan;
use crate::testing::{Sample, Vec, assert_near, true_cost, vec, with_plan};
use crate::units::{DepotId, Id, Node, Slot};
use crate::{Client, Depot, Problem, Straight, Travel, VehicleType};

const CLIENTS: usize = 24;

/// Each route's depot and stops, by slot.
type Layout = Vec<(DepotId, Vec<Node>)>;

fn layout(plan: &Plan) -> Layout {
    Slot::range(0..plan.routes.routes.len())
        .map(|slot| {
            (
                plan.routes.routes[slot].depots.start,
                plan.routes.stops(slot).collect(),
            )
        })
        .collect()
}

/// What an operator did, in the terms that section 4.1.2 uses.
struct Change {
    /// Clients that are on another route.
    moved: usize,
    /// Routes whose stops or their order differ, and ones whose depot does.
    altered: usize,
    rehomed: usize,
    /// Positions that hold another client.
    displaced: usize,
    /// The change in the number of routes, and whether any route's length changed.
    routes: isize,
    resized: bool,
}

impl Change {
    fn between(old: &Layout, new: &Layout) -> Self {
        let pairs = || old.iter().zip(new);
        let count =
            |layout: &Layout| layout.iter().filter(|(_, stops)| !stops.is_empty()).count() as isize;
        Self {
            moved: pairs()
                .map(|(old, new)| new.1.iter().filter(|stop| !old.1.contains(stop)).count())
                .sum(),
            altered: pairs().filter(|(old, new)| old.1 != new.1).count(),
            rehomed: pairs()
                .filter(|(old, new)| old.0 != new.0 && !new.1.is_empty())
                .count(),
            displaced: pairs()
                .map(|(old, new)| old.1.iter().zip(&new.1).filter(|(a, b)| a != b).count())
                .sum(),
            routes: count(new) - count(old),
            resized: pairs().any(|(old, new)| old.1.len() != new.1.len()),
        }
    }
}

/// Applies h`number` many times to random plans. Each result must be feasible and rightly priced,
/// a local search must not cost more, and each change must be of the operator's kind.
fn exercise(number: usize, is_of_its_kind: fn(&Change) -> bool) {
    let (operator, mut changes) = (number - 1, 0);
    for seed in 0..24 {
        with_plan(
            &Sample::new(seed, CLIENTS, 4).problem(),
            false,
            |Context {
                 plan,
                 random,
                 buffer,
                 ..
             },
             arena| {
                let mut descent = Descent::new(plan, arena);
                for round in 0..40 {
                    if mutation::apply(round % MUTATIONS, plan, random, buffer) {
                        descent.commit(plan);
                    }
                    descent.begin();
                    loop {
                        let (old, old_cost) = (layout(plan), plan.score().cost);
                        let goes_on = operator >= MUTATIONS
                            && descent.advance(operator - MUTATIONS, plan, buffer);
                        if operator < MUTATIONS && mutation::apply(operator, plan, random, buffer) {
                            descent.commit(plan);
                        }
                        if layout(plan) != old {
                            changes += 1;
                            assert!(
                                is_of_its_kind(&Change::between(&old, &layout(plan))),
                                "seed {seed}: {old:?} became {:?}",
                                layout(plan)
                            );
                            assert_near(plan.score().cost, true_cost(plan), old_cost);
                            assert!(operator < MUTATIONS || plan.score().cost < old_cost);
                        }
                        if !goes_on {
                            break;
                        }
                    }
                }
            },
        );
    }
    assert!(
        changes >= 20,
        "h{number} changed the plan only {changes} times"
    );
}

macro_rules! operators {
    ($($name:ident: $number:literal, $kind:expr;)*) => {
        $(#[test] fn $name() { exercise($number, $kind); })*
    };
}

operators! {
    h1_swaps_adjacent_clients: 1, |c| c.moved == 0 && c.altered == 1 && c.displaced == 2;
    h2_moves_a_pair_within_a_route: 2, |c| c.moved == 0 && c.altered == 1 && c.displaced >= 3;
    h3_moves_a_client_to_another_route: 3, |c| c.moved == 1 && c.altered == 2;
    h4_swaps_clients_of_two_routes: 4, |c| c.moved == 2 && c.displaced == 2 && !c.resized;
    h5_opens_or_closes_a_depot: 5, |c| c.moved == 0 && c.rehomed >= 1;
    h6_reassigns_whole_routes: 6, |c| c.moved == 0 && !c.resized;
    h7_splits_a_route: 7, |c| c.routes == 1 && c.altered == 2 && c.displaced == 0;
    h8_merges_two_routes: 8, |c| c.routes == -1 && c.altered == 2;
    h9_exchanges_legs_within_a_route: 9, |c| c.moved == 0 && c.altered == 1;
    h10_exchanges_legs_between_routes: 10, |c| c.moved >= 1 && c.altered == 2;
    h11_shifts_a_client_within_a_route: 11, |c| c.moved == 0 && c.altered == 1;
    h12_shifts_a_client_to_another_route: 12, |c| c.moved == 1 && c.altered == 2;
    h13_swaps_clients_within_a_route: 13, |c| c.moved == 0 && c.displaced == 2;
    h14_swaps_clients_of_two_routes: 14, |c| c.moved == 2 && c.displaced == 2;
    h15_shifts_two_or_three_clients: 15, |c| (2..=3).contains(&c.moved) && c.altered == 2;
    h16_swaps_two_or_three_clients: 16, |c| (3..=6).contains(&c.moved) && c.altered == 2;
}

#[test]
fn equation_33_grows_with_the_square_of_the_size_up_to_its_cap() {
    let iterations = |clients: usize| {
        let clients = vec![
            Client {
                delivery_kg: 1000.0,
                ..Client::at([0.0; 2])
            };
            clients
        ];
        paper_iterations(&Problem::new(
            &[Depot::at([0.0; 2]); 5],
            &clients,
            &[VehicleType::carrying(6000.0)],
            Travel::Straight(Straight::at(1.0)),
        ))
    };
    // 10 × (5 depots + 21 clients + 4 trucks)²
    assert_eq!([iterations(21), iterations(100)], [9_000, 100_000]);
}
