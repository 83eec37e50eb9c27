//! How each way of going wrong is answered.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::gate::Halt;
use crate::error::{Error, ErrorKind};

pub(super) struct Refusal(pub StatusCode, pub String);

pub(super) fn reply(status: StatusCode, body: String) -> Response {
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
        self.with_body(&json!({"error": self.1}))
    }
}

impl Refusal {
    /// Its status and its headers.
    pub fn with_body(&self, body: &Value) -> Response {
        let mut response = reply(self.0, format!("{body}\n"));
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
