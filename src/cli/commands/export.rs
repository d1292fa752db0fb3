//! `--tiles` and `--engine`, which write one terrain as many files.

use crate::choice::Choice;
use crate::cli::console::Console;
use crate::cli::flags::{OUTPUT, flag};
use crate::cli::idle_flags::IdleFlags;
use crate::cli::outputs::Outputs;
use crate::cli::{report, settings};
use crate::error::{Error, Result};
use crate::families::terrain::{Engine, EngineFiles};
use crate::family::{Scene, Tiles};
use crate::io::output::PendingFile;
use crate::io::values;
use crate::render::Summary;
use clap::{Arg, ArgMatches};
use std::path::{Path, PathBuf};
use std::time::Instant;

const NOTE: &str = "import.txt";

pub fn flags() -> [Arg; 2] {
    [
        flag("tiles", "COLUMNSxROWS", "Cut terrain into files that share their edges, named as NAME_x0_y0"),
        flag("engine", "unreal|unity|godot", "Write terrain's heights and weights for an engine, with a note on importing them, into the folder -o"),
    ]
    .map(|flag| flag.help_heading(OUTPUT).conflicts_with_all(["shard", "save-plan"]))
}

fn text<'a>(matches: &'a ArgMatches, name: &str) -> Option<&'a str> {
    matches.try_get_one::<String>(name).ok().flatten().map(String::as_str)
}

pub fn is_asked(matches: &ArgMatches) -> bool {
    text(matches, "tiles").or(text(matches, "engine")).is_some()
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("{suffix}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}

pub fn run(scene: &Scene, matches: &ArgMatches, console: &Console, started: Instant) -> Result<()> {
    let size = text(matches, "tiles")
        .map(|own| values::size(own).map_err(|error| error.at("--tiles")))
        .transpose()?;
    let tiles = size.map(|size| Tiles::new(size.width, size.height)).transpose()?;
    let engine = text(matches, "engine")
        .map(|own| values::choice(own, Engine::NAMES).map_err(|error| error.at("--engine")))
        .transpose()?;
    let (mut named, idle) = (Outputs::claim(matches)?, IdleFlags::new(matches, console));
    let write = |files: &[(Scene, Vec<PathBuf>)]| {
        settings::chosen_renderer(Some(scene), matches, console)?
            .write_each(files.iter().map(|(scene, paths)| (scene, paths.clone())))
    };
    let (summaries, outputs): (Vec<Summary>, Vec<PathBuf>) = match (engine, &named.others[..]) {
        (Some(engine), [folder]) if folder.extension().is_none() || folder.is_dir() => {
            let export = EngineFiles::new(engine, scene, tiles)?;
            let (width, height) = export.files()[0].0.size();
            if scene.size() != (width, height) && scene.frame.size != scene.params.default_size() {
                console.warn([&format!(
                    "the size is {width}x{height}, the nearest that {engine} takes"
                )]);
            }
            idle.warn(
                &["paint", "bit-depth", "quality", "exr-channels", "contours", "light-angle"],
                "with --engine, which chooses the files",
            );
            if engine != Engine::Godot {
                idle.warn(&["max-error", "palette"], "as no output is a mesh");
            }
            std::fs::create_dir_all(folder)
                .map_err(|error| Error::input(error.to_string()).at(folder.display()))?;
            let note = PendingFile::create(&folder.join(NOTE))?;
            let files = Vec::from_iter(
                export.files().iter().map(|(scene, name)| (scene.clone(), vec![folder.join(name)])),
            );
            let summaries = write(&files)?;
            note.holding(export.note(summaries[0].height_range().unwrap_or_default()).as_bytes())?
                .commit()?;
            (
                summaries,
                files.into_iter().flat_map(|(_, paths)| paths).chain([folder.join(NOTE)]).collect(),
            )
        }
        (Some(_), _) => {
            return Err(Error::input(
                "--engine writes several files; name one folder for them with -o",
            ));
        }
        (None, []) => {
            return Err(Error::input(
                "--tiles needs an output to name the tiles after, such as -o heights.r16",
            ));
        }
        (None, paths) => {
            let tile = |(column, row, tile)| {
                (
                    tile,
                    paths
                        .iter()
                        .map(|path| with_suffix(path, &Tiles::suffix(column, row)))
                        .collect(),
                )
            };
            let files =
                Vec::from_iter(tiles.unwrap_or(Tiles::ONE).of(scene)?.into_iter().map(tile));
            idle.check_still(&files[0].0, paths);
            (write(&files)?, files.into_iter().flat_map(|(_, paths)| paths).collect())
        }
    };
    named.save_scene(scene)?;
    report::new_warnings(console, scene, &summaries[0]);
    report::rendered(console, None, &summaries[0], &outputs, started.elapsed())
}
