//! Races flam3 on ten flames: whole process from one `.flame` file to PNG, two threads each.
//!
//!     cargo bench --bench flames [-- TURNS]
//!
//! `flam3-render` (Debian's flam3-utils) must be on the path, or be named by `FLAM3_RENDER`.

mod common;
#[path = "common/process.rs"]
mod process;

use std::path::Path;
use std::process::{Command, Stdio};

const FRAME: &str = "--size 960x540 --density 200";

/// Names and flags. In the flags, `+` stands for a space within an xform.
const FLAMES: [(&str, &str); 10] = [
    ("invented 0", "--seed 0"),
    ("invented 1", "--seed 1"),
    ("invented 2", "--seed 2"),
    ("invented 3, 4 samples", "--seed 3 --samples 4"),
    ("invented 4, no estimator", "--seed 4 --estimator-radius 0"),
    ("invented 5, symmetry", "--seed 5 --symmetry -6"),
    (
        "three affine maps",
        "--xform coefs=.6,.2,-.2,.6,.5,0+color=0+linear=1 --xform coefs=.6,0,0,.6,-.5,.3+color=.5+linear=1 \
        --xform coefs=.4,-.4,.4,.4,0,-.6+color=1+linear=1",
    ),
    (
        "xaos and a final xform",
        "--xform coefs=.8,.3,-.3,.8,.4,0+color=0+spherical=.6+chaos=0,2,1 \
        --xform coefs=.5,0,0,.5,-.6,.2+color=.6+linear=1+chaos=3,1,0 \
        --xform color=1+blur=.2+opacity=.5 --final-xform julian=1+julian_power=3",
    ),
    (
        "sums of transcendentals",
        "--xform coefs=.7,.2,-.1,.8,.3,.1+color=0+swirl=.5+sinusoidal=.4+disc=.2 \
        --xform coefs=.5,-.5,.4,.6,-.4,.3+color=.5+elliptic=.6+tanh=.3 \
        --xform coefs=.9,0,.2,.7,0,-.5+color=1+cpow=.7+cpow_i=.3+cpow_power=2+bipolar=.2",
    ),
    (
        "blurs that fill the frame",
        "--xform color=0+gaussian_blur=.8 --xform coefs=.9,.3,-.3,.9,.5,0+color=.5+bubble=1.5+pre_blur=.3 \
        --xform weight=3+coefs=.8,-.4,.4,.8,0,.3+color=1+linear=.9+radial_blur=.05",
    ),
];

fn write_flame(folder: &Path, flags: &str) {
    let words = format!("flame {flags} {FRAME} --quiet -o race.flame");
    let mut command = Command::new(env!("CARGO_BIN_EXE_romanesco"));
    command.args(words.split_whitespace().map(|word| word.replace('+', " ")));
    assert!(command.current_dir(folder).status().is_ok_and(|status| status.success()), "{words}");
}

fn flam3(folder: &Path) {
    let mut command =
        Command::new(std::env::var_os("FLAM3_RENDER").unwrap_or("flam3-render".into()));
    command.envs([("in", "race.flame"), ("out", "flam3.png"), ("nthreads", "2"), ("verbose", "0")]);
    let status = command.current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null()).status();
    assert!(status.is_ok_and(|status| status.success()), "flam3-render is missing or failed");
}

fn main() -> std::io::Result<()> {
    let turns = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(3);
    let (folder, mut logarithms) = (tempfile::tempdir()?, [0.0; 2]);
    println!("{:26} {:>24} {:>31} {:>31}", "median seconds (range)", "flam3", "CPU", "GPU");
    for (name, flags) in FLAMES {
        write_flame(folder.path(), flags);
        let [mut cpu, mut gpu] = ["cpu", "gpu"].map(|backend| {
            let (folder, words) = (folder.path(), format!("render race.flame --backend {backend}"));
            move |_| process::romanesco(folder, &format!("{words} -o {backend}.png"))
        });
        let [peer, ours @ ..] =
            common::race(turns, [&mut |_| flam3(folder.path()), &mut cpu, &mut gpu]);
        print!("{name:26} {:6.2} ({:>15})", peer.median, peer.range);
        for (times, sum) in ours.iter().zip(&mut logarithms) {
            *sum += (peer.median / times.median).ln();
            print!(
                " {:6.2} ({:>15}) {:5.1}x",
                times.median,
                times.range,
                peer.median / times.median
            );
        }
        println!();
    }
    let [cpu, gpu] = logarithms.map(|sum| (sum / FLAMES.len() as f64).exp());
    println!("geometric means: CPU {cpu:.1}x, GPU {gpu:.2}x");
    Ok(())
}
