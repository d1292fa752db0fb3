//! The keys of `mandelbrot` and `julia`.

use super::keys::Key;
use super::palette_file::{PALETTE_HELP, palette_value, read_palette};
use super::plane::{self, Atlas};
use super::values::{
    choice, complex, count_value, degrees, name_of, number, or_auto, switch, unless, whole,
};
use super::{Scatter, ViewScene};
use crate::error::{Error, Result, quoted};
use crate::escape::{Formula, Params};
use crate::math::Decimal;
use crate::paint::Palette;
use crate::paint::escape::{Colouring, Spread, Style};

/// Powers of ten. With coordinates of at most `MAX_COORDINATE`, one step stays within f32.
const ZOOM_ORDERS: std::ops::RangeInclusive<i64> = -3..=1_000_000;
const MAX_COORDINATE: f64 = 1e6;

/// Offsets are up to the square of this times as long, which f64 has the digits for.
const MAX_STRETCH: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Escape,
    /// By backward iteration, with the settings in `scatter`.
    Backward,
    Boundary,
}

const METHODS: &[(&str, Method)] =
    &[("escape", Method::Escape), ("backward", Method::Backward), ("boundary", Method::Boundary)];

const COLOURINGS: &[(&str, Colouring)] = &[
    ("smooth", Colouring::Smooth),
    ("bands", Colouring::Bands),
    ("distance", Colouring::Distance),
];

#[derive(Clone, Debug, PartialEq)]
pub struct EscapeScene {
    pub params: Params,
    pub style: Style,
    pub view: ViewScene,
    /// How a Julia set is drawn.
    pub method: Method,
    pub scatter: Scatter,
    /// The start and length of an orbit to draw over it.
    pub z: Option<[Decimal; 2]>,
    pub steps: u32,
    pub atlas: Option<Atlas>,
}

pub fn coordinate(value: Decimal) -> Result<Decimal> {
    if value.to_f64().abs() > MAX_COORDINATE {
        let value = quoted(&value.to_string());
        return Err(Error::input(format!(
            "{value} is farther from 0 than the limit of {MAX_COORDINATE}"
        )));
    }
    Ok(value)
}

pub fn point(text: &str) -> Result<[Decimal; 2]> {
    let [re, im] = complex(text)?;
    Ok([coordinate(re)?, coordinate(im)?])
}

pub fn zoom(text: &str) -> Result<Decimal> {
    let zoom: Decimal = text.parse()?;
    if !zoom.is_positive() || !zoom.order().is_some_and(|order| ZOOM_ORDERS.contains(&order)) {
        let (text, low, high) = (quoted(text), ZOOM_ORDERS.start(), ZOOM_ORDERS.end());
        return Err(Error::input(format!("{text} is not a zoom from 1e{low} to 1e{high}")));
    }
    Ok(zoom)
}

fn strength(text: &str) -> Result<Option<f64>> {
    or_auto(text, |text| number(text, 0.0..=1.0))
}

impl EscapeScene {
    pub fn new(is_julia: bool) -> Self {
        let mut style = Style::default();
        if is_julia {
            style.palette = Palette::built_in("sunset").unwrap_or_default();
        }
        Self {
            params: plane::home(Formula::QUADRATIC, is_julia),
            style,
            view: ViewScene::default(),
            method: Method::Escape,
            scatter: Scatter::default(),
            z: None,
            steps: plane::DEFAULT_STEPS,
            atlas: None,
        }
    }

    /// Whether it shows escape times and nothing else.
    pub fn is_plain(&self) -> bool {
        self.method == Method::Escape && self.z.is_none() && self.atlas.is_none()
    }

    pub fn check(&self) -> Result<()> {
        let Params { formula, ref c, escape_radius, stretch, .. } = self.params;
        let (is_backward, [_, most]) = (self.method == Method::Backward, formula.escape_radii());
        let c_size = c.as_ref().map_or(0.0, |[re, im]| re.to_f64().hypot(im.to_f64()));
        let refusal = if !formula.is_polynomial() && formula.power != 2 {
            "power: sin, cos and exp have none"
        } else if escape_radius > most {
            &format!("escape-radius: for this formula the limit is {most}")
        } else if !is_backward && formula.is_polynomial() && c_size > escape_radius {
            "escape-radius: it must be at least |c|, or orbits can come back"
        } else if is_backward && (!formula.is_quadratic() || stretch[0] != 1.0) {
            "method: backward is for z^2 + c without stretch; boundary draws any Julia set"
        } else if self.method != Method::Escape && self.z.is_some() {
            "z: an orbit is only drawn over escape times"
        } else if !self.is_plain() && !self.view.is_flat() {
            "view: only escape times can be seen as a landscape"
        } else {
            return self.view.check(false);
        };
        Err(Error::input(refusal))
    }

    pub const JULIA_KEYS: &[Key<Self>] = &[
        Key {
            name: "c",
            value: "RE,IM",
            help: "The constant of the Julia set [default: -0.8,0.156, or one that suits the formula]",
            set: |scene, input| point(input.text).map(|c| scene.params.c = Some(c)),
            get: |scene| scene.params.c.as_ref().map(plane::point_value),
        },
        Key {
            name: "method",
            value: "escape|backward|boundary",
            help: "Escape time, points scattered by z -> ±sqrt(z - c), or the edge of the filled set [default: escape]",
            set: |scene, input| choice(input.text, METHODS).map(|method| scene.method = method),
            get: |scene| name_of(&scene.method, METHODS).filter(|_| scene.method != Method::Escape),
        },
    ];

    pub const KEYS: &[Key<Self>] = &[
        Key {
            name: "re",
            value: "X",
            help: "Real part of the centre, with any number of digits",
            set: |scene, input| coordinate(input.text.parse()?).map(|re| scene.params.re = re),
            get: |scene| Some(scene.params.re.to_string().into()),
        },
        Key {
            name: "im",
            value: "Y",
            help: "Imaginary part of the centre",
            set: |scene, input| coordinate(input.text.parse()?).map(|im| scene.params.im = im),
            get: |scene| Some(scene.params.im.to_string().into()),
        },
        Key {
            name: "zoom",
            value: "Z",
            help: "Magnification, such as 1e100; the view is 4/Z high [default: with --re and --im, the whole set]",
            set: |scene, input| zoom(input.text).map(|zoom| scene.params.zoom = zoom),
            get: |scene| Some(scene.params.zoom.to_string().into()),
        },
        Key {
            name: "rotate",
            value: "DEGREES",
            help: "Turn the picture anticlockwise",
            set: |scene, input| degrees(input.text).map(|angle| scene.params.rotate = angle),
            get: |scene| unless(0.0, scene.params.rotate),
        },
        Key {
            name: "stretch",
            value: "FACTOR",
            help: "Squeeze the picture by this along one direction, and widen it as much across that",
            set: |scene, input| {
                number(input.text, 1.0..=MAX_STRETCH).map(|factor| scene.params.stretch[0] = factor)
            },
            get: |scene| unless(1.0, scene.params.stretch[0]),
        },
        Key {
            name: "stretch-angle",
            value: "DEGREES",
            help: "That direction in the picture, anticlockwise from the right",
            set: |scene, input| degrees(input.text).map(|angle| scene.params.stretch[1] = angle),
            get: |scene| unless(0.0, scene.params.stretch[1]),
        },
        Key {
            name: "flip",
            value: "",
            help: "Point the imaginary axis down, before any rotation",
            set: |scene, input| switch(input.text).map(|flip| scene.params.flip = flip),
            get: |scene| unless(false, scene.params.flip),
        },
        Key {
            name: "iterations",
            value: "N|auto",
            help: "The iteration limit [default: auto, a limit that resolves the view]",
            set: |scene, input| {
                or_auto(input.text, |text| whole(text, 1..=u64::MAX))
                    .map(|limit| scene.params.iterations = limit)
            },
            get: |scene| scene.params.iterations.map(count_value),
        },
        Key {
            name: "escape-radius",
            value: "R",
            help: "An orbit has escaped when |z| > R; a small R shows steps in smooth colours [default: 256; sin, cos and exp 50]",
            set: |scene, input| {
                number(input.text, 2.0..=Formula::QUADRATIC.escape_radii()[1])
                    .map(|radius| scene.params.escape_radius = radius)
            },
            get: |scene| Some(scene.params.escape_radius.into()),
        },
        Key {
            name: "palette",
            value: "NAME|FILE",
            help: PALETTE_HELP,
            set: |scene, input| read_palette(input).map(|palette| scene.style.palette = palette),
            get: |scene| Some(palette_value(&scene.style.palette)),
        },
        Key {
            name: "colouring",
            value: "smooth|bands|distance",
            help: "Colour by smooth escape time, whole counts, or distance to the set [default: smooth]",
            set: |scene, input| choice(input.text, COLOURINGS).map(|by| scene.style.colouring = by),
            get: |scene| name_of(&scene.style.colouring, COLOURINGS),
        },
        Key {
            name: "period",
            value: "N|auto",
            help: "Turn the palette once in N iterations, instead of fitting it to the view",
            set: |scene, input| {
                let period = or_auto(input.text, |text| number(text, 1e-3..=1e18))?;
                scene.style.spread = period.map(Spread::Period);
                Ok(())
            },
            get: |scene| match scene.style.spread {
                Some(Spread::Period(period)) => Some(period.into()),
                _ => None,
            },
        },
        Key {
            name: "cycles",
            value: "N|auto",
            help: "Fit N turns of the palette to the view [default: auto]",
            set: |scene, input| {
                let cycles = or_auto(input.text, |text| number(text, -1e4..=1e4))?;
                scene.style.spread = cycles.map(Spread::Cycles);
                Ok(())
            },
            get: |scene| match scene.style.spread {
                Some(Spread::Cycles(cycles)) => Some(cycles.into()),
                _ => None,
            },
        },
        Key {
            name: "offset",
            value: "TURNS",
            help: "Shift the palette",
            set: |scene, input| {
                number(input.text, -1e9..=1e9).map(|turns| scene.style.offset = turns)
            },
            get: |scene| unless(0.0, scene.style.offset),
        },
        Key {
            name: "shading",
            value: "0..1",
            help: "How much the distance estimate darkens the edge of the set [default: 0.85; bands 0; distance 1]",
            set: |scene, input| strength(input.text).map(|shading| scene.style.shading = shading),
            get: |scene| scene.style.shading.map(Into::into),
        },
        Key {
            name: "slope",
            value: "0..1",
            help: "Strength of slope lighting [default: 0.5; bands and distance 0]",
            set: |scene, input| strength(input.text).map(|slope| scene.style.slope = slope),
            get: |scene| scene.style.slope.map(Into::into),
        },
        Key {
            name: "light-angle",
            value: "DEGREES",
            help: "Where the light comes from, anticlockwise from the right [default: 120]",
            set: |scene, input| degrees(input.text).map(|angle| scene.style.light_angle = angle),
            get: |scene| unless(Style::default().light_angle, scene.style.light_angle),
        },
        Key {
            name: "interior",
            value: "COLOUR",
            help: "Colour of the points that never escape [default: #000000]",
            set: |scene, input| input.text.parse().map(|colour| scene.style.interior = colour),
            get: |scene| {
                unless(Style::default().interior.to_string(), scene.style.interior.to_string())
            },
        },
    ];
}
