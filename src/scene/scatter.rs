//! The keys of anything drawn by scattering points: `ifs`, and `julia --method backward`.

use super::keys::Key;
use super::values::{
    self, SEED_HELP, background, background_value, count_value, number, or_auto, unless, whole,
};
use crate::paint::density::{NEUTRAL_GAMMA, Style};

/// The sum of the points' colours in one bin must fit 63 bits.
const MAX_POINTS: u64 = 10_000_000_000_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scatter {
    /// `None` asks for enough to make a smooth picture.
    pub points: Option<u64>,
    pub seed: u64,
    pub style: Style,
}

impl Scatter {
    pub const KEYS: &[Key<Self>] = &[
        Key {
            name: "points",
            value: "N|auto",
            help: "Points to plot [default: auto, enough for a smooth picture]",
            set: |scene, input| {
                or_auto(input.text, |text| whole(text, 1..=MAX_POINTS))
                    .map(|points| scene.points = points)
            },
            get: |scene| scene.points.map(count_value),
        },
        Key {
            name: "seed",
            value: "N",
            help: SEED_HELP,
            set: |scene, input| values::seed(input.text).map(|seed| scene.seed = seed),
            get: |scene| (scene.seed != 0).then(|| count_value(scene.seed)),
        },
        Key {
            name: "gamma",
            value: "G",
            help: "Gamma of the log density; higher brings out faint parts [default: 2.2]",
            set: |scene, input| {
                number(input.text, 0.1..=20.0).map(|gamma| scene.style.gamma = gamma)
            },
            get: |scene| unless(NEUTRAL_GAMMA, scene.style.gamma),
        },
        Key {
            name: "background",
            value: "COLOUR|transparent",
            help: "What is behind the points [default: #000000]",
            set: |scene, input| {
                background(input.text).map(|colour| scene.style.background = colour)
            },
            get: |scene| {
                unless(
                    background_value(Style::default().background),
                    background_value(scene.style.background),
                )
            },
        },
        Key {
            name: "dot-size",
            value: "N|auto",
            help: "Width of a point in pixels [default: auto, wider when there are few]",
            set: |scene, input| {
                or_auto(input.text, |text| whole(text, 1..=32))
                    .map(|size| scene.style.dot_size = size)
            },
            get: |scene| scene.style.dot_size.map(Into::into),
        },
    ];
}
