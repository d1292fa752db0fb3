//! Where a device's time goes, for benchmarks.

use super::{Commands, Gpu};
use crate::error::Result;
use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::Instant;

const QUERIES_A_SET: u32 = 2048;

/// In seconds. They overlap, as the host works while the device does.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Times {
    pub compile: f64,
    pub upload: f64,
    /// By the device's timestamps, or without those, the time that the host waited for it.
    pub kernel: f64,
    pub readback: f64,
}

#[derive(Default)]
pub struct Stopwatch {
    times: Times,
    /// Two timestamps for each dispatch.
    sets: Vec<wgpu::QuerySet>,
    queries: u32,
}

impl Gpu {
    /// The same device, adding up its times.
    pub fn with_stopwatch(mut self) -> Self {
        self.stopwatch = Some(Arc::default());
        self
    }

    pub fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    fn stopwatch(&self) -> Option<MutexGuard<'_, Stopwatch>> {
        self.stopwatch
            .as_ref()
            .map(|stopwatch| stopwatch.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn timed<T>(
        &self,
        total: fn(&mut Times) -> &mut f64,
        work: impl FnOnce() -> T,
    ) -> T {
        let (started, result) = (Instant::now(), work());
        if let Some(mut stopwatch) = self.stopwatch() {
            *total(&mut stopwatch.times) += started.elapsed().as_secs_f64();
        }
        result
    }

    /// Where the next dispatch is to write its first timestamp, if it is to write any.
    pub(super) fn next_timestamps(&self) -> Option<(wgpu::QuerySet, u32)> {
        let mut stopwatch = self.stopwatch().filter(|_| self.has_timestamps())?;
        let first = stopwatch.queries % QUERIES_A_SET;
        if first == 0 {
            let descriptor = wgpu::QuerySetDescriptor {
                label: None,
                ty: wgpu::QueryType::Timestamp,
                count: QUERIES_A_SET,
            };
            stopwatch.sets.push(self.device.create_query_set(&descriptor));
        }
        stopwatch.queries += 2;
        stopwatch.sets.last().map(|set| (set.clone(), first))
    }

    /// The times since this was last called.
    pub fn take_times(&self) -> Result<Times> {
        let take = || {
            self.stopwatch()
                .map(|mut stopwatch| std::mem::take(&mut *stopwatch))
                .unwrap_or_default()
        };
        let (Stopwatch { mut times, sets, queries }, mut ticks) = (take(), 0);
        for (set, first) in sets.iter().zip((0..).step_by(QUERIES_A_SET as usize)) {
            let count = QUERIES_A_SET.min(queries - first);
            let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
            let (buffer, mut commands) =
                (self.buffer("timestamps", 8 * count as usize, usage)?, Commands::new(self));
            commands.encoder.resolve_query_set(set, 0..count, &buffer, 0);
            let elapsed = |pairs: &[[u64; 2]]| {
                pairs.iter().map(|[start, end]| end.saturating_sub(*start)).sum::<u64>()
            };
            ticks += commands.submit_and_read(&buffer, 8 * count as usize)?.wait(elapsed)?;
        }
        // Reading the timestamps is no part of the next measurement.
        take();
        if self.has_timestamps() {
            times.kernel = ticks as f64 * f64::from(self.queue.get_timestamp_period()) * 1e-9;
        }
        Ok(times)
    }
}
