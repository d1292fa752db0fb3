//! The page of `bench --report`, for the owner of a device to send in.

use crate::analysis::VerifyOptions;
use crate::analysis::workloads::changed;
use crate::error::{Error, Result};
use crate::family::Scene;
use crate::gpu::Gpu;
use crate::numeric::simd;
use crate::render::Renderer;
use std::fmt::Write;

/// The pixels of a place that are settled by exact iteration.
const SETTLED: usize = 32;

/// One for each kind of kernel, at a size that the CPU does in a moment.
fn places() -> Result<[(&'static str, Scene); 6]> {
    let file = |text| changed(Scene::from_toml(text)?, "size=320x180 samples=1");
    Ok([
        ("Mandelbrot set", changed(Scene::mandelbrot(), "size=320x180")?),
        ("Julia set of sin", changed(Scene::julia(), "formula=sin size=160x90")?),
        ("deep zoom", file(include_str!("../../../examples/deep-zoom.toml"))?),
        ("deep Burning Ship", file(include_str!("../../../examples/deep-ship.toml"))?),
        ("fern", changed(Scene::ifs(), "size=320 points=4000000")?),
        ("terrain", changed(Scene::terrain(), "size=513")?),
    ])
}

/// Drivers name themselves, so their words go in code blocks, where nothing is markup.
fn code_block(text: &str) -> String {
    text.trim_start_matches('\n').lines().map(|line| format!("    {line}\n")).collect()
}

fn describe(gpu: &Gpu) -> String {
    let has = |feature| if feature { "yes" } else { "no" };
    format!(
        "{}\n  driver: {}\n  f64: {}; subgroups: {}; timestamps: {}; largest binding: {} MiB\n  self-test: passed\n",
        gpu.adapter,
        gpu.adapter.driver(),
        has(gpu.adapter.has_f64()),
        has(gpu.has_subgroups()),
        has(gpu.has_timestamps()),
        gpu.max_binding_bytes >> 20,
    )
}

/// A line for each place, and whether all passed.
fn verify(renderer: &Renderer) -> Result<(String, bool)> {
    let (mut lines, mut passed) = (format!("{renderer}\n"), true);
    for (name, scene) in places()? {
        let options = VerifyOptions { settle: Some(SETTLED), difference: None };
        let verdict = renderer.verify(&scene, &options);
        passed &= verdict.as_ref().is_ok_and(|verdict| verdict.passed);
        let outcome = match verdict {
            Ok(verdict) => format!(
                "{}  {} of {} pixels differ from the CPU's; {} settled exactly",
                if verdict.passed { "PASS" } else { "FAIL" },
                verdict.disagreements,
                verdict.pixels,
                verdict.settled,
            ),
            Err(error @ Error::Device(_)) => format!("FAIL  {}", Gpu::cause_of(&error)),
            Err(error) => return Err(error),
        };
        let _ = writeln!(lines, "  {name:21} {outcome}");
    }
    Ok((lines, passed))
}

/// The page, and whether every place passed. `faults` are those of devices that could not be opened or
/// measured, and `table` is what `bench` prints.
pub fn page(renderers: &[Renderer], faults: &[String], table: &str) -> Result<(String, bool)> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let (system, processor) = (std::env::consts::OS, std::env::consts::ARCH);
    let mut devices =
        format!("{system} on {processor}; {threads} threads; {}\n", simd::chosen()?.0);
    devices.extend(renderers.iter().filter_map(Renderer::gpu).map(describe));
    devices.extend(faults.iter().map(|fault| format!("FAIL  {fault}\n")));
    let on_gpus = renderers.iter().filter(|renderer| renderer.gpu().is_some());
    let (mut places, passed): (String, Vec<bool>) = on_gpus.map(verify).collect::<Result<_>>()?;
    if places.is_empty() {
        places = "No GPU was there to compare with the CPU.".into();
    }
    let page = format!(
        "# Romanesco {} bench report\n\n\
         ## Devices\n\n{}\n\
         ## Workloads\n\n\
         Times are in milliseconds. The rate of `host-ceiling` is by the host's processor time.\n\n{}\n\
         ## Verify\n\n\
         Escape counts may differ from the CPU's within the accuracy contract. A place fails if one breaks it.\n\n{}",
        env!("CARGO_PKG_VERSION"),
        code_block(&devices),
        code_block(table),
        code_block(&places),
    );
    Ok((page, !passed.contains(&false)))
}
