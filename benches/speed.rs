//! Times the whole program, from start to PNG, on the eight `speed-*` views of tests/exact.
//!
//!     cargo bench --bench speed [-- FLAGS FOR THE PROGRAM]

mod common;
#[path = "common/process.rs"]
mod process;
#[path = "../tests/exact/table.rs"]
#[expect(dead_code, reason = "the rows of a table are for the tests")]
mod table;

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

fn main() -> std::io::Result<()> {
    let flags: Vec<String> = std::env::args().skip(1).filter(|flag| flag != "--bench").collect();
    let (flags, folder, tables) = (flags.join(" "), tempfile::tempdir()?, table::tables());
    let mut log_ratio = 0.0;
    println!("{:12} {:>9} {:>15} {:>9} {:>7}", "view", "median s", "range", "peer s", "ratio");
    for (name, peer) in BEST_PEER {
        let table = tables.iter().find(|table| table.name == name).expect("a table for each view");
        std::fs::write(folder.path().join("view.toml"), &table.scene)?;
        let mut render = |run| {
            process::romanesco(
                folder.path(),
                &format!("render view.toml --backend cpu -o {name}-{run}.png {flags}"),
            )
        };
        let [common::Times { median, range }] = common::race(RUNS, [&mut render]);
        println!("{name:12} {median:9.3} {range:>15} {peer:9.2} {:6.1}x", peer / median);
        log_ratio += (peer / median).ln() / BEST_PEER.len() as f64;
    }
    println!("geometric mean {:.1}x the best peer", log_ratio.exp());
    process::print_peak_memory("of any run");
    Ok(())
}
