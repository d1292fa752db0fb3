//! The keys of `draw`.

use super::keys::Key;
use super::palette_file::{PALETTE_HELP, from_colours, palette_value, read_palette};
use super::terrain::NOISES;
use super::values::{
    background, background_value, choice, count_value, name_of, number, numbers, or_auto, switch,
    whole,
};
use crate::error::{Error, Result};
use crate::growth::{Figure, MAX_POINTS, Params};
use crate::math::noise::Noise;
use crate::math::{Complex, Size};
use crate::paint::Colour;
use crate::paint::sketch::Style;

const MAX_VERTICES: usize = 1024;
const STEP_KINDS: &[(&str, bool)] = &[("coin", true), ("gaussian", false)];
const BASES: &[(&str, bool)] = &[("point", false), ("line", true)];

pub struct FigureInfo {
    pub figure: Figure,
    pub name: &'static str,
    pub about: &'static str,
    pub example: &'static str,
    /// Besides `palette` and `background`.
    pub keys: &'static [&'static str],
    pub size: Size,
    /// The background, and then the palette.
    colours: &'static [u32],
}

const WIDE: Size = Size::new(1920, 1080);
const SQUARE: Size = Size::new(1200, 1200);
const CURVE_KEYS: &[&str] = &["depth", "initiator", "generator", "line-width"];

/// In the order of `Figure`.
pub const FIGURES: [FigureInfo; 9] = [
    FigureInfo {
        figure: Figure::Skyline,
        name: "skyline",
        about: "Ridges by midpoint displacement",
        example: "--hurst 0.7 --count 4 -o ridges.png",
        keys: &["seed", "depth", "count", "hurst", "noise", "wrap"],
        size: WIDE,
        colours: &[0xfde3c0, 0xf8c3a4, 0xd98f92, 0x8f5f8a, 0x433a68, 0x151833],
    },
    FigureInfo {
        figure: Figure::Walk,
        name: "walk",
        about: "Brownian motion",
        example: "--dimensions 1 --step coin --steps 500 -o walk.png -o walk.csv",
        keys: &["seed", "count", "steps", "dimensions", "step", "line-width"],
        size: WIDE,
        colours: &[0x0b0f1e, 0x3d8bff, 0x4fd6d0, 0xf4f0b0, 0xff9a4a, 0xf0467e],
    },
    FigureInfo {
        figure: Figure::Koch,
        name: "koch",
        about: "Koch's curve, or that of any initiator and generator",
        example: "--depth 4 -o koch.svg",
        keys: CURVE_KEYS,
        size: Size::new(1920, 720),
        colours: &[0x0b1530, 0xcdeeff],
    },
    FigureInfo {
        figure: Figure::Snowflake,
        name: "snowflake",
        about: "Three of Koch's curves round a triangle",
        example: "--depth 3 -o snowflake.png",
        keys: CURVE_KEYS,
        size: SQUARE,
        colours: &[0x0b1530, 0xcdeeff],
    },
    FigureInfo {
        figure: Figure::Gasket,
        name: "gasket",
        about: "Sierpinski's triangle, by removal",
        example: "--depth 5 -o gasket.svg",
        keys: &["depth"],
        size: SQUARE,
        colours: &[0x14101f, 0xffd98a],
    },
    FigureInfo {
        figure: Figure::Carpet,
        name: "carpet",
        about: "Sierpinski's carpet, by removal",
        example: "--depth 4 -o carpet.png",
        keys: &["depth"],
        size: SQUARE,
        colours: &[0x14101f, 0xffd98a],
    },
    FigureInfo {
        figure: Figure::Lightning,
        name: "lightning",
        about: "A line that forks and thins",
        example: "--randomness 0.7 --seed 3 -o bolt.png",
        keys: &["seed", "depth", "randomness", "line-width"],
        size: Size::new(1080, 1350),
        colours: &[0x070716, 0x6a55ff, 0x9db4ff, 0xffffff],
    },
    FigureInfo {
        figure: Figure::Tree,
        name: "tree",
        about: "A tree, or a grove",
        example: "--count 12 --seed 5 -o grove.png",
        keys: &["seed", "depth", "count", "randomness", "bark"],
        size: WIDE,
        colours: &[0xf3f1e4, 0x1d4426, 0x3a7430, 0x74a83a, 0xc2d65c],
    },
    FigureInfo {
        figure: Figure::Dendrite,
        name: "dendrite",
        about: "Diffusion-limited aggregation",
        example: "--particles 2e4 --stickiness 0.3 -o frost.png",
        keys: &["seed", "particles", "stickiness", "base", "line-width"],
        size: SQUARE,
        colours: &[0x080a18, 0xfff3c8, 0xffb347, 0xf0567a, 0x9a62e8, 0x4fb4ff],
    },
];

#[derive(Clone, Debug, PartialEq)]
pub struct DrawScene {
    pub params: Params,
    pub style: Style,
}

fn polyline(text: &str) -> Result<Vec<Complex>> {
    let points =
        text.split(';').map(str::trim).filter(|point| !point.is_empty()).take(MAX_VERTICES + 1);
    let read = |point| numbers(point, "X,Y", -1e6..=1e6).map(|[x, y]| Complex::new(x, y));
    let points: Vec<Complex> = points.map(read).collect::<Result<_>>()?;
    if !(2..=MAX_VERTICES).contains(&points.len())
        || points.iter().all(|&point| (point - points[0]).abs() < 1e-6)
    {
        return Err(Error::input(format!(
            "it needs from 2 to {MAX_VERTICES} different points, as in 0,0;1,1;2,0"
        )));
    }
    Ok(points)
}

fn generator(text: &str) -> Result<Vec<Complex>> {
    let points = polyline(text)?;
    let span = (points[points.len() - 1] - points[0]).abs();
    if points.windows(2).any(|pair| (pair[1] - pair[0]).abs() > span) {
        return Err(Error::input(
            "no segment may be longer than the way from the first point to the last, or the curve grows without end",
        ));
    }
    Ok(points)
}

fn polyline_value(points: &[Complex]) -> Option<toml::Value> {
    (!points.is_empty())
        .then(|| points.iter().map(|point| vec![point.re, point.im]).collect::<Vec<_>>().into())
}

impl DrawScene {
    pub fn new(figure: Figure) -> Self {
        let params = Params {
            figure,
            seed: 0,
            depth: None,
            count: if figure == Figure::Skyline { 5 } else { 1 },
            hurst: 0.85,
            noise: Noise::Gaussian,
            wrap: false,
            steps: 50_000,
            dimensions: 2,
            flips_coins: false,
            initiator: Vec::new(),
            generator: Vec::new(),
            randomness: 0.5,
            particles: 100_000,
            stickiness: 1.0,
            grows_from_line: false,
        };
        let mut colours = FIGURES[figure as usize].colours.iter().copied().map(Colour::hex);
        let background = colours.next();
        let palette = from_colours(colours.collect()).unwrap_or_default();
        Self {
            params,
            style: Style { palette, bark: Colour::hex(0x4a3426), background, line_width: None },
        }
    }

    pub fn has_traces(&self) -> bool {
        !matches!(self.params.figure, Figure::Gasket | Figure::Carpet | Figure::Tree)
    }

    pub const KEYS: &[Key<Self>] = &[
        Key {
            name: "seed",
            value: "N",
            help: "Seed of the random numbers [default: 0]",
            set: |scene, input| {
                whole(input.text, 0..=u64::MAX).map(|seed| scene.params.seed = seed)
            },
            get: |scene| Some(count_value(scene.params.seed)),
        },
        Key {
            name: "depth",
            value: "N|auto",
            help: "How often its parts are divided [default: auto, to suit the size]",
            set: |scene, input| {
                or_auto(input.text, |text| whole(text, 0..=22))
                    .map(|depth| scene.params.depth = depth)
            },
            get: |scene| scene.params.depth.map(Into::into),
        },
        Key {
            name: "count",
            value: "N",
            help: "Ridges, walks or trees [default: 5 ridges, or 1]",
            set: |scene, input| {
                whole(input.text, 1..=10_000).map(|count| scene.params.count = count)
            },
            get: |scene| Some(scene.params.count.into()),
        },
        Key {
            name: "hurst",
            value: "H",
            help: "From 0, jagged, to 1 and beyond, smooth [default: 0.85]",
            set: |scene, input| {
                number(input.text, 0.0..=2.0).map(|hurst| scene.params.hurst = hurst)
            },
            get: |scene| Some(scene.params.hurst.into()),
        },
        Key {
            name: "noise",
            value: "gaussian|uniform|sum3|up|down",
            help: "The displacements; up with --hurst 1 gives the blancmange curve [default: gaussian]",
            set: |scene, input| choice(input.text, NOISES).map(|noise| scene.params.noise = noise),
            get: |scene| name_of(&scene.params.noise, NOISES),
        },
        Key {
            name: "wrap",
            value: "",
            help: "End at the height of the start, so that it tiles",
            set: |scene, input| switch(input.text).map(|wrap| scene.params.wrap = wrap),
            get: |scene| Some(scene.params.wrap.into()),
        },
        Key {
            name: "steps",
            value: "N",
            help: "Steps in a walk [default: 50000]",
            set: |scene, input| {
                whole(input.text, 1..=MAX_POINTS).map(|steps| scene.params.steps = steps)
            },
            get: |scene| Some(scene.params.steps.into()),
        },
        Key {
            name: "dimensions",
            value: "1|2",
            help: "A graph against time, or a path in the plane [default: 2]",
            set: |scene, input| {
                whole(input.text, 1..=2).map(|dimensions| scene.params.dimensions = dimensions)
            },
            get: |scene| Some(scene.params.dimensions.into()),
        },
        Key {
            name: "step",
            value: "coin|gaussian",
            help: "A step along each axis is ±1, or Gaussian with variance 1 [default: gaussian]",
            set: |scene, input| {
                choice(input.text, STEP_KINDS).map(|coin| scene.params.flips_coins = coin)
            },
            get: |scene| name_of(&scene.params.flips_coins, STEP_KINDS),
        },
        Key {
            name: "initiator",
            value: "X,Y;X,Y;…",
            help: "The polyline to start from",
            set: |scene, input| polyline(input.text).map(|points| scene.params.initiator = points),
            get: |scene| polyline_value(&scene.params.initiator),
        },
        Key {
            name: "generator",
            value: "X,Y;X,Y;…",
            help: "The polyline that replaces each segment, from its first point to its last",
            set: |scene, input| generator(input.text).map(|points| scene.params.generator = points),
            get: |scene| polyline_value(&scene.params.generator),
        },
        Key {
            name: "randomness",
            value: "0..1",
            help: "From straight and regular to wild [default: 0.5]",
            set: |scene, input| {
                number(input.text, 0.0..=1.0).map(|randomness| scene.params.randomness = randomness)
            },
            get: |scene| Some(scene.params.randomness.into()),
        },
        Key {
            name: "particles",
            value: "N",
            help: "Particles to add [default: 100000]",
            set: |scene, input| {
                whole(input.text, 1..=4_000_000).map(|particles| scene.params.particles = particles)
            },
            get: |scene| Some(scene.params.particles.into()),
        },
        Key {
            name: "stickiness",
            value: "0.001..1",
            help: "The chance to stick at a touch; less gives thicker arms [default: 1]",
            set: |scene, input| {
                number(input.text, 0.001..=1.0).map(|chance| scene.params.stickiness = chance)
            },
            get: |scene| Some(scene.params.stickiness.into()),
        },
        Key {
            name: "base",
            value: "point|line",
            help: "What it grows from [default: point]",
            set: |scene, input| {
                choice(input.text, BASES).map(|line| scene.params.grows_from_line = line)
            },
            get: |scene| name_of(&scene.params.grows_from_line, BASES),
        },
        Key {
            name: "line-width",
            value: "PIXELS|auto",
            help: "Width of the lines [default: auto, to suit the size]",
            set: |scene, input| {
                or_auto(input.text, |text| number(text, 0.01..=1000.0))
                    .map(|width| scene.style.line_width = width)
            },
            get: |scene| scene.style.line_width.map(Into::into),
        },
        Key {
            name: "bark",
            value: "COLOUR",
            help: "Colour of the wood; the palette is for the leaves [default: #4a3426]",
            set: |scene, input| input.text.parse().map(|colour| scene.style.bark = colour),
            get: |scene| Some(scene.style.bark.to_string().into()),
        },
        Key {
            name: "palette",
            value: "NAME|FILE",
            help: PALETTE_HELP,
            set: |scene, input| read_palette(input).map(|palette| scene.style.palette = palette),
            get: |scene| Some(palette_value(&scene.style.palette)),
        },
        Key {
            name: "background",
            value: "COLOUR|transparent",
            help: "What is behind the figure",
            set: |scene, input| {
                background(input.text).map(|colour| scene.style.background = colour)
            },
            get: |scene| Some(background_value(scene.style.background).into()),
        },
    ];
}
