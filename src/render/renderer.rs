//! The threads and the devices that scenes are rendered on.

use super::options::{Backend, Options};
use super::pool::Pool;
use crate::cancel::CancelToken;
use crate::error::{Error, Result};
use crate::family::{Context, MemoryBudget, Scene};
use crate::gpu::{Adapter, Gpu, choose_adapters, hardware_adapter};
use crate::io::journal::Checkpoint;
use crate::io::orbit_cache::OrbitStore;
use crate::numeric::simd;
use crate::progress::Stage;
use fearless_simd::Level;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// Renders scenes on the CPU or on GPUs. Making one opens its devices, so keep it for many renders.
///
/// It can be used from many threads at once. Its clones share its threads and its devices.
#[derive(Clone)]
pub struct Renderer {
    pub(crate) options: Options,
    /// Dropped before the GPUs, whose drivers its threads have used.
    pub(crate) pool: Arc<Pool>,
    pub(crate) devices: Vec<Device>,
    /// Why it does without a GPU that there is.
    pub(crate) objection: Option<String>,
    pub(crate) level: Level,
    pub(crate) level_name: &'static str,
    pub(crate) cancel: CancelToken,
    /// Only the renderer of a job has one, so checks, searches and benchmarks trace their own orbits.
    pub(crate) orbit_store: Option<Arc<OrbitStore>>,
}

#[derive(Clone)]
pub struct Device {
    /// The threads that feed it. They are its own, so that it never waits behind an encoder.
    pub pool: Arc<Pool>,
    pub gpu: Gpu,
    /// Why the present job has stopped using it.
    pub failure: Arc<OnceLock<String>>,
}

impl Renderer {
    /// Starts the threads, and opens and tests the GPUs that the options call for.
    pub fn new(options: Options) -> Result<Self> {
        Self::open(options, None)
    }

    /// If it is for one scene alone, no device is opened that the scene would not use.
    pub(crate) fn open(options: Options, scene: Option<&Scene>) -> Result<Self> {
        let adapters = match (options.backend, &options.adapters[..]) {
            (Backend::Cpu, []) => Vec::new(),
            (Backend::Cpu, _) => return Err(Error::input("adapter: the cpu backend takes none")),
            (Backend::Auto, []) => Vec::from_iter(hardware_adapter()),
            (_, words) => choose_adapters(words)?,
        };
        let (mut attempts, mut objection) = (Vec::new(), None);
        for adapter in adapters {
            match scene.and_then(|scene| options.objection_to(&adapter, scene)) {
                Some(found) => objection = Some(found),
                None => attempts.push(Gpu::open(adapter)),
            }
        }
        let renderer = Self::with_gpus(options, attempts)?;
        Ok(Self { objection: renderer.objection.or(objection), ..renderer })
    }

    /// From attempts to open devices. Only the automatic backend can do without one that failed.
    pub(crate) fn with_gpus(
        options: Options,
        attempts: impl IntoIterator<Item = Result<Gpu>>,
    ) -> Result<Self> {
        let (level_name, level) = simd::chosen()?;
        let new_pool = || Pool::new(options.checked_threads()?).map(Arc::new);
        let (mut devices, mut objection) = (Vec::new(), None);
        for attempt in attempts {
            match attempt {
                Ok(gpu) => devices.push(Device { pool: new_pool()?, gpu, failure: Arc::default() }),
                Err(error) if options.backend == Backend::Auto => {
                    objection = Some(Gpu::cause_of(&error));
                }
                Err(error) => return Err(error),
            }
        }
        let (pool, cancel) = (new_pool()?, CancelToken::new());
        Ok(Self { options, pool, devices, objection, level, level_name, cancel, orbit_store: None })
    }

    /// [`Backend::Gpu`] if it has a GPU, or else [`Backend::Cpu`]. Under [`Backend::Auto`] a job may still
    /// be done on the CPU; [`Summary::backend`](crate::Summary::backend) says where it was.
    pub fn backend(&self) -> Backend {
        if self.gpu().is_some() { Backend::Gpu } else { Backend::Cpu }
    }

    /// A renderer on the same threads and devices, whose every call stops when the token is cancelled.
    /// It is cheap to make, and this one is not affected.
    pub fn with_cancel(&self, token: &CancelToken) -> Self {
        Self { cancel: token.clone(), ..self.clone() }
    }

    /// On the same devices. A pool finishes what it has begun first, so work that must not wait behind other
    /// work needs threads of its own.
    #[cfg(feature = "explore")]
    pub(crate) fn with_own_threads(
        &self,
        progress: impl Fn(Stage, f64) + Send + Sync + 'static,
    ) -> Result<Self> {
        let new_pool = || Pool::new(self.options.checked_threads()?).map(Arc::new);
        let device = |device: &Device| Ok(Device { pool: new_pool()?, ..device.clone() });
        Ok(Self {
            options: self.options.clone().on_progress(progress),
            pool: new_pool()?,
            devices: self.devices.iter().map(device).collect::<Result<_>>()?,
            ..self.clone()
        })
    }

    #[cfg(feature = "cli")]
    pub(crate) fn with_orbit_cache(
        self,
        cache: Option<crate::io::orbit_cache::OrbitCache>,
    ) -> Self {
        Self { options: self.options.orbit_cache(cache), ..self }
    }

    /// The devices that the present job has not given up, with their places among all.
    pub(crate) fn working(&self) -> impl Iterator<Item = (usize, &Device)> {
        self.devices.iter().enumerate().filter(|(_, device)| device.failure.get().is_none())
    }

    /// The device for work that is not shared out.
    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.working().next().map(|(_, device)| &device.gpu)
    }

    pub(crate) fn context(&self) -> Context<'_> {
        Context {
            level: self.level,
            gpu: self.gpu(),
            precision: self.options.precision,
            picture_bits: 16,
            memory: MemoryBudget(self.options.memory),
            progress: self.options.progress.as_deref().map_or(&|_, _| (), |progress| progress),
            cancel: &self.cancel,
            checkpoint: None,
            orbit_cache: self.orbit_store.as_deref().map(|store| store as _),
        }
    }

    pub(crate) fn context_with<'a>(&'a self, checkpoint: &'a Checkpoint) -> Context<'a> {
        Context { checkpoint: Some(checkpoint), ..self.context() }
    }

    pub(crate) fn report(&self, stage: Stage, share: f64) {
        (self.context().progress)(stage, share);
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

impl Options {
    /// Why the automatic backend would not give a scene to an adapter.
    pub(super) fn objection_to(&self, adapter: &Adapter, scene: &Scene) -> Option<String> {
        if self.backend != Backend::Auto {
            return None;
        }
        let (params, size) = (&scene.params, scene.frame.size);
        let need = (!adapter.has_f64()).then(|| params.needs_f64(size, self.precision)).flatten();
        if let Some(need) = need {
            return Some(adapter.lacks_f64(need));
        }
        let cause = params.prefers_cpu(size).filter(|_| self.adapters.is_empty())?;
        Some(format!("{adapter} would be slower: {cause}"))
    }
}

/// Names the devices that do the work.
impl fmt::Display for Renderer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> =
            self.working().map(|(_, device)| device.gpu.adapter.to_string()).collect();
        formatter.write_str(&if names.is_empty() {
            self.describe_cpu()
        } else {
            names.join(" and ")
        })
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Renderer on {self}")
    }
}
