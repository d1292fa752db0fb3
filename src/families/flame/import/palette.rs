//! A flame's colours: as elements, as a block of hex digits, or by their number in flam3's file of palettes.

use super::xml::{Element, entries};
use crate::colour::{Colour, Palette};
use crate::error::{Error, Result};
use crate::families::flame::shot::PALETTE_COLOURS;
use crate::families::flame::xform::numbers;
use crate::io::{read_text, values};
use std::path::PathBuf;

/// flam3's own variable, and the folders that it is installed in.
const PALETTES_VARIABLE: &str = "flam3_palettes";
const PREFIXES: [&str; 4] = ["/usr", "/usr/local", "/opt/homebrew", "/opt/local"];

const MAX_COLOURS: usize = 1 << 12;

/// From 0 to 255.
type Levels = [f64; 3];

/// Colours of four bytes have a 0 first, or else their alpha last.
fn from_hex(text: &str, bytes: usize) -> Result<Vec<Levels>> {
    let digits =
        text.chars().filter(|digit| !digit.is_whitespace()).take(2 * bytes * MAX_COLOURS + 1);
    let digits: Option<Vec<u32>> = digits.map(|digit| digit.to_digit(16)).collect();
    let Some(digits) = digits.filter(|all| all.len() % (2 * bytes) == 0) else {
        let cause = format!(
            "the palette is not up to {MAX_COLOURS} colours of {} hex digits each",
            2 * bytes
        );
        return Err(Error::input(cause));
    };
    let levels = Vec::from_iter(digits.chunks(2).map(|pair| f64::from(16 * pair[0] + pair[1])));
    let first = usize::from(bytes == 4 && levels.iter().step_by(4).all(|&level| level == 0.0));
    Ok(levels.chunks(bytes).map(|colour| [0, 1, 2].map(|k| colour[first + k])).collect())
}

/// Places that have no colour lie between those that do.
fn from_elements(elements: &[&Element]) -> Result<Vec<Levels>> {
    let mut given = std::collections::BTreeMap::new();
    for element in elements {
        let index: u64 =
            values::whole(element.get("index").unwrap_or("none"), 0..=MAX_COLOURS as u64 - 1)
                .map_err(|error| error.at("a color's index"))?;
        let text = element.get("rgb").or(element.get("rgba")).unwrap_or_default();
        match numbers(text, -1e9..=1e9).map_err(|error| error.at(format!("color {index}")))?[..] {
            [red, green, blue] | [red, green, blue, _] => {
                given.insert(index as usize, [red, green, blue])
            }
            _ => return Err(Error::input(format!("color {index}: `rgb` must have three numbers"))),
        };
    }
    let count = given.keys().last().map_or(0, |&last| PALETTE_COLOURS.max(last + 1));
    let at = |index: usize| {
        let (&before, from) = given.range(..=index).next_back().or(given.last_key_value())?;
        let (&after, to) = given.range(index..).next().or(given.first_key_value())?;
        let share = ((index + count - before) % count) as f64
            / ((after + count - before - 1) % count + 1) as f64;
        Some([0, 1, 2].map(|k| from[k] + (to[k] - from[k]) * share))
    };
    Ok((0..count).filter_map(at).collect())
}

fn installed(number: &str) -> Option<Vec<Levels>> {
    let own = std::env::var_os(PALETTES_VARIABLE).map(PathBuf::from);
    let usual = PREFIXES.map(|prefix| PathBuf::from(prefix).join("share/flam3/flam3-palettes.xml"));
    let paths = own.map_or(usual.to_vec(), |path| vec![path]);
    let text = paths.iter().find_map(|path| read_text(path).ok())?;
    let entry =
        entries(&text, &["palette"]).ok()?.into_iter().find(|entry| entry.name == number)?;
    from_hex(Element::parse(&text[entry.bytes]).ok()?.get("data")?, 4)
        .ok()
        .filter(|all| !all.is_empty())
}

/// With its hue moved on by some turns, and the same value and saturation.
fn hue_turned(colour @ [red, green, blue]: Levels, turns: f64) -> Levels {
    let (most, least) = (red.max(green).max(blue), red.min(green).min(blue));
    let largest = colour.iter().position(|&level| level == most).unwrap_or(0);
    let within = (colour[(largest + 1) % 3] - colour[(largest + 2) % 3]) / (most - least).max(1e-9);
    let sixths = 2.0 * largest as f64 + within + 6.0 * turns;
    [5.0, 3.0, 1.0].map(|first: f64| {
        let place = (first + sixths).rem_euclid(6.0);
        most - (most - least) * place.min(4.0 - place).clamp(0.0, 1.0)
    })
}

/// `number` and `hue` are the flame's attributes. Without a palette, the error says why, for a warning.
pub fn read(
    children: &[Element],
    number: Option<&str>,
    hue: f64,
) -> Result<Result<Palette, String>> {
    let named = |name: &'static str| children.iter().filter(move |child| child.name == name);
    let mut colours = from_elements(&Vec::from_iter(named("color")))?;
    for block in named("colors").chain(named("palette")) {
        let has_alpha = block.name == "colors"
            || block.get("format").is_some_and(|own| own.eq_ignore_ascii_case("RGBA"));
        let own = from_hex(block.get("data").unwrap_or(&block.text), 3 + usize::from(has_alpha))?;
        colours = if own.is_empty() { colours } else { own };
    }
    if colours.is_empty() {
        let Some(number) = number.filter(|number| *number != "-1") else {
            return Ok(Err("the flame has no palette, so `seed` chooses one".into()));
        };
        let number: u64 =
            values::whole(number, 0..=u64::MAX).map_err(|error| error.at("palette"))?;
        let Some(found) = installed(&number.to_string()) else {
            return Ok(Err(format!(
                "palette {number} needs flam3's file of palettes, so `seed` chooses another; install flam3, or \
                 name flam3-palettes.xml in the variable {PALETTES_VARIABLE}"
            )));
        };
        colours = found.into_iter().map(|colour| hue_turned(colour, hue)).collect();
    }
    let colour = |place: usize| {
        let [red, green, blue] =
            colours[place * colours.len() / PALETTE_COLOURS].map(|level| level.round() as u8);
        Colour::rgb(red, green, blue)
    };
    Ok(Ok(Palette::of((0..PALETTE_COLOURS).map(colour).collect())))
}
