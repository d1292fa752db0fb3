//! Plain perturbation steps from one station to the next, with no exponent to pay for.
//!
//! Samples first dash through the whole hop with nothing waiting on a test. The few that turn out
//! to have escaped or lost precision are put back, and replay it together a step at a time.

use super::lanes::{Block, Complex8, LANES, in_flight, set_lanes};
use super::outcomes::Outcomes;
use super::perturb::{COUNT, DELTA, DERIVATIVE, FIELDS, OFFSET, SAMPLE, Samples};
use crate::escape::table::{MAX_HOP, Table};
use crate::math::Complex;
use fearless_simd::{Simd, f64x8, prelude::*, u64x8};

/// A sample rebases when |z|² falls below this share of |Z|². Waiting that long costs four of the
/// many bits that f64 has to spare, and keeps neighbours together.
pub const REBASE_BELOW: f64 = 1.0 / 256.0;

pub struct Hopper {
    /// For each step of the current hop 2Z, and the least |2z|² that may go on.
    steps: Vec<(Complex, f64)>,
    /// The greatest |2z|² that may go on.
    ceiling: f64,
    c_step: Complex,
    put_back: Vec<usize>,
    replaying: Samples,
    steps_taken: Vec<u64>,
}

/// δ, its derivative and c - C for `N` blocks.
struct State<S: Simd, const N: usize> {
    delta: [Complex8<S>; N],
    derivative: [Complex8<S>; N],
    c: [Complex8<S>; N],
    c_step: Complex8<S>,
}

impl<S: Simd, const N: usize> State<S, N> {
    #[inline(always)]
    fn load(simd: S, blocks: &[Block<FIELDS>; N], c_step: Complex) -> Self {
        let c_step = Complex8::splat(simd, c_step);
        let mut state =
            Self { delta: [c_step; N], derivative: [c_step; N], c: [c_step; N], c_step };
        for (k, block) in blocks.iter().enumerate() {
            state.delta[k] = block.complex(simd, DELTA);
            state.derivative[k] = block.complex(simd, DERIVATIVE);
            state.c[k] = block.complex(simd, OFFSET).times(c_step);
        }
        state
    }

    /// |2z|² - floor before a step of block `k`, and δ and its derivative after it.
    #[inline(always)]
    fn step(
        &self,
        k: usize,
        reference: Complex8<S>,
        floor: f64x8<S>,
    ) -> (f64x8<S>, [Complex8<S>; 2]) {
        let sum = reference.plus(self.delta[k]);
        let z = sum.plus(self.delta[k]);
        let next = [
            sum.times_plus(self.delta[k], self.c[k]),
            z.times_plus(self.derivative[k], self.c_step),
        ];
        (z.re.mul_add(z.re, z.im.mul_sub(z.im, floor)), next)
    }
}

impl Hopper {
    pub fn new(table: &Table) -> Self {
        Self {
            steps: Vec::with_capacity(MAX_HOP),
            ceiling: 4.0 * table.escape_radius.powi(2),
            c_step: table.plain_c_step(),
            put_back: Vec::new(),
            replaying: Samples::default(),
            steps_taken: Vec::new(),
        }
    }

    /// Steps along `points`. Samples that escape are recorded, and those that rebase are moved.
    #[inline(always)]
    pub fn hop<S: Simd>(
        &mut self,
        simd: S,
        samples: &mut Samples,
        points: &[Complex],
        rebased: &mut Samples,
        outcomes: &mut Outcomes,
    ) {
        self.steps.clear();
        self.steps.extend(points.iter().map(|&z| (z * 2.0, 4.0 * REBASE_BELOW * z.norm())));
        in_flight!(dash(simd, samples.blocks, self));
        let len = samples.len();
        for index in self.put_back.drain(..).rev().filter(|&index| index < len) {
            self.replaying.push(&samples.swap_remove(index));
        }

        let mut replaying = std::mem::take(&mut self.replaying);
        in_flight!(replay(simd, replaying.blocks, self));
        for (index, steps) in self.steps_taken.drain(..).enumerate().take(replaying.len()) {
            let mut lane = replaying.get(index);
            let Some(&reference) = points.get(steps as usize) else {
                samples.push(&lane);
                continue;
            };
            let z = reference + lane.complex(DELTA);
            // One that must rebase is far inside the circle, so rounding cannot confuse the two.
            if z.norm() < outcomes.radius_squared / 2.0 {
                lane.set_complex(DELTA, z);
                rebased.push(&lane);
            } else {
                let (sample, count) = (lane.integer(SAMPLE) as usize, lane.integer(COUNT));
                outcomes.escape(sample, count, z, lane.complex(DERIVATIVE));
            }
        }
        replaying.clear();
        self.replaying = replaying;
    }
}

#[inline(always)]
fn dash<S: Simd, const N: usize>(
    simd: S,
    blocks: &mut [Block<FIELDS>; N],
    first: usize,
    hopper: &mut Hopper,
) {
    let mut state = State::load(simd, blocks, hopper.c_step);
    let mut latest = [f64x8::splat(simd, 0.0); N];
    // The sign bit is set if any step was below its floor.
    let mut signs = [u64x8::splat(simd, 0); N];
    for &(reference, floor) in &hopper.steps {
        let (reference, floor) = (Complex8::splat(simd, reference), f64x8::splat(simd, floor));
        for k in 0..N {
            (latest[k], [state.delta[k], state.derivative[k]]) = state.step(k, reference, floor);
            signs[k] |= latest[k].to_bits();
        }
    }
    // An escaped z only grows, so the last step shows it, if only as NaN.
    let ceiling = hopper.ceiling - hopper.steps.last().map_or(0.0, |&(_, floor)| floor);
    for (k, block) in blocks.iter_mut().enumerate() {
        let clear = latest[k].simd_le(ceiling) & signs[k].simd_lt(1 << 63);
        let count = block.integer(simd, COUNT);
        block.set_complex(DELTA, state.delta[k].or(clear, block.complex(simd, DELTA)));
        block.set_complex(
            DERIVATIVE,
            state.derivative[k].or(clear, block.complex(simd, DERIVATIVE)),
        );
        block.set_integer(COUNT, clear.select(count + hopper.steps.len() as u64, count));
        if !clear.all_true() {
            hopper.put_back.extend(set_lanes(!clear).map(|lane| first + k * LANES + lane));
        }
    }
}

/// Leaves each sample as it was at the step where it has to stop.
#[inline(always)]
fn replay<S: Simd, const N: usize>(
    simd: S,
    blocks: &mut [Block<FIELDS>; N],
    _first: usize,
    hopper: &mut Hopper,
) {
    let mut state = State::load(simd, blocks, hopper.c_step);
    // Samples run on past their stop and are only copied until then, so no step waits on a test.
    let (mut delta, mut derivative) = (state.delta, state.derivative);
    let mut taken = [u64x8::splat(simd, 0); N];
    for (step, &(reference, floor)) in (0..).zip(&hopper.steps) {
        let (reference, ceiling) = (Complex8::splat(simd, reference), hopper.ceiling - floor);
        for k in 0..N {
            let norm;
            (norm, [state.delta[k], state.derivative[k]]) =
                state.step(k, reference, f64x8::splat(simd, floor));
            let going = taken[k].simd_eq(step) & norm.simd_ge(0.0) & norm.simd_le(ceiling);
            delta[k] = state.delta[k].or(going, delta[k]);
            derivative[k] = state.derivative[k].or(going, derivative[k]);
            taken[k] = going.select(u64x8::splat(simd, step + 1), taken[k]);
        }
    }
    for (k, block) in blocks.iter_mut().enumerate() {
        block.set_complex(DELTA, delta[k]);
        block.set_complex(DERIVATIVE, derivative[k]);
        block.set_integer(COUNT, block.integer(simd, COUNT) + taken[k]);
        hopper.steps_taken.extend_from_slice(taken[k].as_slice());
    }
}
