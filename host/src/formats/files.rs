//! The one place where files are read, decoded and written.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, refuse};

pub(crate) const MOST_BYTES: u64 = 256 << 20;

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::environment(format!("cannot read {}: {error}", path.display()));
    let (file, stated): (Box<dyn Read>, u64) = if path == Path::new("-") {
        (Box::new(std::io::stdin()), 0)
    } else {
        let file = File::open(path).map_err(failed)?;
        let stated = file.metadata().map_err(failed)?.len();
        (Box::new(file), stated)
    };
    let mut bytes = Vec::with_capacity(stated.min(MOST_BYTES) as usize);
    if stated > MOST_BYTES
        || file
            .take(MOST_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(failed)? as u64
            > MOST_BYTES
    {
        refuse!(
            "{}: the file is larger than the limit of {} MiB",
            path.display(),
            MOST_BYTES >> 20
        );
    }
    Ok(bytes)
}

/// Files that are already in memory, by name: uploads, and standard input, which cannot be read twice.
pub(crate) type Preloaded = [(PathBuf, Vec<u8>)];

pub(crate) fn read_preloaded<'p>(path: &Path, preloaded: &'p Preloaded) -> Result<Cow<'p, [u8]>> {
    match preloaded.iter().find(|(name, _)| name == path) {
        Some((_, bytes)) => Ok(Cow::Borrowed(bytes)),
        None => read(path).map(Cow::Owned),
    }
}

/// What messages call a problem that was read from several files.
pub(crate) fn joint_name(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> String {
    let names = paths
        .into_iter()
        .map(|path| path.as_ref().display().to_string());
    names.collect::<Vec<_>>().join(" + ")
}

/// Text by its byte-order mark; else UTF-16 if it looks it, UTF-8 if it is, and Windows-1252 if not.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let zeros = |parity: usize| {
        bytes
            .iter()
            .take(256)
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let wide = bytes.len().min(256) / 4;
    let (encoding, mark) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None if zeros(1) > wide => (UTF_16LE, 0),
        None if zeros(0) > wide => (UTF_16BE, 0),
        None => (UTF_8, 0),
    };
    let (mut text, mut damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if damaged && encoding == UTF_8 && !bytes.contains(&0) {
        (text, damaged) = (legacy(&bytes[mark..])?.into(), false);
    }
    if damaged || text.contains('\0') {
        refuse!("this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
    }
    // Old DOS tools end a file with Ctrl-Z, and some editors add a second mark.
    let stray = |c| matches!(c, '\u{feff}' | '\u{1a}');
    Ok(if text.starts_with(stray) || text.ends_with(stray) {
        text.trim_matches(stray).to_owned().into()
    } else {
        text
    })
}

/// Keeps what is valid UTF-8, as files get pasted together, and reads the rest as Windows-1252.
fn legacy(bytes: &[u8]) -> Result<String> {
    // In Western languages few letters of a word are accented. In other code pages nearly all its bytes are high.
    let is_foreign = |word: &[u8]| {
        let high = word.iter().filter(|byte| !byte.is_ascii()).count();
        high >= 4 && 2 * high > word.len() && str::from_utf8(word).is_err()
    };
    let has_foreign = |line: &[u8]| line.split(|byte| b" \t,;\"".contains(byte)).any(is_foreign);
    if let Some(line) = bytes.split(|&byte| byte == b'\n').position(has_foreign) {
        refuse!(
            "line {}: this is in a code page other than Windows-1252, and would be garbled; save the file as UTF-8",
            line + 1
        );
    }
    Ok(bytes
        .utf8_chunks()
        .flat_map(|chunk| {
            [
                chunk.valid().into(),
                WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
            ]
        })
        .collect())
}

/// Fails before any work if an output cannot be written, or would replace an input or another output.
pub(crate) fn probe(outputs: &[&PathBuf], inputs: &[&PathBuf]) -> Result<()> {
    for (index, output) in outputs.iter().enumerate() {
        if !is_special(output)
            && inputs
                .iter()
                .chain(&outputs[..index])
                .any(|other| identity(other) == identity(output))
        {
            refuse!(
                "{} is named twice, and writing it would lose what is there; choose another name for the output",
                output.display()
            );
        }
        require_writable(output)?;
    }
    Ok(())
}

fn require_writable(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Err(unwritable(path, "it is a folder"));
    }
    if is_special(path) {
        Ok(())
    } else {
        scratch_beside(path).map(drop)
    }
}

/// Replaces the file whole or not at all.
/// A stream is appended to.
pub(crate) fn write(path: &Path, contents: &(impl AsRef<[u8]> + ?Sized)) -> Result<()> {
    let contents = contents.as_ref();
    if is_special(path) {
        let written = match descriptor(path) {
            Some(1) => std::io::stdout()
                .write_all(contents)
                .and_then(|()| std::io::stdout().flush()),
            Some(2) => std::io::stderr().write_all(contents),
            _ => File::options()
                .append(true)
                .open(path)
                .and_then(|mut file| file.write_all(contents)),
        };
        // A reader that has had enough is no failure.
        return written.or_else(|error| {
            if error.kind() == std::io::ErrorKind::BrokenPipe {
                Ok(())
            } else {
                Err(unwritable(path, error))
            }
        });
    }
    // Write through a link, not over it.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut scratch = scratch_beside(&target)?;
    scratch
        .write_all(contents)
        .map_err(|error| unwritable(path, error))?;
    if let Ok(old) = fs::metadata(&target) {
        scratch
            .as_file()
            .set_permissions(old.permissions())
            .map_err(|error| unwritable(path, error))?;
    }
    scratch
        .as_file()
        .sync_data()
        .map_err(|error| unwritable(path, error))?;
    scratch
        .persist(&target)
        .map(drop)
        .map_err(|error| unwritable(path, error.error))
}

/// The open file that a path stands for, such as 1 for `-` and `/dev/stdout`. It may be a redirected log.
fn descriptor(path: &Path) -> Option<u32> {
    const MOST_LINKS: usize = 8;
    let links = std::iter::successors(Some(path.to_owned()), |link| {
        Some(link.parent()?.join(fs::read_link(link).ok()?))
    });
    links
        .take(MOST_LINKS)
        .find_map(|link| match link.to_str()? {
            "-" | "/dev/stdout" => Some(1),
            "/dev/stderr" => Some(2),
            name => name
                .strip_prefix("/dev/fd/")
                .or(name.strip_prefix("/proc/self/fd/"))?
                .parse()
                .ok(),
        })
}

/// The same for all names of one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path)
        .or_else(|_| std::path::absolute(path))
        .unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn is_standard_output(path: &Path) -> bool {
    descriptor(path) == Some(1)
}

/// A stream, a pipe or a device, which must not be replaced.
fn is_special(path: &Path) -> bool {
    descriptor(path).is_some() || fs::metadata(path).is_ok_and(|file| !file.is_file())
}

fn scratch_beside(path: &Path) -> Result<tempfile::NamedTempFile> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(unwritable(
            path,
            format!("the folder {} does not exist; create it", folder.display()),
        ));
    }
    // Created like any other file, so that the user's umask applies.
    tempfile::Builder::new()
        .prefix(".greenhaul-")
        .make_in(folder, |name| File::create_new(name))
        .map_err(|error| unwritable(path, error.kind()))
}

fn unwritable(path: &Path, why: impl std::fmt::Display) -> Error {
    Error::environment(format!("cannot write {}: {why}", path.display()))
}
