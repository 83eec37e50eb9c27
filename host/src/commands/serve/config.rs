//! The service's address, token and limits.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;

use crate::commands::options::parse_seconds;
use crate::error::{Result, refuse};
use crate::formats::files;
use crate::report::Tiles;
use crate::router::RouterOptions;

const TOKEN_VARIABLE: &str = "GREENHAUL_TOKEN";

#[derive(clap::Args)]
pub(crate) struct Config {
    /// Anything but loopback needs a token, or --no-token
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8080", value_parser = parse_address)]
    pub listen: SocketAddr,
    /// A file with the bearer token [default: the variable GREENHAUL_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Let anyone who can reach the address use the service
    #[arg(long, conflicts_with = "token_file")]
    no_token: bool,
    /// A web page from this origin, such as https://fleet.example.org, may call the service
    #[arg(long, value_name = "ORIGIN")]
    pub allow_origin: Vec<String>,
    /// A larger body gets 413 [default: room for a matrix of --max-clients]
    #[arg(long, value_name = "BYTES")]
    max_body: Option<usize>,
    /// A problem with more gets 422
    #[arg(long, value_name = "N", default_value_t = 2_000)]
    pub max_clients: usize,
    /// A longer time_limit gets 422, and no search runs longer
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds)]
    pub max_time_limit: Duration,
    /// Searches at once, on a thread each [default: the cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=256))]
    max_searches: Option<u32>,
    /// Requests that may wait for a search; one more gets 503
    #[arg(long = "max-queue", value_name = "N", default_value_t = 32, value_parser = value_parser!(u32).range(..=10_000))]
    pub queue: u32,
    /// Open connections; one more gets 503
    #[arg(long = "max-connections", value_name = "N", default_value_t = 256, value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub connections: u32,
    /// For a request's head to arrive, and again for its body (408)
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    pub read_timeout: Duration,
    #[command(flatten)]
    pub router: RouterOptions,
    #[command(flatten)]
    pub tiles: Option<Tiles>,
}

fn parse_address(text: &str) -> std::result::Result<SocketAddr, String> {
    text.to_socket_addrs()
        .ok()
        .and_then(|mut addresses| addresses.next())
        .ok_or_else(|| "write it like 127.0.0.1:8080".into())
}

impl Config {
    pub(super) fn max_body(&self) -> usize {
        // A distance and a duration, such as `123456.7, `, for each pair; and a twentieth more sites for the depots.
        let sites = self.max_clients.min(10_000) * 21 / 20;
        self.max_body
            .unwrap_or((20 * sites * sites).clamp(4 << 20, files::MOST_BYTES as usize))
    }

    pub(super) fn searches(&self) -> usize {
        self.max_searches
            .map_or_else(crate::jobs::cores, |searches| searches as usize)
    }

    /// The token that callers must show, if any.
    pub(super) fn token(&self) -> Result<Option<String>> {
        let (source, token) = match (&self.token_file, std::env::var_os(TOKEN_VARIABLE)) {
            _ if self.no_token => return Ok(None),
            (Some(path), _) => (
                path.display().to_string(),
                files::decode(&files::read(path)?)
                    .map_err(|error| error.within(path.display()))?
                    .into_owned(),
            ),
            (None, Some(token)) => (TOKEN_VARIABLE.into(), token.to_string_lossy().into_owned()),
            (None, None) if self.listen.ip().is_loopback() => return Ok(None),
            (None, None) => refuse!(
                "{} is not loopback, so callers need a bearer token; give one with --token-file or {TOKEN_VARIABLE}, or waive it with --no-token",
                self.listen
            ),
        };
        let token = token.trim();
        if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            refuse!(
                "{source}: the token must be one word of printable ASCII; make one with `openssl rand -hex 32`"
            );
        }
        Ok(Some(token.into()))
    }
}
