//! What `-h` prints: the few flags that matter most, on one screen.

use super::flags::{ABOUT_FILE, OUTPUT};
use crate::key_help::split_default;
use clap::{Arg, Command};

const COLUMNS: usize = 80;
const ROWS: usize = 24;

/// The columns before the meaning of a flag or a command.
const MARGIN: usize = 24;

/// The flags of each command that a newcomer needs first, or its commands. One that is not here shows its own
/// in order, as far as there is room.
const ESSENTIALS: &[(&str, &str)] = &[
    ("romanesco", "explore mandelbrot julia ifs flame terrain draw render zoom"),
    ("explore", "no-open port host allow-host backend json"),
    ("mandelbrot", "place re im zoom iterations palette size samples formula"),
    ("julia", "c zoom re im iterations palette size samples formula"),
    ("atlas", "columns c re im zoom palette size formula"),
    ("ifs", "list name map points palette background size method"),
    ("flame", "seed mutate name list size density palette brightness"),
    ("terrain", "look seed extent relief view size paint engine"),
    ("clouds", "cover softness seed background size hurst"),
    ("render", "size palette iterations zoom window backend"),
    ("zoom", "re im zoom seconds fps size from place morph"),
    ("find", "re im zoom depth seed part size"),
    ("dimension", "method outline invert sea-level size json"),
    ("bench", "quick json baseline tolerance report backend adapter"),
    ("orbit", "z c steps format formula size"),
    ("submit", "shards size seconds dry-run gres cpus-per-task time partition"),
    ("verify", "size settle adapter precision json"),
];

/// What the first clause of a flag's full help would not say, or not in one line.
const BRIEFS: &[(&str, &str)] = &[
    ("re", "Real part of the centre"),
    ("zoom", "Magnification, such as 1e100"),
    ("place", "A named place, such as seahorse-valley"),
    ("palette", "The colours: a name, a file or a list"),
    ("samples", "Samples in each pixel, for smooth edges"),
    ("formula", "Such as burning-ship or tricorn"),
    ("size", "The image in pixels"),
    ("hurst", "From 0, rough, to 1, smooth"),
    ("morph", "For an IFS, another to change into, such as dragon"),
    ("map", "One affine map; repeat it for each"),
    ("window", "Render only this rectangle of the image"),
    ("iterations", "The iteration limit"),
    ("adapter", "The GPU to use, by its index or name"),
    ("fps", "Frames a second, such as 30000/1001"),
];

/// `words` are those that call the command, which must have been built.
pub fn summary(command: &Command, words: &str) -> String {
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    let usage = command.clone().render_usage().to_string();
    let head =
        [wrapped("", &about, 0), vec![String::new()], wrapped("", &usage, 7), vec![String::new()]]
            .concat();
    let after = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let mut foot = vec![String::new()];
    foot.extend(after.lines().take_while(|line| !line.is_empty()).flat_map(continued));
    foot.push(String::new());
    let essentials = listed(ESSENTIALS, command.get_name());
    let body = if command.has_subcommands() {
        foot.push(format!("`{words} COMMAND -h` shows its main flags, and --help shows all."));
        commands(command, essentials)
    } else {
        foot.push(format!("`{words} --help` lists every flag."));
        flags(command, essentials, ROWS.saturating_sub(head.len() + foot.len()))
    };
    [head, body, foot].concat().join("\n")
}

fn listed(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    table.iter().find(|(key, _)| *key == name).map(|&(_, text)| text)
}

fn commands(parent: &Command, essentials: Option<&str>) -> Vec<String> {
    let is_essential = |command: &&Command| {
        essentials.is_none_or(|names| names.split(' ').any(|name| name == command.get_name()))
    };
    let (main, others): (Vec<_>, Vec<_>) = parent.get_subcommands().partition(is_essential);
    let row = |command: &Command| {
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        wrapped(&format!("  {}", command.get_name()), &about, 14)
    };
    let mut lines: Vec<_> = main.into_iter().flat_map(row).collect();
    if !others.is_empty() {
        let names = Vec::from_iter(others.into_iter().map(Command::get_name));
        lines.extend(wrapped("  and also", &names.join(", "), 14));
    }
    lines
}

/// The arguments and the output, and as many other flags as fit in so many rows.
fn flags(command: &Command, essentials: Option<&str>, rows: usize) -> Vec<String> {
    let named = |name: &str| command.get_arguments().find(|flag| flag.get_id() == name);
    let is_own = |flag: &&Arg| {
        let name = flag.get_id().as_str();
        let is_general = match flag.get_help_heading() {
            Some(OUTPUT) => name != "size",
            Some("Computing" | "Shards") => true,
            _ => ["help", "quiet"].contains(&name) || name == "json" && named("size").is_some(),
        };
        !flag.is_positional() && !is_general
    };
    let chosen: Vec<_> = match essentials {
        Some(names) => names.split(' ').filter_map(named).collect(),
        None => command.get_arguments().filter(is_own).collect(),
    };
    let mut lines: Vec<_> =
        command.get_positionals().chain(named("output")).flat_map(row).collect();
    for row in chosen.into_iter().map(row) {
        if lines.len() + row.len() <= rows {
            lines.extend(row);
        }
    }
    lines
}

fn row(flag: &Arg) -> Vec<String> {
    let (name, help) = (flag.get_id().as_str(), flag.get_help().map(ToString::to_string));
    let (meaning, default) = split_default(help.as_deref().unwrap_or_default());
    let takes_value = flag.get_action().takes_values() && !flag.is_require_equals_set();
    let value = flag.get_value_names().and_then(<[_]>::first).filter(|_| takes_value);
    let value = value.map_or("", |value| value.as_str());
    let spelt = |value: &str| match flag.get_short() {
        _ if flag.is_positional() => format!("  {value}"),
        Some(letter) => format!("  -{letter} {value}"),
        None => format!("  --{name} {value}"),
    };
    let first_clause = meaning.split("; ").next().unwrap_or_default();
    let is_choice = value.contains('|') && !value.contains(char::is_uppercase);
    let brief = match name {
        "file" if meaning.starts_with(ABOUT_FILE) => {
            Some("A scene, another tool's location, or a picture of one")
        }
        _ => listed(BRIEFS, name),
    };
    let (label, mut text) = match brief.unwrap_or(first_clause) {
        _ if is_choice && spelt(value).len() >= MARGIN => (spelt("NAME"), value.replace('|', ", ")),
        text if spelt(value).len() >= MARGIN => {
            (spelt(value.split('|').next().unwrap_or(value)), text.to_owned())
        }
        text => (spelt(value), text.to_owned()),
    };
    // What follows the value says when it is another.
    let value = default.and_then(|text| text.split("; ").next()?.split(", ").next());
    if let Some(value) = value.filter(|value| value.len() < MARGIN) {
        text += &format!(" [default:\u{a0}{}]", value.replace(' ', "\u{a0}"));
    }
    wrapped(&label, &text, MARGIN)
}

/// A label, and a text that starts at `margin` and is broken between words.
fn wrapped(label: &str, text: &str, margin: usize) -> Vec<String> {
    let start = if label.is_empty() { String::new() } else { format!("{label:0$} ", margin - 1) };
    broken(start, text, &" ".repeat(margin), "")
}

/// A line of an example, broken so that a shell can still run it.
fn continued(line: &str) -> Vec<String> {
    let (indent, words) = line.split_at(line.len() - line.trim_start().len());
    let joined = words.split(" -").map(|flag| flag.replace(' ', "\u{a0}")).collect::<Vec<_>>();
    broken(indent.to_owned(), &joined.join(" -"), "      ", " \\")
}

/// No line is broken at a no-break space.
fn broken(start: String, text: &str, indent: &str, ending: &str) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), start);
    for (index, word) in text.split(' ').enumerate() {
        if index > 0 && line.chars().count() + 1 + word.chars().count() + ending.len() > COLUMNS {
            lines.push(std::mem::replace(&mut line, indent.to_owned()) + ending);
        } else if index > 0 {
            line.push(' ');
        }
        line += &word.replace('\u{a0}', " ");
    }
    lines.push(line);
    lines
}
