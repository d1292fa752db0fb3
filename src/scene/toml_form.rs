//! Scene files.

use crate::error::{Error, Parsed, Result};
use crate::families::kinds;
use crate::family::{Kind, Scene};
use crate::io::values::{self, whole};
use crate::io::{Document, Files, canonical};

/// The version of the scene format that this release writes, and the newest it reads.
const VERSION: u32 = 1;

pub fn kind_named(name: &str) -> Parsed<&'static Kind> {
    values::choice(name, &kinds().into_iter().map(|kind| (kind.name, kind)).collect::<Vec<_>>())
}

/// A file that does not name its fractal may still show it by its keys. A later kind has more of them:
/// a Julia set has a centre too.
fn kind_of(document: &Document) -> Result<&'static Kind> {
    if let Some(entry) = document.get("fractal") {
        return entry.read(kind_named);
    }
    document.check_spelling()?;
    let kind =
        kinds().into_iter().rfind(|kind| kind.telling_keys.iter().any(|key| document.has(key)));
    kind.ok_or_else(|| Error::input("this is not a scene: the key fractal is missing"))
}

pub fn read(document: &Document, files: Files) -> Result<Scene> {
    if let Some(entry) = document.get("version")
        && entry.read(|text| whole(text, 1..=u32::MAX))? > VERSION
    {
        let newer = format!("this release reads scenes up to version {VERSION}; upgrade Romanesco");
        return Err(entry.blame(Error::input(newer)));
    }
    let kind = kind_of(document)?;
    kind.check_rivals(|key| document.has(key))?;
    let mut settings: Vec<_> = (document.entries.iter())
        .map(|entry| (canonical(&entry.key), entry))
        .filter(|(name, _)| name != "version" && name != "fractal")
        .collect();
    settings.sort_by_key(|(name, _)| kind.keys().position(|key| key.name == name));
    let mut scene = Scene::new(kind);
    for (position, (name, entry)) in settings.iter().enumerate() {
        if position > 0 && settings[position - 1].0 == *name {
            return Err(entry.blame(Error::input("this key is given twice")));
        }
        entry.read(|text| scene.set(name, text, files))?;
    }
    document.check().map(|()| scene)
}

pub fn write(scene: &Scene) -> String {
    let head = [("version", VERSION.into()), ("fractal", scene.fractal().into())];
    let line = |(key, value): (&str, toml::Value)| match value.as_array() {
        Some(rows) if rows.iter().any(toml::Value::is_array) || key == "xform" => {
            format!(
                "{key} = [\n{}]\n",
                rows.iter().map(|row| format!("    {row},\n")).collect::<String>()
            )
        }
        _ => format!("{key} = {value}\n"),
    };
    head.into_iter().chain(scene.entries()).map(line).collect()
}
