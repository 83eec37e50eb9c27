//! The length and driving time of a leg, for each kind of travel.

use greenhaul_core::Point;

use super::zones;
use crate::domain::day::Spot;
use crate::domain::plan::Leg;
use crate::domain::problem::{Matrix, Rounding, RoundingMode, Travel, TravelKind, Zone};

const EARTH_RADIUS_KM: f64 = 6371.0088;

/// Part of a leg, driven at one speed.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stretch {
    pub km: f64,
    pub seconds: f64,
}

/// A site, a point, or a point on the road to a site.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Location {
    pub site: Option<usize>,
    point: Point,
    remaining: Option<Stretch>,
}

enum Roads<'p> {
    Straight {
        speed_kmh: f64,
        detour_factor: f64,
        rounding: Option<&'p Rounding>,
    },
    Zones {
        speed_kmh: f64,
        zones: &'p [Zone],
    },
    Matrix {
        distances_m: &'p Matrix,
        durations_s: &'p Matrix,
    },
}

/// Sites are numbered depots first, then clients.
pub(super) struct Network<'p> {
    roads: Roads<'p>,
    positions: Vec<Point>,
    /// Every site has a position.
    located: bool,
    geographic: bool,
}

impl<'p> Network<'p> {
    pub fn new(travel: &'p Travel, positions: Vec<Option<Point>>, geographic: bool) -> Self {
        const VALID: &str = "valid travel has the keys of its kind";
        let Travel {
            kind,
            speed_kmh,
            detour_factor,
            rounding,
            zones,
            distances_m,
            durations_s,
            // Each has a network of its own.
            profiles: _,
            // `Traffic` applies it.
            speed_profile: _,
            meta: _,
        } = travel;
        let roads = match kind {
            TravelKind::Straight => Roads::Straight {
                speed_kmh: speed_kmh.expect(VALID),
                detour_factor: detour_factor.unwrap_or(1.0),
                rounding: rounding.as_ref(),
            },
            TravelKind::Zones => Roads::Zones {
                speed_kmh: speed_kmh.expect(VALID),
                zones: zones.as_ref().expect(VALID),
            },
            TravelKind::Matrix => Roads::Matrix {
                distances_m: distances_m.as_ref().expect(VALID),
                durations_s: durations_s.as_ref().expect(VALID),
            },
        };
        Self {
            roads,
            located: positions.iter().all(Option::is_some),
            positions: positions
                .into_iter()
                .map(Option::unwrap_or_default)
                .collect(),
            geographic,
        }
    }

    /// The same sites on other roads.
    pub fn with_matrix(&self, distances_m: &'p Matrix, durations_s: &'p Matrix) -> Self {
        Self {
            roads: Roads::Matrix {
                distances_m,
                durations_s,
            },
            positions: self.positions.clone(),
            ..*self
        }
    }

    pub fn site(&self, site: usize) -> Location {
        Location {
            site: Some(site),
            point: self.positions[site],
            remaining: None,
        }
    }

    /// `site` is the one that the spot names, if the problem has it. It may have moved since.
    pub fn locate(&self, spot: &Spot, site: Option<usize>) -> Location {
        let remaining = spot.remaining.map(|[km, seconds]| Stretch { km, seconds });
        match (site.map(|site| self.site(site)), spot.point, &self.roads) {
            (Some(known), _, Roads::Matrix { .. }) | (Some(known), None, _) => {
                Location { remaining, ..known }
            }
            (Some(known), Some(point), _) if remaining.is_none() && point == known.point => known,
            (_, point, _) => Location {
                site: site.filter(|_| remaining.is_some()),
                point: point.unwrap_or_default(),
                remaining,
            },
        }
    }

    /// The drive between two places, or why it cannot be made. With zones it follows the `stated` path.
    pub fn drive(
        &self,
        [from, to]: [Location; 2],
        stated: Option<&Leg>,
    ) -> Result<Vec<Stretch>, String> {
        let has_path = stated.is_some_and(Leg::has_path);
        match self.roads {
            Roads::Zones { speed_kmh, zones } if has_path || from != to => {
                let path = zones::Path::stated([from.point, to.point], stated)?;
                path.check_speeds(speed_kmh, zones)?;
                Ok(stretches(&path))
            }
            _ if has_path => Err("the leg has a path, which only zones give".into()),
            Roads::Straight {
                speed_kmh,
                detour_factor,
                rounding,
            } if from != to => {
                let km = self.crow_km([from.point, to.point]) * detour_factor;
                let km = rounding.map_or(km, |rounding| rounded(km, rounding));
                let seconds = km / speed_kmh * 3600.0;
                let rest = from
                    .remaining
                    .xor(to.remaining)
                    .filter(|_| from.site.is_some() && from.site == to.site);
                Ok(vec![rest.unwrap_or(Stretch { km, seconds })])
            }
            Roads::Matrix {
                distances_m,
                durations_s,
            } if from != to => {
                let sites = from
                    .site
                    .zip(to.site)
                    .ok_or("a waypoint is not in the matrix")?;
                // One may be further along the same road.
                if let Some((all, rest)) = from.remaining.zip(to.remaining)
                    && sites.0 == sites.1
                    && all.km >= rest.km
                    && all.seconds >= rest.seconds
                {
                    return Ok(vec![Stretch {
                        km: all.km - rest.km,
                        seconds: all.seconds - rest.seconds,
                    }]);
                }
                let road = match [distances_m, durations_s].map(|rows| cell(rows, sites.into())) {
                    _ if sites.0 == sites.1 => None,
                    [Some(metres), Some(seconds)] => Some(Stretch {
                        km: metres / 1000.0,
                        seconds,
                    }),
                    _ => return Err("there is no road".into()),
                };
                let whole = [from.remaining, road, to.remaining].into_iter().flatten();
                Ok(Vec::from_iter(whole.reduce(|a, b| Stretch {
                    km: a.km + b.km,
                    seconds: a.seconds + b.seconds,
                })))
            }
            _ => Ok(Vec::new()),
        }
    }

    pub fn are_together(&self, a: Location, b: Location) -> bool {
        if matches!(self.roads, Roads::Matrix { .. }) {
            a == b
        } else {
            a.point == b.point
        }
    }

    pub fn lacks_road(&self, ends: [Location; 2]) -> bool {
        matches!(self.roads, Roads::Matrix { .. }) && self.drive(ends, None).is_err()
    }

    /// A leg's path at the speeds that it states, for one driven before the travel was replaced.
    pub fn retrace(&self, ends: [Location; 2], stated: &Leg) -> Result<Vec<Stretch>, String> {
        zones::Path::stated(ends.map(|end| end.point), Some(stated)).map(|path| stretches(&path))
    }

    /// As the crow flies; without positions, by the matrix's direct road, if there is one.
    pub fn direct_km(&self, sites: [usize; 2]) -> Option<f64> {
        match self.roads {
            Roads::Matrix { distances_m, .. } if !self.located => {
                cell(distances_m, sites).map(|metres| metres / 1000.0)
            }
            _ => Some(self.crow_km(sites.map(|site| self.positions[site]))),
        }
    }

    /// By Pythagoras, or the haversine formula. `libm` gives the same bits on every machine.
    fn crow_km(&self, [a, b]: [Point; 2]) -> f64 {
        let (east, north) = (b[0] - a[0], b[1] - a[1]);
        if !self.geographic {
            return (east * east + north * north).sqrt();
        }
        let haversine = |degrees: f64| libm::sin(degrees.to_radians() / 2.0).powi(2);
        let cosines = libm::cos(a[1].to_radians()) * libm::cos(b[1].to_radians());
        let chord = (haversine(north) + cosines * haversine(east)).sqrt();
        2.0 * EARTH_RADIUS_KM * libm::asin(chord.min(1.0))
    }
}

fn cell(rows: &Matrix, [from, to]: [usize; 2]) -> Option<f64> {
    rows[from][to].filter(|value| value.is_finite())
}

fn stretches(path: &zones::Path) -> Vec<Stretch> {
    let stretch = |(km, kmh): (f64, f64)| Stretch {
        km,
        seconds: km / kmh * 3600.0,
    };
    path.lengths_and_speeds().map(stretch).collect()
}

fn rounded(km: f64, rounding: &Rounding) -> f64 {
    // A length that is a whole number of steps must not be pushed to the next by the division.
    const NOISE: f64 = 1e-9;
    let &Rounding {
        mode,
        step_km,
        meta: _,
    } = rounding;
    let steps = km / step_km;
    step_km
        * match mode {
            RoundingMode::Up => (steps - NOISE).ceil().abs(),
            RoundingMode::Down => (steps + NOISE).floor(),
            RoundingMode::Nearest => (steps + 0.5).floor(),
        }
}
