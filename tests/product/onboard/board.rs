//! A truck's day on the emulated board.

use serde_json::json;

use super::days::next_event;
use super::{Truck, busy_day, day_of, solved};
use crate::firmware::{Board, EMULATOR, footprint};
use crate::support::*;
use crate::tools::{Tool, lacks};

fn on(board: &Board) -> Truck {
    Truck(vec!["--port".into(), board.port()])
}

#[test]
fn the_board_has_the_days_of_port_local_through_power_cuts_and_within_its_memory() {
    if lacks(&[Tool::Qemu]) {
        return;
    }
    let mut stack = 0;
    for (stops, has_matrix) in [(60, false), (50, true)] {
        let (scratch, given, mut dice) =
            (Scratch::new(), busy_day(stops, has_matrix), Dice::new(3));
        let (plan, flash, local) = (
            solved(&given),
            scratch.path("board"),
            Truck::local(&scratch.path("local")),
        );
        let mut board = Board::with_flash(&flash);
        for truck in [&local, &on(&board)] {
            truck.load(&scratch, &given, &plan);
        }
        let mut day = local.show();
        for number in 0..9 {
            let event = next_event(&mut dice, &given, &day, true).unwrap();
            let before = std::mem::replace(&mut day, day_of(local.tell(&event)));
            if number % 4 == 1 {
                // The power goes once the event is in the flash, as a rule while the board is searching.
                let size = || std::fs::metadata(&flash).unwrap().len();
                let (old, port) = (size(), board.port());
                let mut sender = command(&["device", "event", &event.to_string(), "--port", &port])
                    .stderr(std::process::Stdio::null())
                    .stdout(std::process::Stdio::null())
                    .spawn()
                    .unwrap();
                eventually(|| size() > old);
                drop(board);
                sender.wait().unwrap();
                board = Board::with_flash(&flash);
                assert!([&before, &day].contains(&&on(&board).show()));
            }
            assert_eq!(day_of(on(&board).tell(&event)), day, "after {event}");
        }
        assert_eq!(
            on(&board).device(&["state"]).out,
            local.device(&["state"]).out
        );
        on(&board).tell(&json!({"at": number(&day["now_s"]) + 1.0}));
        let job = on(&board)
            .device(&[
                "solve",
                &fixture("small/heavy-drop-first.json"),
                "--iterations",
                "1",
            ])
            .exits(0);
        stack = stack.max(
            job.err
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
    let [flash, statics] = footprint(&EMULATOR);
    println!("flash {flash} bytes; RAM {statics} static + {stack} stack");
    assert!(
        statics + stack <= (128 - 4) << 10,
        "less than 4 KiB of RAM is left unused"
    );
}
