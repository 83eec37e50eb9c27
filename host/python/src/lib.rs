//! The native part of the Python package. Documents cross as JSON text.
#![forbid(unsafe_code)]

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use greenhaul::{ErrorKind, Plan, Problem, Progress, Settings, Spreadsheets, State};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    greenhaul,
    InputError,
    PyValueError,
    "The input is wrong. The message names the place and the fix."
);

fn raised(error: greenhaul::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => InputError::new_err(error.to_string()),
        _ => PyOSError::new_err(error.to_string()),
    }
}

/// A document's text, and the warnings about it.
type Answer = (String, Vec<String>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Budget {
    time_limit: Option<f64>,
    iterations: Option<u64>,
    seed: u64,
    threads: Option<usize>,
    change_cost: Option<f64>,
}

fn settings(budget: &Bound<PyAny>) -> PyResult<Settings> {
    let wrong = || {
        InputError::new_err(
            "iterations, seed and threads must be whole numbers of 0 or more, and time_limit seconds",
        )
    };
    let (budget, mut settings) = (
        budget.extract::<Budget>().map_err(|_| wrong())?,
        Settings::default(),
    );
    settings.time_limit = budget
        .time_limit
        .map(Duration::try_from_secs_f64)
        .transpose()
        .map_err(|_| wrong())?;
    (
        settings.iterations,
        settings.seed,
        settings.threads,
        settings.change_cost,
    ) = (
        budget.iterations,
        budget.seed,
        budget.threads,
        budget.change_cost,
    );
    Ok(settings)
}

/// Searches without the GIL. Python's signal handlers run whenever it reports, so Ctrl-C stops it.
fn interruptible(
    py: Python,
    settings: &Settings,
    search: impl FnOnce(&mut dyn FnMut(&Progress)) -> Result<Answer, greenhaul::Error> + Send,
) -> PyResult<Answer> {
    py.detach(|| {
        let mut interrupt = None;
        let answer = search(&mut |_| {
            if let Err(error) = Python::attach(|py| py.check_signals()) {
                settings.stop.store(true, Ordering::Relaxed);
                interrupt = Some(error);
            }
        });
        interrupt.map_or(answer.map_err(raised), Err)
    })
}

fn parsed(problem: &str, plan: &str) -> Result<(Problem, Plan), greenhaul::Error> {
    Ok((
        Problem::parse("problem", problem.as_bytes())?,
        Plan::parse("plan", plan.as_bytes())?,
    ))
}

#[pyfunction]
fn solve(
    py: Python,
    problem: &str,
    initial: Option<&str>,
    budget: &Bound<PyAny>,
) -> PyResult<Answer> {
    let mut settings = settings(budget)?;
    settings.initial = initial
        .map(|plan| Plan::parse("initial", plan.as_bytes()))
        .transpose()
        .map_err(raised)?;
    interruptible(py, &settings, |report| {
        let problem = Problem::parse("problem", problem.as_bytes())?;
        Ok((
            greenhaul::solve_with_progress(&problem, &settings, report)?.to_json(),
            problem.warnings().into(),
        ))
    })
}

#[pyfunction]
fn replan(
    py: Python,
    problem: &str,
    plan: &str,
    state: &str,
    budget: &Bound<PyAny>,
) -> PyResult<Answer> {
    let settings = settings(budget)?;
    interruptible(py, &settings, |report| {
        let ((problem, old), state) = (
            parsed(problem, plan)?,
            State::parse("state", state.as_bytes())?,
        );
        let plan = greenhaul::replan_with_progress(&problem, &old, &state, &settings, report)?;
        Ok((plan.to_json(), plan.warnings().into()))
    })
}

#[pyfunction]
fn check(py: Python, problem: &str, plan: &str) -> PyResult<String> {
    let verdict = py.detach(|| {
        parsed(problem, plan).and_then(|(problem, plan)| greenhaul::check(&problem, &plan))
    });
    Ok(serde_json::json!(verdict.map_err(raised)?).to_string())
}

#[pyfunction]
fn report(py: Python, problem: &str, plan: &str) -> PyResult<String> {
    py.detach(|| parsed(problem, plan).and_then(|(problem, plan)| plan.to_html(&problem)))
        .map_err(raised)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Sheets {
    depots: Option<PathBuf>,
    vehicles: Option<PathBuf>,
    settings: Option<PathBuf>,
    depot: Option<String>,
    tabs: Vec<String>,
    columns: Vec<(String, String)>,
}

/// Also returns how the file was read, and what was assumed.
#[pyfunction]
fn read(py: Python, path: PathBuf, sheets: Option<Sheets>) -> PyResult<(Answer, Vec<String>)> {
    let read = || {
        let Some(sheets) = sheets else {
            return Problem::read(path);
        };
        let mut given = Spreadsheets::new(path);
        (given.depots, given.vehicles, given.settings) =
            (sheets.depots, sheets.vehicles, sheets.settings);
        (given.depot, given.tabs, given.columns) = (sheets.depot, sheets.tabs, sheets.columns);
        given.read()
    };
    let problem = py.detach(read).map_err(raised)?;
    Ok((
        (problem.to_json(), problem.warnings().into()),
        [problem.reading(), problem.assumptions()].concat(),
    ))
}

#[pyfunction]
fn run_command_line(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| greenhaul::run_arguments(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{InputError, check, read, replan, report, run_command_line, solve};
}
