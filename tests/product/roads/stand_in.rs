//! A router that answers as OSRM does, and fails as it is told to.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use serde_json::{Value, json};

use super::town;
use crate::support::*;
use crate::tools::{Tool, lacks};

/// The most cells of one table.
const LIMIT: usize = 30;

#[derive(Default)]
struct Script {
    /// What the next requests get, the last first.
    faults: Vec<&'static str>,
    cells: usize,
}

struct StandIn {
    port: u16,
    script: Arc<Mutex<Script>>,
}

fn table(target: &str, script: &Mutex<Script>) -> (u16, Value) {
    let Some((points, query)) = target
        .strip_prefix("/table/v1/driving/")
        .and_then(|rest| rest.split_once('?'))
    else {
        return (400, json!({"code": "NoRoute"}));
    };
    let points: Vec<Vec<f64>> = points
        .split(';')
        .map(|point| point.split(',').map(|part| part.parse().unwrap()).collect())
        .collect();
    let [sources, targets] = ["sources=", "destinations="].map(|key| {
        let indexes = query
            .split('&')
            .find_map(|pair| pair.strip_prefix(key))
            .unwrap();
        indexes
            .split(';')
            .map(|index| &points[index.parse::<usize>().unwrap()])
            .collect::<Vec<_>>()
    });
    if sources.len() * targets.len() > LIMIT {
        return (400, json!({"code": "TooBig"}));
    }
    script.lock().unwrap().cells += sources.len() * targets.len();
    // Northwards is further, so that rows and columns cannot be confused. Next door is below zero.
    let metres = |from: &[f64], to: &[f64]| match ((from[0] - to[0]).abs() * 1e5
        + (to[1] - from[1]).max(0.0) * 1e6)
        .round()
    {
        300.0 => -3.0,
        metres => metres,
    };
    let rows: Vec<Vec<f64>> = sources
        .iter()
        .map(|from| targets.iter().map(|to| metres(from, to)).collect())
        .collect();
    (
        200,
        json!({"code": "Ok", "distances": rows, "durations": rows, "fallback_speed_cells": [[0, 1]]}),
    )
}

fn answer(stream: impl Read + Write, script: &Mutex<Script>) -> std::io::Result<()> {
    let mut stream = BufReader::new(stream);
    let head: Vec<String> = stream
        .by_ref()
        .lines()
        .take_while(|line| !line.as_ref().is_ok_and(String::is_empty))
        .collect::<Result<_, _>>()?;
    let fault = script.lock().unwrap().faults.pop();
    let (status, body, missing) = match fault {
        Some("stall") => return stream.read(&mut [0]).map(drop),
        Some("cut") => (200, json!({"code": "Ok"}), 100),
        Some(status) => (status.parse().unwrap(), json!({}), 0),
        None => {
            let (status, body) = table(head[0].split(' ').nth(1).unwrap(), script);
            (status, body, 0)
        }
    };
    let length = body.to_string().len() + missing;
    write!(
        stream.get_mut(),
        "HTTP/1.1 {status} X\r\nconnection: close\r\nretry-after: 0\r\nlocation: /elsewhere\r\ncontent-length: {length}\r\n\r\n{body}"
    )?;
    stream.get_mut().flush()
}

impl StandIn {
    fn start(faults: &[&'static str], tls: Option<Arc<rustls::ServerConfig>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (port, script) = (
            listener.local_addr().unwrap().port(),
            Arc::new(Mutex::new(Script {
                faults: faults.into(),
                cells: 0,
            })),
        );
        let shared = script.clone();
        let serve = move |stream: TcpStream| match &tls {
            Some(config) => answer(
                rustls::StreamOwned::new(
                    rustls::ServerConnection::new(config.clone()).unwrap(),
                    stream,
                ),
                &shared,
            ),
            None => answer(stream, &shared),
        };
        std::thread::spawn(move || {
            listener
                .incoming()
                .flatten()
                .for_each(|stream| drop(serve(stream)))
        });
        Self { port, script }
    }

    /// The run, and the cells that it was given.
    fn convert(&self, scratch: &Scratch, clients: usize) -> (Ran, usize) {
        let (problem, flag) = (
            scratch.json("day.json", &town(clients)),
            format!("osrm:http://127.0.0.1:{}", self.port),
        );
        let ran = run(&[
            "convert",
            &problem,
            "--router",
            &flag,
            "--router-cache",
            &scratch.path("cache"),
            "--router-timeout",
            "2",
        ]);
        (ran, std::mem::take(&mut self.script.lock().unwrap().cells))
    }
}

#[test]
fn setbacks_are_tried_again_and_only_what_is_missing_is_asked_for() {
    let (router, scratch) = (
        StandIn::start(&["429", "500", "cut", "stall"], None),
        Scratch::new(),
    );
    let (ran, cells) = router.convert(&scratch, 11);
    let first = ran
        .exits(0)
        .says(&["below zero, and read as 0", "guessed from a straight line"])
        .json();
    let distances = &first["travel"]["distances_m"];
    // Each site is also asked once for the way to its road.
    assert_eq!(
        (cells, &distances[0][2], &distances[2][0]),
        (12 * 12 + 12, &json!(2700), &json!(42_700))
    );
    let (ran, cells) = router.convert(&scratch, 11);
    assert_eq!((ran.exits(0).json(), cells), (first.clone(), 0));
    assert_eq!(router.convert(&scratch, 12).1, 13 + 12 + 1);

    let folder = std::fs::read_dir(scratch.path("cache"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    for file in std::fs::read_dir(folder).unwrap().flatten() {
        let mut bytes = std::fs::read(file.path()).unwrap();
        bytes[13] ^= 1;
        std::fs::write(file.path(), bytes).unwrap();
    }
    assert_eq!(router.convert(&scratch, 11).0.exits(0).json(), first);
}

#[test]
fn a_router_that_keeps_failing_is_named_and_a_redirect_is_not_followed() {
    for (faults, phrase) in [
        (&["503"; 5][..], "answered 503, 5 times"),
        (&["302"], "answered 302"),
    ] {
        StandIn::start(faults, None)
            .convert(&Scratch::new(), 2)
            .0
            .exits(1)
            .says(&["the router at 127.0.0.1", phrase]);
    }
}

#[test]
fn https_needs_a_certificate_that_the_machine_trusts() {
    if lacks(&[Tool::Openssl]) {
        return;
    }
    let scratch = Scratch::new();
    let [certificate, key] = ["certificate.pem", "key.pem"].map(|name| scratch.path(name));
    let words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=router -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:false";
    Ran::from(
        std::process::Command::new("openssl")
            .args(words.split(' '))
            .args(["-out", &certificate, "-keyout", &key])
            .output()
            .unwrap(),
    )
    .exits(0);
    #[expect(
        deprecated,
        reason = "it takes the one provider that the product is built with"
    )]
    let config = rustls::ServerConfig::builder()
        .with_no_client_auth()
        .with_single_cert(
            vec![CertificateDer::from_pem_file(&certificate).unwrap()],
            PrivateKeyDer::from_pem_file(key).unwrap(),
        );
    let flag = format!(
        "osrm:https://127.0.0.1:{}",
        StandIn::start(&[], Some(Arc::new(config.unwrap()))).port
    );
    let problem = scratch.json("day.json", &town(2));
    let convert = || {
        command(&[
            "convert",
            &problem,
            "--router",
            &flag,
            "--router-cache",
            "none",
        ])
    };
    Ran::from(convert().output().unwrap())
        .exits(1)
        .says(&["certificate"]);
    Ran::from(
        convert()
            .env("SSL_CERT_FILE", &certificate)
            .output()
            .unwrap(),
    )
    .exits(0)
    .says(&["distances_m"]);
}

#[test]
fn a_plan_stands_without_streets_and_shows_tiles_only_when_asked() {
    let (router, scratch) = (StandIn::start(&[], None), Scratch::new());
    let (flag, page) = (
        format!("osrm:http://127.0.0.1:{}", router.port),
        scratch.path("plan.html"),
    );
    let tiles = [
        "--map-tiles",
        "https://tiles.example/{z}/{x}/{y}.png",
        "--map-credit",
        "© Tile makers",
    ];
    quick(
        &[
            &[
                "solve",
                &scratch.json("day.json", &town(2)),
                "--router",
                &flag,
                "--router-cache",
                "none",
                "--report",
                &page,
            ][..],
            &tiles,
        ]
        .concat(),
    )
    .exits(0)
    .says(&["drawn straight"]);
    // The yard lies in this tile.
    let text = read(&page).replace("&#x2f;", "/");
    [
        "img-src data: https://tiles.example",
        "© Tile makers",
        "/14/8648/5553.png",
    ]
    .iter()
    .for_each(|part| assert!(text.contains(part), "{part}"));
}
