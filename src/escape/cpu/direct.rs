//! Plain iteration in f64; the twin of shaders/escape/direct.wgsl.
//!
//! Samples run a stretch of steps with no test. One that has escaped by its end is put back to the
//! start of the stretch and set aside, to be replayed a step at a time.

use super::lanes::{Block, Cohort, Complex8, LANES, Lane, in_flight, set_lanes};
use super::outcomes::{Outcomes, Tally};
use crate::escape::direct::Direct;
use crate::escape::view::Grid;
use crate::math::Complex;
use fearless_simd::{Simd, mask64x8, prelude::*, u64x8};

const Z: usize = 0;
const DERIVATIVE: usize = 2;
const C: usize = 4;
/// An earlier z, to compare with for a cycle.
const SAVED: usize = 6;
const SAMPLE: usize = 8;
/// Only kept for samples that were set aside.
const COUNT: usize = 9;
const FIELDS: usize = 10;

const LONGEST_STRETCH: u64 = 256;

/// Stretches grow with the count, so that escapes waste little and tests cost little.
fn stretch_after(count: u64) -> u64 {
    (count / 4).clamp(8, 64).max(count / 8).min(LONGEST_STRETCH)
}

pub struct Rule {
    pub c_step: Complex,
    pub radius_squared: f64,
    pub cycle_tolerance: f64,
    pub limit: u64,
}

struct Stretch<'a> {
    rule: &'a Rule,
    steps: u64,
    save: bool,
}

/// Without `DISTANCES` there is no derivative, which is over half the work.
#[inline(always)]
pub fn run<S: Simd, const DISTANCES: bool>(
    simd: S,
    start: &Direct,
    grid: &Grid,
    outcomes: &mut Outcomes,
) {
    let (Direct { c_step, cycle_tolerance, .. }, live) = (*start, seed(start, grid, outcomes));
    let rule = Rule {
        c_step,
        cycle_tolerance,
        radius_squared: outcomes.radius_squared,
        limit: outcomes.limit,
    };
    for (sample, count, z, derivative) in
        iterate::<S, DISTANCES>(simd, live, &rule, &mut outcomes.tally)
    {
        outcomes.escape(sample, count, z, derivative);
    }
}

/// Gives the number, count, z and derivative of each sample that escapes.
#[inline(always)]
pub fn iterate<S: Simd, const DISTANCES: bool>(
    simd: S,
    mut live: Cohort<FIELDS>,
    rule: &Rule,
    tally: &mut Tally,
) -> impl Iterator<Item = (usize, u64, Complex, Complex)> + use<S, DISTANCES> {
    let mut escaped = Cohort::default();
    let mut leaving = Vec::new();
    let (mut count, mut due) = (0, 0);
    while count < rule.limit && !live.is_empty() {
        let steps = stretch_after(count);
        let save = count >= due;
        let stretch = Stretch { rule, steps, save };
        in_flight!(run_stretch::<DISTANCES>(simd, live.blocks, &stretch, &mut leaving), light: !DISTANCES);
        let samples = live.len();
        tally.steps += steps * samples as u64;
        for (index, has_escaped) in leaving.drain(..).rev().filter(|&(index, _)| index < samples) {
            let mut lane = live.swap_remove(index);
            if has_escaped {
                lane.set_integer(COUNT, count);
                escaped.push(&lane);
            }
        }
        due = if save { count + count / 2 } else { due };
        count += steps;
    }
    tally.undecided += live.len();

    in_flight!(replay::<DISTANCES>(simd, escaped.blocks, rule));
    (0..escaped.len()).map(move |index| {
        let lane = escaped.get(index);
        (
            lane.integer(SAMPLE) as usize,
            lane.integer(COUNT),
            lane.complex(Z),
            lane.complex(DERIVATIVE),
        )
    })
}

#[inline(always)]
pub fn lane(z: Complex, derivative: Complex, c: Complex, number: usize) -> Lane<FIELDS> {
    let mut lane = Lane([0.0; FIELDS]);
    lane.set_complex(Z, z);
    lane.set_complex(SAVED, z);
    lane.set_complex(DERIVATIVE, derivative);
    lane.set_complex(C, c);
    lane.set_integer(SAMPLE, number as u64);
    lane
}

#[inline(always)]
fn seed(start: &Direct, grid: &Grid, outcomes: &Outcomes) -> Cohort<FIELDS> {
    let (rect, mandelbrot) = (outcomes.rect, start.c_step != Complex::ZERO);
    let mut cohort = Cohort::default();
    cohort.blocks.reserve(rect.area().div_ceil(LANES));
    for y in rect.y..rect.bottom() {
        for x in rect.x..rect.right() {
            let offset = grid.offset(x, y);
            let (z, c) = (start.z + offset * start.z_step, start.c + offset * start.c_step);
            if !(mandelbrot && in_cardioid_or_bulb(c)) {
                cohort.push(&lane(z, start.z_step, c, rect.index_of(x, y)));
            }
        }
    }
    cohort
}

#[inline(always)]
pub fn in_cardioid_or_bulb(c: Complex) -> bool {
    let from_cusp = c - Complex::new(0.25, 0.0);
    let in_cardioid = from_cusp.norm() * (from_cusp.norm() + from_cusp.re) < 0.25 * c.im * c.im;
    in_cardioid || (c + Complex::ONE).norm() < 0.0625
}

/// One step of z and its derivative.
#[inline(always)]
fn step<S: Simd, const DISTANCES: bool>(
    [z, derivative]: [Complex8<S>; 2],
    c: Complex8<S>,
    c_step: Complex8<S>,
) -> [Complex8<S>; 2] {
    let doubled = z.plus(z);
    let re = z.re.mul_sub(z.re, z.im.mul_sub(z.im, c.re));
    let derivative = if DISTANCES { doubled.times_plus(derivative, c_step) } else { derivative };
    [Complex8 { re, im: doubled.re.mul_add(z.im, c.im) }, derivative]
}

#[inline(always)]
fn load<S: Simd, const N: usize>(simd: S, blocks: &[Block<FIELDS>; N]) -> [[Complex8<S>; 2]; N] {
    let mut states = [[Complex8::splat(simd, Complex::ZERO); 2]; N];
    for (state, block) in states.iter_mut().zip(blocks) {
        *state = [block.complex(simd, Z), block.complex(simd, DERIVATIVE)];
    }
    states
}

/// Lists the samples that leave, with true for those that escaped and false for periodic ones.
#[inline(always)]
fn run_stretch<S: Simd, const N: usize, const DISTANCES: bool>(
    simd: S,
    blocks: &mut [Block<FIELDS>; N],
    first: usize,
    stretch: &Stretch,
    leaving: &mut Vec<(usize, bool)>,
) {
    let c_step = Complex8::splat(simd, stretch.rule.c_step);
    let mut states = load(simd, blocks);
    for _ in 0..stretch.steps {
        for (state, block) in states.iter_mut().zip(&*blocks) {
            *state = step::<S, DISTANCES>(*state, block.complex(simd, C), c_step);
        }
    }
    for (position, (block, [z, derivative])) in blocks.iter_mut().zip(states).enumerate() {
        // Written so that a z which overflowed to NaN counts as escaped.
        let inside = z.norm().simd_le(stretch.rule.radius_squared);
        let returned = z.minus(block.complex(simd, SAVED)).max_part();
        let periodic = returned.simd_lt(stretch.rule.cycle_tolerance);
        block.set_complex(Z, z.or(inside, block.complex(simd, Z)));
        if DISTANCES {
            block.set_complex(DERIVATIVE, derivative.or(inside, block.complex(simd, DERIVATIVE)));
        }
        if stretch.save {
            block.set_complex(SAVED, z);
        }
        for lane in set_lanes(!inside | periodic) {
            leaving.push((first + position * LANES + lane, !inside.test(lane)));
        }
    }
}

/// Advances each sample to the step on which it escapes.
#[inline(always)]
fn replay<S: Simd, const N: usize, const DISTANCES: bool>(
    simd: S,
    blocks: &mut [Block<FIELDS>; N],
    _first: usize,
    rule: &Rule,
) {
    let c_step = Complex8::splat(simd, rule.c_step);
    let mut states = load(simd, blocks);
    let mut inside = [mask64x8::splat(simd, true); N];
    let mut steps = [u64x8::splat(simd, 0); N];
    for _ in 0..LONGEST_STRETCH {
        let mut any_inside = mask64x8::splat(simd, false);
        for k in 0..N {
            let [z, derivative] =
                step::<S, DISTANCES>(states[k], blocks[k].complex(simd, C), c_step);
            states[k] = [z.or(inside[k], states[k][0]), derivative.or(inside[k], states[k][1])];
            steps[k] = inside[k].select(steps[k] + 1, steps[k]);
            inside[k] &= z.norm().simd_le(rule.radius_squared);
            any_inside |= inside[k];
        }
        if !any_inside.any_true() {
            break;
        }
    }
    for ((block, [z, derivative]), steps) in blocks.iter_mut().zip(states).zip(steps) {
        block.set_complex(Z, z);
        block.set_complex(DERIVATIVE, derivative);
        block.set_integer(COUNT, block.integer(simd, COUNT) + steps);
    }
}
