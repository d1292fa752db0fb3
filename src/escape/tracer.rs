//! Tracing one orbit in big numbers, for no longer and no more precisely than a view needs.

use super::Precision;
use super::formula::{Formula, Slope, slope_of, stretch};
use super::notes::Notes;
use super::orbit::{Details, Ending, Orbit};
use super::table::{Place, Table};
use super::view::View;
use crate::error::Result;
use crate::host::Host;
use crate::math::big_orbit::{BigOrbit, max_part};
use crate::math::{Complex, Wide, WideComplex, ZERO_EXPONENT, hash};
use crate::progress::Share;
use dashu_int::IBig;

/// Bits kept below the size of a pixel.
const GUARD_BITS: usize = 64;

/// Pixels return to the start of the critical orbit when it ends, which is slow if it is short.
/// Beyond this precision, lengthening it would be slower still.
const MIN_CRITICAL_POINTS: usize = 256;
const COSTLY_BITS: usize = 1 << 17;

/// An orbit that is still going after this many steps is cut back to its nearest approach to 0,
/// if that was long ago and ends a period long enough for skips to be worth it.
const LONG_ORBIT: usize = 1 << 21;
const PERIODS_BEFORE_CUT: usize = 32;
const SHORTEST_CUT: usize = 256;

/// Which orbit of a view to trace.
#[derive(Clone, Copy, PartialEq)]
pub enum Seed {
    /// From 0. For the Mandelbrot set this is also the orbit of the view's centre.
    Critical,
    /// From the centre of a Julia set's view.
    Centre,
}

pub struct Tracer<'a> {
    pub view: &'a View,
    pub limit: u64,
    /// The arithmetic that pixels will follow the orbit in.
    pub precision: Precision,
    pub host: Host<'a>,
    /// Hears the estimated fraction done.
    pub progress: Share<'a>,
}

/// All that tracing carries from one step to the next, but for the big numbers.
#[derive(Clone, Copy)]
pub struct State {
    pub z: WideComplex,
    /// How much z differs between neighbouring pixels. An error far below it moves no pixel, so
    /// the precision falls as it grows.
    pub slope: Slope,
    /// False past a nucleus, where this orbit's derivative says nothing about the pixels'.
    pub linear: bool,
    /// The index, size and distance in pixels of the nearest approach to 0.
    pub nearest: (usize, Wide, f64),
    pub cycles: CycleFinder,
}

/// Where the points of an orbit come from.
trait Steps: Details {
    /// The point after `z`, with an error below 2^-bits; `None` if there are no more.
    fn next(&mut self, z: WideComplex, bits: usize) -> Option<WideComplex>;

    /// Offers the first `end` points for saving, with the state after them.
    fn offer(&mut self, _: &Orbit, _end: usize, _: &State, _is_last: bool) -> Result<()> {
        Ok(())
    }
}

struct Computed<'a> {
    formula: Formula,
    big: BigOrbit,
    notes: Option<Notes<'a>>,
}

impl Details for Computed<'_> {
    fn gap_to(&self, radius: f64) -> Wide {
        self.big.gap_to(radius)
    }

    fn parts(&self) -> [Wide; 2] {
        self.big.parts()
    }
}

impl Steps for Computed<'_> {
    fn next(&mut self, z: WideComplex, bits: usize) -> Option<WideComplex> {
        let (formula, plain) = (self.formula, z.to_complex());
        // What comes of this is far beyond any escape radius, so it needs no details.
        if plain.max_part() >= max_part(formula.power) {
            return Some((formula.raise(plain).0 + self.big.c()).into());
        }
        self.big.step(formula.power, formula.negates(self.big.is_negative()), bits);
        Some(self.big.value())
    }

    fn offer(&mut self, orbit: &Orbit, end: usize, state: &State, is_last: bool) -> Result<()> {
        self.notes
            .as_mut()
            .map_or(Ok(()), |notes| notes.offer(orbit, end, state, &self.big, is_last))
    }
}

/// The orbit of a deeper view with the same centre.
struct Replayed<'a> {
    table: &'a Table,
    place: Place,
}

impl Steps for Replayed<'_> {
    fn next(&mut self, _: WideComplex, _: usize) -> Option<WideComplex> {
        if self.table.station(self.place).trap.is_some() {
            return None;
        }
        let station = self.table.single_step(self.place).station;
        self.place = Place { index: self.place.index + 1, station };
        Some(self.table.station(self.place).z)
    }
}

impl Details for Replayed<'_> {
    fn parts(&self) -> [Wide; 2] {
        self.table.station(self.place).parts
    }

    fn gap_to(&self, _: f64) -> Wide {
        self.table.station(self.place).gap
    }
}

impl Tracer<'_> {
    /// Takes the points from `deeper` if it has enough of them.
    pub fn trace(&self, seed: Seed, deeper: Option<&Table>) -> Result<Orbit> {
        if let Some(table) = deeper {
            let place = if seed == Seed::Centre { table.start } else { Place::ORIGIN };
            let (mut orbit, state) =
                (Orbit::default(), self.first_state(seed, table.station(place).z));
            if let Some(ending) =
                self.follow(seed, state, &mut orbit, &mut Replayed { table, place })?
            {
                return Ok(orbit.ended(ending));
            }
        }
        let (mut orbit, (mut big, key)) = (Orbit::default(), self.start(seed));
        let first = self.first_state(seed, big.value());
        let mut notes = self.host.shelf.map(|shelf| Notes::new(shelf, key));
        let resumed =
            notes.as_mut().and_then(|notes| notes.resume(self.limit, &mut orbit, &mut big));
        let ending = self.follow(
            seed,
            resumed.unwrap_or(first),
            &mut orbit,
            &mut Computed { formula: self.view.formula(), big, notes },
        )?;
        Ok(orbit.ended(ending.unwrap_or(Ending::Limit)))
    }

    fn first_state(&self, seed: Seed, z: WideComplex) -> State {
        let derivative = if seed == Seed::Centre { self.view.step } else { WideComplex::ZERO };
        let nearest = (0, Wide::from(1e300), f64::MAX);
        State {
            z,
            slope: slope_of(derivative),
            linear: true,
            nearest,
            cycles: CycleFinder::default(),
        }
    }

    /// Extends the orbit to its end. `None` if the steps run out before there is one.
    fn follow(
        &self,
        seed: Seed,
        mut state: State,
        orbit: &mut Orbit,
        steps: &mut impl Steps,
    ) -> Result<Option<Ending>> {
        let view = self.view;
        let (radius, escape_radius, c_step) = (view.radius(), view.escape_radius(), view.c_step());
        let (formula, resolution, c_slope) = (view.formula(), view.resolution(), slope_of(c_step));
        let full_bits = bits_below(resolution.exponent);
        let least_points = if full_bits > COSTLY_BITS { 0 } else { MIN_CRITICAL_POINTS };
        let mut meter = Meter::new(self, full_bits);
        loop {
            let (index, before, z) = (orbit.points.len(), state, state.z);
            orbit.push(z, formula, escape_radius, steps)?;
            let (size, spread) = (
                z.abs(),
                if formula.is_conformal() { state.slope[0].abs() } else { stretch(state.slope) },
            );
            let pixels = || (size / spread).to_f64();
            let holds_nucleus = size <= spread * radius && (index > 0 || seed == Seed::Centre);
            let mut kept = index + 1;
            let ending = 'ending: {
                if size.to_f64() > 2.0 * escape_radius && index > 0 {
                    break 'ending Some(Ending::Escaped);
                }
                if holds_nucleus && (seed == Seed::Centre || index >= least_points) {
                    break 'ending Some(Ending::Nucleus);
                }
                if let Some(start) =
                    state.cycles.closes(index, z).filter(|&start| orbit.attracts(formula, start))
                {
                    if let Some(exponent) = orbit.trap(formula, start, c_step.abs() * radius) {
                        break 'ending Some(Ending::Trap { exponent });
                    }
                    if self.reaches(pixels(), index) {
                        break 'ending Some(Ending::FarNucleus);
                    }
                }
                if index > 0 && size.exponent < state.nearest.1.exponent - 1 {
                    state.nearest = (index, size, pixels());
                }
                let (period, _, distance) = state.nearest;
                let repeats =
                    period >= SHORTEST_CUT && index >= LONG_ORBIT.max(PERIODS_BEFORE_CUT * period);
                if repeats && self.reaches(distance, period) {
                    kept = period + 1;
                    break 'ending Some(Ending::FarNucleus);
                }
                (index as u64 >= self.limit).then_some(Ending::Limit)
            };
            if ending.is_some() {
                // Saved as it was before this step, so that a later run decides the same way.
                steps.offer(orbit, index, &before, true)?;
                orbit.truncate(kept);
                return Ok(ending);
            }

            let turn = formula.turn(z);
            state.slope = match (index, seed) {
                (0, Seed::Critical) if view.is_julia() => {
                    slope_of(WideComplex::from_parts(resolution, Wide::ZERO))
                }
                _ => [turn.of(state.slope[0]) + c_slope[0], turn.of(state.slope[1]) + c_slope[1]],
            };
            state.linear &= !holds_nucleus;
            let steepness = state.slope[0].exponent.max(state.slope[1].exponent);
            let bits = if state.linear { bits_below(steepness) } else { full_bits };
            state.z = match steps.next(z, bits.min(full_bits)) {
                Some(next) => next,
                None if holds_nucleus => return Ok(Some(Ending::Nucleus)),
                None => return Ok(self.reaches(pixels(), index).then_some(Ending::FarNucleus)),
            };
            if meter.step(index, bits) {
                steps.offer(orbit, index + 1, &state, false)?;
            }
        }
    }

    /// Whether pixels may rebase on a nucleus this far away, given that rounding errors add up like
    /// a random walk over the steps to it.
    fn reaches(&self, pixels: f64, steps: usize) -> bool {
        let error = 2.0 * (steps as f64).sqrt() * self.precision.rounding();
        self.precision == Precision::F64 && pixels * error <= self.precision.allowance()
    }

    /// The first point, and a key for all that decides how tracing goes on from it but the limit.
    fn start(&self, seed: Seed) -> (BigOrbit, u64) {
        let view = self.view;
        let bits = BigOrbit::fraction_bits(bits_below(view.resolution().exponent));
        let [z, c] = view.start(Complex::ZERO, bits);
        let z = if seed == Seed::Centre { z } else { [IBig::ZERO; 2] };
        let step = view.step.mantissa;
        let floats =
            [step.re, step.im, view.radius(), view.escape_radius(), self.precision.bound()];
        let mut bytes = floats.map(f64::to_le_bytes).concat();
        bytes.extend(view.step.exponent.to_le_bytes());
        bytes.extend(view.formula().folds().map(|fold| fold as u8));
        bytes.extend(view.formula().power.to_le_bytes());
        bytes.extend([view.is_julia(), seed == Seed::Centre].map(u8::from));
        bytes.extend(
            z.iter()
                .chain(&c)
                .flat_map(|part| [part.to_le_bytes().into_vec(), vec![b',']])
                .flatten(),
        );
        (BigOrbit::new(&z, &c, bits, self.host.level), hash::of_bytes(&bytes))
    }
}

fn bits_below(exponent: i32) -> usize {
    (-exponent).max(0) as usize + GUARD_BITS
}

/// Brent's cycle detection, with the checkpoint drawn to the point nearest 0.
#[derive(Clone, Copy, Default)]
pub struct CycleFinder {
    pub checkpoint: Option<(usize, WideComplex)>,
    pub due: usize,
    pub reported: bool,
}

impl CycleFinder {
    /// The index of an earlier point that `z` has returned to, once for each checkpoint.
    fn closes(&mut self, index: usize, z: WideComplex) -> Option<usize> {
        let mut nearer = false;
        if let Some((start, saved)) = self.checkpoint {
            if !self.reported && (z - saved).exponent < saved.exponent - 30 {
                self.reported = true;
                return Some(start);
            }
            nearer = z.exponent < saved.exponent - 1;
        }
        if index >= self.due {
            (self.due, self.reported, nearer) = (2 * index, false, true);
        }
        if nearer && z.exponent > ZERO_EXPONENT {
            self.checkpoint = Some((index, z));
        }
        None
    }
}

/// Estimates how far along an orbit is, whose length is not known until it ends.
struct Meter<'a> {
    tracer: &'a Tracer<'a>,
    full_bits: usize,
    /// Steps between reports, a power of two worth some milliseconds.
    interval: usize,
    /// The most bits needed since the last report.
    recent_bits: usize,
    fraction: f64,
}

impl<'a> Meter<'a> {
    fn new(tracer: &'a Tracer<'a>, full_bits: usize) -> Self {
        let interval = ((1_usize << 39) / (full_bits + 2000).pow(2)).next_power_of_two();
        Self { tracer, full_bits, interval, recent_bits: 0, fraction: 0.0 }
    }

    /// Says whether it was time for a report.
    fn step(&mut self, index: usize, bits: usize) -> bool {
        self.recent_bits = self.recent_bits.max(bits);
        if index & (self.interval - 1) != 0 {
            return false;
        }
        // The orbit ends when the bits are used up, and a step costs their square.
        let bits_left = std::mem::take(&mut self.recent_bits) as f64 / self.full_bits as f64;
        let by_count = index as f64 / self.tracer.limit as f64;
        self.fraction = self.fraction.max(by_count).max(1.0 - bits_left.powi(3));
        (self.tracer.progress)(self.fraction);
        true
    }
}
