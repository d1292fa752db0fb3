//! Opening a file as a scene, whichever tool wrote it. The content decides, not the extension.

mod embedded;
mod fractint;
mod fraktaler;
pub mod kfr;
mod rust_fractal;

use super::text::{read_rest, read_text, unreadable};
use super::toml_form::{self, Document, Entry};
use super::{Family, Scene};
use crate::error::{Error, Result};
use crate::store;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

/// `entry` chooses within a file that holds several scenes.
pub fn open(path: &Path, entry: Option<&str>) -> Result<Scene> {
    let folder = path.parent().unwrap_or(Path::new(""));
    text_of(path)
        .and_then(|text| from_text(&text, folder, entry))
        .map_err(|error| error.at(path.display()))
}

/// The names in a Fractint `.ifs` file, each with whether its maps are 3D.
pub fn entry_names(path: &Path) -> Result<Vec<(String, bool)>> {
    let text = read_text(path).map_err(|error| error.at(path.display()))?;
    if !fractint::recognises(&text) {
        return Err(no_entries().at(path.display()));
    }
    Ok(fractint::entries(&text)
        .iter()
        .map(|entry| (entry.name.to_owned(), entry.spatial))
        .collect())
}

fn no_entries() -> Error {
    Error::input("only a Fractint .ifs file has named entries")
}

fn text_of(path: &Path) -> Result<String> {
    let mut reader = BufReader::new(File::open(path).map_err(unreadable)?);
    let text = match reader.fill_buf().map_err(unreadable)? {
        [0x89, b'P', b'N', b'G', ..] => embedded::in_png(reader)?,
        [0x76, 0x2f, 0x31, 0x01, ..] => embedded::in_exr(reader)?,
        start if start.starts_with(store::MAGIC) => embedded::in_journal(path)?,
        [0xff, 0xd8, 0xff, ..] => {
            return Err(Error::input("a JPEG holds no scene; a PNG or EXR does"));
        }
        _ => read_rest(reader)?,
    };
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("kfp")) {
        return Err(Error::input("this is a palette, not a location; pass it to --palette"));
    }
    Ok(text)
}

fn from_text(text: &str, folder: &Path, entry: Option<&str>) -> Result<Scene> {
    let is_kfr = kfr::recognises(text);
    if !is_kfr && fractint::recognises(text) {
        return fractint::read(text, entry);
    } else if entry.is_some() {
        return Err(no_entries());
    } else if is_kfr {
        return kfr::read(&kfr::parse(text));
    }
    let document = Document::parse(text)?;
    if document.get("fractal").is_some() {
        toml_form::read(&document, folder)
    } else if fraktaler::recognises(&document) {
        fraktaler::read(&document)
    } else if rust_fractal::recognises(&document) {
        rust_fractal::read(&document)
    } else {
        toml_form::read(&document, folder)
    }
}

/// Sets one of our keys to the value of another tool's entry.
fn copy(scene: &mut Scene, key: &str, entry: &Entry) -> Result<()> {
    entry.read(|text| scene.set(key, text, Path::new("")))
}

/// Sets one of our keys to a value worked out from another tool's entry.
fn convert(scene: &mut Scene, key: &str, entry: &Entry, value: impl ToString) -> Result<()> {
    scene.set(key, &value.to_string(), Path::new("")).map_err(|error| entry.blame(error))
}

/// The error for a file that would be drawn as something it is not.
fn unsupported(entry: &Entry, what: impl std::fmt::Display) -> Error {
    entry.blame(Error::input(format!("{what} is not supported; Romanesco draws z^n + c, the Burning Ship and the tricorn, with n from 2 to 8")))
}

/// Refuses the file unless a key is absent or has the one value that we can draw.
fn insist(document: &Document, key: &str, expected: f64, what: &str) -> Result<()> {
    match document.get(key) {
        Some(entry) if numeric(entry)? != expected => Err(unsupported(entry, what)),
        _ => Ok(()),
    }
}

fn set_power(scene: &mut Scene, entry: &Entry, power: f64) -> Result<()> {
    scene
        .set("power", &power.to_string(), Path::new(""))
        .map_err(|_| unsupported(entry, format!("the power {power}")))
}

/// A stretch by 2^octaves along a direction, or for a negative number across it.
fn set_stretch(scene: &mut Scene, entry: &Entry, octaves: f64, degrees: f64) -> Result<()> {
    if octaves == 0.0 {
        return Ok(());
    }
    convert(scene, "stretch", entry, libm::exp2(octaves.abs()))?;
    convert(
        scene,
        "stretch-angle",
        entry,
        if octaves < 0.0 { degrees + 90.0 } else { degrees + 0.0 },
    )
}

fn lower_radius_to_limit(scene: &mut Scene) {
    if let Family::Escape(escape) = &mut scene.family {
        let [_, most] = escape.params.formula.escape_radii();
        if escape.params.escape_radius > most {
            escape.params.escape_radius = most;
            scene
                .warnings
                .push(format!("the escape radius is lowered to {most}, the limit for this power"));
        }
    }
}

/// A number, or a switch as 0 or 1.
fn numeric(entry: &Entry) -> Result<f64> {
    let switch = super::values::switch(entry.text.trim()).map(f64::from);
    switch.or_else(|_| entry.read(|text| super::values::number(text, f64::MIN..=f64::MAX)))
}

fn warn_of_colouring(scene: &mut Scene, ignored: &[&str]) {
    if !ignored.is_empty() {
        scene
            .warnings
            .push(format!("these colouring options are not applied: {}", ignored.join(", ")));
    }
}
