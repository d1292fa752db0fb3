//! Kalles Fraktaler's `.kfr`: lines of `Key: value`.

use super::translate::{
    convert, copy, insist, lower_radius_to_limit, numeric, set_power, set_size, set_stretch,
    unsupported, warn_of_colouring,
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

fn split_line(line: &str) -> Option<(&str, &str)> {
    let (key, value) = unquoted(line).split_once(':')?;
    let key = key.trim();
    (!key.is_empty() && key.bytes().all(|byte| byte.is_ascii_alphanumeric()))
        .then(|| (key, value.trim()))
}

pub fn recognises(text: &str) -> bool {
    let is_location =
        |(key, _): (&str, _)| ["Re", "Im", "Zoom"].iter().any(|k| k.eq_ignore_ascii_case(key));
    text.lines().filter_map(split_line).any(is_location)
}

pub fn parse(text: &str) -> Document {
    let mut entries: Vec<Entry> = Vec::new();
    for (index, line) in text.lines().enumerate() {
        match (split_line(line), entries.last_mut()) {
            (Some((key, value)), _) => {
                entries.push(Entry {
                    key: key.to_owned(),
                    text: value.to_owned(),
                    line: index + 1,
                });
            }
            // Mail and forums wrap long numbers.
            (None, Some(last)) if Decimal::may_continue_with(unquoted(line)) => {
                last.text.truncate(last.text.trim_end_matches('\\').len());
                last.text.push_str(unquoted(line).trim_end());
            }
            _ => {}
        }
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
    let mut scene = scene.with("flip", !points_up)?.with("escape-radius", radius)?;
    lower_radius_to_limit(&mut scene);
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
