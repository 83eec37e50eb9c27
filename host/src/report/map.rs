//! The map: sites, zones and paths in the coordinates of an SVG.

use greenhaul_core::{Point, Travel};
use serde_json::{Value, json};

use super::scale::round_step;
use super::tiles::Tiles;
use crate::domain::plan::{Leg, Plan, Route};
use crate::problem::trips::Trip;
use crate::problem::{Coordinates, Problem};
use crate::words::number;

const WIDTH: f64 = 1000.0;
const MARGIN: f64 = 60.0;

struct Projection {
    /// The longitude that others are measured from, so that the antimeridian does no harm.
    meridian: Option<f64>,
    /// Km for a unit of x and of y.
    km: [f64; 2],
    centre: Point,
    /// Map units for a km.
    scale: f64,
    height: f64,
}

impl Projection {
    fn around(points: &[Point], geographic: bool) -> Self {
        let km = if geographic {
            [111.2 * points[0][1].to_radians().cos().max(0.01), 111.2]
        } else {
            [1.0; 2]
        };
        let mut projection = Self {
            meridian: geographic.then_some(points[0][0]),
            km,
            centre: [0.0; 2],
            scale: 1.0,
            height: 0.0,
        };
        let flat: Vec<Point> = points.iter().map(|&point| projection.flat(point)).collect();
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
            flat.iter()
                .fold([f64::MAX, f64::MIN], |[low, high], point| {
                    [low.min(point[axis]), high.max(point[axis])]
                })
        });
        projection.centre = [f64::midpoint(left, right), f64::midpoint(bottom, top)];
        projection.scale =
            (WIDTH - 2.0 * MARGIN) / (right - left).max((top - bottom) * 1.1).max(0.001);
        projection.height = ((top - bottom) * projection.scale + 2.0 * MARGIN + 20.0)
            .max(WIDTH * 0.4)
            .round();
        projection
    }

    fn flat(&self, [x, y]: Point) -> Point {
        [
            self.meridian.map_or(x, |meridian| {
                (x - meridian + 540.0).rem_euclid(360.0) - 180.0
            }) * self.km[0],
            y * self.km[1],
        ]
    }

    /// The longitude and latitude of the top left and of the bottom right.
    fn corners(&self) -> [Point; 2] {
        [[0.0, 0.0], [WIDTH, self.height]].map(|[x, y]| {
            [
                self.meridian.unwrap_or(0.0)
                    + (self.centre[0] + (x - WIDTH / 2.0) / self.scale) / self.km[0],
                (self.centre[1] + ((self.height - 20.0) / 2.0 - y) / self.scale) / self.km[1],
            ]
        })
    }

    fn at(&self, point: Point) -> Point {
        let [x, y] = self.flat(point);
        [
            WIDTH / 2.0 + (x - self.centre[0]) * self.scale,
            (self.height - 20.0) / 2.0 - (y - self.centre[1]) * self.scale,
        ]
        .map(|value| (value * 10.0).round() / 10.0)
    }
}

/// The streets from a router, the true path with zones, and straight lines otherwise.
fn corners(problem: &Problem, route: &Route, trip: &Trip) -> Vec<Point> {
    let depot = problem.position(problem.depot_index[&route.depot]);
    let ends = route
        .stops
        .iter()
        .map(|stop| problem.clients[problem.client_index[&stop.client]].position)
        .map(Some)
        .chain([trip.end.map(|end| problem.position(end))]);
    let corners = |(leg, end): (&Leg, Option<Point>)| {
        let waypoints = leg.waypoints().filter_map(|waypoint| waypoint.at.point);
        leg.geometry
            .clone()
            .or_else(|| leg.path.clone())
            .unwrap_or_else(|| waypoints.chain(end).collect())
    };
    [depot]
        .into_iter()
        .chain(route.legs.iter().zip(ends).flat_map(corners))
        .collect()
}

/// `None` without coordinates.
pub(super) fn view(problem: &Problem, plan: &Plan, tiles: Option<&Tiles>) -> Option<Value> {
    if problem.coordinates == Coordinates::Missing {
        return None;
    }
    let paths: Vec<Vec<Point>> = plan
        .routes
        .iter()
        .zip(problem.trips(&plan.routes))
        .map(|(route, trip)| corners(problem, route, &trip))
        .collect();
    let points: Vec<Point> = (0..problem.sites())
        .map(|site| problem.position(site))
        .chain(paths.iter().flatten().copied())
        .collect();
    let map = Projection::around(&points, problem.coordinates == Coordinates::Geographic);
    let client = |id: &String| map.at(problem.clients[problem.client_index[id]].position);
    let (outside, mut zones) = match problem.core().travel {
        Travel::Zones { speed_kmh, zones } => (Some(number(speed_kmh, 1)), zones.to_vec()),
        _ => (None, Vec::new()),
    };
    // Outer zones first, so that inner ones are drawn over them.
    zones.sort_by(|a, b| {
        (b.max[0] - b.min[0] + b.max[1] - b.min[1])
            .total_cmp(&(a.max[0] - a.min[0] + a.max[1] - a.min[1]))
    });
    let zone = |zone: &greenhaul_core::Zone| {
        let ([left, bottom], [right, top]) = (map.at(zone.min), map.at(zone.max));
        json!({"x": left, "y": top, "width": number(right - left, 1), "height": number(bottom - top, 1), "speed": number(zone.speed_kmh, 1)})
    };
    let route = |(route, path): (&Route, &Vec<Point>)| {
        let points: Vec<String> = path
            .iter()
            .map(|&point| map.at(point))
            .map(|[x, y]| format!("{x},{y}"))
            .collect();
        json!({"id": route.id, "points": points.join(" "), "stops": route.stops.iter().map(|stop| json!({"id": stop.client, "at": client(&stop.client)})).collect::<Vec<_>>()})
    };
    let depot = |site: usize| {
        let id = problem.site_id(site);
        json!({"id": id, "at": map.at(problem.position(site)), "open": plan.open_depots.iter().any(|open| open == id)})
    };
    let tiles = tiles.filter(|_| problem.coordinates == Coordinates::Geographic);
    let bar_km = round_step(WIDTH / 10.0 / map.scale);
    Some(json!({
        "height": map.height,
        "dot": number((70.0 / (problem.clients.len().max(1) as f64).sqrt()).clamp(1.2, 7.0), 1),
        "outside": outside,
        "labelled": problem.depots.len() <= 25,
        "by_road": matches!(problem.core().travel, Travel::Matrix { .. }),
        "has_streets": plan.routes.iter().flat_map(|route| &route.legs).any(|leg| leg.geometry.is_some()),
        "tiles": tiles.map(|tiles| tiles.view(map.corners(), |point| map.at(point))),
        "zones": zones.iter().map(zone).collect::<Vec<_>>(),
        "routes": plan.routes.iter().zip(&paths).map(route).collect::<Vec<_>>(),
        "depots": (0..problem.depots.len()).map(depot).collect::<Vec<_>>(),
        "unserved": plan.unserved.iter().map(|entry| json!({"id": entry.client, "at": client(&entry.client)})).collect::<Vec<_>>(),
        "bar": {"length": number(bar_km * map.scale, 1), "label": format!("{} km", number(bar_km, 4))},
    }))
}
