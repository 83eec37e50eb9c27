//! The files that the host reads. What it accepts must also solve, pass its check and be written.

use std::io::{Cursor, Write};

use greenhaul::{Error, ErrorKind, Plan, Problem, Settings, Spreadsheets, State};
use zip::write::SimpleFileOptions;

use crate::{SEPARATOR, command, parts, saved};

/// Larger problems are only read, so that most of the time goes to the parsers.
const MOST_SITES: usize = 16;

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.iterations = Some(3);
    settings
}

/// Any other error than one in the input is a fault in greenhaul.
fn accepted<T>(result: Result<T, Error>) -> Option<T> {
    result
        .inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Input, "{error}"))
        .ok()
}

fn is_small(problem: &Problem) -> bool {
    problem.clients().len() + problem.depots().len() <= MOST_SITES
}

fn require_valid(problem: &Problem, plan: &Plan) {
    let plan = Plan::parse("plan", plan.to_json().as_bytes()).unwrap();
    assert_eq!(greenhaul::check(problem, &plan).unwrap().broken, [""; 0]);
    plan.to_stop_list(problem).unwrap();
}

fn solve(problem: Result<Problem, Error>) {
    let Some(problem) = accepted(problem).filter(is_small) else {
        return;
    };
    Problem::parse("written", problem.to_json().as_bytes()).unwrap();
    if let Some(plan) = accepted(greenhaul::solve(&problem, &settings())) {
        require_valid(&problem, &plan);
    }
}

pub fn problem(bytes: &[u8]) {
    solve(Problem::parse("problem", bytes));
}

/// Two files are Barreto's clients and depots.
pub fn benchmark(bytes: &[u8]) {
    match parts(bytes) {
        [only, []] => problem(only),
        [clients, depots] => assert_ne!(
            command(&[
                "convert",
                "--barreto",
                &saved("clients", clients),
                &saved("depots", depots),
                "--capacity",
                "9"
            ]),
            1
        ),
    }
}

/// A problem, a plan and a state.
pub fn day(bytes: &[u8]) {
    let [problem, plan, state] = parts(bytes);
    let (plan, state) = (
        accepted(Plan::parse("plan", plan)),
        accepted(State::parse("state", state)),
    );
    let Some((plan, problem)) = plan.and_then(|plan| {
        Some((
            plan,
            accepted(Problem::parse("problem", problem)).filter(is_small)?,
        ))
    }) else {
        return;
    };
    if accepted(greenhaul::check(&problem, &plan)).is_some_and(|verdict| verdict.valid) {
        accepted(plan.to_html(&problem));
    }
    if let Some(plan) =
        state.and_then(|state| accepted(greenhaul::replan(&problem, &plan, &state, &settings())))
    {
        require_valid(&problem, &plan);
    }
}

/// An input that begins with the separator has the name and the contents of each file of a
/// workbook. Mutations of a packed one would only break its checksums.
pub fn sheet(bytes: &[u8]) {
    // The reader of workbooks catches a dependency's panics, which libFuzzer's own hook would not let it.
    std::panic::set_hook(Box::new(|panic| eprintln!("{panic}")));
    let packed = bytes.strip_prefix(&[SEPARATOR]).and_then(pack);
    let mut sheets = Spreadsheets::new(saved("orders", packed.as_deref().unwrap_or(bytes)));
    if sheets.read().is_err() {
        sheets.depot = Some("51.34,12.37".into());
    }
    solve(sheets.read());
    sheets = Spreadsheets::new(saved(
        "plain.csv",
        b"id,lat,lon,delivery_kg\na,51.3,12.3,5\n",
    ));
    (sheets.depot, sheets.vehicles) = (
        Some("51.34,12.37".into()),
        Some(saved("trucks", bytes).into()),
    );
    solve(sheets.read());
}

fn pack(files: &[u8]) -> Option<Vec<u8>> {
    let (mut archive, mut parts) = (
        zip::ZipWriter::new(Cursor::new(Vec::new())),
        files.split(|&byte| byte == SEPARATOR),
    );
    while let Some((name, contents)) = parts.next().zip(parts.next()) {
        archive
            .start_file(
                String::from_utf8_lossy(name),
                SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
            )
            .ok()?;
        archive.write_all(contents).ok()?;
    }
    Some(archive.finish().ok()?.into_inner())
}

/// An input, and perhaps an answer to check.
pub fn vroom(bytes: &[u8]) {
    let [input, answer] = parts(bytes);
    let path = saved("vroom.json", input);
    // This router is refused, so none is ever called.
    assert!([0, 2].contains(&command(&[
        "vroom", "-i", &path, "-r", "ors", "-t", "1", "-l", "0"
    ])));
    if answer.is_empty() {
        problem(input);
    } else {
        assert_ne!(command(&["check", &path, &saved("answer.json", answer)]), 1);
    }
}
