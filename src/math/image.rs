//! Finished pixels.

use super::Size;

/// A picture in sRGB with 16 bits a channel, row by row from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub(crate) size: Size,
    pub(crate) channels: usize,
    pub(crate) samples: Vec<u16>,
}

impl Image {
    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.size.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.size.height
    }

    /// The channels in a pixel: 3 for RGB, 4 for RGB with straight alpha.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The interleaved channels, from 0 to 65535.
    pub fn as_u16(&self) -> &[u16] {
        &self.samples
    }

    /// The interleaved channels, rounded to 8 bits.
    pub fn to_u8(&self) -> Vec<u8> {
        self.samples.iter().map(|&sample| ((u32::from(sample) + 128) / 257) as u8).collect()
    }

    /// Extends the image downwards by the band below it.
    pub(crate) fn append(&mut self, below: Self) {
        self.size.height += below.size.height;
        self.samples.extend(below.samples);
    }
}
