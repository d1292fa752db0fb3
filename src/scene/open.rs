//! Opening a file as a scene, whichever tool wrote it. The content decides, except that a `.kfp`
//! is a palette.

use super::{embedded, foreign, toml_form};
use crate::error::{Error, Result};
use crate::families::importers;
use crate::family::{Reads, Scene};
use crate::io::journal::record::MAGIC;
use crate::io::output::ExrReader;
use crate::io::{Files, read_rest, toml_syntax};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

/// `entry` chooses within a file that holds several scenes.
pub fn open_scene(path: &Path, entry: Option<&str>) -> Result<Scene> {
    let files = path.parent().map_or(Files::Any, Files::From);
    read_file(path, entry, files).map_err(|error| error.at(path.display()))
}

pub fn no_entries() -> Error {
    Error::input("only a .flame file, or a Fractint .ifs or .par file, has named entries")
}

/// Its errors do not name the file.
pub fn read_file(path: &Path, entry: Option<&str>, files: Files) -> Result<Scene> {
    let mut reader = BufReader::new(File::open(path).map_err(Error::unreadable)?);
    let start = reader.fill_buf().map_err(Error::unreadable)?.to_vec();
    let open = |text: &str| {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("kfp")) {
            return Err(Error::input(
                "this is a palette, not a location; give it as the `palette`",
            ));
        }
        from_text(text, files, entry)
    };
    match start[..] {
        [0x89, b'P', b'N', b'G', ..] => open(&embedded::in_png(reader)?),
        [0x76, 0x2f, 0x31, 0x01, ..] => sized_as_raw_file(open(&embedded::in_exr(reader)?)?, path),
        [0xff, 0xd8, 0xff, ..] => open(&embedded::in_jpeg(reader)?),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            open(&embedded::in_tiff(reader)?)
        }
        _ if start.starts_with(MAGIC) => open(&embedded::in_journal(path)?),
        _ => read_rest(reader)
            .map_err(|error| foreign::by_extension(path).unwrap_or(error))
            .and_then(|text| open(&text))
            .map_err(|error| foreign::by_signature(&start).unwrap_or(error)),
    }
}

/// Another tool's text need not give the size of its raw values, at which they can be painted again.
fn sized_as_raw_file(scene: Scene, path: &Path) -> Result<Scene> {
    match path.is_file().then(|| ExrReader::open(path)).flatten() {
        Some(ExrReader { size, colour_fit: None, .. }) => {
            scene.with("size", format!("{}x{}", size.width, size.height))
        }
        _ => Ok(scene),
    }
}

pub fn from_text(text: &str, files: Files, entry: Option<&str>) -> Result<Scene> {
    let explain = |error| foreign::by_text(text).unwrap_or(error);
    for importer in importers() {
        match importer.reads {
            Reads::Entries { recognises, read } if recognises(text) => return read(text, entry),
            Reads::Text { recognises, read } if recognises(text) => {
                return entry.map_or_else(|| read(text), |_| Err(no_entries())).map_err(explain);
            }
            _ => {}
        }
    }
    entry.map_or_else(|| from_toml(text, files), |_| Err(no_entries())).map_err(explain)
}

fn from_toml(text: &str, files: Files) -> Result<Scene> {
    let document = toml_syntax::parse(text)?;
    for importer in importers().filter(|_| !document.has("fractal")) {
        if let Reads::Toml { recognises, read } = importer.reads
            && recognises(&document)
        {
            let scene = read(&document)?;
            return document.check().map(|()| scene);
        }
    }
    toml_form::read(&document, files)
}
