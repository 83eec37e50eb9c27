//! Runs the commands of the README and the manual: every line of each `sh` block, page by page.

#![cfg(feature = "serve")]

use std::process::Command;

use crate::roads::Router;
use crate::service::Server;
use crate::support::*;
use crate::tools::{Tool, lacks};

/// Lines that begin so are run by the script beside them, which `tests/run` calls.
const RUN_ELSEWHERE: [(&str, &str); 9] = [
    ("cargo install --locked", "tests/install"),
    ("cargo test", "tests/run"),
    ("cargo run --example", "tests/run"),
    ("tests/run", ".ci/run"),
    ("tests/fuzz/run", "tests/run"),
    ("pip install", "tests/python/run"),
    (
        "cargo build --release --manifest-path firmware/c",
        "firmware/c/check",
    ),
    ("firmware/build", "firmware/c/check"),
    ("firmware/emulate", "tests/product/firmware.rs"),
];
/// These need a real board, or hours and data that are not in the repository.
const NOT_RUN: [&str; 3] = [
    "cargo install probe-rs-tools",
    "cd firmware && cargo run",
    "tests/benchmarks/",
];

/// Keeps searches short, and makes a refusal by a server a failure.
const PRELUDE: &str = r#"
greenhaul() {
  case "$* " in
    *--iterations*|*--time-limit*) "$GREENHAUL" "$@" ;;
    study*|bench*|"device solve"*|"device replan"*) "$GREENHAUL" "$@" --iterations 20 ;;
    solve*|replan*) "$GREENHAUL" "$@" --iterations 500 ;;
    *) "$GREENHAUL" "$@" ;;
  esac
}
curl() { command curl --silent --show-error --fail --noproxy '*' "$@"; }
"#;

fn pages() -> Vec<(String, String)> {
    let docs = std::fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let paths = docs
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([root().join("README.md")]);
    paths
        .map(|path| path.display().to_string())
        .map(|path| (read(&path), path))
        .collect()
}

/// Without their comments.
fn commands(page: &str) -> Vec<String> {
    let blocks = page
        .split("```sh\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap());
    let lines = blocks
        .flat_map(str::lines)
        .map(|line| line.split(" # ").next().unwrap().trim());
    lines
        .filter(|line| !line.is_empty())
        .map(String::from)
        .collect()
}

/// The lines of one page, in a folder of their own and against servers that this test starts.
fn run_page(path: &str, lines: &[String]) {
    let (scratch, mut server) = (Scratch::new(), None::<Server>);
    std::os::unix::fs::symlink(root().join("fixtures"), scratch.path("fixtures")).unwrap();
    let routers = [
        ("osrm", "http://localhost:5000"),
        ("valhalla", "http://localhost:8002"),
    ];
    let named = routers
        .into_iter()
        .filter(|(_, url)| lines.iter().any(|line| line.contains(url)));
    let routers: Vec<_> = named
        .map(|(kind, url)| (url, Router::start(kind)))
        .collect();
    for given in lines {
        let mut line = given
            .replace("--port /dev/ttyUSB0", "--port local")
            .replace("cargo run --release --", "greenhaul")
            .replace("BENCHMARKS/schneider/NAME", "fixtures/formats/schneider")
            .replace("--iterations 20000000", "--iterations 500");
        for (url, router) in &routers {
            line = line.replace(url, router.flag.split_once(':').unwrap().1);
        }
        if let Some(flags) = line.strip_prefix("greenhaul serve") {
            let mut flags: Vec<&str> = flags.split_whitespace().collect();
            if let Some(at) = flags.iter().position(|&flag| flag == "--listen") {
                flags.drain(at..at + 2);
            }
            server = Some(Server::start(&flags, None));
            continue;
        }
        for address in ["127.0.0.1:8080", "127.0.0.1:3000"] {
            line = server
                .iter()
                .fold(line, |line, server| line.replace(address, &server.address));
        }
        let own = routers
            .iter()
            .map(|(_, router)| router.flag.split_once("//").unwrap().1)
            .chain(server.iter().map(|server| server.address.as_str()));
        let mut addresses = line.split("://").skip(1);
        assert!(
            addresses.all(|address| own.clone().any(|own| address.starts_with(own))),
            "{path}: nothing was started for {given}"
        );
        let mut shell = Command::new("bash");
        shell
            .args(["-c", &format!("{PRELUDE}{line}")])
            .current_dir(scratch.path(""));
        shell
            .env("GREENHAUL", env!("CARGO_BIN_EXE_greenhaul"))
            .env("XDG_CACHE_HOME", scratch.path("cache"));
        let ran = Ran::from(shell.output().unwrap());
        assert_eq!(ran.code, Some(0), "{path}: {given}\n{}{}", ran.out, ran.err);
    }
}

fn run_pages(with_servers: bool) {
    let mut count = 0;
    for (page, path) in pages() {
        let skipped = || RUN_ELSEWHERE.iter().map(|(start, _)| start).chain(&NOT_RUN);
        let mut lines = commands(&page);
        lines.retain(|line| !skipped().any(|start| line.starts_with(start)));
        if lines.iter().any(|line| line.contains("://")) == with_servers {
            run_page(&path, &lines);
            count += lines.len();
        }
    }
    assert!(count > 10);
}

#[test]
fn each_command_works() {
    run_pages(false);
}

#[test]
fn each_command_that_calls_a_server_works() {
    if !lacks(&[Tool::Routers, Tool::Curl]) {
        run_pages(true);
    }
}

#[test]
fn no_command_stands_outside_a_block_and_each_link_leads_somewhere() {
    for (page, path) in pages() {
        let indented = page.lines().filter_map(|line| line.strip_prefix("    "));
        let stray = indented.filter(|line| {
            [
                "greenhaul ",
                "cargo ",
                "curl ",
                "pip ",
                "tests/",
                "firmware/",
            ]
            .iter()
            .any(|start| line.starts_with(start))
        });
        assert_eq!(Vec::from_iter(stray), [""; 0], "{path}");
        let links = page
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                path.clone().into()
            } else {
                std::path::Path::new(&path).with_file_name(file)
            };
            let anchor = |line: &str| {
                line.trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
            };
            let has_heading = || {
                read(&target.to_string_lossy())
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(
                target.exists() && (heading.is_empty() || has_heading()),
                "{path}: {link}"
            );
        }
    }
    let scripts = commands(
        &pages()
            .into_iter()
            .map(|(page, _)| page)
            .collect::<String>(),
    );
    let scripts = scripts.iter().filter_map(|line| {
        line.split(' ')
            .next()
            .filter(|word| word.starts_with("tests/"))
    });
    for script in scripts.chain(RUN_ELSEWHERE.map(|(_, script)| script)) {
        assert!(root().join(script).is_file(), "{script}");
    }
}

#[test]
fn the_readme_shows_what_its_first_example_prints() {
    let readme = read(&root().join("README.md").to_string_lossy());
    let shown = readme
        .split("```text\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let day = fixture("dispatch/day.xlsx");
    assert!(readme.contains("solve fixtures/dispatch/day.xlsx --iterations 30000 "));
    run(&["solve", &day, "--iterations", "30000"])
        .exits(0)
        .says(&Vec::from_iter(shown.lines()));
}
