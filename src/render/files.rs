//! Rendering into files.

use super::{Renderer, Wants};
use crate::error::{Error, Result};
use crate::math::Rect;
use crate::output::{Content, Format, Header, PendingFile, Writer};
use crate::scene::Scene;
use rayon::prelude::*;
use std::path::Path;

/// What a finished render chose for itself.
#[derive(Clone, Debug)]
pub struct Summary {
    scene: Scene,
    content: Content,
    points: Option<u64>,
}

impl Summary {
    /// The scene as embedded in the files, with any warnings that rendering it added.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The iteration limit of an escape-time fractal.
    pub fn iterations(&self) -> Option<u64> {
        self.scene.iterations()
    }

    /// For terrain, the heights that 0 and 65535 stand for in 16-bit outputs.
    pub fn height_range(&self) -> Option<(f32, f32)> {
        if let Content::Heights(heights) = self.content { Some(heights.range.into()) } else { None }
    }

    /// The points that the chaos game plotted.
    pub fn points(&self) -> Option<u64> {
        self.points
    }
}

impl Renderer {
    /// Renders a scene once into each of `paths`, band by band, in the formats that their
    /// extensions name: `png`, `jpg`, `npy`, `exr`, and for terrain also `tif`, `r16`, `r32`,
    /// `glb`, `obj` or `stl`.
    ///
    /// No file is replaced until all are complete.
    pub fn write<P: AsRef<Path>>(
        &self,
        scene: &Scene,
        paths: impl IntoIterator<Item = P>,
    ) -> Result<Summary> {
        let rect = scene.checked_rect()?;
        let paths: Vec<P> = paths.into_iter().collect();
        let formats: Vec<Format> = paths
            .iter()
            .map(|path| Format::choose(path.as_ref(), rect.size(), scene.content()))
            .collect::<Result<_>>()?;
        if formats.is_empty() {
            return Err(Error::input("there is no file to write"));
        }
        let files =
            paths.iter().map(|path| PendingFile::create(path.as_ref())).collect::<Result<_>>()?;
        self.pool.install(|| self.write_files(scene, rect, files, &formats))
    }

    fn write_files(
        &self,
        scene: &Scene,
        rect: Rect,
        files: Vec<PendingFile>,
        formats: &[Format],
    ) -> Result<Summary> {
        let job = self.plan(scene)?;
        let summary =
            Summary { scene: job.scene().clone(), content: job.content(), points: job.points() };
        let header = Header {
            size: rect.size(),
            scene: Some(summary.scene.to_toml()),
            bit_depth: scene.frame.bit_depth,
            quality: scene.frame.quality,
            content: summary.content,
        };
        let start = |(file, &format)| Writer::new(file, format, &header);
        let mut writers: Vec<Writer> =
            files.into_iter().zip(formats).map(start).collect::<Result<_>>()?;
        let wants = Wants {
            field: formats.iter().any(|format| format.is_raw()),
            image: formats.iter().any(|format| !format.is_raw()),
        };
        let mut source = job.source(self.gpu.as_ref(), wants)?;
        let rows = source.band_rows(rect.width);
        self.stream(&mut *source, rect, rows, |band| {
            writers.par_iter_mut().try_for_each(|writer| writer.write(&band))
        })?;
        let complete: Vec<_> = writers.into_iter().map(Writer::finish).collect::<Result<_>>()?;
        complete.into_iter().try_for_each(PendingFile::commit)?;
        Ok(summary)
    }
}
