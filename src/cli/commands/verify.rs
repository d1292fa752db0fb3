//! `verify`.

use crate::analysis::{Verdict, VerifyOptions};
use crate::cli::console::Console;
use crate::cli::flags::{self, flag, subcommand};
use crate::cli::idle_flags::IdleFlags;
use crate::cli::outputs::has_extension;
use crate::cli::{scene_flags, settings};
use crate::error::{Error, Result};
use crate::families::kinds;
use crate::key_help::PAINT_KEYS;
use crate::raster::Content;
use crate::render::{Backend, Renderer};
use clap::{ArgMatches, Command};
use std::path::PathBuf;

const FAILURES_SHOWN: usize = 10;

pub fn command() -> Command {
    subcommand(
        "verify",
        "Check the GPU and the CPU against each other and against exact arithmetic",
        "place.kfr --size 480x270 -o difference.png",
    )
    .args([flags::optional_scene_file(), flags::entry_flag()])
    .arg(
        flags::output_flag()
            .help("Write an image of the pixels on which they disagree")
            .visible_alias("diff"),
    )
    .arg(flag(
        "settle",
        "N",
        "Pixels to settle by exact iteration [default: as many as take a few seconds]",
    ))
    .args(flags::device_flags())
    .defer(scene_flags::with_every_kind)
}

pub fn run(matches: &ArgMatches, console: &Console) -> Result<bool> {
    let scene = scene_flags::scene(&kinds(), matches, console)?;
    let settle = settings::count(matches, "settle", VerifyOptions::MAX_SETTLED)?;
    let difference = settings::only_output(matches)?;
    let options = settings::options(matches)?.backend(Backend::Gpu).on_progress(console.progress());
    let renderer = Renderer::new(options)?;
    if renderer.devices.len() > 1 {
        return Err(Error::input("--adapter: verify checks one adapter at a time"));
    }
    let idle = IdleFlags::new(matches, console);
    let is_jpeg = |path: &PathBuf| has_extension(path, "jpg") || has_extension(path, "jpeg");
    idle.warn(&["bit-depth"], "on what is compared");
    idle.check_storage(true, difference.as_ref().is_some_and(is_jpeg));
    if matches!(scene.content(), Content::EscapeTimes { .. } | Content::Heights(_)) {
        idle.warn(PAINT_KEYS, "as only the raw values of this fractal are compared");
    }
    let verdict = renderer.verify(&scene, &VerifyOptions { settle, difference })?;
    if verdict.settled == 0 {
        idle.warn(&["settle"], "as this scene has no escape times to iterate exactly");
    }
    report(console, &verdict).map(|()| verdict.passed)
}

fn report(console: &Console, verdict: &Verdict) -> Result<()> {
    let Verdict { cpu, gpu, pixels, disagreements, settled, settled_disagreements, .. } = verdict;
    let mut lines = vec![
        format!("compared {gpu} with {cpu}"),
        format!("{disagreements} of {pixels} pixels disagree"),
    ];
    if *settled > 0 {
        lines.push(format!(
            "settled {settled} by exact iteration, including {settled_disagreements} of those: {} outside the accuracy bound",
            verdict.failures.len()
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
