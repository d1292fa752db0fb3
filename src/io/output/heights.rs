//! Height fields as bare rows: `.r16`, `.r32`, and float TIFF.

use super::encoder::{Encoder, Header, heights_of};
use super::tiff;
use crate::raster::{Band, HeightScale, quantise};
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

    pub fn tiff(mut file: File, header: &Header, meaning: HeightScale) -> io::Result<Self> {
        tiff::start_heights(&mut file, header, meaning)?;
        Ok(Self::new(file, None))
    }
}

impl Encoder for Rows {
    fn write(&mut self, band: &Band) -> io::Result<()> {
        let heights = heights_of(band)?.iter();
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
