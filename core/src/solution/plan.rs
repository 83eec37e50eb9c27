//! What operators work on. They move stops and ask for prices here, and know no rule themselves.
//!
//! A move is any number of changes, then [`Plan::settle`], then a commit or a rollback.

pub(crate) use super::evaluator::Ends;

use super::dispatch::{AnyEvaluator, with_evaluator};
use super::evaluator::Evaluator;
use super::insertion::{Insertion, Position, Scan};
use super::policy::Policy;
use super::record::{Record, Recorder, Score};
use super::routes::{PlanTotals, Route, Routes};
use super::summaries::{Validity, View};
use super::walking::Walking;
use crate::arena::Arena;
use crate::instance::Instance;
use crate::instance::demand::Demand;
use crate::instance::fleet::Vehicles;
use crate::model::problem::Problem;
use crate::random::Random;
use crate::rules::depots::DepotSet;
use crate::rules::rule::{Assessment, Rule};
use crate::rules::service::Loss;
use crate::rules::shipments;
use crate::table::{Cache, Table};
use crate::units::{DepotId, Id, Load, Node, ShiftId, Slot};

pub(crate) struct Plan<'a> {
    pub instance: Instance<'a>,
    pub routes: Routes<'a>,
    pub policy: Policy,
    evaluator: AnyEvaluator<'a>,
    validity: Validity<'a>,
    walking: Option<Walking<'a>>,
    /// Room for testing shipments; empty if there are none.
    on_board: Cache<'a, Node, u8>,
    /// 1 for a stop that no route could serve.
    hopeless: Table<'a, Node, u8>,
    /// The best plan since [`Self::forget`].
    recorder: Recorder<'a>,
}

impl<'a> Plan<'a> {
    /// [`Self::clear`] and [`Self::forget`] must follow, once the arena has been found to suffice.
    #[inline(always)]
    pub fn new(problem: &Problem<'a>, compact: bool, arena: &mut Arena<'a>) -> Self {
        let instance = Instance::new(problem, compact, arena);
        let evaluator = AnyEvaluator::new(&instance, compact, arena);
        Self {
            routes: Routes::new(&instance, arena),
            policy: Policy::default(),
            validity: Validity::new(
                &instance,
                with_evaluator!(&evaluator, it => it.needs_summaries()),
                arena,
            ),
            walking: Walking::new(&instance, compact, arena),
            on_board: Cache::zeroed(
                if problem.shipments.is_empty() {
                    0
                } else {
                    instance.nodes.len()
                },
                arena,
            ),
            hopeless: Table::zeroed(instance.nodes.len(), arena),
            recorder: Recorder::new(&instance, arena),
            evaluator,
            instance,
        }
    }

    #[inline(always)]
    pub(super) fn view(&self) -> View<'_, 'a> {
        View {
            instance: &self.instance,
            routes: &self.routes,
            validity: &self.validity,
        }
    }

    #[inline(always)]
    fn scan<'s, R: Rule<'a>>(
        &'s self,
        evaluator: &'s Evaluator<'a, R>,
        stop: Node,
    ) -> Scan<'s, 'a, R> {
        Scan::new(
            evaluator,
            self.view(),
            &self.policy,
            self.walking.as_ref(),
            stop,
        )
    }

    #[inline(always)]
    pub fn route(&self, slot: Slot) -> &Route {
        &self.routes.routes[slot]
    }

    /// Takes every stop off its route, for good.
    pub fn clear(&mut self) {
        self.routes
            .clear(&self.instance, |stop| self.hopeless[stop] == 0);
        self.validity.clear();
        self.recorder.note_everything(&self.routes);
        self.instance
            .fleet
            .trucks_out()
            .for_each(|(slot, _)| self.reprice(slot));
    }

    /// Stops trying to serve an unserved stop that no route could serve.
    pub fn abandon(&mut self, stop: Node) {
        for stop in self.instance.nodes.order_stops(stop) {
            self.hopeless[stop] = 1;
            self.routes.set_aside(stop);
        }
    }

    /// Puts an unserved stop after `prev`. A run of such changes must end with repricing.
    #[inline]
    pub fn attach(&mut self, stop: Node, slot: Slot, prev: Node) {
        self.validity
            .withdraw(&self.routes, slot, [prev, self.routes.after(slot, prev)]);
        self.routes.link(&self.instance, stop, slot, prev);
    }

    /// Takes a stop off its route. A run of such changes must end with repricing.
    #[inline]
    pub fn detach(&mut self, stop: Node) {
        self.validity
            .withdraw(&self.routes, self.routes.links[stop].slot, [stop; 2]);
        self.routes.unlink(&self.instance, stop);
    }

    /// Prices a route again, and gives it the best vehicle that it may have.
    pub fn reprice(&mut self, slot: Slot) {
        self.reprice_near(slot, None);
    }

    /// As [`Self::reprice`], but quicker if the route has changed just after `near`.
    pub fn reprice_near(&mut self, slot: Slot, near: Option<Node>) {
        let nodes = &self.instance.nodes;
        // That stop may have left with its shipment, or be a reload that is about to.
        let near = near.filter(|_| !(nodes.has_shipments() | nodes.has_reloads()));
        if nodes.has_reloads() {
            self.drop_empty_trips(slot);
        }
        let price = with_evaluator!(&self.evaluator, it => it.reprice(self.view(), &self.policy, slot, near));
        if let Some(price) = &price {
            self.routes.assign(slot, price.vehicle);
            self.routes.set_assessment(slot, &price.assessment);
        }
        if price.is_none() || (self.walks_routes() && !self.confirm(slot)) {
            self.routes.set_assessment(
                slot,
                &Assessment {
                    broken: true,
                    ..Assessment::default()
                },
            );
        }
    }

    /// Whether the exact walk has the last word on every route.
    #[inline(always)]
    pub fn walks_routes(&self) -> bool {
        self.walking.is_some()
    }

    /// Corrects a route's vehicle and cost by the exact walk. Returns false if that finds it broken.
    #[inline(never)]
    fn confirm(&mut self, slot: Slot) -> bool {
        let route = *self.route(slot);
        let exact = match &self.walking {
            Some(walking) if route.len() > 0 && route.excess_load == Load::ZERO => walking
                .price(
                    &self.instance,
                    (&self.routes, &route),
                    self.routes.stops(slot),
                    true,
                )
                .ok(),
            _ => Some((route.vehicle, route.cost)),
        };
        exact
            .map(|(vehicle, cost)| {
                self.routes.assign(slot, vehicle);
                self.routes
                    .set_surcharge(slot, cost - route.cost + self.surcharge(slot));
            })
            .is_some()
    }

    /// Narrows the choice of a route's vehicle until the move is settled.
    #[inline]
    pub fn allow_only(&mut self, slot: Slot, vehicles: Vehicles) {
        self.routes.routes.edit(slot).allowed = vehicles;
    }

    /// The cheapest place found for an unserved stop, and for the other end if it is a shipment's.
    /// With a `limit` below `f32::MAX`, it looks only in the likely places, and for one that costs less.
    #[inline]
    pub fn cheapest_insertion(
        &self,
        stop: Node,
        limit: f32,
        random: &mut Random,
    ) -> Option<Insertion> {
        with_evaluator!(&self.evaluator, it => self.scan(it, stop).cheapest(limit, random))
    }

    /// The cheapest gap of one route for an unserved stop, if that costs less than `limit`.
    pub fn cheapest_insertion_in(
        &self,
        slot: Slot,
        stop: Node,
        limit: f32,
        random: &mut Random,
    ) -> Option<Insertion> {
        with_evaluator!(&self.evaluator, it => self.scan(it, stop).cheapest_in(slot, limit, random))
    }

    /// The cheapest route found for an unserved stop alone.
    pub fn cheapest_new_route(&self, stop: Node) -> Option<Insertion> {
        with_evaluator!(&self.evaluator, it => self.scan(it, stop).cheapest_new_route())
    }

    /// False if a new route could not serve a stop alone, although its depot has room.
    pub fn can_serve_alone(&self, stop: Node, shift: ShiftId) -> bool {
        with_evaluator!(&self.evaluator, it => self.scan(it, stop).alone(shift)).is_finite()
    }

    /// False if no truck could serve a stop in this shift, whatever its route.
    pub fn may_serve(&self, stop: Node, shift: ShiftId) -> bool {
        let (demand, depots) = (
            self.instance.nodes.demand(stop),
            self.instance.fleet.shifts[shift].depots,
        );
        self.could_carry(demand, 0.0)
            && self.routes.depots.added_excess(depots, demand) == Load::ZERO
            && self.admits(stop, shift)
    }

    /// As [`Self::may_serve`], apart from loads. It also holds for a stop that is on a route.
    pub fn admits(&self, stop: Node, shift: ShiftId) -> bool {
        with_evaluator!(&self.evaluator, it => it.rules().admits(shift, stop))
    }

    /// What it means to leave out a stop, and the other end if it is a shipment's.
    #[inline]
    pub fn loss(&self, stop: Node) -> Loss {
        let losses = self
            .instance
            .nodes
            .order_stops(stop)
            .map(|stop| self.routes.losses.of(stop));
        losses.fold(Loss::default(), |sum, loss| Loss {
            shortfall: sum.shortfall + loss.shortfall,
            cost: sum.cost + loss.cost,
        })
    }

    /// That loss, weighted by urgency.
    #[inline]
    pub fn pressure(&self, stop: Node) -> u64 {
        self.instance
            .nodes
            .order_stops(stop)
            .map(|stop| self.routes.losses.pressure(stop))
            .sum()
    }

    /// Puts a stop there. Returns the slot, or `None` if there is none for a new route.
    #[inline]
    pub fn insert(&mut self, stop: Node, position: Position) -> Option<Slot> {
        let (stop, second) = self.instance.nodes.order(stop);
        let (slot, prev, second_prev) = match position {
            Position::After(slot, prev) => (slot, prev, stop),
            Position::Pair(slot, [prev, second_prev]) => (slot, prev, second_prev),
            Position::NewTrip(slot, prev) => (slot, self.start_trip(slot, prev)?, stop),
            Position::NewRoute(shift) => {
                let slot = self.routes.vacancy()?;
                self.routes.set_shift(&self.instance, slot, shift);
                (slot, self.route(slot).last, stop)
            }
        };
        self.attach(stop, slot, prev);
        if let Some(second) = second {
            self.attach(second, slot, second_prev);
        }
        self.reprice_near(slot, Some(stop));
        Some(slot)
    }

    /// Puts a stop in the cheapest place found. Returns whether there was one.
    pub fn serve(&mut self, stop: Node, random: &mut Random) -> bool {
        let insertion = self.cheapest_insertion(stop, f32::MAX, random);
        insertion
            .and_then(|insertion| self.insert(stop, insertion.position))
            .is_some()
    }

    /// Takes every stop off a route, and frees its vehicle.
    pub fn vacate(&mut self, slot: Slot) {
        self.truncate(slot, 0);
        self.reprice(slot);
    }

    /// Gives a route this shift and these stops, which must be its own or unserved.
    pub fn replace(&mut self, slot: Slot, shift: ShiftId, stops: impl IntoIterator<Item = Node>) {
        self.truncate(slot, 0);
        self.routes.set_shift(&self.instance, slot, shift);
        self.extend(slot, stops);
    }

    /// Takes off all but a route's first so many stops. Repricing must follow.
    pub fn truncate(&mut self, slot: Slot, len: usize) {
        for _ in len..self.route(slot).len() {
            self.detach(self.route(slot).last);
        }
    }

    /// Adds unserved stops to the end of a route, and prices it.
    pub fn extend(&mut self, slot: Slot, stops: impl IntoIterator<Item = Node>) {
        stops.into_iter().for_each(|stop| self.append(slot, stop));
        self.reprice(slot);
    }

    /// What a leg costs a route's vehicle, apart from its load and any waiting.
    #[inline]
    pub fn leg_cost(&self, slot: Slot, from: Node, to: Node) -> f32 {
        let (arc, vehicle) = (
            self.instance.arc(self.route(slot).shift, from, to),
            self.route(slot).vehicle,
        );
        let rates = with_evaluator!(&self.evaluator, it => it.detour_rates.get(vehicle.index()));
        rates.map_or(0.0, |rates| {
            rates.of(arc.metres, arc.drag, arc.ticks as f32)
        })
    }

    /// Copies a route's stops to the front of `buffer`, and returns that part of it.
    pub fn copy_stops<'b>(&self, slot: Slot, buffer: &'b mut [Node]) -> &'b mut [Node] {
        let stops = &mut buffer[..self.route(slot).len()];
        stops
            .iter_mut()
            .zip(self.routes.stops(slot))
            .for_each(|(entry, stop)| *entry = stop);
        stops
    }

    #[inline]
    pub fn has_free_vehicle(&self, shift: ShiftId) -> bool {
        let mut vehicles = self.instance.fleet.shifts[shift].vehicles.iter();
        vehicles.any(|vehicle| self.routes.vehicles.free[vehicle] > 0)
    }

    /// The shift that a route would have at a depot, or `None` if its shift cannot change.
    pub fn shift_for(&self, slot: Slot, depot: DepotId) -> Option<ShiftId> {
        let fleet = &self.instance.fleet;
        let has_free = |&shift: &ShiftId| self.has_free_vehicle(shift);
        let shift = fleet
            .shift_with(depot, self.route(slot).vehicle)
            .or_else(|| fleet.shifts_at(depot).find(has_free));
        shift.filter(|_| fleet.fixed_shift(slot).is_none())
    }

    /// What a route would add to the plan's cost with another shift and other stops, or `None` if
    /// that would break a rule. Its depot is left out of account.
    pub fn increase_with(
        &self,
        slot: Slot,
        shift: ShiftId,
        stops: &[Node],
        ends: Ends,
    ) -> Option<f32> {
        let allowed = self.instance.fleet.shifts[shift].vehicles;
        let mut route = *self.route(slot);
        (route.shift, route.allowed) = (shift, allowed);
        with_evaluator!(&self.evaluator, it => it.increase_with(self.view(), &self.policy, &route, stops, ends))
    }

    /// False if one stop cannot come just before another, on its own route or on any like it.
    pub fn may_precede(&self, first: Node, second: Node) -> bool {
        let shift = self
            .routes
            .slot_of(first)
            .map_or(ShiftId::new(0), |slot| self.route(slot).shift);
        with_evaluator!(&self.evaluator, it => it.may_precede(self.view(), shift, [first, second]))
    }

    /// False if a route up to one node cannot go on with another route from a second.
    pub fn may_splice(&self, from: Node, to: Node) -> bool {
        with_evaluator!(&self.evaluator, it => it.may_splice(self.view(), from, to))
    }

    /// The load that even the largest truck could not carry.
    pub(super) fn least_excess(&self, demand: Demand) -> Load {
        with_evaluator!(&self.evaluator, it => it.rules().least_excess(demand))
    }

    /// Whether some truck could carry a route with so much, give or take a share of it.
    pub fn could_carry(&self, demand: Demand, share: f32) -> bool {
        self.least_excess(demand).to_f32() <= share * demand.size().to_f32()
    }

    /// The first stop of a route that it cannot reach without breaking a rule.
    pub fn first_fault(&self, slot: Slot) -> Option<Node> {
        with_evaluator!(&self.evaluator, it => it.first_fault(self.view(), slot))
    }

    /// Whether a depot can take so much more.
    #[inline]
    pub fn depot_has_room(&self, depot: DepotId, demand: Demand) -> bool {
        self.routes.depots.uses[depot].added_excess(demand) == Load::ZERO
    }

    /// Whether a new route from the depot may be started as a matter of course.
    #[inline]
    pub fn is_open(&self, depot: DepotId) -> bool {
        self.policy.is_open(self.view(), depot)
    }

    /// Whether a depot costs so little to open that it is in every set.
    #[inline]
    pub fn is_cheap(&self, depot: DepotId) -> bool {
        self.policy.is_cheap(self.view(), depot)
    }

    #[inline]
    pub fn is_used(&self, depot: DepotId) -> bool {
        self.routes.depots.uses[depot].is_used()
    }

    /// Whether a route keeps every rule that the policy insists on.
    pub fn is_sound(&self, slot: Slot) -> bool {
        let route = self.route(slot);
        !route.is_broken()
            && (self.policy.vehicle_price.is_some() || route.excess_load == Load::ZERO)
    }

    /// Whether the whole plan keeps every rule that the policy insists on.
    #[inline]
    pub fn is_acceptable(&self) -> bool {
        let totals = &self.routes.totals;
        totals.broken == 0
            && self.policy.tolerates(totals.excess)
            && totals.open_depots <= self.routes.depots.most_open
            && self
                .policy
                .most_routes
                .is_none_or(|most| totals.routes <= most)
    }

    /// Whether a route loads and then unloads each of its shipments on one trip.
    pub fn has_whole_shipments(&self, slot: Slot) -> bool {
        self.on_board.is_empty()
            || shipments::are_whole(
                &self.instance.nodes,
                &self.on_board,
                self.routes.stops(slot),
            )
    }

    /// Whether all the routes that this move has changed do. Insertion and ruin see to that themselves.
    #[inline]
    pub fn keeps_shipments_whole(&self) -> bool {
        self.on_board.is_empty()
            || self
                .routes
                .routes
                .changed()
                .iter()
                .all(|&slot| self.has_whole_shipments(slot))
    }

    /// Whether only so many depots may be open.
    pub fn limits_depots(&self) -> bool {
        self.routes.depots.most_open != usize::MAX
    }

    /// Whether settling adds costs that a half-made move does not show.
    pub fn has_surcharges(&self) -> bool {
        with_evaluator!(&self.evaluator, it => it.rules().has_surcharge())
    }

    /// Completes a move. Returns whether the plan is acceptable.
    #[inline]
    pub fn settle(&mut self) -> bool {
        // Where routes are walked, repricing has added them.
        let has_surcharges = self.has_surcharges() && !self.walks_routes();
        for index in 0..self.routes.routes.changed().len() {
            let slot = self.routes.routes.changed()[index];
            let vehicles = self.instance.fleet.shifts[self.route(slot).shift].vehicles;
            if self.route(slot).allowed != vehicles {
                self.allow_only(slot, vehicles);
                self.reprice(slot);
            }
            if has_surcharges {
                self.routes.set_surcharge(slot, self.surcharge(slot));
            }
        }
        self.is_acceptable()
    }

    fn surcharge(&self, slot: Slot) -> f32 {
        let route = self.route(slot);
        if route.len() == 0 || !self.has_surcharges() || !self.is_sound(slot) {
            return 0.0;
        }
        with_evaluator!(&self.evaluator, it => it.rules().surcharge(slot, route.shift, self.routes.stops(slot)))
    }

    /// Keeps the changes since the last commit, and records the plan if it is the best so far.
    #[inline]
    pub fn commit(&mut self) {
        self.recorder.note_changes(&self.routes);
        self.routes.commit();
        if self.routes.totals.excess.is_none() && self.score().beats(&self.record().score()) {
            self.record_current();
        }
    }

    /// Settles the move, and commits it or rolls it back.
    pub fn keep_if_acceptable(&mut self) {
        if self.settle() {
            self.commit()
        } else {
            self.rollback()
        }
    }

    /// Undoes the changes since the last commit.
    #[inline]
    pub fn rollback(&mut self) {
        self.validity.withdraw_changes(&self.routes);
        self.routes.rollback();
    }

    /// Records the committed plan, whatever it is worth.
    pub fn record_current(&mut self) {
        let in_set = |&depot: &DepotId| self.is_used(depot) || self.is_cheap(depot);
        let depots: DepotSet = self.instance.depots().filter(in_set).collect();
        let score = self.score();
        self.recorder
            .update(&self.routes, self.instance.nodes.places(), score, depots);
    }

    #[inline]
    pub fn record(&self) -> Record<'_> {
        Record(self.recorder.words)
    }

    /// Goes back to the recorded plan, if there is one.
    pub fn restore(&mut self) {
        if self.record().score() != Score::NONE {
            let words = core::mem::take(&mut self.recorder.words);
            self.load(Record(words));
            self.recorder.words = words;
            self.settle();
            self.commit();
        }
    }

    /// Starts a new record.
    pub fn forget(&mut self) {
        Record::erase(self.recorder.words);
    }

    #[inline]
    pub fn score(&self) -> Score {
        Score {
            shortfall: self.routes.totals.shortfall,
            cost: self.routes.totals.cost,
        }
    }

    /// The cost, with the price of any excess.
    #[inline]
    pub fn penalised(&self, totals: &PlanTotals) -> f64 {
        totals.cost + f64::from(self.policy.price_of(totals.excess))
    }
}
