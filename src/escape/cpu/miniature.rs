//! Takes the samples that are within a minibrot's disc through their periods by direct iteration.

use super::direct::{self, Rule};
use super::lanes::pow2;
use super::lanes::{Cohort, Complex8, LANES, set_lanes};
use super::leap::plain_exponent;
use super::outcomes::Outcomes;
use super::perturb::{COUNT, DELTA, EXPONENT, OFFSET, SLOPE, Samples};
use crate::escape::Formula;
use crate::escape::miniature::Miniature;
use crate::math;
use fearless_simd::{Simd, f64x8, prelude::*};

const RADIUS_SQUARED: f64 = 4.0;

/// For samples at the start of the orbit. Those that leave the disc are put back there.
#[inline(always)]
pub fn run<S: Simd, const F: usize>(
    simd: S,
    copy: &Miniature,
    samples: &mut Samples<F>,
    outcomes: &mut Outcomes,
) {
    let [scale, c, c_step] =
        [copy.scale.mantissa, copy.c, copy.c_step].map(|value| Complex8::splat(simd, value));
    let (mut within, len) = (Vec::new(), samples.len());
    for (position, block) in samples.blocks.iter().enumerate() {
        let factor =
            pow2(simd, block.real(simd, EXPONENT) + f64x8::splat(simd, copy.scale.exponent.into()));
        let w = block.complex(simd, DELTA).scaled(factor).times(scale);
        let c = block.complex(simd, OFFSET).times_plus(c_step, c);
        let inside = w.norm().simd_le(RADIUS_SQUARED) & c.norm().simd_le(RADIUS_SQUARED);
        within.extend(
            set_lanes(inside).map(|lane| position * LANES + lane).filter(|&index| index < len),
        );
    }
    if !within.is_empty() {
        iterate(simd, copy, samples, &within, outcomes);
    }
}

#[inline(never)]
fn iterate<S: Simd, const F: usize>(
    simd: S,
    copy: &Miniature,
    samples: &mut Samples<F>,
    within: &[usize],
    outcomes: &mut Outcomes,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (mut live, mut waiting) = (Cohort::default(), Vec::new());
            for lane in within.iter().rev().map(|&index| samples.swap_remove(index)) {
                let scale =
                    copy.scale.mantissa * math::pow2(lane.0[EXPONENT] as i32 + copy.scale.exponent);
                let c = copy.c + lane.complex(OFFSET) * copy.c_step;
                if !direct::in_cardioid_or_bulb(c) {
                    let [w, derivative] =
                        [DELTA, SLOPE[0]].map(|field| lane.complex(field) * scale);
                    live.push(&direct::lane(w, derivative, c, waiting.len()));
                    waiting.push(lane);
                }
            }
            let limit = outcomes.limit.div_ceil(copy.period);
            let rule = Rule {
                formula: Formula::QUADRATIC,
                c_step: copy.c_step,
                radius_squared: RADIUS_SQUARED,
                cycle_tolerance: copy.tolerance,
                limit,
            };
            let left = direct::iterate::<S, { direct::FIELDS }, true>(
                simd,
                live,
                &rule,
                &mut outcomes.tally,
            );

            let exponent = -copy.scale.exponent;
            let exponent =
                if f64::from(exponent) > plain_exponent(Formula::QUADRATIC) { 0 } else { exponent };
            let unit = math::pow2(-copy.scale.exponent - exponent) / copy.scale.mantissa.norm();
            let unscale = copy.scale.mantissa.conj() * unit;
            for (index, periods, w, [derivative, _]) in left {
                let mut lane = waiting[index];
                lane.set_complex(DELTA, w * unscale);
                lane.set_complex(SLOPE[0], derivative * unscale);
                lane.0[EXPONENT] = exponent.into();
                lane.set_integer(
                    COUNT,
                    lane.integer(COUNT).saturating_add(periods.saturating_mul(copy.period)),
                );
                samples.push(&lane);
            }
        },
    );
}
