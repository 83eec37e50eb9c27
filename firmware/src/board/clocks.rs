//! 168 MHz from the crystal. The internal oscillator is the fallback, as it drifts with the
//! temperature by about all that a UART tolerates.

use stm32f4::stm32f405::{FLASH, RCC};

use super::comes_about;

pub const CORE_HZ: u32 = 168_000_000;
/// Change this for a board with another crystal.
const CRYSTAL_MHZ: u8 = 8;
const INTERNAL_MHZ: u8 = 16;

pub fn start(rcc: &RCC, flash: &FLASH) {
    rcc.cr().modify(|_, w| w.hseon().set_bit());
    let has_crystal = comes_about(|| rcc.cr().read().hserdy().bit_is_set());
    // If the crystal fails later, the clock security system interrupts, and the board starts again without it.
    rcc.cr()
        .modify(|_, w| w.hseon().bit(has_crystal).csson().bit(has_crystal));
    if !has_crystal {
        defmt::warn!("the crystal does not start; using the internal oscillator");
    }
    let source_mhz = if has_crystal {
        CRYSTAL_MHZ
    } else {
        INTERNAL_MHZ
    };
    // SAFETY: 1 MHz × 336 / 2 is within the ranges of reference manual RM0090.
    rcc.pllcfgr().modify(|_, w| unsafe {
        w.pllsrc()
            .bit(has_crystal)
            .pllm()
            .bits(source_mhz)
            .plln()
            .bits(336)
            .pllp()
            .div2()
            .pllq()
            .bits(7)
    });
    rcc.cr().modify(|_, w| w.pllon().set_bit());
    comes_about(|| rcc.cr().read().pllrdy().bit_is_set());
    // The data cache stays off, as it would keep what an erase has removed.
    flash
        .acr()
        .write(|w| w.latency().ws5().prften().set_bit().icen().set_bit());
    rcc.cfgr().modify(|_, w| w.ppre1().div4().ppre2().div2());
    // The prescalers take up to 16 cycles to settle.
    cortex_m::asm::delay(16);
    rcc.cfgr().modify(|_, w| w.sw().pll());
    comes_about(|| rcc.cfgr().read().sws().is_pll());
}
