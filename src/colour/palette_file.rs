//! The value of `palette`: a name, a list of colours, or the file of another program.

use super::gradient_file;
use super::oklab::Colour;
use super::palette::{PLACES, Palette};
use crate::error::{Error, KeyErrorKind, Parsed, Result, ValueError, quoted};
use crate::io::values::{number, whole};
use crate::io::{Files, canonical, has_location, parse_lines, read_text, suggestion};
use std::path::Path;

const MAX_COLOURS: usize = 4096;

/// Fractint ignores any more.
const MAP_COLOURS: usize = 256;

pub fn read_palette(text: &str, files: Files) -> Parsed<Palette> {
    if let Some(palette) = Palette::built_in(text) {
        return Ok(palette);
    }
    // An Ultra Fractal file holds many gradients, as `file.ugr:name` chooses among.
    let named =
        text.to_ascii_lowercase().rfind(".ugr:").map(|at| (&text[..at + 4], &text[at + 5..]));
    let (file, entry) = named.map_or((text, None), |(file, entry)| (file, Some(entry)));
    let has_extension = Path::new(file).extension().is_some() && !text.contains('@');
    if has_extension || files.path(file).is_ok_and(|path| path.is_file()) {
        let path = files.path(file)?;
        let unreadable =
            |error: Error| ValueError::new(KeyErrorKind::Unreadable, error.to_string());
        let read = |text: String| match gradient_file::read(&text, entry) {
            Some(stops) => from_stops(stops.map_err(unreadable)?),
            None => from_colours(read_file(&text).map_err(unreadable)?),
        };
        read_text(&path)
            .map_err(unreadable)
            .and_then(read)
            .map_err(|error| error.at(path.display()))
    } else if text.starts_with('#') || text.contains([',', '@']) {
        from_stops(text.split(',').take(MAX_COLOURS + 1).map(read_stop).collect::<Parsed<_>>()?)
    } else {
        let hint = suggestion(text, Palette::names());
        Err(ValueError::malformed(format!(
            "{} is neither a palette nor a file{hint}",
            quoted(text)
        )))
    }
}

/// `COLOUR`, `COLOUR@0.25` or `COLOUR@25%`.
fn read_stop(text: &str) -> Parsed<(Colour, Option<f64>)> {
    let Some((colour, place)) = text.split_once('@') else { return Ok((text.parse()?, None)) };
    let place = match place.trim().strip_suffix('%') {
        Some(percent) => number(percent, 0.0..=100.0)? / 100.0,
        None => number(place.trim(), 0.0..=1.0)?,
    };
    Ok((colour.parse()?, Some(place)))
}

/// Colours without a place are spread evenly between those that have one.
fn from_stops(stops: Vec<(Colour, Option<f64>)>) -> Parsed<Palette> {
    let palette = from_colours(stops.iter().map(|&(colour, _)| colour).collect())?;
    let mut known =
        Vec::from_iter(stops.iter().enumerate().filter_map(|(k, &(_, place))| Some((k, place?))));
    if known.is_empty() {
        return Ok(palette);
    } else if !known.is_sorted_by_key(|&(_, place)| place) {
        return Err(ValueError::malformed("the places of the colours must rise"));
    } else if known[0].0 > 0 {
        known.insert(0, (0, 0.0));
    }
    known.push((stops.len(), 1.0));
    let between = |pair: &[(usize, f64)]| {
        let ((first, from), (last, to)) = (pair[0], pair[1]);
        (first..last).map(move |k| from + (to - from) * (k - first) as f64 / (last - first) as f64)
    };
    let places =
        known.windows(2).flat_map(between).map(|place| (place * f64::from(PLACES)).round() as u32);
    Ok(Palette { places: places.collect(), ..palette })
}

pub fn from_colours(colours: Vec<Colour>) -> Parsed<Palette> {
    match colours.len() {
        1..=MAX_COLOURS => Ok(Palette::of(colours)),
        _ => Err(ValueError::out_of_range(format!(
            "a palette needs from 1 to {MAX_COLOURS} colours"
        ))),
    }
}

fn read_file(text: &str) -> Result<Vec<Colour>> {
    if let Some(kind) = other_palette(text) {
        let cause = format!(
            "this is {kind}; the palettes that Romanesco reads are .map, .gpl, .ggr, .ugr and .kfp"
        );
        return Err(Error::input(cause));
    }
    let (document, is_gimp) =
        (parse_lines(text), text.lines().any(|line| canonical(line).starts_with("gimp-")));
    if !is_gimp && (document.has("Colors") || has_location(text)) {
        return document.require("Colors")?.read(kfr_colours);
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

/// What the text is, if it holds colours in a form that we do not read.
fn other_palette(text: &str) -> Option<&'static str> {
    const STARTS: [(&str, &str); 5] = [
        ("jasc-pal", "a Paint Shop Pro palette"),
        ("<flame", "a fractal flame"),
        ("colors=", "a Fractint parameter file"),
        ("reset=", "a Fractint parameter file"),
        ("palette =", "a scene or a rust-fractal palette"),
    ];
    text.lines().find_map(|line| {
        let has = |start: &str| {
            line.trim_start().get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
        };
        STARTS.iter().find(|(start, _)| has(start)).map(|&(_, kind)| kind)
    })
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

/// Kalles Fraktaler's blue, green and red triples.
pub fn kfr_colours(text: &str) -> Result<Vec<Colour>> {
    let parts = text.split(',').map(str::trim).filter(|part| !part.is_empty());
    let bytes: Vec<u8> = parts.map(|part| whole(part, 0..=255)).collect::<Parsed<_>>()?;
    match bytes.as_chunks() {
        (triples, []) => Ok(triples.iter().map(|&[b, g, r]| Colour([r, g, b])).collect()),
        _ => Err(Error::input("the numbers do not come in threes")),
    }
}
