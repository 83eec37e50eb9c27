//! A plan as GeoJSON (RFC 7946): a line for each route, and a point for each depot and client.

use geojson::{Feature, FeatureCollection, Geometry, GeometryValue, Position};
use greenhaul_core::Point;
use serde_json::{Value, json};

use crate::domain::plan::Plan;
use crate::error::{Result, refuse};
use crate::problem::{Coordinates, Problem};
use crate::words::clock;

pub(crate) fn require_geographic(problem: &Problem) -> Result<()> {
    if problem.coordinates != Coordinates::Geographic {
        refuse!(
            "{}: GeoJSON holds latitude and longitude only, and not every site has lat and lon; use --report for a map",
            problem.name
        );
    }
    Ok(())
}

fn feature(geometry: GeometryValue, properties: Value) -> Feature {
    Feature {
        geometry: Some(Geometry::new(geometry)),
        properties: properties.as_object().cloned(),
        ..Feature::default()
    }
}

/// A property that only some features have.
fn add(properties: &mut Value, key: &str, value: Option<impl Into<Value>>) {
    if let Some(value) = value {
        properties[key] = value.into();
    }
}

/// Cut where it crosses the antimeridian, as the RFC asks.
fn line(points: &[Point]) -> GeometryValue {
    let mut parts: Vec<Vec<Position>> = vec![vec![points[0].into()]];
    for pair in points.windows(2) {
        let ([from_lon, from_lat], [to_lon, to_lat]) = (pair[0], pair[1]);
        if (to_lon - from_lon).abs() > 180.0 {
            let edge = 180f64.copysign(from_lon);
            let share = (edge - from_lon) / (to_lon + 2.0 * edge - from_lon);
            let lat = from_lat + (to_lat - from_lat) * if share.is_finite() { share } else { 0.0 };
            parts
                .last_mut()
                .into_iter()
                .for_each(|part| part.push([edge, lat].into()));
            parts.push(vec![[-edge, lat].into()]);
        }
        parts
            .last_mut()
            .into_iter()
            .for_each(|part| part.push(pair[1].into()));
    }
    if parts.len() == 1 {
        GeometryValue::LineString {
            coordinates: parts.remove(0),
        }
    } else {
        GeometryValue::MultiLineString { coordinates: parts }
    }
}

pub(crate) fn write(problem: &Problem, plan: &Plan) -> Result<String> {
    require_geographic(problem)?;
    let at = |id: &String| problem.clients[problem.client_index[id]].position;
    let point = |position: Point, properties| {
        feature(
            GeometryValue::Point {
                coordinates: position.into(),
            },
            properties,
        )
    };
    let mut features = Vec::new();
    for (route, trip) in plan.routes.iter().zip(problem.trips(&plan.routes)) {
        let depot = problem.position(problem.depot_index[&route.depot]);
        let mut points = vec![depot];
        for (index, leg) in route.legs.iter().enumerate() {
            match leg.geometry.as_deref() {
                Some([_, streets @ .., _]) => points.extend(streets),
                _ => points.extend(leg.waypoints().filter_map(|waypoint| waypoint.at.point)),
            }
            points.extend(route.stops.get(index).map(|stop| at(&stop.client)));
        }
        points.push(
            trip.end
                .map_or(points[points.len() - 1], |end| problem.position(end)),
        );
        let mut properties = json!({
            "kind": "route", "route": route.id, "depot": route.depot, "vehicle_type": route.vehicle_type,
            "depart": clock(route.depart_s), "return": clock(route.return_s),
            "distance_km": crate::domain::plan::tidy(route.distance_km()), "modelled_fuel_l": crate::domain::plan::tidy(route.fuel_l()),
            "modelled_energy_kwh": crate::domain::plan::tidy(route.energy_kwh()),
        });
        let breaks: Vec<String> = (route.legs.iter().flat_map(|leg| &leg.breaks))
            .map(|pause| format!("{}-{}", clock(pause.start_s), clock(pause.end_s())))
            .collect();
        let open_end = trip.end.is_none() && !route.broken_down && !route.stranded;
        add(&mut properties, "vehicle", route.vehicle.as_deref());
        add(&mut properties, "end_depot", route.end_depot.as_deref());
        add(&mut properties, "open_end", open_end.then_some(true));
        add(
            &mut properties,
            "breaks",
            (!breaks.is_empty()).then(|| breaks.join(", ")),
        );
        features.push(feature(line(&points), properties));
        features.extend(route.stops.iter().zip(1..).map(|(stop, number)| {
            let mut properties = json!({
                "kind": "stop", "id": stop.client, "route": route.id, "stop": number,
                "arrive": clock(stop.arrive_s), "leave": clock(stop.leave_s), "load_kg": stop.load_kg, "modelled_co2_kg": stop.co2_kg,
            });
            let shipment = problem.shipment_in_words(problem.client_index[&stop.client]);
            add(&mut properties, "late_s", stop.late_s);
            add(&mut properties, "shipment", shipment);
            add(&mut properties, "load", (!stop.load.is_empty()).then(|| json!(stop.load)));
            point(at(&stop.client), properties)
        }));
    }
    for (given, depot) in problem.file.depots.iter().zip(&problem.depots) {
        features.push(point(
            depot.position,
            json!({"kind": "depot", "id": given.id, "open": plan.open_depots.contains(&given.id)}),
        ));
    }
    for entry in &plan.unserved {
        features.push(point(at(&entry.client), json!({"kind": "unserved", "id": entry.client, "reason": entry.reason, "detail": entry.detail})));
    }
    Ok(format!(
        "{}\n",
        FeatureCollection {
            features,
            bbox: None,
            foreign_members: None
        }
    ))
}
