//! A short game, by which a flame is framed, exposed and judged. It takes one walker through plain floats, so that
//! every machine makes the same choices.

use super::game::FUSE;
use super::shot::Shot;
use super::step::{Slot, Writer};
use crate::expr::{Builder, Evaluator, Floats, Program};
use crate::numeric::Complex;
use crate::numeric::hash::Random;
use crate::raster::Size;

const POINTS: u32 = 1 << 15;

/// The steps of a walker, after which another starts.
const WALK: u32 = 1 << 12;

/// The share of the points that may lie beyond each edge of their box, and how much larger the view is than that.
const STRAYS: f64 = 0.015;
const ROOM: f64 = 1.2;

/// About so many cells cover a view.
const CELLS: f64 = 4096.0;

pub struct Probe {
    /// The visible points, turned as the picture is.
    points: Vec<Complex>,
    turn: Complex,
}

/// The points in each cell of a view.
pub struct Coverage {
    counts: Vec<u32>,
    columns: usize,
    /// The area of a cell in the plane.
    area: f64,
}

/// To three digits.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

impl Probe {
    pub fn new(shot: &Shot) -> Self {
        let (shots, thresholds) = ([shot.clone(), shot.clone()], shot.thresholds());
        let program = |index: usize| {
            let builder = Builder::new();
            let writer = Writer::new(&builder, None);
            let (walker, weight) = writer.step(&shots, index);
            let [x, y] = writer.finished(&shots, walker).z.parts();
            let seen = [(Slot::Bin(0), x), (Slot::Bin(1), y), (Slot::Weight, weight)];
            builder.finish(&[walker.outputs(), seen].concat()).rounded()
        };
        let programs: Vec<Program<Slot>> = (0..shot.xforms.len()).map(program).collect();
        let mut steps = Vec::from_iter(programs.iter().map(|own| Evaluator::new(own, Floats)));
        let (random, turn) =
            (std::cell::RefCell::new(Random::new(0, 0)), Complex::from_degrees(-shot.rotate));
        let (uniform, mut points) = (|| random.borrow_mut().uniform(), Vec::new());
        for _ in 0..POINTS / WALK {
            let (mut state, mut last) =
                ([2.0 * uniform() - 1.0, 2.0 * uniform() - 1.0, 0.5], steps.len());
            for step in 0..FUSE + WALK {
                let word = (uniform() * f64::from(1_u32 << 31)) as u32;
                last = thresholds[last].partition_point(|&threshold| threshold <= word);
                let before = state;
                let input = |slot| if let Slot::State(k) = slot { before[k] } else { uniform() };
                let mut outputs = steps[last].run(input).map(|(_, &value)| value);
                let mut next = || outputs.next().unwrap_or(0.0);
                state = [next(), next(), next()];
                let (point, weight) = (Complex::new(next(), next()), next());
                points.extend((step >= FUSE && weight > 0.0).then_some(point * turn));
            }
        }
        Self { points, turn }
    }

    /// The centre, unless it is given, and the span of a view that holds nearly all points.
    pub fn framing(&self, centre: Option<[f64; 2]>, size: Size) -> ([f64; 2], f64) {
        let ends = |part: fn(&Complex) -> f64| {
            let mut all = Vec::from_iter(self.points.iter().map(part));
            all.sort_by(f64::total_cmp);
            [STRAYS, 1.0 - STRAYS]
                .map(|share| all.get((share * all.len() as f64) as usize).copied().unwrap_or(0.0))
        };
        let ([left, right], [top, bottom]) = (ends(|point| point.re), ends(|point| point.im));
        let own = Complex::new(left + right, top + bottom) * 0.5;
        let middle = centre.map_or(own, |[x, y]| Complex::new(x, y) * self.turn);
        let aspect = f64::from(size.width) / f64::from(size.height);
        let reach = (right - middle.re)
            .max(middle.re - left)
            .max((bottom - middle.im).max(middle.im - top) * aspect);
        let span = rounded(if reach > 1e-6 { (2.0 * ROOM * reach).min(1e9) } else { 4.0 });
        let (own, places) = (own * self.turn.conj(), (4.0 - libm::log10(span)).max(0.0) as usize);
        let short =
            |part: f64| format!("{:.places$}", part.clamp(-1e9, 1e9)).parse().unwrap_or(0.0) + 0.0;
        (centre.unwrap_or([own.re, own.im].map(short)), span)
    }

    pub fn coverage(&self, ([x, y], span): ([f64; 2], f64), size: Size) -> Coverage {
        let aspect = (f64::from(size.width) / f64::from(size.height)).clamp(1.0 / 16.0, 16.0);
        let [columns, rows] = [CELLS * aspect, CELLS / aspect].map(|cells| cells.sqrt().round());
        let (side, middle) = (span / columns, Complex::new(x, y) * self.turn);
        let mut counts = vec![0; (columns * rows) as usize];
        for &point in &self.points {
            let place = (point - middle) * side.recip() + Complex::new(columns, rows) * 0.5;
            if (0.0..columns).contains(&place.re) && (0.0..rows).contains(&place.im) {
                counts[place.im as usize * columns as usize + place.re as usize] += 1;
            }
        }
        Coverage { counts, columns: columns as usize, area: side * side }
    }
}

impl Coverage {
    /// The share of the cells that have a point.
    pub fn lit(&self) -> f64 {
        self.counts.iter().filter(|&&count| count > 0).count() as f64 / self.counts.len() as f64
    }

    /// The share of the cells that the points would fill, if they were spread evenly with the same entropy.
    pub fn spread(&self) -> f64 {
        let total = f64::from(self.counts.iter().sum::<u32>());
        let shares =
            self.counts.iter().filter(|&&count| count > 0).map(|&count| f64::from(count) / total);
        libm::exp(shares.map(|share| -share * libm::log(share)).sum()) / self.counts.len() as f64
    }

    /// How much neighbouring cells differ beyond the noise of counting, from 0 for a blur to 1 for lone points.
    pub fn texture(&self) -> f64 {
        let pairs = self
            .counts
            .iter()
            .zip(&self.counts[self.columns..])
            .chain(self.counts.iter().zip(&self.counts[1..]));
        let pairs = Vec::from_iter(
            pairs.map(|(&a, &b)| [a, b].map(f64::from)).filter(|[a, b]| a + b >= 6.0),
        );
        let excess = |[a, b]: &[f64; 2]| ((a - b) * (a - b) - (a + b)) / ((a + b) * (a + b - 1.0));
        pairs.iter().map(excess).sum::<f64>() / pairs.len().max(1) as f64
    }

    /// The brightness that takes the densest few of the lit cells to this level, before gamma.
    pub fn brightness_for(&self, level: f64) -> f64 {
        let mut lit = Vec::from_iter(self.counts.iter().copied().filter(|&count| count > 0));
        lit.sort_unstable();
        let dense = lit.get(lit.len() * 95 / 100).map_or(1.0, |&count| f64::from(count));
        rounded((level / libm::log1p(dense / f64::from(POINTS) / self.area)).clamp(0.01, 1e5))
    }
}
