//! Streaming parts together into outputs.

use super::job::{Appetite, Pieces};
use super::parts::{Part, Parts};
use super::{Renderer, Summary, Task};
use crate::error::{Error, Result};
use crate::progress::Stage;
use std::path::{Path, PathBuf};

const BAND_PIXELS: usize = 1 << 22;

impl Renderer {
    pub(crate) fn merge(&self, parts: &[PathBuf], outputs: &[PathBuf]) -> Result<Summary> {
        if let Some(both) = outputs.iter().find(|output| parts.contains(output)) {
            return Err(Error::input("this is both a part and an output").at(both.display()));
        }
        self.pool.install(|| {
            let parts = Parts::open(parts, &|share| self.progress()(Stage::Checking, share))?;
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
                (None, _) => self.merge_still(&parts, summary, outputs),
                (Some(_), [output]) => self.merge_film(&parts, summary, output),
                (Some(_), _) => Err(Error::input("a zoom has one output")),
            }
        })
    }

    fn merge_still(&self, parts: &Parts, summary: Summary, paths: &[PathBuf]) -> Result<Summary> {
        let Part { label, planned, .. } = &parts.parts[0];
        let outputs = self.claim(&summary.scene, paths)?;
        let wants = outputs.wants();
        let is_sum = planned.forms.bins.is_some();
        if wants.image && !label.wants.image || wants.field && !label.wants.field && !is_sum {
            let kept = if label.wants.image { "only the picture" } else { "only the values" };
            return Err(Error::input(format!(
                "these parts hold {kept}; render them with --keep both"
            )));
        }
        if outputs.need_lines() {
            return Err(Error::input("parts hold no lines; render an SVG or CSV without shards"));
        }
        let (forms, header) =
            (wants.forms(&summary.scene), summary.header(planned.colour_fit.clone())?);
        let job = is_sum.then(|| self.plan(&summary.scene)).transpose()?;
        let Some((job, sum)) = job.as_ref().and_then(|job| Some((job, job.sum()?))) else {
            let appetite = Appetite { band_pixels: BAND_PIXELS, ..Appetite::new(Pieces::Whole, 0) };
            let source = |rect| parts.band(0, rect, forms);
            return self.fill(outputs, &summary, &header, &source, appetite).map(|()| summary);
        };
        let bins = |rect| parts.band(0, rect, planned.forms);
        let source = |rect| sum.develop(rect, wants, &bins);
        let appetite = Appetite { band_pixels: BAND_PIXELS, ..job.appetite(false, label.wants) };
        self.fill(outputs, &summary, &header, &source, appetite).map(|()| summary)
    }

    fn merge_film(&self, parts: &Parts, summary: Summary, path: &Path) -> Result<Summary> {
        let Part { label, planned, .. } = &parts.parts[0];
        let task = Task { scene: &summary.scene, origin: None, film: label.film.clone() };
        let reel = self.open_reel(&task, Some(&label.arithmetic), path)?;
        reel.run(self, |sheet, _| parts.band(sheet, parts.division.rect, planned.forms))?;
        reel.finish(summary)
    }
}
