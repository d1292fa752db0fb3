//! Fraktaler 3's `.f3.toml`, which leaves out every key that has its default value.

use super::{convert, copy, insist, numeric, unsupported, warn_of_colouring};
use crate::error::Result;
use crate::scene::Scene;
use crate::scene::toml_form::Document;
use crate::scene::values::whole;

/// Our key, theirs, and their default.
const COPIED: [(&str, &str, &str); 6] = [
    ("re", "location.real", "0"),
    ("im", "location.imag", "0"),
    ("zoom", "location.zoom", "1"),
    ("iterations", "bailout.iterations", "1024"),
    ("escape-radius", "bailout.escape_radius", "625"),
    ("flip", "transform.reflect", "false"),
];

const DEFAULT_SIZE: [&str; 2] = ["1024", "576"];

pub fn recognises(document: &Document) -> bool {
    let says_so = document
        .get("program")
        .is_some_and(|entry| entry.text.trim().eq_ignore_ascii_case("fraktaler-3"));
    says_so || document.get("location.real").is_some()
}

pub fn read(document: &Document) -> Result<Scene> {
    check_formulas(document)?;
    insist(document, "transform.stretch_amount", 0.0, "a stretched view")?;
    insist(document, "transform.exponential_map", 0.0, "the exponential map")?;

    let mut scene = Scene::mandelbrot();
    for (ours, theirs, default) in COPIED {
        match document.get(theirs) {
            Some(entry) => copy(&mut scene, ours, entry)?,
            None => scene = scene.with(ours, default)?,
        }
    }
    if let Some(entry) = document.get("transform.rotate") {
        convert(&mut scene, "rotate", entry, -numeric(entry)?)?;
    }
    let sides = [document.get("image.width"), document.get("image.height")];
    if let Some(entry) = sides[0].or(sides[1]) {
        let [width, height] = [0, 1].map(|k| sides[k].map_or(DEFAULT_SIZE[k], |side| &side.text));
        convert(&mut scene, "size", entry, format!("{width}x{height}"))?;
    }
    if let Some(entry) = document.get("image.subframes") {
        // 0 asks for samples without end.
        convert(
            &mut scene,
            "samples",
            entry,
            entry.read(|text| whole(text, 0..=u64::MAX))?.max(1),
        )?;
    }
    if document.entries.iter().any(|entry| entry.key.to_lowercase().starts_with("colour.")) {
        warn_of_colouring(&mut scene, &["the [colour] shader"]);
    }
    Ok(scene)
}

fn check_formulas(document: &Document) -> Result<()> {
    for entry in &document.entries {
        let key = entry.key.to_lowercase();
        let Some(setting) = key.strip_prefix("formula.") else { continue };
        let words = || entry.text.split_whitespace();
        match setting {
            "power" if numeric(entry)? == 2.0 => {}
            "power" => return Err(unsupported(entry, "a power other than 2")),
            "opcodes" if words().eq(["sqr", "add"]) || words().eq(["store", "mul", "add"]) => {}
            "opcodes" => {
                return Err(unsupported(
                    entry,
                    format!("the formula {}", crate::error::quoted(&entry.text)),
                ));
            }
            _ if numeric(entry)? == 0.0 => {}
            _ => return Err(unsupported(entry, "a Burning Ship or other folded formula")),
        }
    }
    Ok(())
}
