//! The typed builder of a figure.

use super::geometry::{DendriteBase, FigureName, WalkStep};
use super::keys::FIGURE_KINDS;
use super::params::FigureParams;
use crate::colour::{Background, Colour, Palette};
use crate::family::{options, typed_scene};
use crate::numeric::Complex;
use crate::numeric::noise::Noise;

typed_scene! {
    /// A curve, or something that grows. Each option says which figures have it, and `build` refuses it
    /// for the others.
    pub struct Figure;
    pub struct FigureBuilder;
    params: FigureParams,
    kinds: FIGURE_KINDS.iter(),
    start: |name: FigureName| &FIGURE_KINDS[name as usize],
}

impl Figure {
    /// What it shows.
    pub fn name(&self) -> FigureName {
        self.get(|params| params.geometry.figure)
    }
}

fn pairs(points: &[Complex]) -> Vec<[f64; 2]> {
    points.iter().map(|point| [point.re, point.im]).collect()
}

options!(for (Figure, FigureBuilder) => {
    /// The seed of a skyline, line, walk, lightning, tree or dendrite. The default is 0.
    seed: u64 = |params| params.geometry.seed;
    /// How often its parts are divided, for all but a walk or a dendrite. `None`, the default, suits the size.
    levels: Option<u32> = |params| params.geometry.levels;
    /// The number of ridges, walks or trees. The default is 5 ridges, or else 1.
    count: u32 = |params| params.geometry.count;
    /// The Hurst exponent of a skyline or line, from 0, which is jagged, to 2. The default is 0.85.
    hurst: f64 = |params| params.geometry.hurst;
    /// The displacements of a skyline. The default is Gaussian.
    noise: Noise = |params| params.geometry.noise;
    /// Whether a skyline ends at the height of its start, so that it tiles.
    wrap: bool = |params| params.geometry.wrap;
    /// The steps in a walk. The default is 50,000.
    steps: u32 = |params| params.geometry.steps;
    /// For a walk, 1 for a graph against time, or 2, the default, for a path in the plane.
    dimensions: u32 = |params| params.geometry.dimensions;
    /// The steps of a walk. The default is Gaussian.
    step: WalkStep = |params| params.geometry.step;
    /// The polyline that a Koch curve or snowflake starts from. It is empty for the figure's own.
    initiator: Vec<[f64; 2]> = |params| pairs(&params.geometry.initiator);
    /// The polyline that replaces each segment of a Koch curve or snowflake. It is empty for Koch's own.
    generator: Vec<[f64; 2]> = |params| pairs(&params.geometry.generator);
    /// The two points that a line joins, or more that it passes through. It is empty for (0, 0) and (1, 0).
    between: Vec<[f64; 2]> = |params| pairs(&params.geometry.between);
    /// The left, bottom, right and top that the image of a line must hold. `None`, the default, fits the line.
    bounds: Option<[f64; 4]> = |params| params.geometry.bounds;
    /// For a line, lightning or a tree, from 0, which is straight and regular, to 1. The default is 0.5.
    randomness: f64 = |params| params.geometry.randomness;
    /// Makes a tree one of this kind, with light and shade. With `None`, the default, it is a flat figure.
    species: Option<crate::families::landscape::Species> = |params| params.geometry.species;
    /// The particles of a dendrite, up to 4 million. The default is 100,000.
    particles: u32 = |params| params.geometry.particles;
    /// The chance that a dendrite's particle sticks at a touch. The default is 1, and less gives thicker arms.
    stickiness: f64 = |params| params.geometry.stickiness;
    /// What a dendrite grows from. The default is a point.
    base: DendriteBase = |params| params.geometry.base;
    /// The width in pixels of a figure that is made of lines. `None`, the default, suits the size.
    line_width: Option<f64> = |params| params.style.line_width;
    /// The colour of a tree's wood.
    bark: Colour = |params| params.style.bark;
    /// The colours along the figure, or of a tree's leaves.
    palette: Palette = |params| params.style.palette.clone();
    /// What is behind the figure.
    background: Background = |params| Background::of(params.style.background);
});
