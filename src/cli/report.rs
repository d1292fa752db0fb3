//! What a command says about the files that it wrote.

use super::console::Console;
use super::settings::BACKENDS;
use crate::error::Result;
use crate::family::Scene;
use crate::render::{RenderStats, Summary};
use serde_json::json;
use std::path::PathBuf;
use std::time::Duration;

pub fn saved(console: &Console, paths: &[PathBuf]) -> Result<()> {
    let names: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
    console.summary(format!("wrote {}", names.join(", ")), &json!({ "outputs": names }))
}

/// The warnings that a render added to those of its scene, which have been shown already.
pub fn new_warnings(console: &Console, scene: &Scene, summary: &Summary) {
    console.warn(
        summary.scene().warnings().iter().filter(|warning| !scene.warnings().contains(warning)),
    );
}

pub fn rendered(
    console: &Console,
    stats: Option<RenderStats>,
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
    let mut json = json!({
        "fractal": summary.scene().fractal(),
        "outputs": outputs,
        "width": rect.width,
        "height": rect.height,
        "iterations": summary.iterations(),
        "points": summary.points(),
        "height_range": summary.height_range(),
        "frames": summary.frames,
        "repainted": summary.repainted,
        "reused_pixels": summary.reused_pixels,
        "backend": BACKENDS.iter().find(|(_, backend)| *backend == summary.backend()).map(|(name, _)| name),
        "device": summary.device(),
        "fallback_reason": summary.fallback_reason(),
        "seconds": seconds,
    });
    if let Some(stats) = stats {
        json["stats"] = json!(stats);
    }
    console.summary(text, &json)
}
