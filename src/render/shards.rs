//! Rendering a share of a job into a part, and saving the plan that all shares have in common.

use super::assembler::{Assembler, Store};
use super::label::{Label, Planned, to_json};
use super::parts::Part;
use super::share::{Division, Shard};
use super::sheets::Sheets;
use super::{Renderer, Summary, Task, Wants};
use crate::error::Result;
use crate::math::{Forms, Rect};
use crate::output::PendingFile;
use crate::progress::Stage;
use crate::store::{Checkpoint, Journal, Kind, read_label};
use std::path::Path;
use std::time::Duration;

impl Renderer {
    /// Renders one shard. A part that is already complete is left alone, and of a damaged one only
    /// what is damaged is redone.
    pub(crate) fn write_shard(
        &self,
        task: &Task,
        shard: Shard,
        wants: Wants,
        path: &Path,
    ) -> Result<Summary> {
        task.check()?;
        let file = PendingFile::create(path)?;
        let label = self.label(task, wants, Some(shard));
        let is_there = read_label(path)
            .is_ok_and(|text| Label::parse(&text).is_ok_and(|found| found == label));
        if is_there
            && let Ok(part) = Part::open(path)
            && part.is_complete(&part.division()?.areas())
        {
            return Ok(Summary { reused_pixels: part.journal.pixels(), ..part.planned.summary()? });
        }
        let mut checkpoint = self.checkpoint(task, &label, &file, self.options.checkpoint)?;
        if is_there {
            checkpoint.salvage(path)?;
        }
        let summary = self.pool.install(|| match task.film {
            Some(_) => self.film_share(task, shard, &checkpoint),
            None => self.still_share(task, shard, wants, &checkpoint),
        })?;
        checkpoint.work.close()?;
        file.replace_with(checkpoint.work.path())?;
        Ok(summary.after(checkpoint))
    }

    fn still_share(
        &self,
        task: &Task,
        shard: Shard,
        wants: Wants,
        checkpoint: &Checkpoint,
    ) -> Result<Summary> {
        let (rect, gpu) = (task.scene.checked_rect()?, self.gpu.as_ref());
        let job = self.plan_task(task, wants, Some(checkpoint))?;
        let appetite = job.appetite(gpu.is_some(), wants);
        self.check_memory(appetite.held_bytes, "this method")?;
        // A sum is divided by its points, so each shard has all of the pixels.
        let (source, forms, owner) = match job.sum() {
            Some(sum) => (sum.share(gpu, wants, shard)?, sum.forms(wants), Shard::ONLY),
            None => (job.source(gpu, wants)?, wants.forms(job.scene()), shard),
        };
        let summary = Summary::of(&*job);
        save_planned(checkpoint, &summary, job.colour_fit(), forms)?;
        let store = Store { journal: &checkpoint.work, sheet: 0, checkpoint: None };
        let assembler = Assembler::new(&*source, appetite.pieces, forms, Some(store));
        let division = Division::new(rect, 1, owner.count);
        for band in rect.bands(self.band_rows(rect.size(), forms, appetite, 0)) {
            let own = if owner.count == 1 { vec![band] } else { owned(&division, owner, 0, band) };
            assembler.complete(band, &own, &self.band_progress(rect, band))?;
        }
        Ok(summary)
    }

    fn film_share(&self, task: &Task, shard: Shard, checkpoint: &Checkpoint) -> Result<Summary> {
        let film = Sheets::new(self, task, Some(checkpoint))?;
        let summary = film.summary();
        save_planned(checkpoint, &summary, None, film.forms())?;
        let (rect, sheets) = (film.course.sheet_rect(), film.course.sheets());
        let division = Division::new(rect, sheets, shard.count);
        for sheet in 0..sheets {
            let (own, covered) =
                (owned(&division, shard, sheet, rect), checkpoint.work.covered(sheet, rect)?);
            if own.iter().any(|cell| !cell.uncovered(&covered).is_empty()) {
                let store = Store { journal: &checkpoint.work, sheet, checkpoint: None };
                let done = |share: f64| {
                    self.progress()(Stage::Pixels, (sheet as f64 + share) / sheets as f64)
                };
                film.with_assembler(store, |assembler| assembler.complete(rect, &own, &done))?;
            }
        }
        Ok(summary)
    }

    /// Writes the planned scene and its reference orbits. Rendering that file starts from them.
    pub(crate) fn save_plan(&self, task: &Task, path: &Path) -> Result<Summary> {
        task.check()?;
        let (file, wants) = (PendingFile::create(path)?, Wants { image: false, ..Wants::PICTURE });
        let label = self.label(task, wants, None);
        let mut checkpoint = self.checkpoint(task, &label, &file, Some(Duration::ZERO))?;
        if checkpoint.plan.is_none()
            && let Ok(earlier) = read_label(path)
        {
            checkpoint.plan = Some(Journal::open(path, &earlier)?);
        }
        let summary = self.pool.install(|| match task.film {
            Some(_) => Sheets::new(self, task, Some(&checkpoint)).map(|film| film.summary()),
            None => self.plan_task(task, wants, Some(&checkpoint)).map(|job| Summary::of(&*job)),
        })?;

        let label = Label { scene: summary.scene.to_toml(), ..label };
        let plan = Journal::new(file.temporary(), &to_json(&label));
        checkpoint.copy_notes_to(&plan)?;
        plan.close()?;
        file.commit()?;
        Ok(summary.after(checkpoint))
    }
}

fn owned(division: &Division, shard: Shard, sheet: u64, within: Rect) -> Vec<Rect> {
    division
        .deal(sheet, within)
        .filter(|(owner, _)| *owner == shard.index)
        .map(|(_, part)| part)
        .collect()
}

fn save_planned(
    checkpoint: &Checkpoint,
    summary: &Summary,
    colour_fit: Option<String>,
    forms: Forms,
) -> Result<()> {
    if !checkpoint.work.keys(Kind::Plan).is_empty() {
        return Ok(());
    }
    checkpoint.work.append(
        Kind::Plan,
        0,
        to_json(&Planned::new(summary, colour_fit, forms)).as_bytes(),
    )
}
