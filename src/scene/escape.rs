//! The keys of `mandelbrot` and `julia`.

use super::keys::Key;
use super::palette_file::{PALETTE_HELP, palette_value, read_palette};
use super::values::{
    choice, complex, count_value, degrees, name_of, number, or_auto, switch, unless, whole,
};
use super::{Scatter, ViewScene};
use crate::error::{Error, Result, quoted};
use crate::escape::Params;
use crate::math::Decimal;
use crate::paint::Palette;
use crate::paint::escape::{Colouring, Spread, Style};

/// Powers of ten. With coordinates of at most `MAX_COORDINATE`, one step stays within f32.
const ZOOM_ORDERS: std::ops::RangeInclusive<i64> = -3..=1_000_000;
const MAX_COORDINATE: f64 = 1e6;

/// The square of the first z beyond it must fit an f32.
const MAX_ESCAPE_RADIUS: f64 = 1e9;

const METHODS: &[(&str, bool)] = &[("escape", false), ("backward", true)];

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
    /// Draws a Julia set by backward iteration, with the settings in `scatter`.
    pub backward: bool,
    pub scatter: Scatter,
}

fn coordinate(value: Decimal) -> Result<Decimal> {
    if value.to_f64().abs() > MAX_COORDINATE {
        let value = quoted(&value.to_string());
        return Err(Error::input(format!(
            "{value} is farther from 0 than the limit of {MAX_COORDINATE}"
        )));
    }
    Ok(value)
}

fn zoom(text: &str) -> Result<Decimal> {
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
    pub fn mandelbrot() -> Self {
        Self::new(None, "-0.7", "1.5")
    }

    pub fn julia() -> Self {
        let mut scene = Self::new(complex("-0.8,0.156").ok(), "0", "1.8");
        scene.style.palette = Palette::built_in("sunset").unwrap_or_default();
        scene
    }

    fn new(c: Option<[Decimal; 2]>, re: &str, zoom: &str) -> Self {
        let [re, im, zoom] =
            [re, "0", zoom].map(|text| text.parse().expect("a default is a number"));
        let params = Params {
            c,
            re,
            im,
            zoom,
            rotate: 0.0,
            flip: false,
            iterations: None,
            escape_radius: 256.0,
        };
        Self {
            params,
            style: Style::default(),
            view: ViewScene::default(),
            backward: false,
            scatter: Scatter::default(),
        }
    }

    pub fn check(&self) -> Result<()> {
        let size = |[re, im]: &[Decimal; 2]| re.to_f64().hypot(im.to_f64());
        if !self.backward
            && self.params.c.as_ref().is_some_and(|c| size(c) > self.params.escape_radius)
        {
            return Err(Error::input(
                "escape-radius: it must be at least |c|, or orbits can come back",
            ));
        }
        if self.backward && !self.view.is_flat() {
            return Err(Error::input("view: only escape times can be seen as a landscape"));
        }
        self.view.check(false)
    }

    pub const JULIA_KEYS: &[Key<Self>] = &[
        Key {
            name: "c",
            value: "RE,IM",
            help: "The constant of the Julia set [default: -0.8,0.156]",
            set: |scene, input| {
                let [re, im] = complex(input.text)?;
                scene.params.c = Some([coordinate(re)?, coordinate(im)?]);
                Ok(())
            },
            get: |scene| scene.params.c.as_ref().map(|[re, im]| format!("{re},{im}").into()),
        },
        Key {
            name: "method",
            value: "escape|backward",
            help: "Escape time, or scatter points by z -> ±sqrt(z - c) [default: escape]",
            set: |scene, input| {
                choice(input.text, METHODS).map(|backward| scene.backward = backward)
            },
            get: |scene| name_of(&scene.backward, METHODS).filter(|_| scene.backward),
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
            help: "Magnification, such as 1e100; the view is 4/Z high",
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
            help: "An orbit has escaped when |z| > R; a small R shows steps in smooth colours [default: 256]",
            set: |scene, input| {
                number(input.text, 2.0..=MAX_ESCAPE_RADIUS)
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
