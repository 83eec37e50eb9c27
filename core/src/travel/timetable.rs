//! The final figures of a route, in `f64`: the path of each leg, clock times, loads and fuel.

use bytemuck::{Pod, Zeroable};

use super::streets::{Aim, Streets};
use super::{Leg, direct_leg};
use crate::arena::Arena;
use crate::fuel::Rates;
use crate::model::validate::at_most;
use crate::{Departure, Error, Point, Problem, Subject, Travel, Window, limits};

/// Paths kept for a leg, from the cheapest to the fastest.
const PATHS: usize = 6;
/// Up to this many combinations of paths, a route tries them all.
const COMBINATIONS: usize = 512;
/// Lateness this small is rounding. The search allows itself less, and the checker more.
const GRACE_S: f64 = 0.000_9;

/// A route to be timed. Indexes are into the problem's lists.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Run<'a> {
    /// Where it ends, and starts unless it is under way.
    pub depot: usize,
    /// Which type drives it.
    pub vehicle_type: usize,
    /// The clients still to visit, in order.
    pub stops: &'a [u16],
    /// When replanning, the trip of the day that it continues (none).
    pub trip: Option<usize>,
}

impl<'a> Run<'a> {
    /// A route that has not left.
    pub fn new(depot: usize, vehicle_type: usize, stops: &'a [u16]) -> Self {
        Self {
            depot,
            vehicle_type,
            stops,
            trip: None,
        }
    }

    pub(crate) fn validate(&self, problem: &Problem) -> Result<(), Error> {
        Subject::Options.require(
            self.depot < problem.depots.len()
                && self.vehicle_type < problem.vehicle_types.len()
                && self
                    .stops
                    .iter()
                    .all(|&stop| usize::from(stop) < problem.clients.len()),
            "a route names a depot, vehicle type or client that does not exist",
        )
    }
}

/// One leg of a route and the stop at its end. The last one ends at the depot.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Passage {
    /// The drive.
    pub leg: Leg,
    /// On board during the drive.
    pub load_kg: f64,
    /// When the drive begins.
    pub depart_s: f64,
    /// When it ends.
    pub arrive_s: f64,
    /// When service begins, after any waiting.
    pub start_s: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Path {
    leg: Leg,
    cost: f64,
    aim: Aim,
    padding: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Choice {
    paths: [Path; PATHS],
    ends: [u16; 2],
    count: u16,
    picked: u16,
}

/// What bounds a run's clock.
#[derive(Clone, Copy)]
struct Hours {
    depart: Window,
    back_by: f64,
    longest: f64,
}

/// Lateness, then money: smaller is better.
type Verdict = (f64, f64);

/// Works out routes exactly. With zones, each leg gets the cheapest path for its vehicle and load
/// that keeps the route feasible.
pub struct Timetable<'a> {
    problem: Problem<'a>,
    streets: Streets<'a>,
    choices: &'a mut [Choice],
    passages: &'a mut [Passage],
    legs: usize,
}

impl<'a> Timetable<'a> {
    /// The storage that [`Self::new`] needs.
    ///
    /// # Errors
    /// If the problem is not valid.
    pub fn words(problem: &Problem) -> Result<usize, Error> {
        problem.validate()?;
        let mut arena = Arena::new(&mut []);
        Timetable::carve(problem, limits::STOPS, &mut arena);
        Ok(arena.asked())
    }

    /// A timetable for any route of `problem`.
    ///
    /// # Errors
    /// If the problem is not valid or the storage is too small.
    pub fn new(problem: &Problem<'a>, storage: &'a mut [u64]) -> Result<Self, Error> {
        problem.validate()?;
        let mut arena = Arena::new(storage);
        let timetable = Self::carve(problem, limits::STOPS, &mut arena);
        arena.check().map(|()| timetable)
    }

    pub(crate) fn carve(problem: &Problem<'a>, stops: usize, arena: &mut Arena<'a>) -> Self {
        let streets = match problem.travel {
            Travel::Zones { speed_kmh, zones } => Streets::new(speed_kmh, zones, arena),
            _ => Streets::new(1.0, &[], arena),
        };
        let legs = stops.min(problem.clients.len()) + 1;
        Self {
            problem: *problem,
            streets,
            choices: arena.take(legs),
            passages: arena.take(legs),
            legs: 0,
        }
    }

    /// The fastest direct leg between two sites, or `None` if there is no road or no such site.
    pub fn fastest(&mut self, from: usize, to: usize) -> Option<Leg> {
        self.fastest_path(from, to, |_, _| {})
    }

    /// As [`Self::fastest`], and with zones reports each stretch as [`Self::path`] does.
    pub fn fastest_path(
        &mut self,
        from: usize,
        to: usize,
        stretch: impl FnMut(Point, f64),
    ) -> Option<Leg> {
        (from.max(to) < self.problem.sites())
            .then(|| self.trace(from, to, Aim::FASTEST, stretch))?
    }

    pub(crate) fn leg(&mut self, from: usize, to: usize, aim: Aim) -> Option<Leg> {
        self.trace(from, to, aim, |_, _| {})
    }

    fn trace(
        &mut self,
        from: usize,
        to: usize,
        aim: Aim,
        stretch: impl FnMut(Point, f64),
    ) -> Option<Leg> {
        let Travel::Zones { .. } = self.problem.travel else {
            return direct_leg(&self.problem, from, to);
        };
        Some(self.streets.drive(
            self.problem.position(from),
            self.problem.position(to),
            aim,
            stretch,
        ))
    }

    /// Times a route: one passage more than stops. A route that cannot keep its limits is timed
    /// to be as little late as it can.
    ///
    /// # Errors
    /// If an index is out of range, or a leg has no road.
    pub fn time(&mut self, run: &Run) -> Result<&[Passage], Error> {
        self.solve(run)?;
        Ok(&self.passages[..self.legs])
    }

    /// With zones, reports the end and the speed (km/h) of each stretch of a leg of the route
    /// that was timed last, and returns where the leg starts.
    pub fn path(&mut self, leg: usize, stretch: impl FnMut(Point, f64)) -> Option<Point> {
        let choice = self.choices[..self.legs]
            .get(leg)
            .filter(|_| matches!(self.problem.travel, Travel::Zones { .. }))?;
        let [from, to] = choice
            .ends
            .map(|site| self.problem.position(usize::from(site)));
        self.streets.drive(
            from,
            to,
            choice.paths[usize::from(choice.picked)].aim,
            stretch,
        );
        Some(from)
    }

    /// The run's cost without its fixed cost, if it keeps its time limits.
    pub(crate) fn running_cost(&mut self, run: &Run) -> Option<f64> {
        self.solve(run)
            .ok()
            .filter(|&(late, _)| late == 0.0)
            .map(|(_, cost)| cost)
    }

    fn solve(&mut self, run: &Run) -> Result<Verdict, Error> {
        let problem = self.problem;
        self.legs = 0;
        at_most("stops on a route", run.stops.len(), self.choices.len() - 1)?;
        run.validate(&problem)?;
        let (hours, mut from, mut load_kg) = self.setting_out(run);
        let rates = Rates::money(&problem, &problem.vehicle_types[run.vehicle_type]);
        for index in 0..=run.stops.len() {
            let stop = run.stops.get(index).map(|&stop| usize::from(stop));
            let to = stop.map_or(run.depot, |client| client + problem.depots.len());
            let aim = Aim::cheapest(&rates, load_kg, 0.0);
            let leg = self.leg(from, to, aim).ok_or(Error::Rule {
                subject: Subject::Road(from, to),
                rule: "there is no road",
            })?;
            let path = Path {
                leg,
                cost: rates.of(&leg, load_kg),
                aim,
                padding: 0,
            };
            self.choices[index] = Choice {
                paths: [path; PATHS],
                ends: [from as u16, to as u16],
                count: 1,
                picked: 0,
            };
            self.passages[index].load_kg = load_kg;
            if let Some(client) = stop.map(|client| &problem.clients[client]) {
                load_kg = (load_kg - client.delivery_kg + client.pickup_kg).max(0.0);
            }
            from = to;
        }
        self.legs = run.stops.len() + 1;
        let late = self.clock(run, hours).0 > 0.0;
        if matches!(problem.travel, Travel::Zones { .. })
            && (late || problem.prices.duration_per_min > 0.0)
        {
            for index in 0..self.legs {
                self.add_faster_paths(index, &rates);
            }
            self.pick_paths(run, hours);
        }
        Ok(self.clock(run, hours))
    }

    /// The run's hours, first site and first load.
    fn setting_out(&self, run: &Run) -> (Hours, usize, f64) {
        let problem = &self.problem;
        let [opens, closes] = problem.depots[run.depot].window;
        let longest = problem.vehicle_types[run.vehicle_type].max_duration_s;
        if let Some(truck) = run.trip.and_then(|trip| problem.day?.truck(problem, trip)) {
            let hours = Hours {
                depart: [truck.ready_s; 2],
                back_by: truck.back_by_s,
                longest: f64::INFINITY,
            };
            return (hours, truck.site, truck.carried_kg + truck.undelivered_kg);
        }
        let earliest = problem.day.map_or(opens, |day| opens.max(day.now_s));
        let latest = if problem.departure == Departure::Fixed {
            earliest
        } else {
            f64::INFINITY
        };
        let load_kg = run
            .stops
            .iter()
            .map(|&stop| problem.clients[usize::from(stop)].delivery_kg)
            .sum::<f64>();
        (
            Hours {
                depart: [earliest, latest],
                back_by: closes,
                longest,
            },
            run.depot,
            load_kg.abs(),
        )
    }

    /// Fills in the lower convex hull of cost against time, by pricing time at each edge's slope.
    fn add_faster_paths(&mut self, index: usize, rates: &Rates) {
        let mut choice = self.choices[index];
        let load_kg = self.passages[index].load_kg;
        let [from, to] = choice
            .ends
            .map(|site| self.problem.position(usize::from(site)));
        let mut find = |aim| {
            let leg = self.streets.drive(from, to, aim, |_, _| {});
            Path {
                leg,
                cost: rates.of(&leg, load_kg),
                aim,
                padding: 0,
            }
        };
        let faster = |a: &Path, b: &Path| a.leg.seconds < b.leg.seconds - 1e-5;
        choice.paths[1] = find(Aim::FASTEST);
        let mut count = 1 + usize::from(faster(&choice.paths[1], &choice.paths[0]));
        let mut gap = 1;
        while gap < count && count < PATHS {
            let (slow, fast) = (choice.paths[gap - 1], choice.paths[gap]);
            let slope = (fast.cost - slow.cost).max(0.0) / (slow.leg.seconds - fast.leg.seconds);
            let between = find(Aim::cheapest(rates, load_kg, slope));
            if faster(&between, &slow) && faster(&fast, &between) {
                choice.paths.copy_within(gap..count, gap + 1);
                choice.paths[gap] = between;
                count += 1;
            } else {
                gap += 1;
            }
        }
        choice.count = count as u16;
        self.choices[index] = choice;
    }

    fn pick_paths(&mut self, run: &Run, hours: Hours) {
        let counts = self.choices[..self.legs]
            .iter()
            .map(|choice| usize::from(choice.count));
        let combinations = counts.fold(1, usize::saturating_mul);
        if combinations <= COMBINATIONS {
            let mut best = ((f64::INFINITY, 0.0), 0);
            for combination in 0..combinations {
                self.pick_combination(combination);
                let verdict = self.clock(run, hours);
                if verdict < best.0 {
                    best = (verdict, combination);
                }
            }
            return self.pick_combination(best.1);
        }
        // Start with every leg at its fastest, and slow down one leg at a time while that pays.
        for choice in &mut self.choices[..self.legs] {
            choice.picked = choice.count - 1;
        }
        let mut best = self.clock(run, hours);
        for _ in 1..PATHS {
            let before = best;
            for index in 0..self.legs {
                let Some(slower) = self.choices[index].picked.checked_sub(1) else {
                    continue;
                };
                self.choices[index].picked = slower;
                let verdict = self.clock(run, hours);
                if verdict <= best {
                    best = verdict;
                } else {
                    self.choices[index].picked += 1;
                }
            }
            if best == before {
                break;
            }
        }
    }

    fn pick_combination(&mut self, mut combination: usize) {
        for choice in &mut self.choices[..self.legs] {
            choice.picked = (combination % usize::from(choice.count)) as u16;
            combination /= usize::from(choice.count);
        }
    }

    /// Sets the passages' times for the picked paths, leaving as late as saves waiting.
    fn clock(&mut self, run: &Run, hours: Hours) -> Verdict {
        let (verdict, delay) = self.drive_from(run, hours, hours.depart[0]);
        let delay = delay.min(hours.depart[1] - hours.depart[0]);
        if delay > 0.0 {
            self.drive_from(run, hours, hours.depart[0] + delay).0
        } else {
            verdict
        }
    }

    /// Also returns how much later the truck could leave and only wait less.
    fn drive_from(&mut self, run: &Run, hours: Hours, depart_s: f64) -> (Verdict, f64) {
        let beyond = |excess: f64| if excess > GRACE_S { excess } else { 0.0 };
        let (mut now, mut waited, mut leeway, mut late, mut cost) =
            (depart_s, 0.0, f64::INFINITY, 0.0, 0.0);
        for (index, (passage, choice)) in self
            .passages
            .iter_mut()
            .zip(&self.choices[..self.legs])
            .enumerate()
        {
            let path = &choice.paths[usize::from(choice.picked)];
            cost += path.cost;
            (passage.leg, passage.depart_s) = (path.leg, now);
            now += path.leg.seconds;
            (passage.arrive_s, passage.start_s) = (now, now);
            if let Some(&stop) = run.stops.get(index) {
                let client = &self.problem.clients[usize::from(stop)];
                let [opens, closes] = client.window;
                late += beyond(now - closes);
                leeway = leeway.min(waited + closes - now);
                passage.start_s = now.max(opens);
                waited += passage.start_s - now;
                now = passage.start_s + client.service_s;
            }
        }
        late += beyond(now - hours.back_by) + beyond(now - depart_s - hours.longest);
        let prices = &self.problem.prices;
        cost += (prices.wait_per_min * waited + prices.duration_per_min * (now - depart_s)) / 60.0;
        ((late, cost), waited.min(leeway))
    }
}
