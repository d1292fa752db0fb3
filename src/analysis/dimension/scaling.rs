//! What is measured at each scale.

use crate::numeric::Complex;
use crate::raster::{Mask, Size};
use rayon::prelude::*;

/// Smaller boxes see the width of lines, and larger ones only the outline of the whole.
const LEAST_BOX: f64 = 6.0;
const LEAST_BOXES: f64 = 10.0;

/// A grid that fits the set exactly counts too few large boxes, and any other too many, so the count
/// is the mean of one of each. These shift them, in boxes.
const SHIFTS: [f64; 2] = [0.0, 0.382];

const LEAST_PARTICLES: f64 = 25.0;

/// The value that this share of the values lie below.
pub fn quantile(values: &[f32], share: f64) -> f32 {
    let rank = ((share * values.len() as f64) as usize).min(values.len() - 1);
    *values.to_vec().select_nth_unstable_by(rank, f32::total_cmp).1
}

/// From `least` up to `most`, three to an octave.
pub fn scales(least: f64, most: f64) -> Vec<f64> {
    (0..200)
        .map(|step| least * libm::exp2(f64::from(step) / 3.0))
        .take_while(|&scale| scale <= most)
        .collect()
}

/// The side of a box in pixels, and the boxes that the set touches. A whole number of them spans it.
pub fn boxes(set: &Mask) -> Vec<(f64, f64)> {
    let Some(bounds) = set.bounds() else { return Vec::new() };
    let longest = f64::from(bounds.width.max(bounds.height));
    let count = |across: f64| {
        let (side, across) = (longest / across.round(), across.round() as u32);
        let touched = |shift: f64| {
            let cell = |pixels: u32| ((f64::from(pixels) + 0.5) / side + shift) as u32;
            let mut touched = Mask::empty(Size::new(across + 1, across + 1));
            set.points().for_each(|(x, y)| {
                touched.pixels[touched
                    .size
                    .rect()
                    .index_of(cell(x - bounds.x), cell(bounds.bottom() - 1 - y))] = true
            });
            touched.points().count() as f64
        };
        (side, SHIFTS.map(touched).iter().sum::<f64>() / SHIFTS.len() as f64)
    };
    // A small picture has no room to spare for larger boxes.
    let least = (longest / 64.0).clamp(1.0, LEAST_BOX);
    scales(LEAST_BOXES, longest / least).into_par_iter().rev().map(count).collect()
}

/// A lag, and the root mean square of the second differences over it, which ignore any tilt.
pub fn changes(heights: &[f32], size: Size) -> Vec<(f64, f64)> {
    let (width, height) = (size.width as usize, size.height as usize);
    let change = |lag: usize| {
        let bend = |index: usize, stride: usize| {
            f64::from(heights[index] - 2.0 * heights[index + stride] + heights[index + 2 * stride])
                .powi(2)
        };
        let across = (0..heights.len())
            .filter(|index| index % width + 2 * lag < width)
            .map(|index| bend(index, lag));
        let down =
            (0..width * height.saturating_sub(2 * lag)).map(|index| bend(index, lag * width));
        let (sum, count) =
            across.chain(down).fold((0.0, 0.0), |(sum, count), bend| (sum + bend, count + 1.0));
        (lag as f64, f64::sqrt(sum / count))
    };
    let lags = (1..24)
        .map(|octave| 1 << octave)
        .take_while(|&lag| lag <= (width.max(height) / 32).max(16));
    lags.collect::<Vec<_>>().into_par_iter().map(change).collect()
}

/// The radius of gyration of the first particles, and their number.
pub fn radii(particles: &[Complex]) -> Vec<(f64, f64)> {
    let radius = |count: f64| {
        let first = &particles[..count as usize];
        let centre =
            first.iter().fold(Complex::ZERO, |sum, &point| sum + point) * (1.0 / count.floor());
        (
            (first.iter().map(|&point| (point - centre).norm()).sum::<f64>() / count.floor())
                .sqrt(),
            count.floor(),
        )
    };
    scales(LEAST_PARTICLES, particles.len() as f64).into_iter().map(radius).collect()
}
