//! A problem as the messages that carry it to a device.

use greenhaul_core::protocol::message::{self, Begin, Command, Limits, ROADS_PER_LINE, TravelKind};
use greenhaul_core::{Departure, OrderStatus, Problem, Rounding, Travel, TripStatus};

/// A message with these keys set. The types are `non_exhaustive`, which rules out a struct literal.
macro_rules! with {
    ($type:ident { $($key:ident: $value:expr),* $(,)? }) => {{
        let mut message = message::$type::default();
        $(message.$key = $value;)*
        message
    }};
}
pub(super) use with;

pub(super) fn limit(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

fn begin(model: &Problem) -> Begin {
    let mut begin = with!(Begin {
        depots: model.depots.len() as u32,
        clients: model.clients.len() as u32,
        vehicle_types: model.vehicle_types.len() as u32,
        needs: model.rule_bits(),
        fixed_departure: model.departure == Departure::Fixed,
    });
    if let Some(day) = model.day {
        (begin.now, begin.trips, begin.change_cost) =
            (Some(day.now_s), day.trips.len() as u32, day.change_cost);
    }
    match model.travel {
        Travel::Straight(line) => {
            begin.travel = if line.geographic {
                TravelKind::Globe
            } else {
                TravelKind::Plane
            };
            (begin.kmh, begin.detour) = (line.speed_kmh, Some(line.detour_factor));
            begin.round = match line.rounding {
                Rounding::Down(step) => Some((-1, step)),
                Rounding::Nearest(step) => Some((0, step)),
                Rounding::Up(step) => Some((1, step)),
                _ => None,
            };
        }
        Travel::Zones { speed_kmh, zones } => {
            (begin.travel, begin.kmh, begin.zones) =
                (TravelKind::Zones, speed_kmh, zones.len() as u32)
        }
        _ => begin.travel = TravelKind::Matrix,
    }
    begin
}

/// The first of the device's limits that the problem is past.
pub(super) fn excess(model: &Problem, limits: &Limits) -> Option<String> {
    let begin = begin(model);
    let sizes = [
        (begin.clients, limits.clients, "clients"),
        (begin.depots, limits.depots, "depots"),
        (begin.vehicle_types, limits.vehicle_types, "vehicle types"),
        (begin.zones, limits.zones, "zones"),
        (begin.trips, limits.trips, "routes under way or planned"),
        (
            if begin.travel == TravelKind::Matrix {
                begin.depots + begin.clients
            } else {
                0
            },
            limits.matrix_sites,
            "sites in a road matrix",
        ),
    ];
    let (found, limit, noun) = sizes
        .into_iter()
        .find(|&(found, limit, _)| found > u32::from(limit))?;
    Some(format!("{found} {noun}, but the device's limit is {limit}"))
}

pub(super) fn commands(model: &Problem) -> Vec<Command> {
    let (prices, fuel) = (model.prices, model.fuel);
    let mut commands = vec![
        Command::Begin(begin(model)),
        Command::Prices(with!(Prices {
            per_l: prices.fuel_per_l,
            per_co2_kg: prices.co2_per_kg,
            per_wait_min: prices.wait_per_min,
            per_km: prices.distance_per_km,
            per_min: prices.duration_per_min,
            fuel: Some([
                fuel.heating_kj_per_g,
                fuel.density_g_per_l,
                fuel.co2_kg_per_l
            ]),
        })),
    ];
    for (vehicle, i) in model.vehicle_types.iter().zip(0..) {
        let engine = vehicle.engine.map(|e| {
            [
                e.curb_kg,
                e.friction,
                e.speed_rps,
                e.displacement_l,
                e.drag,
                e.frontal_area_m2,
                e.drivetrain_efficiency,
                e.engine_efficiency,
                e.rolling_resistance,
                e.accessory_kw,
            ]
        });
        let real = vehicle
            .engine
            .map(|e| [e.braking_w_per_kg, e.calibration[0], e.calibration[1]])
            .filter(|&real| real != [0.0, 1.0, 1.0]);
        let longest = limit(vehicle.max_duration_s);
        commands.push(Command::Vehicle(with!(Vehicle {
            i: i,
            kg: vehicle.capacity_kg,
            cost: vehicle.fixed_cost,
            count: vehicle.count,
            longest: longest,
            engine: engine,
            real: real
        })));
    }
    for (depot, i) in model.depots.iter().zip(0..) {
        let [opens, closes] = depot.window;
        commands.push(Command::Depot(with!(Depot {
            i: i,
            at: depot.position,
            cost: depot.opening_cost,
            kg: limit(depot.capacity_kg),
            opens: opens,
            closes: limit(closes)
        })));
    }
    for (client, i) in model.clients.iter().zip(0..) {
        let order = model
            .day
            .map(|day| day.orders[usize::from(i)])
            .unwrap_or_default();
        commands.push(Command::Client(with!(Client {
            i: i,
            at: client.position,
            delivery: client.delivery_kg,
            pickup: client.pickup_kg,
            service: client.service_s,
            opens: client.window[0],
            closes: limit(client.window[1]),
            served: order.status == OrderStatus::Served,
            cancelled: order.status == OrderStatus::Cancelled,
            trip: order.trip,
            rank: order.rank,
        })));
    }
    for (trip, i) in model.day.iter().flat_map(|day| day.trips).zip(0..) {
        commands.push(Command::Trip(with!(Trip {
            i: i,
            depot: trip.depot,
            vehicle: trip.vehicle_type,
            left: trip.status != TripStatus::AtDepot,
            broken_down: trip.status == TripStatus::BrokenDown,
            departed: trip.departed_s,
            ready: trip.ready_s,
            extra: trip.extra_kg,
        })));
    }
    match model.travel {
        Travel::Zones { zones, .. } => commands.extend(zones.iter().zip(0..).map(|(zone, i)| {
            Command::Zone(with!(Zone {
                i: i,
                min: zone.min,
                max: zone.max,
                kmh: zone.speed_kmh
            }))
        })),
        Travel::Matrix {
            distances_m,
            durations_s,
        } => {
            let [metres, seconds]: [Vec<_>; 2] =
                [distances_m, durations_s].map(|table| table.iter().copied().map(limit).collect());
            commands.extend(road_lines(&metres, &seconds).map(Command::Roads));
        }
        _ => {}
    }
    commands
}

/// The cells of a matrix, as many to a message as fit on a line.
pub(super) fn road_lines(
    metres: &[Option<f64>],
    seconds: &[Option<f64>],
) -> impl Iterator<Item = message::Roads> {
    let lines = metres
        .chunks(ROADS_PER_LINE)
        .zip(seconds.chunks(ROADS_PER_LINE));
    lines
        .zip((0..).step_by(ROADS_PER_LINE))
        .map(|((metres, seconds), i)| {
            with!(Roads {
                i: i,
                m: metres.iter().copied().collect(),
                s: seconds.iter().copied().collect()
            })
        })
}
