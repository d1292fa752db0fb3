//! The commands and their flags. Those that set a scene are made from its table of keys.

use super::slurm::SBATCH_OPTIONS;
use crate::scene::{FIGURES, FigureInfo, KeyInfo, Kind};
use clap::{Arg, ArgAction, Command, value_parser};
use std::ffi::OsString;
use std::path::PathBuf;

const ABOUT_OUTPUT: &str = "Where to write; may be repeated. Pictures: .png, .jpg, .tif or .btf (tiled \
    BigTIFF), .dzi (a pyramid and a page). Values: .npy, .exr. Terrain's heights also: .tif, .r16, .r32, .glb, .obj, .stl";

const ABOUT_FILE: &str = "A scene (.toml), a plan, a PNG or EXR that Romanesco wrote, or a location of \
    Kalles Fraktaler (.kfr), Fraktaler 3 (.f3.toml) or rust-fractal (.toml), or a Fractint .ifs";

pub fn command() -> Command {
    let file = || file_argument("FILE", ABOUT_FILE);
    let fractal = |kind| {
        let (about, example) = match kind {
            Kind::Mandelbrot => (
                "Render the Mandelbrot set at any depth",
                "--re -0.74364388703715870 --im 0.13182590420531197 --zoom 1e12 -o spiral.png",
            ),
            Kind::Atlas => (
                "Show the Mandelbrot set as a catalogue of Julia sets",
                "--c -0.12,0.75 --c -1,0 --c 0.28,0.01 -o atlas.png",
            ),
            Kind::Draw(figure) => {
                (FIGURES[figure as usize].about, FIGURES[figure as usize].example)
            }
            Kind::Ifs => ("Render an iterated function system", "fern --points 1e8 -o fern.png"),
            Kind::Terrain => {
                ("Make a height field", "--hurst 0.8 --seed 7 --island -o map.png -o heights.r16")
            }
            Kind::Clouds => (
                "Make a sky of clouds that tiles",
                "--cover 0.6 --background transparent -o sky.png",
            ),
            Kind::Julia => {
                ("Render a Julia set at any depth", "--c -0.4,0.6 --samples 9 -o julia.png")
            }
        };
        let command = subcommand(kind.name(), about, example);
        let command = if kind == Kind::Ifs { command.args(ifs_flags()) } else { command };
        command.args(render_flags()).args(kind.keys().iter().map(scene_flag))
    };
    let figure = |info: &FigureInfo| {
        fractal(Kind::Draw(info.figure))
            .after_help(format!("Example:\n  romanesco draw {} {}", info.name, info.example))
    };
    let draw = subcommand(
        "draw",
        "Draw a curve, or something that grows, as PNG, SVG or CSV",
        "tree --count 12 -o grove.png",
    )
    .subcommand_required(true)
    .arg_required_else_help(true)
    .subcommand_value_name("KIND")
    .subcommands(FIGURES.iter().map(figure));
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
    let zoom = subcommand(
        "zoom",
        "Render a zoom into an escape-time scene, or a flight over a landscape, as video or frames",
        "place.kfr --seconds 60 --fps 30 -o zoom.mp4",
    )
    .args(render_flags())
    .mut_arg("output", |output| {
        output.help("A video (.mp4, .mov, .mkv), or PNG frames such as frames/%05d.png")
    })
    .mut_arg("keep", |keep| keep.hide(true))
    .args(film_flags())
    .visible_alias("fly")
    .args(all_keys().iter().map(scene_flag));
    let merge =
        subcommand("merge", "Join the parts that --shard wrote", "parts/*.part -o poster.png")
            .arg(
                Arg::new("parts")
                    .value_name("PART")
                    .num_args(1..)
                    .required(true)
                    .value_parser(value_parser!(PathBuf))
                    .help("One part for each shard, in any order"),
            )
            .arg(output_flag().required(true))
            .args([threads_flag(), memory_flag(), checkpoint_flag()]);
    let submit = subcommand(
        "submit",
        "Render a file, or with --seconds a zoom, as a Slurm job array and a merge",
        "place.kfr --size 65536 --shards 100 --gres gpu:1 -o poster.tif -- --mail-type=END",
    )
    .args([file(), entry_flag(), output_flag().required(true)])
    .arg(flag("shards", "N", "The tasks in the array").required(true))
    .arg(switch("dry-run", "Print a script that does the same, and do nothing").global(false))
    .args([backend_flag(), memory_flag(), checkpoint_flag()])
    .args(device_flags())
    .args(film_flags())
    .args(SBATCH_OPTIONS.map(|name| flag(name, "VALUE", "As for sbatch").help_heading("Slurm")))
    .arg(
        Arg::new("sbatch")
            .value_name("SBATCH OPTION")
            .num_args(1..)
            .last(true)
            .help("More options for sbatch"),
    )
    .args(all_keys().iter().map(scene_flag));
    let bench = subcommand(
        "bench",
        "Measure every kernel on the CPU and on each adapter",
        "direct --quick --baseline before.json --tolerance 20",
    )
    .arg(
        Arg::new("filter")
            .value_name("NAME")
            .num_args(1..)
            .help("Only the workloads whose names contain one of these"),
    )
    .arg(switch("quick", "Fewer runs of the same work").global(false))
    .arg(path_flag(
        "baseline",
        "What --json printed earlier; exit with 1 if anything is slower now",
    ))
    .arg(
        flag("tolerance", "PCT", "How much lower than the baseline's a rate may be [default: 10]")
            .requires("baseline"),
    )
    .arg(backend_flag().help("Only the CPU, or only the adapters [default: auto, all of them]"))
    .args([adapter_flag(), threads_flag()]);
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
        .subcommands(Kind::COMMANDS.map(fractal))
        .subcommand(draw)
        .subcommands(inverse_commands())
        .subcommands([
            orbit_command(),
            find_command().arg(file().required(false)),
            zoom.arg(file()),
            merge,
            submit,
            bench,
        ])
        .subcommand(verify.args([file(), entry_flag()]).args(all_keys().iter().map(scene_flag)))
        .subcommand(subcommand(
            "devices",
            "List the adapters and the CPU's vector instructions",
            "--json",
        ))
}

fn orbit_command() -> Command {
    subcommand(
        "orbit",
        "Print the orbit of a point and what becomes of it",
        "--z 0.3,0.1 --c -0.12,0.75 --steps 30 -o orbit.png",
    )
    .arg(flag("format", "table|csv", "How to print the orbit; see also --json [default: table]"))
    .arg(output_flag().help("Draw the orbit over its Julia set, or write that scene as .toml"))
    .args([backend_flag()].into_iter().chain(device_flags()))
    .args(Kind::Julia.keys().iter().map(scene_flag))
    .mut_arg("z", |z| z.help("The first point [default: 0,0]"))
}

fn find_command() -> Command {
    subcommand(
        "find",
        "Find the minibrot in a view, or wander to a new deep place",
        "--depth 1e300 --seed 7 -o place.toml -o place.png",
    )
    .arg(flag("part", "0..1", "How far to go towards the minibrot, in powers of ten [default: 1]"))
    .arg(
        flag("depth", "ZOOM", "Wander from the view to about this zoom instead")
            .conflicts_with("part"),
    )
    .arg(flag("seed", "N", "Chooses the way [default: 0]").requires("depth"))
    .arg(output_flag().help("A scene (.toml) or a picture of the place; may be repeated"))
    .args([backend_flag()].into_iter().chain(device_flags()))
    .args(Kind::Mandelbrot.keys().iter().map(scene_flag))
}

fn inverse_commands() -> [Command; 4] {
    let invert =
        || switch("invert", "The shape is what has the colour of the border").global(false);
    let one_output = |help| path_flag("output", help).short('o');
    [
        subcommand("dimension", "Measure the fractal dimension of a picture, a height field or a scene", "coast.png --method divider -o plot.png")
            .arg(file_argument("FILE", "A PNG, JPEG or .npy, or anything that `render` takes"))
            .arg(flag("method", "box|hurst|divider|gyration", "[default: hurst for heights, gyration for a dendrite's scene, or else box]"))
            .arg(flag("level", "HEIGHT", "Where the coast of a height field is [default: its sea level, or else its median]"))
            .args([switch("outline", "Count boxes on the edge of the shape only").global(false), invert()])
            .arg(flag("size", "WxH", "The size at which a scene is rendered"))
            .arg(output_flag().visible_alias("plot").help("Draw the log-log plot, as .png or .svg"))
            .args([backend_flag(), adapter_flag(), threads_flag()]),
        subcommand("collage", "Find maps whose attractor matches a silhouette", "leaf.png --maps 4 -o leaf.toml -o overlay.png")
            .arg(file_argument("TARGET", "A PNG or JPEG of a shape on a plain background"))
            .args([flag("maps", "N", "How many maps [default: 4]"), flag("seed", "N", "Seed of the search [default: 0]")])
            .arg(path_flag("ifs", "Score the maps of this scene, Fractint file or preset instead").conflicts_with_all(["maps", "seed"]))
            .args([entry_flag().requires("ifs"), invert(), threads_flag()])
            .arg(output_flag().help("The maps as a scene (.toml), or a picture of the copies over the shape; may be repeated")),
        subcommand("compress", "Compress a picture as a partitioned IFS", "photo.png --bytes 6000 -o photo.rfc")
            .args([file_argument("IMAGE", "A PNG or JPEG"), one_output("The .rfc file")])
            .arg(flag("bytes", "N", "The most that the file may take"))
            .arg(flag("quality", "1..100", "A quality instead of a size [default: 60]").conflicts_with("bytes"))
            .args([backend_flag(), adapter_flag(), threads_flag()]),
        subcommand("decompress", "Decode a compressed picture at any size", "photo.rfc --scale 2 -o large.png")
            .args([file_argument("FILE", "What `compress` wrote"), one_output("A .png, .jpg or .tif")])
            .args([flag("scale", "K", "Times the original size [default: 1]"), threads_flag()]),
    ]
}

fn file_argument(name: &'static str, help: &'static str) -> Arg {
    Arg::new("file").value_name(name).required(true).value_parser(value_parser!(PathBuf)).help(help)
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
        adapter_flag(),
        flag(
            "precision",
            "f32|f64",
            "Escape counts are exact within 1/100 or 1/10,000 of a pixel [default: f32 on a GPU, f64 on the CPU]",
        ),
        threads_flag(),
    ]
}

fn adapter_flag() -> Arg {
    flag("adapter", "NAME", "Use the adapter whose name contains this; see `romanesco devices`")
}

fn threads_flag() -> Arg {
    flag("threads", "N", "CPU threads [default: one a core]")
}

fn memory_flag() -> Arg {
    flag(
        "memory",
        "SIZE",
        "The memory to keep within, such as 256M or 8G; never changes a pixel [default: 512M]",
    )
}

fn checkpoint_flag() -> Arg {
    flag(
        "checkpoint",
        "SECONDS|off",
        "Save the work beside the output once a render has run this long [default: 2]",
    )
}

fn backend_flag() -> Arg {
    let help =
        "auto takes a hardware GPU, or else the CPU; gpu accepts a software driver [default: auto]";
    flag("backend", "auto|gpu|cpu", help)
}

fn output_flag() -> Arg {
    path_flag("output", ABOUT_OUTPUT).short('o').action(ArgAction::Append)
}

fn render_flags() -> Vec<Arg> {
    let own = [
        output_flag(),
        path_flag("save-scene", "Write the scene as TOML; without -o, render nothing"),
        path_flag(
            "save-plan",
            "Write the scene with its reference orbit, for shards to share, and render nothing",
        )
        .conflicts_with_all(["output", "shard"]),
        flag("shard", "I/N", "Render share I of N, from 0, into a part for `romanesco merge`")
            .requires("output"),
        flag(
            "keep",
            "both|picture|values",
            "What a part holds; one of the two makes it smaller [default: both]",
        )
        .requires("shard"),
        backend_flag(),
        memory_flag(),
        checkpoint_flag(),
    ];
    own.into_iter().chain(device_flags()).collect()
}

fn film_flags() -> [Arg; 3] {
    [
        flag("seconds", "S", "The length of the zoom [default: 20]"),
        flag("fps", "F", "Frames a second [default: 30]"),
        flag(
            "from",
            "ZOOM",
            "The magnification of the first frame; one deeper than the scene's zooms out [default: 1]",
        ),
    ]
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
        // Alone, it asks for fitted lines.
        _ if key.name == "contours" => arg.num_args(0..=1).default_missing_value("auto"),
        list if list.ends_with("...") => {
            arg.value_name(list.trim_end_matches("...")).action(ArgAction::Append)
        }
        _ => arg,
    }
}

/// The keys of every fractal, each once.
pub fn all_keys() -> Vec<KeyInfo> {
    let mut keys: Vec<KeyInfo> = Vec::new();
    for key in Kind::all().flat_map(Kind::keys) {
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
