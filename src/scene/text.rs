//! The one way in for every text file.

use crate::error::{Error, Result};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Room for four coordinates of the most digits allowed, in UTF-16.
pub const MAX_FILE_BYTES: usize = 32 << 20;

/// A file that cannot be read is bad input, as a retry will not help.
pub fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot read it: {error}"))
}

pub fn read_text(path: &Path) -> Result<String> {
    read_rest(File::open(path).map_err(unreadable)?)
}

pub fn read_bytes(path: &Path, most: usize) -> Result<Vec<u8>> {
    read_up_to(File::open(path).map_err(unreadable)?, most)
}

fn read_up_to(reader: impl Read, most: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(most as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > most {
        return Err(Error::input(format!("it is larger than the limit of {} MiB", most >> 20)));
    }
    Ok(bytes)
}

/// Reads to the end, and gives text with `\n` line ends.
pub fn read_rest(reader: impl Read) -> Result<String> {
    let bytes = read_up_to(reader, MAX_FILE_BYTES)?;
    let text = decode(&bytes);
    // DOS marks the end of a file with Ctrl-Z.
    let text = text.split('\u{1a}').next().unwrap_or_default().trim_end_matches('\0');
    if text.contains('\0') {
        return Err(Error::input("it is not a text file"));
    }
    let text = text.trim_start_matches('\u{feff}').replace('\u{a0}', " ");
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// UTF-16 with or without a byte-order mark, UTF-8, or else Windows-1252.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        String::from_utf16_lossy(&units)
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => utf16(u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => bytes.iter().map(|&byte| windows_1252(byte)).collect(),
        },
    }
}

fn windows_1252(byte: u8) -> char {
    /// Where it differs from Latin-1, from 0x80 on.
    const HIGH: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    byte.checked_sub(0x80).and_then(|index| HIGH.chars().nth(index.into())).unwrap_or(byte.into())
}
