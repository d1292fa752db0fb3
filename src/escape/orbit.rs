//! Tracing one orbit in big numbers, for no longer and no more precisely than a view needs.

use super::Precision;
use super::view::View;
use crate::error::{Error, Result};
use crate::math::big_orbit::{BigOrbit, MAX_PART};
use crate::math::simd::Level;
use crate::math::{Complex, Wide, WideComplex, ZERO_EXPONENT};
use crate::progress::Share;
use dashu_int::IBig;

/// The longest orbit there may be. With its skips it takes about 30 bytes a point.
const MAX_POINTS: usize = 1 << 28;

/// Bits kept below the size of a pixel.
const GUARD_BITS: usize = 64;

/// Pixels return to the start of the critical orbit when it ends, which is slow if it is short.
/// Beyond this precision, lengthening it would be slower still.
const MIN_CRITICAL_POINTS: usize = 256;
const COSTLY_BITS: usize = 1 << 17;

/// An orbit that is still going after this many steps is cut back to its nearest approach to 0,
/// if that was long ago and ends a period long enough for skips to be worth it.
const LONG_ORBIT: usize = 1 << 21;
const PERIODS_BEFORE_CUT: usize = 32;
const SHORTEST_CUT: usize = 256;

/// A point that an f64 does not describe well enough: it is tiny, or almost on the escape circle.
#[derive(Clone, Copy, Debug)]
pub struct Landmark {
    pub index: usize,
    pub z: WideComplex,
    /// radius² - |z|².
    pub gap: Wide,
}

pub const TINY_EXPONENT: i32 = -30;

/// Relative to radius², the gap below which rounding z could misplace the escape circle.
pub const NARROW_GAP: f64 = 1.0 / 65536.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// It left the escape circle far behind.
    Escaped,
    /// It reached the iteration limit.
    Limit,
    /// The last point is the image of 0 for a sample in the view, so rebasing there is as harmless
    /// as rounding an offset.
    Nucleus,
    /// The same for a sample outside the view, which only f64 has the digits for.
    FarNucleus,
    /// No orbit of the view escapes once it is within 2^exponent of the last point.
    Trap { exponent: i32 },
}

pub struct Orbit {
    pub points: Vec<Complex>,
    pub landmarks: Vec<Landmark>,
    pub ending: Ending,
    /// The steps that were traced, including any that were cut off again.
    pub traced: u64,
}

/// Which orbit of a view to trace.
#[derive(Clone, Copy, PartialEq)]
pub enum Seed {
    /// From 0. For the Mandelbrot set this is also the orbit of the view's centre.
    Critical,
    /// From the centre of a Julia set's view.
    Centre,
}

pub struct Tracer<'a> {
    pub view: &'a View,
    pub limit: u64,
    /// The arithmetic that pixels will follow the orbit in.
    pub precision: Precision,
    pub level: Level,
    /// Hears the estimated fraction done.
    pub progress: Share<'a>,
}

impl Tracer<'_> {
    pub fn trace(&self, seed: Seed) -> Result<Orbit> {
        let view = self.view;
        let (radius, escape_radius, c_step) = (view.radius(), view.escape_radius(), view.c_step());
        let resolution = view.resolution();
        let full_bits = bits_below(resolution.exponent);
        let mut big = self.start(seed, full_bits);
        let c = big.c();
        let least_points = if full_bits > COSTLY_BITS { 0 } else { MIN_CRITICAL_POINTS };
        let mut orbit =
            Orbit { points: Vec::new(), landmarks: Vec::new(), ending: Ending::Limit, traced: 0 };
        let mut cycles = CycleFinder::default();
        let mut meter = Meter::new(self, full_bits);

        // How much z differs between neighbouring pixels. An error far below it moves no pixel,
        // so the precision falls as it grows.
        let mut derivative = if seed == Seed::Centre { view.step } else { WideComplex::ZERO };
        let mut linear = true;
        // The index, size and distance in pixels of the nearest approach to 0.
        let mut nearest = (0, Wide::from(1e300), f64::MAX);
        let mut z = big.value();
        loop {
            let index = orbit.points.len();
            orbit.push(z, escape_radius, &big)?;
            let (size, spread) = (z.abs(), derivative.abs());
            if size.to_f64() > 2.0 * escape_radius && index > 0 {
                return Ok(orbit.ended(Ending::Escaped));
            }
            let holds_nucleus = size <= spread * radius && (index > 0 || seed == Seed::Centre);
            if holds_nucleus && (seed == Seed::Centre || index >= least_points) {
                return Ok(orbit.ended(Ending::Nucleus));
            }
            if let Some(start) = cycles.closes(index, z).filter(|&start| orbit.attracts(start)) {
                if let Some(exponent) = orbit.trap(start, c_step.abs() * radius) {
                    return Ok(orbit.ended(Ending::Trap { exponent }));
                }
                if self.reaches((size / spread).to_f64(), index) {
                    return Ok(orbit.ended(Ending::FarNucleus));
                }
            }
            if index > 0 && size.exponent < nearest.1.exponent - 1 {
                nearest = (index, size, (size / spread).to_f64());
            }
            let (period, _, pixels) = nearest;
            let repeats =
                period >= SHORTEST_CUT && index >= LONG_ORBIT.max(PERIODS_BEFORE_CUT * period);
            if repeats && self.reaches(pixels, period) {
                return Ok(orbit.cut_at(period).ended(Ending::FarNucleus));
            }
            if index as u64 >= self.limit {
                return Ok(orbit);
            }

            derivative = match (index, seed) {
                (0, Seed::Critical) if view.is_julia() => {
                    WideComplex::from_parts(resolution, Wide::ZERO)
                }
                _ => z * derivative * 2.0 + c_step,
            };
            // Past a nucleus, this orbit's derivative says nothing about the pixels'.
            linear &= !holds_nucleus;
            let bits = if linear { bits_below(derivative.exponent) } else { full_bits };
            let plain = z.to_complex();
            z = if plain.max_part() < MAX_PART {
                big.step(bits.min(full_bits));
                big.value()
            } else {
                (plain * plain + c).into()
            };
            meter.step(index, bits);
        }
    }

    /// Whether pixels may rebase on a nucleus this far away, given that rounding errors add up like
    /// a random walk over the steps to it.
    fn reaches(&self, pixels: f64, steps: usize) -> bool {
        let error = 2.0 * (steps as f64).sqrt() * self.precision.rounding();
        self.precision == Precision::F64 && pixels * error <= self.precision.allowance()
    }

    fn start(&self, seed: Seed, bits: usize) -> BigOrbit {
        let bits = BigOrbit::fraction_bits(bits);
        let [z, c] = self.view.start(Complex::ZERO, bits);
        let z = if seed == Seed::Centre { z } else { [IBig::ZERO; 2] };
        BigOrbit::new(&z, &c, bits, self.level)
    }
}

fn bits_below(exponent: i32) -> usize {
    (-exponent).max(0) as usize + GUARD_BITS
}

impl Orbit {
    fn push(&mut self, z: WideComplex, escape_radius: f64, big: &BigOrbit) -> Result<()> {
        let index = self.points.len();
        if index >= MAX_POINTS {
            return Err(Error::input(format!(
                "the reference orbit is longer than the limit of {MAX_POINTS} steps; \
                 lower the iteration limit or move the centre"
            )));
        }
        if self.points.try_reserve(1).is_err() {
            return Err(Error::device(format!("no memory for a reference orbit of {index} steps")));
        }
        // Plain steps square these, and must not meet subnormals.
        let flush = |part: f64| if part.abs() < 1e-140 { 0.0 } else { part };
        let point = z.to_complex();
        self.traced = index as u64;
        self.points.push(Complex::new(flush(point.re), flush(point.im)));
        let gap = escape_radius.powi(2) - point.norm();
        if gap.abs() < NARROW_GAP * escape_radius.powi(2) && escape_radius < MAX_PART {
            self.landmarks.push(Landmark { index, z, gap: big.gap_to(escape_radius) });
        } else if z.exponent < TINY_EXPONENT {
            self.landmarks.push(Landmark { index, z, gap: gap.into() });
        }
        Ok(())
    }

    fn ended(self, ending: Ending) -> Self {
        Self { ending, ..self }
    }

    fn cut_at(mut self, last: usize) -> Self {
        self.points.truncate(last + 1);
        self.points.shrink_to_fit();
        self.landmarks.retain(|landmark| landmark.index <= last);
        self
    }

    pub fn landmark(&self, index: usize) -> Option<&Landmark> {
        let found = self.landmarks.binary_search_by_key(&index, |landmark| landmark.index);
        found.ok().map(|position| &self.landmarks[position])
    }

    /// The point at `index`, however tiny.
    pub fn wide(&self, index: usize) -> WideComplex {
        self.landmark(index).map_or(self.points[index].into(), |landmark| landmark.z)
    }

    /// Whether the steps since `start` draw nearby orbits closer.
    fn attracts(&self, start: usize) -> bool {
        let factors = (start..self.points.len() - 1).map(|index| self.wide(index).abs() * 2.0);
        factors.fold(Wide::from(1.0), |product, factor| product * factor).exponent < 0
    }

    /// Looks for a disc around the point at `start` that the steps since then map into itself,
    /// for every c within `c_radius`. Returns the exponent of a radius that is safely inside.
    fn trap(&self, start: usize, c_radius: Wide) -> Option<i32> {
        let end = self.points.len() - 1;
        let (first, last) = (self.wide(start), self.wide(end));
        let miss = (last - first).abs() + first.abs() * 1e-15;
        (0..=20).step_by(2).find_map(|halvings| {
            let radius = Wide::new(1.0, first.exponent - halvings);
            let image = (start..end).try_fold(radius, |r, index| {
                (r.exponent < 2).then(|| r * (self.wide(index).abs() * 2.0 + r) + c_radius)
            })?;
            (image + miss < radius).then_some(radius.exponent - 1)
        })
    }
}

/// Brent's cycle detection, with the checkpoint drawn to the point nearest 0.
#[derive(Default)]
struct CycleFinder {
    checkpoint: Option<(usize, WideComplex)>,
    due: usize,
    reported: bool,
}

impl CycleFinder {
    /// The index of an earlier point that `z` has returned to, once for each checkpoint.
    fn closes(&mut self, index: usize, z: WideComplex) -> Option<usize> {
        let mut nearer = false;
        if let Some((start, saved)) = self.checkpoint {
            if !self.reported && (z - saved).exponent < saved.exponent - 30 {
                self.reported = true;
                return Some(start);
            }
            nearer = z.exponent < saved.exponent - 1;
        }
        if index >= self.due {
            (self.due, self.reported, nearer) = (2 * index, false, true);
        }
        if nearer && z.exponent > ZERO_EXPONENT {
            self.checkpoint = Some((index, z));
        }
        None
    }
}

/// Estimates how far along an orbit is, whose length is not known until it ends.
struct Meter<'a> {
    tracer: &'a Tracer<'a>,
    full_bits: usize,
    /// Steps between reports, a power of two worth some milliseconds.
    interval: usize,
    /// The most bits needed since the last report.
    recent_bits: usize,
    fraction: f64,
}

impl<'a> Meter<'a> {
    fn new(tracer: &'a Tracer<'a>, full_bits: usize) -> Self {
        let interval = ((1_usize << 39) / (full_bits + 2000).pow(2)).next_power_of_two();
        Self { tracer, full_bits, interval, recent_bits: 0, fraction: 0.0 }
    }

    fn step(&mut self, index: usize, bits: usize) {
        self.recent_bits = self.recent_bits.max(bits);
        if index & (self.interval - 1) != 0 {
            return;
        }
        // The orbit ends when the bits are used up, and a step costs their square.
        let bits_left = std::mem::take(&mut self.recent_bits) as f64 / self.full_bits as f64;
        let by_count = index as f64 / self.tracer.limit as f64;
        self.fraction = self.fraction.max(by_count).max(1.0 - bits_left.powi(3));
        (self.tracer.progress)(self.fraction);
    }
}
