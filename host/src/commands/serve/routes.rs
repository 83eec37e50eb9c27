//! The routes, and the log.

use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::extract::{MatchedPath, Request, State as Shared};
use axum::http::{Method, StatusCode};
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::routing::{get, post};
use serde_json::json;

use super::api::{self, Endpoint};
use super::refusal::{Refusal, reply};
use super::service::Service;
use super::{origin, page, vroom};
use crate::commands::console::remark;
use crate::commands::schema::Document;

pub(super) fn router(service: Arc<Service>) -> Router {
    let v1 = |endpoint: Endpoint| {
        post(move |Shared(service), request| api::answer(service, endpoint, request))
    };
    let document = Document::Openapi.text();
    Router::new()
        .route("/v1/solve", v1(Endpoint::Solve))
        .route("/v1/check", v1(Endpoint::Check))
        .route("/v1/replan", v1(Endpoint::Replan))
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
