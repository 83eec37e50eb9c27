//! The exact schedule, figures and broken rules of any route, and the exact cost of a plan.

use crate::arena::Arena;
use crate::error::{Error, Subject};
use crate::limits;
use crate::model::day::TripStatus;
use crate::model::problem::Problem;
use crate::model::progress::Place;
use crate::route::passage::Passage;
use crate::route::run::Run;
use crate::route::walk::{Walk, Walker};
use crate::rules::depots::{DepotSet, opening_cost};
use crate::rules::rule::Figures;
use crate::solution::outcome::Outcome;
use crate::travel::leg::{Leg, Point};
use crate::units::{DepotId, Id};

/// Works out routes exactly. With zones, each leg gets the cheapest path for its vehicle and load
/// that keeps the route feasible.
pub struct Timetable<'a> {
    problem: Problem<'a>,
    walker: Walker<'a>,
    /// The legs of the route that was walked last, apart from one to an open end.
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
        Walker::new(problem, limits::STOPS, &mut arena);
        Ok(arena.asked())
    }

    /// A timetable for any route of `problem`.
    ///
    /// # Errors
    /// If the problem is not valid or the storage is too small.
    pub fn new(problem: &Problem<'a>, storage: &'a mut [u64]) -> Result<Self, Error> {
        problem.validate()?;
        let mut arena = Arena::new(storage);
        let walker = Walker::new(problem, limits::STOPS, &mut arena);
        arena.check().map(|()| Self {
            problem: *problem,
            walker,
            legs: 0,
        })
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
        self.fastest_between(Place::site(from), Place::site(to), stretch)
    }

    /// As [`Self::fastest_path`], between any two places.
    pub fn fastest_between(
        &mut self,
        from: Place,
        to: Place,
        stretch: impl FnMut(Point, f64),
    ) -> Option<Leg> {
        for place in [&from, &to] {
            self.problem.validate_place(Subject::Options, place).ok()?;
        }
        self.walker.fastest(&self.problem, [from, to], stretch)
    }

    /// Walks a route, whatever rules it breaks. One that cannot keep its limits is timed to be as
    /// little late as it can, and a leg without a road has no length.
    ///
    /// # Errors
    /// If it names a depot, vehicle type or client that does not exist, or has more stops than the limit or than there are clients.
    pub fn walk(&mut self, run: &Run) -> Result<Walk<'_>, Error> {
        self.legs = 0;
        run.validate(&self.problem)?;
        let walk = self.walker.walk(
            &self.problem,
            (run.shift(&self.problem), run.vehicle_type),
            run.all_stops(),
        )?;
        self.legs = walk.passages().len() - usize::from(walk.shift.end(walk.problem).is_none());
        Ok(walk)
    }

    /// The passages of [`Self::walk`]: one more than stops.
    ///
    /// # Errors
    /// As there, and if a leg has no road.
    pub fn time(&mut self, run: &Run) -> Result<&[Passage], Error> {
        let walk = self.walk(run)?;
        if let Some([from, to]) = walk.missing_road {
            Subject::Road(from, to).require(false, "there is no road")?;
        }
        Ok(walk.passages())
    }

    /// Adds the figures of a truck's whole day whose passages are known, such as one that has partly
    /// been driven, so that they come from the same rules as any other's. The run's stops are not read.
    ///
    /// # Errors
    /// As for [`Self::walk`], or if the problem has a rule that replanning refuses, such as tolls.
    pub fn replay(
        &self,
        run: &Run,
        passages: &[Passage],
        figures: &mut Figures,
    ) -> Result<(), Error> {
        run.validate(&self.problem)?;
        crate::rules::require_replannable(&self.problem)?;
        if !passages.is_empty() {
            Walk::replay(&self.problem, run, passages).add_to(figures);
        }
        Ok(())
    }

    /// With zones, reports the end and the speed (km/h) of each stretch of a leg of the route
    /// that was walked last, and returns where the leg starts.
    pub fn path(&mut self, leg: usize, stretch: impl FnMut(Point, f64)) -> Option<Point> {
        (leg < self.legs).then(|| self.walker.path(&self.problem, leg, stretch))?
    }

    /// The exact cost and totals of a plan for this problem. When replanning they cover the rest
    /// of the day, with the drive home of trucks that have no stops left.
    ///
    /// # Errors
    /// If the plan names something that this problem lacks.
    pub fn figures(&mut self, plan: &Outcome) -> Result<Figures, Error> {
        let problem = self.problem;
        let (mut figures, mut open) = (Figures::default(), DepotSet::default());
        for tour in plan.routes() {
            let run = Run {
                trip: Some(tour.slot),
                ..Run::new(tour.depot, tour.vehicle_type, &[])
            };
            run.validate_with(&problem, tour.stops.clone().wide())?;
            self.legs = 0;
            let walk = self.walker.walk(
                &problem,
                (run.shift(&problem), run.vehicle_type),
                tour.stops.wide(),
            )?;
            walk.add_to(&mut figures);
            walk.shift
                .end(&problem)
                .into_iter()
                .chain([tour.depot])
                .for_each(|depot| open.insert(DepotId::new(depot)));
        }
        for (index, trip) in problem.trips().iter().enumerate() {
            if matches!(trip.status, TripStatus::UnderWay | TripStatus::Home)
                && plan.routes().all(|tour| tour.slot != index)
            {
                let run = Run::new(usize::from(trip.depot), usize::from(trip.vehicle_type), &[]);
                self.walk(&Run {
                    trip: Some(index),
                    ..run
                })?
                .add_to(&mut figures);
            }
        }
        let open = (0..problem.depots.len()).filter(|&depot| open.contains(DepotId::new(depot)));
        figures.cost.depots = open.fold(0.0, |sum, depot| sum + opening_cost(&problem, depot));
        figures.cost.skipped = plan
            .unserved()
            .filter_map(|client| problem.rules_of_client(client).skip_cost)
            .fold(0.0, |sum, cost| sum + cost);
        Ok(figures)
    }
}
