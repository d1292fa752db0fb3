//! What a journal says about itself. Both structs are stored as JSON, so their keys are a promise.

use super::renderer::Renderer;
use super::summary::Summary;
use super::task::{Film, Shard, Task};
use crate::error::{Error, Result};
use crate::family::{Scene, Wants};
use crate::io::journal::record::read_label;
use crate::io::journal::{Checkpoint, Journal};
use crate::io::output::PendingFile;
use crate::io::{MAX_PICTURE_BYTES, read_bytes};
use crate::progress::Stage;
use crate::raster::Forms;
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::time::Duration;

/// All that decides the pixels of a job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    /// As TOML.
    pub scene: String,
    /// The CRC-32 of the images that the scene names, if it names any.
    pub input: Option<u32>,
    pub film: Option<Film>,
    pub wants: Wants,
    pub shard: Option<Shard>,
    /// Differs between backends that may round differently.
    pub arithmetic: String,
}

/// What planning chose, so that parts can be merged without planning again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PlanRecord {
    pub scene: String,
    pub height_range: Option<(f32, f32)>,
    pub points: Option<u64>,
    pub colour_fit: Option<String>,
    /// What the cells hold.
    pub forms: Forms,
    /// The pixels around a window that they cover too.
    #[serde(default)]
    pub halo: u32,
}

/// A scene's text as this release would write it.
pub fn normalised(scene: &str) -> Result<String> {
    Scene::from_toml(scene).map(|scene| scene.to_toml())
}

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain structs have a JSON form")
}

/// The CRC-32 of files one after another. One that is no picture is left for planning to report.
fn checksum<'a>(paths: impl Iterator<Item = &'a Path>) -> Option<u32> {
    let mut hasher = None;
    for bytes in paths
        .filter(|path| path.is_file())
        .filter_map(|path| read_bytes(path, MAX_PICTURE_BYTES).ok())
    {
        hasher.get_or_insert_with(crc32fast::Hasher::new).update(&bytes);
    }
    hasher.map(crc32fast::Hasher::finalize)
}

impl Label {
    pub fn parse(text: &str) -> Result<Self> {
        let label: Self = serde_json::from_str(text).map_err(|error| {
            Error::input(format!("its label is not one that this release reads: {error}"))
        })?;
        Ok(Self { scene: normalised(&label.scene)?, ..label })
    }
}

impl PlanRecord {
    pub fn new(summary: &Summary, colour_fit: Option<String>, forms: Forms) -> Self {
        let (height_range, points) = (summary.height_range(), summary.points);
        Self { scene: summary.scene.to_toml(), height_range, points, colour_fit, forms, halo: 0 }
    }

    pub fn summary(&self) -> Result<Summary> {
        let scene = Scene::from_toml(&self.scene)?;
        let content = scene.content().with_height_range(self.height_range.map(Into::into));
        Ok(Summary { content, points: self.points, ..Summary::of_scene(scene) })
    }
}

impl Renderer {
    pub(crate) fn label(&self, task: &Task, wants: Wants, shard: Option<Shard>) -> Label {
        let arithmetic = match self.gpu() {
            Some(_) => format!("{self} at {:?}", self.context().precision(true)),
            None if self.level_name == "portable" => "a CPU without fused multiply-add".into(),
            None => "a CPU".into(),
        };
        let (scene, film) = (task.scene.to_toml(), task.film.clone());
        Label {
            scene,
            input: checksum(task.scene.params.input_images().into_iter()),
            film,
            wants,
            shard,
            arithmetic,
        }
    }

    /// The work that was done towards an output, and the orbits of the task's plan if it has one.
    pub(crate) fn checkpoint(
        &self,
        task: &Task,
        label: &Label,
        output: &PendingFile,
        interval: Option<Duration>,
    ) -> Result<Checkpoint> {
        let is_same = |text: &str| Label::parse(text).is_ok_and(|found| found == *label);
        let mut checkpoint =
            Checkpoint::open(&output.checkpoint_folder(), &to_json(label), is_same, interval)?;
        if checkpoint.is_resumed() {
            self.report(Stage::Resuming, 1.0);
        }
        let plan = task
            .origin
            .filter(|path| path.is_file())
            .and_then(|path| Some((path, read_label(path).ok()?)));
        checkpoint.plan = plan.map(|(path, label)| Journal::open(path, &label)).transpose()?;
        Ok(checkpoint)
    }

    /// Removes the checkpoint of a render that is complete, or that was cancelled.
    pub(crate) fn conclude(
        &self,
        outcome: Result<Summary>,
        checkpoint: Checkpoint,
    ) -> Result<Summary> {
        match outcome {
            Ok(summary) => Ok(self.sign(summary.after(checkpoint))),
            Err(Error::Cancelled) if !self.options.keeps_checkpoint && !checkpoint.is_resumed() => {
                checkpoint.remove();
                Err(Error::Cancelled)
            }
            Err(error) => Err(error),
        }
    }
}
