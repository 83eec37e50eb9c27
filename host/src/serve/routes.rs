//! The routes, and how each way of going wrong is answered.

use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{MatchedPath, Query, Request, State as Shared};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use serde::Deserialize;
use serde_json::json;
use serde_json::value::RawValue;
use subtle::ConstantTimeEq;

use super::Service;
use super::gate::Halt;
use crate::cli::{parse_algorithm, parse_seconds, remark};
use crate::error::{Error, ErrorKind, refuse};
use crate::formats::schema::Document;
use crate::formats::{files, json};
use crate::solve::default_time_limit;
use crate::words::{nearest, quoted};
use crate::{Algorithm, Plan, Problem, Settings, State, check, replan, solve};

struct Refusal(StatusCode, String);

type Answer = Result<Response, Refusal>;

fn reply(status: StatusCode, body: String) -> Response {
    (
        status,
        [
            (header::CONTENT_TYPE, "application/json"),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ],
        body,
    )
        .into_response()
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = reply(self.0, format!("{}\n", json!({"error": self.1})));
        let advice = match self.0 {
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "1")),
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
            _ => None,
        };
        response
            .headers_mut()
            .extend(advice.map(|(name, value)| (name, HeaderValue::from_static(value))));
        response
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(
            if error.kind() == ErrorKind::Input {
                StatusCode::BAD_REQUEST
            } else {
                StatusCode::INTERNAL_SERVER_ERROR
            },
            error.to_string(),
        )
    }
}

impl From<Halt> for Refusal {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Closing => Self(
                StatusCode::SERVICE_UNAVAILABLE,
                "the service is stopping; try again shortly".into(),
            ),
            Halt::Failed => Self(
                StatusCode::INTERNAL_SERVER_ERROR,
                "the request failed, which is a fault in greenhaul".into(),
            ),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Job {
    Solve,
    Check,
    Replan,
}

pub(super) fn router(service: Arc<Service>) -> Router {
    let job = |job: Job| post(move |Shared(service), request| answer(service, job, request));
    let document = Document::Openapi.text();
    Router::new()
        .route("/v1/solve", job(Job::Solve))
        .route("/v1/check", job(Job::Check))
        .route("/v1/replan", job(Job::Replan))
        .route("/health", get(health))
        .route(
            "/openapi.json",
            get(|| async { reply(StatusCode::OK, document) }),
        )
        .fallback(|| async {
            Refusal(
                StatusCode::NOT_FOUND,
                "no such route; see /openapi.json".into(),
            )
        })
        .method_not_allowed_fallback(|| async {
            Refusal(
                StatusCode::METHOD_NOT_ALLOWED,
                "wrong method; see /openapi.json".into(),
            )
        })
        .layer(middleware::from_fn(log))
        .with_state(service)
}

/// Written when dropped, so that a request whose caller hangs up is logged too.
struct LogLine {
    what: String,
    outcome: String,
    began: Instant,
}

impl Drop for LogLine {
    fn drop(&mut self) {
        remark(&format!(
            "{} {} {} ms",
            self.what,
            self.outcome,
            self.began.elapsed().as_millis()
        ));
    }
}

/// Logs nothing that the caller wrote: not the query, nor an unknown path or method.
async fn log(request: Request, next: Next) -> Response {
    let known = [Method::GET, Method::POST, Method::HEAD].contains(request.method());
    let method = if known {
        request.method().as_str()
    } else {
        "-"
    };
    let path = request
        .extensions()
        .get::<MatchedPath>()
        .map_or("-", MatchedPath::as_str);
    let mut line = LogLine {
        what: format!("{method} {path}"),
        outcome: "hung-up".into(),
        began: Instant::now(),
    };
    let response = next.run(request).await;
    line.outcome = response.status().as_u16().to_string();
    response
}

async fn health(Shared(service): Shared<Arc<Service>>) -> Response {
    let (config, [running, queued]) = (&service.config, service.gate.load());
    let limits = json!({
        "body_bytes": config.max_body, "clients": config.max_clients, "time_limit_s": config.max_time_limit.as_secs_f64(),
        "searches": config.searches(), "queue": config.queue,
    });
    reply(
        StatusCode::OK,
        format!(
            "{}\n",
            json!({"status": "ok", "version": env!("CARGO_PKG_VERSION"), "running": running, "queued": queued, "limits": limits})
        ),
    )
}

async fn answer(service: Arc<Service>, job: Job, request: Request) -> Answer {
    let admitted = authorise(&service, &request)
        .and_then(|()| settings(&service, job, &request))
        .and_then(|settings| {
            let full = || {
                Refusal(
                    StatusCode::SERVICE_UNAVAILABLE,
                    format!(
                        "the queue is at its limit of {}; try again shortly",
                        service.config.queue
                    ),
                )
            };
            if request.body().size_hint().lower() > service.config.max_body as u64 {
                return Err(too_large(&service));
            }
            Ok((settings, service.gate.admit().ok_or_else(full)?))
        });
    let (mut settings, _place) = match admitted {
        Ok(admitted) => admitted,
        Err(refusal) => return Err(discarding(&service, request, refusal)),
    };
    let body = read_body(&service, request.into_body()).await?;
    let (problem, plan, state) = service.gate.chore(move || parse(job, &body)).await??;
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
    if settings.time_limit.is_none() {
        // The limit stays as a backstop. It steers a counted search only once half of it has passed.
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
            gate.chore(move || check(&problem, &plan).map(|verdict| json::to_text(&verdict)))
                .await
        }
    };
    Ok(reply(StatusCode::OK, text??))
}

/// Reads and drops the body meanwhile. Most callers send it all before they look for an answer,
/// and closing on them would turn the refusal into a broken pipe.
fn discarding(service: &Service, request: Request, refusal: Refusal) -> Refusal {
    if !request.headers().contains_key(header::EXPECT) {
        discard(service, request.into_body());
    }
    refusal
}

fn discard(service: &Service, mut body: Body) {
    tokio::spawn(tokio::time::timeout(
        service.config.read_timeout,
        async move { while let Some(Ok(_)) = body.frame().await {} },
    ));
}

fn authorise(service: &Service, request: &Request) -> Result<(), Refusal> {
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

fn settings(service: &Service, job: Job, request: &Request) -> Result<Settings, Refusal> {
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
            service.config.max_body
        ),
    )
}

async fn read_body(service: &Service, mut body: Body) -> Result<Bytes, Refusal> {
    let timeout = service.config.read_timeout;
    match tokio::time::timeout(
        timeout,
        Limited::new(&mut body, service.config.max_body).collect(),
    )
    .await
    {
        Ok(Ok(collected)) => Ok(collected.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => {
            discard(service, body);
            Err(too_large(service))
        }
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

fn parse(job: Job, body: &[u8]) -> Result<(Problem, Option<Plan>, Option<State>), Error> {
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
    let parts: Parts = files::decode(body)
        .and_then(|text| json::parse(&text))
        .map_err(|error| error.within("the body"))?;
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
