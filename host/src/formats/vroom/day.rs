//! One vehicle's steps, with the times, loads and cost that VROOM would report for them.

use super::input::{Break, Kind, Rows};
use super::output::{Location, Route, Step, Totals, add};
use super::places::Place;
use super::request::{Request, Task, Truck};
use super::schedule::{Activity, SECOND, schedule};

const HOUR_S: u128 = 3600;

#[derive(Clone, Copy, Default)]
struct Leg {
    /// Hundredths of a second.
    driving: u64,
    metres: u64,
    /// From the profile's matrix of costs, if it has one.
    cost: u64,
}

/// What a vehicle does after its start.
#[derive(Clone, Copy)]
enum Event<'e> {
    /// With the seconds of its setup and of its service.
    Task(&'e Task, [u32; 2]),
    Break(&'e Break),
    End,
}

pub(super) struct Day<'d> {
    request: &'d Request,
    truck: &'d Truck,
    /// An open start or end is at the first or the last task.
    ends: [Place; 2],
    /// Each with the leg that leads to it, or that it interrupts.
    events: Vec<(Event<'d>, Leg)>,
}

impl<'d> Day<'d> {
    /// There is at least one task. `breaks` has how many are taken on each leg.
    pub fn new(
        request: &'d Request,
        truck: &'d Truck,
        tasks: &[&'d Task],
        breaks: &[usize],
    ) -> Self {
        let (
            Truck {
                given,
                ends: [start, end],
            },
            tables,
        ) = (truck, &request.tables[&truck.given.profile]);
        let leg = |from: Place, to: Place| {
            let cell = |rows: &Rows| {
                rows.get(from.number)
                    .map_or(0, |row| u64::from(row[to.number]))
            };
            Leg {
                driving: cell(&tables.durations) * given.pace(),
                metres: cell(&tables.distances),
                cost: cell(&tables.costs),
            }
        };
        let (mut here, mut pauses, mut events) = (*start, given.breaks.iter(), Vec::new());
        for (index, &count) in breaks.iter().enumerate() {
            let next = tasks.get(index).map(|task| task.place).or(*end);
            let leg = here
                .zip(next)
                .map_or(Leg::default(), |(from, to)| leg(from, to));
            events.extend(
                pauses
                    .by_ref()
                    .take(count)
                    .map(|pause| (Event::Break(pause), leg)),
            );
            let visit = |&task: &&'d Task| {
                let ([setup, service], is_set_up) = (
                    task.seconds(given),
                    here.is_some_and(|place| place.number == task.place.number),
                );
                Event::Task(task, [if is_set_up { 0 } else { setup }, service])
            };
            events.push((tasks.get(index).map_or(Event::End, visit), leg));
            here = next;
        }
        let ends = [
            start.unwrap_or(tasks[0].place),
            end.unwrap_or(tasks[tasks.len() - 1].place),
        ];
        Self {
            request,
            truck,
            ends,
            events,
        }
    }

    /// `totals` are all zero. `None` if it misses a window.
    pub fn route(&self, mut totals: Totals) -> Option<Route<'d>> {
        let (vehicle, shift) = (&self.truck.given, [self.truck.given.window()]);
        let mut begins_leg = true;
        let activity = |&(event, leg): &(Event<'d>, Leg)| {
            let (windows, seconds) = match event {
                Event::Task(task, [setup, service]) => (
                    &task.given.time_windows[..],
                    u64::from(setup) + u64::from(service),
                ),
                Event::Break(pause) => (&pause.time_windows[..], pause.service.into()),
                Event::End => (&shift[..], 0),
            };
            let is_break = matches!(event, Event::Break(_));
            let driving = if std::mem::replace(&mut begins_leg, !is_break) {
                leg.driving
            } else {
                0
            };
            Activity {
                driving,
                is_break,
                windows,
                duration: seconds * SECOND,
            }
        };
        let (departure, times) = schedule(
            shift[0][0],
            &self.events.iter().map(activity).collect::<Vec<_>>(),
        )?;

        let mut load = totals.delivery.clone();
        self.tasks()
            .filter(|task| task.kind == Kind::Job)
            .for_each(|task| add(&mut load, &task.delivery));
        let mut steps = vec![Step {
            load: load.clone(),
            arrival: departure / SECOND,
            distance: totals.distance,
            ..blank(Kind::Start, self.ends[0].into())
        }];
        // Whole legs so far, and the metres with a part of the next.
        let (mut driven, mut metres) = (Leg::default(), 0);
        for (&(event, leg), time) in self.events.iter().zip(times) {
            let (before, arrival) = (steps.last()?, time.arrival / SECOND);
            let driving_s =
                arrival - (before.arrival + before.waiting_time + before.setup + before.service);
            let step = self.step(event, &mut load, &mut totals);
            if step.kind == Kind::Break {
                let share = driving_s as f64 / (leg.driving / SECOND).max(1) as f64;
                metres += (share * leg.metres as f64).round() as u64;
            } else {
                driven = Leg {
                    driving: driven.driving + leg.driving,
                    metres: driven.metres + leg.metres,
                    cost: driven.cost + leg.cost,
                };
                metres = driven.metres;
            }
            let waiting_time = time.start / SECOND - arrival;
            totals.setup += step.setup;
            totals.service += step.service;
            totals.duration += driving_s;
            totals.waiting_time += waiting_time;
            totals.distance = totals.distance.map(|_| metres);
            steps.push(Step {
                load: load.clone(),
                arrival,
                waiting_time,
                duration: totals.duration,
                distance: totals.distance,
                ..step
            });
        }
        totals.amount.clone_from(&totals.delivery);
        let places = [self.ends[0]]
            .into_iter()
            .chain(self.tasks().map(|task| task.place))
            .chain([self.ends[1]]);
        Some(Route {
            vehicle: vehicle.id,
            cost: self.cost(driven, &totals),
            description: &vehicle.description,
            totals,
            steps,
            violations: [],
            geometry: None,
            profile: &vehicle.profile,
            places: places.map(|place| place.number).collect(),
        })
    }

    fn tasks(&self) -> impl Iterator<Item = &'d Task> {
        self.events.iter().filter_map(|&(event, _)| match event {
            Event::Task(task, _) => Some(task),
            _ => None,
        })
    }

    /// Without its times and its load. It moves the goods, and adds them and the priority to the totals.
    fn step(&self, event: Event<'d>, load: &mut [u64], totals: &mut Totals) -> Step<'d> {
        match event {
            Event::Task(
                Task {
                    kind,
                    given,
                    place,
                    delivery,
                    pickup,
                },
                [setup, service],
            ) => {
                add(load, pickup);
                load.iter_mut()
                    .zip(delivery)
                    .for_each(|(load, &less)| *load -= u64::from(less));
                add(&mut totals.delivery, delivery);
                add(&mut totals.pickup, pickup);
                totals.priority += u64::from(given.priority);
                Step {
                    description: &given.description,
                    id: Some(given.id),
                    job: Some(given.id),
                    setup: setup.into(),
                    service: service.into(),
                    ..blank(*kind, (*place).into())
                }
            }
            Event::Break(pause) => Step {
                description: &pause.description,
                id: Some(pause.id),
                service: pause.service.into(),
                ..blank(Kind::Break, Location::default())
            },
            Event::End => blank(Kind::End, self.ends[1].into()),
        }
    }

    /// With windows, VROOM prices the driving that it reports, and rounds. Without, it prices the matrix's seconds, and rounds down.
    fn cost(&self, driven: Leg, totals: &Totals) -> u64 {
        let (vehicle, wide) = (&self.truck.given, u128::from);
        let [fixed, per_hour, per_km, per_task_hour] = [
            vehicle.costs.fixed,
            vehicle.costs.per_hour,
            vehicle.costs.per_km,
            vehicle.costs.per_task_hour,
        ]
        .map(u128::from);
        let unit = HOUR_S * wide(SECOND);
        let of_distance = wide(driven.metres) * per_km * (unit / 1000);
        let travel = if !self.request.tables[&vehicle.profile].costs.is_empty() {
            wide(driven.cost)
        } else if self.request.is_timed {
            (wide(totals.duration * SECOND) * per_hour + of_distance + unit / 2) / unit
        } else {
            (wide(driven.driving / vehicle.pace()) * wide(vehicle.price_of_a_second())
                + of_distance)
                / unit
        };
        u64::try_from(fixed + travel + per_task_hour * wide(totals.setup + totals.service) / HOUR_S)
            .unwrap_or(u64::MAX)
    }
}

fn blank<'s>(kind: Kind, location: Location) -> Step<'s> {
    Step {
        kind,
        description: "",
        location,
        id: None,
        setup: 0,
        service: 0,
        waiting_time: 0,
        job: None,
        load: Vec::new(),
        arrival: 0,
        duration: 0,
        violations: [],
        distance: None,
    }
}
