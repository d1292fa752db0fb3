//! The flags that commands share, and the means to make more.

use crate::error::Result;
use crate::family::ValueInfo;
use crate::key_help::Group;
use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, Command, value_parser};
use std::ffi::OsStr;
use std::path::PathBuf;

const COMPUTING: &str = "Computing";
pub const OUTPUT: &str = Group::Output.heading();

const ABOUT_OUTPUT: &str = "Where to write; may be repeated. Pictures: .png, .jpg, .tif or .btf (tiled \
    BigTIFF), .dzi (a pyramid and a page). Values: .npy, .exr. Terrain's heights also: .tif, .r16, .r32, \
    .glb, .obj, .stl. Lines: .svg, .csv. The scene: .toml";

pub const ABOUT_FILE: &str = "A scene (.toml), a plan, a Fractint .ifs, a location of Kalles Fraktaler \
    (.kfr), Fraktaler 3 (.f3.toml) or rust-fractal (.toml), or a PNG or EXR that holds one";

pub fn scene_file() -> Arg {
    file_argument("FILE", ABOUT_FILE)
}

/// For a command that can take its whole scene from flags.
pub fn optional_scene_file() -> Arg {
    let name = "or the name of a fractal, such as julia, terrain or fern. Without it, the flags describe the scene";
    scene_file().required(false).help(format!("{ABOUT_FILE}; {name}"))
}

pub fn file_argument(name: &'static str, help: &'static str) -> Arg {
    Arg::new("file").value_name(name).required(true).value_parser(value_parser!(PathBuf)).help(help)
}

/// `name` is all the words that call it.
pub fn subcommand(name: &str, about: &'static str, example: &str) -> Command {
    let word = name.rsplit(' ').next().unwrap_or(name).to_owned();
    Command::new(word).about(about).after_help(format!("Example:\n  romanesco {name} {example}"))
}

pub fn flag(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    let flag = Arg::new(name).long(name).value_name(value).help(help);
    with_completions(flag, ValueInfo::words_in(value))
}

/// Shells complete these words, and the flag still takes any text.
pub fn with_completions(flag: Arg, words: impl IntoIterator<Item = &'static str>) -> Arg {
    flag.value_parser(AnyText(words.into_iter().collect())).hide_possible_values(true)
}

#[derive(Clone)]
struct AnyText(Vec<&'static str>);

impl TypedValueParser for AnyText {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        flag: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, flag, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        (!self.0.is_empty()).then(|| Box::new(self.0.iter().copied().map(PossibleValue::new)) as _)
    }
}

pub fn path_flag(name: &'static str, help: &'static str) -> Arg {
    flag(name, "FILE", help).value_parser(value_parser!(PathBuf))
}

pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
}

pub fn entry_flag() -> Arg {
    flag("name", "ENTRY", "The entry of a .flame, .ifs or .par file [default: the first]")
}

pub fn invert_flag() -> Arg {
    switch("invert", "The shape is what has the colour of the border")
}

pub fn save_scene_flag() -> Arg {
    path_flag("save-scene", "Write the scene as TOML; without -o, render nothing")
        .help_heading(OUTPUT)
}

pub fn device_flags() -> [Arg; 3] {
    [
        adapter_flag(),
        flag(
            "precision",
            "f32|f64",
            "Escape counts are exact within 1/100 or 1/10,000 of a pixel [default: f32 on a GPU, f64 on the CPU]",
        ).help_heading(COMPUTING),
        threads_flag(),
    ]
}

pub fn adapter_flag() -> Arg {
    let help = "Use the adapter with this index in `romanesco devices`, or whose name contains this, or \
        all of them; may be repeated";
    flag("adapter", "N|NAME|all", help).action(ArgAction::Append).help_heading(COMPUTING)
}

pub fn threads_flag() -> Arg {
    flag("threads", "N", "CPU threads [default: one a core]").help_heading(COMPUTING)
}

pub fn memory_flag() -> Arg {
    flag(
        "memory",
        "SIZE",
        "The memory to keep within, such as 256M or 8G; never changes a pixel [default: 512M]",
    )
    .help_heading(COMPUTING)
}

pub fn checkpoint_flag() -> Arg {
    flag(
        "checkpoint",
        "SECONDS|off",
        "Save the work beside the output once a render has run this long [default: 2]",
    )
    .help_heading(COMPUTING)
}

pub fn backend_flag() -> Arg {
    let help = "Where to compute; auto takes a hardware GPU that suits the job, or else the CPU; gpu accepts a software driver [default: auto]";
    flag("backend", "auto|gpu|cpu", help).help_heading(COMPUTING)
}

pub fn output_flag() -> Arg {
    path_flag("output", ABOUT_OUTPUT).short('o').action(ArgAction::Append).help_heading(OUTPUT)
}

pub fn film_flags() -> [Arg; 3] {
    [
        flag("seconds", "S", "The length of the film [default: 20]"),
        flag("fps", "F", "Frames a second, as a number or a ratio such as 30000/1001 [default: 30]"),
        flag(
            "from",
            "ZOOM",
            "The magnification of the first frame; one deeper than the scene's zooms out [default: 1]",
        ),
    ]
    .map(|flag| flag.help_heading("Film"))
}
