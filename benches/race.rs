//! Races the whole program, from start to PNG with two threads, on the `speed-*` views of
//! tests/exact. The contestants take turns.
//!
//!     RUST_FRACTAL=PATH cargo bench --bench race
//!
//! PATH is the program of rust-fractal-core 0.14.

mod common;
#[path = "common/process.rs"]
mod process;
#[path = "../tests/exact/table.rs"]
#[expect(dead_code, reason = "the rows of a table are for the tests")]
mod table;

use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

const RUNS: usize = 3;

/// Seconds that Fraktaler 3.1 takes on the CPU and with OpenCL on PoCL, as recorded on the kind of
/// machine that docs/performance.md describes. Ratios to these only mean something there.
const FRAKTALER: [(&str, f64, Option<f64>); 8] = [
    ("speed-e10", 15.7, Some(5.8)),
    ("speed-e28", 0.86, Some(0.69)),
    ("speed-e50", 14.5, Some(5.2)),
    ("speed-e113", 2.8, Some(1.5)),
    ("speed-e318", 15.3, None),
    ("speed-e1000", 3.3, None),
    ("speed-e1086", 12.6, None),
    ("speed-e8000", 30.4, Some(7.4)),
];

/// The same view for rust-fractal, which is asked for no more than plain smooth colours.
fn write_peer_files(folder: &Path, scene: &toml::Table) -> io::Result<()> {
    let text = |key: &str| scene[key].as_str().expect("a string");
    let (re, im, zoom, iterations) = (text("re"), text("im"), text("zoom"), text("iterations"));
    let zoom = zoom.replace('+', "");
    std::fs::write(
        folder.join("place.toml"),
        format!("real = '{re}'\nimag = '{im}'\nzoom = '{zoom}'\niterations = {iterations}"),
    )?;
    let (width, height) = text("size").split_once('x').expect("a size");
    for order in [16, 64] {
        let options = format!(
            "image_width = {width}\nimage_height = {height}\napproximation_order = {order}\nexport = 'png'\n\
             auto_adjust_iterations = false\nprobe_sampling = 15\ndata_storage_interval = 100\n\
             valid_iteration_probe_multiplier = 0.01\nshow_output = false"
        );
        std::fs::write(folder.join(format!("order-{order}.toml")), options)?;
    }
    Ok(())
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

fn main() -> io::Result<()> {
    let peer = std::env::var_os("RUST_FRACTAL")
        .ok_or_else(|| io::Error::other("RUST_FRACTAL must name its program"))?;
    let (peer, temporary, tables) =
        (std::path::absolute(peer)?, tempfile::tempdir()?, table::tables());
    let folder = temporary.path();
    let scene =
        |name: &str| &tables.iter().find(|table| table.name == name).expect("a table").scene;
    let ours = |flags: &str| {
        let _ = std::fs::remove_file(folder.join("ours.png"));
        process::romanesco(folder, &format!("{flags} -o ours.png"));
    };
    let theirs = |order: u32| {
        let output = folder.join("output");
        let _ = std::fs::remove_dir_all(&output);
        std::fs::create_dir(&output).expect("a folder");
        let mut command = Command::new(&peer);
        command
            .args(["-o", &format!("order-{order}.toml"), "place.toml"])
            .env("RAYON_NUM_THREADS", "2");
        let status = command.current_dir(folder).stdout(Stdio::null()).status();
        let wrote = output.read_dir().is_ok_and(|mut files| files.next().is_some());
        assert!(status.is_ok_and(|status| status.success()) && wrote, "rust-fractal failed");
    };

    println!("view          CPU s           range  order 16  order 64  of best   GPU s  of OpenCL");
    let (mut on_cpu, mut on_gpu) = (Vec::new(), Vec::new());
    for (name, fraktaler, opencl) in FRAKTALER {
        std::fs::write(folder.join("view.toml"), scene(name))?;
        write_peer_files(folder, &scene(name).parse().map_err(io::Error::other)?)?;
        let [cpu, low, high, gpu] = common::race(
            RUNS,
            [
                &mut |_| ours("render view.toml --backend cpu"),
                &mut |_| theirs(16),
                &mut |_| theirs(64),
                &mut |_| ours("render view.toml --backend gpu"),
            ],
        );
        let ratio = low.median.min(high.median).min(fraktaler) / cpu.median;
        let gpu_ratio = opencl.map(|seconds| seconds / gpu.median);
        println!(
            "{name:11} {:7.3} {:>15} {:9.2} {:9.2} {ratio:7.1}x {:7.2} {:>10}",
            cpu.median,
            cpu.range,
            low.median,
            high.median,
            gpu.median,
            gpu_ratio.map_or(String::new(), |ratio| format!("{ratio:.1}x"))
        );
        on_cpu.push(ratio);
        on_gpu.extend(gpu_ratio);
    }
    println!(
        "geometric means: CPU {:.1}x, GPU {:.1}x",
        geometric_mean(&on_cpu),
        geometric_mean(&on_gpu)
    );

    let minibrot = scene("minibrot-interior");
    std::fs::write(folder.join("view.toml"), minibrot)?;
    let limit = minibrot.parse::<toml::Table>().map_err(io::Error::other)?["iterations"].clone();
    let tenfold = format!(
        "render view.toml --backend cpu --iterations {}0",
        limit.as_str().unwrap_or_default()
    );
    let [once, tenfold, small] = common::race(
        15,
        [&mut |_| ours("render view.toml --backend cpu"), &mut |_| ours(&tenfold), &mut |_| {
            ours("mandelbrot --size 320x180")
        }],
    );
    println!(
        "minibrot-interior: {:.3} s, and {:.2}x that at ten times the limit",
        once.median,
        tenfold.median / once.median
    );
    println!("320x180 with the GPU probe: {:.1} ms", 1e3 * small.median);
    Ok(())
}
