//! greenhaul for C: a truck's day in the caller's buffer, and the device protocol on the caller's board.
//!
//! Nothing is allocated and nothing unwinds. Every pointer must be null or valid, and every text must end with a 0.
#![no_std]
#![allow(
    clippy::missing_safety_doc,
    reason = "one rule holds for all, and stands above"
)]
#![allow(clippy::result_large_err, reason = "there is no heap to box into")]

mod board;
mod day;

use core::ffi::c_void;
use core::mem::MaybeUninit;

use greenhaul_core::protocol::message::Fault;

/// How a call went.
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum GhStatus {
    Ok,
    /// A pointer is null, or a value makes no sense.
    Invalid,
    /// The buffer is too small, or the day is past a limit.
    Limit,
    /// Something else must come first.
    Missing,
    /// The day needs a rule that the library lacks.
    Unsupported,
}

impl From<Fault> for GhStatus {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Limit => Self::Limit,
            Fault::Missing => Self::Missing,
            Fault::Unsupported => Self::Unsupported,
            _ => Self::Invalid,
        }
    }
}

/// The aligned words in a buffer, unless it is null.
unsafe fn words<'b>(buffer: *mut c_void, bytes: usize) -> Option<&'b mut [MaybeUninit<u64>]> {
    // SAFETY: the caller owns so many bytes there, and any bytes are valid as uninitialised words.
    (!buffer.is_null()).then(|| unsafe {
        core::slice::from_raw_parts_mut(buffer.cast::<MaybeUninit<u8>>(), bytes)
            .align_to_mut()
            .1
    })
}

/// No input leads here. If a fault in the library does, the program's `abort` ends it.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}
