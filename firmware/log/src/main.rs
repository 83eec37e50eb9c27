//! Turns the defmt frames on standard input into text, with the strings of the image that is named.

use std::error::Error;
use std::io::Read;

use defmt_decoder::{DecodeError, Table};

fn main() -> Result<(), Box<dyn Error>> {
    let image = std::fs::read(std::env::args().nth(1).ok_or("name the firmware image")?)?;
    let table = Table::parse(&image)?.ok_or("the image has no defmt strings")?;
    let (mut decoder, mut frames) = (table.new_stream_decoder(), Vec::new());
    std::io::stdin().read_to_end(&mut frames)?;
    decoder.received(&frames);
    loop {
        match decoder.decode() {
            Ok(frame) => println!("board: {}", frame.display(false)),
            Err(DecodeError::UnexpectedEof) => return Ok(()),
            Err(DecodeError::Malformed) => return Err("the log is damaged".into()),
        }
    }
}
