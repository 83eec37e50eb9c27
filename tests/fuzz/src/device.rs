//! The device, on a line and a flash that are made from the input. Both get their checksums here,
//! as a fuzzer would never guess them.

use std::mem::MaybeUninit;

use crc::{CRC_32_ISO_HDLC, Crc};
use embedded_storage::nor_flash::{self as blocking, ErrorType, NorFlashErrorKind};
use embedded_storage_async::nor_flash as nonblocking;
use greenhaul_core::protocol::{self, Closed, Port, STORAGE_WORDS};
use sequential_storage::cache::Cache;
use sequential_storage::queue::{QueueConfig, QueueStorage};

const SECTOR: usize = 16 << 10;
const CAPACITY: usize = 4 * SECTOR;
/// How often the device finds no byte between two lines, and so may search.
const IDLE_POLLS: usize = 2;
/// What a gateway asks of a day that is in the flash.
const QUESTIONS: &[u8] = br#"{"v":1,"seq":1,"job":0,"cmd":{"day":"summary"}
{"v":1,"seq":2,"job":0,"cmd":{"day":{"show":1}}
{"v":1,"seq":3,"job":0,"cmd":{"day":{"log":0}}
{"v":1,"seq":4,"job":0,"cmd":{"day":{"event":{"at":50000,"kind":"clock"}}}"#;

type Outcome = Result<(), NorFlashErrorKind>;

struct Flash(Vec<u8>);

impl Flash {
    fn holding(bytes: &[u8]) -> Self {
        let mut image = bytes.to_vec();
        image.resize(CAPACITY, 0xff);
        Self(image)
    }

    fn span(&mut self, offset: u32, len: usize) -> Result<&mut [u8], NorFlashErrorKind> {
        self.0
            .get_mut(offset as usize..offset as usize + len)
            .ok_or(NorFlashErrorKind::OutOfBounds)
    }
}

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

/// The device takes a blocking flash, and the crate that stores its records an asynchronous one.
macro_rules! nor_flash {
    ($traits:ident $(, $asynchronous:tt)?) => {
        impl $traits::ReadNorFlash for Flash {
            const READ_SIZE: usize = 1;

            $($asynchronous)? fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Outcome {
                self.span(offset, bytes.len()).map(|span| bytes.copy_from_slice(span))
            }

            fn capacity(&self) -> usize {
                CAPACITY
            }
        }

        impl $traits::NorFlash for Flash {
            const WRITE_SIZE: usize = 4;
            const ERASE_SIZE: usize = SECTOR;

            $($asynchronous)? fn erase(&mut self, from: u32, to: u32) -> Outcome {
                self.span(from, (to - from) as usize).map(|span| span.fill(0xff))
            }

            $($asynchronous)? fn write(&mut self, offset: u32, bytes: &[u8]) -> Outcome {
                self.span(offset, bytes.len()).map(|span| span.iter_mut().zip(bytes).for_each(|(old, new)| *old &= new))
            }
        }
    };
}
nor_flash!(blocking);
nor_flash!(nonblocking, async);

struct Line {
    /// `None` is a moment without a byte.
    incoming: std::vec::IntoIter<Option<u8>>,
    micros: u64,
}

impl Port for Line {
    fn receive(&mut self, _: bool) -> Result<Option<u8>, Closed> {
        self.incoming.next().ok_or(Closed)
    }

    fn send(&mut self, bytes: &[u8]) {
        serde_json::from_slice::<serde_json::Value>(bytes).expect("a reply is JSON");
    }

    fn micros(&mut self) -> u64 {
        self.micros += 1_000;
        self.micros
    }
}

fn serve(lines: &[u8], flash: Flash) {
    let sealed = |body: &[u8]| {
        let closing = format!(
            ",\"crc\":\"{:08x}\"}}\n",
            Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(body)
        );
        [body, closing.as_bytes()]
            .concat()
            .into_iter()
            .map(Some)
            .chain([None; IDLE_POLLS])
    };
    let incoming: Vec<_> = lines
        .split(|&byte| byte == b'\n')
        .flat_map(sealed)
        .collect();
    let mut line = Line {
        incoming: incoming.into_iter(),
        micros: 0,
    };
    protocol::serve_truck(
        &mut line,
        flash,
        &mut vec![MaybeUninit::uninit(); STORAGE_WORDS],
    );
}

/// Requests without their checksums, one to a line.
pub fn line(bytes: &[u8]) {
    serve(bytes, Flash::holding(&[]));
}

/// Records, one to a line, if it begins as a record does. Otherwise the flash's own bytes.
pub fn flash(bytes: &[u8]) {
    if !bytes.starts_with(&[1]) {
        return serve(QUESTIONS, Flash::holding(bytes));
    }
    let mut ring = QueueStorage::new(
        Flash::holding(&[]),
        const { QueueConfig::new(0..CAPACITY as u32) },
        Cache::new_uncached(),
    );
    for record in bytes.split(|&byte| byte == b'\n') {
        embassy_futures::block_on(ring.push(record, true)).ok();
    }
    serve(QUESTIONS, ring.destroy().0);
}
