//! greenhaul on a microcontroller: the core's protocol on a UART.
#![no_std]
#![no_main]

mod board;

use core::mem::MaybeUninit;

#[cfg(not(feature = "emulator"))]
use defmt_rtt as _;
#[cfg(feature = "emulator")]
use defmt_semihosting as _;
use greenhaul_core::protocol::{self, Port, STORAGE_WORDS};

#[cortex_m_rt::entry]
fn main() -> ! {
    // The entry macro turns this into a safe `&'static mut`.
    static mut STORAGE: [MaybeUninit<u64>; STORAGE_WORDS] = [MaybeUninit::uninit(); STORAGE_WORDS];

    let (mut board, flash) = board::Board::start();
    defmt::info!(
        "greenhaul {=str} is ready; reset by {}",
        env!("CARGO_PKG_VERSION"),
        board.reset_cause()
    );
    protocol::serve_truck(&mut board, flash, STORAGE);
    board::reset()
}

/// The truck's day is in the flash. The host sees that a job is gone, and uploads it again.
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    if let Some(place) = info.location() {
        defmt::error!("panic at {=str}:{=u32}", place.file(), place.line());
    }
    board::reset()
}
