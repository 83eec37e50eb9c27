//! Tells a caller who has hung up from one who has only closed its sending side.
//!
//! Both look the same until something is sent, which a closed socket answers with a reset. Every
//! answer begins with the same byte, so that byte is sent early, and left out of the answer itself.

use std::io::Result;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, Interest, ReadBuf};
use tokio::net::TcpStream;

const FIRST_BYTE: &[u8] = b"H";
const LOOK_EVERY: Duration = Duration::from_millis(50);

/// The service has one thread for its sockets, so these do not change between a look and a write.
#[derive(Default)]
struct Answer {
    has_begun: AtomicBool,
    is_ahead: AtomicBool,
}

/// The stream that the answer is written to.
pub(super) struct Stream(TcpStream, Arc<Answer>);

pub(super) struct Probe(Arc<Answer>);

pub(super) fn watch(stream: TcpStream) -> (Stream, Probe) {
    let answer = Arc::<Answer>::default();
    (Stream(stream, answer.clone()), Probe(answer))
}

impl Probe {
    /// Ends only if the caller has gone. `socket` is a second handle of the stream.
    pub async fn hung_up(&self, socket: &TcpStream) {
        while socket
            .ready(Interest::READABLE)
            .await
            .is_ok_and(|state| !state.is_read_closed())
        {
            tokio::time::sleep(LOOK_EVERY).await;
        }
        // A request that is cut short ends by itself meanwhile.
        tokio::time::sleep(LOOK_EVERY).await;
        if !self.0.has_begun.load(Relaxed) {
            match socket.try_write(FIRST_BYTE) {
                Ok(written) => self.0.is_ahead.store(written > 0, Relaxed),
                Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => {}
                Err(_) => return,
            }
        }
        socket.ready(Interest::ERROR).await.ok();
    }
}

impl AsyncRead for Stream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<Result<()>> {
        Pin::new(&mut self.0).poll_read(context, buffer)
    }
}

impl AsyncWrite for Stream {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<Result<usize>> {
        let written = match !bytes.is_empty() && self.1.is_ahead.swap(false, Relaxed) {
            true => FIRST_BYTE.len(),
            false => ready!(Pin::new(&mut self.0).poll_write(context, bytes))?,
        };
        self.1.has_begun.store(
            !bytes[..written].ends_with(b" 100 Continue\r\n\r\n"),
            Relaxed,
        );
        Poll::Ready(Ok(written))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<()>> {
        Pin::new(&mut self.0).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<()>> {
        Pin::new(&mut self.0).poll_shutdown(context)
    }
}
