//! Frames of a zoom, resampled in linear light from keyframes of twice their size.

use crate::numeric::float::smoothstep;
use crate::raster::{Image, Size, from_byte, quantise, srgb, to_byte};
use fearless_simd::Level;
use rayon::prelude::*;
use std::ops::Range;

pub struct Keyframe {
    pub size: Size,
    /// Red, green and blue as linear light.
    pub light: Vec<u16>,
}

/// How one frame is made from two keyframes. Each pair is for across and down.
pub struct Resampling {
    size: Size,
    pub outer: [Taps; 2],
    pub inner: [Taps; 2],
    /// The inner keyframe's share of a pixel is the product of those of its column and its row.
    pub shares: [Vec<f32>; 2],
}

/// The pixels of a keyframe that make each pixel along one axis of a frame.
pub struct Taps {
    /// The frame's pixels that lie within the keyframe.
    pub range: Range<usize>,
    /// For each of those, the first of its `count` sources and their weights.
    firsts: Vec<usize>,
    weights: Vec<f32>,
    pub count: usize,
}

/// Mitchell and Netravali's cubic with B = C = 1/3.
fn cubic(distance: f64) -> f64 {
    match distance.abs() {
        x @ ..1.0 => ((21.0 * x - 36.0) * x * x + 16.0) / 18.0,
        x @ ..2.0 => (((36.0 - 7.0 * x) * x - 60.0) * x + 32.0) / 18.0,
        _ => 0.0,
    }
}

impl Taps {
    /// `scale` is the keyframe's pixels in one of the frame's.
    fn new(pixels: u32, sources: u32, scale: f64) -> Self {
        let centre = |at: usize| {
            (at as f64 + 0.5 - f64::from(pixels) / 2.0) * scale + f64::from(sources) / 2.0
        };
        let outside = (0..pixels as usize).take_while(|&at| centre(at) < 0.0).count();
        let range = outside..(pixels as usize - outside).max(outside);
        let count = ((4.0 * scale).ceil() as usize).min(sources as usize);
        let (mut firsts, mut weights) = (Vec::new(), Vec::new());
        for centre in range.clone().map(centre) {
            let first = ((centre - 2.0 * scale + 0.5) as usize).min(sources as usize - count);
            let raw =
                (first..first + count).map(|source| cubic((source as f64 + 0.5 - centre) / scale));
            let sum: f64 = raw.clone().sum();
            firsts.push(first);
            weights.extend(raw.map(|weight| (weight / sum) as f32));
        }
        Self { range, firsts, weights, count }
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &[f32])> {
        self.firsts.iter().copied().zip(self.weights.chunks(self.count))
    }
}

/// How far a keyframe has faded in at each pixel of an axis: from nothing at its own edge, over as
/// far as that edge is from the frame's, so that no line shows and none is left when the two meet.
fn feather(pixels: u32, reach: f64) -> Vec<f32> {
    let at = |pixel: u32| {
        let outward = ((2.0 * f64::from(pixel) + 1.0) / f64::from(pixels) - 1.0).abs();
        smoothstep(0.0, (1.0 - reach).clamp(1e-9, 0.25) as f32, (reach - outward) as f32)
    };
    (0..pixels).map(at).collect()
}

impl Resampling {
    /// For the frame that is `advance` octaves narrower than the outer keyframe. The inner is one octave
    /// narrower, and fades in so that it has taken over by the time the frame reaches it.
    pub fn new(size: Size, advance: f64) -> Self {
        let (reach, sides) = (libm::exp2(advance - 1.0), [size.width, size.height]);
        let taps = |scale: f64| sides.map(|pixels| Taps::new(pixels, 2 * pixels, scale));
        let mut shares = sides.map(|pixels| feather(pixels, reach));
        shares[1].iter_mut().for_each(|share| *share *= smoothstep(0.0, 1.0, advance as f32));
        Self { size, outer: taps(1.0 / reach), inner: taps(2.0 / reach), shares }
    }
}

impl Keyframe {
    /// Only `bits` of each sample count, as only those are in a checkpoint or a part.
    pub fn new(image: Image, bits: u8) -> Self {
        let level = |sample: u16| if bits == 8 { from_byte(to_byte(sample)) } else { sample };
        let linear =
            |sample| quantise([0.0, 1.0], srgb::decode(f32::from(level(sample)) / 65535.0));
        let (table, mut light): (Vec<u16>, _) =
            ((0..=u16::MAX).map(linear).collect(), image.samples);
        light.par_chunks_mut(1 << 16).for_each(|run| {
            run.iter_mut().for_each(|sample| *sample = table[usize::from(*sample)])
        });
        Self { size: image.size, light }
    }

    /// A frame that has this as its outer keyframe.
    pub fn frame(&self, inner: Option<&Self>, resampling: &Resampling, level: Level) -> Image {
        let Resampling { size, outer: ref outer_taps, inner: ref inner_taps, .. } = *resampling;
        let [across, down] = &resampling.shares;
        let mut samples = vec![0; 3 * size.rect().area()];
        let rows = samples.par_chunks_mut(3 * size.width as usize).enumerate();
        rows.for_each_init(<(Vec<_>, Vec<_>, Vec<_>)>::default, |(sums, light, added), (y, row)| {
            fearless_simd::dispatch!(level, _ => {
                self.row(outer_taps, y, sums, light);
                if let Some(inner) = inner.filter(|_| inner_taps[1].range.contains(&y)) {
                    inner.row(inner_taps, y, sums, added);
                    let (columns, weight) = (inner_taps[0].range.clone(), down[y]);
                    for ((light, added), feather) in light[columns.clone()].iter_mut().zip(&*added).zip(&across[columns]) {
                        *light = [0, 1, 2].map(|k| light[k] + (added[k] - light[k]) * (weight * feather));
                    }
                }
                for (sample, light) in row.iter_mut().zip(light.as_flattened()) {
                    *sample = srgb::encode(light / 65535.0);
                }
            });
        });
        Image { size, channels: 3, samples }
    }

    /// The light of one row of a frame, over the columns that this keyframe reaches.
    #[inline(always)]
    fn row(
        &self,
        [across, down]: &[Taps; 2],
        y: usize,
        sums: &mut Vec<f32>,
        light: &mut Vec<[f32; 3]>,
    ) {
        light.clear();
        let (Some(&left), Some(&right)) = (across.firsts.first(), across.firsts.last()) else {
            return;
        };
        let (length, at) = (3 * (right + across.count - left), y - down.range.start);
        // One more, so that a pixel's three sums can be loaded as four.
        sums.clear();
        sums.resize(length + 1, 0.0);
        for (source, &weight) in
            (down.firsts[at]..).zip(&down.weights[at * down.count..][..down.count])
        {
            let row = &self.light[3 * (source * self.size.width as usize + left)..][..length];
            sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum += weight * f32::from(value));
        }
        light.resize(across.firsts.len(), [0.0; 3]);
        for (light, (first, weights)) in light.iter_mut().zip(across.iter()) {
            let mut sum = [0.0; 4];
            for (pixel, weight) in sums[3 * (first - left)..].windows(4).step_by(3).zip(weights) {
                sum = [0, 1, 2, 3].map(|k| sum[k] + pixel[k] * weight);
            }
            *light = [sum[0], sum[1], sum[2]];
        }
    }
}
