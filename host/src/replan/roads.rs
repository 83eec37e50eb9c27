//! Legs that the old plan does not have: from stop to stop in another order, or part of a leg.

use greenhaul_core::{self as core, Point, Timetable};

use super::call::Call;
use super::legs::{no_leg, retimed};
use super::spots::{place, site, spot};
use super::traffic;
use crate::domain::day::Spot;
use crate::domain::plan::Leg;
use crate::problem::{Coordinates, Problem};

/// The legs of one problem.
pub(super) struct Network<'n, 'a> {
    pub problem: &'n Problem,
    pub timetable: &'n mut Timetable<'a>,
}

impl Network<'_, '_> {
    fn knows(&self, ends: [&Spot; 2]) -> bool {
        ends.iter().all(|end| {
            if self.problem.has_matrix() {
                site(self.problem, end).is_some()
            } else {
                end.point.is_some()
            }
        })
    }

    /// The km and the seconds, at the travel's own speed.
    fn measure(&mut self, ends: [&Spot; 2]) -> Option<[f64; 2]> {
        let [from, to] = ends.map(|end| place(self.problem, end));
        let leg = self.timetable.fastest_between(from, to, |_, _| {})?;
        Some([leg.metres / 1000.0, leg.seconds])
    }

    fn leg(&mut self, vehicle_type: usize, ends: [&Spot; 2]) -> Option<Leg> {
        let (mut leg, [from, to]) = (
            no_leg(self.problem, ends[0]),
            ends.map(|end| place(self.problem, end)),
        );
        let mut way = self.timetable.fastest_between(from, to, |corner, kmh| {
            leg.path.iter_mut().for_each(|path| path.push(corner));
            leg.speeds_kmh
                .iter_mut()
                .for_each(|speeds| speeds.push(kmh));
        })?;
        let factor = self.problem.vehicle_rules(vehicle_type).speed_factor;
        (way.seconds, way.drag) = (way.seconds / factor, way.drag * factor * factor);
        (leg.distance_km, leg.duration_s) = (way.metres / 1000.0, way.seconds);
        Some(self.problem.using(
            vehicle_type,
            self.problem.uses(vehicle_type, &way, 0.0),
            leg,
        ))
    }
}

/// The legs of the past. New travel counts only from now on.
pub(super) struct Roads<'r, 'a> {
    pub problem: &'r Problem,
    pub present: Network<'r, 'a>,
    /// If the state replaces the travel: as it was.
    pub earlier: Option<Network<'r, 'a>>,
}

impl<'r, 'a> Roads<'r, 'a> {
    fn network(&mut self, ends: [&Spot; 2]) -> &mut Network<'r, 'a> {
        self.earlier
            .as_mut()
            .filter(|earlier| earlier.knows(ends))
            .unwrap_or(&mut self.present)
    }

    /// The speeds that the past was driven at.
    pub fn profile(&self) -> core::SpeedProfile<'r> {
        self.earlier
            .as_ref()
            .map_or(self.problem, |earlier| earlier.problem)
            .profile()
    }

    /// The fastest way for an empty truck, if there is a road.
    pub fn leg(&mut self, vehicle_type: usize, ends: [&Spot; 2]) -> Option<Leg> {
        self.network(ends).leg(vehicle_type, ends)
    }

    /// What is left of a road changes with the travel as the whole way there does, from the first of
    /// the `origins` that is elsewhere, or else from any site.
    pub fn renew<'s>(&mut self, origins: impl Iterator<Item = &'s Spot>, on_road: &mut Spot) {
        let whole = |given: &Spot| Some(spot(self.problem, site(self.problem, given)?));
        let (Some(end), Some(remaining), Some(earlier)) =
            (whole(on_road), &mut on_road.remaining, &mut self.earlier)
        else {
            return;
        };
        let anywhere = (0..self.problem.sites()).map(|site| spot(self.problem, site));
        let factors = origins
            .filter_map(whole)
            .chain(anywhere)
            .find_map(|origin| {
                let ends = [&origin, &end];
                let [old_km, old_s] = earlier.knows(ends).then(|| earlier.measure(ends))??;
                let [new_km, new_s] = self
                    .present
                    .measure(ends)
                    .filter(|_| old_km > 0.0 && old_s > 0.0)?;
                Some([new_km / old_km, new_s / old_s])
            });
        remaining
            .iter_mut()
            .zip(factors.into_iter().flatten())
            .for_each(|(left, factor)| *left *= factor);
    }

    /// For a drive that has been made, road or not. The way back is the next best guess.
    pub fn driven(&mut self, vehicle_type: usize, [from, to]: [&Spot; 2]) -> Leg {
        let leg = self.leg(vehicle_type, [from, to]);
        leg.or_else(|| self.leg(vehicle_type, [to, from]))
            .unwrap_or_default()
    }

    /// The start of a call's drive, up to a share of its free seconds, and where that ends.
    /// With a matrix a truck goes on to the end of its leg, unless it `may_turn` and the start is nearer.
    pub fn part_way(
        &mut self,
        vehicle_type: usize,
        call: &Call,
        share: f64,
        may_turn: bool,
    ) -> (Leg, Spot) {
        let whole = Leg {
            breaks: Vec::new(),
            ..call.leg.clone()
        };
        if share >= 1.0 {
            return (whole, call.at.clone());
        } else if share <= 0.0 {
            return (no_leg(self.problem, &call.from), call.from.clone());
        }
        let (factor, profile) = (
            self.problem.vehicle_rules(vehicle_type).speed_factor,
            self.profile(),
        );
        let whole = retimed(
            self.problem,
            vehicle_type,
            whole,
            call.load_kg,
            traffic::free_s(profile, call, f64::INFINITY),
        );
        let (leg, point) = match self.along_path(vehicle_type, call, share * whole.duration_s) {
            Some((leg, point)) => (leg, Some(point)),
            None => {
                let [distance_km, duration_s, used] = whole.figures().map(|figure| share * figure);
                let ends = call.from.point.zip(call.at.point);
                (
                    self.problem.using(
                        vehicle_type,
                        used,
                        Leg {
                            distance_km,
                            duration_s,
                            ..Leg::default()
                        },
                    ),
                    ends.map(|(from, to)| self.along_line(from, to, share)),
                )
            }
        };
        let duration_s =
            traffic::driving_s(profile, call.depart_s, leg.duration_s, &call.leg.breaks);
        let leg = retimed(self.problem, vehicle_type, leg, call.load_kg, duration_s);
        let ahead = [whole.distance_km, whole.duration_s * factor].map(|all| (1.0 - share) * all);
        let ends = [&call.at, &call.from];
        let back = (may_turn && self.problem.has_matrix() && call.from.remaining.is_none())
            .then(|| self.network(ends).measure(ends));
        let back = back
            .flatten()
            .map(|all| all.map(|all| share * all))
            .filter(|back| back[1] < ahead[1]);
        let beyond = call.at.remaining.unwrap_or_default();
        let (towards, remaining) = back.map_or(
            (&call.at, [ahead[0] + beyond[0], ahead[1] + beyond[1]]),
            |back| (&call.from, back),
        );
        // Off a matrix, the way on is the same from any point, unless it leads to a site that is still there.
        let has_road = self.problem.has_matrix()
            || (!self.problem.has_zones()
                && place(self.problem, towards)
                    != core::Place::point(towards.point.unwrap_or_default()));
        let towards = if has_road {
            Spot {
                remaining: Some(remaining),
                ..towards.clone()
            }
        } else {
            Spot::default()
        };
        (leg, Spot { point, ..towards })
    }

    fn along_line(&self, [from_x, from_y]: Point, [to_x, to_y]: Point, share: f64) -> Point {
        let wrapped = |east: f64| match self.problem.coordinates {
            Coordinates::Geographic if east.abs() > 180.0 => east - 360.0 * east.signum(),
            _ => east,
        };
        [
            wrapped(from_x + share * wrapped(to_x - from_x)),
            from_y + share * (to_y - from_y),
        ]
    }

    /// The first so many seconds of a path through zones.
    fn along_path(
        &self,
        vehicle_type: usize,
        call: &Call,
        mut left_s: f64,
    ) -> Option<(Leg, Point)> {
        let (corners, speeds) = call.leg.path.as_ref().zip(call.leg.speeds_kmh.as_ref())?;
        let factor = self.problem.vehicle_rules(vehicle_type).speed_factor;
        let (mut leg, mut path, mut used) = (Leg::default(), vec![*corners.first()?], 0.0);
        for (ends, kmh) in corners.windows(2).zip(speeds) {
            let km = (ends[0][0] - ends[1][0]).abs() + (ends[0][1] - ends[1][1]).abs();
            let seconds = km / (kmh * factor) * 3600.0;
            let share = if seconds > left_s {
                left_s / seconds
            } else {
                1.0
            };
            path.push(self.along_line(ends[0], ends[1], share));
            leg.distance_km += share * km;
            leg.duration_s += share * seconds;
            used += self.problem.uses(
                vehicle_type,
                &core::Leg::steady(share * km * 1000.0, share * seconds),
                call.load_kg,
            );
            left_s -= seconds;
            if left_s <= 0.0 {
                break;
            }
        }
        let point = path[path.len() - 1];
        (leg.speeds_kmh, leg.path) = (Some(speeds[..path.len() - 1].to_vec()), Some(path));
        Some((self.problem.using(vehicle_type, used, leg), point))
    }
}
