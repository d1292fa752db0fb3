//! What each command prints, as text and as JSON.

use super::console::Console;
use super::settings::BACKENDS;
use crate::chaos::presets::PRESETS;
use crate::error::Result;
use crate::gpu::{NO_ADAPTER, adapters};
use crate::math::simd;
use crate::measure::Verdict;
use crate::scene::entry_names;
use crate::scene::values::name_of;
use crate::{Renderer, Summary};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::time::Duration;

const FAILURES_SHOWN: usize = 10;

pub fn saved(console: &Console, path: &Path) -> Result<()> {
    console.summary(
        format!("wrote {}", path.display()),
        &json!({ "outputs": [path.to_string_lossy()] }),
    )
}

pub fn rendered(
    console: &Console,
    renderer: &Renderer,
    summary: &Summary,
    outputs: &[PathBuf],
    time: Duration,
) -> Result<()> {
    let rect = summary.scene().checked_rect()?;
    let outputs: Vec<_> = outputs.iter().map(|path| path.to_string_lossy()).collect();
    let seconds = time.as_secs_f64();
    let details = [
        Some(format!("{}x{}", rect.width, rect.height)),
        summary.frames.map(|frames| format!("{frames} frames")),
        summary.repainted.then(|| "repainted".to_owned()),
        (summary.reused_pixels > 0)
            .then(|| format!("{} pixels from an earlier run", summary.reused_pixels)),
        summary.iterations().map(|limit| format!("up to {limit} iterations")),
        summary.points().map(|points| format!("{points} points")),
        summary.height_range().map(|(low, high)| format!("heights {low} to {high}")),
    ];
    let details: Vec<String> = details.into_iter().flatten().collect();
    let text = format!("wrote {} ({}) in {seconds:.2} s", outputs.join(", "), details.join(", "));
    let json = json!({
        "fractal": summary.scene().kind().name(),
        "outputs": outputs,
        "width": rect.width,
        "height": rect.height,
        "iterations": summary.iterations(),
        "points": summary.points(),
        "height_range": summary.height_range(),
        "frames": summary.frames,
        "repainted": summary.repainted,
        "reused_pixels": summary.reused_pixels,
        "backend": name_of(&renderer.backend(), BACKENDS),
        "device": renderer.to_string(),
        "seconds": seconds,
    });
    console.summary(text, &json)
}

/// The entries of a Fractint file, or else the presets.
pub fn systems(console: &Console, file: Option<&Path>) -> Result<()> {
    let names = match file {
        Some(path) => entry_names(path)?,
        None => PRESETS.iter().map(|preset| (preset.name.to_owned(), false)).collect(),
    };
    let line = |(name, spatial): &(String, bool)| {
        format!("{}{}", name.escape_debug(), if *spatial { " (3D)" } else { "" })
    };
    let listed: Vec<_> =
        names.iter().map(|(name, spatial)| json!({ "name": name, "3d": spatial })).collect();
    console.result(names.iter().map(line).collect::<Vec<_>>().join("\n"), &listed)
}

pub fn devices(console: &Console) -> Result<()> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let levels: Vec<_> = simd::levels().into_iter().map(|(name, _)| name).collect();
    let mut lines = vec![format!("cpu  {threads} threads; {}", levels.join(", "))];
    let mut listed = Vec::new();
    for adapter in adapters() {
        let floats = if adapter.has_f64() { "f32, f64" } else { "f32" };
        lines.push(format!("gpu  {adapter}; {floats}; {}", adapter.driver()));
        listed.push(json!({
            "name": adapter.name(),
            "api": adapter.api(),
            "driver": adapter.driver(),
            "software": adapter.is_software(),
            "f64": adapter.has_f64(),
        }));
    }
    if listed.is_empty() {
        console.note(NO_ADAPTER);
    }
    let json = json!({ "cpu": { "threads": threads, "simd": levels }, "adapters": listed });
    console.result(lines.join("\n"), &json)
}

pub fn verdict(console: &Console, verdict: &Verdict) -> Result<()> {
    let Verdict { cpu, gpu, pixels, disagreements, settled, settled_disagreements, .. } = verdict;
    let mut lines = vec![
        format!("compared {gpu} with {cpu}"),
        format!("{disagreements} of {pixels} pixels disagree"),
    ];
    if *settled > 0 {
        lines.push(format!(
            "settled {settled} by exact iteration, {settled_disagreements} of them disagreements"
        ));
    }
    for failure in verdict.failures.iter().take(FAILURES_SHOWN) {
        let mut line =
            format!("  at {},{}: cpu {}, gpu {}", failure.x, failure.y, failure.cpu, failure.gpu);
        if let (Some(exact), Some(margin)) = (&failure.exact, failure.margin) {
            line += &format!(", exact {exact} with a margin of {margin:.2e} pixels");
        }
        lines.push(line);
    }
    lines.push(match verdict.passed {
        true => "PASS".to_owned(),
        false => {
            format!("FAIL: {} sampled pixels break the accuracy contract", verdict.failures.len())
        }
    });
    console.result(lines.join("\n"), verdict)
}
