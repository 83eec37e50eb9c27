//! The routes, and the log.

use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::extract::{MatchedPath, Request, State as Shared};
use axum::http::{Method, StatusCode};
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::routing::{get, post};
use greenhaul_core::Algorithm;
use serde_json::json;

use super::refusal::{Refusal, reply};
use super::request::{Job, admit, authorise, count_clients, parse, settings};
use super::service::Service;
use super::{origin, page, vroom};
use crate::check::check;
use crate::commands::console::remark;
use crate::commands::schema::Document;
use crate::formats::json;
use crate::replan::replan;
use crate::solve::settings::default_time_limit;
use crate::solve::solve;

pub(super) fn router(service: Arc<Service>) -> Router {
    let job = |job: Job| post(move |Shared(service), request| answer(service, job, request));
    let document = Document::Openapi.text();
    Router::new()
        .route("/v1/solve", job(Job::Solve))
        .route("/v1/check", job(Job::Check))
        .route("/v1/replan", job(Job::Replan))
        .route("/", post(vroom::answer))
        .merge(page::routes())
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
        .layer(middleware::from_fn_with_state(
            service.clone(),
            origin::guard,
        ))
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
        "body_bytes": config.max_body(), "clients": config.max_clients, "time_limit_s": config.max_time_limit.as_secs_f64(),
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

async fn answer(service: Arc<Service>, job: Job, request: Request) -> Result<Response, Refusal> {
    authorise(&service, &request)?;
    let mut settings = settings(&service, job, &request)?;
    let (_place, body) = admit(&service, request).await?;
    let (problem, plan, state) = service.gate.chore(move || parse(job, &body)).await??;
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
            gate.chore(move || check(&problem, &plan).map(|verdict| json::to_text(&verdict)))
                .await
        }
    };
    Ok(reply(StatusCode::OK, text??))
}
