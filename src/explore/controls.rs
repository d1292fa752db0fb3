//! The controls of each kind of fractal, which come from its table of keys.

use super::state::of_palette;
use crate::colour::Palette;
use crate::families::kinds;
use crate::family::Kind;
use crate::key_help::{Described, Group, describe};
use serde_json::{Value, json};

/// The keys that the page shows first, besides those that have widgets of their own. A kind that is not here shows
/// the first few of its table.
const FIRST_KEYS: &[(&str, &str)] = &[
    ("mandelbrot", "power iterations samples colouring cycles offset shading slope"),
    ("julia", "c power iterations samples colouring cycles offset shading slope"),
    ("atlas", "columns power iterations cycles offset"),
    ("ifs", "method points gamma background"),
    ("flame", "symmetry density brightness gamma vibrancy background"),
    ("terrain", "view seed time cover hurst relief erode sea-level biome paint fov eye-height"),
    ("clouds", "cover softness seed hurst background"),
];
const FEW: usize = 5;

/// The page has its own size, and names no files.
fn is_offered(key: &Described) -> bool {
    key.group != Group::Output && !["IMAGE", "FILE"].contains(&key.info.value.shape.as_str())
}

fn of_kind(kind: &'static Kind) -> Value {
    let listed = FIRST_KEYS.iter().find(|(name, _)| *name == kind.name).map(|(_, keys)| keys);
    let control = |(index, key): (usize, &Described)| {
        let (name, value) = (key.info.name, &key.info.value);
        let rank = match listed {
            Some(keys) => keys.split(' ').position(|own| own == name),
            None => (index < FEW || key.group == Group::Colours).then_some(index),
        };
        json!({
            "key": name,
            "help": key.meaning,
            "group": key.group.heading(),
            "rank": rank,
            "shape": value.shape,
            "words": Vec::from_iter(value.named_values()),
            "unset": value.unset,
            "range": value.range,
            "default": key.default,
        })
    };
    let keys = describe(kind);
    json!({
        "name": kind.name,
        "about": kind.about,
        "controls": Vec::from_iter(keys.iter().filter(|key| is_offered(key)).enumerate().map(control)),
    })
}

pub fn of_every_kind() -> Value {
    json!({
        "kinds": Vec::from_iter(kinds().into_iter().map(of_kind)),
        "palettes": Vec::from_iter(Palette::names().filter_map(Palette::built_in).map(|own| of_palette(&own))),
    })
}
