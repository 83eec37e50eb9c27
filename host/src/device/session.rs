//! Talks to a device: one request at a time, repeated until it is answered, and a whole job again after a reset.

use std::hash::{BuildHasher, RandomState};
use std::io::ErrorKind;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use greenhaul_core::protocol::frame::{self, Receiver};
use greenhaul_core::protocol::message::{
    Command, Fault, Limits, Progress, Reply, Request, Response, Start, State,
};

use greenhaul_core::onboard::message::Item;

use super::link::{self, Link};
use super::upload;
use crate::error::{Error, Result, refuse};
use crate::solve::assignment::Assignment;
use crate::solve::settings::Settings;

/// The wait for an answer grows from this to four times as much.
const FIRST_TIMEOUT: Duration = Duration::from_millis(300);
/// The wait between two questions about a search begins at this.
const FIRST_PAUSE: Duration = Duration::from_millis(2);
/// How often a request may go unanswered.
const MOST_TIMEOUTS: u32 = 8;
/// How often a request may be sent, repeats after a damaged line included.
const MOST_SENDS: u32 = 100;
/// How often a job may be uploaded to a device that keeps resetting.
const MOST_UPLOADS: u32 = 5;
/// A search that reports no progress for this long has hung.
pub(super) const STALL_TIMEOUT: Duration = Duration::from_secs(60);

/// Why a job did not get through.
enum JobError {
    /// The device has reset and lost the job, which must be uploaded again.
    Reset,
    Fatal(Error),
}

impl From<Error> for JobError {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

type Attempt<T> = std::result::Result<T, JobError>;

pub(crate) struct Session {
    port: String,
    link: Box<dyn Link>,
    receiver: Receiver,
    seq: u32,
    job: u32,
    pub limits: Limits,
    /// How each search went.
    pub runs: Vec<Progress>,
    pub resets: u32,
}

impl Session {
    pub fn open(port: &str, baud: u32, flash: Option<&std::path::Path>) -> Result<Self> {
        // Start from a random number, so that an answer left over from an earlier session is not taken for ours.
        let fresh = RandomState::new().hash_one(port) as u32 >> 8;
        let link = link::open(port, baud, flash)?;
        let mut session = Self {
            port: port.into(),
            link,
            receiver: Receiver::new(),
            seq: fresh,
            job: fresh,
            limits: Limits::default(),
            runs: Vec::new(),
            resets: 0,
        };
        match session.ask(Command::Hello) {
            Ok(Reply::Limits(limits)) => session.limits = limits,
            Err(JobError::Fatal(error)) => return Err(error),
            _ => return Err(session.fault("it does not answer hello with its limits")),
        }
        Ok(session)
    }

    pub fn fault(&self, message: impl std::fmt::Display) -> Error {
        Error::environment(format!("the device on {}: {message}", self.port))
    }

    fn ask(&mut self, command: Command) -> Attempt<Reply> {
        self.seq += 1;
        let subject = match command {
            Command::Day(Item::Event(_) | Item::NewSite(_) | Item::NewRoads(_)) => "the event",
            _ => "the problem",
        };
        let mut buffer = [0; frame::LINE];
        let line = frame::encode(&Request::new(self.seq, self.job, command), &mut buffer)
            .ok_or_else(|| self.fault("a request does not fit on a line"))?;
        let mut timeouts = 0;
        for _ in 0..MOST_SENDS {
            self.link
                .write_all(line)
                .map_err(|error| self.fault(format!("cannot send: {error}")))?;
            match self.listen(FIRST_TIMEOUT * (1 + timeouts.min(3)))? {
                None if timeouts + 1 == MOST_TIMEOUTS => break,
                None => timeouts += 1,
                Some(Reply::Error(refusal)) => match refusal.code {
                    Fault::BadLine => {}
                    Fault::Busy => std::thread::sleep(FIRST_TIMEOUT / 3),
                    Fault::UnknownJob => return Err(JobError::Reset),
                    Fault::NoDay => {
                        return Err(Error::input(
                            "the device has no day; send it one with `device load`",
                        )
                        .into());
                    }
                    Fault::Limit | Fault::Invalid | Fault::Unsupported => {
                        return Err(Error::input(format!(
                            "the device refuses {subject}: {}",
                            refusal.text
                        ))
                        .into());
                    }
                    _ => return Err(self.fault(refusal.text).into()),
                },
                Some(reply) => return Ok(reply),
            }
        }
        Err(self
            .fault("no answer; check the cable, the baud rate, and that the firmware is running")
            .into())
    }

    /// Sends items about the truck's day, and all of them again after a reset. Returns the last answer.
    pub(super) fn tell(&mut self, items: &[Item]) -> Result<Reply> {
        if self.limits.day_rules == 0 {
            return Err(self.fault("it keeps no day; update its firmware"));
        }
        let send = |session: &mut Self| {
            let mut commands = items.iter().cloned().map(Command::Day);
            commands.try_fold(Reply::Ok, |_, command| session.ask(command))
        };
        self.retry_after_resets(send)?.ok_or_else(|| {
            self.fault(format!(
                "it has reset {MOST_UPLOADS} times; check its power and its log"
            ))
        })
    }

    /// Runs `job` under a new number until no reset interrupts it. `None` if every try was interrupted.
    fn retry_after_resets<T>(
        &mut self,
        job: impl Fn(&mut Self) -> Attempt<T>,
    ) -> Result<Option<T>> {
        for _ in 0..MOST_UPLOADS {
            self.job += 1;
            match job(self) {
                Ok(answer) => return Ok(Some(answer)),
                Err(JobError::Reset) => self.resets += 1,
                Err(JobError::Fatal(error)) => return Err(error),
            }
        }
        Ok(None)
    }

    /// The answer to the latest request, or word that a line was damaged.
    fn listen(&mut self, timeout: Duration) -> Result<Option<Reply>> {
        let (began, mut bytes, mut heard) = (Instant::now(), [0; 1024], None);
        while heard.is_none() && began.elapsed() < timeout {
            let count = match self.link.read(&mut bytes) {
                Ok(0) => return Err(self.fault("it closed the connection")),
                Ok(count) => count,
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted
                    ) =>
                {
                    0
                }
                Err(error) => return Err(self.fault(format!("cannot receive: {error}"))),
            };
            for response in bytes[..count]
                .iter()
                .filter_map(|&byte| self.receiver.push::<Response>(byte)?.ok())
            {
                let damaged = matches!(&response.reply, Reply::Error(refusal) if refusal.code == Fault::BadLine);
                if response.seq == self.seq || (damaged && heard.is_none()) {
                    heard = Some(response.reply);
                }
            }
        }
        Ok(heard)
    }

    /// Has the device search `model`. `settings` must be resolved. With an `end`, the search gets
    /// the time that the upload leaves until then, in place of their time limit.
    pub fn run(
        &mut self,
        model: &greenhaul_core::Problem,
        settings: &Settings,
        end: Option<Instant>,
    ) -> Result<Vec<Assignment>> {
        if let Some(rule) = model
            .rules()
            .find(|rule| !greenhaul_core::protocol::RULES.contains(rule))
        {
            refuse!("the device does not have the rule {rule}; solve it on the host");
        }
        if let Some(excess) = upload::excess(model, &self.limits) {
            refuse!("{excess}; solve it on the host, or split it");
        }
        let routes = self.retry_after_resets(|session| session.attempt(model, settings, end))?;
        routes.ok_or_else(|| {
            self.fault(format!(
                "it has reset {MOST_UPLOADS} times on this job; check its power and its log"
            ))
        })
    }

    fn attempt(
        &mut self,
        model: &greenhaul_core::Problem,
        settings: &Settings,
        end: Option<Instant>,
    ) -> Attempt<Vec<Assignment>> {
        for command in upload::commands(model) {
            self.ask(command)?;
        }
        let mut start = Start::default();
        (start.seed, start.iterations) = (settings.seed, settings.iterations);
        let left = end.map(|end| end.saturating_duration_since(Instant::now()));
        start.millis = left
            .or(settings.time_limit)
            .map(|limit| limit.as_millis().min(u128::from(u32::MAX)) as u32);
        let (mut command, mut moved, mut pause) =
            (Command::Start(start), (0, Instant::now()), FIRST_PAUSE);
        let progress = loop {
            let Reply::Status(progress) = self.ask(command)? else {
                return Err(self.fault("it does not answer with its status").into());
            };
            if progress.state == State::Done {
                break progress;
            }
            if progress.iterations != moved.0 {
                moved = (progress.iterations, Instant::now());
            } else if moved.1.elapsed() > STALL_TIMEOUT {
                return Err(self.fault("its search makes no progress; reset it").into());
            }
            std::thread::sleep(end.map_or(pause, |end| {
                pause.min(end.saturating_duration_since(Instant::now()) + FIRST_PAUSE)
            }));
            pause = (pause * 2).min(FIRST_TIMEOUT / 3);
            // The device's clock may run slow, as an emulator's does.
            command = if settings.stop.load(Ordering::Relaxed)
                || end.is_some_and(|end| Instant::now() >= end)
            {
                Command::Cancel
            } else {
                Command::Status
            };
        };
        let routes = (0..progress.routes)
            .map(|index| self.route(index, model))
            .collect::<Attempt<_>>()?;
        self.runs.push(progress);
        Ok(routes)
    }

    fn route(&mut self, index: u16, model: &greenhaul_core::Problem) -> Attempt<Assignment> {
        let mut stops: Vec<u16> = Vec::new();
        loop {
            let slice = match self.ask(Command::Route {
                i: index,
                from: stops.len() as u16,
            })? {
                Reply::Route(slice)
                    if !slice.stops.is_empty() && usize::from(slice.len) <= model.clients.len() =>
                {
                    slice
                }
                _ => {
                    return Err(self
                        .fault("it does not answer with the route that was asked for")
                        .into());
                }
            };
            stops.extend(&slice.stops);
            let (depot, vehicle_type) = (usize::from(slice.depot), usize::from(slice.vehicle));
            if depot >= model.depots.len()
                || vehicle_type >= model.vehicle_types.len()
                || stops
                    .iter()
                    .any(|&stop| usize::from(stop) >= model.clients.len())
            {
                return Err(self
                    .fault("its answer names a depot, vehicle type or client that does not exist")
                    .into());
            }
            if stops.len() >= usize::from(slice.len) {
                return Ok(Assignment {
                    slot: usize::from(slice.slot),
                    depot,
                    vehicle_type,
                    stops: stops.into_iter().map(u32::from).collect(),
                });
            }
        }
    }
}
