//! One layer, and its text.

use super::variables::{Compiled, Variable};
use crate::choice::{Choice, choices};
use crate::colour::{Blend, Palette, read_palette};
use crate::error::{Parsed, ValueError};
use crate::families::escape::settings_text::split_settings;
use crate::io::Files;
use crate::io::values::{choice, number, switch};
use crate::raster::OrbitChannel;
use std::fmt;

pub const MAX_LAYERS: usize = 16;

choices! {
    /// What is done to a layer's value before it picks a colour. Each keeps the sign.
    pub enum Curve {
        /// Nothing.
        Linear = "linear",
        /// Its square root.
        Sqrt = "sqrt",
        /// Its cube root.
        Cbrt = "cbrt",
        /// Its square.
        Square = "square",
        /// The logarithm of 1 more than it.
        Log = "log",
        /// Its arctangent, scaled to end at 1.
        Atan = "atan",
    }

    /// The samples that a layer covers.
    pub enum Region {
        /// Those that have a count.
        Outside = "outside",
        /// The others.
        Inside = "inside",
        /// Both.
        All = "all",
    }
}

impl Curve {
    pub(super) fn of(self, value: f64) -> f64 {
        let size = value.abs();
        match self {
            Self::Linear => size,
            Self::Sqrt => size.sqrt(),
            Self::Cbrt => libm::cbrt(size),
            Self::Square => size * size,
            Self::Log => libm::log1p(size),
            Self::Atan => libm::atan(size) * std::f64::consts::FRAC_2_PI,
        }
        .copysign(value)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    /// It has been checked.
    expression: String,
    /// Without one, it has the scene's.
    pub palette: Option<Palette>,
    pub cycles: f64,
    pub offset: f64,
    pub curve: Curve,
    /// Whether the palette is a cycle, rather than a ramp from its first colour to its last.
    pub repeats: bool,
    pub blend: Blend,
    pub opacity: f64,
    pub region: Region,
}

impl Layer {
    fn plain(expression: &str) -> Self {
        Self {
            expression: expression.split_whitespace().collect::<Vec<_>>().join(" "),
            palette: None,
            cycles: 1.0,
            offset: 0.0,
            curve: Curve::Linear,
            repeats: true,
            blend: Blend::Normal,
            opacity: 1.0,
            region: Region::Outside,
        }
    }

    pub fn read(text: &str, files: Files) -> Parsed<Self> {
        let names = ["palette", "cycles", "offset", "curve", "repeat", "blend", "opacity", "where"];
        let (expression, settings) = split_settings(text, &names);
        let is_colour = Compiled::new(expression)?.model.is_some();
        let mut layer = Self::plain(expression);
        for (name, value) in settings {
            match name {
                "blend" => choice(value, Blend::NAMES).map(|blend| layer.blend = blend),
                "opacity" => number(value, 0.0..=1.0).map(|opacity| layer.opacity = opacity),
                "where" => choice(value, Region::NAMES).map(|region| layer.region = region),
                _ if is_colour => {
                    Err(ValueError::malformed("a layer that gives a colour has no palette"))
                }
                "palette" => {
                    read_palette(value, files).map(|palette| layer.palette = Some(palette))
                }
                "cycles" => number(value, -1e18..=1e18).map(|cycles| layer.cycles = cycles),
                "offset" => number(value, -1e9..=1e9).map(|offset| layer.offset = offset),
                "curve" => choice(value, Curve::NAMES).map(|curve| layer.curve = curve),
                _ => switch(value).map(|repeats| layer.repeats = repeats),
            }
            .map_err(|error| error.at(name))?;
        }
        Ok(layer)
    }

    /// For a text of the program's own.
    pub fn built_in(text: &str) -> Self {
        Self::read(text, Files::NONE).expect("a built-in layer is valid")
    }

    pub(super) fn compiled(&self) -> Compiled {
        Compiled::new(&self.expression).expect("the expression has been checked")
    }

    pub fn channels(&self) -> Vec<OrbitChannel> {
        let channel =
            |variable| if let Variable::Orbit(channel) = variable { Some(channel) } else { None };
        self.compiled().variables().filter_map(channel).collect()
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = |layer: &Self| {
            [
                (
                    "palette",
                    layer.palette.iter().flat_map(Palette::words).collect::<Vec<_>>().join(","),
                ),
                ("cycles", layer.cycles.to_string()),
                ("offset", layer.offset.to_string()),
                ("curve", layer.curve.to_string()),
                ("repeat", layer.repeats.to_string()),
                ("blend", layer.blend.to_string()),
                ("opacity", layer.opacity.to_string()),
                ("where", layer.region.to_string()),
            ]
        };
        formatter.write_str(&self.expression)?;
        let mut changed = settings(self)
            .into_iter()
            .zip(settings(&Self::plain("")))
            .filter(|(own, usual)| own != usual);
        changed.try_for_each(|((name, value), _)| write!(formatter, " {name}={value}"))
    }
}
