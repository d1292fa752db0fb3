//! Typed formulas on the CPU. Samples wait in a queue for each phase and mode, and go through the steps in blocks.
//! What becomes of a sample depends on it alone, never on which others share its block.

use super::dynamics::Floats;
use super::outcome::{Fate, Outcome};
use super::routines::{Routines, Stage, Stages};
use super::sample::{Course, Sample};
use super::slot::Slot;
use super::steps::{BELOW_RANGE, DRIFT_MANTISSA, Mode};
use super::tally::{CONVERGE, ESCAPE};
use super::vector::Vector;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::expr::{LANES, Register, gather_rows, lanes_below_zero};
use crate::numeric::{Complex, ComplexExp, FloatExp, ZERO_EXPONENT, exponent_of, pow2};
use fearless_simd::Level;

/// The steps of a block between two looks at the token.
const PATIENCE: u64 = 1 << 12;

/// A larger Jacobian makes every rounding harmless, and would take the drift and its allowance out of range.
const MAX_DRIFT_UNIT: i32 = 600;

#[derive(Clone, Copy, Default)]
struct Lane {
    sample: usize,
    /// The block's clock when the sample came in, and when it must leave.
    entered: u64,
    due: u64,
    /// Its point, less the clock.
    point: usize,
    /// The exponent of its Jacobian's unit.
    unit: i32,
}

pub struct Worker<'a> {
    course: Course<'a>,
    routines: &'a Routines,
    level: Level,
    pub samples: Vec<Sample>,
    pub outcomes: Vec<Outcome>,
    /// Steps, and BLA steps.
    pub work: [u64; 2],
    /// By phase and then by mode.
    queues: Vec<Vec<usize>>,
    registers: Vec<Register>,
    lanes: Vec<Lane>,
    /// The steps that blocks have taken. It also tells which set of registers holds the state.
    clock: u64,
}

impl<'a> Worker<'a> {
    /// Takes the samples to their ends.
    pub fn run(
        course: Course<'a>,
        routines: &'a Routines,
        level: Level,
        samples: Vec<Sample>,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let mut worker = Self {
            course,
            routines,
            level,
            outcomes: vec![Outcome::DOUBTFUL; samples.len()],
            samples,
            work: [0; 2],
            queues: vec![Vec::new(); 2 * course.dynamics.formula.phases.len()],
            registers: routines.layout.registers(),
            lanes: Vec::with_capacity(LANES),
            clock: 0,
        };
        (0..worker.samples.len()).rev().for_each(|index| worker.route(index));
        while let Some(queue) =
            (0..worker.queues.len()).max_by_key(|&queue| worker.queues[queue].len())
        {
            if worker.queues[queue].is_empty() {
                break;
            }
            worker.run_block(queue / 2, queue % 2, cancel)?;
        }
        Ok(worker)
    }

    fn route(&mut self, index: usize) {
        let sample = &mut self.samples[index];
        match self.course.settle(sample, &mut self.work[1]) {
            Ok(mode) => self.queues[2 * sample.phase + usize::from(mode == Mode::Wide)].push(index),
            Err(fate) => self.outcomes[index].fate = fate,
        }
    }

    /// A block of plain or direct steps takes in the samples that wait at each phase, and goes on until it is empty.
    fn run_block(&mut self, mut phase: usize, mode: usize, cancel: &CancelToken) -> Result<()> {
        let (dynamics, stages, is_wide) =
            (self.course.dynamics, &self.routines.modes[mode], mode == 1);
        let mut due = u64::MAX;
        loop {
            while let Some(index) =
                (self.lanes.len() < LANES).then(|| self.queues[2 * phase + mode].pop()).flatten()
            {
                due = due.min(self.load(stages, index, is_wide));
            }
            if self.lanes.is_empty() {
                return Ok(());
            } else if self.clock.is_multiple_of(PATIENCE) {
                cancel.check()?;
            }
            let (stage, set) = (&stages.kinds[dynamics.kind_of[phase]], (self.clock % 2) as usize);
            self.gather(stage, is_wide);
            let (routine, count) = (&stage.routines[set], self.lanes.len());
            routine.run(self.level, &mut self.registers, count);
            (self.clock, phase) = (self.clock + 1, dynamics.formula.phase_after(phase, 1));
            self.work[0] += count as u64;

            let mut leaving = match stage.watched[set] {
                [Some(attention), Some(re), Some(im), _] => lanes_below_zero(
                    self.level,
                    [attention, re, im].map(|own| &self.registers[own]),
                    count,
                ),
                _ => u64::MAX >> (LANES - count),
            };
            if self.clock >= due {
                due = u64::MAX;
                for (place, lane) in self.lanes.iter().enumerate() {
                    if lane.due <= self.clock {
                        leaving |= 1 << place
                    } else {
                        due = due.min(lane.due)
                    }
                }
            }
            while leaving != 0 {
                let place = leaving.ilog2() as usize;
                leaving ^= 1 << place;
                self.leave(stages, stage, place, phase);
            }
            if is_wide {
                return Ok(());
            }
        }
    }

    fn gather(&mut self, stage: &Stage, is_wide: bool) {
        let Some(reference) = self.course.reference else { return };
        let (clock, stride) = (self.clock as usize, reference.fields.len());
        let Self { registers, lanes, routines, level, .. } = self;
        let mut points = [[0; 8]; LANES / 8];
        for (point, lane) in points.as_flattened_mut().iter_mut().zip(&*lanes) {
            *point = lane.point.wrapping_add(clock);
        }
        if !is_wide {
            let (picks, stride) = (&points[..lanes.len().div_ceil(8)], routines.rows_a_point);
            for (row, columns) in registers.as_chunks_mut().0[..stride].iter_mut().enumerate() {
                gather_rows(*level, (&routines.rows[row..], stride), picks, columns);
            }
            return;
        }
        let points = &points.as_flattened()[..lanes.len()];
        let mut fill = |places: &[(usize, usize)], part: fn(FloatExp) -> f64| {
            for &(register, place) in places {
                for (lane, &point) in registers[register].lanes_mut().iter_mut().zip(points) {
                    *lane = part(reference.numbers[point * stride + place]);
                }
            }
        };
        fill(&stage.gathered, |number| number.mantissa);
        fill(&stage.exponents, |number| number.exponent.into());
    }

    /// Gives the clock at which it must leave.
    fn load(&mut self, stages: &Stages, index: usize, is_wide: bool) -> u64 {
        let (Course { plane, reference, origin, .. }, sample) = (self.course, &self.samples[index]);
        let (step, c_step) =
            (plane.step, if sample.holds_c { ComplexExp::ZERO } else { plane.c_step() });
        let unit =
            sample.jacobian[0].exponent.max(sample.jacobian[1].exponent).max(c_step.exponent);
        let (z, jacobian) = (
            sample.z.in_units_of(if is_wide { sample.z.exponent } else { 0 }),
            sample.jacobian.map(|column| column.in_units_of(unit)),
        );
        let moved = plane.c_step().mantissa * sample.offset;
        let c = match reference {
            _ if is_wide => moved,
            Some(_) => moved * pow2(step.exponent),
            None => origin[1] + moved * pow2(step.exponent),
        };
        let c_step = c_step.in_units_of(if is_wide { step.exponent } else { unit });
        let (place, set) = (self.lanes.len(), (self.clock % 2) as usize);
        for &(slot, registers) in &stages.slots {
            self.registers[registers[set]].lanes_mut()[place] = match slot {
                Slot::Z(part) => z[part],
                Slot::Jacobian(column, part) => jacobian[column][part],
                Slot::Drift => DRIFT_MANTISSA * pow2(sample.drift + unit.min(MAX_DRIFT_UNIT)),
                Slot::Tally(index) => sample.tally.0[index],
                Slot::ZExponent => sample.z.exponent.into(),
                Slot::JacobianExponent => unit.into(),
                Slot::DriftExponent => sample.drift.into(),
                Slot::C(part) => [c.re, c.im][part],
                Slot::CStep(part) => [c_step.re, c_step.im][part],
                Slot::StepExponent => step.exponent.into(),
                Slot::Allowance => Floats::CPU.allowance() * pow2(unit.min(MAX_DRIFT_UNIT)),
                Slot::Saved(part) => sample.saved.z.in_units_of(0)[part],
                Slot::Tolerance => sample.saved.tolerance.to_f64(),
                _ => unreachable!("a sample has no {slot:?}"),
            };
        }
        let until =
            if reference.is_some() { sample.limit } else { sample.limit.min(sample.checkpoint) };
        let (entered, due) =
            (self.clock, self.clock.saturating_add(until.saturating_sub(sample.count)));
        self.lanes.push(Lane {
            sample: index,
            entered,
            due,
            point: sample.point.wrapping_sub(entered as usize),
            unit,
        });
        due
    }

    /// Brings a sample up to date with one set of registers, and says whether all its numbers are finite.
    fn read(&self, stages: &Stages, (place, set): (usize, usize), sample: &mut Sample) -> bool {
        let (mut z, mut jacobian, mut exponents) =
            ([0.0; 4], [[0.0; 4]; 2], [0, self.lanes[place].unit]);
        let mut sum = 0.0;
        for &(slot, registers) in &stages.slots {
            let value = self.registers[registers[set]].lanes()[place];
            let exponent = || value.clamp(ZERO_EXPONENT.into(), (-ZERO_EXPONENT).into()) as i32;
            match slot {
                Slot::Z(part) => (z[part], sum) = (value, sum + value),
                Slot::Jacobian(column, part) => {
                    (jacobian[column][part], sum) = (value, sum + value)
                }
                Slot::Drift if value > 0.0 => {
                    sample.drift =
                        (exponent_of(value) - exponents[1]).clamp(sample.drift, -ZERO_EXPONENT)
                }
                Slot::Tally(index) => sample.tally.0[index] = value,
                Slot::ZExponent => exponents[0] = exponent(),
                Slot::JacobianExponent => exponents[1] = exponent(),
                Slot::DriftExponent => sample.drift = exponent(),
                _ => {}
            }
        }
        // A step takes a smaller Jacobian to be this large, and its drift is relative to that.
        let least = pow2(-Floats::CPU.range - BELOW_RANGE);
        if self.course.dynamics.is_julia
            && jacobian.as_flattened().iter().all(|part| part.abs() < least)
        {
            jacobian = [[least, 0.0, 0.0, 0.0], [0.0, least, 0.0, 0.0]];
        }
        let across = Vector::new(jacobian[0], exponents[1]);
        let up = if stages.is_conformal {
            across.turned()
        } else {
            Vector::new(jacobian[1], exponents[1])
        };
        (sample.z, sample.jacobian) = (Vector::new(z, exponents[0]), [across, up]);
        sum.is_finite()
    }

    /// Takes a sample out of its lane after a step, and moves the last one there.
    fn leave(&mut self, stages: &Stages, stage: &Stage, place: usize, phase: usize) {
        let (dynamics, lane, set) =
            (self.course.dynamics, self.lanes[place], (self.clock % 2) as usize);
        let mut sample = self.samples[lane.sample].clone();
        let is_finite = self.read(stages, (place, set), &mut sample);
        (sample.count, sample.phase) = (sample.count + (self.clock - lane.entered), phase);
        if self.course.reference.is_some() {
            sample.point = lane.point.wrapping_add(self.clock as usize);
        }
        let told = |slot: Slot| {
            stage.routines[1 - set].register(slot).map(|own| self.registers[own].lanes()[place])
        };
        let before = || {
            let mut before = sample.clone();
            self.read(stages, (place, 1 - set), &mut before);
            before
        };
        let (formula, tally) = (&dynamics.formula, sample.tally.0);
        let ends = [
            (ESCAPE, formula.escapes() && tally[ESCAPE] > 1.0),
            (CONVERGE, formula.converges() && tally[CONVERGE] < 1.0),
        ];
        let outcome = if !is_finite {
            // Beyond the range of f64 a function counts as infinite, but a pole is for big numbers to judge.
            Some(if formula.can_perturb() {
                Outcome::DOUBTFUL
            } else {
                Outcome::at_infinity(dynamics, sample.count, before().tally)
            })
        } else if sample.checkpoint != u64::MAX
            && stage.watched[1 - set][3]
                .is_some_and(|doubt| self.registers[doubt].lanes()[place] < 0.0)
        {
            Some(Outcome::DOUBTFUL)
        } else {
            ends.into_iter().find(|&(_, has_ended)| has_ended).map(|(index, _)| {
                let (own, before) = (sample.z.in_units_of(0), before());
                let z = [Slot::Value, Slot::Before].map(|slot| {
                    Complex::new(told(slot(0)).unwrap_or(own[0]), told(slot(1)).unwrap_or(own[1]))
                });
                Outcome::ended(
                    index,
                    sample.count,
                    z,
                    [sample.jacobian, before.jacobian],
                    [sample.tally, before.tally],
                )
            })
        };
        self.samples[lane.sample] = sample;
        match outcome {
            Some(outcome) => self.outcomes[lane.sample] = outcome,
            None => self.route(lane.sample),
        }
        self.lanes.swap_remove(place);
        for &(_, registers) in &stages.slots {
            let lanes = self.registers[registers[set]].lanes_mut();
            lanes[place] = lanes[self.lanes.len()];
        }
    }

    /// The samples that ended so.
    pub fn with_fate(&self, fate: Fate) -> Vec<usize> {
        (0..self.outcomes.len()).filter(|&index| self.outcomes[index].fate == fate).collect()
    }
}
