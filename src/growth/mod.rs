//! Curves and things that grow. Each figure is made whole, as a [`Sketch`] in its own coordinates.

pub mod dendrite;
mod lightning;
mod substitution;
mod traces;
mod tree;

use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::math::noise::Noise;
use crate::math::{Complex, Size, Sketch};
use crate::progress::Share;

/// The most points in a figure.
pub const MAX_POINTS: u32 = 1 << 22;

/// Its wide glow is slow to draw along many short segments.
const MAX_LIGHTNING_LEVELS: i32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure {
    Skyline,
    Walk,
    Koch,
    Snowflake,
    Gasket,
    Carpet,
    Lightning,
    Tree,
    Dendrite,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Params {
    pub figure: Figure,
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
    pub flips_coins: bool,
    /// Empty for those of the figure.
    pub initiator: Vec<Complex>,
    pub generator: Vec<Complex>,
    /// From 0 to 1.
    pub randomness: f64,
    pub particles: u32,
    pub stickiness: f64,
    pub grows_from_line: bool,
}

impl Params {
    /// Refuses a figure of too many points.
    pub fn check(&self, size: Size) -> Result<()> {
        let (levels, count) = (self.levels_at(size) as i32, f64::from(self.count));
        if self.figure == Figure::Lightning && levels > MAX_LIGHTNING_LEVELS {
            return Err(Error::input(format!(
                "levels: for lightning the limit is {MAX_LIGHTNING_LEVELS}"
            )));
        }
        let points = match self.figure {
            Figure::Skyline => 2_f64.powi(levels) * count,
            Figure::Walk => f64::from(self.steps) * count,
            Figure::Koch | Figure::Snowflake => {
                let [initiator, generator] =
                    substitution::polylines(self).map(|line| (line.len() - 1) as f64);
                initiator * generator.powi(levels)
            }
            Figure::Gasket => 1.5 * 3_f64.powi(levels),
            Figure::Carpet => 4.0 / 7.0 * 8_f64.powi(levels),
            Figure::Lightning => 16.0 * 2_f64.powi(levels),
            Figure::Tree => 40.0 * 2_f64.powi(levels) * count,
            Figure::Dendrite => self.particles.into(),
        };
        if points > MAX_POINTS.into() {
            return Err(Error::input(format!(
                "this takes {points:.2e} points, and the limit is {MAX_POINTS}; lower the levels, steps or count"
            )));
        }
        Ok(())
    }

    /// Unless they are given, the finest parts are a few pixels wide, within the limit.
    fn levels_at(&self, size: Size) -> u32 {
        let side = f64::from(size.width.min(size.height));
        let fitting = |pixels: f64, ratio: f64, most: u32| {
            ((libm::log(pixels) / libm::log(ratio)) as u32).clamp(1, most)
        };
        self.levels.unwrap_or_else(|| match self.figure {
            Figure::Skyline => fitting(2.0 * f64::from(size.width), 2.0, 15),
            Figure::Koch | Figure::Snowflake => {
                substitution::fitting_levels(self, size.width.max(size.height))
            }
            Figure::Gasket => fitting(side / 3.0, 2.0, 12),
            Figure::Carpet => fitting(side / 2.0, 3.0, 7),
            Figure::Lightning => 9,
            Figure::Tree => fitting(f64::from(MAX_POINTS / 80 / self.count), 2.0, 10),
            Figure::Walk | Figure::Dendrite => 0,
        })
    }

    pub fn sketch(&self, size: Size, gpu: Option<&Gpu>, done: Share) -> Result<Sketch> {
        let levels = self.levels_at(size);
        Ok(match self.figure {
            Figure::Skyline => traces::skyline(self, levels),
            Figure::Walk => traces::walks(self),
            Figure::Koch | Figure::Snowflake => substitution::curve(self, levels),
            Figure::Gasket => substitution::gasket(levels),
            Figure::Carpet => substitution::carpet(levels),
            Figure::Lightning => lightning::lightning(self, levels),
            Figure::Tree => tree::grove(self, levels),
            Figure::Dendrite => dendrite::sketch(self, gpu, done)?,
        })
    }
}
