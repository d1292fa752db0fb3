//! What a render reports about itself.

use super::Job;
use crate::error::Result;
use crate::output::{Content, Header};
use crate::scene::Scene;
use crate::store::Checkpoint;

/// What a finished render chose for itself.
#[derive(Clone, Debug)]
pub struct Summary {
    pub(super) scene: Scene,
    pub(super) content: Content,
    pub(super) points: Option<u64>,
    /// Pixels that an earlier run had computed.
    pub(crate) reused_pixels: u64,
    /// The values came from a raw file.
    pub(crate) repainted: bool,
    pub(crate) frames: Option<u32>,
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

    pub(super) fn of_scene(scene: Scene) -> Self {
        let content = scene.content();
        Self { scene, content, points: None, reused_pixels: 0, repainted: false, frames: None }
    }

    pub(super) fn of(job: &dyn Job) -> Self {
        let (content, points, repainted) = (job.content(), job.points(), job.only_repaints());
        Self { content, points, repainted, ..Self::of_scene(job.scene().clone()) }
    }

    pub(super) fn header(&self, colour_fit: Option<String>) -> Result<Header> {
        Ok(Header {
            size: self.scene.checked_rect()?.size(),
            scene: Some(self.scene.to_toml()),
            colour_fit,
            drawing: None,
            bit_depth: self.scene.frame.bit_depth,
            quality: self.scene.frame.quality,
            content: self.content,
        })
    }

    /// Removes the checkpoint of a render whose outputs are in place.
    pub(super) fn after(mut self, checkpoint: Checkpoint) -> Self {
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
