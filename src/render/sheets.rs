//! The sheets of a film: the frames of a flight, or the keyframes of a zoom, which are all on the
//! deepest one's reference orbit and in one set of colours.

use super::assembler::{Assembler, Store};
use super::course::Course;
use super::escape::EscapeJob;
use super::landscape::{LandscapeJob, Lit};
use super::{Job, Renderer, Source, Summary, Task, Wants};
use crate::error::{Error, Result};
use crate::math::Forms;
use crate::paint::Ladder;
use crate::scene::{Family, Scene};
use crate::store::Checkpoint;
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// The most views that the colours are fitted to.
const MAX_PROBES: u32 = 256;

pub(super) struct Sheets<'a> {
    renderer: &'a Renderer,
    /// The task's scene, with the iteration limit.
    scene: Scene,
    pub course: Course,
    maker: Maker<'a>,
}

/// What all sheets share is made when the first is needed, as a resumed film may need none.
enum Maker<'a> {
    Zoom(Box<EscapeJob<'a>>, OnceLock<Arc<Ladder>>),
    Flight(Box<LandscapeJob>, OnceLock<Box<Lit>>),
}

fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}

impl Task<'_> {
    pub(super) fn course(&self) -> Result<Course> {
        let film = self.film.as_ref().ok_or_else(|| Error::input("a zoom needs its length"))?;
        self.scene.checked_rect().and_then(|_| Course::new(self.scene, film))
    }
}

impl<'a> Sheets<'a> {
    pub fn new(
        renderer: &'a Renderer,
        task: &Task,
        checkpoint: Option<&'a Checkpoint>,
    ) -> Result<Self> {
        let course = task.course()?;
        let (planned, maker) = match task.scene.landscape() {
            Some(view) => {
                let job = LandscapeJob::new(renderer, task.scene, view, checkpoint)?;
                (job.scene().clone(), Maker::Flight(Box::new(job), OnceLock::new()))
            }
            None => {
                let job = EscapeJob::new(
                    renderer,
                    &course.deepest,
                    course.deepest.escape()?,
                    checkpoint,
                )?;
                (job.scene().clone(), Maker::Zoom(Box::new(job), OnceLock::new()))
            }
        };
        let mut scene = Scene { warnings: planned.warnings.clone(), ..task.scene.clone() };
        if let Family::Escape(escape) = &mut scene.family {
            escape.params.iterations = planned.iterations();
        }
        Ok(Self { renderer, scene, course, maker })
    }

    pub fn summary(&self) -> Summary {
        Summary::of_scene(self.scene.clone())
    }

    pub fn forms(&self) -> Forms {
        Wants::PICTURE.forms(&self.scene)
    }

    fn ladder(&self, deepest: &EscapeJob) -> Result<Arc<Ladder>> {
        let widest = self.course.widest();
        let probe = |octaves| Ok((f64::from(widest - octaves), deepest.probe_widened(octaves)?));
        let probes = (0..=widest).step_by((widest + 1).div_ceil(MAX_PROBES) as usize).map(probe);
        Ok(Arc::new(Ladder::new(&probes.collect::<Result<Vec<_>>>()?)))
    }

    /// Plans the store's sheet, and lends out what makes its pixels.
    pub fn with_assembler<T>(
        &self,
        store: Store,
        work: impl FnOnce(&Assembler) -> Result<T>,
    ) -> Result<T> {
        let gpu = self.renderer.gpu.as_ref();
        let lend = |source: &dyn Source, job: &dyn Job| {
            let pieces = job.appetite(gpu.is_some(), Wants::PICTURE).pieces;
            work(&Assembler::new(source, pieces, self.forms(), Some(store)))
        };
        match &self.maker {
            Maker::Zoom(deepest, ladder) => {
                let job = deepest.keyframe(
                    self.course.octaves(store.sheet),
                    once(ladder, || self.ladder(deepest))?,
                )?;
                lend(&*job.source(gpu, Wants::PICTURE)?, &job)
            }
            Maker::Flight(job, lit) => {
                let lit = once(lit, || job.lit(gpu).map(Box::new))?;
                let pose = job.pose_in_flight(
                    store.sheet as f64 / f64::from((self.course.frames - 1).max(1)),
                );
                lend(&|rect| job.band(lit, pose, rect, Wants::PICTURE), &**job)
            }
        }
    }
}

impl Renderer {
    pub(crate) fn write_zoom(&self, task: &Task, path: &Path) -> Result<Summary> {
        let reel = self.open_reel(task, None, path)?;
        let summary = self.pool.install(|| {
            let sheets = Sheets::new(self, task, Some(&reel.checkpoint))?;
            let rect = sheets.course.sheet_rect();
            reel.run(self, |sheet, checkpoint| {
                let store = Store {
                    journal: &checkpoint.sheet(sheet)?,
                    sheet,
                    checkpoint: Some(checkpoint),
                };
                sheets.with_assembler(store, |assembler| assembler.band(rect, &|_| ()))
            })?;
            Ok(sheets.summary())
        })?;
        reel.finish(summary)
    }
}
