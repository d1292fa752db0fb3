//! Keeps dispatches short on any device. Windows resets a GPU that is busy for about two seconds.

use super::commands::Commands;
use super::readback::Readback;
use super::resources::Buffer;
use crate::error::Result;
use std::time::{Duration, Instant};

const TARGET: Duration = Duration::from_millis(30);

/// A dispatch takes some time however little it does, which is believed up to this.
const MAX_LATENCY: Duration = Duration::from_millis(200);

/// Learns how much work, in whatever unit the caller counts, fits in one dispatch.
pub struct Pacer {
    budget: f64,
    least: f64,
    /// What a dispatch should take.
    pub target: Duration,
    shortest: Duration,
}

impl Pacer {
    /// `least` must be safe on the slowest device. The budget never falls below it.
    pub fn new(least: f64) -> Self {
        Self { budget: least, least, target: TARGET, shortest: MAX_LATENCY }
    }

    pub fn budget(&self) -> f64 {
        self.budget
    }

    /// How many rounds a dispatch over `items` should run: at least 1 and at most `most`.
    pub fn rounds(&self, items: usize, most: u32) -> u32 {
        ((self.budget / items.max(1) as f64) as u32).clamp(1, most)
    }

    /// Notes the `time` of a dispatch that was `given` so many items times rounds. It is only
    /// known to have done the part `completed`, as items that finish early cost little.
    pub fn record(&mut self, given: f64, completed: f64, time: Duration) {
        // A dispatch that takes no longer than the shortest may have left most of the device idle.
        self.shortest = self.shortest.min(time);
        let target = self.target.max(2 * self.shortest);
        let speedup = target.as_secs_f64() / time.as_secs_f64().max(1e-6);
        self.budget = if time > target {
            self.budget.min(given * speedup).max(self.least)
        } else {
            self.budget.max(completed * speedup.min(4.0))
        };
    }
}

/// Submits work of a known size, keeping one submission queued behind the one that is running.
pub struct Submitter<'a> {
    pub pacer: &'a mut Pacer,
    running: Option<(Readback, f64)>,
    clock: Instant,
}

impl<'a> Submitter<'a> {
    pub fn new(pacer: &'a mut Pacer) -> Self {
        Self { pacer, running: None, clock: Instant::now() }
    }

    /// Submits `commands`, which write to `output`, and waits for the ones before.
    pub fn submit(&mut self, commands: Commands, output: &Buffer, work: f64) -> Result<()> {
        let submitted = (commands.submit_and_read(output, 4)?, work);
        self.wait()?;
        self.running = Some(submitted);
        Ok(())
    }

    /// Waits for all that was submitted.
    pub fn wait(&mut self) -> Result<()> {
        if let Some((readback, work)) = self.running.take() {
            readback.wait(|_: &[u32]| ())?;
            let started = std::mem::replace(&mut self.clock, Instant::now());
            self.pacer.record(work, work, started.elapsed());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rounds that it settles on for a device whose dispatches take these milliseconds.
    fn settled(time: impl Fn(f64) -> f64) -> u32 {
        let mut pacer = Pacer::new(1000.0);
        for _ in 0..50 {
            let work = f64::from(pacer.rounds(1, u32::MAX));
            pacer.record(work, work, Duration::from_secs_f64(time(work) / 1e3));
        }
        pacer.rounds(1, u32::MAX)
    }

    #[test]
    fn it_finds_the_work_that_fills_its_target() {
        assert!(settled(|work| 1.0 + work / 1e6).abs_diff(29_000_000) < 100_000);
    }

    #[test]
    fn a_long_latency_does_not_shrink_the_work() {
        assert!(settled(|work| f64::max(50.0, work / 1e6)) >= 50_000_000);
        assert_eq!(settled(|_| 1000.0), 1000);
    }
}
