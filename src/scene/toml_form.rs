//! Scene files, and the reading of TOML that importers share.

use super::Scene;
use super::keys::{Kind, canonical, check_rivals};
use super::values::{choice, whole};
use crate::error::{Error, Result};
use std::path::Path;
use toml::de::{DeTable, DeValue};

/// The version of the scene format that this release writes, and the newest it reads.
const VERSION: u32 = 1;

/// One setting in a file.
#[derive(Clone, Debug)]
pub struct Entry {
    /// As written; the keys of nested tables are joined with dots. Each table in a list
    /// follows an entry for the list itself.
    pub key: String,
    /// As it would be written on the command line. Bare floats keep all their digits.
    pub text: String,
    pub line: usize,
}

impl Entry {
    /// Puts the line and the key in front of an error.
    pub fn blame(&self, error: Error) -> Error {
        let key: String = self.key.escape_debug().take(64).collect();
        error.at(format!("line {}: {key}", self.line))
    }

    pub fn read<T>(&self, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        read(&self.text).map_err(|error| self.blame(error))
    }
}

/// The settings in a file, in order.
pub struct Document {
    pub entries: Vec<Entry>,
}

impl Document {
    pub fn parse(text: &str) -> Result<Self> {
        let line_ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
        let line_at = |offset: usize| line_ends.partition_point(|&end| end < offset) + 1;
        let table = DeTable::parse(text).map_err(|error| {
            let line = line_at(error.span().map_or(0, |span| span.start));
            Error::input(format!("line {line}: this is not valid TOML: {}", error.message()))
        })?;
        let mut entries = Vec::new();
        flatten(table.get_ref(), "", &line_at, &mut entries);
        entries.sort_by_key(|entry| entry.line);
        Ok(Self { entries })
    }

    /// The last entry for a key, in any letter case.
    pub fn get(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().rfind(|entry| entry.key.eq_ignore_ascii_case(key))
    }

    pub fn require(&self, key: &str) -> Result<&Entry> {
        self.get(key).ok_or_else(|| Error::input(format!("the key {key} is missing")))
    }
}

fn flatten(
    table: &DeTable,
    prefix: &str,
    line_at: &dyn Fn(usize) -> usize,
    entries: &mut Vec<Entry>,
) {
    for (key, value) in table {
        let (line, key) = (line_at(key.span().start), format!("{prefix}{}", key.get_ref().trim()));
        match value.get_ref() {
            DeValue::Table(inner) => flatten(inner, &format!("{key}."), line_at, entries),
            DeValue::Array(items) if items.iter().any(|item| item.get_ref().is_table()) => {
                for item in items.iter() {
                    entries.push(Entry {
                        key: key.clone(),
                        text: "{...}".into(),
                        line: line_at(item.span().start),
                    });
                    item.get_ref()
                        .as_table()
                        .inspect(|inner| flatten(inner, &format!("{key}."), line_at, entries));
                }
            }
            value => entries.push(Entry { key, text: as_text(value), line }),
        }
    }
}

/// A list's items are joined with commas, and lists of lists with semicolons.
fn as_text(value: &DeValue) -> String {
    match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
            .map_or_else(|_| integer.to_string(), |value| value.to_string()),
        DeValue::Float(float) => float.as_str().to_owned(),
        DeValue::Boolean(truth) => truth.to_string(),
        DeValue::Datetime(moment) => moment.to_string(),
        DeValue::Array(items) => {
            let texts: Vec<_> = items.iter().map(|item| as_text(item.get_ref())).collect();
            texts.join(if texts.iter().any(|text| text.contains(',')) { ";" } else { "," })
        }
        DeValue::Table(_) => "{...}".to_owned(),
    }
}

pub fn read(document: &Document, folder: &Path) -> Result<Scene> {
    if let Some(entry) = document.get("version")
        && entry.read(|text| whole(text, 1..=u32::MAX))? > VERSION
    {
        let newer = format!("this release reads scenes up to version {VERSION}; upgrade Romanesco");
        return Err(entry.blame(Error::input(newer)));
    }
    let kind = match document.get("fractal") {
        Some(entry) => entry.read(|text| {
            choice(text.trim(), &Kind::all().map(|kind| (kind.name(), kind)).collect::<Vec<_>>())
        })?,
        None if document.get("map").or(document.get("preset")).is_some() => Kind::Ifs,
        None if document.get("c").is_some() => Kind::Julia,
        None if ["re", "zoom", "corners"].iter().any(|key| document.get(key).is_some()) => {
            Kind::Mandelbrot
        }
        None => return Err(Error::input("this is not a scene: the key fractal is missing")),
    };

    check_rivals(|key| document.get(key).is_some())?;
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
    Ok(scene)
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
