//! Whole days over all rules and kinds of travel, replanned from what the trucks' trackers report.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use greenhaul::{Plan, Problem, State};
use serde_json::{Value, json};

use super::driver::{Log, SLACK, Step, Task, Truck};
use super::map::{Location, crow_km};
use super::world::{Goods, World};
use crate::support::*;

const SNAPSHOTS: usize = 7;
const INTERVAL_S: f64 = 900.0;
const TRANSFER_S: f64 = 300.0;

#[derive(Clone)]
struct Day {
    world: World,
    trucks: Vec<Truck>,
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().into()
}

fn stops(plan: &Value) -> impl Iterator<Item = &Value> {
    items(&plan["routes"])
        .iter()
        .flat_map(|route| items(&route["stops"]))
}

fn clients(plan: &Value) -> BTreeSet<String> {
    stops(plan).map(|stop| text(&stop["client"])).collect()
}

fn goods_of(list: &Value) -> Vec<Goods> {
    items(list)
        .iter()
        .map(|goods| (text(&goods["client"]), goods["shipment"] == true))
        .collect()
}

impl Day {
    /// Gives every truck what the plan has it do from here on.
    fn dispatch(&mut self, plan: &Value, now_s: f64) {
        self.trucks.retain(|truck| !truck.logs.is_empty());
        for truck in &mut self.trucks {
            // A driver who is taken to be home, but is not quite, still drives there.
            let is_returned = |id: &str| {
                items(&plan["routes"])
                    .iter()
                    .any(|route| route["id"] == id && route["returned"] == true)
            };
            truck
                .steps
                .retain(|step| matches!(step.task, Task::End(_)) && is_returned(&step.route));
            (truck.is_off_plan, truck.free_s) = (false, truck.free_s.max(now_s));
        }
        let mut named = BTreeMap::new();
        for route in items(&plan["routes"]) {
            let (id, depot) = (
                text(&route["id"]),
                self.world.find("depots", &route["depot"]).0,
            );
            let driven = self
                .trucks
                .iter()
                .position(|truck| truck.logs.iter().any(|(own, _)| *own == id));
            let name = route["vehicle"].as_str().unwrap_or(&id).to_owned();
            let index = *named
                .entry(name)
                .or_insert(driven.unwrap_or(self.trucks.len()));
            if index == self.trucks.len() {
                let rules = self
                    .world
                    .find("vehicle_types", &route["vehicle_type"])
                    .1
                    .clone();
                self.trucks
                    .push(Truck::new(rules, self.world.map.at(depot)));
            }
            assert_eq!(
                driven.is_some(),
                route.get("ready_s").is_some(),
                "{id} has left, or has not"
            );
            if route["returned"] != true && route["broken_down"] != true {
                let is_last = !items(&plan["routes"]).iter().any(|other| {
                    other["vehicle"].is_string()
                        && other["vehicle"] == route["vehicle"]
                        && number(&other["depart_s"]) > number(&route["depart_s"])
                });
                let steps = self.steps(route, &self.trucks[index], is_last);
                self.trucks[index].steps.extend(steps);
            }
        }
    }

    fn steps(&self, route: &Value, truck: &Truck, is_last: bool) -> Vec<Step> {
        let (world, mut steps, mut now_s) = (
            &self.world,
            Vec::new(),
            number(route.get("ready_s").unwrap_or(&route["depart_s"])),
        );
        let mut add = |task, to, drive: &Value, [depart_s, start_s]: [f64; 2]| {
            let (mut at_s, mut driven_s, mut breaks) = (depart_s, 0.0, VecDeque::new());
            let mut left_s = number(&drive["duration_s"]);
            for pause in items(&drive["breaks"]) {
                let spell_s = (number(&pause["start_s"]) - at_s).min(left_s);
                (driven_s, left_s) = (
                    driven_s + world.map.room_s(at_s, at_s + spell_s),
                    left_s - spell_s,
                );
                at_s = number(&pause["start_s"]) + number(&pause["duration_s"]);
                let opens = items(&truck.rules["breaks"])
                    .iter()
                    .map(|owed| &owed["window"])
                    .rfind(|window| {
                        (number(&window[0])..=number(&window[1]))
                            .contains(&number(&pause["start_s"]))
                    });
                breaks.push_back([
                    driven_s,
                    opens.map_or(0.0, |window| number(&window[0])),
                    number(&pause["duration_s"]),
                ]);
            }
            let corners = items(&drive["path"])
                .iter()
                .skip(1)
                .map(|corner| [number(&corner[0]), number(&corner[1])]);
            let path = corners
                .zip(
                    items(&drive["speeds_kmh"])
                        .iter()
                        .map(|kmh| number(kmh) * world.map.jam),
                )
                .collect();
            steps.push(Step {
                route: text(&route["id"]),
                task,
                to,
                km: number(&drive["distance_km"]),
                seconds: driven_s + world.map.room_s(at_s, at_s + left_s),
                path,
                breaks,
                depart_s,
                start_s,
            });
        };
        if route.get("ready_s").is_none() {
            add(
                Task::Load(self.to_load(route)),
                None,
                &Value::Null,
                [now_s; 2],
            );
        }
        let done = items(&route["stops"])
            .iter()
            .take_while(|stop| stop["done"] == true)
            .count();
        for (index, leg) in items(&route["legs"]).iter().enumerate().skip(done) {
            for part in items(&leg["parts"])
                .iter()
                .filter(|part| part["to"].is_object())
            {
                let to = &part["to"];
                if to["done"] != true {
                    let wreck = self
                        .trucks
                        .iter()
                        .find(|truck| truck.logs.iter().any(|(id, _)| to["from"] == *id))
                        .unwrap();
                    assert!(
                        wreck.is_broken
                            && (to["leave_s"] == to["start_s"]
                                || number(&to["leave_s"])
                                    >= number(&to["start_s"]) + TRANSFER_S - SLACK)
                    );
                    add(
                        Task::Fetch(
                            text(&to["from"]),
                            goods_of(&to["goods"]),
                            number(&to["leave_s"]) - number(&to["start_s"]),
                        ),
                        Some(wreck.at.clone()),
                        &part["drive"],
                        [now_s, number(&to["start_s"])],
                    );
                }
                now_s = number(&to["leave_s"]);
            }
            let drive = items(&leg["parts"])
                .last()
                .map_or(leg, |part| &part["drive"]);
            if let Some(stop) = items(&route["stops"]).get(index) {
                add(
                    Task::Serve(text(&stop["client"])),
                    Some(world.map.at(world.site_of(&stop["client"]))),
                    drive,
                    [now_s, number(&stop["start_s"])],
                );
                now_s = number(&stop["leave_s"]);
            } else {
                let stays_out =
                    route["stranded"] == true || (is_last && truck.rules["open_end"] == true);
                let end = Some(
                    world
                        .find("depots", route.get("end_depot").unwrap_or(&route["depot"]))
                        .0,
                )
                .filter(|_| !stays_out);
                add(
                    Task::End(end),
                    end.map(|end| world.map.at(end)),
                    drive,
                    [now_s, number(&route["return_s"])],
                );
            }
        }
        steps
    }

    fn to_load(&self, route: &Value) -> Vec<Goods> {
        let ids: Vec<String> = items(&route["stops"])
            .iter()
            .map(|stop| text(&stop["client"]))
            .collect();
        let parts = items(&route["legs"])
            .iter()
            .flat_map(|leg| items(&leg["parts"]));
        let fetched: Vec<Goods> = parts
            .flat_map(|part| goods_of(&part["to"]["goods"]))
            .collect();
        let is_collected = |(id, is_shipment): &Goods| {
            *is_shipment && ids.contains(&text(&self.world.shipment(id).unwrap()["from"]))
        };
        let goods = ids.iter().flat_map(|id| self.world.goods_for(id));
        goods
            .filter(|goods| !is_collected(goods) && !fetched.contains(goods))
            .collect()
    }

    fn advance(&mut self, until_s: f64) {
        for truck in &mut self.trucks {
            truck.advance(&mut self.world, until_s);
        }
    }

    /// A truck is known by its first route, with replanning or without.
    fn break_down(&mut self, number: usize) {
        for truck in self
            .trucks
            .iter_mut()
            .filter(|truck| truck.is_out() && !truck.is_broken)
        {
            let name = format!("{} {number}", truck.logs[0].0);
            truck.is_broken = self.world.happens("breakdown", &name, 3);
            truck.is_off_plan |= truck.is_broken;
        }
    }

    /// Adds each truck's report to a state, in one of the styles that trackers have.
    fn report(&mut self, state: &mut Value) {
        let (now_s, world) = (number(&state["now"]), &mut self.world);
        let (is_terse, mut routes) = (
            world.draw("terse", &now_s.to_string(), 0, 1) == 0,
            Vec::new(),
        );
        for truck in &mut self.trucks {
            let is_due = truck
                .steps
                .front()
                .is_some_and(|step| matches!(step.task, Task::Load(_)) && step.start_s < now_s);
            if is_terse
                && !truck.is_off_plan
                && !is_due
                && !truck.steps.iter().any(|step| {
                    matches!(&step.task, Task::Serve(id) if !world.is_due(id))
                        && step.depart_s < now_s
                })
                && truck
                    .steps
                    .front()
                    .is_none_or(|step| step.start_s >= now_s - SLACK)
            {
                continue;
            }
            routes.extend(truck.logs.iter().map(|(id, log)| history(id, log)));
            if let Some(route) = routes.last_mut().filter(|_| truck.is_out()) {
                let pauses = truck
                    .rules
                    .get("breaks")
                    .or(truck.rules.get("rest"))
                    .is_some();
                let is_tracked = truck.is_off_plan && (pauses || truck.is_estimated)
                    || world.draw("gps", &format!("{} {now_s}", route["id"]), 0, 2) == 0;
                locate(world, truck, route, now_s, is_tracked);
            }
        }
        (state["on_schedule"], state["routes"]) = (json!(is_terse), json!(routes));
    }

    /// Drives the plan from where the trucks really are, with nothing more going wrong.
    fn try_out(&self, now_s: f64) {
        let mut trial = self.clone();
        trial.world.is_calm = true;
        for truck in &mut trial.trucks {
            // The first stop may be one that it was on its way to, and so is no choice of the plan's.
            let serves = |step: &&Step| matches!(step.task, Task::Serve(_));
            let has_choices =
                truck.steps.iter().filter(serves).count() > usize::from(truck.is_out());
            let first_leaves_s = truck
                .steps
                .get(usize::from(truck.is_out()))
                .map_or(now_s, |step| step.depart_s);
            let end = truck
                .steps
                .back()
                .and_then(|step| step.to.as_ref().and_then(Location::site));
            truck.audit_from_s = Some(first_leaves_s);
            truck.advance(&mut trial.world, f64::MAX);
            if has_choices {
                truck.check_day(
                    trial.world.overtime_s,
                    end.and_then(|end| trial.world.closes_s(end)),
                );
            }
        }
    }

    /// The stops of the morning's plan that were wanted to the end, and how many of them were not served in time.
    fn promises(&self, morning: &Value) -> [usize; 2] {
        let wanted: Vec<String> = clients(morning)
            .into_iter()
            .filter(|id| !self.world.cancelled.contains(id))
            .collect();
        [
            wanted.len(),
            wanted
                .iter()
                .filter(|&id| self.world.served.get(id) != Some(&true))
                .count(),
        ]
    }
}

fn history(id: &str, log: &Log) -> Value {
    let visit = |(client, left_s): &(String, f64)| json!({"client": client, "left_at": left_s});
    let failure = |(client, left_s): &(String, f64)| json!({"client": client, "left_at": left_s, "retry_at": left_s + World::RETRY_AFTER_S});
    let breaks: Value = log
        .breaks
        .iter()
        .map(|[start_s, duration_s]| json!({"start_s": start_s, "duration_s": duration_s}))
        .collect();
    let mut route = json!({"id": id, "departed_at": log.departed_s, "served": log.served.iter().map(visit).collect::<Value>(), "failed": log.failed.iter().map(failure).collect::<Value>(), "fetched": log.fetched, "breaks": breaks});
    if let Some(returned_s) = log.returned_s {
        route["returned_at"] = json!(returned_s);
    }
    route
}

/// Says where a truck that is out is: by its position, or else by when it set off.
fn locate(world: &World, truck: &mut Truck, route: &mut Value, now_s: f64, is_tracked: bool) {
    let ahead_km = truck
        .steps
        .front()
        .and_then(|step| step.to.as_ref())
        .map(|to| crow_km(truck.at.point, to.point));
    // A position close to a stop is taken for that stop, and one on a matrix needs a leg with a length.
    let is_clear = truck.at.site().is_none() && ahead_km.is_some_and(|km| km > 0.2);
    // Without a position, a truck that waits at a cancelled stop is taken to have driven on.
    let waits_in_vain = truck.steps.front().is_some_and(|step| {
        matches!(&step.task, Task::Serve(id) if world.cancelled.contains(id))
            && truck.is_off_plan
            && truck.at.site().is_some()
            && truck.at.site() == step.to.as_ref().and_then(Location::site)
    });
    if is_tracked && is_clear || waits_in_vain {
        route["position"] = json!({"x": truck.at.point[0], "y": truck.at.point[1]});
        truck.is_estimated |= world.map.is("zones");
    }
    if truck.is_broken {
        route["broken_down"] = json!(true);
        route["transfer_s"] = json!(
            world
                .happens("transfer", &route["id"].to_string(), 70)
                .then_some(TRANSFER_S)
        );
    } else if truck.free_s > now_s && route.get("position").is_some() {
        route["ready_at"] = json!(truck.free_s);
    }
}

fn replan(problem: &Problem, plan: &Value, state: &Value, change_cost: Option<f64>) -> Value {
    let mut settings = counted(150);
    settings.change_cost = change_cost;
    let (old, news) = (
        Plan::parse("plan", plan.to_string().as_bytes()),
        State::parse("state", state.to_string().as_bytes()),
    );
    let answer = greenhaul::replan(problem, &old.unwrap(), &news.unwrap(), &settings);
    as_json(&answer.unwrap_or_else(|error| panic!("{error}")))
}

fn check_invariants(day: &Day, [old, new]: [&Value; 2], now_s: f64) {
    let by_client: BTreeMap<String, &Value> = stops(new)
        .map(|stop| (text(&stop["client"]), stop))
        .collect();
    for (id, stop) in &by_client {
        assert_eq!(
            stop["done"] == true,
            day.world.served.contains_key(id),
            "{stop}"
        );
        assert!(
            stop["done"] == true || number(&stop["start_s"]) >= now_s - SLACK,
            "{stop} is in the past"
        );
    }
    for stop in stops(old).filter(|stop| stop["done"] == true) {
        let kept = by_client[&text(&stop["client"])];
        assert!(
            ["arrive_s", "start_s", "leave_s"]
                .iter()
                .all(|&key| (number(&kept[key]) - number(&stop[key])).abs() < SLACK),
            "{stop} has become {kept}"
        );
    }
    let unserved = items(&new["unserved"])
        .iter()
        .map(|entry| text(&entry["client"]));
    let mut all: Vec<String> = by_client
        .keys()
        .cloned()
        .chain(unserved)
        .chain(day.world.cancelled.iter().cloned())
        .collect();
    let mut known = day.world.ids();
    all.sort();
    known.sort();
    assert_eq!(all, known, "an order has vanished, or is there twice");
    let lost: Vec<String> = clients(old)
        .into_iter()
        .filter(|id| !by_client.contains_key(id) && !day.world.cancelled.contains(id))
        .collect();
    assert!(
        lost.is_empty() || !new["day"]["changes"].to_string().contains(" less:"),
        "a loss is called a saving"
    );
    // Only an order of a higher priority may take a promised one's place, and new ones have none.
    let gained = by_client
        .keys()
        .filter(|&id| !clients(old).contains(id))
        .any(|id| number(&day.world.client(id)["priority"]) > 0.0);
    assert!(
        lost.is_empty() || !day.world.is_calm || gained,
        "a day on schedule loses {lost:?}"
    );
}

/// Returns the promises made and lost, by following the morning's plan and with replanning.
fn simulate(seed: u64, trace: &mut Vec<Value>) -> [[usize; 2]; 2] {
    let (world, given) = World::new(seed);
    let (problem, first_new) = (problem(&given), items(&given["clients"]).len());
    let morning = as_json(&greenhaul::solve(&problem, &counted(300)).unwrap());
    [false, true].map(|replans| {
        let (mut day, mut plan) = (
            Day {
                world: world.clone(),
                trucks: Vec::new(),
            },
            morning.clone(),
        );
        day.dispatch(&plan, 0.0);
        for number in 1..=SNAPSHOTS {
            // Some snapshots fall on a whole tick, as many of the plan's times do.
            let now_s = number as f64 * INTERVAL_S
                - [0, 0, 77, 301, 555][world.draw("time", &number.to_string(), 0, 4)] as f64;
            day.advance(now_s);
            day.break_down(number);
            let mut state = day.world.news(number, now_s, first_new);
            if !replans {
                continue;
            }
            day.report(&mut state);
            *trace = vec![given.clone(), plan.clone(), state.clone()];
            let new = replan(&problem, &plan, &state, None);
            trace.push(new.clone());
            assert_eq!(faults(&problem, &new), [""; 0]);
            check_invariants(&day, [&plan, &new], now_s);
            if number % 3 == seed as usize % 3 {
                assert_eq!(
                    replan(&problem, &new, &state, None)["routes"],
                    new["routes"],
                    "the same state gives another day"
                );
                // With another change cost the state is read afresh, and must lose nothing either.
                let again = replan(&problem, &new, &state, Some(1e4));
                assert!(
                    items(&again["unserved"]).len() <= items(&new["unserved"]).len(),
                    "read again, the state loses an order: {again}"
                );
            }
            plan = new;
            day.dispatch(&plan, now_s);
            day.try_out(now_s);
        }
        day.advance(f64::MAX);
        day.promises(&morning)
    })
}

#[test]
fn every_replan_keeps_the_invariants_and_can_be_driven() {
    let first = seeds("DAY_FIRST_SEED", 0);
    let (mut totals, mut failed) = ([[0; 2]; 2], Vec::new());
    for seed in first..first + seeds("DAY_SEEDS", 60) {
        let mut trace = Vec::new();
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| simulate(seed, &mut trace)))
        {
            Ok(counts) => (totals
                .as_flattened_mut()
                .iter_mut()
                .zip(counts.as_flattened()))
            .for_each(|(sum, count)| *sum += count),
            Err(_) => {
                eprintln!("that was seed {seed}");
                failed.push((seed, trace));
            }
        }
    }
    let [[promised, lost], [_, lost_with_replanning]] = totals;
    println!(
        "of {promised} promised stops, following the plan loses {lost}, and replanning {lost_with_replanning}"
    );
    if let Some((seed, trace)) = failed.first() {
        let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
        for (name, file) in ["problem", "plan", "state", "answer"].iter().zip(trace) {
            std::fs::write(folder.join(format!("{name}.json")), file.to_string()).unwrap();
        }
        panic!(
            "{} days fail; the files of seed {seed} are in {}",
            failed.len(),
            folder.display()
        );
    }
    assert!(lost_with_replanning < lost);
}

/// A truck in a break at its last stop with no road home, one that waits at a cancelled stop, and one that is nearly home.
#[test]
fn rare_days_keep_them_too() {
    for seed in [347, 4816, 7052] {
        simulate(seed, &mut Vec::new());
    }
}
