//! What a request must pass before any work: the token, the queue, and the limits on its size.

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{StatusCode, header};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use subtle::ConstantTimeEq;
use tokio::sync::OwnedSemaphorePermit;

use super::refusal::Refusal;
use super::service::Service;
use crate::domain::plan::Plan;
use crate::domain::state::State;
use crate::error::Error;
use crate::problem::Problem;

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
