//! Works out one leg, and compares the figures that the plan states for it.

use super::facts::{Facts, VehicleType};
use super::faults::{Faults, Tolerance};
use super::traffic::Traffic;
use super::travel::{Location, Stretch};
use crate::domain::plan::Leg;

/// The precision to which a plan's figures are written.
const WRITTEN: f64 = 1e-6;

/// When a leg is driven, which decides what it is checked against.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum When {
    Ahead,
    /// Before the day was replanned.
    Past,
    /// Before the day was replanned, which has replaced the travel since. The old speeds are
    /// unknown, so the leg's figures can only be held against each other.
    PastOtherTravel,
    /// Before the day was replanned, and from or to a waypoint or under a speed profile. Its figures are taken on trust.
    PastPart,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Driven {
    pub km: f64,
    pub seconds: f64,
    /// Or kWh.
    pub litres: f64,
}

pub(super) struct Drive<'d> {
    pub facts: &'d Facts<'d>,
    pub vehicle: &'d VehicleType<'d>,
    /// From and to.
    pub ends: [Location; 2],
    pub load_kg: f64,
    pub depart_s: f64,
    pub when: When,
}

impl Drive<'_> {
    pub fn check(&self, stated: Option<&Leg>, faults: &mut Faults) -> Driven {
        let name = |end: Location| {
            end.site
                .map_or("a waypoint".into(), |site| self.facts.names.site_name(site))
        };
        let place = || format!("from {} to {}", name(self.ends[0]), name(self.ends[1]));
        let mut found = match self.work_out(stated) {
            Ok(found) => found,
            Err(fault) => {
                faults.push(format!("{}, {fault}", place()));
                return Driven::default();
            }
        };
        let Some(&Leg {
            distance_km,
            duration_s,
            fuel_l,
            energy_kwh,
            // `work_out` has followed these.
            path: _,
            speeds_kmh: _,
            // The driver takes these.
            breaks: _,
            // Each is a drive of its own.
            parts: _,
            geometry: _,
        }) = stated
        else {
            return found;
        };
        let uses = [
            ("fuel_l", fuel_l),
            ("energy_kwh", energy_kwh.unwrap_or(f64::NAN)),
        ];
        let is_electric = self.vehicle.battery_kwh.is_some();
        let [(key, used), (other, unused)] =
            [is_electric, !is_electric].map(|index| uses[usize::from(index)]);
        if Tolerance::MEASURE.refuses(unused, 0.0) {
            faults.compare(
                format!("{other} {}", place()),
                unused,
                0.0,
                Tolerance::MEASURE,
            );
        }
        for (key, stated, found, tolerance) in [
            (
                "distance_km",
                distance_km,
                &mut found.km,
                Tolerance::MEASURE,
            ),
            (
                "duration_s",
                duration_s,
                &mut found.seconds,
                Tolerance::SECONDS,
            ),
            (key, used, &mut found.litres, Tolerance::MEASURE),
        ] {
            if tolerance.refuses(stated, *found) {
                faults.compare(format!("{key} {}", place()), stated, *found, tolerance);
            } else if self.when != When::Ahead && !stated.is_nan() {
                // A replanned day adds up its past as it was written, rounding included.
                *found = stated;
            }
        }
        found
    }

    fn work_out(&self, stated: Option<&Leg>) -> Result<Driven, String> {
        let network = self.facts.network_of(self.vehicle);
        let recorded = stated.filter(|leg| !(leg.distance_km + leg.duration_s).is_nan());
        let stretches = match (self.when, stated, recorded) {
            (When::PastPart, _, Some(leg)) => {
                return Ok(Driven {
                    km: leg.distance_km,
                    seconds: leg.duration_s,
                    litres: leg.used(),
                });
            }
            (When::PastOtherTravel, Some(leg), _) if leg.has_path() => {
                network.retrace(self.ends, leg)?
            }
            (When::PastOtherTravel, _, Some(leg)) => return self.as_recorded(leg),
            // A driver may have found a way that the matrix lacks.
            (When::Past, _, Some(leg)) if network.lacks_road(self.ends) => {
                return self.as_recorded(leg);
            }
            _ => network.drive(self.ends, stated)?,
        };
        let mut driven = Driven::default();
        let mut traffic = Traffic {
            profile: self.facts.speed_profile,
            now_s: self.depart_s,
            breaks: stated.map_or(&[], |leg| &leg.breaks),
        };
        for mut stretch in stretches {
            stretch.seconds /= self.vehicle.speed_factor;
            driven.km += stretch.km;
            traffic.drive(stretch, |piece| {
                driven.seconds += piece.seconds;
                driven.litres += self.litres(piece);
            });
        }
        Ok(driven)
    }

    /// Takes the leg's length and time on trust, and finds the fuel that goes with them.
    fn as_recorded(&self, leg: &Leg) -> Result<Driven, String> {
        let (km, seconds) = (leg.distance_km, leg.duration_s);
        if km < 0.0 || seconds < 0.0 {
            return Err("the leg has a negative distance_km or duration_s".into());
        }
        // Both were rounded, and drag magnifies that on a very short leg, so a range of fuel fits.
        let nudged = |more_km: f64, more_s: f64| {
            self.litres(Stretch {
                km: (km + more_km).max(0.0),
                seconds: (seconds + more_s).max(1e-30),
            })
        };
        let exact = self.litres(Stretch { km, seconds });
        let (least, most) = (nudged(-WRITTEN, WRITTEN), nudged(WRITTEN, -WRITTEN));
        let fits = (least.min(exact)..=most.max(exact)).contains(&leg.used());
        Ok(Driven {
            km,
            seconds,
            litres: if fits { leg.used() } else { exact },
        })
    }

    fn litres(&self, stretch: Stretch) -> f64 {
        let engine = self.vehicle.engine.as_ref();
        engine.map_or(0.0, |engine| {
            engine.litres(&self.vehicle.fuel, stretch, self.load_kg)
        })
    }
}
