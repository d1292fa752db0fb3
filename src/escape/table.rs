//! The reference orbits of a view, and linear skips along them.
//!
//! A pixel is kept as its difference δ from the point Z of an orbit. One step is
//! t = f(Z + δ) - f(Z), δ' = t + offset·step. A *skip* takes that step exactly and the ones after it
//! linearly: δ' = a·t + b·offset. Skips run between *stations*, which are the points nearest 0 at
//! every scale, so the nonlinear step falls where it matters and a period costs one skip.
//!
//! Under a fold, a may also mirror, and b is any 2x2 matrix.
//!
//! A skip carries a bound on its relative error. What a pixel can afford depends on the pixel: a
//! relative error ε in δ moves its sample by ε·|δ| / |dδ/doffset| pixels.

use super::formula::{Formula, Slope, Turn, stretch};
use super::orbit::{Ending, NARROW_GAP, Orbit};
use super::view::View;
use crate::math::{Complex, Wide, WideComplex, ZERO_EXPONENT, pow2};
use rayon::prelude::*;
use std::ops::Range;

/// A station is nearer 0 than this many points on either side.
const STATION_WINDOW: usize = 8;

/// The most points between stations. With no tiny point among them their product fits an f64.
pub const MAX_HOP: usize = 32;

/// The most skips that merge into one.
const MAX_MERGED: usize = 4;

/// A shorter skip is no faster than plain steps.
const WORTHWHILE_LENGTH: u32 = 24;

/// log2 of the largest relative error that a skip may make, whatever a pixel could afford. It keeps
/// the error bounds, which are of first order, and the derivative true.
pub const MAX_SKIP_ERROR: i32 = -8;

/// A position on an orbit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub index: u32,
    /// The last station at or before `index`.
    pub station: u32,
}

impl Place {
    /// The start of the critical orbit, where Z = 0 and rebased pixels go on from.
    pub const ORIGIN: Self = Self { index: 0, station: 0 };
}

#[derive(Clone, Debug)]
pub struct Station {
    pub index: u32,
    pub z: WideComplex,
    /// re and im, each with its own exponent.
    pub parts: [Wide; 2],
    /// radius² - |z|².
    pub gap: Wide,
    /// The skips from here, each longer and more demanding than the last.
    pub skips: Range<u32>,
    /// At the end of an orbit every pixel rebases, unless |δ| < 2^trap proves it interior.
    pub trap: Option<i32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Skip {
    pub a: WideComplex,
    /// It takes the conjugate of t.
    pub mirrors: bool,
    /// For an offset of 1, and with the same exponent for one of i.
    pub b: WideComplex,
    pub b_up: Complex,
    /// log2 of its relative error is about the larger of log2 |t| + growth and drift. Nothing
    /// escapes during the skip while that is at most [`MAX_SKIP_ERROR`].
    pub growth: i32,
    pub drift: f32,
    pub length: u32,
    /// The station it arrives at.
    pub station: u32,
}

pub struct Table {
    pub formula: Formula,
    /// The critical orbit, and after it that of a Julia set's centre.
    pub points: Vec<Complex>,
    pub stations: Vec<Station>,
    pub skips: Vec<Skip>,
    /// Where the orbit of the view's centre starts.
    pub start: Place,
    pub c_step: WideComplex,
    pub escape_radius: f64,
    view_radius: f64,
}

/// The linear map between two stations, and bounds on its relative error.
#[derive(Clone, Copy)]
struct Segment {
    from: usize,
    to: usize,
    a: Turn,
    b: Slope,
    /// The error is at most by_t·|t| + by_offset·|offset|; `None` if it crosses 0 or escapes.
    error: Option<[Wide; 2]>,
}

impl Table {
    /// The critical orbit comes first, and the last orbit is that of the view's centre.
    pub fn new(orbits: Vec<Orbit>, view: &View) -> Self {
        let mut table = Self {
            formula: view.formula(),
            points: Vec::new(),
            stations: Vec::new(),
            skips: Vec::new(),
            start: Place::ORIGIN,
            c_step: view.c_step(),
            escape_radius: view.escape_radius(),
            view_radius: view.radius(),
        };
        for orbit in orbits {
            table.append(orbit);
        }
        table
    }

    /// `c_step` for plain steps. Far enough down it is lost beside δ, and would only make subnormals.
    pub fn plain_c_step(&self) -> Complex {
        if self.c_step.exponent < -900 { Complex::ZERO } else { self.c_step.to_complex() }
    }

    /// The station at a place, or one without skips made for it.
    pub fn station(&self, place: Place) -> Station {
        let station = &self.stations[place.station as usize];
        if station.index == place.index {
            return station.clone();
        }
        self.plain_station(place.index)
    }

    /// The skips from a station, after the single step that always holds.
    pub fn skips_from(&self, station: &Station) -> &[Skip] {
        &self.skips[station.skips.start as usize..station.skips.end as usize]
    }

    /// One step from a place that is not an end, as a skip.
    pub fn single_step(&self, place: Place) -> Skip {
        let arrives = self.stations[place.station as usize + 1].index == place.index + 1;
        let station = place.station + u32::from(arrives);
        let (a, b, b_up) = (WideComplex::ONE, self.c_step, self.c_step.mantissa * Complex::I);
        Skip {
            a,
            mirrors: false,
            b,
            b_up,
            growth: 2 * ZERO_EXPONENT,
            drift: f32::MIN,
            length: 1,
            station,
        }
    }

    /// Whether plain steps cannot test for escape at a station, or cannot go on from it.
    pub fn needs_care(&self, station: &Station) -> bool {
        let narrow = station.gap.to_f64().abs() < NARROW_GAP * self.escape_radius.powi(2);
        narrow || station.trap.is_some()
    }

    /// The exponent of |δ| below which a skip that is worth taking may hold.
    pub fn attention(&self, station: &Station) -> i32 {
        let skip = self.skips_from(station).iter().find(|skip| skip.length >= WORTHWHILE_LENGTH);
        skip.map_or(ZERO_EXPONENT, |skip| {
            let largest_t = MAX_SKIP_ERROR - skip.growth;
            let factor = self.formula.turn(station.z).factor;
            (largest_t - factor.exponent - 1).min(largest_t / self.formula.power as i32)
        })
    }

    fn plain_station(&self, index: u32) -> Station {
        let z = self.points[index as usize];
        let gap = Wide::from(self.escape_radius.powi(2) - z.norm());
        Station {
            index,
            z: z.into(),
            parts: [z.re.into(), z.im.into()],
            gap,
            skips: 0..0,
            trap: None,
        }
    }

    fn append(&mut self, mut orbit: Orbit) {
        let (first_point, first_station) = (self.points.len(), self.stations.len());
        self.start = Place { index: first_point as u32, station: first_station as u32 };
        let indices = station_indices(&orbit);
        match first_point {
            0 => self.points = std::mem::take(&mut orbit.points),
            _ => self.points.append(&mut orbit.points),
        }
        for index in indices {
            let mut station = self.plain_station((first_point + index) as u32);
            if let Some(landmark) = orbit.landmark(index) {
                (station.z, station.parts, station.gap) =
                    (landmark.z(), landmark.parts, landmark.gap);
            }
            self.stations.push(station);
        }
        let last = self.stations.len() - 1;
        self.stations[last].trap = Some(match orbit.ending {
            Ending::Trap { exponent } => exponent,
            _ => 2 * ZERO_EXPONENT,
        });
        self.add_skips(first_station..last);
    }

    fn add_skips(&mut self, stations: Range<usize>) {
        let hops = stations.into_par_iter().with_min_len(1024);
        let mut level: Vec<Segment> = hops.map(|station| self.hop(station)).collect();
        let mut found: Vec<_> = level.iter().filter_map(|segment| self.skip(segment)).collect();
        while level.len() > 1 {
            level = self.merge_level(&level, &mut found);
        }
        found.sort_by_key(|&(station, _)| station);
        for from_one_station in found.chunk_by(|a, b| a.0 == b.0) {
            let first = self.skips.len() as u32;
            self.skips.extend(from_one_station.iter().map(|&(_, skip)| skip));
            self.stations[from_one_station[0].0].skips = first..self.skips.len() as u32;
        }
    }

    /// Joins the segments of one level, keeping apart those that meet nearest to 0.
    fn merge_level(&self, level: &[Segment], found: &mut Vec<(usize, Skip)>) -> Vec<Segment> {
        let sizes: Vec<Wide> = level.iter().map(|s| self.stations[s.from].z.abs()).collect();
        let is_lowest = |at: usize| {
            sizes[at] < sizes[at - 1] && sizes.get(at + 1).is_none_or(|next| sizes[at] <= *next)
        };
        let mut merged = Vec::with_capacity(level.len() / 2 + 1);
        let mut first = 0;
        while first < level.len() {
            // A run of one is left whole only where the next run is sure to shorten the level.
            let shortest = if level.len() == 2 { 2 } else { 1 };
            let longest = (first + MAX_MERGED).min(level.len());
            let end = (first + shortest..longest).find(|&at| is_lowest(at)).unwrap_or(longest);
            let rest = &level[first + 1..end];
            let segment = rest.iter().fold(level[first], |joined, next| self.join(&joined, next));
            found.extend(self.skip(&segment).filter(|_| !rest.is_empty()));
            merged.push(segment);
            first = end;
        }
        merged
    }

    /// The segment from a station to the next.
    fn hop(&self, from: usize) -> Segment {
        let (start, end) = (self.stations[from].index, self.stations[from + 1].index);
        let (formula, unit) =
            (self.formula, [self.c_step.mantissa, self.c_step.mantissa * Complex::I]);
        let (mut a, mut b) = (Turn { factor: Complex::ONE, mirrors: false }, unit);
        let [by_size, by_gap, by_crease] = self.room_factors();
        let (mut by_t, mut by_offset, mut open) = (0.0, 0.0, true);
        for &z in &self.points[start as usize + 1..end as usize] {
            let mut room =
                (by_size * z.abs()).min(by_gap * (self.escape_radius.powi(2) - z.norm()));
            if formula.has_creases() {
                room = room.min(by_crease * z.re.abs().min(z.im.abs()));
            }
            open &= room > 0.0;
            by_t += a.factor.max_part() / room;
            by_offset += b[0].max_part().max(b[1].max_part()) / room;
            let turn = formula.raise(z).1;
            a = Turn { factor: turn.of(a.factor), mirrors: turn.mirrors != a.mirrors };
            b = [turn.of(b[0]) + unit[0], turn.of(b[1]) + unit[1]];
        }
        let error = open.then(|| [by_t.into(), Wide::new(by_offset, self.c_step.exponent)]);
        let (a, b) = (
            Turn { factor: a.factor.into(), mirrors: a.mirrors },
            b.map(|part| WideComplex::new(part, self.c_step.exponent)),
        );
        Segment { from, to: from + 1, a, b, error }
    }

    /// A linear step has a relative error of |δ| / room, where the room is |Z| times the first of
    /// these. The others scale the gap and the smaller part of Z, so that a skip's largest error
    /// keeps δ well clear of the escape circle and of creases.
    fn room_factors(&self) -> [f64; 3] {
        let margin = pow2(-MAX_SKIP_ERROR) / 8.0;
        [2.0 / f64::from(self.formula.power - 1), margin / (2.0 * self.escape_radius), margin]
    }

    fn join(&self, first: &Segment, second: &Segment) -> Segment {
        let (station, [by_size, by_gap, by_crease]) =
            (&self.stations[second.from], self.room_factors());
        let turn = self.formula.turn(station.z);
        let (a, b) = (turn.after(first.a), first.b.map(|part| turn.of(part)));
        let mut room = (station.z.abs() * by_size).min(station.gap * by_gap);
        for part in station.parts.iter().filter(|_| self.formula.has_creases()) {
            room = room.min(*part * (by_crease * part.mantissa.signum()));
        }
        let errors = first.error.zip(second.error).filter(|_| room > Wide::ZERO);
        let error = errors.map(|([t_before, offset_before], [t_after, offset_after])| {
            let (b_size, gain) = (stretch(first.b), t_after * turn.factor.abs());
            [
                t_before + first.a.factor.abs() / room + gain * first.a.factor.abs(),
                offset_before + b_size / room + gain * b_size + offset_after,
            ]
        });
        let b = [0, 1].map(|k| second.a.of(b[k]) + second.b[k]);
        Segment { from: first.from, to: second.to, a: second.a.after(a), b, error }
    }

    /// A segment as a skip from its first station, if any pixel could take it.
    fn skip(&self, segment: &Segment) -> Option<(usize, Skip)> {
        let [by_t, by_offset] = segment.error?;
        let drift = (by_offset * self.view_radius).rough_log2() as f32;
        let length = self.stations[segment.to].index - self.stations[segment.from].index;
        (length > 1 && drift <= MAX_SKIP_ERROR as f32).then(|| {
            let (Turn { factor: a, mirrors }, station) = (segment.a, segment.to as u32);
            let exponent = segment.b[0].exponent.max(segment.b[1].exponent);
            let [mantissa, b_up] = segment.b.map(|part| part.in_units_of(exponent));
            let b = WideComplex { mantissa, exponent };
            (
                segment.from,
                Skip { a, mirrors, b, b_up, growth: by_t.exponent + 1, drift, length, station },
            )
        })
    }
}

/// Both ends, every landmark, the local minima of |z|, and enough others to keep hops short.
fn station_indices(orbit: &Orbit) -> Vec<usize> {
    let points = &orbit.points;
    let is_lowest = |index: usize| {
        let size = points[index].norm();
        (1..=STATION_WINDOW).all(|away| {
            index.checked_sub(away).is_none_or(|before| size < points[before].norm())
                && points.get(index + away).is_none_or(|after| size <= after.norm())
        })
    };
    let mut landmarks = orbit.landmarks.iter().map(|landmark| landmark.index).peekable();
    let mut last = 0;
    let is_station = |&index: &usize| {
        let chosen = landmarks.next_if_eq(&index).is_some()
            || index == 0
            || index + 1 == points.len()
            || index - last == MAX_HOP
            || is_lowest(index);
        if chosen {
            last = index;
        }
        chosen
    };
    (0..points.len()).filter(is_station).collect()
}
