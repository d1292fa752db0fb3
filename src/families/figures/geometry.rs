//! The settings that decide the shape of a figure.

use crate::choice::choices;
use crate::families::landscape::Species;
use crate::numeric::Complex;
use crate::numeric::noise::Noise;

/// The most points in a figure.
pub const MAX_POINTS: u32 = 1 << 22;

/// Its wide glow is slow to draw along many short segments.
pub const MAX_LIGHTNING_LEVELS: i32 = 12;

choices! {
    /// What a figure shows.
    pub enum FigureName {
        /// Ridges by midpoint displacement.
        Skyline = "skyline",
        /// Brownian motion.
        Walk = "walk",
        /// Koch's curve, or that of any initiator and generator.
        Koch = "koch",
        /// Three of Koch's curves round a triangle.
        Snowflake = "snowflake",
        /// Sierpinski's triangle, by removal.
        Gasket = "gasket",
        /// Sierpinski's carpet, by removal.
        Carpet = "carpet",
        /// A line that forks and thins.
        Lightning = "lightning",
        /// A tree, or a grove.
        Tree = "tree",
        /// Diffusion-limited aggregation.
        Dendrite = "dendrite",
        /// A fractal line between given points.
        Line = "line",
    }

    /// A step of a walk along each axis.
    pub enum WalkStep {
        /// 1 or -1.
        Coin = "coin",
        /// Gaussian, with variance 1.
        Gaussian = "gaussian",
    }

    /// What a dendrite grows from.
    pub enum DendriteBase {
        /// One particle.
        Point = "point",
        /// A row of them.
        Line = "line",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    pub figure: FigureName,
    pub seed: u64,
    /// `None` suits the size of the image.
    pub levels: Option<u32>,
    /// Ridges, walks or trees.
    pub count: u32,
    pub hurst: f64,
    pub noise: Noise,
    pub wrap: bool,
    pub steps: u32,
    pub dimensions: u32,
    pub step: WalkStep,
    /// Empty for those of the figure.
    pub initiator: Vec<Complex>,
    pub generator: Vec<Complex>,
    /// The points that a line joins; empty for its own.
    pub between: Vec<Complex>,
    /// The left, bottom, right and top that the image must hold; `None` fits the figure.
    pub bounds: Option<[f64; 4]>,
    /// From 0 to 1.
    pub randomness: f64,
    pub particles: u32,
    pub stickiness: f64,
    pub base: DendriteBase,
    /// Without one, a tree is flat.
    pub species: Option<Species>,
}
