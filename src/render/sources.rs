//! The sources of one job: one for each device and one for the CPU, each made when it is first needed.

use super::renderer::Renderer;
use crate::error::Result;
use crate::family::{Context, Job, Source, TilingHints, Wants};
use std::sync::{Arc, OnceLock};

type MakeFn<'a> = Box<dyn Fn(Context) -> Result<Box<dyn Source + 'a>> + Send + Sync + 'a>;

pub struct Sources<'a> {
    make: MakeFn<'a>,
    /// For the CPU and for a GPU.
    tilings: [TilingHints; 2],
    /// The CPU's is first.
    made: Vec<OnceLock<Box<dyn Source + 'a>>>,
}

impl<'a> Sources<'a> {
    /// `tiling` is asked whether the work is on a GPU.
    pub fn new(
        renderer: &Renderer,
        tiling: impl Fn(bool) -> TilingHints,
        make: impl Fn(Context) -> Result<Box<dyn Source + 'a>> + Send + Sync + 'a,
    ) -> Self {
        let made = (0..=renderer.devices.len()).map(|_| OnceLock::new()).collect();
        Self { make: Box::new(make), tilings: [false, true].map(tiling), made }
    }

    pub fn of_job(renderer: &Renderer, job: &Arc<dyn Job>, wants: Wants) -> Self {
        let own = Arc::clone(job);
        let make = move |context: Context| Ok(Arc::clone(&own).source(context, wants)? as _);
        Self::new(renderer, |on_gpu| job.tiling(on_gpu, wants), make)
    }

    pub fn tiling(&self, on_gpu: bool) -> TilingHints {
        self.tilings[usize::from(on_gpu)]
    }

    /// That of the device at a place, which must be the context's, or of the CPU.
    pub fn get(&self, device: Option<usize>, context: Context) -> Result<&(dyn Source + 'a)> {
        let slot = &self.made[device.map_or(0, |place| place + 1)];
        if let Some(source) = slot.get() {
            return Ok(&**source);
        }
        let source = (self.make)(context)?;
        Ok(&**slot.get_or_init(|| source))
    }

    /// Sets the first source up, which may take long, report its own stages and refuse the job.
    pub fn prepared(self, renderer: &Renderer, context: Context) -> Result<Self> {
        renderer
            .with_fallback_on(context, |device, context| self.get(device, context).map(drop))?;
        Ok(self)
    }
}
