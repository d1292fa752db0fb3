//! Trees, and groves of them.

use super::geometry::Geometry;
use super::sketch::{Framing, Mark, Material, Pen, Sketch};
use crate::numeric::Complex;
use crate::numeric::hash::Random;

const LEAF_TONES: usize = 8;
const BRANCH_PIECES: u32 = 3;

struct Tree {
    random: Random,
    randomness: f64,
    /// The length of a leaf, and the root, which the light is judged from.
    leaf: f64,
    root: Complex,
    height: f64,
    wood: Vec<Vec<Complex>>,
    leaves: [Vec<Vec<Complex>>; LEAF_TONES],
}

impl Tree {
    fn jitter(&mut self, most: f64) -> f64 {
        2.0 * most * self.randomness * self.random.signed()
    }

    fn grow(&mut self, mut tip: Complex, mut span: Complex, radius: f64, levels: u32) {
        let (mut right, mut left) = (Vec::new(), Vec::new());
        for piece in 0..=BRANCH_PIECES {
            let aside = span
                * Complex::I
                * (radius * (1.0 - 0.2 * f64::from(piece) / f64::from(BRANCH_PIECES)) / span.abs());
            right.push(tip - aside);
            left.push(tip + aside);
            if piece < BRANCH_PIECES {
                tip = tip + span * (1.0 / f64::from(BRANCH_PIECES));
                span = span * Complex::from_degrees(self.jitter(8.0));
            }
        }
        // The point covers the gap between the branches that follow.
        right.push(tip + span * (0.8 * radius / span.abs()));
        self.wood.push(right.into_iter().chain(left.into_iter().rev()).collect());
        for _ in 0..[5, 2, 1].get(levels as usize).copied().unwrap_or(0) {
            self.add_leaf(tip);
        }
        if levels == 0 {
            return;
        }
        // The branches share the cross-section of the wood, and the thinner one turns further.
        let share = 0.5 + self.jitter(0.22).clamp(-0.35, 0.35);
        for (side, share) in [(1.0, share), (-1.0, 1.0 - share)] {
            let turned =
                span * Complex::from_degrees(side * 54.0 * (1.0 - share) + self.jitter(9.0));
            let heading = turned + Complex::I * (0.12 * span.abs());
            let length = span.abs() * (0.64 + 0.26 * share + self.jitter(0.08));
            self.grow(
                tip,
                heading * (length / heading.abs()),
                radius * 0.97 * share.sqrt(),
                levels - 1,
            );
        }
    }

    fn add_leaf(&mut self, twig: Complex) {
        let base = twig + Complex::new(self.random.gaussian(), self.random.gaussian()) * self.leaf;
        let along = Complex::from_degrees(180.0 * self.random.signed()) * self.leaf;
        let place = (base - self.root) * (1.0 / self.height);
        let light = 0.95 * place.im - 0.35 * place.re - 0.25 + 0.3 * self.random.signed();
        let outline = [(0.0, 0.0), (0.4, -0.28), (1.0, 0.0), (0.4, 0.28)]
            .map(|(x, y)| base + along * Complex::new(x, y));
        self.leaves[((light * LEAF_TONES as f64) as usize).min(LEAF_TONES - 1)]
            .push(outline.to_vec());
    }
}

/// The root and the height of one tree of a grove, and how far off it is from 0 to 1.
pub fn stand(count: u32, number: u32, random: &mut Random) -> (Complex, f64, f64) {
    let far = f64::from(count - 1 - number) / f64::from(count);
    // Steps of the golden ratio spread the trees of every distance evenly.
    let across = (f64::from(number) * 0.618_034 + 0.1 * random.uniform()).fract();
    let root = Complex::new(across * (0.6 * f64::from(count).sqrt()).min(1.7), 0.3 * far);
    let height = (1.0 - 0.4 * far) * (0.9 + 0.2 * random.uniform());
    (root, height, far)
}

/// Trees from the farthest, which are smaller and fade into the background.
pub fn grove(params: &Geometry, levels: u32) -> Sketch {
    let mut sketch = Sketch::new(Framing::Fitted);
    for number in 0..params.count {
        let mut random = Random::new(params.seed, number.into());
        let (root, height, far) = stand(params.count, number, &mut random);
        let (wood, leaves) = Default::default();
        let mut tree = Tree {
            random,
            randomness: params.randomness,
            leaf: 0.022 * height,
            root,
            height,
            wood,
            leaves,
        };
        tree.grow(root, Complex::I * (0.24 * height), 0.028 * height, levels);
        let fade = 0.8 * far as f32;
        let leaves = (0..).zip(tree.leaves).map(|(tone, leaves)| Mark {
            fade,
            ..Mark::new(leaves, Pen::Fill, tone as f32 / (LEAF_TONES - 1) as f32)
        });
        let mut marks: Vec<Mark> = leaves.collect();
        // The darkest leaves are behind the wood.
        marks.insert(
            2,
            Mark { fade, material: Material::Bark, ..Mark::new(tree.wood, Pen::Fill, 0.0) },
        );
        sketch.marks.extend(marks);
    }
    sketch
}
