//! What samples do at a station, with an exponent of their own: choose a route, skip or rebase.
//! The twin of shaders/escape/leap.wgsl.

use super::formula::{Difference, Slope, known};
use super::lanes::{Block, Complex8, LANES, exponent_of, log2, pow2};
use super::perturb::{COUNT, CREDIT, DELTA, DUE, EXPONENT, OFFSET, SAVED, SLOPE, Samples};
use crate::escape::Formula;
use crate::escape::Precision;
use crate::escape::reference::{Cycles, Reference};
use crate::escape::table::{MAX_SKIP_ERROR, Place, Skip, Station};
use crate::math::{self, ZERO_EXPONENT};
use fearless_simd::{Simd, f64x8, mask64x8, prelude::*, u64x8};

/// A δ above 2^this can be raised to the power and then shrink for a whole hop without underflow.
#[inline(always)]
pub fn plain_exponent(formula: Formula) -> f64 {
    -f64::from(400 / formula.power)
}

/// What a sample does next. Values above `STEP` choose among the station's skips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route(u8);

impl Route {
    pub const HOP: Self = Self(0);
    pub const REBASE: Self = Self(1);
    pub const ESCAPE: Self = Self(2);
    pub const LIMIT: Self = Self(3);
    pub const INTERIOR: Self = Self(4);
    const STEP: Self = Self(5);

    pub fn skip(self) -> Option<usize> {
        usize::from(self.0).checked_sub(usize::from(Self::STEP.0) + 1)
    }

    #[inline(always)]
    fn lanes<S: Simd>(self, simd: S) -> u64x8<S> {
        u64x8::splat(simd, self.0.into())
    }
}

/// Stores δ and its slope, given times 2^-exponent; as plain numbers unless they are tiny.
#[inline(always)]
pub fn store<S: Simd, const F: usize>(
    simd: S,
    formula: Formula,
    block: &mut Block<F>,
    delta: Complex8<S>,
    slope: Slope<S>,
    exponent: f64x8<S>,
) {
    let (plain, zero) = (exponent.simd_gt(plain_exponent(formula)), f64x8::splat(simd, 0.0));
    let factor = pow2(simd, plain.select(exponent, zero));
    block.set_complex(DELTA, delta.scaled(factor));
    slope.scaled(factor).store(block, SLOPE);
    block.set_real(EXPONENT, plain.select(zero, exponent.max(f64::from(ZERO_EXPONENT))));
}

/// Eight samples at a station, with mantissas near 1.
struct Arrival<S: Simd> {
    /// Times 2^-exponent.
    delta: Complex8<S>,
    slope: Slope<S>,
    exponent: f64x8<S>,
    /// Z and z = Z + δ, times 2^-z_exponent.
    reference: Complex8<S>,
    z: Complex8<S>,
    z_exponent: f64x8<S>,
    step: Difference<S>,
    /// t = f(z) - f(Z), times 2^-t_exponent.
    t: Complex8<S>,
    t_exponent: f64x8<S>,
}

impl<S: Simd> Arrival<S> {
    #[inline(always)]
    fn new<const F: usize>(simd: S, formula: Formula, block: &Block<F>, station: &Station) -> Self {
        let (delta, slope) = (block.complex(simd, DELTA), Slope::load(simd, block, SLOPE));
        // A sample on the reference itself takes its scale from the slope.
        let size = delta.max_part().simd_gt(0.0).select(delta.max_part(), slope.max_part(formula));
        let shift = exponent_of(size).max(-1000.0).min(300.0);
        let exponent = block.real(simd, EXPONENT) + shift;
        let exponent = size.simd_gt(0.0).select(exponent, f64x8::splat(simd, ZERO_EXPONENT.into()));
        let factor = pow2(simd, -shift);
        let (delta, slope) = (delta.scaled(factor), slope.scaled(factor));

        let reference_exponent = f64x8::splat(simd, station.z.exponent.into());
        let z_exponent = exponent.max(reference_exponent);
        let reference = Complex8::splat(simd, station.z.mantissa)
            .scaled(pow2(simd, reference_exponent - z_exponent));
        let z = reference.plus(delta.scaled(pow2(simd, exponent - z_exponent)));
        let mut crease = reference;
        if formula.has_creases() {
            // A part that is far larger than δ only needs its sign.
            let [re, im] = station.parts;
            crease.re = pow2(simd, (-exponent + f64::from(re.exponent)).min(100.0)) * re.mantissa;
            crease.im = pow2(simd, (-exponent + f64::from(im.exponent)).min(100.0)) * im.mantissa;
        }
        let step = Difference::new(formula, [z, reference], crease, delta);
        let t_exponent = exponent + z_exponent * f64::from(formula.power - 1);
        Self {
            delta,
            slope,
            exponent,
            reference,
            z,
            z_exponent,
            step,
            t: step.change.times(step.quotient),
            t_exponent,
        }
    }
}

pub struct Router<'a> {
    reference: &'a Reference,
    station: &'a Station,
    limit: u64,
    /// Any plain δ below this gets a closer look.
    floor: f64,
    /// So does one below this, unless its derivative is too small to afford a skip.
    attention: f64,
    no_hop: bool,
    rebase_below: f64,
}

impl<'a> Router<'a> {
    #[inline(always)]
    pub fn new(
        reference: &'a Reference,
        station: &'a Station,
        limit: u64,
        rebase_below: f64,
    ) -> Self {
        let plain = plain_exponent(reference.table.formula) as i32;
        let no_hop = reference.table.needs_care(station);
        let floor = match station.index == Place::ORIGIN.index {
            _ if no_hop => i32::MAX,
            true => reference.cycles.attention().max(plain),
            false => plain,
        };
        let [floor, attention] = [floor, reference.table.attention(station)].map(math::pow2);
        Self { reference, station, limit, floor, attention, no_hop, rebase_below }
    }

    /// Returns the commonest route, and lists every sample's unless they all take it.
    #[inline(always)]
    pub fn route<S: Simd, const F: usize>(
        &self,
        simd: S,
        samples: &mut Samples<F>,
        routes: &mut Vec<Route>,
    ) -> Route {
        let affordable =
            self.attention * math::pow2(Precision::F64.skip_allowance() - MAX_SKIP_ERROR);
        routes.clear();
        let len = samples.len();
        for (position, block) in samples.blocks.iter_mut().enumerate() {
            let size = block.complex(simd, DELTA).max_part();
            let slope = Slope::load(simd, block, SLOPE)
                .max_part(known::<F>(self.reference.table.formula, SLOPE));
            let may_skip =
                size.simd_lt(self.attention) & !(size * size).simd_gt(slope * affordable);
            let small =
                may_skip | size.simd_lt(self.floor) | block.real(simd, EXPONENT).simd_lt(0.0);
            let spent = block.integer(simd, COUNT).simd_gt(self.limit);
            if !(small | spent).any_true() {
                continue;
            }
            let route = small.select(self.choose(simd, block, small), Route::HOP.lanes(simd));
            let route = spent.select(Route::LIMIT.lanes(simd), route);
            routes.resize(position * LANES, Route::HOP);
            routes.extend(route.to_array().map(|route| Route(route as u8)));
        }
        if routes.is_empty() {
            return Route::HOP;
        }
        routes.resize(len, Route::HOP);
        let first = routes[0];
        if routes.iter().fold(true, |same, &route| same & (route == first)) {
            routes.clear();
            return first;
        }
        // A vote among a few is enough: it only decides which samples are moved.
        let voters = || routes.iter().step_by(len / 8 + 1);
        let votes = |candidate: &&Route| voters().filter(|route| route == candidate).count();
        *voters().max_by_key(votes).unwrap_or(&first)
    }

    /// Later choices override earlier ones.
    #[inline(always)]
    fn choose<S: Simd, const F: usize>(
        &self,
        simd: S,
        block: &mut Block<F>,
        small: mask64x8<S>,
    ) -> u64x8<S> {
        let (station, formula) = (self.station, known::<F>(self.reference.table.formula, SLOPE));
        let at = Arrival::new(simd, formula, block, station);

        let (mut route, credit) = self.best_skip(simd, block, &at);
        if !self.no_hop {
            let plain = block.real(simd, EXPONENT).simd_eq(0.0)
                & at.exponent.simd_gt(plain_exponent(formula));
            let hops = plain & route.simd_eq(Route::STEP.lanes(simd));
            route = hops.select(Route::HOP.lanes(simd), route);
        }

        let glitched = at.z.norm().simd_lt(at.reference.norm() * self.rebase_below);
        route = glitched.select(Route::REBASE.lanes(simd), route);
        if let Some(trap) = station.trap {
            let trapped = (at.exponent + 2.0).simd_le(f64::from(trap));
            route = trapped.select(Route::INTERIOR.lanes(simd), Route::REBASE.lanes(simd));
        }
        if station.index == Place::ORIGIN.index {
            let periodic = self.closes_cycle(simd, block, small, at.t, at.t_exponent);
            route = periodic.select(Route::INTERIOR.lanes(simd), route);
        }

        // |z|² - |Z|² = δ·(2Z + δ) as a dot product, which stays exact when δ is tiny.
        let scale =
            pow2(simd, (at.exponent + at.z_exponent - f64::from(station.gap.exponent)).min(300.0));
        let escaped = (at.delta.dot(at.z.plus(at.reference)) * scale).simd_gt(station.gap.mantissa);
        route = escaped.select(Route::ESCAPE.lanes(simd), route);
        let skips = small & route.simd_gt(Route::STEP.lanes(simd));
        block.set_real(CREDIT, skips.select(credit, block.real(simd, CREDIT)));
        route
    }

    /// The longest skip that each sample can afford, and the credit it would have left.
    #[inline(always)]
    fn best_skip<S: Simd, const F: usize>(
        &self,
        simd: S,
        block: &Block<F>,
        at: &Arrival<S>,
    ) -> (u64x8<S>, f64x8<S>) {
        let (mut route, credit) = (Route::STEP.lanes(simd), block.real(simd, CREDIT));
        let skips = self.reference.table.skips_from(self.station);
        if skips.is_empty() {
            return (route, credit);
        }
        // All of these are logarithms. The mantissa of t is taken as at least 2^-20, so that a
        // skip's result has a true exponent.
        let size = at.t_exponent + log2(at.t.max_part()).max(-20.0) + 0.5;
        let steepest = at.slope.max_part(known::<F>(self.reference.table.formula, SLOPE));
        let slope = at.t_exponent + log2(at.step.factor.max_part() * steepest);
        let step = f64x8::splat(simd, self.reference.table.c_step.exponent.into());
        let farthest = step + log2(block.complex(simd, OFFSET).max_part() + 1.0) + 1.0;
        // |δ| / |dδ/doffset| after the step, in pixels.
        let lever =
            size.max(farthest) - slope.max(step) - f64::from(Precision::F64.skip_allowance());
        let affordable = (log2(credit) * 2.0 - lever).min(f64::from(MAX_SKIP_ERROR));

        let mut taken = f64x8::splat(simd, f64::MIN);
        for skip in skips {
            let error = (size + f64::from(skip.growth)).max(f64::from(skip.drift));
            let holds = error.simd_le(affordable);
            if !holds.any_true() {
                break;
            }
            (route, taken) = (holds.select(route + 1, route), holds.select(error, taken));
        }
        (route, credit - pow2(simd, taken + lever - 3.0))
    }

    /// Compares z^n with the saved one, which is replaced when it is due or a smaller one comes.
    #[inline(always)]
    fn closes_cycle<S: Simd, const F: usize>(
        &self,
        simd: S,
        block: &mut Block<F>,
        small: mask64x8<S>,
        raised: Complex8<S>,
        exponent: f64x8<S>,
    ) -> mask64x8<S> {
        let cycles = &self.reference.cycles;
        let in_units = exponent - f64::from(cycles.unit_exponent);
        let comparable = small & in_units.simd_le(f64::from(Cycles::MAX_EXPONENT));
        let (raised, saved) = (raised.scaled(pow2(simd, in_units)), block.complex(simd, SAVED));
        let (count, due) = (block.integer(simd, COUNT), block.integer(simd, DUE));
        let smaller = (raised.max_part() * 4.0).simd_lt(saved.max_part());
        let save = comparable & (count.simd_ge(due) | smaller);
        block.set_complex(SAVED, raised.or(save, saved));
        block.set_integer(DUE, save.select(count + (count >> 1), due));
        comparable & raised.minus(saved).max_part().simd_lt(cycles.tolerance(Precision::F64))
    }
}

#[inline(always)]
pub fn skip<S: Simd, const F: usize>(
    simd: S,
    formula: Formula,
    samples: &mut Samples<F>,
    station: &Station,
    skip: &Skip,
) {
    let b_exponent = f64x8::splat(simd, skip.b.exponent.into());
    for block in &mut samples.blocks {
        let at = Arrival::new(simd, formula, block, station);
        let (mut t, mut t_slope) = (at.t, at.step.fold(formula, at.slope).times(at.step.factor));
        if !formula.is_conformal() && skip.mirrors {
            (t, t_slope) = (t.conj(), t_slope.conj());
        }
        let a_exponent = at.t_exponent + f64::from(skip.a.exponent);
        let exponent = a_exponent.max(b_exponent);
        let a = Complex8::splat(simd, skip.a.mantissa).scaled(pow2(simd, a_exponent - exponent));
        let b = Slope {
            across: Complex8::splat(simd, skip.b.mantissa),
            up: Complex8::splat(simd, skip.b_up),
        };
        let b = b.scaled(pow2(simd, b_exponent - exponent));
        let delta = a.times_plus(t, b.at(formula, block.complex(simd, OFFSET)));
        store(simd, formula, block, delta, t_slope.times_plus(a, b), exponent);
        block.set_integer(COUNT, block.integer(simd, COUNT) + u64::from(skip.length));
    }
}

/// Makes δ the whole of z, to go on from the start of the critical orbit.
#[inline(always)]
pub fn rebase<S: Simd, const F: usize>(
    simd: S,
    formula: Formula,
    samples: &mut Samples<F>,
    station: &Station,
) {
    for block in &mut samples.blocks {
        let at = Arrival::new(simd, formula, block, station);
        let slope = at.slope.scaled(pow2(simd, at.exponent - at.z_exponent));
        store(simd, formula, block, at.z, slope, at.z_exponent);
    }
}
