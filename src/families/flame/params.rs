//! The settings of a flame.

use super::filter::{FlameFilter, Smoothing};
use super::xform::Xform;
use crate::choice::choices;
use crate::colour::{Colour, Palette};
use crate::raster::Size;
use std::ops::RangeInclusive;

pub const MAX_POINTS: u64 = 10_000_000_000_000;

/// Of the keys that are numbers, for files of other programs too.
pub fn range_of(key: &str) -> RangeInclusive<f64> {
    match key {
        "symmetry" => -64.0..=64.0,
        "span" => 1e-12..=1e12,
        "density" => 1e-3..=1e9,
        "brightness" => 0.0..=1e6,
        "gamma" => 0.1..=1e6,
        "gamma-threshold" | "vibrancy" => 0.0..=100.0,
        "highlight-power" => -100.0..=100.0,
        "filter-radius" => 0.0..=50.0,
        "estimator-radius" | "estimator-minimum" => 0.0..=100.0,
        "estimator-curve" => 0.01..=10.0,
        _ => 0.0..=1.0,
    }
}

choices! {
    /// How a point's colour is read from the 256 colours of a flame's palette.
    pub enum PaletteMode {
        /// It takes one of them.
        Step = "step",
        /// It mixes the two that it lies between.
        Linear = "linear",
    }
}

/// What differs from flame to flame in a film. Planning chooses what is `None`, and the xforms if there are none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Genome {
    pub xforms: Vec<Xform>,
    pub final_xform: Option<Xform>,
    /// The order of its rotations, which is negative if it has a mirror too.
    pub symmetry: Option<i32>,
    pub centre: Option<[f64; 2]>,
    /// The width of the view.
    pub span: Option<f64>,
    pub rotate: f64,
    pub palette: Option<Palette>,
    pub brightness: Option<f64>,
    pub tone: Tone,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tone {
    pub gamma: f64,
    pub gamma_threshold: f64,
    pub vibrancy: f64,
    pub highlight_power: f64,
    pub background: Option<Colour>,
}

/// The flames that a film goes through, with the XML that a scene keeps them in.
#[derive(Clone, Debug, PartialEq)]
pub struct Morph {
    pub xml: String,
    pub genomes: Vec<Genome>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FlameParams {
    pub genome: Genome,
    pub mutate: Option<f64>,
    pub seed: u64,
    /// Points a pixel, unless `points` is set.
    pub density: f64,
    pub points: Option<u64>,
    pub smoothing: Smoothing,
    pub palette_mode: PaletteMode,
    pub turn: Option<f64>,
    pub morph: Option<Morph>,
    pub phase: Option<f64>,
    /// The share of a frame's time for which the shutter is open.
    pub motion_blur: f64,
}

impl Default for Tone {
    fn default() -> Self {
        Self {
            gamma: 3.0,
            gamma_threshold: 0.01,
            vibrancy: 1.0,
            highlight_power: 1.0,
            background: Some(Colour::hex(0)),
        }
    }
}

impl Default for FlameParams {
    fn default() -> Self {
        Self {
            genome: Genome::default(),
            mutate: None,
            seed: 0,
            density: 300.0,
            points: None,
            smoothing: Smoothing {
                samples: 1,
                filter: FlameFilter::Gaussian,
                filter_radius: 0.5,
                estimator_radius: 9.0,
                estimator_minimum: 0.0,
                estimator_curve: 0.4,
            },
            palette_mode: PaletteMode::Step,
            turn: None,
            morph: None,
            phase: None,
            motion_blur: 0.5,
        }
    }
}

impl FlameParams {
    pub fn points_at(&self, size: Size) -> u64 {
        self.points.unwrap_or((self.density * size.rect().area() as f64).ceil() as u64)
    }
}
