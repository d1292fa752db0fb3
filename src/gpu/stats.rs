//! What a device has done.

/// In seconds. They overlap, as the host works while the device does.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Times {
    pub compile: f64,
    pub upload: f64,
    /// By the device's timestamps, or without those, the time that the host waited for it.
    pub kernel: f64,
    pub readback: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub submissions: u64,
    pub bytes_uploaded: u64,
    pub bytes_read_back: u64,
    /// Of the chaos game. A point counts each time that it is played.
    pub points_played: u64,
    pub times: Times,
    pub(super) busy_ticks: u64,
    /// The start of the first timed submission and the end of the last.
    pub(super) span: Option<[u64; 2]>,
}

#[cfg(feature = "cli")]
impl Stats {
    /// The share of the time from the first submission to the last in which no kernel ran.
    pub fn idle_share(&self) -> Option<f64> {
        let [first, last] = self.span.filter(|[first, last]| last > first)?;
        Some((1.0 - self.busy_ticks as f64 / (last - first) as f64).max(0.0))
    }
}
