//! `POST /v1/solve`, `/v1/check` and `/v1/replan`.

use std::sync::Arc;

use axum::extract::{Query, Request};
use axum::http::StatusCode;
use axum::response::Response;
use greenhaul_core::Algorithm;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::refusal::{Refusal, reply};
use super::request::{admit, authorise, count_clients};
use super::service::Service;
use crate::check::check;
use crate::commands::options::{parse_algorithm, parse_seconds};
use crate::domain::plan::Plan;
use crate::domain::state::State;
use crate::error::{Error, refuse};
use crate::formats::json;
use crate::problem::Problem;
use crate::replan::replan;
use crate::solve::settings::{Settings, default_time_limit};
use crate::solve::solve;
use crate::words::{nearest, quoted};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Endpoint {
    Solve,
    Check,
    Replan,
}

pub(super) async fn answer(
    service: Arc<Service>,
    endpoint: Endpoint,
    request: Request,
) -> Result<Response, Refusal> {
    authorise(&service, &request)?;
    let mut settings = settings(&service, endpoint, &request)?;
    let (_place, body) = admit(&service, request).await?;
    let (problem, plan, state) = service
        .gate
        .short_task(move || parse(endpoint, &body))
        .await??;
    let clients = count_clients(&service, &problem, plan.as_ref(), state.as_ref())?;
    if settings.time_limit.is_none() {
        // A search by iterations keeps the time limit too. That changes its result only once half the limit has passed.
        let counted = settings.iterations.is_some() || settings.algorithm != Algorithm::Auto;
        if counted {
            settings
                .iterations
                .get_or_insert_with(|| greenhaul_core::Search::paper_iterations(&problem.core()));
        }
        settings.time_limit = Some(if counted {
            service.config.max_time_limit
        } else {
            default_time_limit(clients).min(service.config.max_time_limit)
        });
    }
    let (gate, stop) = (&service.gate, settings.stop.clone());
    let text = match (plan, state) {
        (None, _) => {
            gate.search(stop, move || {
                solve(&problem, &settings).map(|plan| plan.to_json())
            })
            .await
        }
        (Some(plan), Some(state)) => {
            gate.search(stop, move || {
                replan(&problem, &plan, &state, &settings).map(|plan| plan.to_json())
            })
            .await
        }
        (Some(plan), None) => {
            gate.short_task(move || check(&problem, &plan).map(|verdict| json::to_text(&verdict)))
                .await
        }
    };
    Ok(reply(StatusCode::OK, text??))
}

fn settings(service: &Service, endpoint: Endpoint, request: &Request) -> Result<Settings, Refusal> {
    let Query(pairs) =
        Query::<Vec<(String, String)>>::try_from_uri(request.uri()).map_err(Error::input)?;
    let valid = &[
        "time_limit",
        "iterations",
        "seed",
        "algorithm",
        "change_cost",
    ][..if endpoint == Endpoint::Replan { 5 } else { 4 }];
    let mut settings = Settings {
        threads: Some(1),
        ..Settings::default()
    };
    for (key, value) in &pairs {
        let whole = || {
            value
                .parse::<u64>()
                .map_err(|_| "give a whole number of 0 or more".to_owned())
        };
        let set = match key.as_str() {
            "time_limit" => parse_seconds(value).map(|limit| settings.time_limit = Some(limit)),
            "iterations" => whole().map(|count| settings.iterations = Some(count)),
            "seed" => whole().map(|seed| settings.seed = seed),
            "algorithm" => parse_algorithm(value).map(|algorithm| settings.algorithm = algorithm),
            "change_cost" if endpoint == Endpoint::Replan => value
                .parse()
                .map(|cost| settings.change_cost = Some(cost))
                .map_err(|_| "give a number".into()),
            _ => Err(format!(
                "it is unknown; did you mean {}?",
                nearest(key, valid.iter().copied()).unwrap_or_default()
            )),
        };
        let limit = service.config.max_time_limit.as_secs_f64();
        if key == "time_limit" && value.parse().is_ok_and(|seconds: f64| seconds > limit) {
            return Err(Refusal(
                StatusCode::UNPROCESSABLE_ENTITY,
                format!("time_limit is past this service's limit of {limit} s; ask for less"),
            ));
        }
        set.map_err(|fix| Error::input(format!("query parameter {}: {fix}", quoted(key))))?;
    }
    Ok(settings)
}

fn parse(endpoint: Endpoint, body: &[u8]) -> Result<(Problem, Option<Plan>, Option<State>), Error> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Parts {
        problem: Box<RawValue>,
        plan: Box<RawValue>,
        state: Option<Box<RawValue>>,
    }
    if endpoint == Endpoint::Solve {
        return Ok((Problem::parse("problem", body)?, None, None));
    }
    let parts: Parts = json::parse_bytes("the body", body)?;
    match (endpoint, &parts.state) {
        (Endpoint::Replan, None) => refuse!("the body: the key `state` is missing; add it"),
        (Endpoint::Check, Some(_)) => {
            refuse!("the body: check takes problem and plan only; remove `state`")
        }
        _ => {}
    }
    let (problem, plan) = (
        Problem::parse("problem", parts.problem.get().as_bytes())?,
        Plan::parse("plan", parts.plan.get().as_bytes())?,
    );
    Ok((
        problem,
        Some(plan),
        parts
            .state
            .map(|state| State::parse("state", state.get().as_bytes()))
            .transpose()?,
    ))
}
