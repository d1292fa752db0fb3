//! The keys of `draw`.

use super::FIGURES;
use super::keys::Key;
use super::palette_file::{PALETTE_HELP, from_colours, palette_value, read_palette};
use super::values::{
    self, NOISES, SEED_HELP, background, background_value, choice, count_value, name_of, number,
    numbers, or_auto, switch, whole,
};
use crate::error::{Error, Result};
use crate::growth::{Figure, MAX_POINTS, Params};
use crate::math::Complex;
use crate::math::noise::Noise;
use crate::paint::Colour;
use crate::paint::sketch::Style;

const MAX_VERTICES: usize = 1024;
const STEP_KINDS: &[(&str, bool)] = &[("coin", true), ("gaussian", false)];
const BASES: &[(&str, bool)] = &[("point", false), ("line", true)];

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
            levels: None,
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
            help: SEED_HELP,
            set: |scene, input| values::seed(input.text).map(|seed| scene.params.seed = seed),
            get: |scene| Some(count_value(scene.params.seed)),
        },
        Key {
            name: "levels",
            value: "N|auto",
            help: "How often its parts are divided [default: auto, to suit the size]",
            set: |scene, input| {
                or_auto(input.text, |text| whole(text, 0..=22))
                    .map(|levels| scene.params.levels = levels)
            },
            get: |scene| scene.params.levels.map(Into::into),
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
            value: "X,Y;X,Y",
            help: "The polyline to start from",
            set: |scene, input| polyline(input.text).map(|points| scene.params.initiator = points),
            get: |scene| polyline_value(&scene.params.initiator),
        },
        Key {
            name: "generator",
            value: "X,Y;X,Y",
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
