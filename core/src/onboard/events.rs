//! What each event does to a truck's day.

use super::loading::{require, windows};
use super::message::{Event, EventKind, RELOAD};
use super::planning::TruckDay;
use super::schedule::Schedule;
use crate::error::{Subject, TIME};
use crate::model::day::{Order, OrderStatus, TripStatus};
use crate::model::fleet::{Amounts, End, Shipment};
use crate::model::progress::Place;
use crate::protocol::frame::CRC;
use crate::protocol::lower::{self, whole_s};
use crate::protocol::message::{Refusal, TravelKind};
use crate::travel::leg::{Leg, Point};
use crate::travel::profile::{Period, SpeedProfile};
use crate::travel::straight::Straight;

/// A truck this near its next stop is there.
const AT_THE_DOOR_M: f64 = 150.0;
/// A delay still counts if the truck was seen at most this long after it began.
const DELAY_OVERTAKEN_S: f64 = 300.0;

fn fingerprint(event: &Event) -> u32 {
    let mut digest = CRC.digest();
    digest.update(&[event.kind as u8]);
    digest.update(event.stop.as_bytes());
    event
        .values
        .iter()
        .chain([&event.at])
        .for_each(|value| digest.update(&value.to_le_bytes()));
    digest.finalize()
}

fn is_visit(event: &Event) -> bool {
    matches!(event.kind, EventKind::Served | EventKind::Failed)
}

impl TruckDay<'_> {
    /// Takes an event, and times the route again. Returns false for a repeat, or for news that later events have overtaken.
    ///
    /// # Errors
    /// If it cannot be true. The day is then as it was.
    pub fn apply(&mut self, event: &Event) -> Result<bool, Refusal> {
        require(self.is_committed, "the day has not been committed")?;
        let day = &mut self.schedule;
        let stop = day.validate(event)?;
        if day.is_known(event, stop) {
            return Ok(false);
        }
        day.require_possible(event, stop)?;
        if day.recent.is_full() {
            day.recent.pop_front();
        }
        day.recent.push_back(fingerprint(event)).ok();
        // What is reported late cannot have happened before what is known already.
        let at_s = event.at.max(day.seen_s);
        let (was_on_earlier_trip, load) = (
            day.is_of_earlier_trip(event),
            (day.progress.load_kg, day.progress.load),
        );
        // A visit that is reported late says nothing of where the truck is now.
        if event.kind == EventKind::Returned || (is_visit(event) && event.at >= day.seen_s) {
            self.reach(
                Some(stop).filter(|_| event.kind != EventKind::Returned),
                at_s,
            )?;
        }
        let day = &mut self.schedule;
        day.now_s = day.now_s.max(at_s);
        match (event.kind, &event.values[..]) {
            (EventKind::Left, _) => day.leave(at_s),
            (EventKind::Returned, _) => day.unload(at_s),
            (EventKind::Served, _) => day.serve(stop),
            (EventKind::Failed, _) => {
                (
                    day.client_rules[stop].retry_s,
                    day.orders[stop].waives_buffer,
                ) = ((at_s + Order::RETRY_AFTER_S).min(*TIME.end()), true);
                day.take_off(stop);
            }
            (EventKind::Position, &[x, y]) => day.see_at([x, y], at_s),
            _ => day.apply_update(event, stop),
        }
        if was_on_earlier_trip {
            (day.progress.load_kg, day.progress.load) = load;
            day.is_finished |= !day.is_under_way() && day.route.iter().all(|&stop| stop == RELOAD);
        }
        self.retime().map(|()| true)
    }

    /// The truck has been to a stop, or else to its depot, and leaves there at `at_s`.
    fn reach(&mut self, stop: Option<usize>, at_s: f64) -> Result<(), Refusal> {
        let day = &mut self.schedule;
        let before = day.route.clone();
        day.leave_unreported(at_s);
        match stop.map(|stop| stop as u8) {
            Some(stop) => {
                day.route.retain(|&other| other != stop);
                day.route.insert(0, stop).ok();
            }
            None => {
                day.route = day
                    .route
                    .iter()
                    .copied()
                    .skip_while(|&stop| stop != RELOAD)
                    .collect()
            }
        }
        if day.route != before {
            self.retime()?;
        }
        let day = &mut self.schedule;
        let service_s = stop.map_or(0.0, |stop| day.clients[stop].service_s);
        // A planned break counts as taken if the times leave room for half of it.
        let early_s = day.next.passage.start_s + service_s - at_s;
        day.next
            .pauses
            .retain(|&[_, duration_s]| early_s <= duration_s / 2.0);
        day.drive(1.0, day.next.passage.arrive_s, f64::INFINITY);
        (day.trip.ready_s, day.seen_s) = (at_s, at_s);
        Ok(())
    }
}

impl Schedule<'_> {
    /// Returns the stop that it names, or 0 if its kind names none.
    fn validate(&self, event: &Event) -> Result<usize, Refusal> {
        use EventKind::{Cancelled, Delay, Failed, Pickup, Position, Served, Traffic, Window};
        Subject::Day.range("at", event.at, TIME)?;
        match (event.kind, &event.values[..]) {
            (Window, times @ [_, ..]) => Subject::Day.window(windows(times).0)?,
            (Position, &[x, y]) => Subject::Day.position([x, y], self.is_geographic())?,
            (Delay, &[seconds]) => Subject::Day.range(
                "the end of the delay",
                event.at + seconds,
                event.at..=*TIME.end(),
            )?,
            (Traffic, &[factor]) => Subject::Day.range("the factor", factor, 0.01..=10.0)?,
            (kind, values) => require(
                values.is_empty() && !matches!(kind, Window | Position | Delay | Traffic),
                "window and position need two values, delay and traffic one, and the others none",
            )?,
        }
        if !matches!(event.kind, Served | Failed | Cancelled | Pickup | Window) {
            return require(event.stop.is_empty(), "this kind of event names no stop").map(|()| 0);
        }
        let staged = usize::from(event.kind == Pickup && self.received.new_cells.is_some());
        let mut cards = self.cards[self.depots.len()..][..self.stops + staged].iter();
        cards
            .position(|card| card.name == event.stop)
            .ok_or_else(|| Refusal::invalid("this truck has no stop of that name"))
    }

    fn is_known(&self, event: &Event, stop: usize) -> bool {
        let status = self.orders.get(stop).map(|order| order.status);
        self.recent.iter().any(|&known| known == fingerprint(event))
            || match event.kind {
                EventKind::Clock => event.at <= self.now_s,
                EventKind::Left => self.is_under_way() || event.at < self.seen_s,
                EventKind::Returned => {
                    self.trip.status == TripStatus::Home || event.at < self.progress.since_s
                }
                EventKind::Served => status == Some(OrderStatus::Served),
                EventKind::Failed => {
                    status != Some(OrderStatus::Open)
                        || event.at + Order::RETRY_AFTER_S <= self.client_rules[stop].retry_s
                }
                EventKind::Cancelled => status == Some(OrderStatus::Cancelled),
                EventKind::Pickup => stop < self.stops,
                EventKind::Window => {
                    whole_s(event.at) < self.cards[self.depots.len() + stop].changed_s
                }
                EventKind::Delay => {
                    event.at + DELAY_OVERTAKEN_S < self.seen_s
                        || event.at + event.values[0] <= self.seen_s
                }
                EventKind::Position => {
                    event.at <= self.seen_s || !(self.is_under_way() || self.shows_departure(event))
                }
                EventKind::Traffic => event.at < self.traffic_s,
            }
    }

    /// Whether it is a visit that was made before the truck last came home.
    fn is_of_earlier_trip(&self, event: &Event) -> bool {
        is_visit(event)
            && event.at < self.progress.since_s
            && (self.trip.status == TripStatus::Home || self.progress.trips > 1)
    }

    /// Whether a position is away from the depot, after the truck should have left.
    fn shows_departure(&self, position: &Event) -> bool {
        self.trip.status == TripStatus::AtDepot
            && position.at > self.load.depart
            && self.metres(Place::site(0), [position.values[0], position.values[1]]) > AT_THE_DOOR_M
    }

    fn require_possible(&self, event: &Event, stop: usize) -> Result<(), Refusal> {
        use EventKind::{Cancelled, Failed, Left, Pickup, Returned, Served};
        require(
            event.at >= self.depots[0].window[0] || !matches!(event.kind, Left | Served | Failed),
            "that is before its depot opens; give a later time",
        )?;
        if self.is_of_earlier_trip(event) {
            return Ok(());
        }
        require(
            !self.is_finished || !matches!(event.kind, Left | Served | Failed | Pickup),
            "the truck's day is over; load another",
        )?;
        match event.kind {
            Returned => require(self.is_under_way(), "the truck has not left"),
            Cancelled => require(
                self.orders[stop].status != OrderStatus::Served,
                "that stop has been served",
            ),
            Pickup => lower::require_all([(
                "new_roads",
                self.received.new_cells.unwrap_or(0),
                self.new_cells(),
            )]),
            Served | Failed => {
                let order = self.orders[stop];
                let has_goods = self.clients[stop].delivery_kg > 0.0
                    || self.client_rules[stop].delivery != Amounts::default();
                require(
                    !has_goods
                        || (order.reloads == 0 && (self.is_under_way() || order.rank.is_some())),
                    "its goods are not on board; report returned and left first",
                )?;
                require(
                    self.shipments[..self.open_shipments]
                        .iter()
                        .all(|it| it.to != stop),
                    "its shipment has not been collected",
                )?;
                let is_in_shipment = self
                    .shipments
                    .iter()
                    .any(|it| [it.from, it.to].contains(&stop) && it.from != it.to);
                require(
                    order.status == OrderStatus::Open || !is_in_shipment,
                    "its shipment has been cancelled",
                )
            }
            _ => Ok(()),
        }
    }

    fn add_load(&mut self, sign: f64, kg: f64, amounts: Amounts) {
        self.progress.load_kg = (self.progress.load_kg + sign * kg).max(0.0);
        self.progress.load =
            core::array::from_fn(|unit| (self.progress.load[unit] + sign * amounts[unit]).max(0.0));
    }

    fn leave(&mut self, at_s: f64) {
        if self.trip.status == TripStatus::AtDepot {
            self.trip.departed_s = at_s;
        } else {
            self.progress.trips += 1;
        }
        (
            self.trip.status,
            self.trip.ready_s,
            self.progress.since_s,
            self.seen_s,
        ) = (TripStatus::UnderWay, at_s, at_s, at_s);
        for stop in 0..self.stops {
            match self.orders[stop] {
                Order {
                    rank: Some(_),
                    reloads: 0,
                    ..
                } => self.add_load(
                    1.0,
                    self.clients[stop].delivery_kg,
                    self.client_rules[stop].delivery,
                ),
                order => self.orders[stop].reloads = order.reloads.max(1),
            }
        }
    }

    /// The truck is out and has not said that it left. It may then carry what was cancelled since it was due to.
    fn leave_unreported(&mut self, at_s: f64) {
        if self.trip.status == TripStatus::AtDepot {
            self.add_load(1.0, self.cancelled_load.0, self.cancelled_load.1);
        }
        if !self.is_under_way() {
            self.leave(self.next.passage.depart_s.min(at_s));
        }
    }

    fn unload(&mut self, at_s: f64) {
        (self.trip.status, self.progress.since_s, self.is_finished) =
            (TripStatus::Home, at_s, self.route.is_empty());
        (self.progress.load_kg, self.progress.load) = Default::default();
    }

    /// Takes the shipment that has a stop at one end off the list of those to be loaded.
    fn close_shipment(&mut self, stop: usize) -> Option<Shipment> {
        let index = self.shipments[..self.open_shipments]
            .iter()
            .position(|it| [it.from, it.to].contains(&stop))?;
        self.open_shipments -= 1;
        self.shipments.swap(index, self.open_shipments);
        Some(self.shipments[self.open_shipments])
    }

    fn serve(&mut self, stop: usize) {
        let (client, rules) = (self.clients[stop], &self.client_rules[stop]);
        let (delivery, pickup) = (rules.delivery, rules.pickup);
        self.add_load(-1.0, client.delivery_kg, delivery);
        self.add_load(1.0, client.pickup_kg, pickup);
        self.turnover
            .iter_mut()
            .for_each(|depot| depot.received_kg += client.pickup_kg);
        if let Some(shipment) = self.close_shipment(stop) {
            // From here on it is a delivery that is on board.
            self.add_load(1.0, shipment.kg, shipment.amount);
            self.clients[shipment.to].delivery_kg += shipment.kg;
            self.client_rules[shipment.to]
                .delivery
                .iter_mut()
                .zip(shipment.amount)
                .for_each(|(sum, amount)| *sum += amount);
            if core::mem::take(&mut self.orders[shipment.to].reloads) > 0 {
                self.take_off(shipment.to);
            }
        }
        (self.orders[stop].status, self.progress.stops) =
            (OrderStatus::Served, self.progress.stops + 1);
        self.take_off(stop);
    }

    /// Takes a stop off the route, with the other end of a shipment that has not been loaded.
    fn take_off(&mut self, stop: usize) {
        let mut ends = self.shipments[..self.open_shipments]
            .iter()
            .map(|it| [it.from, it.to]);
        let ends = ends.find(|ends| ends.contains(&stop)).unwrap_or([stop; 2]);
        self.route
            .retain(|&other| !ends.contains(&usize::from(other)));
    }

    /// Takes an event that does not say where the truck is.
    fn apply_update(&mut self, event: &Event, stop: usize) {
        self.follow_plan(self.now_s);
        match (event.kind, &event.values[..]) {
            (EventKind::Cancelled, _) => {
                let order = self.orders[stop];
                if event.at > self.load.depart && order.rank.is_some() && order.reloads == 0 {
                    let (kg, amounts) = &mut self.cancelled_load;
                    *kg += self.clients[stop].delivery_kg;
                    amounts
                        .iter_mut()
                        .zip(self.client_rules[stop].delivery)
                        .for_each(|(sum, amount)| *sum += amount);
                }

                self.take_off(stop);
                let ends = self
                    .close_shipment(stop)
                    .map_or([stop; 2], |it| [it.from, it.to]);
                ends.into_iter()
                    .for_each(|end| self.orders[end].status = OrderStatus::Cancelled);
            }
            (EventKind::Pickup, _) => {
                (self.orders[stop], self.stops, self.received.new_cells) =
                    (Order::default(), stop + 1, None)
            }
            (EventKind::Window, times) => {
                (
                    self.clients[stop].window,
                    self.client_rules[stop].later_windows,
                ) = windows(times);
                self.cards[self.depots.len() + stop].changed_s = whole_s(event.at);
            }
            (EventKind::Delay, &[seconds]) if self.trip.status == TripStatus::AtDepot => {
                self.rules.shift[0] = self.rules.shift[0]
                    .max(event.at + seconds)
                    .min(self.rules.shift[1])
            }
            (EventKind::Delay, &[seconds]) => {
                self.trip.ready_s = self.trip.ready_s.max(event.at + seconds)
            }
            (EventKind::Traffic, &[factor]) => {
                let (past, later) = self.usual_profile.split_at(
                    self.usual_profile
                        .partition_point(|period| period.from_s <= event.at),
                );
                let present =
                    Period::new(event.at, past.last().map_or(1.0, |period| period.factor));
                let slowed = |period: &Period| {
                    Period::new(period.from_s, (period.factor * factor).clamp(0.01, 10.0))
                };
                (self.profile, self.traffic_s) = (
                    [present].iter().chain(later).map(slowed).collect(),
                    event.at,
                );
            }
            _ => {}
        }
    }

    /// A truck that has set off is where its plan has it, but it serves nobody unless it says so.
    fn follow_plan(&mut self, now_s: f64) {
        let passage = self.next.passage;
        if !self.is_under_way() || self.next.site.is_none() || now_s <= passage.depart_s {
            self.trip.ready_s = self.trip.ready_s.max(now_s);
            return;
        }
        let service_s = self
            .route
            .first()
            .and_then(|&stop| self.clients.get(usize::from(stop)))
            .map_or(0.0, |client| client.service_s);
        // While it should be serving the stop, that is taken to have begun in time.
        let now_s = if now_s <= passage.start_s + service_s {
            now_s.min(passage.start_s)
        } else {
            now_s
        };
        let paused_s: f64 = self
            .next
            .pauses
            .iter()
            .map(|&[start_s, duration_s]| (now_s - start_s).clamp(0.0, duration_s))
            .sum();
        let covered_s = |seconds: f64| {
            SpeedProfile::new(&self.profile).covered_s(passage.depart_s, passage.depart_s + seconds)
        };
        let share = if now_s >= passage.arrive_s {
            1.0
        } else {
            covered_s(now_s - passage.depart_s - paused_s) / covered_s(passage.leg.seconds)
        };
        self.drive(
            share.clamp(0.0, 1.0).max(0.0),
            now_s.min(passage.arrive_s),
            now_s,
        );
    }

    fn point(&self, place: Place) -> Point {
        place
            .at_site()
            .map_or(place.point, |site| self.problem().position(site))
    }

    fn metres(&self, from: Place, to: Point) -> f64 {
        let line = Straight {
            geographic: self.is_geographic(),
            ..Straight::at(1.0)
        };
        line.leg(self.point(from), to).metres
    }

    fn see_at(&mut self, point: Point, at_s: f64) {
        self.leave_unreported(at_s);
        let metres = |place| self.metres(place, point);
        let (behind_m, ahead_m) = (
            metres(self.progress.place),
            self.next.site.map_or(0.0, |site| metres(Place::site(site))),
        );
        self.seen_s = at_s;
        if self.next.site.is_some() && ahead_m <= AT_THE_DOOR_M.min(behind_m) {
            let arrive_s = self.next.passage.arrive_s;
            return if at_s < arrive_s {
                self.drive(1.0, at_s, at_s)
            } else {
                self.follow_plan(at_s)
            };
        }
        let held_s = if behind_m <= AT_THE_DOOR_M {
            self.trip.ready_s
        } else {
            0.0
        };
        self.drive(
            if behind_m > 0.0 {
                behind_m / (behind_m + ahead_m)
            } else {
                0.0
            },
            at_s,
            at_s,
        );
        self.trip.ready_s = self.trip.ready_s.max(held_s);
        if behind_m > 0.0 {
            self.progress.place = if self.has_matrix() {
                Place {
                    point,
                    ..self.progress.place
                }
            } else {
                Place::point(point)
            };
        }
    }

    /// Drives a share of the next leg until `arrive_s`, and takes the breaks that begin before `now_s`.
    fn drive(&mut self, share: f64, arrive_s: f64, now_s: f64) {
        let (passage, free) = (self.next.passage, self.next.free);
        let pauses = self
            .next
            .pauses
            .iter()
            .copied()
            .filter(|&[start_s, _]| start_s < now_s);
        self.trip.ready_s = pauses
            .clone()
            .fold(now_s, |ready_s, [start_s, duration_s]| {
                ready_s.max(start_s + duration_s)
            })
            .min(*TIME.end());
        self.progress.drive(
            &self.rules,
            &Leg::steady(share * passage.leg.metres, share * passage.leg.seconds),
            arrive_s,
            pauses,
        );
        self.progress.energy_kwh += share * passage.energy_kwh;
        let Some(site) = self.next.site.filter(|_| share > 0.0) else {
            return;
        };
        let (from, to) = (
            self.point(self.progress.place),
            self.point(Place::site(site)),
        );
        // Across the date line, the nearer end stands in.
        let point = if self.is_geographic() && (from[0] - to[0]).abs() > 180.0 {
            if share < 0.5 { from } else { to }
        } else {
            [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
        };
        self.progress.place = match self.load.travel {
            _ if share >= 1.0 => Place::site(site),
            TravelKind::Zones => Place::point(point),
            _ => Place::before(
                site,
                Leg::steady((1.0 - share) * free.metres, (1.0 - share) * free.seconds),
                point,
            ),
        };
    }

    /// Where the route's first leg leads, unless that is an open end.
    pub(super) fn next_site(&self) -> Option<usize> {
        match (self.route.first(), self.rules.end) {
            (Some(&RELOAD), _) | (None, End::Home) => Some(0),
            (Some(&stop), _) => Some(self.depots.len() + usize::from(stop)),
            (None, End::Depot(depot)) => Some(depot),
            (None, End::Open) => None,
        }
    }
}
