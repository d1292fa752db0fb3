//! What importers share: setting our keys from another tool's entries.

use crate::error::{Error, Result};
use crate::families::escape::params::EscapeParams;
use crate::family::Scene;
use crate::io::values::{number, switch};
use crate::io::{Document, Entry, Files};

/// Sets one of our keys to the value of another tool's entry.
pub fn copy(scene: &mut Scene, key: &str, entry: &Entry) -> Result<()> {
    entry.read(|text| scene.set(key, text, Files::NONE))
}

/// Sets one of our keys to a value worked out from another tool's entry.
pub fn convert(scene: &mut Scene, key: &str, entry: &Entry, value: impl ToString) -> Result<()> {
    scene.set(key, &value.to_string(), Files::NONE).map_err(|error| entry.blame(error))
}

/// The error for a file that would be drawn as something it is not.
pub fn unsupported(entry: &Entry, what: impl std::fmt::Display) -> Error {
    entry.blame(Error::input(format!("{what} is not supported")))
}

/// All the digits of a float in brackets, as a formula is computed with many more than it has.
pub fn exactly(value: f64) -> String {
    let digits = format!("{value:.1074}");
    format!("({})", digits.trim_end_matches('0').trim_end_matches('.'))
}

pub fn exactly_complex(re: f64, im: f64) -> String {
    if im == 0.0 { exactly(re) } else { format!("({} + {}*i)", exactly(re), exactly(im)) }
}

/// Absolute values of x and y and then negations, as an expression in z.
pub fn folded(absolute: [bool; 2], negated: [bool; 2]) -> String {
    let [x, y] = [(0, "x"), (1, "y")]
        .map(|(k, part)| if absolute[k] { format!("abs({part})") } else { part.to_owned() });
    match (absolute, negated) {
        ([false, false], [false, false]) => "z".to_owned(),
        _ => format!(
            "({}{x} {} i*{y})",
            if negated[0] { "-" } else { "" },
            if negated[1] { '-' } else { '+' }
        ),
    }
}

/// An exponent, which [`set_power`] may still find too large.
pub fn read_power(entry: &Entry) -> Result<u32> {
    match numeric(entry)? {
        power if power >= 1.0 && f64::from(power as u32) == power => Ok(power as u32),
        power => Err(unsupported(entry, format!("the power {power}"))),
    }
}

pub fn set_power(scene: &mut Scene, entry: &Entry, power: f64) -> Result<()> {
    scene
        .set("power", &power.to_string(), Files::NONE)
        .map_err(|_| unsupported(entry, format!("the power {power}")))
}

/// A stretch by 2^octaves along a direction, or for a negative number across it.
pub fn set_stretch(scene: &mut Scene, entry: &Entry, octaves: f64, degrees: f64) -> Result<()> {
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

/// Brings it within the limits for the scene's power. `key` is the one that asked for it.
pub fn set_radius(scene: &mut Scene, key: &str, radius: f64) -> Result<()> {
    let location = &EscapeParams::of(scene)?.location;
    let [_, most] = location.formula.escape_radii(location.c.is_some());
    let possible = radius.clamp(2.0, most);
    if radius != possible {
        let moved = if radius > most { "lowered" } else { "raised" };
        scene.warnings.push(format!(
            "{key}: the escape radius is {moved} to {possible}, the limit for this formula, which changes the counts"
        ));
    }
    scene
        .set("escape-radius", &possible.to_string(), Files::NONE)
        .map_err(|error| error.at(key).into())
}

/// A number, or a switch as 0 or 1.
pub fn numeric(entry: &Entry) -> Result<f64> {
    let switch = switch(&entry.text).map(f64::from);
    switch.or_else(|_| entry.read(|text| number(text, f64::MIN..=f64::MAX)))
}

pub fn number_or(document: &Document, key: &'static str, default: f64) -> Result<f64> {
    document.get(key).map_or(Ok(default), numeric)
}

pub fn is_on(document: &Document, key: &'static str) -> Result<bool> {
    Ok(number_or(document, key, 0.0)? != 0.0)
}

/// The size, if either side is given. The other then has the tool's default.
pub fn set_size(
    scene: &mut Scene,
    document: &Document,
    keys: [&'static str; 2],
    defaults: [&str; 2],
) -> Result<()> {
    let sides = keys.map(|key| document.get(key));
    let [width, height] = [0, 1].map(|k| sides[k].map_or(defaults[k], |entry| &entry.text));
    match sides[0].or(sides[1]) {
        Some(entry) => convert(scene, "size", entry, format!("{width}x{height}")),
        None => Ok(()),
    }
}
