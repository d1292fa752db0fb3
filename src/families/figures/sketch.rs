//! A figure in its own coordinates, with y up, before it has a size or colours.

use crate::numeric::Complex;

/// The steps in which a colour changes along a figure.
pub const TONES: usize = 96;

pub struct Sketch {
    pub framing: Framing,
    /// From back to front.
    pub marks: Vec<Mark>,
    /// The numbers behind it, if it is made of curves.
    pub traces: Vec<Vec<Complex>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Framing {
    /// As large as fits within a margin.
    Fitted,
    /// The same with a scale for each axis.
    PerAxis,
    /// These left, bottom, right and top are the image's.
    Fills([f64; 4]),
    /// The image just holds these, with one scale for both axes.
    Holds([f64; 4]),
}

pub struct Mark {
    pub lines: Vec<Vec<Complex>>,
    pub pen: Pen,
    pub material: Material,
    /// Its place in the palette, from 0 to 1.
    pub tone: f32,
    /// What the levels of its colour are multiplied by.
    pub brightness: f32,
    /// How far its colour is mixed with the background.
    pub fade: f32,
    pub opacity: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pen {
    Fill,
    /// So many times the scene's line width.
    Line(f64),
    /// A width in the figure's units.
    Body(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Material {
    Palette,
    Bark,
    /// The same, mixed with much white.
    PaleBark,
}

impl Sketch {
    pub fn new(framing: Framing) -> Self {
        Self { framing, marks: Vec::new(), traces: Vec::new() }
    }
}

impl Mark {
    pub fn new(lines: Vec<Vec<Complex>>, pen: Pen, tone: f32) -> Self {
        Self {
            lines,
            pen,
            material: Material::Palette,
            tone,
            brightness: 1.0,
            fade: 0.0,
            opacity: 1.0,
        }
    }
}
