//! Rendering a share of a job into a part, and saving the plan that all shares have in common.

use super::division::Division;
use super::parts::Part;
use crate::choice::choices;
use crate::error::{KeyError, Result};
use crate::family::{Context, Pieces, Wants};
use crate::io::journal::record::{RecordKind, read_label};
use crate::io::journal::{Checkpoint, Journal};
use crate::io::output::PendingFile;
use crate::progress::Stage;
use crate::raster::Rect;
use crate::render::label::{Label, PlanRecord, to_json};
use crate::render::{Assembler, Renderer, Shard, Sources, Store, Summary, Task};
use crate::video::KeyframeSource;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

choices! {
    /// What a part holds. One of the two makes it smaller.
    pub enum Keep {
        /// The picture and the raw values.
        Both = "both",
        /// The picture, for outputs such as PNG.
        Picture = "picture",
        /// The raw values, for outputs such as EXR.
        Values = "values",
    }
}

impl Keep {
    pub(crate) fn wants(self) -> Wants {
        match self {
            Self::Both => Wants::BOTH,
            Self::Picture => Wants::PICTURE,
            Self::Values => Wants::VALUES,
        }
    }
}

impl Renderer {
    /// Renders one shard into a part. A part that is already complete is left alone, and of a damaged one
    /// only what is damaged is redone. The parts of a film hold pictures alone.
    pub fn write_shard(
        &self,
        task: &Task,
        shard: Shard,
        keep: Keep,
        path: impl AsRef<Path>,
    ) -> Result<Summary> {
        self.for_task(task)?.write_shard_job(task, (shard, keep), path.as_ref())
    }

    fn write_shard_job(
        &self,
        task: &Task,
        (shard, keep): (Shard, Keep),
        path: &Path,
    ) -> Result<Summary> {
        let wants = match (keep, &task.film) {
            (Keep::Values, Some(_)) => {
                return Err(KeyError::conflict("keep", "a film has no raw values").into());
            }
            (_, Some(_)) => Wants::PICTURE,
            (_, None) => keep.wants(),
        };
        let file = PendingFile::create(path)?;
        let label = self.label(task, wants, Some(shard));
        let is_there = read_label(path)
            .is_ok_and(|text| Label::parse(&text).is_ok_and(|found| found == label));
        if is_there
            && let Ok(part) = Part::open(path)
            && part.is_complete(&part.division()?.areas())
        {
            let reused_pixels = part.journal.pixels();
            return Ok(self.sign(Summary { reused_pixels, ..part.planned.summary()? }));
        }
        let mut checkpoint = self.checkpoint(task, &label, &file, self.options.checkpoint)?;
        if is_there {
            checkpoint.salvage(path)?;
        }
        let outcome = self.pool.install(|| {
            let summary = match task.film {
                Some(_) => self.film_share(task, shard, &checkpoint)?,
                None => self.still_share(task, shard, wants, &checkpoint)?,
            };
            checkpoint.work.close()?;
            file.replace_with(checkpoint.work.path()).map(|()| summary)
        });
        self.conclude(outcome, checkpoint)
    }

    fn still_share(
        &self,
        task: &Task,
        shard: Shard,
        wants: Wants,
        checkpoint: &Checkpoint,
    ) -> Result<Summary> {
        let context = self.context_with(checkpoint);
        let (scene, planned) = self.with_fallback(context, |on| task.plan(wants, on))?;
        let halo = planned.point_sum.as_ref().map_or(0, |sum| sum.halo(wants));
        let rect = scene.part_rect(halo)?;
        // A sum is divided by its points, so each shard has all of the pixels.
        let (forms, sources, owner) = match &planned.point_sum {
            Some(sum) => {
                let make = |context: Context| {
                    Arc::clone(sum).partial_source(context, wants, &|all| shard.rounds(all))
                };
                let tiling = |on_gpu| sum.tiling_of_bins(on_gpu, wants);
                (
                    sum.forms(wants),
                    Sources::new(self, tiling, move |on| Ok(make(on)? as _)),
                    Shard::ONLY,
                )
            }
            None => (scene.forms(wants), Sources::of_job(self, &planned.job, wants), shard),
        };
        context.memory.check(sources.tiling(self.gpu().is_some()).held_bytes, "this method")?;
        let context = Context { picture_bits: scene.frame.bit_depth, ..context };
        let sources = &sources.prepared(self, context)?;
        let summary = Summary::of(scene, &planned);
        let record = PlanRecord::new(&summary, planned.colour_fit(context)?, forms);
        save_planned(checkpoint, &PlanRecord { halo, ..record })?;

        let tiling = sources.tiling(self.gpu().is_some());
        let mut rows = self.band_rows(rect.size(), forms, tiling, 0);
        if let Pieces::Paced { .. } = tiling.pieces {
            // A shard has few of a band's pixels, and a device needs many ahead of it.
            rows = rows.saturating_mul(owner.count);
        }
        let division = Division::new(rect, 1, owner.count);
        let own =
            |band| if owner.count == 1 { vec![band] } else { owned(&division, owner, 0, band) };
        let store = Some(Store { journal: &checkpoint.work, keyframe: 0, checkpoint: None });
        let assembler = Assembler { renderer: self, sources, forms, store };
        assembler.complete((rect, rows), own, context, &self.pixel_progress())?;
        Ok(summary)
    }

    fn film_share(&self, task: &Task, shard: Shard, checkpoint: &Checkpoint) -> Result<Summary> {
        let film = KeyframeSource::new(self, task, self.context_with(checkpoint))?;
        let summary = film.summary();
        save_planned(checkpoint, &PlanRecord::new(&summary, None, film.forms()))?;
        let (rect, keyframes) = (film.schedule.keyframe_rect(), film.schedule.keyframe_count());
        let division = Division::new(rect, keyframes, shard.count);
        for keyframe in 0..keyframes {
            let (own, covered) =
                (owned(&division, shard, keyframe, rect), checkpoint.work.covered(keyframe, rect)?);
            if own.iter().any(|cell| !cell.uncovered(&covered).is_empty()) {
                let store = Store { journal: &checkpoint.work, keyframe, checkpoint: None };
                let done = |share: f64| {
                    self.report(Stage::Pixels, (keyframe as f64 + share) / keyframes as f64)
                };
                film.with_assembler(
                    keyframe,
                    Some(store),
                    self.context(),
                    |assembler, context| {
                        assembler.complete((rect, u32::MAX), |_| own.clone(), context, &done)
                    },
                )?;
            }
        }
        Ok(summary)
    }

    /// Writes the planned scene and its reference orbits, so that shards need not each compute them; see
    /// [`Task::with_saved_plan`].
    pub fn save_plan(&self, task: &Task, path: impl AsRef<Path>) -> Result<Summary> {
        self.for_task(task)?.save_plan_job(task, path.as_ref())
    }

    fn save_plan_job(&self, task: &Task, path: &Path) -> Result<Summary> {
        let (file, wants) = (PendingFile::create(path)?, Wants { image: false, ..Wants::PICTURE });
        let label = self.label(task, wants, None);
        let mut checkpoint = self.checkpoint(task, &label, &file, Some(Duration::ZERO))?;
        if checkpoint.plan.is_none()
            && let Ok(earlier) = read_label(path)
        {
            checkpoint.plan = Some(Journal::open(path, &earlier)?);
        }
        let outcome = self.pool.install(|| {
            let context = self.context_with(&checkpoint);
            let summary = match task.film {
                Some(_) => KeyframeSource::new(self, task, context)?.summary(),
                None => self
                    .with_fallback(context, |on| task.plan(wants, on))
                    .map(|(scene, planned)| Summary::of(scene, &planned))?,
            };
            let label = Label { scene: summary.scene.to_toml(), ..label };
            let plan = Journal::new(file.temporary(), &to_json(&label));
            checkpoint.copy_orbits_to(&plan)?;
            plan.close()?;
            file.commit().map(|()| summary)
        });
        self.conclude(outcome, checkpoint)
    }
}

fn owned(division: &Division, shard: Shard, keyframe: u64, within: Rect) -> Vec<Rect> {
    division
        .deal(keyframe, within)
        .filter(|(owner, _)| *owner == shard.index)
        .map(|(_, part)| part)
        .collect()
}

fn save_planned(checkpoint: &Checkpoint, record: &PlanRecord) -> Result<()> {
    if !checkpoint.work.keys(RecordKind::Plan).is_empty() {
        return Ok(());
    }
    checkpoint.work.append(RecordKind::Plan, 0, to_json(record).as_bytes())
}
