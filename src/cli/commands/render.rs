//! The commands that render a scene: one for each fractal, `render` for a file, and `zoom`.

use super::export;
use crate::cli::console::Console;
use crate::cli::flags::{self, flag, path_flag, subcommand, switch};
use crate::cli::idle_flags::IdleFlags;
use crate::cli::outputs::{Outputs, default_output, has_extension};
use crate::cli::{cache_flags, report, scene_flags, settings};
use crate::error::{Error, Result};
use crate::families::escape::{EscapeParams, JULIA, MANDELBROT};
use crate::families::flame::{self, FLAME};
use crate::families::ifs::import::fractint;
use crate::families::ifs::{IFS, Preset};
use crate::families::kinds;
use crate::families::terrain::TERRAIN;
use crate::family::{Kind, Scene};
use crate::io::read_text;
use crate::render::Task;
use crate::scene::no_entries;
use clap::{Arg, ArgMatches, Command};
use serde_json::json;
use std::path::Path;
use std::time::Instant;

const ABOUT_FIGURE_OUTPUT: &str = "Where to write; may be repeated. Pictures: .png, .jpg, .tif, .dzi. Lines: .svg, .csv. \
    Coverage: .npy. The scene: .toml";

const ABOUT_FILM_OUTPUT: &str =
    "A video (.mp4, .mov, .mkv, .webm), a .gif, or PNG frames such as frames/%05d.png";

pub fn commands() -> Vec<Command> {
    let fractal = |kind: &'static Kind| {
        let words =
            kind.parent.map_or(kind.name.into(), |parent| format!("{parent} {}", kind.name));
        subcommand(&words, kind.about, kind.example).defer(with_flags_of_its_kind)
    };
    let (figures, fractals): (Vec<_>, Vec<_>) =
        kinds().into_iter().partition(|kind| kind.parent == Some("draw"));
    let draw = subcommand(
        "draw",
        "Draw a curve, or something that grows, as PNG, SVG or CSV",
        "tree --count 12 -o grove.png",
    )
    .subcommand_required(true)
    .arg_required_else_help(true)
    .disable_help_subcommand(true)
    .subcommand_value_name("KIND")
    .subcommands(figures.into_iter().map(fractal));
    let render = subcommand(
        "render",
        "Render a file; flags override what it says",
        "place.kfr --size 3840x2160 -o place.png",
    )
    .args([flags::scene_file(), flags::entry_flag()])
    .defer(|render| {
        scene_flags::with_every_kind(render)
            .args(render_flags())
            .args(export::flags())
            .args(cache_flags::all())
    });
    let zoom = subcommand(
        "zoom",
        "Film a zoom, a flight over a landscape, or an IFS or flame that turns or morphs",
        "--re -0.743643887 --im 0.131825904 --zoom 1e7 --seconds 30 -o zoom.mp4",
    )
    .visible_alias("fly")
    .args([flags::optional_scene_file(), flags::entry_flag()])
    .args(flags::film_flags())
    .defer(|zoom| {
        scene_flags::with_kinds(zoom, &filmed_kinds())
            .args(render_flags().into_iter().filter(|flag| flag.get_id() != "keep"))
            .mut_arg("output", |output| output.help(ABOUT_FILM_OUTPUT))
            .args(cache_flags::all())
    });
    [render].into_iter().chain(fractals.into_iter().map(fractal)).chain([draw, zoom]).collect()
}

fn filmed_kinds() -> Vec<&'static Kind> {
    vec![&MANDELBROT, &JULIA, &IFS, &FLAME, &TERRAIN]
}

fn kind_of_command(name: &str) -> Option<&'static Kind> {
    kinds().into_iter().find(|kind| kind.name == name)
}

fn with_flags_of_its_kind(command: Command) -> Command {
    let Some(kind) = kind_of_command(command.get_name()) else { return command };
    let command = match kind.name {
        "ifs" => command.args(ifs_flags()),
        "flame" => command.args(flame_flags()),
        _ => command,
    };
    let command = command.args(scene_flags::of_kind(kind)).args(render_flags());
    match kind.parent {
        Some(_) => command.mut_arg("output", |output| output.help(ABOUT_FIGURE_OUTPUT)),
        None if cache_flags::has_orbits(kind) => command.args(cache_flags::all()),
        None if kind.name == TERRAIN.name => command.args(export::flags()),
        None => command,
    }
}

fn ifs_flags() -> [Arg; 3] {
    let help = "A preset, a scene, or a Fractint .ifs file [default: a fern]";
    [
        flags::file_argument("PRESET|FILE", help).required(false),
        flags::entry_flag(),
        switch("list", "List the presets, or the entries of the file"),
    ]
}

fn flame_flags() -> [Arg; 3] {
    [
        flags::file_argument(
            "FILE",
            "A .flame or .flam3 file, or a scene [default: one that --seed invents]",
        )
        .required(false),
        flags::entry_flag(),
        switch("list", "List the flames in the file").requires("file"),
    ]
}

fn render_flags() -> Vec<Arg> {
    let plan = "Write the scene with its reference orbit, for shards to share, and render nothing";
    let keep = "What a part holds; one of the two makes it smaller [default: both]";
    let for_shards = [
        path_flag("save-plan", plan).conflicts_with_all(["output", "shard"]),
        flag("shard", "I/N", "Render share I of N, from 0, into a part for `romanesco merge`")
            .requires("output"),
        flag("keep", "both|picture|values", keep).requires("shard"),
    ];
    [
        flags::output_flag(),
        flags::save_scene_flag(),
        flags::backend_flag(),
        flags::memory_flag(),
        flags::checkpoint_flag(),
    ]
    .into_iter()
    .chain(flags::device_flags())
    .chain(for_shards.map(|flag| flag.help_heading("Shards")))
    .collect()
}

pub fn run(command: &str, matches: &ArgMatches, console: &Console) -> Result<()> {
    let (started, idle) = (Instant::now(), IdleFlags::new(matches, console));
    if ["ifs", "flame"].contains(&command) && matches.get_flag("list") {
        idle.warn_of_all_but(&["list"], "with --list");
        return match settings::file(matches) {
            Some(path) if command == "flame" => list_flames(console, path),
            file => list_systems(console, file),
        };
    }
    let scene = match kind_of_command(command) {
        Some(kind) => scene_flags::scene(&[kind], matches, console),
        None if command == "zoom" => scene_flags::scene(&filmed_kinds(), matches, console),
        None => scene_flags::scene(&kinds(), matches, console),
    }?;
    let film = (command == "zoom").then(|| settings::film(matches)).transpose()?;
    let is_unrolled =
        scene.params::<EscapeParams>().is_some_and(|params| params.is_exponential_map);
    if let Some(film) = film.as_ref().filter(|_| is_unrolled) {
        return write_exponential_maps((&scene, &film.from), matches, console, started);
    } else if film.is_none() {
        idle.warn(&["waypoint", "motion-blur"], "on a still; `romanesco zoom` makes a film");
    }
    idle.check_motion(&scene);
    if export::is_asked(matches) {
        return export::run(&scene, matches, console, started);
    }
    let (plan, shard) = (settings::paths(matches, "save-plan"), settings::shard(matches)?);
    let mut named = Outputs::claim_for(&scene, matches)?;
    let mut outputs = [&plan[..], &named.others].concat();
    if outputs.len() > 1 && (film.is_some() || shard.is_some()) {
        return Err(Error::input("a zoom or a shard has one output"));
    }
    if outputs.is_empty() && !named.scenes.is_empty() {
        idle.check_without_render();
        idle.warn(&["precision"], "as nothing is rendered");
        named.save_scene(&scene)?;
        return report::saved(console, &named.scenes);
    } else if outputs.is_empty() {
        outputs.push(default_output(if film.is_some() { "mp4" } else { "png" }, command, matches)?);
    }
    if shard.is_none() && plan.is_empty() {
        match (&film, outputs.iter().find(|path| is_video(path))) {
            (None, Some(path)) => {
                let cause = "that extension is for a film, which `romanesco zoom` makes from the same flags";
                return Err(Error::input(cause).at(path.display()));
            }
            _ if !named.scenes.is_empty() => {}
            (Some(_), _) => idle.check_film(&scene, &outputs[0]),
            (None, _) => idle.check_still(&scene, &outputs),
        }
    }

    let task = Task { scene: &scene, origin: settings::file(matches), film };
    let cache = cache_flags::cache_for(&scene, matches, console)?;
    let renderer = settings::chosen_renderer(Some(&task.hardest_scene()?), matches, console)?
        .with_orbit_cache(cache);
    let timing = console.is_json().then(|| renderer.start_timing());
    let summary = match (shard, &task.film) {
        _ if !plan.is_empty() => renderer.save_plan(&task, &outputs[0]),
        (Some((shard, keep)), _) => renderer.write_shard(&task, shard, keep, &outputs[0]),
        (None, Some(_)) => renderer.write_film_of(&task, &outputs[0]),
        (None, None) => renderer.write_still(&task, &outputs),
    }?;
    named.save_scene(&scene)?;
    report::new_warnings(console, &scene, &summary);
    let stats = timing.and_then(|started| renderer.take_stats(started));
    report::rendered(console, stats, &summary, &outputs, started.elapsed())
}

fn write_exponential_maps(
    (scene, from): (&Scene, &str),
    matches: &ArgMatches,
    console: &Console,
    started: Instant,
) -> Result<()> {
    let mut named = Outputs::claim(matches)?;
    let is_divided =
        settings::shard(matches)?.is_some() || !settings::paths(matches, "save-plan").is_empty();
    let ([path], false) = (&named.others.clone()[..], is_divided) else {
        return Err(Error::input(
            "exponential maps need one output, such as -o maps/%05d.exr, and no shards",
        ));
    };
    IdleFlags::new(matches, console).warn(&["seconds", "fps", "waypoint"], "on exponential maps");
    let cache = cache_flags::cache_for(scene, matches, console)?;
    let renderer =
        settings::chosen_renderer(Some(scene), matches, console)?.with_orbit_cache(cache);
    let summary = renderer.write_exponential_maps(scene, from, path)?;
    named.save_scene(scene)?;
    report::new_warnings(console, scene, &summary);
    report::rendered(console, None, &summary, std::slice::from_ref(path), started.elapsed())
}

fn is_video(path: &Path) -> bool {
    ["mp4", "mov", "mkv", "webm", "gif"].iter().any(|extension| has_extension(path, extension))
}

fn list_flames(console: &Console, path: &Path) -> Result<()> {
    let read = |text: String| match flame::import::recognises(&text) {
        true => flame::import::names(&text),
        false => Err(Error::input("it is not a .flame or .flam3 file")),
    };
    let names = read_text(path).and_then(read).map_err(|error| error.at(path.display()))?;
    let numbered = || (1..).zip(&names);
    let lines = Vec::from_iter(
        numbered().map(|(number, name)| format!("{number}  {}", name.escape_debug())),
    );
    let listed =
        Vec::from_iter(numbered().map(|(number, name)| json!({ "number": number, "name": name })));
    console.result(lines.join("\n"), &listed)
}

/// The entries of a Fractint file, or else the presets.
fn list_systems(console: &Console, file: Option<&Path>) -> Result<()> {
    let names = match file {
        Some(path) => entry_names(path)?,
        None => Preset::names().map(|name| (name.to_owned(), false)).collect(),
    };
    let line = |(name, spatial): &(String, bool)| {
        format!("{}{}", name.escape_debug(), if *spatial { " (3D)" } else { "" })
    };
    let listed: Vec<_> =
        names.iter().map(|(name, spatial)| json!({ "name": name, "3d": spatial })).collect();
    console.result(names.iter().map(line).collect::<Vec<_>>().join("\n"), &listed)
}

/// The names in a Fractint file, each with whether its maps are 3D.
fn entry_names(path: &Path) -> Result<Vec<(String, bool)>> {
    let text = read_text(path).map_err(|error| error.at(path.display()))?;
    if !fractint::recognises(&text) {
        return Err(no_entries().at(path.display()));
    }
    Ok(fractint::entries(&text)
        .iter()
        .map(|entry| (entry.name.to_owned(), entry.spatial))
        .collect())
}
