//! Times a step of erosion at three sizes, beside fastscapelib's, and a view on both backends.
//!
//!     pip install fastscapelib && cargo bench --bench landscape
//!
//! `PYTHON` names the interpreter. Our step is the whole process's time over its steps.

mod common;
#[path = "common/process.rs"]
mod process;

use std::process::Command;

const STEPS: u32 = 20;

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let ours = |words: String| process::romanesco(folder.path(), &format!("terrain {words}"));
    ours("--backend cpu -o start.npy".into());
    let mut theirs = Vec::new();
    let mut fastscape = |_| {
        let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/fastscape.py"));
        let output = command.args(["start.npy", &STEPS.to_string()]).current_dir(&folder).output();
        let printed =
            output.map(|output| String::from_utf8_lossy(&output.stdout).trim().parse::<f64>());
        theirs.push(printed.expect("Python").expect("a time from fastscapelib"));
    };
    let sides = [1025_u32, 2049, 4097];
    let [mut a, mut b, mut c] = sides
        .map(|side| move |_| ours(format!("--backend cpu --size {side} --erode {STEPS} -o a.r32")));
    let [_, times @ ..] = common::race(3, [&mut fastscape, &mut a, &mut b, &mut c]);
    theirs.sort_by(f64::total_cmp);
    println!(
        "fastscapelib, 1025: {:.3} s a step, {:.1}x ours",
        theirs[1],
        theirs[1] / times[0].median * f64::from(STEPS)
    );
    for (side, times) in sides.into_iter().zip(&times) {
        let (step, points) = (times.median / f64::from(STEPS), f64::from(side).powi(2));
        println!(
            "{side}: {step:.3} s a step, {:.2} ns for each of n log2 n",
            1e9 * step / (points * points.log2())
        );
    }

    let view = |backend| move |_| ours(format!("--view perspective --backend {backend} -o a.png"));
    let times = common::race(3, [&mut view("cpu"), &mut view("gpu")]);
    for (backend, common::Times { median, range }) in ["cpu", "gpu"].into_iter().zip(times) {
        println!("1920x1080 with 4 samples, {backend}: {median:.1} s ({range})");
    }
    Ok(())
}
