//! The flags that set a scene, which are made from its table of keys.

use super::console::Console;
use super::flags::{flag, with_completions};
use super::idle_flags::IdleFlags;
use super::settings::{self, read, text};
use crate::error::{Error, Result};
use crate::families::ifs::IFS;
use crate::families::kinds;
use crate::family::{KeyInfo, Kind, Scene, ValueInfo};
use crate::io::Files;
use crate::key_help::{Described, Group, describe};
use clap::{Arg, ArgAction, ArgMatches, Command};
use std::path::Path;

pub fn of_kind(kind: &'static Kind) -> Vec<Arg> {
    some_of_kind(kind, |_| true)
}

pub fn some_of_kind(kind: &'static Kind, is_wanted: impl Fn(&str) -> bool) -> Vec<Arg> {
    let mut keys = describe(kind);
    keys.retain(|key| is_wanted(key.info.name));
    keys.sort_by_key(|key| key.group.rank(key.info.name));
    let flag =
        |key: &Described| scene_flag(key.info).help(key.help()).help_heading(key.group.heading());
    keys.iter().map(flag).collect()
}

/// For a command that takes any file. They are many, so give this to `Command::defer`.
pub fn with_every_kind(command: Command) -> Command {
    with_kinds(command, &kinds())
}

pub fn with_kinds(command: Command, kinds: &[&'static Kind]) -> Command {
    let described: Vec<_> = kinds.iter().flat_map(|&kind| describe(kind)).collect();
    let flag = |key: &'static KeyInfo| {
        let uses = Vec::from_iter(described.iter().filter(|own| own.info.name == key.name));
        let sharers =
            |key: &&&Described| uses.iter().filter(|other| other.meaning == key.meaning).count();
        let typical = uses.iter().rev().max_by_key(sharers)?;
        Some((typical.group.rank(key.name), shared_flag(typical, &uses)))
    };
    let mut flags: Vec<_> = all_keys().into_iter().filter_map(flag).collect();
    flags.sort_by_key(|(rank, _)| *rank);
    command.args(flags.into_iter().map(|(_, flag)| flag))
}

/// One flag for a key that each of some kinds describes in its own way.
fn shared_flag(typical: &Described, uses: &[&Described]) -> Arg {
    let mut commands: Vec<_> =
        uses.iter().map(|key| key.kind.parent.unwrap_or(key.kind.name)).collect();
    commands.dedup();
    let heading = match (typical.group, &commands[..]) {
        (Group::Shape, ["ifs"]) => "Shape of an IFS",
        (Group::Shape, ["terrain"] | ["terrain", "clouds"]) => "Shape of terrain",
        (Group::Shape, ["flame"]) => "Shape of a flame",
        (Group::Shape, ["draw"]) => "Shape of a figure",
        (group, _) => group.heading(),
    };
    let is_list = uses.iter().any(|key| key.info.value.shape.ends_with("..."));
    let flag = scene_flag(typical.info)
        .action(if is_list { ArgAction::Append } else { ArgAction::Set })
        .help_heading(heading);
    let (meaning, commands) = (typical.meaning, commands.join(", "));
    if uses.iter().any(|other| other.info.value.shape != typical.info.value.shape) {
        with_completions(flag, []).value_name("VALUE").help(format!("See the help of {commands}"))
    } else if uses.iter().any(|other| other.help() != typical.help()) {
        flag.help(format!("{meaning}; see the help of {commands}"))
    } else {
        flag.help(typical.help())
    }
}

fn scene_flag(key: &'static KeyInfo) -> Arg {
    let ValueInfo { shape, words, alone, .. } = &key.value;
    let mut arg = flag(key.name, shape, key.help);
    if key.name.contains("colour") {
        arg = arg.alias(key.name.replace("colour", "color"));
    }
    if !words.is_empty() {
        arg = with_completions(arg, words.iter().copied());
    }
    match (shape.as_str(), alone) {
        ("", _) => arg
            .value_name("BOOL")
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true"),
        (_, Some(meaning)) => arg.num_args(0..=1).default_missing_value(*meaning),
        (list, _) if list.ends_with("...") => {
            arg.value_name(list.trim_end_matches("...")).action(ArgAction::Append)
        }
        _ => arg,
    }
}

/// The keys of every fractal, each once.
pub fn all_keys() -> Vec<&'static KeyInfo> {
    let mut keys: Vec<&'static KeyInfo> = Vec::new();
    for key in kinds().into_iter().flat_map(Kind::keys) {
        if !keys.iter().any(|known| known.name == key.name) {
            keys.push(key);
        }
    }
    keys
}

/// Sets the keys that have flags. Those of other kinds are errors, unless the command has its own
/// use for them.
pub fn apply(matches: &ArgMatches, scene: &mut Scene, own_flags: &[&str]) -> Result<()> {
    let kind = scene.kind;
    kind.check_rivals(|key| text(matches, key).is_some())?;
    let foreign = all_keys().into_iter().filter(|key| !kind.has_key(key.name));
    for key in foreign.chain(kind.keys()).filter(|key| !own_flags.contains(&key.name)) {
        // Where the key is a list for another kind only, the last value counts as for any flag.
        let last = matches.try_get_many::<String>(key.name).ok().flatten().and_then(Iterator::last);
        let last = last.filter(|_| !key.value.shape.ends_with("..."));
        read(matches, key.name, |all| {
            scene.set(key.name, last.map_or(all, String::as_str), Files::Any)
        })?;
    }
    let in_file = |error: Error| match settings::file(matches) {
        Some(path) => error.at(path.display()),
        None => error,
    };
    scene.checked_rect().map(drop).map_err(|error| in_file(error.into()))
}

/// The scene in a file, or else the default of the first of the command's kinds. In place of a file, the name
/// of one of those kinds will do, or that of a preset.
pub fn scene_in(
    file: Option<&Path>,
    entry: Option<String>,
    kinds: &[&'static Kind],
) -> Result<Scene> {
    let name = file.and_then(Path::to_str);
    let name = name.filter(|name| !name.contains(['.', '/', '\\']) && !Path::new(name).is_file());
    let named = name.and_then(|name| match kinds.iter().find(|kind| kind.name == name) {
        Some(kind) => Some(Ok(Scene::new(kind))),
        None if kinds.iter().all(|kind| kind.name != IFS.name) => None,
        // For a command of many kinds, an unknown name is more likely that of a missing file.
        None => Some(Scene::ifs().with("preset", name))
            .filter(|scene| scene.is_ok() || kinds.len() == 1),
    });
    match (named, file, entry) {
        (Some(_), _, Some(_)) | (_, None, Some(_)) => {
            Err(Error::input("--name needs a .flame file, or a Fractint .ifs or .par file"))
        }
        (Some(scene), ..) => scene,
        (_, Some(path), Some(entry)) => Scene::open_entry(path, &entry),
        (_, Some(path), None) => Scene::open(path),
        _ => Ok(Scene::new(kinds[0])),
    }
}

/// The first kind that takes all the flags, or else the first that knows the most of them.
fn kind_of_flags(kinds: &[&'static Kind], matches: &ArgMatches) -> Result<&'static Kind> {
    let known = |kind: &Kind| kind.keys().filter(|key| text(matches, key.name).is_some()).count();
    let fitness =
        |kind: &&'static Kind| (apply(matches, &mut Scene::new(kind), &[]).is_ok(), known(kind));
    let best = kinds.iter().copied().rev().max_by_key(fitness).filter(|kind| known(kind) > 0);
    best.ok_or_else(|| {
        Error::input("name a file, or describe the scene with flags such as --re, --im and --zoom")
    })
}

/// The scene of a command that is for these kinds: that of its file if it has one, with the flags applied.
pub fn scene(kinds: &[&'static Kind], matches: &ArgMatches, console: &Console) -> Result<Scene> {
    let (file, entry) = (settings::file(matches), text(matches, "name"));
    let stored = match (file, kinds) {
        (None, [_, _, ..]) => scene_in(None, entry, &[kind_of_flags(kinds, matches)?]),
        _ => scene_in(file, entry, kinds),
    }?;
    if matches!(kinds, [kind] if kind.name != stored.fractal()) {
        let name = stored.fractal();
        return Err(Error::input(format!("this is a {name} scene; use `romanesco render`")));
    }
    let mut scene = stored.clone();
    apply(matches, &mut scene, &[])?;
    console.warn(scene.warnings());
    let idle = IdleFlags::new(matches, console);
    idle.check_scene_file(&stored, &scene);
    idle.check_scene(&scene, &[]);
    Ok(scene)
}
