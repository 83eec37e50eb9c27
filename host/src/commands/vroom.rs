//! Answers a request as VROOM does, for the command line and for the service.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use greenhaul_core::Point;
use serde_json::json;

use crate::domain::problem::Matrix;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::vroom::{Answer, Request, Tables};
use crate::router::Router;
use crate::solve::given::require_feasible_steps;
use crate::solve::settings::Settings;
use crate::solve::solve;

pub(crate) const PLAN_MODE: &str = "plan mode (-c, --choose-eta) is not supported; leave it out, or use `greenhaul check` to list the rules that routes break";
/// For each task, at each level of exploration.
const ITERATIONS: [u64; 6] = [60, 125, 250, 500, 750, 1_000];

/// The longest search by the clock at the highest level: so long, and so much for each pair of tasks.
const USEFUL_S: [f64; 2] = [0.1, 0.002];

/// VROOM's codes, which are its exit statuses too.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Code {
    Internal = 1,
    Input = 2,
    Routing = 3,
}

pub(crate) struct Failure(pub Code, pub String);

impl Failure {
    pub fn to_text(&self) -> String {
        format!("{}\n", json!({"code": self.0 as u8, "error": self.1}))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(
            if error.kind() == ErrorKind::Input {
                Code::Input
            } else {
                Code::Internal
            },
            error.to_string(),
        )
    }
}

pub(crate) struct Job<'j> {
    pub has_geometry: bool,
    pub threads: usize,
    pub exploration: u64,
    /// The caller's limit, and the service's.
    pub limit: Option<Duration>,
    pub longest: Option<Duration>,
    pub began: Instant,
    pub stop: Arc<AtomicBool>,
    /// For a profile. It is called only if a router is needed.
    pub router: &'j dyn Fn(&str) -> Result<Router>,
    pub warn: &'j dyn Fn(&str),
}

impl Job<'_> {
    pub fn run(&self, mut request: Request) -> std::result::Result<String, Failure> {
        let asked = Instant::now();
        request
            .complete(self.has_geometry, |profile, sites| {
                self.tables(profile, sites)
            })
            .map_err(of_router)?;
        // A slow router takes nothing from the search.
        let began = self.began + asked.elapsed();
        request
            .warnings()
            .iter()
            .for_each(|warning| (self.warn)(warning));
        let problem = request.to_problem()?;
        require_feasible_steps(&problem)?;
        let loaded = Instant::now();
        let plan = solve(&problem, &self.settings(request.task_count(), began))?;
        let mut answer = Answer::new(&request, &problem, &plan, self.has_geometry)?;
        let solved = Instant::now();
        if self.has_geometry {
            answer
                .draw(&request, |profile, points| {
                    (self.router)(profile)?.polyline(points)
                })
                .map_err(of_router)?;
        }
        Ok(answer.into_text(
            [loaded - self.began, solved - loaded, solved.elapsed()].map(|time| time.as_millis()),
        ))
    }

    /// Without a limit it counts iterations, so that the same input gives the same routes.
    fn settings(&self, tasks: usize, began: Instant) -> Settings {
        let iterations = ITERATIONS[self.exploration.min(5) as usize];
        // VROOM ends before its limit once it has nothing more to try, so callers set generous ones.
        let useful = Duration::from_secs_f64(
            (USEFUL_S[0] + USEFUL_S[1] * (tasks * tasks) as f64) * iterations as f64
                / ITERATIONS[5] as f64,
        );
        Settings {
            time_limit: self
                .limit
                .map(|limit| limit.min(useful))
                .into_iter()
                .chain(self.longest)
                .min(),
            iterations: self.limit.is_none().then_some(iterations * tasks as u64),
            threads: Some(self.threads.clamp(1, crate::jobs::cores())),
            stop: self.stop.clone(),
            began: Some(began),
            ..Settings::default()
        }
    }

    fn tables(&self, profile: &str, sites: &[(String, Point)]) -> Result<Tables> {
        let mut router = (self.router)(profile)?;
        let travel = router
            .travel(sites, &mut |_, _| !self.stop.load(Ordering::Relaxed))
            .map_err(Error::environment)?;
        router
            .warnings
            .iter()
            .for_each(|warning| (self.warn)(warning));
        let whole = |rows: Option<Matrix>| {
            let cell = |(from, to): (usize, usize), value: Option<f64>| {
                value.map(|value| value.round() as u32).ok_or_else(|| {
                    Error::environment(format!("the router has no route from {} to {}; check the positions, and that they are on its map", sites[from].0, sites[to].0))
                })
            };
            let row = |(from, row): (usize, Vec<Option<f64>>)| {
                row.into_iter()
                    .enumerate()
                    .map(|(to, value)| cell((from, to), value))
                    .collect()
            };
            rows.into_iter()
                .flatten()
                .enumerate()
                .map(row)
                .collect::<Result<_>>()
        };
        Ok(Tables {
            durations: whole(travel.durations_s)?,
            distances: whole(travel.distances_m)?,
            costs: Vec::new(),
        })
    }
}

/// While a router is asked, whatever is not the input's fault is the router's.
fn of_router(error: Error) -> Failure {
    match error.into() {
        Failure(Code::Internal, message) => Failure(Code::Routing, message),
        failure => failure,
    }
}
