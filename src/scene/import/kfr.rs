//! Kalles Fraktaler's `.kfr`: lines of `Key: value`.

use super::translate::{
    convert, copy, insist, numeric, set_power, set_radius, set_size, set_stretch, unsupported,
    warn_of_colouring,
};
use crate::error::{Error, Result};
use crate::math::Decimal;
use crate::paint::Colour;
use crate::scene::Scene;
use crate::scene::document::{Document, Entry};
use crate::scene::values::whole;

/// Iterations in one turn of the palette, before `IterDiv`.
const PALETTE_STEPS: f64 = 1024.0;

const FRACTAL_TYPES: [&str; 5] = ["Mandelbrot", "Burning Ship", "Buffalo", "Celtic", "Mandelbar"];

/// Keys that change what is drawn, the value that does not, and what any other asks for.
const FIXED: [(&str, f64, &str); 6] = [
    ("UseHybridFormula", 0.0, "a hybrid formula"),
    ("SeedR", 0.0, "a seed other than 0"),
    ("SeedI", 0.0, "a seed other than 0"),
    ("FactorAR", 1.0, "a factor other than 1"),
    ("FactorAI", 0.0, "a factor other than 1"),
    ("ExponentialMap", 0.0, "the exponential map"),
];

/// Colouring keys that we have no counterpart for, unless they are 0.
const IGNORED: [&str; 6] = [
    "ColorMethod",
    "MultiColor",
    "ColorPhaseStrength",
    "TextureEnabled",
    "UseOpenGL",
    "TriangleInequalityAverage",
];

/// A reply quotes each line with `>`.
fn unquoted(line: &str) -> &str {
    line.trim_start_matches(|c: char| c == '>' || c.is_whitespace())
}

/// A key may have been written with spaces or underscores.
fn split_line(line: &str) -> Option<(String, &str)> {
    let (key, value) = unquoted(line).split_once(':')?;
    let key = Decimal::plain(key).replace(char::is_whitespace, "");
    let is_key = key.starts_with(char::is_alphabetic) && key.chars().all(char::is_alphanumeric);
    // The subject of a reply is not a coordinate.
    let starts_with_word = value.trim().chars().take(2).filter(|c| c.is_alphabetic()).count() == 2;
    let is_subject =
        key.eq_ignore_ascii_case("Re") && starts_with_word && value.trim().contains(' ');
    (is_key && !is_subject).then_some((key, value.trim()))
}

pub fn recognises(text: &str) -> bool {
    let is_location =
        |(key, _): (String, _)| ["Re", "Im", "Zoom"].iter().any(|k| k.eq_ignore_ascii_case(&key));
    text.lines().filter_map(split_line).any(is_location)
}

/// Mail and forums wrap long numbers, so digits go on with the value before them, until other text.
pub fn parse(text: &str) -> Document {
    let (mut entries, mut is_open, mut after_blank) = (Vec::<Entry>::new(), false, false);
    for (number, line) in (1..).zip(text.lines().map(|line| unquoted(line).trim_end())) {
        match (split_line(line), entries.last_mut().filter(|_| is_open)) {
            (Some((key, value)), _) => {
                entries.push(Entry { key, text: value.to_owned(), line: number });
                is_open = true;
            }
            _ if line.is_empty() => {}
            // Digits with other text behind them are kept too, to be refused rather than lost.
            (None, Some(last))
                if Decimal::may_continue_with(line)
                    || line.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                is_open = !after_blank || Decimal::may_span_blank_lines(&last.text);
                if is_open {
                    last.text.truncate(last.text.trim_end_matches('\\').len());
                    last.text.push_str(line);
                }
            }
            _ => is_open = false,
        }
        after_blank = line.is_empty();
    }
    entries.retain(|entry| !entry.text.is_empty());
    Document::new(entries)
}

/// Blue, green and red triples.
pub fn colours(text: &str) -> Result<Vec<Colour>> {
    let parts = text.split(',').map(str::trim).filter(|part| !part.is_empty());
    let bytes: Vec<u8> = parts.map(|part| whole(part, 0..=255)).collect::<Result<_>>()?;
    match bytes.as_chunks() {
        (triples, []) => Ok(triples.iter().map(|&[b, g, r]| Colour([r, g, b])).collect()),
        _ => Err(Error::input("the numbers do not come in threes")),
    }
}

pub fn read(document: &Document) -> Result<Scene> {
    if let Some(entry) = document.peek("fractal") {
        return Err(entry.blame(Error::input("a scene is TOML; write `key = value`")));
    }
    let mut scene = Scene::mandelbrot();
    if let Some(entry) = document.get("FractalType") {
        match entry.read(|text| whole(text, 0..=usize::MAX))? {
            0 => {}
            1 => convert(&mut scene, "formula", entry, "burning-ship")?,
            4 => convert(&mut scene, "formula", entry, "tricorn")?,
            kind => match FRACTAL_TYPES.get(kind) {
                Some(name) => return Err(unsupported(entry, format!("the {name} formula"))),
                None => return Err(unsupported(entry, format!("formula {kind}"))),
            },
        }
    }
    for (key, expected, what) in FIXED {
        insist(document, key, expected, what)?;
    }

    if let Some(entry) = document.get("Power") {
        set_power(&mut scene, entry, numeric(entry)?)?;
    }
    for (ours, theirs) in [("re", "Re"), ("im", "Im"), ("zoom", "Zoom")] {
        copy(&mut scene, ours, document.require(theirs)?)?;
    }
    for (ours, theirs) in [("iterations", "Iterations"), ("rotate", "RotateAngle")] {
        document.get(theirs).map(|entry| copy(&mut scene, ours, entry)).transpose()?;
    }
    set_size(&mut scene, ["ImageWidth", "ImageHeight"].map(|key| document.get(key)), None)?;
    let number = |key| document.get(key).map(numeric).transpose();
    if let Some(entry) = document.get("StretchAmount") {
        let angle = number("RotateAngle")?.unwrap_or(0.0) - number("StretchAngle")?.unwrap_or(0.0);
        set_stretch(&mut scene, entry, numeric(entry)?, angle)?;
    }
    let points_up = number("ImagPointsUp")?.is_some_and(|value| value != 0.0);
    let radius = match number("BailoutRadiusPreset")?.or(number("SmoothMethod")?) {
        Some(1.0) => 2.0,
        Some(3.0) => number("BailoutRadiusCustom")?.unwrap_or(2.0),
        // The "low" preset is 2^(1 / (power - 1)), and ours is never below 2.
        Some(2.0) if document.has("BailoutRadiusPreset") => 2.0,
        _ => 10_000.0,
    };
    let mut scene = scene.with("flip", !points_up)?;
    set_radius(&mut scene, radius)?;
    read_colouring(document, &mut scene)?;
    Ok(scene)
}

fn read_colouring(document: &Document, scene: &mut Scene) -> Result<()> {
    let number = |key| document.get(key).map(numeric).transpose();
    let is_on =
        |key: &&str| document.peek(key).is_some_and(|entry| numeric(entry).is_ok_and(|n| n != 0.0));
    let ignored: Vec<_> = IGNORED.into_iter().filter(is_on).collect();
    warn_of_colouring(scene, &ignored);
    let Some(entry) = document.get("Colors") else { return Ok(()) };
    let names: Vec<_> = entry.read(colours)?.iter().map(Colour::to_string).collect();
    convert(scene, "palette", entry, names.join(","))?;
    // Under any other method the divisor is not in iterations, so the palette is fitted instead.
    if !ignored.contains(&"ColorMethod") {
        let divisor = number("IterDiv")?.filter(|&divisor| divisor > 0.0).unwrap_or(1.0);
        convert(
            scene,
            "period",
            document.get("IterDiv").unwrap_or(entry),
            PALETTE_STEPS * divisor,
        )?;
        convert(scene, "offset", entry, number("ColorOffset")?.unwrap_or(0.0) / PALETTE_STEPS)?;
    }
    Ok(())
}
