//! Opening a file as a scene, whichever tool wrote it. The content decides, except that a `.kfp`
//! is a palette.

mod embedded;
mod fractint;
mod fraktaler;
pub mod kfr;
mod rust_fractal;
mod translate;

use super::text::{read_rest, read_text};
use super::{Scene, toml_form, toml_syntax};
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
    let mut reader = BufReader::new(File::open(path).map_err(Error::unreadable)?);
    let text = match reader.fill_buf().map_err(Error::unreadable)? {
        [0x89, b'P', b'N', b'G', ..] => embedded::in_png(reader)?,
        [0x76, 0x2f, 0x31, 0x01, ..] => embedded::in_exr(reader)?,
        start if start.starts_with(store::MAGIC) => embedded::in_journal(path)?,
        [0xff, 0xd8, 0xff, ..] | [b'I', b'I', 42 | 43, 0, ..] => {
            return Err(Error::input("scenes are read from PNG and EXR, not from JPEG or TIFF"));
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
    }
    let document = if is_kfr { kfr::parse(text) } else { toml_syntax::parse(text)? };
    let is_ours = document.has("fractal");
    let scene = if is_kfr {
        kfr::read(&document)
    } else if !is_ours && fraktaler::recognises(&document) {
        fraktaler::read(&document)
    } else if !is_ours && rust_fractal::recognises(&document) {
        rust_fractal::read(&document)
    } else {
        return toml_form::read(&document, folder);
    }?;
    document.check().map(|()| scene)
}
