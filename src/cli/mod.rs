//! The command line: flags to a scene, messages, and exit codes.

mod bench;
mod console;
mod flags;
mod inverse;
mod reports;
mod settings;
mod slurm;
mod studies;

use crate::error::{Error, Result};
use crate::output::PendingFile;
use crate::render::{Task, Wants};
use crate::scene::{Kind, Scene};
use crate::{Backend, Renderer, measure};
use clap::ArgMatches;
use console::Console;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

const CHECK_FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const MAY_RETRY: u8 = 3;

/// Runs the `romanesco` program.
pub fn run() -> ExitCode {
    let matches =
        flags::command().get_matches_from(flags::join_negative_values(std::env::args_os()));
    let Some((name, matches)) = matches.subcommand() else { return ExitCode::from(BAD_INPUT) };
    // A figure of `draw` is a command of its own.
    let (name, matches) = matches.subcommand().unwrap_or((name, matches));
    let console = Console::new(matches.get_flag("quiet"), matches.get_flag("json"));
    #[cfg(unix)]
    clean_up_on_signals();
    let outcome = match name {
        "devices" => reports::devices(&console).map(|()| true),
        "ifs" if matches.get_flag("list") => {
            reports::systems(&console, settings::file(matches)).map(|()| true)
        }
        "verify" => verify(matches, &console),
        "bench" => bench::bench(matches, &console),
        "merge" => merge(matches, &console).map(|()| true),
        "orbit" => studies::orbit(matches, &console).map(|()| true),
        "find" => studies::find(matches, &console).map(|()| true),
        "dimension" => inverse::dimension(matches, &console).map(|()| true),
        "collage" => inverse::collage(matches, &console).map(|()| true),
        "compress" => inverse::compress(matches, &console).map(|()| true),
        "decompress" => inverse::decompress(matches, &console).map(|()| true),
        "submit" => slurm::submit(matches, &console).map(|()| true),
        _ => render(name, matches, &console).map(|()| true),
    };
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(CHECK_FAILED),
        Err(error) => {
            console.error(&error);
            ExitCode::from(if matches!(error, Error::Input(_)) { BAD_INPUT } else { MAY_RETRY })
        }
    }
}

/// If this cannot be set up, a signal only leaves a hidden temporary file behind.
#[cfg(unix)]
fn clean_up_on_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    // Caught, a limit on the size of files is an error like a full disk.
    let _ = signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default());
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    let _ = std::thread::Builder::new().spawn(move || {
        let signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]);
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            let _no_new_files = crate::output::abandon_pending_files();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}

/// The scene in a file, or else the default of a kind. For maps, a preset's name will do too.
fn scene_in(file: Option<&Path>, entry: Option<String>, kind: Option<Kind>) -> Result<Scene> {
    let preset = file.and_then(Path::to_str).filter(|name| {
        let looks_like_a_file = name.contains(['.', '/', '\\']) || Path::new(name).is_file();
        kind == Some(Kind::Ifs) && !looks_like_a_file
    });
    match (preset, file, entry) {
        (Some(_), _, Some(_)) | (_, None, Some(_)) => {
            Err(Error::input("--name needs a Fractint .ifs file"))
        }
        (Some(preset), ..) => Scene::ifs().with("preset", preset),
        (_, Some(path), Some(entry)) => Scene::open_entry(path, &entry),
        (_, Some(path), None) => Scene::open(path),
        _ => Ok(Scene::new(kind.unwrap_or(Kind::Mandelbrot))),
    }
}

/// The command's own scene or its file's, with the flags applied.
fn scene(command: &str, matches: &ArgMatches, console: &Console) -> Result<Scene> {
    let kind = Kind::all().find(|kind| kind.name() == command);
    let mut scene = scene_in(settings::file(matches), settings::text(matches, "name"), kind)?;
    if kind.is_some_and(|kind| kind != scene.kind()) {
        return Err(Error::input(format!(
            "this is a {} scene; use `romanesco render`",
            scene.kind().name()
        )));
    }
    settings::apply(matches, &mut scene, if command == "find" { &["seed", "depth"] } else { &[] })?;
    scene.checked_rect()?;
    console.warn(scene.warnings());
    Ok(scene)
}

fn renderer(backend: Backend, matches: &ArgMatches, console: &Console) -> Result<Renderer> {
    Renderer::new(settings::options(matches)?.backend(backend).on_progress(console.progress()))
}

fn render(command: &str, matches: &ArgMatches, console: &Console) -> Result<()> {
    let started = Instant::now();
    let scene = scene(command, matches, console)?;
    let film = (command == "zoom").then(|| settings::film(matches)).transpose()?;
    let (plan, shard) = (matches.get_one::<PathBuf>("save-plan"), settings::shard(matches)?);
    let mut outputs = settings::paths(matches, if plan.is_some() { "save-plan" } else { "output" });
    if outputs.len() > 1 && (film.is_some() || shard.is_some()) {
        return Err(Error::input("a zoom or a shard has one output"));
    }
    if let Some(path) = matches.get_one::<PathBuf>("save-scene") {
        if outputs.contains(path) {
            return Err(
                Error::input("the scene and an output cannot share a name").at(path.display())
            );
        }
        PendingFile::with_text(path, &scene.to_toml())?.commit()?;
        if outputs.is_empty() {
            return reports::saved(console, path);
        }
    }
    if outputs.is_empty() {
        outputs.push(default_output(if film.is_some() { "mp4" } else { "png" }, command, matches)?);
    }

    let backend = settings::backend(matches)?;
    let renderer = renderer(backend, matches, console)?;
    if backend == Backend::Auto {
        console.note(format!("rendering on {renderer}"));
    }
    let task = Task { scene: &scene, origin: settings::file(matches), film };
    let summary = match (shard, &task.film) {
        _ if plan.is_some() => renderer.save_plan(&task, &outputs[0]),
        (Some((shard, _)), Some(_)) => {
            renderer.write_shard(&task, shard, Wants::PICTURE, &outputs[0])
        }
        (Some((shard, wants)), None) => renderer.write_shard(&task, shard, wants, &outputs[0]),
        (None, Some(_)) => renderer.write_zoom(&task, &outputs[0]),
        (None, None) => renderer.write_still(&task, &outputs),
    }?;
    let is_new = |warning: &&String| !scene.warnings().contains(warning);
    console.warn(summary.scene().warnings().iter().filter(is_new));
    reports::rendered(console, &renderer, &summary, &outputs, started.elapsed())
}

/// A name in the current folder. The user did not choose it, so it never replaces a file.
fn default_output(extension: &str, command: &str, matches: &ArgMatches) -> Result<PathBuf> {
    let mut name =
        settings::file(matches).and_then(Path::file_stem).unwrap_or(command.as_ref()).to_owned();
    name.push(format!(".{extension}"));
    let path = PathBuf::from(name);
    if path.exists() {
        return Err(Error::input("this exists already; name the output with -o").at(path.display()));
    }
    Ok(path)
}

fn merge(matches: &ArgMatches, console: &Console) -> Result<()> {
    let (started, outputs) = (Instant::now(), settings::paths(matches, "output"));
    let renderer = renderer(Backend::Cpu, matches, console)?;
    let summary = renderer.merge(&settings::paths(matches, "parts"), &outputs)?;
    console.warn(summary.scene().warnings());
    reports::rendered(console, &renderer, &summary, &outputs, started.elapsed())
}

fn verify(matches: &ArgMatches, console: &Console) -> Result<bool> {
    let scene = scene("verify", matches, console)?;
    let settle = settings::count(matches, "settle", 1_000_000)?;
    let difference = matches.get_one::<PathBuf>("output").map(PathBuf::as_path);
    let verdict =
        measure::verify(&renderer(Backend::Gpu, matches, console)?, &scene, settle, difference)?;
    reports::verdict(console, &verdict)?;
    Ok(verdict.passed)
}
