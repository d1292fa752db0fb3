//! Finished pixels.

use super::Size;
use super::simd::{clamp, round_to_int};

/// From 0 at the low end of a range to 65535 at the high end.
#[inline(always)]
pub fn quantise([low, high]: [f32; 2], value: f32) -> u16 {
    round_to_int(clamp((value - low) / (high - low), 0.0, 1.0) * 65535.0) as u16
}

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

    /// The channels in a pixel: 1 for grey heights, 3 for RGB, 4 for RGB with straight alpha.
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
