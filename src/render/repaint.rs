//! Painting the values in a raw EXR again, as a job that iterates nothing.

use super::job::{Appetite, Pieces};
use super::{Job, Source, Wants};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::math::simd::Level;
use crate::math::{Band, Rect, Values};
use crate::output::ExrReader;
use crate::paint::Canvas;
use crate::paint::escape::Painter;
use crate::scene::{Family, Scene};
use std::path::Path;

/// The file's blocks, the field and the canvas.
const WORKING_BYTES: usize = 20 + 20 + 20 + 12;

const ONE_SAMPLE: &str = "a raw file has one sample a pixel, so this picture is not antialiased; \
    render it with --samples to iterate again";

pub struct RepaintJob {
    scene: Scene,
    reader: ExrReader,
    /// The part of the image that the file holds.
    held: Rect,
    painter: Painter,
    level: Level,
}

impl RepaintJob {
    /// `None` unless the file holds the scene's values. It has one sample a pixel, so a scene with
    /// more is only repainted if its colours, and nothing else, were changed.
    pub fn new(scene: &Scene, path: &Path, wants: Wants, level: Level) -> Option<Self> {
        let reader = ExrReader::open(path)?;
        let (stored, mut scene) = (Scene::open(path).ok()?, scene.clone());
        let (rect, held) = (scene.checked_rect().ok()?, stored.checked_rect().ok()?);
        let (Family::Escape(now), Family::Escape(then)) = (&mut scene.family, &stored.family)
        else {
            return None;
        };
        let same_view = now.params == then.params && scene.frame.size == stored.frame.size;
        let is_held = held.intersect(rect) == Some(rect) && reader.size == held.size();
        if now.view.samples() > 1
            && now.view.samples() == then.view.samples()
            && now.style != then.style
            && wants.image
        {
            now.view.set_samples(1);
            scene.warnings.push(ONE_SAMPLE.into());
        }
        let fit = serde_json::from_str(&reader.colour_fit).ok()?;
        let painter = Painter::new(&now.style, fit, scene.frame.size.height);
        let serves =
            same_view && is_held && then.is_plain() && (now.view.samples() == 1 || !wants.image);
        serves.then_some(Self { scene, reader, held, painter, level })
    }
}

impl Job for RepaintJob {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn colour_fit(&self) -> Option<String> {
        Some(self.reader.colour_fit.clone())
    }

    fn only_repaints(&self) -> bool {
        true
    }

    fn appetite(&self, _: bool, _: Wants) -> Appetite {
        Appetite { band_pixels: 1 << 20, ..Appetite::new(Pieces::Whole, WORKING_BYTES) }
    }

    fn source(&self, _: Option<&Gpu>, wants: Wants) -> Result<Box<dyn Source + '_>> {
        Ok(Box::new(move |rect: Rect| {
            let field = self.reader.field(Rect {
                x: rect.x - self.held.x,
                y: rect.y - self.held.y,
                ..rect
            })?;
            let image = wants.image.then(|| {
                let mut canvas = Canvas::new(rect.size(), self.level);
                self.painter.paint(&field, &mut canvas);
                canvas.finish()
            });
            Ok(Band::new(rect, wants.field.then_some(Values::Escape(field)), image))
        }))
    }
}
