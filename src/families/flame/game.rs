//! All that both backends need to draw one picture.
//!
//! The points come in rounds. In each, some walkers start anew, settle, and are then plotted at every step. A round
//! depends only on the seed and its number, and bins are sums of integers, so no division of the work shows.

use super::estimator::Estimator;
use super::params::FlameParams;
use super::shot::{Shot, UNIT};
use super::step::Grid;
use crate::methods::chaos::ROUND_POINTS;
use crate::raster::{Forms, Rect, Size};

pub const WALKERS: usize = 512;
pub const STEPS: u64 = ROUND_POINTS / WALKERS as u64;

/// The steps that a walker takes before it is plotted.
pub const FUSE: u32 = 64;

pub struct Game {
    /// When the shutter opens, and when it closes. Weights, colours and tones are those of the first.
    pub shots: [Shot; 2],
    /// It is one of many that have the same variations.
    pub is_a_frame: bool,
    pub grid: Grid,
    pub seed: u64,
    /// A multiple of the walkers.
    pub points: u64,
    pub shades: Vec<[u32; 3]>,
    pub thresholds: Vec<Vec<u32>>,
    pub estimator: Estimator,
    pub filter: Vec<f32>,
    /// A bin with the weight w is lit by ln(1 + w·this).
    pub exposure: f32,
}

impl Game {
    pub fn new(params: &FlameParams, shots: [Shot; 2], size: Size, is_a_frame: bool) -> Self {
        let (smoothing, shot) = (&params.smoothing, &shots[0]);
        let grid = Grid { size, side: smoothing.side(), margin: smoothing.margin() };
        let points = params.points_at(size).next_multiple_of(WALKERS as u64);
        // So the logarithm is that of the share of the points in a unit of area, at any size and density.
        let bins_a_unit = f64::from(size.width) * f64::from(grid.side) / shot.span;
        let exposure = bins_a_unit * bins_a_unit / (points as f64 * f64::from(UNIT));
        Self {
            is_a_frame,
            grid,
            seed: params.seed,
            points,
            shades: shot.shades(params.palette_mode),
            thresholds: shot.thresholds(),
            estimator: Estimator::new(smoothing),
            filter: smoothing.filter_weights(),
            exposure: exposure.clamp(1e-30, 1e20) as f32,
            shots,
        }
    }

    pub fn rounds(&self) -> u64 {
        self.points.div_ceil(ROUND_POINTS)
    }

    /// The plotted steps of a round. Only the last has fewer.
    pub fn steps_of(&self, round: u64) -> u32 {
        (self.points / WALKERS as u64 - round * STEPS).min(STEPS) as u32
    }

    pub fn bin_forms(&self) -> Forms {
        Forms { bins: Some(self.grid.side), has_rgb_bins: true, ..Forms::default() }
    }

    /// The pixels whose bins show in a rectangle, counted from the corner of the margin.
    pub fn padded(&self, rect: Rect) -> Rect {
        rect.extended(2 * self.grid.margin)
    }

    /// The first bin under a pixel's filter, in a padded rectangle that starts with that pixel.
    pub fn filter_start(&self) -> usize {
        let Grid { side, margin, .. } = self.grid;
        (((2 * margin + 1) * side) as usize - self.filter.len()) / 2
    }
}
