//! Counts and times a device's work where it happens.

use super::device::Gpu;
use super::stats::Times;
use crate::sync::lock;
use std::time::Instant;

impl Gpu {
    #[cfg(feature = "cli")]
    pub fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// Has the device time every submission from now on, if it can.
    #[cfg(feature = "cli")]
    pub fn start_timing(&self) {
        let descriptor =
            wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
        if self.has_timestamps() {
            self.stamp.timestamps.get_or_init(|| {
                let resolved =
                    super::resources::create_buffer(&self.device, "timestamps", 16, usage);
                (self.device.create_query_set(&descriptor), resolved)
            });
        }
    }

    /// What it has done since this was last called.
    #[cfg(any(test, feature = "cli"))]
    pub fn take_stats(&self) -> super::stats::Stats {
        let mut stats = std::mem::take(&mut *lock(&self.stats));
        if stats.span.is_some() {
            let nanoseconds = f64::from(self.queue.get_timestamp_period());
            stats.times.kernel = stats.busy_ticks as f64 * nanoseconds * 1e-9;
        }
        stats
    }

    pub fn count_points(&self, points: u64) {
        lock(&self.stats).points_played += points;
    }

    pub(super) fn count_submission(&self, bytes_read_back: usize) {
        let mut stats = lock(&self.stats);
        stats.submissions += 1;
        stats.bytes_read_back += bytes_read_back as u64;
    }

    pub(super) fn count_busy_ticks(&self, [start, end]: [u64; 2]) {
        let mut stats = lock(&self.stats);
        let [first, last] = stats.span.unwrap_or([start, end]);
        stats.span = Some([first.min(start), last.max(end)]);
        stats.busy_ticks += end.saturating_sub(start);
    }

    pub(super) fn uploading(&self, bytes: usize, upload: impl FnOnce()) {
        self.timed(|times| &mut times.upload, upload);
        lock(&self.stats).bytes_uploaded += bytes as u64;
    }

    pub(super) fn timed<T>(
        &self,
        total: fn(&mut Times) -> &mut f64,
        work: impl FnOnce() -> T,
    ) -> T {
        let (started, result) = (Instant::now(), work());
        *total(&mut lock(&self.stats).times) += started.elapsed().as_secs_f64();
        result
    }
}
