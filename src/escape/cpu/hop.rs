//! Plain perturbation steps from one station to the next, with no exponent to pay for.

use super::lanes::{Block, Complex8, LANES, in_flight, set_lanes};
use super::outcomes::Outcomes;
use super::perturb::{COUNT, DELTA, DERIVATIVE, FIELDS, OFFSET, SAMPLE, Samples};
use crate::escape::table::{MAX_HOP, Table};
use crate::math::Complex;
use fearless_simd::{Simd, mask64x8, prelude::*, u64x8};

/// A sample rebases when |z|² falls below this share of |Z|². Waiting that long costs four of the
/// many bits that f64 has to spare, and keeps neighbours together.
pub const REBASE_BELOW: f64 = 1.0 / 256.0;

/// A sample that escaped or must rebase, `steps` into a hop.
pub struct Stop {
    index: usize,
    steps: usize,
}

struct Hop<'a> {
    /// For each step 2Z, and the least |2z|² that may go on.
    steps: &'a [(Complex, f64)],
    /// The greatest |2z|² that may go on.
    ceiling: f64,
    c_step: Complex,
}

/// Steps along `points`. Samples that stop are left as they were at that step, and listed in order.
#[inline(always)]
pub fn run<S: Simd>(
    simd: S,
    samples: &mut Samples,
    points: &[Complex],
    table: &Table,
    stops: &mut Vec<Stop>,
) {
    let mut steps = [(Complex::ZERO, 0.0); MAX_HOP];
    for (step, &z) in steps.iter_mut().zip(points) {
        *step = (z * 2.0, 4.0 * REBASE_BELOW * z.norm());
    }
    // A step this small is lost beside any plain δ, and would make subnormals.
    let c_step =
        if table.c_step.exponent < -900 { Complex::ZERO } else { table.c_step.to_complex() };
    let hop =
        Hop { steps: &steps[..points.len()], ceiling: 4.0 * table.escape_radius.powi(2), c_step };
    in_flight!(run_blocks(simd, samples.blocks, &hop, stops));
}

#[inline(always)]
fn run_blocks<S: Simd, const N: usize>(
    simd: S,
    blocks: &mut [Block<FIELDS>; N],
    first: usize,
    hop: &Hop,
    stops: &mut Vec<Stop>,
) {
    let c_step = Complex8::splat(simd, hop.c_step);
    let (mut delta, mut derivative, mut c) = ([c_step; N], [c_step; N], [c_step; N]);
    for k in 0..N {
        delta[k] = blocks[k].complex(simd, DELTA);
        derivative[k] = blocks[k].complex(simd, DERIVATIVE);
        c[k] = blocks[k].complex(simd, OFFSET).times(c_step);
    }
    let mut going = [mask64x8::splat(simd, true); N];
    let mut steps = [u64x8::splat(simd, 0); N];
    for &(doubled_reference, floor) in hop.steps {
        let doubled_reference = Complex8::splat(simd, doubled_reference);
        for k in 0..N {
            let sum = doubled_reference.plus(delta[k]);
            let doubled_z = sum.plus(delta[k]);
            let norm = doubled_z.norm();
            going[k] &= norm.simd_ge(floor) & norm.simd_le(hop.ceiling);
            delta[k] = sum.times_plus(delta[k], c[k]).or(going[k], delta[k]);
            derivative[k] = doubled_z.times_plus(derivative[k], c_step).or(going[k], derivative[k]);
            steps[k] = going[k].select(steps[k] + 1, steps[k]);
        }
    }
    for k in 0..N {
        blocks[k].set_complex(DELTA, delta[k]);
        blocks[k].set_complex(DERIVATIVE, derivative[k]);
        blocks[k].set_integer(COUNT, blocks[k].integer(simd, COUNT) + steps[k]);
        let steps = steps[k].to_array();
        for lane in set_lanes(!going[k]) {
            stops.push(Stop { index: first + k * LANES + lane, steps: steps[lane] as usize });
        }
    }
}

/// Records the listed samples that escaped, and moves the others to `rebased`.
#[inline(always)]
pub fn take_stopped(
    samples: &mut Samples,
    points: &[Complex],
    stops: &mut Vec<Stop>,
    rebased: &mut Samples,
    outcomes: &mut Outcomes,
) {
    let len = samples.len();
    for stop in stops.drain(..).rev().filter(|stop| stop.index < len) {
        let mut lane = samples.swap_remove(stop.index);
        let z = points[stop.steps] + lane.complex(DELTA);
        // One that must rebase is far inside the circle, so rounding cannot confuse the two.
        if z.norm() < outcomes.radius_squared / 2.0 {
            lane.set_complex(DELTA, z);
            rebased.push(&lane);
        } else {
            let (sample, count) = (lane.integer(SAMPLE) as usize, lane.integer(COUNT));
            outcomes.escape(sample, count, z, lane.complex(DERIVATIVE));
        }
    }
}
