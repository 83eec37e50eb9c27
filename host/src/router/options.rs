//! How the user names a router.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use ureq::http::Uri;

use super::cache::Cache;
use super::http::Client;
use super::osrm::Osrm;
use super::protocol::Protocol;
use super::valhalla::{Valhalla, Vehicle};
use super::{Router, require_geographic};

use crate::error::{Result, refuse};
use crate::problem::Problem;

const DEFAULT_TIMEOUT_S: u64 = 30;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Osrm,
    Valhalla,
}

#[derive(Args, Clone)]
pub(crate) struct RouterOptions {
    /// Plan on real roads: osrm:URL or valhalla:URL. The sites' positions are sent there
    #[arg(long, value_name = "KIND:URL", value_parser = parse_router, help_heading = "Roads")]
    router: Option<(Kind, Uri)>,
    /// For Valhalla: tonnes, height and length in metres, such as 7.5,3.4,8; or car [default: the fleet's largest]
    #[arg(long, value_name = "SIZE", value_parser = Vehicle::parse, requires = "router", help_heading = "Roads")]
    truck: Option<Vehicle>,
    /// Where the router's answers are kept for 30 days, or none [default: in the user's cache folder]
    #[arg(
        long,
        value_name = "FOLDER",
        requires = "router",
        help_heading = "Roads"
    )]
    router_cache: Option<PathBuf>,
    /// How long one request to the router may take
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_TIMEOUT_S, value_parser = clap::value_parser!(u64).range(1..=3600), help_heading = "Roads")]
    router_timeout: u64,
}

fn parse_router(text: &str) -> std::result::Result<(Kind, Uri), &'static str> {
    const FORM: &str = "write osrm:URL or valhalla:URL, such as osrm:http://localhost:5000";
    let (kind, url) = match text.split_once(':') {
        Some(("osrm", url)) => (Kind::Osrm, url),
        Some(("valhalla", url)) => (Kind::Valhalla, url),
        _ => return Err(FORM),
    };
    let url = url
        .parse::<Uri>()
        .ok()
        .filter(|url| matches!(url.scheme_str(), Some("http" | "https")) && url.host().is_some());
    Ok((kind, url.ok_or(FORM)?))
}

impl RouterOptions {
    pub fn is_given(&self) -> bool {
        self.router.is_some()
    }

    /// A router at an address, whose answers are not kept.
    pub fn at(kind: Kind, url: Uri) -> Self {
        Self {
            router: Some((kind, url)),
            truck: None,
            router_cache: Some("none".into()),
            router_timeout: DEFAULT_TIMEOUT_S,
        }
    }

    /// The router for this problem's fleet, if one is named. Nothing is sent yet.
    pub fn open(&self, problem: &Problem) -> Result<Option<Router>> {
        if self.is_given() {
            require_geographic(problem)?;
        }
        self.open_for(|| Vehicle::largest(problem))
    }

    /// The same for a profile of VROOM's, which Valhalla takes as its costing model.
    pub fn open_profile(&self, profile: &str) -> Result<Option<Router>> {
        self.open_for(|| {
            if profile == "car" {
                Vehicle::Car
            } else {
                Vehicle::Costing(profile.into())
            }
        })
    }

    fn open_for(&self, vehicle: impl FnOnce() -> Vehicle) -> Result<Option<Router>> {
        let Some((kind, url)) = &self.router else {
            return Ok(None);
        };
        let client = Client::new(url, Duration::from_secs(self.router_timeout));
        let protocol: Box<dyn Protocol> = match (kind, self.truck.clone()) {
            (Kind::Osrm, None) => Box::new(Osrm(client)),
            (Kind::Osrm, Some(_)) => refuse!(
                "--truck is for Valhalla, as OSRM's vehicle is fixed when its map is built; leave it out"
            ),
            (Kind::Valhalla, truck) => Box::new(Valhalla(client, truck.unwrap_or_else(vehicle))),
        };
        let folder = match &self.router_cache {
            Some(folder) => Some(folder.clone()).filter(|folder| folder.as_os_str() != "none"),
            None => dirs::cache_dir().map(|folder| folder.join("greenhaul")),
        };
        let cache = Cache::new(folder, &format!("{url} {}", protocol.description()));
        Ok(Some(Router {
            protocol,
            cache,
            warnings: Vec::new(),
        }))
    }
}
