//! Reads a request: its token, its options and its body.

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{Query, Request};
use axum::http::{StatusCode, header};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use serde::Deserialize;
use serde_json::value::RawValue;
use subtle::ConstantTimeEq;
use tokio::sync::OwnedSemaphorePermit;

use super::refusal::Refusal;
use super::service::Service;
use crate::commands::options::{parse_algorithm, parse_seconds};
use crate::domain::plan::Plan;
use crate::domain::state::State;
use crate::error::{Error, refuse};
use crate::formats::json;
use crate::problem::Problem;
use crate::solve::settings::Settings;
use crate::words::{nearest, quoted};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Job {
    Solve,
    Check,
    Replan,
}

pub(super) fn authorise(service: &Service, request: &Request) -> Result<(), Refusal> {
    let Some(token) = &service.token else {
        return Ok(());
    };
    let shown = request
        .headers()
        .get(header::AUTHORIZATION)
        .and_then(|value| value.to_str().ok()?.split_once(' '));
    match shown {
        Some((scheme, shown))
            if scheme.eq_ignore_ascii_case("bearer")
                && bool::from(shown.trim().as_bytes().ct_eq(token.as_bytes())) =>
        {
            Ok(())
        }
        _ => Err(Refusal(
            StatusCode::UNAUTHORIZED,
            "send the header Authorization: Bearer TOKEN, with the service's token".into(),
        )),
    }
}

pub(super) fn settings(
    service: &Service,
    job: Job,
    request: &Request,
) -> Result<Settings, Refusal> {
    let Query(pairs) =
        Query::<Vec<(String, String)>>::try_from_uri(request.uri()).map_err(Error::input)?;
    let valid = &[
        "time_limit",
        "iterations",
        "seed",
        "algorithm",
        "change_cost",
    ][..if job == Job::Replan { 5 } else { 4 }];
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
            "change_cost" if job == Job::Replan => value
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

fn too_large(service: &Service) -> Refusal {
    Refusal(
        StatusCode::PAYLOAD_TOO_LARGE,
        format!(
            "the body is over this service's limit of {} bytes; send less",
            service.config.max_body()
        ),
    )
}

async fn read_body(service: &Service, body: Body) -> Result<Bytes, Refusal> {
    let timeout = service.config.read_timeout;
    match tokio::time::timeout(
        timeout,
        Limited::new(body, service.config.max_body()).collect(),
    )
    .await
    {
        Ok(Ok(collected)) => Ok(collected.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(too_large(service)),
        Ok(Err(_)) => Err(Error::input("the body was cut short; send it again").into()),
        Err(_) => Err(Refusal(
            StatusCode::REQUEST_TIMEOUT,
            format!(
                "the body took longer than the limit of {} s to arrive",
                timeout.as_secs_f64()
            ),
        )),
    }
}

pub(super) fn parse(
    job: Job,
    body: &[u8],
) -> Result<(Problem, Option<Plan>, Option<State>), Error> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Parts {
        problem: Box<RawValue>,
        plan: Box<RawValue>,
        state: Option<Box<RawValue>>,
    }
    if job == Job::Solve {
        return Ok((Problem::parse("problem", body)?, None, None));
    }
    let parts: Parts = json::parse_bytes("the body", body)?;
    match (job, &parts.state) {
        (Job::Replan, None) => refuse!("the body: the key `state` is missing; add it"),
        (Job::Check, Some(_)) => {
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

/// Takes a place in the queue, and reads the body.
pub(super) async fn admit(
    service: &Service,
    request: Request,
) -> Result<(OwnedSemaphorePermit, Bytes), Refusal> {
    if request.body().size_hint().lower() > service.config.max_body() as u64 {
        return Err(too_large(service));
    }
    let full = || {
        Refusal(
            StatusCode::SERVICE_UNAVAILABLE,
            format!(
                "the queue is at its limit of {}; try again shortly",
                service.config.queue
            ),
        )
    };
    let place = service.gate.admit().ok_or_else(full)?;
    Ok((place, read_body(service, request.into_body()).await?))
}

/// With the day's new orders. Refuses more than the service takes.
pub(super) fn count_clients(
    service: &Service,
    problem: &Problem,
    plan: Option<&Plan>,
    state: Option<&State>,
) -> Result<usize, Refusal> {
    let added = plan
        .iter()
        .flat_map(|plan| &plan.day)
        .flat_map(|day| &day.new_clients)
        .chain(state.iter().flat_map(|state| &state.new_clients));
    let added: std::collections::HashSet<_> = added
        .map(|client| &client.id)
        .filter(|id| !problem.client_index.contains_key(*id))
        .collect();
    let clients = problem.clients.len() + added.len();
    if clients > service.config.max_clients {
        return Err(Refusal(
            StatusCode::UNPROCESSABLE_ENTITY,
            format!(
                "{clients} clients, but this service's limit is {}; split the problem",
                service.config.max_clients
            ),
        ));
    }
    Ok(clients)
}
