//! The independent watchdog, and the cause of the last reset.

use greenhaul_core::protocol::message::ResetCause;
use stm32f4::stm32f405::{IWDG, RCC};

use super::comes_about;

/// It bites after about 16 s, and after 11 s at the soonest. Erasing a sector stalls the processor for up to 4 s.
pub fn start(watchdog: &IWDG) {
    watchdog.kr().write(|w| w.key().start());
    watchdog.kr().write(|w| w.key().unlock());
    watchdog.pr().write(|w| w.pr().divide_by128());
    watchdog.rlr().write(|w| w.rl().set(0xfff));
    comes_about(|| watchdog.sr().read().bits() == 0);
    feed();
}

pub fn feed() {
    // SAFETY: this one write has no other effect, whoever else has the registers.
    unsafe { IWDG::steal() }.kr().write(|w| w.key().feed());
}

/// Clears the flags for the next time. A power-on sets those of the brown-out and the pin too.
pub fn reset_cause(rcc: &RCC) -> ResetCause {
    let flags = rcc.csr().read();
    rcc.csr().modify(|_, w| w.rmvf().set_bit());
    let causes = [
        (flags.wdgrstf().bit(), ResetCause::Watchdog),
        (flags.sftrstf().bit(), ResetCause::Software),
        (flags.porrstf().bit(), ResetCause::Power),
        (flags.borrstf().bit(), ResetCause::BrownOut),
        (flags.padrstf().bit(), ResetCause::Pin),
    ];
    causes
        .into_iter()
        .find_map(|(is_set, cause)| is_set.then_some(cause))
        .unwrap_or_default()
}
