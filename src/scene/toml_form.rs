//! Scene files.

use super::document::Document;
use super::keys::check_rivals;
use super::spelling::canonical;
use super::values::{choice, whole};
use super::{Kind, Scene};
use crate::error::{Error, Result};
use std::path::Path;

/// The version of the scene format that this release writes, and the newest it reads.
const VERSION: u32 = 1;

/// A file that does not name its fractal may still show it by its keys.
fn kind_of(document: &Document) -> Result<Kind> {
    let has = |keys: &[&str]| keys.iter().any(|key| document.has(key));
    let Some(entry) = document.get("fractal") else {
        document.check_spelling()?;
        let telling = [
            (&["map", "preset"][..], Kind::Ifs),
            (&["c"], Kind::Julia),
            (&["re", "zoom", "corners"], Kind::Mandelbrot),
        ];
        let kind = telling.into_iter().find(|(keys, _)| has(keys)).map(|(_, kind)| kind);
        return kind.ok_or_else(|| Error::input("this is not a scene: the key fractal is missing"));
    };
    let kinds: Vec<_> = Kind::all().map(|kind| (kind.name(), kind)).collect();
    entry.read(|text| choice(text, &kinds))
}

pub fn read(document: &Document, folder: &Path) -> Result<Scene> {
    if let Some(entry) = document.get("version")
        && entry.read(|text| whole(text, 1..=u32::MAX))? > VERSION
    {
        let newer = format!("this release reads scenes up to version {VERSION}; upgrade Romanesco");
        return Err(entry.blame(Error::input(newer)));
    }
    let kind = kind_of(document)?;
    check_rivals(|key| document.has(key))?;
    let keys = kind.keys();
    let mut settings: Vec<_> = (document.entries.iter())
        .map(|entry| (canonical(&entry.key), entry))
        .filter(|(name, _)| name != "version" && name != "fractal")
        .collect();
    settings.sort_by_key(|(name, _)| keys.iter().position(|key| key.name == name));
    let mut scene = Scene::new(kind);
    for (position, (name, entry)) in settings.iter().enumerate() {
        if position > 0 && settings[position - 1].0 == *name {
            return Err(entry.blame(Error::input("this key is given twice")));
        }
        entry.read(|text| scene.set(name, text, folder))?;
    }
    document.check().map(|()| scene)
}

pub fn write(scene: &Scene) -> String {
    let head = [("version", VERSION.into()), ("fractal", scene.kind().name().into())];
    let line = |(key, value): (&str, toml::Value)| match value.as_array() {
        Some(rows) if rows.iter().any(toml::Value::is_array) => {
            format!(
                "{key} = [\n{}]\n",
                rows.iter().map(|row| format!("    {row},\n")).collect::<String>()
            )
        }
        _ => format!("{key} = {value}\n"),
    };
    head.into_iter().chain(scene.entries()).map(line).collect()
}
