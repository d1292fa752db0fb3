//! Lightning: a line that forks and thins.

use super::geometry::Geometry;
use super::sketch::{Framing, Mark, Pen, Sketch};
use crate::numeric::Complex;
use crate::numeric::hash::Random;

/// A bolt is drawn in this many strengths, and forks no further below the first of them.
const STRENGTHS: usize = 16;

/// The glow is so many layers, each of which is too faint for its edge to show. Widths are in those of a line.
const GLOW_LAYERS: usize = 56;
const GLOW_WIDTHS: [f64; 2] = [110.0, 1.6];

struct Storm {
    random: Random,
    randomness: f64,
    levels: u32,
    /// The lines of each strength.
    lines: [Vec<Vec<Complex>>; STRENGTHS],
    traces: Vec<Vec<Complex>>,
}

impl Storm {
    /// A channel that thins from one strength to another, and its forks.
    fn strike(&mut self, start: Complex, span: Complex, [first, last]: [f64; 2]) {
        let mut line = vec![start, start + span];
        for _ in 0..(f64::from(self.levels) + libm::log2(span.abs())).round().max(0.0) as u32 {
            let bend = |pair: &[Complex]| {
                let aside = Complex::new(
                    0.5,
                    0.3 * self.randomness * self.random.gaussian().clamp(-2.0, 2.0),
                );
                [pair[0], pair[0] + (pair[1] - pair[0]) * aside]
            };
            line = line.windows(2).flat_map(bend).chain([start + span]).collect();
        }
        let length = (line.len() / STRENGTHS).max(1);
        let starts: Vec<usize> = (0..line.len() - 1).step_by(length).collect();
        self.traces.push(line.clone());
        for &at in &starts {
            let gone = at as f64 / line.len() as f64;
            let strength = first + (last - first) * gone;
            self.lines[((strength * STRENGTHS as f64) as usize).min(STRENGTHS - 1)]
                .push(line[at..=at + length].to_vec());
            if at > 0 && strength > 0.12 && self.random.uniform() < 0.2 + 0.35 * strength {
                let turn = Complex::from_degrees(
                    (20.0 + 25.0 * self.random.uniform()) * self.random.signed().signum(),
                );
                let heading = span * turn * (1.0 / span.abs()) - Complex::I * 0.3;
                let reach = span.abs() * (1.0 - 0.6 * gone) * (0.15 + 0.35 * self.random.uniform());
                let share = 0.3 + 0.25 * self.random.uniform();
                self.strike(line[at], heading * (reach / heading.abs()), [strength * share, 0.0]);
            }
        }
    }
}

pub fn lightning(params: &Geometry, levels: u32) -> Sketch {
    let mut random = Random::new(params.seed, 0);
    let span = Complex::new(0.25 * params.randomness * random.signed(), -1.0);
    let mut storm = Storm {
        random,
        randomness: params.randomness,
        levels,
        lines: Default::default(),
        traces: Vec::new(),
    };
    storm.strike(Complex::I, span, [1.0, 0.55]);
    let mut sketch = Sketch { traces: storm.traces, ..Sketch::new(Framing::Fitted) };
    let width_of = |strength: f64| 0.3 + 2.6 * strength;
    for layer in 0..GLOW_LAYERS {
        let inwards = layer as f64 / GLOW_LAYERS as f64;
        let width =
            GLOW_WIDTHS[0] * libm::pow(GLOW_WIDTHS[1] / GLOW_WIDTHS[0], libm::pow(inwards, 0.85));
        // One path for many strengths has no brighter joints, and a wide one needs few of the points.
        for (lines, strength) in storm.lines.chunks(STRENGTHS / 2).zip([0.25, 0.75]) {
            let stride = (width * f64::from(1 << levels) / 6000.0) as usize + 1;
            let thinned = |line: &Vec<Complex>| {
                line.iter().step_by(stride).chain(line.last()).copied().collect()
            };
            let mark = Mark::new(
                lines.iter().flatten().map(thinned).collect(),
                Pen::Line(width * width_of(strength)),
                (inwards * inwards * inwards) as f32 * 0.7,
            );
            sketch.marks.push(Mark {
                opacity: ((0.008 + 0.06 * inwards.powi(3)) * (0.3 + strength)) as f32,
                ..mark
            });
        }
    }
    for (index, lines) in storm.lines.into_iter().enumerate() {
        let strength = (index as f64 + 0.5) / STRENGTHS as f64;
        sketch.marks.push(Mark {
            opacity: (0.4 + 1.5 * strength as f32).min(1.0),
            ..Mark::new(lines, Pen::Line(width_of(strength)), 1.0)
        });
    }
    sketch
}
