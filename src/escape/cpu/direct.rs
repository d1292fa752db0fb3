//! Plain iteration in f64; the twin of shaders/escape/direct.wgsl.
//!
//! Samples run a stretch of steps with no test. One that has escaped by its end is put back to the
//! start of the stretch and set aside, to be replayed a step at a time.

use super::lanes::{Block, Cohort, Complex8, LANES, Lane, in_flight, set_lanes};
use super::outcomes::Outcomes;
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

/// Stretches grow between these lengths, so that early escapes waste little.
const STRETCH: [u64; 2] = [8, 64];

struct Stretch<'a> {
    start: &'a Direct,
    steps: u64,
    radius_squared: f64,
    save: bool,
}

#[inline(always)]
pub fn run<S: Simd>(simd: S, start: &Direct, grid: &Grid, outcomes: &mut Outcomes) {
    let mut live = seed(start, grid, outcomes);
    let mut escaped = Cohort::default();
    let mut leaving = Vec::new();
    let (mut count, mut due) = (0, 0);
    while count < outcomes.limit && !live.is_empty() {
        let steps = (count / 4).clamp(STRETCH[0], STRETCH[1]);
        let save = count >= due;
        let stretch = Stretch { start, steps, radius_squared: outcomes.radius_squared, save };
        in_flight!(run_stretch(simd, live.blocks, &stretch, &mut leaving));
        let samples = live.len();
        outcomes.tally.steps += steps * samples as u64;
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
    outcomes.tally.undecided += live.len();

    in_flight!(replay(simd, escaped.blocks, start, outcomes.radius_squared));
    for index in 0..escaped.len() {
        let lane = escaped.get(index);
        let (sample, count) = (lane.integer(SAMPLE) as usize, lane.integer(COUNT));
        outcomes.escape(sample, count, lane.complex(Z), lane.complex(DERIVATIVE));
    }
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
            if mandelbrot && in_cardioid_or_bulb(c) {
                continue;
            }
            let mut lane = Lane([0.0; FIELDS]);
            lane.set_complex(Z, z);
            lane.set_complex(SAVED, z);
            lane.set_complex(DERIVATIVE, start.z_step);
            lane.set_complex(C, c);
            lane.set_integer(SAMPLE, rect.index_of(x, y) as u64);
            cohort.push(&lane);
        }
    }
    cohort
}

#[inline(always)]
fn in_cardioid_or_bulb(c: Complex) -> bool {
    let from_cusp = c - Complex::new(0.25, 0.0);
    let in_cardioid = from_cusp.norm() * (from_cusp.norm() + from_cusp.re) < 0.25 * c.im * c.im;
    in_cardioid || (c + Complex::ONE).norm() < 0.0625
}

/// One step of z and its derivative.
#[inline(always)]
fn step<S: Simd>(
    [z, derivative]: [Complex8<S>; 2],
    c: Complex8<S>,
    c_step: Complex8<S>,
) -> [Complex8<S>; 2] {
    let doubled = z.plus(z);
    let re = z.re.mul_sub(z.re, z.im.mul_sub(z.im, c.re));
    [Complex8 { re, im: doubled.re.mul_add(z.im, c.im) }, doubled.times_plus(derivative, c_step)]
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
fn run_stretch<S: Simd, const N: usize>(
    simd: S,
    blocks: &mut [Block<FIELDS>; N],
    first: usize,
    stretch: &Stretch,
    leaving: &mut Vec<(usize, bool)>,
) {
    let c_step = Complex8::splat(simd, stretch.start.c_step);
    let mut states = load(simd, blocks);
    for _ in 0..stretch.steps {
        for (state, block) in states.iter_mut().zip(&*blocks) {
            *state = step(*state, block.complex(simd, C), c_step);
        }
    }
    for (position, (block, [z, derivative])) in blocks.iter_mut().zip(states).enumerate() {
        // Written so that a z which overflowed to NaN counts as escaped.
        let inside = z.norm().simd_le(stretch.radius_squared);
        let returned = z.minus(block.complex(simd, SAVED)).max_part();
        let periodic = returned.simd_lt(stretch.start.cycle_tolerance);
        block.set_complex(Z, z.or(inside, block.complex(simd, Z)));
        block.set_complex(DERIVATIVE, derivative.or(inside, block.complex(simd, DERIVATIVE)));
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
fn replay<S: Simd, const N: usize>(
    simd: S,
    blocks: &mut [Block<FIELDS>; N],
    _first: usize,
    start: &Direct,
    radius_squared: f64,
) {
    let c_step = Complex8::splat(simd, start.c_step);
    let mut states = load(simd, blocks);
    let mut inside = [mask64x8::splat(simd, true); N];
    let mut steps = [u64x8::splat(simd, 0); N];
    for _ in 0..STRETCH[1] {
        let mut any_inside = mask64x8::splat(simd, false);
        for k in 0..N {
            let [z, derivative] = step(states[k], blocks[k].complex(simd, C), c_step);
            states[k] = [z.or(inside[k], states[k][0]), derivative.or(inside[k], states[k][1])];
            steps[k] = inside[k].select(steps[k] + 1, steps[k]);
            inside[k] &= z.norm().simd_le(radius_squared);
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
