//! The commands and their flags. Those that set a scene are made from its table of keys.

use crate::error::Result;
use crate::scene::values::{choice, whole};
use crate::scene::{KeyInfo, Kind, Scene, check_rivals};
use crate::{Backend, Options, Precision};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub const BACKENDS: &[(&str, Backend)] =
    &[("auto", Backend::Auto), ("gpu", Backend::Gpu), ("cpu", Backend::Cpu)];
const PRECISIONS: &[(&str, Precision)] = &[("f32", Precision::F32), ("f64", Precision::F64)];

const ABOUT_FILE: &str = "A scene (.toml), a PNG or EXR that Romanesco wrote, or a location of \
    Kalles Fraktaler (.kfr), Fraktaler 3 (.f3.toml) or rust-fractal (.toml), or a Fractint .ifs";

pub fn command() -> Command {
    let file = || {
        Arg::new("file")
            .value_name("FILE")
            .required(true)
            .value_parser(value_parser!(PathBuf))
            .help(ABOUT_FILE)
    };
    let fractals = Kind::ALL.map(|kind| {
        let (about, example) = match kind {
            Kind::Mandelbrot => (
                "Render the Mandelbrot set at any depth",
                "--re -0.74364388703715870 --im 0.13182590420531197 --zoom 1e12 -o spiral.png",
            ),
            Kind::Ifs => ("Render an iterated function system", "fern --points 1e8 -o fern.png"),
            Kind::Terrain => {
                ("Make a height field", "--hurst 0.8 --seed 7 --island -o map.png -o heights.r16")
            }
            Kind::Julia => {
                ("Render a Julia set at any depth", "--c -0.4,0.6 --samples 9 -o julia.png")
            }
        };
        let command = subcommand(kind.name(), about, example);
        let command = if kind == Kind::Ifs { command.args(ifs_flags()) } else { command };
        command.args(render_flags()).args(kind.keys().iter().map(scene_flag))
    });
    let render = subcommand(
        "render",
        "Render a file; flags override what it says",
        "place.kfr --size 3840x2160 -o place.png",
    );
    let verify = subcommand(
        "verify",
        "Check the GPU and the CPU against each other and against exact arithmetic",
        "place.kfr --size 480x270 -o difference.png",
    )
    .arg(
        path_flag("output", "Write an image of the pixels on which they disagree")
            .short('o')
            .visible_alias("diff"),
    )
    .arg(flag(
        "settle",
        "N",
        "Pixels to settle by exact iteration [default: as many as take a few seconds]",
    ))
    .args(device_flags());
    Command::new("romanesco")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args_override_self(true)
        .arg(switch("json", "Print the result as JSON"))
        .arg(switch("quiet", "Print no progress, warnings or summary").short('q'))
        .subcommand(
            render
                .args([file(), entry_flag()])
                .args(render_flags())
                .args(all_keys().iter().map(scene_flag)),
        )
        .subcommands(fractals)
        .subcommand(verify.args([file(), entry_flag()]).args(all_keys().iter().map(scene_flag)))
        .subcommand(subcommand(
            "devices",
            "List the adapters and the CPU's vector instructions",
            "--json",
        ))
}

fn subcommand(name: &'static str, about: &'static str, example: &str) -> Command {
    Command::new(name).about(about).after_help(format!("Example:\n  romanesco {name} {example}"))
}

fn flag(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help)
}

fn path_flag(name: &'static str, help: &'static str) -> Arg {
    flag(name, "FILE", help).value_parser(value_parser!(PathBuf))
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::SetTrue).global(true)
}

fn entry_flag() -> Arg {
    flag("name", "ENTRY", "The entry of a Fractint .ifs file [default: the first]")
}

fn ifs_flags() -> [Arg; 3] {
    let help = "A preset, a scene, or a Fractint .ifs file [default: fern]";
    [
        Arg::new("file").value_name("PRESET|FILE").value_parser(value_parser!(PathBuf)).help(help),
        entry_flag(),
        switch("list", "List the presets, or the entries of the file").global(false),
    ]
}

fn device_flags() -> [Arg; 3] {
    [
        flag(
            "adapter",
            "NAME",
            "Use the adapter whose name contains this; see `romanesco devices`",
        ),
        flag(
            "precision",
            "f32|f64",
            "Escape counts are exact within 1/100 or 1/10,000 of a pixel [default: f32 on a GPU, f64 on the CPU]",
        ),
        flag("threads", "N", "CPU threads [default: one a core]"),
    ]
}

fn render_flags() -> Vec<Arg> {
    let output = "Where to write; may be repeated. Pictures: .png, .jpg. Values: .npy, .exr. \
        Terrain also: .tif, .r16, .r32, .glb, .obj, .stl";
    let own = [
        path_flag("output", output).short('o').action(ArgAction::Append),
        path_flag("save-scene", "Write the scene as TOML; without -o, render nothing"),
        flag(
            "backend",
            "auto|gpu|cpu",
            "auto takes a hardware GPU, or else the CPU; gpu accepts a software driver [default: auto]",
        ),
    ];
    own.into_iter().chain(device_flags()).collect()
}

fn scene_flag(key: &KeyInfo) -> Arg {
    let arg = flag(key.name, key.value, key.help).help_heading("Scene");
    let arg = if key.name.contains("colour") {
        arg.alias(key.name.replace("colour", "color"))
    } else {
        arg
    };
    match key.value {
        "" => arg
            .value_name("BOOL")
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true"),
        list if list.ends_with("...") => {
            arg.value_name(list.trim_end_matches("...")).action(ArgAction::Append)
        }
        _ => arg,
    }
}

/// The keys of every fractal, each once.
fn all_keys() -> Vec<KeyInfo> {
    let mut keys: Vec<KeyInfo> = Vec::new();
    for key in Kind::ALL.into_iter().flat_map(Kind::keys) {
        if !keys.iter().any(|known| known.name == key.name) {
            keys.push(key);
        }
    }
    keys
}

/// Rewrites `--c -0.4,0.6` as `--c=-0.4,0.6`. Clap alone takes only plain negative numbers, or
/// else takes the next flag for a value that was forgotten.
pub fn join_negative_values(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_negative =
            matches!(argument.as_encoded_bytes(), [b'-', b'0'..=b'9' | b'.' | b'i', ..]);
        let wants_value =
            |flag: &str| flag.len() > 2 && flag.starts_with("--") && !flag.contains('=');
        match joined.last_mut() {
            Some(flag) if is_negative && flag.to_str().is_some_and(wants_value) => {
                flag.push("=");
                flag.push(argument);
            }
            _ => joined.push(argument),
        }
    }
    joined
}

/// A repeated flag's values are joined with semicolons.
pub fn text(matches: &ArgMatches, name: &str) -> Option<String> {
    let values = matches.try_get_many::<String>(name).ok().flatten()?;
    Some(values.map(String::as_str).collect::<Vec<_>>().join(";"))
}

fn read<T>(
    matches: &ArgMatches,
    name: &str,
    read: impl FnOnce(&str) -> Result<T>,
) -> Result<Option<T>> {
    text(matches, name)
        .as_deref()
        .map(read)
        .transpose()
        .map_err(|error| error.at(format!("--{name}")))
}

pub fn file(matches: &ArgMatches) -> Option<&Path> {
    matches.try_get_one::<PathBuf>("file").ok().flatten().map(PathBuf::as_path)
}

pub fn count(matches: &ArgMatches, name: &str, most: usize) -> Result<Option<usize>> {
    read(matches, name, |text| whole(text, 1..=most))
}

pub fn apply(matches: &ArgMatches, scene: &mut Scene) -> Result<()> {
    check_rivals(|key| text(matches, key).is_some())?;
    let own = scene.kind().keys();
    let foreign = all_keys().into_iter().filter(|key| !own.iter().any(|own| own.name == key.name));
    for key in foreign.chain(own.iter().copied()) {
        read(matches, key.name, |text| scene.set(key.name, text, Path::new("")))?;
    }
    Ok(())
}

pub fn backend(matches: &ArgMatches) -> Result<Backend> {
    Ok(read(matches, "backend", |text| choice(text, BACKENDS))?.unwrap_or_default())
}

pub fn options(matches: &ArgMatches) -> Result<Options> {
    let mut options = Options::new();
    if let Some(name) = text(matches, "adapter") {
        options = options.adapter(name);
    }
    if let Some(precision) = read(matches, "precision", |text| choice(text, PRECISIONS))? {
        options = options.precision(precision);
    }
    if let Some(threads) = count(matches, "threads", Options::MAX_THREADS)? {
        options = options.threads(threads);
    }
    Ok(options)
}
