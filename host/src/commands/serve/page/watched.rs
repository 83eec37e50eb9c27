//! The searches that a page is waiting for, so that it can show their progress and stop them.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::extract::{Query, Request, State as Shared};
use axum::http::StatusCode;
use axum::response::Response;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::commands::serve::refusal::{Refusal, reply};
use crate::commands::serve::request::authorise;
use crate::commands::serve::service::Service;
use crate::error::Error;

/// What stops a search, and how far it has come.
type Searches = HashMap<String, (Arc<AtomicBool>, Value)>;

/// By a random name that the page has chosen. Nothing outlives its request.
#[derive(Default)]
pub(crate) struct Watched(Arc<Mutex<Searches>>);

/// One search's entry, until it is dropped.
pub(super) struct Entry(Watched, String);

impl Watched {
    fn lock(&self) -> MutexGuard<'_, Searches> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn enter(&self, name: String, stop: Arc<AtomicBool>) -> Entry {
        self.lock().insert(
            name.clone(),
            (stop, json!({"step": "Waiting for a turn", "share": 0})),
        );
        Entry(Self(self.0.clone()), name)
    }
}

impl Entry {
    pub fn tell(&self, step: &str, share: f64) {
        if let Some((_, progress)) = self.0.lock().get_mut(&self.1) {
            *progress = json!({"step": step, "share": share});
        }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        self.0.lock().remove(&self.1);
    }
}

/// Answers `null` for a search that has not begun, or is over.
pub(super) async fn progress(
    Shared(service): Shared<Arc<Service>>,
    request: Request,
) -> Result<Response, Refusal> {
    #[derive(Deserialize)]
    struct Question {
        name: String,
        stop: bool,
    }
    authorise(&service, &request)?;
    let Query(question) = Query::<Question>::try_from_uri(request.uri()).map_err(Error::input)?;
    let progress = service
        .watched
        .lock()
        .get(&question.name)
        .map(|(stop, progress)| {
            stop.fetch_or(question.stop, Ordering::Relaxed);
            progress.clone()
        });
    Ok(reply(
        StatusCode::OK,
        progress.unwrap_or_default().to_string(),
    ))
}
