//! The flags that say what has happened in a day, in place of a state file or on top of one.

use std::path::PathBuf;

use clap::Args;

use super::input::InputOptions;
use crate::commands::console::{remark, warn};
use crate::domain::plan::Plan;
use crate::domain::state::{RouteState, State, Visit};
use crate::domain::time::Time;
use crate::error::{Result, refuse};
use crate::formats::osrm;
use crate::formats::sheet::Notes;
use crate::problem::Problem;
use crate::words::quoted;

#[derive(Args)]
#[command(next_help_heading = "News, in place of a state or on top of it")]
pub(super) struct StateFlags {
    /// The time of day, such as 10:15
    #[arg(long, value_name = "HH:MM", value_parser = parse_time)]
    now: Option<f64>,
    /// Every route that nothing else is said of has followed its plan until now
    #[arg(long)]
    on_schedule: bool,
    /// Cancel an order
    #[arg(long, value_name = "CLIENT")]
    cancel: Vec<String>,
    /// Take a cancellation back
    #[arg(long, value_name = "CLIENT")]
    restore: Vec<String>,
    /// Nobody was in; try again in an hour
    #[arg(long, value_name = "CLIENT")]
    failed: Vec<String>,
    /// A route is held up for so long, such as R2=20
    #[arg(long, value_name = "ROUTE=MINUTES", value_parser = parse_delay)]
    delay: Vec<(String, f64)>,
    /// A route goes no further
    #[arg(long, value_name = "ROUTE")]
    broken_down: Vec<String>,
    /// Another truck may fetch the goods of those routes, which takes so long
    #[arg(long, value_name = "MINUTES", value_parser = parse_minutes, requires = "broken_down")]
    transfer: Option<f64>,
    /// A route that had broken down is moving again
    #[arg(long, value_name = "ROUTE")]
    repaired: Vec<String>,
    /// New orders, as a sheet like that of the clients
    #[arg(long, value_name = "FILE")]
    add: Vec<PathBuf>,
    /// A saved OSRM table response for the rest of the day, with the new orders last
    #[arg(long, value_name = "JSON")]
    new_matrix: Option<PathBuf>,
    /// Allow service to start so long after a window closes
    #[arg(long, value_name = "MINUTES", value_parser = parse_minutes)]
    max_late: Option<f64>,
    /// Allow a truck to end its day so much later
    #[arg(long, value_name = "MINUTES", value_parser = parse_minutes)]
    max_overtime: Option<f64>,
}

fn parse_time(text: &str) -> std::result::Result<f64, String> {
    let seconds = Time::parse_clock(text).ok_or("write it as HH:MM or HH:MM:SS")?;
    Ok(Time::seconds(seconds).checked()?.seconds)
}

/// Minutes, unless a unit says otherwise.
fn parse_minutes(text: &str) -> std::result::Result<f64, String> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit_s = match &text[digits.len()..] {
        "" | "m" | "min" => Some(60.0),
        "s" => Some(1.0),
        "h" => Some(3600.0),
        _ => None,
    };
    let seconds = digits
        .trim()
        .parse::<f64>()
        .ok()
        .zip(unit_s)
        .map(|(count, unit_s)| count * unit_s);
    seconds
        .filter(|seconds| (0.0..=1e7).contains(seconds))
        .ok_or_else(|| "give minutes, such as 20, or add a unit, as in 90s or 2h".into())
}

fn parse_delay(text: &str) -> std::result::Result<(String, f64), String> {
    let (route, minutes) = text
        .rsplit_once('=')
        .ok_or("give the route and the minutes, such as R2=20")?;
    Ok((route.into(), parse_minutes(minutes)?))
}

impl StateFlags {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.add.iter().chain(&self.new_matrix)
    }

    /// The state in the file, if there is one, with the flags added.
    pub fn state(
        &self,
        path: Option<&PathBuf>,
        options: &InputOptions,
        problem: &Problem,
        plan: &Plan,
    ) -> Result<State> {
        let mut state = match (path, self.now) {
            (Some(path), _) => State::read(path)?,
            (None, Some(now_s)) => State {
                name: "the options".into(),
                ..State::new(now_s)
            },
            (None, None) => refuse!("name a state file, or give the time with --now"),
        };
        state.now_s = self.now.unwrap_or(state.now_s);
        state.on_schedule |= self.on_schedule;
        state.restored.retain(|id| !self.cancel.contains(id));
        state.cancelled.extend_from_slice(&self.cancel);
        state.restored.extend_from_slice(&self.restore);
        state.max_late_s = self.max_late.or(state.max_late_s);
        state.max_overtime_s = self.max_overtime.or(state.max_overtime_s);
        for (id, delay_s) in &self.delay {
            route(&mut state, plan, id).delay_s += delay_s;
        }
        for id in &self.broken_down {
            let route = route(&mut state, plan, id);
            (route.broken_down, route.transfer_s) = (true, self.transfer.or(route.transfer_s));
        }
        for id in &self.repaired {
            let route = route(&mut state, plan, id);
            (route.broken_down, route.transfer_s) = (false, None);
        }
        for id in &self.failed {
            add_failure(&mut state, plan, id)?;
        }
        self.add_orders(&mut state, options, problem, plan)?;
        Ok(state.shared())
    }

    fn add_orders(
        &self,
        state: &mut State,
        options: &InputOptions,
        problem: &Problem,
        plan: &Plan,
    ) -> Result<()> {
        let mut notes = Notes::default();
        let read = self.add.iter().try_for_each(|path| {
            state
                .new_clients
                .extend(options.sheets(path).read_more(path, problem, &mut notes)?);
            Ok(())
        });
        warn(&std::mem::take(&mut notes.warnings));
        read?;
        notes
            .reading
            .iter()
            .for_each(|line| remark(&format!("read: {line}")));
        if let Some(path) = &self.new_matrix {
            let mut file = problem.file.clone();
            let mut known: std::collections::HashSet<&String> =
                problem.client_index.keys().collect();
            let new = plan
                .day
                .iter()
                .flat_map(|day| &day.new_clients)
                .chain(&state.new_clients);
            file.clients
                .get_or_insert_default()
                .extend(new.filter(|client| known.insert(&client.id)).cloned());
            let today = plan
                .day
                .as_ref()
                .and_then(|day| day.travel.as_deref())
                .unwrap_or(problem.travel());
            let today = state.travel.as_ref().unwrap_or(today);
            file.travel = Some(today.clone().into());
            state.travel = Some(osrm::read(path, &file, &mut notes.warnings)?);
            warn(&notes.warnings);
        } else if problem.has_matrix()
            && !self.add.is_empty()
            && !options.router.is_given()
            && state.travel.is_none()
            && plan.day.iter().all(|day| day.travel.is_none())
        {
            refuse!(
                "--add: the problem's matrix has no rows for new orders; name a --router, or give one that has with --new-matrix"
            );
        }
        Ok(())
    }
}

/// A route that only a flag names has followed its plan until now, or is still broken down.
fn route<'s>(state: &'s mut State, plan: &Plan, id: &str) -> &'s mut RouteState {
    let planned = plan.routes.iter().find(|route| route.id == id);
    let index = state
        .routes
        .iter()
        .position(|route| route.id == id)
        .unwrap_or_else(|| {
            state.routes.push(RouteState {
                on_schedule: true,
                broken_down: planned.is_some_and(|route| route.broken_down),
                transfer_s: planned.and_then(|route| route.transfer_s),
                ..RouteState::new(id)
            });
            state.routes.len() - 1
        });
    &mut state.routes[index]
}

/// The visit is the plan's last to that client, so one that has failed before has now failed again.
fn add_failure(state: &mut State, plan: &Plan, id: &str) -> Result<()> {
    let failures = |route: &crate::Route| {
        let waypoints = route.legs.iter().flat_map(crate::Leg::waypoints);
        waypoints
            .filter(|it| it.retry_s.is_some() && it.at.client.as_deref() == Some(id))
            .count()
    };
    let planned = plan
        .routes
        .iter()
        .find_map(|route| Some((route, route.stops.iter().find(|stop| stop.client == id)?)));
    let tried = planned
        .filter(|(_, stop)| stop.start_s < state.now_s)
        .map(|(route, _)| route);
    let failed = plan.routes.iter().rfind(|route| failures(route) > 0);
    let Some(own) = tried.or(failed).or(planned.map(|(route, _)| route)) else {
        refuse!(
            "--failed {}: no route of the plan visits that client; check the id",
            quoted(id)
        );
    };
    let times = (failures(own) + usize::from(tried.is_some())).max(1);
    // A plan that was written by hand may leave its routes to be numbered.
    let number = 1 + plan
        .routes
        .iter()
        .take_while(|&route| !std::ptr::eq(route, own))
        .count();
    let name = if own.id.is_empty() {
        format!("R{number}")
    } else {
        own.id.clone()
    };
    let failed = &mut route(state, plan, &name).failed;
    let listed = failed.iter().filter(|visit| visit.client == id).count();
    failed.extend(std::iter::repeat_n(
        Visit::new(id),
        times.saturating_sub(listed),
    ));
    Ok(())
}
