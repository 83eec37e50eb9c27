//! What a truck knows of its day, and the problem that this amounts to.

use heapless::{Deque, Vec};

use super::message::{
    self, Entry, Load, MOST_PERIODS, Name, RELOAD, Standing, Summary, Whereabouts,
};
use crate::model::day::{Day, Order, OrderStatus, Trip, TripStatus};
use crate::model::fleet::{Amounts, ClientRules, Shipment, VehicleRules};
use crate::model::problem::{Client, Departure, Depot, Problem, VehicleType};
use crate::model::progress::{Progress, Turnover};
use crate::protocol::lower::{self, whole_s};
use crate::protocol::message::{Prices, TravelKind};
use crate::route::passage::Passage;
use crate::travel::leg::Leg;
use crate::travel::profile::{Period, SpeedProfile};
use crate::travel::zone::Zone;

/// The latest events that are known again if they are repeated. Older ones are known by their times.
const REMEMBERED: usize = 16;

/// What is shown of a depot or a stop.
#[derive(Clone, Default)]
pub(super) struct Card {
    pub name: Name,
    pub is_late: bool,
    pub start_s: u32,
    /// When its window was last changed.
    pub changed_s: u32,
}

/// The leg that the truck is on, as it was last timed.
#[derive(Clone, Default)]
pub(super) struct NextLeg {
    pub passage: Passage,
    /// Where it leads, unless that is an open end.
    pub site: Option<usize>,
    /// At the travel's own speed.
    pub free: Leg,
    /// The start and the length of each.
    pub pauses: Vec<[f64; 2], 4>,
}

/// How much of each list has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Received {
    pub sites: usize,
    pub zones: usize,
    pub cells: usize,
    pub has_vehicle: bool,
    /// Of the new pickup that is being described: `None` until its site has come.
    pub new_cells: Option<usize>,
}

/// A truck's stops in order, with their times.
///
/// Every table has its full length from the morning on. The places for new pickups are cancelled
/// orders until they are needed, so a matrix never has to move.
pub struct Schedule<'m> {
    pub(super) load: Load,
    pub(super) received: Received,
    pub(super) prices: Prices,
    pub(super) more_prices: [f64; 3],
    pub(super) grid_co2_kg_per_kwh: f64,
    pub(super) vehicle: VehicleType,
    pub(super) rules: VehicleRules,
    pub(super) depots: &'m mut [Depot],
    pub(super) turnover: &'m mut [Turnover],
    pub(super) clients: &'m mut [Client],
    pub(super) client_rules: &'m mut [ClientRules],
    pub(super) orders: &'m mut [Order],
    /// By site.
    pub(super) cards: &'m mut [Card],
    /// Those that have not been loaded come first.
    pub(super) shipments: &'m mut [Shipment],
    pub(super) open_shipments: usize,
    pub(super) zones: &'m mut [Zone],
    pub(super) matrix: [&'m mut [f64]; 2],
    /// The morning's profile, and the one that holds from now on.
    pub(super) usual_profile: Vec<Period, MOST_PERIODS>,
    pub(super) profile: Vec<Period, { MOST_PERIODS + 1 }>,
    /// The morning's, and the new pickups so far.
    pub(super) stops: usize,
    pub(super) route: message::Order,
    pub(super) trip: Trip,
    pub(super) progress: Progress,
    /// In kg and in units: the first trip's deliveries that were cancelled after it was due to leave.
    pub(super) cancelled_load: (f64, Amounts),
    pub(super) is_finished: bool,
    pub(super) now_s: f64,
    /// The time of the latest event that said where the truck was, and of the latest about traffic.
    pub(super) seen_s: f64,
    pub(super) traffic_s: f64,
    pub(super) recent: Deque<u32, REMEMBERED>,
    pub(super) next: NextLeg,
    pub(super) back_s: f64,
    /// The route breaks no rule.
    pub(super) is_sound: bool,
}

impl Schedule<'_> {
    /// How the day stands.
    pub fn summary(&self) -> Summary {
        let truck = match self.trip.status {
            _ if self.is_finished => Whereabouts::Finished,
            TripStatus::AtDepot => Whereabouts::AtDepot,
            TripStatus::Home => Whereabouts::Reloading,
            _ => Whereabouts::UnderWay,
        };
        Summary {
            truck,
            depots: self.load.depots,
            stops: self.stops as u8,
            matrix: self.has_matrix(),
            globe: self.is_geographic(),
            now: whole_s(self.now_s),
            depart: whole_s(self.next.passage.depart_s),
            back: whole_s(self.back_s),
            sound: self.is_sound,
            max_late: self.load.max_late,
            ..Summary::default()
        }
    }

    /// A site: the depots come first, and then the stops as they were sent.
    pub fn entry(&self, site: usize) -> Option<Entry> {
        let card = self.cards[..self.depots.len() + self.stops].get(site)?;
        let mut entry = Entry {
            name: card.name.clone(),
            ..Entry::default()
        };
        if let Some(order) = site
            .checked_sub(self.depots.len())
            .map(|stop| self.orders[stop])
        {
            entry.status = match (order.status, order.rank) {
                (OrderStatus::Served, _) => Standing::Served,
                (OrderStatus::Cancelled, _) => Standing::Cancelled,
                (_, None) => Standing::Unserved,
                (_, Some(rank)) => {
                    (entry.rank, entry.trip, entry.start, entry.late) =
                        (rank as u8, order.reloads as u8, card.start_s, card.is_late);
                    Standing::Planned
                }
            };
        }
        Some(entry)
    }

    pub(super) fn has_matrix(&self) -> bool {
        self.load.travel == TravelKind::Matrix
    }

    pub(super) fn is_geographic(&self) -> bool {
        self.load.globe || self.load.travel == TravelKind::Globe
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.trip.status == TripStatus::UnderWay
    }

    pub(super) fn problem(&self) -> Problem<'_> {
        use core::slice::from_ref;
        let (load, [distances_m, durations_s]) = (&self.load, &self.matrix);
        let travel = lower::travel(
            load.travel,
            (load.kmh, load.detour, load.round),
            self.zones,
            [distances_m, durations_s],
        );
        let (mut prices, fuel) = lower::prices(&self.prices);
        [
            prices.driving_per_min,
            prices.late_per_min,
            prices.electricity_per_kwh,
        ] = self.more_prices;
        let day = Day {
            change_cost: load.change_cost,
            progress: from_ref(&self.progress),
            turnover: self.turnover,
            ..Day::new(self.now_s, from_ref(&self.trip), self.orders)
        };
        Problem {
            prices,
            fuel,
            departure: Departure::Fixed,
            day: Some(day),
            client_rules: self.client_rules,
            vehicle_rules: from_ref(&self.rules),
            shipments: &self.shipments[..self.open_shipments],
            buffer_s: load.buffer,
            speed_profile: SpeedProfile::new(&self.profile),
            grid_co2_kg_per_kwh: self.grid_co2_kg_per_kwh,
            ..Problem::new(self.depots, self.clients, from_ref(&self.vehicle), travel)
        }
    }

    /// Takes empty trips out of the route, and tells each order its place.
    pub(super) fn rank(&mut self) {
        let mut may_reload = self.is_under_way();
        self.route
            .retain(|&stop| core::mem::replace(&mut may_reload, stop != RELOAD) || stop != RELOAD);
        if self.route.last() == Some(&RELOAD) {
            self.route.pop();
        }
        self.orders.iter_mut().for_each(|order| order.rank = None);
        let (mut ranks, mut reloads) = (0.., 0);
        for &stop in &self.route {
            match self.orders.get_mut(usize::from(stop)) {
                Some(order) => {
                    (order.trip, order.rank, order.reloads) = (Some(0), ranks.next(), reloads)
                }
                None => reloads += 1,
            }
        }
    }
}
