//! A planned chaos game: its rule, how its points are shared among walkers, and its density.

use super::fixed::FixedSystem;
use super::{Params, cpu};
use crate::error::{Error, Result};
use crate::math::simd::Level;
use crate::math::{Complex, Histogram, Rect, Size, exponent_of, hash};
use std::ops::Range;

/// Walkers whose keys come from one hash of the seed. No piece of work spans two epochs.
pub const EPOCH: u64 = 1 << 20;

/// A game can be cut after any multiple of this many points, as all its runs of walkers end there.
pub const ROUND_POINTS: u64 = 1 << 19;

/// Points in the probe, and the most pixels along its longer side.
const PROBE_POINTS: u64 = 1 << 21;
const PROBE_SIDE: u32 = 256;

/// Points for each bin of the attractor that make a smooth picture, and the range of their total.
const POINTS_A_BIN: f64 = 200.0;
const FITTED_POINTS: [f64; 2] = [1e6, 1e11];

/// Positions for backward iteration, whose f32 has no more digits than this to give.
const BACKWARD_PIXEL_BITS: u32 = 8;

pub enum Rule {
    Affine(FixedSystem),
    /// z -> ±sqrt(z - c), in f32.
    Backward(Backward),
}

#[derive(Clone, Copy)]
pub struct Backward {
    pub c: Complex,
    /// The repelling fixed point, which is in the Julia set.
    pub start: Complex,
    /// The position of z, with y up, is (z - centre)·scale.
    pub centre: Complex,
    pub scale: Complex,
}

pub struct Game {
    pub(super) rule: Rule,
    pub(super) size: Size,
    pub(super) level: Level,
    pub(super) burn_in: u32,
    /// The points that each walker plots, but the last.
    pub(super) length: u32,
    pub(super) pixel_bits: u32,
    seed: u64,
}

/// The bins that a histogram covers, and how to find one from a position.
#[derive(Clone, Copy)]
pub(super) struct Target {
    /// The position of the top left corner, and the size in the same units.
    pub corner: [i32; 2],
    pub extent: [u32; 2],
    /// A bin's column is ((x - corner) / 16 · subdivision) >> shift.
    pub subdivision: u32,
    pub shift: u32,
    pub bins: Size,
}

/// How the points of a game are spread over the whole image.
#[derive(Clone, Copy, Debug)]
pub struct Density {
    /// The share of all points in a bright bin of the probe, and the bins that were hit.
    bright_share: f64,
    covered: f64,
    /// By how many powers of two these two change when bins are halved.
    bright_dimension: f64,
    covered_dimension: f64,
    /// Pixels along a probe bin's side.
    probe_bin: f64,
    /// How many times denser a bright bin is than a typical one.
    pub contrast: f32,
    /// The range of mean colours that most of the picture has.
    pub colours: [f32; 2],
}

impl Game {
    pub fn affine(params: &Params, size: Size, seed: u64, level: Level) -> Result<Self> {
        let system = FixedSystem::new(params, size)?;
        let (burn_in, pixel_bits) = (system.burn_in, system.pixel_bits);
        let length = (16 * burn_in).next_power_of_two().clamp(1 << 10, 1 << 14);
        Ok(Self { rule: Rule::Affine(system), size, level, burn_in, length, pixel_bits, seed })
    }

    /// The Julia set of `c`, in a view whose pixel to the right is `step` away.
    pub fn backward(
        [centre, c, step]: [Complex; 3],
        size: Size,
        seed: u64,
        level: Level,
    ) -> Result<Self> {
        let root = Complex::new(0.25, 0.0) - c;
        let half = |sign: f64| ((root.abs() + sign * root.re) / 2.0).sqrt();
        let start = Complex::new(0.5 + half(1.0), half(-1.0).copysign(root.im));
        if step.abs() < 16.0 * f64::from(f32::EPSILON) * start.abs().max(centre.abs()) {
            return Err(Error::input(
                "zoom: this is too deep for backward iteration; use --method escape",
            ));
        }
        let scale = step.conj() * (f64::from(1 << BACKWARD_PIXEL_BITS) / step.norm());
        let rule = Rule::Backward(Backward { c, start, centre, scale });
        Ok(Self {
            rule,
            size,
            level,
            burn_in: 64,
            length: 1 << 10,
            pixel_bits: BACKWARD_PIXEL_BITS,
            seed,
        })
    }

    /// Whether every device gives the same histogram.
    pub fn is_exact(&self) -> bool {
        matches!(self.rule, Rule::Affine(_))
    }

    /// What an epoch's walker numbers and step numbers are hashed with.
    pub(super) fn keys(&self, walker: u64) -> [u32; 2] {
        [0, 1].map(|role| hash::key(self.seed, 2 * (walker / EPOCH) + role))
    }

    /// Runs of at most `most` walkers, a power of two, that together plot `points`.
    pub(super) fn walkers(
        &self,
        points: Range<u64>,
        most: u64,
    ) -> impl Iterator<Item = Range<u64>> + use<> {
        let (length, run) = (u64::from(self.length), most.min(EPOCH));
        let (first, end) = (points.start / length, points.end.div_ceil(length));
        (first..end).step_by(run as usize).map(move |first| first..end.min(first + run))
    }

    pub(super) fn target(&self, rect: Rect, subdivision: u32) -> Target {
        let corner =
            |start: u32, whole: u32| (2 * start as i32 - whole as i32) << (self.pixel_bits - 1);
        Target {
            corner: [corner(rect.x, self.size.width), corner(rect.y, self.size.height)],
            extent: [rect.width << self.pixel_bits, rect.height << self.pixel_bits],
            subdivision,
            shift: self.pixel_bits - 4,
            bins: Size::new(rect.width * subdivision, rect.height * subdivision),
        }
    }

    /// Plays a short game on coarse bins, on the CPU whatever the backend, so that all bands and
    /// backends are exposed alike.
    pub fn density(&self) -> Density {
        let longest = self.size.width.max(self.size.height);
        let coarser = longest.div_ceil(PROBE_SIDE).next_power_of_two().ilog2();
        let whole = self.target(self.size.rect(), 1);
        let bins = Size::new(
            self.size.width.div_ceil(1 << coarser),
            self.size.height.div_ceil(1 << coarser),
        );
        let target = Target { shift: whole.shift + coarser, bins, ..whole };
        let mut fine = Histogram::new(bins);
        cpu::play(self, 0..PROBE_POINTS, (&mut fine, target), usize::MAX, &|_| ());
        Density::new(&fine, PROBE_POINTS as f64, f64::from(1 << coarser))
    }
}

impl Density {
    /// From a histogram of `points` whose bins are `probe_bin` pixels wide.
    pub(super) fn new(fine: &Histogram, points: f64, probe_bin: f64) -> Self {
        let summarise = |hits: Vec<u64>| {
            let mut hits: Vec<u64> = hits.into_iter().filter(|&hits| hits > 0).collect();
            let (covered, rank) = (hits.len().max(1) as f64, hits.len() * 9 / 10);
            let bright = if hits.is_empty() { 1 } else { *hits.select_nth_unstable(rank).1 };
            let typical = if hits.is_empty() { 1 } else { *hits.select_nth_unstable(rank / 3).1 };
            (bright as f64, covered, (bright as f64 / typical as f64) as f32)
        };
        let ((bright, covered, contrast), (coarse_bright, coarse_covered, _)) =
            (summarise(fine.hits(1)), summarise(fine.hits(2)));
        let mean_colour = |&[hits, colours]: &[u64; 2]| (colours as f64 / hits as f64) as f32;
        let mut colours: Vec<f32> =
            fine.bins.iter().filter(|bin| bin[0] > 0).map(mean_colour).collect();
        colours.sort_unstable_by(f32::total_cmp);
        let colour_at = |hundredths: usize| {
            colours.get(colours.len() * hundredths / 100).copied().unwrap_or(0.5)
        };
        Self {
            bright_share: bright / points,
            covered,
            bright_dimension: libm::log2(coarse_bright / bright).clamp(0.0, 2.0),
            covered_dimension: libm::log2(covered / coarse_covered).clamp(0.0, 2.0),
            probe_bin,
            contrast,
            colours: [colour_at(2), colour_at(98)],
        }
    }

    /// The hits in a bright bin, when `points` are plotted on `subdivision` bins to a pixel's side.
    pub fn bright_hits(&self, points: u64, subdivision: u32) -> f64 {
        let finer = self.probe_bin * f64::from(subdivision);
        points as f64 * self.bright_share / libm::pow(finer, self.bright_dimension)
    }

    /// The pixels that the attractor touches.
    pub fn covered_pixels(&self) -> f64 {
        self.covered * libm::pow(self.probe_bin, self.covered_dimension)
    }

    /// Enough points for a smooth picture, as a power of two.
    pub fn fitted_points(&self) -> u64 {
        let points =
            (POINTS_A_BIN * self.covered_pixels()).clamp(FITTED_POINTS[0], FITTED_POINTS[1]);
        2 << exponent_of(points)
    }
}
