//! A power cut at every write and every erase of a simulated flash.

use std::cell::Cell;
use std::collections::VecDeque;
use std::mem::MaybeUninit;

use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use greenhaul_core::protocol::{Closed, Port, frame, serve_truck};
use serde_json::{Value, json};

/// So small that a few days go round the ring.
const SECTOR: usize = 4096;

/// Programming only clears bits. The operation that the cut falls on is half done, and all later ones fail.
struct Flash<'f> {
    bytes: &'f mut [u8],
    operations_left: &'f Cell<i64>,
    erases: &'f Cell<u32>,
}

impl Flash<'_> {
    /// How much of an operation of this length is done.
    fn share(&self, len: usize) -> usize {
        match self.operations_left.replace(self.operations_left.get() - 1) {
            1.. => len,
            0 => len / 2,
            _ => 0,
        }
    }

    fn outcome(&self) -> Result<(), NorFlashErrorKind> {
        if self.operations_left.get() < 0 {
            Err(NorFlashErrorKind::Other)
        } else {
            Ok(())
        }
    }
}

impl ErrorType for Flash<'_> {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash<'_> {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        bytes.copy_from_slice(&self.bytes[offset as usize..][..bytes.len()]);
        self.outcome()
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl NorFlash for Flash<'_> {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = SECTOR;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        let len = self.share((to - from) as usize);
        self.bytes[from as usize..][..len].fill(0xff);
        self.erases.set(self.erases.get() + 1);
        self.outcome()
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        let len = self.share(bytes.len());
        self.bytes[offset as usize..]
            .iter_mut()
            .zip(&bytes[..len])
            .for_each(|(cell, byte)| *cell &= byte);
        self.outcome()
    }
}

/// A host that waits for each search, and hears nothing once the power has gone.
struct Host<'h> {
    bytes: VecDeque<u8>,
    replies: Vec<Value>,
    operations_left: &'h Cell<i64>,
}

impl Port for Host<'_> {
    fn receive(&mut self, wait: bool) -> Result<Option<u8>, Closed> {
        match (self.operations_left.get() < 0, wait) {
            (true, _) => Err(Closed),
            (_, true) => self.bytes.pop_front().map(Some).ok_or(Closed),
            _ => Ok(None),
        }
    }

    fn send(&mut self, bytes: &[u8]) {
        if self.operations_left.get() >= 0 {
            self.replies
                .push(serde_json::from_slice::<Value>(bytes).unwrap()["reply"].take());
        }
    }

    fn micros(&mut self) -> u64 {
        0
    }
}

/// Boots, sends the items, and returns their replies and the number of erases.
fn session(flash: &mut [u8], items: &[Value], operations: i64) -> (Vec<Value>, u32) {
    let (operations_left, erases) = (&Cell::new(operations), &Cell::new(0));
    let line = |item: &Value| {
        frame::encode(
            &json!({"v": 1, "seq": 1, "job": 7, "cmd": {"day": item}}),
            &mut [0; frame::LINE],
        )
        .unwrap()
        .to_vec()
    };
    let mut host = Host {
        bytes: items.iter().flat_map(line).collect(),
        replies: Vec::new(),
        operations_left,
    };
    serve_truck(
        &mut host,
        Flash {
            bytes: flash,
            operations_left,
            erases,
        },
        &mut vec![MaybeUninit::uninit(); 8000],
    );
    (host.replies.into_iter().skip(1).collect(), erases.get())
}

fn shown(flash: &mut [u8]) -> Vec<Value> {
    let questions: Vec<Value> = [json!("summary")]
        .into_iter()
        .chain((0..7).map(|site| json!({"show": site})))
        .collect();
    session(flash, &questions, i64::MAX).0
}

/// A day's load, and then its events, each with the items that it needs. No two days are alike.
fn steps(day: u32) -> Vec<Vec<Value>> {
    let site = |i: u32| json!({"site": {"i": i, "name": format!("s{i}"), "at": [i * 7 % 5 + day, i * 3 % 4], "delivery": i, "service": 60}});
    let head = [
        json!({"load": {"depots": 1, "stops": 5, "spare": 1, "kmh": 30, "iterations": 5}}),
        json!({"prices": {"per_km": 1}}),
        json!({"vehicle": {"kg": 100}}),
    ];
    let event = |at: u32, kind: &str, stop: &str, values: &[u32]| json!({"event": {"at": at, "kind": kind, "stop": stop, "values": values}});
    vec![
        head.into_iter()
            .chain((0..6).map(site))
            .chain([json!("commit")])
            .collect(),
        vec![event(10, "left", "", &[])],
        vec![event(900, "served", "s2", &[])],
        vec![event(1000, "delay", "", &[300])],
        vec![
            json!({"new_site": {"name": "new", "at": [9, 9], "pickup": 1}}),
            event(1400, "pickup", "new", &[]),
        ],
        vec![event(2000, "failed", "s1", &[])],
        vec![event(2100, "window", "s3", &[4000, 9000])],
        vec![event(2200, "position", "", &[4, 4])],
        vec![event(2300, "cancelled", "s4", &[])],
        vec![event(3000, "served", "s5", &[])],
        vec![event(9000, "returned", "", &[])],
    ]
}

#[test]
fn after_any_cut_the_day_is_the_one_before_or_after_that_step() {
    let (mut flash, mut cuts, mut erases) = (vec![0xff; 4 * SECTOR], 0, 0);
    for step in (0..12).flat_map(steps) {
        let (before, mut whole) = (shown(&mut flash), flash.clone());
        let (replies, erased) = session(&mut whole, &step, i64::MAX);
        assert_eq!(replies, vec![json!("ok"); step.len()]);
        let after = shown(&mut whole);
        assert_ne!(before, after);
        for operations in 0.. {
            let mut cut = flash.clone();
            let is_acknowledged = session(&mut cut, &step, operations).0.len() == step.len();
            if cut == whole {
                break;
            }
            let found = shown(&mut cut);
            assert!(
                found == after || (found == before && !is_acknowledged),
                "{found:?} after {operations} operations of {step:?}"
            );
            // The host sends it again, as it does when it has heard nothing.
            session(
                &mut cut,
                &step[if found == after { step.len() - 1 } else { 0 }..],
                i64::MAX,
            );
            assert_eq!(shown(&mut cut), after);
            cuts += 1;
        }
        (flash, erases) = (whole, erases + erased);
    }
    println!("{cuts} cuts, of which {erases} in an erase");
    assert!(erases >= 2, "the days do not go round the ring");
}
