//! Which web pages may call the service. Any page can make a browser send a request to loopback.

use std::sync::Arc;

use axum::extract::{Request, State as Shared};
use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::refusal::Refusal;
use super::service::Service;
use crate::router::http;

fn is_loopback(origin: &str) -> bool {
    origin
        .parse::<Uri>()
        .is_ok_and(|url| url.scheme().is_some() && url.host().is_some_and(http::is_loopback))
}

pub(super) async fn guard(
    Shared(service): Shared<Arc<Service>>,
    request: Request,
    next: Next,
) -> Response {
    let Some(origin) = request.headers().get(header::ORIGIN).cloned() else {
        return next.run(request).await;
    };
    let text = origin.to_str().unwrap_or_default();
    let is_listed = service
        .config
        .allow_origin
        .iter()
        .any(|own| own.trim_end_matches('/').eq_ignore_ascii_case(text));
    if !is_listed && service.token.is_none() && !is_loopback(text) {
        let words = "this web page's Origin may not use the service; start it with --allow-origin, or with a token";
        return Refusal(StatusCode::FORBIDDEN, words.into()).into_response();
    } else if !is_listed {
        return next.run(request).await;
    }
    let mut response = match *request.method() {
        Method::OPTIONS => StatusCode::NO_CONTENT.into_response(),
        _ => next.run(request).await,
    };
    response.headers_mut().extend([
        (header::ACCESS_CONTROL_ALLOW_ORIGIN, origin),
        (
            header::ACCESS_CONTROL_ALLOW_HEADERS,
            HeaderValue::from_static("authorization, content-type"),
        ),
        (header::VARY, HeaderValue::from_static("origin")),
    ]);
    response
}
