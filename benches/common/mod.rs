//! Timing that the benchmarks share.

use std::time::Instant;

/// Seconds over several runs.
pub struct Times {
    pub median: f64,
    pub range: String,
}

/// Runs the contestants turn about, so that a drift in the machine's speed meets them alike.
/// Each gets the number of the run.
pub fn race<const N: usize>(
    runs: usize,
    mut contestants: [&mut dyn FnMut(usize); N],
) -> [Times; N] {
    let mut seconds = [(); N].map(|()| Vec::new());
    for run in 0..runs {
        for (contestant, seconds) in contestants.iter_mut().zip(&mut seconds) {
            let started = Instant::now();
            contestant(run);
            seconds.push(started.elapsed().as_secs_f64());
        }
    }
    seconds.map(|mut seconds| {
        seconds.sort_by(f64::total_cmp);
        Times {
            median: seconds[runs / 2],
            range: format!("{:.3} - {:.3}", seconds[0], seconds[runs - 1]),
        }
    })
}
