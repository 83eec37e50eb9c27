//! Where a truck is in mid-day, and what it has used of its allowances.

use super::fleet::{Amounts, VehicleRules};
use super::tolerance::GRACE_S;
use crate::travel::leg::{Leg, Point};

/// A site, or somewhere between sites.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// Where it is, or where its road leads.
    pub(crate) site: Option<usize>,
    /// What is left of that road, at the travel's own speed.
    pub(crate) remaining: Option<Leg>,
    /// Not used at a site, or with a matrix.
    pub(crate) point: Point,
}

impl Place {
    /// At a depot or a client.
    pub const fn site(site: usize) -> Self {
        Self {
            site: Some(site),
            remaining: None,
            point: [0.0; 2],
        }
    }

    /// Anywhere. A matrix has no such places.
    pub const fn point(point: Point) -> Self {
        Self {
            site: None,
            remaining: None,
            point,
        }
    }

    /// At a point on the road to a site. With a matrix, every way from here leads by that site.
    pub const fn before(site: usize, remaining: Leg, point: Point) -> Self {
        Self {
            site: Some(site),
            remaining: Some(remaining),
            point,
        }
    }

    /// The site, if it is at one.
    pub(crate) fn at_site(&self) -> Option<usize> {
        self.site.filter(|_| self.remaining.is_none())
    }
}

/// The day so far of a truck that has left.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Where it goes on from.
    pub place: Place,
    /// When it set off on the trip that it is on; or if it is home, when it came back.
    pub since_s: f64,
    /// Everything that is on board (0).
    pub load_kg: f64,
    /// The same in the other units (0).
    pub load: Amounts,
    /// Driven (0).
    pub distance_km: f64,
    /// At the wheel (0).
    pub driving_s: f64,
    /// At the wheel since its last rest (0).
    pub since_rest_s: f64,
    /// Taken from its battery (0).
    pub energy_kwh: f64,
    /// Clients served (0).
    pub stops: u32,
    /// Trips begun (1).
    pub trips: u32,
    /// A bit for each of its type's breaks that has been taken (none).
    pub breaks_taken: u8,
}

impl Progress {
    pub(crate) const NONE: Self = Self::new(Place::site(0), 0.0);

    /// An empty truck that has begun its first trip, and has not driven yet.
    pub const fn new(place: Place, since_s: f64) -> Self {
        Self {
            place,
            since_s,
            load_kg: 0.0,
            load: [0.0; crate::limits::UNITS],
            distance_km: 0.0,
            driving_s: 0.0,
            since_rest_s: 0.0,
            energy_kwh: 0.0,
            stops: 0,
            trips: 1,
            breaks_taken: 0,
        }
    }

    /// Adds a drive that ended at `arrive_s`, and the start and the length of each pause on the way.
    /// If the times leave it open, the driving came after a rest and not before it.
    pub fn drive(
        &mut self,
        rules: &VehicleRules,
        leg: &Leg,
        arrive_s: f64,
        pauses: impl Iterator<Item = [f64; 2]>,
    ) {
        self.distance_km += leg.metres / 1000.0;
        self.driving_s += leg.seconds;
        let mut after_rest_s = None;
        for [start_s, duration_s] in pauses {
            after_rest_s = match rules.rest {
                Some(rest) if duration_s + GRACE_S >= rest.duration_s => {
                    Some(arrive_s - start_s - duration_s)
                }
                _ => after_rest_s
                    .map(|after_s| after_s - (arrive_s - start_s).min(duration_s).max(0.0)),
            };
            let served = rules.breaks.iter().zip(0..).find(|&(owed, bit)| {
                self.breaks_taken >> bit & 1 == 0
                    && duration_s + GRACE_S >= owed.duration_s
                    && (owed.window[0] - GRACE_S..=owed.window[1] + GRACE_S).contains(&start_s)
            });
            self.breaks_taken |= served.map_or(0, |(_, bit)| 1 << bit);
        }
        self.since_rest_s = after_rest_s.map_or(self.since_rest_s + leg.seconds, |after_s: f64| {
            after_s.min(leg.seconds).max(0.0)
        });
    }
}

/// What has gone through a depot so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Turnover {
    /// A truck that has left started here or must end here, so its opening cost is spent.
    pub is_open: bool,
    /// Deliveries that have left it.
    pub sent_kg: f64,
    /// Pickups that have come to it, or are on their way.
    pub received_kg: f64,
}
