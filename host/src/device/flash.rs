//! The flash of `--port local`: a file like the emulator's, or only memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

use crate::error::{Error, Result, refuse};

const SECTOR: usize = 128 << 10;
const CAPACITY: usize = 4 * SECTOR;
const ERASED: u8 = 0xff;

/// What lies past the end of the file is erased.
pub(super) struct FileFlash {
    bytes: Vec<u8>,
    file: Option<File>,
}

/// A flash file is empty, or begins with a sector's mark: a word that is erased or 0.
fn require_flash(path: &Path, bytes: &[u8]) -> Result<()> {
    if bytes.len() > CAPACITY || bytes.iter().take(4).any(|byte| ![0, ERASED].contains(byte)) {
        refuse!(
            "--flash {} holds something else than a device's flash; name a new file",
            path.display()
        );
    }
    Ok(())
}

impl FileFlash {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let (mut bytes, mut opened) = (Vec::new(), None);
        if let Some(path) = path {
            let failed =
                |error| Error::environment(format!("cannot open {}: {error}", path.display()));
            let file = File::options()
                .read(true)
                .write(true)
                .create(true)
                .truncate(false)
                .open(path)
                .map_err(failed)?;
            (&file)
                .take(CAPACITY as u64 + 1)
                .read_to_end(&mut bytes)
                .map_err(failed)?;
            require_flash(path, &bytes)?;
            opened = Some(file);
        }
        Ok(Self {
            bytes,
            file: opened,
        })
    }

    fn put(&mut self, offset: usize, bytes: &[u8]) -> std::result::Result<(), NorFlashErrorKind> {
        let (from, end) = (offset.min(self.bytes.len()), offset + bytes.len());
        self.bytes.resize(self.bytes.len().max(end), ERASED);
        self.bytes[offset..end].copy_from_slice(bytes);
        let save = |file: &mut File| -> io::Result<()> {
            file.seek(SeekFrom::Start(from as u64))?;
            file.write_all(&self.bytes[from..end])
        };
        self.file
            .as_mut()
            .map_or(Ok(()), save)
            .map_err(|_| NorFlashErrorKind::Other)
    }
}

impl ErrorType for FileFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for FileFlash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> std::result::Result<(), Self::Error> {
        for (index, byte) in (offset as usize..).zip(bytes) {
            *byte = self.bytes.get(index).copied().unwrap_or(ERASED);
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        CAPACITY
    }
}

impl NorFlash for FileFlash {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = SECTOR;

    fn erase(&mut self, from: u32, to: u32) -> std::result::Result<(), Self::Error> {
        self.put(from as usize, &vec![ERASED; (to - from) as usize])
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> std::result::Result<(), Self::Error> {
        self.put(offset as usize, bytes)
    }
}
