//! The dispatcher's page, and the requests that only it makes. The day lives in the browser.

mod planning;
mod reading;
mod watched;

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State as Shared};
use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::{get, post};
use serde::de::DeserializeOwned;
use tokio::sync::OwnedSemaphorePermit;

use super::refusal::Refusal;
use super::request::{admit, authorise};
use super::service::Service;
use crate::formats::json;
pub(super) use watched::Watched;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";
const WORKBOOK: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
/// Each path, with its type and its bytes.
const ASSETS: [(&str, &str, &[u8]); 13] = [
    (
        "/",
        "text/html; charset=utf-8",
        include_bytes!("assets/index.html"),
    ),
    ("/page/page.css", STYLE, include_bytes!("assets/page.css")),
    ("/page/main.js", SCRIPT, include_bytes!("assets/main.js")),
    ("/page/dom.js", SCRIPT, include_bytes!("assets/dom.js")),
    ("/page/news.js", SCRIPT, include_bytes!("assets/news.js")),
    (
        "/page/result.js",
        SCRIPT,
        include_bytes!("assets/result.js"),
    ),
    (
        "/page/service.js",
        SCRIPT,
        include_bytes!("assets/service.js"),
    ),
    (
        "/page/sheets.js",
        SCRIPT,
        include_bytes!("assets/sheets.js"),
    ),
    ("/page/state.js", SCRIPT, include_bytes!("assets/state.js")),
    ("/page/store.js", SCRIPT, include_bytes!("assets/store.js")),
    (
        "/page/report.css",
        STYLE,
        include_bytes!("../../../report/assets/style.css"),
    ),
    (
        "/page/report.js",
        SCRIPT,
        include_bytes!("../../../report/assets/plan.js"),
    ),
    (
        "/page/sample.xlsx",
        WORKBOOK,
        include_bytes!("assets/sample.xlsx"),
    ),
];

pub(super) fn routes() -> Router<Arc<Service>> {
    let asset = |router: Router<_>, (path, kind, bytes): (&str, &'static str, &'static [u8])| {
        router.route(path, get(move |Shared(service): Shared<Arc<Service>>| async move {
            let tiles = service.config.tiles.as_ref().map(|tiles| tiles.origin()).unwrap_or_default();
            // The report places its bars and pins with style attributes.
            let policy = format!("default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data: {tiles}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'");
            let headers = [(header::CONTENT_TYPE, kind), (header::X_CONTENT_TYPE_OPTIONS, "nosniff"), (header::CACHE_CONTROL, "no-cache"), (header::CONTENT_SECURITY_POLICY, &policy)];
            (headers, bytes).into_response()
        }))
    };
    ASSETS
        .into_iter()
        .fold(Router::new(), asset)
        .route("/page/read", post(reading::read))
        .route("/page/plan", post(planning::plan))
        .route("/page/stops", post(planning::stops))
        .route("/page/progress", post(watched::progress))
}

/// A request's place in the queue, and its body.
async fn receive<T: DeserializeOwned + Send + 'static>(
    service: &Service,
    request: Request,
) -> Result<(OwnedSemaphorePermit, T), Refusal> {
    authorise(service, &request)?;
    let (place, body) = admit(service, request).await?;
    let parse = move || json::parse_bytes("the body", &body);
    Ok((place, service.gate.short_task(parse).await??))
}
