//! A sample on its way, and all that is decided about it between steps; the twin of shaders/escape/typed.wgsl.

use super::bla::BlaStep;
use super::dynamics::{Dynamics, Floats};
use super::outcome::Fate;
use super::plane::Plane;
use super::reference::Reference;
use super::steps::{Mode, REBASE_SHARE};
use super::tally::Tally;
use super::vector::{Vector, size_of_both};
use crate::numeric::{Complex, FloatExp, ZERO_EXPONENT, exponent_of};
use std::f64::consts::SQRT_2;

/// The rounds of the formula before a sample's state is first saved.
pub const FIRST_CHECKPOINT: u64 = 32;

/// A return within so many roundings is as close as floats can tell.
pub const ROUNDINGS: f64 = 16.0;

/// A Jacobian that has shrunk to this share shows that a cycle attracts.
pub const CONTRACTION: f64 = 255.0 / 256.0;

/// A BLA step may use this share of the allowance, times the square of the share that is left, or else times
/// its share of all steps so far.
pub const BLA_SHARE: f64 = 0.125;

/// So many plain steps in a block take as long as a BLA step, which a sample takes by itself.
pub const WORTH_A_SKIP: u32 = 48;

/// What a later state is compared with, by Brent's method, to find a cycle.
#[derive(Clone, Copy)]
pub struct Saved {
    pub z: Vector,
    pub point: usize,
    pub count: u64,
    jacobian: FloatExp,
    /// No farther return counts.
    pub tolerance: FloatExp,
}

#[derive(Clone)]
pub struct Sample {
    /// From the reference's centre.
    pub offset: Complex,
    pub count: u64,
    pub limit: u64,
    pub phase: usize,
    pub point: usize,
    pub z: Vector,
    pub jacobian: [Vector; 2],
    /// The exponent of its drift in offsets.
    pub drift: i32,
    /// The share of its allowance for BLA steps that is left.
    budget: f64,
    pub tally: Tally,
    pub saved: Saved,
    /// The count from which its state is saved again. With `u64::MAX`, it only ends at its limit.
    pub checkpoint: u64,
    /// Its Jacobian leaves out the change of c.
    pub holds_c: bool,
}

/// What the samples of one method share.
#[derive(Clone, Copy)]
pub struct Course<'a> {
    pub dynamics: &'a Dynamics,
    pub plane: &'a Plane,
    /// Without one, they are iterated directly.
    pub reference: Option<&'a Reference>,
    /// z and c at the offset 0.
    pub origin: [Complex; 2],
}

impl Course<'_> {
    /// `offset` is one of the plane.
    pub fn start(&self, offset: Complex, limit: u64) -> Sample {
        let offset = self.reference.map_or(offset, |reference| offset - reference.disc.centre);
        let moved = (self.plane.step - self.plane.c_step()) * offset;
        let formula = &self.dynamics.formula;
        Sample {
            offset,
            count: 0,
            limit,
            phase: 0,
            point: 0,
            z: Vector::from(if self.reference.is_some() {
                moved
            } else {
                (self.origin[0] + moved.to_complex()).into()
            }),
            jacobian: self.plane.first_jacobian(),
            drift: ZERO_EXPONENT,
            budget: 1.0,
            tally: Tally::START,
            saved: Saved {
                z: Vector::ZERO,
                point: usize::MAX,
                count: 0,
                jacobian: FloatExp::ZERO,
                tolerance: FloatExp::ZERO,
            },
            checkpoint: formula.prelude as u64 + FIRST_CHECKPOINT * formula.round(),
            holds_c: false,
        }
    }

    /// Rebases and skips for as long as it can. Gives the mode of its next step, or else its fate.
    pub fn settle(&self, sample: &mut Sample, bla_steps: &mut u64) -> Result<Mode, Fate> {
        let Some(reference) = self.reference else {
            if sample.phase == self.dynamics.formula.prelude && self.has_returned(sample) {
                return Err(Fate::Periodic);
            }
            return if sample.count < sample.limit {
                Ok(Mode::Direct)
            } else {
                Err(Fate::Undecided)
            };
        };
        loop {
            if sample.count >= sample.limit {
                return Err(Fate::Undecided);
            }
            let (point, gap) = (
                reference.points[sample.point],
                reference.gap(sample.point, self.dynamics.formula.dimension()),
            );
            let rebased = gap + sample.z;
            if point.is_end || rebased.size() < sample.z.size() * REBASE_SHARE {
                self.note_rounding(sample, gap.size());
                (sample.z, sample.point) = (rebased, point.target as usize);
                if reference.points[sample.point].is_end {
                    return Err(Fate::Doubtful);
                } else if self.has_returned(sample) {
                    return Err(Fate::Periodic);
                }
            }
            let plain = reference.points[sample.point].plain_from
                ..Floats::CPU.too_large(&self.dynamics.formula);
            let (mode, least) = match plain.contains(&sample.z.exponent) {
                true => (Mode::Plain, WORTH_A_SKIP),
                false => (Mode::Wide, 0),
            };
            let sizes = [sample.z.size(), (sample.offset.max_part() * SQRT_2).into()];
            let steps = reference.steps[reference.steps_at(sample.point)].iter().rev();
            if !steps
                .take_while(|step| step.length >= least)
                .any(|step| self.skip(sample, sizes, step))
            {
                return Ok(mode);
            }
            *bla_steps += 1;
        }
    }

    /// Of a number of this size that went into the difference.
    fn note_rounding(&self, sample: &mut Sample, size: FloatExp) {
        let sensitivity = size_of_both(sample.jacobian).max(self.plane.c_step().abs());
        if sensitivity != FloatExp::ZERO {
            sample.drift =
                sample.drift.max((size * Floats::CPU.precision.rounding() / sensitivity).exponent);
        }
    }

    /// It has if a move within its allowance would close its orbit, or if it is at rest on a cycle that attracts.
    fn has_returned(&self, sample: &mut Sample) -> bool {
        let (Sample { saved, count, .. }, precision) = (&*sample, Floats::CPU.precision);
        let is_comparable = saved.point == sample.point && saved.count < *count;
        if !is_comparable && *count < sample.checkpoint {
            return false;
        }
        let (jacobian, step) = (size_of_both(sample.jacobian), self.plane.step.abs());
        let noise = sample.z.size().max(step) * (ROUNDINGS * precision.rounding());
        let closing = (jacobian * precision.allowance())
            .min((self.plane.c_step().abs() * precision.allowance()).max(noise));
        let miss = (sample.z - saved.z).size();
        if is_comparable
            && (miss <= closing || miss <= noise && jacobian <= saved.jacobian * CONTRACTION)
        {
            return true;
        } else if *count >= sample.checkpoint {
            let Sample { z, point, count, .. } = *sample;
            sample.saved = Saved { z, point, count, jacobian, tolerance: closing.max(noise) };
            sample.checkpoint = 2 * count - self.dynamics.formula.prelude as u64;
        }
        false
    }

    /// Takes a BLA step if it holds, and moves the sample no more than it can afford. `sizes` are those of its
    /// difference and its offset.
    #[inline]
    fn skip(&self, sample: &mut Sample, sizes: [FloatExp; 2], step: &BlaStep) -> bool {
        let ([size, offset], length) = (sizes, u64::from(step.length));
        if step.reach[0].exponent + size.exponent > 0 || length > sample.limit - sample.count {
            return false;
        }
        let allowance = Floats::CPU.precision.allowance();
        let (paid, free) =
            (sample.budget * sample.budget, length as f64 / (sample.count + length) as f64);
        // Exponents alone rule out most steps. Four terms of mantissas below 2, and a length, add at most 6 bits.
        let [across, up] = [0, 1].map(|k| {
            (step.linear.exponent + sample.jacobian[k].exponent).max(step.by_offset[k].exponent)
        });
        let least_error = 2 * i64::from(step.error[0].exponent + size.exponent);
        let most_error = exponent_of(paid.max(free) * allowance * BLA_SHARE) + across.max(up) + 7;
        let of_sample = |[of_x, of_o]: [FloatExp; 2]| of_x * size + of_o * offset;
        if least_error > most_error.into() || of_sample(step.reach) > 1.0.into() {
            return false;
        }
        let error = of_sample(step.error) * of_sample(step.error);
        let by_offset = if sample.holds_c { [Vector::ZERO; 2] } else { step.by_offset };
        let carried = |k: usize| step.linear.times(sample.jacobian[k]) + by_offset[k];
        let jacobian = [carried(0), carried(1)];
        let cost = (error / size_of_both(jacobian)).to_f64() / (allowance * BLA_SHARE);
        if cost > paid.max(free) {
            return false;
        }
        let terms = [
            step.linear.times(sample.z),
            step.by_offset[0] * sample.offset.re + step.by_offset[1] * sample.offset.im,
        ];
        sample.budget -= if cost > free { cost * BLA_SHARE } else { 0.0 };
        (sample.z, sample.jacobian) = (terms[0] + terms[1], jacobian);
        self.note_rounding(sample, size_of_both(terms));
        sample.tally =
            sample.tally.followed_by(&step.tally, step.length, step.fade, &self.dynamics.measures);
        sample.phase = self.dynamics.formula.phase_after(sample.phase, length);
        (sample.count, sample.point) = (sample.count + length, sample.point + step.length as usize);
        true
    }
}
