//! `merge`.

use crate::cli::console::Console;
use crate::cli::flags::{self, subcommand};
use crate::cli::{report, settings};
use crate::error::Result;
use clap::{ArgMatches, Command};
use std::time::Instant;

pub fn command() -> Command {
    subcommand("merge", "Join the parts that --shard wrote", "0.part 1.part -o poster.png")
        .arg(flags::file_argument("PART", "One part for each shard, in any order").num_args(1..))
        .arg(
            flags::output_flag()
                .help("The picture, values or film to write; may be repeated")
                .required(true),
        )
        .args([flags::threads_flag(), flags::memory_flag(), flags::checkpoint_flag()])
}

pub fn run(matches: &ArgMatches, console: &Console) -> Result<()> {
    let (started, outputs) = (Instant::now(), settings::paths(matches, "output"));
    let renderer = settings::cpu_renderer(matches, console)?;
    let summary = renderer.merge(settings::paths(matches, "file"), &outputs)?;
    console.warn(summary.scene().warnings());
    report::rendered(console, None, &summary, &outputs, started.elapsed())
}
