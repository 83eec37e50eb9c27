//! Plans and replans for the page, on the operator's router, and writes the drivers' workbook.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use axum::extract::{Request, State as Shared};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::json;
use serde_json::value::RawValue;

use super::watched::Entry;
use super::{WORKBOOK, receive};
use crate::commands::serve::refusal::{Refusal, reply};
use crate::commands::serve::request::count_clients;
use crate::commands::serve::service::Service;
use crate::error::Result;
use crate::formats::stop_book;
use crate::report::plan_page;
use crate::solve::settings::default_time_limit;
use crate::{Plan, Problem, Progress, Settings, State, replan_with_progress, solve_with_progress};

/// A problem as the page got it when its sheets were read.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Read {
    name: String,
    text: String,
    reading: Vec<String>,
    defaults: Vec<String>,
}

impl Read {
    fn problem(self) -> Result<Problem> {
        Ok(Problem {
            reading: self.reading,
            assumptions: self.defaults,
            ..Problem::parse(&self.name, self.text.as_bytes())?
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Task {
    /// For asking about its progress.
    name: String,
    problem: Read,
    /// Whether to use the operator's router.
    on_roads: bool,
    /// The text of the plan so far, and what has happened to it.
    day: Option<(String, Box<RawValue>)>,
}

pub(super) async fn plan(
    Shared(service): Shared<Arc<Service>>,
    request: Request,
) -> std::result::Result<Response, Refusal> {
    let (_place, task): (_, Task) = receive(&service, request).await?;
    let parse = move || -> Result<_> {
        let day = |(plan, state): (String, Box<RawValue>)| -> Result<_> {
            Ok((
                Plan::parse("the plan", plan.as_bytes())?,
                State::parse("the news", state.get().as_bytes())?,
            ))
        };
        Ok((task.problem.problem()?, task.day.map(day).transpose()?))
    };
    let (problem, day) = service.gate.short_task(parse).await??;
    let clients = count_clients(
        &service,
        &problem,
        day.as_ref().map(|day| &day.0),
        day.as_ref().map(|day| &day.1),
    )?;
    let settings = Settings {
        threads: Some(1),
        time_limit: Some(default_time_limit(clients).min(service.config.max_time_limit)),
        ..Settings::default()
    };
    let (stop, shared) = (settings.stop.clone(), service.clone());
    let search = Search {
        entry: service.watched.enter(task.name, stop.clone()),
        settings,
        on_roads: task.on_roads,
    };
    let text = service
        .gate
        .search(stop, move || search.run(&shared, problem, day))
        .await??;
    Ok(reply(StatusCode::OK, text))
}

struct Search {
    entry: Entry,
    settings: Settings,
    on_roads: bool,
}

impl Search {
    fn run(
        &self,
        service: &Service,
        mut problem: Problem,
        day: Option<(Plan, State)>,
    ) -> Result<String> {
        let wants_roads = day
            .as_ref()
            .map_or(self.on_roads, |(old, _)| old.roads.is_some());
        let mut router = if wants_roads {
            service.config.router.open(&problem)?
        } else {
            None
        };
        let mut asking = |done: usize, wanted: usize| {
            self.entry.tell(
                "Asking for road distances",
                done as f64 / wanted.max(1) as f64,
            );
            !self.settings.stop.load(Ordering::Relaxed)
        };
        let searching = |progress: &Progress| {
            let best = progress.best_cost.map_or(String::new(), |cost| {
                format!(", best so far about {cost:.0}")
            });
            self.entry.tell(&format!("Searching{best}"), progress.spent);
        };
        let mut plan = if let Some((old, mut state)) = day {
            problem = problem.on_roads_of(&old)?.into_owned();
            router
                .iter_mut()
                .try_for_each(|router| router.extend(&problem, &old, &mut state, &mut asking))?;
            replan_with_progress(&problem, &old, &state, &self.settings, searching)?
        } else {
            if let Some(router) = router.as_mut().filter(|_| !problem.has_matrix()) {
                problem = router.connect(&problem, &mut asking)?;
            }
            Plan {
                roads: router.as_ref().and_then(|_| problem.road_table()),
                ..solve_with_progress(&problem, &self.settings, searching)?
            }
        };
        let (problem, mut warnings) =
            (plan.problem_of_the_day(&problem)?, plan.warnings().to_vec());
        if let Some(mut router) = router {
            router.draw(&problem, &mut plan, &mut |done, legs| {
                self.entry
                    .tell("Asking for streets", done as f64 / legs as f64);
                true
            });
            warnings.append(&mut router.warnings);
        }
        let defaults = problem.all_assumptions();
        let report = plan_page(&problem, &plan, &defaults, service.config.tiles.as_ref())?;
        Ok(json!({"text": plan.to_json(), "report": report, "warnings": warnings}).to_string())
    }
}

pub(super) async fn stops(
    Shared(service): Shared<Arc<Service>>,
    request: Request,
) -> std::result::Result<Response, Refusal> {
    #[derive(Deserialize)]
    struct Day {
        problem: Read,
        plan: String,
    }
    let (_place, Day { problem, plan }) = receive(&service, request).await?;
    let write = move || {
        let (problem, plan) = (
            problem.problem()?,
            Plan::parse("the plan", plan.as_bytes())?,
        );
        stop_book::write(&*plan.problem_of_the_day(&problem)?, &plan)
    };
    Ok((
        [(header::CONTENT_TYPE, WORKBOOK)],
        service.gate.short_task(write).await??,
    )
        .into_response())
}
