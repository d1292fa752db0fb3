//! The keyframes of a zoom, all on the deepest one's reference orbit and in one set of colours.

use super::assembler::{Assembler, Store};
use super::course::{Course, escape_of};
use super::escape::EscapeJob;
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

pub(super) struct Keyframes<'a> {
    renderer: &'a Renderer,
    /// A frame at the end of the zoom, with the iteration limit.
    scene: Scene,
    pub course: Course,
    deepest: EscapeJob<'a>,
    ladder: OnceLock<Arc<Ladder>>,
}

impl Task<'_> {
    pub(super) fn course(&self) -> Result<Course> {
        let film = self.film.as_ref().ok_or_else(|| Error::input("a zoom needs its length"))?;
        self.scene.checked_rect().and_then(|_| Course::new(self.scene, film))
    }
}

impl<'a> Keyframes<'a> {
    pub fn new(
        renderer: &'a Renderer,
        task: &Task,
        checkpoint: Option<&'a Checkpoint>,
    ) -> Result<Self> {
        let course = task.course()?;
        let deepest =
            EscapeJob::new(renderer, &course.deepest, escape_of(&course.deepest)?, checkpoint)?;
        let mut scene = Scene { warnings: deepest.scene().warnings.clone(), ..task.scene.clone() };
        if let Family::Escape(escape) = &mut scene.family {
            escape.params.iterations = deepest.scene().iterations();
        }
        Ok(Self { renderer, scene, course, deepest, ladder: OnceLock::new() })
    }

    pub fn summary(&self) -> Summary {
        Summary::of_scene(self.scene.clone())
    }

    pub fn forms(&self) -> Forms {
        Wants::PICTURE.forms(&self.scene)
    }

    fn ladder(&self) -> Result<&Arc<Ladder>> {
        if let Some(ladder) = self.ladder.get() {
            return Ok(ladder);
        }
        let widest = self.course.widest();
        let probe =
            |octaves| Ok((f64::from(widest - octaves), self.deepest.probe_widened(octaves)?));
        let probes = (0..=widest).step_by((widest + 1).div_ceil(MAX_PROBES) as usize).map(probe);
        let ladder = Ladder::new(&probes.collect::<Result<Vec<_>>>()?);
        Ok(self.ladder.get_or_init(|| Arc::new(ladder)))
    }

    /// Plans the store's sheet, and lends out what makes its pixels.
    pub fn with_assembler<T>(
        &self,
        store: Store,
        work: impl FnOnce(&Assembler) -> Result<T>,
    ) -> Result<T> {
        let job = self.deepest.keyframe(self.course.octaves(store.sheet), self.ladder()?)?;
        let gpu = self.renderer.gpu.as_ref();
        let (source, appetite) =
            (job.source(gpu, Wants::PICTURE)?, job.appetite(gpu.is_some(), Wants::PICTURE));
        work(&Assembler::new(&*source, appetite.pieces, self.forms(), Some(store)))
    }
}

impl Renderer {
    pub(crate) fn write_zoom(&self, task: &Task, path: &Path) -> Result<Summary> {
        let reel = self.open_reel(task, None, path)?;
        let summary = self.pool.install(|| {
            let keyframes = Keyframes::new(self, task, Some(&reel.checkpoint))?;
            let rect = keyframes.course.sheet_rect();
            reel.run(self, |sheet, checkpoint| {
                let store = Store {
                    journal: &checkpoint.sheet(sheet)?,
                    sheet,
                    checkpoint: Some(checkpoint),
                };
                keyframes.with_assembler(store, |assembler| assembler.band(rect, &|_| ()))
            })?;
            Ok(keyframes.summary())
        })?;
        reel.finish(summary)
    }
}
