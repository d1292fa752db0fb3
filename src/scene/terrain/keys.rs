//! The keys of `terrain`.

use super::{DEFAULT_CONCAVITY, DEFAULT_FAULTS, DEFAULT_LIGHT, TerrainScene};
use crate::error::{Error, Result, quoted};
use crate::math::Paint;
use crate::scene::keys::Key;
use crate::scene::palette_file::{palette_value, read_palette};
use crate::scene::values::{
    self, MAX_HEIGHT, NOISES, SEED_HELP, choice, count_value, degrees, name_of, number, numbers,
    or_auto, or_none, sea_level, switch, unless, whole,
};
use crate::terrain::{Method, Noise, SeaLevel};

const METHODS: &[(&str, Method)] = &[
    ("diamond-square", Method::DiamondSquare),
    ("triangle", Method::Triangle),
    ("square-square", Method::SquareSquare),
    ("hexagon", Method::Hexagon),
    ("additions", Method::Additions),
    ("fourier", Method::Fourier),
    ("fault", Method::Fault),
    ("patches", Method::Patches),
];
const INTERPOLATIONS: &[(&str, bool)] = &[("linear", false), ("cubic", true)];
const PAINTS: &[(&str, Paint)] = &[
    ("map", Paint::Map),
    ("height", Paint::Height),
    ("normal", Paint::Normal),
    ("flow", Paint::Flow),
    ("rivers", Paint::Rivers),
];

fn hurst(text: &str) -> Result<f64> {
    number(text, 0.0..=2.0)
}

fn range(text: &str) -> Result<[f64; 2]> {
    let [low, high] = numbers(text, "LO,HI", -MAX_HEIGHT..=MAX_HEIGHT)?;
    if (low as f32) < high as f32 {
        Ok([low, high])
    } else {
        Err(Error::input(format!("{} does not rise", quoted(text))))
    }
}

impl TerrainScene {
    pub const KEYS: &[Key<Self>] = &[
        Key {
            name: "method",
            value: "NAME",
            help: "diamond-square, triangle, square-square, hexagon, additions, fourier, fault or patches [default: diamond-square]",
            set: |scene, input| {
                choice(input.text, METHODS).map(|method| scene.params.method = method)
            },
            get: |scene| name_of(&scene.params.method, METHODS),
        },
        Key {
            name: "hurst",
            value: "H",
            help: "Displacement shrinks by 2^-H a level; higher is smoother [default: 0.8; clouds 0.55]",
            set: |scene, input| hurst(input.text).map(|hurst| scene.params.hurst = hurst),
            get: |scene| (scene.params.method != Method::Fault).then(|| scene.params.hurst.into()),
        },
        Key {
            name: "roughness",
            value: "R",
            help: "Another way to give the Hurst exponent: R = 2^-H",
            set: |scene, input| {
                number(input.text, 0.25..=1.0)
                    .map(|ratio| scene.params.hurst = libm::log2(1.0 / ratio))
            },
            get: |_| None,
        },
        Key {
            name: "scale",
            value: "HEIGHT",
            help: "The first level's displacement [default: 100]",
            set: |scene, input| {
                number(input.text, 1e-9..=1e9).map(|scale| scene.params.scale = scale)
            },
            get: |scene| Some(scene.params.scale.into()),
        },
        Key {
            name: "seed",
            value: "N",
            help: SEED_HELP,
            set: |scene, input| values::seed(input.text).map(|seed| scene.params.seed = seed),
            get: |scene| Some(count_value(scene.params.seed)),
        },
        Key {
            name: "wrap",
            value: "",
            help: "Make it tile seamlessly",
            set: |scene, input| switch(input.text).map(|wrap| scene.params.wrap = wrap),
            get: |scene| unless(false, scene.params.wrap),
        },
        Key {
            name: "noise",
            value: "gaussian|uniform|sum3|up|down",
            help: "The distribution of displacements; up and down are constant [default: gaussian]",
            set: |scene, input| choice(input.text, NOISES).map(|noise| scene.params.noise = noise),
            get: |scene| {
                name_of(&scene.params.noise, NOISES)
                    .filter(|_| scene.params.noise != Noise::Gaussian)
            },
        },
        Key {
            name: "interpolation",
            value: "linear|cubic",
            help: "Cubic removes the spikes and creases of plain averaging [default: linear]",
            set: |scene, input| {
                choice(input.text, INTERPOLATIONS).map(|cubic| scene.params.cubic = cubic)
            },
            get: |scene| {
                name_of(&scene.params.cubic, INTERPOLATIONS).filter(|_| scene.params.cubic)
            },
        },
        Key {
            name: "guide",
            value: "IMAGE",
            help: "A grey PNG or JPEG that fixes the coarse levels; black and white are -2 and 2 times the scale",
            set: |scene, input| {
                or_none(input.text, |_| input.path()).map(|path| scene.guide = path)
            },
            get: |scene| scene.guide.as_ref().map(|path| path.to_string_lossy().as_ref().into()),
        },
        Key {
            name: "guide-levels",
            value: "N|auto",
            help: "The guide fixes a lattice of 2^N cells a side [default: auto, at most 5]",
            set: |scene, input| {
                or_auto(input.text, |text| whole(text, 0..=20))
                    .map(|levels| scene.guide_levels = levels)
            },
            get: |scene| scene.guide_levels.map(Into::into),
        },
        Key {
            name: "faults",
            value: "N",
            help: "Lines in the fault method [default: 20000]",
            set: |scene, input| {
                whole(input.text, 1..=1_000_000).map(|faults| scene.params.faults = faults)
            },
            get: |scene| unless(DEFAULT_FAULTS, scene.params.faults),
        },
        Key {
            name: "anisotropy",
            value: "RATIO",
            help: "Makes Fourier features this many times longer along the angle than across it",
            set: |scene, input| {
                number(input.text, 0.01..=100.0).map(|ratio| scene.params.anisotropy = ratio)
            },
            get: |scene| unless(1.0, scene.params.anisotropy),
        },
        Key {
            name: "angle",
            value: "DEGREES",
            help: "The direction of the ranges, anticlockwise from the right",
            set: |scene, input| degrees(input.text).map(|angle| scene.params.angle = angle),
            get: |scene| unless(0.0, scene.params.angle),
        },
        Key {
            name: "multiply",
            value: "H",
            help: "Multiply by a second landscape with this Hurst exponent, both scaled to 0..1",
            set: |scene, input| {
                or_none(input.text, hurst).map(|hurst| scene.shaping.multiply = hurst)
            },
            get: |scene| scene.shaping.multiply.map(Into::into),
        },
        Key {
            name: "ruggedness",
            value: "N",
            help: "Make displacement grow with altitude, 2^N times from the lowest ground to the highest",
            set: |scene, input| {
                number(input.text, -16.0..=16.0).map(|octaves| scene.shaping.ruggedness = octaves)
            },
            get: |scene| unless(0.0, scene.shaping.ruggedness),
        },
        Key {
            name: "valleys",
            value: "",
            help: "Cube the heights, which flattens the lowlands and sharpens the peaks",
            set: |scene, input| switch(input.text).map(|valleys| scene.shaping.valleys = valleys),
            get: |scene| unless(false, scene.shaping.valleys),
        },
        Key {
            name: "island",
            value: "",
            help: "Raise the middle and sink the whole edge below 0",
            set: |scene, input| switch(input.text).map(|island| scene.shaping.island = island),
            get: |scene| unless(false, scene.shaping.island),
        },
        Key {
            name: "sea-level",
            value: "HEIGHT|N%",
            help: "Flood what lies below this height, or this share of the world",
            set: |scene, input| {
                or_none(input.text, sea_level).map(|level| scene.shaping.sea_level = level)
            },
            get: |scene| {
                scene.shaping.sea_level.map(|level| match level {
                    SeaLevel::Height(height) => height.into(),
                    SeaLevel::Percent(percent) => format!("{percent}%").into(),
                })
            },
        },
        Key {
            name: "erode",
            value: "STEPS",
            help: "Let rivers cut the land into valleys and ridges; 50 steps are plenty",
            set: |scene, input| {
                whole(input.text, 0..=100_000).map(|steps| scene.erosion.steps = steps)
            },
            get: |scene| unless(0, scene.erosion.steps),
        },
        Key {
            name: "concavity",
            value: "M",
            help: "An eroded river's slope falls as its drainage area to this power [default: 0.45]",
            set: |scene, input| {
                number(input.text, 0.2..=0.7).map(|power| scene.erosion.concavity = power)
            },
            get: |scene| unless(DEFAULT_CONCAVITY, scene.erosion.concavity),
        },
        Key {
            name: "contours",
            value: "HEIGHT|auto|none",
            help: "Draw a map's contour lines this far apart",
            set: |scene, input| {
                let interval = |text: &str| or_auto(text, |text| number(text, 1e-12..=MAX_HEIGHT));
                or_none(input.text, interval).map(|contours| scene.contours = contours)
            },
            get: |scene| scene.contours.map(|interval| interval.map_or("auto".into(), Into::into)),
        },
        Key {
            name: "paint",
            value: "map|height|normal|flow|rivers",
            help: "What a picture shows: a shaded map, normals, or in 16-bit grey the heights, the drainage or the rivers [default: map]",
            set: |scene, input| choice(input.text, PAINTS).map(|paint| scene.paint = paint),
            get: |scene| name_of(&scene.paint, PAINTS),
        },
        Key {
            name: "range",
            value: "LO,HI",
            help: "The heights of black and white in 16-bit outputs [default: auto, the whole world's]",
            set: |scene, input| or_auto(input.text, range).map(|range| scene.range = range),
            get: |scene| scene.range.map(|range| range.to_vec().into()),
        },
        Key {
            name: "spacing",
            value: "DISTANCE",
            help: "Between points, in the units of the heights, for normals and meshes [default: 1]",
            set: |scene, input| {
                number(input.text, 1e-9..=1e9).map(|spacing| scene.spacing = spacing)
            },
            get: |scene| unless(1.0, scene.spacing),
        },
        Key {
            name: "palette",
            value: "NAME|FILE",
            help: "Colours of a map's land from the shore to the peaks, in place of natural ones",
            set: |scene, input| {
                or_none(input.text, |_| read_palette(input)).map(|palette| scene.palette = palette)
            },
            get: |scene| scene.palette.as_ref().map(palette_value),
        },
        Key {
            name: "light-angle",
            value: "DEGREES",
            help: "Where the light comes from, anticlockwise from the right [default: 135]",
            set: |scene, input| degrees(input.text).map(|angle| scene.light_angle = angle),
            get: |scene| unless(DEFAULT_LIGHT, scene.light_angle),
        },
    ];
}
