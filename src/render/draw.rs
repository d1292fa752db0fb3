//! A figure of `draw` as a job. Its values are how much of each pixel it covers, out of 255.

use super::job::{Appetite, Pieces};
use super::{Job, Renderer, Source, Wants};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::math::{Band, Drawing, Rect, Values};
use crate::paint::lines::{Raster, TILE};
use crate::paint::sketch;
use crate::progress::Stage;
use crate::scene::{DrawScene, Scene};
use std::sync::OnceLock;

pub struct DrawJob<'a> {
    renderer: &'a Renderer,
    scene: Scene,
    draw: DrawScene,
    /// As the CPU and the GPU make it.
    rasters: [OnceLock<Raster>; 2],
}

impl<'a> DrawJob<'a> {
    pub fn new(renderer: &'a Renderer, scene: &Scene, draw: &DrawScene) -> Self {
        Self { renderer, scene: scene.clone(), draw: draw.clone(), rasters: Default::default() }
    }

    fn raster(&self, gpu: Option<&Gpu>) -> Result<&Raster> {
        let (slot, size) = (&self.rasters[usize::from(gpu.is_some())], self.scene.frame.size);
        if let Some(raster) = slot.get() {
            return Ok(raster);
        }
        let sketch = self
            .draw
            .params
            .sketch(size, gpu, &|share| self.renderer.progress()(Stage::Growing, share))?;
        Ok(slot.get_or_init(|| Raster::new(sketch::drawing(sketch, &self.draw.style, size))))
    }
}

impl Job for DrawJob<'_> {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn drawing(&self) -> Result<Option<Drawing>> {
        Ok(Some(self.raster(self.renderer.gpu.as_ref())?.drawing.clone()))
    }

    fn appetite(&self, _: bool, _: Wants) -> Appetite {
        Appetite::new(Pieces::Parallel(TILE), 16)
    }

    fn source(&self, gpu: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        let raster = self.raster(gpu)?;
        Ok(Box::new(move |rect: Rect| {
            Ok(Band::new(
                rect,
                wants.field.then(|| Values::Hits(raster.coverage(rect))),
                wants.image.then(|| raster.picture(rect)),
            ))
        }))
    }
}
