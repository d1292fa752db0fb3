//! The defaults that the help prints. Several kinds share a key and its text, so the value is read from each
//! kind's default scene, and the text only adds what it says of other settings.

use crate::analysis::dimension::seen_from_above;
use crate::families::kinds;
use crate::family::{KeyInfo, Kind, Scene};
use toml::Value;

/// The keys whose choice brings defaults of its own.
const CHOOSERS: [&str; 2] = ["formula", "preset"];

const IN_3D: &str = "in three dimensions";

type Entries = Vec<(&'static str, Value)>;

pub struct Defaults {
    entries: Entries,
    /// What each value of a chooser gives.
    choices: Vec<(&'static str, Entries)>,
    /// The scene as a landscape, if it can be one.
    landscape: Option<Scene>,
}

impl Defaults {
    pub fn of(kind: &'static Kind) -> Self {
        let with = |key: &str, value: &str| Scene::new(kind).with(key, value).ok();
        let mut choices = Vec::new();
        for key in kind.keys().filter(|key| CHOOSERS.contains(&key.name)) {
            let scenes = key.value.words.iter().filter_map(|word| with(key.name, word));
            choices.extend(scenes.map(|scene| (key.name, scene.entries().collect())));
        }
        let landscape = kind.has_key("view").then(|| with("view", "perspective")).flatten();
        Self { entries: Scene::new(kind).entries().collect(), choices, landscape }
    }

    /// `stated` is what the key's own help gives as its default.
    pub fn text(&self, key: &KeyInfo, stated: Option<&str>) -> Option<String> {
        let mut clauses = stated.into_iter().flat_map(|text| text.split("; "));
        let first = clauses.next();
        let exceptions = clauses.filter(|clause| self.concerns_this_kind(clause));
        let exceptions: String = exceptions.map(|clause| format!("; {clause}")).collect();
        let size_of = |scene: &Scene| format!("{}x{}", scene.size().0, scene.size().1);
        let Some(value) = value_in(&self.entries, key) else {
            return match (key.name, &self.landscape, first) {
                ("grid", Some(landscape), _) => Some(size_of(&seen_from_above(landscape.clone()))),
                (.., Some(first)) => Some(format!("{first}{exceptions}")),
                _ => (key.value.unset == "auto").then(|| "auto".to_owned()),
            };
        };
        let own = as_flag(value)?;
        let chooser = self.choices.iter().find(|(chooser, entries)| {
            *chooser != key.name && value_in(entries, key) != Some(value)
        });
        Some(match (chooser, self.landscape.as_ref().map(size_of)) {
            _ if first == Some(&own) && !exceptions.is_empty() => own + &exceptions,
            (Some((chooser, _)), _) => format!("{own}, or what suits the {chooser}"),
            (_, Some(size)) if key.name == "size" && size != own => {
                format!("{own}; {IN_3D} {size}")
            }
            _ => own,
        })
    }

    fn concerns_this_kind(&self, exception: &str) -> bool {
        let names_a_kind =
            kinds().iter().any(|kind| exception.split(' ').next() == Some(kind.name));
        !names_a_kind && (self.landscape.is_some() || !exception.starts_with(IN_3D))
    }
}

fn value_in<'a>(entries: &'a Entries, key: &'a KeyInfo) -> Option<&'a Value> {
    let written = entries.iter().find(|(name, _)| *name == key.name).map(|(_, value)| value);
    written.or(key.value.omitted.as_ref())
}

/// As it is written after a flag. A switch that is off and a table of rows are not worth printing.
fn as_flag(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Float(number) => Some(number.to_string()),
        Value::Boolean(false) => None,
        Value::Array(items) if items.is_empty() || items.iter().any(Value::is_array) => None,
        Value::Array(items) => {
            Some(items.iter().map(as_flag).collect::<Option<Vec<_>>>()?.join(","))
        }
        other => Some(other.to_string()),
    }
}

/// What a help says before its `[default: ...]`, and within that.
pub fn split_default(help: &str) -> (&str, Option<&str>) {
    match help.rsplit_once(" [default: ") {
        Some((meaning, default)) => (meaning, Some(default.trim_end_matches(']'))),
        None => (help, None),
    }
}
