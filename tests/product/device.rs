//! `greenhaul device`, against the protocol's handler behind a faulty wire.

use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

use greenhaul_core::protocol::{self, Closed, Port, STORAGE_WORDS};
use serde_json::{Value, json};

use crate::support::*;

/// What the wire does to a byte, given whether it goes to the device and how many have gone that way.
/// `None` resets the device.
pub type Fault = Box<dyn FnMut(bool, usize, u8) -> Option<Vec<u8>> + Send>;

struct Wire {
    stream: TcpStream,
    fault: Fault,
    counts: [usize; 2],
    pending: Vec<u8>,
    began: Instant,
    hung_up: bool,
}

impl Port for Wire {
    fn receive(&mut self, wait: bool) -> Result<Option<u8>, Closed> {
        if self.pending.is_empty() {
            let mut byte = [0];
            self.stream.set_nonblocking(!wait).unwrap();
            match self.stream.read(&mut byte) {
                Ok(1) => {
                    self.pending = (self.fault)(true, self.counts[0], byte[0])
                        .ok_or(Closed)
                        .inspect_err(|_| self.counts[0] += 1)?
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(None),
                _ => {
                    self.hung_up = true;
                    return Err(Closed);
                }
            }
            self.counts[0] += 1;
        }
        Ok(self.pending.pop())
    }

    fn send(&mut self, bytes: &[u8]) {
        let spoilt: Vec<u8> = bytes
            .iter()
            .zip(self.counts[1]..)
            .flat_map(|(&byte, count)| (self.fault)(false, count, byte).unwrap_or_default())
            .collect();
        self.counts[1] += bytes.len();
        self.stream.write_all(&spoilt).ok();
    }

    fn micros(&mut self) -> u64 {
        self.began.elapsed().as_micros() as u64
    }
}

/// A device for one connection. Returns its `--port`.
fn mock(fault: Fault) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = format!("tcp:{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let stream = listener.accept().unwrap().0;
        stream.set_nodelay(true).unwrap();
        let mut wire = Wire {
            stream,
            fault,
            counts: [0; 2],
            pending: Vec::new(),
            began: Instant::now(),
            hung_up: false,
        };
        while !wire.hung_up {
            protocol::serve(&mut wire, &mut vec![0; STORAGE_WORDS]);
        }
    });
    port
}

/// Drops, doubles or corrupts about one byte in 700, both ways.
pub fn noise(seed: u64) -> Fault {
    let mut dice = Dice::new(seed);
    Box::new(move |_, _, byte| {
        Some(match dice.roll(0, 2000) {
            0 => vec![],
            1 => vec![byte; 2],
            2 => vec![byte ^ 0x14],
            _ => vec![byte],
        })
    })
}

pub fn solve_on(port: &str, problem: &str) -> Ran {
    quick(&["device", "solve", problem, "--port", port])
}

#[test]
fn dropped_doubled_and_corrupted_bytes_do_not_change_the_answer() {
    let city = fixture("city-25.json");
    let expected = solve_on("local", &city).exits(0).out;
    for seed in 0..3 {
        assert_eq!(solve_on(&mock(noise(seed)), &city).exits(0).out, expected);
    }
}

#[test]
fn after_a_reset_in_mid_upload_the_host_uploads_again() {
    let city = fixture("city-25.json");
    let once: Fault =
        Box::new(|inward, count, byte| (!inward || count != 3000).then(|| vec![byte]));
    assert_eq!(
        solve_on(&mock(once), &city)
            .exits(0)
            .says(&["the device reset"])
            .out,
        solve_on("local", &city).out
    );
    let always: Fault =
        Box::new(|inward, count, byte| (!inward || count % 3000 != 2999).then(|| vec![byte]));
    solve_on(&mock(always), &city)
        .exits(1)
        .says(&["has reset 5 times"]);
}

#[test]
fn a_silent_or_absent_device_is_an_error_of_the_environment() {
    let city = fixture("city-25.json");
    solve_on(&mock(Box::new(|_, _, _| Some(Vec::new()))), &city)
        .exits(1)
        .says(&["no answer"]);
    solve_on(&Scratch::new().path("ttyUSB9"), &city)
        .exits(1)
        .says(&["cannot open port"]);
}

#[test]
#[cfg(unix)]
fn a_serial_port_works_like_a_socket() {
    use serialport::SerialPort;
    let (mut near, far) = serialport::TTYPort::pair().unwrap();
    let mut device =
        TcpStream::connect(&mock(Box::new(|_, _, byte| Some(vec![byte])))[4..]).unwrap();
    near.set_timeout(Duration::from_secs(60)).unwrap();
    let (mut near_copy, mut device_copy) = (
        near.try_clone_native().unwrap(),
        device.try_clone().unwrap(),
    );
    std::thread::spawn(move || std::io::copy(&mut near, &mut device));
    std::thread::spawn(move || std::io::copy(&mut device_copy, &mut near_copy));
    let problem = fixture("small/heavy-drop-first.json");
    assert_eq!(
        solve_on(&far.name().unwrap(), &problem).exits(0).out,
        solve_on("local", &problem).out
    );
}

#[test]
fn the_device_solves_the_small_cases_and_names_the_limit_that_a_problem_is_past() {
    for case in listed("small/expected.csv") {
        let plan = solve_on("local", &fixture(&format!("small/{}.json", case[0]))).json();
        assert!(
            (total_cost(&plan) - case[1].parse::<f64>().unwrap()).abs() < 1e-3,
            "{case:?}"
        );
    }
    let scratch = Scratch::new();
    solve_on(
        "local",
        &scratch.file("big.json", run(&["generate", "--clients", "101"]).out),
    )
    .exits(2)
    .says(&["101 clients, but the device's limit is 100"]);
}

/// Three trucks with 45 stops each on a road matrix, too much for a device at once. R1 has served
/// two, and the rest of its stops are in a poor order. Returns the problem, plan and state.
pub fn long_day(scratch: &Scratch) -> [String; 3] {
    let mut dice = Dice::new(5);
    let mut problem = plane((0..135).map(|index| json!({"id": format!("c{index}"), "delivery_kg": dice.roll(20, 80), "pickup_kg": dice.roll(0, 60), "service_s": 120})).collect());
    (problem["travel"], problem["depots"]) = (dice.travel(2, 136, 0), json!([{"id": "D"}]));
    (problem["prices"], problem["vehicle_types"]) = (
        json!({"fuel_per_l": 1.7}),
        json!([{"id": "van", "preset": "L1"}]),
    );
    let route = |first: usize| json!({"depot": "D", "vehicle_type": "van", "stops": (first..first + 45).map(|index| json!({"client": format!("c{index}")})).collect::<Value>()});
    let state =
        json!({"now": 3000, "routes": [{"id": "R1", "served": ["c0", "c1"]}], "cancelled": ["c7"]});
    [
        scratch.json("problem.json", &problem),
        scratch.json(
            "plan.json",
            &json!({"routes": [route(0), route(45), route(90)]}),
        ),
        scratch.json("state.json", &state),
    ]
}

#[test]
fn a_day_too_large_for_the_device_is_replanned_truck_by_truck() {
    let scratch = Scratch::new();
    let [problem, plan, state] = long_day(&scratch);
    let old = number(&run(&["check", &problem, &plan, "--json"]).json()["cost"]["total"]);
    let new = quick(&[
        "device",
        "replan",
        &problem,
        &plan,
        &state,
        "--port",
        "local",
        "-o",
        &scratch.path("new.json"),
    ])
    .exits(0)
    .says(&["R1 takes its stops in a new order"])
    .json();
    run(&["check", &problem, &scratch.path("new.json")]).exits(0);
    assert!(
        total_cost(&new) < 0.9 * old
            && orders(&new)[0].starts_with("c0 c1 ")
            && orders(&new)[1].starts_with("c45 c46 c47 ")
    );
    quick(&[
        "device", "replan", &problem, &plan, &state, "--port", "local", "--route", "R2",
    ])
    .exits(2)
    .says(&["\"R2\" is not under way"]);
}
