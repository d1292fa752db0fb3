//! Antialiasing: where the samples in a pixel are, and their average in linear light.

use crate::raster::srgb::encode;
use crate::raster::{Image, Size};
use fearless_simd::Level;
use rayon::prelude::*;

/// Offsets from a pixel's centre that cover it evenly: a grid for a square count, or else a
/// golden-ratio lattice.
pub fn sample_positions(count: u32) -> impl Iterator<Item = [f64; 2]> {
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    let side = count.isqrt();
    let centred = |index: u32, of: u32| (f64::from(index) + 0.5) / f64::from(of) - 0.5;
    (0..count).map(move |index| {
        if side * side == count {
            return [centred(index % side, side), centred(index / side, side)];
        }
        let turns = centred(index, count) * f64::from(count) * GOLDEN;
        [centred(index, count), turns - turns.round()]
    })
}

/// Sums of linear light.
pub struct Canvas {
    size: Size,
    level: Level,
    /// Red, green and blue for each pixel.
    light: Vec<[f32; 3]>,
    layers: u32,
}

impl Canvas {
    /// Pixels in a task, few enough for their temporaries to stay in the first cache.
    pub const RUN: usize = 512;

    pub fn new(size: Size, level: Level) -> Self {
        Self { size, level, light: vec![[0.0; 3]; size.rect().area()], layers: 0 }
    }

    /// With one sample in each pixel.
    pub fn of(size: Size, level: Level, light: Vec<[f32; 3]>) -> Self {
        Self { size, level, light, layers: 1 }
    }

    /// Adds one sample to each pixel. `paint` gets runs of pixels with the index of the first.
    pub fn add_layer(&mut self, paint: impl Fn(Level, usize, &mut [[f32; 3]]) + Sync) {
        let runs = self.light.par_chunks_mut(Self::RUN).enumerate().with_min_len(8);
        runs.for_each(|(run, light)| paint(self.level, run * Self::RUN, light));
        self.layers += 1;
    }

    pub fn finish(self) -> Image {
        let light = self.light.as_flattened();
        let mut samples = vec![0; light.len()];
        let weight = 1.0 / self.layers as f32;
        let runs = samples.par_chunks_mut(16 * Self::RUN).zip(light.par_chunks(16 * Self::RUN));
        runs.for_each(|(samples, light)| {
            fearless_simd::dispatch!(self.level, _ => {
                for (sample, sum) in samples.iter_mut().zip(light) {
                    *sample = encode(sum * weight);
                }
            });
        });
        Image { size: self.size, channels: 3, samples }
    }
}
