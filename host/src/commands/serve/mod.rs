//! The HTTP service: stateless, and a thin layer over the same library calls as the command line.

mod api;
mod config;
mod gate;
mod hang_up;
mod origin;
mod page;
mod refusal;
mod request;
mod routes;
mod service;
mod vroom;

use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

use crate::commands::console::remark;
use crate::error::{Error, Result};
pub(crate) use config::Config;
use gate::Gate;
use service::Service;

/// The most that a request's head, or a read of its body, may take up.
const BUFFER_BYTES: usize = 64 << 10;
/// How long answers get to reach their callers once the service is stopping.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(5);

pub(crate) fn run(config: Config) -> Result<()> {
    let token = config.token()?;
    let failed = |error| Error::environment(format!("cannot start the service: {error}"));
    // Searches run on blocking threads, so one thread is enough for the sockets.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(failed)?;
    let served = runtime.block_on(listen(Arc::new(Service {
        gate: Gate::new(config.searches(), config.queue as usize),
        config,
        token,
        watched: page::Watched::default(),
    })));
    runtime.shutdown_background();
    served
}

async fn listen(service: Arc<Service>) -> Result<()> {
    let failed = |error| {
        Error::environment(format!(
            "cannot listen on {}: {error}",
            service.config.listen
        ))
    };
    let mut stop = std::pin::pin!(stop_signal().map_err(failed)?);
    let listener = TcpListener::bind(service.config.listen)
        .await
        .map_err(failed)?;
    remark(&format!(
        "listening on http://{}",
        listener.local_addr().map_err(failed)?
    ));
    let (router, connections) = (routes::router(service.clone()), GracefulShutdown::new());
    let connection_permits = Arc::new(Semaphore::new(service.config.connections as usize));
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .keep_alive(false)
        .half_close(true)
        .header_read_timeout(service.config.read_timeout)
        .max_buf_size(BUFFER_BYTES);
    // A caller who never reads its answer holds a connection no longer than any request could take.
    let lifetime =
        (service.config.max_time_limit + service.config.read_timeout) * (service.config.queue + 3);
    loop {
        let accepted = tokio::select! {
            () = &mut stop => break,
            accepted = listener.accept() => accepted,
        };
        let Ok((stream, _)) = accepted else {
            // Out of descriptors, most likely; some will come free.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let Ok(permit) = connection_permits.clone().try_acquire_owned() else {
            tokio::spawn(turn_away(stream));
            continue;
        };
        let Ok([stream, second_handle]) = duplicate(stream) else {
            continue;
        };
        let (stream, probe) = hang_up::watch(stream);
        let connection = connections.watch(http.serve_connection(
            TokioIo::new(stream),
            TowerToHyperService::new(router.clone()),
        ));
        let timeout = service.config.read_timeout;
        tokio::spawn(async move {
            tokio::select! {
                _ = tokio::time::timeout(lifetime, connection) => {}
                () = probe.hung_up(&second_handle) => {}
            }
            linger(second_handle, timeout).await;
            drop(permit);
        });
    }
    drop(listener);
    remark("stopping: running searches answer with their best plan so far");
    service.gate.close();
    tokio::time::timeout(SHUTDOWN_GRACE, connections.shutdown())
        .await
        .ok();
    Ok(())
}

fn duplicate(stream: TcpStream) -> std::io::Result<[TcpStream; 2]> {
    stream.set_nodelay(true)?;
    let stream = stream.into_std()?;
    Ok([
        TcpStream::from_std(stream.try_clone()?)?,
        TcpStream::from_std(stream)?,
    ])
}

/// Drops whatever the caller still sends. Most callers send a whole body before they look for an
/// answer, and closing on them would turn a refusal into a broken pipe.
async fn linger(mut stream: TcpStream, timeout: Duration) {
    stream.shutdown().await.ok();
    tokio::time::timeout(
        timeout,
        tokio::io::copy(&mut stream, &mut tokio::io::sink()),
    )
    .await
    .ok();
}

async fn turn_away(mut stream: TcpStream) {
    const BODY: &str = "{\"error\": \"too many connections; try again shortly\"}\n";
    let head = "HTTP/1.1 503 Service Unavailable\r\nretry-after: 1\r\nconnection: close\r\ncontent-type: application/json";
    let answer = format!("{head}\r\ncontent-length: {}\r\n\r\n{BODY}", BODY.len());
    // It fits an empty socket's buffer, so this does not wait.
    stream.write_all(answer.as_bytes()).await.ok();
    linger(stream, Duration::from_millis(500)).await;
    remark("- - 503 too many connections");
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (
        signal(SignalKind::terminate())?,
        signal(SignalKind::interrupt())?,
    );
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
