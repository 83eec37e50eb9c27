//! Requests to a router, tried again with growing pauses.

use std::sync::Arc;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde_json::Value;
use ureq::http::Uri;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use super::protocol::{Answer, Failure};
use crate::error::Error;
use crate::words::quoted;

const TRIES: u32 = 5;
/// It doubles with each try.
const FIRST_PAUSE: Duration = Duration::from_millis(250);
/// The longest `Retry-After` that is obeyed.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const MOST_BYTES: u64 = 32 << 20;

pub(super) struct Client {
    agent: Agent,
    /// The URL up to its query, and the query, which may hold a key and so is in no message.
    base: String,
    query: Option<String>,
    host: String,
}

/// Why a try has failed, and how long the router asks to wait.
struct Transient(String, Option<Duration>);

pub(crate) fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse();
    host.eq_ignore_ascii_case("localhost")
        || address.is_ok_and(|ip: std::net::IpAddr| ip.is_loopback())
}

impl Client {
    pub fn new(url: &Uri, timeout: Duration) -> Self {
        let host = url.host().unwrap_or_default();
        #[expect(
            deprecated,
            reason = "ring lacks only post-quantum key exchange, and is much the smaller build"
        )]
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .http_status_as_error(false)
            // Positions go to the address that the user has named, and to no other.
            .max_redirects(0)
            .proxy(Proxy::try_from_env().filter(|_| !is_loopback(host)))
            .timeout_global(Some(timeout))
            .user_agent(concat!("greenhaul/", env!("CARGO_PKG_VERSION")));
        let text = url.to_string();
        Self {
            agent: config.build().into(),
            base: text
                .split('?')
                .next()
                .unwrap_or_default()
                .trim_end_matches('/')
                .into(),
            query: url.query().map(String::from),
            host: url
                .port()
                .map_or(host.into(), |port| format!("{host}:{port}")),
        }
    }

    pub fn fatal(&self, words: impl std::fmt::Display) -> Failure {
        Failure::Fatal(Error::environment(format!(
            "the router at {}: {words}",
            self.host
        )))
    }

    /// A POST if there is a body. `classify` knows the router's own refusals.
    pub fn ask<T: DeserializeOwned>(
        &self,
        path: &str,
        body: Option<&Value>,
        classify: fn(&Value) -> Option<Failure>,
    ) -> Answer<T> {
        let url = match &self.query {
            Some(query) => format!(
                "{}{path}{}{query}",
                self.base,
                if path.contains('?') { '&' } else { '?' }
            ),
            None => format!("{}{path}", self.base),
        };
        let mut tries = 0;
        let (status, reply) = loop {
            tries += 1;
            match self.once(&url, body)? {
                Ok(answer) => break answer,
                Err(Transient(why, _)) if tries == TRIES => {
                    return Err(self.fatal(format!(
                        "{why}, {TRIES} times; check that it runs, and try again"
                    )));
                }
                Err(Transient(_, asked)) => std::thread::sleep(
                    asked
                        .unwrap_or_default()
                        .clamp(FIRST_PAUSE * (1 << (tries - 1)), LONGEST_PAUSE),
                ),
            }
        };
        if let Some(failure) =
            classify(&reply).or(matches!(status, 413 | 414).then_some(Failure::TooBig))
        {
            return Err(failure);
        } else if status != 200 {
            let message = reply["message"].as_str().or(reply["error"].as_str());
            let message = message.map_or(String::new(), |words| format!(" ({})", quoted(words)));
            return Err(self.fatal(format!(
                "it answered {status}{message}; check the kind and the URL in --router"
            )));
        }
        serde_json::from_value(reply).map_err(|_| {
            self.fatal(
                "its answer is not of this kind of router; check the kind and the URL in --router",
            )
        })
    }

    /// The inner error is one that another try may mend.
    fn once(&self, url: &str, body: Option<&Value>) -> Answer<Result<(u16, Value), Transient>> {
        let sent = match body {
            Some(body) => self
                .agent
                .post(url)
                .content_type("application/json")
                .send(body.to_string()),
            None => self.agent.get(url).call(),
        };
        let read = sent.and_then(|mut response| {
            let bytes = response
                .body_mut()
                .with_config()
                .limit(MOST_BYTES)
                .read_to_vec()?;
            Ok((response, bytes))
        });
        let (response, bytes) = match read {
            Ok(read) => read,
            Err(ureq::Error::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                return Err(self.fatal(format!(
                    "{error}; check the URL, and that this machine trusts its certificate"
                )));
            }
            Err(
                error @ (ureq::Error::Io(_)
                | ureq::Error::Timeout(_)
                | ureq::Error::Protocol(_)
                | ureq::Error::ConnectionFailed),
            ) => return Ok(Err(Transient(format!("no whole answer ({error})"), None))),
            Err(error) => return Err(self.fatal(format!("{error}; check the URL"))),
        };
        let status = response.status().as_u16();
        let asked = response
            .headers()
            .get("retry-after")
            .and_then(|seconds| seconds.to_str().ok()?.parse().ok());
        Ok(match serde_json::from_slice(&bytes) {
            _ if matches!(status, 408 | 429 | 500..) => Err(Transient(
                format!("it answered {status}"),
                asked.map(Duration::from_secs),
            )),
            Err(error) if status == 200 && error.is_eof() => {
                Err(Transient("its answer was cut short".into(), None))
            }
            reply => Ok((status, reply.unwrap_or_default())),
        })
    }
}
