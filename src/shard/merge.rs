//! Streaming parts together into outputs.

use super::parts::{Part, Parts};
use crate::error::{Error, Result};
use crate::family::{Context, Pieces, Request, TilingHints};
use crate::io::file_system::is_same_file;
use crate::raster::Rect;
use crate::render::{Renderer, Sources, Summary, Task};
use std::path::{Path, PathBuf};

const BAND_PIXELS: usize = 1 << 22;

impl Renderer {
    /// Joins one part for each shard, in any order, into files of the formats that [`write`](Self::write)
    /// takes, or into one film. The error lists every part that is missing, damaged or from another render.
    pub fn merge(
        &self,
        parts: impl IntoIterator<Item = impl AsRef<Path>>,
        outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Summary> {
        let parts: Vec<PathBuf> = parts.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let outputs: Vec<PathBuf> =
            outputs.into_iter().map(|path| path.as_ref().to_owned()).collect();
        if parts.is_empty() {
            return Err(Error::input("there is no part to merge"));
        }
        let outputs = outputs.as_slice();
        let is_part = |output: &&PathBuf| parts.iter().any(|part| is_same_file(part, output));
        if let Some(both) = outputs.iter().find(is_part) {
            return Err(Error::input("this is both a part and an output").at(both.display()));
        }
        let job = self.for_job(None);
        self.pool.install(|| {
            let parts = Parts::open(&parts, self.context())?;
            let first = &parts.parts[0];
            let mut summary = first.planned.summary()?;
            let other =
                parts.parts.iter().find(|part| part.label.arithmetic != first.label.arithmetic);
            if let Some(other) = other.filter(|_| summary.iterations().is_some()) {
                summary.scene.warnings.push(format!(
                    "the parts come from {} and {}, which may differ within the accuracy contract",
                    first.label.arithmetic, other.label.arithmetic
                ));
            }
            match (&first.label.film, outputs) {
                (None, _) => job.merge_still(&parts, summary, outputs),
                (Some(_), [output]) => job.merge_film(&parts, summary, output),
                (Some(_), _) => Err(Error::input("a zoom has one output")),
            }
        })
    }

    fn merge_still(
        &self,
        parts: &Parts,
        mut summary: Summary,
        paths: &[PathBuf],
    ) -> Result<Summary> {
        let Part { label, planned, .. } = &parts.parts[0];
        let outputs = self.claim(&summary.scene, paths)?;
        let wants = outputs.wants();
        let is_sum = planned.forms.bins.is_some();
        if wants.image && !label.wants.image || wants.field && !label.wants.field && !is_sum {
            let kept = if label.wants.image { "only the picture" } else { "only the values" };
            return Err(Error::input(format!(
                "these parts hold {kept}; render them with `keep = both`"
            )));
        }
        if outputs.need_lines() {
            return Err(Error::input("parts hold no lines; render an SVG or CSV without shards"));
        }
        let (forms, context) = (summary.scene.forms(wants), self.context());
        let mut header = summary.header(planned.colour_fit.clone(), context.cancel)?;
        match outputs.need_textures().then(|| summary.scene.plan(Request::new(context))) {
            Some(Ok((_, land))) => {
                outputs.prepare_meshes(&land, (&mut summary, &mut header), context)?
            }
            // The parts hold the heights, but not the files that those were made from.
            Some(Err(error)) => {
                summary.scene.warnings.push(format!("the mesh has no textures: {error}"))
            }
            None => {}
        }
        let game = is_sum.then(|| summary.scene.plan(Request::new(context))).transpose()?;
        let sum = game.and_then(|(_, game)| game.point_sum);
        let tiling = match &sum {
            Some(sum) => sum.tiling_of_bins(false, label.wants),
            None => TilingHints::new(Pieces::Whole, 0),
        };
        let band = |rect: Rect, context: Context| match &sum {
            Some(sum) => {
                sum.develop(rect, wants, &|rect| parts.band(0, rect, planned.forms), context)
            }
            None => parts.band(0, rect, forms),
        };
        let tiling = |_| TilingHints { band_pixels: BAND_PIXELS, ..tiling };
        let sources = Sources::new(self, tiling, move |_| Ok(Box::new(band)));
        self.fill(outputs, (&summary, &header), &sources, None, context)?;
        Ok(self.sign(summary))
    }

    fn merge_film(&self, parts: &Parts, summary: Summary, path: &Path) -> Result<Summary> {
        let Part { label, planned, .. } = &parts.parts[0];
        let task = Task { film: label.film.clone(), ..Task::new(&summary.scene) };
        let (encoder, checkpoint) = self.open_film(&task, Some(&label.arithmetic), path)?;
        let keyframe = |number| parts.band(number, parts.division.rect, planned.forms);
        self.conclude(encoder.run(self, summary, &checkpoint, keyframe), checkpoint)
    }
}
