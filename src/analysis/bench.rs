//! Times the workloads, and compares their rates with those of an earlier run.

use super::workloads::{Trial, Workload};
use crate::error::{Error, Result};
use crate::gpu::{Gpu, Times};
use crate::render::Renderer;
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// The version of the JSON report, which users keep as baselines.
pub const VERSION: u32 = 1;

/// A workload runs at least so many times, and for at least so many seconds.
#[derive(Clone, Copy)]
pub struct Effort(usize, f64);

impl Effort {
    pub const QUICK: Self = Self(3, 0.1);
    pub const FULL: Self = Self(9, 1.0);
}

#[derive(Debug, Serialize)]
pub struct Measurement {
    pub name: &'static str,
    /// `cpu`, or the adapter.
    pub device: String,
    pub unit: &'static str,
    /// Absent if the result was wrong.
    #[serde(flatten)]
    pub figures: Option<Figures>,
    pub correct: bool,
    /// The rate as a share of the baseline's.
    pub of_baseline: Option<f64>,
    pub regressed: bool,
}

#[derive(Debug, Serialize)]
pub struct Figures {
    /// Units a second, over the median run from start to end.
    pub rate: f64,
    pub work: u64,
    pub skipped_iterations: u64,
    pub runs: usize,
    pub median_seconds: f64,
    pub min_seconds: f64,
    pub max_seconds: f64,
    /// Half the distance between the quartiles, in percent of the median.
    pub spread_percent: f64,
    /// Some drivers only compile at the first dispatch, which shows here.
    pub warm_up_seconds: f64,
    /// On a GPU: compiling once, and the rest for the median run.
    pub seconds: Option<Times>,
    pub timestamps: bool,
}

pub fn measure(renderer: &Renderer, workload: &Workload, effort: Effort) -> Result<Measurement> {
    let gpu = renderer.gpu();
    renderer.start_timing();
    gpu.map(Gpu::take_stats);
    let began = Instant::now();
    let clock = || match workload.by_host_time {
        true => renderer.host_seconds(),
        false => began.elapsed().as_secs_f64(),
    };
    // Windows counts a thread's time in ticks of 16 ms.
    let shortest = if cfg!(windows) && workload.by_host_time { 0.25 } else { 0.0 };
    let figures = time(&mut workload.prepare(renderer)?, gpu, (&clock, shortest), effort)?;
    Ok(Measurement {
        name: workload.name,
        device: gpu.map_or("cpu".into(), |gpu| gpu.adapter.to_string()),
        unit: workload.unit,
        correct: figures.is_some(),
        figures,
        of_baseline: None,
        regressed: false,
    })
}

/// A run that the clock finds shorter than `shortest` seconds is repeated, and the mean is taken.
fn time(
    trial: &mut dyn Trial,
    gpu: Option<&Gpu>,
    (clock, shortest): (&dyn Fn() -> f64, f64),
    Effort(least_runs, least_seconds): Effort,
) -> Result<Option<Figures>> {
    let mut run = || {
        let (started, mut repeats) = (clock(), 0.0);
        loop {
            trial.run()?;
            repeats += 1.0;
            let (seconds, times) = (clock() - started, gpu.map(|gpu| gpu.take_stats().times));
            if seconds >= shortest {
                return Result::<_>::Ok((seconds / repeats, times));
            }
        }
    };
    let (warm_up_seconds, first) = run()?;
    let (mut runs, started) = (Vec::new(), Instant::now());
    while runs.len() < least_runs || started.elapsed().as_secs_f64() < least_seconds {
        runs.push(run()?);
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let at = |quarters: usize| runs[((runs.len() - 1) * quarters + 2) / 4];
    let (median_seconds, times) = at(2);
    Ok(trial.check()?.map(|work| Figures {
        rate: work.done as f64 / median_seconds,
        work: work.done,
        skipped_iterations: work.skipped,
        runs: runs.len(),
        median_seconds,
        min_seconds: at(0).0,
        max_seconds: at(4).0,
        spread_percent: 50.0 * (at(3).0 - at(1).0) / median_seconds,
        warm_up_seconds,
        seconds: times.zip(first).map(|(times, first)| Times { compile: first.compile, ..times }),
        timestamps: gpu.is_some_and(Gpu::has_timestamps),
    }))
}

/// What is read of an earlier report.
#[derive(Deserialize)]
pub struct Baseline {
    version: u32,
    results: Vec<Earlier>,
}

#[derive(Deserialize)]
struct Earlier {
    name: String,
    device: String,
    rate: Option<f64>,
}

impl Baseline {
    pub fn parse(text: &str) -> Result<Self> {
        let baseline: Self = serde_json::from_str(text).map_err(|error| {
            Error::input(format!("this is not a report of bench in JSON: {error}"))
        })?;
        if baseline.version > VERSION {
            return Err(Error::input(format!(
                "this release reads baselines up to version {VERSION}"
            )));
        }
        Ok(baseline)
    }

    /// Marks a measurement that is over `tolerance` percent slower than its earlier self.
    pub fn judge(&self, measurement: &mut Measurement, tolerance: f64) {
        let is_same = |earlier: &&Earlier| {
            earlier.name == measurement.name && earlier.device == measurement.device
        };
        let earlier = self
            .results
            .iter()
            .find(is_same)
            .and_then(|earlier| earlier.rate)
            .filter(|&rate| rate > 0.0);
        measurement.of_baseline =
            measurement.figures.as_ref().zip(earlier).map(|(now, earlier)| now.rate / earlier);
        measurement.regressed =
            measurement.of_baseline.is_some_and(|share| share < 1.0 - tolerance / 100.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::workloads::{ALL, Work};
    use crate::render::{Backend, Options};
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    struct Wrong;

    impl Trial for Wrong {
        fn run(&mut self) -> Result<()> {
            Ok(())
        }

        fn check(&mut self) -> Result<Option<Work>> {
            Ok(None)
        }
    }

    #[test]
    fn a_wrong_result_gets_no_rate() {
        assert!(time(&mut Wrong, None, (&|| 0.0, 0.0), Effort(1, 0.0)).unwrap().is_none());
    }

    /// Each run takes 5 ms of the time that it counts.
    struct Short<'a>(&'a AtomicU32);

    impl Trial for Short<'_> {
        fn run(&mut self) -> Result<()> {
            self.0.fetch_add(5, Relaxed);
            Ok(())
        }

        fn check(&mut self) -> Result<Option<Work>> {
            Ok(Some(Work { done: 1, skipped: 0 }))
        }
    }

    #[test]
    fn a_coarse_clock_measures_a_run_that_is_shorter_than_its_tick() {
        let now = AtomicU32::new(0);
        let clock = || f64::from(now.load(Relaxed) / 16 * 16) / 1000.0;
        let figures =
            time(&mut Short(&now), None, (&clock, 0.25), Effort(5, 0.0)).unwrap().unwrap();
        assert!((figures.rate / 200.0 - 1.0).abs() < 0.07, "{}", figures.rate);
    }

    #[test]
    fn every_check_passes_after_a_run_and_none_before() {
        for backend in [Backend::Cpu, Backend::Gpu] {
            let renderer = Renderer::new(Options::new().backend(backend)).unwrap();
            for workload in ALL.iter().filter(|workload| workload.runs_on(&renderer)) {
                let mut trial = workload.prepare(&renderer).unwrap();
                let [before, after] =
                    [trial.check(), trial.run().and_then(|()| trial.check())].map(Result::unwrap);
                assert!(
                    before.is_none() && after.is_some_and(|work| work.done > 0),
                    "{} on {renderer}",
                    workload.name
                );
                assert_eq!(
                    after.unwrap().skipped > 0,
                    workload.name.starts_with("perturb"),
                    "{}",
                    workload.name
                );
            }
        }
    }
}
