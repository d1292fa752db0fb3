//! What a render reports about itself.

use super::options::Backend;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::family::{Planned, Scene};
use crate::io::journal::Checkpoint;
use crate::io::output::Header;
use crate::raster::Content;

/// What a finished render chose for itself.
#[derive(Clone, Debug)]
pub struct Summary {
    pub(crate) scene: Scene,
    pub(crate) content: Content,
    pub(crate) points: Option<u64>,
    /// Pixels that an earlier run had computed.
    pub(crate) reused_pixels: u64,
    /// The values came from a raw file.
    pub(crate) repainted: bool,
    pub(crate) frames: Option<u32>,
    /// What finished the job, and why that was not some GPU.
    pub(crate) backend: Backend,
    pub(crate) device: String,
    pub(crate) objection: Option<String>,
}

impl Summary {
    /// The scene as embedded in the files, with any warnings that rendering it added.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The iteration limit of an escape-time fractal.
    pub fn iterations(&self) -> Option<u64> {
        self.scene.params.iteration_limit()
    }

    /// For terrain, the heights that 0 and 65535 stand for in 16-bit outputs.
    pub fn height_range(&self) -> Option<(f32, f32)> {
        if let Content::Heights(heights) = self.content { Some(heights.range.into()) } else { None }
    }

    /// The points that the chaos game plotted.
    pub fn points(&self) -> Option<u64> {
        self.points
    }

    /// The frames of a film.
    pub fn frames(&self) -> Option<u32> {
        self.frames
    }

    /// The pixels that were taken from a checkpoint or a part rather than computed.
    pub fn reused_pixels(&self) -> u64 {
        self.reused_pixels
    }

    /// The backend that finished the job: [`Backend::Cpu`] or [`Backend::Gpu`].
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// Names the devices that finished the job.
    pub fn device(&self) -> &str {
        &self.device
    }

    /// Why a GPU that the renderer found did none of the job, or only a part of it.
    pub fn fallback_reason(&self) -> Option<&str> {
        self.objection.as_deref()
    }

    pub(crate) fn of_scene(scene: Scene) -> Self {
        let content = scene.content();
        Self {
            scene,
            content,
            points: None,
            reused_pixels: 0,
            repainted: false,
            frames: None,
            backend: Backend::Cpu,
            device: String::new(),
            objection: None,
        }
    }

    pub(crate) fn of(scene: Scene, planned: &Planned) -> Self {
        let content = scene.content().with_height_range(planned.height_range);
        Self {
            content,
            points: planned.points,
            repainted: planned.reads_raw_file,
            ..Self::of_scene(scene)
        }
    }

    pub(crate) fn header(
        &self,
        colour_fit: Option<String>,
        cancel: &CancelToken,
    ) -> Result<Header> {
        let rect = self.scene.checked_rect()?;
        Ok(Header {
            size: rect.size(),
            corner: [rect.x, rect.y],
            textures: None,
            scene: Some(self.scene.to_toml()),
            colour_fit,
            drawing: None,
            bit_depth: self.scene.frame.bit_depth,
            quality: self.scene.frame.quality,
            content: self.content,
            cancel: cancel.clone(),
        })
    }

    /// Removes the checkpoint of a render whose outputs are in place.
    pub(crate) fn after(mut self, checkpoint: Checkpoint) -> Self {
        self.reused_pixels = checkpoint.work.pixels();
        self.scene.warnings.extend(checkpoint.remove().map(|folder| {
            format!(
                "{} holds unfinished work on another scene or backend; it was not used, and is \
                 still there to be resumed or deleted",
                folder.display()
            )
        }));
        self
    }
}
