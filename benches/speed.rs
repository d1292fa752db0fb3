//! Times the whole program, from start to PNG, on the eight `speed-*` views of tests/exact.
//!
//!     cargo bench --bench speed [-- FLAGS FOR THE PROGRAM]

#[path = "../tests/exact/table.rs"]
#[expect(dead_code, reason = "the rows of a table are for the tests")]
mod table;

use std::process::{Command, ExitCode};
use std::time::Instant;

const RUNS: usize = 7;

/// Seconds that the faster of rust-fractal 0.14 and Fraktaler 3.1 takes with two threads, on the
/// machine that docs/performance.md describes. The ratios only mean something there.
const BEST_PEER: [(&str, f64); 8] = [
    ("speed-e10", 0.54),
    ("speed-e28", 0.25),
    ("speed-e50", 2.4),
    ("speed-e113", 0.74),
    ("speed-e318", 1.9),
    ("speed-e1000", 0.31),
    ("speed-e1086", 12.6),
    ("speed-e8000", 4.9),
];

fn main() -> std::io::Result<ExitCode> {
    let flags: Vec<String> = std::env::args().skip(1).filter(|flag| flag != "--bench").collect();
    let (folder, tables) = (tempfile::tempdir()?, table::tables());
    let mut log_ratio = 0.0;
    println!("{:12} {:>9} {:>15} {:>9} {:>7}", "view", "median s", "range", "peer s", "ratio");
    for (name, peer) in BEST_PEER {
        let table = tables.iter().find(|table| table.name == name).expect("a table for each view");
        std::fs::write(folder.path().join("view.toml"), &table.scene)?;
        let mut times = Vec::new();
        for run in 0..RUNS {
            let mut command = Command::new(env!("CARGO_BIN_EXE_romanesco"));
            command.args(["render", "view.toml", "--quiet", "--backend", "cpu", "--threads", "2"]);
            command.args(["-o", &format!("{name}-{run}.png")]).args(&flags).current_dir(&folder);
            let started = Instant::now();
            if !command.status()?.success() {
                return Ok(ExitCode::FAILURE);
            }
            times.push(started.elapsed().as_secs_f64());
        }
        times.sort_by(f64::total_cmp);
        let (median, range) =
            (times[RUNS / 2], format!("{:.3} - {:.3}", times[0], times[RUNS - 1]));
        println!("{name:12} {median:9.3} {range:>15} {peer:9.2} {:6.1}x", peer / median);
        log_ratio += (peer / median).ln() / BEST_PEER.len() as f64;
    }
    println!("geometric mean {:.1}x the best peer", log_ratio.exp());
    if let Some(mebibytes) = peak_memory() {
        println!("peak memory of any run {mebibytes:.0} MiB");
    }
    Ok(ExitCode::SUCCESS)
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn peak_memory() -> Option<f64> {
    // SAFETY: rusage is plain integers, and getrusage only writes to the one it is given.
    let (status, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage), usage)
    };
    (status == 0).then(|| usage.ru_maxrss as f64 / 1024.0)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn peak_memory() -> Option<f64> {
    None
}
