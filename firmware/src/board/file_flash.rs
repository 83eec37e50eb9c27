//! Under QEMU, whose flash is read-only: the file that the semihosting command line names.
//! What lies past its end is erased.

use cortex_m_semihosting::{nr, syscall};
use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use stm32f4::stm32f405::FLASH;

const SECTOR: usize = 128 << 10;
const ERASED: u8 = 0xff;

pub struct Flash {
    /// `usize::MAX` if the file could not be opened.
    file: usize,
    len: usize,
}

impl Flash {
    #[inline(never)]
    pub fn new(_: FLASH) -> Self {
        let mut path = [0u8; 1024];
        let mut block = [path.as_mut_ptr() as usize, path.len() - 1];
        // SAFETY: each call gets the block of arguments that the semihosting specification asks for.
        unsafe {
            cortex_m_semihosting::syscall1(nr::GET_CMDLINE, block.as_mut_ptr() as usize);
            let file = syscall!(OPEN, block[0], nr::open::RW_BINARY, block[1]);
            Self {
                file,
                len: syscall!(FLEN, file),
            }
        }
    }

    fn seek(&mut self, offset: usize) -> Result<(), NorFlashErrorKind> {
        // SAFETY: as in `new`.
        succeeded(unsafe { syscall!(SEEK, self.file, offset) })
    }

    fn put(&mut self, offset: usize, bytes: &[u8]) -> Result<(), NorFlashErrorKind> {
        self.seek(offset)?;
        self.len = self.len.max(offset + bytes.len());
        // SAFETY: as in `new`.
        succeeded(unsafe { syscall!(WRITE, self.file, bytes.as_ptr(), bytes.len()) })
    }

    fn blank(&mut self, from: usize, to: usize) -> Result<(), NorFlashErrorKind> {
        static BLANK: [u8; 1024] = [ERASED; 1024];
        (from..to)
            .step_by(BLANK.len())
            .try_for_each(|offset| self.put(offset, &BLANK[..BLANK.len().min(to - offset)]))
    }
}

fn succeeded(answer: usize) -> Result<(), NorFlashErrorKind> {
    if answer == 0 {
        Ok(())
    } else {
        Err(NorFlashErrorKind::Other)
    }
}

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        bytes.fill(ERASED);
        self.seek(offset as usize)?;
        // SAFETY: as in `new`. It leaves what lies past the end of the file as it is.
        unsafe { syscall!(READ, self.file, bytes.as_mut_ptr(), bytes.len()) };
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
        self.blank(from as usize, self.len.min(to as usize))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        self.blank(self.len, offset as usize)?;
        self.put(offset as usize, bytes)
    }
}
