//! A planned chaos game: its rule, how its points are shared among walkers, and its density.

use super::fixed::FixedSystem;
use super::{Density, Params, cpu};
use crate::error::{Error, Result};
use crate::math::simd::Level;
use crate::math::{Complex, Histogram, Rect, Size, hash};
use std::ops::Range;

/// Walkers whose keys come from one hash of the seed. No piece of work spans two epochs.
pub const EPOCH: u64 = 1 << 20;

/// A game can be cut after any multiple of this many points, as all its runs of walkers end there.
pub const ROUND_POINTS: u64 = 1 << 19;

/// Points in the probe, and the most pixels along its longer side.
const PROBE_POINTS: u64 = 1 << 21;
const PROBE_SIDE: u32 = 256;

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
            bins: rect.scaled(subdivision).size(),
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
