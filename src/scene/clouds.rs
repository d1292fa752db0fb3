//! The keys of `clouds`, which is wrapped terrain that is painted as a sky.

use super::TerrainScene;
use super::keys::Key;
use super::values::{background, background_value, number};
use crate::paint::clouds::Style;
use crate::terrain::Method;

/// The keys that it shares with terrain.
pub const SHARED_KEYS: [&str; 7] =
    ["method", "hurst", "seed", "noise", "interpolation", "anisotropy", "angle"];

pub const METHOD_HELP: &str =
    "Any method of terrain but fault, which cannot tile [default: fourier]";

pub fn scene() -> TerrainScene {
    let mut scene = TerrainScene { clouds: Some(Style::default()), ..TerrainScene::default() };
    (scene.params.method, scene.params.wrap) = (Method::Fourier, true);
    scene.params.hurst = 0.55;
    scene
}

pub const KEYS: &[Key<Style>] = &[
    Key {
        name: "cover",
        value: "0..1",
        help: "The share of the sky that is cloud [default: 0.45]",
        set: |style, input| number(input.text, 0.0..=1.0).map(|cover| style.cover = cover),
        get: |style| Some(style.cover.into()),
    },
    Key {
        name: "softness",
        value: "0..1",
        help: "From crisp edges to mist [default: 0.4]",
        set: |style, input| number(input.text, 0.0..=1.0).map(|softness| style.softness = softness),
        get: |style| Some(style.softness.into()),
    },
    Key {
        name: "background",
        value: "COLOUR|transparent",
        help: "What is behind the clouds [default: #3d7ed4]",
        set: |style, input| background(input.text).map(|colour| style.background = colour),
        get: |style| Some(background_value(style.background).into()),
    },
];
