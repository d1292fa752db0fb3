//! The reference orbits of a typed formula: one from the view's centre, and one from each anchor.

use super::anchors::anchors;
use super::bla::{BlaStep, MAX_AT_A_POINT, join, square_root};
use super::dynamics::{Dynamics, Floats};
use super::plane::{BigState, Plane, gap_between};
use super::slot::Slot;
use super::steps::{Mode, Step};
use super::tally::{CONVERGE, ESCAPE};
use super::vector::{Vector, size_of_both};
use super::walk::Walk;
use crate::cancel::CancelToken;
use crate::error::{Error, Result};
use crate::expr::{Evaluator, Program, WideFloats};
use crate::families::escape::view::Disc;
use crate::numeric::{Complex, FloatExp, ZERO_EXPONENT};

/// Of all orbits together. A point takes about 600 bytes while they are traced.
pub const MAX_POINTS: usize = 1 << 21;

/// An orbit has so many points before it ends for any reason but a deep nucleus, as each end costs a sample time.
const LEAST_POINTS: u64 = 256;

/// A linear step holds for differences up to this share of the way to an anchor, and of 1.
const LINEAR_SHARE: f64 = 1.0 / 256.0;

/// The offset by which a centre is moved if its orbit meets a pole.
const NUDGE: Complex = Complex::new(0.37, 0.21);

#[derive(Clone, Copy)]
pub struct Point {
    /// The point that a sample rebases onto from here, and whether it must.
    pub target: u32,
    pub is_end: bool,
    /// The least exponent of a difference that takes a plain step from here.
    pub plain_from: i32,
    /// The first of its BLA steps, which end where those of the next point start.
    pub first_step: u32,
}

pub struct Reference {
    /// The offset of the first orbit's sample, and the most that others are from it.
    pub disc: Disc,
    /// What `numbers` holds for each point.
    pub fields: Vec<Slot>,
    pub numbers: Vec<FloatExp>,
    pub points: Vec<Point>,
    /// In the order of their starts, and then from short to long.
    pub steps: Vec<BlaStep>,
    /// The steps of the longest orbit.
    pub length: u64,
}

/// `Gap` takes the fields from this one on.
pub const GAP: usize = 0;

struct Tracer<'a> {
    dynamics: &'a Dynamics,
    plane: &'a Plane,
    floats: Floats,
    limit: u64,
    cancel: &'a CancelToken,
    walk: Walk<'a>,
    bounds: Vec<Evaluator<'a, Slot, WideFloats>>,
    /// For each phase, its anchors.
    anchors: Vec<Vec<BigState>>,
    /// The phase and the anchor of each orbit that has been asked for, and the points that lead to it.
    wanted: Vec<((usize, usize), Vec<usize>)>,
    reference: Reference,
    meets_a_pole: bool,
}

impl Reference {
    /// `disc` is in offsets of the plane.
    pub fn new(
        dynamics: &Dynamics,
        plane: &Plane,
        (disc, floats): (Disc, Floats),
        limit: u64,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let step = |kind, mode| Step { dynamics, kind, mode, floats };
        let bounds: Vec<Program<Slot>> =
            (0..dynamics.kinds.len()).map(|kind| step(kind, Mode::Plain).bounds()).collect();
        let mut fields = Vec::from_iter(
            (0..dynamics.formula.dimension()).map(Slot::Gap).chain((0..2).map(Slot::Reference)),
        );
        for (kind, bounds) in bounds.iter().enumerate() {
            let read = [
                step(kind, Mode::Wide).wide_fields(),
                step(kind, Mode::Plain).program(false).inputs().to_vec(),
                bounds.inputs().to_vec(),
            ];
            for slot in read.into_iter().flatten() {
                let is_own =
                    matches!(slot, Slot::Reference(_) | Slot::Stored(..) | Slot::Linear(..));
                fields.extend((is_own && !fields.contains(&slot)).then_some(slot));
            }
        }
        let trace = |centre: Complex| {
            let start = plane.start(plane.point(centre), dynamics);
            let of_kinds = anchors(dynamics, &start, plane.bits);
            let reference = Self {
                disc: Disc { centre, ..disc },
                fields: fields.clone(),
                numbers: Vec::new(),
                points: Vec::new(),
                steps: Vec::new(),
                length: 0,
            };
            let tracer = Tracer {
                dynamics,
                plane,
                floats,
                limit,
                cancel,
                walk: Walk::new(dynamics, plane.bits, plane.c_step()),
                bounds: bounds.iter().map(|program| Evaluator::new(program, WideFloats)).collect(),
                anchors: dynamics.kind_of.iter().map(|&kind| of_kinds[kind].clone()).collect(),
                wanted: Vec::new(),
                reference,
                meets_a_pole: false,
            };
            tracer.trace_all(start)
        };
        match trace(disc.centre)? {
            (_, true) => Ok(trace(disc.centre + NUDGE)?.0),
            (reference, false) => Ok(reference),
        }
    }

    /// Where a slot is in `numbers`, counted from the first field of the point that a step starts from.
    pub fn place_of(&self, slot: Slot) -> Option<usize> {
        let (slot, ahead) = match slot {
            Slot::Next(part) => (Slot::Reference(part), self.fields.len()),
            Slot::NextGap(part) => (Slot::Gap(part), self.fields.len()),
            _ => (slot, 0),
        };
        Some(self.fields.iter().position(|&own| own == slot)? + ahead)
    }

    #[inline]
    pub fn gap(&self, point: usize, dimension: usize) -> Vector {
        let parts = &self.numbers[point * self.fields.len() + GAP..][..dimension];
        let part = |part: usize| parts.get(part).copied().unwrap_or(FloatExp::ZERO);
        Vector::of([part(0), part(1), part(2), part(3)])
    }

    /// The z of a point.
    pub fn value(&self, point: usize) -> Vector {
        let part = |part| {
            self.place_of(Slot::Reference(part))
                .map_or(FloatExp::ZERO, |place| self.numbers[point * self.fields.len() + place])
        };
        Vector::of([part(0), part(1), FloatExp::ZERO, FloatExp::ZERO])
    }

    /// The places in `steps` of those that start at a point.
    pub fn steps_at(&self, point: usize) -> std::ops::Range<usize> {
        let end =
            self.points.get(point + 1).map_or(self.steps.len(), |next| next.first_step as usize);
        (self.points[point].first_step as usize).max(end.saturating_sub(MAX_AT_A_POINT))..end
    }
}

impl Tracer<'_> {
    /// Also says whether the first orbit meets a pole.
    fn trace_all(mut self, start: BigState) -> Result<(Reference, bool)> {
        self.walk.start(start.clone(), 0, self.plane.first_jacobian());
        self.trace(false)?;
        let (meets_a_pole, mut starts) = (self.meets_a_pole, Vec::new());
        while let Some(&((phase, anchor), _)) = self.wanted.get(starts.len()) {
            let state = self.anchors[phase][anchor].clone();
            if phase == 0
                && Vector::of(gap_between(&state, &start, self.plane.bits)) == Vector::ZERO
            {
                starts.push(0);
                continue;
            }
            starts.push(self.reference.points.len() as u32);
            self.walk.start(state, phase, self.plane.first_jacobian());
            self.trace(true)?;
        }
        let Reference { points, steps, .. } = &mut self.reference;
        for ((_, leading), start) in self.wanted.iter().zip(starts) {
            leading.iter().for_each(|&point| points[point].target = start);
        }
        steps.sort_by_key(|step| (step.start, step.length));
        for (index, point) in (0..).zip(points) {
            point.first_step = steps.partition_point(|step| step.start < index) as u32;
        }
        Ok((self.reference, meets_a_pole))
    }

    fn trace(&mut self, is_from_anchor: bool) -> Result<()> {
        let (plane, mut singles, mut saved) =
            (self.plane, Vec::new(), None::<(BigState, usize, u64)>);
        let first = self.reference.points.len();
        let mut has_ended = false;
        loop {
            self.cancel.check()?;
            let (index, at) = (self.reference.points.len(), self.walk.at.clone());
            if index == MAX_POINTS {
                return Err(Error::input(format!(
                    "this view needs reference orbits of more than {MAX_POINTS} steps, which is the limit for typed \
                     formulas and for channels of the orbit; lower `iterations` or the zoom"
                )));
            }
            let gaps = self.anchors[at.phase]
                .iter()
                .map(|anchor| gap_between(anchor, &at.state, plane.bits))
                .enumerate();
            let nearest = gaps.reduce(|one, other| {
                if Vector::of(other.1).size() < Vector::of(one.1).size() { other } else { one }
            });
            let (mut anchor, mut gap) =
                nearest.map_or((None, [FloatExp::ZERO; 4]), |(anchor, gap)| (Some(anchor), gap));

            // Once the view's image covers an anchor, rebasing there costs no more than rounding an offset.
            let spread = size_of_both(at.jacobian) * self.reference.disc.radius;
            let is_nucleus = at.count > 0
                && Vector::of(gap).size() <= spread
                && (at.count >= LEAST_POINTS || spread.exponent < -8);
            let mut point = Point {
                target: index as u32,
                is_end: has_ended || at.count == self.limit || is_nucleus,
                plain_from: i32::MAX,
                first_step: 0,
            };
            if let Some((state, _, count)) = saved
                .as_ref()
                .filter(|&&(_, phase, count)| phase == at.phase && at.count >= count + LEAST_POINTS)
            {
                let back = gap_between(state, &at.state, plane.bits);
                if Vector::of(back).size() <= plane.resolution {
                    (anchor, gap, point.is_end, point.target) =
                        (None, back, true, (first as u64 + count) as u32);
                }
            }
            if at.count >= LEAST_POINTS && at.count.is_power_of_two() {
                saved = Some((at.state.clone(), at.phase, at.count));
            }

            self.walk.at.tally = at.tally.restarted();
            if !point.is_end && !self.walk.step() {
                (point.is_end, self.meets_a_pole) = (true, true);
            }
            self.record(&at.state, gap, point.is_end);
            if !point.is_end {
                has_ended = self.walk.end().is_some();
                singles.push(self.single_step(index, Vector::of(gap).size(), at.phase, &mut point));
                if is_from_anchor
                    && at.count == 0
                    && size_of_both(self.walk.at.jacobian) < plane.resolution
                {
                    self.walk.at.jacobian =
                        [0, 1].map(|axis| Vector::along(axis, plane.resolution.exponent));
                }
            }
            self.reference.points.push(point);
            if let Some(key) = anchor.map(|anchor| (at.phase, anchor)) {
                match self.wanted.iter_mut().find(|(own, _)| *own == key) {
                    Some((_, leading)) => leading.push(index),
                    None => self.wanted.push((key, vec![index])),
                }
            }
            if point.is_end {
                self.reference.length = self.reference.length.max(at.count);
                join(singles, &self.dynamics.measures, &mut self.reference.steps);
                return Ok(());
            }
        }
    }

    fn record(&mut self, state: &BigState, gap: [FloatExp; 4], is_end: bool) {
        let computed = if is_end { &[][..] } else { &self.walk.fields };
        self.reference.numbers.extend(self.reference.fields.iter().map(|&slot| {
            match slot {
                Slot::Gap(part) => gap[part],
                Slot::Reference(part) => state[part].rounded(),
                _ => computed
                    .iter()
                    .find(|(own, _)| *own == slot)
                    .map_or(FloatExp::ZERO, |&(_, number)| number),
            }
        }));
    }

    /// The step that the walk has just taken from a point, for which it also decides when plain floats will do.
    fn single_step(
        &mut self,
        index: usize,
        gap: FloatExp,
        phase: usize,
        point: &mut Point,
    ) -> BlaStep {
        let (dynamics, floats, zero, one) =
            (self.dynamics, self.floats, FloatExp::ZERO, FloatExp::from(1.0));
        let (fields, evaluator) =
            (&self.reference.fields, &mut self.bounds[dynamics.kind_of[phase]]);
        let numbers = &self.reference.numbers[index * fields.len()..];
        let mut bounds = |of_z: FloatExp, of_c: FloatExp| {
            let input = |slot| match slot {
                Slot::Z(_) => of_z,
                Slot::C(_) => of_c,
                _ => {
                    fields.iter().position(|&own| own == slot).map_or(zero, |place| numbers[place])
                }
            };
            let mut outputs = evaluator.run(input).map(|(_, &number)| number);
            [(); 3].map(|()| outputs.next().unwrap_or(zero))
        };
        let (tiny, c_step) = (FloatExp::new(1.0, -(1 << 25)), self.plane.c_step().abs());
        let varying = |size: FloatExp| if dynamics.is_julia { zero } else { size };
        let ([uncancelled, ..], [.., strain]) = (bounds(tiny, zero), bounds(tiny, varying(tiny)));
        let reach = (gap.min(one) * LINEAR_SHARE).min(tiny / (strain * 16.0).max(tiny));
        let [of_z, of_both] = [zero, varying(reach)].map(|of_c| bounds(reach, of_c)[1]);
        let curvature = if reach == zero { zero } else { square_root(of_both) / reach };

        let (gain, walk) = (self.walk.linear.norm(), &mut self.walk);
        // At 0 a power has no linear part that could cancel.
        let terms = (uncancelled / tiny).rough_log2();
        let keeps_digits = gain.rough_log2() + floats.cancellation() >= terms
            || terms < f64::from(tiny.exponent / 2);
        let fits = |number: &FloatExp| {
            *number == zero || (-floats.range - 20..floats.range / 2).contains(&number.exponent)
        };
        if keeps_digits && numbers.iter().all(fits) {
            let by_powers = -floats.range / dynamics.formula.degree() as i32;
            let least = (-floats.range - gain.exponent).min(by_powers).max(-floats.range);
            point.plain_from = if c_step.exponent >= -floats.range { ZERO_EXPONENT } else { least };
        }

        // No sample may end within a run.
        let mut clearance = |index: usize, scale: f64| {
            walk.excess(index).map_or(one, |excess| (excess * -1.0).max(zero).min(one) * scale)
        };
        let clearance =
            clearance(ESCAPE, 1.0 / 64.0).min(clearance(CONVERGE, 0.125 / dynamics.radius));
        let shift = size_of_both(walk.by_offset);
        BlaStep {
            start: index as u32,
            length: 1,
            linear: walk.linear,
            by_offset: walk.by_offset,
            reach: [
                (one / reach).max((gain + one) / clearance),
                (c_step / reach).max((shift + c_step) / clearance),
            ],
            error: [curvature, if of_both > of_z { curvature * c_step } else { zero }],
            tally: walk.at.tally,
            fade: dynamics.measures.fade(1),
        }
    }
}
