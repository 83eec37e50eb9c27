//! The tabs of an .xlsx, .ods or .xls workbook.

mod ods;
mod xls;
mod xlsx;

use std::io::{self, Cursor, Read};

use quick_xml::events::{BytesStart, Event};

use super::cells::Tab;
use crate::error::{Error, Result, refuse};

const MOST_UNPACKED: u64 = 128 << 20;
const MOST_TABS: usize = 200;
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

const NO_VALUE: &str = "it has a formula with no saved value; open the file in a spreadsheet program and save it again";
const ERROR_VALUE: &str = "it shows an error; mend its formula";

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "cannot be read as an .xlsx, .ods or .xls workbook ({error}); save it again as .xlsx or CSV, without a password"
    ))
}

pub(crate) fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Tab>> {
    let read = || {
        if bytes.starts_with(COMPOUND_FILE) {
            return xls::read(bytes);
        }
        let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
        check_unpacked_size(&mut archive)?;
        match archive.index_for_name("content.xml") {
            Some(_) => ods::read(&part(&mut archive, "content.xml")?),
            None => xlsx::read(bytes, &mut archive),
        }
    };
    // calamine may panic on an index in a damaged file.
    std::panic::catch_unwind(read).unwrap_or_else(|_| Err(damaged("its contents are inconsistent")))
}

fn require_few_tabs(count: usize) -> Result<()> {
    if count > MOST_TABS {
        refuse!("it has more than the limit of {MOST_TABS} tabs; keep only those that are needed");
    }
    Ok(())
}

/// Refuses a zip bomb. It unpacks to measure, as the sizes that an archive states may be false.
fn check_unpacked_size(archive: &mut Archive) -> Result<()> {
    let mut left = MOST_UNPACKED;
    for index in 0..archive.len() {
        left -= io::copy(
            &mut archive.by_index(index).map_err(damaged)?.take(left),
            &mut io::sink(),
        )
        .map_err(damaged)?;
        if left == 0 {
            refuse!(
                "the workbook unpacks to more than the limit of {} MiB; save the sheet as CSV",
                MOST_UNPACKED >> 20
            );
        }
    }
    Ok(())
}

/// The text of the file in the archive whose path ends so, or nothing.
fn part(archive: &mut Archive, ending: &str) -> Result<String> {
    let ending = ending.to_lowercase();
    let index = archive.index_for_name(&ending).or_else(|| {
        (0..archive.len()).find(|&index| {
            archive.by_index_raw(index).is_ok_and(|file| {
                String::from_utf8_lossy(file.name_raw())
                    .to_lowercase()
                    .replace('\\', "/")
                    .ends_with(&ending)
            })
        })
    });
    let mut bytes = Vec::new();
    if let Some(index) = index {
        archive
            .by_index(index)
            .map_err(damaged)?
            .read_to_end(&mut bytes)
            .map_err(damaged)?;
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// By its name without a prefix.
fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element
        .attributes()
        .flatten()
        .find(|it| it.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

/// Gives the opening tag of each element of this name.
fn each_element(xml: &str, name: &str, mut take: impl FnMut(&BytesStart)) -> Result<()> {
    let mut reader = quick_xml::Reader::from_str(xml);
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(element) | Event::Empty(element)
                if element.local_name().as_ref() == name =>
            {
                take(&element)
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
