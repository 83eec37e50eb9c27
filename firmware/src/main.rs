//! greenhaul on a microcontroller: the core's protocol on a UART.
#![no_std]
#![no_main]

mod board;

use defmt_rtt as _;
use greenhaul_core::protocol::{self, STORAGE_WORDS};

#[cortex_m_rt::entry]
fn main() -> ! {
    // The entry macro turns this into a safe `&'static mut`.
    static mut STORAGE: [u64; STORAGE_WORDS] = [0; STORAGE_WORDS];

    let mut board = board::Board::start();
    defmt::info!("greenhaul {=str} is ready", env!("CARGO_PKG_VERSION"));
    protocol::serve(&mut board, STORAGE);
    board::reset()
}

/// The host sees that its job is gone, and uploads it again.
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    if let Some(place) = info.location() {
        defmt::error!("panic at {=str}:{=u32}", place.file(), place.line());
    }
    board::reset()
}
