//! The steps that all samples in a disc share, taken once on a polynomial.
//!
//! δ is a polynomial in v = (offset - centre) / radius. It advances while the terms it drops move
//! no sample by more than its allowance. A smaller disc then goes on from there with the same
//! polynomial about its own centre, and pixels go on from their tile's. Only z² + c advances.

use super::Precision;
use super::reference::Cycles;
use super::table::{MAX_SKIP_ERROR, Place, Skip, Station, Table};
use super::view::{Disc, View};
use crate::math::{Complex, WideComplex, ZERO_EXPONENT, exponent_of, pow2};
use std::array::from_fn;

pub const TERMS: usize = 16;

/// Terms this small beside the largest change nothing, and their products would be subnormal.
const NEGLIGIBLE: f64 = 1e-40;

/// The coefficients of a polynomial times 2^-exponent, the largest of about size 1.
#[derive(Clone, Copy, Debug)]
struct Polynomial {
    re: [f64; TERMS],
    im: [f64; TERMS],
    /// The modulus of each coefficient.
    sizes: [f64; TERMS],
    exponent: i32,
}

impl Polynomial {
    #[inline(always)]
    fn new(re: [f64; TERMS], im: [f64; TERMS], exponent: i32) -> Self {
        let largest = (0..TERMS).map(|k| re[k].abs().to_bits().max(im[k].abs().to_bits())).max();
        let shift = exponent_of(f64::from_bits(largest.unwrap_or(0))).max(-1022);
        let factor = pow2(-shift);
        let scale = |parts: [f64; TERMS]| -> [f64; TERMS] {
            from_fn(
                |k| if (parts[k] * factor).abs() < NEGLIGIBLE { 0.0 } else { parts[k] * factor },
            )
        };
        let (re, im) = (scale(re), scale(im));
        let sizes = from_fn(|k| (re[k] * re[k] + im[k] * im[k]).sqrt());
        Self { re, im, sizes, exponent: (exponent + shift).max(ZERO_EXPONENT) }
    }

    #[inline(always)]
    fn term(&self, k: usize) -> Complex {
        Complex::new(self.re[k], self.im[k])
    }

    /// A bound on the modulus in the unit disc, times 2^-exponent.
    #[inline(always)]
    fn bound(&self) -> f64 {
        self.sizes.iter().sum()
    }

    /// An exponent above that of every value in the unit disc.
    #[inline(always)]
    fn size_exponent(&self) -> i32 {
        self.exponent + exponent_of(self.bound()) + 1
    }

    /// A lower bound on the derivative in the unit disc, times 2^-exponent; negative if none.
    #[inline(always)]
    fn least_slope(&self) -> f64 {
        self.sizes[1] - (2..TERMS).map(|k| k as f64 * self.sizes[k]).sum::<f64>()
    }

    /// a·self + constant + linear·v.
    #[inline(always)]
    fn affine(&self, a: WideComplex, constant: WideComplex, linear: WideComplex) -> Self {
        let scaled = self.exponent + a.exponent;
        let exponent = scaled.max(constant.exponent).max(linear.exponent);
        let a = a.mantissa * pow2(scaled - exponent);
        let mut re: [f64; TERMS] = from_fn(|k| a.re * self.re[k] - a.im * self.im[k]);
        let mut im: [f64; TERMS] = from_fn(|k| a.re * self.im[k] + a.im * self.re[k]);
        for (k, added) in [constant, linear].into_iter().enumerate() {
            let added = added.in_units_of(exponent);
            (re[k], im[k]) = (re[k] + added.re, im[k] + added.im);
        }
        Self::new(re, im, exponent)
    }

    /// t = self·(2z + self), and a bound on the terms dropped from it in units of its exponent.
    #[inline(always)]
    fn times_sum(&self, z: WideComplex) -> (Self, f64) {
        let sum_exponent = self.exponent.max(z.exponent);
        let (z, weight) = (z.in_units_of(sum_exponent) * 2.0, pow2(self.exponent - sum_exponent));
        let mut re: [f64; TERMS] = from_fn(|k| z.re * self.re[k] - z.im * self.im[k]);
        let mut im: [f64; TERMS] = from_fn(|k| z.re * self.im[k] + z.im * self.re[k]);
        let mut dropped = 0.0;
        if weight > NEGLIGIBLE {
            let padded = |parts: &[f64; TERMS]| -> [f64; 2 * TERMS] {
                from_fn(|k| if k < TERMS { 0.0 } else { parts[k - TERMS] })
            };
            let (padded_re, padded_im) = (padded(&self.re), padded(&self.im));
            let mut beyond = 0.0;
            for power in 0..TERMS {
                let factor = self.term(power) * weight;
                let (x, y) = (&padded_re[TERMS - power..], &padded_im[TERMS - power..]);
                for k in 0..TERMS {
                    re[k] += factor.re * x[k] - factor.im * y[k];
                    im[k] += factor.re * y[k] + factor.im * x[k];
                }
                dropped += self.sizes[power] * weight * beyond;
                beyond += self.sizes[TERMS - 1 - power];
            }
        }
        let exponent = self.exponent + sum_exponent;
        let product = Self::new(re, im, exponent);
        (product, dropped * pow2(exponent - product.exponent))
    }

    /// The same function of w, where v = centre + scale·w.
    fn recentred(&self, centre: Complex, scale: f64) -> Self {
        let mut terms: [Complex; TERMS] = from_fn(|k| self.term(k));
        for done in 0..TERMS - 1 {
            for k in (done..TERMS - 1).rev() {
                terms[k] = terms[k] + terms[k + 1] * centre;
            }
        }
        let mut power = 1.0;
        for term in &mut terms {
            (*term, power) = (*term * power, power * scale);
        }
        Self::new(terms.map(|term| term.re), terms.map(|term| term.im), self.exponent)
    }
}

/// δ for every sample in a disc, after `count` iterations that none of them escaped before.
#[derive(Clone, Debug)]
pub struct Series {
    delta: Polynomial,
    pub disc: Disc,
    pub count: u64,
    pub place: Place,
    /// No sample in the disc escapes within the limit.
    pub interior: bool,
}

impl Series {
    /// The series of a view's whole region after the first step, which drops nothing. The Julia
    /// sets of other formulas start before that step.
    pub fn first(view: &View, table: &Table) -> Self {
        let disc = view.disc(view.region);
        let zero = Polynomial::new([0.0; TERMS], [0.0; TERMS], ZERO_EXPONENT);
        let slope = (view.step - view.c_step()) * disc.radius;
        let delta = zero.affine(WideComplex::ZERO, WideComplex::ZERO, slope);
        let mut series = Self { delta, disc, count: 0, place: table.start, interior: false };
        let station = table.station(series.place);
        if station.trap.is_some() {
            series.rebase(&station);
        }
        if view.is_julia() && !table.formula.is_quadratic() {
            return series;
        }
        let (t, _) = series.delta.times_sum(table.station(series.place).z);
        let step = table.single_step(series.place);
        series.take(series.after(&t, &step), &step);
        series
    }

    /// The same samples' series in a smaller disc.
    pub fn within(&self, disc: Disc) -> Self {
        let centre = (disc.centre - self.disc.centre) * (1.0 / self.disc.radius);
        let delta = self.delta.recentred(centre, disc.radius / self.disc.radius);
        Self { delta, disc, ..*self }
    }

    /// The coefficients that f64 can tell from zero, times 2^-[`Self::exponent`], lowest first.
    pub fn coefficients(&self) -> Vec<Complex> {
        let matters = |&k: &usize| self.delta.sizes[k] > 1e-13 * self.delta.sizes[1];
        let degree = (2..TERMS).rfind(matters).unwrap_or(1);
        (0..=degree).map(|k| self.delta.term(k)).collect()
    }

    pub fn exponent(&self) -> i32 {
        self.delta.exponent
    }

    /// Goes as far as the allowance lets it.
    #[inline(always)]
    pub fn advance(&mut self, table: &Table, cycles: &Cycles, limit: u64) {
        let mut allowance = Precision::F64.allowance();
        let mut checkpoint = Checkpoint::default();
        while !self.interior && table.formula.is_quadratic() {
            let station = table.station(self.place);
            if self.count <= limit && !self.stays_inside(&station, table.escape_radius) {
                return;
            }
            let trapped = station.trap.is_some_and(|trap| self.delta.size_exponent() <= trap);
            if trapped || self.count >= limit {
                self.interior = true;
                return;
            }
            let centre = WideComplex::new(self.delta.term(0), self.delta.exponent);
            if station.trap.is_some() || (station.z + centre).abs() < centre.abs() {
                self.rebase(&station);
                continue;
            }
            let (t, dropped) = self.delta.times_sum(station.z);
            if self.place == Place::ORIGIN && checkpoint.repeats(&t, self.count, cycles) {
                self.interior = true;
                return;
            }

            let (skip, skip_error) = self.best_skip(table, &station, &t, allowance);
            let next = self.after(&t, &skip);
            let carried =
                skip.a.mantissa.abs() * pow2(skip.a.exponent + t.exponent - next.exponent);
            let error = dropped * carried + skip_error * next.bound();
            let slope = next.least_slope();
            let moved = error / slope * self.disc.radius;
            if !(slope > 0.0 && moved <= allowance) {
                return;
            }
            allowance -= moved;
            self.take(next, &skip);
        }
    }

    #[inline(always)]
    fn stays_inside(&self, station: &Station, escape_radius: f64) -> bool {
        let unit = pow2(self.delta.exponent);
        let centre = station.z.to_complex() + self.delta.term(0) * unit;
        let spread = (self.delta.bound() - self.delta.sizes[0]) * unit;
        centre.abs() + spread < escape_radius * (1.0 - 1e-9)
    }

    /// The longest skip that costs little of the allowance, and its relative error.
    #[inline(always)]
    fn best_skip(
        &self,
        table: &Table,
        station: &Station,
        t: &Polynomial,
        allowance: f64,
    ) -> (Skip, f64) {
        let size = t.size_exponent();
        let pixels = self.disc.radius * self.delta.bound() / self.delta.sizes[1];
        let affordable = (allowance / (16.0 * pixels)).min(pow2(MAX_SKIP_ERROR));
        let mut best = (table.single_step(self.place), 0.0);
        for skip in table.skips_from(station) {
            let error = pow2(size + skip.growth) + pow2(skip.drift as i32);
            if error > affordable {
                break;
            }
            best = (*skip, error);
        }
        best
    }

    #[inline(always)]
    fn after(&self, t: &Polynomial, skip: &Skip) -> Polynomial {
        t.affine(skip.a, skip.b * self.disc.centre, skip.b * self.disc.radius)
    }

    #[inline(always)]
    fn take(&mut self, delta: Polynomial, skip: &Skip) {
        self.delta = delta;
        self.count += u64::from(skip.length);
        self.place = Place { index: self.place.index + skip.length, station: skip.station };
    }

    fn rebase(&mut self, station: &Station) {
        self.delta = self.delta.affine(WideComplex::ONE, station.z, WideComplex::ZERO);
        self.place = Place::ORIGIN;
    }
}

/// Brent's cycle detection for a whole disc, by the same rule as for one pixel.
#[derive(Default)]
struct Checkpoint {
    saved: Option<Polynomial>,
    due: u64,
}

impl Checkpoint {
    fn repeats(&mut self, t: &Polynomial, count: u64, cycles: &Cycles) -> bool {
        if t.exponent - cycles.unit_exponent > Cycles::MAX_EXPONENT {
            return false;
        }
        let in_units = |p: &Polynomial, k| p.term(k) * pow2(p.exponent - cycles.unit_exponent);
        let apart = |saved| (0..TERMS).map(move |k| (in_units(t, k) - in_units(saved, k)).abs());
        let tolerance = cycles.tolerance(Precision::F64);
        if self.saved.as_ref().is_some_and(|saved| apart(saved).sum::<f64>() < tolerance) {
            return true;
        }
        if count >= self.due || self.saved.is_some_and(|saved| t.exponent < saved.exponent - 2) {
            (self.saved, self.due) = (Some(*t), count + count / 2);
        }
        false
    }
}
