//! From bins to pixels on the CPU; the twin of shaders/flame/develop.wgsl.
//!
//! Every sum takes its terms in the order of the image, so a pixel is the same in any band or window.

use super::game::Game;
use super::shot::UNIT;
use super::step::Slot;
use super::tone::tone_program;
use crate::error::Result;
use crate::expr::{LANES, Layout, Routine};
use crate::family::Context;
use crate::numeric::float::log2;
use crate::raster::{Band, Field, Histogram, LightField, Rect, Values, quantise};
use fearless_simd::dispatch;
use rayon::prelude::*;
use std::f32::consts::LN_2;
use std::ops::Range;

/// The rows of pixels that a thread takes at once.
const STRIP_ROWS: u32 = 48;

type Rgba = [f32; 4];

/// The parts of a pixel's `Level`, and then those of its `Light`.
type Toned = [f32; 8];

struct Developer<'a> {
    game: &'a Game,
    bins: &'a [[u64; 4]],
    /// In bins.
    width: usize,
    /// For each kernel, its profile with each weight four times, and its rows' half widths.
    kernels: Vec<(Vec<Rgba>, Vec<u32>)>,
    layout: Layout,
    inputs: Vec<(Slot, usize)>,
    tone: Routine<Slot>,
}

/// ln(1 + x), with the digits of a small x.
#[inline(always)]
fn ln_1p(x: f32) -> f32 {
    if x < 0.02 { x * (1.0 - x * (0.5 - x * (1.0 / 3.0))) } else { log2(1.0 + x) * LN_2 }
}

#[inline(always)]
fn add_scaled(sums: &mut [Rgba], terms: &[Rgba], factor: Rgba) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        for k in 0..4 {
            sum[k] += term[k] * factor[k];
        }
    }
}

impl Developer<'_> {
    /// The hits that choose a bin's kernel.
    #[inline(always)]
    fn hits_around(&self, x: usize, y: usize) -> f32 {
        let near = self.game.estimator.neighbours as usize;
        let mut weight = 0;
        for row in y - near..=y + near {
            weight += self.bins[row * self.width + x - near..][..=2 * near]
                .iter()
                .map(|bin| bin[3])
                .sum::<u64>();
        }
        weight as f32 / UNIT as f32
    }

    /// The light in some rows of bins. It has room for a kernel on each side of a row.
    #[inline(always)]
    fn estimate(&self, rows: Range<usize>, reach: usize) -> Vec<Rgba> {
        let (estimator, stride) = (&self.game.estimator, self.width + 2 * reach);
        let (mut light, near) =
            (vec![[0.0; 4]; stride * rows.len()], estimator.neighbours as usize);
        for y in rows.start - reach..rows.end + reach {
            for x in near..self.width - near {
                let bin = &self.bins[y * self.width + x];
                if bin[3] == 0 {
                    continue;
                }
                let level = estimator.level(self.hits_around(x, y));
                let (kernel, (profile, half_widths)) =
                    (&estimator.kernels[level], &self.kernels[level]);
                let (own, weight) = (kernel.reach as usize, bin[3] as f32);
                let scale = kernel.peak * ln_1p(weight * self.game.exposure) / weight;
                let value = [bin[0] as f32, bin[1] as f32, bin[2] as f32, weight];
                for row in rows.start.max(y.saturating_sub(own))..rows.end.min(y + own + 1) {
                    let (half, down) =
                        (half_widths[row + own - y] as usize, profile[row + own - y][0] * scale);
                    let sums = &mut light[(row - rows.start) * stride + reach + x - half..];
                    let factor =
                        [value[0] * down, value[1] * down, value[2] * down, value[3] * down];
                    add_scaled(sums, &profile[own - half..=own + half], factor);
                }
            }
        }
        light
    }

    /// The filtered light of some rows of pixels.
    #[inline(always)]
    fn filtered(&self, rows: Range<usize>, columns: usize) -> Vec<Rgba> {
        let Game { grid, filter, estimator, .. } = self.game;
        let (side, start, reach) =
            (grid.side as usize, self.game.filter_start(), estimator.kernels[0].reach as usize);
        let light = self.estimate(
            start + side * rows.start..start + side * (rows.end - 1) + filter.len(),
            reach,
        );
        let (stride, mut pixels) =
            (self.width + 2 * reach, Vec::with_capacity(columns * rows.len()));
        let mut line = vec![[0.0; 4]; stride];
        for row in 0..rows.len() {
            line.fill([0.0; 4]);
            for (tap, &weight) in filter.iter().enumerate() {
                add_scaled(&mut line, &light[(side * row + tap) * stride..], [weight; 4]);
            }
            for column in 0..columns {
                let mut sum = [[0.0; 4]];
                for (&bin, &weight) in line[reach + start + side * column..].iter().zip(filter) {
                    add_scaled(&mut sum, &[bin], [weight; 4]);
                }
                pixels.push(sum[0]);
            }
        }
        pixels
    }

    fn toned(&self, densities: &[Rgba], context: Context) -> Vec<Toned> {
        let (mut registers, mut pixels) =
            (self.layout.registers(), vec![[0.0; 8]; densities.len()]);
        for (densities, pixels) in densities.chunks(LANES).zip(pixels.chunks_mut(LANES)) {
            for &(slot, register) in &self.inputs {
                let Slot::Density(k) = slot else { continue };
                let lanes = registers[register].lanes_mut().iter_mut();
                lanes.zip(densities).for_each(|(lane, density)| *lane = density[k].into());
            }
            self.tone.run(context.level, &mut registers, densities.len());
            for &(slot, register) in &self.tone.outputs {
                let (Slot::Level(k) | Slot::Light(k)) = slot else { continue };
                let part = if slot == Slot::Level(k) { k } else { 4 + k };
                let lanes = registers[register].lanes();
                pixels.iter_mut().zip(lanes).for_each(|(pixel, &lane)| pixel[part] = lane as f32);
            }
        }
        pixels
    }

    fn hits(&self, x: usize, y: usize) -> u64 {
        let (side, margin) = (self.game.grid.side as usize, self.game.grid.margin as usize);
        let row = |row: usize| {
            &self.bins[(side * (y + margin) + row) * self.width + side * (x + margin)..][..side]
        };
        hits_of((0..side).flat_map(row).map(|bin| bin[3]).sum())
    }
}

/// The opaque points that would have this weight.
pub fn hits_of(weight: u64) -> u64 {
    (weight + u64::from(UNIT / 2)) / u64::from(UNIT)
}

/// Fills a blank band from the bins of its padded rectangle.
pub fn develop(
    game: &Game,
    histogram: &Histogram,
    band: &mut Band,
    context: Context,
) -> Result<()> {
    let (program, mut layout) =
        (tone_program(&game.shots[0], None, band.field.is_some()), Layout::default());
    let inputs = Vec::from_iter(program.inputs().iter().map(|&slot| (slot, layout.fresh())));
    let tone =
        layout.assemble(&program, &Vec::from_iter(inputs.iter().map(|&(_, own)| own)), |_| None);
    let kernels = game.estimator.kernels.iter().map(|kernel| {
        (
            kernel.profile().into_iter().map(|weight| [weight; 4]).collect(),
            kernel.half_widths().collect(),
        )
    });
    let (bins, width, kernels) =
        (histogram.rgb_bins(), histogram.size.width as usize, kernels.collect());
    let developer = Developer { game, bins, width, kernels, layout, inputs, tone };

    let (whole, columns) = (band.rect.size().rect(), band.rect.width as usize);
    let strip = |rect: &Rect| {
        context.cancel.check()?;
        let rows = rect.y as usize..rect.bottom() as usize;
        let densities = dispatch!(context.level, _simd => developer.filtered(rows, columns));
        Result::<_>::Ok(developer.toned(&densities, context))
    };
    let mut first = 0;
    for strips in Vec::from_iter(whole.bands(STRIP_ROWS)).chunks(4 * rayon::current_num_threads()) {
        for pixels in strips.par_iter().with_max_len(1).map(strip).collect::<Result<Vec<_>>>()? {
            if let Some(image) = &mut band.image {
                let channels = image.channels;
                for (samples, pixel) in
                    image.samples[channels * first..].chunks_mut(channels).zip(&pixels)
                {
                    samples
                        .iter_mut()
                        .zip(pixel)
                        .for_each(|(to, &level)| *to = quantise([0.0, 1.0], level));
                }
            }
            if let Some(Field { values: Values::Light(LightField { hits, light }), .. }) =
                &mut band.field
            {
                for (index, &[.., red, green, blue, alpha]) in (first..).zip(&pixels) {
                    hits[index] = developer.hits(index % columns, index / columns);
                    light[index] = [red, green, blue, alpha];
                }
            }
            first += pixels.len();
        }
    }
    Ok(())
}
