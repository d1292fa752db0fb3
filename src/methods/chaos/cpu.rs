//! The chaos game on all cores.

use super::bins::Layout;
use super::plotter::Plotter;
use super::rule::Rule;
use super::schedule::{Schedule, Target};
use super::walk::{LANES, VECTORS, Walk};
use crate::error::Result;
use crate::family::Context;
use crate::progress::ProgressFn;
use crate::raster::Histogram;
use crate::sync::lock;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Mutex;

/// Points in a piece of work.
const RUN_POINTS: u64 = 1 << 18;

/// Adds a run of the game's points, from the start of a round, to a histogram. Threads share their
/// working bins rather than take more than `working_bytes`.
pub fn play(
    (rule, schedule): (&dyn Rule, &Schedule),
    points: Range<u64>,
    (histogram, target): (&mut Histogram, Target),
    working_bytes: usize,
    context: Context,
    progress: ProgressFn,
) -> Result<()> {
    let (length, layout) = (u64::from(schedule.length), Layout::new(target.bins));
    let count = points.end - points.start;
    let threads = rayon::current_num_threads().min(count.div_ceil(RUN_POINTS) as usize);
    let plotter = Plotter::new(histogram, layout, threads, working_bytes);
    let runs = Mutex::new(
        schedule.walkers(points.clone(), (RUN_POINTS / length).max((LANES * VECTORS) as u64)),
    );
    let next_run = || lock(&runs).next();
    (0..threads).into_par_iter().with_max_len(1).try_for_each(|thread| -> Result<()> {
        let walk = Walk { schedule, points: points.end, target, layout, plotter: &plotter, thread };
        while let Some(walkers) = next_run() {
            context.cancel.check()?;
            progress((walkers.start * length - points.start) as f64 / count as f64);
            rule.walk(context.level, &walk, walkers);
        }
        Ok(())
    })?;
    plotter.finish();
    Ok(())
}
