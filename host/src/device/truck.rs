//! One truck's share of a day, as a problem small enough for a device.

use greenhaul_core::{self as core, Order, OrderStatus, Travel};

use super::session::Session;
use crate::error::Result;
use crate::replan::Replanning;
use crate::solve::assemble::Assignment;
use crate::solve::settings::Settings;

/// Has the device replan the truck in `slot`, and puts its answer among `routes`, which stay as they are otherwise.
pub(super) fn replan(
    session: &mut Session,
    day: &Replanning,
    slot: usize,
    routes: &mut Vec<Assignment>,
    settings: &Settings,
) -> Result<()> {
    let (problem, orders) = (&*day.problem, &day.snapshot.orders);
    let mut trip = day.snapshot.trips[slot];
    let mut placed = vec![None; orders.len()];
    for route in routes.iter() {
        route
            .stops
            .iter()
            .for_each(|&stop| placed[stop as usize] = Some(route));
    }
    let own = |client: usize| orders[client].trip == Some(slot as u16);
    let stands_at = (0..orders.len())
        .filter(|&client| own(client) && orders[client].status == OrderStatus::Served)
        .max_by_key(|&client| orders[client].rank);
    let is_open = |client: usize| match placed[client] {
        Some(route) => route.slot == slot,
        None => own(client) && orders[client].status == OrderStatus::Open,
    };
    let sent: Vec<usize> = (0..orders.len())
        .filter(|&client| stands_at == Some(client) || is_open(client))
        .collect();

    // Orders that the device is not told of still count against the truck's and the depot's capacity.
    let mut depot = problem.depots[usize::from(trip.depot)];
    for (client, order) in orders
        .iter()
        .enumerate()
        .filter(|(client, _)| sent.binary_search(client).is_err())
    {
        let served_from = order
            .trip
            .filter(|_| order.status == OrderStatus::Served)
            .map(|trip| usize::from(day.snapshot.trips[usize::from(trip)].depot));
        if served_from.or(placed[client].map(|route| route.depot)) == Some(usize::from(trip.depot))
        {
            depot.capacity_kg = (depot.capacity_kg - problem.clients[client].pickup_kg).max(0.0);
        }
        trip.extra_kg += match order.status {
            OrderStatus::Served if own(client) => problem.clients[client].pickup_kg,
            OrderStatus::Cancelled if own(client) => problem.clients[client].delivery_kg,
            _ => 0.0,
        };
    }
    let mut vehicle = problem.vehicle_types[usize::from(trip.vehicle_type)];
    vehicle.count = Some(1);
    let (home, vehicle_type) = (usize::from(trip.depot), usize::from(trip.vehicle_type));
    (trip.depot, trip.vehicle_type) = (0, 0);

    let order = |&client: &usize| {
        let mut order = if own(client) {
            orders[client]
        } else {
            Order::default()
        };
        order.trip = order.trip.map(|_| 0);
        order
    };
    let (clients, their_orders): (Vec<_>, Vec<_>) = sent
        .iter()
        .map(|client| (problem.clients[*client], order(client)))
        .unzip();
    let (depots, vehicles, trips) = ([depot], [vehicle], [trip]);
    let mut model = problem.core();
    let sites: Vec<usize> = [home]
        .into_iter()
        .chain(sent.iter().map(|client| client + problem.depots.len()))
        .collect();
    let cut = |table: &[f64]| {
        sites
            .iter()
            .flat_map(|from| sites.iter().map(move |to| from * problem.sites() + to))
            .map(|cell| table[cell])
            .collect::<Vec<f64>>()
    };
    let tables;
    if let Travel::Matrix {
        distances_m,
        durations_s,
    } = model.travel
    {
        tables = [cut(distances_m), cut(durations_s)];
        model.travel = Travel::Matrix {
            distances_m: &tables[0],
            durations_s: &tables[1],
        };
    }
    let mut rest = core::Day::new(day.snapshot.now_s, &trips, &their_orders);
    rest.change_cost = day.snapshot.change_cost;
    (model.depots, model.clients, model.vehicle_types, model.day) =
        (&depots, &clients, &vehicles, Some(rest));

    let answer = session.run(&model, &settings.resolved(&model)?)?;
    let stops: Vec<u32> = answer
        .iter()
        .flat_map(|route| &route.stops)
        .map(|&stop| sent[stop as usize] as u32)
        .collect();
    if routes
        .iter()
        .all(|route| route.slot != slot || route.stops.len() <= stops.len())
    {
        routes.retain(|route| route.slot != slot);
        routes.push(Assignment {
            slot,
            depot: home,
            vehicle_type,
            stops,
        });
    }
    Ok(())
}
