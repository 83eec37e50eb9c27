//! Builds a truck's day from the morning's items, and a new pickup from its own.

use core::iter::repeat;
use core::mem::MaybeUninit;

use bump_into::BumpInto;
use heapless::{Deque, Vec};

use super::message::{
    Item, Load, MOST_MATRIX_SITES, MOST_STOPS, MOST_TRIPS, Profile, RELOAD, Rules, Site,
};
use super::schedule::{Card, NextLeg, Received, Schedule};
use crate::error::at_most;
use crate::model::day::{Order, OrderStatus, Trip};
use crate::model::fleet::{
    ALWAYS, Amounts, Break, ClientRules, End, List, Rest, Shipment, VehicleRules, Window,
};
use crate::model::problem::{Client, Depot, VehicleType};
use crate::model::progress::{Progress, Turnover};
use crate::protocol::LIMITS;
use crate::protocol::lower::{self, is_next, unlimited};
use crate::protocol::message::{Fault, Prices, Refusal, Roads, TravelKind};
use crate::travel::profile::Period;
use crate::travel::zone::Zone;

pub(super) fn require(holds: bool, otherwise: &str) -> Result<(), Refusal> {
    if holds {
        Ok(())
    } else {
        Err(Refusal::invalid(otherwise))
    }
}

fn table<'m, T: Clone>(
    memory: &BumpInto<'m>,
    len: usize,
    blank: T,
) -> Result<&'m mut [T], Refusal> {
    let refusal = |_| {
        Refusal::new(
            Fault::Limit,
            format_args!("this day does not fit in the memory; send fewer stops, or less spare"),
        )
    };
    memory.alloc_n_with(len, repeat(blank)).map_err(refusal)
}

fn amounts(given: &[f64]) -> Amounts {
    core::array::from_fn(|unit| given.get(unit).copied().unwrap_or(0.0))
}

/// The first window and the others, from their times in a row. The last may have no end.
pub(super) fn windows(times: &[f64]) -> (Window, List<Window, { crate::limits::WINDOWS - 1 }>) {
    let mut all = times
        .chunks(2)
        .map(|ends| [ends[0], unlimited(ends.get(1).copied())]);
    let first = all.next().unwrap_or(ALWAYS);
    (first, List::gathered(all))
}

impl<'m> Schedule<'m> {
    /// An empty day, and the storage that its tables leave.
    pub(super) fn new(
        load: &Load,
        memory: &'m mut [MaybeUninit<u64>],
    ) -> Result<(Self, &'m mut [u64]), Refusal> {
        let [depots, stops, spare, shipments, zones] = [
            load.depots,
            load.stops,
            load.spare,
            load.shipments,
            load.zones,
        ]
        .map(usize::from);
        require(
            (1..=2).contains(&depots),
            "depots must be 1, or 2 if the day ends at another",
        )?;
        let (room, memory) = (stops + spare, BumpInto::from_slice(memory));
        let matrix_sites = if load.travel == TravelKind::Matrix {
            depots + room
        } else {
            0
        };
        at_most("stops and spare places", room, MOST_STOPS)?;
        at_most(
            "matrix sites and spare places",
            matrix_sites,
            MOST_MATRIX_SITES,
        )?;
        at_most("zones", zones, usize::from(LIMITS.zones))?;
        at_most("shipments", shipments, stops / 2)?;
        lower::require_rules(load.needs, crate::rules::DAY_BITS)?;
        let unused = Order {
            status: OrderStatus::Cancelled,
            ..Order::default()
        };
        let schedule = Self {
            load: load.clone(),
            received: Received::default(),
            prices: Prices::default(),
            more_prices: [0.0; 3],
            grid_co2_kg_per_kwh: 0.0,
            vehicle: VehicleType::carrying(0.0),
            rules: VehicleRules {
                depot: Some(0),
                end: if depots == 2 {
                    End::Depot(1)
                } else {
                    End::Home
                },
                shift: [load.depart, f64::INFINITY],
                ..VehicleRules::NONE
            },
            depots: table(&memory, depots, Depot::at([0.0; 2]))?,
            turnover: table(
                &memory,
                depots,
                Turnover {
                    is_open: true,
                    ..Turnover::default()
                },
            )?,
            clients: table(&memory, room, Client::at([0.0; 2]))?,
            client_rules: table(&memory, room, ClientRules::NONE)?,
            orders: table(&memory, room, unused)?,
            cards: table(&memory, depots + room, Card::default())?,
            shipments: table(&memory, shipments, Shipment::new(0, 0, 0.0))?,
            open_shipments: 0,
            zones: table(&memory, zones, Zone::new([0.0; 2], [0.0; 2], 0.0))?,
            matrix: [
                table(&memory, matrix_sites.pow(2), 0.0)?,
                table(&memory, matrix_sites.pow(2), 0.0)?,
            ],
            usual_profile: Vec::new(),
            profile: Vec::new(),
            stops,
            route: Vec::new(),
            trip: Trip::default(),
            progress: Progress::NONE,
            cancelled_load: Default::default(),
            is_finished: false,
            now_s: 0.0,
            seen_s: -1.0,
            traffic_s: 0.0,
            recent: Deque::new(),
            next: NextLeg::default(),
            back_s: 0.0,
            is_sound: true,
        };
        Ok((
            schedule,
            table(&memory, memory.available_spaces_for::<u64>(), 0)?,
        ))
    }

    fn sites(&self) -> usize {
        self.depots.len() + self.stops
    }

    /// Takes an item of the morning. One that has come before is a repeat.
    pub(super) fn add(&mut self, item: &Item) -> Result<(), Refusal> {
        match item {
            Item::Prices(prices) => self.prices = prices.clone(),
            Item::Vehicle(given) => {
                self.vehicle = VehicleType {
                    count: Some(1),
                    fixed_cost: 0.0,
                    ..lower::vehicle(given)
                };
                self.received.has_vehicle = true;
            }
            Item::Rules(given) => self.set_rules(given)?,
            Item::Profile(Profile { from, factors }) => {
                require(
                    from.len() == factors.len(),
                    "from and factors must be equally long",
                )?;
                self.usual_profile = from
                    .iter()
                    .zip(factors)
                    .map(|(&from_s, &factor)| Period::new(from_s, factor))
                    .collect();
                self.profile = self.usual_profile.iter().copied().collect();
            }
            Item::Site(site)
                if is_next(usize::from(site.i), self.received.sites, self.sites())? =>
            {
                self.add_site(site)?;
                self.received.sites += 1;
            }
            Item::Zone(zone)
                if is_next(usize::from(zone.i), self.received.zones, self.zones.len())? =>
            {
                self.zones[self.received.zones] = Zone::new(zone.min, zone.max, zone.kmh);
                self.received.zones += 1;
            }
            Item::Roads(roads) => {
                let sites = self.sites();
                self.received.cells =
                    self.add_roads(roads, [self.received.cells, self.cells()], |cell| {
                        [cell / sites, cell % sites]
                    })?;
            }
            _ => {}
        }
        Ok(())
    }

    fn cells(&self) -> usize {
        if self.has_matrix() {
            self.sites().pow(2)
        } else {
            0
        }
    }

    fn set_rules(&mut self, given: &Rules) -> Result<(), Refusal> {
        require(
            given.breaks.len().is_multiple_of(3),
            "each break needs its length, and the start and the end of its window",
        )?;
        require(
            !given.open_end || self.depots.len() == 1,
            "a day with an open end has one depot",
        )?;
        at_most("reloads", given.reloads as usize, MOST_TRIPS - 1)?;
        self.rules = VehicleRules {
            end: if given.open_end {
                End::Open
            } else {
                self.rules.end
            },
            shift: [self.load.depart, unlimited(given.ends)],
            capacity: core::array::from_fn(|unit| {
                unlimited(given.units.get(unit).copied().flatten())
            }),
            skills: given.skills,
            max_distance_km: unlimited(given.km),
            max_driving_s: unlimited(given.driving),
            max_stops: given.stops,
            speed_factor: given.speed.unwrap_or(1.0),
            max_reloads: given.reloads,
            reload_s: given.reload,
            breaks: List::gathered(
                given
                    .breaks
                    .chunks_exact(3)
                    .map(|owed| Break::new(owed[0], [owed[1], owed[2]])),
            ),
            rest: given
                .rest
                .map(|[after_s, duration_s]| Rest::new(after_s, duration_s)),
            battery_kwh: given.battery,
            ..self.rules
        };
        (self.more_prices, self.grid_co2_kg_per_kwh) = (
            [given.per_driving_min, given.per_late_min, given.per_kwh],
            given.grid_co2,
        );
        Ok(())
    }

    fn add_site(&mut self, site: &Site) -> Result<(), Refusal> {
        let index = usize::from(site.i);
        let Some(stop) = index.checked_sub(self.depots.len()) else {
            self.depots[index] = Depot {
                capacity_kg: unlimited(site.kg),
                window: windows(&site.windows).0,
                ..Depot::at(site.at)
            };
            (self.cards[index].name, self.turnover[index].received_kg) =
                (site.name.clone(), site.pickup);
            return Ok(());
        };
        let trips = self.route.iter().filter(|&&stop| stop == RELOAD).count();
        require(
            (trips..MOST_TRIPS.min(trips + 2)).contains(&usize::from(site.trip)),
            "stops must come in the order of the route, with trips numbered from 0",
        )?;
        self.set_stop(stop, site)?;
        if let Some(to) = site.ships_to {
            let to = usize::from(to)
                .checked_sub(self.depots.len())
                .filter(|&to| stop < to && to < self.stops);
            let (to, entry) = to
                .zip(self.shipments.get_mut(self.open_shipments))
                .ok_or_else(|| {
                    Refusal::invalid(
                        "ships_to must be a later site, and load must count the shipment",
                    )
                })?;
            let (kg, more) = site.ships.split_first().unwrap_or((&0.0, &[]));
            *entry = Shipment {
                amount: amounts(more),
                ..Shipment::new(stop, to, *kg)
            };
            self.open_shipments += 1;
        }
        self.route.extend(
            (usize::from(site.trip) > trips)
                .then_some(RELOAD)
                .into_iter()
                .chain([stop as u8]),
        );
        self.orders[stop] = Order::default();
        Ok(())
    }

    fn set_stop(&mut self, stop: usize, site: &Site) -> Result<(), Refusal> {
        let cards = &mut self.cards[self.depots.len()..];
        require(
            !site.name.is_empty() && cards[..stop].iter().all(|card| card.name != site.name),
            "each stop needs a name of its own",
        )?;
        let (window, later_windows) = windows(&site.windows);
        cards[stop].name = site.name.clone();
        self.clients[stop] = Client {
            position: site.at,
            delivery_kg: site.delivery,
            pickup_kg: site.pickup,
            service_s: site.service,
            window,
        };
        self.client_rules[stop] = ClientRules {
            delivery: amounts(&site.delivery_units),
            pickup: amounts(&site.pickup_units),
            later_windows,
            skills: site.skills,
            release_s: site.release,
            max_late_s: site.max_late,
            priority: site.priority,
            skip_cost: site.skip_cost,
            ..ClientRules::NONE
        };
        Ok(())
    }

    /// Returns how many of the cells have come. `ends` gives the sites at either end of each.
    fn add_roads(
        &mut self,
        roads: &Roads,
        [held, count]: [usize; 2],
        ends: impl Fn(usize) -> [usize; 2],
    ) -> Result<usize, Refusal> {
        if !is_next(usize::from(roads.i), held, count)? {
            return Ok(held);
        }
        lower::require_cells(roads, count)?;
        for (table, values) in self.matrix.iter_mut().zip([&roads.m, &roads.s]) {
            for (cell, &value) in (held..).zip(values) {
                let [from, to] = ends(cell);
                table[from * self.cards.len() + to] = unlimited(value);
            }
        }
        Ok(held + roads.m.len())
    }

    /// Checks that the whole morning has come.
    pub(super) fn require_complete(&self) -> Result<(), Refusal> {
        let received = self.received;
        lower::require_all([
            ("vehicle", usize::from(received.has_vehicle), 1),
            ("site", received.sites, self.sites()),
            ("zone", received.zones, self.zones.len()),
            ("roads", received.cells, self.cells()),
        ])?;
        Ok(self.problem().validate()?)
    }

    /// Puts a new pickup, or some of its roads, into the next spare place. Its event opens it.
    pub(super) fn stage(&mut self, item: &Item) -> Result<(), Refusal> {
        let new = self.sites();
        match (item, self.received.new_cells) {
            (Item::NewSite(site), _) => {
                if self.stops == self.clients.len() {
                    return Err(Refusal::new(
                        Fault::Limit,
                        format_args!(
                            "no place is left for another pickup; give it to another truck"
                        ),
                    ));
                }
                require(
                    site.delivery == 0.0
                        && site.delivery_units.is_empty()
                        && site.ships_to.is_none(),
                    "a new order can only be a pickup",
                )?;
                self.set_stop(self.stops, site)?;
                self.received.new_cells = Some(0);
            }
            (Item::NewRoads(roads), Some(held)) => {
                let ends = |cell: usize| {
                    cell.checked_sub(new)
                        .map_or([new, cell], |from| [from, new])
                };
                self.received.new_cells =
                    Some(self.add_roads(roads, [held, self.new_cells()], ends)?);
            }
            _ => {
                return Err(Refusal::new(
                    Fault::Missing,
                    format_args!("new_site must come first"),
                ));
            }
        }
        Ok(self.problem().validate()?)
    }

    /// Empties the next spare place.
    pub(super) fn unstage(&mut self) {
        let (new, stride) = (self.sites(), self.cards.len());
        self.received.new_cells = None;
        if new < stride {
            (self.clients[self.stops], self.client_rules[self.stops]) =
                (Client::at([0.0; 2]), ClientRules::NONE);
            for table in self.matrix.iter_mut().filter(|table| !table.is_empty()) {
                (0..new).for_each(|site| {
                    (table[new * stride + site], table[site * stride + new]) = (0.0, 0.0)
                });
            }
        }
    }

    /// A new pickup's row, and then its column.
    pub(super) fn new_cells(&self) -> usize {
        if self.has_matrix() {
            2 * self.sites()
        } else {
            0
        }
    }
}
