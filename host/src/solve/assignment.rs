//! One truck's decisions by index: from the search, or read back from a plan.

use std::collections::HashMap;

use greenhaul_core as core;

use crate::domain::plan::{Plan, Route};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::problem::trips::days;
use crate::words::quoted;

/// What the search decides for one truck.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assignment {
    /// When replanning, a slot below the number of old trucks continues that truck.
    pub slot: usize,
    pub depot: usize,
    pub vehicle_type: usize,
    /// Clients, and [`core::Run::RELOAD`] between two trips.
    pub stops: Vec<u32>,
}

impl Assignment {
    pub fn run(&self) -> core::Run<'_> {
        core::Run::wide(self.depot, self.vehicle_type, &self.stops)
    }

    /// In mid-day: as the rest of the day of the truck in its slot, if that has left.
    pub fn continuation(&self) -> core::Run<'_> {
        let mut run = self.run();
        run.trip = Some(self.slot);
        run
    }

    pub fn clients(&self) -> impl Iterator<Item = usize> + '_ {
        let clients = self.stops.iter().filter(|&&stop| stop != core::Run::RELOAD);
        clients.map(|&client| client as usize)
    }
}

impl From<core::Tour<'_>> for Assignment {
    fn from(tour: core::Tour) -> Self {
        Self {
            slot: tour.slot,
            depot: tour.depot,
            vehicle_type: tour.vehicle_type,
            stops: tour.stops.wide().collect(),
        }
    }
}

/// A plan's decisions by index, with the trips of each truck joined.
pub(crate) fn assignments(problem: &Problem, plan: &Plan) -> Result<Vec<Assignment>> {
    let assignment = |(slot, route): (usize, &Route)| {
        let find = |index: &HashMap<String, usize>, noun: &str, id: &String| {
            let unknown = || {
                format!(
                    "route {} names {noun} {}, which is not in the problem",
                    quoted(&route.id),
                    quoted(id)
                )
            };
            index
                .get(id)
                .copied()
                .ok_or_else(|| Error::input(unknown()))
        };
        Ok(Assignment {
            slot,
            depot: find(&problem.depot_index, "depot", &route.depot)?,
            vehicle_type: find(&problem.vehicle_index, "vehicle type", &route.vehicle_type)?,
            stops: route
                .stops
                .iter()
                .map(|stop| Ok(find(&problem.client_index, "client", &stop.client)? as u32))
                .collect::<Result<_>>()?,
        })
    };
    let joined = |day: Vec<usize>| {
        let mut whole = assignment((day[0], &plan.routes[day[0]]))?;
        for &index in &day[1..] {
            let trip = assignment((index, &plan.routes[index]))?;
            if !whole.stops.is_empty() && !trip.stops.is_empty() {
                whole.stops.push(core::Run::RELOAD);
            }
            whole.stops.extend(trip.stops);
        }
        Ok(whole)
    };
    days(&plan.routes).into_iter().map(joined).collect()
}
