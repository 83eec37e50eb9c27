//! Answers a host's requests, and runs the search that they ask for.

use super::capabilities::LIMITS;
use super::frame::{self, Receiver};
use super::job::{Answer, Job};
use super::lower::whole_s;
use super::message::{
    self, Command, Fault, Limits, Progress, Refusal, Reply, Request, ResetCause, Response,
    RouteSlice, Start, State, VERSION,
};
use crate::route::run::Run;
use crate::search::driver::Search;
use crate::search::options::{Options, Status};
use crate::timetable::Timetable;

/// Whoever is at the other end has gone for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Closed;

/// What the protocol needs of a board.
pub trait Port {
    /// The next byte, if one has come. With `wait`, it may sleep until something happens.
    ///
    /// # Errors
    /// If none ever will.
    fn receive(&mut self, wait: bool) -> Result<Option<u8>, Closed>;

    /// Sends a line.
    fn send(&mut self, bytes: &[u8]);

    /// Microseconds on a clock that never goes back.
    fn micros(&mut self) -> u64;

    /// The most stack used since the last reset, if the board can tell.
    fn peak_stack(&mut self) -> Option<u32> {
        None
    }

    /// Why the board last started.
    fn reset_cause(&mut self) -> ResetCause {
        ResetCause::Unknown
    }

    /// Called often during long work that reads no bytes, for a watchdog's sake.
    fn keep_alive(&mut self) {}
}

/// Answers requests about jobs until the port closes. [`serve_truck`](super::serve_truck) keeps a truck's day too.
pub fn serve(port: &mut impl Port, storage: &mut [u64]) {
    let (mut line, mut pending) = (Line::open(port, false), None);
    while jobs(&mut line, storage, &mut pending).is_ok() {
        let seq = pending.take().map_or(0, |request| request.seq);
        line.send(
            seq,
            Reply::Error(Refusal::new(
                Fault::Unsupported,
                format_args!("this device keeps no day"),
            )),
        );
    }
}

/// Answers any `pending` request and what follows, up to one about a truck's day, which it leaves pending. That ends the job.
#[inline(never)]
pub(super) fn jobs<P: Port>(
    line: &mut Line<P>,
    storage: &mut [u64],
    pending: &mut Option<Request>,
) -> Result<(), Closed> {
    let mut job = Job::new();
    let mut answer = Answer::new();
    line.job = 0;
    while let Some((seq, start)) = await_start(line, (&mut job, &mut answer), storage, pending)? {
        match search(line, &job, &start, seq, storage, &mut answer) {
            Ok(outcome) => outcome?,
            Err(refusal) => line.refuse(seq, &refusal),
        }
    }
    Ok(())
}

/// Answers requests up to one that starts a search. It stands apart so that its messages are off the stack by then.
#[inline(never)]
fn await_start<P: Port>(
    line: &mut Line<P>,
    (job, answer): (&mut Job, &mut Answer),
    storage: &mut [u64],
    pending: &mut Option<Request>,
) -> Result<Option<(u32, Start)>, Closed> {
    loop {
        let Some(Request {
            seq, job: id, cmd, ..
        }) = pending.take_if(|request| !matches!(request.cmd, Command::Day(_)))
        else {
            if pending.is_some() {
                return Ok(None);
            }
            *pending = line.next(true)?;
            continue;
        };
        let reply = match cmd {
            Command::Begin(_) if id == line.job && id != 0 => Ok(Reply::Ok),
            Command::Begin(begin) => {
                answer.clear();
                let begun = job.begin(begin, id);
                line.job = if begun.is_ok() { id } else { 0 };
                begun.map(|()| Reply::Ok)
            }
            Command::Start(start) if answer.progress.state != State::Done => {
                return Ok(Some((seq, start)));
            }
            Command::Start(_) | Command::Status | Command::Cancel => {
                Ok(line.status(answer.progress))
            }
            Command::Route { i, from } => route(job, answer, [i, from].map(usize::from), storage),
            item => job.store(item, storage).map(|()| Reply::Ok),
        };
        line.send(seq, reply.unwrap_or_else(Reply::Error));
    }
}

pub(super) struct Line<'p, P> {
    pub port: &'p mut P,
    keeps_day: bool,
    receiver: Receiver,
    /// The job in hand, or 0.
    pub job: u32,
}

impl<'p, P: Port> Line<'p, P> {
    /// Announces the device.
    pub fn open(port: &'p mut P, keeps_day: bool) -> Self {
        let mut line = Self {
            port,
            keeps_day,
            receiver: Receiver::new(),
            job: 0,
        };
        line.greet(0);
        line
    }

    #[inline(never)]
    fn greet(&mut self, seq: u32) {
        let limits = Limits {
            day_rules: if self.keeps_day {
                crate::rules::DAY_BITS
            } else {
                0
            },
            reset: self.port.reset_cause(),
            ..LIMITS
        };
        self.send(seq, Reply::Limits(limits));
    }

    /// The next request that is about the job or the day. Answers those that are not.
    #[inline(never)]
    pub fn next(&mut self, wait: bool) -> Result<Option<Request>, Closed> {
        while let Some(byte) = self.port.receive(wait)? {
            let (seq, refusal) = match self.receiver.push::<Request>(byte) {
                None => continue,
                Some(Ok(Request {
                    seq,
                    cmd: Command::Hello,
                    ..
                })) => {
                    self.greet(seq);
                    return Ok(None);
                }
                Some(Ok(request))
                    if matches!(request.cmd, Command::Begin(_) | Command::Day(_))
                        || (request.job == self.job && self.job != 0) =>
                {
                    return Ok(Some(request));
                }
                Some(Ok(request)) => (
                    request.seq,
                    Refusal::new(
                        Fault::UnknownJob,
                        format_args!("no such job; begin it and upload it again"),
                    ),
                ),
                Some(Err(damage)) => damage.refusal(),
            };
            self.send(seq, Reply::Error(refusal));
            return Ok(None);
        }
        Ok(None)
    }

    #[inline(never)]
    pub fn send(&mut self, seq: u32, reply: Reply) {
        #[cfg(feature = "defmt")]
        if let Reply::Error(refusal) = &reply {
            defmt::warn!("request {=u32} refused: {=str}", seq, refusal.text.as_str());
        }
        let mut buffer = [0; frame::LINE];
        if let Some(line) = frame::encode(
            &Response {
                v: VERSION,
                seq,
                job: self.job,
                reply,
            },
            &mut buffer,
        ) {
            self.port.send(line);
        }
    }

    #[inline(never)]
    fn refuse(&mut self, seq: u32, refusal: &Refusal) {
        self.send(seq, Reply::Error(refusal.clone()));
    }

    #[inline(never)]
    fn report(&mut self, seq: u32, progress: Progress) {
        let reply = self.status(progress);
        self.send(seq, reply);
    }

    /// Looks for a request during a search. Returns the number of one that wants the status, and whether the search is to end.
    #[inline(never)]
    fn poll(&mut self) -> Result<(Option<u32>, bool), Closed> {
        let Some(Request { seq, job, cmd, .. }) = self.next(false)? else {
            return Ok((None, false));
        };
        let (is_repeat, ends_search) = match cmd {
            Command::Status | Command::Start(_) | Command::Cancel => {
                return Ok((Some(seq), matches!(cmd, Command::Cancel)));
            }
            // A new job ends the search, as its sender may never have heard of this one.
            Command::Begin(_) => (job == self.job, job != self.job),
            Command::Day(_) => (false, true),
            Command::Route { .. } => (false, false),
            _ => (true, false),
        };
        let busy = || {
            Reply::Error(Refusal::new(
                Fault::Busy,
                format_args!("searching; ask again"),
            ))
        };
        self.send(seq, if is_repeat { Reply::Ok } else { busy() });
        Ok((None, ends_search))
    }

    pub fn status(&mut self, progress: Progress) -> Reply {
        Reply::Status(Progress {
            peak_stack: self.port.peak_stack(),
            ..progress
        })
    }
}

/// Searches until the budget ends or a request cancels it, and answers requests meanwhile.
#[inline(never)]
fn search<P: Port>(
    line: &mut Line<P>,
    job: &Job,
    start: &Start,
    seq: u32,
    storage: &mut [u64],
    answer: &mut Answer,
) -> Result<Result<(), Closed>, Refusal> {
    if start.iterations.is_none() && start.millis.is_none() {
        return Err(Refusal::new(
            Fault::Invalid,
            format_args!("start needs iterations or millis"),
        ));
    }
    let began = line.port.micros();
    let (problem, storage) = job.problem(storage)?;
    let options = Options {
        seed: start.seed,
        iterations: start.iterations,
        compact: true,
        ..Options::default()
    };
    // Used where it lies, as moving it out would take its size again in stack.
    let mut started = Search::new(&problem, &options, storage);
    let search = started.as_mut().map_err(|error| *error)?;
    #[cfg(feature = "defmt")]
    defmt::info!(
        "job {=u32}: searching {=usize} clients",
        line.job,
        problem.clients.len()
    );
    let (mut asked, mut cancelled, mut status) = (Some(seq), false, Status::Building);
    loop {
        let micros = line.port.micros().saturating_sub(began);
        let clock = match start.millis {
            _ if cancelled || problem.clients.is_empty() => 1.0,
            Some(millis) => (micros as f32 + 1.0) / (millis as f32 * 1000.0),
            None => 0.0,
        };
        // Even a cancelled search completes its first plan, as a truck needs one.
        let done = status == Status::Done || (clock >= 1.0 && status != Status::Building);
        if done || asked.is_some() {
            answer.take(
                search,
                micros,
                if done { State::Done } else { State::Searching },
            );
        }
        if let Some(seq) = asked.take() {
            line.report(seq, answer.progress);
        }
        if done {
            #[cfg(feature = "defmt")]
            defmt::info!(
                "job {=u32}: done after {=u64} iterations",
                line.job,
                search.iterations()
            );
            return Ok(Ok(()));
        }
        status = search.step(1, clock);
        let Ok((wants_status, ends_search)) = line.poll() else {
            return Ok(Err(Closed));
        };
        (asked, cancelled) = (wants_status, cancelled || ends_search);
    }
}

/// Some stops of a route of the answer, with their times.
#[inline(never)]
fn route(
    job: &Job,
    answer: &Answer,
    [index, from]: [usize; 2],
    storage: &mut [u64],
) -> Result<Reply, Refusal> {
    let found = answer.route(index).filter(|(_, stops)| from < stops.len());
    let (head, stops) = found.ok_or_else(|| {
        Refusal::new(
            Fault::Invalid,
            format_args!("no such route or stop; see status"),
        )
    })?;
    let (problem, storage) = job.problem(storage)?;
    let mut run = Run::new(usize::from(head.depot), usize::from(head.vehicle), stops);
    run.trip = Some(usize::from(head.slot));
    let mut timetable = Timetable::new(&problem, storage)?;
    let passages = timetable.time(&run)?;

    let slice = from..stops.len().min(from + message::STOPS_PER_LINE);
    Ok(Reply::Route(RouteSlice {
        slot: head.slot,
        depot: head.depot,
        vehicle: head.vehicle,
        len: stops.len() as u16,
        depart: whole_s(passages[0].depart_s),
        back: whole_s(passages[stops.len()].arrive_s),
        stops: stops[slice.clone()].iter().copied().collect(),
        starts: passages[slice]
            .iter()
            .map(|passage| whole_s(passage.start_s))
            .collect(),
    }))
}
