//! Races flam3 on a Sierpinski gasket of 1024x1024: whole process to PNG, two threads each.
//!
//!     cargo bench --bench chaos
//!
//! `flam3-render` (Debian's flam3-utils) must be on the path, or be named by `FLAM3_RENDER`.

mod common;
#[path = "common/process.rs"]
mod process;

use std::process::{Command, Stdio};

const SIDE: u64 = 1024;
const POINTS_A_PIXEL: u64 = 100;
const POINTS: u64 = SIDE * SIDE * POINTS_A_PIXEL;

/// The same maps, framing and points, with flam3's density filter off.
fn flame() -> String {
    let map = |(number, offset): (u8, &str)| {
        let colour = f64::from(number) / 2.0;
        format!(r#"<xform weight="1" color="{colour}" linear="1" coefs="0.5 0 0 0.5 {offset}"/>"#)
    };
    let maps: String = (0..).zip(["0 0", "0.5 0", "0.25 0.433"]).map(map).collect();
    format!(
        r#"<flame size="{SIDE} {SIDE}" center="0.5 0.433" scale="921" quality="{POINTS_A_PIXEL}"
        oversample="1" filter="0" estimator_radius="0" passes="1" temporal_samples="1" palette="15">{maps}</flame>"#
    )
}

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let ours = |points: u64, flags: &str, run: usize| {
        let output = format!("{}-{run}.png", flags.replace([' ', '-'], ""));
        process::romanesco(
            folder.path(),
            &format!("ifs gasket --size {SIDE} --points {points} {flags} -o {output}"),
        );
    };
    for points in [POINTS, 40 * POINTS] {
        ours(points, "--backend cpu", 99);
        print_peak_memory(&format!("up to {points} points"));
    }

    std::fs::write(folder.path().join("gasket.flame"), flame())?;
    let mut flam3 = |_| {
        let mut command =
            Command::new(std::env::var_os("FLAM3_RENDER").unwrap_or("flam3-render".into()));
        command.envs([
            ("in", "gasket.flame"),
            ("out", "flam3.png"),
            ("nthreads", "2"),
            ("verbose", "0"),
        ]);
        let status = command.current_dir(&folder).stdout(Stdio::null()).status();
        assert!(status.is_ok_and(|status| status.success()), "flam3-render is missing or failed");
    };
    // flam3 is not asked to supersample, so one sample a pixel is the like comparison.
    let names = [
        "--backend cpu --samples 1",
        "--backend cpu",
        "--backend gpu --samples 1",
        "--backend gpu",
    ];
    let [mut a, mut b, mut c, mut d] = names.map(|flags| move |run| ours(POINTS, flags, run));
    let times = common::race(5, [&mut flam3, &mut a, &mut b, &mut c, &mut d]);
    println!("{:26} {:>9} {:>15} {:>11} {:>7}", "", "median s", "range", "M points/s", "ratio");
    for (name, common::Times { median, range }) in ["flam3"].iter().chain(&names).zip(&times) {
        let (rate, ratio) = (POINTS as f64 / median / 1e6, times[0].median / median);
        println!("{name:26} {median:9.3} {range:>15} {rate:11.0} {ratio:6.1}x");
    }
    Ok(())
}

/// Prints the peak memory of the largest process run so far, where the system tells.
fn print_peak_memory(label: &str) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: rusage is plain integers, and getrusage only writes to the one it is given.
        let (status, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage), usage)
        };
        if status == 0 {
            return println!("peak memory {label}: {} MiB", usage.ru_maxrss / 1024);
        }
    }
    println!("peak memory {label}: unknown");
}
