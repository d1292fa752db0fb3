//! Curves and things that grow: ridges, lines, walks, Koch's curves, Sierpinski's sets, lightning, trees and
//! dendrites. Each is made whole as lines, so it can be an SVG as well as a picture.
//!
//! ```
//! use romanesco::families::figures::{Figure, FigureName};
//!
//! let grove = Figure::builder(FigureName::Tree).count(12).seed(5).build()?;
//! assert_eq!(grove.name(), FigureName::Tree);
//! # Ok::<(), romanesco::Error>(())
//! ```

mod builder;
mod catalogue;
mod dendrite;
mod geometry;
mod job;
mod keys;
mod lightning;
mod line;
mod paint;
mod params;
mod sketch;
mod substitution;
mod traces;
mod tree;
mod woodland;

pub use builder::{Figure, FigureBuilder};
pub use geometry::{DendriteBase, FigureName, WalkStep};

#[cfg(feature = "cli")]
pub(crate) use job::make_sketch;
pub(crate) use keys::FIGURE_KINDS;
pub(crate) use params::FigureParams;

use crate::error::{KeyError, Result};
use crate::family::{Family, Frame, Params, Planned, Request};
use crate::raster::{Content, Size};
use catalogue::FIGURES;
use geometry::{Geometry, MAX_LIGHTNING_LEVELS, MAX_POINTS};
use job::{FigureJob, levels_at};
use std::sync::Arc;

pub(crate) static FAMILY: Family =
    Family { kinds: || FIGURE_KINDS.iter().collect(), importers: &[] };

impl Params for FigureParams {
    fn default_size(&self) -> Size {
        FIGURES[self.geometry.figure as usize].size
    }

    fn content(&self, _: Size) -> Content {
        let has_traces = !matches!(
            self.geometry.figure,
            FigureName::Gasket | FigureName::Carpet | FigureName::Tree
        );
        Content::Lines { transparent: self.style.background.is_none(), has_traces }
    }

    fn plan(&mut self, frame: &Frame, _: Request) -> Result<Planned> {
        let job = Arc::new(FigureJob::new(self, frame.size));
        Ok(Planned { line_work: Some(job.clone()), ..Planned::new(job) })
    }

    fn prefers_cpu(&self, _: Size) -> Option<&'static str> {
        Some(match self.geometry.figure {
            FigureName::Dendrite => "a dendrite needs a round trip to it for every few particles",
            _ => "lines are drawn on the CPU",
        })
    }

    fn check(&self, size: Size) -> Result<(), KeyError> {
        let Geometry { figure, count, steps, particles, .. } = self.geometry;
        let (levels, count) = (levels_at(&self.geometry, size) as i32, f64::from(count));
        if figure == FigureName::Lightning && levels > MAX_LIGHTNING_LEVELS {
            let cause = format!("for lightning the limit is {MAX_LIGHTNING_LEVELS}");
            return Err(KeyError::out_of_range("levels", cause));
        }
        if let Some([left, bottom, right, top]) = self.geometry.bounds
            && (line::anchors(&self.geometry).iter()).any(|point| {
                !(left..=right).contains(&point.re) || !(bottom..=top).contains(&point.im)
            })
        {
            return Err(KeyError::conflict("bounds", "they must hold the points of `between`"));
        }
        let points = match figure {
            FigureName::Skyline => 2_f64.powi(levels) * count,
            FigureName::Walk => f64::from(steps) * count,
            FigureName::Koch | FigureName::Snowflake => {
                let [initiator, generator] =
                    substitution::polylines(&self.geometry).map(|line| (line.len() - 1) as f64);
                initiator * generator.powi(levels)
            }
            FigureName::Gasket => 1.5 * 3_f64.powi(levels),
            FigureName::Carpet => 4.0 / 7.0 * 8_f64.powi(levels),
            FigureName::Lightning => 16.0 * 2_f64.powi(levels),
            FigureName::Tree if self.geometry.species.is_some() => woodland::POINTS_A_TREE * count,
            FigureName::Tree => 40.0 * 2_f64.powi(levels) * count,
            FigureName::Dendrite => particles.into(),
            FigureName::Line => {
                2_f64.powi(levels) * (line::anchors(&self.geometry).len() - 1) as f64
            }
        };
        if points > MAX_POINTS.into() {
            let cause = format!(
                "this takes {points:.2e} points, and the limit is {MAX_POINTS}; lower the levels, steps or count"
            );
            return Err(KeyError::out_of_range(
                if figure == FigureName::Walk { "steps" } else { "levels" },
                cause,
            ));
        }
        Ok(())
    }
}
