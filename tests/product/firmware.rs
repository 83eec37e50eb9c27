//! The real image, booted in QEMU.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use crate::device::{Fault, long_day, noise, solve_on};
use crate::support::*;
use crate::tools::{Tool, lacks};

fn build(folder: &str, args: &[&str]) -> String {
    let built = Command::new(root().join("firmware/build"))
        .args(args)
        .env("FIRMWARE_TARGET_DIR", root().join(folder))
        .output()
        .unwrap();
    Ran::from(built).exits(0).out.trim().into()
}

/// As it would be flashed, and with a file for its flash.
static IMAGE: LazyLock<String> = LazyLock::new(|| build("firmware/target", &[]));
pub static EMULATOR: LazyLock<String> =
    LazyLock::new(|| build("firmware/target/emulator", &["--features", "emulator"]));

pub struct Board {
    qemu: Child,
    address: String,
}

impl Board {
    fn boot(image: &str) -> Self {
        Self::boot_with(image, &[])
    }

    pub fn with_flash(flash: &str) -> Self {
        std::fs::File::options()
            .append(true)
            .create(true)
            .open(flash)
            .unwrap();
        Self::boot_with(
            &EMULATOR,
            &[
                "-semihosting-config",
                &format!("enable=on,target=native,arg={flash}"),
            ],
        )
    }

    fn boot_with(image: &str, options: &[&str]) -> Self {
        let mut qemu = Command::new("qemu-system-arm");
        qemu.args(options).stdout(Stdio::null());
        qemu.args([
            "-M",
            "netduinoplus2",
            "-display",
            "none",
            "-monitor",
            "none",
            "-serial",
            "tcp:127.0.0.1:0,server=on,wait=on,nodelay=on",
            "-kernel",
            image,
        ]);
        let mut qemu = qemu
            .stdin(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .expect("QEMU is missing; run tests/setup");
        // It names the port that it picked when it starts to wait.
        let notice = BufReader::new(qemu.stderr.as_mut().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        Self {
            address: notice
                .rsplit("tcp:")
                .next()
                .unwrap()
                .split(',')
                .next()
                .unwrap()
                .into(),
            qemu,
        }
    }

    pub fn port(&self) -> String {
        format!("tcp:{}", self.address)
    }

    /// The board's port, behind a wire with a fault in each direction.
    fn behind(&self, faults: [Fault; 2]) -> String {
        let (listener, board) = (
            TcpListener::bind("127.0.0.1:0").unwrap(),
            TcpStream::connect(&self.address).unwrap(),
        );
        let port = format!("tcp:{}", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            let host = listener.accept().unwrap().0;
            for ((from, to, inward), mut fault) in [(&host, &board, true), (&board, &host, false)]
                .into_iter()
                .zip(faults)
            {
                let (from, mut to) = (
                    BufReader::new(from.try_clone().unwrap()),
                    to.try_clone().unwrap(),
                );
                to.set_nodelay(true).unwrap();
                std::thread::spawn(move || {
                    from.bytes()
                        .map_while(Result::ok)
                        .enumerate()
                        .try_for_each(|(count, byte)| {
                            to.write_all(&fault(inward, count, byte).unwrap())
                        })
                        .ok();
                    to.shutdown(Shutdown::Both)
                });
            }
        });
        port
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.qemu.kill().and_then(|()| self.qemu.wait()).ok();
    }
}

/// Bytes of flash, and of static RAM, from the image's program headers.
pub fn footprint(image: &str) -> [u32; 2] {
    let elf = std::fs::read(image).unwrap();
    let word = |at: usize| u32::from_le_bytes(elf[at..at + 4].try_into().unwrap());
    let loaded = (0..usize::from(elf[44]))
        .map(|index| word(28) as usize + 32 * index)
        .filter(|&header| word(header) == 1);
    loaded.fold([0; 2], |[flash, ram], header| {
        [
            flash + word(header + 16),
            ram + if word(header + 8) >> 28 == 2 {
                word(header + 20)
            } else {
                0
            },
        ]
    })
}

#[test]
fn the_board_gives_exactly_the_routes_of_port_local_within_its_memory() {
    if lacks(&[Tool::Qemu]) {
        return;
    }
    let (board, scratch) = (Board::boot(&IMAGE), Scratch::new());
    let [city, small, globe, plain] = [
        "city-100.json",
        "small/dearer-path-meets-the-window.json",
        "small/latitude-and-longitude.json",
        "formats/prodhon.dat",
    ]
    .map(fixture);
    let ([problem, plan, state], morning) = (
        long_day(&scratch),
        ["city-25.json", "replan/plan.json", "replan/state.json"].map(fixture),
    );
    let jobs: [&[&str]; 7] = [
        &["solve", &city, "--iterations", "3000", "--seed", "7"],
        // Long enough for every stage of the search.
        &["solve", &morning[0], "--iterations", "12000"],
        &["solve", &small, "--iterations", "200"],
        &["solve", &globe, "--iterations", "200"],
        &["solve", &plain, "--iterations", "200"],
        &[
            "replan",
            &morning[0],
            &morning[1],
            &morning[2],
            "--iterations",
            "1000",
        ],
        &["replan", &problem, &plan, &state, "--iterations", "500"],
    ];
    let mut stack: u32 = 0;
    for job in jobs {
        let on = |port: &str| run(&[&["device"], job, &["--json", "--port", port]].concat());
        let (there, here) = (on(&board.port()).says(&["peak stack"]), on("local"));
        assert!(
            !orders(&there.json()).is_empty() && !there.err.contains("reset"),
            "{}",
            there.err
        );
        assert_eq!(there.out, here.out, "{job:?}");
        stack = stack.max(
            there
                .err
                .split("peak stack ")
                .nth(1)
                .unwrap()
                .split(' ')
                .next()
                .unwrap()
                .parse()
                .unwrap(),
        );
    }
    let [flash, statics] = footprint(&IMAGE);
    println!(
        "flash {flash} bytes; RAM {statics} static + {stack} stack = {}",
        statics + stack
    );
    // The linker sees to the flash and the statics, but knows nothing of the stack's peak.
    assert!(stack > 1_000, "the board did not measure its stack");
    assert!(
        statics + stack <= (128 - 4) << 10,
        "less than 4 KiB of RAM is left unused"
    );
}

#[test]
fn the_board_keeps_a_time_budget_and_outlasts_a_noisy_line() {
    if lacks(&[Tool::Qemu]) {
        return;
    }
    let (board, city) = (Board::boot(&IMAGE), fixture("city-25.json"));
    run(&[
        "device",
        "solve",
        &city,
        "--port",
        &board.port(),
        "--time-limit",
        "0.3",
    ])
    .exits(0)
    .says(&["25 of 25"]);
    assert_eq!(
        solve_on(&board.behind([noise(1), noise(2)]), &city)
            .exits(0)
            .out,
        solve_on("local", &city).out
    );
}

#[test]
fn after_a_panic_or_a_stack_overflow_the_board_resets_and_the_host_uploads_again() {
    if lacks(&[Tool::Qemu]) {
        return;
    }
    let (image, city) = (
        build("firmware/target/drill", &["--features", "drill"]),
        fixture("city-25.json"),
    );
    for trigger in [1, 2] {
        let board = Board::boot(&image);
        let fault = || -> Fault {
            Box::new(move |inward, count, byte| {
                Some(vec![if inward && count == 3000 {
                    trigger
                } else {
                    byte
                }])
            })
        };
        assert_eq!(
            solve_on(&board.behind([fault(), fault()]), &city)
                .exits(0)
                .says(&["the device reset"])
                .out,
            solve_on("local", &city).out
        );
    }
}

#[test]
fn emulate_builds_boots_connects_and_decodes_the_log() {
    if lacks(&[Tool::Qemu]) {
        return;
    }
    LazyLock::force(&EMULATOR);
    let mut emulate = Command::new(root().join("firmware/emulate"));
    emulate
        .env("GREENHAUL", env!("CARGO_BIN_EXE_greenhaul"))
        .args([
            "solve",
            &fixture("small/heavy-drop-first.json"),
            "--iterations",
            "50",
            "--log",
        ]);
    Ran::from(emulate.output().unwrap()).exits(0).says(&[
        "98.04",
        "is ready; reset by",
        "searching 2 clients",
    ]);
}
