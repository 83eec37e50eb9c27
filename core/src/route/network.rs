//! The legs between a problem's sites, whatever its kind of travel.

use crate::arena::Arena;
use crate::model::problem::Problem;
use crate::model::progress::Place;
use crate::travel::kind::Travel;
use crate::travel::leg::{Leg, Point};
use crate::travel::streets::{Objective, Streets};

pub(crate) struct Network<'a> {
    streets: Streets<'a>,
}

impl<'a> Network<'a> {
    pub fn new(problem: &Problem, arena: &mut Arena<'a>) -> Self {
        let streets = match problem.travel {
            Travel::Zones { speed_kmh, zones } => Streets::new(speed_kmh, zones, arena),
            _ => Streets::new(1.0, &[], arena),
        };
        Self { streets }
    }

    /// The leg between two sites, or `None` where there is no road. Only zones offer a choice of
    /// paths, and so use the objective.
    #[inline]
    pub fn leg(
        &mut self,
        problem: &Problem,
        sites: [usize; 2],
        objective: Objective,
    ) -> Option<Leg> {
        self.trace(problem, sites, objective, |_, _| {})
    }

    /// As [`Self::leg`], and with zones reports the end and the speed (km/h) of each stretch.
    #[inline]
    pub fn trace(
        &mut self,
        problem: &Problem,
        [from, to]: [usize; 2],
        objective: Objective,
        stretch: impl FnMut(Point, f64),
    ) -> Option<Leg> {
        if from.max(to) >= problem.sites() {
            return self.between(
                problem,
                [from, to].map(|site| problem.place(site)),
                objective,
                stretch,
            );
        }
        let (start, end) = (problem.position(from), problem.position(to));
        match problem.travel {
            _ if from == to => Some(Leg::default()),
            Travel::Straight(line) => Some(line.leg(start, end)),
            Travel::Zones { .. } => Some(self.streets.drive(start, end, objective, stretch)),
            Travel::Matrix { .. } => road(problem, [from, to]),
        }
    }

    /// As [`Self::trace`], between any two places.
    #[inline(never)]
    pub fn between(
        &mut self,
        problem: &Problem,
        [from, to]: [Place; 2],
        objective: Objective,
        stretch: impl FnMut(Point, f64),
    ) -> Option<Leg> {
        let [start, end] = [from, to].map(|place| {
            place
                .at_site()
                .map_or(place.point, |site| problem.position(site))
        });
        match (problem.travel, from.remaining.xor(to.remaining)) {
            _ if from == to => Some(Leg::default()),
            // A line that is worked out afresh could be rounded differently.
            (Travel::Straight(_), Some(remaining)) if from.site == to.site => Some(remaining),
            (Travel::Straight(line), _) => Some(line.leg(start, end)),
            (Travel::Zones { .. }, _) => Some(self.streets.drive(start, end, objective, stretch)),
            (Travel::Matrix { .. }, _) => {
                if let Some((all, rest)) = from.remaining.zip(to.remaining).filter(|(all, rest)| {
                    from.site == to.site && all.metres >= rest.metres && all.seconds >= rest.seconds
                }) {
                    return Some(Leg::steady(
                        all.metres - rest.metres,
                        all.seconds - rest.seconds,
                    ));
                }
                let ends = from.remaining.into_iter().chain(to.remaining);
                Some(ends.fold(road(problem, [from.site?, to.site?])?, Leg::then))
            }
        }
    }
}

/// From a matrix. With road profiles it has the least length and the least time of any.
#[inline]
fn road(problem: &Problem, sites: [usize; 2]) -> Option<Leg> {
    let profiles = problem
        .profile_tables()
        .filter_map(|tables| cell(problem, tables, sites));
    let shorter = |a: Leg, b: Leg| Leg::steady(a.metres.min(b.metres), a.seconds.min(b.seconds));
    own_road(problem, None, sites)
        .into_iter()
        .chain(profiles)
        .reduce(shorter)
}

/// From the matrix of a road profile, or else from the travel's own.
#[inline]
pub(crate) fn own_road(problem: &Problem, profile: Option<u8>, sites: [usize; 2]) -> Option<Leg> {
    own_tables(problem, profile).map_or(Some(Leg::default()), |tables| cell(problem, tables, sites))
}

/// The distances and the durations of that matrix, if the travel is one.
#[inline]
pub(crate) fn own_tables<'p>(problem: &Problem<'p>, profile: Option<u8>) -> Option<[&'p [f64]; 2]> {
    let Travel::Matrix {
        distances_m,
        durations_s,
    } = problem.travel
    else {
        return None;
    };
    let own = profile.and_then(|index| problem.profile_tables().nth(usize::from(index)));
    own.or(Some([distances_m, durations_s]))
}

#[inline]
fn cell(problem: &Problem, tables: [&[f64]; 2], [from, to]: [usize; 2]) -> Option<Leg> {
    let [metres, seconds] = tables.map(|table| {
        if from == to {
            0.0
        } else {
            table[from * problem.sites() + to]
        }
    });
    (metres.is_finite() && seconds.is_finite()).then(|| Leg::steady(metres, seconds))
}

/// What the table of this index charges between two sites.
pub(crate) fn toll(problem: &Problem, table: Option<u8>, [from, to]: [usize; 2]) -> f64 {
    let tolls = table
        .filter(|_| from != to)
        .and_then(|index| problem.toll_tables().nth(usize::from(index)));
    tolls.map_or(0.0, |tolls| tolls[from * problem.sites() + to])
}
