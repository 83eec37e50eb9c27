//! A simulated truck: it does what its plan says, as far as the day lets it, and keeps its own books.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde_json::{Value, json};

use super::map::{Location, Point, along, between};
use super::world::{Goods, Holder, World};
use crate::fleet::mixtures::{CURB_KG, KWH_PER_KG_KM};
use crate::support::*;

/// The plan's figures are rounded.
pub const SLACK: f64 = 0.01;

#[derive(Clone, Debug)]
pub enum Task {
    Load(Vec<Goods>),
    Serve(String),
    /// From a route, which takes so long.
    Fetch(String, Vec<Goods>, f64),
    /// At a depot, or else where it is.
    End(Option<usize>),
}

/// A drive, and a task at its end.
#[derive(Clone, Debug)]
pub struct Step {
    pub route: String,
    pub task: Task,
    pub to: Option<Location>,
    pub km: f64,
    /// At the wheel, without a jam.
    pub seconds: f64,
    /// The corners still to come, and the speed to each without a jam.
    pub path: Vec<(Point, f64)>,
    /// For each: after how much more driving, no earlier than when, and for how long.
    pub breaks: VecDeque<[f64; 3]>,
    /// As planned. A driver begins no task early.
    pub depart_s: f64,
    pub start_s: f64,
}

/// What a truck's tracker has recorded of one route.
#[derive(Clone, Default)]
pub struct Log {
    pub departed_s: f64,
    pub served: Vec<(String, f64)>,
    pub failed: Vec<(String, f64)>,
    pub fetched: Vec<String>,
    pub breaks: Vec<[f64; 2]>,
    pub returned_s: Option<f64>,
}

#[derive(Clone)]
pub struct Truck {
    pub rules: Value,
    pub steps: VecDeque<Step>,
    pub at: Location,
    pub free_s: f64,
    pub logs: Vec<(String, Log)>,
    pub is_broken: bool,
    /// Since the last replanning, it has done something else than its plan, or at another time.
    pub is_off_plan: bool,
    /// Its tracker's reports leave room for doubt about its driving so far.
    pub is_estimated: bool,
    /// By unit, with "" for kg.
    load: BTreeMap<String, f64>,
    km: f64,
    kg_km: f64,
    driving_s: f64,
    since_rest_s: f64,
    /// While a plan is being tried out: from when it has a say.
    pub audit_from_s: Option<f64>,
}

impl Truck {
    pub fn new(rules: Value, at: Location) -> Self {
        Self {
            rules,
            steps: VecDeque::new(),
            at,
            free_s: 0.0,
            logs: Vec::new(),
            is_broken: false,
            is_off_plan: false,
            is_estimated: false,
            load: BTreeMap::new(),
            km: 0.0,
            kg_km: 0.0,
            driving_s: 0.0,
            since_rest_s: 0.0,
            audit_from_s: None,
        }
    }

    pub fn speed(&self) -> f64 {
        self.rules["speed_factor"].as_f64().unwrap_or(1.0)
    }

    fn log(&mut self) -> &mut Log {
        &mut self.logs.last_mut().unwrap().1
    }

    pub fn is_out(&self) -> bool {
        self.logs
            .last()
            .is_some_and(|(_, log)| log.returned_s.is_none())
    }

    /// Does all that begins before `until_s`.
    pub fn advance(&mut self, world: &mut World, until_s: f64) {
        while !self.is_broken && self.free_s < until_s {
            self.swap(world, until_s);
            let Some(mut step) = self.steps.pop_front() else {
                return;
            };

            if !self.drive(world, &mut step, until_s) || !self.work(world, &mut step, until_s) {
                return self.steps.push_front(step);
            }
        }
    }

    /// Now and then a driver takes the next stop but one first.
    fn swap(&mut self, world: &World, until_s: f64) {
        let site = |index: usize| {
            self.steps
                .get(index)
                .filter(|step| step.breaks.is_empty())?
                .to
                .as_ref()?
                .site()
        };
        let is_plain = |index: usize| matches!(&self.steps[index].task, Task::Serve(id) if world.shipment(id).is_none());
        let (Some(here), Some(first), Some(second), Some(third)) =
            (self.at.site(), site(0), site(1), site(2))
        else {
            return;
        };
        let roads = [[here, second], [second, first], [first, third]]
            .map(|[from, to]| world.map.road(from, to));
        let ([Some(there), Some(back), Some(on)], Task::Serve(id)) = (roads, &self.steps[1].task)
        else {
            return;
        };
        let start_s = world
            .map
            .after(self.free_s, there[1] / self.speed())
            .max(self.steps[1].start_s);
        if !(is_plain(0)
            && is_plain(1)
            && start_s < until_s
            && world.is_due(id)
            && world.happens("swap", id, 8)
            && self.steps[0].depart_s < self.steps[1].depart_s)
        {
            return;
        }
        self.steps.swap(0, 1);
        let (depart_s, speed) = (self.steps[1].depart_s, self.speed());
        for (step, [km, seconds]) in self.steps.iter_mut().zip([there, back, on]) {
            (step.km, step.seconds, step.depart_s) = (km, seconds / speed, depart_s);
            step.path.clear();
        }
        self.is_off_plan = true;
        self.is_estimated |= world.map.is("zones");
    }

    /// Returns whether it got there.
    fn drive(&mut self, world: &World, step: &mut Step, until_s: f64) -> bool {
        if let Some(to) = step.to.as_ref().filter(|_| self.audit_from_s.is_some()) {
            let least_s = world.map.least_s(&self.at, to) / self.speed();
            assert!(
                step.seconds >= least_s - SLACK,
                "it jumps from {:?}, which takes {least_s} s: {step:?}",
                self.at
            );
        }
        loop {
            let until_break_s =
                |next: &[f64; 3]| next[0].max(world.map.room_s(self.free_s, next[1]));
            let spell_s = step
                .breaks
                .front()
                .map_or(f64::MAX, until_break_s)
                .min(step.seconds);
            let room_s = world.map.room_s(self.free_s, until_s);
            let is_whole = spell_s <= room_s + 1e-6;
            self.roll(world, step, if is_whole { spell_s } else { room_s });
            let Some([_, not_before_s, duration_s]) =
                step.breaks.front().copied().filter(|_| is_whole)
            else {
                return is_whole;
            };
            let start_s = self.free_s.max(not_before_s);
            if start_s >= until_s - 1e-5 {
                return false;
            }
            self.log().breaks.push([start_s, duration_s]);
            self.free_s = start_s + duration_s;
            if self.rules["rest"]["duration_s"]
                .as_f64()
                .is_some_and(|rest_s| duration_s >= rest_s)
            {
                self.since_rest_s = 0.0;
            }
            step.breaks.pop_front();
        }
    }

    /// Drives on for what would be so many seconds without a jam.
    fn roll(&mut self, world: &World, step: &mut Step, seconds: f64) {
        let (share, real_s) = (
            if step.seconds > seconds {
                seconds / step.seconds
            } else {
                1.0
            },
            world.map.after(self.free_s, seconds) - self.free_s,
        );
        (self.free_s, self.driving_s, self.since_rest_s) = (
            self.free_s + real_s,
            self.driving_s + real_s,
            self.since_rest_s + real_s,
        );
        if let Some(most_s) = self.rules["rest"]["after_driving_s"]
            .as_f64()
            .filter(|_| self.is_audited() && real_s > SLACK)
        {
            assert!(
                self.since_rest_s <= most_s + SLACK,
                "it drives {} s without a rest: {step:?}",
                self.since_rest_s
            );
        }
        let on_path = (share < 1.0 && !step.path.is_empty())
            .then(|| along(&mut step.path, self.at.point, seconds * self.speed()));
        let km = on_path.map_or(share * step.km, |(_, km)| km);
        self.kg_km += km * (CURB_KG + self.load.get("").unwrap_or(&0.0));
        (self.km, step.km, step.seconds) = (
            self.km + km,
            step.km - km,
            (step.seconds - seconds).max(0.0),
        );
        step.breaks
            .iter_mut()
            .for_each(|next| next[0] = (next[0] - seconds).max(0.0));
        let Some(to) = &step.to else { return };
        if share == 1.0 || step.seconds < 1e-5 {
            self.at = to.clone();
        } else if share > 0.0 {
            let plain_s = seconds * self.speed();
            let point = on_path.map_or(between(self.at.point, to.point, share), |(point, _)| point);
            let back = self
                .at
                .site()
                .zip(to.site())
                .and_then(|(from, to)| Some((from, share * world.map.road(to, from)?[1])));
            let older = self
                .at
                .exits
                .iter()
                .filter(|exit| exit.1 > 0.0)
                .map(|&(site, away_s)| (site, (away_s - plain_s).max(1e-9)));
            let ahead = to
                .exits
                .iter()
                .map(|&(site, away_s)| (site, (step.seconds * self.speed() + away_s).max(1e-9)));
            self.at = Location {
                point,
                exits: ahead.chain(back).chain(older).collect(),
            };
        }
    }

    fn is_audited(&self) -> bool {
        self.audit_from_s.is_some() && !self.is_estimated
    }

    /// Returns whether it has begun the task.
    fn work(&mut self, world: &mut World, step: &mut Step, until_s: f64) -> bool {
        let is_end = matches!(step.task, Task::End(_));
        let mut start_s = self.free_s.max(if is_end { 0.0 } else { step.start_s });
        if let Task::Load(_) = step.task {
            let reload_s = self
                .logs
                .last()
                .and_then(|(_, log)| log.returned_s)
                .map(|back_s| back_s + number(&self.rules["reloads"]["duration_s"]));
            start_s = start_s.max(reload_s.unwrap_or(0.0));
        }
        if start_s >= until_s + if is_end { 1e-5 } else { -1e-5 } {
            return false;
        }
        let is_late = start_s > step.start_s + SLACK && !matches!(step.task, Task::End(None));
        self.is_off_plan |= is_late;
        let is_known = matches!(&step.task, Task::Serve(id) if !world.is_due(id));
        assert!(
            !is_late || is_known || self.audit_from_s.is_none(),
            "it cannot be there before {start_s}: {step:?}"
        );
        self.free_s = start_s;
        match &step.task {
            Task::Load(goods) => self.set_out(world, &step.route, goods),
            Task::Serve(id) => self.serve(world, id),
            Task::Fetch(from, goods, seconds) => {
                self.free_s += seconds;
                for goods in goods {
                    assert!(
                        world.holder(goods) == Holder::Route(from.clone()),
                        "{goods:?} are not on {from}"
                    );
                    self.take(world, goods, &step.route);
                }
                self.log().fetched.push(from.clone());
                self.check_load(&BTreeMap::new());
            }
            &Task::End(depot) => {
                if let Some(depot) = depot {
                    world.unload(&step.route, depot);
                    self.load.clear();
                    self.log().returned_s = Some(start_s);
                }
            }
        }
        true
    }

    fn set_out(&mut self, world: &mut World, route: &str, goods: &[Goods]) {
        self.logs.push((
            route.into(),
            Log {
                departed_s: self.free_s,
                ..Log::default()
            },
        ));
        for goods in goods {
            let is_here = [Holder::Depots, Holder::Yard(self.at.site().unwrap())]
                .contains(&world.holder(goods));
            assert!(is_here, "{route} loads {goods:?}, which are not there");
            self.take(world, goods, route);
        }
        self.check_load(&BTreeMap::new());
    }

    fn take(&mut self, world: &mut World, goods: &Goods, route: &str) {
        self.add(1.0, world.size(goods));
        world.hand(goods, Holder::Route(route.into()));
    }

    fn add(&mut self, sign: f64, size: Vec<(String, f64)>) {
        for (unit, amount) in size {
            *self.load.entry(unit).or_default() += sign * amount;
        }
    }

    fn check_load(&self, before: &BTreeMap<String, f64>) {
        for (unit, &load) in self.load.iter().filter(|_| self.audit_from_s.is_some()) {
            let capacity = if unit.is_empty() {
                &self.rules["capacity_kg"]
            } else {
                &self.rules["capacity"][unit]
            };
            let most = capacity
                .as_f64()
                .unwrap_or(f64::MAX)
                .max(before.get(unit).copied().unwrap_or(0.0));
            assert!(load <= most + SLACK, "it carries {load} {unit}");
        }
    }

    fn serve(&mut self, world: &mut World, id: &str) {
        let (client, route) = (
            world.client(id).clone(),
            self.logs.last().unwrap().0.clone(),
        );
        let inbound = world.goods_for(id);
        let has_goods = inbound
            .iter()
            .all(|goods| world.holder(goods) == Holder::Route(route.clone()));
        let is_in_time = world.is_in_time(id, self.free_s);
        if self.audit_from_s.is_some() && world.is_due(id) {
            let has_skills = items(&client["skills"])
                .iter()
                .all(|skill| items(&self.rules["skills"]).contains(skill));
            assert!(
                has_goods && has_skills && is_in_time,
                "{route} cannot serve {id} at {}",
                self.free_s
            );
        }
        if !world.is_due(id) {
            return;
        }
        if !has_goods
            || (world.is_first_try(id) && world.happens("absent", id, 8))
            || (!is_in_time && world.happens("strict", id, 50))
        {
            let now_s = self.free_s;
            self.log().failed.push((id.into(), now_s));
            self.is_off_plan = true;
            return world.fail(id, now_s);
        }
        let before = self.load.clone();
        for goods in inbound {
            self.add(-1.0, world.size(&goods));
            world.hand(&goods, Holder::Client);
        }
        self.add(1.0, World::amounts(&client["pickup_kg"], &client["pickup"]));
        if let Some(to) = world
            .shipment(id)
            .filter(|shipment| shipment["from"] == id)
            .map(|shipment| shipment["to"].as_str().unwrap().to_owned())
        {
            self.take(world, &(to, true), &route);
        }
        self.check_load(&before);
        world.serve(id, is_in_time);
        let delay_s = if world.happens("delay", id, 15) {
            world.draw("length", id, 1, 20) as f64 * 60.0
        } else {
            0.0
        };
        self.is_off_plan |= delay_s > 0.0;
        self.free_s += number(&client["service_s"]) + delay_s;
        let left_s = self.free_s;
        self.log().served.push((id.into(), left_s));
    }

    /// After a plan that gave it more to do has been tried out to its end.
    pub fn check_day(&self, overtime_s: f64, closes_s: Option<f64>) {
        let (depart_s, end_s) = (self.logs[0].1.departed_s, self.free_s);
        let stops: usize = self.logs.iter().map(|(_, log)| log.served.len()).sum();
        let driven = [
            ("max_distance_km", self.km),
            ("max_driving_s", self.driving_s),
            ("battery_kwh", self.kg_km * KWH_PER_KG_KM),
        ]
        .into_iter()
        .filter(|_| self.is_audited());
        for (key, used) in driven.chain([
            ("max_duration_s", end_s - depart_s - overtime_s),
            ("max_stops", stops as f64),
        ]) {
            assert!(
                self.rules[key]
                    .as_f64()
                    .is_none_or(|most| used <= most + SLACK),
                "{key}: {used}"
            );
        }
        for limit_s in closes_s.into_iter().chain(self.rules["shift"][1].as_f64()) {
            assert!(end_s <= limit_s + overtime_s + SLACK, "it ends at {end_s}");
        }
        let mut taken: BTreeSet<usize> = BTreeSet::new();
        for owed in items(&self.rules["breaks"]) {
            let [opens, closes] = [0, 1].map(|end| number(&owed["window"][end]));
            let mut breaks = self
                .logs
                .iter()
                .flat_map(|(_, log)| &log.breaks)
                .enumerate();
            let has_it = breaks.any(|(index, &[start_s, duration_s])| {
                (opens - SLACK..=closes + SLACK).contains(&start_s)
                    && duration_s >= number(&owed["duration_s"])
                    && taken.insert(index)
            });
            let is_owed = depart_s < opens - SLACK
                && end_s > closes + SLACK
                && self.audit_from_s.is_some_and(|from_s| from_s < closes);
            assert!(has_it || !is_owed, "it takes no break for {}", json!(owed));
        }
    }
}
