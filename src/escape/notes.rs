//! Saves a reference orbit as it is traced, and takes it up again.
//!
//! A note is a stretch of points: the first's index, their number, their parts, the number of their
//! landmarks, and those. The last note of a save goes on with the tracer's state after them.

use super::orbit::{Landmark, Orbit};
use super::tracer::{CycleFinder, State};
use crate::error::Result;
use crate::host::Shelf;
use crate::math::big_orbit::BigOrbit;
use crate::math::{Complex, Wide, WideComplex};
use std::time::{Duration, Instant};

const POINTS_A_NOTE: usize = 1 << 18;

/// The state is as large as the big numbers, so it is not saved more often than this.
const LEAST_INTERVAL: Duration = Duration::from_millis(100);

pub struct Notes<'a> {
    shelf: &'a dyn Shelf,
    key: u64,
    /// The points that are on the shelf, and when the last were put there.
    saved: usize,
    clock: Instant,
}

impl<'a> Notes<'a> {
    /// `key` must differ between orbits that are traced differently.
    pub fn new(shelf: &'a dyn Shelf, key: u64) -> Self {
        Self { shelf, key, saved: 0, clock: Instant::now() }
    }

    /// Brings a new orbit to the latest saved state that is within the limit.
    pub fn resume(&mut self, limit: u64, orbit: &mut Orbit, big: &mut BigOrbit) -> Option<State> {
        let mut latest = None;
        for note in self.shelf.notes(self.key) {
            let words = &mut Words(note.into_iter());
            let Some(end) = read_stretch(words, limit, orbit) else { continue };
            if let Some(state) = words.state().filter(|_| end > self.saved) {
                (latest, self.saved) = (Some((state, words.0.as_slice().to_vec())), end);
            }
        }
        let state = latest.filter(|(_, limbs)| big.restore(limbs).is_some());
        self.saved = if state.is_some() { self.saved } else { 0 };
        orbit.truncate(self.saved);
        state.map(|(state, _)| state)
    }

    /// Saves the first `end` points if that is due. An orbit that was quick is not worth saving,
    /// unless everything is to be.
    pub fn offer(
        &mut self,
        orbit: &Orbit,
        end: usize,
        state: &State,
        big: &BigOrbit,
        is_last: bool,
    ) -> Result<()> {
        let Some(interval) = self.shelf.interval() else { return Ok(()) };
        let completes = is_last && (self.saved > 0 || interval.is_zero());
        if end == self.saved || !completes && self.clock.elapsed() < interval.max(LEAST_INTERVAL) {
            return Ok(());
        }
        for first in (self.saved..end).step_by(POINTS_A_NOTE) {
            let last = end.min(first + POINTS_A_NOTE);
            let mut note = vec![first as u64, (last - first) as u64];
            note.extend(orbit.points[first..last].iter().flat_map(|&point| complex(point)));
            let [from, to] =
                [first, last].map(|at| orbit.landmarks.partition_point(|mark| mark.index < at));
            note.push((to - from) as u64);
            for &Landmark { index, parts: [re, im], gap } in &orbit.landmarks[from..to] {
                note.push(index as u64);
                note.extend([re, im, gap].into_iter().flat_map(wide));
            }
            if last == end {
                note.extend(state_words(state).into_iter().chain(big.to_words()));
            }
            self.shelf.keep(self.key, &note)?;
        }
        (self.saved, self.clock) = (end, Instant::now());
        Ok(())
    }
}

/// Extends the orbit by a stretch that joins it, and gives the index after that stretch.
fn read_stretch(words: &mut Words, limit: u64, orbit: &mut Orbit) -> Option<usize> {
    let (first, count, known) = (words.index()?, words.index()?, orbit.points.len());
    let end = first.checked_add(count).filter(|&end| first <= known && end as u64 <= limit)?;
    let points: Vec<_> = (0..count).map(|_| words.complex()).collect::<Option<_>>()?;
    let landmarks = (0..words.index()?).map(|_| {
        Some(Landmark {
            index: words.index()?,
            parts: [words.wide()?, words.wide()?],
            gap: words.wide()?,
        })
    });
    let landmarks: Vec<_> = landmarks.collect::<Option<_>>()?;
    orbit.points.extend(points.into_iter().skip(known - first));
    orbit.landmarks.extend(landmarks.into_iter().filter(|mark| (known..end).contains(&mark.index)));
    Some(end)
}

fn complex(value: Complex) -> [u64; 2] {
    [value.re.to_bits(), value.im.to_bits()]
}

fn wide(value: Wide) -> [u64; 2] {
    [value.mantissa.to_bits(), value.exponent as u64]
}

fn wide_complex(value: WideComplex) -> [u64; 3] {
    [value.mantissa.re.to_bits(), value.mantissa.im.to_bits(), value.exponent as u64]
}

fn state_words(&State { z, slope: [across, up], linear, nearest, cycles }: &State) -> Vec<u64> {
    let (start, saved) = cycles.checkpoint.unwrap_or((0, WideComplex::ZERO));
    let flags = [linear, cycles.checkpoint.is_some(), cycles.reported].map(u64::from);
    let indices = [nearest.0, start, cycles.due].map(|index| index as u64);
    let points = [z, across, up, saved].map(wide_complex);
    [&flags[..], &indices, points.as_flattened(), &wide(nearest.1), &[nearest.2.to_bits()]].concat()
}

struct Words(std::vec::IntoIter<u64>);

impl Words {
    fn index(&mut self) -> Option<usize> {
        self.0.next()?.try_into().ok()
    }

    fn float(&mut self) -> Option<f64> {
        self.0.next().map(f64::from_bits)
    }

    fn complex(&mut self) -> Option<Complex> {
        Some(Complex::new(self.float()?, self.float()?))
    }

    fn wide(&mut self) -> Option<Wide> {
        Some(Wide { mantissa: self.float()?, exponent: self.0.next()? as i32 })
    }

    fn wide_complex(&mut self) -> Option<WideComplex> {
        Some(WideComplex { mantissa: self.complex()?, exponent: self.0.next()? as i32 })
    }

    fn state(&mut self) -> Option<State> {
        let [linear, has_checkpoint, reported] =
            [self.index()?, self.index()?, self.index()?].map(|flag| flag != 0);
        let [nearest, start, due] = [self.index()?, self.index()?, self.index()?];
        let [z, across, up, saved] = [
            self.wide_complex()?,
            self.wide_complex()?,
            self.wide_complex()?,
            self.wide_complex()?,
        ];
        let cycles =
            CycleFinder { checkpoint: has_checkpoint.then_some((start, saved)), due, reported };
        Some(State {
            z,
            slope: [across, up],
            linear,
            nearest: (nearest, self.wide()?, self.float()?),
            cycles,
        })
    }
}
