//! Colours for histograms: brightness from the logarithm of the density, hue from the maps taken.

use crate::cancel::CancelToken;
use crate::colour::{Colour, Palette, Ramp};
use crate::error::Result;
use crate::numeric::float::{clamp, exp2, log2};
use crate::raster::srgb::encode;
use crate::raster::{Histogram, Image, Rect, quantise};
use rayon::prelude::*;

/// The ratio of densities over which the logarithm, not the density itself, sets the brightness,
/// for each unit of contrast.
const DYNAMIC_RANGE: f32 = 6.0;

/// The gamma at which the logarithm is shown as linear light.
pub const NEUTRAL_GAMMA: f64 = 2.2;

#[derive(Clone, Debug, PartialEq)]
pub struct DensityStyle {
    pub gamma: f64,
    /// `None` is transparent.
    pub background: Option<Colour>,
    /// The width of a point in pixels; `None` widens points when there are few.
    pub dot_size: Option<u32>,
}

impl Default for DensityStyle {
    fn default() -> Self {
        Self { gamma: NEUTRAL_GAMMA, background: Some(Colour::hex(0)), dot_size: None }
    }
}

/// What a histogram's bins mean.
#[derive(Clone, Copy)]
pub struct Exposure {
    /// The hits at which a bin is fully bright.
    pub bright_hits: f64,
    /// How many times denser that is than a typical bin.
    pub contrast: f32,
    /// The mean colours that the two ends of the palette stand for.
    pub colours: [f32; 2],
    /// Bins along a pixel's side.
    pub subdivision: u32,
    /// The width of a point in bins.
    pub dot_size: u32,
}

pub struct DensityPainter {
    pub(super) ramp: Ramp,
    exposure: Exposure,
    pub(super) bright_hits: f32,
    /// The ratio of densities that is shown, and log2 of 1 + that.
    pub(super) range: [f32; 2],
    /// The mean colour at the middle of the palette, and the span of those from end to end.
    pub(super) colours: [f32; 2],
    pub(super) exponent: f32,
    pub(super) background: Option<[f32; 3]>,
    pub(super) on_light: bool,
}

impl DensityPainter {
    pub fn new(style: &DensityStyle, palette: &Palette, exposure: Exposure) -> Self {
        let palette = palette.standing_out_from(style.background);
        let (range, [first, last]) = (DYNAMIC_RANGE * exposure.contrast, exposure.colours);
        Self {
            ramp: Ramp::new(&palette),
            exposure,
            bright_hits: exposure.bright_hits.max(1.0) as f32,
            range: [range, log2(1.0 + range)],
            colours: [(first + last) / 2.0, (last - first).max(1.0)],
            exponent: (NEUTRAL_GAMMA / style.gamma) as f32,
            background: style.background.map(Colour::linear),
            on_light: style.background.is_some_and(|colour| colour.oklab()[0] > 0.7),
        }
    }

    /// Pixels around a rectangle whose points can reach into it.
    pub fn halo(&self) -> u32 {
        (self.exposure.dot_size / 2).div_ceil(self.exposure.subdivision)
    }

    /// Paints the pixels at `rect` within a histogram. `underlay` is a share of another colour for
    /// each bin, to mix with the palette's.
    pub fn paint(
        &self,
        histogram: &Histogram,
        rect: Rect,
        underlay: Option<(f32, &[[f32; 3]])>,
        cancel: &CancelToken,
    ) -> Result<Image> {
        let widened = (self.exposure.dot_size > 1)
            .then(|| widen(histogram, self.exposure.dot_size, cancel))
            .transpose()?;
        let histogram = widened.as_ref().unwrap_or(histogram);
        let (cells, channels) =
            (self.exposure.subdivision, if self.background.is_some() { 3 } else { 4 });
        let mut samples = vec![0; rect.area() * channels];
        let blank = self.finish([0.0; 4]);
        samples.par_chunks_mut(rect.width as usize * channels).enumerate().try_for_each(
            |(row, samples)| -> Result<()> {
                cancel.check()?;
                // Red, green and blue times coverage, and the coverage.
                let mut sums = vec![[0.0; 4]; rect.width as usize];
                for y in (0..cells).map(|down| (rect.y + row as u32) * cells + down) {
                    let first = histogram.size.rect().index_of(rect.x * cells, y);
                    let bins = &histogram.bins[first..][..(rect.width * cells) as usize];
                    for (x, bin) in bins.iter().enumerate().filter(|(_, bin)| bin[0] > 0) {
                        let (mut colour, coverage) = self.shade(*bin);
                        if let Some((share, other)) = underlay {
                            (0..3).for_each(|k| {
                                colour[k] += share * (other[first + x][k] - colour[k])
                            });
                        }
                        let sum = &mut sums[x / cells as usize];
                        *sum = [0, 1, 2, 3]
                            .map(|k| sum[k] + colour[k] * coverage / (cells * cells) as f32);
                    }
                }
                for (pixel, sum) in samples.chunks_mut(channels).zip(sums) {
                    let values = if sum[3] > 0.0 { self.finish(sum) } else { blank };
                    pixel.iter_mut().zip(values).for_each(|(sample, value)| *sample = value);
                }
                Ok(())
            },
        )?;
        Ok(Image { size: rect.size(), channels, samples })
    }

    /// A bin's colour, with 1 as its fourth part, and how much of the background it covers.
    fn shade(&self, [hits, colours]: [u64; 2]) -> ([f32; 4], f32) {
        let (hits, [range, log_range], [middle, span]) = (hits as f32, self.range, self.colours);
        let level = clamp(log2(1.0 + range * (hits / self.bright_hits)) / log_range, 1e-9, 1.0);
        let along = 0.5 + (colours as f32 / hits - middle) / span;
        let [r, g, b] = self.ramp.at(along);
        let coverage = exp2(clamp(log2(level) * self.exponent, -60.0, 0.0));
        // A little light shows plainly on black, but it takes much ink to darken white.
        let clear = 1.0 - coverage;
        ([r, g, b, 1.0], if self.on_light { 1.0 - clear * clear * clear } else { coverage })
    }

    fn finish(&self, [r, g, b, coverage]: [f32; 4]) -> [u16; 4] {
        let light = match self.background {
            Some(back) => [0, 1, 2].map(|k| [r, g, b][k] + back[k] * (1.0 - coverage)),
            None => [r, g, b].map(|channel| channel / coverage.max(1e-30)),
        };
        let [r, g, b] = light.map(encode);
        [r, g, b, quantise([0.0, 1.0], coverage)]
    }
}

/// Spreads every hit over a disc `width` bins across.
fn widen(histogram: &Histogram, width: u32, cancel: &CancelToken) -> Result<Histogram> {
    let (rect, mut widened) = (histogram.size.rect(), Histogram::new(histogram.size));
    let from_centre = |step: u32| (2 * step + 1).abs_diff(width).pow(2);
    let square = (0..width).flat_map(|y| (0..width).map(move |x| (x, y)));
    let disc: Vec<_> =
        square.filter(|&(x, y)| from_centre(x) + from_centre(y) <= width * width).collect();
    for (index, bin) in histogram.bins.iter().enumerate().filter(|(_, bin)| bin[0] > 0) {
        cancel.check()?;
        let (x, y) = rect.pixel_at(index);
        for &(right, down) in &disc {
            let (x, y) = ((x + right).wrapping_sub(width / 2), (y + down).wrapping_sub(width / 2));
            if x < rect.width && y < rect.height {
                let total = &mut widened.bins[rect.index_of(x, y)];
                *total = [total[0].saturating_add(bin[0]), total[1].saturating_add(bin[1])];
            }
        }
    }
    Ok(widened)
}
