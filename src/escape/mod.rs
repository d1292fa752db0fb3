//! Escape time: for each sample, the first n with z_n beyond the escape radius under a [`Formula`].
//!
//! [`exact`] is the definition. Everything else computes the exact count of some point within a
//! small fraction of a pixel of the sample, faster; docs/accuracy.md gives the reasoning.

pub mod cpu;
mod direct;
pub mod exact;
pub mod find;
mod formula;
pub mod gpu;
mod miniature;
mod notes;
mod orbit;
mod plan;
mod probe;
mod reference;
mod series;
mod table;
mod tracer;
pub mod trajectory;
mod view;

pub use formula::{Formula, Map};
pub use plan::Plan;

use crate::math::{Complex, Decimal, Size, exponent_of};

/// The side in pixels of the squares, aligned to the image's corner, that share a series.
pub const TILE: u32 = 64;

#[derive(Clone, Debug, PartialEq)]
pub struct Params {
    pub formula: Formula,
    /// The Julia set's constant, or `None` for the Mandelbrot set.
    pub c: Option<[Decimal; 2]>,
    pub re: Decimal,
    pub im: Decimal,
    /// The view is 4 / zoom high.
    pub zoom: Decimal,
    /// Degrees by which the picture is turned anticlockwise, after any flip.
    pub rotate: f64,
    /// Pixels are this many times as far apart along a direction of the picture, in degrees
    /// anticlockwise from the right, and as many times as close across it.
    pub stretch: [f64; 2],
    /// The imaginary axis points down.
    pub flip: bool,
    /// `None` asks for a limit that resolves the view.
    pub iterations: Option<u64>,
    pub escape_radius: f64,
}

/// The view's centre, c, and the move for one pixel to the right, for methods that work in floats.
pub fn rounded_view(params: &Params, size: Size) -> [Complex; 3] {
    let view = view::View::new(params, size);
    let [centre, c] = view.rounded_start();
    [centre, c, view.step.to_complex()]
}

/// The point at (x, y) pixels from the top left corner of the image, to a millionth of a pixel.
pub fn point_at(params: &Params, size: Size, [x, y]: [f64; 2]) -> [Decimal; 2] {
    let view = view::View::new(params, size);
    let offset = view.pixels([x - 0.5, y - 0.5]).corner;
    let depth = (-view.step.exponent).max(0) as usize;
    let places = (depth as f64 * std::f64::consts::LOG10_2) as usize + 7;
    view.to_decimals(&view.sample(offset, depth + 64), depth + 64, places)
}

/// The inverse of [`point_at`].
pub fn pixel_of(params: &Params, size: Size, point: &[Decimal; 2]) -> Complex {
    let view = view::View::new(params, size);
    let bits = (-view.step.exponent).max(0) as usize + 64;
    view.pixel_of(&view.to_fixed(point.each_ref(), bits), bits)
}

/// How far from its sample the point may be whose exact count a pixel shows.
///
/// This names a bound; a backend may do better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// Within 1/100 of a pixel. The default on a GPU.
    F32,
    /// Within 1/10,000 of a pixel. The default on the CPU; a GPU needs 64-bit floats for it.
    F64,
}

impl Precision {
    /// The bound in pixels.
    pub(crate) fn bound(self) -> f64 {
        match self {
            Self::F32 => 1e-2,
            Self::F64 => 1e-4,
        }
    }

    /// The share of the bound, in pixels, that one source of error may use.
    pub(crate) fn allowance(self) -> f64 {
        self.bound() / 16.0
    }

    /// log2 of the pixels by which a sample's first skip may move it. All its skips together may
    /// move it by eight times that: each may use an eighth, times the square of the share left.
    pub(crate) fn skip_allowance(self) -> i32 {
        exponent_of(self.allowance() / 2.0)
    }

    /// The relative error of one operation.
    pub(crate) fn rounding(self) -> f64 {
        match self {
            Self::F32 => f64::from(f32::EPSILON) / 2.0,
            Self::F64 => f64::EPSILON / 2.0,
        }
    }
}
