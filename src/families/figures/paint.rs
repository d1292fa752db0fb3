//! Gives a sketch its place in the image, and its colours.

use super::sketch::{Framing, Mark, Material, Pen, Sketch};
use crate::colour::{Colour, Palette, Ramp};
use crate::numeric::{Complex, bounds};
use crate::raster::{Drawing, Ink, Shape, Size, srgb, to_byte};

/// The share of the image's shorter side that is left clear around a figure.
const MARGIN: f64 = 0.05;

/// Pixels of the shorter side for each of line width, and the thinnest line that still shows.
const PIXELS_A_LINE: f64 = 700.0;
const THINNEST: f64 = 0.5;

#[derive(Clone, Debug, PartialEq)]
pub struct FigureStyle {
    pub palette: Palette,
    pub bark: Colour,
    /// `None` is transparent.
    pub background: Option<Colour>,
    /// In pixels; `None` follows the size.
    pub line_width: Option<f64>,
}

pub fn drawing(sketch: Sketch, style: &FigureStyle, size: Size) -> Drawing {
    let (width, height) = (f64::from(size.width), f64::from(size.height));
    let (margin, [left, bottom, right, top]) = match sketch.framing {
        Framing::Fills(edges) | Framing::Holds(edges) => (0.0, edges),
        _ => (
            MARGIN * width.min(height),
            bounds(sketch.marks.iter().flat_map(|mark| mark.lines.iter().flatten().copied())),
        ),
    };
    let mut scales = [(width, right - left), (height, top - bottom)]
        .map(|(pixels, span)| (pixels - 2.0 * margin) / span.max(1e-12));
    if matches!(sketch.framing, Framing::Fitted | Framing::Holds(_)) {
        scales = [scales[0].min(scales[1]); 2];
    }
    let place = |&Complex { re, im }: &Complex| {
        [
            width / 2.0 + (re - (left + right) / 2.0) * scales[0],
            height / 2.0 - (im - (bottom + top) / 2.0) * scales[1],
        ]
        .map(|pixels| pixels as f32)
    };

    let ramp = Ramp::new(&style.palette.standing_out_from(style.background));
    let line = style.line_width.unwrap_or((width.min(height) / PIXELS_A_LINE).max(1.0));
    let shape = |Mark { lines, pen, material, tone, brightness, fade, opacity }| {
        let own = match material {
            Material::Bark => style.bark.0,
            Material::PaleBark => style.bark.0.map(|level| 190 + level / 4),
            Material::Palette => ramp.at(tone).map(|light| to_byte(srgb::encode(light))),
        };
        let behind = style.background.map_or(own, |colour| colour.0);
        let colour = [0, 1, 2].map(|k| {
            (f32::from(own[k]) * brightness * (1.0 - fade) + f32::from(behind[k]) * fade).round()
                as u8
        });
        let ink = match pen {
            Pen::Fill => Ink::Fill,
            Pen::Line(times) => Ink::Stroke { width: (times * line) as f32 },
            Pen::Body(units) => Ink::Stroke {
                width: style
                    .line_width
                    .unwrap_or((units * scales[0]).clamp(THINNEST, margin.max(THINNEST)))
                    as f32,
            },
        };
        Shape {
            lines: lines.iter().map(|line| line.iter().map(place).collect()).collect(),
            colour,
            opacity,
            ink,
        }
    };
    let shapes =
        sketch.marks.into_iter().filter(|mark| !mark.lines.is_empty()).map(shape).collect();
    Drawing {
        size,
        background: style.background.map(|colour| colour.0),
        shapes,
        traces: sketch.traces,
    }
}
