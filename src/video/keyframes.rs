//! The keyframes of a film.

use super::schedule::ZoomSchedule;
use crate::error::{Error, Result};
use crate::family::capabilities::{KeyframeFn, Motion};
use crate::family::{Context, Planned, Request, Scene, Wants};
use crate::gpu::Gpu;
use crate::io::Files;
use crate::raster::{Band, Forms};
use crate::render::{Assembler, Renderer, Sources, Store, Summary, Task};
use crate::sync::lock;
use std::sync::{Arc, Mutex};

pub struct KeyframeSource {
    /// The task's scene, with the automatic choices.
    scene: Scene,
    pub schedule: ZoomSchedule,
    planned: Planned,
    /// Made when the first keyframe is needed, as a resumed film may need none.
    /// There is one for the CPU, and one for each device.
    keyframes: Mutex<Vec<(Option<Gpu>, Arc<KeyframeFn>)>>,
    renderer: Renderer,
}

impl KeyframeSource {
    /// `renderer` is that of the film's job.
    pub fn new(renderer: &Renderer, task: &Task, context: Context) -> Result<Self> {
        let schedule = task.schedule()?;
        let (mut scene, planned) =
            renderer.with_fallback(context, |on| schedule.deepest.plan(Request::new(on)))?;
        // The deepest keyframe has another size than a frame, and in a zoom out another magnification.
        if let Some(Motion::Zoom(zoom)) = task.scene.params.motion() {
            scene.set("zoom", &zoom.to_string(), Files::NONE)?;
        }
        scene.frame = task.scene.frame.clone();
        Ok(Self {
            scene,
            schedule,
            planned,
            keyframes: Mutex::default(),
            renderer: renderer.clone(),
        })
    }

    pub fn summary(&self) -> Summary {
        Summary::of_scene(self.scene.clone())
    }

    pub fn forms(&self) -> Forms {
        self.scene.forms(Wants::PICTURE)
    }

    /// Plans a keyframe, and lends out what makes its pixels. Orbits that a keyframe needs of its own
    /// are short, so `work` gets a context in which they are neither reported nor saved.
    pub fn with_assembler<T>(
        &self,
        keyframe: u64,
        store: Option<Store>,
        context: Context,
        work: impl FnOnce(&Assembler, Context) -> Result<T>,
    ) -> Result<T> {
        let context = Context { picture_bits: self.scene.frame.bit_depth, ..context.quiet() };
        let (renderer, position) = (&self.renderer, self.schedule.position(keyframe));
        let tiling = |on_gpu| self.planned.job.tiling(on_gpu, Wants::PICTURE);
        let make = |context: Context| Ok(self.keyframes_on(context)?(position, context)? as _);
        let sources = &Sources::new(renderer, tiling, make).prepared(renderer, context)?;
        work(&Assembler { renderer, sources, forms: self.forms(), store }, context)
    }

    /// What keyframes share may lie on a device, as the land of a flight does.
    fn keyframes_on(&self, context: Context) -> Result<Arc<KeyframeFn>> {
        let known =
            lock(&self.keyframes).iter().find(|(gpu, _)| gpu.as_ref() == context.gpu).cloned();
        if let Some((_, keyframes)) = known {
            return Ok(keyframes);
        }
        let animation = self.planned.animation.clone();
        let animation = animation.ok_or_else(|| Error::input("this scene cannot be filmed"))?;
        let keyframes = Arc::new(animation.keyframes(self.schedule.last_position(), context)?);
        lock(&self.keyframes).push((context.gpu.cloned(), Arc::clone(&keyframes)));
        Ok(keyframes)
    }

    pub fn picture(&self, keyframe: u64, store: Option<Store>, context: Context) -> Result<Band> {
        let rect = self.schedule.keyframe_rect();
        self.with_assembler(keyframe, store, context, |assembler, context| {
            assembler.band(rect, context, &|_| ())
        })
    }
}
