//! Perturbation for one tile; the twin of shaders/escape/perturb.wgsl.
//!
//! Samples at the same place on the reference orbit form a cohort, whatever their counts, and share
//! every load. At each station a cohort splits by what its samples do next, and the parts merge
//! with whichever cohorts they meet. Sweeping along the orbit in order makes them meet often.

use super::formula::{Slope, SlopeFields, known, slope_in};
use super::hop::Hopper;
use super::lanes::{Cohort, Complex8, LANES};
use super::leap::{self, Route, Router};
use super::miniature;
use super::outcomes::Outcomes;
use crate::escape::reference::Reference;
use crate::escape::series::Series;
use crate::escape::table::{Place, Station};
use crate::escape::view::Grid;
use crate::math::{Complex, WideComplex};
use fearless_simd::{Simd, f64x8, prelude::*, u64x8};
use std::collections::BTreeMap;

/// δ and its slope by the offset, both times 2^-EXPONENT.
pub const DELTA: usize = 0;
pub const SLOPE: SlopeFields = [2, FIELDS];
/// A whole number, and 0 for all but tiny values.
pub const EXPONENT: usize = 4;
pub const OFFSET: usize = 5;
pub const COUNT: usize = 7;
/// An earlier z^n to compare with for a cycle, and the count at which to replace it.
pub const SAVED: usize = 8;
pub const DUE: usize = 10;
pub const SAMPLE: usize = 11;
/// The share that is left of what skips may move the sample by.
pub const CREDIT: usize = 12;
/// For z² + c, and for any formula.
pub const FIELDS: usize = 13;
pub const GENERAL_FIELDS: usize = 15;

pub type Samples<const F: usize> = Cohort<F>;

/// A smaller cohort waits for others to join it, while any larger one has work.
const FULL_COHORT: usize = 3 * LANES;

#[inline(always)]
pub fn run<S: Simd, const F: usize>(
    simd: S,
    reference: &Reference,
    series: &Series,
    grid: &Grid,
    outcomes: &mut Outcomes,
) {
    if series.interior {
        if series.count >= outcomes.limit {
            outcomes.tally.undecided = outcomes.rect.area();
        }
        return;
    }
    let mut queue = Queue::<F>::default();
    queue.add(series.place, seed(simd, reference, series, grid, outcomes));
    let mut sweep = Sweep { reference, outcomes, queue, hopper: Hopper::new(&reference.table) };
    let (mut routes, mut parts) = (Vec::new(), Vec::new());
    let mut place = series.place;
    while let Some((next, mut samples)) = sweep.queue.take_from(place) {
        place = next;
        if let Some(copy) =
            reference.miniature.as_ref().filter(|_| F == FIELDS && place == Place::ORIGIN)
        {
            miniature::run(simd, copy, &mut samples, sweep.outcomes);
        }
        let station = reference.table.station(place);
        let router =
            Router::new(reference, &station, sweep.outcomes.limit, sweep.hopper.rebase_below);
        let commonest = router.route(simd, &mut samples, &mut routes);
        sweep.queue.split(&mut samples, &routes, commonest, &mut parts);
        parts.push((commonest, samples));
        for (route, samples) in parts.drain(..) {
            sweep.follow(simd, place, &station, route, samples);
        }
    }
}

/// Evaluates the series and its derivative at every sample.
#[inline(always)]
fn seed<S: Simd, const F: usize>(
    simd: S,
    reference: &Reference,
    series: &Series,
    grid: &Grid,
    outcomes: &Outcomes,
) -> Samples<F> {
    let rect = outcomes.rect;
    let mut samples = Samples::zeroed(rect.area());
    let coefficients = series.coefficients();
    let per_pixel = f64x8::splat(simd, 1.0 / series.disc.radius);
    let (mut x, mut y) = (rect.x, rect.y);
    for (position, block) in samples.blocks.iter_mut().enumerate() {
        let mut offset = Complex8::splat(simd, Complex::ZERO);
        for lane in 0..LANES {
            Complex { re: offset.re[lane], im: offset.im[lane] } = grid.offset(x, y);
            (x, y) = if x + 1 == rect.right() { (rect.x, y + 1) } else { (x + 1, y) };
        }
        let v = offset.minus(Complex8::splat(simd, series.disc.centre)).scaled(per_pixel);
        let mut delta = Complex8::splat(simd, Complex::ZERO);
        let mut derivative = delta;
        for &coefficient in coefficients.iter().rev() {
            derivative = derivative.times_plus(v, delta);
            delta = delta.times_plus(v, Complex8::splat(simd, coefficient));
        }
        let exponent = f64x8::splat(simd, f64::from(series.exponent()));
        let formula = known::<F>(reference.table.formula, SLOPE);
        leap::store(simd, formula, block, delta, Slope::of(derivative.scaled(per_pixel)), exponent);
        block.set_complex(OFFSET, offset);
        block.set_integer(COUNT, u64x8::splat(simd, series.count));
        block.set_real(SAVED, f64x8::splat(simd, f64::MAX));
        block.set_real(CREDIT, f64x8::splat(simd, 1.0));
        let lanes = u64x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        block.set_integer(SAMPLE, lanes + (position * LANES) as u64);
    }
    samples
}

struct Sweep<'a, const F: usize> {
    reference: &'a Reference,
    outcomes: &'a mut Outcomes,
    queue: Queue<F>,
    hopper: Hopper<F>,
}

impl<const F: usize> Sweep<'_, F> {
    /// Sends samples along one route from a station.
    #[inline(always)]
    fn follow<S: Simd>(
        &mut self,
        simd: S,
        place: Place,
        station: &Station,
        route: Route,
        mut samples: Samples<F>,
    ) {
        let table = &self.reference.table;
        let formula = known::<F>(table.formula, SLOPE);
        match route {
            Route::HOP => {
                let station = place.station + 1;
                let next = Place { index: table.stations[station as usize].index, station };
                let points = &table.points[place.index as usize..next.index as usize];
                self.outcomes.tally.steps += (samples.len() * points.len()) as u64;
                let mut rebased = self.queue.empty();
                self.hopper.hop(simd, &mut samples, points, &mut rebased, self.outcomes);
                self.queue.add(Place::ORIGIN, rebased);
                return self.queue.add(next, samples);
            }
            Route::REBASE => {
                leap::rebase(simd, formula, &mut samples, station);
                return self.queue.add(Place::ORIGIN, samples);
            }
            Route::ESCAPE => {
                for lane in (0..samples.len()).map(|index| samples.get(index)) {
                    let plain =
                        |value| WideComplex::new(value, lane.0[EXPONENT] as i32).to_complex();
                    let (sample, count) = (lane.integer(SAMPLE) as usize, lane.integer(COUNT));
                    let z = station.z.to_complex() + plain(lane.complex(DELTA));
                    self.outcomes.escape(sample, count, z, slope_in(&lane, SLOPE).map(plain));
                }
            }
            Route::LIMIT => self.outcomes.tally.undecided += samples.len(),
            Route::INTERIOR => {}
            _ => {
                let skip = match route.skip() {
                    Some(choice) => table.skips_from(station)[choice],
                    None => table.single_step(place),
                };
                self.outcomes.tally.skips += samples.len() as u64;
                leap::skip(simd, formula, &mut samples, station, &skip);
                let next = Place { index: place.index + skip.length, station: skip.station };
                return self.queue.add(next, samples);
            }
        }
        self.queue.recycle(samples);
    }
}

/// The cohorts of a tile, by their place on the orbit.
#[derive(Default)]
struct Queue<const F: usize> {
    waiting: BTreeMap<Place, Samples<F>>,
    /// How many of them are full.
    full: usize,
    spare: Vec<Samples<F>>,
}

impl<const F: usize> Queue<F> {
    fn empty(&mut self) -> Samples<F> {
        self.spare.pop().unwrap_or_default()
    }

    fn recycle(&mut self, mut samples: Samples<F>) {
        samples.clear();
        self.spare.push(samples);
    }

    fn add(&mut self, place: Place, mut samples: Samples<F>) {
        if samples.is_empty() {
            return self.recycle(samples);
        }
        let waiting = self.waiting.entry(place).or_default();
        self.full -= usize::from(waiting.len() >= FULL_COHORT);
        waiting.absorb(&mut samples);
        self.full += usize::from(waiting.len() >= FULL_COHORT);
        if samples.blocks.capacity() > 0 {
            self.spare.push(samples);
        }
    }

    /// The next cohort at or after a place, going round to the start of the orbit.
    fn take_from(&mut self, place: Place) -> Option<(Place, Samples<F>)> {
        let least = if self.full > 0 { FULL_COHORT } else { 0 };
        let ready = |(_, samples): &(&Place, &Samples<F>)| samples.len() >= least;
        let ahead = self.waiting.range(place..).find(ready);
        let (&next, _) = ahead.or_else(|| self.waiting.iter().find(ready))?;
        let samples = self.waiting.remove(&next)?;
        self.full -= usize::from(samples.len() >= FULL_COHORT);
        Some((next, samples))
    }

    /// Moves the samples that do not take the route `kept` into `parts`, by route.
    #[inline(always)]
    fn split(
        &mut self,
        samples: &mut Samples<F>,
        routes: &[Route],
        kept: Route,
        parts: &mut Vec<(Route, Samples<F>)>,
    ) {
        for (index, &route) in routes.iter().enumerate().rev().filter(|(_, route)| **route != kept)
        {
            let part = parts.iter().position(|(taken, _)| *taken == route).unwrap_or_else(|| {
                parts.push((route, self.empty()));
                parts.len() - 1
            });
            parts[part].1.push(&samples.swap_remove(index));
        }
    }
}
