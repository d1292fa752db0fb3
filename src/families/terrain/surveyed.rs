//! A height field with its survey. One that is not in metres is given the size of a real range for the purpose.

use super::cover::Sample;
use super::field::{Ground, HeightField};
use super::layers::Surface;
use super::raster::{Raster, axes_of};
use super::scale::DEFAULT_EXTENT;
use super::survey::{SURVEY_SPAN, Survey};
use super::world::Area;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::family::Context;
use crate::raster::Size;
use std::sync::Arc;

/// The most that such a land rises above the sea, in its own sides.
pub const PEAK: f32 = 0.16;

pub struct Surveyed {
    pub survey: Survey,
    pub metres_a_unit: f32,
    /// The steps of the survey's grid from one pixel to the next, and the metres.
    ratios: [f64; 2],
    step: f32,
}

impl Surveyed {
    pub fn new(field: &Arc<HeightField>, context: Context) -> Result<Self> {
        let (params, image, context) = (&field.params, field.cells(), context.on_cpu());
        let step = if params.is_sized() {
            params.spacing_at(field.size)
        } else {
            DEFAULT_EXTENT / f64::from(image.longer_span())
        };
        let side = step as f32 * image.longer_span() as f32;
        let metres_a_unit = if params.is_sized() { 1.0 } else { side * field.proportion(PEAK) };
        // The whole land, and its steps from one pixel to the next.
        let (whole, ratios) = match field.layers() {
            Some(layers) => (layers.heights(), params.ratios(field.size)),
            None => {
                let halvings = image.longer_span().div_ceil(SURVEY_SPAN).next_power_of_two()
                    * u32::from(!field.is_tied_to_its_size());
                let [width, height] = image
                    .spans()
                    .map(|span| span.div_ceil(halvings.max(1)) + u32::from(!image.wraps));
                let size = if halvings > 1 { Size::new(width, height) } else { field.size };
                let coarse = HeightField::new(params, size, Some(field), context)?;
                let (cells, is_fitted) = (coarse.cells(), image.wraps || params.is_sized());
                let values = coarse.heights(
                    &coarse.ground(context)?,
                    cells.size.rect().into(),
                    context.cancel,
                )?;
                let ratio = |axis: usize| {
                    if is_fitted {
                        f64::from(cells.spans()[axis]) / f64::from(image.spans()[axis])
                    } else {
                        1.0 / f64::from(halvings.max(1))
                    }
                };
                (Raster { cells, values }, [ratio(0), ratio(1)])
            }
        };
        let extent = step / ratios[0] * f64::from(whole.cells.longer_span());
        let (ground, shore) =
            (whole.mapped(|height, _| height * metres_a_unit), field.shore * metres_a_unit);
        let survey =
            Survey::new(&ground, extent as f32, shore, params.generator.seed, context.cancel)?;
        let ratios = [0, 1].map(|axis| {
            ratios[axis] * f64::from(survey.heights.cells.spans()[axis])
                / f64::from(whole.cells.spans()[axis])
        });
        Ok(Self { survey, metres_a_unit, ratios, step: step as f32 })
    }

    pub fn sample(
        &self,
        field: &HeightField,
        ground: &Ground,
        area: Area,
        cancel: &CancelToken,
    ) -> Result<Sample> {
        self.finer_sample(field, ground, (area, 1), cancel)
    }

    /// The field has so many points to each of the surveyed one's.
    pub fn finer_sample(
        &self,
        field: &HeightField,
        ground: &Ground,
        (area, points): (Area, u32),
        cancel: &CancelToken,
    ) -> Result<Sample> {
        let mut surface = field.surface(ground, area.grown(1, 1), cancel)?;
        field.extrapolate(&mut surface, area.grown(1, 1), |own| &mut own.height);
        for Surface { height, depth, .. } in &mut surface {
            (*height, *depth) = (*height * self.metres_a_unit, *depth * self.metres_a_unit);
        }
        Ok(Sample {
            surface,
            axes: axes_of(area, self.ratios.map(|ratio| ratio / f64::from(points))),
            step: self.step / points as f32,
        })
    }
}
