//! The upper half of the chip's flash: sectors 8 to 11, of 128 KiB each.

use embedded_storage::nor_flash::{
    ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash, check_erase, check_read, check_write,
};
use stm32f4::stm32f405::FLASH;

use super::watchdog;

const BASE: usize = 0x0808_0000;
const FIRST_SECTOR: u8 = 8;
const SECTOR: usize = 128 << 10;
const KEYS: [u32; 2] = [0x4567_0123, 0xcdef_89ab];
/// The flags of the status register that tell of a failure.
const ERRORS: u32 = 0xf2;

pub struct Flash(FLASH);

impl Flash {
    pub fn new(registers: FLASH) -> Self {
        Self(registers)
    }

    /// Unlocks the flash for one operation, and waits for its end.
    fn operate(&mut self, start: impl FnOnce(&FLASH)) -> Result<(), NorFlashErrorKind> {
        watchdog::feed();
        if self.0.cr().read().lock().bit_is_set() {
            for key in KEYS {
                self.0.keyr().write(|w| w.key().set(key));
            }
        }
        // SAFETY: writing ones to these flags clears them.
        self.0.sr().write(|w| unsafe { w.bits(ERRORS) });
        start(&self.0);
        cortex_m::asm::dsb();
        while self.0.sr().read().bsy().bit_is_set() {}
        self.0.cr().write(|w| w.lock().set_bit());
        if self.0.sr().read().bits() & ERRORS == 0 {
            Ok(())
        } else {
            Err(NorFlashErrorKind::Other)
        }
    }
}

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        check_read(self, offset, bytes.len())?;
        for (address, byte) in (BASE + offset as usize..).zip(bytes) {
            // SAFETY: the address lies in the four sectors, which `memory.x` keeps the program out of.
            *byte = unsafe { (address as *const u8).read_volatile() };
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        4 * SECTOR
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = SECTOR;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        check_erase(self, from, to)?;
        (from as usize / SECTOR..to as usize / SECTOR).try_for_each(|sector| {
            self.operate(|flash| {
                // SAFETY: the sector is one of the four.
                flash.cr().write(|w| unsafe {
                    w.lock()
                        .clear_bit()
                        .psize()
                        .psize32()
                        .ser()
                        .set_bit()
                        .snb()
                        .bits(FIRST_SECTOR + sector as u8)
                });
                flash.cr().modify(|_, w| w.strt().set_bit());
            })
        })
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        check_write(self, offset, bytes.len())?;
        for (address, &word) in (BASE + offset as usize..)
            .step_by(4)
            .zip(bytes.as_chunks::<4>().0)
        {
            self.operate(|flash| {
                flash
                    .cr()
                    .write(|w| w.lock().clear_bit().psize().psize32().pg().set_bit());
                // SAFETY: as for `read`, and the address is aligned.
                unsafe { (address as *mut u32).write_volatile(u32::from_le_bytes(word)) };
            })?;
        }
        Ok(())
    }
}
