//! A figure as a job. Its values are how much of each pixel it covers, out of 255.

use super::geometry::{FigureName, Geometry, MAX_POINTS};
use super::params::FigureParams;
use super::sketch::Sketch;
use super::{dendrite, lightning, line, paint, substitution, traces, tree, woodland};
use crate::error::Result;
use crate::family::capabilities::LineWork;
use crate::family::{Context, Job, Pieces, Source, TilingHints, Wants};
use crate::raster::lines::{Rasteriser, TILE};
use crate::raster::{Band, Drawing, Rect, Size, Values};
use std::sync::{Arc, OnceLock};

pub struct FigureJob {
    params: FigureParams,
    size: Size,
    /// As the CPU and the GPU make it.
    rasterisers: [OnceLock<Arc<Rasteriser>>; 2],
}

/// Unless the levels are given, the finest parts are a few pixels wide, within the limit.
pub fn levels_at(geometry: &Geometry, size: Size) -> u32 {
    let side = f64::from(size.width.min(size.height));
    let fitting = |pixels: f64, ratio: f64, most: u32| {
        ((libm::log(pixels) / libm::log(ratio)) as u32).clamp(1, most)
    };
    geometry.levels.unwrap_or_else(|| match geometry.figure {
        FigureName::Skyline => fitting(2.0 * f64::from(size.width), 2.0, 15),
        FigureName::Koch | FigureName::Snowflake => {
            substitution::fitting_levels(geometry, size.width.max(size.height))
        }
        FigureName::Gasket => fitting(side / 3.0, 2.0, 12),
        FigureName::Carpet => fitting(side / 2.0, 3.0, 7),
        FigureName::Lightning => 9,
        FigureName::Tree => fitting(f64::from(MAX_POINTS / 80 / geometry.count), 2.0, 10),
        FigureName::Line => {
            let stretches = (line::anchors(geometry).len() - 1) as f64;
            fitting(2.0 * f64::from(size.width.max(size.height)) / stretches, 2.0, 15)
        }
        FigureName::Walk | FigureName::Dendrite => 0,
    })
}

pub fn make_sketch(geometry: &Geometry, size: Size, context: Context) -> Result<Sketch> {
    let levels = levels_at(geometry, size);
    Ok(match geometry.figure {
        FigureName::Skyline => traces::skyline(geometry, levels),
        FigureName::Walk => traces::walks(geometry),
        FigureName::Koch | FigureName::Snowflake => substitution::curve(geometry, levels),
        FigureName::Gasket => substitution::gasket(levels),
        FigureName::Carpet => substitution::carpet(levels),
        FigureName::Lightning => lightning::lightning(geometry, levels),
        FigureName::Tree => geometry
            .species
            .map_or_else(|| tree::grove(geometry, levels), |own| woodland::woodland(geometry, own)),
        FigureName::Dendrite => dendrite::dendrite(geometry, context)?,
        FigureName::Line => line::line(geometry, levels),
    })
}

impl FigureJob {
    pub fn new(params: &FigureParams, size: Size) -> Self {
        Self { params: params.clone(), size, rasterisers: Default::default() }
    }

    fn rasteriser(&self, context: Context) -> Result<&Arc<Rasteriser>> {
        let slot = &self.rasterisers[usize::from(context.gpu.is_some())];
        if let Some(rasteriser) = slot.get() {
            return Ok(rasteriser);
        }
        let sketch = make_sketch(&self.params.geometry, self.size, context)?;
        context.cancel.check()?;
        let drawing = paint::drawing(sketch, &self.params.style, self.size);
        Ok(slot.get_or_init(|| Arc::new(Rasteriser::new(drawing))))
    }
}

impl Job for FigureJob {
    fn tiling(&self, _: bool, _: Wants) -> TilingHints {
        TilingHints::new(Pieces::Parallel(TILE), 16)
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        let rasteriser = Arc::clone(self.rasteriser(context)?);
        Ok(Box::new(move |rect: Rect, _: Context| {
            let coverage = wants.field.then(|| Values::Hits(rasteriser.coverage(rect)));
            Ok(Band::new(rect, coverage, wants.image.then(|| rasteriser.picture(rect))))
        }))
    }
}

impl LineWork for FigureJob {
    fn drawing(&self, context: Context) -> Result<Drawing> {
        Ok(self.rasteriser(context)?.drawing.clone())
    }
}
