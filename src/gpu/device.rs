//! An open device, and its failures.

use super::adapter::Adapter;
use super::resources::{Buffer, Kernel};
use super::stamp::{Stamp, TRAILER_BYTES};
use super::stats::Stats;
use crate::error::{Error, Result};
use crate::sync::lock;
use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock};

/// Larger bindings gain nothing, and would take too much of a small card's memory.
const MAX_BINDING_BYTES: u64 = 1 << 30;

/// Kernels use these where the adapter has them.
pub(super) const OPTIONAL_FEATURES: wgpu::Features = wgpu::Features::SHADER_F64
    .union(wgpu::Features::TIMESTAMP_QUERY)
    .union(wgpu::Features::SUBGROUP);

/// What the messages of a failure end with, and those of work that a device cannot do.
const AFTER_FAILURE: &str = "; try again, or use `backend = cpu`";
const IF_UNSUITED: &str = "; use `backend = cpu`";

/// wgpu reports most failures later than the call that caused them. They are collected here, and
/// every readback checks for one, so no result is ever used after a failure.
#[derive(Clone)]
pub struct Gpu(Arc<OpenDevice>);

pub struct OpenDevice {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    failure: Arc<OnceLock<String>>,
    /// Buffers for readback, kept because fresh memory costs as much as the copy into it.
    pub(super) staging: Mutex<Vec<Buffer>>,
    /// By their source and entry point.
    pub(super) kernels: Mutex<HashMap<(String, String), Kernel>>,
    pub(super) stamp: Stamp,
    pub(super) stats: Mutex<Stats>,
    #[cfg(test)]
    pub(super) faults: super::faults::Faults,
    pub adapter: Adapter,
    /// The largest buffer that a kernel can bind.
    pub max_binding_bytes: usize,
    /// The most workgroups along one side of a dispatch.
    pub max_groups: usize,
}

impl PartialEq for Gpu {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Deref for Gpu {
    type Target = OpenDevice;

    fn deref(&self) -> &OpenDevice {
        &self.0
    }
}

impl Gpu {
    /// Opens a device, and gives it only if it passes the self-test.
    pub fn open(adapter: Adapter) -> Result<Self> {
        let limits = adapter.handle.limits();
        Self::open_untested(adapter, limits, OPTIONAL_FEATURES)?.tested()
    }

    pub(super) fn tested(self) -> Result<Self> {
        self.self_test()?;
        *lock(&self.stats) = Stats::default();
        Ok(self)
    }

    pub(super) fn open_untested(
        adapter: Adapter,
        limits: wgpu::Limits,
        optional: wgpu::Features,
    ) -> Result<Self> {
        let max_binding_bytes = (limits.max_storage_buffer_binding_size)
            .min(limits.max_buffer_size - TRAILER_BYTES)
            .min(MAX_BINDING_BYTES) as usize;
        let max_groups = limits.max_compute_workgroups_per_dimension as usize;
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.handle.features() & optional,
            required_limits: limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.handle.request_device(&descriptor))
            .map_err(|error| Error::device(format!("cannot open {adapter}: {error}")))?;
        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&failure), Arc::clone(&failure));
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| error.to_string());
        }));
        device.set_device_lost_callback(move |reason, message| {
            on_loss.get_or_init(|| format!("the device was lost ({reason:?}) {message}"));
        });
        Ok(Self(Arc::new(OpenDevice {
            stamp: Stamp::new(&device),
            device,
            queue,
            failure,
            staging: Mutex::default(),
            kernels: Mutex::default(),
            stats: Mutex::default(),
            #[cfg(test)]
            faults: Default::default(),
            adapter,
            max_binding_bytes,
            max_groups,
        })))
    }

    pub fn has_subgroups(&self) -> bool {
        self.device.features().contains(wgpu::Features::SUBGROUP)
    }

    /// Fails if anything has gone wrong on the device so far.
    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |failure| Err(self.error(failure)))
    }

    /// An error of one piece of work, after which the device may still serve for others.
    pub fn error(&self, cause: impl Display) -> Error {
        let cause = self.failure.get().cloned().unwrap_or_else(|| cause.to_string());
        Error::device(format!("{} failed: {}{AFTER_FAILURE}", self.adapter, cause.trim()))
    }

    /// An error after which nothing that the device gives is trusted.
    pub fn fail(&self, cause: impl Display) -> Error {
        self.error(self.failure.get_or_init(|| cause.to_string()))
    }

    /// Work that this device cannot do is bad input, as no retry helps.
    pub fn unsuited(cause: impl Display) -> Error {
        Error::input(format!("{cause}{IF_UNSUITED}"))
    }

    /// Whether another device or the CPU might do the work that gave an error.
    pub fn is_to_blame(error: &Error) -> bool {
        match error {
            Error::Input(message) => message.ends_with(IF_UNSUITED),
            other => matches!(other, Error::Device(_)),
        }
    }

    /// What an error says in one line, without the advice on how to get round it.
    pub fn cause_of(error: &Error) -> String {
        let message = error.to_string();
        let cause = message.trim_end_matches(AFTER_FAILURE).trim_end_matches(IF_UNSUITED);
        cause.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
