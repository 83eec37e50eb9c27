//! Turns seconds and kilograms into integers, as finely as the problem's largest values allow.
//!
//! Amounts are rounded up and limits down, so the search breaks no rule. Limits then get a slack
//! far below anything physical, so that it loses no plan that lies exactly on one.

use core::marker::PhantomData;

use crate::extras::only_with_extras;
use crate::model::problem::Problem;
use crate::route::day;
use crate::travel::kind::Travel;
use crate::travel::straight::Straight;
use crate::units::{Load, Ticks, UNLIMITED};

/// A leg's ticks must fit an `i32`, with room left for the mark of a missing road.
const MOST_TICKS: f64 = 2e9;
/// The sum of all loads stays exact in an `f64`.
const MOST_LOAD: f64 = 4e15;
const TIME_SLACK_S: f64 = 0.000_4;
/// A route often leaves as late as it can. In mid-day its rest then lies exactly on a limit, and
/// the slack must cover the rounding of all its legs.
const DAY_SLACK_S: f64 = 0.000_8;
const LOOSE_TICKS: i64 = 1_000;
const FINEST_TICKS: f64 = 1e5;
const LOAD_SLACK_KG: f64 = 4e-7;
/// A degree of latitude or longitude is never longer.
const DEGREE_KM: f64 = 112.0;

#[derive(Clone, Copy)]
pub(crate) struct Scale<Q> {
    /// Units per second, or per kg.
    factor: f64,
    slack: i64,
    /// The seconds or kg of one unit.
    pub unit: f32,
    quantity: PhantomData<Q>,
}

impl Scale<Ticks> {
    pub fn of_time(problem: &Problem) -> Self {
        let ahead = day::places_off_site(problem).filter_map(|place| place.remaining);
        let own_speeds = problem
            .vehicle_rules
            .iter()
            .filter(|_| problem.has_own_legs());
        let slowest = own_speeds.fold(1.0, |least: f64, rules| least.min(rules.speed_factor));
        let longest_s = longest_leg_s(problem) / slowest
            + ahead.fold(0.0, |most: f64, leg| most.max(leg.seconds));
        let slack_s = if problem.day.is_some() {
            DAY_SLACK_S
        } else {
            TIME_SLACK_S
        };
        Self::fitting(longest_s, MOST_TICKS, FINEST_TICKS, slack_s)
    }

    /// If its ticks are too long for the slack to cover their rounding, a scale with more slack. A
    /// plan made with that may break a limit, and so needs the exact walk.
    pub fn loosened(self) -> Option<Self> {
        (self.factor < FINEST_TICKS).then_some(Self {
            slack: LOOSE_TICKS,
            ..self
        })
    }
}

impl Scale<Load> {
    pub fn of_load(problem: &Problem) -> Self {
        let goods = problem
            .clients
            .iter()
            .map(|client| client.delivery_kg + client.pickup_kg);
        let total_kg = goods
            .chain(problem.shipments.iter().map(|shipment| shipment.kg))
            .chain(problem.trips().iter().map(|trip| trip.extra_kg))
            .chain(
                problem
                    .day
                    .iter()
                    .flat_map(|day| day.progress)
                    .map(|progress| progress.load_kg),
            )
            .sum();
        Self::fitting(total_kg, MOST_LOAD, 1e9, LOAD_SLACK_KG)
    }
}

impl<Q: From<i64>> Scale<Q> {
    /// The largest power of ten up to `finest` at which `largest` stays within `room`.
    fn fitting(largest: f64, room: f64, finest: f64, slack: f64) -> Self {
        let mut factor = finest;
        while largest * factor > room {
            factor /= 10.0;
        }
        Self {
            factor,
            slack: (slack * factor) as i64,
            unit: (1.0 / factor) as f32,
            quantity: PhantomData,
        }
    }

    /// For what is used up. The small terms keep a whole number from being rounded up by noise.
    #[inline]
    pub fn amount(&self, value: f64) -> Q {
        let scaled = value * self.factor * (1.0 - 5e-16) - 1e-6;
        let whole = (scaled as i64).min(UNLIMITED - 1);
        (whole + i64::from((whole as f64) < scaled)).into()
    }

    /// For what is allowed.
    pub fn limit(&self, value: f64) -> Q {
        let whole = (value * self.factor * (1.0 + 5e-16) + 1e-6) as i64;
        whole.saturating_add(self.slack).min(UNLIMITED).into()
    }

    /// A price for a second or a kg, as the price of a unit.
    pub fn price(&self, price: f64) -> f32 {
        (price / self.factor) as f32
    }
}

/// No leg that the search uses takes longer.
fn longest_leg_s(problem: &Problem) -> f64 {
    let span = |points: &mut dyn Iterator<Item = [f64; 2]>| {
        let [mut low, mut high] = [[f64::MAX; 2], [f64::MIN; 2]];
        for point in points {
            low = [low[0].min(point[0]), low[1].min(point[1])];
            high = [high[0].max(point[0]), high[1].max(point[1])];
        }
        high[0] - low[0] + high[1] - low[1]
    };
    let positions = (0..problem.sites())
        .map(|site| problem.position(site))
        .chain(day::places_off_site(problem).map(|place| place.point));
    match problem.travel {
        Travel::Straight(line) => {
            let mut km = span(&mut positions.clone());
            if line.geographic {
                // Sites on both sides of the date line are close once western longitudes count on from 180.
                let mut eastwards =
                    positions.map(|[lon, lat]| [if lon < 0.0 { lon + 360.0 } else { lon }, lat]);
                km = DEGREE_KM * km.min(span(&mut eastwards));
            }
            Straight {
                geographic: false,
                ..line
            }
            .leg([0.0; 2], [km, 0.0])
            .seconds
        }
        Travel::Zones { speed_kmh, zones } => {
            let slowest = problem
                .travel
                .zone_speeds()
                .map_or(speed_kmh, |[slowest, _]| slowest);
            let corners = zones.iter().flat_map(|zone| [zone.min, zone.max]);
            // A path may wind between the zones; one longer still is treated as no road.
            4.0 * span(&mut positions.chain(corners)) * 3600.0 / slowest
        }
        Travel::Matrix { durations_s, .. } => durations_s
            .iter()
            .chain(only_with_extras(problem.road_profiles.durations_s))
            .copied()
            .filter(|seconds| seconds.is_finite())
            .fold(0.0, f64::max),
    }
}
