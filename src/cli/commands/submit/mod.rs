//! `submit`: a plan, a Slurm job array of shards, and a merge that waits for them.

mod jobs;

use crate::cli::console::Console;
use crate::cli::flags::{self, flag, subcommand, switch};
use crate::cli::idle_flags::IdleFlags;
use crate::cli::settings::{self, FILM_FLAGS};
use crate::cli::{cache_flags, report, scene_flags};
use crate::error::{Error, Result};
use crate::families::kinds;
use crate::family::Wants;
use crate::io::output::{FilmFormat, FilmWriter};
use crate::render::{Shard, Task};
use crate::video::FrameMaker;
use clap::{Arg, ArgMatches};
use jobs::{SBATCH_OPTIONS, Submission};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub fn command() -> clap::Command {
    subcommand(
        "submit",
        "Render a file, or with --seconds a zoom, as a Slurm job array and a merge",
        "place.kfr --size 65536 --shards 100 --gres gpu:1 -o poster.tif -- --mail-type=END",
    )
    .args([
        flags::scene_file(),
        flags::entry_flag(),
        flags::output_flag()
            .help("The picture, values or film to write; may be repeated")
            .required(true),
    ])
    .arg(flag("shards", "N", "The tasks in the array").required(true))
    .arg(switch("dry-run", "Print a script that does the same, and do nothing"))
    .args([flags::backend_flag(), flags::memory_flag(), flags::checkpoint_flag()])
    .args(flags::device_flags())
    .args(flags::film_flags())
    .args(cache_flags::all())
    .args(SBATCH_OPTIONS.map(|name| flag(name, "VALUE", "As for sbatch").help_heading("Slurm")))
    .arg(
        Arg::new("sbatch")
            .value_name("SBATCH OPTION")
            .num_args(1..)
            .last(true)
            .help("More options for sbatch"),
    )
    .defer(scene_flags::with_every_kind)
}

/// Returns the job's number.
fn sbatch(options: &[String], script: &str) -> Result<String> {
    let failed = |error| Error::io("sbatch".as_ref(), error);
    let mut command = Command::new("sbatch");
    command.args(options).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(failed)?;
    // If sbatch refuses its options it reads nothing, and its message says why.
    let _ = child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
    let output = child.wait_with_output().map_err(failed)?;
    let printed = String::from_utf8_lossy(&output.stdout);
    let number = printed.lines().last().and_then(|line| line.split(';').next());
    let number = number.filter(|number| output.status.success() && number.parse::<u64>().is_ok());
    let message = || String::from_utf8_lossy(&output.stderr).trim().to_owned();
    number.map(str::to_owned).ok_or_else(|| {
        failed(std::io::Error::other(format!("no job was submitted: {}", message())))
    })
}

pub fn run(matches: &ArgMatches, console: &Console) -> Result<()> {
    let scene = scene_flags::scene(&kinds(), matches, console)?;
    let is_zoom = FILM_FLAGS.iter().any(|name| settings::text(matches, name).is_some());
    let film = is_zoom.then(|| settings::film(matches)).transpose()?;
    let task = Task { scene: &scene, origin: settings::file(matches), film };
    let shards = settings::count(matches, "shards", Shard::MAX_COUNT as usize)?.unwrap_or(1);

    // The plan is the same for every backend, and this machine need not have the nodes' adapter.
    let cache = cache_flags::cache_for(&scene, matches, console)?;
    let renderer = settings::cpu_renderer(matches, console)?.with_orbit_cache(cache);
    let outputs = settings::paths(matches, "output");
    let wants = match (is_zoom, outputs.as_slice()) {
        (true, [output]) => {
            FrameMaker::new(&task, renderer.context())?;
            FilmFormat::choose(output, scene.frame.size).map(|_| Wants::PICTURE)?
        }
        (true, _) => return Err(Error::input("a zoom has one output")),
        (false, _) => {
            Wants::of(renderer.formats(&scene, &outputs)?.into_iter().map(|(format, _)| format))
        }
    };
    let idle = IdleFlags::new(matches, console);
    idle.check_adapter();
    if is_zoom {
        idle.check_motion(&scene);
        idle.check_film(&scene, &outputs[0]);
    } else {
        idle.check_still(&scene, &outputs);
    }
    let submission = Submission::new(matches, &task, shards, wants)?;
    if matches.get_flag("dry-run") {
        let script = submission.dry_run(&task);
        return console.result(script.trim_end(), &serde_json::json!({ "script": script }));
    }

    if Command::new("sbatch").arg("--version").output().is_err() {
        return Err(Error::input(
            "sbatch is not on the path; run this on a Slurm cluster, or add --dry-run",
        ));
    }
    if is_zoom {
        FilmWriter::claim(&outputs[0], &FilmFormat::choose(&outputs[0], scene.frame.size)?)?;
    } else {
        renderer.check_outputs(&scene, &outputs)?;
    }
    let folder = Path::new(&submission.folder);
    std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, error))?;
    report::new_warnings(console, &scene, &renderer.save_plan(&task, folder.join("plan"))?);

    let Submission { array, merge, .. } = &submission;
    let array = sbatch(&array.options, &array.script)?;
    let merge = sbatch(&submission.merge_options(&array), &merge.script).inspect_err(|_| {
        let _ = Command::new("scancel").arg(&array).output();
    })?;
    console.summary(
        format!("submitted array {array} of {shards} shards and merge {merge}; the logs are in {}", folder.display()),
        &serde_json::json!({ "array_job": array, "merge_job": merge, "shards": shards, "folder": submission.folder }),
    )
}
