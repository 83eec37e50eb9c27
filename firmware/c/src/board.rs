//! The device protocol on a board that C drives.

use core::ffi::c_void;

use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use greenhaul_core::protocol::{self, Closed, Port};

use crate::{GhStatus, words};

/// The flash has four sectors of this size. It is written in aligned words of 4 bytes.
pub const GH_SECTOR_BYTES: usize = 131_072;
/// With so much memory, `gh_serve` takes the largest job and the largest day.
pub const GH_SERVE_BYTES: usize = 102_400;
const _: () = assert!(GH_SERVE_BYTES >= 8 * (protocol::STORAGE_WORDS + 1));
/// From `receive`: no byte has come.
pub const GH_NOTHING: i32 = -1;
/// From `receive`: none ever will, so `gh_serve` returns.
pub const GH_CLOSED: i32 = -2;

/// What the protocol needs of a board. Each function gets `context`, and those of the flash return whether they succeeded.
#[repr(C)]
pub struct GhBoard {
    pub context: *mut c_void,
    /// The next byte. With `wait`, it may sleep until something happens.
    pub receive: Option<unsafe extern "C" fn(context: *mut c_void, wait: bool) -> i32>,
    pub send: Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, len: usize)>,
    /// A clock that never goes back.
    pub micros: Option<unsafe extern "C" fn(context: *mut c_void) -> u64>,
    pub read: Option<
        unsafe extern "C" fn(context: *mut c_void, offset: u32, bytes: *mut u8, len: usize) -> bool,
    >,
    pub write: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            offset: u32,
            bytes: *const u8,
            len: usize,
        ) -> bool,
    >,
    /// Erases the sector that begins there.
    pub erase: Option<unsafe extern "C" fn(context: *mut c_void, offset: u32) -> bool>,
}

// SAFETY, for every call of the board's functions below: the caller of `gh_serve` has vouched for them.
impl Port for &GhBoard {
    fn receive(&mut self, wait: bool) -> Result<Option<u8>, Closed> {
        match self
            .receive
            .map_or(GH_CLOSED, |receive| unsafe { receive(self.context, wait) })
        {
            GH_CLOSED => Err(Closed),
            GH_NOTHING => Ok(None),
            byte => Ok(u8::try_from(byte).ok()),
        }
    }

    fn send(&mut self, bytes: &[u8]) {
        if let Some(send) = self.send {
            unsafe { send(self.context, bytes.as_ptr(), bytes.len()) }
        }
    }

    fn micros(&mut self) -> u64 {
        self.micros
            .map_or(0, |micros| unsafe { micros(self.context) })
    }
}

fn outcome(succeeded: Option<bool>) -> Result<(), NorFlashErrorKind> {
    if succeeded == Some(true) {
        Ok(())
    } else {
        Err(NorFlashErrorKind::Other)
    }
}

impl ErrorType for &GhBoard {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for &GhBoard {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        outcome(
            self.read
                .map(|read| unsafe { read(self.context, offset, bytes.as_mut_ptr(), bytes.len()) }),
        )
    }

    fn capacity(&self) -> usize {
        4 * GH_SECTOR_BYTES
    }
}

impl NorFlash for &GhBoard {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = GH_SECTOR_BYTES;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        (from..to).step_by(GH_SECTOR_BYTES).try_for_each(|offset| {
            outcome(
                self.erase
                    .map(|erase| unsafe { erase(self.context, offset) }),
            )
        })
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        outcome(
            self.write
                .map(|write| unsafe { write(self.context, offset, bytes.as_ptr(), bytes.len()) }),
        )
    }
}

/// Answers the device protocol until `receive` says that the line is closed. A board without flash
/// may leave those three functions null, and then takes only jobs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gh_serve(
    board: *const GhBoard,
    buffer: *mut c_void,
    bytes: usize,
) -> GhStatus {
    // SAFETY: the caller's rule.
    match unsafe { (board.as_ref(), words(buffer, bytes)) } {
        (
            Some(
                board @ GhBoard {
                    receive: Some(_),
                    send: Some(_),
                    micros: Some(_),
                    ..
                },
            ),
            Some(memory),
        ) => {
            protocol::serve_truck(&mut { board }, board, memory);
            GhStatus::Ok
        }
        _ => GhStatus::Invalid,
    }
}
