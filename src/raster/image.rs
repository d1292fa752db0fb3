//! Finished pixels.

use super::rect::Size;
use crate::error::{Error, Result};
use crate::numeric::float::{clamp, round_to_int};
use bytemuck::{Pod, cast_slice};
use std::ops::Range;

/// From 0 at the low end of a range to 65535 at the high end.
#[inline(always)]
pub fn quantise([low, high]: [f32; 2], value: f32) -> u16 {
    round_to_int(clamp((value - low) / (high - low), 0.0, 1.0) * 65535.0) as u16
}

/// An 8-bit sample at 16 bits.
#[inline(always)]
pub const fn from_byte(byte: u8) -> u16 {
    byte as u16 * 257
}

/// A 16-bit sample rounded to 8 bits.
#[inline(always)]
pub fn to_byte(sample: u16) -> u8 {
    // Dividing by 257, in a form that stays within 16 bits.
    let raised = sample.saturating_add(128);
    ((raised - (raised >> 8)) >> 8) as u8
}

/// From pixels of four channels and 8 or 16 bits, as kernels leave them, to 3 or 4 samples each.
pub fn unpack_pixels(words: &[u32], bits: u8, channels: usize, samples: &mut [u16]) {
    fn unpack<T: Pod, const N: usize>(
        words: &[u32],
        samples: &mut [u16],
        widen: impl Fn(T) -> u16,
    ) {
        let pixels = samples.as_chunks_mut::<N>().0.iter_mut().zip(cast_slice::<_, [T; 4]>(words));
        pixels.for_each(|(to, from)| *to = std::array::from_fn(|k| widen(from[k])));
    }
    match (bits, channels) {
        (8, 3) => unpack::<u8, 3>(words, samples, from_byte),
        (8, _) => unpack::<u8, 4>(words, samples, from_byte),
        (_, 3) => unpack::<u16, 3>(words, samples, |level| level),
        _ => unpack::<u16, 4>(words, samples, |level| level),
    }
}

/// A picture in sRGB with 16 bits a channel, row by row from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub(crate) size: Size,
    pub(crate) channels: usize,
    pub(crate) samples: Vec<u16>,
}

impl Image {
    /// From interleaved 8-bit channels, row by row from the top: 1 for grey, 3 for RGB or 4 for RGBA.
    pub fn from_u8(width: u32, height: u32, channels: usize, samples: &[u8]) -> Result<Self> {
        let size = Size::new(width, height);
        if !matches!(channels, 1 | 3 | 4) {
            return Err(Error::input(format!("an image has 1, 3 or 4 channels, not {channels}")));
        } else if samples.is_empty()
            || size.rect().area().checked_mul(channels) != Some(samples.len())
        {
            let count = samples.len();
            return Err(Error::input(format!(
                "{count} samples do not make {width}x{height} pixels of {channels} channels"
            )));
        }
        Ok(Self { size, channels, samples: samples.iter().copied().map(from_byte).collect() })
    }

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
        self.samples.iter().map(|&sample| to_byte(sample)).collect()
    }

    /// The peak signal-to-noise ratio in decibels, over all channels at 8 bits; `None` if the two are equal.
    #[cfg(feature = "cli")]
    pub(crate) fn psnr(&self, other: &Self) -> Option<f64> {
        let difference = |(&a, &b): (&u16, &u16)| u64::from(to_byte(a).abs_diff(to_byte(b)));
        let error: u64 =
            self.samples.iter().zip(&other.samples).map(|pair| difference(pair).pow(2)).sum();
        (error > 0)
            .then(|| 10.0 * libm::log10(255.0 * 255.0 * self.samples.len() as f64 / error as f64))
    }

    /// Appends some rows at 8 or 16 bits a sample; `order` gives the bytes of the latter.
    pub(crate) fn append_bytes(
        &self,
        rows: Range<u32>,
        bits: u8,
        order: impl Fn(u16) -> [u8; 2],
        bytes: &mut Vec<u8>,
    ) {
        let row = self.size.width as usize * self.channels;
        let samples = self.samples[rows.start as usize * row..rows.end as usize * row].iter();
        match bits {
            8 => bytes.extend(samples.map(|&sample| to_byte(sample))),
            _ => bytes.extend(samples.flat_map(|&sample| order(sample))),
        }
    }

    /// Extends the image downwards by the band below it.
    pub(crate) fn append(&mut self, below: Self) {
        self.size.height += below.size.height;
        self.samples.extend(below.samples);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn samples_round_to_the_nearest_byte() {
        for sample in 0..=u16::MAX {
            assert_eq!(f64::from(super::to_byte(sample)), (f64::from(sample) / 257.0).round());
        }
    }
}
