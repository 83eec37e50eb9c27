//! `POST /`, which answers as vroom-express does.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use axum::extract::{Request, State as Shared};
use axum::http::StatusCode;
use axum::response::Response;
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::refusal::{Refusal, reply};
use super::request::{admit, authorise};
use super::service::Service;
use crate::commands::console::remark;
use crate::commands::vroom::{Code, Failure, Job, PLAN_MODE};
use crate::error::{Error, refuse};
use crate::formats::{files, json, vroom};
use crate::words::quoted;

/// The code that vroom-express adds to VROOM's.
const TOO_LARGE: u8 = 4;

/// The flags that a body may set. Each search has one thread, whatever its `t`.
struct Options {
    has_geometry: bool,
    exploration: Option<f64>,
    limit_s: Option<f64>,
}

/// An option of another type than its own is passed over.
fn parse(body: &[u8]) -> Result<(vroom::Request, Options), Error> {
    #[derive(Deserialize)]
    struct Body {
        #[serde(default)]
        options: Given,
    }
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Given {
        g: Option<Box<RawValue>>,
        c: Option<Box<RawValue>>,
        x: Option<Box<RawValue>>,
        l: Option<Box<RawValue>>,
    }
    let text = files::decode(body)?;
    let Given { g, c, x, l } = json::parse::<Body>(&text)?.options;
    let [has_geometry, is_plan_mode] =
        [g, c].map(|flag| flag.is_some_and(|flag| flag.get() == "true"));
    let [exploration, limit_s] = [x, l].map(|number| number?.get().parse::<f64>().ok());
    if is_plan_mode {
        refuse!("{PLAN_MODE}");
    } else if exploration
        .into_iter()
        .chain(limit_s)
        .any(f64::is_sign_negative)
    {
        refuse!("options: x and l cannot be negative");
    }
    let mut request = vroom::Request::parse(&text)?;
    request.unknown.remove("options");
    Ok((
        request,
        Options {
            has_geometry,
            exploration,
            limit_s,
        },
    ))
}

pub(super) async fn answer(Shared(service): Shared<Arc<Service>>, request: Request) -> Response {
    match solve(service, request).await {
        Ok(Ok(text)) => reply(StatusCode::OK, text),
        Ok(Err(failure)) if failure.0 == Code::Input => {
            reply(StatusCode::BAD_REQUEST, failure.to_text())
        }
        Ok(Err(failure)) => reply(StatusCode::INTERNAL_SERVER_ERROR, failure.to_text()),
        Err(refusal) => {
            let code = match refusal.0 {
                StatusCode::PAYLOAD_TOO_LARGE => TOO_LARGE,
                status if status.is_client_error() => Code::Input as u8,
                _ => Code::Internal as u8,
            };
            let body: Value = json!({"code": code, "error": refusal.1});
            refusal.with_body(&body)
        }
    }
}

async fn solve(
    service: Arc<Service>,
    request: Request,
) -> Result<Result<String, Failure>, Refusal> {
    authorise(&service, &request)?;
    let (_place, body) = admit(&service, request).await?;
    let (request, options) = service.gate.short_task(move || parse(&body)).await??;
    let (tasks, most) = (request.task_count(), service.config.max_clients);
    if tasks > most {
        return Err(Refusal(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("{tasks} tasks, but this service's limit is {most}; split the problem"),
        ));
    }
    let (stop, shared) = (Arc::<AtomicBool>::default(), service.clone());
    let (config, signal) = (&service.config, stop.clone());
    let (longest, has_unknown_keys) = (config.max_time_limit, !request.unknown.is_empty());
    let work = move || {
        let router = |profile: &str| {
            let router = shared.config.router.open_profile(profile)?;
            router.ok_or_else(|| Error::environment(format!("profile {} needs a router, and this service has none; give matrices, or start it with --router", quoted(profile))))
        };
        let job = Job {
            has_geometry: options.has_geometry,
            threads: 1,
            exploration: options.exploration.map_or(u64::MAX, |level| level as u64),
            limit: options
                .limit_s
                .map(|seconds| Duration::from_secs_f64(seconds.min(longest.as_secs_f64()))),
            longest: Some(longest),
            began: Instant::now(),
            stop,
            router: &router,
            // The log holds nothing that a caller wrote.
            warn: &|_| {},
        };
        job.run(request)
    };
    if has_unknown_keys {
        remark("POST / has keys that are ignored; `greenhaul vroom` names them");
    }
    Ok(service.gate.search(signal, work).await?)
}
