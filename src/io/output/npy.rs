//! NumPy's `.npy`, version 1.0: raw values with the shape (height, width).

use super::encoder::{Encoder, Header, field_of};
use crate::raster::{Band, LightField, Size, Values};
use std::fs::File;
use std::io::{self, Write};

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";

pub struct Npy {
    file: File,
    /// The size, until the header has been written.
    unwritten: Option<Size>,
}

impl Npy {
    pub fn new(file: File, header: &Header) -> Self {
        Self { file, unwritten: Some(header.size) }
    }

    fn write_header(&mut self, kind: &str, Size { width, height }: Size) -> io::Result<()> {
        let order = if cfg!(target_endian = "little") { '<' } else { '>' };
        let text = format!(
            "{{'descr': '{order}{kind}', 'fortran_order': False, 'shape': ({height}, {width}), }}"
        );
        // The data starts on a multiple of 64 bytes.
        let before = MAGIC.len() + 2;
        let length = (before + text.len() + 1).next_multiple_of(64) - before;
        let padded = format!("{text:0$}\n", length - 1);
        self.file.write_all(&[MAGIC, &(length as u16).to_le_bytes(), padded.as_bytes()].concat())
    }
}

impl Encoder for Npy {
    fn write(&mut self, band: &Band) -> io::Result<()> {
        let (kind, bytes): (_, &[u8]) = match &field_of(band)?.values {
            Values::Heights(heights) => ("f4", bytemuck::cast_slice(heights)),
            Values::Hits(hits) | Values::Light(LightField { hits, .. }) => {
                ("u8", bytemuck::cast_slice(hits))
            }
            Values::Escape(escape) => ("u8", bytemuck::cast_slice(&escape.counts)),
        };
        if let Some(size) = self.unwritten.take() {
            self.write_header(kind, size)?;
        }
        self.file.write_all(bytes)
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}
