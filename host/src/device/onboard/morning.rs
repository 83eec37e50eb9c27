//! One truck's part of a plan, as the items that carry it to the truck.

use greenhaul_core::onboard::message::{
    self, Item, MOST_MATRIX_SITES, MOST_PERIODS, MOST_STOPS, MOST_TRIPS,
};
use greenhaul_core::protocol::message::Command;
use greenhaul_core::{self as core, End};

use super::encoding::{name, times, trimmed};
use crate::check::check;
use crate::device::session::Session;
use crate::device::upload::{self, limit, with};
use crate::domain::plan::{Plan, Route};
use crate::error::{Result, refuse};
use crate::problem::trips::days;
use crate::problem::{Coordinates, Problem};
use crate::solve::assignment::Assignment;
use crate::solve::timetable::with_timetable;
use crate::solve::timing::time_day;
use crate::words::quoted;

/// Places for new pickups, where the device's limits leave that many.
const SPARE: usize = 8;

/// What to load, and how the truck is to search.
pub(crate) struct Morning<'m> {
    pub problem: &'m Problem,
    pub plan: &'m Plan,
    pub route: &'m str,
    pub seed: u64,
    pub iterations: Option<u32>,
    pub change_cost: Option<f64>,
}

/// The truck's trips, and the sites that it knows: its depots, and then its clients in order.
struct Truck<'t> {
    trips: Vec<&'t Route>,
    assignment: Assignment,
    depots: Vec<usize>,
    clients: Vec<usize>,
}

pub(crate) fn load(session: &mut Session, morning: &Morning) -> Result<()> {
    session.tell(&morning.items()?).map(drop)
}

impl<'m> Morning<'m> {
    fn truck(&self) -> Result<Truck<'m>> {
        let (problem, routes) = (self.problem, &self.plan.routes);
        if self.plan.day.is_some() {
            refuse!(
                "the plan is a replanned day, and a device takes only a morning's plan; load that one, and send the events since"
            );
        } else if let Some(fault) = check(problem, self.plan)?.broken.first() {
            refuse!("the plan does not fit the problem: {fault}");
        }
        let Some(own) = days(routes)
            .into_iter()
            .find(|day| day.iter().any(|&trip| self.id_of(trip) == self.route))
        else {
            refuse!(
                "--route {} is not in the plan; check the id",
                quoted(self.route)
            );
        };
        let trips: Vec<&Route> = own.iter().map(|&trip| &routes[trip]).collect();
        let of_trip = |trip: &&Route| {
            trip.stops
                .iter()
                .map(|stop| problem.client_index[&stop.client] as u32)
                .collect::<Vec<_>>()
        };
        let assignment = Assignment {
            slot: own[0],
            depot: problem.depot_index[&trips[0].depot],
            vehicle_type: problem.vehicle_index[&trips[0].vehicle_type],
            stops: trips
                .iter()
                .map(of_trip)
                .collect::<Vec<_>>()
                .join(&core::Run::RELOAD),
        };
        let end = problem
            .end_of(assignment.vehicle_type, assignment.depot)
            .filter(|&end| end != assignment.depot);
        Ok(Truck {
            trips,
            depots: [assignment.depot].into_iter().chain(end).collect(),
            clients: assignment.clients().collect(),
            assignment,
        })
    }

    /// A plan that was written by hand may leave its routes to be numbered.
    fn id_of(&self, route: usize) -> String {
        Some(self.plan.routes[route].id.clone())
            .filter(|id| !id.is_empty())
            .unwrap_or(format!("R{}", route + 1))
    }

    fn items(&self) -> Result<Vec<Item>> {
        let (problem, truck) = (self.problem, self.truck()?);
        let room = if problem.has_matrix() {
            MOST_MATRIX_SITES - truck.depots.len()
        } else {
            MOST_STOPS
        };
        for (found, most, noun) in [
            (truck.clients.len(), room, "stops"),
            (truck.trips.len(), MOST_TRIPS, "trips"),
        ] {
            if found > most {
                refuse!(
                    "the truck of {} has {found} {noun}, but the device's limit is {most}; split it",
                    quoted(self.route)
                );
            }
        }
        let (mut figures, model) = (core::Figures::default(), problem.core());
        let stated_s = Some(truck.trips[0].depart_s).filter(|depart_s| !depart_s.is_nan());
        let timed = with_timetable(problem, &model, |timetable| {
            time_day(
                problem,
                timetable,
                &truck.assignment,
                stated_s,
                &mut figures,
            )
        })?;
        let vehicle_type = truck.assignment.vehicle_type;
        // A job of this truck alone has the items that a day shares with one.
        let (mut alone, matrix) = (model, self.matrix(&truck));
        (alone.depots, alone.clients, alone.vehicle_types) =
            (&[], &[], &model.vehicle_types[vehicle_type..=vehicle_type]);
        (alone.client_rules, alone.vehicle_rules, alone.shipments) = (&[], &[], &[]);
        (alone.prices, alone.fuel) = (
            problem
                .vehicle_rules(vehicle_type)
                .prices
                .unwrap_or(model.prices),
            model.fuel_of_type(vehicle_type),
        );
        if problem.has_matrix() {
            alone.travel = core::Travel::Matrix {
                distances_m: &matrix[0],
                durations_s: &matrix[1],
            };
        }
        let running_cost = figures.cost.total() - figures.cost.vehicles;
        let shipments = truck
            .clients
            .iter()
            .filter(|&&client| problem.shipment_at(client).is_some())
            .count()
            / 2;
        let convert = |command| {
            Some(match command {
                Command::Begin(begin) => Item::Load(with!(Load {
                    depots: truck.depots.len() as u8,
                    stops: truck.clients.len() as u8,
                    spare: SPARE.min(room - truck.clients.len()) as u8,
                    shipments: shipments as u8,
                    zones: begin.zones as u8,
                    travel: begin.travel,
                    globe: problem.coordinates == Coordinates::Geographic,
                    kmh: begin.kmh,
                    detour: begin.detour,
                    round: begin.round,
                    depart: timed[0].depart_s,
                    buffer: model.buffer_s,
                    max_late: problem.file.max_late_s as u32,
                    change_cost: self
                        .change_cost
                        .unwrap_or(0.1 * running_cost / truck.clients.len().max(1) as f64),
                    seed: self.seed,
                    iterations: self.iterations,
                    needs: model.rule_bits(),
                })),
                Command::Prices(prices) => Item::Prices(prices),
                Command::Vehicle(vehicle) => Item::Vehicle(vehicle),
                Command::Zone(zone) => Item::Zone(zone),
                Command::Roads(roads) => Item::Roads(roads),
                _ => return None,
            })
        };
        let mut items: Vec<Item> = upload::commands(&alone)
            .into_iter()
            .filter_map(convert)
            .collect();
        items.extend([
            self.rules(&truck, &alone.prices),
            self.profile(timed[0].depart_s)?,
        ]);
        items.extend(self.sites(&truck)?);
        let index_of = |trip: &&Route| {
            self.plan
                .routes
                .iter()
                .take_while(|&other| !std::ptr::eq(other, *trip))
                .count()
        };
        let ids: Vec<String> = truck
            .trips
            .iter()
            .map(|trip| self.id_of(index_of(trip)))
            .collect();
        for (unit, names) in [(false, &ids), (true, &problem.fleet.units)] {
            for (id, i) in names.iter().zip(0..) {
                items.push(Item::Label(with!(Label {
                    unit: unit,
                    i: i,
                    name: name(id)?
                })));
            }
        }
        items.push(Item::Commit);
        Ok(items)
    }

    /// The problem's, cut to the truck's sites. Empty if it has none.
    fn matrix(&self, truck: &Truck) -> [Vec<f64>; 2] {
        let (
            core::Travel::Matrix {
                distances_m,
                durations_s,
            },
            problem,
        ) = (self.problem.core().travel, self.problem)
        else {
            return Default::default();
        };
        let sites: Vec<usize> = truck
            .depots
            .iter()
            .copied()
            .chain(
                truck
                    .clients
                    .iter()
                    .map(|client| problem.depots.len() + client),
            )
            .collect();
        [distances_m, durations_s].map(|table| {
            sites
                .iter()
                .flat_map(|from| {
                    sites
                        .iter()
                        .map(move |to| table[from * problem.sites() + to])
                })
                .collect()
        })
    }

    fn rules(&self, truck: &Truck, prices: &core::Prices) -> Item {
        let rules = self.problem.vehicle_rules(truck.assignment.vehicle_type);
        Item::Rules(with!(Rules {
            open_end: rules.end == End::Open,
            ends: limit(rules.shift[1]),
            units: rules.capacity[..self.problem.fleet.units.len()]
                .iter()
                .map(|&most| limit(most))
                .collect(),
            skills: rules.skills,
            km: limit(rules.max_distance_km),
            driving: limit(rules.max_driving_s),
            stops: rules.max_stops,
            speed: Some(rules.speed_factor),
            // A further trip would have no route of the plan to be reported as.
            reloads: truck.trips.len() as u32 - 1,
            reload: rules.reload_s,
            breaks: rules
                .breaks
                .iter()
                .flat_map(|owed| [owed.duration_s, owed.window[0], owed.window[1]])
                .collect(),
            rest: rules
                .rest
                .map(|rest| [rest.after_driving_s, rest.duration_s]),
            battery: rules.battery_kwh,
            grid_co2: self.problem.core().grid_co2_kg_per_kwh,
            per_driving_min: prices.driving_per_min,
            per_late_min: prices.late_per_min,
            per_kwh: prices.electricity_per_kwh,
        }))
    }

    /// The periods that change the speed from the departure on.
    fn profile(&self, depart_s: f64) -> Result<Item> {
        let all = &self.problem.speed_profile;
        let mut periods = all[all
            .partition_point(|period| period.from_s <= depart_s)
            .saturating_sub(1)..]
            .to_vec();
        periods.dedup_by_key(|period| period.factor);
        if periods.len() > MOST_PERIODS {
            refuse!(
                "the speed changes {} times after the truck leaves, but the device's limit is {MOST_PERIODS}; use fewer periods",
                periods.len()
            );
        }
        Ok(Item::Profile(with!(Profile {
            from: periods.iter().map(|period| period.from_s).collect(),
            factors: periods.iter().map(|period| period.factor).collect(),
        })))
    }

    fn sites(&self, truck: &Truck) -> Result<Vec<Item>> {
        let (problem, mut sites) = (self.problem, Vec::new());
        for &index in &truck.depots {
            let (depot, id) = (problem.depots[index], problem.site_id(index));
            let is_other = |route: &&Route| {
                route.end_depot.as_ref().unwrap_or(&route.depot) == id
                    && !truck.trips.iter().any(|&own| std::ptr::eq(own, *route))
            };
            let others = self
                .plan
                .routes
                .iter()
                .filter(is_other)
                .flat_map(|route| &route.stops);
            sites.push(with!(Site {
                name: name(id)?,
                at: depot.position,
                windows: times(&[depot.window]).collect(),
                kg: limit(depot.capacity_kg),
                pickup: others
                    .map(|stop| problem.clients[problem.client_index[&stop.client]].pickup_kg)
                    .sum(),
            }));
        }
        for (clients, trip) in truck
            .assignment
            .stops
            .split(|&stop| stop == core::Run::RELOAD)
            .zip(0..)
        {
            for index in clients.iter().map(|&client| client as usize) {
                let (client, rules) = (problem.clients[index], problem.client_rules(index));
                let shipment = problem.shipment_at(index).filter(|it| it.from == index);
                let receiver = shipment
                    .and_then(|it| truck.clients.iter().position(|&client| client == it.to));
                sites.push(with!(Site {
                    name: name(problem.client_id(index))?,
                    at: client.position,
                    windows: times(&problem.windows(index)).collect(),
                    delivery: client.delivery_kg,
                    pickup: client.pickup_kg,
                    delivery_units: trimmed(&rules.delivery).collect(),
                    pickup_units: trimmed(&rules.pickup).collect(),
                    service: client.service_s,
                    release: rules.release_s,
                    max_late: rules.max_late_s,
                    priority: rules.priority,
                    skip_cost: rules.skip_cost,
                    ships_to: receiver.map(|stop| (truck.depots.len() + stop) as u8),
                    ships: shipment
                        .iter()
                        .flat_map(|it| [it.kg].into_iter().chain(trimmed(&it.amount)))
                        .collect(),
                    trip: trip,
                }));
            }
        }
        sites.iter_mut().zip(0..).for_each(|(site, i)| site.i = i);
        Ok(sites.into_iter().map(Item::Site).collect())
    }
}
