//! What a renderer's devices and threads have done.

use super::renderer::Renderer;
use crate::gpu::Stats;
use cpu_time::ThreadTime;
use serde::Serialize;

/// The sums over all devices. Its keys are a promise.
#[derive(Debug, Serialize)]
pub struct RenderStats {
    pub submissions: u64,
    pub bytes_uploaded: u64,
    pub bytes_read_back: u64,
    pub points_played: u64,
    pub host_seconds: f64,
    /// The mean over the devices that have timestamps and did any work.
    pub device_idle_share: Option<f64>,
}

fn thread_seconds() -> f64 {
    ThreadTime::try_now().map_or(0.0, |time| time.as_duration().as_secs_f64())
}

impl Renderer {
    /// Has the devices time their submissions from now on, and gives the host's seconds so far.
    pub(crate) fn start_timing(&self) -> f64 {
        self.devices.iter().for_each(|device| device.gpu.start_timing());
        self.host_seconds()
    }

    /// The processor time so far of the calling thread and of all pools. A driver's threads are left out,
    /// as those of a software driver are the device.
    pub(crate) fn host_seconds(&self) -> f64 {
        let pools = self.devices.iter().map(|device| &device.pool).chain([&self.pool]);
        let pooled: f64 = pools.flat_map(|pool| pool.broadcast(|_| thread_seconds())).sum();
        pooled + thread_seconds()
    }

    /// What it has done since timing started at so many of the host's seconds, if it has any devices.
    pub(crate) fn take_stats(&self, started: f64) -> Option<RenderStats> {
        let each: Vec<Stats> = self.devices.iter().map(|device| device.gpu.take_stats()).collect();
        let sum = |count: fn(&Stats) -> u64| each.iter().map(count).sum();
        let idle: Vec<f64> = each.iter().filter_map(Stats::idle_share).collect();
        (!each.is_empty()).then(|| RenderStats {
            submissions: sum(|stats| stats.submissions),
            bytes_uploaded: sum(|stats| stats.bytes_uploaded),
            bytes_read_back: sum(|stats| stats.bytes_read_back),
            points_played: sum(|stats| stats.points_played),
            host_seconds: self.host_seconds() - started,
            device_idle_share: (!idle.is_empty())
                .then(|| idle.iter().sum::<f64>() / idle.len() as f64),
        })
    }
}
