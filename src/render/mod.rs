//! Running a scene: plan it once, then compute it band by band into files or memory.

mod assembler;
mod atlas;
mod boundary;
mod chaos;
mod copy;
mod course;
mod draw;
mod escape;
mod files;
mod job;
mod label;
mod landscape;
mod memory;
mod merge;
mod options;
mod overlaid;
mod parts;
mod pool;
mod reel;
mod repaint;
mod shards;
mod share;
mod sheets;
mod summary;
mod system_memory;
mod terrain;

pub(crate) use course::Film;
pub(crate) use job::{Dispute, Job, Ruling, Source, Wants};
pub use options::{Backend, Options};
pub(crate) use share::Shard;
pub use summary::Summary;

use crate::error::{Error, Result};
use crate::escape::Precision;
use crate::gpu::{Gpu, find_adapter, hardware_adapter};
use crate::host::Host;
use crate::math::simd::{self, Level};
use crate::math::{Band, Field, Image, Rect};
use crate::progress::{Progress, Stage};
use crate::scene::{Family, IfsMethod, JuliaMethod, Scene};
use crate::store::Checkpoint;
use assembler::Assembler;
use std::fmt;
use std::path::Path;

/// The most pixels that `field` and `image` return; files have no such limit.
const MAX_PIXELS_IN_MEMORY: usize = 1 << 28;

/// A scene, and what the command line knows about it besides.
pub(crate) struct Task<'a> {
    pub scene: &'a Scene,
    /// The file that it came from, which may hold its orbits or its values.
    pub origin: Option<&'a Path>,
    pub film: Option<Film>,
}

impl Task<'_> {
    fn check(&self) -> Result<()> {
        if self.film.is_some() {
            self.course().map(drop)
        } else {
            self.scene.checked_rect().map(drop)
        }
    }
}

/// Renders scenes on one backend. Making one opens the device, so keep it for many renders.
pub struct Renderer {
    pub(crate) options: Options,
    /// Dropped before the GPU, whose driver its threads have used.
    pub(crate) pool: pool::Pool,
    pub(crate) gpu: Option<Gpu>,
    pub(crate) level: Level,
    pub(crate) level_name: &'static str,
}

impl Renderer {
    /// Starts the threads, and opens a GPU if the options call for one.
    pub fn new(options: Options) -> Result<Self> {
        let adapter = match (options.backend, options.adapter.as_deref()) {
            (Backend::Cpu, None) => None,
            (Backend::Cpu, Some(_)) => {
                return Err(Error::input("adapter: the cpu backend takes none"));
            }
            (Backend::Auto, None) => hardware_adapter()
                .filter(|adapter| options.precision != Some(Precision::F64) || adapter.has_f64()),
            (_, name) => Some(find_adapter(name)?),
        };
        Self::with_gpu(options, adapter.map(Gpu::open).transpose()?)
    }

    pub(crate) fn with_gpu(options: Options, gpu: Option<Gpu>) -> Result<Self> {
        let (level_name, level) = simd::chosen()?;
        let pool = pool::Pool::new(options.checked_threads()?)?;
        Ok(Self { options, gpu, pool, level, level_name })
    }

    /// The backend in use: [`Backend::Cpu`] or [`Backend::Gpu`].
    pub fn backend(&self) -> Backend {
        if self.gpu.is_some() { Backend::Gpu } else { Backend::Cpu }
    }

    /// The raw values of a scene, or of its window.
    pub fn field(&self, scene: &Scene) -> Result<Field> {
        self.collect(scene, Wants::VALUES, |band| band.field, Field::append)
    }

    /// The picture of a scene, or of its window.
    pub fn image(&self, scene: &Scene) -> Result<Image> {
        self.collect(scene, Wants::PICTURE, |band| band.image, Image::append)
    }

    fn collect<T: Send>(
        &self,
        scene: &Scene,
        wants: Wants,
        part: fn(Band) -> Option<T>,
        append: fn(&mut T, T),
    ) -> Result<T> {
        let rect = scene.checked_rect()?;
        if rect.area() > MAX_PIXELS_IN_MEMORY {
            let limit =
                format!("more than {MAX_PIXELS_IN_MEMORY} pixels are not returned in memory");
            return Err(Error::input(format!("{limit}; write a file or set a window")));
        }
        let mut whole = None;
        self.pool.install(|| {
            let job = self.plan(scene)?;
            let (source, forms) = (job.source(self.gpu.as_ref(), wants)?, wants.forms(scene));
            let appetite = job.appetite(self.gpu.is_some(), wants);
            if appetite.working_bytes == 0 {
                whole = part(source.band(rect, &self.band_progress(rect, rect))?);
                return Ok(());
            }
            let assembler = Assembler::new(&*source, appetite.pieces, forms, None);
            self.stream(&assembler, rect, self.band_rows(rect.size(), forms, appetite, 0), |band| {
                match (&mut whole, part(band)) {
                    (Some(whole), Some(below)) => append(whole, below),
                    (whole, first) => *whole = first,
                }
                Ok(())
            })
        })?;
        whole.ok_or_else(|| Error::device("the render gave no pixels"))
    }

    pub(crate) fn plan(&self, scene: &Scene) -> Result<Box<dyn Job + '_>> {
        self.plan_task(&Task { scene, origin: None, film: None }, Wants::BOTH, None)
    }

    fn plan_task<'a>(
        &'a self,
        task: &Task,
        wants: Wants,
        checkpoint: Option<&'a Checkpoint>,
    ) -> Result<Box<dyn Job + 'a>> {
        let scene = task.scene;
        if let Some(view) = scene.landscape() {
            return Ok(Box::new(landscape::LandscapeJob::new(self, scene, view, checkpoint)?));
        }
        Ok(match &scene.family {
            Family::Ifs(ifs) if ifs.method == IfsMethod::Copy => {
                Box::new(copy::CopyJob::new(self, scene, ifs)?)
            }
            Family::Ifs(ifs) => Box::new(chaos::GameJob::affine(self, scene, ifs, checkpoint)?),
            Family::Draw(draw) => Box::new(draw::DrawJob::new(self, scene, draw)),
            Family::Terrain(terrain) => Box::new(terrain::TerrainJob::new(self, scene, terrain)?),
            Family::Escape(julia) if julia.method == JuliaMethod::Backward => {
                Box::new(chaos::GameJob::backward(self, scene, julia, checkpoint)?)
            }
            Family::Escape(escape) if !escape.is_plain() => {
                let job = escape::EscapeJob::new(self, scene, escape, checkpoint)?;
                match (&escape.atlas, &escape.z) {
                    (Some(atlas), _) => atlas::plan(self, job, escape, atlas)?,
                    (_, Some(z)) => Box::new(overlaid::Overlaid::orbit(Box::new(job), escape, z)?),
                    _ => Box::new(boundary::BoundaryJob::new(job, escape)),
                }
            }
            Family::Escape(escape) => {
                let raw = task.origin.filter(|path| path.is_file());
                match raw.and_then(|path| repaint::RepaintJob::new(scene, path, wants, self.level))
                {
                    Some(job) => Box::new(job),
                    None => Box::new(escape::EscapeJob::new(self, scene, escape, checkpoint)?),
                }
            }
        })
    }

    pub(crate) fn host<'a>(&'a self, checkpoint: Option<&'a Checkpoint>) -> Host<'a> {
        Host {
            level: self.level,
            progress: self.progress(),
            shelf: checkpoint.map(|checkpoint| checkpoint as _),
        }
    }

    /// Hands `sink` the bands of `rect` in order, each while the next is being computed.
    pub(crate) fn stream(
        &self,
        source: &dyn Source,
        rect: Rect,
        rows: u32,
        mut sink: impl FnMut(Band) -> Result<()> + Send,
    ) -> Result<()> {
        let mut finished = None;
        for band in rect.bands(rows) {
            let done = self.band_progress(rect, band);
            done(0.0);
            let (next, sunk) =
                rayon::join(|| source.band(band, &done), || finished.take().map(&mut sink));
            sunk.transpose()?;
            finished = Some(next?);
            done(1.0);
        }
        finished.map_or(Ok(()), sink)
    }

    /// Reports the share of a band that is done as a share of the whole rectangle.
    pub(crate) fn band_progress(&self, whole: Rect, band: Rect) -> impl Fn(f64) + Sync {
        let (above, rows) = (f64::from(band.y - whole.y), f64::from(band.height));
        move |share| {
            self.progress()(Stage::Pixels, (above + share * rows) / f64::from(whole.height))
        }
    }

    pub(crate) fn progress(&self) -> Progress<'_> {
        self.options.progress.as_deref().map_or(&|_, _| (), |progress| progress)
    }

    /// The bound that a backend works to.
    pub(crate) fn precision(&self, on_gpu: bool) -> Precision {
        self.options.precision.unwrap_or(if on_gpu { Precision::F32 } else { Precision::F64 })
    }

    pub(crate) fn describe_cpu(&self) -> String {
        let threads = self.pool.current_num_threads();
        format!(
            "the CPU ({threads} thread{}, {})",
            if threads == 1 { "" } else { "s" },
            self.level_name
        )
    }
}

/// Names the device that does the work.
impl fmt::Display for Renderer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.gpu {
            Some(gpu) => gpu.adapter.fmt(formatter),
            None => formatter.write_str(&self.describe_cpu()),
        }
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Renderer on {self}")
    }
}
