//! Height fields as bare rows: `.r16`, `.r32`, and float TIFF.

use super::{Band, Encoder};
use crate::math::{Size, quantise};
use std::fs::File;
use std::io::{self, Write};

/// Rows from the top, little-endian, after whatever header the format has.
pub struct Rows {
    file: File,
    /// The heights that 0 and 65535 stand for, or `None` to write floats.
    range: Option<[f32; 2]>,
}

impl Rows {
    pub fn new(file: File, range: Option<[f32; 2]>) -> Self {
        Self { file, range }
    }

    pub fn tiff(mut file: File, size: Size, description: &str) -> io::Result<Self> {
        file.write_all(&tiff_header(size, description))?;
        Ok(Self::new(file, None))
    }
}

impl Encoder for Rows {
    fn write(&mut self, band: &Band) -> io::Result<()> {
        let heights = band.heights()?.iter();
        match self.range {
            Some(range) => {
                let words: Vec<_> =
                    heights.map(|&height| quantise(range, height).to_le_bytes()).collect();
                self.file.write_all(words.as_flattened())
            }
            None => self.file.write_all(
                heights.map(|height| height.to_le_bytes()).collect::<Vec<_>>().as_flattened(),
            ),
        }
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}

/// Everything before the pixels of an uncompressed TIFF with one strip a row. Past 4 GiB it is
/// BigTIFF, whose counts and offsets are twice as wide.
fn tiff_header(size: Size, description: &str) -> Vec<u8> {
    const ASCII: u16 = 2;
    const SHORT: u16 = 3;
    const LONG: u16 = 4;
    const LONG8: u16 = 16;
    let (rows, row_bytes) = (u64::from(size.height), 4 * u64::from(size.width));
    let big = rows * (row_bytes + 8) + description.len() as u64 > (1 << 32) - 4096;
    let (word, offsets) = if big { (8, LONG8) } else { (4, LONG) };
    let words = |values: &mut dyn Iterator<Item = u64>| -> Vec<u8> {
        values.flat_map(|value| value.to_le_bytes().into_iter().take(word)).collect()
    };
    let one = |value: u64| words(&mut [value].into_iter());

    // The pixels start on a page boundary beyond anything that the header can need.
    let pixels = (512 + description.len() as u64 + 2 * rows * word as u64).next_multiple_of(4096);
    let text = [description.as_bytes(), b"\0"].concat();
    let entries = [
        (256, LONG, 1, one(size.width.into())),
        (257, LONG, 1, one(rows)),
        (258, SHORT, 1, one(32)), // bits a sample
        (259, SHORT, 1, one(1)),  // not compressed
        (262, SHORT, 1, one(1)),  // black is zero
        (270, ASCII, text.len() as u64, text),
        (273, offsets, rows, words(&mut (0..rows).map(|row| pixels + row * row_bytes))),
        (277, SHORT, 1, one(1)), // samples a pixel
        (278, LONG, 1, one(1)),  // rows a strip
        (279, offsets, rows, words(&mut (0..rows).map(|_| row_bytes))),
        (339, SHORT, 1, one(3)), // floats
    ];

    let mut header = match big {
        true => [&b"II\x2b\0\x08\0\0\0"[..], &one(16), &one(entries.len() as u64)].concat(),
        false => [&b"II\x2a\0"[..], &one(8), &(entries.len() as u16).to_le_bytes()].concat(),
    };
    let table_end = header.len() + entries.len() * (4 + 2 * word) + word;
    let mut spilled = Vec::new();
    for (tag, kind, count, mut value) in entries {
        if value.len() > word {
            let offset = one((table_end + spilled.len()) as u64);
            spilled.extend(std::mem::replace(&mut value, offset));
            spilled.resize(spilled.len().next_multiple_of(2), 0);
        }
        value.resize(word, 0);
        header.extend(
            [&u16::to_le_bytes(tag)[..], &kind.to_le_bytes(), &one(count), &value].concat(),
        );
    }
    header.extend([one(0), spilled].concat());
    header.resize(pixels as usize, 0);
    header
}
