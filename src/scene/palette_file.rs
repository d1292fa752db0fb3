//! The value of `palette`: a name, a list of colours, or a Fractint, GIMP or Kalles Fraktaler file.

use super::import::kfr;
use super::keys::Input;
use super::spelling::{canonical, suggestion};
use super::text::read_text;
use super::values::whole;
use crate::error::{Error, Result, quoted};
use crate::paint::{Colour, Palette};
use std::path::Path;

pub const PALETTE_HELP: &str = "nebula, sunset, lagoon, ember, glacier, romanesco, orchid, copper, \
    spectrum, grey, a .map, .gpl or .kfp file, or colours such as '#012,#fc6'";

const MAX_COLOURS: usize = 4096;

/// Fractint ignores any more.
const MAP_COLOURS: usize = 256;

pub fn read_palette(Input { text, folder }: Input) -> Result<Palette> {
    if let Some(palette) = Palette::built_in(text) {
        return Ok(palette);
    }
    let path = folder.join(text);
    let colours = if path.is_file() || path.extension().is_some() {
        return read_file(&path).and_then(from_colours).map_err(|error| error.at(path.display()));
    } else if text.starts_with('#') || text.contains(',') {
        text.split(',').take(MAX_COLOURS + 1).map(str::parse).collect::<Result<_>>()?
    } else {
        let hint = suggestion(text, Palette::names());
        return Err(Error::input(format!(
            "{} is neither a palette nor a file{hint}",
            quoted(text)
        )));
    };
    from_colours(colours)
}

pub fn from_colours(colours: Vec<Colour>) -> Result<Palette> {
    match colours.len() {
        1..=MAX_COLOURS => Ok(Palette { name: None, colours }),
        _ => Err(Error::input(format!("a palette needs from 1 to {MAX_COLOURS} colours"))),
    }
}

/// Colours from a file are written out, so that a scene stands alone.
pub fn palette_value(palette: &Palette) -> toml::Value {
    match palette.name {
        Some(name) => name.into(),
        None => palette.colours.iter().map(Colour::to_string).collect::<Vec<_>>().into(),
    }
}

fn read_file(path: &Path) -> Result<Vec<Colour>> {
    let text = read_text(path)?;
    let (document, is_gimp) =
        (kfr::parse(&text), text.lines().any(|line| canonical(line).starts_with("gimp-")));
    if !is_gimp && (document.has("Colors") || kfr::recognises(&text)) {
        return document.require("Colors")?.read(kfr::colours);
    }
    let holds_something =
        |(_, line): &(usize, &str)| !line.is_empty() && !line.starts_with(['#', ';']);
    // GIMP's heading has lines such as `Name: ...`, to which other programs add their own.
    let is_heading = |(_, line): &(usize, &str)| is_gimp && line.starts_with(char::is_alphabetic);
    let lines = (1..).zip(text.lines().map(str::trim)).filter(holds_something);
    (lines.skip_while(is_heading).take(if is_gimp { MAX_COLOURS + 1 } else { MAP_COLOURS }))
        .map(|(number, line)| read_line(line).map_err(|error| error.at(format!("line {number}"))))
        .collect()
}

/// `R G B`, and then any text.
fn read_line(line: &str) -> Result<Colour> {
    let mut words = line
        .split(|c: char| c.is_whitespace() || c == ',' || c == ';')
        .filter(|word| !word.is_empty());
    let refusal =
        || Error::input(format!("{} is not red, green and blue from 0 to 255", quoted(line)));
    let mut channel = || {
        words
            .next()
            .filter(|word| !word.contains('.'))
            .and_then(|word| whole(word, 0..=255).ok())
            .ok_or_else(refusal)
    };
    Ok(Colour([channel()?, channel()?, channel()?]))
}
